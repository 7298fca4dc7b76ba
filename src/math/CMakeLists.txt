trimtab_library(math PUBLIC trimtab::kernel)
trimtab_tests(math trimtab::math mpfr)
