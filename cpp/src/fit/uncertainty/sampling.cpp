/// `detail::Model::sample`: the model, plus sigma times a draw of its error.
#include <rbfkit/runtime.hpp>

#include "core/progress.hpp"
#include "core/rows.hpp"
#include "core/spread.hpp"
#include "fit/uncertainty/amplitude.hpp"
#include "fit/uncertainty/source.hpp"
#include "kriging/sequence.hpp"

namespace rbfkit::detail {

using namespace internal;

namespace {

/// Up to this many queries, their covariance matrix is factorised in about a second.
constexpr Index kMostJointQueries = 5000;

/// Gives the errors of so many draws, with a row for each query.
using ErrorDraws = std::function<Array<double>(Index, kriging::Normals&)>;

ErrorDraws from_covariance(const Array<double>& covariance) {
  return [root = std::make_shared<Array<double>>(kriging::square_root_of(covariance))](
             Index draws, kriging::Normals& normals) {
    return product<double>(*root, normals(root->rows, draws));
  };
}

/// A draw of the process, less the fit to noisy measurements of that draw, is a draw of the error.
ErrorDraws by_fitting(const ModelState& state, const Fitter& fitter, const Input& x) {
  const auto approximation = state.approximation();
  const kriging::Measurements& sites = approximation->posterior.measurements();
  const Array<double> all(sites.size() + x.rows, x.cols);
  all.row_range(0, sites.size()).assign(sites.points);
  all.rows_from(sites.size()).assign(approximation->map(Array<double>::from(x)));
  const auto simulation =
      std::make_shared<kriging::Simulation>(approximation->posterior.process(), all);
  return [&, x, simulation](Index draws, kriging::Normals& normals) {
    const Repeats& repeats = fitter.repeats();
    Array<double> errors(x.rows, draws);
    Numbers measured(state.data.points.rows(), draws, Storage::Double);
    for (Index j = 0; j < draws; ++j) {
      const Array<double> field = simulation->draw(normals);
      errors.column(j).assign(field.rows_from(sites.size()));
      for (Index s = 0; s < sites.size(); ++s) {
        const double value = field(s) + std::sqrt(sites.smoothing[s]) * normals();
        for (Index m = repeats.starts[s]; m < repeats.starts[s + 1]; ++m)
          write(measured.output(), repeats.members[m], j, value);
      }
    }
    Numbers fitted(x.rows, draws, Storage::Double);
    try {
      static_cast<void>(
          fitter.fit(measured.input(), false).evaluator->evaluate(x, {}, fitted.output()));
    } catch (const SolveError&) {
      throw SolveError(
          "The solver cannot fit a draw of the field: the kernel is too smooth to be simulated "
          "point "
          "by point. Pass exact=True, at fewer points if need be, or use a rougher kernel.");
    }
    errors.add(View<double>(Array<double>::from(fitted.input())), -1);
    return errors;
  };
}

/// Simulating a very smooth kernel adds a roughness that may outweigh the true error. One draw can
/// show only a gross excess. At the data, a variance up to `floor` is the solver's tolerance.
void check_spread(ErrorSource& source, const Input& x, const View<double>& errors, double floor,
                  Warnings& warnings) {
  constexpr double kGross = 4;
  std::vector<Index> rows(std::min<Index>(x.rows, 200));
  for (Index r = 0; r < count(rows); ++r) rows[r] = spread_row(r, x.rows);
  Numbers power(count(rows), 1, Storage::Double);
  source.plain_power(rows_of(x, rows).input(), power.output());
  double drawn = 0;
  double expected = 0;
  for (Index r = 0; r < count(rows); ++r) {
    for (Index j = 0; j < errors.cols; ++j) drawn += std::pow(errors(rows[r], j), 2);
    expected += static_cast<double>(errors.cols) * (std::pow(power(r).as(), 2) + floor);
  }
  if (!(drawn > kGross * kGross * expected)) return;
  warnings.push_back(
      {Warning::Kind::Accuracy,
       text(
           "The draws spread ", std::sqrt(drawn / expected),
           " times as widely as they should: the ",
           "kernel is too smooth to be simulated point by point. Pass exact=True, at fewer points ",
           "if need be, or use a rougher kernel.")});
}

}  // namespace

Warnings Model::sample(const Input& x, const Output& out, std::uint64_t seed,
                       const QueryOptions& query) const {
  const Index columns = data().columns();
  const Input drift = query.drift.input();
  Numbers means(x.rows, columns, out.storage);
  Warnings warnings = evaluate(x, {}, means.output(), drift);
  const Sigma sigma(*state_);
  std::vector<Index> finite = first_indices(x.rows);
  std::erase_if(finite,
                [&](Index i) { return exponent_at(means.input(), i, 0) >= kInfiniteExponent; });
  for (Index n = 0; count(finite) < x.rows && n < out.rows; ++n) {
    for (Index e = 0; e < out.cols; ++e) write(out, n, e, kNaN);
  }
  if (finite.empty() || out.rows == 0) return warnings;

  const Numbers u = rows_of(state_->embedded(x).input(), finite);
  ErrorSource source(*state_, query.exact, "These are draws");
  const bool joint = !approximates(data(), query.exact) &&
                     (u.rows() <= kMostJointQueries || query.exact || data().conditions.operators);
  const ErrorDraws draw = joint ? from_covariance(source.plain_fitter().covariance(u.input()))
                                : by_fitting(*state_, source.plain_fitter(), u.input());
  Array<double> novelty(u.rows(), drift.cols);
  if (source.drift() != nullptr)
    novelty.add(
        View<TripleWord>(source.drift()->novelty(u.input(), rows_of(drift, finite).input())));

  kriging::Normals normals(seed);
  kriging::Normals of_drift(~seed);
  const Index total = out.rows * columns;
  const Index most = std::clamp<Index>(Index{4'000'000} / (u.rows() + sites()), 1, 256);
  Stage stage("drawing", true);
  for (Index first = 0; first < total; first += most) {
    stage.reached(first, total);
    const Array<double> errors = draw(std::min(most, total - first), normals);
    if (first == 0 && !joint) {
      const double diagonal =
          Box<double>(state_->approximation()->posterior.measurements().points).diagonal();
      const double size = kernel_size(options().kernel, options().epsilon.as() * diagonal);
      check_spread(source, u.input(), errors, 1e-11 * size, warnings);
    }
    multiply_add<double>(errors, novelty, of_drift(novelty.cols, errors.cols));
    for (Index e = 0; e < errors.cols; ++e) {
      const Index j = (first + e) % columns;
      for (Index r = 0; r < errors.rows; ++r) {
        const auto mean = read<TripleWord>(means.input(), finite[r], j, sigma.shifts[j]);
        write(out, (first + e) / columns, finite[r] * columns + j,
              mean + report().widening * leading(sigma.sizes[j]) * errors(r, e), -sigma.shifts[j]);
      }
    }
  }
  for (const Warnings& more : {sigma.doubts(), source.warnings()})
    warnings.insert(warnings.end(), more.begin(), more.end());
  return warnings;
}

}  // namespace rbfkit::detail
