#include "problem/options.hpp"

#include "core/progress.hpp"
#include "core/tally.hpp"
#include "evaluation/shapes.hpp"
#include "evaluation/smoothing.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal {
namespace {

void check_search(const FitOptions& options) {
  const Searches& search = options.search;
  if (search.epsilon && (options.epsilon || options.epsilons.size() > 0)) {
    throw InputError("epsilon is both given and to be searched for. Leave out one or the other.");
  }
  for (const auto* one : {&search.epsilon, &search.smoothing}) {
    if (!*one || !(*one)->bounds) continue;
    const auto [low, high] = *(*one)->bounds;
    const bool smoothing = one == &search.smoothing;
    if ((low >= 1e-100 || (smoothing && low == 0)) && low <= high && high >= 1e-100 &&
        high <= 1e100)
      continue;
    throw InputError(text("The bounds of ", smoothing ? "smoothing" : "epsilon", " are (", low,
                          ", ", high, "), but must be (low, high), with both from 1e-100 to 1e100",
                          smoothing ? ", or low 0." : "."));
  }
}

void check_center_options(const FitOptions& options) {
  const bool given[] = {options.centers.size() > 0, options.center_count.has_value(),
                        options.reduce.has_value()};
  if (std::ranges::count(given, true) > 1)
    throw InputError("Give only one of centers, center_count and reduce: each sets the centres.");
  if (const Index wanted = options.center_count.value_or(1); wanted < 1)
    throw InputError(text("The count of centers is ", wanted, ". Give one from 1 up."));
}

void check_criterion(const Searches& search, Index rows) {
  const auto both = [&](const auto& part) {
    return std::pair(part(search.epsilon.value_or(Search{})),
                     part(search.smoothing.value_or(Search{})));
  };
  const auto [first, second] = both([](const Search& one) { return one.criterion; });
  const auto [own, other] = both([](const Search& one) { return one.groups; });
  if ((first && second && first != second) || (!own.empty() && !other.empty() && own != other)) {
    throw InputError(
        "Epsilon and the smoothing are chosen together, but their searches differ in criterion or "
        "groups. Give those in only one of them.");
  }
  const Search shared = shared_search(search);
  if (shared.norm == Norm::Max && shared.criterion == Criterion::Likelihood) {
    throw InputError(
        R"(The likelihood has no norm to choose. Leave the norm out, or pass criterion="loo".)");
  }
  if (shared.groups.empty()) return;
  if (shared.criterion != Criterion::Gaps) {
    throw InputError(
        R"(Only criterion="gaps" leaves out groups. Pass that, or leave the groups out.)");
  }
  check_groups(shared.groups, rows);
}

void check_measured(FitOptions& options, Index dimension) {
  Searches& search = options.search;
  if ((options.sigma.size() > 0 || options.robust) && !search.smoothing &&
      options.smoothing.size() == 1 && options.smoothing(0) == 0.0)
    search.smoothing = Search{};
  if (!search.anisotropy) return;
  if (!is_flat(options.geometry)) {
    throw InputError(
        "A rotation would mix axes that wrap around, and on a sphere no direction is the same "
        R"(everywhere. Project the points to a plane, or pass scale="auto".)");
  }
  if (dimension > 3) {
    throw InputError(text("A rotation in ", dimension, " dimensions has more angles than data can ",
                          R"(determine. Pass scale="auto", for a factor on each axis.)"));
  }
  search.scale = true;
}

/// kNaNExponent if the row has a NaN, else kInfiniteExponent if it has an infinity, else less.
int worst_in_row(const Input& array, Index row) {
  int worst = kZeroExponent;
  for (Index j = 0; j < array.cols; ++j) worst = std::max(worst, exponent_at(array, row, j));
  return worst;
}

}  // namespace

Search shared_search(const Searches& search) {
  Search shared;
  for (const auto* one : {&search.epsilon, &search.smoothing}) {
    if (!*one) continue;
    if ((*one)->norm == Norm::Max) shared.norm = Norm::Max;
    if ((*one)->criterion) shared.criterion = (*one)->criterion;
    if (!(*one)->groups.empty()) shared.groups = (*one)->groups;
  }
  if (!shared.groups.empty() && !shared.criterion) shared.criterion = Criterion::Gaps;
  return shared;
}

