/// Finds zeros of an implicit function. Each iteration takes one step for every unfinished point,
/// so that the function is called on them all at once.
#include "geometry/nodes/level_set.hpp"

#include <numeric>

namespace rbfkit::internal::nodes {
namespace {

std::vector<Index> indices(const std::vector<Spot>& spots) {
  std::vector<Index> all(spots.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// The search for a zero along a line: widening until the sign changes, then false position.
struct Bracket {
  double kept;  ///< the older end
  double kept_value;
  double last;
  double last_value;
  double next;

  [[nodiscard]] bool closed() const { return (kept_value < 0) != (last_value < 0); }

  void record(double value) {
    if (closed() && (value < 0) == (last_value < 0)) {
      kept_value /= 2;  // the Illinois rule, or this end would never move
    } else {
      kept = last;
      kept_value = last_value;
    }
    last = next;
    last_value = value;
    next = closed() ? last + (kept - last) * (last_value / (last_value - kept_value)) : 2 * last;
  }
};

}  // namespace

void LevelSet::slide(std::vector<Spot>& spots) const {
  const std::vector<double> starts = function(positions(spots));
  std::vector<Bracket> brackets(spots.size());
  std::vector<Index> active;
  for (Index i = 0; i < count(spots); ++i) {
    brackets[i] = {0, starts[i], 0, starts[i], std::copysign(spots[i].reach / 64, -starts[i])};
    if (starts[i] != 0) active.push_back(i);
  }
  const double grain = bounds_.grain() / 4;
  for (int round = 0; !active.empty(); ++round) {
    std::vector<Point> points;
    points.reserve(active.size());
    for (const Index i : active) points.push_back(spots[i].at + brackets[i].next * spots[i].normal);
    const std::vector<double> values = function(points);
    Index left = 0;
    for (Index j = 0; j < count(points); ++j) {
      const Index i = active[j];
      Bracket& bracket = brackets[i];
      bracket.record(values[j]);
      const bool narrow = std::abs(bracket.next - bracket.last) <= grain || round >= 100;
      if (values[j] == 0 || (bracket.closed() && narrow)) {
        spots[i].at = points[j];
      } else if (bracket.closed() || std::abs(bracket.next) < 32 * spots[i].reach) {
        active[left++] = i;
      }
    }
    active.resize(left);
  }
}

std::vector<Point> LevelSet::gradients(const std::vector<Point>& points,
                                       const std::vector<double>& steps) const {
  const Index dimension = function.inputs;
  std::vector<Point> result(points.size());
  if (gradient_.field) {
    const std::vector<double> given = gradient_(points);
    for (Index i = 0; i < count(given); ++i) result[i / dimension][i % dimension] = given[i];
    return result;
  }
  std::vector<Point> moved(2 * dimension * points.size());
  for (Index j = 0; j < count(moved); ++j) {
    const Index i = j / (2 * dimension);
    moved[j] = points[i];
    moved[j][j / 2 % dimension] += j % 2 == 0 ? steps[i] : -steps[i];
  }
  const std::vector<double> values = function(moved);
  for (Index j = 0; j < count(moved); j += 2) {
    const Index i = j / (2 * dimension);
    result[i][j / 2 % dimension] = (values[j] - values[j + 1]) / (2 * steps[i]);
  }
  return result;
}

std::vector<bool> LevelSet::project(std::vector<Spot>& spots) const {
  std::vector<bool> arrived(spots.size());
  std::vector<Index> active = indices(spots);
  const double grain = bounds_.grain();
  for (int round = 0; round < 48 && !active.empty(); ++round) {
    std::vector<Point> points;
    std::vector<double> steps;
    for (const Index i : active) {
      points.push_back(spots[i].at);
      steps.push_back(std::max(1e-4 * spots[i].reach, 64 * grain));
    }
    const std::vector<double> values = function(points);
    const std::vector<Point> slopes = gradients(points, steps);
    Index left = 0;
    for (Index j = 0; j < count(points); ++j) {
      Spot& spot = spots[active[j]];
      if (norm(slopes[j]) == 0) continue;
      const double limit = spot.spacing / 2;
      const double distance = std::clamp(values[j] / norm(slopes[j]), -limit, limit);
      spot.normal = unit(slopes[j]);
      spot.at = spot.at - distance * spot.normal;
      arrived[active[j]] = std::abs(distance) <= steps[j] / 16;
      if (!arrived[active[j]]) active[left++] = active[j];
    }
    active.resize(left);
  }
  return arrived;
}

Placed LevelSet::place(const std::vector<Spot>& spots, Precision precision) const {
  const Index dimension = function.inputs;
  const auto along_normals = [&](const std::vector<Wide>& distances) {
    std::vector<Wide> rows(spots.size() * dimension);
    for (Index j = 0; j < count(rows); ++j) {
      const Spot& spot = spots[j / dimension];
      rows[j] = distances[j / dimension] * spot.normal[j % dimension] + spot.at[j % dimension];
    }
    return rows;
  };
  // `best` has the smallest value so far, so noise near the zero cannot make it worse.
  std::vector<Wide> best(spots.size(), 0.0);
  std::vector<Wide> best_values = function(along_normals(best), precision);
  std::vector<Wide> trial(spots.size(), 16 * bounds_.grain());
  for (int round = 0; round < (precision == Precision::Double ? 3 : 7); ++round) {
    std::vector<Wide> values = function(along_normals(trial), precision);
    for (Index i = 0; i < count(spots); ++i) {
      if (magnitude(values[i]) < magnitude(best_values[i])) {
        std::swap(best[i], trial[i]);
        std::swap(best_values[i], values[i]);
      }
      const Wide step = best_values[i] * (best[i] - trial[i]) / (values[i] - best_values[i]);
      trial[i] = magnitude(step) < spots[i].reach ? best[i] + step : best[i];
    }
  }

  Placed placed{along_normals(best), {}};
  if (gradient_.field) {
    placed.normals = gradient_(placed.at, precision);
  } else {
    std::vector<double> reaches(spots.size());
    for (Index i = 0; i < count(spots); ++i) reaches[i] = spots[i].reach;
    placed.normals.resize(placed.at.size());
    for (Index k = 0; k < dimension; ++k) {
      const std::vector<Wide> slopes = differentiate(function, placed.at, k, reaches, precision);
      for (Index i = 0; i < count(spots); ++i) placed.normals[i * dimension + k] = slopes[i];
    }
  }
  for (Index j = 0; j < count(placed.normals); ++j) {
    if (spots[j / dimension].corner) placed.normals[j] = 0.0;
  }
  return placed;
}

}  // namespace rbfkit::internal::nodes
