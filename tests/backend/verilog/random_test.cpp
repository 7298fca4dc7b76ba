// Seeded random kernels in Icarus, against the interpreter.
#include <gtest/gtest.h>

#include "base/process.hpp"
#include "base/temporary_folder.hpp"
#include "deploy/folders.hpp"
#include "deploy/verilog/verilog_target.hpp"
#include "kernel/builder.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"
#include "support/kernel/dice.hpp"
#include "support/kernel/harness.hpp"
#include "support/kernel/random_program.hpp"

namespace trimtab::verilog {
namespace {

using kernel::Bits;
using kernel::Type;
using kernel::testing::Dice;

/// Makes integers of a program's floats, and takes out its host calls.
class Integers {
public:
  explicit Integers(Type real) : real_(real) {}

  void rewrite(kernel::Program& program) const {
    for (kernel::Buffer& buffer : program.buffers) {
      for (Bits& bits : buffer.data) {
        bits = bits_for(buffer.type, bits);
      }
      buffer.type = type_for(buffer.type);
    }
    for (kernel::Function& function : program.functions) {
      kernel::walk(function.body, [&](auto& statement) { rewrite(function, statement); });
      for (Type& type : function.values) {
        type = type_for(type);
      }
    }
  }

private:
  [[nodiscard]] Type type_for(Type type) const { return kernel::is_float(type) ? real_ : type; }

  [[nodiscard]] Bits bits_for(Type type, Bits bits) const {
    if (!kernel::is_float(type)) {
      return bits;
    }
    const Bits scaled = kernel::float_bits(Type::f64, 4 * kernel::float_value(type, bits));
    return kernel::evaluate(kernel::Op::convert, Type::f64, real_, {scaled});
  }

  void rewrite(const kernel::Function& function, kernel::Statement& statement) const {
    using kernel::Op;
    static const std::map<Op, Op> stand_ins{
        {Op::sqrt, Op::abs},     {Op::floor, Op::negate},    {Op::ceil, Op::bit_not},
        {Op::trunc, Op::abs},    {Op::round, Op::bit_not},   {Op::copy_sign, Op::shift_right},
        {Op::fma, Op::multiply}, {Op::bit_cast, Op::convert}};
    if (auto* constant = kernel::as<kernel::Constant>(statement)) {
      constant->bits = bits_for(function.type(constant->result), constant->bits);
    } else if (kernel::is<kernel::HostCall>(statement)) {
      statement.kind = kernel::Note{"verilator lint_off NOTHING\n*/ `host"};
    } else if (auto* compute = kernel::as<kernel::Compute>(statement)) {
      compute->op = stand_ins.contains(compute->op) ? stand_ins.at(compute->op) : compute->op;
      compute->operands.resize(kernel::operand_count(compute->op));
    }
  }

