trimtab_library(data PUBLIC trimtab::base)
trimtab_tests(data trimtab::data)
