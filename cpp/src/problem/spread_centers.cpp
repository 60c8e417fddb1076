#include "problem/spread_centers.hpp"

#include <rbfkit/runtime.hpp>

#include "core/progress.hpp"
#include "core/rows.hpp"
#include "core/text.hpp"
#include "problem/sites.hpp"

namespace rbfkit::internal {

std::vector<Index> spread_centers(const Input& points, const std::vector<Index>& rows,
                                  FitOptions& options) {
  const Index wanted = std::exchange(options.center_count, std::nullopt).value_or(0);
  SettledOptions settled = settle(options);
  if (options.search.scale) settled.scale = Range{};
  const Sites<double> sites(points, rows, settled);
  const Array<double>& places = sites.points;
  if (wanted > places.rows) {
    throw InputError(text("The count of centers is ", wanted, ", but there ",
                          places.rows == 1 ? "is" : "are", " only ",
                          plural(places.rows, "distinct point"),
                          " to choose among. Ask for fewer, or leave out centers."));
  }
  // QR keeps its reflectors beside the matrix.
  detail::require_memory(
      2 * sizeof(double) * static_cast<double>(places.rows) * static_cast<double>(wanted),
      text("Least squares on ", plural(wanted, "centre")),
      "Ask for fewer, or pass centers=rk.Reduce(1e-3), which needs no such matrix.");

  const Array<double> squares(round_up(places.rows, simd::kLanes), 1);
  std::vector<double> nearest(places.rows, kInfinity);
  std::vector<Index> chosen;
  Stage stage("choosing centres");
  // The first pass only finds a point on the edge to start from.
  for (Index pass = 0, next = 0; pass <= wanted; ++pass) {
    stage.reached(pass, wanted + 1);
    if (pass > 0) chosen.push_back(sites.repeats.first_row(next));
    routines<double>().squared_distances(squares, places, places.rows_from(next), words_of(1.0));
    double most = -1;
    for (Index i = 0; i < places.rows; ++i) {
      nearest[i] = pass <= 1 ? squares(i) : std::min(nearest[i], squares(i));
      if (nearest[i] > most) std::tie(most, next) = std::pair(nearest[i], i);
    }
  }
  std::ranges::sort(chosen);
  options.centers = rows_of(points, chosen);
  return chosen;
}

}  // namespace rbfkit::internal
