// Runs the program as a user's script does.
#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

namespace trimtab::cli {
namespace {

namespace fs = std::filesystem;
using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::StartsWith;

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
  long peak_kilobytes = 0;
};

class Commands : public ::testing::Test {
protected:
  void SetUp() override {
    std::string pattern = fs::temp_directory_path() / "trimtab-XXXXXX";
    folder_ = mkdtemp(pattern.data());
    write("Decay.mo",
          "model Decay\n  parameter Real k = 1;\n  Real x(start = 1, fixed = true, unit = \"m\");\n"
          "  Boolean low = x < 0.6;\nequation\n  der(x) = -k * x;\nend Decay;\n");
  }

  void TearDown() override { fs::remove_all(folder_); }

  void write(const std::string& name, const std::string& text) const {
    fs::create_directories((folder_ / name).parent_path());
    std::ofstream(folder_ / name) << text;
  }

  [[nodiscard]] std::string read(const std::string& name) const {
    std::ostringstream text;
    text << std::ifstream(folder_ / name).rdbuf();
    return text.str();
  }

  [[nodiscard]] pid_t start(std::vector<std::string> words) const {
    words.insert(words.begin(), TRIMTAB_PROGRAM);
    std::vector<char*> pointers;
    for (std::string& word : words) {
      pointers.push_back(word.data());
    }
    pointers.push_back(nullptr);

    const pid_t child = fork();
    if (child == 0) {
      fs::current_path(folder_);
      dup2(creat("out", 0600), STDOUT_FILENO);
      dup2(creat("err", 0600), STDERR_FILENO);
      unsetenv("MODELICAPATH");
      // The address sanitiser holds freed memory back, which would look like growth.
      setenv("ASAN_OPTIONS", "quarantine_size_mb=0", 1);
      std::signal(SIGINT, SIG_DFL);
      execv(pointers[0], pointers.data());
      _exit(127);
    }
    return child;
  }

  [[nodiscard]] Outcome finish(pid_t child) const {
    int status = 0;
    rusage usage{};
    wait4(child, &status, 0, &usage);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read("out"), read("err"),
            usage.ru_maxrss};
  }

  [[nodiscard]] Outcome run(std::vector<std::string> words) const {
    return finish(start(std::move(words)));
  }

  [[nodiscard]] Outcome run_body(const std::string& body) const {
    write("M.mo", "model M\n" + body + "\nend M;\n");
    return run({"simulate", "M.mo", "-o", "m.csv"});
  }

private:
  fs::path folder_;
};

