// The program: runs one command, and turns whatever it throws into a message and an exit status.
#include <csignal>

#include "base/large_stack.hpp"
#include "cli/session.hpp"

namespace trimtab::cli {
namespace {

int run_command(const Arguments& arguments) {
  Session session(arguments);
  const auto report = [&](const base::Diagnostic& diagnostic, base::Fault fault) {
    session.show_new();
    session.show(diagnostic);
    return static_cast<int>(fault);
  };

  try {
    int status = 0;
    base::on_large_stack(
        [&] { status = arguments.command == Command::check ? check(session) : simulate(session); });
    return status;
  } catch (const base::Error& error) {
    return report(error.diagnostic(), error.fault());
  } catch (const std::bad_alloc&) {
    return report({"limit", "the model needs more memory than there is"}, base::Fault::model);
  } catch (const std::exception& error) {
    return report({"internal", error.what()}, base::Fault::internal);
  }
}

}  // namespace
}  // namespace trimtab::cli

int main(int count, char** words) {
  // A reader that goes away, or a file that grows too large, is then an error like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);

  const auto parsed = trimtab::cli::parse_arguments(count, words);
  const auto* arguments = std::get_if<trimtab::cli::Arguments>(&parsed);
  return arguments != nullptr ? trimtab::cli::run_command(*arguments) : std::get<int>(parsed);
}
