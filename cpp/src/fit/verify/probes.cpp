#include "fit/verify/probes.hpp"

#include <numbers>

#include "core/random.hpp"
#include "core/rows.hpp"

namespace rbfkit::internal {
namespace {

/// Between the distances of the probes on a ray. One of them then has about 70% or more of the peak
/// of a bump that rises from the start of the ray.
constexpr double kRatio = 2.5;
constexpr double kMostOnRay = 12;

/// For each row, the largest weight that stands for it in any column, in units of the values.
std::vector<double> weight_sizes(const ModelData& model, const Data& data) {
  const RowTable& table = data.table;
  const auto* patches = std::get_if<Patches>(&model.kind);
  const Input weights = (patches != nullptr ? patches->weights : model.weights()).input();
  // Patches and Kansa's method have a weight for each site, and not for each equation.
  std::vector<Index> row_of;
  if (!table.are_values() && !is_method<methods::Symmetric>(model.conditions)) {
    row_of.resize(table.site_count);
    for (Index i = table.size() - 1; i >= 0; --i) row_of[table.sites[i]] = i;
  }
  std::vector<double> units(weights.cols);
  for (Index j = 0; j < weights.cols; ++j)
    units[j] = data.scales.ranges[j] > 0 ? 1 / data.scales.ranges[j] : 0;
  std::vector<double> sizes(table.size());
  const Input members = patches != nullptr ? patches->members.input() : Input{};
  for (Index w = 0, patch = 0, member = 0; w < weights.rows; ++w) {
    Index row = w;
    if (patches != nullptr) {
      row = static_cast<Index>(read<double>(members, patch, member));
      if (++member == members.cols) std::tie(patch, member) = std::pair(patch + 1, 0);
    }
    if (!model.chosen.empty()) row = model.chosen[row];
    const double unit = row_of.empty() ? table.unit(row) : 1;
    double& size = sizes[row_of.empty() ? row : row_of[row]];
    for (Index j = 0; j < weights.cols; ++j)
      size = std::max(
          size, unit * units[j] * std::abs(read<double>(weights, w, j, data.scales.shifts[j])));
  }
  return sizes;
}

/// Without weights at the sites, those whose values lie farthest from the fit.
std::vector<double> misfit_sizes(const Numbers& misfits, const Data& data) {
  std::vector<double> sizes(misfits.rows());
  for (Index i = 0; i < misfits.rows(); ++i) {
    for (Index j = 0; j < misfits.cols(); ++j) {
      const double size = std::abs(read<double>(misfits.input(), i, j, data.scales.shifts[j]));
      if (size > 0)
        sizes[i] = std::max(sizes[i], size / data.table.unit(i) / data.scales.ranges[j]);
    }
  }
  return sizes;
}

class Placer {
 public:
  Placer(const Region& region, const Data& data, Index budget)
      : region_(region),
        farthest_(data.table.are_values() ? kInfinity : data.spacing / 2),
        nearest_(data.spacing / (budget < 64 ? 2 : 8)) {
    probes.points.reserve(2 * budget * region.dimension());
    probes.steps.reserve(2 * budget);
  }

  /// From half way, down to `least` or the least that the spacing calls for.
  void add_ray(Index from, Index to, double least) {
    const double length = distance(region_.site(from), region_.site(to));
    double radius = std::min(length / 2, farthest_);
    if (!(radius > 0)) return;
    const double span = std::log(radius / std::max(std::min(least, nearest_), 1e-12 * radius));
    const double wanted = std::clamp(std::ceil(span / std::log(kRatio)), 1.0, kMostOnRay);
    const double ratio = std::max(kRatio, std::exp(span / wanted));
    for (int i = 0; i < wanted; ++i, radius /= ratio)
      probes.add(region_.site(from), region_.site(to), radius / length, radius / 2);
  }

  /// A point of the triangle between three anchors, or for an even `number` of its side.
  void add_chord(Index number) {
    const std::vector<Index>& anchors = region_.anchors();
    const auto fraction = [&](double step) {
      const double turns = static_cast<double>(number + 1) * step;
      return turns - std::floor(turns);
    };
    const auto pick = [&](double step, Index among) {
      return region_.site(anchors[static_cast<Index>(fraction(step) * static_cast<double>(among))]);
    };
    const Region::Point from =
        pick(std::numbers::phi, number % 4 < 2 ? region_.extremes() : count(anchors));
    const Region::Point to =
        pick(std::numbers::sqrt2, number % 8 == 0 ? region_.extremes() : count(anchors));
    probes.add(from, to, 0.1 + 0.8 * fraction(std::numbers::sqrt3), distance(from, to) / 8);
    if (number % 2 == 0) return;
    const Region::Point third = pick(std::numbers::e, count(anchors));
    double* last = &probes.points[probes.points.size() - third.size()];
    for (Index k = 0; k < count(third); ++k)
      last[k] += 0.5 * fraction(std::numbers::pi) * (third[k] - last[k]);
  }

  Probes probes;

