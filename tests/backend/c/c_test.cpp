// Generated C against the interpreter, on seeded random kernels and on each operation's corners.
#include "backend/c/c.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <cmath>
#include <fstream>
#include <sstream>

#include "base/process.hpp"
#include "base/temporary_folder.hpp"
#include "deploy/emulator/probe.hpp"
#include "kernel/builder.hpp"
#include "kernel/scalar.hpp"
#include "kernel/traverse.hpp"
#include "law/runner.hpp"
#include "support/kernel/dice.hpp"
#include "support/kernel/harness.hpp"
#include "support/kernel/random_program.hpp"

namespace trimtab::backend::c {
namespace {

using namespace kernel;

constexpr int steps = 2;

/// Each instance buffer becomes a kept variable that begins with these elements.
law::Law law_of(std::string name, Program program, const std::vector<std::vector<Bits>>& first) {
  law::Law law{.name = std::move(name), .program = std::move(program)};
  law.step = law.foreground = static_cast<FunctionId>(law.program.functions.size() - 1);
  law.hosts.resize(law.program.hosts.size(), {.warns = true});
  for (std::size_t index = 0; index < law.program.buffers.size(); ++index) {
    const Buffer& buffer = law.program.buffers[index];
    if (buffer.storage != Storage::instance) {
      continue;
    }
    law::Variable variable{.name = fmt::format("{}.{}", buffer.name, index),
                           .buffer = static_cast<BufferId>(index),
                           .kept = true};
    for (const Bits bits : index < first.size() ? first[index] : std::vector<Bits>{}) {
      variable.values.push_back(is_float(buffer.type) ? float_value(buffer.type, bits)
                                                      : static_cast<double>(integer_value(bits)));
    }
    law.variables.push_back(std::move(variable));
  }
  return law;
}

/// No law has a fused multiply-add, and its hosts count from one.
law::Law random_law(std::uint64_t seed) {
  Program program =
      seed % 8 == 7 ? kernel::testing::random_loops(seed) : kernel::testing::random_program(seed);
  program.hosts.emplace_back("spare");
  for (Function& function : program.functions) {
    walk(function.body, [](Statement& statement) {
      if (auto* compute = as<Compute>(statement); compute != nullptr && compute->op == Op::fma) {
        *compute = {compute->result, Op::add, {compute->operands[0], compute->operands[2]}};
      } else if (auto* call = as<HostCall>(statement)) {
        call->host = HostId{1};
      }
    });
  }
  const auto first = kernel::testing::random_inputs(program, seed);
  return law_of(fmt::format("Random{}", seed), std::move(program), first);
}

/// The fault's code, or else each element, as the program below prints them.
std::string interpreted(const law::Law& law) {
  law::Runner runner(law);
  for (int step = 0; step < steps; ++step) {
    if (const std::int32_t fault = runner.step(); fault != 0) {
      return fmt::format(" fault {}", fault);
    }
  }
  std::string text;
  for (const law::Variable& variable : law.variables) {
    const Buffer& buffer = law.program[variable.buffer];
    for (std::int64_t at = 0; at < buffer.size; ++at) {
      const Bits bits = runner.view().bits(variable.buffer, at);
      const double real = float_value(buffer.type, bits);
      text += !is_float(buffer.type) ? fmt::format(" {}", integer_value(bits))
              : std::isnan(real)     ? " nan"
                                     : fmt::format(" {:.17g}", real);
    }
  }
  return text;
}

std::string driver_of(const law::Law& law, const Api& api) {
  std::string text = fmt::format(
      "{{ static {} x; int i, fault = 0; {}(&x);\n"
      "for (i = 0; i < {} && !fault; ++i) fault = {}(&x);\n"
      "if (fault) printf(\" fault %d\", fault); else {{\n",
      api.instance, api.init, steps, api.step);
  for (const law::Variable& variable : law.variables) {
    const Member& member = api[variable.buffer];
    text += fmt::format("for (i = 0; i < {}; ++i) {}(x.{}{});\n", law.program[variable.buffer].size,
                        is_float(member.type) ? "real" : "whole", member.path,
                        member.is_array ? "[i]" : "");
  }
  return text + "} puts(\"\"); }\n";
}

/// Compiles all the laws as one program, since starting a compiler takes longer than a law does.
void expect_same(const std::vector<law::Law>& laws, std::vector<std::string> compiler) {
  const base::TemporaryFolder folder;
  const auto write = [&](const std::string& name, const std::string& text) {
    std::ofstream(folder.path() + "/" + name) << text;
  };
  std::string includes = "#include <stdio.h>\n";
  std::string drivers;
  for (const law::Law& law : laws) {
    const Code code = generate(law);
    write(code.api.name + ".h", code.header);
    write(code.api.name + ".c", code.source);
    compiler.push_back(code.api.name + ".c");
    includes += fmt::format("#include \"{}.h\"\n", code.api.name);
    drivers += driver_of(law, code.api);
  }
  write("main.c", includes + R"(
void real(double x) { if (x != x) printf(" nan"); else printf(" %.17g", x); }
void whole(long x) { printf(" %ld", x); }
int main(void) {)" + drivers +
                      "return 0; }\n");

  compiler.insert(compiler.end(), {"main.c", "-o", "program"});
  const base::Outcome built = base::run({.words = compiler, .folder = folder.path()});
  ASSERT_EQ(built.status, 0) << built.errors;
  const base::Outcome ran = base::run({.words = {"./program"}, .folder = folder.path()});
  ASSERT_EQ(ran.errors, "");

  std::istringstream lines(ran.output);
  for (const law::Law& law : laws) {
    std::string line;
    std::getline(lines, line);
    EXPECT_TRUE(line == interpreted(law)) << law.name << " differs";
  }
}

std::vector<std::string> strictly(const std::string& compiler, std::vector<std::string> flags) {
  flags.insert(flags.begin(), {compiler, "-std=c89", "-pedantic-errors", "-Wall", "-Wextra",
                               "-Wconversion", "-Werror"});
  return flags;
}

/// Applies the operation to each pair of the type's corner cases.
void add_corners(Builder& build, Type type, const std::function<Value(Value, Value)>& apply) {
  const std::vector<Bits> corners = kernel::testing::corner_cases(type);
  const auto count = std::ssize(corners);
  const BufferId table = build.program().add({"corners", type, count, Storage::constant, corners});
  build.loop(build.i64(0), build.i64(count * count), [&](Value at) {
    const Value result =
        apply(build.load(table, build.divide(at, build.i64(count))),
              build.load(table, build.compute(Op::remainder, {at, build.i64(count)})));
    build.store(build.program().add({"result", build.type(result), count * count}), at, result);
  });
}

std::vector<Op> operations_on(Type type) {
  std::vector<Op> all{Op::less, Op::less_equal, Op::equal, Op::not_equal};
  const auto add = [&](Op first, Op last) {
    for (int op = static_cast<int>(first); op <= static_cast<int>(last); ++op) {
      all.push_back(static_cast<Op>(op));
    }
  };
  if (type != Type::boolean) {
    add(Op::negate, is_float(type) ? Op::max : Op::shift_right_logical);
  }
  is_float(type) ? add(Op::sqrt, Op::copy_sign) : add(Op::bit_not, Op::bit_xor);
  std::erase(all, Op::fma);
  return all;
}

law::Law corners_law(Type type) {
  Program program;
  Builder build(program, "step");
  for (const Op op : operations_on(type)) {
    add_corners(build, type, [&](Value a, Value b) {
      return build.compute(op, operand_count(op) == 1 ? std::vector{a} : std::vector{a, b});
    });
  }
  for (int to = 0; to <= static_cast<int>(Type::f64); ++to) {
    add_corners(build, type, [&](Value a, Value) { return build.convert(a, Type(to)); });
  }
  if (is_float(type)) {
    const Value zero = build.constant(type, 0);
    const Value one = build.constant(type, float_bits(type, 1));
    add_corners(build, type, [&](Value a, Value) { return build.min(a, zero); });
    add_corners(build, type, [&](Value a, Value) { return build.min(one, build.max(zero, a)); });
    add_corners(build, type,
                [&](Value a, Value b) { return build.compute(Op::sqrt, {build.add(a, b)}); });
  }
  build.function().entry = true;
  build.finish();
  return law_of(fmt::format("Corners_{}", name_of(type)), std::move(program), {});
}

TEST(GeneratedC, GivesEachOperationItsMeaningAtTheCorners) {
  std::vector<law::Law> laws;
  for (int type = 0; type <= static_cast<int>(Type::f64); ++type) {
    laws.push_back(corners_law(static_cast<Type>(type)));
  }
  expect_same(laws, strictly("gcc", {"-DTT_PORTABLE", "-fsanitize=undefined,float-cast-overflow"}));
  expect_same(laws, strictly("clang-19", {"-O1"}));
}

/// Integer operations on operands of all widths, each folded into a checksum of its own.
class IntegerLaw {
public:
  explicit IntegerLaw(std::uint64_t seed) : dice_(seed) {
    build_.loop(build_.i64(0), build_.i64(100), [&](Value) {
      for (Value& source : sources_) {
        source = next_random();
      }
      seed == 0 ? add_shifts() : add_random_operations();
    });
    build_.function().entry = true;
    build_.finish();
  }

