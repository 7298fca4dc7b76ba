trimtab_library(kernel PUBLIC trimtab::base)

# The back ends are tested with the same harness and random kernels.
if(TRIMTAB_TESTS)
  file(GLOB support CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/support/kernel/*.cpp)
  add_library(kernel_test_support STATIC ${support})
  target_include_directories(kernel_test_support PUBLIC ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(kernel_test_support PUBLIC trimtab::kernel GTest::gtest)
endif()
trimtab_tests(kernel kernel_test_support)
