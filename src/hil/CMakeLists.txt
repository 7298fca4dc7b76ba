find_package(pugixml REQUIRED)
find_package(Threads REQUIRED)

trimtab_library(hil PUBLIC trimtab::deploy trimtab::link Threads::Threads
                PRIVATE trimtab::externals pugixml::pugixml)

find_package(nlohmann_json REQUIRED)
trimtab_tests(hil trimtab::hil nlohmann_json::nlohmann_json pugixml::pugixml)
if(TARGET hil_tests)
  add_dependencies(hil_tests trimtab)
endif()

# The C clients, with the antenna's controller round them.
set(clients ${PROJECT_SOURCE_DIR}/targets/link/clients)
add_executable(antenna_controller EXCLUDE_FROM_ALL
               ${PROJECT_SOURCE_DIR}/examples/satellite-antenna/hil/controller.c
               ${clients}/trimtab_frames.c ${clients}/trimtab_posix.c
               ${clients}/trimtab_registers.c ${clients}/../trimtab_frame.c)
target_include_directories(antenna_controller PRIVATE ${clients})
set_target_properties(antenna_controller PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
