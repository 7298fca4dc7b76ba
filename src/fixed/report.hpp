// The report of `trimtab fix`, as a table, as JSON and as a page.
#pragma once

#include "fixed/assess.hpp"

namespace trimtab::fixed {

struct Report {
  std::string model;
  law::Numeric numeric = law::Numeric::fixed16;
  std::vector<Entry> entries;
  /// What the observed errors come from, such as "random inputs", and how that run went.
  std::string trial;
  std::int64_t steps = 0;
  std::int64_t saturations = 0;
};

std::string as_table(const Report& report);
std::string as_json(const Report& report);
std::string as_page(const Report& report);

}  // namespace trimtab::fixed
