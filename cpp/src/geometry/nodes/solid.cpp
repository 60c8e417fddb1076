/// The inside of an implicit surface. Its boundary nodes come from a front that runs over it.
#include <map>

#include "core/progress.hpp"
#include "geometry/nodes/front.hpp"
#include "geometry/nodes/level_set.hpp"

namespace rbfkit::internal::nodes {
namespace {

/// For each point of the grid, the first point of its connected piece of the inside or outside.
std::vector<Index> pieces_of(const Survey& grid) {
  const Index size = count(grid.values);
  std::vector<Index> piece(size, -1);
  std::vector<Index> stack;
  for (Index start = 0, visits = 0; start < size; ++start) {
    if (piece[start] >= 0) continue;
    piece[start] = start;
    for (stack = {start}; !stack.empty();) {
      if (++visits % 65536 == 0) poll();
      const Index i = stack.back();
      stack.pop_back();
      // A step off one side of the grid comes in at the other, but the whole rim is one piece.
      for (Index k = 0; k < 27; ++k) {
        const Index j = i + k % 3 - 1 + (k / 3 % 3 - 1 + (k / 9 - 1) * grid.side) * grid.side;
        if (j < 0 || j >= size || piece[j] >= 0 || grid.inside(j) != grid.inside(i)) continue;
        piece[j] = start;
        stack.push_back(j);
      }
    }
  }
  return piece;
}

/// Where the boundary crosses the grid, labelled by the two pieces that it parts, largest first.
std::vector<Spot> crossings_of(const Survey& grid) {
  const std::vector<Index> piece = pieces_of(grid);
  std::map<std::pair<Index, Index>, std::vector<Spot>> surfaces;
  for (Index i = 0; i < count(piece); ++i) {
    for (Index k = 0; k < 3; ++k) {
      if (!grid.crosses(i, k)) continue;
      surfaces[std::minmax(piece[i], piece[i + grid.stride(k)])].push_back(grid.crossing(i, k));
    }
  }
  std::multimap<Index, const std::vector<Spot>*> by_size;
  for (const auto& [pieces, spots] : surfaces) by_size.emplace(-count(spots), &spots);
  std::vector<Spot> crossings;
  for (Index label = 0; const auto& [size, spots] : by_size) {
    for (const Spot& spot : *spots) crossings.emplace_back(spot).label = label;
    ++label;
  }
  return crossings;
}

class Solid final : public Region {
 public:
  explicit Solid(const Shape& shape) : level_set_(shape) {
    dimension = 3;
    const Survey grid = level_set_.survey();
    cell_ = std::ranges::min(grid.cell);
    seeds_ = crossings_of(grid);
    level_set_.slide(seeds_);
    samples = positions(seeds_);
    for (const Point& point : samples) bounds.include(point);
  }

  [[nodiscard]] std::vector<bool> contains(const std::vector<Point>& points) const override {
    const std::vector<double> values = level_set_.function(points);
    std::vector<bool> inside(points.size());
    for (Index i = 0; i < count(points); ++i) inside[i] = values[i] < 0;
    return inside;
  }

  [[nodiscard]] std::vector<Spot> boundary(const Spacing& spacing, Random& random) override {
    const Medium surface{2, spacing, [&](std::vector<Spot>& spots) {
                           for (Spot& spot : spots) spot.reach = std::min(spot.spacing, cell_) / 8;
                           return level_set_.project(spots);
                         }};
    std::vector<Spot> seeds = seeds_;
    spacing.apply(seeds);
    const std::vector<bool> admitted = surface.admit(seeds);

    // One front covers a surface with the fewest seams. Other seeds start what it cannot reach.
    Front front(surface, random);
    Index label = -1;
    for (Index i = 0; i < count(seeds); ++i) {
      Spot& seed = seeds[i];
      const double room = seed.label == label ? 1.1 * seed.spacing : 0;
      if (!admitted[i] || !front.has_room(seed.at, room)) continue;
      label = seed.label;
      seed.heading = random_direction(random);
      front.add(seed);
      front.advance(count(front.nodes) - 1, std::numeric_limits<Index>::max());
    }
    if (front.nodes.empty()) {
      throw InputError(
          "Newton's method does not converge to the zeros of function. It must be continuous, with "
          "a slope that is not zero at the boundary, and agree with gradient if that is given.");
    }
    relax(front.nodes, 0, surface);

    const KdTree tree = tree_of(samples, 3);
    for (Spot& node : front.nodes) {
      node.label = seeds_[tree.nearest(node.at.data()).index].label;
      node.heading = -1 * node.normal;
    }
    std::ranges::stable_sort(front.nodes, {}, &Spot::label);
    level_set_.slide(front.nodes);
    return std::move(front.nodes);
  }

  [[nodiscard]] Placed place(const std::vector<Spot>& spots, Precision precision) const override {
    return level_set_.place(spots, precision);
  }

 private:
  LevelSet level_set_;
  double cell_;
  std::vector<Spot> seeds_;
};

}  // namespace

std::unique_ptr<Region> make_solid(const Shape& shape) { return std::make_unique<Solid>(shape); }

}  // namespace rbfkit::internal::nodes
