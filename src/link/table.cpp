#include "link/table.hpp"

#include <fmt/core.h>

#include <map>

#include "link/hash.hpp"

namespace trimtab::link {

namespace {

bool is_reached(const law::Law& law, const law::Variable& variable) {
  if (variable.size() == 0 || law.program[variable.buffer].storage != kernel::Storage::instance) {
    return false;
  }
  return variable.role != law::Role::internal ||
         (!variable.auxiliary && (variable.kept || variable.watched));
}

}  // namespace

std::uint32_t key_of(const law::Variable& variable) {
  Hash hash;
  hash.add_text(variable.name);
  hash.add_integer(static_cast<std::int64_t>(variable.type));
  for (const std::int64_t size : variable.shape) {
    hash.add_integer(size);
  }
  for (const law::Format format : variable.formats) {
    hash.add_integer(format.word);
    hash.add_integer(format.fraction_bits);
  }
  return hash.value();
}

std::uint32_t hash_of(const law::Law& law) {
  Hash hash;
  hash.add_text(law.name);
  hash.add_integer(static_cast<std::int64_t>(law.numeric));
  hash.add_integer(static_cast<std::int64_t>(law.form));
  for (const law::Variable& variable : law.variables) {
    hash.add_integer(key_of(variable));
  }
  return hash.value();
}

std::vector<std::size_t> table_of(const law::Law& law) {
  constexpr std::int64_t most_items = 65535;
  std::vector<std::size_t> positions;
  std::map<std::uint32_t, const law::Variable*> by_key;
  std::int64_t items = 0;
  for (std::size_t position = 0; position < law.variables.size(); ++position) {
    const law::Variable& variable = law.variables[position];
    if (!is_reached(law, variable)) {
      continue;
    }
    items += variable.size();
    if (items > most_items) {
      base::fail("limit", fmt::format("the live link reaches at most {} values", most_items),
                 variable.span);
    }
    if (const auto [other, is_new] = by_key.emplace(key_of(variable), &variable); !is_new) {
      base::fail(
          "limit",
          fmt::format("the live link cannot tell {} from {}", variable.name, other->second->name),
          variable.span, "rename one of them");
    }
    positions.push_back(position);
  }
  return positions;
}

std::string print_table(const law::Law& law,
                        const std::function<std::string(const law::Variable&)>& place,
                        const std::function<bool(const law::Variable&)>& is_free) {
  std::string rows;
  std::size_t count = 0;
  for (const std::size_t position : table_of(law)) {
    const law::Variable& variable = law.variables[position];
    const std::string text = place(variable);
    if (text.empty()) {
      continue;
    }
    const std::string share = variable.size() == 1 ? "" : fmt::format(" / {}", variable.size());
    const bool is_writable = variable.role == law::Role::parameter ||
                             (variable.role == law::Role::input && is_free && is_free(variable));
    rows += fmt::format("  {{&{0}, 0x{1:08X}UL, {2}, sizeof {0}{3}, {4}}},\n", text,
                        key_of(variable), variable.size(), share, is_writable ? 1 : 0);
    ++count;
  }

  return fmt::format(
      "#define LINK_HASH 0x{:08X}UL\n"
      "#define LINK_ENTRIES {}\n\n"
      "/* Address, key, elements, bytes of each, and whether the host may set it. */\n"
      "static const trimtab_link_entry link_table[] TRIMTAB_LINK_ROM = {{\n{}}};\n",
      hash_of(law), count, count == 0 ? "  {0, 0, 0, 0, 0}\n" : rows);
}

}  // namespace trimtab::link
