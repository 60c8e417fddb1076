#include "fit/selection/losses.hpp"

namespace rbfkit::internal {
namespace {

/// With more than this part of its variances at the level of rounding, a setting is not scored.
constexpr double kMostWeak = 0.1;
/// Errors below this part of the range all tie.
constexpr double kLeastError = 1e-13;
/// Errors at nearby targets go together, so a standard error comes from the sums over so many runs.
constexpr Index kRuns = 64;

double mean_of_known(const std::vector<double>& terms) {
  double sum = 0;
  double known = 0;
  for (const double term : terms) {
    if (std::isnan(term)) continue;
    sum += term;
    ++known;
  }
  return 2 * known > static_cast<double>(terms.size()) ? sum / known : kInfinity;
}

}  // namespace

Losses Losses::of_errors(const kriging::Predictions& predictions, Norm norm) {
  const Array<double>& errors = predictions.errors;
  if (predictions.weak_share > kMostWeak) return {};
  Losses losses{std::vector<double>(errors.rows, kLeastError * kLeastError)};
  double largest = kLeastError;
  errors.for_each_entry([&](Index t, Index j) {
    losses.terms[t] += errors(t, j) * errors(t, j) / static_cast<double>(errors.cols);
    largest = std::fmax(largest, std::abs(errors(t, j)));
  });
  losses.mean = mean_of_known(losses.terms);
  if (norm == Norm::Max && std::isfinite(losses.mean)) losses = {{}, largest * largest};
  losses.score = std::sqrt(losses.mean);
  return losses;
}

Losses Losses::of_likelihood(const kriging::Predictions& predictions, const Scatter& scatter,
                             double smoothing, double share) {
  const auto& [variances, errors, weak_share] = predictions;
  const double replicates = share * static_cast<double>(scatter.replicates);
  if (weak_share > kMostWeak || (replicates > 0 && smoothing == 0)) return {};
  const auto targets = static_cast<double>(errors.rows);
  const auto columns = static_cast<double>(errors.cols);
  Losses losses{std::vector<double>(errors.rows)};
  std::vector<double> squares(errors.rows);
  double of_repeats = 0;
  for (Index j = 0; j < errors.cols; ++j) {
    for (Index t = 0; t < errors.rows; ++t)
      squares[t] = (errors(t, j) * errors(t, j) + kLeastError * kLeastError) / variances[t];
    const double within = replicates > 0 ? share * scatter.squares[j] / smoothing : 0;
    const double factor = (targets * mean_of_known(squares) + within) / (targets + replicates);
    for (Index t = 0; t < errors.rows; ++t)
      losses.terms[t] += (std::log(factor * variances[t]) + squares[t] / factor) / (2 * columns);
    if (replicates > 0)
      of_repeats += (replicates * std::log(factor * smoothing) + within / factor) / (2 * columns);
  }
  losses.mean = mean_of_known(losses.terms) + of_repeats / targets;
  if (!std::isfinite(losses.mean)) return {};
  losses.score = std::exp(losses.mean * targets / (targets + replicates) - 0.5);
  return losses;
}

double Losses::noise_against(const Losses& other) const {
  const Index targets = std::min(count(terms), count(other.terms));
  const Index runs = std::min(kRuns, targets);
  if (runs < 2) return 0;
  std::vector<double> sums(runs);
  for (Index t = 0; t < targets; ++t) {
    if (const double difference = terms[t] - other.terms[t]; !std::isnan(difference))
      sums[t * runs / targets] += difference;
  }
  const double middle = mean_of_known(sums);
  double squares = 0;
  for (const double sum : sums) squares += (sum - middle) * (sum - middle);
  return std::sqrt(squares * static_cast<double>(runs) / static_cast<double>(runs - 1)) /
         static_cast<double>(targets);
}

}  // namespace rbfkit::internal
