// `generate` and `verify` for the target c, as a user's script runs them.
#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cmath>
#include <fstream>

#include "base/process.hpp"
#include "base/temporary_folder.hpp"
#include "deploy/folders.hpp"

namespace trimtab::deploy {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using Words = std::vector<std::string>;

constexpr const char* strict =
    "CFLAGS=-std=c89 -pedantic-errors -Wall -Wextra -Wconversion -Werror";

constexpr const char* servo = R"(block Servo
  parameter Real gain(min = 0, max = 4) = 1.375;
  input Real wanted(min = -10, max = 10), measured[2](each min = -10, each max = 10);
  input Boolean on;
  output Real command(start = 0, fixed = true), wave;
  output Integer count(start = 0, fixed = true, min = 0, max = 4);
protected
  discrete Real sum(start = 0, fixed = true);
equation
  when sample(0, 0.01) then
    sum = min(5, max(-5, pre(sum) + 0.013 * (wanted - measured[1])));
    command = if on then gain * (wanted - measured[2]) + sum else 0;
    wave = sin(wanted) * sqrt(abs(measured[1]) + 1);
    count = mod(pre(count) + 1, 5);
  end when;
end Servo;
)";

class Generate : public ::testing::Test {
protected:
  void SetUp() override { write("Servo.mo", servo); }

  [[nodiscard]] std::string path(const std::string& name) const {
    return folder_.path() + "/" + name;
  }
  void write(const std::string& name, const std::string& text) const {
    std::ofstream(path(name)) << text;
  }
  [[nodiscard]] std::string read(const std::string& name) const { return read_file(path(name)); }

  [[nodiscard]] base::Outcome run(const Words& words, const std::string& input = {}) const {
    return base::run({.words = words, .folder = folder_.path(), .input = input});
  }

  [[nodiscard]] base::Outcome trimtab(Words words) const {
    words.insert(words.begin(), TRIMTAB_PROGRAM);
    return run(words);
  }

  /// Into the folder "c".
  void generate(const std::string& file, const std::string& numeric) const {
    const auto done = trimtab({"generate", file, "--target", "c", "--numeric", numeric, "-o", "c"});
    ASSERT_EQ(done.status, 0) << done.errors;
  }

  void build(Words settings) const {
    settings.emplace_back("replay");
    make(path("c"), settings);
  }

  [[nodiscard]] base::Outcome replay(const std::string& table) const {
    return run({"c/replay"}, table);
  }

private:
  base::TemporaryFolder folder_;
};

/// Its inputs go beyond their ranges.
std::string servo_table() {
  std::string table = "time,on,wanted,\"measured[1]\",measured[2]\n";
  for (int row = 0; row <= 200; ++row) {
    table += fmt::format("{},{},{},{},{}\n", row / 100.0, row % 7 != 0, 11 * std::sin(row * 0.1),
                         (row - 100) / 4096.0, 40 * std::cos(row * 1.7));
  }
  return table;
}

std::vector<double> numbers_in(const std::string& table) {
  std::vector<double> numbers;
  for (std::size_t at = table.find('\n'); at + 1 < table.size();
       at = table.find_first_of(",\n", at + 1)) {
    numbers.push_back(std::strtod(&table[at + 1], nullptr));
  }
  return numbers;
}

TEST_F(Generate, ReplaysWhatTheSimulatorGivesInEachArithmetic) {
  write("inputs.csv", servo_table());
  for (const std::string& numeric : law::numeric_names()) {
    SCOPED_TRACE(numeric);
    generate("Servo.mo", numeric);
    build({std::string(strict) + " -fsanitize=undefined -fno-sanitize-recover"});
    const auto replayed = replay(servo_table());
    const auto simulated = trimtab(
        {"simulate", "Servo.mo", "--numeric", numeric, "--input", "inputs.csv", "--step", "0.01",
         "--stop", "2", "-o", "-", "--record", "command", "--record", "wave", "--record", "count"});
    EXPECT_THAT(replayed.output,
                ::testing::StartsWith("\"time\",\"command\",\"wave\",\"count\"\n"));
    EXPECT_EQ(numbers_in(replayed.output).size(), 201 * 4) << replayed.errors;
    EXPECT_EQ(numbers_in(replayed.output), numbers_in(simulated.output)) << simulated.errors;
  }
}

