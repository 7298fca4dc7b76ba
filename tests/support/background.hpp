// For tests of programs that talk to each other: processes that run meanwhile, pseudo-terminals,
// and the files that they leave.
#pragma once

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <termios.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <map>
#include <sstream>

#include "base/process.hpp"
#include "base/temporary_folder.hpp"
#include "data/signals.hpp"
#include "link/transport.hpp"

namespace trimtab::test {

using ::testing::HasSubstr;

inline std::string read_file(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

/// A raw pseudo-terminal. The test holds its master, and a program opens its `path`.
struct Terminal {
  Terminal() : master(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)) {
    termios settings{};
    unlockpt(master.get());
    tcgetattr(master.get(), &settings);
    cfmakeraw(&settings);
    tcsetattr(master.get(), TCSANOW, &settings);
    path = ptsname(master.get());
  }

  link::Descriptor master;
  std::string path;
};

/// It is killed if it is still running at the end of its scope.
class Background {
public:
  /// What it prints goes to the files `stem`.out and `stem`.err. If there is a `wire`, that is its
  /// standard input and output instead. Otherwise it reads `stem`.in, if that exists.
  Background(std::vector<std::string> words, const std::string& stem, int wire = -1)
      : out_(stem + ".out"), err_(stem + ".err") {
    std::vector<char*> pointers;
    for (std::string& word : words) {
      pointers.push_back(word.data());
    }
    pointers.push_back(nullptr);

    const link::Descriptor in(open((stem + ".in").c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0600));
    const link::Descriptor out(creat(out_.c_str(), 0600));
    const link::Descriptor err(creat(err_.c_str(), 0600));
    id_ = fork();
    if (id_ == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      std::signal(SIGINT, SIG_DFL);
      dup2(wire >= 0 ? wire : in.get(), STDIN_FILENO);
      dup2(wire >= 0 ? wire : out.get(), STDOUT_FILENO);
      dup2(err.get(), STDERR_FILENO);
      execvp(pointers[0], pointers.data());
      _exit(127);
    }
  }

  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;

  ~Background() {
    signal(SIGKILL);
    finish();
  }

  void signal(int number) const {
    if (!status_) {
      kill(id_, number);
    }
  }

  /// Waits until it has printed the text on standard output, or has ended.
  bool await(const std::string& text) {
    while (output().find(text) == std::string::npos && !has_ended(WNOHANG)) {
      usleep(2000);
    }
    return output().find(text) != std::string::npos;
  }

  /// Its exit status.
  int finish() {
    has_ended(0);
    return status_.value_or(-1);
  }

  [[nodiscard]] std::string output() const { return read_file(out_); }
  [[nodiscard]] std::string errors() const { return read_file(err_); }

private:
  bool has_ended(int flags) {
    if (int status = 0; !status_ && waitpid(id_, &status, flags) == id_) {
      status_ = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
    }
    return status_.has_value();
  }

  std::string out_;
  std::string err_;
  pid_t id_ = 0;
  std::optional<int> status_;
};

using Columns = std::map<std::string, std::vector<double>>;

/// A test with a folder of its own.
class Bench : public ::testing::Test {
protected:
  [[nodiscard]] std::string path(const std::string& name) const {
    return folder_.path() + "/" + name;
  }

  /// Returns its path.
  std::string write(const std::string& name, const std::string& text) {
    std::ofstream(path(name)) << text;
    return path(name);
  }

  /// Of a result, with "time" among them.
  [[nodiscard]] Columns columns(const std::string& name) const {
    base::Sources sources;
    const auto signals = data::Signals::read(sources.load(path(name)), sources);
    Columns all{{"time", signals.times()}};
    for (std::size_t column = 0; column < signals.names().size(); ++column) {
      for (std::size_t row = 0; row < signals.times().size(); ++row) {
        all[signals.names()[column]].push_back(signals.cell(row, column));
      }
    }
    return all;
  }

  /// The command line is split at its spaces, and `@` stands for the folder.
  [[nodiscard]] std::vector<std::string> words_of(const std::string& line) const {
    std::vector<std::string> words{TRIMTAB_PROGRAM};
    std::istringstream stream(line);
    for (std::string word; stream >> word;) {
      words.push_back(word.starts_with('@') ? path(word.substr(1)) : word);
    }
    return words;
  }

  /// Starts the program, in the place of the last one.
  Background& start(const std::string& line) {
    return program_.emplace(words_of(line), path("trimtab"));
  }

  int run(const std::string& line) { return start(line).finish(); }

  Background& program() { return *program_; }
  [[nodiscard]] std::string errors() const { return program_->errors(); }

private:
  base::TemporaryFolder folder_;
  std::optional<Background> program_;
};

}  // namespace trimtab::test
