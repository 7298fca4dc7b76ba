// What it takes to run a program: the layout of an instance, and the interface of an engine.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "kernel/program.hpp"

namespace trimtab::kernel {

/// Where the buffers with `Storage::instance` lie in an instance's block. It depends on those
/// buffers alone, so a program has the same layout before and after `optimise`.
struct Layout {
  static constexpr std::size_t alignment = 64;

  /// In bytes, by `BufferId`.
  std::vector<std::size_t> offsets;
  std::size_t bytes = 0;
};

Layout layout_of(const Program& program);

/// Extends `layout` by the buffers with this storage. Engines place their temporaries with it.
void place_buffers(const Program& program, Storage storage, Layout& layout);

/// Answers a program's `HostCall`s.
class Host {
public:
  virtual ~Host() = default;

  /// `buffers` holds the address of each buffer of the call. Returns 0 to go on; any other code
  /// ends the run as a trap does.
  virtual std::int32_t call(HostId host, void* const* buffers) noexcept = 0;
};

/// A program that is ready to run. It is constant, so threads can share it.
class Engine {
public:
  virtual ~Engine() = default;

  /// The size of an instance's block: `Layout::bytes`, then room for the engine's temporaries,
  /// which hold nothing between runs.
  [[nodiscard]] virtual std::size_t memory_bytes() const = 0;

  /// Runs an entry point on a block aligned to `Layout::alignment`, and allocates nothing.
  /// Returns 0, or the code of a trap.
  virtual std::int32_t run(FunctionId entry, std::byte* memory, Host& host) const = 0;
};

/// The reference semantics. Its `run` throws an internal error at an offset out of range.
std::unique_ptr<Engine> make_interpreter(const Program& program);

}  // namespace trimtab::kernel
