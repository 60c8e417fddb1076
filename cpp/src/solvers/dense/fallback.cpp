#include "solvers/dense/fallback.hpp"

#include <mutex>

#include "solvers/dense/dense.hpp"

namespace rbfkit::internal {
namespace {

/// Keeps a copy of the problem, from which to make the dense system when that is first needed.
class Backed final : public System<double> {
 public:
  Backed(const Problem<double>& problem, std::unique_ptr<const System<double>> iterative,
         double most_columns)
      : iterative_(std::move(iterative)),
        most_columns_(most_columns),
        points_(Array<double>::copy_of(problem.points)),
        smoothing_(problem.smoothing),
        monomials_(Array<double>::copy_of(problem.monomials)),
        problem_{points_,       problem.kernel,   problem.epsilon, smoothing_, monomials_,
                 problem.scale, problem.definite, nullptr,         nullptr} {}

  void solve(const View<double>& values, const View<double>& coefficients,
             Report& report) const override {
    static_cast<void>(fit(values, coefficients, report));
  }

  [[nodiscard]] std::optional<Array<double>> fit(const View<double>& values,
                                                 const View<double>& coefficients,
                                                 Report& report) const override {
    if (static_cast<double>(values.cols) > most_columns_)
      return direct().fit(values, coefficients, report);
    return iterating(values, coefficients, [&](const System<double>& system) {
      return system.fit(values, coefficients, report);
    });
  }

  void solve_transposed(const View<double>& values,
                        const View<double>& coefficients) const override {
    const auto solve_by = [&](const System<double>& system) {
      system.solve_transposed(values, coefficients);
    };
    std::isfinite(most_columns_) ? solve_by(direct()) : iterating(values, coefficients, solve_by);
  }
  [[nodiscard]] std::vector<double> inverse_diagonal() const override {
    return direct().inverse_diagonal();
  }
  [[nodiscard]] double tolerance() const override { return iterative_->tolerance(); }

 private:
  /// Returns `work` of the iteration. If that fails, it starts again on the dense system.
  template <class Work>
  std::invoke_result_t<Work, const System<double>&> iterating(const View<double>& values,
                                                              const View<double>& moments,
                                                              const Work& work) const {
    const Array<double> given_values = Array<double>::copy_of(values);
    const Array<double> given_moments = Array<double>::copy_of(moments);
    try {
      return work(*iterative_);
    } catch (const SolveError&) {
      if (&direct() == iterative_.get()) throw;
    }
    values.assign(given_values);
    moments.assign(given_moments);
    return work(direct());
  }

  /// The dense system, or the iterative one if there is no room for that.
  [[nodiscard]] const System<double>& direct() const {
    {
      const std::lock_guard lock(mutex_);
      if (dense_ != nullptr) return *dense_;
    }
    if (!dense_fits<double>(points_.rows)) return *iterative_;
    // Not under the lock, as a kernel or a progress callback may wait for an interpreter's.
    std::unique_ptr<const System<double>> made = dense_system(problem_, solvers::Dense{});
    const std::lock_guard lock(mutex_);
    if (dense_ == nullptr) dense_ = std::move(made);
    return *dense_;
  }

  std::unique_ptr<const System<double>> iterative_;
  double most_columns_;
  Array<double> points_;
  std::vector<double> smoothing_;
  Array<double> monomials_;
  Problem<double> problem_;
  mutable std::mutex mutex_;
  mutable std::unique_ptr<const System<double>> dense_;
};

}  // namespace

std::unique_ptr<const System<double>> backed_by_dense(
    const Problem<double>& problem, std::unique_ptr<const System<double>> iterative,
    double most_columns) {
  return std::make_unique<Backed>(problem, std::move(iterative), most_columns);
}

}  // namespace rbfkit::internal
