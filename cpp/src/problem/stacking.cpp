#include "problem/stacking.hpp"

#include "core/rows.hpp"
#include "core/text.hpp"
#include "problem/conditions.hpp"
#include "problem/options.hpp"
#include "problem/tabulate.hpp"

namespace rbfkit::internal {
namespace {

bool is_nan(const Input& array, Index row, Index col) {
  return exponent_at(array, row, col) == kNaNExponent;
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

/// Arrays, one above another. In each, a single row or column stands for all of them.
class Pile {
 public:
  void add(const Input& part, Index rows) {
    if (rows == 0) return;
    parts_.emplace_back(part, rows);
    rows_ += rows;
    cols_ = std::max(cols_, part.cols);
    storage_ = std::max(storage_, part.storage);
  }

  [[nodiscard]] Numbers numbers(Index least_cols = 0) const {
    Numbers all(rows_, std::max(cols_, least_cols), storage_);
    Index row = 0;
    for (auto [part, rows] : parts_) {
      if (part.rows == 1) part.row_stride = 0;
      if (part.cols == 1) part.col_stride = 0;
      for (Index i = 0; i < rows; ++i) copy_row(part, i, all.output(), row++);
    }
    return all;
  }

 private:
  std::vector<std::pair<Input, Index>> parts_;
  Index rows_ = 0;
  Index cols_ = 0;
  Storage storage_ = Storage::Double;
};

Input one_number(const double& number) { return {&number, 1, 1, 1, 1}; }
constexpr double kPlaceholder = 0;
constexpr double kNoBound = kNaN;

void refuse_complex_bounds(bool complex) {
  if (!complex) return;
  throw InputError(
      "Complex values have no order, and so no bounds. Fit the two parts as real columns.");
}

/// Gathers the blocks, and checks each against the first.
class Stacker {
 public:
  Stacker(Index dimension, Index columns, bool complex, bool of_fit, FitOptions& options)
      : dimension_(dimension), columns_(columns), complex_(complex), options_(options) {
    all_.conditions.constraints.of_fit = of_fit;
  }

  /// The arrays must outlive it.
  void add(const Input& points, const Input& values, const Operator& op) {
    all_.conditions.sizes.push_back(points.rows);
    all_.ops.push_back(op);
    points_.add(points, points.rows);
    values_.add(values, points.rows);
    if (points.rows == 0) return;
    quad_ = quad_ || points.asks_for_quad() || values.asks_for_quad();
    if (points.long_double) options_.resolution = std::max(options_.resolution, kLongDoubleEpsilon);
  }

  void operator()(const Condition& condition) {
    const Index rows = condition.points.rows();
    if (const std::string name = check_points(condition.points); rows > 0) {
      check_shape(condition.values, name, "values", rows, false);
      check_entries(condition.values, name + ".values", options_.nan_policy);
    }
    if (all_.conditions.constraints.of_fit) kept_.add(condition.values.input(), rows);
    add(condition.points.input(), condition.values.input(), condition.op);
  }

  void operator()(const Inequality& inequality) {
    refuse_complex_bounds(complex_);
    const Index rows = inequality.points.rows();
    const std::string name = check_points(inequality.points);
    if (rows > 0 && inequality.lower.size() + inequality.upper.size() == 0)
      throw InputError(text(name, " has no bound. Give it a lower one, an upper one, or both."));
    const auto add_side = [&](Pile& pile, const Numbers& side, const char* member) {
      if (rows > 0 && side.size() > 0) check_shape(side, name, member, rows, true);
      pile.add(side.size() > 0 ? side.input() : one_number(kNoBound), rows);
    };
    add_side(lower_, inequality.lower, "lower");
    add_side(upper_, inequality.upper, "upper");
    all_.conditions.constraints.inequalities.push_back(count(all_.ops));
    add(inequality.points.input(), one_number(kPlaceholder), inequality.op);
  }

  /// After the constraints of the options.
  Stacked finish(const Method& method) {
    const std::vector<Constraint> constraints = std::exchange(options_.constraints, {});
    for (const Constraint& constraint : constraints) std::visit(*this, constraint);
    options_.precision = options_.precision.value_or(quad_ ? Precision::Quad : Precision::Double);
    all_.points = points_.numbers();
    all_.values = values_.numbers(columns_);
    detail::Constraints& own = all_.conditions.constraints;
    own.values = kept_.numbers();
    own.upper = upper_.numbers(lower_.numbers().cols());
    own.lower = lower_.numbers(own.upper.cols());
    settle_sides();
    all_.conditions.operators = tabulate(all_.ops, all_.conditions, dimension_, method,
                                         detail::storage_of(*options_.precision));
    return std::move(all_);
  }

 private:
  /// Returns the name of the block.
  [[nodiscard]] std::string check_points(const Numbers& points) const {
    std::string name = name_of_block(all_.conditions, count(all_.ops));
    if (points.rows() == 0) return name;
    if (points.cols() != dimension_) {
      throw InputError(
          text(name, ".points has ", plural(points.cols(), "coordinate"), " for each point, but ",
               all_.conditions.constraints.of_fit ? "points has " : "an earlier condition has ",
               dimension_, ". Give one point to a row."));
    }
    check_entries(points, name + ".points", options_.nan_policy);
    if (!is_flat(options_.geometry)) {  // for its check of the latitudes
      Embedding(resolve_geometry(options_.geometry, dimension_),
                Numbers(1, dimension_, Storage::Double),
                Storage::Double)(points.input(), name + ".points");
    }
    return name;
  }

  void check_shape(const Numbers& given, const std::string& name, const char* member, Index rows,
                   bool shared_by_columns) const {
    if (given.rows() != rows && given.rows() != 1) {
      throw InputError(text(name, " has ", plural(rows, "point"), " but ",
                            plural(given.rows(), "row"), " of ", member,
                            ". Give a row for each point, or one number."));
    }
    if (given.cols() == columns_ || (shared_by_columns ? given.cols() : given.size()) == 1) return;
    throw InputError(
        text(name, ".", member, " has ", plural(given.cols(), "column"), ", but ",
             all_.conditions.constraints.of_fit ? "values has " : "another condition has ",
             columns_, ". Give them all the same, or one number."));
  }

  /// Makes a side that is no bound infinite, and refuses a row whose own sides cannot be met.
  void settle_sides() {
    detail::Constraints& own = all_.conditions.constraints;
    const std::vector<Index> rows = bound_rows(all_.conditions);
    for (Index b = 0; b < count(rows); ++b) {
      for (Index j = 0; j < own.lower.cols(); ++j) {
        if (is_nan(own.lower.input(), b, j)) write(own.lower.output(), b, j, -kInfinity);
        if (is_nan(own.upper.input(), b, j)) write(own.upper.output(), b, j, kInfinity);
        const auto low = read<double>(own.lower.input(), b, j);
        const auto high = read<double>(own.upper.input(), b, j);
        if (low <= high && low < kInfinity && high > -kInfinity) continue;
        throw InputError(text("At ", name_of_row(all_.conditions, rows[b], "points"),
                              " the lower bound is ", number_text(low, 8),
                              " and the upper bound is ", number_text(high, 8),
                              ", so no value lies between them. Correct them."));
      }
    }
  }

  Index dimension_;
  Index columns_;
  bool complex_;
  FitOptions& options_;
  bool quad_ = false;
  Stacked all_;
  Pile points_;
  Pile values_;
  Pile kept_;
  Pile lower_;
  Pile upper_;
};

/// The derivatives that are known, at points that are.
struct KnownGradients {
  KnownGradients(const Input& gradients, const Input& points, Index columns, bool complex) {
    if (gradients.cols == 0) return;
    const Index dimension = points.cols;
    if (gradients.rows != points.rows || gradients.cols != columns * dimension) {
      throw InputError(text("gradients has shape (", gradients.rows, ", ", gradients.cols,
                            "), but needs a row for each of the ", points.rows, " points, with ",
                            plural(dimension, "derivative"), " for each column of values."));
    }
    for (Index k = 0; k < dimension; ++k) {
      const Input along = columns_of(gradients, k, dimension);
      for (Index i = 0; i < points.rows; ++i) {
        bool known = is_known(along, i, complex ? 2 : 1);
        for (Index l = 0; l < dimension; ++l) known = known && !is_nan(points, i, l);
        if (known) entries.push_back(k * points.rows + i);
      }
    }
    values = Numbers(count(entries), columns, gradients.storage);
    for (Index r = 0; r < count(entries); ++r) {
      copy_row(columns_of(gradients, entries[r] / points.rows, dimension), entries[r] % points.rows,
               values.output(), r);
    }
  }

  static bool is_known(const Input& along, Index row, Index parts) {
    Index missing = 0;
    for (Index j = 0; j < along.cols; j += parts) {
      const int worst =
          std::max(exponent_at(along, row, j), exponent_at(along, row, j + parts - 1));
      if (worst == kInfiniteExponent)
        throw InputError(text("gradients[", row, "] is infinite. Make it NaN if it is unknown."));
      missing += worst == kNaNExponent ? parts : 0;
    }
    if (missing == 0 || missing == along.cols) return missing == 0;
    throw InputError(text("gradients[", row,
                          "] has a derivative for some columns of values and NaN ",
                          "for others, but the columns share one matrix. Fit them one at a time."));
  }

  std::vector<Index> entries;  ///< as `Constraints::gradients`
  Numbers values;
};

/// A gradient takes the entry of its point, and a constraint that of `filler`.
void extend_to_rows(Numbers& option, const std::vector<Index>& owners, Index rows, double filler) {
  const Numbers of_owners = rows_of(option.input(), owners);
  Pile pile;
  pile.add(option.input(), option.rows());
  pile.add(of_owners.input(), of_owners.rows());
  pile.add(one_number(filler), rows - option.rows() - of_owners.rows());
  option = pile.numbers();
}

}  // namespace

Stacked stack_conditions(const std::vector<Condition>& conditions, bool complex,
                         const Method& method, FitOptions& options) {
  if (options.gradients.cols() > 0) {
    throw InputError(
        "gradients belong to the points of fit. Give collocate a Condition for each derivative.");
  }
  Index dimension = 0;
  Index columns = 0;
  const auto measure = [&](const auto& block) {
    if (block.points.rows() == 0) return;
    if (dimension == 0) dimension = block.points.cols();
    if constexpr (requires { block.values; }) columns = std::max(columns, block.values.cols());
  };
  for (const Condition& condition : conditions) measure(condition);
  for (const Constraint& constraint : options.constraints) std::visit(measure, constraint);
  if (dimension == 0) throw InputError("There are no points. Give a Condition that has some.");
  if (columns == 0 && !options.constraints.empty()) {
    throw InputError(
        "Bounds alone fix no level for the solution. Give a Condition with a value too.");
  }
  Stacker stacker(dimension, columns, complex, false, options);
  for (const Condition& condition : conditions) stacker(condition);
  return stacker.finish(method);
}

Stacked stack_fit(const Input& points, const Input& values, bool complex, FitOptions& options) {
  check_options(points, values, options);
  check_values(points, values);
  const KnownGradients known(options.gradients.input(), points, values.cols, complex);
  options.gradients = {};
  std::vector<Index> owners = known.entries;
  Numbers directions(count(owners), points.cols, Storage::Double);
  for (Index r = 0; r < count(owners); ++r) {
    write(directions.output(), r, owners[r] / points.rows, 1.0);
    owners[r] %= points.rows;
  }
  const Numbers places = rows_of(points, owners);
  Stacker stacker(points.cols, values.cols, complex, true, options);
  stacker.add(points, values, {});
  stacker.add(places.input(), known.values.input(),
              owners.empty() ? Operator() : directional_field(directions));
  const bool least_squares = options.centers.size() > 0 || options.center_count;
  Stacked all = stacker.finish(least_squares ? Method(methods::Kansa{}) : methods::Symmetric{});
  all.conditions.constraints.gradients = known.entries;

  const Index rows = all.points.rows();
  check_more_rows(settle(options), all.conditions, least_squares);
  if (options.smoothing.rows() > 1) extend_to_rows(options.smoothing, owners, rows, 0);
  if (options.sigma.size() > 0) extend_to_rows(options.sigma, owners, rows, 1);
  for (auto* search : {&options.search.epsilon, &options.search.smoothing}) {
    if (!*search || (*search)->groups.empty()) continue;
    std::vector<Index>& groups = (*search)->groups;
    groups.resize(rows, groups[0]);
    for (Index r = 0; r < count(owners); ++r) groups[points.rows + r] = groups[owners[r]];
  }
  return all;
}

Numbers restack(const ModelData& data, const Input& values, bool complex, const Input& gradients) {
  const std::vector<Index>& sizes = data.conditions.sizes;
  const detail::Constraints& own = data.conditions.constraints;
  const Input points = (data.chart ? data.chart->points : data.points).input();
  const Index given = own.of_fit ? sizes[0] : points.rows - own.lower.rows();
  check_values(row_range(points, 0, given), values);
  refuse_complex_bounds(complex && !own.inequalities.empty());
  for (const Numbers* kept : {&own.values, &own.lower}) {
    if (kept->size() == 0 ||
        (complex == data.complex && (kept->cols() == 1 || kept->cols() == values.cols)))
      continue;
    throw InputError(
        "refit keeps the constraints, so the values must have the columns and the type that they "
        "had. Call fit for others.");
  }
  const KnownGradients known(gradients, row_range(points, 0, given), values.cols, complex);
  if (known.entries != own.gradients) {
    throw InputError(
        gradients.cols == 0
            ? "The model was fitted to gradients too. Give refit those of the new values."
            : "refit takes gradients that are known just where those of the model "
              "were. Call fit for others.");
  }
  Pile pile;
  if (own.of_fit) pile.add(values, values.rows);
  pile.add(known.values.input(), known.values.rows());
  const Input rest = own.of_fit ? own.values.input() : values;
  for (Index block = own.of_fit ? 2 : 0, first = 0; block < count(sizes); ++block) {
    if (sizes[block] == 0) continue;
    const bool bound = std::ranges::binary_search(own.inequalities, block);
    pile.add(bound ? one_number(kPlaceholder) : row_range(rest, first, sizes[block]), sizes[block]);
    first += bound ? 0 : sizes[block];
  }
  return pile.numbers();
}

}  // namespace rbfkit::internal
