#include "solvers/choose.hpp"

#include "core/text.hpp"
#include "evaluation/compact_sum.hpp"
#include "problem/conditions.hpp"
#include "problem/options.hpp"
#include "solvers/dense/dense.hpp"
#include "solvers/fallback.hpp"

namespace rbfkit::internal {
namespace {

Outline outline_of(const SettledOptions& options, const Conditions& conditions, Index dimension) {
  using Matrix = Outline::Matrix;
  const bool epsilons = options.epsilons.size() > 0;
  return {is_method<methods::FD>(conditions)    ? Matrix::Stencils
          : is_rectangular(options, conditions) ? Matrix::Rectangular
          : epsilons                            ? Matrix::Shaped
                                                : Matrix::Symmetric,
          !conditions.operators, epsilons, dimension, options.precision};
}

/// Looks for the symmetry that the problem's solver could use.
template <class T>
Outline outline_of(Problem<T>& problem, bool lagrange_basis) {
  const SettledOptions& options = problem.options();
  Outline outline = outline_of(options, problem.shared.conditions, problem.sites.points.cols);
  outline.lagrange_basis = lagrange_basis;
  outline.kernel = &options.kernel;
  outline.definite = problem.is_definite();
  outline.degree = options.degree;
  outline.epsilon = options.epsilon.as();
  outline.high_orders =
      std::ranges::count_if(problem.table.orders, [](int one) { return one > 1; });
  outline.rows = problem.size();
  outline.columns = problem.column_count();
  if (const SolverRow* asked = row_of(options.solver); !outline.epsilons)
    outline.asymmetry =
        problem.find_symmetry(asked != nullptr ? asked->symmetry : SymmetryKind::Any);
  outline.symmetry = problem.symmetry ? &*problem.symmetry : nullptr;
  if constexpr (kWords<T> == 1) {
    outline.fill = [&problem, known = -1.0]() mutable {
      if (known < 0)
        known = share_within_reach(problem.sites.points, problem.options().epsilon.as());
      return known;
    };
  }
  return outline;
}

struct Choice {
  const SolverRow* row;
  Estimate estimate;
};

struct Ranking {
  std::vector<Choice> choices;  ///< from the cheapest; each after the first is a fallback
  std::string reason;
};

/// Those that cannot serve, such as "; not centro or circulant (no symmetry), fmm (no room)".
class Exclusions {
 public:
  void add(const char* name, std::string_view why) {
    if (why == last_) {
      listed_.insert(listed_.size() - why.size() - 3, text(" or ", name));
    } else {
      listed_ += text(listed_.empty() ? "; not " : ", ", name, " (", why, ")");
    }
    last_ = why;
  }
  [[nodiscard]] const std::string& listed() const { return listed_; }

