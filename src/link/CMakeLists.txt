trimtab_library(link PUBLIC trimtab::law)

# Both ends frame their bytes with the same code.
target_sources(trimtab_link PRIVATE ${PROJECT_SOURCE_DIR}/targets/link/trimtab_frame.c)
target_include_directories(trimtab_link PUBLIC ${PROJECT_SOURCE_DIR}/targets/link)
