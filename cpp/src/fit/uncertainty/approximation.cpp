#include "fit/uncertainty/approximation.hpp"

#include "kriging/sequence.hpp"

namespace rbfkit::internal {
namespace {

Array<double> kept_values(const ModelData& data, Index sites, const std::vector<int>& shifts) {
  if (sites != (data.chosen.empty() ? data.centers.rows() : data.distinct_rows()))
    throw InputError("The model's weights do not agree with its points in double precision.");
  Array<double> values(sites, std::holds_alternative<Patches>(data.kind) ? data.columns() : 0);
  if (values.cols > 0) values.read_columns(data.weights().input(), shifts);
  return values;
}

}  // namespace

Tail<double> tail_of_sites(const Sites<double>& sites, int degree, Warnings* warnings) {
  Warnings unused;
  return choose_tail<double>(sites.of_data(), sites.noise, degree,
                             warnings != nullptr ? *warnings : unused, sites.axis_groups);
}

Approximation::Approximation(const ModelData& data, const std::vector<Index>& rows)
    : Approximation(
          data, Observations<double>(data.points.input(), rows, data.options, data.conditions)) {}

Approximation::Approximation(const ModelData& data, const Observations<double>& observations)
    : map(observations.sites.origin, observations.sites.transform),
      shifts(column_shifts({data.weights().input()})),
      posterior({data.options.kernel, data.options.epsilon.as(),
                 tail_of_sites(observations.sites, data.options.degree)},
                {Array<double>::copy_of(observations.sites.points), observations.smoothing,
                 kept_values(data, observations.size(), shifts)}) {}

Numbers Approximation::norms() const {
  if (const std::lock_guard lock(mutex_); norms_.size() > 0) return norms_;
  const std::vector<double> squares =
      kriging::whitened_squares(posterior.process(), posterior.measurements());
  Numbers found(1, count(squares), Storage::Quad);
  for (Index j = 0; j < found.cols(); ++j)
    write(found.output(), 0, j, std::sqrt(squares[j]), -shifts[j]);
  const std::lock_guard lock(mutex_);
  return norms_ = found;
}

}  // namespace rbfkit::internal
