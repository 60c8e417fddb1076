#include "geometry/nodes/exact.hpp"

#include <rbfkit/runtime.hpp>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"

namespace rbfkit::internal::nodes {

void require_at_least(Index number, Index least, std::string_view name) {
  if (number >= least) return;
  throw InputError(text(name, " is ", number, ", but must be at least ", least, "."));
}

std::vector<Wide> read_all(const Numbers& numbers, std::string_view name) {
  std::vector<Wide> entries;
  for (Index i = 0; i < numbers.rows(); ++i) {
    for (Index j = 0; j < numbers.cols(); ++j) {
      entries.push_back(read<Wide>(numbers.input(), i, j));
      if (magnitude(entries.back()) <= kLargest) continue;
      const std::string place = numbers.size() == 1   ? ""
                                : numbers.cols() == 1 ? text("[", i, "]")
                                                      : text("[", i, ", ", j, "]");
      const double entry = leading(entries.back());
      throw InputError(text(name, place, " is ", std::isnan(entry) ? "NaN" : number_text(entry),
                            ". Give a finite number, no larger than ", kLargest, "."));
    }
  }
  return entries;
}

Wide read_length(const Real& length, std::string_view name) {
  const Wide value = read_all(length, name)[0];
  if (leading(value) >= 1 / kLargest) return value;
  throw InputError(text(name, " is ", leading(value), ". Give a positive number, no smaller than ",
                        1 / kLargest, "."));
}

std::vector<Wide> read_point(const Numbers& point, Index dimension, std::string_view name) {
  if (point.size() == 0) return read_all(Numbers(dimension, 1, Storage::Double), name);
  if (point.size() != dimension || std::min(point.rows(), point.cols()) != 1) {
    throw InputError(text(name, " has ", plural(point.size(), "number"), ". Give a list of ",
                          dimension, ", one for each coordinate."));
  }
  return read_all(point, name);
}

int check_points(const Input& points, Index least, std::string_view name) {
  if (points.rows < least || points.cols == 0) {
    throw InputError(text(name, " has shape (", points.rows, ", ", points.cols, "). Give at least ",
                          plural(least, "point"), ", one to a row."));
  }
  return largest_exponent(points, name);
}

std::vector<Interval> read_bounds(const Numbers& bounds, Index dimension, double default_low) {
  std::vector<Interval> intervals(dimension, {default_low, 1.0});
  if (bounds.size() == 0) return intervals;
  const bool shared = bounds.size() == 2;
  if (!shared && (bounds.rows() != dimension || bounds.cols() != 2)) {
    throw InputError(text("bounds has shape (", bounds.rows(), ", ", bounds.cols(),
                          "). Give one pair (low, high), or a pair for each axis, as (", dimension,
                          ", 2)."));
  }
  const std::vector<Wide> ends = read_all(bounds, "bounds");
  for (Index k = 0; k < dimension; ++k) {
    const Index first = shared ? 0 : 2 * k;
    intervals[k] = {ends[first], ends[first + 1]};
    if (leading(ends[first + 1] - ends[first]) >= 1 / kLargest) continue;
    throw InputError(text("bounds runs from ", leading(ends[first]), " to ",
                          leading(ends[first + 1]), " on axis ", k,
                          ". Give each axis a pair (low, high), with low below high."));
  }
  return intervals;
}

Table::Table(double rows, Index cols, Precision precision, double work) : precision_(precision) {
  const double bytes = with_scalar(
      precision, [](auto number) { return kWords<decltype(number)> == 1 ? 8.0 : 16.0; });
  detail::require_memory(2 * bytes * std::max(rows, 1.0) * static_cast<double>(cols) + work,
                         "The node set", "Ask for fewer nodes.");
  numbers_ = Numbers(static_cast<Index>(rows), cols, detail::storage_of(precision));
}

void Table::set(Index row, Index col, const Wide& value, int shift) {
  if (leading(value) == 0) return;  // which leaves no negative zeros
  if (precision_ == Precision::DoubleDouble) {
    write(numbers_.output(), row, col, narrow<DoubleWord>(value), shift);
  } else {
    write(numbers_.output(), row, col, value, shift);
  }
}

void Table::for_each_row(double cost, const std::function<void(Index)>& compute) const {
  constexpr double kProductsPerTask = 1e5;
  constexpr double kWorkPerProduct = 100;
  Stage stage("placing nodes");
  const Index rows = numbers_.rows();
  const auto block = static_cast<Index>(kProductsPerTask / cost) + 1;
  const int threads = threads_for(kWorkPerProduct * cost * static_cast<double>(rows));
  parallel_for(ceil_div(rows, block), threads, [&](Index task, int worker) {
    if (worker == 0) stage.reached(task * block, rows);
    for (Index i = task * block; i < std::min(rows, (task + 1) * block); ++i) compute(i);
  });
}

}  // namespace rbfkit::internal::nodes
