// Prints statements, equations, functions and whole models.
#include "dae/print.hpp"

#include <fmt/core.h>

#include <array>

#include "dae/build.hpp"
#include "dae/notation.hpp"

namespace trimtab::dae {
namespace {

class Printer {
public:
  explicit Printer(const Model& model) : model_(&model), show_(model) {}

  std::string take() { return std::move(text_); }

  void write_model() {
    for (const Function& function : model_->functions) {
      write_function(function);
    }
    line("model {}", model_->name);
    block(model_->variables);
    write_section("initial equation", model_->initial_equations);
    write_section("equation", model_->equations);
    for (const Algorithm& algorithm : model_->initial_algorithms) {
      write_algorithm("initial algorithm", algorithm);
    }
    for (const Algorithm& algorithm : model_->algorithms) {
      write_algorithm("algorithm", algorithm);
    }
    line("end {};", model_->name);
  }

  void write_algorithm(std::string_view heading, const Algorithm& algorithm) {
    show_.set_locals(&algorithm.locals);
    line("{}", heading);
    for (const LocalVariable& local : algorithm.locals) {
      line("  {} {};", describe(local.type, local.shape), local.name);
    }
    block(algorithm.body);
  }

private:
  template <class... Arguments>
  void line(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    text_.append(2 * depth_, ' ');
    text_ += fmt::format(format, std::forward<Arguments>(arguments)...);
    text_ += '\n';
  }

  template <class Item>
  void block(const std::vector<Item>& items) {
    ++depth_;
    for (const Item& item : items) {
      write(item);
    }
    --depth_;
  }

  void write_section(std::string_view heading, const Equations& equations) {
    if (!equations.empty()) {
      line("{}", heading);
      block(equations);
    }
  }

  void write_function(const Function& function) {
    show_.set_locals(&function.locals);
    line("{}function {}", function.impure ? "impure " : "", function.name);
    int position = 0;
    for (const LocalVariable& local : function.locals) {
      const char* other_role =
          position < function.input_count + function.output_count ? "output " : "";
      line("  {}{} {};", position < function.input_count ? "input " : other_role,
           describe(local.type, local.shape), local.name);
      ++position;
    }

    if (!function.body.empty()) {
      line("algorithm");
      block(function.body);
    }
    if (const auto& external = function.external) {
      line("external \"{}\" {}{}({});", external->language,
           external->result ? show_.name(*external->result) + " = " : "", external->symbol,
           show_(external->arguments));
    }
    line("end {};\n", function.name);
    show_.set_locals(nullptr);
  }

  std::string attributes(const Variable& variable) {
    std::string text;
    const auto add = [&](std::string_view name, const std::string& value) {
      if (!value.empty()) {
        text += fmt::format("{}{} = {}", text.empty() ? "(" : ", ", name, value);
      }
    };
    add("start", show_(variable.start));
    add("fixed", show_(variable.fixed));
    add("min", show_(variable.min));
    add("max", show_(variable.max));
    add("nominal", show_(variable.nominal));
    add("unit", variable.unit.empty() ? "" : print(Value(variable.unit)));

    constexpr std::array selections = {"StateSelect.never", "StateSelect.avoid", "",
                                       "StateSelect.prefer", "StateSelect.always"};
    add("stateSelect", selections.at(index_of(variable.state_select)));
    return text.empty() ? text : text + ")";
  }

  void write(const Variable& variable) {
    constexpr std::array variabilities = {"constant ", "parameter ", "discrete ", ""};
    constexpr std::array causalities = {"", "input ", "output "};
    line("{}{}{}{}{} {}{}{};", variable.is_protected ? "protected " : "",
         variable.structural ? "structural " : "", variabilities.at(index_of(variable.variability)),
         causalities.at(index_of(variable.causality)), describe(variable.type, variable.shape),
         variable.name, attributes(variable),
         variable.binding ? " = " + show_(variable.binding) : "");
  }

  void write(const Statement& statement) {
    std::visit([this](const auto& kind) { this->write(kind); }, statement.kind);
  }

  void write(const Equation& equation) {
    std::visit([this](const auto& kind) { this->write(kind); }, equation.kind);
  }

  /// In this order whatever the compiler, since free iterators are named as they are met.
  void write_pair(const Expr& left, std::string_view sign, const Expr& right) {
    const std::string first = show_(left);
    line("{} {} {};", first, sign, show_(right));
  }

  void write(const Equality& equality) { write_pair(equality.left, "=", equality.right); }
  void write(const Assign& assign) { write_pair(assign.target, ":=", assign.value); }
  void write(const Action& action) { write(action.statement); }
  void write(const Break& /*statement*/) { line("break;"); }
  void write(const Return& /*statement*/) { line("return;"); }
  void write(const Terminate& terminate) { line("terminate({});", show_(terminate.message)); }
  void write(const Reinit& reinit) {
    line("reinit({});", show_(std::vector{reinit.state, reinit.value}));
  }
  void write(const If& choice) { write_if(choice); }
  void write(const IfEquation& choice) { write_if(choice); }
  void write(const When& when) { write_when(when); }
  void write(const WhenEquation& when) { write_when(when); }

  void write(const Invoke& invoke) {
    line("{}{};",
         invoke.targets.empty() ? "" : "(" + show_(invoke.targets) + ") := ", show_(invoke.call));
  }

  void write(const Declare& declare) {
    line("declare {}[{}];", show_.name(declare.local), show_(declare.sizes));
  }

  void write(const Assert& assertion) {
    line("assert({}{});", show_(std::vector{assertion.condition, assertion.message}),
         assertion.warning ? ", AssertionLevel.warning" : "");
  }

  void write(const While& loop) {
    line("while {} loop", show_(loop.condition));
    block(loop.body);
    line("end while;");
  }

  void write(const For& loop) {
    const std::string step = as_integer(loop.step) == 1 ? "" : show_(loop.step) + ":";
    write_for(loop, fmt::format("{}:{}{}", show_(loop.first), step, show_(loop.last)));
  }

  void write(const ForEquation& loop) {
    write_for(loop, fmt::format("{}:{}", loop.first, loop.last));
  }

  template <class Loop>
  void write_for(const Loop& loop, const std::string& range) {
    line("for {} in {} loop", show_.enter(loop.iterator), range);
    block(loop.body);
    show_.leave();
    line("end for;");
  }

  template <class Choice>
  void write_if(const Choice& choice) {
    line("if {} then", show_(choice.condition));
    block(choice.then);
    if (!choice.otherwise.empty()) {
      line("else");
      block(choice.otherwise);
    }
    line("end if;");
  }

  template <class Clause>
  void write_when(const Clause& when) {
    for (const auto& branch : when.branches) {
      const std::string conditions = show_(branch.conditions);
      line("{} {} then", &branch == when.branches.data() ? "when" : "elsewhen",
           branch.conditions.size() == 1 ? conditions : "{" + conditions + "}");
      block(branch.body);
    }
    line("end when;");
  }

  const Model* model_;
  Notation show_;
  std::string text_;
  std::size_t depth_ = 0;
};

}  // namespace

std::string print(const Model& model) {
  Printer printer(model);
  printer.write_model();
  return printer.take();
}

std::string print(const Algorithm& algorithm, const Model& model) {
  Printer printer(model);
  printer.write_algorithm("algorithm", algorithm);
  return printer.take();
}

}  // namespace trimtab::dae
