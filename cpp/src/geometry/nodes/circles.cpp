/// Points on concentric circles, and on the sphere.
#include <numbers>

#include "core/circle.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"
#include "geometry/nodes/exact.hpp"

namespace rbfkit::detail::nodes {
namespace {

using namespace internal;
using namespace internal::nodes;

bool is_whole(const Wide& x) { return x.word[1] == 0 && x.word[0] == std::floor(x.word[0]); }

std::vector<Wide> read_per_ring(const Numbers& numbers, Index m, std::string_view name) {
  if (numbers.size() != 1 &&
      (numbers.size() != m || std::min(numbers.rows(), numbers.cols()) > 1)) {
    throw InputError(text(name, " has ", plural(numbers.size(), "number"), ", but there ",
                          m == 1 ? "is " : "are ", plural(m, "ring"),
                          ". Give one number, or a list with one for each ring."));
  }
  return read_all(numbers, name);
}

std::vector<Wide> read_radii(const Numbers& radius, Index m) {
  std::vector<Wide> radii = read_per_ring(radius, m, "radius");
  if (count(radii) == 1) {
    const Wide outer = read_length(radius(0), "radius");
    radii.resize(m);
    for (Index k = 0; k < m; ++k) radii[k] = k + 1 == m ? outer : outer * wide(k + 1) / wide(m);
  }
  for (Index k = 0; k < m; ++k) {
    if (leading(radii[k]) < 1 / kLargest)
      read_length(Real(join(radii[k])), text("radius[", k, "]"));
  }
  return radii;
}

std::vector<Wide> read_offsets(const Numbers& given, Index m) {
  if (given.size() == 0) {
    std::vector<Wide> offsets(m, 0.0);
    for (Index k = 1; k < m; k += 2) offsets[k] = 0.5;
    return offsets;
  }
  std::vector<Wide> offsets = read_per_ring(given, m, "offsets");
  for (const Wide& offset : offsets) {
    if (magnitude(offset) < 1e12) continue;
    throw InputError(text("offsets holds ", leading(offset),
                          ", which is far too large. Give fractions of a step, such as 0.5."));
  }
  offsets.resize(m, Wide(offsets[0]));
  return offsets;
}

}  // namespace

Numbers rings(Index m, Index n, const Numbers& radius, const Numbers& offsets,
              const Numbers& center, Precision precision) {
  require_at_least(m, 1, "m");
  require_at_least(n, 1, "n");
  const double work = sizeof(Complex<Wide>) * (3 * leading(wide(m)) + 4 * leading(wide(n)));
  Table table(static_cast<double>(m) * static_cast<double>(n), 2, precision, work);
  const std::vector<Wide> radii = read_radii(radius, m);
  const std::vector<Wide> steps = read_offsets(offsets, m);
  const std::vector<Wide> origin = read_point(center, 2, "center");

  // A ring that is offset by quarter steps may have mirror lines, or points on an axis. It takes
  // its directions from a table that has those exactly. Any other ring rotates the table.
  const std::vector<Complex<Wide>> roots = roots_of_unity<Wide>(4 * n);
  std::vector<Index> first(m, -1);
  std::vector<Complex<Wide>> rotations(m);
  for (Index k = 0; k < m; ++k) {
    if (k % 4096 == 0) poll();
    const Wide quarters = scale_words(steps[k], 4.0);
    if (is_whole(quarters)) {
      first[k] = (static_cast<Index>(leading(quarters)) % (4 * n) + 4 * n) % (4 * n);
    } else {
      rotations[k] = turn(steps[k], n) * Complex<Wide>{radii[k], 0.0};
    }
  }
  const Index half = n % 2 == 0 ? n / 2 : n;
  table.for_each_row(3, [&](Index row) {
    const Index k = row / n;
    const Index j = row % n;
    if (j >= half) return;
    Complex<Wide> point = roots[(4 * j + std::max<Index>(first[k], 0)) % (4 * n)];
    point = first[k] < 0 ? point * rotations[k]
                         : Complex<Wide>{point.re * radii[k], point.im * radii[k]};
    table.set(row, 0, clean_sum(origin[0], point.re));
    table.set(row, 1, clean_sum(origin[1], point.im));
    if (half == n) return;
    table.set(row + half, 0, clean_sum(origin[0], -point.re));
    table.set(row + half, 1, clean_sum(origin[1], -point.im));
  });
  return table.take();
}

Numbers uniform_disk(Index n, Real radius, const Numbers& center, Precision precision) {
  using std::numbers::pi;
  require_at_least(n, 0, "n");
  const Wide outer = read_length(radius, "radius");
  const std::vector<Wide> origin = read_point(center, 2, "center");
  Table table(static_cast<double>(n), 2, precision);
  if (n == 0) return table.take();
  table.set(0, 0, origin[0]);
  table.set(0, 1, origin[1]);

  const auto others = static_cast<double>(n - 1);
  const double m = std::max(1.0, std::round((std::sqrt(1 + 4 * others / pi) - 1) / 2));
  for (Index i = 1, row = 1; row < n; ++i) {
    poll();
    const auto ring = static_cast<double>(i);
    // 2 pi i / (m h), with the spacing h = pi (m + 1) / (n - 1).
    const Index size = ring < m ? std::llround(2 * ring * others / (m * (m + 1))) : n - row;
    const Wide distance = ring < m ? outer * ring / Wide(m) : outer;
    const std::vector<Complex<Wide>> roots = roots_of_unity<Wide>(2 * size);
    for (Index j = 1 - i % 2; j < 2 * size; j += 2, ++row) {
      table.set(row, 0, clean_sum(origin[0], distance * roots[j].re));
      table.set(row, 1, clean_sum(origin[1], distance * roots[j].im));
    }
  }
  return table.take();
}

Numbers sphere(Index n, Real radius, const Numbers& center, Precision precision) {
  require_at_least(n, 0, "n");
  const Wide size = read_length(radius, "radius");
  const std::vector<Wide> origin = read_point(center, 3, "center");
  Table table(static_cast<double>(n), 3, precision);
  // Longitude is counted from the equator, so that the two halves of the spiral are congruent.
  const Wide golden_turn = scale_words(Wide(3.0) - square_root(Wide(5.0)), 0.5);
  table.for_each_row(kTurnCost, [&](Index k) {
    const Index steps = 2 * k + 1 - n;
    if (steps < 0) return;
    const Wide height = wide(steps) / wide(n);
    const Wide across = size * square_root((Wide(1.0) - height) * (height + 1.0));
    const Complex<Wide> direction = turn(golden_turn * wide(steps), 2);
    for (const auto& [row, sign] : {std::pair{k, 1.0}, std::pair{n - 1 - k, -1.0}}) {
      table.set(row, 0, clean_sum(origin[0], across * direction.re));
      table.set(row, 1, clean_sum(origin[1], scale_words(across * direction.im, sign)));
      table.set(row, 2, clean_sum(origin[2], scale_words(size * height, sign)));
    }
  });
  return table.take();
}

}  // namespace rbfkit::detail::nodes
