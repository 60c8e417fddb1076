// Measures the constants of core/costs.hpp, and prints them beside those in use.
#include <numbers>
#include <random>

#include "core/costs.hpp"
#include "core/rows.hpp"
#include "evaluation/assembly.hpp"
#include "evaluation/compact_sum.hpp"
#include "multipole/multipole.hpp"
#include "solvers/choose.hpp"
#include "timing.hpp"

namespace {

using namespace rbfkit;
using namespace rbfkit::internal;

void print(const char* constants, double used, double measured) {
  std::printf("| %s | %.3g | %.3g |\n", constants, used, measured);
}

Array<double> random_points(Index rows, Index dimension) {
  std::mt19937_64 random(rows);
  Array<double> points(rows, dimension);
  points.for_each_entry(
      [&](Index i, Index k) { points.set(i, k, std::generate_canonical<double, 53>(random)); });
  return points;
}

/// Of making the system, and solving it for one smooth column.
double solver_seconds(const View<double>& points, const FitOptions& options) {
  const Numbers given = to_numbers(points);
  const Array<double> values(points.rows, 1);
  for (Index i = 0; i < points.rows; ++i)
    values.set(i, 0, std::sin(5 * points(i, 0)) * points(i, 1));
  return bench::best_seconds(2, [&] {
    Problem<double> problem(given.input(), first_indices(points.rows), settle(options), {});
    Report report;
    return choose_system(problem, false)->solve(Array<double>::copy_of(values), report, nullptr);
  });
}

void calibrate_solvers() {
  const Array<double> some = random_points(6000, 2);
  const auto n = static_cast<double>(some.rows);
  const Plan<double> plan = Plan<double>::values(kernel("thin_plate_spline"), 1, 2);
  const double assembly =
      bench::best_seconds(3, [&] { assemble(plan, some, Symmetric<double>(some.rows)); });
  const double unit =
      (solver_seconds(some, {.solver = solvers::Dense{}}) - assembly) / (n * n * n / 6);
  print("`kDenseEntry`", costs::kDenseEntry, assembly / unit / (n * n / 2));

  constexpr Index kSide = 400;
  const Array<double> rings(kSide * kSide, 2);
  for (Index i = 0; i < rings.rows; ++i) {
    const Index ring = i / kSide;
    const double radius = static_cast<double>(ring + 1) / kSide;
    const double angle = 2 * std::numbers::pi * static_cast<double>(i % kSide) / kSide;
    rings.set(i, 0, radius * std::cos(angle));
    rings.set(i, 1, radius * std::sin(angle));
  }
  const double of_rings = solver_seconds(rings, {.solver = solvers::Circulant{}}) / unit;
  print("`kRingEntry`", costs::kRingEntry,
        (of_rings - std::pow(kSide, 4) / 6) / (std::pow(kSide, 3) / 2));

  // Two widths of the kernel tell the cost of an entry from that of a row.
  const Array<double> many = random_points(100'000, 2);
  const auto rows = static_cast<double>(many.rows);
  const auto sparse = [&](double epsilon) {
    const FitOptions options{
        .kernel = kernel("wendland_c2"), .epsilon = epsilon, .solver = solvers::Sparse{}};
    return std::pair(share_within_reach(many, epsilon) * rows,
                     solver_seconds(many, options) / unit / rows);
  };
  const auto [few, narrow] = sparse(80);
  const auto [more, wide] = sparse(30);
  const double entry = (wide - narrow) / (more - few);
  print("`kSparseEntry`", costs::kSparseEntry, entry);
  print("`kSparseRow`", costs::kSparseRow, narrow - entry * few);
  print("`kFmmPoint`", costs::kFmmPoint,
        solver_seconds(many, {.solver = solvers::FMM{}}) / unit / rows);
}

/// The constants of a multipole sum act in groups, so this finds the factor that each group is off
/// by.
void calibrate_multipole() {
  using namespace multipole;
  const Field field(kernel("linear"), 1, 3, false);
  const Array<double> sources = random_points(100'000, 3);
  const Array<double> weights = random_points(sources.rows + 1, 1);
  const View<double> w = weights.row_range(0, sources.rows);
  constexpr double kDigits = 8;
  const auto goal_of = [&](double digits) {
    const double error = std::sqrt(dot(w, w)) * field.largest(0, 0.2) * std::pow(10, -digits);
    return std::array{Goal{{error, kInfinity, kInfinity}}};
  };
  const auto goal = goal_of(kDigits);
  const double diagonal = std::sqrt(3.0);

  // A sum that is tuned for as many digits as this is always direct.
  const View<double> few = sources.row_range(0, 8000);
  const auto direct = [&](const View<double>* targets, double digits) {
    Multipole sum(field, few, {targets}, tune(field, few.rows, diagonal, {targets}, {14}));
    return bench::best_seconds(5,
                               [&] { return sum.sum(w.row_range(0, few.rows), goal_of(digits)); });
  };
  const double pairs = direct(&few, 14);
  const double unit = pairs / static_cast<double>(few.rows * few.rows);
  print("`kMutualShare`", costs::kMutualShare, direct(nullptr, 14) / pairs);
  print("`kSingleShare`", costs::kSingleShare, direct(&few, 2) / pairs);

  double least = kInfinity;
  double best_gain = 1;
  for (const double gain : {1.0, 0.35, 0.5, 0.7, 1.4, 2.0, 2.8}) {
    const Tuning tuning =
        tune(field, sources.rows, diagonal, {}, {.digits = kDigits, .leaf_gain = gain});
    Multipole sum(field, sources, {}, tuning);
    const double first = bench::best_seconds(1, [&] { return sum.sum(w, goal); });
    const double later = bench::best_seconds(3, [&] { return sum.sum(w, goal); });
    if (later < 0.95 * least) std::tie(least, best_gain) = std::pair(later, gain);
    if (gain != 1) continue;
    print("Factor on `kLevel` and `kOffset...`", 1, (first - later) / unit / tuning.setup);
    print("Factor on a whole sum, with `kPoint`", 1, later / unit / tuning.sum);
  }
  // The best size of a leaf goes as the square root of these.
  print("Factor on `kTransfer...` and `kCell...`", 1, best_gain * best_gain);
}

}  // namespace

int main() {
  return bench::run([] {
    std::puts("| Constant | In use | Measured |\n| --- | --- | --- |");
    calibrate_solvers();
    calibrate_multipole();
  });
}
