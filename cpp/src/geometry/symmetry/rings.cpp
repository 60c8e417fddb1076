#include <numeric>

#include "core/progress.hpp"
#include "geometry/symmetry/circles.hpp"
#include "simd/complex.hpp"

namespace rbfkit::internal {
namespace {

/// Sorts each circle by angle, and returns the angles in that order.
std::vector<double> sort_by_angle(Circles& circles) {
  Groups& groups = circles.groups;
  std::vector<double> angles(groups.order.size());
  std::vector<std::pair<double, Index>> keyed;
  for (Index c = 0; c < groups.size(); ++c) {
    keyed.clear();
    for (const Index i : groups[c]) keyed.emplace_back(circles.angle(i), i);
    std::ranges::sort(keyed);
    for (Index j = 0, to = groups.starts[c]; j < count(keyed); ++j, ++to) {
      std::tie(angles[to], groups.order[to]) = keyed[j];
    }
    poll();
  }
  return angles;
}

/// A circle of t n points holds t rings, each made of every t-th point. Returns the members of the
/// rings that are evenly spaced as far as double can tell; with `all`, none unless every one is.
std::vector<Index> propose(const Cloud& cloud, const Circles& circles,
                           const std::vector<double>& angles, Index order, bool all) {
  std::vector<Index> members;
  for (Index c = 0; c < circles.groups.size(); ++c) {
    const std::span<const Index> circle = circles.groups[c];
    if (count(circle) % order != 0) continue;
    const Index rings = count(circle) / order;
    const double* angle = &angles[circles.groups.starts[c]];
    const double slack = 2 * cloud.window / circles.radius(circle[0]);
    for (Index k = 0; k < rings; ++k) {
      Index j = 0;
      while (j < order &&
             std::abs(angle[k + j * rings] - angle[k] -
                      kTurn * static_cast<double>(j) / static_cast<double>(order)) <= slack) {
        members.push_back(circle[k + rings * j++]);
      }
      if (j < order && all) return {};
      if (j < order) members.resize(members.size() - j);
    }
  }
  return members;
}

double size_of(const Complex<Wide>& z) { return std::hypot(leading(z.re), leading(z.im)); }

/// Turned back by its own number of steps, every point of a ring should land on the first.
class RingFit {
 public:
  RingFit(const Circles& circles, const Orbits& orbits)
      : circles_(circles),
        orbits_(orbits),
        roots_(roots_of_unity<Wide>(2 * orbits.order)),
        turned_(orbits.cycles(), 2 * orbits.order) {
    const Index order = orbits.order;
    std::vector<Complex<Wide>> back(order);
    for (Index j = 0; j < order; ++j) back[j] = conjugate(roots_[2 * j]);
    part_view().for_each_entry([&](Index k, Index j) {
      turned_.set(k, 2 * j, circles.local(orbits.member(k, j), 0));
      turned_.set(k, 2 * j + 1, circles.local(orbits.member(k, j), 1));
    });
    rotate<Wide>(turned_, turned_, back.data());
    const Array<Wide> weights(order, 1);
    const Wide weight = Wide(1.0) / Wide(static_cast<double>(order));
    for (Index j = 0; j < order; ++j) weights.set(j, 0, weight);
    const Array<Wide> means(turned_.rows, 2);
    for (Index part = 0; part < 2; ++part) {
      routines<Wide>().product(means.column(part), part_view(part), weights.plain(), 1);
    }
    for (Index k = 0; k < turned_.rows; ++k) {
      Wide height = 0.0;
      for (Index j = 0; circles.local.cols > 2 && j < order; ++j) {
        height = height + circles.height(orbits.member(k, j));
      }
      firsts_.push_back({means(k, 0), means(k, 1)});
      heights_.push_back(height * weight);
    }
  }

  /// If every ring starts a whole number of half steps from the largest, moves them exactly there,
  /// and returns those numbers.
  std::vector<Index> align(double tolerance) {
    const Index whole = count(roots_);
    const Complex<Wide> largest = std::ranges::max(firsts_, {}, size_of);
    const Wide inverse = Wide(1.0) / square_root(largest.re * largest.re + largest.im * largest.im);
    const Complex<Wide> unit = {largest.re * inverse, largest.im * inverse};
    std::vector<Complex<Wide>> aligned;
    std::vector<Index> halves;
    for (const Complex<Wide>& first : firsts_) {
      const Complex<Wide> z = first * conjugate(unit);
      const double turns = std::atan2(leading(z.im), leading(z.re)) / kTurn;
      halves.push_back((std::llround(turns * static_cast<double>(whole)) + whole) % whole);
      const Complex<Wide> level = z * conjugate(roots_[halves.back()]);
      if (magnitude(level.im) > tolerance) return {};
      aligned.push_back(Complex<Wide>{level.re, 0.0} * roots_[halves.back()] * unit);
    }
    firsts_ = std::move(aligned);
    return halves;
  }

