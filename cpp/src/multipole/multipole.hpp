/// sum_j w_j phi(epsilon |x_i - y_j|) in O(N), for any kernel that is smooth away from r = 0.
/// Sources and targets may both carry derivatives.
///
/// Sources are summarised by their Chebyshev moments, cube by cube up a tree. Cubes that do not
/// touch exchange those through a small basis (basis.hpp), and the resulting series are handed down
/// to the targets. Neighbours are summed directly. Going up and down is exact, so weights that
/// cancel within a cube cost no accuracy above it.
///
/// The error is controlled absolutely. Each level's basis is made for the largest moments that it
/// meets, and each exchange uses as much of it as its own source's moments call for. The result
/// does not depend on the number of threads.
///
/// It is a black-box multipole method, after [Fong 2009].
#pragma once

#include <functional>
#include <span>

#include "multipole/costs.hpp"
#include "multipole/transfers.hpp"

namespace rbfkit::internal::multipole {

/// The highest order of derivative that the tree serves, on each side.
constexpr int kHighestOrder = 2;

/// For values, and then for derivatives of each order.
struct Goal {
  /// The largest error allowed.
  std::array<double, kHighestOrder + 1> error = {kInfinity, kInfinity, kInfinity};
  /// Differentiating a series divides the rounding of the kernel's values by the size of its cell,
  /// which a direct sum is spared. The sum is given up if that may come to more than this.
  std::array<double, kHighestOrder + 1> rounding = {kInfinity, kInfinity, kInfinity};
};

/// The error in values that is about as hard to reach as the goal, for sources whose bulk has that
/// diagonal.
double value_error(const Goal& goal, double diagonal);

/// It keeps its bases from one sum to the next, so it serves one thread at a time.
class Multipole {
 public:
  /// The field must outlive it. The `tuning` affects only the speed.
  Multipole(const Field& field, const View<double>& sources, const Targets& targets,
            const Tuning& tuning);

  /// A row for each target. There is a goal for each column of values, which are laid out as in
  /// direct.hpp. It comes as near to those as rounding lets it. Empty if it is given up, or the
  /// kernel is too rough away from 0 for any series to follow.
  std::optional<Array<double>> sum(const View<double>& weights, std::span<const Goal> goals);

  /// Calls `visit(cell, series)` for each leaf, perhaps from several threads, with the series of
  /// what one column of values makes there by way of the bases. False where `sum` would be empty.
  using LeafVisit = std::function<void(Index, const simd::Series&)>;
  bool find_series(const View<double>& weights, const Goal& goal, const LeafVisit& visit);

  /// For one column of values, in the units of `Field::price`.
  [[nodiscard]] double cost() const { return lists_.cost * pair_price_; }

  [[nodiscard]] const Tree& tree() const { return tree_; }
  [[nodiscard]] Tree take_tree() && { return std::move(tree_); }
  [[nodiscard]] const std::vector<Neighbors>& neighbors() const { return lists_.neighbors; }

 private:
  struct Level {
    std::bitset<kOffsets> offsets;
    bool used = false;
    Index first = 0;  ///< cell
    Index cells = 0;
    std::shared_ptr<const Transfers> transfers;
    double factor = 1;      ///< on the matrices, if they were made for cubes of another size
    double goal = 0;        ///< for one exchange
    Array<double> moments;  ///< a column for each cell, in the basis
    Array<double> locals;   ///< likewise
  };
  class Walk;

  [[nodiscard]] double* moments_of(Index cell) const;
  [[nodiscard]] double* locals_of(Index cell) const;
  [[nodiscard]] const Basis& basis_of(Index cell) const;

  enum class Bases { Kept, Renewed, Impossible };
  Bases renew_bases(const Goal& goal);
  /// These take the weights of one column of values, in the order of the tree.
  bool find_locals(const View<double>& weights, const Goal& goal);
  void rise(const View<double>& weights);
  void exchange() const;
  void add_large_neighbors(const View<double>& weights) const;
  void descend(const LeafVisit& visit) const;
  void add_small_neighbors(const View<double>& out) const;

  const Field& field_;
  /// For the bases and the skeletons, which use the `continued` kernel: its values, those that the
  /// sources make, and what plain charges make at the targets.
  Field values_;
  Field gathered_;
  Field spread_;
  double pair_price_;
  Tree tree_;
  Interactions lists_;
  std::vector<Level> levels_;
  Index order_;                ///< of the series on every level
  Index degree_;               ///< the highest total degree in them
  double spare_;               ///< how much finer than is needed a basis is made
  std::vector<double> sizes_;  ///< each cell's largest moment
};

}  // namespace rbfkit::internal::multipole
