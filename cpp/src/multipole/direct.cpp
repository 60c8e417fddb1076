#include "multipole/direct.hpp"

#include <utility>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "linalg/multiply.hpp"
#include "simd/expansions.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// With their weights, this many fill three quarters of a first-level cache of 32 kB.
constexpr Index kBuffered = 768;
constexpr Index kTileRows = 96;

std::vector<Expanded<double>> field_operators(Index dimension, bool gradient) {
  std::vector<Expanded<double>> ops = {derivative<double>(dimension, {})};
  for (Index k = 0; gradient && k < dimension; ++k)
    ops.push_back(derivative<double>(dimension, {k}));
  return ops;
}

/// A tile fits the first-level cache, unless a costly call needs it larger.
Index tile_width(const Field& field) { return field.plan.vectorised ? 16 : kBuffered; }

}  // namespace

Field::Field(const Kernel& kernel, double epsilon, Index axes, bool gradient)
    : dimension(axes),
      plan(kernel, epsilon, field_operators(axes, gradient), derivative<double>(axes, {})),
      fused(FusedPlan::recognise(plan, axes)) {}

double Field::value(double distance) const {
  return plan.radials.at(0).at(std::pow(distance * plan.epsilon, 2));
}

double Field::largest(double from, double to) const {
  double most = 0;
  for (const double part : {0.0, 0.07, 0.19, 0.43, 0.71, 1.0})
    most = std::max(most, std::abs(value(from + part * (to - from))));
  return most;
}

std::optional<double> Field::homogeneity() const {
  const std::optional<simd::Radial> form = plan.radials.at(0).closed_form();
  if (!form || form->form != simd::Form::Power || form->terms != 1) return {};
  return 2 * form->power.word[0];
}

double Field::price() const {
  const double more = outputs() > 1 ? 1.5 : 1;
  const std::optional<simd::Radial> form = plan.radials.at(0).closed_form();
  if (!form) return 30 * more;
  if (!fused) return 5 * more;
  const bool algebraic = form->terms == 1 && form->form != simd::Form::Gaussian &&
                         form->form != simd::Form::Exponential;
  return (algebraic ? 1 : 2) * more;
}

Collector::Collector(const Field& field)
    : field_(field),
      sources_(kBuffered, field.dimension),
      weights_(kBuffered, 1),
      reactions_(kBuffered, 1) {
  if (!field.fused) tiles_.emplace(field.plan, kTileRows, tile_width(field));
}

void Collector::place(const View<double>& to, const View<double>& points, double unit,
                      const Point& centre) const {
  Point offsets;
  for (Index k = 0; k < kMaxDimension; ++k) offsets[k] = centre[k] - origin_[k];
  simd::expansions().place(to, points, unit, offsets.data());
}

void Collector::begin(const Point& origin, const View<double>& out, const View<double>& points,
                      double unit, const Point& centre) {
  origin_ = origin;
  out_ = out;
  filled_ = 0;
  target_weights_ = nullptr;
  if (targets_.rows < points.rows) targets_ = Array<double>(2 * points.rows, points.cols);
  place(targets_, points, unit, centre);
}

void Collector::add(const View<double>& points, const double* weights, double unit,
                    const Point& centre) {
  for (Index first = 0; first < points.rows;) {
    const Index size = std::min(points.rows - first, kBuffered - filled_);
    place(sources_.rows_from(filled_), points.row_range(first, size), unit, centre);
    std::copy_n(weights + first, size, weights_.data + filled_);
    first += size;
    filled_ += size;
    if (filled_ == kBuffered) finish();
  }
}

void Collector::make_mutual(const double* target_weights) {
  finish();
  target_weights_ = target_weights;
}

void Collector::add_mutual(const View<double>& points, const double* weights, double* reactions) {
  for (Index first = 0; first < points.rows;) {
    const Index size = std::min(points.rows - first, kBuffered - filled_);
    returns_.emplace_back(reactions + first, Rows{filled_, size});
    add(points.row_range(first, size), weights + first);
    first += size;
  }
}

void Collector::finish() {
  if (filled_ == 0) return;
  const Index size = std::exchange(filled_, 0);
  for (Index i = size; i % simd::kFusedPadding != 0; ++i) {
    for (Index k = 0; k < sources_.cols; ++k) sources_.set(i, k, sources_(0, k));
    weights_.set(i, 0, 0);
  }
  const View<double> sources = sources_.row_range(0, size);
  const View<double> targets = targets_.row_range(0, out_.rows);
  if (target_weights_ != nullptr) std::fill_n(reactions_.data, round_up(size, simd::kLanes), 0.0);
  if (!field_.fused) {
    add_by_tiles(size);
  } else if (target_weights_ != nullptr) {
    field_.fused->add_mutual(sources, weights_.data, reactions_.data, targets, target_weights_,
                             out_);
  } else {
    field_.fused->add(sources, weights_, targets, out_);
  }
  for (const auto& [to, rows] : returns_) {
    for (Index i = 0; i < rows.size; ++i) to[i] += reactions_(rows.first + i);
  }
  returns_.clear();
  if (out_.rows > 1000) poll();
}

void Collector::add_by_tiles(Index size) {
  for (Index row = 0; tiles_ && row < out_.rows; row += kTileRows) {
    const Index rows = std::min(kTileRows, out_.rows - row);
    for (Index col = 0; col < size; col += tile_width(field_)) {
      const Index cols = std::min(tile_width(field_), size - col);
      tiles_->prepare(targets_.row_range(row, rows), sources_.row_range(col, cols), 0, 0);
      for (Index l = 0; l < out_.cols; ++l) {
        const View<double> tile = tiles_->output(l).row_range(0, rows);
        routines<double>().product(out_.block(row, l, rows, 1), tile,
                                   weights_.rows_from(col).plain(), 1);
        if (target_weights_ == nullptr) continue;
        routines<double>().inner_product(
            reactions_.row_range(col, cols), tile,
            {const_cast<double*>(target_weights_) + row, rows, 1, rows, 0}, 1);
      }
    }
  }
}

Array<double> direct_sums(const Field& field, const View<double>& sources, const double* weights,
                          const View<double>& targets) {
  constexpr Index kShare = 16;
  Array<double> sums(targets.rows, field.outputs());
  const int threads = field.plan.threads(static_cast<double>(sources.rows * targets.rows));
  parallel_for(ceil_div(targets.rows, kShare), threads, [&](Index task, int) {
    const Rows rows{task * kShare, std::min(kShare, targets.rows - task * kShare)};
    Collector collector(field);
    collector.begin({}, rows.of(sums), rows.of(targets));
    collector.add(sources, weights);
    collector.finish();
  });
  return sums;
}

double rounding_of(const View<double>& weights, double kernel) {
  return 16 * kEpsilon<double> * std::sqrt(dot(weights, weights)) * kernel;
}

}  // namespace rbfkit::internal::multipole
