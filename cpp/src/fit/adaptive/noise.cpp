#include "fit/adaptive/noise.hpp"

#include "core/progress.hpp"
#include "core/rows.hpp"
#include "core/spread.hpp"
#include "fit/fitter.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kNoisePatches = 12;
constexpr Index kNoisePatch = 160;
constexpr Index kFewestForNoise = 64;
/// If this part of the errors are above the tolerance, most of the points would become centres.
constexpr double kMostMissed = 0.25;

/// Nearest first. It makes one pass, since a tree of all the points would cost far more.
std::vector<Index> patch_around(const View<double>& points, Index centre,
                                const View<double>& squares) {
  routines<double>().squared_distances(squares, points, points.rows_from(centre), words_of(1.0));
  std::vector<std::pair<double, Index>> heap;
  for (Index i = 0; i < points.rows; ++i) {
    const bool full = count(heap) == kNoisePatch;
    if (full && squares(i) >= heap[0].first) continue;
    if (full) {
      std::ranges::pop_heap(heap);
      heap.pop_back();
    }
    heap.emplace_back(squares(i), i);
    std::ranges::push_heap(heap);
  }
  std::ranges::sort_heap(heap);
  std::vector<Index> rows(heap.size());
  std::ranges::transform(heap, rows.begin(), &std::pair<double, Index>::second);
  return rows;
}

/// Adds the errors at every fifth point of the inner half, from every `stride`-th of the others.
void add_errors(const Numbers& points, const Numbers& values, Index stride,
                std::vector<double>& errors) {
  std::vector<Index> given;
  std::vector<Index> hidden;
  for (Index i = 0, others = 0; i < points.rows(); ++i) {
    if (i % 5 == 0 && 2 * i < points.rows()) {
      hidden.push_back(i);
    } else if (others++ % stride == 0) {
      given.push_back(i);
    }
  }
  const Fit fit = make_fitter(points.input(), given, settle({.solver = solvers::Dense{}}), {})
                      ->fit(values.input(), false);
  Numbers fitted(count(hidden), values.cols(), Storage::Double);
  static_cast<void>(
      fit.evaluator->evaluate(rows_of(points.input(), hidden).input(), {}, fitted.output()));
  const auto left = Array<double>::from(rows_of(values.input(), hidden).input());
  left.add(View<double>(Array<double>::from(fitted.input())), -1);
  for (Index r = 0; r < left.rows; ++r) errors.push_back(left.row_range(r, 1).largest());
}

}  // namespace

std::optional<Noise> find_noise(const View<double>& points, const View<double>& values) {
  if (points.rows < kFewestForNoise) return {};
  const Array<double> squares(round_up(points.rows, simd::kLanes), 1);
  std::vector<double> fine;
  std::vector<double> coarse;
  for (Index p = 0; p < kNoisePatches; ++p) {
    poll();
    const std::vector<Index> rows = patch_around(points, spread_row(p + 1, points.rows), squares);
    const Numbers own = to_numbers<double>(Array<double>::gather(points, rows));
    const Numbers given = to_numbers<double>(Array<double>::gather(values, rows));
    add_errors(own, given, 1, fine);
    add_errors(own, given, 4, coarse);
  }
  std::ranges::sort(fine);
  std::ranges::sort(coarse);
  const double median = fine[fine.size() / 2];
  const double spacings = std::pow(4, 1 / static_cast<double>(std::max<Index>(points.cols, 2)));
  const auto upper = static_cast<Index>((1 - kMostMissed) * static_cast<double>(fine.size()));
  if (fine[upper] <= 1 || coarse[upper] > spacings * fine[upper]) return {};
  return Noise{median, fine[9 * fine.size() / 10]};
}

}  // namespace rbfkit::internal
