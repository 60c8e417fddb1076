/// The fast path finds the weights of each query's neighbours as a stencil, one to a vector lane.
/// A query for which that cannot be believed gets an ordinary fit, with all its checks.
#include <rbfkit/detail/nearest.hpp>
#include <span>

#include "core/parallel.hpp"
#include "core/precision.hpp"
#include "core/progress.hpp"
#include "core/rows.hpp"
#include "core/text.hpp"
#include "evaluation/point_sets.hpp"
#include "geometry/point_tree.hpp"
#include "model/checks.hpp"
#include "stencils/batch.hpp"
#include "stencils/neighbors.hpp"

namespace rbfkit {

class internal::NearestState {
 public:
  NearestState(const Input& points, const Input& values, Index neighbors, FitOptions options)
      : options_(std::move(options)),
        points_(Array<double>::from(points)),
        values_(Array<double>::from(values.transposed())),
        smoothing_(stencils::smoothing_of<double>(options_.smoothing, points.rows)),
        recipe_({neighbors, options_.kernel, options_.epsilon, options_.degree, options_.smoothing},
                0, points.rows, points.cols),
        box_(points_),
        tree_(PointTree::by_rows(points_), points.cols),
        plan_(Plan<double>::values(recipe_.kernel, recipe_.epsilon.as(), points.cols)) {
    kernel_size(recipe_.kernel, recipe_.epsilon.as() * box_.diagonal());
    for (Index c = 0; c < values.cols; ++c) {
      auto& [low, high] = ranges_.emplace_back(kInfinity, -kInfinity);
      for (Index i = 0; i < values.rows; ++i) {
        if (!std::isfinite(values_(c, i))) continue;
        low = std::min(low, values_(c, i));
        high = std::max(high, values_(c, i));
      }
    }
    options_.smoothing = 0.0;
    options_.solver = solvers::Dense{};
    // A neighbourhood may be as thin as it likes, without a warning about its axes.
    options_.scale = Numbers(std::vector<double>(points.cols, 1));
  }

  [[nodiscard]] Warnings evaluate(const Input& x, const Output& out) const {
    check_queries(x, points_.cols);
    const Array<double> at = Array<double>::from(x);
    std::vector<Index> rows;
    for (Index i = 0; i < x.rows; ++i) {
      if (at.row_range(i, 1).largest() < 1e140) {
        rows.push_back(i);
      } else {
        for (Index c = 0; c < out.cols; ++c) write(out, i, c, kNaN);
      }
    }
    if (count(rows) > simd::kLanes) {
      const KdTree queries(PointTree::by_rows(Array<double>::gather(at, rows)), at.cols);
      std::vector<Index> sorted = queries.order();
      for (Index& row : sorted) row = rows[row];
      rows = std::move(sorted);
    }

    const stencils::Problem<double> problem{
        recipe_, points_, at, false, smoothing_, derivative<double>(at.cols, {}), plan_, plan_, 0};
    const int threads = stencils::threads_for_rows(problem, count(rows));
    std::vector<std::unique_ptr<Worker>> workers(threads);
    Stage stage("evaluating", true);
    parallel_for(ceil_div(count(rows), stencils::kRowsPerTask), threads,
                 [&](Index task, int thread) {
                   const Index first = task * stencils::kRowsPerTask;
                   if (thread == 0) stage.reached(first, count(rows));
                   if (workers[thread] == nullptr)
                     workers[thread] = std::make_unique<Worker>(*this, problem);
                   workers[thread]->run(&rows[first],
                                        std::min(stencils::kRowsPerTask, count(rows) - first), out);
                 });

    Warnings warnings;
    for (const Warning::Kind kind : {Warning::Kind::Data, Warning::Kind::Accuracy}) {
      Doubt all;
      for (const auto& worker : workers) {
        if (worker != nullptr) all.add(worker->doubts[kind == Warning::Kind::Data]);
      }
      if (all.queries == 0) continue;
      warnings.push_back(
          {kind,
           text("In the fit to the neighbors of x[", all.first, "]",
                all.queries > 1 ? text(" (and ", plural(all.queries - 1, "more row"), ")") : "",
                ": ", all.message)});
    }
    return warnings;
  }

