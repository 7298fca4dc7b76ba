// One-hot control of a datapath. Each block has a shift register with a bit for each of its cycles,
// and in a stream it holds a token for each iteration that is under way.
#include <fmt/core.h>

#include "backend/verilog/datapath.hpp"

namespace trimtab::verilog {

std::string Datapath::control(const Sequence& sequence, std::string enter) {
  std::string text;
  for (std::size_t position = 0; position < sequence.blocks.size(); ++position) {
    const std::size_t block = sequence.blocks[position];
    text += advance(block, enter);
    if (position < sequence.loops.size()) {
      text += control(circuit_.loops[sequence.loops[position]],
                      {block, circuit_.blocks[block].handover}, enter);
    }
  }
  return text;
}

/// `leave` becomes the condition that is true in the loop's last cycle.
std::string Datapath::control(const Loop& loop, Moment before, std::string& leave) {
  const std::size_t position = loop.body.blocks.back();
  const Block& block = circuit_.blocks[position];
  const Moment last{position, block.length - 1};
  const Moment deciding = loop.is_stream() ? Moment{position, block.interval - 1} : last;
  const std::string again = values_.bits(loop.again, deciding, 1);

  // The last iteration of a stream is the one that no other follows.
  const bool overlaps = deciding.cycle < last.cycle;
  leave = fmt::format("{} && !{}", values_.token(last),
                      overlaps ? values_.token({position, last.cycle - block.interval}) : again);
  const std::string enter =
      fmt::format("{} || ({} && {})", values_.token(before), values_.token(deciding), again);
  const std::string tokens = control(loop.body, enter);
  return tokens + carry(loop, before, last);
}

/// The first block's first cycle is the one in which `enter` holds. Any other's follows it.
std::string Datapath::advance(std::size_t block, const std::string& enter) {
  const Signal& stages = values_.stages_of(block);
  const auto shift_in = [&](const Signal& target, const std::string& next) {
    return line(fmt::format("always @(posedge {}) {} <= {} ? {} : {};", scope_.all("clock"),
                            target.name, scope_.all("reset"), literal(0, target.width), next));
  };
  const std::string earlier = stages.width > 1 ? scope_.bits(stages, 0, stages.width - 1) : "";
  if (block > 0) {
    return shift_in(stages, earlier.empty() ? enter : fmt::format("{{{}, {}}}", earlier, enter));
  }
  if (earlier.empty()) {
    return line(fmt::format("assign {} = {};", stages.name, enter));
  }

  const Signal rest = scope_.add(stages.name + " rest", stages.width - 1);
  return line(declaration("reg", rest) + ";") + shift_in(rest, earlier) +
         line(fmt::format("assign {} = {{{}, {}}};", stages.name, scope_.all(rest), enter));
}

std::string Datapath::carry(const Loop& loop, Moment before, Moment last) {
  std::string text;
  for (const Loop::Carried& carried : loop.carried) {
    const Node& current = circuit_[carried.current];
    if (current.op != Op::carried || current.width == 0) {
      continue;
    }
    const Moment update = loop.is_stream() ? Moment{current.block, current.last_cycle} : last;
    const auto load = [&](const char* word, Moment at, NodeId value) {
      return line(fmt::format("{} ({}) {} <= {};", word, values_.token(at),
                              values_.signal_of(carried.current).name,
                              values_.bits(value, at, current.width)),
                  "    ");
    };
    text += load("if", before, carried.initial);
    text += load("else if", update, carried.next);
  }
  return "  always @(posedge clock) begin\n" + text + "  end\n";
}

}  // namespace trimtab::verilog
