// The fast multipole sum against the direct one, at every target. Through a model it could decline
// to serve, so this links the library's objects and calls it directly.
#include "multipole/multipole.hpp"

#include <cstdio>
#include <random>
#include <rbfkit/runtime.hpp>

#include "core/rows.hpp"
#include "evaluation/sum.hpp"
#include "geometry/affine.hpp"
#include "linalg/multiply.hpp"
#include "multipole/products.hpp"
#include "multipole/sample.hpp"
#include "polynomials/monomials.hpp"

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

/// Values at the sources themselves, or derivatives up to an order at other points around them.
bool meets_each_accuracy(const Case& test, int order) {
  std::mt19937_64 random(1);  // NOLINT(bugprone-random-generator-seed): it must repeat
  const Array<double> sources = make_points(test, 1, random);
  const Array<double> weights = make_weights(test, sources, random);
  const Array<double> others = make_points(test, 1.7, random);
  const Field field(test.kernel, test.epsilon, monomials_up_to(test.dimension, order),
                    monomials_up_to(test.dimension, 0));
  const Array<double> exact = plain_sums(field, sources, weights, order > 0 ? others : sources);
  const Targets targets{order > 0 ? &others : nullptr};
  bool good = true;
  std::printf("%ld-D %-22s layout %d weights %d order %d error / goal:", test.dimension,
              test.kernel.name().c_str(), static_cast<int>(test.layout),
              static_cast<int>(test.weights), order);
  for (const int digits : test.digits) {
    if (order == 2 && digits != test.digits[0] && digits != 6) continue;
    const double accuracy = std::pow(10, -digits);
    Goal goal{{accuracy * Box<double>(exact).extent(0), order > 0 ? 0 : kInfinity,
               order > 1 ? 0 : kInfinity}};
    for (Index l = 1; l < exact.cols; ++l) {
      const int own = total(field.targets[l]);
      // The second derivatives of `linear` along a line are 0.
      const double size =
          std::max(exact.column(l).largest(), own == 2 ? goal.error[1] / accuracy : 0);
      goal.rounding[own] = goal.error[own] = std::max(goal.error[own], accuracy * size);
    }
    // Expecting few digits and many uses, it makes small leaves, and takes every route.
    Multipole fast(field, sources, targets,
                   tune(field, kPoints, 1, targets, {3, 1'000'000, 1, 0.6}));
    const std::optional<Array<double>> sums = fast.sum(weights, std::span(&goal, 1));
    if (!sums) {
      // Only for the last digits of derivatives in the tightest clusters may it give up.
      std::printf(" none");
      good = good && order > 0 && test.layout == Layout::Clusters && digits >= 10 - 2 * order;
      continue;
    }
    const Array<double>& errors = *sums;
    errors.add(View<double>(exact), -1);
    double ratio = 0;
    for (Index l = 0; l < errors.cols; ++l)
      ratio = std::max(errors.column(l).largest() / goal.error[total(field.targets[l])], ratio);
    std::printf(" %.2f", ratio);
    good = good && ratio <= 1 && errors.largest() > 0;
  }
  std::puts(good ? "" : "  FAILED");
  return good;
}

enum class Shape { Cube, Patch, Globe, Helix, FarPoint };

struct System {
  Index dimension;
  Kernel kernel;
  double epsilon;
  int order;  ///< of its operators
  Shape shape = Shape::Cube;
  Index sites = 6000;
};

Array<double> make_sites(const System& test, std::mt19937_64& random) {
  std::uniform_real_distribution<double> even(-0.5, 0.5);
  Array<double> sites(test.sites, test.dimension);
  sites.for_each_entry([&](Index i, Index k) { sites.set(i, k, even(random)); });
  if (test.shape == Shape::FarPoint) sites.set(77, 0, 1e6);
  for (Index i = 0; test.shape != Shape::Cube && test.shape != Shape::FarPoint && i < sites.rows;
       ++i) {
    const double angle = sites(i, 0) * (test.shape == Shape::Patch ? 0.2 : 20);
    const double height = test.shape == Shape::Helix
                              ? angle / 10
                              : sites(i, 1) * (test.shape == Shape::Patch ? 0.2 : 2);
    const double width = test.shape == Shape::Helix ? 1 : std::sqrt(1 - height * height);
    // The patch is measured from its middle.
    sites.set(i, 0,
              test.shape == Shape::Patch
                  ? -height * height / (1 + width) - 2 * width * std::pow(std::sin(angle / 2), 2)
                  : width * std::cos(angle));
    sites.set(i, 1, width * std::sin(angle));
    sites.set(i, 2, height);
  }
  return sites;
}

