#include "analysis/schedule.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "base/overloaded.hpp"
#include "dae/build.hpp"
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

  void print(const Block& block) {
    if (std::exchange(rate_, block.rate) != block.rate) {
      line(block.rate ? fmt::format("// the controller, at its rate {}", *block.rate + 1)
                      : "// the plant");
    }
    print(block.kind);
  }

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
  std::optional<int> rate_;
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

std::optional<int> Controller::rate_of(dae::VariableId variable) const {
  const std::size_t index = dae::index_of(variable);
  return index < members.size() && members[index] ? std::optional(members[index]->rate)
                                                  : std::nullopt;
}

double Controller::period_of(int rate) const {
  // Dividing by a whole frequency gives 0.3 where 3 * 0.1 would not.
  const double frequency = std::round(1 / period);
  const auto multiple = static_cast<double>(rates[rate].multiple);
  return 1 / frequency == period ? multiple / frequency : multiple * period;
}

Expr Controller::clock_of(int rate) const {
  return dae::apply(dae::Op::sample, {dae::real(start), dae::real(period_of(rate))}, span);
}

std::vector<bool> blocks_defining(const SortedModel& sorted, const std::vector<Slice>& slices) {
  ElementMap wanted;
  std::ranges::for_each(slices, [&](const Slice& slice) { wanted.set(slice, 1); });
  std::vector<bool> flags;
  for (const Block& block : sorted.equations) {
    flags.push_back(
        std::ranges::any_of(block.defines, [&](const Slice& own) { return wanted.overlaps(own); }));
  }
  return flags;
}

std::vector<bool> blocks_defining_rates(const SortedModel& sorted, std::vector<Slice> states) {
  std::ranges::for_each(states,
                        [](Slice& slice) { slice.reference = differentiated(slice.reference); });
  return blocks_defining(sorted, states);
}

std::vector<bool> blocks_for_derivatives(const SortedModel& sorted) {
  std::vector<bool> flags = blocks_defining_rates(sorted, sorted.states);
  for (std::size_t index = flags.size(); index-- > 0;) {
    flags[index] = flags[index] && sorted.equations[index].runs_between_events();
    for (const std::size_t needed : sorted.equations[index].needs) {
      flags[needed] = flags[needed] || flags[index];
    }
  }
  return flags;
}

base::Span span_of(const Block& block) {
  return std::visit(base::Overloaded{[](const Procedure& own) { return own.algorithm.span; },
                                     [](const auto& own) { return own.span; }},
                    block.kind);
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
