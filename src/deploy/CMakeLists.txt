trimtab_library(deploy PUBLIC trimtab::sim trimtab::c)
trimtab_tests(deploy trimtab::deploy)
if(TARGET deploy_tests)
  add_dependencies(deploy_tests trimtab)
endif()

set_source_files_properties(folders.cpp PROPERTIES
  COMPILE_DEFINITIONS TRIMTAB_SOURCE_TARGETS="${PROJECT_SOURCE_DIR}/targets")
