// Calls of the model's functions: as kernel code where their sizes are fixed, else on the host.
#pragma once

#include <map>

#include "lower/emitter.hpp"

namespace trimtab::lower {

class Functions {
public:
  explicit Functions(Unit& unit) : unit_(unit) {}

  /// The results by output. `wanted` has, for some outputs, an expression of their type and shape:
  /// at the output's position, or as the one `Call` of it. Other results may be missing.
  std::vector<Result> call(Emitter& emitter, const dae::Expr& call,
                           const std::vector<dae::Expr>& wanted);

  /// Whether a call gives all results, wanted or not.
  bool gives_all_outputs(const dae::Expr& call);

  /// An operation on strings.
  Value evaluate_on_host(Emitter& emitter, const dae::Expr& expr);

  /// Reports a failed assertion: the run ends, or goes on after a warning.
  void fail_on_host(Emitter& emitter, const dae::Assert& assertion, base::Span span);

  /// An algorithm with the sizes of its temporaries fixed. It lives as long as this object.
  const dae::Function& with_fixed_sizes(const dae::Algorithm& algorithm);

private:
  struct Specialised {
    dae::Function function;
    std::optional<kernel::FunctionId> code;
  };
  /// The function, and its arguments' shapes and sizing literals, in a row.
  using Key = std::vector<std::int64_t>;

  Specialised* specialised(const dae::Expr& call);
  Specialised* specialised(const dae::Expr& call, bool use_literals);
  std::optional<dae::Shape> output_shape(const dae::Expr& call, int output);
  kernel::FunctionId emit(const dae::Function& function);

  static std::vector<Result> call_kernel(Emitter& emitter, const dae::Expr& call,
                                         const Specialised& callee);
  std::vector<Result> call_host(Emitter& emitter, HostFunction host,
                                const std::vector<dae::Expr>& arguments);

  Unit& unit_;
  std::map<Key, std::optional<Specialised>> specialised_;
  /// The functions that are being worked on. A call of one of them is a recursion.
  std::set<dae::FunctionId> open_;
  std::map<const dae::Algorithm*, dae::Function> algorithms_;
};

[[noreturn]] void fail_varying_size(base::Span span);

}  // namespace trimtab::lower
