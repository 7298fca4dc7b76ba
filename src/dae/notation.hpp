// Writes expressions as text, for print.hpp.
#pragma once

#include <string>
#include <vector>

#include "dae/model.hpp"

namespace trimtab::dae {

/// Knows the names of the locals and iterators that are in scope.
class Notation {
public:
  explicit Notation(const Model& model) : model_(&model) {}

  std::string operator()(const Expr& expr);
  /// Separated by commas. A null expression is left blank.
  std::string operator()(const std::vector<Expr>& exprs);

  void set_locals(const std::vector<LocalVariable>* locals) { locals_ = locals; }
  [[nodiscard]] std::string name(LocalId local) const;

  /// Iterators are named by how deep their loop is. Returns the name.
  std::string enter(IteratorId iterator);
  void leave() { bound_.pop_back(); }

private:
  enum class Precedence : std::uint8_t;
  static Precedence precedence(const Expr& expr);

  std::string name(IteratorId iterator);
  void write(const Expr& expr, Precedence context);
  void write_bare(const Expr& expr);
  void write_list(std::string_view open, const Expr& expr, std::size_t first,
                  std::string_view close);
  void write_reference(const Reference& reference, const Expr& expr);
  void write_operation(Op op, const Expr& expr);
  void write_select(const Expr& expr);
  void write_loop(std::string_view open, IteratorId iterator, const Expr& expr,
                  std::string_view close);
  void write_call(const Call& call, const Expr& expr);

  const Model* model_;
  const std::vector<LocalVariable>* locals_ = nullptr;
  std::vector<IteratorId> bound_;
  std::vector<IteratorId> free_;
  std::string text_;
};

}  // namespace trimtab::dae
