trimtab_library(deploy PUBLIC trimtab::sim trimtab::c trimtab::externals)
trimtab_tests(deploy trimtab::deploy)
if(TARGET deploy_tests)
  add_dependencies(deploy_tests trimtab)
endif()

set_source_files_properties(folders.cpp PROPERTIES
  COMPILE_DEFINITIONS TRIMTAB_SOURCE_TARGETS="${PROJECT_SOURCE_DIR}/targets")

# The static library spares each start of the program the loading of it and of libelf.
find_path(SIMAVR_HEADERS sim_avr.h PATH_SUFFIXES simavr REQUIRED)
find_library(SIMAVR_LIBRARY NAMES libsimavr.a simavr REQUIRED)
target_include_directories(trimtab_deploy SYSTEM PRIVATE ${SIMAVR_HEADERS})
target_link_libraries(trimtab_deploy PRIVATE trimtab::link ${SIMAVR_LIBRARY})
target_link_libraries(trimtab_deploy PUBLIC trimtab::verilog PRIVATE trimtab::jit)

trimtab_tests(board trimtab::deploy)
if(TARGET board_tests)
  add_dependencies(board_tests trimtab)
endif()
