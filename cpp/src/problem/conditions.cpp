#include "problem/conditions.hpp"

#include "core/rows.hpp"
#include "core/text.hpp"
#include "kernels/profile.hpp"
#include "operators/table.hpp"

namespace rbfkit::internal {
namespace {

/// That of the highest derivative that the method takes of the kernel, for each condition.
std::vector<int> orders_needed(const Conditions& conditions) {
  std::vector<int> orders(std::max<Index>(count(conditions.sizes), 1));
  if (!conditions.operators) return orders;
  const auto table =
      OperatorTable<double>::from(conditions.operators->derivatives, conditions.operators->factors);
  const int sides = is_method<methods::Symmetric>(conditions) ? 2 : 1;
  for (Index c = 0, row = 0; c < count(orders); ++c) {
    for (Index i = 0; i < conditions.sizes[c]; ++i)
      orders[c] = std::max(orders[c], sides * table.order(row++));
  }
  return orders;
}

bool has_derivatives(const Kernel& kernel, int order) {
  return order == 0 || order < kernel.profile().roughness(order).power;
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

detail::Operators tabulate(const std::vector<Condition>& conditions,
                           const std::vector<Index>& sizes, const Numbers& points,
                           const Method& method, Storage storage) {
  using Wide = TripleWord;
  const Index dimension = points.cols();
  const Index rows = points.rows();
  detail::Operators equations{method, {}, {}};
  std::vector<Expanded<Wide>> ops(conditions.size());
  std::map<MultiIndex, Index> columns;
  for (Index c = 0; c < count(conditions); ++c) {
    if (sizes[c] == 0) continue;
    ops[c] = expand<Wide>(conditions[c].op, dimension, sizes[c], text("conditions[", c, "].op"));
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
  for (Index c = 0, first = 0; c < count(ops); first += sizes[c++]) {
    for (const Part<Wide>& part : ops[c]) {
      for (const auto& [index, factor] : part.symbol) {
        const View<Wide> column = factors.block(first, columns.at(index), sizes[c], 1);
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

bool is_identity(const detail::Operators& operators) {
  if (operators.derivatives.rows() != 1 || total(multi_indices(operators.derivatives)[0]) > 0)
    return false;
  for (Index i = 0; i < operators.factors.rows(); ++i) {
    if (operators.factors(i) != 1.0) return false;
  }
  return true;
}

}  // namespace

Stacked stack_conditions(const std::vector<Condition>& conditions, const Method& method,
                         const FitOptions& options) {
  Index dimension = 0;
  Index columns = 0;
  std::vector<Index> sizes;
  for (const Condition& condition : conditions) {
    if (sizes.emplace_back(condition.points.rows()) == 0) continue;
    if (dimension == 0) dimension = condition.points.cols();
    columns = std::max(columns, condition.values.cols());
  }
  if (dimension == 0) throw InputError("There are no points. Give a Condition that has some.");
  for (Index c = 0; c < count(conditions); ++c) {
    if (sizes[c] == 0) continue;
    check_condition(conditions[c], text("conditions[", c, "]"), dimension, columns,
                    options.nan_policy);
  }
  Stacked all{stack(conditions, &Condition::points, dimension),
              stack(conditions, &Condition::values, columns),
              {sizes, {}}};
  const Precision precision =
      detail::promote(options.precision, all.points.input(), all.values.input());
  detail::Operators operators =
      tabulate(conditions, sizes, all.points, method, detail::storage_of(precision));
  if (!is_identity(operators) || std::holds_alternative<methods::FD>(method))
    all.conditions.operators = std::move(operators);
  return all;
}

std::string name_of_row(const Conditions& conditions, Index row, std::string_view member) {
  const std::vector<Index>& sizes = conditions.sizes;
  if (sizes.size() <= 1 && !conditions.operators) return text(member, "[", row, "]");
  Index c = 0;
  for (; c + 1 < count(sizes) && row >= sizes[c]; ++c) row -= sizes[c];
  return text("conditions[", c, "].", member, "[", row, "]");
}

int highest_order(const Conditions& conditions) {
  return std::ranges::max(orders_needed(conditions));
}

bool is_smooth_enough(const Kernel& kernel, const Conditions& conditions) {
  return has_derivatives(kernel, highest_order(conditions));
}

void require_smoothness(const Kernel& kernel, const Conditions& conditions) {
  const std::vector<int> orders = orders_needed(conditions);
  const auto highest = std::ranges::max_element(orders);
  if (has_derivatives(kernel, *highest)) return;
  const bool twice = is_method<methods::Symmetric>(conditions);
  throw InputError(
      text("The kernel ", kernel.name(), " is too rough for conditions[", highest - orders.begin(),
           "]: it has no derivatives of order ", *highest, " at its centre",
           twice ? ", and the symmetric method applies the operator twice" : "",
           ". Use a smoother kernel, such as multiquadric or Polyharmonic(", (*highest + 1) | 1,
           ")", twice && has_derivatives(kernel, *highest / 2) ? ", or method=\"kansa\"." : "."));
}

void check_method(const SettledOptions& options, const Conditions& conditions, bool smoothed) {
  const bool centers = options.centers.size() > 0;
  const bool epsilons = options.epsilons.size() > 0;
  smoothed = smoothed || Array<double>::from(options.smoothing.input()).largest() != 0;
  const auto refuse = [](bool given, const char* message) {
    if (given) throw InputError(message);
  };
  refuse(smoothed && epsilons && (centers || is_method<methods::Kansa>(conditions)),
         "In least squares, smoothing penalises the norm that the kernel gives the model, and with "
         "an epsilon for each centre there is no such norm. Give one epsilon, or no smoothing.");
  refuse(
      options.drift.size() > 0 && epsilons,
      "A drift is estimated by generalised least squares, which needs a symmetric matrix, and an "
      "epsilon for each centre gives none. Give one epsilon.");
  if (!conditions.operators) return;
  refuse(
      options.drift.size() > 0,
      "An operator cannot act on a covariate that is known only at the points, so collocate takes "
      "no drift. Take its part off the values first.");
  refuse(options.robust,
         "An outlier is a value that its neighbours contradict, and equations are not values. So "
         "collocate cannot be robust. Fit the values alone to find the outliers.");
  refuse(!is_flat(options.geometry),
         "The operators of collocate are derivatives in a flat space, so they take no geometry. "
         "State the problem in Cartesian coordinates.");
  if (is_method<methods::Symmetric>(conditions)) {
    refuse(centers,
           R"(Only method="kansa" takes centers: the symmetric method is symmetric because it has )"
           "a centre under each equation. Use that method, or leave the option out.");
    refuse(epsilons,
           R"(Only method="kansa" takes an epsilon for each centre, since the matrix is then not )"
           "symmetric. Use that method, or give one epsilon.");
  }
  if (!is_method<methods::FD>(conditions)) return;
  refuse(centers,
         R"(Only method="kansa" takes centers: the unknowns of "fd" are the values at the points. )"
         "Use that method, or leave the option out.");
  refuse(epsilons,
         R"(Only method="kansa" takes an epsilon for each centre: with several, the system of a )"
         "stencil may be singular. Use that method, or give one epsilon.");
  refuse(smoothed,
         R"(Smoothing trades the misfit against the norm of a kernel expansion, and method="fd" )"
         R"(solves for values, which have no such norm. Use "symmetric" or "kansa".)");
}

}  // namespace rbfkit::internal
