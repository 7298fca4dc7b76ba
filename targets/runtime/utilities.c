/* What a model's own C may call. A board has nowhere to show a message, and an error is a fault.
   A file named user*.c may define any of them otherwise. */
#include <stdarg.h>
#include <stdint.h>

enum { PROCESSOR_FAULT = 0xFFFE };

/* What `trimtab verify` runs has none. */
void control_fail(uint16_t fault) __attribute__((weak));

static void ignore(const char* text) {
  (void)text;
}

static void stop(const char* text) {
  (void)text;
  if (control_fail) {
    control_fail(PROCESSOR_FAULT);
  }
  __builtin_trap();
}

#define SPEAK(Kind, act)                                                                  \
  __attribute__((weak)) void Modelica##Kind(const char* text) {                           \
    act(text);                                                                            \
  }                                                                                       \
  __attribute__((weak)) void ModelicaFormat##Kind(const char* text, ...) {                \
    act(text);                                                                            \
  }                                                                                       \
  __attribute__((weak)) void ModelicaVFormat##Kind(const char* text, va_list arguments) { \
    (void)arguments;                                                                      \
    act(text);                                                                            \
  }

SPEAK(Message, ignore)
SPEAK(Warning, ignore)
SPEAK(Error, stop)
