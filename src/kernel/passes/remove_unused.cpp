#include <utility>

#include "kernel/passes/passes.hpp"
#include "kernel/traverse.hpp"

namespace trimtab::kernel::passes {

void remove_unused(Program& program) {
  std::vector<Function> functions(program.functions.size());
  std::vector<bool> named(program.buffers.size());
  for (std::size_t id = 0; id < functions.size(); ++id) {
    functions[id].name = program.functions[id].name;
  }

  for (const FunctionId id : callees_first(program)) {
    walk(program[id].body, [&](const Statement& statement) {
      for_each_buffer(statement, [&](BufferId buffer) { named[index_of(buffer)] = true; });
    });
    functions[index_of(id)] = std::move(program.functions[index_of(id)]);
  }
  program.functions = std::move(functions);

  for (std::size_t id = 0; id < named.size(); ++id) {
    if (!named[id] && program.buffers[id].storage == Storage::local) {
      program.buffers[id].size = 0;
    }
  }
}

}  // namespace trimtab::kernel::passes
