# The static library has all that CVODE needs, and spares each start the loading of MPI and BLAS.
find_library(CVODE_LIBRARY NAMES libsundials_cvode.a sundials_cvode REQUIRED)

trimtab_library(sim PUBLIC trimtab::driver trimtab::fixed PRIVATE trimtab::externals ${CVODE_LIBRARY})
trimtab_tests(sim trimtab::sim)
trimtab_tests(library trimtab::sim)
