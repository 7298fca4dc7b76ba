// The part of verify.hpp that checks expressions.
#pragma once

#include <string_view>

#include "dae/model.hpp"

namespace trimtab::dae {

/// Throws the internal error that all checks end in.
void require(bool holds, std::string_view fault, base::Span span);

/// What an expression may refer to.
struct Scope {
  const Model* model = nullptr;
  const std::vector<LocalVariable>* locals = nullptr;
  bool in_function = false;
  std::vector<IteratorId> iterators;
};

/// `span` stands in for that of a node that has none.
void verify_expression(const Expr& expr, Scope& scope, base::Span span);

/// Checks a `Call` and its arguments, but not the output that it picks. Returns what it calls.
const Function& verify_call(const Expr& call, Scope& scope, base::Span span);

}  // namespace trimtab::dae
