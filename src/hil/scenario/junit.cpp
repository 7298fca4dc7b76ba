#include "hil/scenario/junit.hpp"

#include <algorithm>
#include <pugixml.hpp>
#include <sstream>

namespace trimtab::hil {

namespace {

/// XML has no way to write most control characters.
void set(pugi::xml_node node, const char* attribute, std::string text) {
  std::ranges::replace_if(text, [](unsigned char letter) { return letter < ' '; }, ' ');
  node.append_attribute(attribute) = text.c_str();
}

pugi::xml_node add_case(pugi::xml_node suite, const std::string& title, const Report& report) {
  pugi::xml_node test = suite.append_child("testcase");
  set(test, "name", title);
  set(test, "classname", report.model);
  return test;
}

void add_verdict(pugi::xml_node suite, const Verdict& verdict, const Report& report,
                 const base::Sources& sources) {
  pugi::xml_node test = add_case(suite, verdict.title, report);
  set(test, "file", sources.file(verdict.span.file).name);
  test.append_attribute("line") = sources.position(verdict.span).line;
  if (verdict.outcome != Verdict::Outcome::passed) {
    const bool failed = verdict.outcome == Verdict::Outcome::failed;
    set(test.append_child(failed ? "failure" : "error"), "message", verdict.reason);
  }
}

}  // namespace

std::string print_junit(const Report& report, const base::Sources& sources) {
  const auto count = [&](Verdict::Outcome outcome) {
    return std::ranges::count(report.verdicts, outcome, &Verdict::outcome);
  };

  pugi::xml_document document;
  pugi::xml_node suite = document.append_child("testsuites").append_child("testsuite");
  set(suite, "name", report.title);
  suite.append_attribute("tests") = report.verdicts.size() + 1;
  suite.append_attribute("failures") = count(Verdict::Outcome::failed);
  suite.append_attribute("errors") = count(Verdict::Outcome::unfinished) + (report.failure ? 1 : 0);
  set(suite, "time", std::to_string(report.seconds));

  pugi::xml_node run = add_case(suite, "the run reaches its end", report);
  if (report.failure) {
    const pugi::xml_node error = run.append_child("error");
    set(error, "type", report.failure->code);
    set(error, "message", report.failure->text);
  }
  for (const Verdict& verdict : report.verdicts) {
    add_verdict(suite, verdict, report, sources);
  }

  std::ostringstream text;
  document.save(text, "  ");
  return text.str();
}

}  // namespace trimtab::hil
