#include "fit/adaptive/pieces.hpp"

#include <rbfkit/runtime.hpp>

#include "core/rows.hpp"
#include "evaluation/functionals.hpp"
#include "kernels/radial.hpp"
#include "linalg/lu.hpp"
#include "polynomials/monomials.hpp"
#include "problem/tail.hpp"

namespace rbfkit::internal {
namespace {

/// In roundings of the kernel: what is added to the diagonal of the equations, and the least pivot
/// that tells a bound from one at the same point as an equation.
constexpr double kPieceIncrement = 20;
constexpr double kLeastPivot = 200;

template <class T>
class TypedPieces final : public Pieces {
 public:
  TypedPieces(const ModelData& fitted, const std::vector<Index>& rows)
      : kernel_(fitted.options.kernel),
        epsilon_(fitted.options.epsilon.as()),
        plan_(Plan<T>::values(kernel_, from_real<T>(fitted.options.epsilon), fitted.points.cols())),
        monomials_(monomials_up_to(fitted.points.cols(), fitted.options.degree)),
        smoothing_(fitted.points.rows(), T(0.0)) {
    const Observations<T> distinct(fitted.points.input(), rows, fitted.options, fitted.conditions);
    equations = distinct.table.given;
    for (Index i = 0; i < distinct.size(); ++i) smoothing_[equations[i]] = distinct.smoothing[i];
    const Affine<T> map(distinct.sites.origin, distinct.sites.transform);
    all_.points = map(Array<T>::from(fitted.points.input()));
    points = Array<double>(all_.size(), all_.points.cols);
    points.for_each_entry([&](Index i, Index k) { points.set(i, k, leading(all_.points(i, k))); });
    const std::optional<detail::Operators>& operators = fitted.conditions.operators;
    all_.ops = operators ? OperatorTable<T>::from(operators->derivatives, operators->factors)
                         : OperatorTable<T>::identity(points.rows, points.cols);
    if (operators && !map.is_identity()) all_.ops = all_.ops.mapped(map.matrix);
    length_ = operators ? distinct.length : 1;
    units = all_.ops.sizes(length_);
  }

  [[nodiscard]] std::vector<Amendment> solve(std::vector<Index> held,
                                             const std::vector<Bound>& bounds,
                                             double tolerance) const override {
    std::ranges::sort(held);  // into long runs of like operators
    const Index fixed = count(held);
    for (const Bound& bound : bounds) held.push_back(bound.row);
    const Piece piece = eliminate(held, fixed);

    const Array<T> multipliers(count(bounds), 1);
    std::vector<Limits> intervals;
    intervals.reserve(bounds.size());
    for (const Bound& bound : bounds) {
      const double size = piece.sizes[fixed + count(intervals)];
      multipliers.set(count(intervals), 0, narrow<T>(bound.multiplier) * -size);
      intervals.push_back(
          {bound.low / size, bound.high / size, tolerance * units[bound.row] / size});
    }
    const ActiveSet<T> found(piece.gram, product<T>(piece.gram, multipliers), intervals,
                             kLeastPivot * kEpsilon<T> * piece.scale);
    std::vector<Amendment> amendments;
    amendments.reserve(bounds.size());
    for (Index b = 0; b < count(bounds); ++b) {
      amendments.push_back(
          {found.sides[b], magnitude(found.x(b)) * piece.sizes[fixed + b] / units[bounds[b].row]});
    }
    return amendments;
  }

  [[nodiscard]] std::vector<Index> contradiction(const std::vector<Bound>& bounds,
                                                 double tolerance) const override {
    std::vector<Bound> rows = bounds;
    for (const Index row : equations) {
      if (leading(smoothing_[row]) == 0) rows.push_back({row, Hold::None, 0, 0});
    }
    std::vector<Index> listed(rows.size());
    std::ranges::transform(rows, listed.begin(), &Bound::row);
    const Array<T> places = Array<T>::gather(all_.points, listed);
    const Repeats repeats = find_repeats<T>(places, Box<T>(places));
    std::vector<Bound> site;
    for (Index s = 0; s < repeats.sites(); ++s) {
      site.clear();
      for (Index m = repeats.starts[s]; m < repeats.starts[s + 1]; ++m)
        site.push_back(rows[repeats.members[m]]);
      const auto is_broken = [&](const Bound& one) {
        return std::max(one.low, -one.high) > tolerance * units[one.row];
      };
      if (site.size() < 2 || std::ranges::none_of(site, is_broken)) continue;
      if (std::vector<Index> found = conflict_at(site, tolerance); !found.empty()) return found;
    }
    return {};
  }

