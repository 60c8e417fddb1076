#include "linalg/staircase.hpp"

#include <rbfkit/errors.hpp>

#include "core/progress.hpp"

namespace rbfkit::internal {

StaircaseLu::StaircaseLu(Index groups, Index width, Fill fill)
    : groups_(groups),
      width_(width),
      fill_(std::move(fill)),
      factors_(allocate(groups * 3 * width * width)),
      pivots_(groups * width) {
  const Index half = width / 2;
  const Array<double> first(half, 2 * width);
  fill_(0, first);
  View<double> left = first.cols_from(width);
  for (Index i = 0; i < groups; ++i) {
    poll_at(i);
    const View<double> block = step(i);
    block.set_zero();
    block.block(0, 0, half, width).assign(left);
    fill_(i + 1, block.rows_from(half));
    eliminate(i);
    left = block.block(width, width, half, width);
  }
}

View<double> StaircaseLu::step(Index i) const {
  return {{&factors_[i * 3 * width_ * width_], width_ / 2 + height(i + 1), 2 * width_,
           3 * width_ / 2, 0}};
}

void StaircaseLu::eliminate(Index i) {
  const View<double> a = step(i);
  for (Index k = 0; k < width_; ++k) {
    Index pivot = k;
    for (Index r = k; r < a.rows; ++r)
      pivot = std::abs(a(r, k)) > std::abs(a(pivot, k)) ? r : pivot;
    if (!(std::abs(a(pivot, k)) > 0)) throw SolveError("The points do not determine a spline.");
    pivots_[i * width_ + k] = static_cast<unsigned char>(pivot);
    for (Index c = k; c < a.cols; ++c) std::swap(a.column(c).data[k], a.column(c).data[pivot]);
    for (Index r = k + 1; r < a.rows; ++r) {
      a.set(r, k, a(r, k) / a(k, k));
      for (Index c = k + 1; c < a.cols; ++c) a.set(r, c, a(r, c) - a(r, k) * a(k, c));
    }
  }
}

void StaircaseLu::substitute(std::vector<double>& x) const {
  for (Index i = 0; i < groups_; ++i) {
    const View<double> a = step(i);
    double* const own = &x[i * width_];
    for (Index k = 0; k < width_; ++k) {
      std::swap(own[k], own[pivots_[i * width_ + k]]);
      for (Index r = k + 1; r < a.rows; ++r) own[r] -= a(r, k) * own[k];
    }
  }
  for (Index i = groups_ - 1; i >= 0; --i) {
    const View<double> a = step(i);
    double* const own = &x[i * width_];
    for (Index k = width_ - 1; k >= 0; --k) {
      for (Index c = k + 1; c < (i + 1 < groups_ ? a.cols : width_); ++c)
        own[k] -= a(k, c) * own[c];
      own[k] /= a(k, k);
    }
  }
}

std::vector<double> StaircaseLu::solve(const std::vector<double>& right) const {
  constexpr int kRefinements = 2;
  std::vector<double> x = right;
  substitute(x);
  const Array<double> space(width_, 2 * width_);
  for (int pass = 0; pass < kRefinements; ++pass) {
    std::vector<double> left = right;
    for (Index i = 0, row = 0; i <= groups_; row += height(i++)) {
      poll_at(i);
      const View<double> a = space.row_range(0, height(i));
      a.set_zero();
      fill_(i, a);
      for (Index c = i > 0 ? 0 : width_; c < (i < groups_ ? a.cols : width_); ++c) {
        for (Index r = 0; r < a.rows; ++r) left[row + r] -= a(r, c) * x[(i - 1) * width_ + c];
      }
    }
    substitute(left);
    for (Index k = 0; k < count(x); ++k) x[k] += left[k];
  }
  return x;
}

}  // namespace rbfkit::internal
