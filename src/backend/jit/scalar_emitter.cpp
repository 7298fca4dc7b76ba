#include "backend/jit/scalar_emitter.hpp"

#include <llvm/IR/Module.h>

#include <utility>

#include "backend/jit/vector_emitter.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::jit {

using namespace kernel;

std::string symbol_of(FunctionId id) {
  return "function." + std::to_string(index_of(id));
}

void emit_function(const Unit& unit, FunctionId id, llvm::Module& module) {
  ScalarEmitter(unit, id, module).run();
}

ScalarEmitter::ScalarEmitter(const Unit& unit, FunctionId id, llvm::Module& module)
    : unit_(&unit),
      id_(id),
      function_(&unit.program[id]),
      analysis_(unit.program, unit.summaries, *function_),
      module_(&module),
      code_(module.getContext()),
      target_(declare(id)),
      values_(function_->values.size()) {}

void ScalarEmitter::run() {
  code_.SetInsertPoint(llvm::BasicBlock::Create(code_.getContext(), "", target_));

  unsigned position = 1;
  for (const Value parameter : function_->parameters) {
    values_[index_of(parameter)] = target_->getArg(position++);
  }
  for (const BufferId buffer : function_->buffers) {
    bases_[buffer] = target_->getArg(position++);
  }

  emit(function_->body);
  return_values(code_.getInt32(0), values(function_->results));
}

bool ScalarEmitter::returns_code(FunctionId id) const {
  return analysis_.program()[id].entry || unit_->summaries[id].traps;
}

llvm::Function* ScalarEmitter::declare(FunctionId id) {
  if (llvm::Function* known = module_->getFunction(symbol_of(id))) {
    return known;
  }

  const Function& function = analysis_.program()[id];
  llvm::SmallVector<llvm::Type*> parameters{code_.getPtrTy()};
  for (const Value parameter : function.parameters) {
    parameters.push_back(code_.type(function.type(parameter)));
  }
  parameters.append(function.buffers.size(), code_.getPtrTy());

  llvm::SmallVector<llvm::Type*> results(returns_code(id) ? 1 : 0, code_.getInt32Ty());
  for (const Value result : function.results) {
    results.push_back(code_.type(function.type(result)));
  }
  llvm::Type* returned = results.empty() ? code_.getVoidTy() : results.front();
  if (results.size() > 1) {
    returned = llvm::StructType::get(code_.getContext(), results);
  }

  auto* declared = llvm::Function::Create(llvm::FunctionType::get(returned, parameters, false),
                                          llvm::Function::ExternalLinkage, symbol_of(id), module_);
  declared->setDSOLocal(true);
  declared->setDoesNotThrow();
  return declared;
}

llvm::Value* ScalarEmitter::in_block(std::size_t offset) {
  return code_.CreateConstInBoundsGEP1_64(code_.getInt8Ty(), target_->getArg(0), offset);
}

llvm::Value* ScalarEmitter::table(BufferId id) {
  const std::string name = "table." + std::to_string(index_of(id));
  if (llvm::GlobalVariable* known = module_->getNamedGlobal(name)) {
    return known;
  }

  // A lane whose result is not wanted may read element 0, even of an empty table.
  std::vector<std::byte> image = memory_image(analysis_.program()[id]);
  image.resize(std::max(image.size(), sizeof(Bits)));
  llvm::Constant* data = llvm::ConstantDataArray::getRaw(
      {reinterpret_cast<const char*>(image.data()), image.size()}, image.size(), code_.getInt8Ty());

  auto* global =
      llvm::cast<llvm::GlobalVariable>(module_->getOrInsertGlobal(name, data->getType()));
  global->setInitializer(data);
  global->setConstant(true);
  global->setLinkage(llvm::GlobalValue::PrivateLinkage);
  global->setAlignment(llvm::Align(Layout::alignment));
  return global;
}

llvm::Value* ScalarEmitter::base(BufferId id) {
  const Buffer& buffer = analysis_.program()[id];
  if (buffer.storage == Storage::constant) {
    return table(id);
  }
  if (const auto known = bases_.find(id); known != bases_.end()) {
    return known->second;
  }
  // From the stack, LLVM can lift a scalar into a register.
  if (buffer.storage == Storage::local && buffer.size == 1 && !function_->cold) {
    return bases_[id] = code_.slot(code_.memory_type(buffer.type));
  }
  return in_block(unit_->layout.offsets[index_of(id)]);
}

void ScalarEmitter::emit(const Block& block) {
  for (const Statement& statement : block) {
    std::visit([&](const auto& kind) { emit(kind); }, statement.kind);
    if (is<Break, Return, Trap>(statement)) {
      code_.SetInsertPoint(code_.new_block());
    }
  }
}

void ScalarEmitter::emit(const Constant& constant) {
  values_[index_of(constant.result)] =
      code_.constant(function_->type(constant.result), constant.bits);
}

void ScalarEmitter::emit(const Compute& compute) {
  values_[index_of(compute.result)] =
      code_.compute(compute.op, function_->type(compute.result), values(compute.operands));
}

void ScalarEmitter::emit(const Load& load) {
  const Type type = function_->type(load.result);
  values_[index_of(load.result)] =
      code_.load(type, code_.element(type, base(load.buffer), value(load.offset)));
}

void ScalarEmitter::emit(const Store& store) {
  const Type type = function_->type(store.value);
  code_.store(type, code_.element(type, base(store.buffer), value(store.offset)),
              value(store.value));
}

bool ScalarEmitter::is_seldom_run(const Block& block) const {
  return llvm::any_of(block, [&](const Statement& statement) {
    const auto* call = as<Call>(statement);
    return is<Trap>(statement) || (call != nullptr && analysis_.program()[call->function].cold);
  });
}

