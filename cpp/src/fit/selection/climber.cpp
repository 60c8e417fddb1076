#include "fit/selection/climber.hpp"

#include "kriging/process.hpp"

namespace rbfkit::internal {

/// The settings of one kernel, by the logarithms of epsilon and of that distance, the blur.
class Climber::Course {
 public:
  Course(Judge& judge, const Tuner& tuner, Setting setting, bool precise)
      : judge_(judge),
        tuner_(tuner),
        precise_(precise),
        setting_(std::move(setting)),
        variogram_(setting_.kernel),
        epsilons_(tuner.epsilon_range(setting_.kernel)) {
    // A kernel that is flat across all the points is as good as a polyharmonic one.
    if (!tuner.bounds_epsilon())
      epsilons_.low = std::min(std::log(0.3 / tuner.diameter()), epsilons_.high);
    if (setting_.epsilon)
      epsilon = std::clamp(std::log(*setting_.epsilon), epsilons_.low, epsilons_.high);
    const double power = variogram_.power();
    stride_ = std::log(3.0) / std::pow(power, 0.6);
    // In whole steps of the scan from the top, which does not depend on the order of the rows.
    const double high = std::log(30 * tuner.diameter());
    const double low = std::log(tuner.spacing()) - std::log(1e5) / power;
    blurs_ = {high - kScanStrides * stride_ * std::ceil((high - low) / (kScanStrides * stride_)),
              high};
  }

  [[nodiscard]] bool has_epsilon() const { return setting_.epsilon.has_value(); }
  [[nodiscard]] bool has_blur() const { return setting_.smoothing.has_value(); }

  void scan_blur() {
    if (has_blur())
      blur = scan(along(blur), blur_range(), kScanStrides * stride_, std::log(tuner_.spacing())).at;
  }
  void scan_epsilon() {
    if (has_epsilon())
      epsilon = scan(along(epsilon), epsilons_, std::log(4.0),
                     tuner_.bounds_epsilon() ? epsilons_.low : epsilons_.high)
                    .at;
  }

  /// Errors of prediction are level, and then dip, as the smoothing grows from 0.
  void raise_blur() {
    constexpr double kClearGain = 2e-3;
    constexpr double kClearLoss = 0.02;
    Minimum best{blur, cost()};
    while (has_blur() && blur < blurs_.high && cost() < best.cost + kClearLoss) {
      blur += 1.5 * stride_;
      if (cost() < best.cost - kClearGain) best = {blur, cost()};
    }
    blur = best.at;
  }

  void step_blur(double share) {
    if (has_blur()) blur = walk(along(blur), blur_range(), blur, share * stride_).at;
  }

  /// For the smoothest kernels the valley is narrow and slants, so the blur has to follow.
  void step_epsilon(double share) {
    constexpr double kStride = 0.6;
    constexpr double kSmoothest = 6;
    const bool follows = has_blur() && variogram_.power() > kSmoothest;
    std::map<double, double> blurs;
    const Cost at = [&](double x) {
      epsilon = x;
      if (const auto known = blurs.find(x); known != blurs.end()) {
        blur = known->second;
      } else if (follows) {
        step_blur(1);
      }
      blurs[x] = blur;
      return cost();
    };
    at(walk(at, epsilons_, epsilon, share * kStride).at);
  }

  /// Along each parameter in turn, until a round gains nothing.
  void descend() {
    constexpr int kMostRounds = 6;
    constexpr double kSettled = 5e-3;
    for (int round = 0; round < kMostRounds; ++round) {
      const double share = round == 0 ? 1 : 0.4;
      const double before = cost();
      // Rounding spoils a kernel that is too flat, or too little smoothed.
      if (before >= Judge::kWorst && has_blur()) scan_blur();
      if (cost() >= Judge::kWorst) scan_epsilon();
      step_blur(share);
      if (has_epsilon()) step_epsilon(share);
      if (before - cost() < kSettled || (round > 0 && !(has_blur() && has_epsilon()))) break;
    }
    if (tuner_.bounds_smoothing()) {
      const Minimum here{blur, cost()};
      blur = polish(along(blur), blur_range(), here, stride_).at;
    }
    if (has_blur()) settle(blur, blur_range(), 0.1 * stride_);
    if (!has_blur() || !tuner_.may_interpolate() || blur > std::log(0.2 * tuner_.spacing())) return;
    Setting exact = judge_.best(setting_.kernel).setting;
    exact.smoothing = 0;
    judge_.cost(exact);
  }

