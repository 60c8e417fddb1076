#include "model/spline.hpp"

#include "core/parallel.hpp"
#include "core/rows.hpp"

namespace rbfkit::internal {
namespace {

class Spline final : public Expansion<double> {
 public:
  Spline(const ModelData& data, const Centers<double>& centers, const std::vector<int>& shifts)
      : kernel_(centers.values(data)), columns_(data.columns()) {
    const Input stored = std::get<KernelExpansion>(data.kind).pieces.input();
    const std::vector<Index> rows = ascending_rows(centers.points);
    order_ = stored.cols / columns_;
    for (const Index row : rows) {
      knots_.push_back(centers.points(row));
      for (Index c = 0; c < stored.cols; ++c)
        pieces_.push_back(read<double>(stored, row, c, shifts[c % columns_]));
    }
  }

  [[nodiscard]] std::unique_ptr<const Summation<double>> apply(
      const std::vector<Expanded<double>>& ops) const override {
    return std::make_unique<Sum>(*this, ops);
  }

  /// No terms cancel, however far the query.
  [[nodiscard]] double largest_weight(Index /*column*/) const override { return 0; }

 private:
  class Sum final : public Summation<double> {
   public:
    Sum(const Spline& spline, const std::vector<Expanded<double>>& ops)
        : spline_(spline),
          ops_(ops),
          plan_(spline.kernel_.kernel, spline.kernel_.epsilon, ops, derivative<double>(1, {})) {}

    [[nodiscard]] const Plan<double>& plan() const override { return plan_; }
    [[nodiscard]] int threads(Index queries) const override {
      return threads_for(1000 * static_cast<double>(queries));
    }
    [[nodiscard]] std::unique_ptr<Pass> begin(
        Index /*queries*/, int /*threads*/,
        const std::function<Array<double>()>& /*all*/) const override {
      return std::make_unique<Walk>(*this);
    }

   private:
    struct Walk final : Pass {
      explicit Walk(const Sum& owner) : sum(owner) {}
      std::vector<Index> add(const Array<double>& x, Index first, const View<double>& out,
                             int /*worker*/) override {
        std::vector<Index> unbounded;
        for (Index i = 0; i < x.rows; ++i) {
          if (sum.add_row(x(i), first + i, out.row_range(i, 1))) unbounded.push_back(i);
        }
        return unbounded;
      }
      const Sum& sum;
    };

    /// Returns whether an output is unbounded there.
    [[nodiscard]] bool add_row(double x, Index query, const View<double>& out) const {
      const std::vector<double>& knots = spline_.knots_;
      const Index piece = std::ranges::upper_bound(knots, x) - knots.begin() - 1;
      const bool at_knot = piece >= 0 && knots[piece] == x;
      for (Index c = 0; c < out.cols; ++c) {
        for (const Part<double>& part : ops_[c / spline_.columns_]) {
          const double own = part.coefficients != nullptr ? (*part.coefficients)(query) : 1;
          for (const auto& [index, factor] : part.symbol) {
            const auto on = [&](Index side) {
              return spline_.derivative_on(side, x, total(index), c % spline_.columns_);
            };
            // As the kernels' sum does, it takes the middle of a jump.
            const bool jumps = at_knot && total(index) == spline_.order_ - 1;
            out.set(
                0, c,
                out(0, c) + own * factor * (jumps ? (on(piece - 1) + on(piece)) / 2 : on(piece)));
          }
        }
      }
      return at_knot && plan_.order >= spline_.order_;
    }

    const Spline& spline_;
    std::vector<Expanded<double>> ops_;
    Plan<double> plan_;
  };

  /// Piece -1 lies before the first knot.
  [[nodiscard]] double derivative_on(Index piece, double x, Index times, Index column) const {
    const Index knot = std::max<Index>(piece, 0);
    const bool inner = piece >= 0 && piece + 1 < count(knots_);
    double sum = 0;
    for (Index k = (inner ? order_ : order_ / 2) - 1; k >= times; --k) {
      double term = pieces_[(knot * order_ + k) * columns_ + column];
      for (Index l = 0; l < times; ++l) term *= static_cast<double>(k - l);
      sum = sum * (x - knots_[knot]) + term;
    }
    return sum;
  }

  Plan<double> kernel_;
  Index columns_;
  Index order_ = 0;
  std::vector<double> knots_;
  std::vector<double> pieces_;
};

}  // namespace

std::vector<Index> ascending_rows(const View<double>& column) {
  std::vector<Index> rows = first_indices(column.rows);
  std::ranges::sort(rows, {}, [&](Index row) { return column(row); });
  return rows;
}

std::unique_ptr<const Expansion<double>> spline_expansion(const ModelData& data,
                                                          const Centers<double>& centers,
                                                          const std::vector<int>& shifts) {
  return std::make_unique<Spline>(data, centers, shifts);
}

}  // namespace rbfkit::internal
