// Writes expressions into one kernel function.
#pragma once

#include <functional>
#include <unordered_map>
#include <variant>

#include "base/override.hpp"
#include "lower/unit.hpp"

namespace trimtab::lower {

/// What becomes of relations and the other nodes that trigger events.
enum class Mode : std::uint8_t {
  /// They are plain operations.
  literal,
  /// They keep their values, and set their indicators.
  monitor,
  /// They keep their values.
  hold,
  /// They take new values.
  renew,
  /// As `renew`, inside a mixed loop, which wants to know of each change.
  settle,
};

/// A scalar's value, or the buffer that holds an array.
using Result = std::variant<Value, BufferId>;

class Emitter {
public:
  /// Without `watches` the mode stays literal.
  Emitter(Unit& shared, kernel::Builder& target, Watches* relations = nullptr,
          Mode first_mode = Mode::literal);

  Value scalar(const dae::Expr& expr);
  /// A variable's own buffer, or a temporary one.
  BufferId array(const dae::Expr& expr);
  Result any(const dae::Expr& expr);

  /// The target is an element, or a whole array.
  void assign(const dae::Expr& target, const dae::Expr& value);
  void store(const dae::Expr& target, Result value);
  /// Of an element's `Reference`, `Local` or `Index`. Traps if it is out of range.
  Value offset_of(const dae::Expr& element);

  /// `body` is emitted once, inside loops over the ranges. Sums and calls in `invariants` that do
  /// not change with them are worked out beforehand.
  void for_ranges(const analysis::Ranges& ranges, const std::vector<dae::Expr>& invariants,
                  const std::function<void()>& body);
  /// Gives an iterator a value while `body` is emitted; `range` is where it is known to stay.
  void bind(dae::IteratorId iterator, Value value, const std::optional<analysis::Range>& range,
            const std::function<void()>& body);
  [[nodiscard]] Value value_of(dae::IteratorId iterator) const;
  [[nodiscard]] const analysis::Ranges& ranges() const { return ranges_; }
  /// Whether all the loops around this place have known ranges.
  [[nodiscard]] bool is_counted() const { return ranges_.size() == iterators_.size(); }

  /// Use these for `Builder::when`, so that what is remembered in a branch stays there.
  void when(Value condition, const std::function<void()>& then,
            const std::function<void()>& otherwise = {});
  void scoped(const std::function<void()>& body);
  /// Call this when something that was read may have changed.
  void forget();

  /// Traps unless the condition holds.
  void require(Value condition, Site site, const std::vector<Value>& details = {});
  [[nodiscard]] base::Span span_of(const dae::Expr& expr) const;
  /// Its private buffer, if it has one here.
  BufferId buffer_of(const dae::Reference& reference);

  Unit& unit;
  kernel::Builder& builder;
  Watches* watches;
  Mode mode;

  /// Variables that live in this function instead of the instance.
  std::unordered_map<dae::Reference, BufferId, analysis::ElementHash> private_buffers;
  /// The equation or statement at hand, for expressions that have no place of their own.
  base::Span place;
  /// The statement at hand in an algorithm, where one relation can mean different things.
  const void* statement = nullptr;
  /// Inside a relation, `time` is an instant just after the present one.
  bool ahead = false;
  /// By `LocalId`.
  std::vector<Result> locals;
  const std::vector<dae::LocalVariable>* local_variables = nullptr;

private:
  using Memo = std::unordered_map<dae::Expr, std::vector<Result>, dae::ExprHash>;

  Value compute(const dae::Expr& expr);
  Value operation(const dae::Expr& expr);
  Value select(const dae::Expr& expr);
  Value logical(const dae::Expr& expr);
  Value reduce(const dae::Expr& expr);
  Value load(const dae::Expr& expr);
  Value index_of(const dae::Expr& subscript, std::int64_t size, const std::string& name,
                 base::Span span);
  Result call(const dae::Expr& expr);
  void write_array(BufferId buffer, Value first, const dae::Expr& expr);
  void hoist(const dae::Expr& expr);
  [[nodiscard]] bool is_bound(const dae::Expr& expr) const;
  BufferId buffer_of(const dae::Expr& variable);
  void put(BufferId buffer, Value offset, Value value);
  [[nodiscard]] std::pair<std::string, dae::Shape> declaration_of(const dae::Expr& element) const;

  std::vector<Result> remembered(const dae::Expr& key,
                                 const std::function<std::vector<Result>()>& work_out);

  std::vector<std::pair<dae::IteratorId, Value>> iterators_;
  analysis::Ranges ranges_;
  /// One for each block that is open.
  std::vector<Memo> memos_{1};
};

}  // namespace trimtab::lower
