// Steps the Verilated design for replay.c.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <vector>

#include "Model.h"
#include "replay.h"

namespace {

/// A slot among the pins of one step, or an address of the access port.
struct Place {
  bool is_pin;
  int position;
};

}  // namespace

// The tables of replay.h, the sizes, and the places of `inputs`, `outputs` and `states`.
#include "places.h"

namespace {

std::unique_ptr<Model> model;
/// The step that is next among those of one start.
int lane = 0;
std::vector<long> saved_states;
unsigned long long cycles = 0;
unsigned long long starts = 0;

void tick() {
  model->clock = 0;
  model->eval();
  model->clock = 1;
  model->eval();
}

// Verilator's type for a port depends on its width, but each has its lowest byte first.

void put(void* port, int slot, long value) {
  std::memcpy(static_cast<char*>(port) + (slot * word_bytes), &value, word_bytes);
}

long get(const void* port, int slot) {
  constexpr int spare = 64 - (8 * word_bytes);
  std::uint64_t bits = 0;
  std::memcpy(&bits, static_cast<const char*>(port) + (slot * word_bytes), word_bytes);
  return static_cast<std::int64_t>(bits << spare) >> spare;
}

void write(Place place, long value) {
  if (place.is_pin) {
    put(&model->inputs, (lane * input_pins) + place.position, value);
    return;
  }
  model->address = place.position;
  put(&model->write_data, 0, value);
  model->write = 1;
  tick();
  model->write = 0;
}

long read(Place place) {
  if (place.is_pin) {
    return get(&model->outputs, (lane * output_pins) + place.position);
  }
  model->address = place.position;
  tick();
  return get(&model->read_data, 0);
}

void run() {
  model->start = 1;
  do {
    tick();
    model->start = 0;
    ++cycles;
  } while (model->done == 0);
  ++starts;
}

/// Rows come one at a time, so the steps of one start are run again as each row joins them.
void rewind() {
  saved_states.resize(states.size());
  for (std::size_t at = 0; at < states.size(); ++at) {
    if (lane == 0) {
      saved_states[at] = read(states[at]);
    } else {
      write(states[at], saved_states[at]);
    }
  }
}

/// For `trimtab verify`.
void report_cycles() {
  const char* path = std::getenv("REPLAY_CYCLES");
  if (std::FILE* file = path != nullptr ? std::fopen(path, "w") : nullptr) {
    std::fprintf(file, "%llu %llu\n", cycles, starts);
    std::fclose(file);
  }
}

}  // namespace

void replay_start() {
  // Whatever a reset leaves alone begins as noise, as it does in a chip.
  Verilated::randReset(2);
  Verilated::randSeed(1);
  Verilated::defaultContextp()->threads(1);
  model = std::make_unique<Model>();
  std::memset(&model->inputs, 0, sizeof model->inputs);
  model->start = model->randomise = model->write = 0;
  model->address = model->write_data = 0;

  model->reset = 1;
  do {
    tick();
    model->reset = 0;
  } while (model->ready == 0);
  std::atexit([] {
    report_cycles();
    model.reset();
  });
}

int replay_step(const replay_value* given, replay_value* results) {
  if (lanes > 1 && !inputs.empty()) {
    rewind();
  }
  for (std::size_t at = 0; at < inputs.size(); ++at) {
    write(inputs[at], given[at].raw);
  }
  if (lane == 0 || !inputs.empty()) {
    run();
  }

  for (std::size_t at = 0; at < outputs.size(); ++at) {
    results[at].raw = read(outputs[at]);
  }
  const bool has_failed = static_cast<int>(model->completed) <= lane;
  lane = (lane + 1) % lanes;
  return has_failed ? static_cast<int>(model->fault) : 0;
}
