#include "fixed/gain.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "fixed/interval.hpp"

namespace trimtab::fixed {

namespace {

/// The products that summing impulse responses may take. A bound on their tails does the rest.
constexpr double budget = 4e6;
constexpr double small_tail = 1e-3;
/// Far more than the rounding of all these sums.
constexpr double safety = 1 + 1e-7;

/// `right` may have more rows than `left` has columns.
void multiply(const Matrix& left, const Matrix& right, Matrix& result) {
  result.resize(left.size());
  for (std::size_t row = 0; row < left.size(); ++row) {
    result[row].assign(right[0].size(), 0);
    for (std::size_t inner = 0; inner < left[row].size(); ++inner) {
      const double factor = left[row][inner];
      for (std::size_t column = 0; factor != 0 && column < right[inner].size(); ++column) {
        result[row][column] += right[inner][column] == 0 ? 0 : factor * right[inner][column];
      }
    }
  }
}

Matrix squared(const Matrix& matrix) {
  Matrix result;
  multiply(matrix, matrix, result);
  return result;
}

double size_of(const std::vector<double>& row) {
  const double sum = std::accumulate(row.begin(), row.end(), 0.0, [](double total, double entry) {
    return total + std::abs(entry);
  });
  return std::isnan(sum) ? infinity : sum;
}

bool has_died_down(const Matrix& power, double level) {
  return std::ranges::all_of(
      power, [&](const auto& row) { return size_of(row) < level || std::isinf(size_of(row)); });
}

/// With S the sums over M steps and P = |A^M|, the whole sums T satisfy T <= S + P T. So they are
/// at most S + P S + P^2 S + ..., if that converges.
std::vector<double> with_tails(const std::vector<double>& sums, Matrix power) {
  constexpr int most_doublings = 48;
  constexpr double vanished = 1e-40;
  Matrix totals;
  for (std::size_t row = 0; row < power.size(); ++row) {
    std::ranges::for_each(power[row], [](double& entry) { entry = std::abs(entry); });
    totals.push_back({sums[row]});
  }
  for (int doubling = 0; doubling < most_doublings && !has_died_down(power, vanished); ++doubling) {
    Matrix more;
    multiply(power, totals, more);
    for (std::size_t row = 0; row < power.size(); ++row) {
      totals[row][0] += more[row][0];
    }
    power = squared(power);
  }

  std::vector<double> gains;
  for (std::size_t row = 0; row < power.size(); ++row) {
    gains.push_back(size_of(power[row]) < vanished ? size_of(totals[row]) * safety : infinity);
  }
  return gains;
}

}  // namespace

std::vector<double> peak_gains(const Matrix& dynamics, const Matrix& disturbances) {
  double work = 0;
  for (const std::vector<double>& row : dynamics) {
    const auto used =
        static_cast<double>(std::ranges::count_if(row, [](double entry) { return entry != 0; }));
    work += static_cast<double>(row.size()) +
            ((used + 2) * static_cast<double>(disturbances[0].size()));
  }

  std::vector<double> sums;
  std::ranges::transform(disturbances, std::back_inserter(sums), size_of);
  Matrix response = disturbances;
  Matrix next;
  // The other rows are states that nothing reads.
  Matrix power = dynamics;
  std::ranges::for_each(power, [&](std::vector<double>& row) { row.resize(dynamics.size()); });
  for (double steps = 1; !has_died_down(power, small_tail) && 2 * steps * work < budget;
       steps *= 2) {
    for (std::int64_t step = 0; step < static_cast<std::int64_t>(steps); ++step) {
      multiply(dynamics, response, next);
      std::swap(response, next);
      for (std::size_t row = 0; row < sums.size(); ++row) {
        sums[row] += size_of(response[row]);
      }
    }
    power = squared(power);
  }
  return with_tails(sums, std::move(power));
}

}  // namespace trimtab::fixed
