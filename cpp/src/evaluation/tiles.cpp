#include "evaluation/tiles.hpp"

#include "core/progress.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kDistanceSlot = 0;
/// Until an output is asked for, it holds the shapes.
constexpr Index kOutputSlot = 1;

}  // namespace

template <class T>
Tiles<T>::Tiles(const Plan<T>& plan, Index rows, Index cols) : plan_(plan) {
  Index slots = kOutputSlot + 1;
  const auto reserve = [&](auto& map, auto key) {
    slots += map.emplace(key, slots).second ? 1 : 0;
  };
  for (const auto& output : plan.outputs) {
    for (const auto& term : output) {
      reserve(radial_slots_, term.k);
      for (const int axis : term.axes) reserve(axis_slots_, axis);
      if (term.left != nullptr) reserve(left_slots_, term.left.get());
      if (term.right != nullptr) reserve(right_slots_, term.right.get());
    }
  }
  space_ = Array<T>(round_up(rows, simd::kLanes) * cols, slots);
}

template <class T>
View<T> Tiles<T>::slot(Index index) const {
  const Index padded = round_up(rows_, simd::kLanes);
  return {{space_.column(index).data, padded, cols_, padded, space_.plane}};
}

template <class T>
void Tiles<T>::prepare(const View<T>& x, const View<T>& y, Index row, Index col) {
  poll();
  rows_ = x.rows;
  cols_ = y.rows;
  const View<T> t = slot(kDistanceSlot);
  routines<T>().squared_distances(t, x, y, words_of<T>(plan_.epsilon * plan_.epsilon));
  const View<T> shapes = slot(kOutputSlot);
  const auto times_shapes = [&](const View<T>& tile, int power) {
    factors_.assign(power, shapes);
    factors_.push_back(tile);
    routines<T>().monomial(tile, words_of(1.0), factors_.data(), power + 1, false);
  };
  if (plan_.shapes != nullptr) {
    const View<T> squares = *plan_.shapes;
    shapes.for_each_entry([&](Index i, Index j) {
      shapes.set(i, j, squares(plan_.shapes_on_x ? row + std::min(i, rows_ - 1) : col + j));
    });
    times_shapes(t, 1);
  }
  for (const auto& [k, index] : radial_slots_) {
    plan_.radials.at(k).apply(t, rows_, slot(index));
    if (plan_.shapes != nullptr && k != 0) times_shapes(slot(index), k > 0 ? k : (1 - k) / 2);
  }
  for (const auto& [axis, index] : axis_slots_) {
    routines<T>().differences(slot(index), x.column(axis), y.column(axis), words_of(plan_.epsilon));
  }
  for (const auto& [coefficients, index] : left_slots_) {
    for (Index j = 0; j < cols_; ++j) {
      slot(index).block(0, j, rows_, 1).assign(coefficients->rows_from(row));
    }
  }
  for (const auto& entry : right_slots_) {
    const View<T> tile = slot(entry.second);
    tile.for_each_entry([&](Index i, Index j) { tile.set(i, j, (*entry.first)(col + j)); });
  }
}

template <class T>
View<T> Tiles<T>::output(Index which) {
  const auto& terms = plan_.outputs[which];
  const View<T> out = slot(kOutputSlot);
  if (terms.empty()) out.set_zero();
  for (const auto& term : terms) {
    const View<T> radial = slot(radial_slots_.at(term.k));
    factors_.assign(1, radial);
    for (const int axis : term.axes) factors_.push_back(slot(axis_slots_.at(axis)));
    if (term.left != nullptr) factors_.push_back(slot(left_slots_.at(term.left.get())));
    if (term.right != nullptr) factors_.push_back(slot(right_slots_.at(term.right.get())));
    if (terms.size() == 1 && factors_.size() == 1 && leading(term.factor - 1.0) == 0) {
      return radial.row_range(0, rows_);
    }
    routines<T>().monomial(out, words_of(term.factor), factors_.data(),
                           static_cast<int>(factors_.size()), &term != &terms.front());
  }
  return out.row_range(0, rows_);
}

template <class T>
std::optional<Index> Tiles<T>::unbounded(Index i) const {
  const View<T> t = slot(kDistanceSlot);
  for (Index j = 0; j < cols_; ++j) {
    if (leading(t(i, j)) < plan_.unbounded_below) return j;
  }
  return {};
}

#define RBFKIT_INSTANTIATE(T) template class Tiles<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
