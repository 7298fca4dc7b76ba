#include "lower/statements.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/procedures.hpp"
#include "base/limits.hpp"
#include "dae/build.hpp"
#include "dae/traverse.hpp"
#include "lower/functions.hpp"

namespace trimtab::lower {

using dae::Expr;
using dae::Statement;
using dae::Statements;
using kernel::Builder;

namespace {

bool has_no_targets(const dae::Invoke& invoke) {
  return std::ranges::none_of(invoke.targets, [](const Expr& target) { return bool(target); });
}

bool has_return(const Statements& statements) {
  bool found = false;
  dae::walk(statements, [&](const Statement& statement) {
    found = found || std::holds_alternative<dae::Return>(statement.kind);
  });
  return found;
}

/// The parts of a message that are known beforehand.
std::string plain_text(const Expr& message) {
  if (const auto* text = message.as<dae::Literal>()) {
    return text->value.string();
  }
  return message.is(dae::Op::concatenate)
             ? plain_text(message.operand(0)) + plain_text(message.operand(1))
             : "...";
}

class StatementWriter {
public:
  StatementWriter(Emitter& emitter, Checks checks)
      : emitter_(emitter), builder_(emitter.builder), unit_(emitter.unit), checks_(checks) {}

  void write_body(const Statements& body) {
    if (!has_return(body)) {
      write(body);
      return;
    }
    // The results are read after the body, so `return` breaks out of a loop around it.
    returned_ = builder_.local("returned", kernel::Type::boolean);
    builder_.store(*returned_, builder_.boolean(false));
    builder_.loop(builder_.i64(0), builder_.i64(1),
                  [&](Value) { emitter_.scoped([&] { write(body); }); });
  }

private:
  void write(const Statements& statements) {
    for (const Statement& statement : statements) {
      const base::Override place(emitter_.place, statement.span);
      const base::Override current(emitter_.statement, &statement);
      emitter_.forget();
      std::visit([&](const auto& kind) { write(kind); }, statement.kind);
    }
    emitter_.forget();
  }

  void write(const dae::Assign& assign) { emitter_.assign(assign.target, assign.value); }

  void write(const dae::Invoke& invoke) {
    if (has_no_targets(invoke) && checks_ != Checks::all) {
      return;
    }
    const std::vector<Result> results =
        unit_.functions->call(emitter_, invoke.call, invoke.targets);
    for (std::size_t output = 0; output < invoke.targets.size(); ++output) {
      if (invoke.targets[output]) {
        emitter_.store(invoke.targets[output], results[output]);
      }
    }
  }

  void write(const dae::Declare& declare) {
    const std::size_t index = dae::index_of(declare.local);
    const dae::LocalVariable& local = (*emitter_.local_variables)[index];
    fill(builder_, std::get<BufferId>(emitter_.locals[index]),
         builder_.constant(unit_.type_of(local.type), 0), dae::element_count(local.shape));
  }

  void write(const dae::If& choice) {
    emitter_.when(
        emitter_.scalar(choice.condition), [&] { write(choice.then); },
        [&] { write(choice.otherwise); });
  }

  void write(const dae::For& loop) {
    if (const auto range = analysis::range_of(loop)) {
      emitter_.for_ranges({*range}, {}, [&] { write(loop.body); });
      leave_if_returned();
      return;
    }

    const Value first = emitter_.scalar(loop.first);
    const Value step = emitter_.scalar(loop.step);
    const Value length = builder_.subtract(emitter_.scalar(loop.last), first);
    emitter_.require(builder_.not_equal(step, builder_.i64(0)),
                     {{"range", "the step of this range is zero", emitter_.place}});
    const Value count = builder_.divide(builder_.add(length, step), step);
    // Relations can be held only for iterations that are known beforehand.
    const base::Override mode(emitter_.mode, Mode::literal);
    builder_.loop(builder_.i64(0), count, [&](Value index) {
      emitter_.bind(loop.iterator, builder_.add(first, builder_.multiply(index, step)),
                    std::nullopt, [&] { write(loop.body); });
    });
    leave_if_returned();
  }

  void write(const dae::While& loop) {
    const base::Override mode(emitter_.mode, Mode::literal);
    const Value limit = builder_.i64(base::limits::while_iterations);
    builder_.loop(builder_.i64(0), builder_.add(limit, builder_.i64(1)), [&](Value index) {
      emitter_.scoped([&] {
        builder_.when(builder_.bit_not(emitter_.scalar(loop.condition)),
                      [&] { builder_.break_loop(); });
        emitter_.require(builder_.less(index, limit),
                         {{"limit",
                           fmt::format("this loop has not ended after {} iterations",
                                       base::limits::while_iterations),
                           emitter_.place}});
        write(loop.body);
      });
    });
    leave_if_returned();
  }

