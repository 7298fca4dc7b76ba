#include "base/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <fstream>
#include <sstream>

#include "base/diagnostic.hpp"
#include "base/stopwatch.hpp"

namespace trimtab::base {

namespace {

[[noreturn]] void fail_system(const std::string& action, int error) {
  throw Error({"tool", fmt::format("cannot {}: {}", action, std::strerror(error))}, Fault::run);
}

/// A file in memory. Unlike a pipe, it never makes either side wait.
class Stream {
public:
  explicit Stream(std::string_view text = {}) : descriptor_(memfd_create("tool", MFD_CLOEXEC)) {
    for (off_t done = 0; descriptor_ < 0 || done < std::ssize(text);) {
      const ssize_t count = pwrite(descriptor_, text.data() + done, text.size() - done, done);
      done += count >= 0 ? count : (fail_system("pass text to a tool", errno), 0);
    }
    fcntl(descriptor_, F_SETFL, O_APPEND);
  }
  ~Stream() { close(descriptor_); }
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }

  [[nodiscard]] off_t size() const {
    struct stat facts = {};
    return fstat(descriptor_, &facts) == 0 ? facts.st_size : 0;
  }

  [[nodiscard]] std::string text() const {
    std::string text(size(), '\0');
    text.resize(std::max<ssize_t>(0, pread(descriptor_, text.data(), text.size(), 0)));
    return text;
  }

private:
  int descriptor_;
};

using Streams = std::array<Stream, 3>;

bool is_program(const std::string& path) {
  struct stat facts = {};
  return stat(path.c_str(), &facts) == 0 && S_ISREG(facts.st_mode) &&
         access(path.c_str(), X_OK) == 0;
}

std::string absolute(const std::string& path) {
  std::array<char, 4096> here{};
  const bool is_kept = path.starts_with('/') || getcwd(here.data(), here.size()) == nullptr;
  return is_kept ? path : fmt::format("{}/{}", here.data(), path);
}

std::vector<std::string> environment_with(const std::vector<std::string>& changes) {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    entries.emplace_back(*entry);
  }
  for (const std::string& change : changes) {
    const std::string start = change.substr(0, change.find('=')) + "=";
    std::erase_if(entries, [&](const std::string& entry) { return entry.starts_with(start); });
    if (change.starts_with(start)) {
      entries.push_back(change);
    }
  }
  return entries;
}

std::vector<char*> pointers_to(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  for (std::string& word : words) {
    pointers.push_back(word.data());
  }
  pointers.push_back(nullptr);
  return pointers;
}

/// The tool stays in our process group, so that an interrupt from the terminal ends it too.
pid_t start(const std::string& program, const Invocation& invocation, const Streams& streams) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int number = 0; number < 3; ++number) {
    posix_spawn_file_actions_adddup2(&actions, streams[number].descriptor(), number);
  }
  if (!invocation.folder.empty()) {
    posix_spawn_file_actions_addchdir_np(&actions, invocation.folder.c_str());
  }

  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t ignored_here;
  sigemptyset(&ignored_here);
  sigaddset(&ignored_here, SIGPIPE);
  sigaddset(&ignored_here, SIGXFSZ);
  posix_spawnattr_setsigdefault(&attributes, &ignored_here);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);

  std::vector<std::string> words = invocation.words;
  std::vector<std::string> environment = environment_with(invocation.environment);
  pid_t child = 0;
  const int error = posix_spawn(&child, program.c_str(), &actions, &attributes,
                                pointers_to(words).data(), pointers_to(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) {
    fail_system("run " + words.front(), error);
  }
  return child;
}

void end_with_descendants(pid_t process) {
  kill(process, SIGSTOP);
  std::ifstream children(fmt::format("/proc/{0}/task/{0}/children", process));
  for (pid_t child = 0; children >> child;) {
    end_with_descendants(child);
  }
  kill(process, SIGKILL);
}

/// A tool that floods its output is treated as one that takes too long.
Outcome wait_for(pid_t child, double time_limit, const Streams& streams) {
  constexpr off_t most_bytes = off_t{1} << 30;
  pollfd ending{static_cast<int>(syscall(SYS_pidfd_open, child, 0)), POLLIN, 0};
  Outcome outcome;
  Stopwatch stopwatch;
  int status = 0;
  for (double waited = 0; waitpid(child, &status, WNOHANG) == 0; waited += stopwatch.lap()) {
    if (waited > time_limit || streams[1].size() + streams[2].size() > most_bytes) {
      outcome.timed_out = true;
      end_with_descendants(child);
    }
    poll(&ending, 1, ending.fd < 0 ? 2 : 50);
  }
  close(ending.fd);

  outcome.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  outcome.output = streams[1].text();
  outcome.errors = streams[2].text();
  return outcome;
}

}  // namespace

std::string require_tool(const std::string& program, const std::string& package) {
  const bool has_folder = program.find('/') != std::string::npos;
  if (has_folder && is_program(program)) {
    return absolute(program);
  }
  const char* path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "/usr/bin:/bin");
  for (std::string folder; !has_folder && std::getline(folders, folder, ':');) {
    if (!folder.empty() && is_program(folder + "/" + program)) {
      return absolute(folder + "/" + program);
    }
  }

  Diagnostic diagnostic{"missing-tool", fmt::format("the program {} is missing", program)};
  diagnostic.help = package.empty() ? "" : "install the package " + package;
  throw Error(std::move(diagnostic), Fault::internal);
}

Outcome run(const Invocation& invocation) {
  const std::string& name = invocation.words.front();
  const bool is_in_folder =
      !invocation.folder.empty() && !name.starts_with('/') && name.find('/') != std::string::npos;
  const std::string program =
      require_tool(is_in_folder ? invocation.folder + "/" + name : name, invocation.package);

  const Streams streams{Stream(invocation.input), Stream(), Stream()};
  return wait_for(start(program, invocation, streams), invocation.time_limit, streams);
}

std::string run_or_fail(const Invocation& invocation) {
  Outcome outcome = run(invocation);
  if (outcome.status == 0) {
    return std::move(outcome.output);
  }

  const std::string& name = invocation.words.front();
  Diagnostic diagnostic{
      "tool", outcome.timed_out ? fmt::format("{} did not end in {} s", name, invocation.time_limit)
                                : fmt::format("{} failed with status {}", name, outcome.status)};
  constexpr std::size_t most_lines = 30;
  std::istringstream lines(outcome.errors.empty() ? outcome.output : outcome.errors);
  for (std::string line; diagnostic.notes.size() < most_lines && std::getline(lines, line);) {
    diagnostic.notes.push_back({line.substr(0, 400)});
  }
  throw Error(std::move(diagnostic), Fault::run);
}

}  // namespace trimtab::base
