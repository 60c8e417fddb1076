/// Normal random numbers, alone and with a given covariance.
#pragma once

#include <random>

#include "simd/array.hpp"

namespace rbfkit::internal::kriging {

/// Unlike `std::normal_distribution`, it gives the same numbers with every standard library.
class Normals {
 public:
  explicit Normals(std::uint64_t seed) : bits_(seed) {}

  double operator()();
  /// Filled a column at a time.
  Array<double> operator()(Index rows, Index cols);

 private:
  std::mt19937_64 bits_;
};

/// Times a column of independent normal numbers, it gives ones with that covariance. What rounding
/// has made negative counts as 0.
Array<double> square_root_of(const View<double>& covariance);

}  // namespace rbfkit::internal::kriging
