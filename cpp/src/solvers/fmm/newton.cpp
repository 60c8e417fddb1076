#include "solvers/fmm/newton.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/rows.hpp"
#include "core/text.hpp"
#include "geometry/affine.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal::fmm {
namespace {

/// The points of the coarsest level, which are factored together. 1,000 saves hardly a step.
constexpr Index kCoarsest = 400;

/// One run in this many is made first, to see whether the rest are worth making.
constexpr Index kTrialStep = 8;

/// On 100,000 random points, `linear` in 3-D takes 21 steps with 18 neighbours, 12 with 40 and 10
/// with 55, and 40 is the quickest. In 2-D, `thin_plate_spline` takes 8 with anything from 18 to
/// 55, but flight lines need more: 48 steps with 20, 18 with 28 and 14 with 35. A Gaussian with
/// epsilon half the inverse spacing takes 412 steps with 20, 31 with 80 and 12 with 180.
SubdomainSizes sizes_for(const Kernel& kernel, int least_degree, Index dimension, Reach reach) {
  if (dimension > 3) return {896, 960};
  if (reach == Reach::Wide)
    return dimension == 3 ? SubdomainSizes{200, 720} : SubdomainSizes{160, 640};
  const bool smooth = kernel.profile().traits().roughness.power > 3;
  const Index degree = std::clamp(least_degree, smooth ? 2 : 0, 4);
  const Index neighbors = dimension == 3 ? 40 + 15 * degree : 20 + 12 * degree;
  return {neighbors, 4 * neighbors};
}

/// Makes the monomials of degrees `low` to `high` follow those that are needed.
void add_degrees(Equations& equations, int low, int high) {
  const Functionals<double>& rows = equations.rows;
  const Index dimension = rows.points.cols;
  std::vector<MultiIndex> more = monomials_up_to(dimension, high);
  std::erase_if(more, [&](const MultiIndex& term) { return total(term) < low; });
  const Box<double> box(rows.points);
  const Array<double> x(rows.size(), dimension);
  const double unit = box.diagonal() > 0 ? 1 / box.diagonal() : 1;
  x.for_each_entry([&](Index i, Index k) { x.set(i, k, (rows.points(i, k) - box.low[k]) * unit); });
  Array<double> all(x.rows, equations.needed + count(more));
  all.col_range(0, equations.needed).assign(equations.monomials);
  all.cols_from(equations.needed)
      .assign(evaluate_monomials(more, x, derivative<double>(dimension, {})));
  equations.monomials = std::move(all);
}

/// A function of the true Newton basis has almost no moments of the next degree either, but that of
/// a subdomain does. For `linear` and `cubic`, such moments interact as 1 / r, which adds up over
/// all the points. Annihilating them too cuts the steps for a million points in 3-D from 22 to 16.
/// For `thin_plate_spline` it adds a step or two.
bool next_degree_helps(const Kernel& kernel, int annihilated, Index dimension) {
  const int degree = annihilated + 1;
  const double power = kernel.profile().traits().roughness.power;
  return dimension > 1 && dimension <= 3 && power <= 3 && power >= 2 * degree - 1 && degree > 0;
}

/// A kernel that is many spacings wide adds up a subdomain's moments over all the points, as one
/// that grows does. So they annihilate polynomials as if it needed those. On 100,000 noisy points
/// in the plane, that cuts the steps of `matern32` from 46 to 23, and of `matern52` from 62 to 26.
/// In 3-D, or without noise, it helps only kernels that are as rough as r^3.
int annihilated_degree(const Equations& equations) {
  constexpr double kWide = 0.2;
  const Kernel& kernel = equations.plan.kernel;
  const View<double> points = equations.rows.points;
  const double spacing =
      Box<double>(points).diagonal() / std::pow(points.rows, 1 / static_cast<double>(points.cols));
  const double power = kernel.profile().traits().roughness.power;
  const bool noisy = std::ranges::min(equations.smoothing) > 0;
  const bool helps = equations.rows.are_values() && kernel.needs_epsilon() &&
                     equations.plan.epsilon * spacing < kWide &&
                     (noisy ? points.cols <= 2 && power >= 3 : points.cols <= 3 && power == 3);
  return std::max(kernel.min_degree(), !helps ? -1 : power > 3 || points.cols == 3 ? 2 : 1);
}

}  // namespace

double NewtonBasis::bytes_per_point(const Kernel& kernel, Index dimension, Reach reach) {
  return sizeof(double) *
         static_cast<double>(sizes_for(kernel, kernel.min_degree(), dimension, reach).most + 30);
}