  Type real_;
};

constexpr std::int64_t small_size = 4;

void wrap_offsets(kernel::Function& function, kernel::Block& block) {
  kernel::Block wrapped;
  const auto wrap = [&](kernel::Value& offset) {
    const kernel::Value mask = function.add(Type::i64);
    const kernel::Value result = function.add(Type::i64);
    wrapped.push_back({kernel::Constant{mask, small_size - 1}});
    wrapped.push_back({kernel::Compute{result, kernel::Op::bit_and, {offset, mask}}});
    offset = result;
  };
  for (kernel::Statement& statement : block) {
    kernel::for_each_block(statement, [&](auto& inner) { wrap_offsets(function, inner); });
    if (auto* load = kernel::as<kernel::Load>(statement)) {
      wrap(load->offset);
    } else if (auto* store = kernel::as<kernel::Store>(statement)) {
      wrap(store->offset);
    }
    wrapped.push_back(std::move(statement));
  }
  block = std::move(wrapped);
}

/// Its arrays then lie in registers, and are few enough for Icarus.
kernel::Program with_small_arrays(kernel::Program program) {
  for (kernel::Buffer& buffer : program.buffers) {
    buffer.size = std::min(buffer.size, small_size);
    buffer.data.resize(std::min(std::ssize(buffer.data), small_size));
  }
  for (kernel::Function& function : program.functions) {
    wrap_offsets(function, function.body);
  }
  return program;
}

law::Variable variable_for(const kernel::Program& program, kernel::BufferId id, law::Role role) {
  const kernel::Buffer& buffer = program[id];
  law::Variable variable{.name = buffer.name + std::to_string(kernel::index_of(id)),
                         .type = dae::Type::integer,
                         .shape = {buffer.size},
                         .role = role,
                         .buffer = id};
  if (buffer.type != Type::boolean) {
    variable.formats.resize(buffer.size, {8 * static_cast<int>(kernel::size_of(buffer.type))});
  }
  return variable;
}

/// All its buffers are kept, and the small ones are outputs. Each step first puts an input into
/// each.
law::Law law_of(kernel::Program program, Dice& dice) {
  Integers(dice.pick<Type>({Type::i8, Type::i16, Type::i32})).rewrite(program);
  law::Law law{.name = "Random", .numeric = law::Numeric::fixed32, .program = std::move(program)};
  law.faults.resize(999);
  law.program.functions.back().entry = false;
  const auto body = static_cast<kernel::FunctionId>(law.program.functions.size() - 1);

  kernel::Builder step(law.program, "step");
  step.function().entry = true;
  for (std::size_t position = law.program.buffers.size(); position-- > 0;) {
    const auto id = static_cast<kernel::BufferId>(position);
    const kernel::Buffer buffer = law.program[id];
    if (buffer.storage != kernel::Storage::instance) {
      continue;
    }
    law::Variable kept = variable_for(
        law.program, id, buffer.size > small_size ? law::Role::internal : law::Role::output);
    kept.kept = true;
    while (std::ssize(kept.values) < buffer.size) {
      kept.values.push_back(static_cast<double>(dice.between(-9, 9)));
    }
    law.variables.push_back(std::move(kept));

    const kernel::BufferId input = law.program.add({"input", buffer.type});
    law.variables.push_back(variable_for(law.program, input, law::Role::input));
    step.store(id, step.i64(dice.between(0, std::min<std::int64_t>(buffer.size - 1, 3))),
               step.load(input));
  }
  step.call(body);
  law.step = step.finish();
  kernel::verify(law.program);
  return law;
}

deploy::Rows inputs_for(const law::Law& law, Dice& dice, std::size_t steps) {
  deploy::Rows rows(steps);
  for (std::vector<Bits>& row : rows) {
    for (const std::size_t position : law.with_role(law::Role::input)) {
      const Type type = law.program[law.variables[position].buffer].type;
      row.push_back(type == Type::boolean || dice.percent(25)
                        ? dice.pick(kernel::testing::corner_cases(type))
                        : kernel::integer_bits(type, dice.between(-70, 70)));
    }
  }
  return rows;
}

Options options_for(std::uint64_t seed, Dice& dice) {
  Options options{.schedule = static_cast<Schedule>(seed % 4)};
  if (!options.is_single_cycle()) {
    options.cordic = static_cast<Cordic>(dice.between(0, 2));
  }
  options.multipliers = static_cast<int>(dice.between(1, 2));
  options.megahertz = dice.pick<double>({5, 50, 200});
  options.dsp = dice.percent(25);
  return options;
}

void expect_agreement(const kernel::Program& program, std::uint64_t seed) {
  Dice dice(seed);
  const Options options = options_for(seed, dice);
  const bool is_small = options.is_single_cycle() || dice.percent(30);
  const law::Law law = law_of(is_small ? with_small_arrays(program) : program, dice);
  const base::TemporaryFolder temporary;
  const char* kept = std::getenv("TRIMTAB_KEEP_VERILOG");
  const std::string folder = kept != nullptr ? kept + std::to_string(seed) : temporary.path();
  deploy::write_folder(folder, deploy::verilog_files(law, options, inputs_for(law, dice, 4)));

  const base::Outcome outcome =
      base::run({.words = {"make", "-s", "test", "lint"}, .folder = folder});
  EXPECT_EQ(outcome.status, 0) << "seed " << seed << "\n"
                               << outcome.output << outcome.errors.substr(0, 1500);
}

TEST(RandomKernels, GiveTheInterpretersBitsInEachSchedule) {
  for (std::uint64_t seed = 0; seed < kernel::testing::campaign_size(4); ++seed) {
    expect_agreement(kernel::testing::random_program(seed), seed);
  }
}

TEST(RandomKernels, KeepTheOrderOfAccessesInLoopsThatOverlap) {
  for (std::uint64_t seed = 0; seed < kernel::testing::campaign_size(4); ++seed) {
    const std::uint64_t with_memories = (4 * (seed / 2)) + 2 + (seed % 2);
    expect_agreement(kernel::testing::random_loops(seed), with_memories);
  }
}

}  // namespace
}  // namespace trimtab::verilog
