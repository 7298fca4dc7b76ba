trimtab_library(analysis PUBLIC trimtab::dae)
trimtab_tests(analysis trimtab::analysis rapidcheck)
