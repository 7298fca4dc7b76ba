#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <random>

#include "modelica/support.hpp"

namespace trimtab::modelica::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr std::string_view whole_grammar = R"mo(// leading
within A.B;
final encapsulated partial package P "one" + "two" /* between */
  import X.Y; import Z = X.Y; import X.*; import X . * ; import X.{a, b} "listed";
  type E = enumeration(a "first", 'b c' annotation(k = 1)); type Open = enumeration(:);
  type V = input Real[3, :](each final unit = "V") annotation(Evaluate = true);
  function g = der(f, x, y);
  expandable connector Bus end Bus;
  operator record C operator '+' pure function add end add; end '+'; end C;
  impure operator function h external "C" y = c_h(x, size(x, 1)) annotation(Library = "m"); end h;
  redeclare model extends Base(p = break) "more"
    extends Other(break part, break connect(a, b.c), redeclare each final replaceable R r constrainedby S(k = 2));
    redeclare final inner outer replaceable flow discrete output .Q[2] x[3](start := 1.e-3) = .5 if c "x", y constrainedby Q "q";
  protected
    replaceable package Medium = Water constrainedby Liquid;
  initial equation
    (a, , b) = f(1, function g(k = 2), n = {i * j for i in 1:2:9, j});
  equation
    if a then connect(a[1].p, b); elseif not b or c and d then assert(x <> 1, "\"\n"); else end if;
    for i in 1:n, j loop x[i, end - 1, :] = -[1, 2; 3, 4] .^ 2 ./ (y)[1] "doc"; end for;
    when {initial(), der(x) >= 0} then y = if a then 1 elseif b then 2 else if c then 3 else 4; elsewhen c then end when;
  public
  algorithm
    while true loop break; end while; (a, b) := pure(f()); x := sum(i for i in v); return;
    annotation(Icon(graphics = {Line(points = {{0, 0}})}));
  end Base;
end P;   // trailing)mo";

std::optional<std::string> round_trip(std::string_view bytes) {
  base::Sources sources;
  base::Diagnostics diagnostics;
  std::optional<std::string> printed = reprint(sources.add("test.mo", bytes), sources, diagnostics);
  EXPECT_NE(printed.has_value(), diagnostics.has_errors());
  return printed;
}

std::string repeated(const std::string& text, int count) {
  std::string all;
  for (int i = 0; i < count; ++i) {
    all += text;
  }
  return all;
}

TEST(Syntax, PrintsTheWholeGrammarBack) {
  EXPECT_EQ(round_trip(whole_grammar), whole_grammar);
}

TEST(Syntax, KeepsEncodingsAndLineEnds) {
  for (const std::string_view bytes :
       {"model M \"caf\xE9\"\r\nend M;\r\n", "\xEF\xBB\xBFmodel M\tend M;", "", " /**/ "}) {
    EXPECT_EQ(round_trip(bytes), bytes);
  }
}

TEST(Syntax, DamagedTextIsPrintedBackOrRefused) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::string text(whole_grammar);
    text.erase(random() % text.size(), random() % 12);
    text.insert(random() % text.size(),
                whole_grammar.substr(random() % whole_grammar.size(), random() % 8));
    EXPECT_EQ(round_trip(text).value_or(text), text);
  }
}

