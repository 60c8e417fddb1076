/// One search by rehearsal, at one scale.
///
/// The likelihood is the most efficient estimate if the data are like a draw of the process, and it
/// gives the most honest error bars. Errors of prediction need no such faith, but are noisier. So
/// the likelihood chooses among the settings whose predictions are within their own noise of the
/// best; and a difference within the noise of the likelihood goes to the rougher kernel.
#pragma once

#include "fit/selection/rehearsal.hpp"
#include "fit/selection/select.hpp"

namespace rbfkit::internal {

/// From the safest, which overshoots least and is the best conditioned. `points` is how many the
/// fit will have.
std::vector<Kernel> kernels_by_safety(int highest_degree, Index points);

class Round {
 public:
  /// `start` has the scale, if that is searched for.
  Round(const Input& points, const Input& values, const std::vector<Index>& rows, bool complex,
        const FitOptions& options, const Setting& start, std::vector<Kernel> kernels);

  [[nodiscard]] const Rehearsal& rehearsal() const { return rehearsal_; }
  [[nodiscard]] bool crosses_gaps() const { return prediction_.criterion() == Criterion::Gaps; }

  /// Under heavy noise, a neighbourhood is too small to show the field. This gives far fewer means
  /// of the measurements, if there are such that lose nothing.
  [[nodiscard]] std::optional<Rehearsal::Means> coarser_data();

  /// Returns whether any setting could be scored. The members below need one to have been. The
  /// likelihood has no say `by_errors`.
  bool choose(bool by_errors = false);
  /// Whether the chosen kernel is a smooth one, and only rounding keeps it from being bolder.
  [[nodiscard]] bool meets_rounding();
  /// The chosen setting at a better scale, if there is one.
  [[nodiscard]] std::optional<Setting> improve_scale();
  /// For a fit with those options, whose values this round had over `unit`. It ends the round.
  [[nodiscard]] Selection finish(const FitOptions& options, double unit);

 private:
  std::vector<Setting> tune_kernels(RehearsalJudge& judge);
  Setting confirm(const std::vector<Setting>& likeliest);
  void polish_smoothing(std::vector<Candidate>& candidates);

  FitOptions options_;
  Search search_;
  std::vector<Kernel> kernels_;
  Rehearsal rehearsal_;
  Tuner tuner_;
  RehearsalJudge likelihood_;
  RehearsalJudge prediction_;
  RehearsalJudge* decider_ = &likelihood_;
  Setting chosen_;
};

}  // namespace rbfkit::internal
