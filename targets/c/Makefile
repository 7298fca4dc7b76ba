CFLAGS ?= -std=c89 -pedantic-errors -Wall -Wextra -Wconversion -O2

# Fused or reordered arithmetic would change last bits, so these come after any CFLAGS.
EXACT := -fno-fast-math -ffp-contract=off
COMPILE = $(CC) $(INCLUDES) $(CPPFLAGS) $(subst -Ofast,-O3,$(CFLAGS)) $(EXACT)
REPLAY := replay.c replay_model.c $(wildcard replay_utilities.c)

.PHONY: all clean FORCE

all: $(MODEL).o replay

$(MODEL).o: $(wildcard *.c *.h) .flags
	$(COMPILE) -c -o $@ $(MODEL).c

replay: $(REPLAY) replay.h $(MODEL).o
	$(COMPILE) $(LDFLAGS) -o $@ $(REPLAY) $(MODEL).o $(LIBRARIES) $(LDLIBS)

# Another compiler, or other flags, builds everything again.
.flags: export FLAGS = $(COMPILE)
.flags: FORCE
	@printf '%s\n' "$$FLAGS" | cmp -s - $@ || printf '%s\n' "$$FLAGS" > $@

clean:
	rm -f $(MODEL).o replay .flags
