find_package(nlohmann_json REQUIRED)
trimtab_library(base PRIVATE nlohmann_json::nlohmann_json)
trimtab_tests(base trimtab::base)
