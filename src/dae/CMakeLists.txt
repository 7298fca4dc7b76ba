trimtab_library(dae PUBLIC trimtab::base)
trimtab_tests(dae trimtab::dae)
