// The typed syntax tree of a Modelica file. It is lossless: a node owns the tokens within its span
// that none of its children owns, and a token owns the blanks and comments before it.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "base/span.hpp"
#include "modelica/syntax/token.hpp"

namespace trimtab::modelica::syntax {

using base::Span;

// ---- Expressions

struct Expression;
using Expressions = std::vector<const Expression*>;

struct NamePart {
  std::string_view text;
  Expressions subscripts;
  Span span;
};

/// A class name or component reference, such as `.a.b[1].c`.
struct Name {
  bool global = false;
  std::vector<NamePart> parts;
  Span span;
};

/// `i in range`. The range is null where it follows from the subscripts that `i` is used in.
struct ForIndex {
  std::string_view name;
  const Expression* range = nullptr;
  Span span;
};

struct NamedArgument {
  std::string_view name;
  const Expression* value = nullptr;
  Span span;
};

/// A number, a string, `true` or `false`; within subscripts also `end` or `:`.
struct Atom {
  TokenKind kind{};
  std::string_view text;
};

struct Unary {
  TokenKind op{};
  const Expression* operand = nullptr;
};

struct Binary {
  TokenKind op{};
  const Expression* left = nullptr;
  const Expression* right = nullptr;
};

/// An `elseif` is a `Conditional` in `otherwise`.
struct Conditional {
  const Expression* condition = nullptr;
  const Expression* then = nullptr;
  const Expression* otherwise = nullptr;
};

struct Range {
  const Expression* first = nullptr;
  const Expression* step = nullptr;
  const Expression* last = nullptr;
};

struct Call {
  Name function;
  Expressions positional;
  std::vector<NamedArgument> named;
  /// Of a reduction, such as `sum(x[i] for i in 1:n)`.
  std::vector<ForIndex> indices;
  /// `function f(a = 1)`, which binds some inputs and calls nothing.
  bool partial = false;
};

/// `{a, b}` or `{a for i in r}`.
struct Array {
  Expressions elements;
  std::vector<ForIndex> indices;
};

/// `[a, b; c, d]`.
struct Matrix {
  std::vector<Expressions> rows;
};

/// `(a)`, `(a)[i]`, or a list of outputs such as `(a, , c)`, with null for those left out.
struct Parentheses {
  Expressions items;
  Expressions subscripts;
};

struct Expression {
  std::variant<Atom, Name, Unary, Binary, Conditional, Range, Call, Array, Matrix, Parentheses>
      kind;
  Span span;
  int height = 1;

  template <class Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(&kind);
  }
  [[nodiscard]] bool is(TokenKind atom) const {
    return as<Atom>() != nullptr && as<Atom>()->kind == atom;
  }
};

// ---- Modifications

struct Modification;
struct Element;
struct Clause;

struct Description {
  /// String tokens, which are joined.
  std::vector<std::string_view> strings;
  const Modification* annotation = nullptr;
};

/// One item between the brackets of a modification.
struct Argument {
  bool each = false;
  bool final = false;
  /// Has no parts in a redeclaration or in `break connect(a, b)`.
  Name name;
  const Modification* modification = nullptr;
  const Element* redeclaration = nullptr;
  /// `break name` or `break connect(a, b)`, which leaves out something inherited.
  bool removes = false;
  const Clause* connection = nullptr;
  Description description;
  Span span;
};

struct Modification {
  std::vector<Argument> arguments;
  const Expression* value = nullptr;
  /// `= break`, which takes away a value.
  bool removes_value = false;
  Span span;
};

// ---- Equations and statements

using Clauses = std::vector<const Clause*>;

/// `left = right` among equations, `left := right` among statements.
struct Equality {
  const Expression* left = nullptr;
  const Expression* right = nullptr;
};

struct Connect {
  Name left;
  Name right;
};

struct Invocation {
  const Expression* call = nullptr;
};

/// The condition of an `else` is null.
struct Branch {
  const Expression* condition = nullptr;
  Clauses body;
};

struct If {
  std::vector<Branch> branches;
};

struct When {
  std::vector<Branch> branches;
};

struct While {
  Branch loop;
};

struct For {
  std::vector<ForIndex> indices;
  Clauses body;
};

struct Break {};
struct Return {};

/// An equation or a statement, as its section says.
struct Clause {
  std::variant<Equality, Connect, Invocation, If, When, While, For, Break, Return> kind;
  Description description;
  Span span;

