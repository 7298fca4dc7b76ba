// The target `c`: portable C, with a Makefile and a program that replays a CSV file through it.
#pragma once

#include <memory>

#include "backend/c/c.hpp"
#include "deploy/target.hpp"

namespace trimtab::deploy {

std::unique_ptr<Target> make_c_target();

/// The law's header and source, and copies of what the user's external functions include. Other
/// targets put them in one folder and compile `Api::name`.c.
std::vector<File> c_files(const law::Law& law, const backend::c::Code& code);

/// The linker's flags for the libraries that those functions name. Empty if there are no such
/// functions.
std::string c_libraries(const backend::c::Code& code);

}  // namespace trimtab::deploy
