trimtab_library(math PUBLIC trimtab::kernel PRIVATE mpfr)
trimtab_tests(math trimtab::math mpfr)
