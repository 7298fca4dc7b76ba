/* What the model's own C may call while it is replayed. An application defines these in its own
 * way. */
#include <stdio.h>
#include <stdlib.h>

#include "ModelicaUtilities.h"

#define SPEAK(Kind, afterwards)                                       \
  void ModelicaVFormat##Kind(const char* format, va_list arguments) { \
    vfprintf(stderr, format, arguments);                              \
    fputc('\n', stderr);                                              \
    afterwards;                                                       \
  }                                                                   \
  void ModelicaFormat##Kind(const char* format, ...) {                \
    va_list arguments;                                                \
    va_start(arguments, format);                                      \
    ModelicaVFormat##Kind(format, arguments);                         \
    va_end(arguments);                                                \
  }                                                                   \
  void Modelica##Kind(const char* text) {                             \
    ModelicaFormat##Kind("%s", text);                                 \
  }

SPEAK(Message, (void)0)
SPEAK(Warning, (void)0)
SPEAK(Error, exit(3))
