#include "backend/c/c.hpp"

namespace trimtab::backend::c {

Code generate(const law::Law& law) {
  base::fail("unsupported", "C cannot be generated yet", law.span);
}

}  // namespace trimtab::backend::c
