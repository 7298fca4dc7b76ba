// Diagnostics as JSON for editors.
#include <nlohmann/json.hpp>

#include "base/diagnostic.hpp"
#include "base/sources.hpp"

namespace trimtab::base {
namespace {

using Json = nlohmann::ordered_json;

void add_place(Json& object, Span span, const Sources& sources) {
  if (!span.known()) {
    return;
  }
  const Position begin = sources.position(span);
  const Position end = sources.position({span.file, span.end, span.end});
  object["file"] = sources.file(span.file).name;
  object["line"] = begin.line;
  object["column"] = begin.column;
  object["end_line"] = end.line;
  object["end_column"] = end.column;
}

}  // namespace

std::string render_json(const Diagnostic& diagnostic, const Sources& sources) {
  Json object;
  object["severity"] = diagnostic.severity == Severity::error ? "error" : "warning";
  object["code"] = diagnostic.code;
  object["message"] = diagnostic.text;
  add_place(object, diagnostic.span, sources);

  object["notes"] = Json::array();
  for (const Note& note : diagnostic.notes) {
    Json entry;
    entry["message"] = note.text;
    add_place(entry, note.span, sources);
    object["notes"].push_back(std::move(entry));
  }
  if (!diagnostic.help.empty()) {
    object["help"] = diagnostic.help;
  }
  return object.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n';
}

}  // namespace trimtab::base
