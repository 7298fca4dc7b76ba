#include "fixed/subject.hpp"

#include <map>
#include <set>
#include <utility>

#include "fixed/prepare.hpp"
#include "kernel/offsets.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::fixed {

using kernel::BufferId;
using kernel::FunctionId;
using kernel::Statement;
using kernel::Value;

namespace {

/// Beyond so many elements, an array has one format.
constexpr std::int64_t most_formats = 256;

/// The functions that the analyses run.
std::vector<FunctionId> entries_of(const kernel::Program& program) {
  std::vector<FunctionId> entries = kernel::callees_first(program);
  std::erase_if(entries, [&](FunctionId id) { return !program[id].entry; });
  return entries;
}

std::size_t weigh(const kernel::Block& block, const kernel::Offsets& offsets) {
  std::size_t weight = block.size();
  for (const Statement& statement : block) {
    const auto* loop = kernel::as<kernel::Loop>(statement);
    const std::int64_t trips =
        loop != nullptr ? std::min<std::int64_t>(offsets.trips(*loop).value_or(16), 4096) : 1;
    kernel::for_each_block(
        statement, [&](const kernel::Block& inner) { weight += trips * weigh(inner, offsets); });
  }
  return weight;
}

/// Follows values from loads to stores. A condition or a subscript passes on no range, so it does
/// not count.
class Tracer {
public:
  Tracer(Subject& subject, FunctionId id)
      : subject_(subject), id_(id), offsets_(subject.law.program[id]) {}

  void run() {
    const kernel::Block& body = subject_.law.program[id_].body;
    // The second time round, a loop's values know where they come from.
    follow(body, false);
    stores_.clear();
    follow(body, false);
    for (const auto& [cell, count] : stores_) {
      subject_.cells[cell].is_stored_once = count == 1;
    }
    subject_.weight += weigh(body, offsets_);
  }

private:
  void flow(Value from, Value to) {
    const std::set<std::size_t> sources = sources_[from];
    sources_[to].insert(sources.begin(), sources.end());
  }

  std::size_t cell_at(BufferId buffer, Value offset) {
    return subject_.cell_of(buffer, offsets_.constant(offset).value_or(0));
  }

  void follow(const kernel::Block& block, bool in_loop) {
    for (const Statement& statement : block) {
      kernel::for_each_definition(statement, [&](Value value) { unowned_.push_back(value); });
      kernel::for_each_block(statement, [&](const kernel::Block& inner) {
        follow(inner, in_loop || kernel::is<kernel::Loop>(statement));
      });
      std::visit([&](const auto& kind) { follow(kind, in_loop); }, statement.kind);
    }
  }

  template <class Kind>
  static void follow(const Kind& /*kind*/, bool /*in_loop*/) {}

  void follow(const kernel::Compute& compute, bool /*in_loop*/) {
    const std::size_t first = compute.op == kernel::Op::select ? 1 : 0;
    for (std::size_t at = first; at < compute.operands.size() && !kernel::is_comparison(compute.op);
         ++at) {
      flow(compute.operands[at], compute.result);
    }
  }

  void follow(const kernel::Call& call, bool /*in_loop*/) {
    std::ranges::for_each(call.arguments, [&](Value argument) { flow(argument, call.results[0]); });
  }

  void follow(const kernel::Load& load, bool /*in_loop*/) {
    sources_[load.result] = {cell_at(load.buffer, load.offset)};
  }

  void follow(const kernel::Store& store, bool in_loop) {
    const std::size_t cell = cell_at(store.buffer, store.offset);
    std::vector<std::size_t>& sources = subject_.cells[cell].sources;
    sources.insert(sources.end(), sources_[store.value].begin(), sources_[store.value].end());
    stores_[cell] += in_loop ? 2 : 1;
    for (const Value value : std::exchange(unowned_, {})) {
      subject_.owners[subject_.key_of(id_, value)] = cell;
    }
  }

  void follow(const kernel::If& branch, bool /*in_loop*/) {
    for (std::size_t at = 0; at < branch.results.size(); ++at) {
      flow(branch.then_yields[at], branch.results[at]);
      flow(branch.otherwise_yields[at], branch.results[at]);
    }
  }

  void follow(const kernel::Loop& loop, bool /*in_loop*/) {
    for (const kernel::Loop::Carried& carried : loop.carried) {
      flow(carried.initial, carried.current);
      flow(carried.next, carried.current);
      flow(carried.current, carried.result);
    }
  }

  Subject& subject_;
  FunctionId id_;
  kernel::Offsets offsets_;
  std::map<Value, std::set<std::size_t>> sources_;
  std::map<std::size_t, int> stores_;
  std::vector<Value> unowned_;
};

}  // namespace

