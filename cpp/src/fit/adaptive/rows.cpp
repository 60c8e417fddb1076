#include "fit/adaptive/rows.hpp"

#include "core/rows.hpp"
#include "core/text.hpp"
#include "operators/table.hpp"
#include "solvers/table.hpp"

namespace rbfkit::internal {

std::optional<detail::Operators> operators_of_rows(const std::optional<detail::Operators>& all,
                                                   const std::vector<Index>& rows) {
  if (!all) return {};
  return {{all->method, all->derivatives, rows_of(all->factors.input(), rows)}};
}

void evaluate_rows(const Evaluator& evaluator, const Input& points,
                   const std::optional<detail::Operators>& operators,
                   const std::vector<Index>& rows, const Output& out) {
  const Numbers x = rows_of(points, rows);
  if (!operators) return static_cast<void>(evaluator.evaluate(x.input(), {}, out));
  const auto table = OperatorTable<TripleWord>::from(operators->derivatives,
                                                     rows_of(operators->factors.input(), rows));
  for (const auto& run : table.runs()) {
    static_cast<void>(evaluator.evaluate(row_range(x.input(), run.first, run.rows),
                                         operator_of(run.op), row_range(out, run.first, run.rows)));
  }
}

SettledOptions options_of_rounds(const ModelData& whole) {
  SettledOptions options = whole.options;
  if (std::holds_alternative<Range>(options.scale)) options.scale = whole.transform;
  options.duplicates =
      options.duplicates == Duplicates::Error ? Duplicates::Mean : options.duplicates;
  options.reduce.reset();
  return options;
}

void require_any_rows(const SettledOptions& options, std::string_view subject) {
  const SolverRow* asked = row_of(options.solver);
  if (asked == nullptr || asked->symmetry == SymmetryKind::None) return;
  throw InputError(text(subject, " need not have the symmetry that the ", asked->name,
                        R"( solver needs. Pass solver="auto".)"));
}

}  // namespace rbfkit::internal
