#include "kriging/process.hpp"

namespace rbfkit::internal::kriging {
namespace {

/// The variance of a difference of that order, whose weights are scaled to length 1.
double difference_variance(const RadialFunction<double>& phi, int order, double step) {
  double sum = phi.at(0);
  double weight = 1;
  for (int lag = 1; lag <= order; ++lag) {
    weight *= -static_cast<double>(order - lag + 1) / (order + lag);
    sum += 2 * weight * phi.at(lag * step * lag * step);
  }
  return std::max(std::abs(sum), 1e-16);
}

}  // namespace

Variogram::Variogram(const Kernel& kernel) {
  constexpr double kStep = 1.0 / 16;
  const RadialFunction<double> phi(kernel, 0, {}, 0);
  const int order = std::max(4, kernel.min_degree() + 1);
  const double near = difference_variance(phi, order, kStep);
  power_ = std::clamp(std::log2(difference_variance(phi, order, 2 * kStep) / near), 0.5, 12.0);
  factor_ = near / std::pow(kStep, power_);
}

void append_columns(Array<double>& terms, const View<double>& more) {
  if (more.cols == 0) return;
  Array<double> all(terms.rows, terms.cols + more.cols);
  all.col_range(0, terms.cols).assign(terms);
  all.cols_from(terms.cols).assign(more);
  terms = std::move(all);
}

Process::Process(const Kernel& kernel, double epsilon, Tail<double> mean)
    : plan(Plan<double>::values(kernel, epsilon, mean.origin.cols())),
      variogram(kernel),
      tail(std::move(mean)),
      to_tail_(tail.origin, tail.frame) {}

Array<double> Process::terms_at(const View<double>& points) const {
  if (tail.monomials.empty()) return {points.rows, 0};
  return evaluate_monomials(tail.monomials, to_tail_(points),
                            derivative<double>(tail.frame.cols(), {}));
}

}  // namespace rbfkit::internal::kriging
