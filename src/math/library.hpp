// The elementary functions as kernel code, so that every back end gives the same bits.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "kernel/builder.hpp"
#include "math/function.hpp"

namespace trimtab::math {

/// Adds each function to one program when it is first called.
class Library {
public:
  /// `fused` lets the f64 functions use `fma`, which is faster and changes last bits.
  Library(kernel::Program& program, bool fused) : program_(&program), fused_(fused) {}

  /// In the type of the arguments, f32 or f64. Within 2 ULP for all arguments, with the special
  /// values of C's Annex F.
  kernel::Value call(kernel::Builder& builder, Function function,
                     std::vector<kernel::Value> arguments);

  /// The functions that `call` has added, without their slow paths.
  [[nodiscard]] const std::map<kernel::FunctionId, Function>& elementary() const {
    return elementary_;
  }

private:
  kernel::Program* program_;
  bool fused_;
  /// By name, slow paths too.
  std::map<std::string, kernel::FunctionId> added_;
  std::map<kernel::FunctionId, Function> elementary_;
};

}  // namespace trimtab::math
