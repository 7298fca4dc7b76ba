find_package(Eigen3 REQUIRED NO_MODULE)
trimtab_library(externals PUBLIC trimtab::dae PRIVATE Eigen3::Eigen ${CMAKE_DL_LIBS})
trimtab_tests(externals trimtab::externals)
