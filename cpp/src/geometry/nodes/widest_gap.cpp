/// The fill distance over a whole domain: random probes find the widest gaps, and the best of them
/// climb to the middle of theirs.
#include "core/progress.hpp"
#include "core/text.hpp"
#include "geometry/nodes/region.hpp"

namespace rbfkit::detail::nodes {
namespace {

using namespace internal;
using namespace internal::nodes;

constexpr Index kProbesPerPoint = 16;
constexpr Index kClimbers = 256;

struct Probe {
  std::vector<double> at;
  double gap = 0;
};

class GapSearch {
 public:
  GapSearch(std::vector<double> coordinates, Index dim, const Region* region)
      : dim_(dim),
        region_(region),
        low_(dim, kInfinity),
        high_(dim, -kInfinity),
        tree_(coordinates, dim) {
    for (Index i = 0; i < count(coordinates); ++i) {
      const Index k = i % dim;
      low_[k] = region != nullptr ? region->bounds.low[k] : std::min(low_[k], coordinates[i]);
      high_[k] = region != nullptr ? region->bounds.high[k] : std::max(high_[k], coordinates[i]);
    }
  }

  void add(const double* at) {
    best_.push_back({{at, at + dim_}, std::sqrt(tree_.nearest(at).squared_distance)});
  }

  /// Adds random probes until `wanted` have fallen in the domain, or many times that have missed.
  void scatter(Index wanted) {
    std::vector<double> batch(8192 * dim_);
    for (Index hits = 0, tries = 0; hits < wanted && tries < 16 * wanted; tries += 8192) {
      for (Index i = 0; i < count(batch); ++i) {
        batch[i] = low_[i % dim_] + random_() * (high_[i % dim_] - low_[i % dim_]);
      }
      const double floor = count(best_) == kClimbers ? best_.back().gap : -1;
      const std::vector<double> gaps = measure(batch);
      for (Index i = 0; i < count(gaps); ++i) {
        hits += gaps[i] >= 0 ? 1 : 0;
        if (gaps[i] > floor) add(&batch[i * dim_]);
      }
      std::ranges::stable_sort(best_, std::greater(), &Probe::gap);
      best_.resize(std::min(count(best_), kClimbers));
    }
  }

  /// Each probe tries random steps, which shrink from half of its gap to a millionth of it.
  void climb() {
    constexpr Index kTries = 8;
    std::vector<double> batch(best_.size() * kTries * dim_);
    for (int round = 0; round < 100; ++round) {
      const double step = std::pow(0.87, round);
      for (Index i = 0; i < count(batch); ++i) {
        const Probe& probe = best_[i / (kTries * dim_)];
        const Index k = i % dim_;
        batch[i] =
            std::clamp(probe.at[k] + (random_() - 0.5) * step * probe.gap, low_[k], high_[k]);
      }
      const std::vector<double> gaps = measure(batch);
      for (Index i = 0; i < count(gaps); ++i) {
        const double* const at = &batch[i * dim_];
        if (gaps[i] > best_[i / kTries].gap) best_[i / kTries] = {{at, at + dim_}, gaps[i]};
      }
    }
  }

  [[nodiscard]] Probe widest() const { return std::ranges::max(best_, {}, &Probe::gap); }

 private:
  /// The distance from each point to the nearest node, or -1 outside the domain.
  [[nodiscard]] std::vector<double> measure(const std::vector<double>& batch) const {
    poll();
    std::vector<double> gaps(count(batch) / dim_, -1);
    std::vector<bool> inside(gaps.size(), true);
    if (region_ != nullptr) {
      std::vector<Point> points(gaps.size());
      for (Index i = 0; i < count(batch); ++i) points[i / dim_][i % dim_] = batch[i];
      inside = region_->contains(points);
    }
    for (Index i = 0; i < count(gaps); ++i) {
      if (i % 256 == 0) poll();
      if (inside[i]) gaps[i] = std::sqrt(tree_.nearest(&batch[i * dim_]).squared_distance);
    }
    return gaps;
  }

  Index dim_;
  const Region* region_;
  std::vector<double> low_;
  std::vector<double> high_;
  KdTree tree_;
  Random random_{0};
  std::vector<Probe> best_;
};

}  // namespace

Numbers search_fill_distance(const Input& points, const std::vector<Shape>& domain,
                             Precision precision) {
  const Index dim = points.cols;
  if (std::abs(check_points(points, 1, "points")) > exponent_of(kLargest)) {
    throw InputError(text("The size of points is not between ", 1 / kLargest, " and ", kLargest,
                          ". Change their units, or give domain as an array of samples."));
  }
  const std::unique_ptr<Region> region = domain.empty() ? nullptr : make_region(domain);
  if (region && region->dimension != dim) {
    throw InputError(text("points has ", plural(dim, "coordinate"),
                          " for each point, but domain is in ", region->dimension,
                          " dimensions. Give one point to a row."));
  }
  std::vector<double> coordinates(points.rows * dim);
  for (Index i = 0; i < count(coordinates); ++i) {
    coordinates[i] = read<double>(points, i / dim, i % dim);
  }
  GapSearch search(std::move(coordinates), dim, region.get());
  if (region) {
    for (const Point& sample : region->samples) search.add(sample.data());
  }
  search.scatter(kProbesPerPoint * (points.rows + 1024));
  search.climb();
  const Probe widest = search.widest();
  return fill_distance(points, {widest.at.data(), 1, dim, dim, 1}, precision);
}

}  // namespace rbfkit::detail::nodes
