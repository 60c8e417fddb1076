/// Scores a setting by fitting it, and taking the leave-one-out errors of that fit.
///
/// Where the system is singular to working precision, those errors are rounding noise, and may well
/// look good. But then the fit misses its own data. So each setting is fitted and checked as the
/// user's would be, and one that draws a warning loses to any that does not.
#pragma once

#include "fit/selection/judge.hpp"
#include "fit/selection/sample.hpp"

namespace rbfkit::internal {

class FitJudge final : public Judge {
 public:
  FitJudge(const Sample& sample, bool complex, Norm norm);

  /// The score of a setting, over the range of the values. It joins the candidates if it is new.
  double relative_score(const Setting& setting);

 private:
  /// The logarithm of the score, plus a large amount for each warning.
  double evaluate(const Setting& setting, Candidate& candidate) override;
  [[nodiscard]] double burden(const Setting& setting) const;
  [[nodiscard]] double unit() const;
  [[nodiscard]] double score(const Numbers& errors) const;

  const Sample& sample_;
  const Conditions& conditions_;
  bool complex_;
  Norm norm_;
  Precision precision_;
  std::vector<int> shifts_;
  std::vector<double> units_;  ///< of the error of each equation; empty for a fit
  /// How many equations the problem may be ill-posed without, such as the boundary conditions of an
  /// ordinary differential equation. Their errors are large at any epsilon.
  Index indispensable_ = 0;
  std::vector<double> ranges_;  ///< of each column, after its shift; 0 if it is constant
};

}  // namespace rbfkit::internal
