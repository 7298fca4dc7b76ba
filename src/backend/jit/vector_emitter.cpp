#include "backend/jit/vector_emitter.hpp"

#include <optional>
#include <unordered_map>
#include <utility>

#include "backend/jit/batch.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::jit {
namespace {

using namespace kernel;

constexpr std::int64_t many_batches = 250;

/// Writes one batch: the loop's own code, or that of a function inlined there.
///
/// Lanes outside the mask compute too, on whatever they hold. That is harmless, since every
/// operation is defined for all operands, and their loads are masked or clamped into range.
class VectorEmitter {
public:
  VectorEmitter(ScalarEmitter& scalar, const VectorPlan& plan, const Batch& batch,
                const Function& function)
      : scalar_(&scalar),
        code_(&scalar.code()),
        plan_(&plan),
        batch_(&batch),
        function_(&function) {}

  /// The iterations from `first`. Takes and returns what the loop carries.
  Values run(const Loop& loop, llvm::Value* first, const Values& carried) {
    loop_ = &loop;
    first_ = first;
    values_[loop.index] = batch_->ramp(first);
    emit(loop.body);

    Values next = carried;
    for (unsigned lane = 0; lane < batch_->size() && !next.empty(); ++lane) {
      next = carry_through(lane, next);
    }
    if (restart_ == nullptr) {
      return next;
    }

    llvm::BasicBlock* after = code_->new_block();
    const Code::Arrival in_vectors = code_->jump(after, next);
    code_->SetInsertPoint(restart_);
    llvm::Value* end = code_->CreateAdd(first, code_->i64(batch_->size()));
    const Code::Arrival in_scalars =
        code_->jump(after, scalar_->iterate(loop, first, end, carried));
    return code_->join(after, {in_vectors, in_scalars});
  }

private:
  /// Neighbouring lanes are `step` elements apart.
  struct Stride {
    llvm::Value* first;
    std::int64_t step;
  };

  [[nodiscard]] bool is_inlined() const { return loop_ == nullptr; }

  void emit(const Block& block) {
    for (const Statement& statement : block) {
      std::visit([&](const auto& kind) { emit(kind); }, statement.kind);
    }
  }

  /// The plan leaves no other statement that does anything.
  template <class Kind>
  static void emit(const Kind& /*unused*/) {}

  void emit(const Constant& constant) {
    values_[constant.result] = {code_->constant(function_->type(constant.result), constant.bits)};
  }

  void emit(const Compute& compute) {
    if (is_inlined() || !plan_->serial.contains(compute.result)) {
      values_[compute.result] =
          batch_->compute(compute.op, function_->type(compute.result), lanes(compute.operands));
    }
  }

  Values carry_through(unsigned lane, Values carried) {
    std::unordered_map<Value, llvm::Value*> serial;
    const auto scalar = [&](Value value) {
      return plan_->serial.contains(value) ? serial.at(value) : batch_->lane(lanes(value), lane);
    };

    for (const auto [one, current] : llvm::zip(loop_->carried, carried)) {
      serial[one.current] = current;
    }
    for (const Statement& statement : loop_->body) {
      const auto* compute = as<Compute>(statement);
      if (compute != nullptr && plan_->serial.contains(compute->result)) {
        const Values operands(llvm::map_range(compute->operands, scalar));
        serial[compute->result] =
            code_->compute(compute->op, function_->type(compute->result), operands);
      }
    }
    for (auto [one, next] : llvm::zip(loop_->carried, carried)) {
      next = scalar(one.next);
    }
    return carried;
  }

  std::optional<Stride> stride_of(Value offset) {
    if (is_inlined()) {
      return std::nullopt;
    }

    const Affine form = scalar_->analysis().offsets().form(offset);
    llvm::Value* first = code_->i64(0);
    for (const Affine::Term& term : form.terms) {
      const Lanes value = term.value == loop_->index ? Lanes{first_} : lanes(term.value);
      if (!is_uniform(value)) {
        return std::nullopt;
      }
      first = code_->CreateAdd(first, code_->CreateMul(value.front(), code_->i64(term.factor)));
    }
    return Stride{code_->CreateAdd(first, code_->i64(form.constant)), form.factor_of(loop_->index)};
  }

