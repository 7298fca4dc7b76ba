trimtab_library(externals PUBLIC trimtab::dae)
trimtab_tests(externals trimtab::externals)
