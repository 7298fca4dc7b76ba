find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(trimtab ${sources})
set_target_properties(trimtab PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
set_source_files_properties(options.cpp PROPERTIES
  COMPILE_DEFINITIONS TRIMTAB_VERSION="${PROJECT_VERSION}")
target_link_libraries(trimtab PRIVATE trimtab::deploy CLI11::CLI11 nlohmann_json::nlohmann_json
                      Threads::Threads)
target_link_libraries(trimtab PRIVATE trimtab::approx)
target_link_libraries(trimtab PRIVATE trimtab::hil)

trimtab_tests(cli fmt::fmt nlohmann_json::nlohmann_json)
if(TARGET cli_tests)
  add_dependencies(cli_tests trimtab)
endif()