  llvm::Value* offset_in_lane(const Stride& stride, unsigned lane) {
    return code_->CreateAdd(stride.first, code_->i64(stride.step * lane));
  }

  void emit(const Load& load) {
    const Type type = function_->type(load.result);
    const Lanes offsets = lanes(load.offset);
    const std::optional<Stride> stride = stride_of(load.offset);
    const bool safe = !is_inlined() && scalar_->analysis().is_in_range(load.buffer, load.offset);
    llvm::Value* base = scalar_->base(load.buffer);

    if (stride && stride->step == 1) {
      values_[load.result] =
          batch_->load(type, code_->element(type, base, stride->first), safe ? Lanes{} : mask_);
      return;
    }

    const std::int64_t size = scalar_->analysis().program()[load.buffer].size;
    const auto load_lane = [&](unsigned lane) {
      llvm::Value* offset = stride ? offset_in_lane(*stride, lane) : batch_->lane(offsets, lane);
      if (!safe && (is_inlined() || !mask_.empty())) {
        offset = code_->CreateBinaryIntrinsic(llvm::Intrinsic::umin, offset,
                                              code_->i64(std::max<std::int64_t>(size - 1, 0)));
      }
      return code_->load(type, code_->element(type, base, offset));
    };
    values_[load.result] =
        is_uniform(offsets) ? Lanes{load_lane(0)} : batch_->from_lanes(load_lane);
  }

  void emit(const Store& store) {
    const Type type = function_->type(store.value);
    const std::optional<Stride> stride = stride_of(store.offset);
    const Lanes stored = lanes(store.value);
    llvm::Value* base = scalar_->base(store.buffer);

    if (stride && stride->step == 1) {
      batch_->store(type, code_->element(type, base, stride->first), stored, mask_);
    } else if (stride && mask_.empty()) {
      for (unsigned lane = 0; lane < batch_->size(); ++lane) {
        llvm::Value* address = code_->element(type, base, offset_in_lane(*stride, lane));
        code_->store(type, address, batch_->lane(stored, lane));
      }
    } else {
      batch_->scatter(type, base, lanes(store.offset), stored, mask_);
    }
  }

  void emit(const If& branch) {
    const Lanes holds = lanes(branch.condition);
    const Lanes fails = batch_->compute(Op::bit_not, Type::boolean, {holds});
    const auto then = [&] { return run_block(branch.then, branch.then_yields); };
    const auto otherwise = [&] { return run_block(branch.otherwise, branch.otherwise_yields); };

    if (plan_->rare.contains(&branch.then)) {
      leave_to_scalar_code(holds);
      set(branch.results, otherwise());
    } else if (plan_->rare.contains(&branch.otherwise)) {
      leave_to_scalar_code(fails);
      set(branch.results, then());
    } else if (is_uniform(holds)) {
      set(branch.results, code_->choose(holds.front(), then, otherwise));
    } else {
      const Values first = run_masked(holds, branch.then, branch.then_yields);
      Values results = run_masked(fails, branch.otherwise, branch.otherwise_yields);
      for (auto [position, result] : llvm::enumerate(results)) {
        result = code_->CreateSelect(holds[position % holds.size()], first[position], result);
      }
      set(branch.results, results);
    }
  }

  Values run_block(const Block& block, const std::vector<Value>& yields) {
    emit(block);
    return flatten(yields);
  }

  Values run_masked(const Lanes& condition, const Block& block, const std::vector<Value>& yields) {
    if (is_cheap(block)) {
      return run_block(block, yields);
    }

    const Lanes outer = std::exchange(mask_, within_mask(condition));
    const auto skip = [&] {
      Values zeros;
      for (const Value yield : yields) {
        zeros.append(batch_->zeros(function_->type(yield)));
      }
      return zeros;
    };
    Values results =
        code_->choose(batch_->any(mask_), [&] { return run_block(block, yields); }, skip);
    mask_ = outer;
    return results;
  }

  [[nodiscard]] Lanes within_mask(const Lanes& condition) const {
    return mask_.empty() ? batch_->spread(condition)
                         : batch_->compute(Op::bit_and, Type::boolean, {mask_, condition});
  }

