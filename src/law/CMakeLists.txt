trimtab_library(law PUBLIC trimtab::dae trimtab::kernel)
