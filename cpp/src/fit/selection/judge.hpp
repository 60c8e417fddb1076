/// Scores settings, and keeps the record.
#pragma once

#include <map>

#include "core/progress.hpp"
#include "model/data.hpp"

namespace rbfkit::internal {

struct Setting {
  Kernel kernel;
  std::optional<double> epsilon = {};  ///< these are the user's unless given
  std::optional<double> smoothing = {};
  std::vector<double> scale = {};
  /// Row by row, what each axis takes of the later ones before its factor. Empty without rotation.
  std::vector<double> shear = {};

  /// Factors, or with a shear a matrix. There must be a scale.
  [[nodiscard]] Numbers scale_option() const;
  /// The options of a fit with this setting.
  [[nodiscard]] SettledOptions apply(FitOptions options) const;
};

class Judge {
 public:
  /// The options must outlive it. A setting must gain `slack` to become the best.
  explicit Judge(const FitOptions& given, double slack = 0) : given_(given), slack_(slack) {}
  Judge(const Judge&) = delete;
  Judge& operator=(const Judge&) = delete;
  virtual ~Judge() = default;

  /// Less is better, and a gain below a thousandth is worth no effort.
  double cost(const Setting& setting) { return costs_[number_of(setting)]; }

  struct Best {
    Setting setting;
    double cost;
  };
  /// With that kernel, which must have been tried. Of those that tie, the first.
  [[nodiscard]] const Best& best(const Kernel& kernel) const { return best_.at(kernel.name()); }
  [[nodiscard]] const std::vector<Candidate>& candidates() const { return candidates_; }

  /// For a setting that cannot be scored.
  static constexpr double kWorst = 1e4;

 protected:
  /// Its place among the candidates. A new one is evaluated first.
  Index number_of(const Setting& setting);
  /// Infinite if the kernel has not been tried.
  [[nodiscard]] double least_cost(const Kernel& kernel) const;

 private:
  /// Returns the cost, and fills in the score and the soundness. May throw SolveError.
  virtual double evaluate(const Setting& setting, Candidate& candidate) = 0;

  const FitOptions& given_;
  double slack_;
  std::map<std::pair<std::string, std::vector<double>>, Index> numbers_;
  std::vector<double> costs_;
  std::map<std::string, Best> best_;
  std::vector<Candidate> candidates_;
  Stage stage_{"searching", true};
};

}  // namespace rbfkit::internal
