#include "model/embedded.hpp"

#include "core/rows.hpp"

namespace rbfkit::internal {
namespace {

Numbers embedded_scale(const Numbers& factors, const Embedding& embedding) {
  if (factors.cols() != 1 || (embedding.sphere && factors(0) != factors(1))) {
    throw InputError(
        "With a geometry, scale takes \"range\", \"auto\" or a factor for each axis, and the "
        "longitude and the latitude need the same factor.");
  }
  std::vector<Index> rows(embedding.size);
  for (Index k = 0; k < embedding.size; ++k)
    rows[k] = k < embedding.dimension ? k : embedding.circles[k - embedding.dimension].axis;
  return rows_of(factors.input(), rows);
}

/// The centres are copies of some of the points, in their order.
std::vector<Index> rows_of_centers(const detail::ModelData& data) {
  const Input points = data.points.input();
  const Input centers = data.centers.input();
  std::vector<Index> rows;
  for (Index i = 0; i < points.rows && count(rows) < centers.rows; ++i) {
    bool same = true;
    for (Index k = 0; same && k < points.cols; ++k) {
      const auto coordinate = read<double>(points, i, k);
      same = std::abs(coordinate - read<double>(centers, count(rows), k)) <=
             kEpsilon<double> * std::abs(coordinate);
    }
    if (same) rows.push_back(i);
  }
  return rows;
}

}  // namespace

std::pair<detail::Chart, Numbers> embed_problem(const Input& points, const std::vector<Index>& rows,
                                                FitOptions& options) {
  options.geometry = resolve_geometry(options.geometry, points.cols);
  const detail::Chart chart{choose_origin(options.geometry, points, rows), Numbers(points),
                            options.centers};
  const Embedding embedding(
      options.geometry, chart.origin,
      options.precision == Precision::Double ? Storage::Double : Storage::Quad);
  Numbers embedded = embedding(points, "points");
  if (chart.centers.size() > 0) options.centers = embedding(chart.centers.input(), "centers");
  if (auto* factors = std::get_if<Numbers>(&options.scale))
    *factors = embedded_scale(*factors, embedding);
  if (options.resolution > 0) {
    // The embedded points are measured from their middle, but were rounded before that.
    double reaches[2] = {};
    for (const Index i : rows) {
      for (Index k = 0; k < points.cols; ++k) {
        reaches[0] = std::fmax(reaches[0], std::abs(read<double>(points, i, k)));
        reaches[1] = std::fmax(reaches[1], std::abs(read<double>(embedded.input(), i, k)));
      }
    }
    options.resolution = std::fmin(options.resolution * std::fmax(reaches[0] / reaches[1], 1), 1);
  }
  return {chart, std::move(embedded)};
}

Embedding embedding_of(const detail::ModelData& data) {
  return {data.options.geometry, data.chart.origin, data.points.input().storage};
}

void attach_chart(Fit& fit, detail::Chart chart) {
  detail::ModelData& data = fit.data;
  if (is_flat(data.options.geometry)) return;
  if (data.options.centers.size() == 0)
    chart.centers = rows_of(chart.points.input(), rows_of_centers(data));
  data.chart = std::move(chart);
  for (Candidate& candidate : data.report.candidates) {
    if (!candidate.scale.empty()) candidate.scale.resize(data.chart.points.cols());
  }
  fit.evaluator = embedded_evaluator(data, std::move(fit.evaluator));
}

}  // namespace rbfkit::internal
