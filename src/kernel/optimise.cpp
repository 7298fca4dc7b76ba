#include "kernel/optimise.hpp"

#include "kernel/traverse.hpp"

namespace trimtab::kernel {

void optimise(Program& program, const OptimiseOptions& /*options*/) {
  std::vector<bool> reached(program.functions.size());
  for (const FunctionId id : callees_first(program)) {
    reached[index_of(id)] = true;
  }
  for (std::size_t id = 0; id < reached.size(); ++id) {
    if (!reached[id]) {
      program.functions[id] = {.name = program.functions[id].name};
    }
  }
}

}  // namespace trimtab::kernel
