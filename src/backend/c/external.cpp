// Writes a function round each call of a user's C, which gives its arguments C's own types.
#include <fmt/core.h>

#include "backend/c/lines.hpp"
#include "backend/c/unit.hpp"
#include "base/overloaded.hpp"
#include "dae/evaluate.hpp"
#include "dae/traverse.hpp"
#include "externals/users.hpp"

namespace trimtab::backend::c {

namespace {

using law::HostFunction;

[[noreturn]] void refuse(const HostFunction& host, const std::string& reason) {
  base::fail("unsupported",
             fmt::format("generated code cannot call {}: {}",
                         host.function.name.empty() ? "this" : host.function.name, reason),
             host.span.known() ? host.span : host.function.span);
}

/// Runs a function on zeros as far as its external call, to see the arguments' sizes and constants.
class Rehearsal final : public dae::Environment, public dae::Externals {
public:
  explicit Rehearsal(const HostFunction& host) : host_(host) {
    std::vector<dae::Value> inputs;
    for (const HostFunction::Slot& slot : host.inputs) {
      inputs.push_back(dae::Value::zeros(slot.type, slot.shape));
    }
    dae::invoke(host.function, std::move(inputs), *this);
  }

  std::vector<dae::Value> arguments;

private:
  dae::Value value(const dae::Reference& /*unused*/, base::Span use) override {
    base::internal_error("a function names a variable of the model", use);
  }
  const dae::Function& function(dae::FunctionId /*unused*/) override {
    refuse(host_, "its declarations call another function");
  }
  dae::Externals& externals() override { return *this; }
  void warn(const std::string& /*unused*/, base::Span /*unused*/) override {}

  dae::Value call(const dae::Function& function, std::vector<dae::Value>& given) override {
    arguments = given;
    const auto result = function.external->result;
    return result ? dae::Value::zeros(function.locals[dae::index_of(*result)].type, {})
                  : dae::Value();
  }

  const HostFunction& host_;
};

std::string constant_of(const dae::Scalar& scalar) {
  return std::visit(
      base::Overloaded{
          [](double real) { return literal(kernel::Type::f64, std::bit_cast<kernel::Bits>(real)); },
          [](std::int64_t whole) { return literal(kernel::Type::i64, kernel::Bits(whole)); },
          [](bool truth) { return std::string(truth ? "1" : "0"); },
          [](const std::string& text) { return string_literal(text); },
          [](const dae::Object&) { return std::string("0"); }},
      scalar);
}

class Wrapper {
public:
  Wrapper(const Unit& unit, const kernel::HostCall& call)
      : unit_(unit),
        call_(call),
        host_(unit.law.hosts[kernel::index_of(call.host) - 1]),
        function_(host_.function) {
    check();
    find_copies();
    values_ = Rehearsal(host_).arguments;
  }

  [[nodiscard]] std::string heading() const {
    std::vector<std::string> parameters;
    for (std::size_t at = 0; at < call_.buffers.size(); ++at) {
      parameters.push_back(fmt::format("{}{} *{}", at < host_.inputs.size() ? "const " : "",
                                       type_name(unit_.type(call_.buffers[at])), buffer(at)));
    }
    return fmt::format("static void {}({})", unit_.hosts.at(call_.host),
                       parameters.empty() ? "void" : joined(parameters));
  }

  std::string definition() {
    const dae::External& external = *function_.external;
    std::vector<std::string> arguments;
    for (const dae::Expr& given : external.arguments) {
      arguments.push_back(argument(given, values_[arguments.size()]));
    }
    const std::string call = fmt::format("{}({});", external.symbol, joined(arguments));
    const std::optional<std::size_t> result =
        external.result ? std::optional(dae::index_of(*external.result)) : std::nullopt;
    body_.code(result ? declare(result, dae::Value::zeros(function_.locals[*result].type, {})) +
                            "[0] = " + call
                      : call);
    for (std::size_t at = 0; at < host_.outputs.size(); ++at) {
      give_back(host_.outputs[at], host_.inputs.size() + at);
    }
    return text();
  }

private:
  void check() const {
    if (!function_.external) {
      refuse(host_, "it is recursive, works on strings, or has sizes that vary");
    }
    if (!externals::is_users(*function_.external)) {
      refuse(host_, fmt::format("only the simulator has {}", function_.external->symbol));
    }
    for (const dae::LocalVariable& local : function_.locals) {
      if (local.type >= dae::Type::string) {
        refuse(host_, local.name + " is a string or an external object");
      }
    }
  }

  [[nodiscard]] std::optional<std::size_t> whole_input(const dae::Expr& expr) const {
    const auto* local = expr.as<dae::Local>();
    const bool is_input = local != nullptr && expr.operands().empty() &&
                          dae::index_of(local->local) < host_.inputs.size();
    return is_input ? std::optional(dae::index_of(local->local)) : std::nullopt;
  }

  /// What is known before the run may rest on the inputs' sizes, but not on their values.
  void require_constant(const dae::Expr& expr) const {
    dae::walk(expr, [&](const dae::Expr& node) {
      const auto* local = node.as<dae::Local>();
      if (local != nullptr && (dae::index_of(local->local) < host_.inputs.size() ||
                               copies_.contains(dae::index_of(local->local)))) {
        refuse(host_, fmt::format("a size, a default or an argument is computed from {}",
                                  function_.locals[dae::index_of(local->local)].name));
      }
      return node.as<dae::Size>() == nullptr;
    });
  }

