/// Searching for the best setting of one kernel after another, where the score is smooth and has
/// one dip. It takes a third of the steps of `Tuner::tune`.
///
/// The best smoothing moves with epsilon and with the kernel by many decades. What hardly moves is
/// the distance over which the field varies as much as the noise does. So that is the parameter,
/// and each kernel starts from where the one before ended.
#pragma once

#include "fit/selection/tuner.hpp"

namespace rbfkit::internal {

class Climber {
 public:
  /// Both must outlive it. The tuner gives the ranges. Only exact scores are worth being `precise`
  /// for.
  Climber(Judge& judge, const Tuner& tuner, bool precise);

  /// From the last result, or the first time from a scan.
  void tune(const Kernel& kernel);
  /// From a setting that another judge found. Unless it is `thorough`, only the smoothing moves.
  void tune_from(const Setting& start, bool thorough);

  /// That distance, for a setting that has a smoothing.
  static double blur_of(const Setting& setting, const Tuner& tuner);

 private:
  class Course;

  Judge& judge_;
  const Tuner& tuner_;
  bool precise_;
  // Logarithms, from the last kernel that had them.
  std::optional<double> blur_;
  std::optional<double> epsilon_;
};

}  // namespace rbfkit::internal
