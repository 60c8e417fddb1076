#include "fit/verify/verify.hpp"

#include "core/precision.hpp"
#include "core/text.hpp"
#include "fit/verify/between.hpp"
#include "problem/conditions.hpp"

namespace rbfkit::internal {
namespace {

/// An ill-conditioned fit that meets its values this well has lost nothing that data in double
/// could show.
constexpr double kNegligibleMisfit = 1e-13;

/// Least squares that misses its equations by more than this has not solved them.
constexpr double kToleratedUnmet = 0.02;

std::string misfit_message(const ModelData& data, const Misfit& misfit) {
  const Report& report = data.report;
  const bool shaped = data.options.kernel.needs_epsilon();
  const bool patches = std::holds_alternative<Patches>(data.kind);
  const bool equations = data.conditions.operators && !patches;
  const std::string size =
      equations ? text("The solution misses its own equations: the residual is ", misfit.residual,
                       ", which may move it by ", misfit.rounding, " of its range")
      : data.misfits
          ? text("Rounding moves the fit by ", misfit.rounding, " of the range of the values")
          : text(patches ? "A patch" : "The fit", " misses its own data: the residual is ",
                 misfit.residual, ", or ", misfit.rounding, " of the range of the values");
  if (!data.chosen.empty() && !data.options.reduce && misfit.condition == 0) {
    return text(size, ". The kernel is too flat for these values. Use ",
                shaped ? "a larger epsilon" : "a rougher kernel",
                R"(, or smoothing if they are noisy, as smoothing="auto" chooses.)");
  }
  if (misfit.condition == 0) {
    return text(size, ", after ", plural(report.iterations, "iteration"),
                ". The weights are so large that rounding swamps the rest, as when points that are "
                "very close have differing values. Use smoothing, or a rougher kernel such as "
                "linear.");
  }
  const bool own_mu = detail::options_of(data.options.solver).direct.mu && report.mu > 0;
  return text(size, ", with a condition number of about ", misfit.condition, " in ",
              name_of(report.precision), " precision. ",
              own_mu && !data.misfits ? "Lower mu, or use Riley's iteration. Or use " : "Use ",
              shaped ? "a larger epsilon" : "a rougher kernel",
              equations      ? ", and check that the problem has one solution."
              : data.misfits ? ", fewer centers, or smoothing."
                             : ", or smoothing if the values are noisy.",
              patches ? "" : more_precision(report.precision));
}

}  // namespace

void verify(Fit& fit, const Data& data, const Misfit& misfit) {
  const ModelData& model = fit.data;
  const Precision precision = model.options.precision;
  const auto warn = [&](const auto&... parts) {
    fit.data.report.warnings.push_back({Warning::Kind::Accuracy, text(parts...)});
  };
  const bool values = data.table.are_values();
  const bool regular = is_regular(model.report.condition, precision);
  Verdict& verdict = fit.verdict;
  verdict.misfit = values ? misfit.rounding : 0;
  verdict.misfit_ratio =
      misfit.rounding / std::max(tolerated_misfit(precision), 2 * misfit.tolerance);
  verdict.reliable =
      verdict.misfit_ratio <= 1 &&
      (regular || (values && !model.misfits && misfit.rounding <= kNegligibleMisfit));

  if (is_method<methods::FD>(model.conditions) && !regular) {
    warn("The sparse system is nearly singular, with a condition number of about ",
         model.report.condition, ". Check that the conditions determine the solution, with one on ",
         "every part of the boundary. If they do, use fewer points and a higher degree.");
  }
  if (verdict.misfit_ratio > 1) {
    warn(misfit_message(model, misfit));
  } else if (misfit.unmet > kToleratedUnmet) {
    warn("Least squares leaves the equations unmet by ", misfit.unmet,
         " of the range of the solution, most at ",
         name_of_row(model.conditions, data.table.given[misfit.unmet_row], "points"),
         ". Add centers or lower epsilon, and check that the conditions agree.");
  } else if (regular || !is_method<methods::FD>(model.conditions)) {
    verdict.overshoot = find_overshoot(fit, data);
    if (verdict.overshoot) {
      verdict.overshoot->foreseen =
          std::ranges::count(model.report.warnings, Warning::Kind::Accuracy, &Warning::kind) > 0;
    }
  }
}

}  // namespace rbfkit::internal
