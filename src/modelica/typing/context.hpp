// What one translation has worked out so far, and the evaluation of what its structure rests on.
#pragma once

#include <deque>
#include <map>
#include <unordered_map>

#include "dae/evaluate.hpp"
#include "dae/traverse.hpp"
#include "modelica/typing/value.hpp"

namespace trimtab::modelica {

/// `--set k[2]=value`.
struct ElementSetting {
  std::vector<std::int64_t> subscripts;
  const syntax::Expression* value = nullptr;
  Scope* scope = nullptr;
};

/// What is known of a component. components.hpp works it out.
struct Facts {
  std::vector<Lazy<Expr>> sizes;
  Lazy<bool> present;
  Lazy<std::vector<Instance*>> elements;
  Instance* phantom = nullptr;
  Lazy<std::optional<Value>> binding;
  Lazy<Value> value;
  /// What a record's constructor was called with, or a function was specialised for.
  std::optional<Value> argument;
  std::optional<dae::VariableId> variable;
  std::optional<dae::LocalId> local;

  // Of parameters.
  Lazy<bool> fixed;
  Lazy<bool> evaluable;
  Lazy<dae::Value> evaluated;
  std::vector<ElementSetting> settings;
};

/// The variables of a function, or the temporaries of an algorithm.
struct Frame {
  std::vector<dae::LocalVariable> locals;
  bool is_function = false;
  std::size_t input_count = 0;
};

/// A function class, specialised for the functions that are passed to it.
struct Routine {
  dae::FunctionId id{};
  Class* of = nullptr;
  Instance* instance = nullptr;
  std::vector<Component*> inputs;
  std::vector<Component*> outputs;
  Frame frame;
  /// What each local stands for. Null for the bound arguments of a function that was passed in.
  std::vector<Component*> leaves;

  enum class Stage : std::uint8_t { declared, translating, complete, broken };
  Stage stage = Stage::declared;
  dae::Function function;
  bool inlines = false;
  bool generates_events = false;
};

/// What the connections of the whole model say. Each argument is a reference to a variable.
class Topology {
public:
  virtual ~Topology() = default;

  virtual std::int64_t cardinality(const Expr& variable) = 0;
  virtual Expr in_stream(const Expr& stream) = 0;
  virtual Expr actual_stream(const Expr& stream) = 0;
  /// Of the overdetermined component that holds the variable.
  virtual bool is_root(const Expr& variable) = 0;
  virtual bool is_rooted(const Expr& variable) = 0;
};

/// Thrown where the value of a loop's iterator is needed. The loop starts over, written out.
struct Unroll : std::exception {
  explicit Unroll(dae::IteratorId wanted) : iterator(wanted) {}
  dae::IteratorId iterator;
};

class Context final : public dae::Environment {
public:
  Context(Tree& tree, dae::Externals& externals);

  Tree& tree() { return *tree_; }
  base::Diagnostics& diagnostics() { return tree_->diagnostics(); }
  Facts& facts(const Component& component);

  /// Variables are numbered as they are met, and put in order at the end.
  dae::VariableId variable_for(Component& component);
  [[nodiscard]] Component& component(dae::VariableId id) const {
    return *variables_[dae::index_of(id)];
  }
  [[nodiscard]] std::size_t variable_count() const { return variables_.size(); }

  /// Marks the parameters that it reads as structural.
  dae::Value evaluate(const Expr& expr);
  /// Whether it depends on nothing but constants and parameters that have values by now.
  bool is_evaluable(const Expr& expr);
  /// Replaces the parameters in an expression by their values, as far as they have them.
  Expr fold(const Expr& expr);
  /// A literal if it can be evaluated, and otherwise folded. Throws `Unroll` if that would help.
  Expr settle(const Expr& expr);
  /// The highest variability of anything in it. Relations and loops over it change nothing.
  syntax::Variability variability(const Expr& expr);

  /// Reports the error that `work` throws, if any, and says whether there was none.
  bool attempt(const std::function<void()>& work);
  /// Guards against definitions that wait for one another in a chain too long for the stack.
  void check_stack(Span span) const;
  /// Counts something that is written out one by one against `limits::expanded_equations`.
  void count_expansion(std::int64_t count, Span span);
  void count_components(std::int64_t count, Span span);
  std::uint32_t next_call_site() { return ++call_sites_; }

  dae::Value value(const dae::Reference& reference, Span use) override;
  const dae::Function& function(dae::FunctionId id) override;
  dae::Externals& externals() override { return *externals_; }

  std::string model_name;
  /// Null until all connections are known.
  Topology* topology = nullptr;
  /// The iterators of the enclosing loops that could be written out.
  std::vector<dae::IteratorId> unrollable;
  std::deque<Routine> routines;
  std::map<std::pair<const Class*, std::string>, Lazy<Routine*>> specialisations;
  /// By the root instance of a function, or of a record that is constructed within one.
  std::unordered_map<const Instance*, Frame*> frames;
  /// A modifier's value may be shared among many fields and elements.
  std::map<std::pair<const syntax::Expression*, const Scope*>, Lazy<Value>> modifier_values;

private:
  bool has_value(Component& component);

  Tree* tree_;
  dae::Externals* externals_;
  std::unordered_map<const Component*, Facts> facts_;
  std::vector<Component*> variables_;
  std::uintptr_t stack_origin_;
  std::int64_t expansions_ = 0;
  std::int64_t components_ = 0;
  std::uint32_t call_sites_ = 0;
};

/// The value of a loop's iterator, and those of the loops around it.
struct Binder {
  std::string_view name;
  Value value;
  const Binder* outer = nullptr;
};

/// The place at which an expression stands.
struct Site {
  Context* context = nullptr;
  /// Null is the top level.
  Scope* scope = nullptr;
  /// Null outside functions and algorithms, where all sizes must be known.
  Frame* frame = nullptr;
  const Binder* binders = nullptr;
  /// Where assertions about run-time sizes go, to be run before the present statement.
  dae::Statements* checks = nullptr;
  /// What `end` stands for.
  Expr end;
  /// It lies in a branch that may never be taken, so a subscript out of range is no error yet.
  bool guarded = false;
  /// It names a connector, which may be a conditional component.
  bool connects = false;

  [[nodiscard]] bool in_function() const { return frame != nullptr && frame->is_function; }
  [[nodiscard]] Site with(const Binder& binder) const;
  [[nodiscard]] Site with_guard() const;
};

/// A size: a literal or, in a function or algorithm, whatever it has to be.
Expr settle_size(const Site& site, const Expr& size);

/// Checks that two sizes are equal, now or at run time, and returns the better known. `complaint`
/// makes the message.
Expr agree(const Site& site, const Expr& left, const Expr& right, Span span,
           const std::function<std::string()>& complaint);

/// Whether any node of it is a `Kind`.
template <class Kind>
bool holds(const Expr& expr) {
  return dae::contains(expr, [](const Expr& node) { return node.as<Kind>() != nullptr; });
}

}  // namespace trimtab::modelica