  void leave_if_returned() {
    if (returned_) {
      builder_.when(builder_.load(*returned_), [&] { builder_.break_loop(); });
    }
  }

  void write(const dae::When& when) {
    if (checks_ != Checks::none) {
      write_branches(when, 0);
    }
  }

  void write_branches(const dae::When& when, std::size_t branch) {
    if (branch == when.branches.size()) {
      return;
    }
    const auto body = [&] {
      const base::Override mode(emitter_.mode, Mode::literal);
      const base::Override checks(checks_, Checks::all);
      write(when.branches[branch].body);
    };
    emitter_.when(emitter_.scalar(when.branches[branch].conditions.front()), body,
                  [&] { write_branches(when, branch + 1); });
  }

  void write(const dae::Break& /*statement*/) { builder_.break_loop(); }

  void write(const dae::Return& /*statement*/) {
    builder_.store(*returned_, builder_.boolean(true));
    builder_.break_loop();
  }

  void write(dae::Assert assertion) {
    if (unit_.plain_messages) {
      assertion.message = dae::string(plain_text(assertion.message));
    }
    const Value holds = emitter_.scalar(assertion.condition);
    if (checks_ != Checks::all) {
      return;
    }
    const auto* text = assertion.message.as<dae::Literal>();
    if (text != nullptr && !assertion.warning) {
      emitter_.require(
          holds, {{"assertion", "assertion failed: " + text->value.string(), emitter_.place}});
      return;
    }
    emitter_.when(builder_.bit_not(holds), [&] {
      const base::Override mode(emitter_.mode, Mode::literal);
      unit_.functions->fail_on_host(emitter_, assertion, emitter_.place);
    });
  }

  void write(const dae::Terminate& terminate) {
    if (unit_.plain_messages) {
      base::fail("unsupported",
                 "a controller in fixed point, or for a target, cannot terminate the run",
                 emitter_.place);
    }
    if (checks_ == Checks::all) {
      const base::Override mode(emitter_.mode, Mode::literal);
      builder_.store(unit_.fields.farewell, emitter_.scalar(terminate.message));
      builder_.store(unit_.fields.terminated, builder_.boolean(true));
    }
  }

  void write(const dae::Reinit& reinit) {
    const Unit::Pending pending = unit_.pending_of(reinit.state.as<dae::Reference>()->variable);
    const Value offset = emitter_.offset_of(reinit.state);
    builder_.store(pending.values, offset,
                   emitter_.scalar(dae::convert(reinit.value, dae::Type::real)));
    builder_.store(pending.flags, offset, builder_.boolean(true));
  }

  Emitter& emitter_;
  Builder& builder_;
  Unit& unit_;
  Checks checks_;
  std::optional<BufferId> returned_;
};

}  // namespace

BufferId new_local(Emitter& emitter, const dae::LocalVariable& local) {
  Builder& builder = emitter.builder;
  const kernel::Type type = emitter.unit.type_of(local.type);
  const BufferId buffer =
      builder.local(local.name, type, std::max<std::int64_t>(dae::element_count(local.shape), 1));
  // An array is filled where it is declared.
  if (local.shape.empty()) {
    builder.store(buffer, builder.constant(type, 0));
  }
  return buffer;
}

void emit_body(Emitter& emitter, const dae::Function& function, Checks checks) {
  const base::Override variables(emitter.local_variables, &function.locals);
  const std::size_t given = emitter.locals.size();
  for (std::size_t index = given; index < function.locals.size(); ++index) {
    emitter.locals.emplace_back(new_local(emitter, function.locals[index]));
  }
  StatementWriter(emitter, checks).write_body(function.body);
  emitter.locals.resize(given);
}

bool has_checks(const Statements& statements) {
  return std::ranges::any_of(statements, [](const Statement& statement) {
    if (const auto* choice = std::get_if<dae::If>(&statement.kind)) {
      return has_checks(choice->then) || has_checks(choice->otherwise);
    }
    if (const auto* loop = std::get_if<dae::For>(&statement.kind)) {
      return has_checks(loop->body);
    }
    if (const auto* loop = std::get_if<dae::While>(&statement.kind)) {
      return has_checks(loop->body);
    }
    const auto* invoke = std::get_if<dae::Invoke>(&statement.kind);
    return (invoke != nullptr && has_no_targets(*invoke)) ||
           std::holds_alternative<dae::Assert>(statement.kind) ||
           std::holds_alternative<dae::Terminate>(statement.kind);
  });
}

}  // namespace trimtab::lower
