/// Cross-validation. A fold is held out by making its values and gradients missing, so that every
/// option with a row for each point stays as it was given.
#include <map>

#include "core/progress.hpp"
#include "core/random.hpp"
#include "core/rows.hpp"
#include "core/text.hpp"
#include "geometry/repeats.hpp"
#include "problem/options.hpp"

namespace rbfkit::detail {

using namespace internal;

namespace {

/// Of the normal distribution, for an interval of 95%.
constexpr double kQuantile = 1.959963984540054;

std::vector<std::vector<Index>> rows_of_groups(const Input& points, const std::vector<Index>& rows,
                                               const std::vector<Index>& groups) {
  std::vector<std::vector<Index>> lists;
  if (!groups.empty()) {
    std::map<Index, Index> places;
    for (const Index row : rows) {
      const auto [entry, fresh] = places.try_emplace(groups[row], count(lists));
      (fresh ? lists.emplace_back() : lists[entry->second]).push_back(row);
    }
    return lists;
  }
  const auto used = Array<double>::from(rows_of(points, rows).input());
  const Box<double> box(used);
  for (Index k = 0; k < used.cols; ++k)  // whatever the units of the axes
    used.column(k).scale(box.extent(k) > 0 ? 1 / box.extent(k) : 0);
  const Repeats repeats = find_repeats<double>(used, Box<double>(used));
  lists.resize(repeats.sites());
  for (Index s = 0; s < repeats.sites(); ++s) {
    for (Index m = repeats.starts[s]; m < repeats.starts[s + 1]; ++m)
      lists[s].push_back(rows[repeats.members[m]]);
  }
  return lists;
}

/// In a shuffled order, each group joins the fold that has the fewest rows.
std::vector<std::vector<Index>> deal(std::vector<std::vector<Index>> groups, Index folds) {
  if (count(groups) < 2) {
    throw InputError(
        "The rows that have values are all in one group, or at one point, so none would be left to "
        "predict from. Give more points, in two groups or more.");
  }
  Random random(1);
  for (Index i = count(groups) - 1; i > 0; --i)
    std::swap(groups[i], groups[static_cast<Index>(random() * static_cast<double>(i + 1))]);
  std::vector<std::vector<Index>> dealt(std::min(folds, count(groups)));
  for (const std::vector<Index>& group : groups) {
    std::vector<Index>& fold = *std::ranges::min_element(dealt, {}, &std::vector<Index>::size);
    fold.insert(fold.end(), group.begin(), group.end());
  }
  return dealt;
}

Numbers missing_like(const Input& values, Storage storage) {
  Numbers numbers(values.rows, values.cols, storage);
  for (Index i = 0; i < values.rows; ++i) {
    for (Index j = 0; j < values.cols; ++j) write(numbers.output(), i, j, kNaN);
  }
  return numbers;
}

/// Predicts the listed rows from a model that has not seen them.
Warnings test_fold(const Model& model, const Input& points, const Input& values,
                   const std::vector<Index>& held, Validation& result) {
  const auto part = [&](const Numbers& all) {
    return all.size() > 0 ? rows_of(all.input(), held) : Numbers();
  };
  const QueryOptions query{part(model.options().drift), true, part(model.options().sigma)};
  const Numbers x = rows_of(points, held);
  Numbers found(count(held), values.cols, result.errors.input().storage);
  Warnings warnings = model.report().warnings;
  const auto raise = [&](const Warnings& more) {
    warnings.insert(warnings.end(), more.begin(), more.end());
  };
  raise(model.evaluate(x.input(), {}, found.output(), query.drift.input()));
  for (Index r = 0; r < count(held); ++r) {
    for (Index j = 0; j < values.cols; ++j) {
      write(result.errors.output(), held[r], j,
            read<TripleWord>(values, held[r], j) - read<TripleWord>(found.input(), r, j));
    }
  }
  try {
    raise(model.deviations(x.input(), found.output(), query));
  } catch (const InputError&) {  // it has no power function, or too few points
    return warnings;
  }
  for (Index r = 0; r < count(held); ++r)
    copy_row(found.input(), r, result.deviations.output(), held[r]);
  return warnings;
}

void summarise(const std::vector<Index>& rows, Validation& result) {
  const Index columns = result.errors.cols();
  result.rms = result.coverage = Numbers(1, columns, Storage::Double);
  const auto size = static_cast<double>(rows.size());
  for (Index j = 0; j < columns; ++j) {
    double length = 0;
    double covered = 0;
    for (const Index row : rows) {
      const double error = std::abs(read<double>(result.errors.input(), row, j));
      const auto deviation = read<double>(result.deviations.input(), row, j);
      length = std::hypot(length, error);
      covered += std::isnan(deviation) ? kNaN : error <= kQuantile * deviation ? 1 : 0;
    }
    write(result.rms.output(), 0, j, length / std::sqrt(size));
    write(result.coverage.output(), 0, j, covered / size);
  }
}

}  // namespace

Validation cross_validate(const Input& points, const Input& values, bool complex,
                          FitOptions options, const std::vector<Index>& groups, Index folds) {
  if (folds < 2) throw InputError(text("folds is ", folds, ". Give a number from 2 up."));
  const SettledOptions settled = settle(check_options(points, values, options));
  const std::vector<Index> rows = usable_rows(points, values, complex, settled);
  if (!groups.empty()) check_groups(groups, points.rows);
  const auto dealt = deal(rows_of_groups(points, rows, groups), folds);
  options.nan_policy = NanPolicy::Omit;
  const Numbers missing = missing_like(values, values.storage);
  Validation result{missing, missing, {}, {}, std::vector<Index>(points.rows, -1), {}};
  const Numbers gradients = options.gradients;
  const Numbers unknown = missing_like(gradients.input(), gradients.input().storage);
  Index doubtful = 0;
  Stage stage("validating", true);
  for (Index fold = 0; fold < count(dealt); ++fold) {
    stage.reached(fold, count(dealt));
    Numbers kept(values);
    options.gradients = gradients;
    for (const Index row : dealt[fold]) {
      if (row < gradients.rows()) copy_row(unknown.input(), row, options.gradients.output(), row);
      copy_row(missing.input(), row, kept.output(), row);
      result.folds[row] = fold;
    }
    const Model model(points, kept.input(), complex, options);
    const Warnings warnings = test_fold(model, points, values, dealt[fold], result);
    if (!warnings.empty() && doubtful++ == 0) result.warnings = warnings;
  }
  for (Warning& warning : result.warnings) {
    warning.message = text("In the first of ", doubtful, " of the ", dealt.size(),
                           " folds to warn: ", warning.message);
  }
  summarise(rows, result);
  return result;
}

}  // namespace rbfkit::detail
