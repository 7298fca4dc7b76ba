trimtab_library(lower PUBLIC trimtab::analysis trimtab::law PRIVATE trimtab::math)
trimtab_tests(lower trimtab::lower)
