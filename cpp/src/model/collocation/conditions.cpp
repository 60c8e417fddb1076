/// The entry point of collocation: checks the conditions, and stacks them into one set of
/// equations.
#include <rbfkit/detail/collocation.hpp>

#include "core/rows.hpp"
#include "core/text.hpp"
#include "model/checks.hpp"
#include "model/collocation/collocation.hpp"
#include "operators/table.hpp"
#include "solvers/system.hpp"
#include "stencils/recipe.hpp"

namespace rbfkit {
namespace internal {
namespace {

/// That of the highest derivative that the method takes of the kernel, for each condition.
std::vector<int> orders_needed(const detail::Equations& equations) {
  const auto table = OperatorTable<double>::from(equations.derivatives, equations.factors);
  const int sides = std::holds_alternative<methods::Symmetric>(equations.method) ? 2 : 1;
  std::vector<int> orders(equations.sizes.size());
  for (Index c = 0, row = 0; c < count(orders); ++c) {
    for (Index i = 0; i < equations.sizes[c]; ++i)
      orders[c] = std::max(orders[c], sides * table.order(row++));
  }
  return orders;
}

bool has_derivatives(const Kernel& kernel, int order) {
  return order == 0 || order < kernel.profile().roughness(order).power;
}

void require_smoothness(const Kernel& kernel, const detail::Equations& equations) {
  const std::vector<int> orders = orders_needed(equations);
  const auto highest = std::ranges::max_element(orders);
  if (has_derivatives(kernel, *highest)) return;
  const bool twice = std::holds_alternative<methods::Symmetric>(equations.method);
  throw InputError(
      text("The kernel ", kernel.name(), " is too rough for conditions[", highest - orders.begin(),
           "]: it has no derivatives of order ", *highest, " at its centre",
           twice ? ", and the symmetric method applies the operator twice" : "",
           ". Use a smoother kernel, such as multiquadric or Polyharmonic(", (*highest + 1) | 1,
           ")", twice && has_derivatives(kernel, *highest / 2) ? ", or method=\"kansa\"." : "."));
}

void check_entries(const Numbers& numbers, const std::string& name, NanPolicy policy) {
  for (Index i = 0; i < numbers.rows(); ++i) {
    for (Index j = 0; j < numbers.cols(); ++j) {
      const int exponent = exponent_at(numbers.input(), i, j);
      if (exponent < kInfiniteExponent || (exponent == kNaNExponent && policy == NanPolicy::Omit))
        continue;
      throw InputError(text(name, "[", i, "] is ",
                            exponent == kNaNExponent
                                ? R"(NaN. Remove that row, or pass nan_policy="omit".)"
                                : "infinite. Remove that row."));
    }
  }
}

void check_condition(const Condition& condition, const std::string& name, Index dimension,
                     Index columns, NanPolicy policy) {
  const Numbers& points = condition.points;
  const Numbers& values = condition.values;
  if (points.cols() != dimension) {
    throw InputError(text(name, ".points has ", plural(points.cols(), "coordinate"),
                          " for each point, but an earlier condition has ", dimension,
                          ". Give one point to a row."));
  }
  if (values.rows() != points.rows() && values.rows() != 1) {
    throw InputError(text(name, " has ", plural(points.rows(), "point"), " but ",
                          plural(values.rows(), "row"), " of values. Give a row for each point, ",
                          "or one number."));
  }
  if (values.cols() != columns && values.size() != 1) {
    throw InputError(text(name, ".values has ", plural(values.cols(), "column"), ", but another ",
                          "condition has ", columns, ". Give them all the same, or one number."));
  }
  check_entries(points, name + ".points", policy);
  check_entries(values, name + ".values", policy);
}

/// One member of every condition. A single row or column stands for all of them.
Numbers stack(const std::vector<Condition>& conditions, Numbers Condition::* member, Index cols) {
  Index rows = 0;
  Storage storage = Storage::Double;
  for (const Condition& condition : conditions) {
    rows += condition.points.rows();
    storage = std::max(storage, (condition.*member).input().storage);
  }
  Numbers all(rows, cols, storage);
  Index row = 0;
  for (const Condition& condition : conditions) {
    Input part = (condition.*member).input();
    if (part.rows == 1) part.row_stride = 0;
    if (part.cols == 1) part.col_stride = 0;
    for (Index i = 0; i < condition.points.rows(); ++i) copy_row(part, i, all.output(), row++);
  }
  return all;
}

detail::Equations tabulate(const std::vector<Condition>& conditions, Index dimension, Index rows,
                           const Method& method, Storage storage) {
  detail::Equations equations{method, {}, {}, {}};
  std::vector<Expanded<Wide>> ops(conditions.size());
  std::map<MultiIndex, Index> columns;
  for (Index c = 0; c < count(conditions); ++c) {
    equations.sizes.push_back(conditions[c].points.rows());
    if (equations.sizes[c] == 0) continue;
    ops[c] = expand<Wide>(conditions[c].op, dimension, equations.sizes[c],
                          text("conditions[", c, "].op"));
    for (const Part<Wide>& part : ops[c]) {
      for (const auto& term : part.symbol) columns.emplace(term.first, count(columns));
    }
  }
  equations.derivatives = Numbers(count(columns), dimension, Storage::Double);
  for (const auto& [index, k] : columns) {
    for (Index axis = 0; axis < dimension; ++axis)
      write<double>(equations.derivatives.output(), k, axis, index[axis]);
  }
  const Array<Wide> factors(rows, count(columns));
  for (Index c = 0, first = 0; c < count(ops); first += equations.sizes[c++]) {
    for (const Part<Wide>& part : ops[c]) {
      for (const auto& [index, factor] : part.symbol) {
        const View<Wide> column = factors.block(first, columns.at(index), equations.sizes[c], 1);
        for (Index i = 0; i < column.rows; ++i) {
          column.set(i, 0,
                     column(i) + (part.coefficients ? factor * (*part.coefficients)(i) : factor));
        }
      }
    }
  }
  equations.factors = Numbers(rows, factors.cols, storage);
  static_cast<void>(factors.write_to(equations.factors.output()));
  return equations;
}

/// The defaults are those of a differentiation matrix for the highest order, or for the second if
/// that is higher: on scattered points, advection does not converge with degree 2.
void resolve_stencils(FitOptions& options, const methods::FD& method, int order, Index points,
                      Index dimension) {
  require_double(options, "method=\"fd\" works");
  StencilOptions given{method.neighbors, options.kernel, options.epsilon, options.degree};
  if (options.search.kernel) given.kernel.reset();
  const stencils::Recipe recipe(given, std::max(order, 2), points, dimension);
  options.search = {};
  options.kernel = recipe.kernel;
  options.epsilon = recipe.epsilon;
  options.degree = recipe.degree;
}

}  // namespace

std::string name_of_row(const detail::Equations& equations, Index row, std::string_view member) {
  Index c = 0;
  for (; c < count(equations.sizes) && row >= equations.sizes[c]; ++c) row -= equations.sizes[c];
  if (c == count(equations.sizes)) return text("centers[", row, "]");
  return text("conditions[", c, "].", member, "[", row, "]");
}

bool is_smooth_enough(const Kernel& kernel, const detail::Equations& equations) {
  return has_derivatives(kernel, std::ranges::max(orders_needed(equations)));
}

void check_method(const FitOptions& options, const Method& method) {
  const bool symmetric = std::holds_alternative<methods::Symmetric>(method);
  const bool kansa = std::holds_alternative<methods::Kansa>(method);
  const auto refuse = [](bool given, const char* option, const char* taker) {
    if (!given) return;
    throw InputError(text("Only method=\"", taker, "\" takes ", option,
                          ". Use that method, or leave the option out."));
  };
  refuse(!kansa && options.centers.size() > 0, "centers", "kansa");
  refuse(!kansa && options.epsilons.size() > 0, "an epsilon for each centre", "kansa");
  refuse(!symmetric && (options.search.smoothing ||
                        Array<double>::from(options.smoothing.input()).largest() != 0),
         "smoothing", "symmetric");
  if (!std::holds_alternative<std::monostate>(options.geometry))
    throw InputError("collocate takes no geometry. State the problem in Cartesian coordinates.");
  if (options.search.scale) {
    throw InputError(R"(collocate does not search for a scale. Give factors, or "range".)");
  }
  const bool sparse = std::holds_alternative<solvers::Sparse>(options.solver);
  if (symmetric || kansa ? !is_direct(options.solver)
                         : !sparse && !std::holds_alternative<solvers::Auto>(options.solver)) {
    throw InputError(
        R"(method="symmetric" and "kansa" take the solvers dense, centro and circulant, and "fd" )"
        R"(takes sparse. Pass solver="auto".)");
  }
  if (kansa && !direct_options(options.solver).safe)
    throw SolveError(
        "Kansa's matrix is not symmetric, so it has no Cholesky factor. Pass safe=True.");
}

}  // namespace internal

detail::Model detail::collocate(const std::vector<Condition>& conditions, bool complex,
                                FitOptions options, const Method& method) {
  using namespace internal;
  Index dimension = 0;
  Index columns = 0;
  for (const Condition& condition : conditions) {
    if (condition.points.rows() == 0) continue;
    if (dimension == 0) dimension = condition.points.cols();
    columns = std::max(columns, condition.values.cols());
  }
  if (dimension == 0) throw InputError("There are no points. Give a Condition that has some.");
  for (Index c = 0; c < count(conditions); ++c) {
    if (conditions[c].points.rows() == 0) continue;
    check_condition(conditions[c], text("conditions[", c, "]"), dimension, columns,
                    options.nan_policy);
  }
  check_method(options, method);
  const Numbers points = stack(conditions, &Condition::points, dimension);
  const Numbers values = stack(conditions, &Condition::values, columns);
  options.precision = promote(options.precision, points.input(), values.input());
  const Equations equations = tabulate(conditions, dimension, points.rows(), method,
                                       storage_of(options.precision.value_or(Precision::Double)));
  if (const auto* fd = std::get_if<methods::FD>(&method)) {
    resolve_stencils(options, *fd, std::ranges::max(orders_needed(equations)), points.rows(),
                     dimension);
  }
  if (!options.search.kernel) require_smoothness(options.kernel, equations);
  return {points.input(), values.input(), complex, options, equations};
}

}  // namespace rbfkit
