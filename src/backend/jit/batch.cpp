#include "backend/jit/batch.hpp"

#include <algorithm>
#include <numeric>

namespace trimtab::backend::jit {

using kernel::Op;
using kernel::Type;

unsigned Batch::width_of(unsigned part) const {
  return std::min(width_, size_ - (part * width_));
}

llvm::Value* Batch::address_of(Type type, llvm::Value* first, unsigned part) const {
  return code_->element(type, first, code_->i64(std::int64_t{part} * width_));
}

Lanes Batch::spread(const Lanes& lanes) const {
  if (!is_uniform(lanes)) {
    return lanes;
  }
  Lanes vectors(parts(), code_->CreateVectorSplat(width_of(0), lanes.front()));
  if (width_of(parts() - 1) != width_of(0)) {
    vectors.back() = code_->CreateVectorSplat(width_of(parts() - 1), lanes.front());
  }
  return vectors;
}

Lanes Batch::ramp(llvm::Value* first) const {
  const Lanes steps = from_lanes([&](unsigned position) { return code_->i64(position); });
  return compute(Op::add, Type::i64, {Lanes{first}, steps});
}

Lanes Batch::zeros(Type type) const {
  return spread({code_->constant(type, 0)});
}

llvm::Value* Batch::lane(const Lanes& lanes, unsigned position) const {
  return is_uniform(lanes)
             ? lanes.front()
             : code_->CreateExtractElement(lanes[position / width_], position % width_);
}

Lanes Batch::from_lanes(llvm::function_ref<llvm::Value*(unsigned)> make) const {
  Lanes vectors;
  for (unsigned position = 0; position < size_; ++position) {
    llvm::Value* scalar = make(position);
    if (position % width_ == 0) {
      vectors.push_back(llvm::PoisonValue::get(
          llvm::FixedVectorType::get(scalar->getType(), width_of(position / width_))));
    }
    vectors.back() = code_->CreateInsertElement(vectors.back(), scalar, position % width_);
  }
  return vectors;
}

Lanes Batch::compute(Op op, Type result, llvm::ArrayRef<Lanes> operands) const {
  const bool uniform = llvm::all_of(operands, is_uniform);
  llvm::SmallVector<Values, 4> by_part(uniform ? 1 : parts());
  for (const Lanes& operand : operands) {
    for (auto [part, value] : llvm::zip(by_part, uniform ? operand : spread(operand))) {
      part.push_back(value);
    }
  }

  Lanes results;
  for (const Values& part : by_part) {
    results.push_back(code_->compute(op, result, part));
  }
  return results;
}

llvm::Value* Batch::any(const Lanes& mask) const {
  if (is_uniform(mask)) {
    return mask.front();
  }

  llvm::Value* united = mask.front();
  for (llvm::Value* part : llvm::drop_begin(mask)) {
    if (part->getType() != united->getType()) {
      llvm::SmallVector<int, 16> padded(width_, 0);
      std::iota(padded.begin(), padded.begin() + width_of(parts() - 1), 0);
      part = code_->CreateShuffleVector(part, padded);
    }
    united = code_->CreateOr(united, part);
  }
  return code_->CreateOrReduce(united);
}

Lanes Batch::load(Type type, llvm::Value* address, const Lanes& mask) const {
  const llvm::Align alignment(size_of(type));
  Lanes vectors;
  for (unsigned part = 0; part < parts(); ++part) {
    llvm::Type* vector = llvm::FixedVectorType::get(code_->memory_type(type), width_of(part));
    llvm::Value* from = address_of(type, address, part);
    llvm::Value* loaded = nullptr;
    if (mask.empty()) {
      loaded = code_->CreateAlignedLoad(vector, from, alignment);
    } else {
      loaded = code_->CreateMaskedLoad(vector, from, alignment, mask[part],
                                       llvm::Constant::getNullValue(vector));
    }
    vectors.push_back(code_->from_memory(type, loaded));
  }
  return vectors;
}

void Batch::store(Type type, llvm::Value* address, const Lanes& lanes, const Lanes& mask) const {
  const llvm::Align alignment(size_of(type));
  const Lanes vectors = spread(lanes);
  for (unsigned part = 0; part < parts(); ++part) {
    llvm::Value* stored = code_->to_memory(type, vectors[part]);
    llvm::Value* to = address_of(type, address, part);
    if (mask.empty()) {
      code_->CreateAlignedStore(stored, to, alignment);
    } else {
      code_->CreateMaskedStore(stored, to, alignment, mask[part]);
    }
  }
}

void Batch::scatter(Type type, llvm::Value* base, const Lanes& offsets, const Lanes& lanes,
                    const Lanes& mask) const {
  const Lanes places = spread(offsets);
  const Lanes vectors = spread(lanes);
  for (unsigned part = 0; part < parts(); ++part) {
    llvm::Value* stored = code_->to_memory(type, vectors[part]);
    code_->CreateMaskedScatter(stored, code_->element(type, base, places[part]),
                               llvm::Align(size_of(type)), mask.empty() ? nullptr : mask[part]);
  }
}

}  // namespace trimtab::backend::jit