 private:
  /// The queries whose fits drew one kind of warning, and that of the first.
  struct Doubt {
    Index queries = 0;
    Index first = 0;
    std::string message;

    void add(const Doubt& other) {
      if (other.queries > 0 && (queries == 0 || other.first < first)) {
        first = other.first;
        message = other.message;
      }
      queries += other.queries;
    }
  };

  class Worker {
   public:
    Worker(const NearestState& state, const stencils::Problem<double>& problem)
        : state_(state),
          at_(problem.at),
          size_(problem.recipe.size),
          search_(state.tree_, size_),
          nearest_(simd::kLanes * size_),
          weights_(size_),
          query_(at_.cols),
          sums_(state.values_.rows) {
      if (size_ <= stencils::kLargestBatched) batch_.emplace(problem);
    }

    void run(const Index* rows, Index number, const Output& out) {
      search_.restart();
      for (Index first = 0; first < number; first += simd::kLanes) {
        const Index lanes = std::min(simd::kLanes, number - first);
        for (Index lane = 0; lane < simd::kLanes; ++lane) {
          const Index used = std::min(lane, lanes - 1);
          if (lane < lanes) search_.find(query(rows[first + lane]), &nearest_[lane * size_]);
          if (batch_) batch_->load(lane, rows[first + used], &nearest_[used * size_]);
        }
        if (batch_) batch_->solve();
        for (Index lane = 0; lane < lanes; ++lane) {
          const Index* nearest = &nearest_[lane * size_];
          const bool quick = batch_ && batch_->unload(lane, weights_.data()) &&
                             batch_->independence(lane) > kLeastIndependence;
          quick ? weigh(nearest) : fit(rows[first + lane], nearest);
          review_swing(rows[first + lane]);
          for (Index c = 0; c < out.cols; ++c)
            write(out, rows[first + lane], c, std::isfinite(sums_[c]) ? sums_[c] : kNaN);
        }
      }
    }

    Doubt doubts[2];

   private:
    /// Below this, a monomial is so nearly dependent that the ordinary fit has to judge it.
    static constexpr double kLeastIndependence = 1e-5;
    /// How far a result may leave the values, in their ranges, without a warning.
    static constexpr double kMostSwing = 10;

    const double* query(Index row) {
      for (Index k = 0; k < at_.cols; ++k) query_[k] = at_(row, k);
      return query_.data();
    }

    /// The weights sum to 1 if there is a tail, so an offset in the values need cost no digits.
    void weigh(const Index* nearest) {
      const View<double>& values = state_.values_;
      for (Index c = 0; c < values.rows; ++c) {
        const double level = state_.recipe_.degree >= 0 ? values(c, nearest[0]) : 0;
        double sum = 0;
        for (Index i = 0; i < size_; ++i) sum += weights_[i] * (values(c, nearest[i]) - level);
        sums_[c] = level + sum;
      }
    }

    /// Beyond the box of the points, a large result may be a fair extrapolation.
    void review_swing(Index row) {
      for (Index c = 0; c < count(sums_); ++c) {
        const auto [low, high] = state_.ranges_[c];
        const double range = high - low + (state_.recipe_.degree < 0 ? std::abs(low) : 0);
        if (!(std::max(low - sums_[c], sums_[c] - high) > kMostSwing * range && range > 0))
          continue;
        for (Index k = 0; k < at_.cols; ++k) {
          if (at_(row, k) < state_.box_.low[k] || at_(row, k) > state_.box_.high[k]) return;
        }
        if (doubted_ == row) return;
        doubts[0].add(
            {1, row,
             text("The result is ", sums_[c], ", far outside the values. The neighbors may lie ",
                  "almost on a line or a plane, as on a survey. Take more of them, add ",
                  "smoothing, or leave neighbors out.")});
        return;
      }
    }

