/// Replaces a costly function of s by Chebyshev interpolants that are built as they are needed.
///
/// A Bessel function takes a microsecond in double and tens of them in quad, for each of N^2
/// entries. A kernel that is analytic for s > 0 converges fast on intervals that are short next to
/// their distance from 0, so each binade of s is cut into equal parts, chosen by the leading bits.
/// An interval on which the function changes too much to keep its relative accuracy is halved.
#pragma once

#include <map>
#include <mutex>

#include "core/quad.hpp"
#include "kernels/profile.hpp"

namespace rbfkit::internal {

/// The tables of one kernel. Safe to share between threads.
class Tables {
 public:
  /// Must be of one sign, falling in size as s grows, and good to the precision asked for.
  using Exact = std::function<Quad(const Quad& s)>;

  /// The table for a derivative and a precision, made from `exact` on the first request.
  [[nodiscard]] Profile::Function get(int k, Precision precision, const Exact& exact) const;

 private:
  mutable std::mutex mutex_;
  mutable std::map<std::pair<int, Precision>, Profile::Function> functions_;
};

}  // namespace rbfkit::internal
