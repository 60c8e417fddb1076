#include "problem/conditions.hpp"

#include <numeric>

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

void check_adaptive(const SettledOptions& options, const Conditions& conditions) {
  const bool bounded = !conditions.constraints.inequalities.empty();
  const bool own_centers = options.centers.size() == 0 &&
                           (!conditions.operators || is_method<methods::Symmetric>(conditions));
  if (bounded && (!own_centers || options.epsilons.size() > 0)) {
    throw InputError(
        "Inequalities ask for the fit of least norm that keeps them, which has one epsilon and a "
        R"(centre under each row. Use method="symmetric" with one epsilon, and leave out centers.)");
  }
  if (options.reduce && !own_centers) {
    throw InputError(
        R"(Reduce puts a centre under each row that it chooses, as only method="symmetric" does. Use )"
        "that method, or give centers a count.");
  }
  if (options.reduce && bounded) {
    throw InputError(
        "Inequalities ask for the fit of least norm to all the rows, and Reduce meets most of them "
        "only to a tolerance. Fit with the inequalities, and then reduce a fit to that model's "
        "values.");
  }
}

}  // namespace

Index block_of(const Conditions& conditions, Index row) {
  const std::vector<Index>& sizes = conditions.sizes;
  Index block = 0;
  for (; block + 1 < count(sizes) && row >= sizes[block]; ++block) row -= sizes[block];
  return block;
}

std::string name_of_block(const Conditions& conditions, Index block) {
  if (!conditions.constraints.of_fit) return text("conditions[", block, "]");
  return block == 0 ? "points" : block == 1 ? "gradients" : text("constraints[", block - 2, "]");
}

std::vector<Index> bound_rows(const Conditions& conditions) {
  const std::vector<Index>& sizes = conditions.sizes;
  std::vector<Index> rows;
  for (Index block = 0, first = 0; block < count(sizes); first += sizes[block++]) {
    if (!std::ranges::binary_search(conditions.constraints.inequalities, block)) continue;
    for (Index i = 0; i < sizes[block]; ++i) rows.push_back(first + i);
  }
  return rows;
}

std::vector<Index> without_bounds(const Conditions& conditions, const std::vector<Index>& rows) {
  std::vector<Index> rest;
  rest.reserve(rows.size());
  std::ranges::set_difference(rows, bound_rows(conditions), std::back_inserter(rest));
  return rest;
}

std::vector<Index> plain_values(const detail::Operators& operators, std::vector<Index> rows) {
  const std::vector<MultiIndex> derivatives = multi_indices(operators.derivatives);
  const Index own = std::ranges::find(derivatives, 0, total) - derivatives.begin();
  if (own == count(derivatives)) return {};
  std::erase_if(rows, [&](Index row) {
    for (Index k = 0; k < count(derivatives); ++k) {
      const auto factor = read<TripleWord>(operators.factors.input(), row, k);
      if (leading(k == own ? factor - TripleWord(1.0) : factor) != 0) return true;
    }
    return false;
  });
  return rows;
}

Numbers smoothing_of_rows(const SettledOptions& options, const Conditions& conditions) {
  Numbers given = smoothing_of_rows(options);
  if (!is_constrained(conditions) || options.centers.size() > 0 ||
      (given.size() == 1 && given(0) == 0.0))
    return given;
  const Index rows = std::reduce(conditions.sizes.begin(), conditions.sizes.end());
  Numbers all(rows, 1, given.input().storage);
  const Index smoothed = conditions.constraints.of_fit ? conditions.sizes[0] : rows;
  for (const Index row : without_bounds(conditions, first_indices(smoothed)))
    copy_row(given.input(), given.rows() == 1 ? 0 : row, all.output(), row);
  return all;
}

