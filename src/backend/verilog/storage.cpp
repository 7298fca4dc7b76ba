#include "backend/verilog/storage.hpp"

#include <fmt/core.h>

#include <cmath>

#include "kernel/scalar.hpp"

namespace trimtab::verilog {

using kernel::BufferId;

Interval range_of(kernel::Type type) {
  return type == kernel::Type::boolean
             ? boolean_range
             : Interval::of_signed(8 * static_cast<int>(kernel::size_of(type)));
}

Storage::Storage(const law::Law& law, const kernel::Program& program, const Options& options,
                 Design& design)
    : law_(law), program_(program), options_(options), design_(design) {
  for (std::size_t position = 0; position < law.variables.size(); ++position) {
    variables_[law.variables[position].buffer] = position;
  }
}

const law::Variable* Storage::variable_of(BufferId buffer) const {
  const auto found = variables_.find(buffer);
  return found != variables_.end() ? &law_.variables[found->second] : nullptr;
}

Interval Storage::word_of(BufferId buffer) const {
  const law::Variable* variable = variable_of(buffer);
  const Interval whole = verilog::range_of(program_[buffer].type);
  if (variable == nullptr || variable->formats.empty()) {
    return whole;
  }
  return whole.meet(Interval::of_signed(variable->formats.front().word));
}

Interval Storage::range_of(BufferId buffer, std::int64_t offset) const {
  const law::Variable* variable = variable_of(buffer);
  const Interval word = word_of(buffer);
  if (variable == nullptr || variable->role == law::Role::input || variable->formats.empty() ||
      variable->ranges.empty()) {
    return word;
  }

  const auto raw = [&](double value) {
    return std::clamp(std::ldexp(value, variable->formats[offset].fraction_bits), -0x1p64, 0x1p64);
  };
  const law::Range range = variable->ranges[offset];
  const Interval known = word.meet({static_cast<Wide>(std::floor(raw(range.low))),
                                    static_cast<Wide>(std::ceil(raw(range.high)))});
  const Wide initial = initial_of(buffer, offset);
  return variable->values.empty() ? known : known.join({initial, initial});
}

Wide Storage::initial_of(BufferId buffer, std::int64_t offset) const {
  const law::Variable* variable = variable_of(buffer);
  if (variable == nullptr || variable->values.empty()) {
    return 0;
  }
  return kernel::integer_value(law::encode(law_, *variable, offset, variable->values[offset]));
}

std::string Storage::name_of(BufferId buffer, std::int64_t offset) const {
  if (const law::Variable* variable = variable_of(buffer)) {
    return law::element_name(*variable, offset);
  }
  const kernel::Buffer& declared = program_[buffer];
  return declared.size == 1 ? declared.name : fmt::format("{}[{}]", declared.name, offset + 1);
}

bool Storage::is_memory(BufferId buffer) const {
  return !options_.is_single_cycle() && program_[buffer].size > most_side_by_side &&
         program_[buffer].storage != kernel::Storage::constant;
}

std::size_t Storage::memory_of(BufferId buffer) {
  const auto [found, is_new] = memories_.emplace(buffer, design_.memories.size());
  if (!is_new) {
    return found->second;
  }

  const law::Variable* variable = variable_of(buffer);
  const kernel::Buffer& declared = program_[buffer];
  Memory memory{variable != nullptr ? variable->name : declared.name, range_of(buffer, 0),
                declared.size};
  const bool is_kept = variable != nullptr ? !variable->values.empty()
                                           : declared.storage == kernel::Storage::instance;
  for (std::int64_t offset = 0; offset < declared.size; ++offset) {
    memory.range = memory.range.join(range_of(buffer, offset));
    if (is_kept) {
      memory.initial.push_back(initial_of(buffer, offset));
    }
  }
  if (variable != nullptr) {
    memory.variable = variables_.at(buffer);
    memory.random = random_range(*variable, 0, declared.size);
  }
  design_.memories.push_back(std::move(memory));
  return found->second;
}

std::size_t Storage::table_of(BufferId buffer) {
  const auto [found, is_new] = tables_.emplace(buffer, design_.tables.size());
  if (is_new) {
    Table& table = design_.tables.emplace_back(Table{program_[buffer].name});
    for (const kernel::Bits bits : program_[buffer].data) {
      table.values.push_back(kernel::integer_value(bits));
    }
    table.range = {std::ranges::min(table.values), std::ranges::max(table.values)};
  }
  return found->second;
}

std::size_t Storage::register_of(BufferId buffer, std::int64_t offset) {
  const auto [found, is_new] =
      registers_.emplace(std::pair(buffer, offset), design_.registers.size());
  if (is_new) {
    Register added{name_of(buffer, offset), range_of(buffer, offset), initial_of(buffer, offset)};
    added.range = added.range.join({added.initial, added.initial});
    if (const law::Variable* variable = variable_of(buffer)) {
      added.element = {variables_.at(buffer), offset};
      added.random = random_range(*variable, offset, 1);
    }
    design_.registers.push_back(std::move(added));
  }
  return found->second;
}

/// The middle of what all the elements can hold, as far as a power of two reaches.
std::optional<Interval> Storage::random_range(const law::Variable& variable, std::int64_t first,
                                              std::int64_t count) const {
  if (!options_.seed || !variable.kept || variable.type != dae::Type::real ||
      variable.role == law::Role::parameter) {
    return std::nullopt;
  }

  Interval common = range_of(variable.buffer, first);
  for (std::int64_t offset = first; offset < first + count; ++offset) {
    const Interval range = range_of(variable.buffer, offset);
    common = {std::max(common.low, range.low), std::min(common.high, range.high)};
  }
  if (common.low >= common.high) {
    return std::nullopt;
  }
  const Wide half = power_of_two(std::min(32, bit_count(common.high - common.low + 1) - 1) - 1);
  const Wide middle = (common.low + common.high + 1) >> 1;
  return Interval{middle - half, middle + half - 1};
}

void Storage::map_addresses() {
  std::int64_t next = 0;
  std::vector<BufferId> arrays;
  for (const law::Variable& variable : law_.variables) {
    const bool is_held = variable.role == law::Role::parameter || variable.kept ||
                         (variable.watched && variable.role == law::Role::internal);
    if (is_memory(variable.buffer)) {
      if (is_held || variable.role != law::Role::internal) {
        arrays.push_back(variable.buffer);
      }
      continue;
    }
    for (std::int64_t offset = 0; is_held && offset < variable.size(); ++offset) {
      const std::size_t position = register_of(variable.buffer, offset);
      design_.registers[position].address = next++;
    }
  }

  for (const BufferId buffer : arrays) {
    const std::size_t position = memory_of(buffer);
    const std::int64_t page = std::int64_t{1} << address_bits(program_[buffer].size);
    next = (next + page - 1) / page * page;
    design_.memories[position].address = next;
    next += page;
  }
}

}  // namespace trimtab::verilog
