#include "kernel/engine.hpp"

namespace trimtab::kernel {
namespace {

constexpr std::size_t large_bytes = 256;
constexpr std::size_t page_bytes = 4096;
/// An odd number of cache lines, so that 64 arrays start on 64 different lines of a page.
constexpr std::size_t stagger_bytes = 11 * Layout::alignment;

std::size_t round_up(std::size_t bytes, std::size_t multiple) {
  return (bytes + multiple - 1) / multiple * multiple;
}

/// Arrays that a loop walks side by side must not agree in the low twelve bits of their addresses:
/// they would share cache sets, and loads from one would wait for stores to another.
std::size_t start_of_large(std::size_t free, std::size_t bytes) {
  const std::size_t aligned = round_up(free, Layout::alignment);
  if (bytes < page_bytes) {
    return aligned;
  }
  return aligned + ((stagger_bytes + page_bytes - round_up(bytes, Layout::alignment) % page_bytes) %
                    page_bytes);
}

}  // namespace

void place_buffers(const Program& program, Storage storage, Layout& layout) {
  layout.offsets.resize(program.buffers.size());

  // Small buffers come first, where they share cache lines.
  for (const bool large : {false, true}) {
    for (std::size_t id = 0; id < program.buffers.size(); ++id) {
      const Buffer& buffer = program.buffers[id];
      const std::size_t bytes = size_of(buffer);
      if (buffer.storage != storage || (bytes >= large_bytes) != large) {
        continue;
      }
      layout.offsets[id] = large ? start_of_large(layout.bytes, bytes)
                                 : round_up(layout.bytes, size_of(buffer.type));
      layout.bytes = layout.offsets[id] + bytes;
    }
  }
  layout.bytes = round_up(layout.bytes, Layout::alignment);
}

Layout layout_of(const Program& program) {
  Layout layout;
  place_buffers(program, Storage::instance, layout);
  return layout;
}

}  // namespace trimtab::kernel
