// Seeded inputs that take a controller where its closed loop does not.
#pragma once

#include <random>

#include "deploy/replay.hpp"

namespace trimtab::deploy {

/// Each input holds a value, ramps, swings or is noisy for a while, and then changes its manner.
class Corners {
public:
  /// How far the values go: within the ranges, somewhat beyond, or to the ends of the words.
  enum class Reach : std::uint8_t { within, beyond, extreme };

  /// An input with no declared range takes its scale from the rows `seen`.
  Corners(const law::Law& law, const Rows& seen, std::uint64_t seed);

  std::vector<kernel::Bits> next(Reach reach);
  /// Ends each input's present manner.
  void change();

private:
  enum class Manner : std::uint8_t { hold, ramp, swing, noise, jumps };

  struct Source {
    Signal signal;
    law::Range range;
    Manner manner = Manner::hold;
    double from = 0;
    double to = 0;
    int step = 0;
    int steps = 0;
  };

  double uniform() { return static_cast<double>(random_() >> 11) * 0x1p-53; }
  double one_of(const std::vector<double>& values) { return values[random_() % values.size()]; }
  double pick(const Source& source, Reach reach);
  double advance(Source& source, Reach reach);

  const law::Law* law_;
  std::vector<Source> sources_;
  /// Its own sequence is the same in every standard library, which those of distributions are not.
  std::mt19937_64 random_;
};

}  // namespace trimtab::deploy