  double blur = 0;
  double epsilon = 0;

 private:
  static constexpr double kScanStrides = 3;

  [[nodiscard]] double shape() const {
    return has_epsilon() ? std::exp(epsilon) : tuner_.given_epsilon();
  }

  /// Within any bounds of the smoothing, beyond which the score would be level.
  [[nodiscard]] Interval blur_range() const {
    if (!tuner_.bounds_smoothing()) return blurs_;
    const Interval range = tuner_.smoothing_range(setting_);
    const auto blur_at = [&](double x) {
      return std::log(variogram_.reach(std::exp(x) * tuner_.typical_variance()) / shape());
    };
    return {blur_at(range.low), blur_at(range.high)};
  }

  double cost() {
    if (has_epsilon()) setting_.epsilon = std::exp(epsilon);
    if (has_blur()) {
      const Interval range = tuner_.smoothing_range(setting_);
      const double smoothing = variogram_(shape() * std::exp(blur)) / tuner_.typical_variance();
      setting_.smoothing = std::clamp(smoothing, std::exp(range.low), std::exp(range.high));
    }
    return judge_.cost(setting_);
  }

  /// To the vertex of a parabola, so that the result does not depend on the way there.
  void settle(double& parameter, Interval range, double step) {
    if (!precise_) return;
    const Cost at = along(parameter);
    for (const double reach : {step, step / 5}) {
      const double middle = parameter;
      const double here = at(middle);
      const double below = at(middle - reach) - here;
      const double above = at(middle + reach) - here;
      const double move = below + above > 0 ? (below - above) / (2 * (below + above)) : 0;
      const double vertex =
          std::clamp(middle + reach * std::clamp(move, -5.0, 5.0), range.low, range.high);
      parameter = at(vertex) <= here ? vertex : middle;
    }
  }

  Cost along(double& parameter) {
    return [this, &parameter](double x) {
      parameter = x;
      return cost();
    };
  }

  Judge& judge_;
  const Tuner& tuner_;
  bool precise_;
  Setting setting_;
  kriging::Variogram variogram_;
  Interval epsilons_;
  Interval blurs_{};
  double stride_;
};

Climber::Climber(Judge& judge, const Tuner& tuner, bool precise)
    : judge_(judge), tuner_(tuner), precise_(precise) {}

double Climber::blur_of(const Setting& setting, const Tuner& tuner) {
  return kriging::Variogram(setting.kernel)
             .reach(setting.smoothing.value_or(0) * tuner.typical_variance()) /
         setting.epsilon.value_or(tuner.given_epsilon());
}

void Climber::tune(const Kernel& kernel) {
  Setting setting = tuner_.plainest(kernel);
  if (setting.epsilon) setting.epsilon = epsilon_ ? std::exp(*epsilon_) : 6 / tuner_.diameter();
  Course course(judge_, tuner_, setting, precise_);
  // Where the last kernel needed no smoothing, this one may still.
  if (blur_) course.blur = std::max(*blur_, std::log(0.3 * tuner_.spacing()));
  if (!blur_) course.scan_blur();
  if (tuner_.bounds_epsilon() || (!epsilon_ && !course.has_blur())) course.scan_epsilon();
  course.descend();
  if (course.has_blur()) blur_ = course.blur;
  if (course.has_epsilon()) epsilon_ = std::max(course.epsilon, std::log(2 / tuner_.diameter()));
}

void Climber::tune_from(const Setting& start, bool thorough) {
  judge_.cost(start);
  Course course(judge_, tuner_, start, precise_);
  if (start.smoothing) course.blur = std::log(blur_of(start, tuner_));
  // Below this, a score hardly changes.
  course.blur = std::max(course.blur, std::log((thorough ? 0.3 : 0.03) * tuner_.spacing()));
  if (thorough) course.raise_blur();
  thorough ? course.descend() : course.step_blur(0.5);
}

}  // namespace rbfkit::internal
