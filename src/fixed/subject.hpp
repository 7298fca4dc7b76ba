// A law in f64 as the analyses and the rewriting see it: its code, and its memory cut into cells.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fixed/interval.hpp"
#include "law/law.hpp"

namespace trimtab::fixed {

/// What has one range and one format: an element of an array whose subscripts are all constant, or
/// else a whole buffer.
struct Cell {
  kernel::BufferId buffer{};
  std::int64_t first = 0;
  std::int64_t count = 1;
  /// Null for a temporary or a table.
  const law::Variable* variable = nullptr;
  std::string name;
  base::Span span;
  kernel::Type type = kernel::Type::f64;

  /// From `min` and `max`.
  Interval declared = Interval::whole();
  /// Of a parameter, table or state: what it holds at first.
  std::vector<double> values;
  /// A step stores it at most once.
  bool is_stored_once = false;
  /// The host reads or writes it, so it keeps its type.
  bool is_foreign = false;
  /// The cells from whose values its own is computed.
  std::vector<std::size_t> sources;
  /// By cell: whether that is among its sources, or theirs.
  std::vector<bool> upstream;
  bool in_feedback = false;

  [[nodiscard]] bool is_real() const { return kernel::is_float(type); }
  [[nodiscard]] bool has(law::Role role) const {
    return variable != nullptr && variable->role == role;
  }
  [[nodiscard]] bool is_state() const { return variable != nullptr && variable->kept; }
  /// A step computes it.
  [[nodiscard]] bool is_computed() const {
    return is_state() || (values.empty() && !has(law::Role::input));
  }
  [[nodiscard]] bool wraps() const {
    return variable != nullptr && variable->precision.wraps && is_computed();
  }
  [[nodiscard]] int rate() const { return variable != nullptr ? variable->rate : 0; }
  [[nodiscard]] Interval first_values() const;
};

class Subject {
public:
  /// The law has its `values`.
  explicit Subject(const law::Law& original);
  Subject(const Subject&) = delete;
  Subject& operator=(const Subject&) = delete;

  /// Where a buffer has several, `offset` is constant.
  [[nodiscard]] std::size_t cell_of(kernel::BufferId buffer, std::int64_t offset) const;

  /// Numbers the values of all functions together.
  [[nodiscard]] std::size_t key_of(kernel::FunctionId function, kernel::Value value) const {
    return first_keys_[kernel::index_of(function)] + kernel::index_of(value);
  }

  /// Only entry points and elementary functions are left in it, and short loops are written out. A
  /// `remainder` of Reals stands for `mod`.
  law::Law law;
  std::vector<Cell> cells;
  /// By key: the cell whose equation a value belongs to.
  std::vector<std::size_t> owners;
  /// The number of statements that one step runs, roughly.
  std::size_t weight = 0;

private:
  void add_cells();
  void add_cell(kernel::BufferId id, std::int64_t first, std::int64_t count);
  void close_sources();

  std::vector<std::size_t> first_keys_;
  /// By `BufferId`, and one more.
  std::vector<std::size_t> first_cells_;
};

}  // namespace trimtab::fixed
