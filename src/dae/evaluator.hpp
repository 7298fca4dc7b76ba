// The tree-walking machine behind evaluate.hpp, for the two files that implement it.
#pragma once

#include <span>
#include <unordered_map>

#include "dae/evaluate.hpp"

namespace trimtab::dae {

/// What all the frames of one evaluation share: the environment, and the account of their work.
class Evaluation {
public:
  explicit Evaluation(Environment& environment);

  [[nodiscard]] Environment& environment() const { return *environment_; }

  /// Throws once the steps pass `limits::evaluation_steps`.
  void spend(std::int64_t steps, base::Span span);

  /// Runs a function in a frame of its own. `site` is where it is called.
  std::vector<Value> invoke(const Function& function, std::vector<Value> inputs, base::Span site);

private:
  Environment* environment_;
  std::uintptr_t stack_start_;
  std::int64_t steps_ = 0;
  int call_depth_ = 0;
};

/// Evaluates expressions over one function's locals, or over none.
class Frame {
public:
  Frame(Evaluation& evaluation, std::span<Value> locals)
      : evaluation_(&evaluation), locals_(locals) {}

  Value value(const Expr& expr);
  Scalar scalar(const Expr& expr);
  std::int64_t integer(const Expr& expr) { return std::get<std::int64_t>(scalar(expr)); }
  bool boolean(const Expr& expr) { return std::get<bool>(scalar(expr)); }

  /// All the outputs of a `Call`.
  std::vector<Value> outputs(const Expr& call);

  /// The whole of the variable that a `Local` names.
  Value& storage(const Expr& local);

  /// Where in `array` the subscripts point. Throws if they are out of range.
  std::int64_t offset(const Value& array, std::span<const Expr> subscripts, base::Span span);

  /// Drops remembered results. Must be called before any local changes.
  void forget();

  /// Gives an iterator its values for as long as it lives.
  class Loop {
  public:
    Loop(Frame& frame, IteratorId iterator) : frame_(&frame) {
      frame.bindings_.push_back({iterator, 0});
    }
    Loop(const Loop&) = delete;
    Loop& operator=(const Loop&) = delete;
    ~Loop() { frame_->bindings_.pop_back(); }

    void move_to(std::int64_t value) { frame_->bindings_.back().value = value; }

  private:
    Frame* frame_;
  };

private:
  struct Binding {
    IteratorId iterator;
    std::int64_t value;
  };

  /// What an expression gave while the iterators in it had these values.
  struct Memory {
    std::vector<Binding> bindings;
    std::vector<Value> results;
  };

  [[nodiscard]] const Binding* find(IteratorId iterator) const;
  template <class Compute>
  const std::vector<Value>& remembered(const Expr& key, const Compute& compute);
  Value invariant(const Expr& expr);

  Scalar compute_scalar(const Expr& expr);
  Value compute_array(const Expr& expr);
  Scalar operation(Op op, const Expr& expr);
  Scalar pick(const Expr& expr);
  Scalar fold(const Reduce& reduce, const Expr& expr);
  Value output(const Call& call, const Expr& expr);
  Value stack(const Expr& expr);
  Shape empty_shape(const Expr& expr);

  Evaluation* evaluation_;
  std::span<Value> locals_;
  std::vector<Binding> bindings_;
  std::unordered_map<Expr, Memory, ExprHash> memories_;
  /// How many `Generate` and `Reduce` loops are running.
  int repeating_ = 0;
};

}  // namespace trimtab::dae