std::string name_of_row(const Conditions& conditions, Index row, std::string_view member) {
  const std::vector<Index>& sizes = conditions.sizes;
  if (sizes.size() <= 1 && !conditions.operators) return text(member, "[", row, "]");
  const Index c = block_of(conditions, row);
  row -= std::reduce(sizes.begin(), sizes.begin() + c);
  const detail::Constraints& own = conditions.constraints;
  if (own.of_fit && c == 0) return text(member, "[", row, "]");
  if (own.of_fit && c == 1) return text("gradients[", own.gradients[row] % sizes[0], "]");
  if (std::ranges::binary_search(own.inequalities, c)) member = "points";
  return text(name_of_block(conditions, c), ".", member, "[", row, "]");
}

int highest_order(const Conditions& conditions) {
  return std::ranges::max(orders_needed(conditions));
}

bool is_smooth_enough(const Kernel& kernel, const Conditions& conditions) {
  return has_derivatives(kernel, highest_order(conditions));
}

Kernel least_smooth_kernel(const Conditions& conditions) {
  return kernels::polyharmonic((highest_order(conditions) + 1) | 1);
}

void smooth_default_kernel(FitOptions& options, const Conditions& conditions) {
  if (&options.kernel.profile() == &detail::default_kernel().profile() && !options.search.kernel &&
      !is_smooth_enough(options.kernel, conditions))
    options.kernel = least_smooth_kernel(conditions);
}

void check_more_rows(const SettledOptions& options, const Conditions& conditions,
                     bool least_squares) {
  const Index points = conditions.sizes[0];
  const Index gradients = conditions.sizes[1];
  const Index constraints =
      std::reduce(conditions.sizes.begin(), conditions.sizes.end()) - points - gradients;
  if (least_squares && constraints > 0) {
    throw InputError(
        "Constraints are to hold exactly, and least squares on other centres meets no row exactly. "
        "Fit without centers.");
  }
  if (options.drift.size() > 0 && gradients + constraints > 0) {
    throw InputError(
        "A covariate is known only at the points, and has no known derivative there. So a fit with "
        "gradients or constraints takes no drift. Take its part off the data first.");
  }
  if (options.epsilons.size() > 0 && !least_squares && gradients + constraints > 0) {
    throw InputError(
        "Gradients and constraints have centres of their own, in a matrix that is symmetric only "
        "with one epsilon. Give one epsilon.");
  }
}

void require_smoothness(const Kernel& kernel, const Conditions& conditions) {
  const std::vector<int> orders = orders_needed(conditions);
  const auto highest = std::ranges::max_element(orders);
  if (has_derivatives(kernel, *highest)) return;
  const bool twice = is_method<methods::Symmetric>(conditions);
  const bool of_fit = conditions.constraints.of_fit;
  throw InputError(text(
      "The kernel ", kernel.name(), " is too rough for ",
      name_of_block(conditions, highest - orders.begin()), ": it has no derivatives of order ",
      *highest, " at its centre",
      !twice   ? ""
      : of_fit ? ", and the fit applies the operator twice"
               : ", and the symmetric method applies the operator twice",
      ". Use a smoother kernel, such as multiquadric or Polyharmonic(", (*highest + 1) | 1, ")",
      twice && !of_fit && has_derivatives(kernel, *highest / 2) ? ", or method=\"kansa\"." : "."));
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
  check_adaptive(options, conditions);
  const bool of_fit = conditions.constraints.of_fit;
  if (of_fit)
    check_more_rows(options, conditions, centers || is_method<methods::Kansa>(conditions));
  refuse(options.drift.size() > 0 && !of_fit && is_constrained(conditions),
         "A covariate is not known at the points of an inequality, so that takes no drift.");
  if (!conditions.operators) return;
  refuse(
      options.drift.size() > 0,
      "An operator cannot act on a covariate that is known only at the points, so collocate takes "
      "no drift. Take its part off the values first.");
  refuse(options.robust && !of_fit,
         "An outlier is a value that its neighbours contradict, and equations are not values. So "
         "collocate cannot be robust. Fit the values alone to find the outliers.");
  refuse(!is_flat(options.geometry) && !of_fit,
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