  void find_copies() {
    for (const dae::Statement& statement : function_.body) {
      const auto* assign = std::get_if<dae::Assign>(&statement.kind);
      if (assign != nullptr && whole_input(assign->value)) {
        copies_[dae::index_of(assign->target.as<dae::Local>()->local)] =
            *whole_input(assign->value);
      } else if (assign != nullptr) {
        require_constant(assign->value);
      } else if (const auto* declare = std::get_if<dae::Declare>(&statement.kind)) {
        std::ranges::for_each(declare->sizes, [&](const auto& size) { require_constant(size); });
      } else if (const auto* assertion = std::get_if<dae::Assert>(&statement.kind)) {
        require_constant(assertion->condition);
      }
    }
  }

  [[nodiscard]] std::string buffer(std::size_t at) const {
    return at < host_.inputs.size() ? fmt::format("tt_in{}", at + 1)
                                    : fmt::format("tt_out{}", at - host_.inputs.size() + 1);
  }

  void copy(const std::string& to, const std::string& from, std::int64_t count,
            const std::string& before, const char* after = "") {
    if (count == 1) {
      body_.code(fmt::format("{}[0] = {}{}[0]{};", to, before, from, after));
    } else if (count > 1) {
      has_loop_ = true;
      Lines each;
      each.code(fmt::format("{}[tt_i] = {}{}[tt_i]{};", to, before, from, after));
      body_.code(fmt::format("for (tt_i = 0; tt_i < {}; ++tt_i) {{", count));
      body_.append(each, 1);
      body_.code("}");
    }
    if (count > 0) {
      used_.insert({to, from});
    }
  }

  /// An array that begins as `first`, or as the input that the local is a copy of.
  std::string declare(std::optional<std::size_t> local, const dae::Value& first) {
    if (local && names_.contains(*local)) {
      return names_[*local];
    }
    const std::string name = fmt::format("tt_value{}", ++declared_);
    const std::string type = externals::c_type(first.type());
    std::vector<std::string> elements;
    const bool is_zero = first == dae::Value::zeros(first.type(), first.shape());
    for (std::int64_t at = 0; !is_zero && at < first.size(); ++at) {
      elements.push_back(constant_of(first.at(at)));
    }
    declarations_.code(
        fmt::format("{} {}[{}] = {{{}}};", type, name, std::max<std::int64_t>(1, first.size()),
                    is_zero ? "0" : joined(elements)),
        local ? function_.locals[*local].name : "");

    if (local && (*local < host_.inputs.size() || copies_.contains(*local))) {
      copy(name, buffer(copies_.contains(*local) ? copies_[*local] : *local), first.size(),
           "(" + type + ")");
    }
    return local ? names_[*local] = name : name;
  }

  std::string argument(const dae::Expr& given, const dae::Value& value) {
    const std::optional<std::size_t> input = whole_input(given);
    if (input && given.is_scalar()) {
      used_.insert(buffer(*input));
      return fmt::format("{}*{}", given.type() == dae::Type::real ? "" : "(int)", buffer(*input));
    }
    if (input || externals::is_written(function_, given)) {
      return declare(dae::index_of(given.as<dae::Local>()->local), value);
    }
    require_constant(given);
    return given.is_scalar() ? constant_of(value.at(0)) : declare(std::nullopt, value);
  }

  void give_back(const HostFunction::Slot& slot, std::size_t at) {
    const std::size_t local = host_.inputs.size() + slot.position;
    if (!names_.contains(local)) {
      refuse(host_, fmt::format("the call does not set {}", function_.locals[local].name));
    }
    const std::string cast = "(" + type_name(unit_.type(call_.buffers[at])) + ")";
    copy(buffer(at), names_[local], dae::element_count(slot.shape),
         slot.type == dae::Type::integer ? cast : "",
         slot.type == dae::Type::boolean ? " != 0" : "");
  }

  std::string text() {
    if (has_loop_) {
      declarations_.code("int tt_i;");
    }
    declarations_.gap();
    for (std::size_t at = 0; at < call_.buffers.size(); ++at) {
      if (!used_.contains(buffer(at))) {
        declarations_.code(fmt::format("(void){};", buffer(at)));
      }
    }

    Lines lines;
    lines.comment(function_.name);
    lines.code(heading() + " {");
    lines.append(declarations_, 1);
    lines.append(body_, 1);
    lines.code("}");
    return lines.text();
  }

  const Unit& unit_;
  const kernel::HostCall& call_;
  const HostFunction& host_;
  const dae::Function& function_;
  /// Of the arguments, as far as they are known before the run.
  std::vector<dae::Value> values_;
  /// By local: the input that it begins as, and its name in C.
  std::map<std::size_t, std::size_t> copies_;
  std::map<std::size_t, std::string> names_;

  Lines declarations_;
  Lines body_;
  std::set<std::string> used_;
  int declared_ = 0;
  bool has_loop_ = false;
};

}  // namespace

HostText write_hosts(const Unit& unit) {
  HostText text;
  for (const auto& [id, call] : unit.host_calls) {
    Wrapper wrapper(unit, *call);
    Lines prototype;
    prototype.code(wrapper.heading() + ";");
    text.prototypes += prototype.text() + "\n";
    text.definitions += "\n" + wrapper.definition();
    text.functions.push_back(&unit.law.hosts[kernel::index_of(id) - 1].function);
  }
  if (!text.functions.empty()) {
    const std::string own = externals::declarations_of(text.functions);
    text.definitions =
        "\n/* ---- The model's own C, and the calls of it */\n\n#include <stddef.h>\n" +
        own.substr(0, own.size() - 1) + text.definitions;
  }
  return text;
}

}  // namespace trimtab::backend::c
