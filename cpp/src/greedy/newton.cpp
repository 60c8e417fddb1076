#include "greedy/newton.hpp"

#include <rbfkit/runtime.hpp>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "linalg/multiply.hpp"

namespace rbfkit::internal {
namespace {

/// The basis grows by so many columns at a time: few enough for the prefetcher to follow.
constexpr Index kPanel = 16;
constexpr Index kRowsPerTask = 2048;

constexpr const char* kNotFinite =
    "kernel is not finite between some of the candidates. Use one that is.";

/// out += sign a b, entry by entry, for columns that are followed by padding.
template <class T>
void add_products(const View<T>& out, const View<T>& a, const View<T>& b, double sign) {
  const simd::Block factors[] = {a, b};
  routines<T>().monomial(out.row_range(0, round_up(out.rows, simd::kLanes)), words_of(sign),
                         factors, 2, true);
}

}  // namespace

template <class T>
NewtonBasis<T>::NewtonBasis(const Plan<T>& plan, const Array<T>& points, Array<T> tail,
                            Array<T> values, double scale)
    : points_(points),
      threads_(plan.threads(1e3 * static_cast<double>(points.rows))),
      tiles_(plan, threads_, std::min(kRowsPerTask, points.rows), 1),
      terms_(tail.cols),
      squared_power_(points.rows, 1),
      residual_(std::move(values)) {
  const T diagonal = plan.radials.at(0).at(0);
  for (Index i = 0; i < points.rows; ++i) squared_power_.set(i, 0, diagonal);
  choose_anchors(tail);
  panels_.emplace_back(points.rows, 2 * terms_).col_range(0, terms_).assign(tail);
  project(scale);
}

template <class T>
void NewtonBasis<T>::choose_anchors(const View<T>& lagrange) {
  for (Index k = 0; k < terms_; ++k) {
    poll();
    const View<T> column = lagrange.column(k);
    Index node = 0;
    for (Index i = 0; i < column.rows; ++i) {
      if (magnitude(column(i)) > magnitude(column(node))) node = i;
    }
    nodes_.push_back(node);
    column.scale(T(1.0) / column(node));
    const Array<T> row = Array<T>::copy_of(lagrange.row_range(node, 1));
    row.set(0, k, 0.0);
    multiply_add<T>(lagrange, Array<T>::copy_of(column), row, -1);
  }
}

template <class T>
void NewtonBasis<T>::project(double scale) {
  const View<T> lagrange = panels_[0].col_range(0, terms_);
  const View<T> kernel = panels_[0].cols_from(terms_);
  for (Index k = 0; k < terms_; ++k) {
    for (Index first = 0; first < points_.rows; first += kRowsPerTask) {
      const Index rows = std::min(kRowsPerTask, points_.rows - first);
      kernel_column(0, first, nodes_[k], kernel.block(first, k, rows, 1));
    }
  }
  anchor_matrix_ = Array<T>::gather(kernel, nodes_);
  const Array<T> images = product<T>(lagrange, anchor_matrix_);
  const Array<T> lebesgue(points_.rows, 1);
  for (Index k = 0; k < terms_; ++k) {
    add_products<T>(squared_power_, lagrange.column(k), kernel.column(k), -2);
    add_products<T>(squared_power_, lagrange.column(k), images.column(k), 1);
    add_products<T>(lebesgue, lagrange.column(k), lagrange.column(k), 1);
  }
  if (!std::isfinite(squared_power_.largest())) {
    throw InputError(kNotFinite);
  }
  rounding_ = 16 * kEpsilon<T> * scale * (1 + lebesgue.largest());
  multiply_add<T>(residual_, lagrange, Array<T>::gather(residual_, nodes_), -1);
  for (const Index node : nodes_) retire(node);
}

template <class T>
void NewtonBasis<T>::kernel_column(int worker, Index first, Index node, const View<T>& column) {
  Tiles<T>& tiles = tiles_[worker];
  tiles.prepare(points_.row_range(first, column.rows), points_.row_range(node, 1), 0, 0);
  column.assign(tiles.output(0));
}

template <class T>
void NewtonBasis<T>::retire(Index node) {
  squared_power_.set(node, 0, 0.0);
  residual_.row_range(node, 1).set_zero();
}

template <class T>
void NewtonBasis<T>::add(Index node) {
  const Index done = count(nodes_) - terms_;
  if (done % kPanel == 0) {
    detail::require_memory(sizeof(T) * kPanel * static_cast<double>(points_.rows),
                           "The next part of the basis", "Raise tol, or use fewer candidates.");
    panels_.emplace_back(points_.rows, kPanel);
  }
  // The new function is K(., node) less every column so far times its entry here.
  const Array<T> factors(2 * terms_ + done, 1);
  const View<T> own = factors.row_range(terms_, terms_);
  own.assign_transposed(panels_[0].block(node, 0, 1, terms_));
  factors.row_range(0, terms_).assign_transposed(panels_[0].block(node, terms_, 1, terms_));
  multiply_add<T>(factors.row_range(0, terms_), anchor_matrix_, own, -1);
  for (Index k = 0; k < done; ++k) {
    factors.set(2 * terms_ + k, 0, panels_[1 + k / kPanel](node, k % kPanel));
  }
  const T inverse = T(1.0) / square_root(squared_power_(node));
  const Array<T> weights = Array<T>::copy_of(residual_.row_range(node, 1));
  weights.scale(inverse);

  const double work = static_cast<double>(points_.rows * (factors.rows + residual_.cols + 20));
  const int threads = std::min(threads_, threads_for(std::max(kCost<T>, 8.0) * work));
  parallel_for(ceil_div(points_.rows, kRowsPerTask), threads, [&](Index task, int worker) {
    const Index first = task * kRowsPerTask;
    const Index rows = std::min(kRowsPerTask, points_.rows - first);
    const View<T> column = panels_.back().block(first, done % kPanel, rows, 1);
    kernel_column(worker, first, node, column);
    Index used = 0;
    for (const Array<T>& panel : panels_) {
      const Index width = std::min(panel.cols, factors.rows - used);
      routines<T>().product(column, panel.block(first, 0, rows, width),
                            factors.rows_from(used).plain(), -1);
      used += width;
    }
    column.scale(inverse);
    if (!std::isfinite(column.largest())) {
      throw InputError(kNotFinite);
    }
    add_products<T>(squared_power_.row_range(first, rows), column, column, -1);
    routines<T>().product(residual_.row_range(first, rows), column, weights.plain(), -1);
  });
  nodes_.push_back(node);
  retire(node);
}

template <class T>
NewtonBasis<T>::Survey NewtonBasis<T>::survey() const {
  Survey found;
  Index longest = 0;
  double most_power = 0;
  double least_power = 0;
  double most_usable = -1;
  double most_residual = 0;
  for (Index i = 0; i < points_.rows; ++i) {
    const double power = leading(squared_power_(i));
    least_power = std::min(least_power, power);
    if (power > most_power) {
      most_power = power;
      found.most_power = i;
    }
    double square = 0;
    for (Index j = 0; j < residual_.cols; ++j) square += std::pow(leading(residual_(i, j)), 2);
    if (square > most_residual) {
      most_residual = square;
      longest = i;
    }
    if (square > most_usable && power > rounding_) {
      most_usable = square;
      found.most_residual = i;
    }
  }
  // Choosing by residual takes small pivots. A negative square shows that they magnify rounding.
  found.unstable = least_power < -4 * rounding_;
  found.exhausted = most_power <= rounding_ || found.unstable;
  if (most_power > 0) found.power = square_root(squared_power_(found.most_power));
  for (Index j = 0; j < residual_.cols; ++j) {
    found.residual = found.residual + residual_(longest, j) * residual_(longest, j);
  }
  found.residual = square_root(found.residual);
  return found;
}

#define RBFKIT_INSTANTIATE(T) template class NewtonBasis<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
