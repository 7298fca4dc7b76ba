#include "deploy/corners.hpp"

#include <algorithm>
#include <cmath>

#include "backend/c/c.hpp"

namespace trimtab::deploy {

namespace {

using kernel::Type;

law::Range range_of(const law::Law& law, const Signal& signal, const Rows& seen,
                    std::size_t column) {
  if (signal.type == Type::boolean) {
    return {0, 1};
  }
  double scale = 0;
  for (const std::vector<kernel::Bits>& row : seen) {
    const double value = law::decode(law, *signal.variable, signal.element, row[column]);
    scale = std::isfinite(value) ? std::max(scale, std::abs(value)) : scale;
  }
  scale = scale > 0 ? 2 * scale : 10;

  // Libraries write a huge number where they mean that there is no end.
  const auto is_end = [](double end) { return std::abs(end) < 1e30; };
  const std::vector<law::Range>& ranges = signal.variable->ranges;
  const auto [low, high] = ranges.empty() ? law::Range{} : ranges[signal.element];
  return {is_end(low) ? low : std::min(high, 0.0) - scale,
          is_end(high) ? high : std::max(low, 0.0) + scale};
}

template <class Float>
std::vector<double> extremes() {
  using Limits = std::numeric_limits<Float>;
  return {Limits::max(), Limits::min(), Limits::denorm_min(), Limits::infinity(), 0, 1e9, 1e20};
}

kernel::Bits encode(const law::Law& law, const Signal& signal, double value) {
  const law::Variable& variable = *signal.variable;
  if (signal.type == Type::boolean) {
    value = value > 0.5 ? 1 : 0;
  } else if (!kernel::is_float(signal.type) && variable.formats.empty() &&
             backend::c::given_type(variable, signal.type) == Type::i32) {
    value = std::clamp<double>(std::round(value), INT32_MIN, INT32_MAX);
  }
  return law::encode(law, variable, signal.element, std::isnan(value) ? 0 : value);
}

}  // namespace

Corners::Corners(const law::Law& law, const Rows& seen, std::uint64_t seed)
    : law_(&law), random_(seed) {
  for (const Signal& signal : signals_of(law, law::Role::input)) {
    sources_.push_back({signal, range_of(law, signal, seen, sources_.size())});
  }
}

double Corners::pick(const Source& source, Reach reach) {
  const auto [low, high] = source.range;
  const double sign = one_of({-1, 1});
  const double inside = std::lerp(low, high, uniform());
  if (reach == Reach::within || random_() % 2 == 0) {
    const double small = sign * std::ldexp(high - low, -static_cast<int>(random_() % 26));
    return std::clamp(one_of({low, high, 0, small, small, std::round(inside), inside, inside}), low,
                      std::max(low, high));
  }
  if (reach == Reach::beyond && source.signal.variable->formats.empty()) {
    return inside + (sign * (high - low) * one_of({1e-3, 1, 10}));
  }

  // Fixed point saturates each large one to an end of its word.
  const bool is_single = source.signal.type == Type::f32;
  const double just_beyond = (sign > 0 ? high : low) + (sign * (high - low) * uniform() / 100);
  return one_of({just_beyond, sign * one_of(is_single ? extremes<float>() : extremes<double>())});
}

double Corners::advance(Source& source, Reach reach) {
  if (++source.step >= source.steps) {
    source.manner = static_cast<Manner>(random_() % 5);
    source.from = pick(source, reach);
    source.to = pick(source, reach);
    source.step = 0;
    source.steps = static_cast<int>(one_of({1, 3, 10, 30, 30, 100, 200}));
  }

  switch (source.manner) {
    case Manner::hold:
      return source.from;
    case Manner::ramp:
      return std::lerp(source.from, source.to, static_cast<double>(source.step) / source.steps);
    case Manner::swing:
      return source.step % 2 == 0 ? source.from : source.to;
    case Manner::noise:
      return std::lerp(source.from, source.to, uniform());
    default:
      return pick(source, reach);
  }
}

std::vector<kernel::Bits> Corners::next(Reach reach) {
  std::vector<kernel::Bits> row;
  for (Source& source : sources_) {
    row.push_back(encode(*law_, source.signal, advance(source, reach)));
  }
  return row;
}

void Corners::change() {
  for (Source& source : sources_) {
    source.steps = 0;
  }
}

}  // namespace trimtab::deploy
