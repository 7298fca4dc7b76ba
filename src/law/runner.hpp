// Steps a law on its own, with no plant.
#pragma once

#include <cstdlib>
#include <memory>

#include "kernel/engine.hpp"
#include "law/law.hpp"

namespace trimtab::law {

/// The variables of a law in a block of memory that someone else owns.
class View {
public:
  /// `offsets` has the place of each of the law's buffers.
  View(const Law& law, std::byte* memory, const std::size_t* offsets)
      : law_(&law), memory_(memory), offsets_(offsets) {}

  [[nodiscard]] const Law& law() const { return *law_; }

  /// Of an instance buffer.
  [[nodiscard]] kernel::Bits bits(kernel::BufferId buffer, std::int64_t element = 0) const;
  void set_bits(kernel::BufferId buffer, std::int64_t element, kernel::Bits bits) const;

  /// In the model's units.
  [[nodiscard]] double value(const Variable& variable, std::int64_t element = 0) const;
  void set(const Variable& variable, std::int64_t element, double value) const;

  /// Of `foreground` and all tasks together.
  [[nodiscard]] std::int64_t saturations() const;
  /// A position in `Saturations::names`, if any variable has.
  [[nodiscard]] std::optional<std::size_t> last_saturated() const;

private:
  [[nodiscard]] std::byte* address(kernel::BufferId buffer, std::int64_t element) const;

  const Law* law_;
  std::byte* memory_;
  const std::size_t* offsets_;
};

class Runner {
public:
  /// The law has to outlive it. With no engine it is interpreted. With no host, a call that only
  /// warns does nothing, and any other makes the step fail.
  explicit Runner(const Law& law, std::unique_ptr<kernel::Engine> engine = nullptr,
                  kernel::Host* host = nullptr);

  /// Gives the parameters and the kept variables their `values`, as the constructor does.
  void reset();

  /// Returns 0, or the code of a trap.
  std::int32_t step();

  [[nodiscard]] const View& view() const { return view_; }

private:
  kernel::Layout layout_;
  std::unique_ptr<kernel::Engine> engine_;
  kernel::Host* host_;
  std::unique_ptr<void, decltype(&std::free)> memory_;
  View view_;
};

}  // namespace trimtab::law
