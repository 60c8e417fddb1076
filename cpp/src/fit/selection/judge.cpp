#include "fit/selection/judge.hpp"

namespace rbfkit::internal {

Numbers Setting::scale_option() const {
  if (shear.empty()) return scale;
  Numbers matrix(count(scale), count(scale), Storage::Double);
  auto next = shear.begin();
  for (Index k = 0; k < count(scale); ++k) {
    for (Index l = k; l < count(scale); ++l)
      write(matrix.output(), k, l, scale[k] * (l == k ? 1 : *next++));
  }
  return matrix;
}

SettledOptions Setting::apply(FitOptions options) const {
  options.kernel = kernel;
  if (epsilon) options.epsilon = *epsilon;
  if (smoothing) options.smoothing = *smoothing;
  if (!scale.empty()) options.scale = scale_option();
  return settle(options);
}

double Judge::least_cost(const Kernel& kernel) const {
  const auto found = best_.find(kernel.name());
  return found != best_.end() ? found->second.cost : kInfinity;
}

Index Judge::number_of(const Setting& setting) {
  // Rounded, since two routes to one setting differ in their last bits.
  std::vector<double> key = setting.scale;
  key.insert(key.end(), {setting.epsilon.value_or(1), setting.smoothing.value_or(1)});
  for (double& entry : key) entry = std::round(1e9 * std::log(entry));
  for (const double entry : setting.shear) key.push_back(static_cast<float>(entry));
  const auto [known, fresh] = numbers_.try_emplace({setting.kernel.name(), key}, count(costs_));
  if (!fresh) return known->second;

  Candidate candidate{
      setting.kernel.name(),
      setting.epsilon.value_or(given_.epsilon.value_or(1.0).as()),
      setting.smoothing.value_or(given_.smoothing.size() == 1 ? given_.smoothing(0).as() : kNaN),
      {},
      kInfinity,
      false};
  const Numbers scale = setting.scale.empty() ? Numbers() : setting.scale_option();
  for (Index e = 0; e < scale.size(); ++e)
    candidate.scale.push_back(scale(e / scale.cols(), e % scale.cols()).as());
  double& found = costs_.emplace_back(kWorst);
  try {
    found = evaluate(setting, candidate);
  } catch (const SolveError&) {
    found = kWorst;
  }
  candidates_.push_back(candidate);
  Best& best = best_.try_emplace(setting.kernel.name(), Best{setting, found}).first->second;
  if (found < best.cost - slack_) best = {setting, found};
  // The number of settings to come is not known, so this only creeps toward the end.
  stage_.reached(1 - 1 / (1 + static_cast<double>(candidates_.size()) / 15));
  return known->second;
}

}  // namespace rbfkit::internal
