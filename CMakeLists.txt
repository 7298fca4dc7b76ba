cmake_minimum_required(VERSION 3.25)
project(Trimtab VERSION 0.1.0 LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

option(TRIMTAB_TESTS "Build the tests" ON)

include(cmake/Trimtab.cmake)
find_package(fmt REQUIRED)

if(TRIMTAB_TESTS)
  enable_testing()
  find_package(GTest REQUIRED)
  find_package(rapidcheck REQUIRED)
endif()

# In the order of the rows in docs/architecture.md.
foreach(folder base dae kernel data externals modelica analysis math law lower fixed link
        backend/jit backend/c backend/verilog approx driver sim deploy hil cli)
  add_subdirectory(src/${folder})
endforeach()

add_subdirectory(bench EXCLUDE_FROM_ALL)
