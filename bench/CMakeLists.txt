add_executable(pendulum_star_bench pendulum_star_bench.cpp)
find_package(nlohmann_json REQUIRED)
target_link_libraries(pendulum_star_bench PRIVATE trimtab::data nlohmann_json::nlohmann_json)
add_executable(applications_bench applications_bench.cpp)
target_link_libraries(applications_bench PRIVATE fmt::fmt nlohmann_json::nlohmann_json)

# Trimtab compiles a model for one size, so each peer is compiled for each size too.
foreach(size 6 1024 100000)
  add_executable(plain_${size} plain.c)
  add_executable(odeint_${size} odeint.cpp)
  foreach(peer plain_${size} odeint_${size})
    target_compile_definitions(${peer} PRIVATE SIZE=${size} NDEBUG)
    # Contraction is gcc's default, which the rest of the project turns off.
    target_compile_options(${peer} PRIVATE -O3 -march=native -ffp-contract=fast)
    target_link_libraries(${peer} PRIVATE m)
    set_target_properties(${peer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    add_dependencies(pendulum_star_bench ${peer})
  endforeach()
endforeach()

set_target_properties(pendulum_star_bench applications_bench PROPERTIES
                      RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
# One size of each peer is enough to lint.
set_target_properties(plain_1024 plain_100000 odeint_1024 odeint_100000 PROPERTIES
                      EXPORT_COMPILE_COMMANDS OFF)

add_executable(f32_exhaustive f32_exhaustive.cpp)
target_compile_options(f32_exhaustive PRIVATE -O3 -march=native -fno-trapping-math -fno-math-errno)
target_link_libraries(f32_exhaustive PRIVATE trimtab::math trimtab::jit)
add_executable(f32_functions_bench f32_functions_bench.cpp)
target_link_libraries(f32_functions_bench PRIVATE trimtab::deploy)
set_target_properties(f32_exhaustive f32_functions_bench PROPERTIES
                      RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_executable(hil_bench hil_bench.cpp)
target_link_libraries(hil_bench PRIVATE trimtab::base nlohmann_json::nlohmann_json)
add_dependencies(hil_bench antenna_controller)
set_target_properties(hil_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_executable(avr_pid_bench avr_pid_bench.cpp)
target_link_libraries(avr_pid_bench PRIVATE trimtab::deploy)
set_target_properties(avr_pid_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
