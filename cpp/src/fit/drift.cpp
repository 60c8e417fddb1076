#include "fit/drift.hpp"

#include "core/precision.hpp"
#include "core/rows.hpp"
#include "core/text.hpp"
#include "evaluation/smoothing.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/triangular.hpp"
#include "polynomials/tail.hpp"

namespace rbfkit::internal {
namespace {

using Wide = TripleWord;

/// A covariate must differ from the span of the rest by this part of its own variation.
constexpr double kLeastNovelty = 1e-7;

/// With 0 in the rows that are not used, which may hold NaN.
Numbers on_rows(const View<Wide>& used, const std::vector<Index>& rows, Index all,
                Storage storage) {
  Numbers numbers(all, used.cols, storage);
  used.for_each_entry([&](Index i, Index j) { write(numbers.output(), rows[i], j, used(i, j)); });
  return numbers;
}

}  // namespace

std::optional<Index> redundant_covariate(const Input& points, const std::vector<Index>& rows,
                                         const SettledOptions& options, double& log_gram) {
  const auto sites = Array<double>::from(rows_of(points, rows).input());
  const Box<double> box(sites);
  std::vector<double> noise(sites.cols);
  for (Index k = 0; k < sites.cols; ++k) noise[k] = kEpsilon<double> * box.reach(k);
  Warnings unused;
  const Array<double> terms = choose_tail<double>(sites, noise, options.degree, unused,
                                                  leading_axes(options.geometry, sites.cols))
                                  .values;
  const Array<double> basis(sites.rows, terms.cols + options.drift.cols());
  basis.col_range(0, terms.cols).assign(terms);
  basis.cols_from(terms.cols).read_from(rows_of(options.drift.input(), rows).input());
  log_gram = 0;
  for (Index j = 0; j < basis.cols; ++j) {
    const View<double> column = basis.column(j);
    const Box<double> range(column);
    if (j >= terms.cols && terms.cols > 0) {
      if (range.extent(0) <= 16 * kEpsilon<double> * range.reach(0)) return j - terms.cols;
      for (Index i = 0; i < column.rows; ++i) column.set(i, 0, column(i) - range.low[0]);
    }
    const double length = std::sqrt(dot(column, column));
    const double left = orthonormalize<double>(basis, j);
    if (j < terms.cols) continue;
    if (!(left > kLeastNovelty)) return j - terms.cols;
    log_gram += 2 * std::log(left * length);
  }
  return {};
}

double check_drift(const Input& points, const std::vector<Index>& rows,
                   const SettledOptions& options) {
  double log_gram = 0;
  const std::optional<Index> column = redundant_covariate(points, rows, options, log_gram);
  if (!column) return log_gram;
  throw InputError(text("Column ", *column,
                        " of drift is collinear with the polynomial tail of degree ",
                        options.degree, *column > 0 ? " and the columns before it" : "",
                        ", so its coefficient is not determined. Leave that column out: the fit "
                        "holds it already."));
}

DriftFitter::DriftFitter(std::shared_ptr<const Fitter> plain, const SettledOptions& options,
                         double log_gram)
    : Fitter(plain->rows()),
      plain_(std::move(plain)),
      covariates_(Array<Wide>::from(rows_of(options.drift.input(), rows()).input())),
      of_covariates_(plain_->fit(
          on_rows(covariates_, rows(), options.drift.rows(), options.drift.input().storage).input(),
          false)),
      inverse_root_(covariates_.cols, covariates_.cols),
      log_determinant_(-log_gram) {
  const Array<Wide> duals = plain_->duals(of_covariates_.data);
  share_among_rows(options, duals);
  const Index k = covariates_.cols;
  const Array<Wide> gram = product<Wide>(transpose<Wide>(row_duals_), covariates_);
  const Symmetric<Wide> factor(k);
  gram.for_each_entry(
      [&](Index i, Index j) { factor.set(i, j, scale_words(gram(i, j) + gram(j, i), 0.5)); });
  if (const Index column = factor_cholesky(factor); column < k) {
    throw SolveError(text("The kernel and the tail leave nothing of column ", column, " of drift, ",
                          "so its coefficient is not determined. Leave that column out, or add "
                          "smoothing."));
  }
  const Array<Wide> root(k, k);
  for (Index j = 0; j < k; ++j) {
    for (Index i = 0; i <= j; ++i) root.set(i, j, factor(j, i));
    inverse_root_.set(j, j, 1.0);
    log_determinant_ += 2 * std::log(leading(root(j, j)));
  }
  solve_triangular<Wide>(View<Wide>(root), Triangle::Upper, inverse_root_);
  influence_ = product<Wide>(duals, inverse_root_);
}

/// A repeat has its share of its point's dual. With smoothing, what its covariates differ from
/// their mean by counts too, as it would if the repeats were not merged.
void DriftFitter::share_among_rows(const SettledOptions& options, const View<Wide>& duals) {
  const Repeats& repeats = plain_->repeats();
  const bool counted =
      options.centers.size() > 0 && options.smoothing(rows()[0] % options.smoothing.rows()) == 0.0;
  const Numbers smoothing = counted ? Numbers(1.0) : smoothing_of_rows(options);
  row_duals_ = Array<Wide>(covariates_.rows, covariates_.cols);
  std::vector<Index> place(options.drift.rows());
  for (Index r = 0; r < count(rows()); ++r) place[rows()[r]] = r;
  for (Index s = 0; s < repeats.sites(); ++s) {
    const std::span<const Index> members(&repeats.members[repeats.starts[s]],
                                         repeats.starts[s + 1] - repeats.starts[s]);
    const auto own = [&](Index row) { return smoothing_in_row<double>(smoothing, row); };
    const double least = own(*std::ranges::min_element(members, {}, own));
    const auto weight = [&](Index row) { return own(row) == least ? 1 : least / own(row); };
    Wide sum = 0.0;
    for (const Index row : members) sum = sum + weight(row);
    for (Index j = 0; j < duals.cols; ++j) {
      if (members.size() == 1) {
        row_duals_.set(place[members[0]], j, duals(s, j));
        continue;
      }
      Wide mean = 0.0;
      for (const Index row : members) mean = mean + covariates_(place[row], j) * weight(row) / sum;
      for (const Index row : members) {
        const Wide apart = least > 0 ? (covariates_(place[row], j) - mean) / Wide(own(row)) : 0.0;
        row_duals_.set(place[row], j, duals(s, j) * weight(row) / sum + apart);
      }
    }
  }
}

Fit DriftFitter::fit(const Input& values, bool complex) const {
  const auto left = Array<Wide>::from(rows_of(values, rows()).input());
  // The duals annihilate a constant only up to their rounding.
  const Array<Wide> levelled = Array<Wide>::copy_of(left);
  if (of_covariates_.data.options.degree >= 0)
    levelled.for_each_entry([&](Index i, Index j) { levelled.set(i, j, left(i, j) - left(0, j)); });
  const Array<Wide> moments = product<Wide>(transpose<Wide>(row_duals_), levelled);
  const Storage storage = detail::storage_of(of_covariates_.data.options.precision);
  const Array<Wide> exact =
      product<Wide>(inverse_root_, product<Wide>(transpose<Wide>(inverse_root_), moments));
  Numbers coefficients = on_rows(exact, first_indices(exact.rows), exact.rows, storage);
  multiply_add<Wide>(left, covariates_, Array<Wide>::from(coefficients.input()), -1);
  Fit fit = plain_->fit(on_rows(left, rows(), values.rows, storage).input(), complex);
  fit.data.drift_coefficients = std::move(coefficients);
  return fit;
}

Numbers DriftFitter::loo_errors(const ModelData& data, Warnings& warnings,
                                const View<Wide>& /*taken*/) const {
  return plain_->loo_errors(data, warnings, leverage());
}

Array<Wide> DriftFitter::novelty(const Input& x, const Input& drift) const {
  Numbers fitted(x.rows, drift.cols, detail::storage_of(of_covariates_.data.options.precision));
  static_cast<void>(of_covariates_.evaluator->evaluate(x, {}, fitted.output()));
  const auto left = Array<Wide>::from(drift);
  left.add(View<Wide>(Array<Wide>::from(fitted.input())), -1);
  return product<Wide>(left, inverse_root_);
}

Array<Wide> DriftFitter::leverage() const {
  Array<Wide> squares(influence_.rows, 1);
  add_row_squares<Wide>(squares, influence_);
  return squares;
}

void check_query_drift(const ModelData& data, Index queries, const Input& drift) {
  const Index covariates = data.options.drift.cols();
  if (drift.cols == covariates && (covariates == 0 || drift.rows == queries)) return;
  if (covariates == 0)
    throw InputError(
        "The model was fitted without a drift, so its queries take none. Leave it out.");
  if (drift.cols == 0) {
    throw InputError(text("The model has a drift of ", plural(covariates, "covariate"),
                          ", so it needs their values at the queries too. Pass drift=, with a row "
                          "for each query."));
  }
  throw InputError(text("drift has shape (", drift.rows, ", ", drift.cols,
                        "), but needs a row for ", "each of the ", queries,
                        " queries and a column for each of the model's ",
                        plural(covariates, "covariate"), "."));
}

DriftTerm::DriftTerm(const ModelData& data, const Operator& op, Index queries, const Input& drift)
    : data_(data), drift_(drift) {
  if (data.options.drift.cols() == 0 && drift.cols == 0) return;
  for (const OperatorTerm& term : op.terms().list) {
    if (total(term.orders) == 0 && term.laplacians == 0) terms_.push_back(&term);
  }
  if (!terms_.empty() || drift.cols > 0) check_query_drift(data, queries, drift);
}

void DriftTerm::add_to(const Output& out) const {
  if (terms_.empty()) return;
  const Array<Wide> sums =
      product<Wide>(Array<Wide>::from(drift_), Array<Wide>::from(data_.drift_coefficients.input()));
  for (Index i = 0; i < sums.rows; ++i) {
    Wide factor = 0.0;
    for (const OperatorTerm* term : terms_) {
      const Wide own = term->coefficients ? read<Wide>(term->coefficients->input(), i, 0) : 1.0;
      factor = factor + own * from_real<Wide>(term->factor);
    }
    for (Index j = 0; j < sums.cols; ++j)
      write(out, i, j, read<Wide>(as_input(out), i, j) + factor * sums(i, j));
  }
}

}  // namespace rbfkit::internal
