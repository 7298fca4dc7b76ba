// How often an expression can change, and which expressions trigger events.
#pragma once

#include "dae/model.hpp"

namespace trimtab::analysis {

bool is_parameter(const dae::Variable& variable);
bool is_continuous(const dae::Variable& variable);

/// Made of literals, iterators, parameters and pure calls alone.
bool is_parameter_expression(const dae::Model& model, const dae::Expr& expr);

/// Holds `time` or a continuous variable anywhere.
bool mentions_continuous(const dae::Model& model, const dae::Expr& expr);

enum class Trigger : std::uint8_t {
  none,
  /// `time` against something that changes only at events: the instant is known beforehand.
  time,
  /// Any other ordering of continuous Reals.
  relation,
  /// floor, ceil, integer, div, mod or rem of something continuous.
  rounding,
};

/// What the top node triggers, unless it stands under `no_event`. Between events such a node holds
/// its value, or for mod and rem its quotient.
Trigger trigger_of(const dae::Model& model, const dae::Expr& expr);

/// Whether a node that is not under `no_event` has the trigger `least`, or a later one.
bool has_trigger(const dae::Model& model, const dae::Expr& expr, Trigger least);

/// Whether the top node's value, not just its quotient, is held between events.
bool is_held(const dae::Model& model, const dae::Expr& expr);

/// Whether it can change between events.
bool varies_between_events(const dae::Model& model, const dae::Expr& expr);

bool is_impure_call(const dae::Expr& expr);

}  // namespace trimtab::analysis
