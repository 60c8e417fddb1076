#include "solvers/fallback.hpp"

#include <mutex>

#include "core/text.hpp"
#include "solvers/dense/dense.hpp"

namespace rbfkit::internal {
namespace {

class Backed final : public System<double> {
 public:
  Backed(const Problem<double>& problem, SystemPointer<double> iteration, double most_columns)
      : problem_(problem), iteration_(std::move(iteration)), most_columns_(most_columns) {}

  [[nodiscard]] Solution<double> solve(Array<double> values, Report& report,
                                       const Array<double>* guess) const override {
    const bool many = static_cast<double>(values.cols) > most_columns_ && dense() != nullptr;
    try {
      if (!many) return iteration_->solve(Array<double>::copy_of(values), report, guess);
    } catch (const SolveError&) {
      if (dense() == nullptr) throw;
    }
    report.reason = many ? text("cheaper than ", report.solver, " for ", values.cols, " columns")
                         : text(report.solver, " was cheaper, but did not converge");
    report.solver = solvers::Dense::kName;
    return dense()->solve(std::move(values), report, nullptr);
  }

  [[nodiscard]] Abilities abilities() const override {
    const std::lock_guard lock(mutex_);
    return dense_ != nullptr || has_room() ? Abilities{} : iteration_->abilities();
  }

  void solve_transposed(const View<double>& b, const View<double>& moments) const override {
    const bool iterate =
        iteration_->abilities().transposed && static_cast<double>(b.cols) <= most_columns_;
    if (iterate || dense() == nullptr) {
      const Array<double> given = Array<double>::copy_of(b);
      const Array<double> given_moments = Array<double>::copy_of(moments);
      try {
        return iteration_->solve_transposed(b, moments);
      } catch (const SolveError&) {
        if (dense() == nullptr) throw;
      }
      b.assign(given);
      moments.assign(given_moments);
    }
    dense()->solve_transposed(b, moments);
  }

  [[nodiscard]] std::vector<double> inverse_diagonal() const override {
    return (dense() != nullptr ? dense() : iteration_.get())->inverse_diagonal();
  }

  [[nodiscard]] double log_determinant() const override {
    return (dense() != nullptr ? dense() : iteration_.get())->log_determinant();
  }

  [[nodiscard]] bool is_regularised() const override {
    const std::lock_guard lock(mutex_);
    return dense_ != nullptr && dense_->is_regularised();
  }

 private:
  [[nodiscard]] bool has_room() const { return dense_fits(problem_.size(), Precision::Double); }

  /// It is made when it is first needed. Null if there is no room for it.
  [[nodiscard]] const System<double>* dense() const {
    {
      const std::lock_guard lock(mutex_);
      if (dense_ != nullptr || !has_room()) return dense_.get();
    }
    // Not under the lock, as a kernel or a progress callback may wait for an interpreter's.
    SystemPointer<double> made = dense_system(problem_);
    const std::lock_guard lock(mutex_);
    if (dense_ == nullptr) dense_ = std::move(made);
    return dense_.get();
  }

  const Problem<double>& problem_;
  SystemPointer<double> iteration_;
  double most_columns_;
  mutable std::mutex mutex_;
  mutable SystemPointer<double> dense_;
};

}  // namespace

SystemPointer<double> backed_by_dense(const Problem<double>& problem,
                                      SystemPointer<double> iteration, double most_columns) {
  return std::make_unique<Backed>(problem, std::move(iteration), most_columns);
}

}  // namespace rbfkit::internal
