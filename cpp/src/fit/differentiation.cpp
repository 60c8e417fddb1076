/// The entry points for differentiation matrices.
#include "core/parallel.hpp"
#include "core/precision.hpp"
#include "core/progress.hpp"
#include "core/rows.hpp"
#include "core/stopwatch.hpp"
#include "core/text.hpp"
#include "evaluation/matrix_symmetry.hpp"
#include "evaluation/point_sets.hpp"
#include "evaluation/smoothing.hpp"
#include "fit/global.hpp"
#include "linalg/structured/orbit_matrix.hpp"
#include "linalg/user_matrix.hpp"
#include "operators/parity.hpp"
#include "problem/options.hpp"
#include "problem/spread_centers.hpp"
#include "problem/stacking.hpp"
#include "solvers/choose.hpp"

namespace rbfkit {
namespace {

using namespace internal;

/// A matrix is mostly wanted at its points, so a fit may swing this far between them without harm.
constexpr double kMostOvershoot = 1e3;

template <class T>
class Differentiation {
 public:
  Differentiation(const Input& points, const Operator& op, const Input& at,
                  const SettledOptions& options)
      : points_(points),
        rounding_(rounding_of<T>(at)),
        options_(options),
        sites_(points, first_indices(points.rows), options),
        at_(Array<T>::from(at)),
        op_(expand<T>(op, at.cols, at.rows, "op")),
        name_(at.data == points.data ? "points" : "at") {
    const Repeats& repeats = sites_.repeats;
    if (const auto pair = repeats.first_repeat()) {
      throw InputError(
          text("points[", pair->second, "] repeats points[", pair->first,
               "]. A differentiation matrix needs distinct points: remove the repeats."));
    }
  }

  /// Before anything is factorised, so that a refusal is quick.
  [[nodiscard]] MatrixSymmetry<T> find_symmetry(detail::Structure structure) const {
    if (options_.epsilons.size() > 0) throw InputError(kShapesBreakSymmetry);
    if (options_.centers.size() > 0) {
      throw InputError(
          "The structure is that of the points, and other centers need not share it. Ask for a "
          "full "
          "matrix, or leave out centers.");
    }
    const Affine<T> map(sites_.origin, sites_.transform);
    const Expanded<T> mapped = map.is_identity() ? op_ : change_coordinates<T>(op_, map.matrix);
    std::vector<T> smoothing(points_.rows);
    for (Index i = 0; i < points_.rows; ++i)
      smoothing[i] = smoothing_in_row<T>(options_.smoothing, i);
    const auto objection = [&](const Symmetry& symmetry) {
      return unequal_smoothing(symmetry.orbits, smoothing, sites_.rounding.stored,
                               [](Index i) { return text("points[", i, "]"); });
    };
    return {structure,
            {name_, map(at_), Rounding::of<T>(rounding_, map.reaches(Box<T>(at_))), mapped},
            {"points", sites_.points, sites_.rounding, derivative<T>(at_.cols, {})},
            objection};
  }

  /// Returns whether the matrix will be reliable.
  ///
  /// A regularised system still differentiates whatever it can fit, but its matrix is not the exact
  /// one, and may have quite other eigenvalues. Worse is one that cannot fit even a function as
  /// smooth as one broad bump across the points. `last` says that no more digits are to be tried.
  bool factorise(Report& report, bool last) {
    const std::vector<Index> rows = first_indices(points_.rows);
    require_room(points_, rows, options_, true, "Pass neighbors= for a sparse matrix.");
    fitter_ = std::make_unique<GlobalFitter<T>>(points_, rows, options_, Conditions{}, true);
    const Box<T> box(sites_.of_data());
    const Array<T> bump(points_.rows, 1);
    for (Index i = 0; i < bump.rows; ++i) {
      T square = 0.0;
      for (Index k = 0; k < points_.cols; ++k) {
        const T along =
            (sites_.of_data()(i, k) - box.low[k]) * (box.extent(k) > 0 ? 1 / box.extent(k) : 0.0) -
            0.3;
        square = square + along * along * (1 / static_cast<double>(points_.cols));
      }
      bump.set(i, 0, T(1.0) / (square + 1.0));
    }
    const Fit fit = fitter_->fit(to_numbers<T>(bump).input(), false);
    report = fit.data.report;
    const ModelData& shared = fitter_->problem().shared;
    const std::optional<Overshoot>& overshoot = fit.verdict.overshoot;
    const char* const lead =
        "The differentiation matrix is unreliable, judging by a fit to one smooth bump. ";
    if (report.warnings.size() > shared.report.warnings.size()) {
      report.warnings.back().message.insert(0, lead);
    } else if (fitter_->is_regularised()) {
      if (!last) return false;
      report.warnings.push_back(
          doubt_factorisation(*fitter_, shared, "This is the differentiation matrix")[0]);
    } else if (overshoot && overshoot->size > kMostOvershoot) {
      report.warnings.push_back(
          {Warning::Kind::Accuracy,
           text(lead, "Between its points, that swings to ", overshoot->size,
                " times its range. Use a rougher kernel or a larger epsilon.")});
    }
    return fit.verdict.reliable;
  }