  void leave_to_scalar_code(const Lanes& condition) {
    const Lanes leaving = within_mask(condition);
    if (is_inlined()) {
      for (const auto [slot, part] : llvm::zip(left_, leaving)) {
        code_->CreateStore(code_->CreateOr(code_->CreateLoad(part->getType(), slot), part), slot);
      }
      return;
    }

    if (restart_ == nullptr) {
      restart_ = code_->new_block();
    }
    llvm::BasicBlock* onward = code_->new_block();
    code_->branch(batch_->any(leaving), restart_, onward, Code::Odds::unlikely);
    code_->SetInsertPoint(onward);
  }

  void emit(const Loop& loop) {
    const auto all = [&](Value Loop::Carried::* role) {
      std::vector<Value> ids;
      ids.reserve(loop.carried.size());
      for (const Loop::Carried& carried : loop.carried) {
        ids.push_back(carried.*role);
      }
      return ids;
    };
    const auto body = [&](llvm::Value* index, const Values& current) {
      values_[loop.index] = {index};
      set(all(&Loop::Carried::current), current);
      return run_block(loop.body, all(&Loop::Carried::next));
    };

    const Values initial = flatten(all(&Loop::Carried::initial));
    set(all(&Loop::Carried::result),
        code_->count(lanes(loop.begin).front(), lanes(loop.end).front(), 1, initial, body));
  }

  void emit(const Call& call) {
    if (!plan_->inlined.contains(&call)) {
      for (const Value result : call.results) {
        values_[result] = batch_->zeros(function_->type(result));
      }
      set(call.results, call_by_lane(call, within_mask({code_->getTrue()})));
    } else if (is_inlined()) {
      set(call.results, inline_call(call, left_));
    } else {
      inline_or_call(call);
    }
  }

  Values inline_call(const Call& call, const Values& left) {
    const Function& callee = scalar_->analysis().program()[call.function];
    VectorEmitter inner(*scalar_, *plan_, *batch_, callee);
    inner.mask_ = mask_;
    inner.left_ = left;
    inner.set(callee.parameters, flatten(call.arguments));
    return inner.run_block(callee.body, callee.results);
  }

  void inline_or_call(const Call& call) {
    Lanes left = batch_->zeros(Type::boolean);
    Values slots;
    for (llvm::Value* none : left) {
      slots.push_back(code_->slot(none->getType()));
      code_->CreateStore(none, slots.back());
    }

    const Values inlined = inline_call(call, slots);
    set(call.results, inlined);
    for (auto [part, slot] : llvm::zip(left, slots)) {
      part = code_->CreateLoad(part->getType(), slot);
    }
    set(call.results, code_->choose(
                          batch_->any(left), [&] { return call_by_lane(call, left); },
                          [&] { return Values(inlined); }, Code::Odds::unlikely));
  }

  /// Returns the call's results as they stand, but for the lanes of `mask`.
  Values call_by_lane(const Call& call, const Lanes& mask) {
    const auto spill = [&](Type type, const Lanes& lanes) {
      llvm::Value* array = code_->slot(code_->memory_type(type), batch_->size());
      batch_->store(type, array, lanes);
      return array;
    };
    const auto spill_value = [&](Value id) { return spill(function_->type(id), lanes(id)); };
    const Values inputs(llvm::map_range(call.arguments, spill_value));
    const Values outputs(llvm::map_range(call.results, spill_value));
    // Packing the mask into bytes would be slow to compile.
    llvm::Value* wanted = spill(Type::i64, batch_->compute(Op::convert, Type::i64, {mask}));

    const auto call_if_wanted = [&](llvm::Value* lane, const Values& /*none*/) {
      llvm::Value* flag = code_->load(Type::i64, code_->element(Type::i64, wanted, lane));
      return code_->choose(
          code_->CreateIsNotNull(flag), [&] { return call_for_lane(call, inputs, outputs, lane); },
          [] { return Values{}; });
    };
    code_->count(code_->i64(0), code_->i64(batch_->size()), 1, {}, call_if_wanted);

    Values results;
    for (const auto [id, array] : llvm::zip(call.results, outputs)) {
      results.append(batch_->load(function_->type(id), array));
    }
    return results;
  }

