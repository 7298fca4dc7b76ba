#include "driver/recording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <string_view>
#include <utility>

#include "analysis/context.hpp"
#include "analysis/variability.hpp"
#include "base/diagnostic.hpp"

namespace trimtab::driver {

using analysis::Slice;

namespace {

/// The offset that a text such as "[2,3]" names.
std::optional<std::int64_t> offset_in(std::string_view text, const dae::Shape& shape) {
  std::int64_t offset = 0;
  char separator = '[';
  for (const std::int64_t size : shape) {
    if (!text.starts_with(std::exchange(separator, ','))) {
      return std::nullopt;
    }
    std::int64_t subscript = 0;
    const char* end = std::from_chars(text.begin() + 1, text.end(), subscript).ptr;
    if (subscript < 1 || subscript > size) {
      return std::nullopt;
    }
    offset = (offset * size) + subscript - 1;
    text = {end, text.end()};
  }
  return text == "]" ? std::optional(offset) : std::nullopt;
}

class Chooser {
public:
  explicit Chooser(const analysis::SortedModel& sorted) : sorted_(sorted), model_(sorted.model) {
    for (std::size_t index = 0; index < model_.variables.size(); ++index) {
      const dae::Variable& variable = model_.variables[index];
      if (variable.type < dae::Type::string &&
          !variable.name.starts_with(analysis::auxiliary_mark)) {
        recordable_.push_back(static_cast<dae::VariableId>(index));
      }
    }
  }

  void add_public() {
    for (const dae::VariableId id : recordable_) {
      if (!model_[id].is_protected && !analysis::is_parameter(model_[id])) {
        add_value(analysis::whole(model_, {id}));
      }
    }
  }

  void add_pattern(const std::string& given) {
    const std::string pattern = without_spaces(given);
    const bool derivative = pattern.starts_with("der(") && pattern.ends_with(')');
    const std::string name = derivative ? pattern.substr(4, pattern.size() - 5) : pattern;
    const std::vector<Slice> slices = find(name);
    if (slices.empty() && pattern != "time") {
      fail(fmt::format("there is no variable {} to record", given), suggestion_for(name));
    }
    if (!derivative) {
      std::ranges::for_each(slices, [&](const Slice& slice) { add_value(slice); });
      return;
    }

    bool any = false;
    std::ranges::for_each(slices, [&](const Slice& slice) { any = add_derivative(slice) || any; });
    if (!any) {
      fail(fmt::format("the model does not compute {}", given),
           fmt::format("add a variable that equals der({}), and record that", name));
    }
  }

  std::vector<Channel> take() { return std::move(channels_); }

private:
  [[noreturn]] static void fail(std::string text, std::string help) {
    throw base::Error({"unknown-name", std::move(text), {}, {}, std::move(help)},
                      base::Fault::usage);
  }

  [[nodiscard]] std::string suggestion_for(const std::string& name) const {
    std::vector<std::string> names;
    for (const dae::VariableId id : recordable_) {
      const dae::Variable& variable = model_[id];
      if (name.starts_with(variable.name + "[") && !variable.shape.empty()) {
        const std::int64_t count = dae::element_count(variable.shape);
        return count == 0 ? variable.name + " is empty"
                          : "its last element is " + analysis::name_of(model_, {{id}, count - 1});
      }
      names.push_back(variable.name);
    }
    const std::string closest = base::closest_name(name, names);
    return closest.empty() ? closest : fmt::format("did you mean {}?", closest);
  }

  [[nodiscard]] std::vector<Slice> find(const std::string& name) const {
    for (const std::string& pattern : {name, name + ".*", name + "[*].*"}) {
      for (const bool parameters : {false, true}) {
        std::vector<Slice> slices;
        for (const dae::VariableId id : recordable_) {
          if (analysis::is_parameter(model_[id]) == parameters) {
            find_in(id, pattern, slices);
          }
        }
        if (!slices.empty()) {
          return slices;
        }
      }
    }
    return {};
  }

  void find_in(dae::VariableId id, std::string_view pattern, std::vector<Slice>& slices) const {
    const dae::Variable& variable = model_[id];
    const Slice all = analysis::whole(model_, {id});
    if (matches(pattern, variable.name) ||
        (!variable.shape.empty() && matches(pattern, variable.name + "[*]"))) {
      slices.push_back(all);
      return;
    }
    if (variable.shape.empty() || (!pattern.ends_with(']') && !pattern.ends_with('*'))) {
      return;
    }

    const std::size_t star = pattern.find('*');
    const std::string_view fixed = pattern.substr(0, star);
    if (star == std::string_view::npos && pattern.starts_with(variable.name)) {
      if (const auto offset = offset_in(pattern.substr(variable.name.size()), variable.shape)) {
        slices.push_back({all.reference, *offset, 1});
      }
    } else if (star != std::string_view::npos &&
               (fixed.starts_with(variable.name) || variable.name.starts_with(fixed))) {
      for (std::int64_t offset = 0; offset < all.count; ++offset) {
        if (matches(pattern, analysis::name_of(model_, {all.reference, offset}))) {
          slices.push_back({all.reference, offset, 1});
        }
      }
    }
  }

  void add(const Slice& named, const Slice& source, int sign) {
    for (const Slice& gap : taken_.gaps(named)) {
      channels_.push_back(
          {gap, {source.reference, source.first + gap.first - named.first, gap.count}, sign});
    }
    taken_.set(named, 1);
  }

  void add_value(const Slice& slice) { add(slice, slice, 1); }

  bool add_derivative(const Slice& slice) {
    const dae::Reference rate = analysis::differentiated(slice.reference);
    if (sorted_.orders.gaps(slice).empty()) {
      add_value({rate, slice.first, slice.count});
      return true;
    }
    bool any = false;
    for (std::int64_t offset = slice.first; offset < slice.end(); ++offset) {
      if (const auto found = sorted_.derivative_of({slice.reference, offset})) {
        add({rate, offset, 1}, analysis::slice_of(found->element), found->sign);
        any = true;
      }
    }
    return any;
  }

  const analysis::SortedModel& sorted_;
  const dae::Model& model_;
  std::vector<dae::VariableId> recordable_;
  analysis::ElementMap taken_;
  std::vector<Channel> channels_;
};

}  // namespace

bool matches(std::string_view pattern, std::string_view text) {
  std::size_t star = pattern.find('*');
  if (star == std::string_view::npos) {
    return pattern == text;
  }
  if (!text.starts_with(pattern.substr(0, star))) {
    return false;
  }
  std::size_t reached = star;
  for (std::size_t next = 0; (next = pattern.find('*', star + 1)) != std::string_view::npos;
       star = next) {
    const std::string_view piece = pattern.substr(star + 1, next - star - 1);
    reached = text.find(piece, reached);
    if (reached == std::string_view::npos) {
      return false;
    }
    reached += piece.size();
  }
  return text.substr(reached).ends_with(pattern.substr(star + 1));
}

std::string without_spaces(const std::string& pattern) {
  std::string result;
  bool quoted = false;
  for (const char character : pattern) {
    quoted = quoted != (character == '\'');
    if (quoted || character != ' ') {
      result += character;
    }
  }
  return result;
}

std::vector<Channel> choose_channels(const analysis::SortedModel& sorted,
                                     const std::vector<std::string>& patterns) {
  Chooser chooser(sorted);
  if (patterns.empty()) {
    chooser.add_public();
  }
  for (const std::string& pattern : patterns) {
    chooser.add_pattern(pattern);
  }
  return chooser.take();
}

}  // namespace trimtab::driver
