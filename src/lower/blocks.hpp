// Writes the blocks of a schedule, for the time between events or for an event.
#pragma once

#include "lower/dense.hpp"
#include "lower/loop_equations.hpp"
#include "lower/statements.hpp"

namespace trimtab::lower {

/// Keeps the functions of algebraic loops, which both kinds of code share.
class BlockWriter {
public:
  BlockWriter(Unit& unit, Watches& watches, bool initial)
      : unit_(unit), watches_(watches), initial_(initial) {}

  /// In `Mode::monitor` discrete blocks only set their indicators.
  void write(Emitter& emitter, const analysis::Block& block);

  void write(Emitter& emitter, const analysis::Assignment& assignment);
  void write(Emitter& emitter, const analysis::AlgebraicLoop& loop);

  /// Runs those procedures of a block again that have checks, this time with them.
  void write_checks(Emitter& emitter, const analysis::Block& block);

private:
  struct Solver {
    LoopEquations equations;
    kernel::FunctionId solve{};
    /// Of a constant matrix, which is decomposed at events only.
    std::optional<kernel::FunctionId> factor;
  };

  void write(Emitter& emitter, const analysis::Procedure& procedure, Checks checks);
  void write(Emitter& emitter, const analysis::MixedLoop& loop);
  void settle(Emitter& emitter, const analysis::MixedLoop& loop);
  void renew_relations(Emitter& emitter, const analysis::Block& block);
  Value note_switches(Emitter& emitter, const analysis::MixedLoop& loop, BufferId seen);

  Solver& solver_for(const analysis::AlgebraicLoop& loop);
  void solve_linear(Emitter& emitter, LoopEquations& equations, const Factors& factors,
                    Value regular);
  void solve_regular(Emitter& emitter, LoopEquations& equations, const Factors& factors);

  Unit& unit_;
  Watches& watches_;
  bool initial_;
  std::map<const analysis::AlgebraicLoop*, Solver> solvers_;
};

/// Every procedure in a block, in its loops too.
std::vector<const analysis::Procedure*> procedures_in(const analysis::Block& block);

}  // namespace trimtab::lower
