trimtab_library(driver
  PUBLIC trimtab::law trimtab::lower trimtab::data trimtab::modelica
  PRIVATE trimtab::jit trimtab::externals)
trimtab_tests(driver trimtab::driver)

set_source_files_properties(own_library.cpp PROPERTIES
  COMPILE_DEFINITIONS TRIMTAB_SOURCE_LIBRARY="${PROJECT_SOURCE_DIR}/library")
