// Turns a trap, or a value that is not finite, into a message with a name, a place and a time.
#pragma once

#include "sim/host.hpp"
#include "sim/memory.hpp"

namespace trimtab::sim {

base::Diagnostic at_time(base::Diagnostic diagnostic, double time);

/// `lowered` is the program that trapped.
base::Error describe_trap(const driver::CompiledModel& model, const lower::Lowered& lowered,
                          const Memory& memory, Host& host, std::int32_t code);

/// The same, with the time.
base::Error failure_of(const driver::CompiledModel& model, const lower::Lowered& lowered,
                       const Memory& memory, Host& host, std::int32_t code);

/// Lowers the model again with a test after each assignment, and interprets some of its entries
/// from the state `before`. So a run that goes well pays for no such tests. That code is
/// not optimised either, so the time is right even where a trap comes in mid-step.
std::optional<base::Error> repeat_with_checks(const driver::CompiledModel& model, Host& host,
                                              const Memory& before,
                                              const std::vector<kernel::FunctionId>& entries);

/// For when repeating the step does not show the fault.
base::Error name_any_not_finite(const driver::CompiledModel& model, const Memory& memory);

}  // namespace trimtab::sim
