#include "modelica/syntax/walk.hpp"

#include <algorithm>

namespace trimtab::modelica::syntax {
namespace {

/// `add` takes any part of a node, and `open` takes the node whose children are wanted.
class Children {
public:
  std::vector<Node> take() { return std::move(nodes_); }

  void open(const Expression& node) { add(node.kind); }
  void open(const Name& node) { add(node.parts); }
  void open(const Modification& node) { add_all(node.arguments, node.value); }
  void open(const Clause& node) { add_all(node.kind, node.description); }
  void open(const Section& node) { add(node.clauses); }
  void open(const Element& node) { add_all(node.kind, node.constraint, node.description); }
  void open(const Class& node) { add_all(node.kind, node.description); }
  void open(const Argument& node) {
    add_all(node.name, node.modification, node.redeclaration, node.connection, node.description);
  }
  void open(const Declaration& node) {
    add_all(node.dimensions, node.modification, node.condition, node.description);
  }

private:
  template <class... Parts>
  void add_all(const Parts&... parts) {
    (add(parts), ...);
  }
  template <class Part>
  void add(const Part* node) {
    if (node != nullptr) {
      nodes_.emplace_back(node);
    }
  }
  template <class Part>
  void add(const std::vector<Part>& parts) {
    for (const Part& part : parts) {
      add(part);
    }
  }
  template <class Part>
  void add(const std::optional<Part>& part) {
    if (part) {
      add(*part);
    }
  }
  template <class... Kinds>
  void add(const std::variant<Kinds...>& kind) {
    std::visit([this](const auto& part) { this->add(part); }, kind);
  }

  void add(const Name& name) { add(name.parts.empty() ? nullptr : &name); }
  void add(const Argument& argument) { add(&argument); }
  void add(const Section& section) { add(&section); }
  void add(const Declaration& declaration) { add(&declaration); }

  void add(const Atom& /*leaf*/) {}
  void add(const Break& /*leaf*/) {}
  void add(const Return& /*leaf*/) {}
  void add(const NamePart& part) { add(part.subscripts); }
  void add(const ForIndex& part) { add(part.range); }
  void add(const NamedArgument& part) { add(part.value); }
  void add(const Unary& part) { add(part.operand); }
  void add(const Binary& part) { add_all(part.left, part.right); }
  void add(const Conditional& part) { add_all(part.condition, part.then, part.otherwise); }
  void add(const Range& part) { add_all(part.first, part.step, part.last); }
  void add(const Call& part) { add_all(part.function, part.positional, part.named, part.indices); }
  void add(const Array& part) { add_all(part.elements, part.indices); }
  void add(const Matrix& part) { add(part.rows); }
  void add(const Parentheses& part) { add_all(part.items, part.subscripts); }
  void add(const Description& part) { add(part.annotation); }
  void add(const Equality& part) { add_all(part.left, part.right); }
  void add(const Connect& part) { add_all(part.left, part.right); }
  void add(const Invocation& part) { add(part.call); }
  void add(const Branch& part) { add_all(part.condition, part.body); }
  void add(const If& part) { add(part.branches); }
  void add(const When& part) { add(part.branches); }
  void add(const While& part) { add(part.loop); }
  void add(const For& part) { add_all(part.indices, part.body); }
  void add(const Components& part) { add_all(part.type, part.dimensions, part.declarations); }
  void add(const Import& part) { add(part.package); }
  void add(const Extends& part) { add_all(part.base, part.modification); }
  void add(const External& part) { add_all(part.result, part.call, part.annotation); }
  void add(const Alias& part) { add_all(part.base, part.dimensions, part.modification); }
  void add(const Enumeration& part) { add(part.literals); }
  void add(const PartialDerivative& part) { add(part.function); }
  void add(const Composition& part) {
    add_all(part.modification, part.elements, part.sections, part.external, part.annotations);
  }

  std::vector<Node> nodes_;
};

class Printer {
public:
  explicit Printer(const File& file) : file_(&file) {}

  std::string run() {
    if (file_->within) {
      print_child(&*file_->within);
    }
    for (const Class* definition : file_->classes) {
      print_child(definition);
    }
    while (next_ < file_->tokens.size()) {
      print_token();
    }
    return std::move(text_);
  }

private:
  void print_token() {
    const Token& token = file_->tokens[next_++];
    text_ += file_->text.substr(token.trivia, token.end - token.trivia);
  }

  void print_tokens_before(std::uint32_t offset) {
    while (file_->tokens[next_].begin < offset) {
      print_token();
    }
  }

  void print_child(Node node) {
    const Span span = span_of(node);
    print_tokens_before(span.begin);
    if (file_->tokens[next_].begin != span.begin) {
      base::internal_error("two nodes of the syntax tree own the same token", span);
    }

    for (const Node child : children(node)) {
      print_child(child);
    }
    if (file_->tokens[next_].trivia > span.end) {
      base::internal_error("a node of the syntax tree reaches beyond its parent", span);
    }
    print_tokens_before(span.end);
  }

  const File* file_;
  std::size_t next_ = 0;
  std::string text_;
};

}  // namespace

Span span_of(Node node) {
  return std::visit([](const auto* pointer) { return pointer->span; }, node);
}

std::vector<Node> children(Node node) {
  Children found;
  std::visit([&](const auto* pointer) { found.open(*pointer); }, node);

  std::vector<Node> nodes = found.take();
  std::sort(nodes.begin(), nodes.end(),
            [](Node left, Node right) { return span_of(left).begin < span_of(right).begin; });
  return nodes;
}

void walk(Node node, const std::function<bool(Node)>& enter) {
  if (!enter(node)) {
    return;
  }
  for (const Node child : children(node)) {
    walk(child, enter);
  }
}

std::string print(const File& file) {
  return Printer(file).run();
}

}  // namespace trimtab::modelica::syntax
