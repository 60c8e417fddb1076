/// Scores a setting without fitting it, by how well its process predicts some of the measurements
/// from others.
///
/// A few hundred measurements are conditioned on exactly. Of more, a sample of targets from all
/// over the data is predicted from their own neighbourhoods among all of it, so the cost of a score
/// does not grow with the points. With each target given only coarser points, that is Vecchia's
/// likelihood [Guinness 2018].
#pragma once

#include <deque>

#include "fit/selection/judge.hpp"
#include "fit/selection/losses.hpp"
#include "kriging/predictor.hpp"
#include "problem/observations.hpp"

namespace rbfkit::internal {

class Rehearsal {
 public:
  /// Any scale that is searched for must be where that search stands. `degree` is the highest that
  /// will be tried. Up to `most_exact` points are conditioned on exactly.
  Rehearsal(const Input& points, const Input& values, const std::vector<Index>& rows, bool complex,
            const FitOptions& options, int degree, Index most_exact);

  [[nodiscard]] bool has_variation() const { return measurements_.values.cols > 0; }
  /// Whether there are enough points to score anything by.
  [[nodiscard]] bool is_possible() const;
  [[nodiscard]] Index size() const { return measurements_.size(); }
  [[nodiscard]] const Sites<double>& sites() const { return observations_.sites; }
  [[nodiscard]] bool is_exact() const { return exact_; }
  /// Of a score, in the units of the values.
  [[nodiscard]] double unit() const { return unit_; }
  /// Whether the points determine a tail of that degree well.
  [[nodiscard]] bool determines(int degree);
  /// Whether a map would reach across gaps that are much wider than the spacing.
  [[nodiscard]] bool has_gaps();

  Losses score(Criterion criterion, const Setting& setting);
  /// The factor by which the errors across gaps outgrow their 95% intervals.
  [[nodiscard]] double excess_across_gaps(const Setting& setting);
  /// From now on the likelihood has many more targets, and weighs the levels as all the data do.
  void deepen();

  /// Means of the measurements, as the arguments of a fit.
  struct Means {
    Numbers points;
    Numbers values;
    Numbers sigma;
    Numbers drift;
  };
  /// Over clusters whose detail the noise hides, with that setting.
  [[nodiscard]] Means means(const Setting& setting) const;

 private:
  struct Terms {
    Tail<double> tail;  ///< the covariates follow its values
    bool determined;
  };
  void take_values(const Input& values, bool complex);
  const Terms& terms(int degree);
  const std::vector<double>& radii();
  const kriging::Neighborhoods& neighborhoods(Criterion criterion);
  const std::vector<Index>& exact_order();
  /// It has no rows if the neighbourhoods are too small.
  kriging::Predictions predict(Criterion criterion, const Setting& setting);
  kriging::Predictions predict_exactly(Criterion criterion, const kriging::Trial& trial);
  [[nodiscard]] Array<double> metric_of(const Setting& setting) const;

  FitOptions options_;
  Search search_;
  Observations<double> observations_;
  kriging::Measurements measurements_;  ///< each column of values is over its range
  double unit_ = 0;                     ///< the widest range
  Scatter scatter_;
  bool repeats_differ_ = false;
  Array<double> covariates_;
  int degree_;
  bool exact_;
  bool deep_ = false;
  kriging::Neighbors neighbors_;
  // These are made when they are first needed.
  std::map<int, Terms> terms_;
  std::vector<double> radii_;
  std::map<Criterion, kriging::Neighborhoods> neighborhoods_;
  std::vector<Index> exact_order_;
};

class RehearsalJudge final : public Judge {
 public:
  RehearsalJudge(Rehearsal& rehearsal, const FitOptions& given, Criterion criterion);

  [[nodiscard]] Criterion criterion() const { return criterion_; }
  const Losses& losses(const Setting& setting) { return losses_[number_of(setting)]; }

 private:
  double evaluate(const Setting& setting, Candidate& candidate) override;

  Rehearsal& rehearsal_;
  Criterion criterion_;
  std::deque<Losses> losses_;  ///< of each candidate
};

}  // namespace rbfkit::internal
