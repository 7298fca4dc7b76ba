// Values with one lane for each iteration of a batch, and the instructions that work on them.
#pragma once

#include <cstdint>

#include "backend/jit/code.hpp"

namespace trimtab::backend::jit {

/// One vector for each part of the batch, or a single scalar that stands for all lanes.
using Lanes = Values;

inline bool is_uniform(const Lanes& lanes) {
  return !lanes.front()->getType()->isVectorTy();
}

/// A batch is cut into parts that each fill a register, but for the last. Each operation is written
/// for all parts before the next, so their chains of latency overlap.
class Batch {
public:
  Batch(Code& code, unsigned size, unsigned width) : code_(&code), size_(size), width_(width) {}

  [[nodiscard]] unsigned size() const { return size_; }
  [[nodiscard]] unsigned parts() const { return (size_ + width_ - 1) / width_; }

  /// As vectors, even if it is uniform.
  [[nodiscard]] Lanes spread(const Lanes& lanes) const;
  /// first, first + 1, and so on.
  [[nodiscard]] Lanes ramp(llvm::Value* first) const;
  [[nodiscard]] Lanes zeros(kernel::Type type) const;
  [[nodiscard]] llvm::Value* lane(const Lanes& lanes, unsigned position) const;
  [[nodiscard]] Lanes from_lanes(llvm::function_ref<llvm::Value*(unsigned position)> make) const;

  [[nodiscard]] Lanes compute(kernel::Op op, kernel::Type result,
                              llvm::ArrayRef<Lanes> operands) const;
  /// Whether a Boolean holds in some lane.
  [[nodiscard]] llvm::Value* any(const Lanes& mask) const;

  /// Neighbouring elements. An empty mask stands for all lanes.
  [[nodiscard]] Lanes load(kernel::Type type, llvm::Value* address, const Lanes& mask = {}) const;
  void store(kernel::Type type, llvm::Value* address, const Lanes& lanes,
             const Lanes& mask = {}) const;
  void scatter(kernel::Type type, llvm::Value* base, const Lanes& offsets, const Lanes& lanes,
               const Lanes& mask) const;

private:
  [[nodiscard]] unsigned width_of(unsigned part) const;
  [[nodiscard]] llvm::Value* address_of(kernel::Type type, llvm::Value* first, unsigned part) const;

  Code* code_;
  unsigned size_;
  unsigned width_;
};

}  // namespace trimtab::backend::jit