  /// The farthest that a point of ring k is from its place.
  [[nodiscard]] double misfit(Index k) const {
    double square = 0;
    for (Index j = 0; j < orbits_.order; ++j) {
      const Complex<Wide> across = gap(k, j);
      const double along = circles_.local.cols > 2 ? leading(rise(k, j)) : 0;
      square = std::max(square, std::pow(leading(across.re), 2) + std::pow(leading(across.im), 2) +
                                    along * along);
    }
    return std::sqrt(square);
  }

  /// Writes the moves of ring k's points, in the frame.
  void write_nudges(Index k, const View<Wide>& nudges) const {
    for (Index j = 0; j < orbits_.order; ++j) {
      const Complex<Wide> across = gap(k, j) * roots_[2 * j];
      nudges.set(orbits_.member(k, j), 0, across.re);
      nudges.set(orbits_.member(k, j), 1, across.im);
      if (nudges.cols > 2) nudges.set(orbits_.member(k, j), 2, rise(k, j));
    }
  }

 private:
  [[nodiscard]] View<Wide> part_view(Index part = 0) const { return part_of<Wide>(turned_, part); }
  [[nodiscard]] Complex<Wide> gap(Index k, Index j) const {
    return {firsts_[k].re - turned_(k, 2 * j), firsts_[k].im - turned_(k, 2 * j + 1)};
  }
  [[nodiscard]] Wide rise(Index k, Index j) const {
    return heights_[k] - circles_.height(orbits_.member(k, j));
  }

  const Circles& circles_;
  const Orbits& orbits_;
  std::vector<Complex<Wide>> roots_;  ///< by half steps
  Array<Wide> turned_;
  std::vector<Complex<Wide>> firsts_;
  std::vector<Wide> heights_;
};

/// Keeps those of the proposed rings that are even to within the rounding of the coordinates.
Symmetry verify(const Cloud& cloud, const Circles& circles, const Frame& frame,
                const Orbits& proposed) {
  const Index order = proposed.order;
  Symmetry symmetry{{{order, {}, circles.on_axis}}, cloud.centre, {}, frame};
  if (proposed.members.empty()) return symmetry;
  symmetry.shared_circles = proposed.cycles() > circles.groups.size();
  RingFit fit(circles, proposed);
  const std::vector<Index> halves = fit.align(std::max(cloud.exact, cloud.rounded / 2) / 2);
  std::vector<Index> kept;
  for (Index k = 0; k < proposed.cycles(); ++k) {
    poll();
    const double misfit = fit.misfit(k);
    if (misfit > cloud.rounded) continue;
    kept.push_back(k);
    symmetry.misfit = std::max(symmetry.misfit, misfit);
    const Index start = halves.empty() ? 0 : order - halves[k] / 2;
    for (Index j = 0; j < order; ++j) {
      symmetry.orbits.members.push_back(proposed.member(k, (start + j) % order));
    }
    if (!halves.empty()) symmetry.orbits.half_steps.push_back(static_cast<int>(halves[k] % 2));
  }
  for (const Index i : circles.on_axis)
    symmetry.misfit = std::max(symmetry.misfit, circles.radius(i));
  if (symmetry.misfit <= cloud.exact) return symmetry;

  const Array<Wide> local(cloud.size(), cloud.dimension());
  for (const Index k : kept) fit.write_nudges(k, local);
  for (const Index i : circles.on_axis) {
    for (Index axis = 0; axis < 2; ++axis) local.set(i, axis, -circles.local(i, axis));
  }
  const auto nudges = std::make_shared<Array<Wide>>(local.rows, local.cols);
  routines<Wide>().product(*nudges, local, frame->transposed(), 1);
  symmetry.nudges = nudges;
  return symmetry;
}

}  // namespace

std::optional<Symmetry> find_rings(const Cloud& cloud, Index least, const Accept& accept) {
  struct Candidate {
    Index order;
    Frame frame;
    Circles circles;
  };
  std::vector<Candidate> candidates;
  for (const Frame& frame : ring_frames(cloud)) {
    Circles circles(cloud, *frame, cloud.window);
    Index divisor = 0;
    for (Index c = 0; c < circles.groups.size(); ++c)
      divisor = std::gcd(divisor, count(circles.groups[c]));
    if (divisor >= least) candidates.push_back({divisor, frame, std::move(circles)});
  }
  std::ranges::stable_sort(candidates, std::greater{}, &Candidate::order);
  for (auto& [divisor, frame, circles] : candidates) {
    const std::vector<double> angles = sort_by_angle(circles);
    for (Index order = divisor; order >= least; --order) {
      if (divisor % order != 0) continue;
      Symmetry symmetry = verify(cloud, circles, frame,
                                 {{order, propose(cloud, circles, angles, order, true), {}}});
      if (symmetry.orbits.points() == cloud.size() && accept(symmetry)) return symmetry;
    }
  }
  return {};
}

Symmetry match_rings(const Cloud& cloud, const Symmetry& like) {
  Circles circles(cloud, *like.frame, cloud.window);
  const std::vector<double> angles = sort_by_angle(circles);
  const Index order = like.orbits.order;
  return verify(cloud, circles, like.frame,
                {{order, propose(cloud, circles, angles, order, false), {}}});
}

}  // namespace rbfkit::internal