TEST(Syntax, ReportsSeveralErrorsWithoutNoise) {
  const Translation result = model_of(R"(Real x
    Real y = (1 + ;
    Real z;
  equation
    if x > then y = 1; else y = 2; end if;
    z := 3;
    x = 2 * -y;)");
  EXPECT_THAT(result.faults(),
              ElementsAre("syntax@1", "syntax@2", "syntax@5", "syntax@6", "syntax@7"));
  EXPECT_THAT(result.messages(), HasSubstr("a * (-b)"));
}

TEST(Syntax, LocatesWhatIsNeverClosed) {
  EXPECT_THAT(model_of("\nReal x \"open;").faults(), ElementsAre("syntax@2"));
  EXPECT_THAT(model_of("\n\n/* open").faults(), ElementsAre("syntax@3"));
  EXPECT_THAT(model_of("equation\nif true then").faults(), ElementsAre("syntax@3"));
  EXPECT_THAT(Translation("model M\nend N;").faults(), ElementsAre("syntax@2"));
}

TEST(Syntax, RefusesWhatIsTooDeep) {
  constexpr int many = 100'000;
  for (const std::string& body :
       {"Real x = " + repeated("(", many), "Real x = 1" + repeated("+1", many) + ";",
        "Real x" + repeated("(a", many), repeated("model A ", many),
        "equation " + repeated("if a then ", many),
        "Real x = " + repeated("if a then 1 else ", many) + "1;"}) {
    EXPECT_THAT(model_of(body).faults(), ElementsAre("limit@1"));
  }
  EXPECT_EQ(value_of("Integer v = 1" + repeated("+1", 3999)), "4000");
}

TEST(Syntax, BindsOperatorsAsTheSpecificationDoes) {
  EXPECT_EQ(value_of("Integer v = integer(-2 ^ 2 + 10 - 3 - 2 * 4 / 8)"), "2");
  EXPECT_EQ(value_of("Boolean v = not 1 > 2 and false or 1 + 1 == 2"), "true");
}

class Libraries : public ::testing::Test {
protected:
  void TearDown() override { fs::remove_all(root_); }

  std::string write(const std::string& name, const std::string& text) {
    fs::create_directories((root_ / name).parent_path());
    std::ofstream(root_ / name) << text;
    return root_ / name;
  }

  void write_library(const std::string& folder, int value) {
    write(folder + "/package.mo",
          "package Lib constant Integer k = " + std::to_string(value) + "; end Lib;");
    write(folder + "/Sub/package.mo", "within Lib; package Sub end Sub;");
    write(folder + "/Sub/M.mo", "within Lib.Sub; model M parameter Integer p = k; end M;");
    write(folder + "/Broken.mo", "not Modelica at all");
  }

  [[nodiscard]] std::string root() const { return root_; }

private:
  fs::path root_ =
      fs::temp_directory_path() / ("trimtab-modelica-" + std::to_string(std::random_device()()));
};

TEST_F(Libraries, ReadsOnlyWhatIsUsedFromTheNewestVersion) {
  write_library("Lib 1.9.0", 9);
  write_library("Lib 1.10.0", 10);
  EXPECT_EQ(Translation("", {.library_path = {root()}, .model = "Lib.Sub.M"}).value("p"), "10");
}

TEST_F(Libraries, AnEarlierFolderOfThePathWins) {
  write_library("first/Lib", 1);
  write_library("second/Lib 2.0", 2);
  EXPECT_EQ(Translation(
                "", {.library_path = {root() + "/first", root() + "/second"}, .model = "Lib.Sub.M"})
                .value("p"),
            "1");
}

TEST_F(Libraries, AFileSeesThePackageThatItLiesIn) {
  write_library("Lib", 3);
  const Translation result("", {.paths = {root() + "/Lib/Sub/M.mo"}});
  EXPECT_EQ(result.model().name, "Lib.Sub.M");
  EXPECT_EQ(result.value("p"), "3");
}

TEST_F(Libraries, AFileMustHoldTheClassThatItIsNamedFor) {
  write("Wrong.mo", "model Other end Other;");
  EXPECT_THAT(Translation("", {.library_path = {root()}, .model = "Wrong"}).faults(),
              ElementsAre("misplaced-class@1"));
}

TEST(ChoiceOfModel, PrefersTheOneWithAnExperiment) {
  const Translation result(
      "package P model A end A; model B annotation(experiment(StopTime = 2, Tolerance = 1e-8)); "
      "end B; end P;");
  EXPECT_EQ(result.model().name, "P.B");
  EXPECT_EQ(result.model().experiment.stop, 2);
  EXPECT_EQ(result.model().experiment.start, std::nullopt);
  EXPECT_THROW(Translation("model A end A; model B end B;"), base::Error);
}

TEST(ChoiceOfModel, SaysOnceHowToFindTheStandardLibrary) {
  const Translation result = model_of("Modelica.Units.SI.Time a;\nModelica.Units.SI.Time b;");
  EXPECT_THAT(result.faults(), ElementsAre("unknown-name@1"));
  EXPECT_THAT(result.messages(), HasSubstr("MODELICAPATH"));
}

}  // namespace
}  // namespace trimtab::modelica::testing
