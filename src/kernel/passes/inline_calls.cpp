#include <algorithm>
#include <map>
#include <utility>

#include "kernel/passes/passes.hpp"
#include "kernel/passes/rewrite.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {
namespace {

/// No heavier than a call of it.
constexpr std::size_t tiny_weight = 12;
constexpr std::size_t small_weight = 40;
/// For all copies of a function together.
constexpr std::size_t budget = 1000;
/// Its loops may fuse with the caller's, which saves far more than a call does.
constexpr std::size_t budget_with_loops = 6000;
constexpr std::int64_t long_loop = 16;

template <class Test>
bool contains(const Block& block, Test test) {
  bool found = false;
  walk(block, [&](const Statement& statement) { found = found || test(statement); });
  return found;
}

bool has_long_loop(const Function& function) {
  const Offsets offsets(function);
  return contains(function.body, [&](const Statement& statement) {
    const auto* loop = as<Loop>(statement);
    return loop != nullptr && offsets.trips(*loop) >= long_loop && !contains(loop->body, is<Break>);
  });
}

class Inliner {
public:
  explicit Inliner(const Subject& subject)
      : subject_(&subject),
        only_calls_(
            subject.function.body.size() <= 2 &&
            std::all_of(subject.function.body.begin(), subject.function.body.end(), is<Call>)) {}

  void run() {
    expand(subject_->function.body);
    results_.apply(subject_->function);
  }

private:
  void expand(Block& block) {
    for (Statement& statement : std::exchange(block, {})) {
      for_each_block(statement, [&](Block& inner) { expand(inner); });
      auto* call = as<Call>(statement);
      if (call != nullptr && is_chosen(call->function)) {
        append(block, copy_callee(*call));
      } else {
        block.push_back(std::move(statement));
      }
    }
  }

  bool is_chosen(FunctionId id) {
    const auto [entry, is_new] = chosen_.try_emplace(id);
    if (is_new) {
      entry->second = is_worth_inlining(id);
    }
    return entry->second;
  }

  [[nodiscard]] bool is_worth_inlining(FunctionId id) const {
    const Function& callee = subject_->program[id];
    if (callee.cold || contains(callee.body, is<Return>)) {
      return false;
    }

    // A pure function of values is of more use whole: equal calls are made once, and a back end can
    // run it in vectors.
    const std::size_t weight = weight_of(callee.body);
    const Effects& effects = subject_->summaries[id];
    if (effects.is_pure() && effects.accesses.empty()) {
      return weight <= tiny_weight;
    }

    const std::size_t calls = subject_->calls[index_of(id)];
    if (only_calls_ && calls > 1) {
      return weight <= small_weight;
    }
    const std::size_t total = weight * calls;
    return weight <= small_weight || total <= budget ||
           (total <= budget_with_loops && has_long_loop(callee));
  }

  Block copy_callee(Call& call) {
    const Function& callee = subject_->program[call.function];
    Function& caller = subject_->function;
    // What the caller may contract, it already has.
    caller.exact = caller.exact || callee.exact;

    Replacements renamed;
    results_.apply(call.arguments);
    renamed.set(callee.parameters, call.arguments);
    Block body = copy_block(callee.body, callee, caller, renamed);

    std::vector<Value> results = callee.results;
    renamed.apply(results);
    results_.set(call.results, results);

    for (std::size_t position = 0; position < call.buffers.size(); ++position) {
      buffers_[callee.buffers[position]] = call.buffers[position];
    }
    walk(body, [&](Statement& statement) {
      for_each_buffer(statement, [&](BufferId& id) { id = in_caller(id); });
    });
    return body;
  }

  /// All copies of a callee in one caller share one copy of its local buffers.
  BufferId in_caller(BufferId id) {
    Program& program = subject_->program;
    if (program[id].storage == Storage::local && !buffers_.contains(id)) {
      buffers_[id] = program.add(program[id]);
    }
    const auto found = buffers_.find(id);
    return found != buffers_.end() ? found->second : id;
  }

  const Subject* subject_;
  /// The caller merely wraps a call or two, so a copy would gain nothing from its place.
  bool only_calls_;
  Replacements results_;
  std::map<FunctionId, bool> chosen_;
  std::map<BufferId, BufferId> buffers_;
};

}  // namespace

std::vector<std::size_t> count_calls(const Program& program) {
  std::vector<std::size_t> calls(program.functions.size());
  for (const FunctionId id : callees_first(program)) {
    walk(program[id].body, [&](const Statement& statement) {
      if (const auto* call = as<Call>(statement); call != nullptr && !program[id].cold) {
        ++calls[index_of(call->function)];
      }
    });
  }
  return calls;
}

void inline_calls(const Subject& subject) {
  Inliner(subject).run();
}

}  // namespace trimtab::kernel::passes
