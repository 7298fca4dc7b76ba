// The JSON library is slow to compile, so it has a file to itself.
#include <nlohmann/json.hpp>

#include "fixed/report.hpp"

namespace trimtab::fixed {

namespace {

using Json = nlohmann::ordered_json;

Json or_null(std::optional<double> number) {
  return number ? Json(*number) : Json();
}

Json json_of(const Entry& entry) {
  Json sources = Json::array();
  for (const Entry::Source& source : entry.sources) {
    sources.push_back({{"name", source.name}, {"bound", source.bound}});
  }
  return {{"name", entry.name},
          {"min", entry.range.low},
          {"max", entry.range.high},
          {"word", entry.format.word},
          {"fraction_bits", entry.format.fraction_bits},
          {"error_bound", or_null(entry.error_bound)},
          {"error_bound_in_range", or_null(entry.bound_in_range)},
          {"observed_error", or_null(entry.observed_error)},
          {"range", entry.range_kind},
          {"role", entry.role},
          {"unit", entry.unit},
          {"sources", sources}};
}

}  // namespace

std::string as_json(const Report& report) {
  Json variables = Json::array();
  for (const Entry& entry : report.entries) {
    variables.push_back(json_of(entry));
  }
  const Json whole{
      {"version", 1},
      {"model", report.model},
      {"numeric", law::numeric_names()[static_cast<std::size_t>(report.numeric)]},
      {"word", law::word_of(report.numeric)},
      {"observed",
       {{"trial", report.trial}, {"steps", report.steps}, {"saturations", report.saturations}}},
      {"variables", variables}};
  return whole.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace trimtab::fixed