  /// Calls `sink(columns, first)` with the listed rows of the matrix, as columns, a batch at a
  /// time.
  template <class Sink>
  void for_each_batch(const std::vector<Index>& rows, const Sink& sink) const {
    const Index most = batch_width<T>(points_.rows);
    const Index width = ceil_div(count(rows), ceil_div(count(rows), most));
    const Centers<T> centers(fitter_->problem().shared);
    const Array<T> batch(fitter_->basis_room(), width);
    Stage stage("differentiating", true);
    for (Index first = 0; first < count(rows); first += width) {
      stage.reached(first, count(rows));
      const std::vector<Index> some(rows.begin() + first,
                                    rows.begin() + std::min(first + width, count(rows)));
      const View<T> columns = batch.col_range(0, count(some));
      fitter_->lagrange_basis(centers, Array<T>::gather(at_, some), at_rows(op_, some), columns, {},
                              [&](Index j, Index r) {
                                return name_[0] == 'a' ? same_point("at", some[r], "points", j)
                                                       : text("The matrix needs op at points[", j,
                                                              "], which is a centre.");
                              });
      sink(columns.row_range(0, points_.rows), first);
    }
  }

 private:
  Input points_;
  double rounding_;
  SettledOptions options_;
  Sites<T> sites_;
  Array<T> at_;
  Expanded<T> op_;
  const char* name_;
  std::unique_ptr<const GlobalFitter<T>> fitter_;
};

/// Calls `make(differentiation, last)` in each precision that the options allow, until it succeeds.
template <class Make>
Report differentiate(const Input& points, const Operator& op, const Input& at,
                     const FitOptions& given, const Make& make) {
  const Stopwatch stopwatch;
  check_points(points, "points");
  check_coordinate_range(check_points(at, "at"), "Change the units of the points.");
  if (at.cols != points.cols) {
    throw InputError(text("at has ", plural(at.cols, "coordinate"),
                          " for each point, but points has ", points.cols,
                          ". Give one point to a row."));
  }
  FitOptions checked = check_options(points, at, given);
  if (has_more_rows(checked) || checked.reduce) {
    throw InputError(
        "A differentiation matrix is a linear map of the values alone, so it takes no gradients, "
        "constraints or Reduce. Leave them out.");
  }
  if (checked.center_count) spread_centers(points, first_indices(points.rows), checked);
  admit(checked, {}, points.cols);
  SettledOptions options = settle(checked);
  const Searches& search = checked.search;
  if (!std::holds_alternative<std::monostate>(options.geometry))
    throw InputError(
        "The operator of a differentiation matrix is a derivative in a flat space, so it takes no "
        "geometry. Give Cartesian coordinates.");
  if (search.kernel || search.epsilon || search.smoothing || search.scale) {
    throw InputError(
        "A differentiation matrix has no values to choose its options by. "
        "Take the options from a fit to typical values.");
  }
  usable_rows(points, points, false, options);
  if (!checked.epsilon && options.kernel.needs_epsilon()) {
    const double spacing = Sites<double>(points, first_indices(points.rows), options).spacing;
    throw InputError(text(
        "The kernel ", options.kernel.name(), " needs epsilon, which is about one over its width. ",
        "For these points, try epsilon=", std::isfinite(spacing) ? 0.3 / spacing : 1,
        " or somewhat less. Or use a kernel that needs none, such as thin_plate_spline."));
  }
  // The matrix is that of the global fit, whatever a solver of patches would make of the values.
  if (const SolverRow* asked = row_of(options.solver); asked != nullptr && !asked->is_global())
    options.solver = solvers::Dense{};
  const Precision wanted = options.precision;
  Report report;
  in_cheapest_precision(wanted, [&](Precision precision) {
    options.precision = precision;
    return with_scalar(precision, [&]<class T>(T) {
      Differentiation<T> differentiation(points, op, at, options);
      return make(differentiation, report,
                  wanted != Precision::Auto || precision == Precision::Quad);
    });
  });
  report.seconds = stopwatch.seconds();
  return report;
}

}  // namespace

Report detail::differentiation_matrix(const Input& points, const Operator& op, const Input& at,
                                      const FitOptions& options, const Output& out) {
  return differentiate(
      points, op, at, options, [&]<class T>(Differentiation<T>& work, Report& report, bool last) {
        if (!work.factorise(report, last) && !last) return false;
        work.for_each_batch(first_indices(at.rows), [&](const View<T>& columns, Index first) {
          constexpr Index kCols = 32;
          parallel_for(ceil_div(columns.cols, kCols),
                       threads_for(20 * static_cast<double>(columns.rows * columns.cols)),
                       [&](Index task, int) {
                         const Index col = task * kCols;
                         write_result(columns.col_range(col, std::min(kCols, columns.cols - col)),
                                      out.transposed(), first + col, 0);
                       });
        });
        return true;
      });
}

std::pair<detail::Structured, Report> detail::structured_differentiation_matrix(
    Structure structure, const Input& points, const Operator& op, const Input& at,
    const FitOptions& options) {
  Structured matrix(nullptr);
  Report summary = differentiate(
      points, op, at, options, [&]<class T>(Differentiation<T>& work, Report& report, bool last) {
        const MatrixSymmetry<T> found = work.find_symmetry(structure);
        Array<T> representatives = allocate_representatives<T>(found.pattern);
        if (!work.factorise(report, last) && !last) return false;
        work.for_each_batch(Orbits{found.pattern.rows}.representatives(),
                            [&](const View<T>& columns, Index first) {
                              if (!std::isfinite(columns.largest()))
                                throw SolveError("The differentiation matrix overflows.");
                              representatives.col_range(first, columns.cols).assign(columns);
                            });
        report.warnings.insert(report.warnings.end(), found.warnings.begin(), found.warnings.end());
        matrix = make_structured(found.pattern, std::move(representatives));
        return true;
      });
  return {matrix, summary};
}

}  // namespace rbfkit