void ScalarEmitter::emit(const If& branch) {
  const auto run = [&](const Block& block, const std::vector<Value>& yields) {
    emit(block);
    return values(yields);
  };

  Code::Odds odds = is_seldom_run(branch.otherwise) ? Code::Odds::likely : Code::Odds::even;
  if (is_seldom_run(branch.then)) {
    odds = Code::Odds::unlikely;
  }
  set(branch.results,
      code_.choose(
          value(branch.condition), [&] { return run(branch.then, branch.then_yields); },
          [&] { return run(branch.otherwise, branch.otherwise_yields); }, odds));
}

void ScalarEmitter::emit(const Loop& loop) {
  Values carried;
  for (const Loop::Carried& one : loop.carried) {
    carried.push_back(value(one.initial));
  }

  const auto plan = function_->cold ? std::nullopt : plan_vectors(analysis_, loop);
  carried = plan ? emit_vector_loop(*this, *plan, loop, carried)
                 : iterate(loop, value(loop.begin), value(loop.end), carried);

  for (const auto [one, last] : llvm::zip(loop.carried, carried)) {
    values_[index_of(one.result)] = last;
  }
}

Values ScalarEmitter::iterate(const Loop& loop, llvm::Value* begin, llvm::Value* end,
                              const Values& initial) {
  llvm::BasicBlock* outer_exit = std::exchange(loop_exit_, nullptr);
  Values last = code_.count(begin, end, 1, initial, [&](llvm::Value* index, Values carried) {
    values_[index_of(loop.index)] = index;
    for (const auto [one, current] : llvm::zip(loop.carried, carried)) {
      values_[index_of(one.current)] = current;
    }
    emit(loop.body);
    for (auto [one, next] : llvm::zip(loop.carried, carried)) {
      next = value(one.next);
    }
    return carried;
  });

  if (llvm::BasicBlock* exit = std::exchange(loop_exit_, outer_exit)) {
    code_.join(exit, code_.jump(exit, {}));
  }
  return last;
}

void ScalarEmitter::emit(const Break& /*unused*/) {
  if (loop_exit_ == nullptr) {
    loop_exit_ = code_.new_block();
  }
  code_.CreateBr(loop_exit_);
}

void ScalarEmitter::emit(const Return& /*unused*/) {
  return_values(code_.getInt32(0), {});
}

void ScalarEmitter::emit(const Trap& trap) {
  return_values(code_.getInt32(static_cast<std::uint32_t>(trap.code)), {});
}

void ScalarEmitter::emit(const Call& call) {
  Values arguments = values(call.arguments);
  for (const BufferId buffer : call.buffers) {
    arguments.push_back(base(buffer));
  }
  set(call.results, this->call(call.function, arguments));
}

Values ScalarEmitter::call(FunctionId id, Values arguments) {
  arguments.insert(arguments.begin(), target_->getArg(0));
  llvm::Value* returned = code_.CreateCall(declare(id), arguments);

  Values results;
  if (const auto* several = llvm::dyn_cast<llvm::StructType>(returned->getType())) {
    for (unsigned position = 0; position < several->getNumElements(); ++position) {
      results.push_back(code_.CreateExtractValue(returned, position));
    }
  } else if (!returned->getType()->isVoidTy()) {
    results.push_back(returned);
  }

  if (unit_->summaries[id].traps) {
    return_unless_zero(results.front());
  }
  return {results.begin() + (returns_code(id) ? 1 : 0), results.end()};
}

void ScalarEmitter::emit(const HostCall& call) {
  llvm::Type* pointer = code_.getPtrTy();
  llvm::Value* addresses = code_.slot(pointer, call.buffers.size());
  for (const auto [position, buffer] : llvm::enumerate(call.buffers)) {
    code_.CreateStore(base(buffer), code_.CreateConstGEP1_64(pointer, addresses, position));
  }

  const llvm::FunctionCallee callee = module_->getOrInsertFunction(
      host_symbol, code_.getInt32Ty(), pointer, code_.getInt32Ty(), pointer);
  llvm::Value* host = code_.CreateLoad(pointer, in_block(unit_->host_offset));
  return_unless_zero(code_.CreateCall(
      callee, {host, code_.getInt32(static_cast<std::uint32_t>(call.host)), addresses}));
}

void ScalarEmitter::return_values(llvm::Value* code, Values results) {
  if (returns_code(id_)) {
    results.insert(results.begin(), code);
  }

  if (target_->getReturnType()->isStructTy()) {
    code_.CreateAggregateRet(results.data(), static_cast<unsigned>(results.size()));
  } else if (results.empty()) {
    code_.CreateRetVoid();
  } else {
    code_.CreateRet(results.front());
  }
}

void ScalarEmitter::return_unless_zero(llvm::Value* code) {
  llvm::BasicBlock* failed = code_.new_block();
  llvm::BasicBlock* passed = code_.new_block();
  code_.branch(code_.CreateIsNotNull(code), failed, passed, Code::Odds::unlikely);

  code_.SetInsertPoint(failed);
  return_values(code, {});
  code_.SetInsertPoint(passed);
}

Values ScalarEmitter::values(const std::vector<Value>& ids) const {
  Values found;
  for (const Value id : ids) {
    found.push_back(value(id));
  }
  return found;
}

void ScalarEmitter::set(const std::vector<Value>& ids, const Values& values) {
  for (const auto [id, value] : llvm::zip(ids, values)) {
    values_[index_of(id)] = value;
  }
}

}  // namespace trimtab::backend::jit
