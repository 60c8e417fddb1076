#include "problem/tabulate.hpp"

#include <numeric>

#include "core/rows.hpp"
#include "geometry/chain_rule.hpp"
#include "operators/table.hpp"
#include "problem/conditions.hpp"

namespace rbfkit::internal {
namespace {

using Wide = TripleWord;

detail::Operators table_of(const std::vector<Expanded<Wide>>& ops, const std::vector<Index>& sizes,
                           Index dimension, const Method& method, Storage storage) {
  std::map<MultiIndex, Index> columns;
  for (const Expanded<Wide>& op : ops) {
    for (const Part<Wide>& part : op) {
      for (const auto& term : part.symbol) columns.emplace(term.first, count(columns));
    }
  }
  detail::Operators equations{method, Numbers(count(columns), dimension, Storage::Double), {}};
  for (const auto& [index, k] : columns) {
    for (Index axis = 0; axis < dimension; ++axis)
      write<double>(equations.derivatives.output(), k, axis, index[axis]);
  }
  const Array<Wide> factors(std::reduce(sizes.begin(), sizes.end()), count(columns));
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
  equations.factors = Numbers(factors.rows, factors.cols, storage);
  static_cast<void>(factors.write_to(equations.factors.output()));
  return equations;
}

/// The chain rule gives each derivative a coefficient that is a product of the point's phases.
Expanded<Wide> pulled_back(const Operator& op, const Embedding& embedding, const Input& points) {
  if (op.terms().is_identity()) return derivative<Wide>(embedding.size, {});
  Numbers phases;
  embedding(points, "points", &phases);
  Expanded<Wide> parts;
  for (const OperatorTerm& term : op.terms().list) {
    // At a pole such a term vanishes. Its rounding would be taken for a slope in some direction.
    const bool along_parallel =
        embedding.sphere && count(term.orders) > 1 && term.orders[0] > 0 && term.orders[1] == 0;
    for (const auto& [index, factor] : pull_back(embedding, term)) {
      const auto coefficients = std::make_shared<Array<Wide>>(points.rows, 1);
      for (Index i = 0; i < points.rows; ++i) {
        if (along_parallel && std::abs(read<double>(points, i, 1)) == 90) continue;
        Wide product = term.coefficients ? read<Wide>(term.coefficients->input(), i, 0) : 1.0;
        for (Index p = 0; p < phases.cols(); ++p) {
          if (index[p] > 0)
            product = product * integer_power(read<Wide>(phases.input(), i, p), index[p]);
        }
        // A row whose point is missing is left out, but stays in the table.
        coefficients->set(i, 0, std::isfinite(leading(product)) ? product : Wide(0.0));
      }
      parts.push_back({{{{index.begin() + phases.cols(), index.end()}, factor}}, coefficients});
    }
  }
  return parts;
}

}  // namespace

std::optional<detail::Operators> tabulate(const std::vector<Operator>& ops,
                                          const Conditions& conditions, Index dimension,
                                          const Method& method, Storage storage) {
  const std::vector<Index>& sizes = conditions.sizes;
  std::vector<Expanded<Wide>> expanded(ops.size());
  for (Index c = 0; c < count(ops); ++c) {
    if (sizes[c] > 0)
      expanded[c] = expand<Wide>(ops[c], dimension, sizes[c], name_of_block(conditions, c) + ".op");
  }
  detail::Operators operators = table_of(expanded, sizes, dimension, method, storage);
  const std::vector<Index> rows = first_indices(operators.factors.rows());
  if (std::holds_alternative<methods::FD>(method) || plain_values(operators, rows) != rows)
    return operators;
  return {};
}

void embed_operators(const std::vector<Operator>& ops, const Chart& chart, const Geometry& geometry,
                     Conditions& conditions) {
  if (!conditions.operators) return;
  detail::Operators& operators = *conditions.operators;
  const Storage storage = operators.factors.input().storage;
  const Embedding embedding(geometry, chart.origin, storage);
  const std::vector<Index>& sizes = conditions.sizes;
  std::vector<Expanded<Wide>> expanded(ops.size());
  for (Index c = 0, first = 0; c < count(ops); first += sizes[c++]) {
    if (sizes[c] > 0)
      expanded[c] =
          pulled_back(ops[c], embedding, row_range(chart.points.input(), first, sizes[c]));
  }
  operators = table_of(expanded, sizes, embedding.size, operators.method, storage);
}

}  // namespace rbfkit::internal
