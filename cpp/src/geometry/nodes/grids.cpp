/// Points on an interval, and tensor products of them.
#include "core/circle.hpp"
#include "core/text.hpp"
#include "geometry/nodes/exact.hpp"

namespace rbfkit::detail::nodes {
namespace {

using namespace internal;
using namespace internal::nodes;

/// The points `odd(2k + 1 - n)` of [-1, 1], for an odd function, moved to `interval`.
Numbers line(Index n, const Interval& interval, Precision precision,
             const std::function<Wide(const Wide&)>& odd) {
  Table table(static_cast<double>(n), 1, precision);
  table.for_each_row(kTurnCost, [&](Index k) {
    const Index steps = 2 * k + 1 - n;
    if (steps < 0) return;
    const Wide t = steps == 0 ? 0.0 : odd(wide(steps));
    table.set(k, 0, interval.at(t));
    table.set(n - 1 - k, 0, interval.at(-t));
  });
  return table.take();
}

/// Like `line`, for a function that is 1 at the last point. The ends are the bounds exactly.
Numbers closed_line(Index n, const Interval& interval, Precision precision,
                    const std::function<Wide(const Wide&)>& odd) {
  return line(n, interval, precision, [&](const Wide& steps) {
    return leading(steps) == static_cast<double>(n - 1) ? 1.0 : odd(steps);
  });
}

/// -cos(pi k / (n - 1)), as a sine so that it is accurate near 0.
Wide extremum(const Wide& steps, Index n) { return turn(steps, 4 * (n - 1)).im; }

/// In turns.
Wide arcsine(const Wide& x) { return turns_of({square_root((Wide(1.0) - x) * (x + 1.0)), x}); }

}  // namespace

Numbers chebyshev(Index n, const Numbers& bounds, int kind, Precision precision) {
  require_at_least(n, 0, "n");
  const Interval interval = read_bounds(bounds, 1, -1)[0];
  if (kind == 1) {
    return line(n, interval, precision, [&](const Wide& steps) { return turn(steps, 4 * n).im; });
  }
  if (kind != 2) {
    throw InputError(
        text("kind is ", kind, ". Pass 1 for the roots, or 2 for the extrema and both ends."));
  }
  return closed_line(n, interval, precision, [&](const Wide& steps) { return extremum(steps, n); });
}

Numbers kosloff_tal_ezer(Index n, Real alpha, const Numbers& bounds, Precision precision) {
  require_at_least(n, 0, "n");
  const Wide stretch = read_all(alpha, "alpha")[0];
  if (leading(stretch) < 0 || less(Wide(1.0), stretch)) {
    throw InputError(text("alpha is ", number_text(leading(stretch), 17),
                          ". Give a number from 0, for Chebyshev points, to 1, for equal steps."));
  }
  // The map differs from the identity by about alpha^2.
  if (leading(stretch) < 1e-25) return chebyshev(n, bounds, 2, precision);
  const Wide whole = arcsine(stretch);
  return closed_line(n, read_bounds(bounds, 1, -1)[0], precision, [&](const Wide& steps) {
    return arcsine(stretch * extremum(steps, n)) / whole;
  });
}

Numbers grid(const std::vector<Index>& shape, const Numbers& bounds, bool cluster,
             Precision precision) {
  const Index dim = count(shape);
  if (dim == 0) throw InputError("shape is empty. Give the number of points along each axis.");
  double total = 1;
  for (Index k = 0; k < dim; ++k) {
    require_at_least(shape[k], 1, text("shape[", k, "]"));
    total *= static_cast<double>(shape[k]);
  }
  const std::vector<Interval> intervals = read_bounds(bounds, dim, -1);
  Table table(total, dim, precision);
  std::vector<Numbers> lines;
  lines.reserve(dim);
  for (Index k = 0; k < dim; ++k) {
    lines.push_back(closed_line(shape[k], intervals[k], precision, [&](const Wide& steps) {
      return cluster ? extremum(steps, shape[k]) : steps / wide(shape[k] - 1);
    }));
  }
  table.for_each_row(static_cast<double>(dim), [&](Index i) {
    for (Index k = dim - 1, rest = i; k >= 0; rest /= shape[k--]) {
      table.set(i, k, read<Wide>(lines[k].input(), rest % shape[k], 0));
    }
  });
  return table.take();
}

}  // namespace rbfkit::detail::nodes