  template <class Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(&kind);
  }
};

struct Section {
  bool algorithm = false;
  bool initial = false;
  Clauses clauses;
  Span span;
};

// ---- Elements and classes

enum class Variability : std::uint8_t { constant, parameter, discrete, continuous };
enum class Causality : std::uint8_t { none, input, output };
enum class Coupling : std::uint8_t { potential, flow, stream };

struct Prefixes {
  Coupling coupling = Coupling::potential;
  Variability variability = Variability::continuous;
  Causality causality = Causality::none;

  bool operator==(const Prefixes&) const = default;
};

struct Declaration {
  std::string_view name;
  Expressions dimensions;
  const Modification* modification = nullptr;
  const Expression* condition = nullptr;
  Description description;
  Span span;
};

struct Components {
  Prefixes prefixes;
  Name type;
  Expressions dimensions;
  std::vector<Declaration> declarations;
};

/// `import A.B`, `import C = A.B` and `import A.{B, C}` have `names`; `import A.*` has none.
struct Import {
  struct Alias {
    std::string_view name;
    Name target;
  };
  std::vector<Alias> names;
  Name package;
};

struct Extends {
  Name base;
  const Modification* modification = nullptr;
};

struct Class;

struct Element {
  std::variant<Components, const Class*, Import, Extends> kind;
  bool is_protected = false;
  bool redeclare = false;
  bool final = false;
  bool inner = false;
  bool outer = false;
  bool replaceable = false;
  std::optional<Extends> constraint;
  Description description;
  Span span;

  template <class Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(&kind);
  }
  /// Null unless this defines a class.
  [[nodiscard]] const Class* definition() const {
    return as<const Class*>() != nullptr ? *as<const Class*>() : nullptr;
  }
};

struct External {
  /// A string token, or empty.
  std::string_view language;
  const Expression* result = nullptr;
  const Expression* call = nullptr;
  const Modification* annotation = nullptr;
  Span span;
};

/// The body of a class that is written out, up to its `end`.
struct Composition {
  /// `model extends M(...)`, which adds to the inherited class of the same name.
  bool extends_inherited = false;
  const Modification* modification = nullptr;
  std::vector<const Element*> elements;
  std::vector<Section> sections;
  std::optional<External> external;
  std::vector<const Modification*> annotations;
};

/// `= input Base[3](...)`.
struct Alias {
  Causality causality = Causality::none;
  Name base;
  Expressions dimensions;
  const Modification* modification = nullptr;
};

struct Enumeration {
  std::vector<Declaration> literals;
  /// `enumeration(:)`.
  bool open = false;
};

/// `= der(f, x, y)`.
struct PartialDerivative {
  Name function;
  std::vector<std::string_view> inputs;
};

enum class Restriction : std::uint8_t {
  any,
  model,
  record,
  block,
  connector,
  type,
  package,
  function,
  operators,
};

struct Class {
  std::variant<Composition, Alias, Enumeration, PartialDerivative> kind;
  std::string_view name;
  Restriction restriction = Restriction::any;
  bool encapsulated = false;
  bool partial = false;
  bool expandable = false;
  bool is_operator = false;
  bool pure = false;
  bool impure = false;
  Description description;
  Span name_span;
  Span span;

  template <class Kind>
  [[nodiscard]] const Kind* as() const {
    return std::get_if<Kind>(&kind);
  }
};

/// Holds all nodes side by side, so that freeing a deep tree needs no recursion. The text, which
/// names point into, belongs to `base::Sources`.
struct File {
  base::FileId id = 0;
  std::string_view text;
  std::vector<Token> tokens;

  std::optional<Name> within;
  std::vector<const Class*> classes;

  std::deque<Expression> expression_nodes;
  std::deque<Modification> modification_nodes;
  std::deque<Clause> clause_nodes;
  std::deque<Element> element_nodes;
  std::deque<Class> class_nodes;
};

/// The parts joined by dots, without subscripts.
std::string dotted(const Name& name);
std::string text_of(const Description& description);
std::string_view spelling(Restriction restriction);

/// The modification of the argument called `name`. Null stays null.
const Modification* find_argument(const Modification* modification, std::string_view name);
/// The same among all of a class's annotations.
const Modification* find_annotation(const Class& definition, std::string_view name);
/// Whether this is `= true`.
bool says_true(const Modification* modification);

}  // namespace trimtab::modelica::syntax
