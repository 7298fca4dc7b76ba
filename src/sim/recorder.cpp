#include "sim/recorder.hpp"

#include <cmath>

namespace trimtab::sim {

Recorder::Recorder(Instance& instance) : instance_(instance) {
  const driver::CompiledModel& model = instance.model;
  std::size_t columns = 0;
  for (const driver::Channel& channel : model.channels) {
    const analysis::Slice& source = channel.source;
    sources_.push_back({instance.memory.at<void>(model.lowered.buffers.at(source.reference)),
                        model.sorted.model[source.reference.variable].type, source.first,
                        source.end(), static_cast<double>(channel.sign)});
    columns += static_cast<std::size_t>(source.count);
  }
  row_.resize(columns);
}

bool Recorder::gather() {
  bool finite = true;
  double* next = row_.data();
  for (const Source& source : sources_) {
    for (std::int64_t offset = source.first; offset < source.end; ++offset, ++next) {
      if (source.type == dae::Type::real) {
        *next = source.sign * static_cast<const double*>(source.buffer)[offset];
        finite = finite && std::isfinite(*next);
      } else if (source.type == dae::Type::boolean) {
        *next = static_cast<const bool*>(source.buffer)[offset] ? 1 : 0;
      } else {
        *next = static_cast<double>(static_cast<const std::int64_t*>(source.buffer)[offset]);
      }
    }
  }
  return finite;
}

}  // namespace trimtab::sim
