#include "backend/jit/jit.hpp"

#include <llvm/Support/MemoryBuffer.h>

#include <vector>

#include "backend/jit/linker.hpp"
#include "backend/jit/machine.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::jit {
namespace {

using namespace kernel;

Unit make_unit(const Program& program) {
  Unit unit{&program, Summaries(program), layout_of(program)};
  for (const FunctionId id : callees_first(program)) {
    unit.summaries.summarise(program, id);
  }

  unit.host_offset = unit.layout.bytes;
  unit.layout.bytes += sizeof(Host*);
  place_buffers(program, Storage::local, unit.layout);
  return unit;
}

/// Hot and cold functions go through LLVM apart, since its effort is set for a whole module.
template <class Visit>
void for_each_module(Unit& unit, const std::string& processor, Visit visit) {
  for (const bool cold : {false, true}) {
    std::vector<FunctionId> functions = callees_first(*unit.program);
    std::erase_if(functions, [&](FunctionId id) { return (*unit.program)[id].cold != cold; });
    if (!functions.empty()) {
      const Machine machine(processor, cold);
      unit.lanes = machine.lanes();
      visit(machine, functions);
    }
  }
}

class NativeEngine final : public Engine {
public:
  NativeEngine(const Program& program, const std::string& processor)
      : entries_(program.functions.size()) {
    Unit unit = make_unit(program);
    bytes_ = unit.layout.bytes;
    host_offset_ = unit.host_offset;

    for_each_module(unit, processor, [&](const Machine& machine, const auto& functions) {
      linker_.add(machine.compile(unit, functions));
    });
    for (std::size_t id = 0; id < entries_.size(); ++id) {
      if (program.functions[id].entry) {
        entries_[id] =
            reinterpret_cast<Entry>(linker_.find(symbol_of(static_cast<FunctionId>(id))));
      }
    }
  }

  [[nodiscard]] std::size_t memory_bytes() const override { return bytes_; }

  std::int32_t run(FunctionId entry, std::byte* memory, Host& host) const override {
    // The pointer is taken out again, so that a copy of the block holds none.
    auto* slot = reinterpret_cast<Host**>(memory + host_offset_);
    *slot = &host;
    const std::int32_t code = entries_[index_of(entry)](memory);
    *slot = nullptr;
    return code;
  }

private:
  using Entry = std::int32_t (*)(std::byte* memory);

  Linker linker_;
  std::vector<Entry> entries_;
  std::size_t bytes_ = 0;
  std::size_t host_offset_ = 0;
};

}  // namespace

std::unique_ptr<Engine> compile(const Program& program) {
  return compile(program, "");
}

std::unique_ptr<Engine> compile(const Program& program, const std::string& processor) {
  return std::make_unique<NativeEngine>(program, processor);
}

std::string print_llvm(const Program& program) {
  Unit unit = make_unit(program);
  std::string text;
  for_each_module(unit, "", [&](const Machine& machine, const auto& functions) {
    text += machine.print(unit, functions);
  });
  return text;
}

bool host_has_fma() {
  return Machine("", true).has_fma();
}

}  // namespace trimtab::backend::jit
