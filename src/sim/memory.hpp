// The one block of memory that holds all that changes in a run. A copy is a snapshot.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>

#include "kernel/engine.hpp"

namespace trimtab::sim {

class Memory {
public:
  /// Zeros, with room for an engine's temporaries after the layout's buffers.
  Memory(const kernel::Layout& layout, std::size_t bytes);

  /// Copies the layout's buffers.
  void copy_from(const Memory& other);

  [[nodiscard]] std::byte* data() const { return data_; }

  template <class T>
  [[nodiscard]] T* at(kernel::BufferId buffer) const {
    return reinterpret_cast<T*>(data_ + layout_->offsets[kernel::index_of(buffer)]);
  }

private:
  const kernel::Layout* layout_;
  std::unique_ptr<void, decltype(&std::free)> block_;
  std::byte* data_;
};

}  // namespace trimtab::sim