  law::Law law(std::string name) && { return law_of(std::move(name), std::move(program_), {}); }

private:
  Value number(std::int64_t value, Type type = Type::i32) {
    return build_.constant(type, integer_bits(type, value));
  }

  /// Half of them lie at an end of each narrower range.
  Value next_random() {
    const Value next =
        build_.add(build_.multiply(build_.load(state_), number(1664525)), number(1013904223));
    build_.store(state_, next);
    const Value end =
        build_.select(build_.less(next, number(0)), number(INT32_MIN), number(INT32_MAX));
    return build_.select(build_.equal(build_.bit_and(next, number(1 << 20)), number(0)), next, end);
  }

  Value operand(std::int64_t bits, Type type = Type::i32) {
    const Op shift = dice_.percent(25) ? Op::shift_right_logical : Op::shift_right;
    const Value narrow = build_.compute(shift, {sources_[dice_.between(0, 2)], number(32 - bits)});
    return build_.convert(narrow, type);
  }

  void check(Value value) {
    const BufferId sum = program_.add({"sum", Type::i32});
    const Value halved = build_.compute(Op::shift_right, {build_.load(sum), number(1)});
    build_.store(sum, build_.add(halved, build_.convert(value, Type::i32)));
  }

  void add_shifts() {
    for (int count = 1; count < 32; ++count) {
      check(build_.compute(Op::shift_right, {sources_[0], number(count)}));
      check(build_.compute(Op::shift_right, {operand(std::min(32, count + 15)), number(count)}));
      check(build_.compute(Op::shift_left, {operand(std::max(1, 31 - count)), number(count)}));
    }
  }