TEST_F(Generate, WritesCThatCheckersAccept) {
  for (const char* numeric : {"f32", "fixed16"}) {
    generate("Servo.mo", numeric);
    build({"CC=clang-19", strict});
    const auto checked = run({"cppcheck", "--quiet", "--std=c89", "--error-exitcode=1",
                              "--enable=warning,portability,performance", "c/Servo.c"});
    EXPECT_EQ(checked.status, 0) << checked.errors;
  }
  EXPECT_THAT(read("c/Servo.c"), AllOf(Not(HasSubstr("float")), Not(HasSubstr("double")),
                                       HasSubstr("/* count = mod(pre(count) + 1, 5) */")));
  EXPECT_THAT(read("c/Servo.h"), HasSubstr("Q4.11"));
}

TEST_F(Generate, GivesTheSameBytesAgainAndKeepsUsersEdits) {
  generate("Servo.mo", "f32");
  const std::string first = read("c/Servo.c");
  write("c/Servo.c", "edited");
  generate("Servo.mo", "f32");
  EXPECT_EQ(read("c/Servo.c"), first);
  EXPECT_EQ(read("c/Servo.c.saved"), "edited");

  write_folder(path("c"), {{"other", "text"}});
  EXPECT_EQ(read_folder(path("c")).size(), 2);
}

TEST_F(Generate, VerifyFindsAnAlteredConstant) {
  const Words verify{"verify", "Servo.mo", "--target", "c", "--numeric", "f32", "--generated", "c"};
  generate("Servo.mo", "f32");
  EXPECT_THAT(trimtab(verify).output, HasSubstr("no differing bit in 10000 steps of 3 outputs"));

  // The next float after 1.375.
  std::string source = read("c/Servo.c");
  write("c/Servo.c", source.replace(source.find("1.375f"), 6, "1.3750001f"));
  const auto altered = trimtab(verify);
  EXPECT_EQ(altered.status, 3);
  EXPECT_THAT(altered.errors,
              AllOf(HasSubstr("at step"), HasSubstr("command is"), HasSubstr("[mismatch]")));
}

TEST_F(Generate, NoNameOrDescriptionBreaksTheCode) {
  write("Odd.mo", R"(block stdio "ends */ a comment ?\?/"
  input Real int "/* \n#error", self, a_b, 'a b', 'a "*/', EOF;
  output Real 'for'(unit = "*/"), fault;
protected
  function checked input Real u; output Real y;
  algorithm assert(u < 100, "100% \"*/\" too large"); y := u; end checked;
  Real tt_i32, t1, i, stdio_step;
equation
  tt_i32 = int + checked(self); t1 = a_b - 'a b'; i = 'a "*/' * EOF; stdio_step = i / 2;
  'for' = tt_i32 * t1;
  fault = stdio_step;
end stdio;
)");
  ASSERT_EQ(trimtab({"generate", "Odd.mo", "--target=c", "--step=1", "-o", "c"}).status, 0);
  build({strict});
  const auto replayed =
      replay("time,int,self,a_b,'a b',\"'a \"\"*/'\",EOF\n0,1,2,7,3,5,6\n1,0,200,0,0,0,0\n");
  EXPECT_EQ(replayed.output, "\"time\",\"'for'\",\"fault\"\n0,12,15\n");
  EXPECT_EQ(replayed.status, 3);
  EXPECT_THAT(replayed.errors, HasSubstr("100% \"*/\" too large"));
}

TEST_F(Generate, ReplayReadsTablesAsPeopleSaveThem) {
  write("Sum.mo", "block Sum input Real a, b; output Real y = a + 2 * b; end Sum;");
  ASSERT_EQ(trimtab({"generate", "Sum.mo", "--target=c", "--step=1", "-o", "c"}).status, 0);
  build({});
  for (const char* table :
       {"b,time,a\n0.25,0,1\n",
        "\xEF\xBB\xBF"
        "A title\r\n\r\nTime [s]; A ;B\r\n0;1;0,25;\r\n\r\n",
        "# time a b\n0  1\t2.5e-1", "sep=:\n\"t\":\"a\":\"b\":other\n0:true:\"0.25\":9\n"}) {
    EXPECT_EQ(replay(table).output, "\"time\",\"y\"\n0,1.5\n") << table;
  }
  for (const char* table : {"", "time,a\n0,1\n", "time,a,b\n0,1,x\n", "time,a,b\n0,1,2\n1,2\n",
                            "time;a;b\n0;1,250;2\n", "time,a,b\n0,nan,1\n"}) {
    EXPECT_EQ(replay(table).status, 1) << table;
  }
}

