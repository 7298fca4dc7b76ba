// What `generate` and `verify` ask of each target.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sim/deployment.hpp"

namespace trimtab::deploy {

struct File {
  /// Within the generated folder.
  std::string path;
  std::string text;
};

/// For each step, the bits of each element of a law's inputs, or of its outputs, in their order.
using Rows = std::vector<std::vector<kernel::Bits>>;

/// Such as {"flash", 1204, "bytes of 32768"}.
struct Figure {
  std::string name;
  double value = 0;
  std::string unit;
};

struct Replay {
  /// Fewer rows than there are inputs if a step failed.
  Rows outputs;
  /// The code of that step's trap.
  std::optional<std::int32_t> fault;
  /// What ran the code, such as "simavr, an emulator".
  std::string machine;
  std::vector<Figure> figures;
};

class Target {
public:
  virtual ~Target() = default;

  /// Changes what is asked of the compiler, before there is a deployment.
  virtual void prepare(driver::Request& /*request*/) const {}

  /// The same deployment gives the same bytes. Throws `base::Error`, with its place, at what the
  /// target cannot do.
  [[nodiscard]] virtual std::vector<File> generate(const sim::Deployment& deployment) const = 0;

  /// What `verify` builds, if that may do without some of it, such as a board's pins.
  [[nodiscard]] virtual std::vector<File> generate_to_replay(
      const sim::Deployment& deployment) const {
    return generate(deployment);
  }

  /// Builds the generated files, which are in `folder`, and runs one step for each row.
  [[nodiscard]] virtual Replay replay(const sim::Deployment& deployment, const std::string& folder,
                                      const Rows& inputs) const = 0;
};

}  // namespace trimtab::deploy
