/// Low-discrepancy sequences, and their images in a box or a disk.
#include "core/circle.hpp"
#include "core/text.hpp"
#include "geometry/nodes/exact.hpp"

namespace rbfkit::detail::nodes {
namespace {

using namespace internal;
using namespace internal::nodes;

// Within these limits, a radical inverse is a ratio of integers that doubles hold exactly.
constexpr Index kMostAxes = 100000;
constexpr Index kMostTerms = Index{1} << 32;

std::vector<Index> first_primes(Index number) {
  std::vector<Index> primes;
  for (Index candidate = 2; count(primes) < number; ++candidate) {
    bool prime = true;
    for (Index k = 0; prime && k < count(primes) && primes[k] * primes[k] <= candidate; ++k) {
      prime = candidate % primes[k] != 0;
    }
    if (prime) primes.push_back(candidate);
  }
  return primes;
}

/// Halton's sequence from term `start`, or Hammersley's set, in the unit cube.
class Sequence {
 public:
  Sequence(Index n, Index dim, bool use_halton, Index start = 0) : n_(n), start_(start) {
    require_at_least(n, 0, "n");
    require_at_least(dim, 1, "dim");
    require_at_least(start, 0, "start");
    if (dim > kMostAxes) {
      throw InputError(text("dim is ", dim, ", but must be at most ", kMostAxes, "."));
    }
    if (n > kMostTerms - start) {
      throw InputError("The sequence has 2^32 terms. Lower n, or start if you gave it.");
    }
    bases_ = first_primes(use_halton ? dim : dim - 1);
  }

  Wide operator()(Index row, Index axis) const {
    if (axis == count(bases_)) return wide(2 * row + 1) / wide(2 * n_);
    const Index base = bases_[axis];
    Index reversed = 0;
    Index power = 1;
    for (Index rest = start_ + row; rest > 0; rest /= base) {
      reversed = reversed * base + rest % base;
      power *= base;
    }
    return wide(reversed) / wide(power);
  }

 private:
  Index n_;
  Index start_;
  std::vector<Index> bases_;
};

/// sin(pi t / 2)
Wide clustered(const Wide& t) { return turn(t, 4).im; }

Numbers in_box(const Sequence& sequence, Index n, const std::vector<Interval>& intervals,
               bool cluster, Precision precision) {
  const Index dim = count(intervals);
  Table table(static_cast<double>(n), dim, precision);
  table.for_each_row((cluster ? kTurnCost : 6) * static_cast<double>(dim), [&](Index i) {
    for (Index k = 0; k < dim; ++k) {
      const Wide t = scale_words(sequence(i, k), 2.0) - 1.0;
      table.set(i, k, intervals[k].at(cluster ? clustered(t) : t));
    }
  });
  return table.take();
}

}  // namespace

Numbers halton(Index n, Index dim, const Numbers& bounds, Index start, Precision precision) {
  const Sequence sequence(n, dim, true, start);
  return in_box(sequence, n, read_bounds(bounds, dim, 0), false, precision);
}

Numbers hammersley(Index n, Index dim, const Numbers& bounds, Precision precision) {
  const Sequence sequence(n, dim, false);
  return in_box(sequence, n, read_bounds(bounds, dim, 0), false, precision);
}

Numbers box(Index n, Index dim, const Numbers& bounds, bool cluster, bool use_halton,
            Precision precision) {
  const Sequence sequence(n, dim, use_halton);
  return in_box(sequence, n, read_bounds(bounds, dim, -1), cluster, precision);
}

Numbers disk(Index n, Real radius, const Numbers& center, bool cluster, bool use_halton,
             Precision precision) {
  const Sequence sequence(n, 2, use_halton);
  const Wide size = read_length(radius, "radius");
  const std::vector<Wide> origin = read_point(center, 2, "center");
  Table table(static_cast<double>(n), 2, precision);
  table.for_each_row(2 * kTurnCost, [&](Index i) {
    const Complex<Wide> direction = turn(sequence(i, 0));
    const Wide root = square_root(sequence(i, 1));
    const Wide distance = size * (cluster ? clustered(root) : root);
    table.set(i, 0, clean_sum(origin[0], distance * direction.re));
    table.set(i, 1, clean_sum(origin[1], distance * direction.im));
  });
  return table.take();
}

}  // namespace rbfkit::detail::nodes
