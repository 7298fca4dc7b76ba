#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <string>

#include "kernel/program.hpp"
#include "kernel/scalar.hpp"

namespace trimtab::kernel {
namespace {

constexpr std::array type_names{"bool", "i8", "i16", "i32", "i64", "f32", "f64"};
constexpr std::array storage_names{"instance", "constant", "local", "argument"};
// clang-format off
constexpr std::array op_names{
    "negate", "abs", "add", "subtract", "multiply", "divide", "min", "max",
    "remainder", "shift_left", "shift_right", "shift_right_logical",
    "sqrt", "fma", "floor", "ceil", "trunc", "round", "copy_sign",
    "not", "and", "or", "xor", "less", "less_equal", "equal", "not_equal",
    "select", "convert", "bit_cast"};
// clang-format on
static_assert(op_names.size() == index_of(Op::bit_cast) + 1);

std::string literal(Type type, Bits bits) {
  if (type == Type::boolean) {
    return bits != 0 ? "true" : "false";
  }
  if (is_integer(type)) {
    return std::to_string(integer_value(bits));
  }
  return fmt::format("{}", float_value(type, bits));
}

template <class Item, class Show>
std::string join(const std::vector<Item>& items, Show show) {
  std::string text;
  for (const Item& item : items) {
    text += (text.empty() ? "" : ", ") + show(item);
  }
  return text;
}

class Printer {
public:
  explicit Printer(const Program& program) : program_(&program) {}

  std::string run() && {
    for (std::size_t id = 0; id < program_->buffers.size(); ++id) {
      declare(static_cast<BufferId>(id));
    }
    for (const Function& function : program_->functions) {
      define(function);
    }
    return std::move(text_);
  }

private:
  void declare(BufferId id) {
    const Buffer& buffer = (*program_)[id];
    if (buffer.size == 0 && buffer.storage == Storage::local) {
      return;
    }
    const std::string data =
        join(buffer.data, [&](Bits bits) { return literal(buffer.type, bits); });
    line(fmt::format("{} {}: {}[{}]{}", storage_names[index_of(buffer.storage)], name(id),
                     name_of(buffer.type), buffer.size, data.empty() ? "" : " = {" + data + "}"));
  }

  void define(const Function& function) {
    function_ = &function;
    literals_.assign(function.values.size(), "");

    text_ += '\n';
    line(fmt::format("{}{}{}function {}({}) {{", function.entry ? "entry " : "",
                     function.cold ? "cold " : "", function.exact ? "exact " : "", function.name,
                     arguments(typed(function.parameters), function.buffers)));
    block(function.body, "return", function.results);
    line("}");
  }

  void block(const Block& statements, const char* ending, const std::vector<Value>& values) {
    ++depth_;
    for (const Statement& statement : statements) {
      std::visit([&](const auto& kind) { write(kind); }, statement.kind);
    }
    if (!values.empty()) {
      line(fmt::format("{} {}", ending, names(values)));
    }
    --depth_;
  }

  /// Constants are shown where they are used.
  void write(const Constant& constant) {
    literals_.at(index_of(constant.result)) = literal(type(constant.result), constant.bits);
  }

  void write(const Compute& compute) {
    line(fmt::format("{}{} {}", sets({compute.result}), name_of(compute.op),
                     names(compute.operands)));
  }

  void write(const Load& load) {
    line(fmt::format("{}{}[{}]", sets({load.result}), name(load.buffer), name(load.offset)));
  }

  void write(const Store& store) {
    line(fmt::format("{}[{}] = {}", name(store.buffer), name(store.offset), name(store.value)));
  }

  void write(const If& branch) {
    line(fmt::format("{}if {} {{", sets(branch.results), name(branch.condition)));
    block(branch.then, "yield", branch.then_yields);
    if (!branch.otherwise.empty() || !branch.results.empty()) {
      line("} else {");
      block(branch.otherwise, "yield", branch.otherwise_yields);
    }
    line("}");
  }

  void write(const Loop& loop) {
    std::vector<Value> results;
    std::vector<Value> next;
    std::string carried;
    for (const Loop::Carried& value : loop.carried) {
      results.push_back(value.result);
      next.push_back(value.next);
      carried += fmt::format(", {} = {}", name(value.current), name(value.initial));
    }

    line(fmt::format("{}for {} in {}..{}{} {{", sets(results), name(loop.index), name(loop.begin),
                     name(loop.end), carried));
    block(loop.body, "next", next);
    line("}");
  }

  void write(const Break& /*unused*/) { line("break"); }
  void write(const Return& /*unused*/) { line("return"); }
  void write(const Trap& trap) { line(fmt::format("trap {}", trap.code)); }

  void write(const Call& call) {
    line(fmt::format("{}call {}({})", sets(call.results), (*program_)[call.function].name,
                     arguments(names(call.arguments), call.buffers)));
  }

  void write(const HostCall& call) {
    line(fmt::format("host {}({})", program_->hosts.at(index_of(call.host)),
                     arguments("", call.buffers)));
  }

  void write(const Note& note) {
    std::string text = note.text;
    std::replace(text.begin(), text.end(), '\n', ' ');
    line("// " + text);
  }

  [[nodiscard]] Type type(Value value) const { return function_->values.at(index_of(value)); }

  [[nodiscard]] std::string name(Value value) const {
    const std::string& text = literals_.at(index_of(value));
    return text.empty() ? fmt::format("%{}", index_of(value)) : text;
  }

  /// Names may repeat, so the id goes with them.
  [[nodiscard]] std::string name(BufferId id) const {
    return fmt::format("{}@{}", (*program_)[id].name, index_of(id));
  }

  template <class Id>
  [[nodiscard]] std::string names(const std::vector<Id>& ids) const {
    return join(ids, [&](Id id) { return name(id); });
  }

  [[nodiscard]] std::string typed(const std::vector<Value>& values) const {
    return join(values, [&](Value value) { return name(value) + ": " + name_of(type(value)); });
  }

  [[nodiscard]] std::string sets(const std::vector<Value>& results) const {
    return results.empty() ? "" : typed(results) + " = ";
  }

  [[nodiscard]] std::string arguments(const std::string& values,
                                      const std::vector<BufferId>& buffers) const {
    return values + (values.empty() || buffers.empty() ? "" : ", ") + names(buffers);
  }

  void line(const std::string& text) { text_.append(2 * depth_, ' ').append(text).append("\n"); }

  const Program* program_;
  const Function* function_ = nullptr;
  std::vector<std::string> literals_;
  std::string text_;
  std::size_t depth_ = 0;
};

}  // namespace

const char* name_of(Type type) {
  return type_names[index_of(type)];
}

const char* name_of(Op op) {
  return op_names[index_of(op)];
}

std::string print(const Program& program) {
  return Printer(program).run();
}

}  // namespace trimtab::kernel
