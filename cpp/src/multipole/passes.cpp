/// The passes of a `Multipole` up and down its tree.
#include "core/parallel.hpp"
#include "multipole/chebyshev.hpp"
#include "multipole/multipole.hpp"
#include "simd/expansions.hpp"

namespace rbfkit::internal::multipole {

/// Goes depth first, so that whole series exist only along one path for each thread, and at the
/// roots of the branches that the threads share out.
class Multipole::Walk {
 public:
  explicit Walk(const Multipole& owner, const View<double>& weights = {})
      : owner_(owner),
        weights_(weights),
        cells_(owner.tree_.cells()),
        halving_(owner.order_, owner.tree_.dimension()),
        size_(series_size(owner.order_, owner.tree_.dimension())),
        branch_of_(cells_.size(), -1),
        threads_(threads_for(owner.cost())) {
    const auto points = [](const Cell& cell) { return cell.sources.size + cell.targets.size; };
    const auto is_trunk = [&](const Cell& cell) {
      return !cell.is_leaf() && points(cell) > points(cells_[0]) / 50;
    };
    for (Index c = 0; c < count(cells_); ++c) {
      if (is_trunk(cells_[c]) || (c > 0 && !is_trunk(cells_[cells_[c].parent]))) continue;
      branch_of_[c] = count(branches_);
      branches_.push_back(c);
    }
    at_branches_ = Array<double>(size_, count(branches_));
    for (int worker = 0; worker < threads_; ++worker)
      spaces_.emplace_back(size_, owner.tree_.levels() + 2);
  }

  void rise(std::vector<double>& sizes) const {
    parallel_for(count(branches_), threads_, [&](Index b, int worker) {
      std::copy_n(moments(branches_[b], sizes, worker, false), size_, at_branches_.column(b).data);
    });
    moments(0, sizes, 0, true);
  }

  void descend(const LeafVisit& visit) const {
    hand_down(0, nullptr, visit, 0, true);
    parallel_for(count(branches_), threads_, [&](Index b, int worker) {
      hand_down(branches_[b], at_branches_.column(b).data, visit, worker, false);
    });
  }

 private:
  [[nodiscard]] double* cleared(const Cell& cell, int worker) const {
    const View<double> series = spaces_[worker].column(cell.level + 2);
    series.set_zero();
    return series.data;
  }
  [[nodiscard]] simd::Series series_on(const Cell& cell, double* coefficients) const {
    return {coefficients, owner_.order_, owner_.degree_, cell.centre.data(),
            owner_.tree_.half(cell.level)};
  }

  /// Those beyond the total degree lack the parts that their children left out.
  [[nodiscard]] double largest_moment(const double* moments) const {
    const Index order = owner_.order_;
    double largest = 0;
    for (Index row = 0; row * order < size_; ++row) {
      const Index terms = std::min(order, owner_.degree_ + 1 - row % order - row / order);
      for (Index a = 0; a < terms; ++a)
        largest = std::max(largest, std::abs(moments[row * order + a]));
    }
    return largest;
  }

  /// In the `trunk`, the branches are done already.
  const double* moments(Index c, std::vector<double>& sizes, int worker, bool trunk) const {
    if (trunk && branch_of_[c] >= 0) return at_branches_.column(branch_of_[c]).data;
    const Cell& cell = cells_[c];
    double* const own = cleared(cell, worker);
    if (cell.sources.size == 0) return own;
    for (Index m = 0; cell.is_leaf() && m < weights_.cols; ++m) {
      simd::expansions().add_moments(series_on(cell, own), owner_.field_.sources[m].data(),
                                     cell.sources.of(owner_.tree_.sources().points),
                                     cell.sources.of(weights_).column(m).data);
    }
    for (Index child = cell.first_child; child < cell.first_child + cell.children; ++child) {
      if (cells_[child].sources.size == 0) continue;
      halving_.add_to_parent(own, moments(child, sizes, worker, trunk), cells_[child].corner,
                             spaces_[worker].data);
    }
    sizes[c] = largest_moment(own);
    if (owner_.lists_.sends[c] != 0 && owner_.levels_[cell.level].transfers != nullptr)
      owner_.basis_of(c).compress(owner_.moments_of(c), own, owner_.order_);
    return own;
  }

  /// `above` is the series of the parent, or null for 0. In the `trunk`, it stops at the branches.
  void hand_down(Index c, const double* above, const LeafVisit& visit, int worker,
                 bool trunk) const {
    const Cell& cell = cells_[c];
    if (cell.targets.size == 0) return;
    if (trunk && branch_of_[c] >= 0) {
      if (above != nullptr) std::copy_n(above, size_, at_branches_.column(branch_of_[c]).data);
      return;
    }
    double* const own = cleared(cell, worker);
    if (above != nullptr) halving_.add_to_child(own, above, cell.corner, spaces_[worker].data);
    if (owner_.lists_.receives[c] != 0)
      owner_.basis_of(c).expand(own, owner_.order_, owner_.locals_of(c));
    if (cell.is_leaf()) visit(c, series_on(cell, own));
    for (Index child = cell.first_child; child < cell.first_child + cell.children; ++child)
      hand_down(child, own, visit, worker, trunk);
  }

  const Multipole& owner_;
  View<double> weights_;
  const std::vector<Cell>& cells_;
  Halving halving_;
  Index size_;
  std::vector<Index> branches_;
  std::vector<Index> branch_of_;
  int threads_;
  Array<double> at_branches_;
  /// For each thread, two series of work space and then one for each level.
  std::vector<Array<double>> spaces_;
};

void Multipole::rise(const View<double>& weights) { Walk(*this, weights).rise(sizes_); }

void Multipole::descend(const LeafVisit& visit) const { Walk(*this).descend(visit); }

}  // namespace rbfkit::internal::multipole
