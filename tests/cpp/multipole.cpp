// The fast multipole sum against the direct one, at every target. Through a model it could decline
// to serve, so this links the library's objects and calls it directly.
#include "multipole/multipole.hpp"

#include <cstdio>
#include <random>
#include <rbfkit/runtime.hpp>

#include "evaluation/sum.hpp"
#include "geometry/affine.hpp"

namespace {

using namespace rbfkit;
using namespace rbfkit::internal;
using namespace rbfkit::internal::multipole;

enum class Layout { Even, Clusters, Grid, Distant };
enum class Weights { Mixed, Positive, Cancelling };

struct Case {
  Index dimension;
  Kernel kernel;
  double epsilon;
  Layout layout;
  Weights weights;
  std::vector<int> digits;
};

constexpr Index kPoints = 4096;

/// `spread` widens the box about its centre.
Array<double> make_points(const Case& test, double spread, std::mt19937_64& random) {
  std::uniform_real_distribution<double> even(-0.5, 0.5);
  Array<double> points(kPoints, test.dimension);
  const auto side =
      static_cast<Index>(std::lround(std::pow(kPoints, 1 / static_cast<double>(test.dimension))));
  for (Index k = 0, step = 1; k < points.cols; ++k, step *= side) {
    for (Index i = 0; i < points.rows; ++i) {
      double x = spread * even(random);
      if (test.layout == Layout::Grid)
        x = spread * static_cast<double>(i / step % side) / static_cast<double>(side);
      if (const Index cluster = i % 4; test.layout == Layout::Clusters && cluster > 0)
        x = 0.4 * std::sin(3 * cluster + k) + x * std::pow(0.1, cluster);
      points.set(i, k, test.layout == Layout::Distant ? 6e6 + x : x);
    }
  }
  return points;
}

/// Cancelling weights come in large opposite pairs, on points that are moved close together.
Array<double> make_weights(const Case& test, const View<double>& points, std::mt19937_64& random) {
  std::normal_distribution<double> normal;
  Array<double> weights(points.rows, 1);
  for (Index i = 0; i < points.rows; ++i) {
    weights.set(i, 0,
                test.weights == Weights::Positive ? std::abs(normal(random)) : normal(random));
    if (test.weights != Weights::Cancelling || i % 2 == 0) continue;
    for (Index k = 0; k < points.cols; ++k)
      points.set(i, k, points(i - 1, k) + 1e-3 * normal(random));
    weights.set(i - 1, 0, 1e3 * weights(i));
    weights.set(i, 0, -weights(i - 1));
  }
  return weights;
}

/// By the sum that models use.
Array<double> plain_sums(const Field& field, const Array<double>& sources,
                         const Array<double>& weights, const View<double>& targets) {
  const KernelSum<double> sum(field.plan, sources, weights);
  TilePool<double> tiles = sum.work_space(targets.rows, 1);
  Array<double> sums(targets.rows, field.outputs());
  for (Index first = 0; first < targets.rows; first += sum.kRows) {
    const Rows rows{first, std::min(sum.kRows, targets.rows - first)};
    sum.add(Array<double>::copy_of(rows.of(targets)), first, rows.of(sums), tiles, 0);
  }
  return sums;
}

/// Values at the sources themselves, or values and gradients at other points around them.
bool meets_each_accuracy(const Case& test, bool gradient) {
  std::mt19937_64 random(1);  // NOLINT(bugprone-random-generator-seed): it must repeat
  const Array<double> sources = make_points(test, 1, random);
  const Array<double> weights = make_weights(test, sources, random);
  const Array<double> others = make_points(test, 1.7, random);
  const Field values(test.kernel, test.epsilon, test.dimension, false);
  const Field field(test.kernel, test.epsilon, test.dimension, gradient);
  const Array<double> exact = plain_sums(field, sources, weights, gradient ? others : sources);
  bool good = true;
  std::printf("%ld-D %-22s layout %d weights %d %-9s error / goal:", test.dimension,
              test.kernel.name().c_str(), static_cast<int>(test.layout),
              static_cast<int>(test.weights), gradient ? "gradients" : "values");
  for (const int digits : test.digits) {
    const double accuracy = std::pow(10, -digits);
    const double slope = gradient ? accuracy * exact.cols_from(1).largest() : kInfinity;
    const Goal goal{accuracy * Box<double>(exact).extent(0), slope, slope};
    // Expecting few digits and many uses, it makes small leaves, and takes every route.
    Multipole fast(values, field, sources, gradient ? &others : nullptr, 3, 1'000'000);
    const std::optional<Array<double>> sums = fast.sum(weights, goal);
    if (!sums) {
      // Only for the last digits of gradients in the tightest clusters may it give up.
      std::printf(" none");
      good = good && gradient && test.layout == Layout::Clusters && digits >= 8;
      continue;
    }
    const Array<double>& errors = *sums;
    errors.add(View<double>(exact), -1);
    const double ratio = std::max(errors.column(0).largest() / goal.value,
                                  errors.cols_from(1).largest() / goal.slope);
    std::printf(" %.2f", ratio);
    good = good && ratio <= 1 && errors.largest() > 0;
  }
  std::puts(good ? "" : "  FAILED");
  return good;
}

}  // namespace

int main() try {
  const std::vector<int> all = {3, 4, 5, 6, 7, 8, 9, 10};
  std::vector<Case> cases;
  int turn = 0;
  const auto add = [&](Index dimension, const Kernel& phi, double epsilon,
                       std::vector<int> digits) {
    cases.push_back({dimension, phi, epsilon, static_cast<Layout>(turn % 4),
                     static_cast<Weights>(turn % 3), std::move(digits)});
    ++turn;
  };
  for (const Index dimension : {1, 2}) {
    add(dimension, kernel("linear"), 1, all);
    add(dimension, kernel("cubic"), 1, all);
    add(dimension, kernel("thin_plate_spline"), 1, all);
    add(dimension, kernel("gaussian"), 9, all);
    add(dimension, kernel("multiquadric"), 30, all);
    add(dimension, kernel("matern32"), 6, all);
    add(dimension, kernel("inverse_quadratic"), 3, all);
    add(dimension, kernel("quintic"), 1, all);
    add(dimension, kernel("laguerre_gaussian2"), 40, all);
    add(dimension, kernels::polyharmonic(1.5), 1, all);
    if (dimension == 2) add(dimension, kernels::matern(1.2), 4, {3, 8});
  }
  // Bases take far longer to make in three dimensions.
  cases.insert(cases.end(),
               {{3, kernel("linear"), 1, Layout::Grid, Weights::Positive, all},
                {3, kernel("linear"), 1, Layout::Clusters, Weights::Mixed, {3, 7}},
                {3, kernel("cubic"), 1, Layout::Distant, Weights::Cancelling, {3, 7}},
                {3, kernel("thin_plate_spline"), 1, Layout::Even, Weights::Mixed, {4, 8}},
                {3, kernel("gaussian"), 9, Layout::Even, Weights::Positive, {3, 5}},
                {3, kernel("multiquadric"), 30, Layout::Grid, Weights::Cancelling, {5}},
                {3, kernel("matern32"), 6, Layout::Distant, Weights::Mixed, {6}},
                {3, kernel("inverse_quadratic"), 3, Layout::Even, Weights::Positive, {3, 7}}});
  bool good = true;
  for (const Case& test : cases) {
    for (const bool gradient : {false, true}) good = meets_each_accuracy(test, gradient) && good;
  }
  return good ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
