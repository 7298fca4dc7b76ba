#include "data/result.hpp"

#include <fcntl.h>
#include <gmock/gmock.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <bit>
#include <cfloat>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <random>

#include "data/axis.hpp"
#include "data/signals.hpp"
#include "data/trace.hpp"

namespace trimtab::data {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using testing::ThrowsMessage;
using testing::UnorderedElementsAre;

class Result : public testing::Test {
protected:
  void SetUp() override {
    folder_ = testing::TempDir() + "trimtab-XXXXXX";
    ASSERT_NE(mkdtemp(folder_.data()), nullptr);
  }
  void TearDown() override { fs::remove_all(folder_); }

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ + "/" + name; }

  [[nodiscard]] std::string text(const std::string& name) const {
    std::ifstream file(path(name));
    return {std::istreambuf_iterator<char>(file), {}};
  }

  [[nodiscard]] std::vector<std::string> files() const {
    std::vector<std::string> names;
    for (const auto& entry : fs::directory_iterator(folder_)) {
      names.push_back(entry.path().filename());
    }
    return names;
  }

  /// An unfinished result of the one row (0, value).
  [[nodiscard]] std::unique_ptr<ResultWriter> begin(const std::string& name, double value) const {
    auto writer = open_result(path(name), {.columns = {{"x"}}, .stop = 1});
    writer->write(0, {&value, 1});
    return writer;
  }

  /// With rows at the times 0, 1, 2 and so on.
  std::string written(const std::string& name, const ResultHeader& header,
                      const std::vector<std::vector<double>>& rows) {
    const auto writer = open_result(path(name), header);
    double time = 0;
    for (const auto& row : rows) {
      writer->write(time++, row);
    }
    writer->finish();
    return text(name);
  }

private:
  std::string folder_;
};

int count(const std::string& text, const std::string& part) {
  int found = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) {
    ++found;
  }
  return found;
}

TEST_F(Result, CsvQuotesNamesAndSpellsNumbersShortly) {
  EXPECT_EQ(written("r.csv", {.columns = {{"x[1,2]"}, {"'a\"b'"}}},
                    {{-0.0, 1}, {0.1, 1e6}, {1e300, -DBL_MIN}}),
            "\"time\",\"x[1,2]\",\"'a\"\"b'\"\n"
            "0,0,1\n1,0.1,1000000\n2,1e+300,-2.2250738585072014e-308\n");
}

TEST_F(Result, CsvReadsBackBitForBit) {
  std::mt19937_64 random(1);
  std::vector<std::vector<double>> rows{{DBL_TRUE_MIN}, {-DBL_MAX}, {0x1p53}, {0x1p63}};
  while (rows.size() < 5000) {
    if (const auto value = std::bit_cast<double>(random()); std::isfinite(value)) {
      rows.push_back({value});
    }
  }

  base::Sources sources;
  const std::string csv = written("r.csv", {.columns = {{"'a\";b'[1,2]"}}}, rows);
  const Signals signals = Signals::read(sources.add("r.csv", csv), sources);
  EXPECT_THAT(signals.names(), ElementsAre("'a\";b'[1,2]"));
  for (std::size_t row = 0; row < rows.size(); ++row) {
    ASSERT_EQ(signals.cell(row, 0), rows[row][0]);
  }
}

TEST_F(Result, ReplacesAFileOnlyWhenWholeAndKeepsLinkAndMode) {
  std::ofstream(path("real.csv")) << "old";
  fs::permissions(path("real.csv"), fs::perms{0640});
  fs::create_symlink("real.csv", path("link.csv"));

  const auto writer = begin("link.csv", 2);
  EXPECT_EQ(text("real.csv"), "old");
  writer->finish();

  EXPECT_EQ(text("real.csv"), "\"time\",\"x\"\n0,2\n");
  EXPECT_TRUE(fs::is_symlink(path("link.csv")));
  EXPECT_EQ(fs::status(path("real.csv")).permissions(), fs::perms{0640});
  EXPECT_EQ(writer->abandon(), "");
  EXPECT_THAT(files(), UnorderedElementsAre("real.csv", "link.csv"));
}

TEST_F(Result, KeepsTheRowsOfEveryFailedRun) {
  std::ofstream(path("r.csv")) << "old";
  EXPECT_EQ(begin("r.csv", 1)->abandon(), path("r.partial.csv"));
  begin("r.csv", 2).reset();

  EXPECT_EQ(text("r.csv"), "old");
  EXPECT_EQ(text("r.partial.csv"), "\"time\",\"x\"\n0,2\n");
  EXPECT_EQ(text("r.partial.1.csv"), "\"time\",\"x\"\n0,1\n");
  EXPECT_EQ(files().size(), 3);
}

TEST_F(Result, LeavesNothingIfThereAreNoRows) {
  EXPECT_EQ(open_result(path("r.csv"), {})->abandon(), "");
  EXPECT_THAT(files(), ElementsAre());
}

TEST_F(Result, WritesStraightIntoAFifo) {
  ASSERT_EQ(mkfifo(path("pipe.csv").c_str(), 0600), 0);
  const int reader = open(path("pipe.csv").c_str(), O_RDONLY | O_NONBLOCK);
  begin("pipe.csv", 3)->finish();

  std::string received(100, '\0');
  received.resize(read(reader, received.data(), received.size()));
  close(reader);
  EXPECT_EQ(received, "\"time\",\"x\"\n0,3\n");
  EXPECT_TRUE(fs::is_fifo(path("pipe.csv")));
}

