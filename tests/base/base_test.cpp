#include <gmock/gmock.h>

#include <fstream>
#include <random>

#include "base/errors.hpp"
#include "base/sources.hpp"

namespace trimtab::base {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

Span at(const Sources& sources, FileId file, std::string_view text) {
  const auto begin = static_cast<std::uint32_t>(sources.file(file).text.find(text));
  return {file, begin, begin + static_cast<std::uint32_t>(text.size())};
}

std::string render_at(const std::string& source, std::string_view text) {
  Sources sources;
  const FileId file = sources.add("m.mo", source);
  return render({.code = "c", .text = "t", .span = at(sources, file, text)}, sources);
}

TEST(Sources, EveryEncodingGivesTheSameTextAndItsOwnBytesBack) {
  for (const std::string& bytes :
       {"x\xC3\xA9\xE2\x82\xAC\r\n"s, "\xEF\xBB\xBFx\xC3\xA9\xE2\x82\xAC\r\n"s, "x\xE9\x80\r\n"s,
        "\xFF\xFEx\0\xE9\0\xAC\x20\r\0\n\0"s, "\xFE\xFF\0x\0\xE9\x20\xAC\0\r\0\n"s,
        "x\0\xE9\0\xAC\x20\r\0\n\0"s, "\0x\0\xE9\x20\xAC\0\r\0\n"s}) {
    Sources sources;
    const SourceFile& file = sources.file(sources.add("m.mo", bytes));
    EXPECT_EQ(file.text, "xé€\r\n");
    EXPECT_EQ(encode(file.text, file.encoding), bytes);
  }
}

TEST(Sources, JoinsSurrogatePairs) {
  Sources sources;
  const std::string bytes = "\xFF\xFE\x3D\xD8\x00\xDE"s;
  EXPECT_EQ(sources.file(sources.add("m.mo", bytes)).text, "\U0001F600");
  EXPECT_EQ(encode("\U0001F600", Encoding::utf16_little), bytes);
}

TEST(Sources, AnyBytesAreEitherRefusedOrKept) {
  std::mt19937 random(1);
  const std::array marks = {""s, "\xEF\xBB\xBF"s, "\xFF\xFE"s, "\xFE\xFF"s};
  for (int trial = 0; trial < 4000; ++trial) {
    std::string bytes = marks.at(random() % marks.size());
    for (auto count = random() % 9; count > 0; --count) {
      bytes += static_cast<char>(random() % 5 == 0 ? 0 : random());
    }

    const Diagnostic error = error_of([&] {
      Sources sources;
      const SourceFile& file = sources.file(sources.add("m.mo", bytes));
      EXPECT_EQ(encode(file.text, file.encoding), bytes);
    });
    EXPECT_THAT(error.code, testing::AnyOf("none", "not-text"));
  }
}

TEST(Sources, AllThreeLineEndsCountAndColumnsAreCharacters) {
  Sources sources;
  const FileId file = sources.add("m.mo", "a\nb\r\nc\réé d");
  EXPECT_EQ(sources.position(at(sources, file, "c")).line, 3);
  EXPECT_EQ(sources.position(at(sources, file, "d")).line, 4);
  EXPECT_EQ(sources.position(at(sources, file, "d")).column, 4);
  EXPECT_EQ(sources.text(sources.line(at(sources, file, "b"))), "b");
}

TEST(Sources, LoadsFilesAndSaysWhyItCannot) {
  Sources sources;
  const std::string path = testing::TempDir() + "trimtab_sources_test.mo";
  std::ofstream(path) << "model M end M;";
  EXPECT_EQ(sources.file(sources.load(path)).text, "model M end M;");
  std::remove(path.c_str());

  EXPECT_EQ(error_of([&] { sources.load(path); }).code, "unreadable-file");
  EXPECT_THAT(error_of([&] { sources.load("."); }).text, HasSubstr("folder"));
  EXPECT_THAT(error_of([&] { sources.load("/dev/zero"); }).text, HasSubstr("device"));
  EXPECT_THAT(error_of([&] { sources.add("a.out", "\177ELF\2\1\1\0\0\0\0\0"s); }).text,
              HasSubstr("binary"));
}

TEST(Render, ShowsPlaceCaretNotesAndHelp) {
  Sources sources;
  const FileId file = sources.add("rc.mo", "model M\r\n  Resistor r;\r\nend M;");
  const Diagnostic diagnostic{.code = "singular-system",
                              .text = "no ground",
                              .span = at(sources, file, "Resistor"),
                              .notes = {{"all shift"}, {"ends here", at(sources, file, "M;")}},
                              .help = "add one"};
  EXPECT_EQ(render(diagnostic, sources), R"(rc.mo:2:3: error: no ground [singular-system]
  Resistor r;
  ^
note: all shift
rc.mo:3:5: note: ends here
end M;
    ^
help: add one
)");
  EXPECT_EQ(render({.code = "c", .text = "t", .severity = Severity::warning}, sources),
            "warning: t [c]\n");
}

TEST(Render, CaretLinesUpAfterTabsAndWideCharacters) {
  EXPECT_EQ(render_at("\té漢 x", "x"), "m.mo:1:5: error: t [c]\n\té漢 x\n\t    ^\n");
}

TEST(Render, CaretMayStandAtTheEndOfTheFile) {
  Sources sources;
  const FileId file = sources.add("m.mo", "ab");
  EXPECT_EQ(render({.code = "c", .text = "t", .span = {file, 2, 2}}, sources),
            "m.mo:1:3: error: t [c]\nab\n  ^\n");
}

TEST(Render, ClipsALongLineAroundTheCaret) {
  EXPECT_EQ(render_at(std::string(5000, 'a') + "x" + std::string(5000, 'b'), "x"),
            "m.mo:1:5001: error: t [c]\n..." + std::string(100, 'a') + "x" + std::string(59, 'b') +
                "...\n" + std::string(103, ' ') + "^\n");
}

TEST(Render, EscapesControlCharacters) {
  EXPECT_EQ(render_at("\x1b[2J x", "x"), "m.mo:1:6: error: t [c]\n\\x1b[2J x\n        ^\n");
  EXPECT_EQ(render({.code = "c", .text = "a\a\nb"}, Sources()), "error: a\\x07\n  b [c]\n");
}

TEST(Render, JsonIsOneLine) {
  Sources sources;
  const FileId file = sources.add("m.mo", "a\n bc");
  EXPECT_EQ(render_json({.code = "c", .text = "\"\n", .span = at(sources, file, "bc")}, sources),
            R"({"severity":"error","code":"c","message":"\"\n","file":"m.mo","line":2,"column":2,)"
            R"("end_line":2,"end_column":4,"notes":[]})"
            "\n");
}

TEST(Diagnostics, DropsRepeatsAndTellsErrorsFromWarnings) {
  Diagnostics diagnostics;
  diagnostics.warning("c", "t", {1, 0, 1});
  diagnostics.warning("c", "t", {1, 0, 1});
  EXPECT_FALSE(diagnostics.has_errors());
  diagnostics.error("c", "t", {2, 0, 1});
  EXPECT_TRUE(diagnostics.has_errors());
  EXPECT_EQ(diagnostics.all().size(), 2);
}

TEST(ClosestName, FindsSlipsButNotStrangers) {
  const std::vector<std::string> names = {"Resistor", "Capacitor", "R", "phi"};
  EXPECT_EQ(closest_name("Resitsor", names), "Resistor");
  EXPECT_EQ(closest_name("capacitr", names), "Capacitor");
  EXPECT_EQ(closest_name("r", names), "R");
  EXPECT_EQ(closest_name("x", names), "");
  EXPECT_EQ(closest_name("Inductor", names), "");
}

}  // namespace
}  // namespace trimtab::base
