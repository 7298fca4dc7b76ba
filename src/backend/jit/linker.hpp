// Loads object files into this process, with LLVM's ORC. Their code lives as long as the linker.
#pragma once

#include <memory>
#include <string>

namespace llvm {
class MemoryBuffer;
}  // namespace llvm

namespace trimtab::backend::jit {

/// Code sees the other objects and a few helpers, and no symbol of any library.
class Linker {
public:
  Linker();
  Linker(const Linker&) = delete;
  Linker& operator=(const Linker&) = delete;
  ~Linker();

  void add(std::unique_ptr<llvm::MemoryBuffer> object);
  void* find(const std::string& symbol);

private:
  struct Session;
  std::unique_ptr<Session> session_;
};

}  // namespace trimtab::backend::jit
