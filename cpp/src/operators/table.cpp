#include "operators/table.hpp"

namespace rbfkit::internal {
namespace {

/// Constant columns make one part, and so do columns that are equal to each other.
template <class T>
Expanded<T> parts_of(const std::vector<MultiIndex>& derivatives, const View<T>& factors) {
  Expanded<T> parts(1);
  for (Index k = 0; k < factors.cols; ++k) {
    const View<T> column = factors.column(k);
    if (column.largest() == 0) continue;
    if (column.rows_from(1).equals(column.row_range(0, column.rows - 1))) {
      parts[0].symbol.emplace(derivatives[k], column(0));
      continue;
    }
    auto like = std::find_if(parts.begin() + 1, parts.end(), [&](const Part<T>& part) {
      return part.coefficients->equals(column);
    });
    if (like == parts.end())
      like = parts.insert(like, {{}, std::make_shared<Array<T>>(Array<T>::copy_of(column))});
    like->symbol.emplace(derivatives[k], T(1.0));
  }
  if (parts[0].symbol.empty() && parts.size() > 1) parts.erase(parts.begin());
  return parts;
}

}  // namespace

template <class T>
OperatorTable<T> OperatorTable<T>::identity(Index rows, Index dimension) {
  OperatorTable table{{MultiIndex(dimension)}, Array<T>(rows, 1)};
  for (Index i = 0; i < rows; ++i) table.factors.set(i, 0, 1.0);
  return table;
}

template <class T>
OperatorTable<T> OperatorTable<T>::from(const Numbers& orders, const Numbers& factors) {
  return {multi_indices(orders), Array<T>::from(factors.input())};
}

template <class T>
OperatorTable<T> OperatorTable<T>::gather(const std::vector<Index>& listed) const {
  return {derivatives, Array<T>::gather(factors, listed)};
}

template <class T>
OperatorTable<T> OperatorTable<T>::mapped(const View<T>& matrix) const {
  OperatorTable result{derivatives, {}};
  std::map<MultiIndex, Index> columns;
  std::vector<Symbol<T>> images;
  images.reserve(derivatives.size());
  for (const MultiIndex& index : derivatives) columns.emplace(index, count(columns));
  for (const MultiIndex& index : derivatives) {
    images.push_back(change_coordinates<T>({{{{index, T(1.0)}}}}, matrix)[0].symbol);
    for (const auto& term : images.back()) {
      if (columns.emplace(term.first, count(columns)).second)
        result.derivatives.push_back(term.first);
    }
  }
  result.factors = Array<T>(rows(), count(columns));
  const Array<T> factor(1, 1);
  for (Index k = 0; k < factors.cols; ++k) {
    for (const auto& [index, value] : images[k]) {
      factor.set(0, 0, value);
      routines<T>().product(result.factors.column(columns.at(index)), factors.column(k),
                            factor.plain(), 1);
    }
  }
  return result;
}

template <class T>
void OperatorTable<T>::scale_row(Index row, const T& factor) const {
  for (Index k = 0; k < factors.cols; ++k) factors.set(row, k, factors(row, k) * factor);
}

template <class T>
int OperatorTable<T>::order(Index row) const {
  int highest = -1;
  for (Index k = 0; k < factors.cols; ++k) {
    if (leading(factors(row, k)) != 0) highest = std::max(highest, total(derivatives[k]));
  }
  return highest;
}

/// The square is a! / n! for Bombieri's norm, times the (2n)! / n! of a Gaussian, for |a| = n.
template <class T>
std::vector<double> OperatorTable<T>::weights(double length) const {
  std::vector<double> result(derivatives.size(), 1);
  for (Index k = 0; k < count(result); ++k) {
    const int order = total(derivatives[k]);
    int done = 0;
    for (const int along : derivatives[k]) {
      for (int i = 1; i <= along; ++i) {
        ++done;
        result[k] *= std::sqrt(static_cast<double>(i * (order + done)) / done) / length;
      }
    }
  }
  return result;
}

template <class T>
std::vector<double> OperatorTable<T>::sizes(double length) const {
  const std::vector<double> weight = weights(length);
  std::vector<double> result(rows());
  for (Index k = 0; k < factors.cols; ++k) {
    for (Index i = 0; i < rows(); ++i) {
      if (const double factor = leading(factors(i, k)); factor != 0)
        result[i] = std::hypot(result[i], weight[k] * factor);
    }
  }
  return result;
}

template <class T>
auto OperatorTable<T>::runs() const -> std::vector<Run> {
  const Index shortest = std::max<Index>(24, rows() / 200);
  const auto alike = [&](Index a, Index b) {
    for (Index k = 0; k < factors.cols; ++k) {
      if ((leading(factors(a, k)) == 0) != (leading(factors(b, k)) == 0)) return false;
    }
    return true;
  };
  std::vector<Run> found;
  bool open = false;  // whether the last is made of short pieces
  for (Index first = 0, end = 0; first < rows(); first = end) {
    while (end < rows() && alike(first, end)) ++end;
    if (!open || end - first >= shortest) found.push_back({first, 0, {}});
    found.back().rows += end - first;
    open = end - first < shortest;
  }
  for (Run& run : found) run.op = parts_of<T>(derivatives, factors.row_range(run.first, run.rows));
  return found;
}

template <class T>
Operator operator_of(const Expanded<T>& op) {
  OperatorTerms terms;
  for (const Part<T>& part : op) {
    std::shared_ptr<const Numbers> coefficients;
    if (part.coefficients != nullptr) {
      coefficients = std::make_shared<Numbers>(to_numbers<T>(*part.coefficients));
      terms.points = coefficients->rows();
    }
    for (const auto& [index, factor] : part.symbol) {
      terms.list.push_back({Real(join(widen(factor))), coefficients, index});
      if (total(index) > 0) terms.dimension = count(index);
    }
  }
  return Operator(terms);
}

std::vector<MultiIndex> multi_indices(const Numbers& rows) {
  std::vector<MultiIndex> indices(rows.rows(), MultiIndex(rows.cols()));
  for (Index m = 0; m < rows.rows(); ++m) {
    for (Index k = 0; k < rows.cols(); ++k) indices[m][k] = static_cast<int>(rows(m, k).as());
  }
  return indices;
}

#define RBFKIT_INSTANTIATE(T)       \
  template struct OperatorTable<T>; \
  template Operator operator_of(const Expanded<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
