#include "fit/adaptive/active_set.hpp"

#include "core/progress.hpp"
#include "linalg/multiply.hpp"

namespace rbfkit::internal {
namespace {

/// Rounding could make the method cycle after all. It takes one or two pushes for each active row.
constexpr Index kMostPushesPerRow = 8;

}  // namespace

template <class T>
ActiveSet<T>::ActiveSet(const View<T>& gram, Array<T> start, const std::vector<Limits>& intervals,
                        double floor)
    : x(std::move(start)),
      sides(gram.rows, Hold::None),
      gram_(gram),
      floor_(floor),
      factor_(gram.rows, gram.rows + 1) {
  std::vector<bool> stuck(gram.rows);
  for (Index pushes = 0; pushes < kMostPushesPerRow * gram.rows; ++pushes) {
    if (gram.rows > 500) poll();
    Index worst = -1;
    double most = 1;
    for (Index i = 0; i < gram.rows; ++i) {
      const auto [low, high, tolerance] = intervals[i];
      const double excess = std::max(low - leading(x(i)), leading(x(i)) - high) / tolerance;
      if (excess > most && sides[i] == Hold::None && !stuck[i])
        std::tie(worst, most) = std::pair(i, excess);
    }
    if (worst < 0) return;
    const Limits& own = intervals[worst];
    stuck[worst] = leading(x(worst)) < own.low ? !push(worst, Hold::Lower, own.low)
                                               : !push(worst, Hold::Upper, own.high);
  }
}

template <class T>
std::vector<T> ActiveSet<T>::rates(Index row) const {
  std::vector<T> found(active_.size());
  for (Index j = count(active_) - 1; j >= 0; --j) {
    T sum = factor_(row, j);
    for (Index k = j + 1; k < count(active_); ++k) sum = sum - factor_(active_[k], j) * found[k];
    found[j] = sum / factor_(active_[j], j);
  }
  return found;
}

template <class T>
bool ActiveSet<T>::push(Index row, Hold side, double target) {
  const double sign = sign_of(side);
  for (T own = 0.0;;) {
    const Index held = count(active_);
    const View<T> direction = factor_.column(held);
    direction.assign(gram_.column(row));
    multiply_add<T>(direction, factor_.col_range(0, held),
                    transpose(factor_.block(row, 0, 1, held)), -1);
    const T pivot = direction(row);
    const bool movable = leading(pivot) > floor_;

    std::vector<T> losses = rates(row);
    double largest = 0;
    for (Index j = 0; j < held; ++j) {
      losses[j] = losses[j] * (sign * sign_of(sides[active_[j]]));
      largest = std::max(largest, magnitude(losses[j]));
    }
    // If the row depends on the active ones, the others' part in it is rounding.
    const double least = movable ? 0 : std::sqrt(kEpsilon<T>) * std::max(largest, 1.0);
    std::optional<T> step;
    if (movable) step = (-x(row) + target) * sign / pivot;
    Index leaving = -1;
    for (Index j = 0; j < held; ++j) {
      if (!(leading(losses[j]) > least) || (step && !less(sizes_[j], *step * losses[j]))) continue;
      step = sizes_[j] / losses[j];
      leaving = j;
    }
    if (!step) {
      if (!conflict.empty()) return false;
      conflict = {row};
      for (Index j = 0; j < held; ++j) {
        if (magnitude(losses[j]) > least) conflict.push_back(active_[j]);
      }
      return false;
    }
    const T signed_step = *step * sign;
    for (Index i = 0; i < x.rows; ++i) x.set(i, 0, x(i) + signed_step * direction(i));
    for (Index j = 0; j < held; ++j) sizes_[j] = sizes_[j] - *step * losses[j];
    own = own + *step;
    if (leaving >= 0) {
      release(leaving);
      continue;
    }
    direction.scale(T(1.0) / square_root(pivot));
    active_.push_back(row);
    sizes_.push_back(own);
    sides[row] = side;
    return true;
  }
}

/// Rotations of neighbouring columns make the factor triangular again, and the last is dropped.
template <class T>
void ActiveSet<T>::release(Index place) {
  sides[active_[place]] = Hold::None;
  active_.erase(active_.begin() + place);
  sizes_.erase(sizes_.begin() + place);
  for (Index j = place; j < count(active_); ++j) {
    const T a = factor_(active_[j], j);
    const T b = factor_(active_[j], j + 1);
    const T length = square_root(a * a + b * b);
    const T cosine = a / length;
    const T sine = b / length;
    const View<T> pair = factor_.col_range(j, 2);
    for (Index i = 0; i < pair.rows; ++i) {
      const T left = pair(i, 0);
      const T right = pair(i, 1);
      pair.set(i, 0, cosine * left + sine * right);
      pair.set(i, 1, cosine * right - sine * left);
    }
  }
}

#define RBFKIT_INSTANTIATE(T) template class ActiveSet<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
