/// The members of `detail::Model` that say how far to trust it.
#include <numbers>

#include "core/text.hpp"
#include "fit/diagnostics.hpp"
#include "fit/uncertainty/amplitude.hpp"
#include "fit/uncertainty/source.hpp"
#include "problem/options.hpp"

namespace rbfkit::detail {

using namespace internal;

namespace {

/// Nobody who asked for an approximation needs telling.
Warnings with_notice(const ErrorSource& source, const ModelData& data, std::optional<bool> exact,
                     const char* results) {
  Warnings warnings = source.warnings();
  if (source.is_exact() || exact || !warnings.empty()) return warnings;
  return {{Warning::Kind::Accuracy,
           text(results, " approximate, to within about a tenth, as the ", data.report.solver,
                " solver has no factorisation of all the rows. Pass exact=False to accept that, or "
                "exact=True to ",
                "factorise the whole matrix.")}};
}

void check_new_sigma(const ModelState& state, const QueryOptions& query, Index queries,
                     Warnings& warnings) {
  const Numbers& sigma = query.sigma;
  if (sigma.size() > 0) {
    if (!query.noise || sigma.cols() != 1 || (sigma.rows() != 1 && sigma.rows() != queries)) {
      throw InputError(
          "sigma is that of new measurements. Give one number or one for each query, and ask for "
          "the noise.");
    }
    for (Index i = 0; i < sigma.rows(); ++i) check_sigma_in_row(sigma, i);
    return;
  }
  const Numbers& fitted = state.data.options.sigma;
  if (!query.noise || fitted.size() == 0) return;
  const auto own = [&](Index row) { return read<double>(fitted.input(), row, 0); };
  const auto [least, most] = std::ranges::minmax(state.rows(), {}, own);
  if (own(least) <= 1.25 && own(most) >= 0.8) return;
  warnings.push_back(
      {Warning::Kind::Accuracy,
       text("This is the noise of a measurement whose sigma is 1, but those of the data run from ",
            own(least), " to ", own(most), ". Pass sigma= for the new measurements.")});
}

}  // namespace

bool Model::approximate() const {
  return approximates(data(), {}) && sites() > kriging::Summary::kMostWhole;
}

std::pair<Numbers, Warnings> Model::loo_errors(std::optional<bool> exact) const {
  ErrorSource source(*state_, exact, "These are the leave-one-out errors");
  Numbers errors = source.loo_errors();
  return {std::move(errors), with_notice(source, data(), exact, "The leave-one-out errors are")};
}

Warnings Model::diagnose(Diagnostic what, const Input& x, const Output& out,
                         const QueryOptions& query) const {
  constexpr const char* kSubjects[] = {"This is the Lagrange basis", "This is the power function",
                                       "This is the Lebesgue function"};
  const bool power = what == Diagnostic::Power;
  if (power) check_power(data(), true);
  const Numbers u = state_->embedded(x);
  ErrorSource source(*state_, query.exact, kSubjects[static_cast<int>(what)], power);
  source.diagnose(what, u.input(), query.drift.input(), out);
  return with_notice(source, data(), query.exact, "The power function is");
}

void Model::power(const Input& x, const Input& basis, const Output& out) const {
  check_power(data(), false);
  power_of_basis(data(), state_->embedded(x).input(), basis, out);
}

Warnings Model::deviations(const Input& x, const Output& out, const QueryOptions& query) const {
  const Numbers u = state_->embedded(x);
  check_query_drift(data(), x.rows, query.drift.input());
  const Sigma sigma(*state_);
  Warnings warnings = sigma.doubts();
  check_new_sigma(*state_, query, x.rows, warnings);
  ErrorSource source(*state_, query.exact, "This is the standard deviation");
  Numbers power(x.rows, 1, out.storage);
  source.diagnose(Diagnostic::Power, u.input(), query.drift.input(), power.output());

  const TripleWord smoothing = query.noise ? usual_smoothing(*state_) : 0.0;
  const auto finish = [&]<class T>(T) {
    for (Index i = 0; i < x.rows; ++i) {
      T size = read<T>(power.input(), i, 0);
      const bool finite = std::isfinite(leading(size));
      if (finite) size = size * report().widening;
      if (leading(smoothing) > 0 && finite) {
        const T own = query.sigma.size() == 0
                          ? T(1.0)
                          : read<T>(query.sigma.input(), query.sigma.rows() == 1 ? 0 : i, 0);
        size = square_root(size * size + narrow<T>(smoothing) * own * own);
      }
      for (Index j = 0; j < out.cols; ++j)
        write(out, i, j, finite ? size * narrow<T>(sigma.sizes[j]) : size, -sigma.shifts[j]);
    }
  };
  out.storage == Storage::Double ? finish(0.0) : finish(TripleWord(0.0));
  for (Warning& warning : source.warnings()) warnings.push_back(std::move(warning));
  return warnings;
}

std::pair<Numbers, Warnings> Model::noise() const {
  const Sigma sigma(*state_);
  const TripleWord smoothing = usual_smoothing(*state_);
  Numbers result(1, data().columns(), storage_of(options().precision));
  for (Index j = 0; leading(smoothing) > 0 && j < result.cols(); ++j)
    write(result.output(), 0, j, sigma.sizes[j] * square_root(smoothing), -sigma.shifts[j]);
  return {std::move(result), leading(smoothing) > 0 ? sigma.doubts() : Warnings{}};
}

std::pair<double, Warnings> Model::log_likelihood() const {
  const Sigma sigma(*state_);
  ErrorSource source(*state_, {}, "This is the likelihood");
  const double log_determinant = source.log_determinant() + log_determinant_of_repeats(*state_);
  if (std::isnan(log_determinant)) {
    throw SolveError(
        "The matrix is not positive definite to working precision, so the values have no "
        "likelihood. Add smoothing, or use more digits.");
  }
  double sum = 0;
  for (Index j = 0; j < count(sigma.sizes); ++j) {
    const double log_sigma =
        std::log(leading(sigma.sizes[j])) - sigma.shifts[j] * std::numbers::ln2;
    sum -= log_determinant / 2 + static_cast<double>(sigma.freedom) *
                                     (log_sigma + (1 + std::log(2 * std::numbers::pi)) / 2);
  }
  Warnings warnings = sigma.doubts();
  for (Warning& warning : source.warnings()) warnings.push_back(std::move(warning));
  return {sum, std::move(warnings)};
}

}  // namespace rbfkit::detail
