#include "backend/jit/jit.hpp"

#include <llvm/Support/MemoryBuffer.h>

#include <atomic>
#include <future>
#include <thread>
#include <vector>

#include "backend/jit/linker.hpp"
#include "backend/jit/machine.hpp"
#include "backend/jit/split.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::backend::jit {
namespace {

using namespace kernel;

/// Each module costs a millisecond or two of setting up, which has to stay small beside its work.
constexpr std::size_t module_cost = 4000;

Unit make_unit(Program program, const std::string& processor) {
  Layout layout = layout_of(program);
  const std::size_t host_offset = layout.bytes;
  layout.bytes += sizeof(Host*);

  const std::vector<BufferId> shared = split_long_functions(program);
  place_buffers(program, Storage::local, layout);
  for (const BufferId id : shared) {
    program.buffers[index_of(id)].storage = Storage::instance;
  }

  Summaries summaries(program);
  for (const FunctionId id : callees_first(program)) {
    summaries.summarise(program, id);
  }
  return {std::move(program), std::move(summaries), std::move(layout), host_offset,
          Machine(processor, true).lanes()};
}

/// Functions that go through LLVM together. Its effort is set for a whole module.
struct Module {
  bool cold = false;
  std::vector<FunctionId> functions;
};

std::vector<Module> group_into_modules(const Program& program) {
  std::vector<Module> modules;
  for (const bool cold : {false, true}) {
    std::size_t cost = module_cost;
    for (const FunctionId id : callees_first(program)) {
      if (program[id].cold != cold) {
        continue;
      }
      if (cost >= module_cost) {
        modules.push_back({cold});
        cost = 0;
      }
      modules.back().functions.push_back(id);
      cost += cost_of(program[id].body);
    }
  }
  return modules;
}

using Object = std::unique_ptr<llvm::MemoryBuffer>;

/// The objects do not depend on the number of threads.
std::vector<Object> compile_in_parallel(const Unit& unit, const std::string& processor) {
  const std::vector<Module> modules = group_into_modules(unit.program);
  std::vector<Object> objects(modules.size());
  std::atomic<std::size_t> taken = 0;
  const auto work = [&] {
    for (std::size_t next = taken++; next < modules.size(); next = taken++) {
      objects[next] = Machine(processor, modules[next].cold).compile(unit, modules[next].functions);
    }
  };

  const std::size_t threads =
      std::min<std::size_t>(std::thread::hardware_concurrency(), modules.size());
  std::vector<std::future<void>> others;
  while (others.size() + 1 < threads) {
    others.push_back(std::async(work));
  }
  work();
  for (std::future<void>& other : others) {
    other.get();
  }
  return objects;
}

class NativeEngine final : public Engine {
public:
  NativeEngine(const Program& program, const std::string& processor)
      : entries_(program.functions.size()) {
    const Unit unit = make_unit(program, processor);
    bytes_ = unit.layout.bytes;
    host_offset_ = unit.host_offset;

    for (Object& object : compile_in_parallel(unit, processor)) {
      linker_.add(std::move(object));
    }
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
  const Unit unit = make_unit(program, "");
  std::string text;
  for (const Module& module : group_into_modules(unit.program)) {
    text += Machine("", module.cold).print(unit, module.functions);
  }
  return text;
}

bool host_has_fma() {
  return Machine("", true).has_fma();
}

}  // namespace trimtab::backend::jit
