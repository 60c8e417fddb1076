#include "fit/uncertainty/amplitude.hpp"

#include "core/text.hpp"
#include "evaluation/smoothing.hpp"
#include "fit/diagnostics.hpp"
#include "linalg/householder.hpp"
#include "problem/conditions.hpp"

namespace rbfkit::internal {
namespace {

/// With fewer degrees of freedom, a 95% interval of the normal distribution covers under 90%.
constexpr Index kFewestForSigma = 6;

/// A file may have no norms, but its values are the fit plus smoothing times w.
Numbers norms_from_weights(const ModelState& state) {
  const ModelData& data = state.data;
  if (data.conditions.operators) {
    throw InputError(
        "The model's file does not record the size of its values. Call refit with them first.");
  }
  const kriging::Measurements& sites = state.approximation()->posterior.measurements();
  Numbers fitted(data.centers.rows(), data.columns(), data.weights().input().storage);
  static_cast<void>(state.evaluator->evaluate(state.centers().input(), {}, fitted.output()));
  const auto weights = Array<TripleWord>::from(data.weights().input());
  const auto values = Array<TripleWord>::from(fitted.input());
  Numbers norms(1, values.cols, Storage::Quad);
  for (Index j = 0; j < values.cols; ++j) {
    const TripleWord level = data.options.degree >= 0 ? values(0, j) : 0.0;
    TripleWord sum = 0.0;
    for (Index i = 0; i < values.rows; ++i) {
      const double smoothing = sites.smoothing[data.chosen.empty() ? i : data.chosen[i]];
      sum = sum + weights(i, j) * (values(i, j) - level + weights(i, j) * smoothing);
    }
    write(norms.output(), 0, j, leading(sum) > 0 ? square_root(sum) : TripleWord(0.0));
  }
  return norms;
}

Numbers norms_of(const ModelState& state) {
  const ModelData& data = state.data;
  if (data.amplitude.norms.size() > 0) return data.amplitude.norms;
  return std::holds_alternative<Patches>(data.kind) ? state.approximation()->norms()
                                                    : norms_from_weights(state);
}

}  // namespace

Sigma::Sigma(const ModelState& state) {
  const ModelData& data = state.data;
  check_power(data, true);
  const Index terms =
      data.options.drift.cols() + (std::holds_alternative<Patches>(data.kind)
                                       ? state.approximation()->posterior.process().tail.values.cols
                                       : data.tail.exponents.rows());
  freedom = data.distinct_rows() + data.amplitude.replicates - terms;
  if (freedom <= 0) {
    throw InputError(text("The tail's ", plural(terms, "term"), terms == 1 ? " takes" : " take",
                          " up all the points, and too few are left to estimate the size of the ",
                          "errors from. Add points, or use a kernel that allows a lower degree."));
  }
  const Numbers norms = norms_of(state);
  const Numbers& scatter = data.amplitude.scatter;
  shifts = scatter.size() > 0 ? column_shifts({norms.input(), scatter.input()})
                              : column_shifts({norms.input()});
  for (Index j = 0; j < norms.cols(); ++j) {
    const auto norm = read<TripleWord>(norms.input(), 0, j, shifts[j]);
    const double within = scatter.size() > 0 ? read<double>(scatter.input(), 0, j, shifts[j]) : 0;
    const TripleWord square =
        (norm * norm + within * within) / TripleWord(static_cast<double>(freedom));
    sizes.push_back(leading(square) > 0 ? square_root(square) : square);
  }
}

Warnings Sigma::doubts() const {
  if (freedom >= kFewestForSigma) return {};
  return {
      {Warning::Kind::Accuracy,
       text("The size of the errors is estimated from only ", plural(freedom, "point"),
            " beyond those that the tail takes up, and may be several times off. Add points.")}};
}

TripleWord usual_smoothing(const ModelState& state) {
  const Numbers& smoothing = state.data.options.smoothing;
  if (smoothing.size() == 1) return smoothing_in_row<TripleWord>(smoothing, 0);
  std::vector<Index> rows = state.rows();
  const Conditions& conditions = state.data.conditions;
  if (conditions.constraints.of_fit && rows[0] < conditions.sizes[0])
    std::erase_if(rows, [&](Index row) { return row >= conditions.sizes[0]; });
  std::ranges::nth_element(rows, rows.begin() + count(rows) / 2, {},
                           [&](Index row) { return smoothing_in_row<double>(smoothing, row); });
  return smoothing_in_row<TripleWord>(smoothing, rows[rows.size() / 2]);
}

/// The contrasts within a point of n repeats have the determinant prod(s_i) / (n s), for the merged
/// smoothing s. The tail's Gram matrix counts that point n times. Copies add no contrast.
double log_determinant_of_repeats(const ModelState& state) {
  const ModelData& data = state.data;
  if (data.amplitude.replicates == 0) return 0;
  const Observations<double> observations(data.points.input(), state.rows(), data.options, {});
  const Repeats& repeats = observations.sites.repeats;
  const Numbers smoothing = smoothing_of_rows(data.options, data.conditions);
  const Array<double> terms = tail_of_sites(observations.sites, data.options.degree).values;
  double sum = TallQr<double>(terms).log_gram();
  double within = 0;
  double contrasts = 0;
  for (Index s = 0; s < repeats.sites(); ++s) {
    const auto size = static_cast<double>(repeats.starts[s + 1] - repeats.starts[s]);
    if (size == 1 || observations.smoothing[s] == 0) continue;
    for (Index m = repeats.starts[s]; m < repeats.starts[s + 1]; ++m)
      within += std::log(smoothing_in_row<double>(smoothing, repeats.members[m]));
    within -= std::log(size * observations.smoothing[s]);
    contrasts += size - 1;
    sum += std::log(size);
    terms.row_range(s, 1).scale(std::sqrt(size));
  }
  return sum - TallQr<double>(terms).log_gram() +
         within * static_cast<double>(data.amplitude.replicates) / contrasts;
}

}  // namespace rbfkit::internal