TEST_F(Generate, NamesWhatIsWrong) {
  EXPECT_EQ(trimtab({"generate", "Servo.mo", "--target", "cobol", "-o", "c"}).status, 2);
  EXPECT_EQ(trimtab({"generate", "Servo.mo", "--target", "c"}).status, 2);
  EXPECT_EQ(trimtab({"generate", "Servo.mo", "--target", "c", "-o", "Servo.mo"}).status, 3);

  const auto missing =
      base::run({.words = {TRIMTAB_PROGRAM, "verify", path("Servo.mo"), "--target=c", "--steps=5"},
                 .environment = {"PATH=" + path(""), "CC"}});
  EXPECT_EQ(missing.status, 4);
  EXPECT_THAT(missing.errors, HasSubstr("install the package gcc"));

  write("Deep.mo", R"(block Deep
  function depth input Integer n; output Integer d; algorithm d := if n > 0 then depth(n - 1) + 1 else 0; end depth;
  input Integer n; output Integer y = depth(n);
end Deep;)");
  const auto refused = trimtab({"generate", "Deep.mo", "--target=c", "--step=1", "-o", "c"});
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.errors,
              AllOf(HasSubstr("cannot call Deep.depth"), HasSubstr("[unsupported]")));
}

TEST(Process, EndsAToolThatTakesTooLong) {
  EXPECT_TRUE(base::run({.words = {"sleep", "60"}, .time_limit = 0.05}).timed_out);
  EXPECT_EQ(base::run({.words = {"cat"}, .input = "$(x) *"}).output, "$(x) *");
}

TEST_F(Generate, CallsUsersOwnC) {
  write("own.c", R"(#include <stdio.h>
#include "ModelicaUtilities.h"
static double total;
__attribute__((constructor)) static void announce(void) { fputs("loaded\n", stderr); }
void add(const double *x, size_t size, int *positive) {
  for (*positive = 0; size-- > 0;) {
    if (x[size] > 100) ModelicaFormatError("%g is too large", x[size]);
    total += x[size];
    *positive += x[size] > 0;
  }
}
double sum_so_far(int unused) { return total; }
)");
  write("Own.mo", R"(block Own
  impure function add input Real x[:]; output Integer positive;
    external "C" add(x, size(x, 1), positive) annotation(Include = "#include \"own.c\"");
  end add;
  impure function sum_so_far input Integer after; output Real y;
    external "C" annotation(Include = "#include \"own.c\"");
  end sum_so_far;
  function cbrt input Real u; output Real y; external "C" annotation(Library = "m"); end cbrt;
  parameter Real k = cbrt(8);
  input Real u[2];
  output Integer n;
  output Real y;
equation
  when sample(0, 1) then
    n = add(u);
    y = k * sum_so_far(n);
  end when;
end Own;
)");
  const std::string table = "time,u[1],u[2]\n0,1,2\n1,-4,0.5\n";
  const std::string expected = "\"time\",\"n\",\"y\"\n0,2,6\n1,1,-1\n";
  write("u.csv", table + "2,0,101\n");
  const auto checked = trimtab({"check", "Own.mo"});
  EXPECT_EQ(checked.status, 0);
  EXPECT_THAT(checked.errors, Not(HasSubstr("loaded")));

  const auto simulated = trimtab({"simulate", "Own.mo", "--input=u.csv", "--step=1", "--stop=2",
                                  "--record=n", "--record=y", "-o", "-"});
  EXPECT_EQ(simulated.output, expected);
  EXPECT_THAT(simulated.errors, HasSubstr("101 is too large"));
  EXPECT_EQ(
      trimtab({"verify", "Own.mo", "--target=c", "--numeric=f32", "--steps=500", "-o", "c"}).status,
      0);
  EXPECT_EQ(replay(table).output, expected);
}

TEST_F(Generate, SimulatesUsersObjectsAndStrings) {
  write("Store.mo", R"(model Store
  constant String code = "#include <stdio.h>
    #include <stdlib.h>
    void *make(const char *text) { double *x = malloc(8); *x = atof(text); return x; }
    void drop(void *x) { fprintf(stderr, \"dropped %g\", *(double *)x); free(x); }
    double get(void *x, double t) { return *(double *)x * t; }";
  class Cell
    extends ExternalObject;
    function constructor input String text; output Cell cell;
      external "C" cell = make(text) annotation(Include = code);
    end constructor;
    function destructor input Cell cell; external "C" drop(cell) annotation(Include = code);
    end destructor;
  end Cell;
  function get input Cell cell; input Real t; output Real y; external annotation(Include = code); end get;
  Cell cell = Cell("2.5");
  Real y = get(cell, time);
end Store;
)");
  const auto simulated = trimtab({"simulate", "Store.mo", "--step=1", "-o", "-"});
  EXPECT_EQ(simulated.output, "\"time\",\"y\"\n0,0\n1,2.5\n");
  EXPECT_EQ(simulated.errors, "dropped 2.5");
}

}  // namespace
}  // namespace trimtab::deploy