/// Each site has its value, and most have further rows: a derivative with a factor, or a mixture.
Functionals<double> make_rows(const System& test, std::mt19937_64& random) {
  Array<double> sites = make_sites(test, random);
  if (test.order == 0) return Functionals<double>::values_at(std::move(sites));
  const Derivatives derivatives = monomials_up_to(test.dimension, test.order);
  std::vector<Index> site_of = first_indices(sites.rows);
  for (Index i = 0; i < 2 * sites.rows; ++i)
    site_of.push_back(static_cast<Index>(random() % sites.rows));
  Array<double> factors(count(site_of), count(derivatives));
  std::uniform_real_distribution<double> even(0.5, 1);
  for (Index i = 0; i < factors.rows; ++i) {
    for (Index k = 0; k < factors.cols; ++k) {
      const bool wanted = i < sites.rows ? k == 0 : i >= 2 * sites.rows || k == 1;
      factors.set(i, k, wanted ? even(random) * std::pow(0.1, total(derivatives[k])) : 0);
    }
  }
  return {Array<double>::gather(sites, site_of), {derivatives, std::move(factors)}};
}

/// Against some rows of the matrix that the dense solver would assemble.
bool products_match_the_matrix(const System& test) {
  std::mt19937_64 random(2);  // NOLINT(bugprone-random-generator-seed): it must repeat
  const Functionals<double> rows = make_rows(test, random);
  const Array<double> x(rows.size(), 1);
  std::normal_distribution<double> normal;
  for (Index i = 0; i < x.rows; ++i) x.set(i, 0, normal(random));
  if (test.shape == Shape::FarPoint) x.set(77, 0, 1e-13);
  std::vector<Index> sample = sample_rows(rows.points, 300);
  if (test.shape == Shape::FarPoint) std::erase(sample, 77);
  const Plan<double> plan = Plan<double>::values(test.kernel, test.epsilon, test.dimension);
  const Array<double> exact = product<double>(matrix_between(plan, rows.gather(sample), rows), x);
  const auto gap = [&](const Array<double>& found) {
    found.add(View<double>(exact), -1);
    return found.largest();
  };
  Products times(test.kernel, test.epsilon, rows);
  bool good =
      gap(times.direct(x, sample)) <= std::min(2 * times.rounding(x), 1e-12 * exact.largest());
  std::printf("%ld-D %-22s shape %d order %d direct %d, error / goal:", test.dimension,
              test.kernel.name().c_str(), static_cast<int>(test.shape), test.order,
              static_cast<int>(good));
  for (const double accuracy : {1e-3, 3e-5, 1e-6, 1e-9}) {
    const double error = accuracy * exact.largest();
    const double ratio = gap(Array<double>::gather(times(x, error), sample)) / error;
    std::printf(" %.2g", ratio);
    good = good && ratio <= 1;
  }
  const auto on = [&](int threads) {
    set_num_threads(threads);
    return Products(test.kernel, test.epsilon, rows)(x, 1e-4 * exact.largest());
  };
  good = on(3).equals(on(1)) && good;
  std::puts(good ? "" : "  FAILED");
  return good;
}

std::vector<System> systems() {
  std::vector<System> all = {{1, kernel("cubic"), 1, 1},
                             {1, kernel("matern52"), 9, 2, Shape::Cube, 2000},
                             {2, kernel("cubic"), 1, 1},
                             {2, kernel("quintic"), 1, 2, Shape::Cube, 3000},
                             {2, kernels::polyharmonic(3.5), 1, 1, Shape::Cube, 2000},
                             {2, kernel("gaussian"), 9, 3, Shape::Cube, 500},
                             {2, kernel("wendland_c2"), 0.5, 0},
                             {2, kernel("wendland_c4"), 0.5, 1},
                             {2, kernel("wendland_c2"), 1.5, 0},
                             {2, kernel("wendland_c2"), 9, 1},
                             {2, kernel("thin_plate_spline"), 1, 0, Shape::FarPoint},
                             {3, kernel("cubic"), 1, 1},
                             {3, kernel("wendland_c2"), 3, 0},
                             {3, kernel("thin_plate_spline"), 3, 0, Shape::Patch},
                             {3, kernel("thin_plate_spline"), 1, 0, Shape::Globe},
                             {3, kernel("linear"), 1, 0, Shape::Globe},
                             {3, kernel("cubic"), 1, 0, Shape::Patch},
                             {3, kernel("thin_plate_spline"), 1, 0, Shape::Helix},
                             {8, kernel("matern52"), 2, 0},
                             {40, kernel("gaussian"), 0.3, 0, Shape::Cube, 1500}};
  // Every fused form, in single precision and with derivatives.
  for (const Kernel& phi :
       {kernel("cubic"), kernel("quintic"), kernel("septic"), kernels::polyharmonic(4),
        kernel("multiquadric"), kernel("inverse_multiquadric"), kernel("inverse_quadratic"),
        kernels::multiquadric(-4), kernel("gaussian"), kernel("laguerre_gaussian2"),
        kernel("matern32"), kernel("matern72"), kernel("wendland_c4")}) {
    for (const int order : {0, 1})
      all.push_back({4, phi, 1.3, order, Shape::Cube, order > 0 ? 300 : 1100});
  }
  return all;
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
    for (const int order : {0, 1, 2}) good = meets_each_accuracy(test, order) && good;
  }
  for (const System& test : systems()) good = products_match_the_matrix(test) && good;
  return good ? 0 : 1;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 1;
}
