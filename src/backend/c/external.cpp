// Writes the calls of users' external C functions.
#include "backend/c/unit.hpp"

namespace trimtab::backend::c {

HostText write_hosts(const Unit& unit) {
  for (const auto& [id, name] : unit.hosts) {
    const law::HostFunction& host = unit.law.hosts[kernel::index_of(id) - 1];
    base::fail("unsupported", host.function.name + " can only run in the simulator", host.span);
  }
  return {};
}

}  // namespace trimtab::backend::c
