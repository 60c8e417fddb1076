#include "model/restore.hpp"

#include "core/text.hpp"
#include "evaluation/shapes.hpp"
#include "geometry/embedding.hpp"
#include "model/checks.hpp"
#include "model/collocation/collocation.hpp"
#include "operators/table.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal {
namespace {

void require(bool holds, const char* part) {
  if (!holds) throw InputError(text("The model's ", part, " does not agree with the rest of it."));
}

void expect(const Numbers& part, Index rows, Index cols, const char* name) {
  require(part.rows() == rows && part.cols() == cols, name);
  largest_exponent(part.input(), name);
}

void expect_integers(const Input& part, Index low, Index high, const char* name) {
  for (Index i = 0; i < part.rows; ++i) {
    for (Index j = 0; j < part.cols; ++j) {
      const auto entry = read<double>(part, i, j);
      require(entry >= static_cast<double>(low) && entry <= static_cast<double>(high) &&
                  entry == std::trunc(entry),
              name);
    }
  }
}

void check_equations(const detail::ModelData& data, Index sites) {
  const detail::Equations& equations = data.equations;
  const Index rows = data.points.rows();
  Index listed = 0;
  for (const Index size : equations.sizes) {
    require(size >= 0 && size <= rows, "list of conditions");
    listed += size;
  }
  require(listed == rows, "list of conditions");
  const Index terms = std::max<Index>(equations.derivatives.rows(), 1);
  expect(equations.derivatives, terms, data.points.cols(), "derivatives");
  expect_integers(equations.derivatives.input(), 0, 64, "derivatives");
  for (const MultiIndex& index : multi_indices(equations.derivatives))
    require(total(index) <= 64, "derivatives");
  expect(equations.factors, rows, terms, "factors");
  check_method(data.options, equations.method);
  require(std::holds_alternative<methods::FD>(equations.method) == (data.patches.balls.size() > 0),
          "method");
  if (!std::holds_alternative<methods::Symmetric>(equations.method)) return;
  expect(data.kept, sites, 1, "list of equations");
  expect_integers(data.kept.input(), 0, rows - 1, "list of equations");
}

void check_patches(const detail::ModelData& data) {
  const auto& [balls, members, weights, tails] = data.patches;
  const Index dimension = data.centers.cols();
  const Index patches = balls.rows();
  require(data.report.precision == Precision::Double && data.shapes.size() == 0, "precision");
  expect(balls, patches, dimension + 2, "patch_balls");
  expect(members, patches, std::max<Index>(members.cols(), 1), "patch_members");
  expect_integers(members.input(), 0, data.centers.rows() - 1, "patch_members");
  expect(weights, members.size(), data.weights.cols(), "patch_weights");
  const double terms = count_monomials(dimension, data.options.degree.value_or(0));
  require(terms * static_cast<double>(patches) == static_cast<double>(tails.rows()), "patch_tails");
  if (terms > 0) expect(tails, tails.rows(), data.weights.cols(), "patch_tails");
  for (Index p = 0; p < patches; ++p) {
    const double rise =
        p == 0 ? 1 : balls(p, dimension + 1).as() - balls(p - 1, dimension + 1).as();
    require(balls(p, dimension).as() > 0 && (rise == 1 || (rise == 0 && p + 1 < patches)),
            "patch_balls");
  }
}

void check_chart(const detail::ModelData& data) {
  const auto& [origin, points, centers] = data.chart;
  const Geometry& geometry = data.options.geometry;
  if (is_flat(geometry)) {
    require(origin.size() + points.size() + centers.size() == 0, "geometry");
    return;
  }
  const Index dimension = points.cols();
  const auto* periodic = std::get_if<Periodic>(&geometry);
  require(periodic == nullptr || periodic->periods.rows() == dimension, "list of periods");
  require(dimension > 0 && points.rows() == data.points.rows() &&
              dimension + added_axes(resolve_geometry(geometry, dimension)) == data.points.cols(),
          "chart_points");
  expect(origin, 1, dimension, "chart_origin");
  require(Array<double>::from(origin.input()).largest() <= (periodic == nullptr ? 181 : 1e100),
          "chart_origin");
  expect(centers, data.centers.rows(), dimension, "chart_centers");
}

}  // namespace

void check_model(const detail::ModelData& data) {
  const Index dimension = data.centers.cols();
  const Index columns = data.weights.cols();
  const Index rank = data.tail_frame.cols();
  const Index terms = data.exponents.rows();
  const Index mapped = data.origin.size() > 0 ? dimension : 0;
  const Index sites = data.points.rows() - data.report.omitted - data.report.merged;
  const bool own_centers = data.options.centers.size() > 0;
  const bool collocated = !data.equations.sizes.empty();
  // Only the symmetric method has a centre for each equation.
  const bool shared =
      collocated && !std::holds_alternative<methods::Symmetric>(data.equations.method);
  require(data.centers.size() > 0 && terms <= sites, "set of centers");
  require(data.points.cols() == dimension && data.report.omitted >= 0 && data.report.merged >= 0 &&
              (own_centers ? data.options.centers.rows() == data.centers.rows()
               : shared    ? sites >= data.centers.rows()
                           : sites == data.centers.rows()),
          "set of points");
  if ((own_centers && !collocated) || data.misfits.size() > 0)
    expect(data.misfits, sites, columns, "misfits");
  if (data.options.epsilons.size() > 0)
    check_epsilons(data.options.epsilons, own_centers ? data.centers.rows() : data.points.rows());
  if (data.options.epsilons.size() + data.shapes.size() > 0)
    check_epsilons(data.shapes, data.centers.rows());
  require(columns > 0 && (!data.complex || columns % 2 == 0), "number of value columns");
  require(data.options.epsilon && data.options.degree &&
              data.options.precision == data.report.precision &&
              data.report.precision != Precision::Auto,
          "set of options");
  check_fit_options(data.options, data.points.rows(), dimension, collocated);
  expect(data.centers, data.centers.rows(), dimension, "centers");
  if (data.nudges.size() > 0) expect(data.nudges, data.centers.rows(), dimension, "nudges");
  expect(data.weights, data.centers.rows(), columns, "weights");
  expect(data.origin, mapped > 0 ? 1 : 0, mapped, "origin");
  expect(data.transform, mapped, mapped, "transform");
  expect(data.tail_origin, 1, dimension, "tail_origin");
  expect(data.tail_frame, dimension, std::min(rank, dimension), "tail_frame");
  expect(data.exponents, terms, rank, "exponents");
  expect(data.coefficients, terms, columns, "coefficients");
  expect_integers(data.exponents.input(), 0, kMaxDegree, "exponents");
  require(data.kept.size() == 0 || (collocated && !shared), "list of equations");
  if (collocated) check_equations(data, sites);
  if (data.patches.balls.size() > 0) check_patches(data);
  check_chart(data);
}

}  // namespace rbfkit::internal
