// The commands, one to a file. main.cpp lists them.
#pragma once

#include <functional>

namespace trimtab::cli {

struct Arguments;
class Options;
class Session;

/// Returns the exit status, or throws.
using Action = std::function<int(Session&)>;

// Each declares its options, and returns what runs it once they are parsed.

Action declare_check(Options& options, Arguments& arguments);
Action declare_simulate(Options& options, Arguments& arguments);
Action declare_fix(Options& options, Arguments& arguments);
Action declare_emulate(Options& options, Arguments& arguments);
Action declare_approx(Options& options, Arguments& arguments);
Action declare_flash(Options& options, Arguments& arguments);
Action declare_generate(Options& options, Arguments& arguments);
Action declare_verify(Options& options, Arguments& arguments);
Action declare_monitor(Options& options, Arguments& arguments);
Action declare_hil(Options& options, Arguments& arguments);

}  // namespace trimtab::cli