    void fit(Index row, const Index* nearest) {
      if (!std::ranges::equal(members_, std::span(nearest, size_))) {
        members_.assign(nearest, nearest + size_);
        model_ = std::make_unique<detail::Model>(fit_members(row));
      }
      const Index columns = count(sums_);
      Warnings warnings =
          model_->evaluate({query(row), 1, at_.cols, at_.cols, 1, Storage::Double}, {},
                           {sums_.data(), 1, columns, columns, 1, Storage::Double});
      for (const Index c : spoilt_) sums_[c] = kNaN;
      const Warnings& own = model_->data().report.warnings;
      warnings.insert(warnings.begin(), own.begin(), own.end());
      for (const Warning::Kind kind : {Warning::Kind::Data, Warning::Kind::Accuracy}) {
        const auto found = std::ranges::find(warnings, kind, &Warning::kind);
        if (found == warnings.end()) continue;
        const char* note = found->message.find('[') == std::string::npos
                               ? ""
                               : " Those rows are counted among the neighbors, in ascending order.";
        doubts[kind == Warning::Kind::Data].add({1, row, found->message + note});
        if (kind == Warning::Kind::Accuracy) doubted_ = row;
      }
    }

    detail::Model fit_members(Index row) {
      const Array<double> values(size_, count(sums_));
      values.for_each_entry(
          [&](Index i, Index c) { values.set(i, c, state_.values_(c, members_[i])); });
      spoilt_.clear();
      for (Index c = 0; c < values.cols; ++c) {
        if (std::isfinite(values.column(c).largest())) continue;
        spoilt_.push_back(c);
        values.column(c).set_zero();
      }
      const auto gathered = [&](const View<double>& all) {
        return to_numbers<double>(Array<double>::gather(all, members_));
      };
      FitOptions options = state_.options_;
      if (state_.smoothing_.rows > 0) options.smoothing = gathered(state_.smoothing_);
      const detail::Model model(gathered(state_.points_).input(),
                                to_numbers<double>(values).input(), false, options);
      const detail::ModelData& data = model.data();
      if (state_.recipe_.degree < 1 || data.tail_frame.cols() == at_.cols) return model;
      throw SolveError(text("Singular matrix. At the neighbors of x[", row,
                            "], the matrix of monomials does not have full column rank (",
                            data.exponents.rows(), "/", state_.recipe_.monomials.size(),
                            "): they lie on a line or a plane. Raise neighbors, or use fit with "
                            "solver=\"local\"."));
    }

    const NearestState& state_;
    View<double> at_;
    Index size_;
    stencils::NeighborSearch search_;
    std::optional<stencils::Batch<double>> batch_;
    std::vector<Index> nearest_;  ///< for each lane
    std::vector<double> weights_;
    std::vector<double> query_;
    std::vector<double> sums_;
    Index doubted_ = -1;  ///< the last query whose ordinary fit drew a warning of accuracy

    /// The last ordinary fit, which the next query may share.
    std::unique_ptr<detail::Model> model_;
    std::vector<Index> members_;
    std::vector<Index> spoilt_;  ///< its columns that have a value which is not finite
  };

  FitOptions options_;
  Array<double> points_;
  Array<double> values_;  ///< a column for each point
  Array<double> smoothing_;
  stencils::Recipe recipe_;
  Box<double> box_;
  std::vector<std::pair<double, double>> ranges_;  ///< of each column's finite values
  KdTree tree_;
  Plan<double> plan_;
};

detail::NearestFit::NearestFit(const Input& points, const Input& values, Index neighbors,
                               const FitOptions& options) {
  using namespace internal;
  check_coordinate_range(check_points(points, "points"), "Change the units of the points.");
  if (values.rows != points.rows) throw InputError("Give one row of values for each point.");
  FitOptions resolved = resolve_options(points, values, options);
  require_double(resolved, "A fit to the nearest points works");
  state_ = std::make_shared<NearestState>(points, values, neighbors, std::move(resolved));
}

Warnings detail::NearestFit::evaluate(const Input& x, const Output& out) const {
  return state_->evaluate(x, out);
}

}  // namespace rbfkit
