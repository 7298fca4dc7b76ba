// Elements of variables, singly and in runs, so that the work on an array need not grow with it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "dae/model.hpp"

namespace trimtab::analysis {

/// One scalar of a variable, of one of its derivatives or of its `pre`.
struct Element {
  dae::Reference reference;
  /// From 0, in row-major order.
  std::int64_t offset = 0;

  bool operator==(const Element&) const = default;
};

/// Elements that lie next to each other.
struct Slice {
  dae::Reference reference;
  std::int64_t first = 0;
  std::int64_t count = 1;

  [[nodiscard]] std::int64_t end() const { return first + count; }
};

struct ElementHash {
  std::size_t operator()(const dae::Reference& reference) const {
    return (dae::index_of(reference.variable) << 9) | (std::size_t{reference.order} << 1) |
           (reference.pre ? 1 : 0);
  }
  std::size_t operator()(const Element& element) const {
    return ((*this)(element.reference) * 1000003) + static_cast<std::size_t>(element.offset);
  }
};

template <class T>
using PerElement = std::unordered_map<Element, T, ElementHash>;

/// `by` may be negative.
dae::Reference differentiated(dae::Reference reference, int by = 1);
Element differentiated(Element element, int by = 1);
/// The variable itself: no derivative, no `pre`.
dae::Reference plain(dae::Reference reference);
Element plain(Element element);

Slice whole(const dae::Model& model, dae::Reference reference);
inline Slice slice_of(const Element& element) {
  return {element.reference, element.offset, 1};
}

std::int64_t count_elements(const std::vector<Slice>& slices);

/// The element that an expression names, if it is a reference with constant subscripts in range.
std::optional<Element> element_of(const dae::Model& model, const dae::Expr& expr);

dae::Expr expression_of(const dae::Model& model, dae::Reference reference, base::Span span = {});
dae::Expr expression_of(const dae::Model& model, const Element& element, base::Span span = {});

/// The same subscripts on another derivative, or the `pre`, of a reference's variable.
dae::Expr with_reference(const dae::Expr& expr, dae::Reference reference);

/// One element of an attribute such as `start`, or null where the attribute is null.
dae::Expr attribute_at(const dae::Expr& attribute, std::int64_t offset);

/// A variable's start values in its own shape; zeros where it has none.
dae::Expr start_of(const dae::Variable& variable);

std::string name_of(const dae::Model& model, const Element& element);

/// Such as "x[2] to x[9]".
std::string name_slice(const dae::Model& model, const Slice& slice);

/// Such as "1 state" or "2 states".
std::string counted(std::int64_t count, const std::string& noun);

/// Such as "a, b and c". A long list ends with "and 12 more".
std::string list_names(const dae::Model& model, const std::vector<Element>& elements);

/// Gives some elements a number, and keeps runs with the same number as one entry.
class ElementMap {
public:
  struct Entry {
    Slice slice;
    int value = 0;
  };

  void set(const Slice& slice, int value);
  void erase(const Slice& slice);

  [[nodiscard]] std::optional<int> at(const Element& element) const;
  /// The parts of `slice` that have a number, in order.
  [[nodiscard]] std::vector<Entry> within(const Slice& slice) const;
  /// The parts of `slice` that have none.
  [[nodiscard]] std::vector<Slice> gaps(const Slice& slice) const;
  [[nodiscard]] bool overlaps(const Slice& slice) const;

private:
  struct Run {
    std::int64_t end = 0;
    int value = 0;
  };
  using Runs = std::map<std::int64_t, Run>;

  static Runs::const_iterator first_after(const Runs& runs, std::int64_t offset);

  std::unordered_map<dae::Reference, Runs, ElementHash> runs_;
};

}  // namespace trimtab::analysis