Interval Cell::first_values() const {
  Interval range = Interval::empty();
  std::ranges::for_each(values, [&](double value) { range = hull(range, Interval::point(value)); });
  return range;
}

Subject::Subject(const law::Law& original) : law(prepare(original)) {
  for (const kernel::Function& function : law.program.functions) {
    first_keys_.push_back(owners.size());
    owners.resize(owners.size() + function.values.size());
  }
  add_cells();
  for (const FunctionId id : entries_of(law.program)) {
    Tracer(*this, id).run();
  }
  close_sources();
}

std::size_t Subject::cell_of(BufferId buffer, std::int64_t offset) const {
  const std::size_t first = first_cells_[kernel::index_of(buffer)];
  const auto count = static_cast<std::int64_t>(first_cells_[kernel::index_of(buffer) + 1] - first);
  return first + std::clamp<std::int64_t>(offset, 0, count - 1);
}

void Subject::add_cells() {
  std::set<BufferId> used;
  std::set<BufferId> indexed;
  std::set<BufferId> foreign;
  std::ranges::for_each(law.variables,
                        [&](const law::Variable& variable) { used.insert(variable.buffer); });
  for (const FunctionId id : entries_of(law.program)) {
    const kernel::Offsets offsets(law.program[id]);
    kernel::walk(law.program[id].body, [&](const Statement& statement) {
      const auto* load = kernel::as<kernel::Load>(statement);
      const auto* store = kernel::as<kernel::Store>(statement);
      kernel::for_each_buffer(statement, [&](BufferId buffer) {
        used.insert(buffer);
        if (load == nullptr && store == nullptr) {
          foreign.insert(buffer);
        } else if (!offsets.constant(load != nullptr ? load->offset : store->offset)) {
          indexed.insert(buffer);
        }
      });
    });
  }

  for (std::size_t index = 0; index < law.program.buffers.size(); ++index) {
    const auto buffer = static_cast<BufferId>(index);
    const std::int64_t size = law.program[buffer].size;
    const std::int64_t count = indexed.contains(buffer) || size > most_formats ? size : 1;
    first_cells_.push_back(cells.size());
    for (std::int64_t first = 0; used.contains(buffer) && first < size; first += count) {
      add_cell(buffer, first, count);
      cells.back().is_foreign = foreign.contains(buffer);
    }
  }
  first_cells_.push_back(cells.size());
}

void Subject::add_cell(BufferId id, std::int64_t first, std::int64_t count) {
  const kernel::Buffer& buffer = law.program[id];
  Cell cell{.buffer = id,
            .first = first,
            .count = count,
            .name = buffer.name,
            .span = law.span,
            .type = buffer.type};
  for (std::int64_t element = first; element < first + count && !buffer.data.empty(); ++element) {
    const kernel::Bits bits = buffer.data[element];
    cell.values.push_back(cell.is_real() ? kernel::float_value(cell.type, bits)
                                         : static_cast<double>(kernel::integer_value(bits)));
  }

  if (const auto own = std::ranges::find(law.variables, id, &law::Variable::buffer);
      own != law.variables.end()) {
    cell.variable = &*own;
    cell.name = count == 1 ? law::element_name(*own, first) : own->name;
    cell.span = own->span.known() ? own->span : law.span;
    cell.declared = Interval::empty();
    for (std::int64_t element = first; element < first + count; ++element) {
      cell.declared = hull(cell.declared, {own->ranges[element].low, own->ranges[element].high});
      if (!own->values.empty()) {
        cell.values.push_back(own->values[element]);
      }
    }
  }
  if (cell.type == kernel::Type::boolean) {
    cell.declared = {0, 1};
  }
  cells.push_back(std::move(cell));
}

void Subject::close_sources() {
  for (Cell& cell : cells) {
    std::ranges::sort(cell.sources);
    cell.sources.erase(std::ranges::unique(cell.sources).begin(), cell.sources.end());
  }
  for (std::size_t index = 0; index < cells.size(); ++index) {
    std::vector<bool>& upstream = cells[index].upstream;
    upstream.resize(cells.size());
    for (std::vector<std::size_t> waiting{index}; !waiting.empty();) {
      const std::size_t reader = waiting.back();
      waiting.pop_back();
      for (const std::size_t source : cells[reader].sources) {
        if (!upstream[source]) {
          upstream[source] = true;
          waiting.push_back(source);
        }
      }
    }
    cells[index].in_feedback = upstream[index];
  }
}

}  // namespace trimtab::fixed
