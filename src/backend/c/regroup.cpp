// The optimiser's conditional evaluation joins selectors and sees through arrays, but it knows only
// values. So each equation's result passes through a call of a marker, which the passes move and
// copy like any other, and which then turns back into the equation's note and variable.
#include <set>
#include <utility>

#include "backend/c/prepare.hpp"
#include "kernel/builder.hpp"
#include "kernel/passes/branches.hpp"
#include "kernel/passes/passes.hpp"
#include "kernel/passes/rewrite.hpp"

namespace trimtab::backend::c {

using namespace kernel;

namespace {

/// As if each branch were taken half of the time.
double usual_cost(const Block& block) {
  double cost = 0;
  for (const Statement& statement : block) {
    if (const auto* branch = as<If>(statement)) {
      cost += (usual_cost(branch->then) + usual_cost(branch->otherwise)) / 2;
    } else if (!is<Load, Store>(statement)) {
      cost += static_cast<double>(passes::cost_of(statement));
    }
  }
  return cost;
}

class Regrouper {
public:
  Regrouper(const law::Law& law, Prepared& prepared, FunctionId id)
      : prepared_(prepared),
        marked_(prepared.program),
        function_(marked_[id]),
        offsets_(function_) {
    for (const law::Variable& variable : law.variables) {
      variables_[variable.buffer] = &variable;
    }
  }

  Function regrouped() && {
    mark(function_.body);
    evaluate();
    unmark(function_.body);
    return std::move(function_);
  }

private:
  struct Marker {
    std::string note;
    /// Of a local variable.
    std::optional<Origin> origin;
  };

  void mark(Block& block) {
    for (Statement& statement : std::exchange(block, {})) {
      if (const auto* note = as<Note>(statement)) {
        note_ = note->text;
        continue;
      }
      for_each_block(statement, [&](Block& inner) { mark(inner); });
      if (is<Load, Constant>(statement)) {
        for_each_result(statement, [&](Value result) { copies_.insert(result); });
      } else if (auto* store = as<Store>(statement)) {
        mark(*store, block);
      }
      block.push_back(std::move(statement));
    }
  }

  /// A mere copy gets no marker, so that the conditions on both of its names are seen to be one.
  void mark(Store& store, Block& block) {
    const auto variable = variables_.find(store.buffer);
    const bool is_local = marked_[store.buffer].storage == Storage::local;
    if (variable == variables_.end()) {
      return;
    }
    Marker marker{std::exchange(note_, {})};
    if (is_local && copies_.contains(store.value)) {
      return;
    }
    if (const auto element = offsets_.constant(store.offset); is_local && element) {
      marker.origin = {variable->second, *element};
    }

    const Type type = function_.type(store.value);
    Builder identity(marked_, "marker");
    const FunctionId id = identity.finish({identity.parameter(type)});
    markers_[id] = std::move(marker);
    const Value result = function_.add(type);
    block.push_back({Call{id, {std::exchange(store.value, result)}, {}, {result}}});
  }

  void evaluate() {
    const std::vector<std::size_t> calls;
    Summaries summaries(marked_);
    for (const FunctionId id : callees_first(marked_)) {
      summaries.summarise(marked_, id);
    }

    const passes::Subject subject{marked_, function_, summaries, calls};
    passes::promote_locals(subject);
    passes::simplify(subject);
    passes::forward_stores(subject);
    passes::simplify(subject);
    passes::remove_dead_stores(subject);
    passes::remove_dead_code(subject);
    passes::evaluate_conditionally(subject);
  }

  void unmark(Block& block) {
    for (Statement& statement : std::exchange(block, {})) {
      const auto* call = as<Call>(statement);
      if (call != nullptr && markers_.contains(call->function)) {
        unmark(*call, block);
      } else {
        for_each_block(statement, [&](Block& inner) { unmark(inner); });
        block.push_back(std::move(statement));
      }
    }
    if (&block == &function_.body) {
      replacements_.apply(function_);
    }
  }

  void unmark(const Call& call, Block& block) {
    const Marker& marker = markers_[call.function];
    if (!marker.note.empty()) {
      block.push_back({Note{marker.note}});
    }
    if (!marker.origin) {
      replacements_.set(call.results[0], replacements_[call.arguments[0]]);
      return;
    }

    const BufferId variable =
        prepared_.program.add({law::element_name(*marker.origin->variable, marker.origin->element),
                               function_.type(call.results[0]), 1, Storage::local});
    prepared_.origins[variable] = *marker.origin;
    const Value first = passes::append_constant(function_, block, Type::i64, 0);
    block.push_back({Store{variable, first, call.arguments[0]}});
    block.push_back({Load{call.results[0], variable, first}});
  }

  Prepared& prepared_;
  Program marked_;
  Function function_;
  Offsets offsets_;
  std::map<BufferId, const law::Variable*> variables_;
  std::map<FunctionId, Marker> markers_;
  std::set<Value> copies_;
  std::string note_;
  passes::Replacements replacements_;
};

}  // namespace

void regroup_equations(const law::Law& law, Prepared& prepared, FunctionId id) {
  constexpr double least_cost = 100;
  constexpr double most_left = 0.6;
  Function& function = prepared.program.functions[index_of(id)];
  const double cost = usual_cost(function.body);
  if (cost < least_cost || !function.parameters.empty()) {
    return;
  }
  Function regrouped = Regrouper(law, prepared, id).regrouped();
  if (usual_cost(regrouped.body) < most_left * cost) {
    function = std::move(regrouped);
  }
}

}  // namespace trimtab::backend::c
