/// The quadratic programme of a bounded fit on some of its rows, with the others left out.
///
/// It is posed for the correction to a model. The equations of the piece keep their values, and the
/// multipliers of its bounds may change. A change dm moves the bounded rows by S dm, where S is
/// what is left of their kernel matrix once the equations and the tail are eliminated. So a model
/// that is optimal is optimal on every piece, and a piece that holds all the rows gives the
/// optimum.
#pragma once

#include <memory>

#include "fit/adaptive/active_set.hpp"
#include "model/data.hpp"

namespace rbfkit::internal {

/// How a model stands at a row of an inequality, over the range of the values.
struct Bound {
  Index row;
  Hold side = Hold::None;
  /// The sides less the model, so that it keeps them if low <= 0 <= high.
  double low = -kInfinity;
  double high = kInfinity;
  TripleWord multiplier = 0.0;
};

/// What a piece would do with one of its bounds.
struct Amendment {
  Hold side;
  double move;  ///< of the model there, in the row's unit
};

class Pieces {
 public:
  Pieces() = default;
  Pieces(const Pieces&) = delete;
  Pieces& operator=(const Pieces&) = delete;
  virtual ~Pieces() = default;

  /// `held` rows keep their values. A bound may be left outside by `tolerance` of its unit.
  [[nodiscard]] virtual std::vector<Amendment> solve(std::vector<Index> held,
                                                     const std::vector<Bound>& bounds,
                                                     double tolerance) const = 0;

  /// Rows at one point that cannot all be met, the bound first; or none. With a positive definite
  /// kernel, rows at different points never contradict each other.
  [[nodiscard]] virtual std::vector<Index> contradiction(const std::vector<Bound>& bounds,
                                                         double tolerance) const = 0;

  /// How many may call `solve` at once, for that many multiply-adds in all.
  [[nodiscard]] virtual int threads(double work) const = 0;

  /// The distinct rows that are not bounds.
  std::vector<Index> equations;
  /// For every row: its point in the coordinates of the kernel, and the size of its operator.
  Array<double> points;
  std::vector<double> units;
};

/// `fitted` is the model of the `equations` alone, which are among the rows of its points.
std::unique_ptr<const Pieces> make_pieces(const ModelData& fitted,
                                          const std::vector<Index>& equations);

}  // namespace rbfkit::internal
