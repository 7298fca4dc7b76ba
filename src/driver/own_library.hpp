// Finds the folder that holds the Trimtab library.
#pragma once

#include <string>

namespace trimtab::driver {

/// `library/` beside the program's own folder, as in a checkout that has been moved; or else that
/// of the sources from which the program was built.
std::string own_library_folder();

}  // namespace trimtab::driver