 private:
  const Region& region_;
  double farthest_;
  double nearest_;
};

}  // namespace

void Probes::add(Region::Point from, Region::Point to, double share, double step) {
  for (Index k = 0; k < count(from); ++k) points.push_back(from[k] + share * (to[k] - from[k]));
  steps.push_back(step);
}

std::vector<double> suspicions(const ModelData& model, const Data& data) {
  if (model.options.centers.size() == 0) return weight_sizes(model, data);
  return model.misfits ? misfit_sizes(*model.misfits, data)
                       : std::vector<double>(data.table.size(), 1);
}

std::vector<Suspect> find_suspects(const std::vector<double>& sizes, const Data& data,
                                   const Region& region, Index most) {
  std::vector<Suspect> suspects;
  suspects.reserve(most + 1);
  for (Index i = 0; i < count(sizes); ++i) {
    if (count(suspects) == most && !(sizes[i] > suspects.back().weight)) continue;
    suspects.insert(std::ranges::upper_bound(suspects, sizes[i], std::greater{}, &Suspect::weight),
                    {i, sizes[i]});
    if (count(suspects) > most) suspects.pop_back();
  }
  const RowTable& table = data.table;
  for (Suspect& one : suspects) {
    for (const Suspect& other : suspects) {
      if (table.site(one.row) == table.site(other.row)) continue;
      const double gap =
          distance(region.site(table.site(one.row)), region.site(table.site(other.row)));
      if (gap < one.gap) std::tie(one.gap, one.partner) = std::pair(gap, other.row);
    }
  }
  return suspects;
}

Probes place_probes(const Region& region, const Data& data, const std::vector<Suspect>& suspects,
                    Index budget) {
  Placer placer(region, data, budget);
  const Probes& probes = placer.probes;
  const RowTable& table = data.table;
  std::vector<double> direction;
  for (Index i = 0; i < count(suspects) && probes.size() < budget / 2; ++i) {
    const Suspect& one = suspects[i];
    // The rays of an earlier one serve for the rest of its cluster.
    const auto covers = [&](const Suspect& earlier) {
      return earlier.partner == one.row || (i > 8 && earlier.partner == one.partner);
    };
    if (one.partner < 0 || std::any_of(suspects.begin(), suspects.begin() + i, covers)) continue;
    Index ends[] = {table.site(one.row), table.site(one.partner)};
    for (int side = 0; side < 2; ++side, std::swap(ends[0], ends[1])) {
      region.difference(ends[0], ends[1], direction);
      placer.add_ray(ends[0], region.anchor_towards(region.site(ends[0]), direction),
                     std::max(one.gap, data.spacing / 100));
    }
  }
  // From each extreme, across the hull and along its edges.
  const std::vector<Index>& anchors = region.anchors();
  const Index extremes = region.extremes();
  const Index quota = probes.size() + (table.are_values() ? budget / 4 : budget / 2);
  for (Index ray = 0; ray < extremes * (extremes - 1) && probes.size() < quota; ++ray) {
    const Index from = ray % extremes;
    const Index turn = ray / extremes;
    placer.add_ray(anchors[from], anchors[((from ^ 1) + 2 * turn) % extremes], kInfinity);
  }
  for (Index number = 0; table.are_values() && (number < budget / 4 || probes.size() < budget);
       ++number)
    placer.add_chord(number);
  // A far point makes a sliver of the hull with each other extreme.
  for (Index a = 0; table.are_values() && budget >= 200 && a < extremes; ++a) {
    for (Index b = 0; b < a; ++b) {
      const Region::Point from = region.site(anchors[a]);
      const Region::Point to = region.site(anchors[b]);
      placer.probes.add(from, to, 0.5, distance(from, to) / 6);
    }
  }
  return std::move(placer.probes);
}

Probes scatter_probes(const Region& region, const Data& data, const std::vector<double>& sizes,
                      Index budget) {
  constexpr Index kRays = 6;
  constexpr Index kOnRay = 4;
  std::vector<Index> rows = first_indices(count(sizes));
  const auto last = rows.begin() + std::min(budget / (kRays * kOnRay), count(rows) - 1);
  std::ranges::nth_element(rows, last, std::greater{}, [&](Index row) { return sizes[row]; });
  std::sort(rows.begin(), last);  // the order of a survey keeps neighbours together
  Random random = Random::from_state(1);
  Probes probes;
  std::vector<double> direction(region.dimension());
  for (const Index row : std::span(rows.begin(), last)) {
    const Region::Point from = region.site(data.table.site(row));
    for (Index ray = 0; ray < kRays; ++ray) {
      for (double& entry : direction) entry = ray % 2 == 0 ? random() - 0.5 : -entry;
      const Region::Point to = region.site(region.anchor_towards(from, direction));
      const double length = distance(from, to);
      double radius = data.spacing * (0.5 + 0.75 * random());
      for (Index i = 0; i < kOnRay && radius < length; ++i) {
        probes.add(from, to, radius / length, radius / 2);
        radius *= kRatio;
      }
    }
  }
  return probes;
}

}  // namespace rbfkit::internal
