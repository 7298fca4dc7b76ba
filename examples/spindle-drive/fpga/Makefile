# Runs the controller and the plant, both in Verilog, in a closed loop. The result is speed.csv.
TRIMTAB ?= trimtab
BUILD ?= build
STEPS ?= 9000
CORES := ../../../targets/verilog/cores
GENERATE = $(TRIMTAB) generate SpindleChip.mo --target verilog --numeric fixed32 --schedule shared

.DELETE_ON_ERROR:

$(BUILD)/speed.csv: $(BUILD)/loop/Vspindle_loop
	$< +steps=$(STEPS) | grep , > $@

$(BUILD)/%/Makefile: SpindleChip.mo
	$(GENERATE) --model SpindleChip.$* -o $(@D)

$(BUILD)/loop/Vspindle_loop: $(BUILD)/Plant/Makefile $(BUILD)/Servo/Makefile $(wildcard *.v)
	verilator --binary -Wall --Mdir $(@D) -y $(BUILD)/Plant/rtl -y $(BUILD)/Servo/rtl -y $(CORES) \
	  spindle_loop.v > $(BUILD)/verilator.log
