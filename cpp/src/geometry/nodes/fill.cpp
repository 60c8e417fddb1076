/// Covers a domain: nodes along the boundary, a front from there inward, and then relaxation.
///
/// The search for positions runs in double, as any interior point is as good as its neighbours.
/// Only the boundary nodes and their normals are then computed to the working precision.
#include "core/progress.hpp"
#include "core/text.hpp"
#include "geometry/nodes/front.hpp"
#include "geometry/nodes/region.hpp"

namespace rbfkit::detail::nodes {
namespace {

using namespace internal;
using namespace internal::nodes;

constexpr Index kNoLimit = std::numeric_limits<Index>::max();

/// The scale of the spacing at which there would be about one node, were it not for the boundary.
double unit_scale(const Region& region, const Spacing& spacing) {
  constexpr Index kProbes = 4096;
  const auto dimension = static_cast<double>(region.dimension);
  const Point extent = region.bounds.high - region.bounds.low;
  Random random(0);
  std::vector<Point> probes(kProbes, region.bounds.low);
  for (Point& probe : probes) {
    for (Index k = 0; k < region.dimension; ++k) probe[k] += random() * extent[k];
  }
  const std::vector<bool> inside = region.contains(probes);
  std::vector<Point> hits = {region.samples[0]};
  for (Index i = 0; i < kProbes; ++i) {
    if (inside[i]) hits.push_back(probes[i]);
  }
  if (count(hits) > 1) hits.erase(hits.begin());
  double sum = 0;
  for (const double length : spacing.relative(hits)) {
    double cells = 1.0 / kProbes;
    for (Index k = 0; k < region.dimension; ++k) cells *= extent[k] / length;
    sum += cells;
  }
  return std::pow(1.1 * sum, 1 / dimension);
}

class Filler {
 public:
  Filler(Region& region, const Spacing& spacing, Index seed)
      : region_(region),
        medium_{region.dimension, spacing,
                [&region](std::vector<Spot>& spots) { return region.contains(positions(spots)); }},
        seed_(seed),
        random_(seed) {}

  /// Starts afresh, and returns the number of nodes. The same scale gives the same nodes.
  Index cover(double scale, Index limit) {
    medium_.spacing.scale = scale;
    random_ = Random(seed_);
    front_ = std::make_unique<Front>(medium_, random_);
    for (const Spot& node : region_.boundary(medium_.spacing, random_)) front_->add(node);
    on_boundary_ = count(front_->nodes);
    front_->advance(0, limit);
    return count(front_->nodes);
  }

  /// Searches for a scale that gives just under n nodes, and puts the rest in the widest gaps.
  void cover_with(Index n, double scale) {
    const double target = 0.99 * static_cast<double>(n);
    double too_fine = 0;
    double too_coarse = kInfinity;
    double best_scale = 0;
    Index best = 0;
    Index got = 0;
    for (int trial = 0; trial < 40; ++trial) {
      got = cover(scale, 4 * n);
      (got > n ? too_fine : too_coarse) = scale;
      if (got <= n && got > best) std::tie(best, best_scale) = std::pair(got, scale);
      if (best >= n - n / 50 || too_coarse < 1.002 * too_fine) break;
      // The steps lengthen, since a boundary alone yields fewer nodes for the same change.
      const double power = (1 + 0.25 * trial * trial) / static_cast<double>(region_.dimension);
      scale *= std::clamp(std::pow(static_cast<double>(got) / target, power), 0.25, 4.0);
      if (scale <= too_fine || scale >= too_coarse) scale = std::sqrt(too_fine * too_coarse);
    }
    if (best == 0) {
      throw InputError(text("n is ", n, ", but the corners and holes of domain alone take ", got,
                            " nodes. Ask for more, or give a polygon a corner_angle."));
    }
    if (medium_.spacing.scale != best_scale) cover(best_scale, n);
    for (int pass = 1; pass < 60 && count(front_->nodes) < n; ++pass) {
      front_->advance(0, n, std::pow(0.9, pass));
    }
    if (count(front_->nodes) == n) return;
    throw InputError(text("domain is too thin for exactly ", n, " nodes. Pass spacing instead."));
  }

  Filled finish(Precision precision) {
    std::vector<Spot> nodes = std::move(front_->nodes);
    front_.reset();
    relax(nodes, on_boundary_, medium_);
    const Index dim = region_.dimension;
    Table interior(static_cast<double>(count(nodes) - on_boundary_), dim, precision);
    interior.for_each_row(1, [&](Index i) {
      for (Index k = 0; k < dim; ++k) interior.set(i, k, nodes[on_boundary_ + i].at[k]);
    });
    nodes.resize(on_boundary_);
    const Placed placed = region_.place(nodes, precision);
    Table boundary(static_cast<double>(on_boundary_), dim, precision);
    Table normals(static_cast<double>(on_boundary_), dim, precision);
    std::vector<Index> labels(on_boundary_);
    boundary.for_each_row(20, [&](Index i) {
      const std::array<Wide, 3> normal = outward(&placed.normals[i * dim], nodes[i].normal);
      for (Index k = 0; k < dim; ++k) {
        boundary.set(i, k, placed.at[i * dim + k]);
        normals.set(i, k, normal[k]);
      }
      labels[i] = nodes[i].label;
    });
    return {interior.take(), boundary.take(), normals.take(), std::move(labels)};
  }

 private:
  /// The unit vector along `exact` that is on the side of `rough`.
  [[nodiscard]] std::array<Wide, 3> outward(const Wide* exact, const Point& rough) const {
    double agreement = 0;
    for (Index k = 0; k < region_.dimension; ++k) agreement += leading(exact[k]) * rough[k];
    std::array<Wide, 3> normal{};
    Wide square = 0.0;
    for (Index k = 0; k < region_.dimension; ++k) {
      normal[k] = agreement == 0 ? Wide(rough[k]) : exact[k] / Wide(agreement);
      square = square + normal[k] * normal[k];
    }
    const Wide length = square_root(square);
    for (Wide& part : normal) part = part / length;
    return normal;
  }

  Region& region_;
  Medium medium_;
  Index seed_;
  Random random_;
  std::unique_ptr<Front> front_;
  Index on_boundary_ = 0;
};

}  // namespace

Filled fill(const std::vector<Shape>& domain, std::optional<Real> spacing, const Field& varying,
            std::optional<Index> n, Index seed, Precision precision) {
  with_scalar(precision, [](auto) {});
  if (spacing ? n.has_value() : !n && !varying) {
    throw InputError("Pass either spacing or n. Only a spacing that is a function can go with n.");
  }
  const double scale = spacing ? leading(read_length(*spacing, "spacing")) : 1;
  if (n) require_at_least(*n, 1, "n");
  const Stage stage("placing nodes");
  const std::unique_ptr<Region> region = make_region(domain);
  const Spacing wanted{{varying, "spacing", region->dimension}, scale, region->bounds};
  const double coarsest = unit_scale(*region, wanted);
  const auto dimension = static_cast<double>(region->dimension);
  require_room(n ? static_cast<double>(*n) : std::pow(coarsest / scale, dimension));

  Filler filler(*region, wanted, seed);
  if (n) {
    filler.cover_with(*n, coarsest / std::pow(static_cast<double>(*n), 1 / dimension));
  } else {
    filler.cover(scale, kNoLimit);
  }
  return filler.finish(precision);
}

}  // namespace rbfkit::detail::nodes
