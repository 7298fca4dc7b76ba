trimtab_library(modelica PUBLIC trimtab::base trimtab::dae)
trimtab_tests(modelica trimtab::modelica trimtab::externals)