  [[nodiscard]] int threads(double work) const override { return plan_.threads(work / 20); }

 private:
  struct Piece {
    Array<T> gram;
    std::vector<double> sizes;  ///< that each row's operator was divided by
    double scale;
  };

  /// The tail has a vast but finite variance, so that the equations need not determine it.
  [[nodiscard]] Piece eliminate(const std::vector<Index>& rows, Index fixed) const {
    detail::require_memory(4 * sizeof(T) * std::pow(static_cast<double>(rows.size()), 2),
                           "Choosing the active bounds", "Use fewer points.");
    const Functionals<T> own = all_.gather(rows);
    const Box<T> box(own.points);
    const double radius = box.diagonal() > 0 ? box.diagonal() / 2 : 1 / epsilon_;
    Piece piece{{},
                own.ops.sizes(kernel_.needs_epsilon() ? 1 / epsilon_ : radius),
                kernel_size(kernel_, 2 * epsilon_ * radius)};
    for (Index i = 0; i < own.size(); ++i) own.ops.scale_row(i, T(1.0) / T(piece.sizes[i]));
    const Array<T> frame(points.cols, points.cols);
    for (Index k = 0; k < frame.cols; ++k) frame.set(k, k, 1 / radius);
    const Array<T> terms = apply_to_tail<T>(
        own.points, own.ops,
        {to_numbers<T>(own.points.row_range(fixed, 1)), to_numbers<T>(frame), monomials_, {}});
    terms.scale(piece.scale);

    const Array<T> kernels = matrix_between(plan_, own, own);
    const Index free = own.size() - fixed;
    const Index side = fixed + terms.cols;
    piece.gram = Array<T>::copy_of(kernels.block(fixed, fixed, free, free));
    if (side == 0) return piece;
    Array<T> saddle(side, side);
    saddle.block(0, 0, fixed, fixed).assign(kernels.block(0, 0, fixed, fixed));
    saddle.block(0, fixed, fixed, terms.cols).assign(terms.row_range(0, fixed));
    saddle.block(fixed, 0, terms.cols, fixed).assign_transposed(terms.row_range(0, fixed));
    for (Index i = 0; i < side; ++i) {
      saddle.set(i, i,
                 i < fixed ? saddle(i, i) + smoothing_[rows[i]] / T(std::pow(piece.sizes[i], 2)) +
                                 kPieceIncrement * kEpsilon<T> * piece.scale
                           : T(-repeat_tolerance<T>() * piece.scale));
    }
    const Array<T> coupling(side, free);
    coupling.row_range(0, fixed).assign(kernels.block(0, fixed, fixed, free));
    coupling.rows_from(fixed).assign_transposed(terms.rows_from(fixed));
    const Array<T> solved = Array<T>::copy_of(coupling);
    Lu<T>(std::move(saddle)).solve(solved);
    multiply_add<T>(piece.gram, transpose<T>(coupling), solved, -1);
    return piece;
  }

  /// The same programme, with the inner products of the operators themselves for S.
  [[nodiscard]] std::vector<Index> conflict_at(const std::vector<Bound>& site,
                                               double tolerance) const {
    const std::vector<double> weights = all_.ops.weights(length_);
    const Array<double> directions(count(site), count(weights));
    std::vector<Limits> intervals;
    intervals.reserve(site.size());
    for (const Bound& one : site) {
      const double unit = units[one.row];
      for (Index k = 0; k < directions.cols; ++k)
        directions.set(count(intervals), k,
                       leading(all_.ops.factors(one.row, k)) * weights[k] / unit);
      intervals.push_back({one.low / unit, one.high / unit, tolerance});
    }
    const Array<double> gram = product<double>(directions, transpose<double>(directions));
    std::vector<Index> rows =
        ActiveSet<double>(gram, Array<double>(gram.rows, 1), intervals, 1e-13).conflict;
    std::ranges::sort(rows);
    for (Index& row : rows) row = site[row].row;
    return rows;
  }

  Kernel kernel_;
  double epsilon_;
  Plan<T> plan_;
  std::vector<MultiIndex> monomials_;
  std::vector<T> smoothing_;
  Functionals<T> all_;
  double length_;
};

}  // namespace

std::unique_ptr<const Pieces> make_pieces(const ModelData& fitted,
                                          const std::vector<Index>& equations) {
  return with_scalar(fitted.options.precision, [&]<class T>(T) -> std::unique_ptr<const Pieces> {
    return std::make_unique<TypedPieces<T>>(fitted, equations);
  });
}

}  // namespace rbfkit::internal
