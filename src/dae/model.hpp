// A flat hybrid system of equations that knows no source language.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "dae/expression.hpp"

namespace trimtab::dae {

// ---- Statements

struct Statement;
using Statements = std::vector<Statement>;

/// A target is a `Local` or a `Reference`: one element, or the whole variable. The value is
/// complete before anything is stored. Assigning a whole `flexible` local resizes it.
struct Assign {
  Expr target;
  Expr value;
};

/// Calls a function once, and stores its first outputs. A null target drops that output; an
/// Integer output may have a Real target. The type and shape of `call` itself mean nothing.
struct Invoke {
  std::vector<Expr> targets;
  Expr call;
};

/// Gives an array local that is no input its sizes, and fills it with zeros. Comes before its
/// first use. Scalar locals begin as zero.
struct Declare {
  LocalId local{};
  std::vector<Expr> sizes;
};

struct If {
  Expr condition;
  Statements then;
  Statements otherwise;
};

/// Over Integers, `last` included. The bounds are evaluated once.
struct For {
  IteratorId iterator{};
  Expr first;
  Expr step;
  Expr last;
  Statements body;
};

struct While {
  Expr condition;
  Statements body;
};

/// Runs the first branch one of whose scalar conditions has just become true.
struct When {
  struct Branch {
    std::vector<Expr> conditions;
    Statements body;
  };
  std::vector<Branch> branches;
};

struct Break {};
struct Return {};

struct Assert {
  Expr condition;
  Expr message;
  bool warning = false;
};

struct Terminate {
  Expr message;
};

/// Gives one element of a state a new value at the end of this event iteration.
struct Reinit {
  Expr state;
  Expr value;
};

struct Statement {
  std::variant<Assign, Invoke, Declare, If, For, While, When, Break, Return, Assert, Terminate,
               Reinit>
      kind;
  base::Span span;
};

struct LocalVariable {
  std::string name;
  Type type = Type::real;
  /// May hold `unknown_size`.
  Shape shape;
  bool flexible = false;
};

// ---- Functions

/// The body of a function that is written in another language.
struct External {
  std::string language;
  std::string symbol;
  /// Over the function's locals. An argument that is a whole output or protected local is written.
  std::vector<Expr> arguments;
  std::optional<LocalId> result;
  /// Of a user's own function: C text that declares or defines it, the libraries that it needs, and
  /// the folders in which to look for headers and libraries.
  std::string include;
  std::vector<std::string> libraries;
  std::vector<std::string> folders;
};

/// A function that computes another's time derivative. It takes the inputs of the original, then
/// the derivatives of those in `differentiated`, and gives the derivative of each Real output.
struct Derivative {
  FunctionId function{};
  std::vector<int> differentiated;
  /// It applies only where these inputs do not vary.
  std::vector<int> constant;
};

struct Function {
  std::string name;
  /// The inputs, then the outputs, then the rest.
  std::vector<LocalVariable> locals;
  int input_count = 0;
  int output_count = 0;
  /// For an external function, what runs before the call: declarations and defaults.
  Statements body;
  std::optional<External> external;
  std::vector<Derivative> derivatives;
  bool impure = false;
  base::Span span;
};

// ---- Equations

struct Equation;
using Equations = std::vector<Equation>;

/// Two sides of one type and shape. Inside a `WhenEquation` the left one names what is defined.
struct Equality {
  Expr left;
  Expr right;
};

/// For `iterator` from `first` to `last` inclusive.
struct ForEquation {
  IteratorId iterator{};
  std::int64_t first = 1;
  std::int64_t last = 0;
  Equations body;
};

/// The condition varies with time or with an enclosing iterator. If with time, both branches hold
/// the same number of scalar equations.
struct IfEquation {
  Expr condition;
  Equations then;
  Equations otherwise;
};

/// As `When`. Each branch defines the same variables.
struct WhenEquation {
  struct Branch {
    std::vector<Expr> conditions;
    Equations body;
  };
  std::vector<Branch> branches;
};

/// An `Assert`, `Terminate`, `Reinit`, or `Invoke` without targets.
struct Action {
  Statement statement;
};

struct Equation {
  std::variant<Equality, ForEquation, IfEquation, WhenEquation, Action> kind;
  base::Span span;
  /// The instance that it belongs to, such as "motor.rotor"; empty at the top.
  std::string component;
};

/// Defines the variables that it assigns. `locals` are its temporaries.
struct Algorithm {
  std::vector<LocalVariable> locals;
  Statements body;
  base::Span span;
  std::string component;
};

// ---- Variables

/// Discrete is as declared or implied by the type. Analysis finds the Reals that `when` defines.
enum class Variability : std::uint8_t { constant, parameter, discrete, continuous };
/// As seen from outside the whole model.
enum class Causality : std::uint8_t { internal, input, output };
enum class StateSelect : std::uint8_t { never, avoid, neutral, prefer, always };
/// What a variable is in a physical connector. Only messages depend on it.
enum class Role : std::uint8_t { none, potential, flow };

/// The side of a peripheral that faces the controller.
enum class Border : std::uint8_t { none, into_controller, out_of_controller };

/// What the user asks of a variable in fixed point.
struct Precision {
  /// The greatest step, as a share of the range.
  std::optional<double> resolution;
  std::optional<int> fraction_bits;
  /// It is an angle: past one end of its range it comes back at the other.
  bool wraps = false;
};

struct Variable {
  /// As results name it, such as "motor[2].flange.phi".
  std::string name;
  Type type = Type::real;
  Shape shape;
  Variability variability = Variability::continuous;
  Causality causality = Causality::internal;

  /// The value of a constant or parameter, or the default of an input, in the variable's shape.
  /// Any other variable's binding is among the equations.
  Expr binding;
  /// Null where not given. Each is in the variable's shape, or a scalar for all its elements.
  Expr start;
  Expr fixed;
  Expr min;
  Expr max;
  Expr nominal;
  StateSelect state_select = StateSelect::neutral;
  Precision precision;

  /// The model's structure rests on this parameter's value, so it cannot be tuned.
  bool structural = false;
  bool is_protected = false;
  Role role = Role::none;
  Border border = Border::none;
  std::string unit;
  std::string description;
  /// The names of an enumeration's values.
  std::vector<std::string> literals;
  base::Span span;
  /// The declaration of the model's own component that holds it, if one does.
  base::Span outermost;
};

struct Experiment {
  std::optional<double> start;
  std::optional<double> stop;
  std::optional<double> interval;
  std::optional<double> tolerance;
};

struct Model {
  std::string name;
  std::string description;
  /// In the order of their declarations.
  std::vector<Variable> variables;
  std::vector<Function> functions;
  Equations equations;
  Equations initial_equations;
  std::vector<Algorithm> algorithms;
  std::vector<Algorithm> initial_algorithms;
  Experiment experiment;
  base::Span span;

  [[nodiscard]] const Variable& operator[](VariableId id) const { return variables[index_of(id)]; }
  [[nodiscard]] const Function& operator[](FunctionId id) const { return functions[index_of(id)]; }
};

}  // namespace trimtab::dae