  void add_random_operations() {
    const std::vector<std::int64_t> widths{2, 4, 7, 8, 9, 15, 16, 16, 17, 24, 32};
    for (int count = 0; count < 50; ++count) {
      const Type type = dice_.pick<Type>({Type::i8, Type::i16, Type::i32, Type::i32, Type::i64});
      const Op op = dice_.pick(operations_on(type));
      std::vector<Value> operands{operand(dice_.pick(widths), type)};
      if (operand_count(op) == 2) {
        operands.push_back(dice_.percent(30)
                               ? number(dice_.pick<int>({-1, 3, 12, 200, -32768, 40000}), type)
                               : operand(dice_.pick(widths), type));
      }
      check(build_.compute(op, operands));
      if (count % 5 == 0) {
        const Value sum = build_.subtract(operand(16), operand(16));
        check(
            build_.compute(dice_.pick<Op>({Op::add, Op::multiply, Op::shift_left, Op::shift_right}),
                           {sum, number(dice_.pick<int>({1, 9, 300}))}));
        check(build_.multiply(operand(16), operand(16)));
      }
    }
  }

  kernel::testing::Dice dice_;
  Program program_;
  Builder build_{program_, "step"};
  BufferId state_ = program_.add({"random", Type::i32});
  std::array<Value, 3> sources_{};
};

/// As `interpreted` gives it, for a law whose variables are all i32.
std::string run_on_avr(const law::Law& law) {
  const Code code = generate(law);
  const std::string main = R"(#include "Integers.h"
#include "probe.h"
static Integers_instance x;
int main(void) {
  probe_init();
  Integers_init(&x);
  Integers_step(&x);
  Integers_step(&x);
  probe_write(&x, sizeof x);
  probe_end();
}
)";
  base::Sources sources;
  const std::string bytes = deploy::build_and_run_probe(
      deploy::require_board("atmega328p", sources),
      {{"Integers.h", code.header}, {"Integers.c", code.source}, {"main.c", main}}, "");

  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 4) {
    const Bits bits = read_scalar(Type::i32, reinterpret_cast<const std::byte*>(&bytes[at]));
    text += fmt::format(" {}", integer_value(bits));
  }
  return text;
}

