find_package(LLVM 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19)
find_package(Threads REQUIRED)

# Only the parts that are used, linked statically: loading the whole shared library would add more
# to the start of every command than a small model takes to compile.
llvm_map_components_to_libnames(llvm_libraries orcjit scalaropts nativecodegen)

trimtab_library(jit PUBLIC trimtab::kernel PRIVATE ${llvm_libraries} Threads::Threads)
target_include_directories(trimtab_jit SYSTEM PRIVATE ${LLVM_INCLUDE_DIRS})
target_link_options(trimtab_jit INTERFACE LINKER:--gc-sections LINKER:--as-needed)
trimtab_tests(backend/jit trimtab::jit kernel_test_support)
