trimtab_library(c PUBLIC trimtab::law PRIVATE trimtab::externals)
trimtab_tests(backend/c trimtab::deploy kernel_test_support)