  Values call_for_lane(const Call& call, const Values& inputs, const Values& outputs,
                       llvm::Value* lane) {
    Values arguments;
    for (const auto [id, array] : llvm::zip(call.arguments, inputs)) {
      const Type type = function_->type(id);
      arguments.push_back(code_->load(type, code_->element(type, array, lane)));
    }

    const Values results = scalar_->call(call.function, arguments);
    for (const auto [id, array, result] : llvm::zip(call.results, outputs, results)) {
      const Type type = function_->type(id);
      code_->store(type, code_->element(type, array, lane), result);
    }
    return {};
  }

  [[nodiscard]] Lanes lanes(Value id) const {
    const auto found = values_.find(id);
    return found != values_.end() ? found->second : Lanes{scalar_->value(id)};
  }

  [[nodiscard]] llvm::SmallVector<Lanes, 3> lanes(const std::vector<Value>& ids) const {
    return llvm::to_vector<3>(llvm::map_range(ids, [&](Value id) { return lanes(id); }));
  }

  /// The parts of several values in one list, which `set` takes apart again.
  [[nodiscard]] Values flatten(const std::vector<Value>& ids) const {
    Values parts;
    for (const Value id : ids) {
      parts.append(batch_->spread(lanes(id)));
    }
    return parts;
  }

  void set(const std::vector<Value>& ids, llvm::ArrayRef<llvm::Value*> parts) {
    for (const auto [position, id] : llvm::enumerate(ids)) {
      values_[id] = Lanes(parts.slice(position * batch_->parts(), batch_->parts()));
    }
  }

  ScalarEmitter* scalar_;
  Code* code_;
  const VectorPlan* plan_;
  const Batch* batch_;
  const Function* function_;
  std::unordered_map<Value, Lanes> values_;
  /// The lanes that run the present block. Empty if all do.
  Lanes mask_;

  /// In the loop's own code: the loop, lane 0's index, and where the batch starts again.
  const Loop* loop_ = nullptr;
  llvm::Value* first_ = nullptr;
  llvm::BasicBlock* restart_ = nullptr;
  /// In an inlined function: slots for the mask of lanes that have taken a rare branch.
  Values left_;
};

}  // namespace

Values emit_vector_loop(ScalarEmitter& scalar, const VectorPlan& plan, const Loop& loop,
                        const Values& initial) {
  Code& code = scalar.code();
  const unsigned width = scalar.unit().lanes;
  const unsigned size = width * plan.interleave;
  const auto run_batch = [&](unsigned lanes, llvm::Value* first, const Values& carried) {
    const Batch batch(code, lanes, width);
    return VectorEmitter(scalar, plan, batch, scalar.analysis().function())
        .run(loop, first, carried);
  };

  // Otherwise vectors that are spilled would lie across cache lines.
  code.GetInsertBlock()->getParent()->addFnAttr(llvm::Attribute::getWithStackAlignment(
      code.getContext(), llvm::Align(width * sizeof(double))));

  llvm::Value* begin = scalar.value(loop.begin);
  llvm::Value* end = scalar.value(loop.end);
  end = code.CreateSelect(code.CreateICmpSLT(begin, end), end, begin);
  llvm::Value* rest =
      code.CreateSub(end, code.CreateURem(code.CreateSub(end, begin), code.i64(size)));

  const std::optional<std::int64_t> trips = scalar.analysis().offsets().trips(loop);
  Values carried = initial;
  if (trips.value_or(size) >= size) {
    carried = code.count(
        begin, rest, size, initial,
        [&](llvm::Value* first, const Values& current) { return run_batch(size, first, current); });
  }

  // A rest of known length is one more batch, cut to fit, unless it is too small a share to matter.
  if (!trips || *trips % size == 1 || *trips / size > many_batches) {
    return scalar.iterate(loop, rest, end, carried);
  }
  const auto left = static_cast<unsigned>(*trips % size);
  return left == 0 ? carried : run_batch(left, rest, carried);
}

}  // namespace trimtab::backend::jit
