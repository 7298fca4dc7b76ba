MODEL := @MODEL@
MEGAHERTZ := @MEGAHERTZ@

RTL := $(wildcard rtl/*.v)
BUS := board/$(MODEL)_bus.v
BOARD := $(wildcard board/*.v)

# How the model that Verilator writes is compiled. -O0 builds sooner, and runs much slower.
OPTIMISE ?= -O1
VERILATED = $(shell verilator --getenv VERILATOR_ROOT)/include
COMPILE = $(shell command -v ccache) $(CXX) -w -I. -Ibuild/model -I$(VERILATED) -I$(VERILATED)/vltstd

.PHONY: all lint test bitstream clean
.DELETE_ON_ERROR:

all: replay

# Steps the design once for each row of a CSV file.
replay: build/model.o build/runtime.o build/replay.o
	$(CXX) -o $@ $^ -pthread

build/model.o: $(RTL) $(BUS) sim/driver.cpp sim/places.h replay.h
	rm -rf build/model && mkdir -p build/model
	verilator --cc --prefix Model --Mdir build/model --top-module $(MODEL)_bus $(RTL) $(BUS)
	for file in build/model/*.cpp sim/driver.cpp; do echo "#include \"$$file\""; done > build/model.cpp
	$(COMPILE) $(OPTIMISE) -c -o $@ build/model.cpp

build/runtime.o:
	mkdir -p build
	printf '#include "%s"\n' verilated.cpp verilated_threads.cpp > build/runtime.cpp
	$(COMPILE) -O1 -c -o $@ build/runtime.cpp

build/replay.o: replay.c replay.h replay_table.h
	mkdir -p build
	$(shell command -v ccache) $(CC) -O1 -c -o $@ replay.c

lint:
	verilator --lint-only -Wall --top-module $(MODEL) $(RTL)
	verilator --lint-only -Wall --top-module $(MODEL)_board $(RTL) $(BOARD)

# Runs sim/script.txt in Icarus Verilog.
test: build/test
	vvp -n build/test | tee build/test.txt
	grep -q '^passed' build/test.txt

build/test: sim/$(MODEL)_test.v $(BUS) $(RTL)
	mkdir -p build
	iverilog -g2005 -o $@ $^

# The cells of the design alone on a Spartan-6.
build/xc6s.txt: $(RTL)
	mkdir -p build
	yosys -q -p 'synth_xilinx -family xc6s -flatten -top $(MODEL); tee -q -o $@ stat' $(RTL)

# The design with its serial port, on the iCE40-HX8K breakout board.
build/ice40.json: $(RTL) $(BOARD)
	mkdir -p build
	yosys -q -p 'synth_ice40 -top $(MODEL)_board -json $@; tee -q -o build/ice40.txt stat' $(RTL) $(BOARD)

# The board's own clock has 12 MHz. The log tells how much faster a clock could be.
build/ice40.asc: build/ice40.json board/hx8k.pcf
	nextpnr-ice40 -q --hx8k --package ct256 --pcf board/hx8k.pcf --json $< --asc $@ \
	  --freq $(MEGAHERTZ) --timing-allow-fail --log build/ice40.log

bitstream: build/ice40.asc
	@grep 'Max frequency' build/ice40.log | tail -n 1 | sed 's/.*: //' | \
	  awk '$$1 < 12 { print "The design reaches only " $$1 " MHz of the 12 that the board has."; exit 1 }'
	icepack $< $(MODEL).bin

clean:
	rm -rf build replay $(MODEL).bin
