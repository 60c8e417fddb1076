/// A linear congruential generator. Unlike the standard distributions, it is the same everywhere.
#pragma once

#include <cstdint>
#include <rbfkit/config.hpp>

namespace rbfkit::internal {

class Random {
 public:
  explicit Random(Index seed) : state_(static_cast<std::uint64_t>(seed) * 0x9e3779b97f4a7c15) {}

  /// Starts at `state` itself, where a seed is first spread over all the bits.
  static Random from_state(std::uint64_t state) {
    Random random(0);
    random.state_ = state;
    return random;
  }

  /// In [0, 1).
  double operator()() {
    state_ = state_ * 6364136223846793005 + 1442695040888963407;
    return static_cast<double>(state_ >> 11) * 0x1p-53;
  }

 private:
  std::uint64_t state_;
};

}  // namespace rbfkit::internal
