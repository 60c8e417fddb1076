#include "fit/uncertainty/source.hpp"

#include "core/rows.hpp"
#include "fit/diagnostics.hpp"
#include "solvers/dense/dense.hpp"

namespace rbfkit::internal {
namespace {

using detail::Diagnostic;

bool is_direct(const ModelData& data) {
  return std::holds_alternative<KernelExpansion>(data.kind) &&
         data.report.factorization != "none" && data.chosen.empty();
}

/// An iteration that "auto" chose must not cost the user what a factorisation gives in seconds.
bool is_exact_by_default(const ModelData& data) {
  constexpr Index kFewestApproximated = 8000;
  return is_direct(data) || (std::holds_alternative<solvers::Auto>(data.options.solver) &&
                             data.distinct_rows() < kFewestApproximated);
}

bool is_smoothed(const ModelData& data) {
  return data.misfits &&
         Box<double>(Array<double>::from(data.options.smoothing.input())).low[0] > 0;
}

/// Whether it is the mean of a Gaussian process, given plain values.
bool is_process(const ModelData& data) {
  const SettledOptions& options = data.options;
  const Index dimension = data.centers.cols();
  return is_linear(data) && !data.conditions.operators && options.centers.size() == 0 &&
         options.epsilons.size() == 0 && options.degree >= options.kernel.min_degree() &&
         dimension <= options.kernel.max_dimension().value_or(dimension);
}

}  // namespace

bool approximates(const ModelData& data, std::optional<bool> exact) {
  return !exact.value_or(is_exact_by_default(data)) && is_process(data);
}

ErrorSource::ErrorSource(const ModelState& state, std::optional<bool> exact,
                         std::string_view subject, bool approximable)
    : state_(state), subject_(subject) {
  const ModelData& data = state.data;
  require_linear(data);
  if (approximable && approximates(data, exact)) {
    approximation_ = state.approximation();
    if (data.options.drift.size() > 0) take_fitter(state.fitter());
    return;
  }
  const bool own =
      is_direct(data) || !exact.value_or(false) || is_method<methods::FD>(data.conditions);
  take_fitter(own ? state.fitter() : state.dense_fitter());
}

void ErrorSource::take_fitter(std::shared_ptr<const Fitter> fitter) {
  fitter_ = std::move(fitter);
  drift_ = dynamic_cast<const DriftFitter*>(fitter_.get());
}

bool ErrorSource::is_exact() const {
  return approximation_ == nullptr || approximation_->posterior.is_exact();
}

const Fitter& ErrorSource::plain_fitter() {
  if (fitter_ == nullptr) take_fitter(state_.fitter());
  return drift_ != nullptr ? drift_->plain() : *fitter_;
}

void ErrorSource::doubt(const Tally& rows, std::string_view array) {
  if (rows.rows == 0) return;
  warnings_.push_back(
      {Warning::Kind::Accuracy,
       text(subject_, " of a summary of the data, and at ", rows.in(array),
            " may be off by over a ",
            "tenth: the kernel is too smooth, or the dimension too high, for a summary to serve. ",
            "Pass exact=True, or use a rougher kernel or more smoothing.")});
}

void ErrorSource::approximate_power(const Input& x, const Output& out) {
  const kriging::Posterior& posterior = approximation_->posterior;
  const Array<double> all = approximation_->map(Array<double>::from(x));
  std::vector<Index> finite = first_indices(x.rows);
  std::erase_if(finite, [&](Index i) { return !(all.row_range(i, 1).largest() < 1e100); });
  Tally doubtful;
  const std::vector<double> squares =
      posterior.variances(Array<double>::gather(all, finite), doubtful);
  for (Index i = 0; i < x.rows; ++i) write(out, i, 0, kNaN);
  for (Index r = 0; r < count(finite); ++r) write(out, finite[r], 0, std::sqrt(squares[r]));
  if (doubtful.rows > 0) doubt({doubtful.rows, finite[doubtful.first]}, "x");

  const kriging::Process& process = posterior.process();
  if (process.plan.kernel.min_degree() < 1 || process.tail.frame.cols() == x.cols) return;
  warnings_.push_back(
      {Warning::Kind::Accuracy,
       text(subject_,
            " only along the line or the plane that the points lie in. Off it, the error ",
            "of this kernel has no bound. Use a kernel such as linear.")});
}

void ErrorSource::basis_with_drift(Diagnostic what, const Input& x, const Input& drift,
                                   const Output& out) {
  const Array<TripleWord> novelty = drift_->novelty(x, drift);
  const Index sites = drift_->influence().rows;
  for (Index first = 0, most = batch_width<TripleWord>(sites); first < x.rows; first += most) {
    Numbers plain(std::min(most, x.rows - first), sites, out.storage);
    plain_fitter().diagnose(Diagnostic::Cardinal, row_range(x, first, plain.rows()),
                            plain.output());
    const auto basis = Array<TripleWord>::from(plain.input());
    multiply_add<TripleWord>(basis, novelty.row_range(first, basis.rows),
                             transpose<TripleWord>(drift_->influence()));
    if (what == Diagnostic::Cardinal) static_cast<void>(basis.write_to(out, first));
    for (Index r = 0; what == Diagnostic::Lebesgue && r < basis.rows; ++r) {
      TripleWord sum = 0.0;
      for (Index i = 0; i < sites; ++i)
        sum = sum + (leading(basis(r, i)) < 0 ? -basis(r, i) : basis(r, i));
      write(out, first + r, 0, sum);
    }
  }
}

void ErrorSource::plain_power(const Input& x, const Output& out) {
  approximation_ != nullptr ? approximate_power(x, out)
                            : plain_fitter().diagnose(Diagnostic::Power, x, out);
}

void ErrorSource::diagnose(Diagnostic what, const Input& x, const Input& drift, const Output& out) {
  check_query_drift(state_.data, x.rows, drift);
  if (what != Diagnostic::Power) {
    return drift_ != nullptr ? basis_with_drift(what, x, drift, out)
                             : plain_fitter().diagnose(what, x, out);
  }
  plain_power(x, out);
  if (drift_ == nullptr) return;
  const Array<TripleWord> squares(x.rows, 1);
  add_row_squares<TripleWord>(squares, drift_->novelty(x, drift));
  for (Index i = 0; i < x.rows; ++i) {
    const auto plain = read<TripleWord>(as_input(out), i, 0);
    if (!std::isinf(leading(plain))) write(out, i, 0, square_root(plain * plain + squares(i)));
  }
}

/// They come from the weight of every row, so the values are found again and solved for.
Numbers ErrorSource::loo_anew() {
  const ModelData& data = state_.data;
  if (!data.misfits || !dense_fits(data.distinct_rows(), Precision::Double)) {
    throw InputError(
        "Leave-one-out errors come from the weight of each row, and this kernel is so flat that "
        "the model has centres at only some of them. Use rk.cross_validate, or a larger epsilon.");
  }
  approximation_ = nullptr;
  take_fitter(state_.dense_fitter());
  Numbers values(data.points.rows(), data.columns(), Storage::Double);
  const std::unique_ptr<const Evaluator> unwrapped = make_evaluator(data);
  static_cast<void>(unwrapped->evaluate(data.points.input(), {}, values.output()));
  const Repeats& repeats = plain_fitter().repeats();
  for (Index s = 0; s < repeats.sites(); ++s) {
    for (Index j = 0; j < values.cols(); ++j) {
      const double value = values(repeats.first_row(s), j).as() + (*data.misfits)(s, j).as();
      for (Index m = repeats.starts[s]; m < repeats.starts[s + 1]; ++m)
        write(values.output(), repeats.members[m], j, value);
    }
  }
  return fitter_->loo_errors(plain_fitter().fit(values.input(), data.complex).data, warnings_, {});
}

Numbers ErrorSource::loo_errors() {
  const ModelData& data = state_.data;
  if (!data.chosen.empty() && (approximation_ == nullptr || !is_smoothed(data))) return loo_anew();
  if (approximation_ == nullptr) return fitter_->loo_errors(data, warnings_, {});
  const kriging::Posterior& posterior = approximation_->posterior;
  Tally doubtful;
  auto [diagonal, weights] = posterior.inverse(doubtful);
  doubt(doubtful, "centers");
  std::vector<bool> needed = needed_by_tail<double>(posterior.process().tail.values);
  const Array<TripleWord> taken = drift_ != nullptr ? drift_->leverage() : Array<TripleWord>();
  for (Index i = 0; i < taken.rows; ++i) {
    diagonal[i] -= leading(taken(i));
    needed[i] = needed[i] || diagonal[i] < 0.02 * leading(taken(i));
  }
  // A global model has the very weights, and only the diagonal is approximate.
  if (data.misfits) {
    // The weights of the equations are the misfits over the smoothing.
    for (Index i = 0; i < count(diagonal); ++i)
      diagonal[i] *= posterior.measurements().smoothing[i];
    return divide_rows(*data.misfits, diagonal, needed, warnings_);
  }
  if (weights.cols == 0) return divide_rows(data.weights(), diagonal, needed, warnings_);
  return divide_rows(unshifted<double>(weights, approximation_->shifts, data.report), diagonal,
                     needed, warnings_);
}

double ErrorSource::log_determinant() {
  return (approximation_ != nullptr ? approximation_->posterior.log_determinant()
                                    : plain_fitter().log_determinant()) +
         (drift_ != nullptr ? drift_->added_log_determinant() : 0);
}

Warnings ErrorSource::warnings() const {
  Warnings all = warnings_;
  if (fitter_ == nullptr) return all;
  for (Warning& one : doubt_factorisation(*fitter_, state_.data, subject_))
    all.push_back(std::move(one));
  return all;
}

}  // namespace rbfkit::internal