 private:
  std::string listed_;
  std::string_view last_;
};

Ranking rank(const Outline& problem, const SolverRow* asked) {
  if (asked != nullptr) {
    if (const Refusal refusal = asked->refusal(problem); !refusal.brief.empty())
      throw InputError(refusal.message);
    return {{{asked, {}}}, "it was asked for"};
  }
  std::vector<Choice> choices;
  Choice smallest{nullptr, {0, 0, kInfinity}};
  Exclusions exclusions;
  for (const SolverRow& row : solver_table()) {
    // A solver is not worth a mention where it could never serve.
    if (!row.is_global() || problem.dimension > row.most_dimensions) continue;
    std::string_view why = row.double_only != nullptr && problem.precision != Precision::Double
                               ? "double only"
                               : row.refusal(problem).brief;
    if (why.empty()) {
      const Choice choice{&row, row.estimate(problem)};
      if (std::isinf(choice.estimate.price)) {
        why = "too slow";
      } else if (!fits_in_memory(choice.estimate.bytes)) {
        why = "no room";
        if (choice.estimate.bytes < smallest.estimate.bytes) smallest = choice;
      } else {
        choices.insert(choices.begin(), choice);  // a later row wins a tie
      }
    }
    if (!why.empty()) exclusions.add(row.name, why);
  }
  // It will say how much memory it needs.
  if (choices.empty()) choices.push_back(smallest);
  std::ranges::stable_sort(choices, {}, [](const Choice& one) { return one.estimate.price; });

  std::string reason = text(choices.size() == 1      ? "the only one"
                            : choices[0].row->direct ? "the cheapest that keeps every digit"
                                                     : "much the cheapest",
                            " for ", plural(problem.rows, problem.values ? "point" : "equation"));
  return {std::move(choices), reason + exclusions.listed()};
}

/// The solvers that could take a problem for which the dense one has no room.
std::string other_solvers(Outline problem) {
  if (2 * problem.high_orders > problem.rows) return R"(Use fewer points, or pass method="fd".)";
  const bool extended = std::exchange(problem.precision, Precision::Double) != Precision::Double;
  if (extended) problem.fill = [] { return 1.0; };
  std::string names;
  for (const SolverRow& row : solver_table()) {
    if (row.direct || !row.refusal(problem).brief.empty()) continue;
    if (fits_in_memory(row.estimate(problem).bytes))
      names += text(names.empty() ? "" : " or ", "solver=\"", row.name, "\"");
  }
  return text(
      names.empty() ? "Thin the data"
      : extended    ? text("Thin the data, or work in double precision with ", names)
                    : text("Pass ", names),
      is_compact(*problem.kernel) ? ". A larger epsilon would make the matrix sparse." : ".");
}

/// For a ranking, before anything slow has been done.
void require_dense_room(const Outline& problem, const Choice& first, std::string_view cure = {}) {
  if (first.row != solver_table().data() || problem.matrix != Outline::Matrix::Symmetric ||
      dense_fits(problem.rows, problem.precision))
    return;
  internal::require_dense_room(problem.rows, problem.precision,
                               cure.empty() ? other_solvers(problem) : std::string(cure));
}

}  // namespace

void admit(FitOptions& options, const Conditions& conditions, Index dimension) {
  const SettledOptions settled = settle(options);
  check_method(settled, conditions, options.search.smoothing.has_value());
  const SolverRow* asked = row_of(options.solver);
  if (asked == nullptr) return;
  if (options.robust && asked->symmetry != SymmetryKind::None) {
    throw InputError(text("Leaving out an outlier breaks the symmetry that the ", asked->name,
                          R"( solver needs. With robust=True, pass solver="auto".)"));
  }
  Outline outline = outline_of(settled, conditions, dimension);
  if (!options.search.kernel) outline.kernel = &options.kernel;
  rank(outline, asked);
  if (asked->double_only != nullptr)
    require_double(options, text("The ", asked->name, " solver"), asked->double_only);
}

void check_combination(const SettledOptions& options, const Conditions& conditions,
                       Index dimension) {
  check_method(options, conditions, false);
  const SolverRow* asked = row_of(options.solver);
  if (asked == nullptr) return;
  rank(outline_of(options, conditions, dimension), asked);
  if (asked->double_only != nullptr && options.precision != Precision::Double)
    throw InputError("The model's precision does not agree with its solver.");
}

template <class T>
SystemPointer<T> choose_system(Problem<T>& problem, bool lagrange_basis) {
  const SolverRow* asked = row_of(problem.options().solver);
  const Outline outline = outline_of(problem, lagrange_basis);
  auto [choices, reason] = rank(outline, asked);
  require_dense_room(outline, choices[0]);
  const auto is_structured = [](const Choice& one) {
    return one.row->symmetry != SymmetryKind::None;
  };
  if (!is_structured(choices[0])) std::erase_if(choices, is_structured);
  problem.complete(is_structured(choices[0]));

  for (const Choice& choice : choices) {
    const SolverRow& row = *choice.row;
    SystemPointer<T> system;
    const auto give_way = [&](const char* why) {
      if (&choice == &choices.back() || row.direct) throw;
      reason = text(row.name, " was cheaper, but ", why);
    };
    try {
      system = std::get<Maker<T>>(row.makers)(problem);
      if (system == nullptr) reason = "the polynomial tail lacks the symmetry of the rest";
    } catch (const InputError&) {
      give_way("could not take these points");
    } catch (const SolveError&) {
      give_way("its preconditioner failed");
    }
    if (system == nullptr) continue;

    Report& report = problem.shared.report;
    report.solver = row.name;
    report.reason = reason;
    if (!is_structured(choice)) report.symmetry.clear();
    std::get<KernelExpansion>(problem.shared.kind).rings = row.symmetry == SymmetryKind::Rings;
    if constexpr (kWords<T> == 1) {
      if (asked == nullptr && !row.direct) {
        const double most_columns = solver_table()[0].estimate(outline).work / choice.estimate.work;
        return backed_by_dense(problem, std::move(system), most_columns);
      }
    }
    return system;
  }
  if (asked == nullptr) require_dense_room(outline, {solver_table().data(), {}});
  throw InputError(
      "The points determine only some terms of the polynomial tail, and those do not share their "
      R"(symmetry. Lower the degree, or pass solver="dense".)");
}

void require_room(const Input& points, const std::vector<Index>& rows,
                  const SettledOptions& options, bool lagrange_basis, std::string_view cure) {
  if (dense_fits(count(rows), options.precision) || options.centers.size() > 0) return;
  with_scalar(options.precision, [&]<class T>(T) {
    Problem<T> problem(points, rows, options, {});
    const Outline outline = outline_of(problem, lagrange_basis);
    require_dense_room(outline, rank(outline, row_of(options.solver)).choices[0], cure);
  });
}

#define RBFKIT_INSTANTIATE(T) template SystemPointer<T> choose_system(Problem<T>&, bool);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
