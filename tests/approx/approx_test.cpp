// Expected errors and coefficients are closed forms.
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <numbers>

#include "approx/report.hpp"
#include "approx/taylor.hpp"

namespace trimtab::approx {
namespace {

using std::numbers::e;
using std::numbers::pi;
using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

Formula formula_of(const std::string& text, const std::string& functions = {}) {
  base::Sources sources;
  base::Diagnostics diagnostics;
  const modelica::Request libraries{.loaded = {sources.add("f.mo", functions)},
                                    .library_path = {"library"}};
  const auto formula = Formula::read("expression", text, libraries, sources, diagnostics);
  if (!formula) {
    throw base::Error(diagnostics.all().front());
  }
  return *formula;
}

Problem problem_of(const std::string& text, double low, double high) {
  return {formula_of(text), {low, high}, law::Numeric::f64};
}

double minimax_error(const std::string& text, int degree) {
  const Options options{.degree = degree, .entries = 2};
  return compare(problem_of(text, -1, 1), options).find(Method::minimax)->error();
}

TEST(Approx, FindsTheBestPolynomial) {
  const double slope = std::sinh(1);
  EXPECT_NEAR(minimax_error("exp(x)", 1), (1 / e + slope * std::log(slope)) / 2, 1e-4);
  EXPECT_NEAR(minimax_error("abs(x)", 2), 1.0 / 8, 1e-4);
  EXPECT_NEAR(minimax_error("x^7", 5), 1.0 / 64, 1e-6);
  // Chebyshev's own result for 1 / (x - a): (a - sqrt(a^2 - 1))^n / (a^2 - 1).
  EXPECT_NEAR(minimax_error("1 / (x - 2)", 9) / (std::pow(2 - std::sqrt(3), 9) / 3), 1, 1e-3);
}

TEST(Approx, MeasuresEachMethod) {
  const Comparison found = compare(problem_of("x^3", -1, 1), {.degree = 2, .entries = 3});
  EXPECT_NEAR(found.find(Method::table)->error(), 2 / std::sqrt(27), 1e-6);
  EXPECT_NEAR(found.find(Method::taylor)->error(), 1, 1e-12);
  EXPECT_NEAR(found.find(Method::chebyshev)->error(), 0.25, 1e-12);
  EXPECT_EQ(found.find(Method::table)->cost.bytes, 24);
  EXPECT_EQ(found.find(Method::cordic), nullptr);
}

TEST(Approx, SizesEachMethodForAResolution) {
  const Comparison found = compare(problem_of("sin(angle)", -pi / 2, pi / 2), {.resolution = 1e-4});
  ASSERT_EQ(found.approximations.size(), 5);
  for (const Approximation& each : found.approximations) {
    EXPECT_LE(each.error(), 1e-4);
  }

  // A chord is out by h^2 / 8, and Taylor's series by less than its first missing term.
  EXPECT_NEAR(std::get<Table>(found.find(Method::table)->form).steps(), pi / std::sqrt(8e-4), 4);
  EXPECT_EQ(describe(found.find(Method::taylor)->form), "degree 9");
  EXPECT_EQ(describe(found.find(Method::minimax)->form), "degree 5");
  EXPECT_EQ(found.find(Method::minimax)->cost.multiplications, 4);
  EXPECT_EQ(found.find(Method::cordic)->cost.multiplications, 0);
  EXPECT_EQ(found.chosen, Method::minimax);
}

TEST(Approx, ExpandsTaylorSeries) {
  for (const auto& [text, expected] : std::vector<std::pair<std::string, std::vector<double>>>{
           {"tan(x)", {0, 1, 0, 1.0 / 3, 0, 2.0 / 15}},
           {"sec(x)", {1, 0, 0.5, 0, 5.0 / 24}},
           {"tanh(x) + cosh(x) - sinh(x)", {1, 0, 0.5, -0.5}},
           {"asin(x) - acos(x)", {-pi / 2, 2, 0, 1.0 / 3, 0, 3.0 / 20}},
           {"atan(x) + atan2(1, x + 1)", {pi / 4, 0.5, 0.25, -5.0 / 12}},
           {"log10(1 + x) * log(10)", {0, 1, -0.5, 1.0 / 3}},
           {"sqrt(abs(x - 1))", {1, -0.5, -0.125, -0.0625}},
           {"(1 + x)^x", {1, 0, 1, -0.5, 5.0 / 6}},
           {"if x < 1 then max(exp(-x^2), 0) else 0", {1, 0, -1, 0, 0.5}}}) {
    const auto series = taylor_series(formula_of(text), 0, 1, int(expected.size()) - 1);
    EXPECT_THAT(series.value(), Pointwise(DoubleNear(1e-14), expected)) << text;
  }
  EXPECT_FALSE(taylor_series(formula_of("abs(x)"), 0, 1, 3));
}

TEST(Approx, WritesFunctionsThatComputeWhatWasMeasured) {
  for (const auto& [text, low, high] :
       {std::tuple("1 + sin(x)", -1.0, 1.0), {"log(x)", 20, 90}, {"cos(x + 3)", -4, -2}}) {
    const Problem problem = problem_of(text, low, high);
    for (const Approximation& each : compare(problem, {.degree = 5, .entries = 9}).approximations) {
      if (each.method == Method::cordic) {
        continue;
      }
      const Formula written = formula_of("f(x)", print_modelica(problem, each, "f"));
      for (const double position : {-1.0, -0.3, 0.77, 1.0}) {
        const double x = problem.argument(position);
        EXPECT_EQ(written(x), evaluate(each.form, x, law::Numeric::f64)) << text;
        EXPECT_LE(std::abs(written(x) - problem.formula(x)), each.error() * 1.001) << text;
      }
      EXPECT_EQ(written(high + 1), written(high));
    }
  }
}

TEST(Approx, RefusesPolesButNotStepsOrSteepEnds) {
  const auto complaint = [](const std::string& text, double low, double high) -> std::string {
    try {
      problem_of(text, low, high);
    } catch (const base::Error& error) {
      return error.what();
    }
    return "";
  };
  EXPECT_THAT(complaint("tan(x)", 0, 2), HasSubstr("near x = 1.570796"));
  EXPECT_THAT(complaint("tan(x)", 0, pi / 2), HasSubstr("near x = 1.570796"));
  EXPECT_THAT(complaint("log(abs(x^2 - 2))", 0, 3), HasSubstr("x = 1.41421"));
  EXPECT_THAT(complaint("x + 1e-6 / (x^2 - 2)", 0, 3), HasSubstr("x = 1.41421"));
  EXPECT_THAT(complaint("sqrt(x)", -1, 1), HasSubstr("at x = -1"));
  EXPECT_THAT(complaint("exp(x)", 0, 1000), HasSubstr("at x = 709."));
  EXPECT_EQ(complaint("floor(x)", 0, 3), "");
  EXPECT_EQ(complaint("1 - sqrt(x)", 0, 1), "");
  EXPECT_EQ(complaint("log(x)", 1e-30, 1), "");
}

TEST(MathLibrary, RoundsAndTakesRemaindersAsDocumented) {
  const Formula round = formula_of("round(x)");
  for (const double x : {0.49999999999999994, -0.49999999999999994, 0.5, 1.5, 2.5, -2.5, -3.5, 2.6,
                         0x1p52 - 0.5, 0x1p52 + 1, -1e300}) {
    EXPECT_EQ(round(x), std::nearbyint(x)) << x;
  }
  EXPECT_EQ(formula_of("mod(x, 3)")(-7.5), 1.5);
  EXPECT_EQ(formula_of("rem(x, 3)")(-7.5), -1.5);
  EXPECT_NEAR(formula_of("mod(x, 0.1)")(1234.56), std::fmod(1234.56, 0.1), 0x1p-42);
  EXPECT_NEAR(formula_of("csc(x) + cot(x)")(pi / 3), std::sqrt(3), 1e-15);
}

class Command : public testing::Test {
protected:
  void SetUp() override {
    std::string pattern = std::filesystem::temp_directory_path() / "trimtab-XXXXXX";
    folder_ = mkdtemp(pattern.data());
  }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  /// The exit status.
  [[nodiscard]] int run(const std::string& words) const {
    const int status = std::system(
        ("cd '" + folder_ + "' && '" TRIMTAB_PROGRAM "' " + words + " >out 2>err").c_str());
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

  [[nodiscard]] std::string read(const std::string& name) const {
    std::ifstream file(folder_ + "/" + name);
    return {std::istreambuf_iterator<char>(file), {}};
  }

  void write(const std::string& name, const std::string& text) const {
    std::ofstream(folder_ + "/" + name) << text;
  }

private:
  std::string folder_;
};

TEST_F(Command, WritesEachFormat) {
  ASSERT_EQ(run("approx 'cos(x)' --range -pi/2:1 --numeric fixed8 -o c.json -o c.svg -o c.mo"), 0)
      << read("err");
  const auto json = nlohmann::json::parse(read("c.json"));
  EXPECT_EQ(json["range"][0], -pi / 2);
  EXPECT_EQ(json["resolution"], 1.0 / 128);
  EXPECT_EQ(json["methods"].size(), 5);
  EXPECT_THAT(read("out"), HasSubstr("chosen"));
  EXPECT_THAT(read("c.svg"), HasSubstr("minimax error"));
  EXPECT_EQ(run("approx 'c(x)' c.mo --range -1:1 --degree 1"), 0) << read("err");
}

TEST_F(Command, SimulatesReciprocalsAndWrittenFunctions) {
  ASSERT_EQ(run("approx 'exp(x)' --range 0:1 --entries 3 -o growth.mo"), 0) << read("err");
  write("M.mo", R"(model M
    Real y = Trimtab.Math.sec(time) + Trimtab.Math.cot(time) + growth(time) +
             Trimtab.Math.round(10 * time);
  end M;)");
  ASSERT_EQ(run("simulate M.mo growth.mo --start 0.25 --stop 0.25 --dump kernel"), 0)
      << read("err");
  EXPECT_THAT(read("out"), testing::AllOf(HasSubstr("math_sec"), HasSubstr("math_cot")));

  ASSERT_EQ(run("simulate M.mo growth.mo --start 0.25 --stop 0.25 -o -"), 0) << read("err");
  const std::string rows = read("out");
  EXPECT_NEAR(std::stod(rows.substr(rows.rfind(',') + 1)),
              1 / std::cos(0.25) + 1 / std::tan(0.25) + (1 + std::exp(0.5)) / 2 + 2, 1e-14);
}

TEST_F(Command, ExplainsWhatIsWrong) {
  for (const auto& [words, status, message] :
       std::vector<std::tuple<std::string, int, std::string>>{
           {"x", 2, "--range needs A:B"},
           {"x --range 1:-1", 2, "has to rise"},
           {"x --range 0:top", 2, "needs a number"},
           {"x --range 0:1 --resolution nan", 2, "positive number"},
           {"x --range 0:1 -o a.png", 2, "cannot write a.png"},
           {"x --range 0:1 -o a-b.mo", 2, "cannot name"},
           {"'a * b' --range 0:1", 1, "both a and b"},
           {"'1 + sine(x)' --range 0:1", 1, "expression:1:5: error"},
           {"'der(x)' --range 0:1", 1, "no meaning"},
           {"1e39*x --range 0:1 --numeric f32", 1, "too large"},
           {"'x +' --range 0:1", 1, "expression:1:"},
           {"'1 / x' --range -1:1", 1, "at x = 0"},
           {"x --range 0:1 --method cordic", 1, "one elementary function"},
           {"'abs(x)' --range -1:1 --degree 1 --entries 2 --resolution 0.1", 0,
            "out by up to 0.5"}}) {
    EXPECT_EQ(run("approx " + words), status) << words;
    EXPECT_THAT(read("err"), HasSubstr(message)) << words;
  }
}

}  // namespace
}  // namespace trimtab::approx
