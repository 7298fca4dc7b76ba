#include "analysis/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "dae/notation.hpp"
#include "dae/print.hpp"

namespace trimtab::analysis {

using dae::Expr;

namespace {

class Printer {
public:
  explicit Printer(const dae::Model& model) : model_(model), show_(model) {}

  std::string take() { return std::move(text_); }

  void line(const std::string& text) {
    std::size_t begin = 0;
    do {
      const std::size_t end = std::min(text.find('\n', begin), text.size());
      text_ += std::string(2 * depth_, ' ') + text.substr(begin, end - begin) + "\n";
      begin = end + 1;
    } while (begin < text.size());
  }

  template <class Items>
  void section(const std::string& title, const Items& items) {
    if (items.empty()) {
      return;
    }
    line(title);
    ++depth_;
    for (const auto& item : items) {
      print(item);
    }
    --depth_;
  }

  void print(const Row& row) { relation(row.ranges, row.left, "=", row.right); }
  void print(const Assignment& own) { relation(own.ranges, own.target, ":=", own.value); }
  void print(const Procedure& procedure) { line(dae::print(procedure.algorithm, model_)); }
  void print(const Expr& expr) { line(show_(expr)); }

  void print(const Slice& slice) { line(name_slice(model_, slice)); }

  void print(const AlgebraicLoop& loop) {
    const char* kind = loop.constant_matrix ? "linear, constant" : "linear";
    within(loop.ranges, [&](const std::string& loops) {
      section(fmt::format("{}solve ({}) for", loops, loop.linear ? kind : "nonlinear"),
              loop.unknowns);
      section("with", loop.inner);
      section("so that these vanish", loop.residuals);
    });
  }

  void print(const MixedLoop& loop) {
    section("repeat", loop.continuous);
    section("and switch", loop.discrete);
  }

  void print(const Block& block) { print(block.kind); }

  template <class... Kinds>
  void print(const std::variant<Kinds...>& kind) {
    std::visit([&](const auto& alternative) { print(alternative); }, kind);
  }

private:
  /// Runs `body` with the iterators named, and gives it the text of their loops.
  void within(const Ranges& ranges, const std::function<void(const std::string&)>& body) {
    std::string text;
    for (const Range& range : ranges) {
      const std::string name = show_.enter(range.iterator);
      text += range.backwards ? fmt::format("for {} in {}:-1:{}: ", name, range.last, range.first)
                              : fmt::format("for {} in {}:{}: ", name, range.first, range.last);
    }
    body(text);
    std::ranges::for_each(ranges, [&](const Range&) { show_.leave(); });
  }

  void relation(const Ranges& ranges, const Expr& left, const char* sign, const Expr& right) {
    within(ranges, [&](const std::string& loops) {
      line(fmt::format("{}{} {} {}", loops, show_(left), sign, show_(right)));
    });
  }

  const dae::Model& model_;
  dae::Notation show_;
  std::string text_;
  std::size_t depth_ = 0;
};

}  // namespace

Expr SortedModel::nominal_of(const Element& element) const {
  if (const Expr own = attribute_at(model[element.reference.variable].nominal, element.offset)) {
    return own;
  }
  const auto found = nominals.find(element);
  return found == nominals.end() ? Expr{} : found->second;
}

std::optional<SignedElement> SortedModel::derivative_of(const Element& element) const {
  const auto alias = aliases.find(element);
  const SignedElement own = alias == aliases.end() ? SignedElement{element} : alias->second;
  if (own.sign != 0 && orders.at(own.element).value_or(0) == 0) {
    return std::nullopt;
  }
  return SignedElement{differentiated(own.element), own.sign};
}

std::string name_unknowns(const dae::Model& model, const AlgebraicLoop& loop) {
  std::vector<Element> elements;
  for (const Expr& unknown : loop.unknowns) {
    if (const auto element = element_of(model, unknown)) {
      elements.push_back(*element);
    }
  }
  return elements.empty() ? model[loop.unknowns[0].as<dae::Reference>()->variable].name
                          : list_names(model, elements);
}

std::string print(const System& system, const dae::Model& model) {
  Printer printer(model);
  printer.section("rows", system.rows);
  printer.section("procedures", system.procedures);
  return printer.take();
}

std::string print(const SortedModel& sorted) {
  Printer printer(sorted.model);
  printer.section("states", sorted.states);
  printer.section("parameters", sorted.parameters);
  printer.section("guesses", sorted.guesses);
  printer.section("initialisation", sorted.initial);
  printer.section("surplus initial equations", sorted.surplus);
  printer.section("projections", sorted.projections);
  printer.section("equations", sorted.equations);
  return printer.take();
}

}  // namespace trimtab::analysis
