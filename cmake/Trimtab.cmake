# Compiler settings, and the two functions with which each folder declares itself.

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER
      ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${CCACHE})
endif()

find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()

# Contraction would make the interpreter and constant folding depend on the C++ compiler.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off)

# trimtab_library(NAME [PUBLIC dependency...] [PRIVATE dependency...]) builds every source below
# the current folder into trimtab::NAME.
function(trimtab_library name)
  cmake_parse_arguments(ARG "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(trimtab_${name} STATIC ${sources})
  add_library(trimtab::${name} ALIAS trimtab_${name})
  target_include_directories(trimtab_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(trimtab_${name} PUBLIC fmt::fmt ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
endfunction()

# trimtab_tests(FOLDER dependency...) builds tests/FOLDER into the program NAME_tests, where NAME is
# the last part of the folder.
function(trimtab_tests folder)
  get_filename_component(name ${folder} NAME)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${folder}/*.cpp)
  if(NOT TRIMTAB_TESTS OR NOT sources)
    return()
  endif()
  add_executable(${name}_tests ${sources})
  set_target_properties(${name}_tests PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  target_include_directories(${name}_tests PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_compile_definitions(${name}_tests PRIVATE TRIMTAB_PROGRAM="${PROJECT_BINARY_DIR}/trimtab")
  # Tests take longer to optimise than to run.
  target_compile_options(${name}_tests PRIVATE -O0)
  target_link_libraries(${name}_tests PRIVATE ${ARGN} GTest::gmock_main)
  add_test(NAME ${name} COMMAND ${name}_tests --gtest_brief=1
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT RC_PARAMS=seed=1)
endfunction()
