#include <rbfkit/detail/variable_shape.hpp>

#include "core/progress.hpp"
#include "core/random.hpp"
#include "core/text.hpp"
#include "geometry/nodes/exact.hpp"

namespace rbfkit {
namespace {

using namespace internal;
using internal::nodes::Wide;

Wide power(Wide base, Index exponent) {
  Wide result = 1.0;
  for (; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) result = result * base;
    if (exponent > 1) base = base * base;
  }
  return result;
}

/// Newton's iteration fills all three words, so that high powers of the root keep the digits of
/// quad.
Wide root(const Wide& value, Index degree) {
  Wide x = std::pow(leading(value), 1 / static_cast<double>(degree));
  for (int step = 0; step < 4; ++step) {
    x = x + x * (value / power(x, degree) - 1.0) / internal::nodes::wide(degree);
  }
  return x;
}

/// The generator is linear, so consecutive seeds would give numbers in arithmetic progression.
Index scrambled(Index seed) {
  auto bits = static_cast<std::uint64_t>(seed) + 1;
  for (int round = 0; round < 3; ++round) {
    bits *= 0x9e3779b97f4a7c15;
    bits ^= bits >> 29;
  }
  return static_cast<Index>(bits);
}

}  // namespace

Numbers detail::variable_shape(Index n, Real low, Real high, kernels::Variation kind, Index seed,
                               Precision precision) {
  using namespace internal::nodes;
  require_at_least(n, 1, "n");
  const Wide first = read_length(low, "low");
  const Wide last = read_length(high, "high");
  if (less(last, first)) {
    throw InputError(text("low is ", leading(first), ", which is above high, ", leading(last),
                          ". Swap them, and reverse the result if it should fall."));
  }
  Table table(static_cast<double>(n), 1, precision);
  const Index steps = std::max<Index>(n - 1, 1);
  const Wide ratio = root(last / first, steps);
  Random random(scrambled(seed));
  Wide geometric = first;
  for (Index j = 0; j < n; ++j, geometric = geometric * ratio) {
    if (j % 4096 == 4095) poll();
    if (kind == kernels::Variation::Random) {
      table.set(j, 0, first + (last - first) * random());
    } else if (j == steps) {
      table.set(j, 0, last);
    } else if (kind == kernels::Variation::Linear) {
      table.set(j, 0, first + (last - first) * wide(j) / wide(steps));
    } else {
      table.set(j, 0, geometric);
    }
  }
  return table.take();
}

}  // namespace rbfkit
