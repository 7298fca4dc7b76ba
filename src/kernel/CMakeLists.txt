trimtab_library(kernel PUBLIC trimtab::base)
trimtab_tests(kernel trimtab::kernel)