TEST(GeneratedC, AgreesWithTheInterpreterOnRandomKernels) {
  std::vector<law::Law> laws;
  for (std::uint64_t seed = 0; seed < kernel::testing::campaign_size(24); ++seed) {
    laws.push_back(random_law(seed));
  }
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    laws.push_back(IntegerLaw(seed).law(fmt::format("Integers{}", seed)));
  }
  // Random code may well compare a thing with itself, or divide a constant by zero.
  expect_same(laws, strictly("gcc", {"-Wno-tautological-compare", "-fsanitize=undefined"}));
}

TEST(GeneratedC, IsRightWhereIntHasSixteenBits) {
  for (std::uint64_t seed = 0; seed < kernel::testing::campaign_size(3); ++seed) {
    const law::Law law = IntegerLaw(seed).law("Integers");
    EXPECT_EQ(run_on_avr(law), interpreted(law)) << "seed " << seed;
  }
}

TEST(GeneratedC, IsNeverContracted) {
  Program program;
  Builder build(program, "step");
  const BufferId x = program.add({"x"});
  build.store(program.add({"y"}),
              build.subtract(build.multiply(build.load(x), build.load(x)), build.f64(1)));
  build.function().entry = true;
  build.finish();

  // Fused, the product would keep its last term of 2^-60.
  const std::vector laws{law_of("Square", program, {{float_bits(Type::f64, 1 + 0x1p-30)}})};
  expect_same(laws, {"gcc", "-std=gnu11", "-O3", "-march=native"});
  expect_same(laws, {"clang-19", "-std=gnu11", "-O3", "-march=native"});
}

TEST(GeneratedC, HoldsABoundedCounterInSixteenBits) {
  Program program;
  Builder build(program, "step");
  const BufferId bounded = program.add({"bounded", Type::i64});
  const BufferId endless = program.add({"endless", Type::i64});
  build.store(bounded, build.select(build.equal(build.load(bounded), build.i64(999)), build.i64(0),
                                    build.add(build.load(bounded), build.i64(1))));
  build.store(endless, build.add(build.load(endless), build.i64(1)));
  build.function().entry = true;
  build.finish();

  const Api api = generate(law_of("Counters", program, {})).api;
  EXPECT_EQ(api[bounded].type, Type::i16);
  EXPECT_EQ(api[endless].type, Type::i64);
}

TEST(GeneratedC, KeepsUsersTextInsideItsComments) {
  EXPECT_EQ(comment_text("a */ b /* c\n?\?/ \u202E"), "a * / b / * c ? ?/ ?");
  EXPECT_EQ(string_literal("\"\\?\?/\n"), R"("\"\\?\?/\012")");
}

}  // namespace
}  // namespace trimtab::backend::c
