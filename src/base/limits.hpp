// The sizes past which input is refused. docs/limits.md lists them for users.
#pragma once

#include <cstdint>

namespace trimtab::base::limits {

constexpr std::int64_t file_bytes = std::int64_t{256} << 20;
/// Brackets, classes, statements and modifiers inside one another, and components in components.
constexpr int nesting = 256;
/// The height of an expression tree. A sum of n terms is n high.
constexpr int expression_depth = 5'000;
constexpr int call_depth = 1'000;
constexpr std::int64_t components = 1'000'000;
constexpr std::int64_t array_elements = 100'000'000;
/// Equations, and terms of sums, that have to be written out one by one.
constexpr std::int64_t expanded_equations = 1'000'000;
/// Statements and array elements that one evaluation may take while translating.
constexpr std::int64_t evaluation_steps = 50'000'000;
/// Of one algebraic loop, after tearing. Its matrix is dense.
constexpr std::int64_t loop_unknowns = 2'000;
constexpr std::int64_t while_iterations = 100'000'000;
constexpr std::int64_t instance_bytes = std::int64_t{8} << 30;
/// The stack on which translation runs, which the depths above fit into.
constexpr std::int64_t stack_bytes = std::int64_t{512} << 20;

}  // namespace trimtab::base::limits
