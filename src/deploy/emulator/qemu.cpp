#include "deploy/emulator/qemu.hpp"

#include "base/process.hpp"

namespace trimtab::deploy {

std::string require_qemu() {
  return base::require_tool("qemu-system-arm", "qemu-system-arm");
}

std::vector<std::string> qemu_command(const Board& board, const std::string& firmware) {
  return {require_qemu(), "-machine", board.emulator.machine,
          "-nodefaults",  "-display", "none",
          "-no-reboot",   "-kernel",  firmware};
}

}  // namespace trimtab::deploy
