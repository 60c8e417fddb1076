/// Choosing the kernel, epsilon, the smoothing and the scale.
///
/// There are two ways. by_rehearsal.hpp is for measured data. by_fits.hpp is for exact values,
/// equations and least squares, where what counts is how the whole system bears up.
#pragma once

#include "fit/selection/tuner.hpp"

namespace rbfkit::internal {

struct Selection {
  SettledOptions options;
  mutable std::vector<Candidate> candidates = {};
  std::string criterion = {};
  Warnings warnings = {};
  double widening = 1;  ///< as `Report` has it
  /// For what was chosen on a sample or by another solver, the most that it may be raised to.
  /// Otherwise 0.
  double epsilon_limit = 0;
  double smoothing_limit = 0;
  /// A smoothing that is small beside the kernel at the spacing of the points.
  double slight_smoothing = 0;
  /// If the kernel was chosen in that way too, the options with the roughest one.
  std::optional<SettledOptions> roughest = {};
  /// If it was chosen by fits, its score over the range of the values, and the way to that of
  /// another epsilon.
  double score = 0;
  std::function<double(double epsilon, Candidate&)> rescore = nullptr;

  /// Warns if the setting is on the edge of its bounds.
  static Selection of(const Judge& judge, const Setting& chosen, Criterion criterion,
                      const FitOptions& options);
  /// Sets those limits.
  void allow_retreat(const Tuner& tuner, const Setting& chosen, const FitOptions& given);

  /// What could fit a sample may be too near singular for the whole. Raises the smoothing, or else
  /// epsilon, after a fit with that `Verdict::misfit_ratio`. Returns whether either could be. A
  /// narrower kernel is scored again, and not taken if it would do more harm than the misfit.
  bool retreat(SettledOptions& chosen, double misfit_ratio) const;
  /// A sample may lack the close points that make the whole overshoot. Raises the smoothing, or
  /// else takes the roughest kernel, or else raises epsilon. Returns whether any could be.
  bool damp(SettledOptions& chosen) const;

 private:
  [[nodiscard]] bool bears(double epsilon, double misfit_ratio) const;
};

/// Whether there is any smoothing, or it is searched for.
bool is_noisy(const FitOptions& options);
/// The most points that a search takes whole.
Index most_searched_whole(const FitOptions& options);
/// The highest degree that a kernel of a search may need. A covariate may be a linear term itself.
int highest_degree_for(const Input& points, const std::vector<Index>& rows,
                       const FitOptions& options);

/// The options must have been checked, and have a precision. If they leave nothing to be chosen,
/// this only settles them.
Selection select(const Input& points, const Input& values, const std::vector<Index>& rows,
                 bool complex, const FitOptions& options, const Conditions& conditions);

}  // namespace rbfkit::internal
