#include "fit/fitter.hpp"

#include "core/precision.hpp"
#include "core/text.hpp"
#include "fit/adaptive/bounded.hpp"
#include "fit/adaptive/reduced.hpp"
#include "fit/drift.hpp"
#include "fit/fd/fd.hpp"
#include "fit/global.hpp"
#include "fit/local/local.hpp"
#include "solvers/table.hpp"

namespace rbfkit::internal {
namespace {

[[noreturn]] void refuse_diagnostic() {
  throw InputError(
      "That comes from the one system of a global fit, which a model of local patches does not "
      R"(have. Use solver="dense", or to collocate method="symmetric", on fewer points if need )"
      "be.");
}

}  // namespace

const Repeats& Fitter::repeats() const { refuse_diagnostic(); }
Array<TripleWord> Fitter::duals(const ModelData& /*data*/) const { refuse_diagnostic(); }
Array<double> Fitter::covariance(const Input& /*x*/) const { refuse_diagnostic(); }
double Fitter::log_determinant() const { refuse_diagnostic(); }

Numbers Fitter::loo_errors(const ModelData& /*data*/, Warnings& /*warnings*/,
                           const View<TripleWord>& /*taken*/) const {
  refuse_diagnostic();
}

void Fitter::diagnose(detail::Diagnostic /*what*/, const Input& /*x*/,
                      const Output& /*out*/) const {
  refuse_diagnostic();
}

std::shared_ptr<const Fitter> make_plain_fitter(const Input& points, std::vector<Index> rows,
                                                const SettledOptions& options,
                                                const Conditions& conditions) {
  if (is_method<methods::FD>(conditions))
    return make_fd_fitter(points, std::move(rows), options, conditions);
  if (const SolverRow* asked = row_of(options.solver); asked != nullptr && !asked->is_global())
    return make_local_fitter(points, std::move(rows), options, conditions);
  return with_scalar(options.precision, [&]<class T>(T) -> std::shared_ptr<const Fitter> {
    return std::make_shared<GlobalFitter<T>>(points, std::move(rows), options, conditions);
  });
}

std::shared_ptr<const Fitter> make_fitter(const Input& points, std::vector<Index> rows,
                                          const SettledOptions& options,
                                          const Conditions& conditions) {
  if (options.reduce) return make_reduced_fitter(points, std::move(rows), options, conditions);
  if (conditions.constraints.lower.size() > 0 && !conditions.constraints.inequalities.empty())
    return make_bounded_fitter(points, std::move(rows), options, conditions);
  if (options.drift.size() == 0)
    return make_plain_fitter(points, std::move(rows), options, conditions);
  const double log_gram = check_drift(points, rows, options);
  return std::make_shared<DriftFitter>(
      make_plain_fitter(points, std::move(rows), options, conditions), options, log_gram);
}

Warnings doubt_factorisation(const Fitter& fitter, const ModelData& data,
                             std::string_view subject) {
  if (!fitter.is_regularised()) return {};
  constexpr Index kMostTried = 500;
  SettledOptions options = data.options;
  const bool own_mu = detail::options_of(options.solver).direct.mu.value_or(0.0).as() > 0;
  const bool tried = count(fitter.rows()) <= kMostTried && !own_mu;
  std::string cure = own_mu                                          ? "Lower mu, or use "
                     : tried || options.precision == Precision::Quad ? "Use "
                                                                     : "Use more digits, or ";
  while (tried && options.precision != Precision::Quad) {
    options.precision =
        options.precision == Precision::Double ? Precision::DoubleDouble : Precision::Quad;
    try {
      if (make_fitter(data.points.input(), fitter.rows(), options, data.conditions)
              ->is_regularised())
        continue;
    } catch (const std::logic_error&) {  // a kernel or a solver that works in double only
      break;
    } catch (const SolveError&) {
      continue;
    }
    cure =
        text("Pass precision=\"", name_of(options.precision), "\", which is enough here, or use ");
    break;
  }
  return {{Warning::Kind::Accuracy,
           text(subject, " of the regularised fit, and may be far from the exact one: in ",
                name_of(data.options.precision), " precision, mu or rounding outweighs the least ",
                "eigenvalues of the matrix. ", cure,
                data.options.kernel.needs_epsilon() ? "a larger epsilon." : "a rougher kernel.")}};
}

template <class T>
Numbers unshifted(const View<T>& shifted, const std::vector<int>& shifts, const Report& report) {
  Numbers numbers(shifted.rows, shifted.cols, detail::storage_of(kPrecision<T>));
  const Output out = numbers.output();
  bool finite = true;
  shifted.for_each_entry(
      [&](Index i, Index j) { finite &= write(out, i, j, shifted(i, j), -shifts[j]); });
  if (finite) return numbers;
  throw SolveError(text("The weights overflow, in a system with a condition number of about ",
                        report.condition, ". Scale the values down, or add smoothing."));
}

#define RBFKIT_INSTANTIATE(T) \
  template Numbers unshifted(const View<T>&, const std::vector<int>&, const Report&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
