// What firmware tells the link about its law: the model's hash, and a table of its variables.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "law/law.hpp"

namespace trimtab::link {

/// Stands for the variable's name, type, shape and formats. The host finds variables by it, so the
/// firmware need not hold their names.
std::uint32_t key_of(const law::Variable& variable);

/// Stands for the law's name, arithmetic, code and variables, but not the values of its parameters.
std::uint32_t hash_of(const law::Law& law);

/// The positions in `law.variables` of what the link reaches: inputs, outputs, parameters, and the
/// model's variables that are kept or watched. Throws if they have too many elements.
std::vector<std::size_t> table_of(const law::Law& law);

/// C89 that defines `link_table`, `LINK_ENTRIES` and `LINK_HASH`, for `trimtab_link_init`.
/// `place` gives a variable as C that has a constant address, such as "state.x". For an array that
/// is the whole array. It may give "" to leave out a variable that is no parameter. `is_free`
/// picks the inputs that nothing else writes, which the host may then set as it sets parameters.
std::string print_table(const law::Law& law,
                        const std::function<std::string(const law::Variable&)>& place,
                        const std::function<bool(const law::Variable&)>& is_free = {});

}  // namespace trimtab::link
