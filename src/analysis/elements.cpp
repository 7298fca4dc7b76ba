#include "analysis/elements.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "dae/build.hpp"
#include "dae/print.hpp"

namespace trimtab::analysis {

using dae::Expr;

namespace {

std::vector<Expr> subscripts_at(const dae::Shape& shape, std::int64_t offset) {
  std::vector<Expr> subscripts(shape.size());
  for (std::size_t dimension = shape.size(); dimension-- > 0;) {
    subscripts[dimension] = dae::integer((offset % shape[dimension]) + 1);
    offset /= shape[dimension];
  }
  return subscripts;
}

}  // namespace

dae::Reference differentiated(dae::Reference reference, int by) {
  reference.order = static_cast<std::uint8_t>(reference.order + by);
  return reference;
}

Element differentiated(Element element, int by) {
  return {differentiated(element.reference, by), element.offset};
}

dae::Reference plain(dae::Reference reference) {
  return {reference.variable};
}

Element plain(Element element) {
  return {plain(element.reference), element.offset};
}

Slice whole(const dae::Model& model, dae::Reference reference) {
  return {reference, 0, dae::element_count(model[reference.variable].shape)};
}

std::int64_t count_elements(const std::vector<Slice>& slices) {
  std::int64_t count = 0;
  std::ranges::for_each(slices, [&](const Slice& slice) { count += slice.count; });
  return count;
}

std::optional<Element> element_of(const dae::Model& model, const Expr& expr) {
  const auto* reference = expr.as<dae::Reference>();
  if (reference == nullptr || !expr.is_scalar()) {
    return std::nullopt;
  }

  const dae::Shape& shape = model[reference->variable].shape;
  std::int64_t offset = 0;
  for (std::size_t dimension = 0; dimension < shape.size(); ++dimension) {
    const auto subscript = dae::as_integer(expr.operand(dimension));
    if (!subscript || *subscript < 1 || *subscript > shape[dimension]) {
      return std::nullopt;
    }
    offset = (offset * shape[dimension]) + *subscript - 1;
  }
  return Element{*reference, offset};
}

Expr expression_of(const dae::Model& model, dae::Reference reference, base::Span span) {
  const dae::Variable& variable = model[reference.variable];
  return dae::reference(reference, variable.type, variable.shape, span);
}

Expr expression_of(const dae::Model& model, const Element& element, base::Span span) {
  const dae::Variable& variable = model[element.reference.variable];
  return {
      element.reference, variable.type, {}, subscripts_at(variable.shape, element.offset), span};
}

Expr with_reference(const Expr& expr, dae::Reference reference) {
  return {reference, expr.type(), expr.shape(), expr.operands(), expr.span()};
}

Expr attribute_at(const Expr& attribute, std::int64_t offset) {
  if (!attribute || attribute.is_scalar()) {
    return attribute;
  }
  return dae::element(attribute, subscripts_at(attribute.shape(), offset));
}

Expr start_of(const dae::Variable& variable) {
  Expr start = variable.start;
  if (!start) {
    start = variable.literals.empty() ? dae::zero(variable.type) : dae::integer(1);
  }
  start = dae::convert(start, variable.type);
  if (!start.is_scalar()) {
    return start;
  }

  std::vector<Expr> sizes;
  for (const std::int64_t size : variable.shape) {
    sizes.push_back(dae::integer(size));
  }
  return dae::tabulate(sizes, [&](const std::vector<Expr>&) { return start; }, variable.span);
}

std::string name_of(const dae::Model& model, const Element& element) {
  return dae::element_name(model, element.reference, element.offset);
}

std::string name_slice(const dae::Model& model, const Slice& slice) {
  const std::string first = dae::element_name(model, slice.reference, slice.first);
  return slice.count == 1
             ? first
             : first + " to " + dae::element_name(model, slice.reference, slice.end() - 1);
}

std::string counted(std::int64_t count, const std::string& noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string list_names(const dae::Model& model, const std::vector<Element>& elements) {
  constexpr std::size_t longest = 12;
  const std::size_t shown = std::min(elements.size(), longest);

  std::string text;
  for (std::size_t position = 0; position < shown; ++position) {
    if (position > 0) {
      text += position + 1 == elements.size() ? " and " : ", ";
    }
    text += name_of(model, elements[position]);
  }
  if (shown < elements.size()) {
    text += fmt::format(" and {} more", elements.size() - shown);
  }
  return text;
}

ElementMap::Runs::const_iterator ElementMap::first_after(const Runs& runs, std::int64_t offset) {
  auto run = runs.upper_bound(offset);
  if (run != runs.begin() && std::prev(run)->second.end > offset) {
    --run;
  }
  return run;
}

void ElementMap::erase(const Slice& slice) {
  Runs& runs = runs_[slice.reference];
  auto run = first_after(runs, slice.first);
  while (slice.count > 0 && run != runs.end() && run->first < slice.end()) {
    const auto [first, old] = *run;
    run = runs.erase(run);
    if (first < slice.first) {
      runs[first] = {slice.first, old.value};
    }
    if (old.end > slice.end()) {
      runs[slice.end()] = old;
    }
  }
}

void ElementMap::set(const Slice& slice, int value) {
  if (slice.count == 0) {
    return;
  }
  erase(slice);

  Runs& runs = runs_[slice.reference];
  auto run = runs.emplace(slice.first, Run{slice.end(), value}).first;
  const auto join_next = [&runs](Runs::iterator left) {
    const auto right = std::next(left);
    if (right != runs.end() && right->first == left->second.end &&
        right->second.value == left->second.value) {
      left->second.end = right->second.end;
      runs.erase(right);
    }
  };
  join_next(run);
  if (run != runs.begin()) {
    join_next(std::prev(run));
  }
}

std::optional<int> ElementMap::at(const Element& element) const {
  const auto found = runs_.find(element.reference);
  if (found == runs_.end()) {
    return std::nullopt;
  }
  const auto run = first_after(found->second, element.offset);
  if (run == found->second.end() || run->first > element.offset) {
    return std::nullopt;
  }
  return run->second.value;
}

std::vector<ElementMap::Entry> ElementMap::within(const Slice& slice) const {
  std::vector<Entry> entries;
  const auto found = runs_.find(slice.reference);
  if (found == runs_.end() || slice.count == 0) {
    return entries;
  }

  const Runs& runs = found->second;
  for (auto run = first_after(runs, slice.first); run != runs.end() && run->first < slice.end();
       ++run) {
    const std::int64_t first = std::max(run->first, slice.first);
    const std::int64_t end = std::min(run->second.end, slice.end());
    entries.push_back({{slice.reference, first, end - first}, run->second.value});
  }
  return entries;
}

std::vector<Slice> ElementMap::gaps(const Slice& slice) const {
  std::vector<Slice> gaps;
  std::int64_t next = slice.first;
  for (const Entry& entry : within(slice)) {
    if (entry.slice.first > next) {
      gaps.push_back({slice.reference, next, entry.slice.first - next});
    }
    next = entry.slice.end();
  }
  if (next < slice.end()) {
    gaps.push_back({slice.reference, next, slice.end() - next});
  }
  return gaps;
}

bool ElementMap::overlaps(const Slice& slice) const {
  const auto found = runs_.find(slice.reference);
  if (found == runs_.end() || slice.count == 0) {
    return false;
  }
  const auto run = first_after(found->second, slice.first);
  return run != found->second.end() && run->first < slice.end();
}

}  // namespace trimtab::analysis