NewtonBasis::NewtonBasis(const Equations& given, Reach reach) {
  Stage stage("preconditioning");
  const Plan<double>& plan = given.plan;
  const View<double> points = given.rows.points;
  const Index n = points.rows;
  const bool values = given.rows.are_values();
  const int least = plan.kernel.min_degree();
  const int degree = annihilated_degree(given);
  // Under noise, the degrees that only help are worth neither more neighbours nor a further one.
  const bool eased = degree > least && std::ranges::min(given.smoothing) > 0;
  Equations equations = given.gather(first_indices(n));
  add_degrees(equations, least + 1, degree);
  equations.needed = equations.monomials.cols;
  const std::vector<Index> seed_rows = equations.anchors(equations.needed);
  // A derivative is screened by the values around it, but not the other way round.
  std::vector<char> late(values ? 0 : n);
  for (Index i = 0; i < count(late); ++i) late[i] = given.rows.ops.order(i) > 0 ? 1 : 0;
  const Ordering ordering(points, seed_rows, late);
  rows_ = ordering.rows();
  equations = equations.gather(rows_);
  if (values && !eased && next_degree_helps(plan.kernel, degree, points.cols))
    add_degrees(equations, degree + 1, degree + 1);
  std::vector<Index> seeds(seed_rows.size());
  for (Index s = 0; s < count(seeds); ++s) seeds[s] = ordering.with_rank(s);

  // The coarsest level makes up for whatever the kernel did not need to have annihilated.
  const std::vector<Index> first_seeds(seeds.begin(),
                                       seeds.begin() + std::min(count(seeds), given.needed));

  const SubdomainSizes sizes =
      sizes_for(plan.kernel, eased ? degree - 1 : degree, points.cols, reach);
  const Index coarsest = std::min(n, std::max(kCoarsest, 4 * count(seeds)));
  const Array<double> ranked(points.cols > 3 ? n : 0, points.cols);
  for (Index i = 0; i < ranked.rows; ++i)
    ranked.row_range(i, 1).assign(equations.rows.points.rows_from(ordering.with_rank(i)));
  // Long runs fill huge pages, and short ones share out well.
  const Index length = std::clamp<Index>(n / 32, 256, 8192);
  runs_.resize(1 + ceil_div(n - coarsest, length));
  const auto first_rank = [&](Index r) {
    return r == 0 ? 0 : std::min(n, coarsest + (r - 1) * length);
  };
  const auto make_run = [&](Index r) {
    Run& run = runs_[r];
    if (r > 0) {
      run.subdomains = ranked.rows > 0
                           ? cut_blocks(ordering, ranked, first_rank(r), first_rank(r + 1), sizes)
                           : cut_subdomains(ordering, first_rank(r), first_rank(r + 1), sizes);
    } else if (coarsest > count(first_seeds)) {
      run.subdomains = {{std::vector<Index>(coarsest), coarsest - count(first_seeds)}};
      for (Index i = 0; i < coarsest; ++i) run.subdomains[0].points[i] = ordering.with_rank(i);
    }
    Index room = 0;
    for (const Subdomain& one : run.subdomains)
      room += (count(one.points) + count(seeds)) * one.own;
    run.weights = allocate(room);
    LocalFactor local(equations, r > 0 ? seeds : first_seeds, r > 0 ? sizes.most : coarsest,
                      r > 0 ? equations.monomials.cols : given.needed);
    double* next = run.weights.get();
    for (Subdomain& subdomain : run.subdomains) {
      local.factor(subdomain, next, run.tally);
      next += count(subdomain.points) * subdomain.own;
      poll();
    }
  };

  std::vector<Index> trial;
  std::vector<Index> rest;
  for (Index r = 0; r < count(runs_); ++r) (r % kTrialStep == 0 ? trial : rest).push_back(r);
  const int threads = plan.threads(1000 * static_cast<double>(n));
  parallel_for(count(trial), threads, [&](Index i, int) { make_run(trial[i]); });
  Index tried = 0;
  Index weak = 0;
  for (const Index r : trial) {
    tried += first_rank(r + 1) - first_rank(r);
    weak += runs_[r].tally.weak;
  }
  if (2 * weak > tried && n > coarsest) {
    throw SolveError(text(
        "The kernel ", plan.kernel.name(), " is too flat for solver=\"fmm\" on these ", n,
        " points: to double precision, most of them add nothing to their neighbours. Use ",
        plan.kernel.needs_epsilon() ? "a larger epsilon, " : "",
        "smoothing, a rougher kernel such as thin_plate_spline or linear, or solver=\"local\". For "
        "some thousands of points, solver=\"dense\" can cope."));
  }
  parallel_for(count(rest), threads, [&](Index i, int worker) {
    if (worker == 0) stage.reached(count(trial) + i, count(runs_));
    make_run(rest[i]);
  });
  for (Run& run : runs_) {
    run.slot = slots_;
    for (const Subdomain& subdomain : run.subdomains) slots_ += count(subdomain.points);
  }
}

double NewtonBasis::noisy_share() const {
  Index noisy = 0;
  for (const Run& run : runs_) noisy += run.tally.noisy;
  return static_cast<double>(noisy) / static_cast<double>(rows_.size());
}

void NewtonBasis::add(const View<double>& residual, const View<double>& out,
                      Array<double>& slots) const {
  const Array<double> sorted = Array<double>::gather(residual, rows_);
  // Subdomains overlap, so each writes to slots of its own, which are then added up in order.
  if (slots.rows < slots_) slots = Array<double>(slots_, 1);
  parallel_for(count(runs_), threads_for(200 * static_cast<double>(slots_)), [&](Index r, int) {
    double* weights = runs_[r].weights.get();
    Index slot = runs_[r].slot;
    std::vector<double> along;
    for (const Subdomain& subdomain : runs_[r].subdomains) {
      const View<double> part = slots.row_range(slot, count(subdomain.points));
      const simd::Block z{weights, part.rows, subdomain.own, part.rows, 0};
      for (Index i = 0; i < part.rows; ++i) part.data[i] = sorted(subdomain.points[i]);
      along.assign(z.cols, 0);
      routines<double>().inner_product({along.data(), z.cols, 1, z.cols, 0}, z, part, 1);
      part.set_zero();
      routines<double>().product(part, z, {along.data(), 1, 0, 0}, 1);
      weights += z.rows * z.cols;
      slot += part.rows;
    }
  });
  sorted.set_zero();
  const double* from = slots.data;
  for (const Run& run : runs_) {
    for (const Subdomain& subdomain : run.subdomains) {
      for (const Index point : subdomain.points) sorted.data[point] += *from++;
    }
  }
  for (Index i = 0; i < sorted.rows; ++i) out.data[rows_[i]] += sorted(i);
}

}  // namespace rbfkit::internal::fmm
