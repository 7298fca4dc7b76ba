find_package(nlohmann_json REQUIRED)

trimtab_library(approx
  PUBLIC trimtab::law trimtab::modelica
  PRIVATE trimtab::data trimtab::externals trimtab::math nlohmann_json::nlohmann_json)
trimtab_tests(approx trimtab::approx nlohmann_json::nlohmann_json)
if(TARGET approx_tests)
  add_dependencies(approx_tests trimtab)
endif()
