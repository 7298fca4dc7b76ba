# Short names for the usual jobs. Each installs the packages it lacks, and CMake does the building.

INSTALL := scripts/install-packages
JOBS := $(shell getconf _NPROCESSORS_ONLN)
CTEST := ctest --output-on-failure --no-tests=error --parallel $(JOBS)
SOURCES := find src tests bench examples targets -name '*.[ch]pp' -o -name '*.[ch]'
# C for other processors has no compile commands, so cppcheck takes the place of clang-tidy there.
BOARD_C := $(dir $(wildcard targets/*/board.txt)) targets/runtime/ bench/avr/ examples/virtual-board/
MOTOR := build/trimtab simulate examples/dc-motor/DcMotor.mo

.PHONY: all demo test lint format bench exhaustive verify-boards fpga sanitise clean
.NOTPARALLEL:

all:
	@$(INSTALL) build
	cmake --preset release --log-level=WARNING -DTRIMTAB_TESTS=OFF
	cmake --build build

demo: all
	@mkdir -p build/demo
	$(MOTOR) -o build/demo/dc-motor.csv
	$(MOTOR) -o build/demo/dc-motor.svg \
	  --record reference --record speed --record current --record voltage
	@echo "The result is in build/demo/dc-motor.csv, and its plot in build/demo/dc-motor.svg."

test:
	@$(INSTALL) build test
	cmake --preset release --log-level=WARNING -DTRIMTAB_TESTS=ON
	cmake --build build
	$(CTEST) --test-dir build

lint:
	@$(INSTALL) build test bench format lint
	$(SOURCES) | xargs clang-format-19 --dry-run --Werror
	cmake --preset debug --log-level=WARNING
	$(SOURCES) | grep -E '\.c(pp)?$$' | grep -v $(addprefix -e ^,$(BOARD_C) targets/c/ targets/verilog/) | \
	  xargs -n 1 -P $(JOBS) clang-tidy-19 --quiet -p build-debug --extra-arg=-fno-caret-diagnostics
	cppcheck --quiet --error-exitcode=1 --std=c99 --enable=warning,portability,performance \
	  -I targets/runtime -I targets/link $(BOARD_C)
	cppcheck --quiet --error-exitcode=1 --enable=warning,portability,performance targets/verilog
	cppcheck --quiet --error-exitcode=1 --std=c89 --enable=warning,portability,performance targets/c
	for core in targets/verilog/cores/*.v; do \
	  verilator --lint-only -Wall -y targets/verilog/cores $$core || exit 1; done

format:
	@$(INSTALL) format
	$(SOURCES) | xargs clang-format-19 -i

bench: all
	@$(INSTALL) bench
	cmake --build build --target pendulum_star_bench applications_bench
	build/bench/pendulum_star_bench build/trimtab examples/pendulum-star/PendulumStar.mo build/bench
	build/bench/applications_bench build/trimtab build/bench
	cmake --build build --target f32_functions_bench
	build/bench/f32_functions_bench
	cmake --build build --target hil_bench
	build/bench/hil_bench build/trimtab build/antenna_controller build/bench
	cmake --build build --target avr_pid_bench
	build/bench/avr_pid_bench build/trimtab bench

# Verifies each example's controller in the boards' emulators.
verify-boards: all
	@$(INSTALL) bench
	scripts/verify-boards

# Verifies models in each Verilog schedule, and measures their size and speed.
fpga:
	@$(INSTALL) build test fpga
	cmake --preset release --log-level=WARNING -DTRIMTAB_TESTS=ON
	cmake --build build --target verilog_tests
	TRIMTAB_RANDOM_KERNELS=100 build/tests/verilog_tests --gtest_also_run_disabled_tests \
	  --gtest_filter='*Full.*:RandomKernels.*'

# Tries every argument of each f32 function, which takes about ten minutes of processor time.
exhaustive: all
	cmake --build build --target f32_exhaustive
	build/bench/f32_exhaustive

sanitise:
	@$(INSTALL) build test
	cmake --preset sanitise --log-level=WARNING
	cmake --build build-sanitise
	$(CTEST) --test-dir build-sanitise

clean:
	rm -rf build build-debug build-sanitise
