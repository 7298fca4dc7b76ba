trimtab_library(link PUBLIC trimtab::law)

# Both ends frame their bytes with the same code.
target_sources(trimtab_link PRIVATE ${PROJECT_SOURCE_DIR}/targets/link/trimtab_frame.c)
target_include_directories(trimtab_link PUBLIC ${PROJECT_SOURCE_DIR}/targets/link)

trimtab_tests(link trimtab::link trimtab::sim)
if(TARGET link_tests)
  target_sources(link_tests PRIVATE ${PROJECT_SOURCE_DIR}/targets/link/trimtab_link.c)
  add_dependencies(link_tests trimtab)
endif()
