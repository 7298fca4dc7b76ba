#include "backend/jit/code.hpp"

#include <llvm/IR/MDBuilder.h>

#include "base/diagnostic.hpp"

namespace trimtab::backend::jit {
namespace {

using kernel::Op;
using kernel::Type;
namespace intrinsic = llvm::Intrinsic;

llvm::Value* like(llvm::Value* model, std::int64_t number) {
  return llvm::ConstantInt::getSigned(model->getType(), number);
}

/// Each selection is one instruction, and gives its second operand for a tie or a NaN. The two
/// differ only then, and the union of their bits is -0 or a NaN.
llvm::Value* float_min(Code& code, llvm::Value* a, llvm::Value* b) {
  llvm::Type* type = a->getType();
  llvm::Type* bits = type->getWithNewType(code.getIntNTy(type->getScalarSizeInBits()));
  const auto lower = [&](llvm::Value* left, llvm::Value* right) {
    return code.CreateBitCast(code.CreateSelect(code.CreateFCmpOLT(left, right), left, right),
                              bits);
  };
  llvm::Value* first = lower(a, b);
  return code.CreateBitCast(code.CreateOr(first, lower(b, a)), type);
}

llvm::Value* float_max(Code& code, llvm::Value* a, llvm::Value* b) {
  llvm::Value* negated = code.CreateFNeg(a);
  return code.CreateFNeg(float_min(code, negated, code.CreateFNeg(b)));
}

llvm::Value* on_floats(Code& code, Op op, const Values& operands) {
  llvm::Value* a = operands.front();
  llvm::Value* b = operands.back();
  const auto call = [&](intrinsic::ID id) {
    return code.CreateIntrinsic(id, a->getType(), operands);
  };

  // clang-format off
  switch (op) {
    case Op::negate:     return code.CreateFNeg(a);
    case Op::abs:        return call(intrinsic::fabs);
    case Op::add:        return code.CreateFAdd(a, b);
    case Op::subtract:   return code.CreateFSub(a, b);
    case Op::multiply:   return code.CreateFMul(a, b);
    case Op::divide:     return code.CreateFDiv(a, b);
    case Op::min:        return float_min(code, a, b);
    case Op::max:        return float_max(code, a, b);
    case Op::sqrt:       return call(intrinsic::sqrt);
    case Op::fma:        return call(intrinsic::fma);
    case Op::floor:      return call(intrinsic::floor);
    case Op::ceil:       return call(intrinsic::ceil);
    case Op::trunc:      return call(intrinsic::trunc);
    case Op::round:      return call(intrinsic::roundeven);
    case Op::copy_sign:  return call(intrinsic::copysign);
    case Op::less:       return code.CreateFCmpOLT(a, b);
    case Op::less_equal: return code.CreateFCmpOLE(a, b);
    case Op::equal:      return code.CreateFCmpOEQ(a, b);
    case Op::not_equal:  return code.CreateFCmpUNE(a, b);
    default:             base::internal_error("jit: not an operation on floats");
  }
  // clang-format on
}

/// The processor faults on a divisor of 0, and may on -1. For both, the quotient is a * b.
llvm::Value* quotient(Code& code, llvm::Value* a, llvm::Value* b) {
  llvm::Value* faults = code.CreateICmpULE(code.CreateAdd(b, like(b, 1)), like(b, 1));
  llvm::Value* divided = code.CreateSDiv(a, code.CreateSelect(faults, like(b, 1), b));
  return code.CreateSelect(faults, code.CreateMul(a, b), divided);
}

llvm::Value* on_integers(Code& code, Op op, llvm::Value* a, llvm::Value* b) {
  const unsigned width = a->getType()->getScalarSizeInBits();
  const auto count = [&] { return code.CreateAnd(b, like(b, width - 1)); };
  const bool is_signed = width > 1;

  // clang-format off
  switch (op) {
    case Op::negate:      return code.CreateNeg(a);
    case Op::abs:         return code.CreateBinaryIntrinsic(intrinsic::abs, a, code.getFalse());
    case Op::add:         return code.CreateAdd(a, b);
    case Op::subtract:    return code.CreateSub(a, b);
    case Op::multiply:    return code.CreateMul(a, b);
    case Op::divide:      return quotient(code, a, b);
    case Op::remainder:   return code.CreateSub(a, code.CreateMul(quotient(code, a, b), b));
    case Op::min:         return code.CreateBinaryIntrinsic(intrinsic::smin, a, b);
    case Op::max:         return code.CreateBinaryIntrinsic(intrinsic::smax, a, b);
    case Op::shift_left:  return code.CreateShl(a, count());
    case Op::shift_right: return code.CreateAShr(a, count());
    case Op::shift_right_logical: return code.CreateLShr(a, count());
    case Op::bit_not:     return code.CreateNot(a);
    case Op::bit_and:     return code.CreateAnd(a, b);
    case Op::bit_or:      return code.CreateOr(a, b);
    case Op::bit_xor:     return code.CreateXor(a, b);
    case Op::less:        return is_signed ? code.CreateICmpSLT(a, b) : code.CreateICmpULT(a, b);
    case Op::less_equal:  return is_signed ? code.CreateICmpSLE(a, b) : code.CreateICmpULE(a, b);
    case Op::equal:       return code.CreateICmpEQ(a, b);
    case Op::not_equal:   return code.CreateICmpNE(a, b);
    default:              base::internal_error("jit: not an operation on integers");
  }
  // clang-format on
}

llvm::Value* convert(Code& code, llvm::Value* value, llvm::Type* to) {
  llvm::Type* from = value->getType();
  if (to->isIntOrIntVectorTy(1)) {
    return code.compute(Op::not_equal, Type::boolean, {value, llvm::Constant::getNullValue(from)});
  }
  if (from->isFPOrFPVectorTy()) {
    return to->isFPOrFPVectorTy() ? code.CreateFPCast(value, to)
                                  : code.CreateIntrinsic(intrinsic::fptosi_sat, {to, from}, value);
  }

  const bool is_signed = !from->isIntOrIntVectorTy(1);
  if (to->isFPOrFPVectorTy()) {
    return is_signed ? code.CreateSIToFP(value, to) : code.CreateUIToFP(value, to);
  }
  return code.CreateIntCast(value, to, is_signed);
}

}  // namespace

llvm::Type* Code::type(Type type) {
  return type == Type::boolean ? getInt1Ty() : memory_type(type);
}

llvm::Type* Code::memory_type(Type type) {
  if (is_float(type)) {
    return type == Type::f32 ? getFloatTy() : getDoubleTy();
  }
  return getIntNTy(8 * static_cast<unsigned>(size_of(type)));
}

llvm::Value* Code::constant(Type type, kernel::Bits bits) {
  llvm::Type* result = this->type(type);
  return CreateBitCast(getInt(llvm::APInt(64, bits).zextOrTrunc(result->getScalarSizeInBits())),
                       result);
}

llvm::Value* Code::compute(Op op, Type result, const Values& operands) {
  llvm::Value* first = operands.front();
  switch (op) {
    case Op::select:
      return CreateSelect(first, operands[1], operands[2]);
    case Op::convert:
      return convert(*this, first, first->getType()->getWithNewType(type(result)));
    case Op::bit_cast:
      return CreateBitCast(first, first->getType()->getWithNewType(type(result)));
    default:
      return first->getType()->isFPOrFPVectorTy() ? on_floats(*this, op, operands)
                                                  : on_integers(*this, op, first, operands.back());
  }
}

llvm::Value* Code::from_memory(Type type, llvm::Value* value) {
  return type == Type::boolean ? CreateIsNotNull(value) : value;
}

llvm::Value* Code::to_memory(Type type, llvm::Value* value) {
  return type == Type::boolean ? CreateZExt(value, value->getType()->getWithNewBitWidth(8)) : value;
}

llvm::Value* Code::element(Type type, llvm::Value* base, llvm::Value* offset) {
  return offset == i64(0) ? base : CreateGEP(memory_type(type), base, offset);
}

llvm::Value* Code::load(Type type, llvm::Value* address) {
  return from_memory(type, CreateLoad(memory_type(type), address));
}

void Code::store(Type type, llvm::Value* address, llvm::Value* value) {
  CreateStore(to_memory(type, value), address);
}

llvm::Value* Code::slot(llvm::Type* type, std::size_t count) {
  const InsertPointGuard guard(*this);
  llvm::BasicBlock& entry = GetInsertBlock()->getParent()->getEntryBlock();
  SetInsertPoint(&entry, entry.begin());
  return CreateAlloca(count == 1 ? type : llvm::ArrayType::get(type, count));
}

llvm::BasicBlock* Code::new_block() {
  return llvm::BasicBlock::Create(getContext(), "", GetInsertBlock()->getParent());
}

void Code::branch(llvm::Value* condition, llvm::BasicBlock* then, llvm::BasicBlock* otherwise,
                  Odds odds) {
  llvm::MDBuilder metadata(getContext());
  llvm::MDNode* weights = nullptr;
  if (odds != Odds::even) {
    weights = odds == Odds::likely ? metadata.createLikelyBranchWeights()
                                   : metadata.createUnlikelyBranchWeights();
  }
  CreateCondBr(condition, then, otherwise, weights);
}

Values Code::choose(llvm::Value* condition, llvm::function_ref<Values()> then,
                    llvm::function_ref<Values()> otherwise, Odds odds) {
  llvm::BasicBlock* then_block = new_block();
  llvm::BasicBlock* otherwise_block = new_block();
  llvm::BasicBlock* after = new_block();
  branch(condition, then_block, otherwise_block, odds);

  SetInsertPoint(then_block);
  const Arrival first = jump(after, then());
  SetInsertPoint(otherwise_block);
  const Arrival second = jump(after, otherwise());
  return join(after, {first, second});
}

Values Code::count(llvm::Value* begin, llvm::Value* end, std::int64_t step, const Values& initial,
                   llvm::function_ref<Values(llvm::Value*, const Values&)> body) {
  llvm::BasicBlock* top = new_block();
  llvm::BasicBlock* after = new_block();
  const Arrival skipped{GetInsertBlock(), initial};
  branch(CreateICmpSLT(begin, end), top, after);

  Arrival entered = skipped;
  entered.values.push_back(begin);
  const Values phis = join(top, entered);
  llvm::Value* index = phis.back();
  const Values last = body(index, Values(phis.begin(), phis.end() - 1));

  Values next = last;
  next.push_back(CreateNSWAdd(index, i64(step)));
  for (const auto [phi, value] : llvm::zip(phis, next)) {
    llvm::cast<llvm::PHINode>(phi)->addIncoming(value, GetInsertBlock());
  }
  const Arrival finished{GetInsertBlock(), last};
  branch(CreateICmpSLT(next.back(), end), top, after);
  return join(after, {skipped, finished});
}

Code::Arrival Code::jump(llvm::BasicBlock* target, Values values) {
  CreateBr(target);
  return {GetInsertBlock(), std::move(values)};
}

Values Code::join(llvm::BasicBlock* block, llvm::ArrayRef<Arrival> arrivals) {
  block->moveAfter(GetInsertBlock());
  SetInsertPoint(block);

  Values joined;
  for (const auto [position, first] : llvm::enumerate(arrivals.front().values)) {
    llvm::PHINode* phi = CreatePHI(first->getType(), 2);
    for (const Arrival& arrival : arrivals) {
      phi->addIncoming(arrival.values[position], arrival.from);
    }
    joined.push_back(phi);
  }
  return joined;
}

}  // namespace trimtab::backend::jit
