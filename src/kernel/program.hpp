// The kernel form: typed, structured code over values that are set once and buffers of fixed size.
// Every operation has one exact meaning, which the interpreter defines.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace trimtab::kernel {

enum class Type : std::uint8_t { boolean, i8, i16, i32, i64, f32, f64 };

/// A scalar of any type: a Boolean as 0 or 1, an integer sign-extended, a float's own bits.
using Bits = std::uint64_t;

/// A position in `Function::values`. A value is visible after its statement, in the same block and
/// those inside it.
enum class Value : std::uint32_t {};
/// Positions in the lists of `Program`.
enum class BufferId : std::uint32_t {};
enum class FunctionId : std::uint32_t {};
enum class HostId : std::uint32_t {};

template <class Id>
constexpr std::size_t index_of(Id id) {
  return static_cast<std::size_t>(id);
}

// clang-format off
enum class Op : std::uint8_t {
  // Integers wrap. Floats follow IEEE 754, rounding to nearest even; which NaN results is open.
  // Integer division truncates, x / 0 is 0 and x remainder 0 is x. Float `min` and `max` give NaN
  // if either operand is one, and order -0 below +0.
  negate, abs, add, subtract, multiply, divide, min, max,
  // Integers only. A shift count is taken modulo the width. `shift_right` copies the sign.
  remainder, shift_left, shift_right, shift_right_logical,
  // Floats only. `fma` is a * b + c rounded once. `round` takes ties to even.
  sqrt, fma, floor, ceil, trunc, round, copy_sign,
  // Integers and Booleans.
  bit_not, bit_and, bit_or, bit_xor,
  // Any type; false is below true. With a NaN, only `not_equal` holds.
  less, less_equal, equal, not_equal,
  // (condition, then, else)
  select,
  // To the result's type. Float to integer truncates and saturates, with 0 for NaN. Narrowing an
  // integer wraps. To Boolean is "not equal to zero".
  convert,
  // Between a float and the integer of its width.
  bit_cast,
};
// clang-format on

enum class Storage : std::uint8_t {
  /// Part of the instance's block of memory. It begins as zeros, and the host can see it.
  instance,
  /// Read-only, with `data`.
  constant,
  /// Belongs to one function, which writes each element before it reads it in every call.
  local,
  /// Stands for the buffer that the caller passes. A buffer that the callee writes is not reachable
  /// there under a second name.
  argument,
};

/// An array with offsets from 0. A scalar variable has size 1.
struct Buffer {
  std::string name;
  Type type = Type::f64;
  std::int64_t size = 1;
  Storage storage = Storage::instance;
  std::vector<Bits> data;
};

struct Statement;
using Block = std::vector<Statement>;

struct Constant {
  Value result{};
  Bits bits = 0;
};

struct Compute {
  Value result{};
  Op op{};
  std::vector<Value> operands;
};

/// Offsets are i64. Whoever writes the program keeps them in range; the interpreter checks.
struct Load {
  Value result{};
  BufferId buffer{};
  Value offset{};
};

struct Store {
  BufferId buffer{};
  Value offset{};
  Value value{};
};

/// `results` take the yields of the branch that ran.
struct If {
  Value condition{};
  Block then;
  Block otherwise;
  std::vector<Value> results;
  std::vector<Value> then_yields;
  std::vector<Value> otherwise_yields;
};

/// Counts the i64 `index` from `begin` up to, and without, `end`.
struct Loop {
  /// A value handed from each iteration to the next.
  struct Carried {
    Value initial{};
    /// As the body sees it.
    Value current{};
    Value next{};
    /// As the code after the loop sees it.
    Value result{};
  };

  Value index{};
  Value begin{};
  Value end{};
  Block body;
  std::vector<Carried> carried;
};

/// Leaves the innermost loop, which carries no values.
struct Break {};

/// Leaves a function that has no results.
struct Return {};

/// Ends the whole run of the entry point, which returns `code`. The code is positive. After a trap,
/// the stores in its own block before it have happened; which others have is open.
struct Trap {
  std::int32_t code = 1;
};

/// Functions never call themselves, directly or not.
struct Call {
  FunctionId function{};
  std::vector<Value> arguments;
  std::vector<BufferId> buffers;
  std::vector<Value> results;
};

/// Calls out to the program that runs the kernel, which may read and write these buffers only.
struct HostCall {
  HostId host{};
  std::vector<BufferId> buffers;
};

/// A comment for the reader of printed or generated code.
struct Note {
  std::string text;
};

struct Statement {
  std::variant<Constant, Compute, Load, Store, If, Loop, Break, Return, Trap, Call, HostCall, Note>
      kind;
};

struct Function {
  std::string name;
  /// The type of each value.
  std::vector<Type> values;
  std::vector<Value> parameters;
  /// Buffers with `Storage::argument`.
  std::vector<BufferId> buffers;
  Block body;
  /// Values of the outermost block.
  std::vector<Value> results;
  /// The host calls it. It then has no parameters, buffers or results.
  bool entry = false;
  /// It runs so seldom that compiling it quickly matters more than its speed.
  bool cold = false;
  /// Its rounding is part of its meaning: no pass may contract its arithmetic, wherever it is put.
  bool exact = false;

  [[nodiscard]] Type type(Value value) const { return values[index_of(value)]; }

  /// A new value, which some statement has yet to set.
  Value add(Type type);
};

struct Program {
  std::vector<Buffer> buffers;
  std::vector<Function> functions;
  /// The name of each `HostId`.
  std::vector<std::string> hosts;

  [[nodiscard]] const Buffer& operator[](BufferId id) const { return buffers[index_of(id)]; }
  [[nodiscard]] const Function& operator[](FunctionId id) const { return functions[index_of(id)]; }

  BufferId add(Buffer buffer);
};

/// In memory; a Boolean takes one byte.
std::size_t size_of(Type type);
std::size_t size_of(const Buffer& buffer);

constexpr bool is_float(Type type) {
  return type == Type::f32 || type == Type::f64;
}
constexpr bool is_integer(Type type) {
  return type != Type::boolean && !is_float(type);
}
constexpr bool is_comparison(Op op) {
  return op >= Op::less && op <= Op::not_equal;
}

/// As `print` writes them.
const char* name_of(Type type);
const char* name_of(Op op);

/// One readable text for the whole program.
std::string print(const Program& program);

/// Throws an internal error at the first type, scope or rule above that is broken.
void verify(const Program& program);

}  // namespace trimtab::kernel
