trimtab_library(lower PUBLIC trimtab::analysis trimtab::kernel PRIVATE trimtab::math)
trimtab_tests(lower trimtab::lower)
