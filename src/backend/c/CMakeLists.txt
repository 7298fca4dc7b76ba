trimtab_library(c PUBLIC trimtab::law)
trimtab_tests(backend/c trimtab::c kernel_test_support)
