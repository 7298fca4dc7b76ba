trimtab_library(driver
  PUBLIC trimtab::lower trimtab::data trimtab::modelica
  PRIVATE trimtab::backend trimtab::externals)
trimtab_tests(driver trimtab::driver)
