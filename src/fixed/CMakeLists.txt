find_package(nlohmann_json REQUIRED)

trimtab_library(fixed PUBLIC trimtab::law PRIVATE trimtab::math nlohmann_json::nlohmann_json)
trimtab_tests(fixed trimtab::sim)
