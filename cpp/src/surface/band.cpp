/// Evaluating a model only near one of its level sets.
///
/// The lattice is cut into blocks. The surface leaves a block only through a face on which the sign
/// changes, so each round evaluates the blocks beyond such faces, all in one call.
#include <rbfkit/detail/surface.hpp>
#include <utility>

#include "core/convert.hpp"
#include "core/progress.hpp"
#include "core/text.hpp"

namespace rbfkit {
namespace internal {
namespace {

using Triple = std::array<Index, 3>;

class Band {
 public:
  static constexpr Index kBlock = 4;

  Band(const detail::Model& model, double level, const Lattice& lattice, const Output& out)
      : model_(model), level_(level), lattice_(lattice), out_(out), asked_(out.rows) {
    for (int k = 0; k < 3; ++k) blocks_[k] = ceil_div(lattice.shape[k] - 1, kBlock);
    opened_.resize(blocks_[0] * blocks_[1] * blocks_[2]);
    for (Index i = 0; i < out.rows; ++i) {
      poll_at(i);
      write(out, i, 0, kNaN);
    }
  }

  void open_at(const Input& points, Index row) {
    Triple block{};
    for (int k = 0; k < 3; ++k) {
      const double steps =
          (read<double>(points, row, k) - lattice_.origin[k]) / lattice_.spacing[k];
      if (!(steps >= 0 && steps <= static_cast<double>(lattice_.shape[k] - 1))) return;
      block[k] = std::min(static_cast<Index>(steps) / kBlock, blocks_[k] - 1);
    }
    open(block);
  }

  /// Opens the blocks whose corners differ in sign. The other corners are forgotten.
  void search() {
    const Triple last = {blocks_[0] - 1, blocks_[1] - 1, blocks_[2] - 1};
    visit({}, last, 1, [&](const Triple& block) { ask(low(block), high(block), kBlock); });
    const std::vector<Index> corners = wanted_;
    evaluate();
    visit({}, last, 1, [&](const Triple& block) {
      poll_at(place(block, blocks_));
      if (crosses(low(block), high(block), kBlock)) open(block);
    });
    for (const Index node : corners) {
      write(out_, node, 0, kNaN);
      asked_[node] = false;
    }
  }

  void follow() {
    Stage stage("following the surface", true);
    for (Index done = 0; !waiting_.empty();) {
      const std::vector<Triple> round = std::exchange(waiting_, {});
      stage.reached(done, done + 2 * count(round));
      done += count(round);
      for (const Triple& block : round) ask(low(block), high(block), 1);
      evaluate();
      for (const Triple& block : round) {
        poll();
        for (int face = 0; face < 6; ++face) {
          const int k = face / 2;
          Triple from = low(block);
          Triple to = high(block);
          Triple next = block;
          from[k] = to[k] = face % 2 == 0 ? from[k] : to[k];
          next[k] += face % 2 == 0 ? -1 : 1;
          if (next[k] >= 0 && next[k] < blocks_[k] && crosses(from, to, 1)) open(next);
        }
      }
    }
  }

 private:
  /// From one corner to the other, both included.
  template <class Visit>
  static void visit(const Triple& from, const Triple& to, Index step, const Visit& call) {
    for (Index i = from[0]; i < to[0] + step; i += step) {
      for (Index j = from[1]; j < to[1] + step; j += step) {
        for (Index k = from[2]; k < to[2] + step; k += step)
          call(Triple{std::min(i, to[0]), std::min(j, to[1]), std::min(k, to[2])});
      }
    }
  }
  static Index place(const Triple& at, const Triple& shape) {
    return (at[0] * shape[1] + at[1]) * shape[2] + at[2];
  }
  static Triple low(const Triple& block) {
    return {block[0] * kBlock, block[1] * kBlock, block[2] * kBlock};
  }
  [[nodiscard]] Triple high(const Triple& block) const {
    Triple corner = low(block);
    for (int k = 0; k < 3; ++k) corner[k] = std::min(corner[k] + kBlock, lattice_.shape[k] - 1);
    return corner;
  }

  void open(const Triple& block) {
    if (opened_[place(block, blocks_)]) return;
    opened_[place(block, blocks_)] = true;
    waiting_.push_back(block);
  }

  void ask(const Triple& from, const Triple& to, Index step) {
    visit(from, to, step, [&](const Triple& at) {
      const Index node = place(at, lattice_.shape);
      if (asked_[node]) return;
      poll_at(count(wanted_));
      asked_[node] = true;
      wanted_.push_back(node);
      for (int k = 0; k < 3; ++k)
        queries_.push_back(lattice_.origin[k] + lattice_.spacing[k] * static_cast<double>(at[k]));
    });
  }

  void evaluate() {
    std::vector<double> values(wanted_.size());
    const Index rows = count(values);
    if (rows == 0) return;
    const Warnings doubts =
        model_.evaluate({queries_.data(), rows, 3, 3, 1}, {}, {values.data(), rows, 1, 1, 1});
    if (!doubts.empty())
      throw InputError("The region is too far from the data for the model's values to be trusted.");
    for (Index i = 0; i < rows; ++i) write(out_, wanted_[i], 0, values[i]);
    wanted_.clear();
    queries_.clear();
  }

  [[nodiscard]] bool crosses(const Triple& from, const Triple& to, Index step) const {
    const Input known{out_.data, out_.rows, 1, out_.row_stride, 1, out_.storage};
    bool seen[2] = {};
    visit(from, to, step, [&](const Triple& at) {
      seen[read<double>(known, place(at, lattice_.shape), 0) < level_ ? 0 : 1] = true;
    });
    return seen[0] && seen[1];
  }

  const detail::Model& model_;
  double level_;
  Lattice lattice_;
  Output out_;
  Triple blocks_{};
  std::vector<bool> asked_;
  std::vector<bool> opened_;
  std::vector<Triple> waiting_;
  std::vector<Index> wanted_;
  std::vector<double> queries_;
};

}  // namespace
}  // namespace internal

void detail::sample_near_level(const Model& model, double level, const Lattice& lattice,
                               const Input& seeds, bool search, const Output& out) {
  using namespace internal;
  const Index dimension = model.centers().cols();
  if (model.drift_coefficients().size() > 0) {
    throw InputError(
        "A model with a drift has values only where its covariates are known, so it has no level "
        "surface. Fit it without the drift.");
  }
  if (dimension != 3 || model.weights().cols() != 1 || (seeds.rows > 0 && seeds.cols != 3)) {
    throw InputError(text("An isosurface needs a 3-D model of one real value, but this one is ",
                          dimension, "-D with ", plural(model.weights().cols(), "column"), "."));
  }
  bool usable = std::isfinite(level);
  for (int k = 0; k < 3; ++k) {
    usable = usable && lattice.shape[k] >= 2 && lattice.spacing[k] > 0 &&
             std::isfinite(lattice.origin[k] + lattice.spacing[k]);
  }
  if (!usable) {
    throw InputError(
        "An isosurface needs a finite level and region, with a spacing above 0 and at least two "
        "nodes on each axis.");
  }
  Band band(model, level, lattice, out);
  if (search) band.search();
  for (Index i = 0; i < seeds.rows; ++i) band.open_at(seeds, i);
  band.follow();
}

}  // namespace rbfkit