TEST_F(Commands, SimulateWritesTheDocumentedCsv) {
  const Outcome outcome = run({"simulate", "--set", "k=0.5", "Decay.mo", "--solver=euler", "--step",
                               "1", "--stop=2", "-o", "-", "--stats", "s.json"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.out, "\"time\",\"x\",\"low\"\n0,1,0\n1,0.5,1\n2,0.25,1\n");
  EXPECT_EQ(outcome.err, "");

  const auto statistics = nlohmann::json::parse(read("s.json"));
  EXPECT_EQ(statistics["steps"], 2);
  EXPECT_EQ(statistics["states"], 1);
  EXPECT_EQ(statistics["events"], 1);
  for (const char* time : {"translate_seconds", "compile_seconds", "run_seconds"}) {
    EXPECT_TRUE(statistics[time].is_number()) << time;
  }
}

TEST_F(Commands, SimulatePlotsAndHasADefaultOutput) {
  EXPECT_EQ(run({"simulate", "Decay.mo", "--start", "-1", "-o", "a.svg", "-o", "a.csv"}).status, 0);
  EXPECT_THAT(read("a.svg"), AllOf(HasSubstr("<svg"), HasSubstr("Decay")));
  EXPECT_THAT(read("a.csv"), HasSubstr("\n-1,1,0\n"));
  EXPECT_EQ(run({"simulate", "Decay.mo"}).out, "wrote Decay.csv\n");
}

TEST_F(Commands, CheckSummarisesAndDumpsEachStage) {
  EXPECT_EQ(run({"check", "Decay.mo"}).out,
            "Decay: 2 variables, 1 parameter, 1 state\n  states: x\n");
  EXPECT_THAT(run({"check", "--syntax", "."}).out, StartsWith("1 file parsed"));
  for (const char* stage : {"dae", "rows", "aliases", "reduced", "sorted", "kernel", "optimised"}) {
    EXPECT_THAT(run({"check", "Decay.mo", "--dump", stage}).out, HasSubstr("der(x)")) << stage;
  }
  EXPECT_THAT(run({"check", "Decay.mo", "--dump", "llvm"}).out, HasSubstr("define "));
}

TEST_F(Commands, LibrariesComeFromThePath) {
  write("libraries/Parts/package.mo", "package Parts end Parts;");
  write("libraries/Parts/One.mo", "within Parts; model One Real y = 1; end One;");
  EXPECT_EQ(run({"check", "--path", "libraries", "--model", "Parts.One"}).status, 0);
}

TEST_F(Commands, WrongUsageHasStatusTwo) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> cases{
      {{"simulat"}, "did you mean simulate?"},
      {{"simulate"}, "no model"},
      {{"simulate", "Decay.mo", "--stpo=1"}, "did you mean --st"},
      {{"simulate", "Decay.mo", "--stop", "soon"}, "--stop"},
      {{"simulate", "Decay.mo", "--stop", "nan"}, "finite"},
      {{"simulate", "Decay.mo", "--set", "k"}, "NAME=VALUE"},
      {{"simulate", "Decay.mo", "--solver", "rk5"}, "rk4"},
      {{"simulate", "Decay.mo", "-o", "a.doc"}, ".csv"}};
  for (const auto& [words, message] : cases) {
    const Outcome outcome = run(words);
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
}

TEST_F(Commands, BadModelsGetALocatedMessageAndStatusOne) {
  const std::string deep = std::string(100'000, '(') + "1" + std::string(100'000, ')');
  std::string chain = "time";
  for (int term = 0; term < 100'000; ++term) {
    chain += "+time";
  }
  for (const std::string& body :
       std::vector<std::string>{"Real x = ;", "Real x = y;", "Rael x;", "M m;", "extends M;",
                                "Real x;", "parameter Real a = b, b = a;", "Real x[size(x, 1)];",
                                "Real x = " + deep + ";", "Real x = " + chain + ";",
                                "Real x[1000000000000];", "Real x[100000, 100000, 100000, 100000];",
                                "Real x[-1];", "Real x[50000000]; equation der(x) = -x;",
                                "Real x[50000000];", "model A Real x = 1; end A; A a[50000000];"}) {
    const Outcome outcome = run_body(body);
    EXPECT_EQ(outcome.status, 1) << body.substr(0, 60);
    EXPECT_THAT(outcome.err, StartsWith("M.mo:2:")) << body.substr(0, 60);
  }
}

TEST_F(Commands, DiagnosticsComeAsJsonForEditors) {
  write("M.mo", "model M\n  Real x = y;\nend M;\n");
  const auto message = nlohmann::json::parse(run({"check", "M.mo", "--diagnostics", "json"}).err);
  EXPECT_EQ(message["line"], 2);
}

TEST_F(Commands, FailedRunKeepsTheOldResultAndItsOwnRows) {
  write("m.csv", "old");
  const Outcome outcome = run_body("Real x = sqrt(0.5 - time);");
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, AllOf(StartsWith("M.mo:2:"), HasSubstr("m.partial.csv")));
  EXPECT_EQ(read("m.csv"), "old");
  EXPECT_THAT(read("m.partial.csv"), ::testing::EndsWith("\n0.5,0\n"));
}

TEST_F(Commands, InterruptedRunKeepsItsRows) {
  write("M.mo", "model M equation assert(time < 0.5, \"running\", AssertionLevel.warning); end M;");
  const pid_t child =
      start({"simulate", "M.mo", "--step=1e-3", "--stop=1e9", "--interval=1e3", "-o", "m.csv"});
  for (int wait = 0; wait < 3000 && read("err").empty(); ++wait) {
    usleep(10'000);
  }
  kill(child, SIGINT);
  const Outcome outcome = finish(child);
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, HasSubstr("[interrupted]"));
  EXPECT_THAT(read("m.partial.csv"), StartsWith("\"time\"\n0\n"));
}

TEST_F(Commands, MemoryDoesNotGrowWithTheRun) {
  for (const char* grid : {"--step=1e-3", "--interval=1e-3"}) {
    const auto peak = [&](const char* stop) {
      const Outcome outcome =
          run({"simulate", "Decay.mo", "--set=k=1e-3", grid, stop, "-o", "a.csv", "-o", "a.svg"});
      EXPECT_EQ(outcome.status, 0);
      return outcome.peak_kilobytes;
    };
    // Keeping just the numbers of 500 000 rows would take 12 MB.
    EXPECT_LT(peak("--stop=500") - peak("--stop=5"), 4000) << grid;
  }
}

}  // namespace
}  // namespace trimtab::cli
