#include "sim/memory.hpp"

#include <cstring>

namespace trimtab::sim {

// calloc leaves the pages that are never touched unmapped.
Memory::Memory(const kernel::Layout& layout, std::size_t bytes)
    : layout_(&layout), block_(std::calloc(bytes + kernel::Layout::alignment, 1), &std::free) {
  void* first = block_.get();
  if (first == nullptr) {
    throw std::bad_alloc();
  }
  std::size_t room = bytes + kernel::Layout::alignment;
  data_ = static_cast<std::byte*>(std::align(kernel::Layout::alignment, bytes, first, room));
}

void Memory::copy_from(const Memory& other) {
  std::memcpy(data_, other.data_, layout_->bytes);
}

}  // namespace trimtab::sim