TEST_F(Result, SaysWhyItCannotWrite) {
  fs::create_directory(path("folder.csv"));
  fs::create_symlink("loop.csv", path("loop.csv"));
  for (const auto& [name, reason] : {std::pair{"missing/r.csv", "there is no folder"},
                                     {"folder.csv", "Is a directory"},
                                     {"loop.csv", "symbolic links"},
                                     {"r.xlsx", "names no format"}}) {
    const std::string full = path(name);
    EXPECT_THAT([&] { open_result(full, {}); }, ThrowsMessage<base::Error>(HasSubstr(reason)));
  }
}

TEST_F(Result, KeepsWholeRowsWhenSpaceRunsOut) {
  const auto writer = begin("r.csv", 0.125);
  const double value = 0.25;
  writer->write(1, {&value, 1});

  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{23, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  EXPECT_THROW(writer->finish(), base::Error);
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);

  EXPECT_EQ(writer->abandon(), path("r.partial.csv"));
  EXPECT_EQ(text("r.partial.csv"), "\"time\",\"x\"\n0,0.125\n");
  EXPECT_EQ(files().size(), 1);
}

TEST_F(Result, PlotHasAPanelForEachUnitAndStepsForDiscreteColumns) {
  const std::string svg = written(
      "r.svg", {.columns = {{"a", "V"}, {"b", "A"}, {"c", "V"}, {"on", "", true}}, .stop = 1},
      {{0, 1, 2, 0}, {1, 2, 3, 1}});
  EXPECT_EQ(count(svg, "class=\"panel\""), 3);
  EXPECT_EQ(count(svg, "class=\"curve\""), 4);
  EXPECT_EQ(count(svg, ">[V]<"), 1);
  EXPECT_THAT(svg, testing::ContainsRegex("M[0-9. ]+H[0-9.]+V[0-9.]+\""));
}

TEST_F(Result, PlotEscapesText) {
  const std::string svg =
      written("r.svg", {.title = "<b>&\x01", .columns = {{"'<b>'", "<b>"}}}, {{1}});
  EXPECT_THAT(svg, Not(HasSubstr("<b>")));
  EXPECT_THAT(svg, HasSubstr("&lt;b&gt;&amp;\uFFFD"));
}

TEST_F(Result, PlotSaysWhatItLeavesOut) {
  std::vector<double> row(500, 1);
  row[0] = NAN;
  const std::string svg = written("r.svg", {.columns = std::vector<Column>(500, {"x"})}, {row});
  EXPECT_THAT(svg, HasSubstr("first 24 of 500"));
  EXPECT_THAT(svg, HasSubstr("not finite"));
  EXPECT_THAT(svg, Not(HasSubstr("nan")));

  begin("r.svg", 1)->abandon();
  EXPECT_THAT(text("r.partial.svg"), HasSubstr("reached 0 s of 1 s"));
}

std::vector<std::string> labels(double low, double high, const AxisOptions& options = {}) {
  std::vector<std::string> labels;
  const Axis axis(low, high, options);
  for (const Tick& tick : axis.ticks()) {
    EXPECT_NEAR(tick.position, 0.5, 0.5001);
    labels.push_back(tick.label);
  }
  return labels;
}

TEST(Axis, HasRoundTicksForAnyRange) {
  EXPECT_THAT(labels(0, 0.3, {.gaps = 3}), ElementsAre("0", "0.1", "0.2", "0.3"));
  EXPECT_THAT(labels(-130, 70), ElementsAre("−100", "−50", "0", "50"));
  EXPECT_THAT(labels(0, 0), ElementsAre("−1.0", "−0.5", "0", "0.5", "1.0"));
  EXPECT_THAT(labels(100, 100, {.gaps = 3}), ElementsAre("90", "100", "110"));
  EXPECT_THAT(labels(0, 1, {.whole = true}), ElementsAre("0", "1"));
  EXPECT_THAT(labels(-DBL_MAX, DBL_MAX), ElementsAre("−1e308", "0", "1e308"));
  EXPECT_THAT(labels(0, DBL_TRUE_MIN, {.gaps = 3}), ElementsAre("0", "2e−324", "4e−324"));
  EXPECT_THAT(labels(1999.9999, 2000.0012, {.gaps = 2}), ElementsAre("2000.000", "2000.001"));
}

TEST(Trace, KeepsSpikesInBoundedMemory) {
  Trace trace;
  for (int row = 0; row <= 300'000; ++row) {
    trace.add({row * 1e-3, row % 10'007 == 5 ? 9 : std::sin(row)});
  }
  const std::vector<Point> points = trace.take_points();
  EXPECT_LE(points.size(), 4 * Trace::buckets);
  EXPECT_EQ(std::ranges::count(points, 9, &Point::value), 30);
  EXPECT_TRUE(std::ranges::is_sorted(points, {}, &Point::time));
  EXPECT_EQ(points.back().time, 300);
}

}  // namespace
}  // namespace trimtab::data