void check_groups(const std::vector<Index>& groups, Index rows) {
  if (count(groups) != rows) {
    throw InputError(text("groups has ", plural(count(groups), "label"),
                          ". Give one for each of the ", rows, " points."));
  }
  if (std::ranges::count(groups, groups[0]) < rows) return;
  throw InputError(
      "All the points are in one group, so none would be left to predict it from. Give two groups "
      "or more, such as survey lines or blocks, or leave the groups out.");
}

void check_sigma_in_row(const Numbers& sigma, Index row) {
  const auto value = read<double>(sigma.input(), row, 0);
  if (value >= 1e-60 && value <= 1e60) return;
  throw InputError(text("sigma[", row, "] is ", value, ", but must be from 1e-60 to 1e60. ",
                        "Give an exact point a sigma far below the others."));
}

FitOptions check_options(const Input& points, const Input& values, FitOptions options) {
  if (points.rows == 0 || points.cols == 0) {
    throw InputError(text("points is empty, with shape (", points.rows, ", ", points.cols,
                          "). Give at least one point with one coordinate."));
  }
  const SettledOptions settled = settle(options);
  check_each_option(settled, points.rows, points.cols);
  limit_tail(settled.degree, count_monomials(points.cols, settled.degree), points.rows);
  check_center_options(options);
  check_search(options);
  check_criterion(options.search, points.rows);
  check_measured(options, points.cols);
  if (options.epsilons.cols() > 0) {
    options.epsilon = check_epsilons(
        options.epsilons, options.center_count.value_or(
                              options.centers.size() > 0 ? options.centers.rows() : points.rows));
  }
  options.precision = detail::promote(options.precision, points, values);
  return options;
}

void require_double(FitOptions& options, std::string_view subject, std::string_view reason) {
  if (options.precision == Precision::Auto) options.precision = Precision::Double;
  if (options.precision == Precision::Double) return;
  throw InputError(
      text(subject, " works in double only: ", reason, R"(. Pass precision="double".)"));
}

void check_values(const Input& points, const Input& values) {
  if (values.rows != points.rows) {
    throw InputError(text("values has ", plural(values.rows, "row"), ", but there ",
                          points.rows == 1 ? "is " : "are ", plural(points.rows, "point"), ". ",
                          values.rows == points.cols
                              ? "Transpose points: it takes one point to a row."
                              : "Give one row of values for each point."));
  }
  if (values.cols == 0) throw InputError("values is empty. Give at least one for each point.");
}

std::vector<Index> usable_rows(const Input& points, const Input& values, bool complex,
                               const SettledOptions& options) {
  check_values(points, values);
  if (complex && (options.duplicates == Duplicates::Min || options.duplicates == Duplicates::Max)) {
    throw InputError(R"(Complex values have no order. Pass duplicates="mean", "mode" or "error".)");
  }
  std::vector<Index> rows;
  rows.reserve(points.rows);
  std::string first_missing;
  const std::pair<const char*, Input> arrays[] = {{"points", points},
                                                  {"values", values},
                                                  {"sigma", options.sigma.input()},
                                                  {"drift", options.drift.input()}};
  for (Index i = 0; i < points.rows; ++i) {
    poll_at(i);
    int worst = kZeroExponent - 1;
    const char* name = "";
    for (const auto& [own_name, array] : arrays) {
      if (const int own = worst_in_row(array, i); own > worst)
        std::tie(worst, name) = std::pair(own, own_name);
    }
    if (worst == kInfiniteExponent) {
      throw InputError(text(name, "[", i,
                            "] is infinite. Remove that row, or make it NaN and pass ",
                            "nan_policy=\"omit\"."));
    }
    if (worst != kNaNExponent) {
      rows.push_back(i);
    } else if (first_missing.empty()) {
      first_missing = text(name, "[", i, "] is NaN");
    }
  }
  const Index missing = points.rows - count(rows);
  if (missing > 0 && options.nan_policy == NanPolicy::Raise) {
    throw InputError(text(first_missing, Tally{missing}.others(), ". Remove ",
                          missing > 1 ? "those rows" : "that row",
                          ", or pass nan_policy=\"omit\"."));
  }
  if (rows.empty()) throw InputError("Every row has a missing entry, so there is nothing to fit.");
  for (const Index row : rows) {
    check_smoothing_in_row(options.smoothing, row);
    if (options.sigma.size() > 0) check_sigma_in_row(options.sigma, row);
  }
  return rows;
}

}  // namespace rbfkit::internal
