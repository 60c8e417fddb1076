#include "multipole/checked_sums.hpp"

#include "core/costs.hpp"
#include "core/progress.hpp"
#include "geometry/bulk.hpp"
#include "multipole/sample.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// About one level less of a tree in two dimensions.
constexpr double kLeafGain = 3;
/// For derivatives near the limit of double. Smaller leaves round twice as much, or need a retry.
constexpr double kLimitLeafGain = kLeafGain * kLeafGain;

/// A sum that fails its check is asked once more, for this many times less error.
constexpr double kStricter = 30;

/// The columns that go through the tree together, which bounds the work space.
constexpr Index kColumnsAtOnce = 16;

/// The leaves of a kept tree are large enough that its series have about this many terms for each
/// centre, at most. That bounds its memory.
constexpr double kTermsForCenter = 24;

std::vector<Goal> for_orders(std::vector<Goal> goals, std::bitset<kHighestOrder + 1> orders) {
  for (Goal& goal : goals) {
    for (int order = 0; order <= kHighestOrder; ++order) {
      if (!orders[order]) goal.error[order] = goal.rounding[order] = kInfinity;
    }
  }
  return goals;
}

std::vector<Goal> tightened(std::vector<Goal> goals, double factor) {
  for (Goal& goal : goals) {
    for (double& error : goal.error) error /= factor;
  }
  return goals;
}

}  // namespace

/// Targets, as the tree sees them.
class CheckedSums::Placed {
 public:
  Placed(const Space& space, const View<double>& targets)
      : points(targets), served(targets.rows, 1), space_(space) {
    if (space.flattening == nullptr) return;
    image_ = space.flattening->image_of(targets);
    points = image_.points;
    for (Index i = 0; i < points.rows; ++i) served[i] = image_.factors(i, 0) > 0 ? 1 : 0;
  }

  [[nodiscard]] Sums finish(Array<double> values, const Tree& tree, bool unbounded) const {
    if (space_.flattening != nullptr) space_.flattening->restore(image_, space_.flat, values);
    Sums sums{std::move(values), served};
    for (Index i = 0; unbounded && i < points.rows; ++i) {
      if (served[i] != 0 && tree.has_source_at(points, i))
        sums.served[i] = QuickSum<double>::kUnbounded;
    }
    return sums;
  }

  View<double> points;
  std::vector<char> served;

 private:
  const Space& space_;
  Flattening::Image image_;
};

CheckedSums::CheckedSums(const SummedModel& model, const Derivatives& inputs, int order)
    : field(model.kernel, model.epsilon, monomials_up_to(model.centers.cols, order), inputs),
      sources_(model.centers),
      weights_(model.weights) {}

const CheckedSums::Space& CheckedSums::space() const {
  return space_.get([&] {
    Space space{Flattening::find(field, sources_), {}, &field, sources_, weights_,
                bulk_of(sources_).diagonal()};
    if (space.flattening != nullptr) {
      space.flat = space.flattening->flatten(weights_);
      space.field = &space.flattening->plane;
      space.sources = space.flattening->sources.points;
      space.weights = space.flat.in_plane;
    }
    return space;
  });
}

Tuning CheckedSums::tuning_for(const Space& in, const View<double>& targets, double digits,
                               double leaf_gain) const {
  const Index together = std::min(columns(), kColumnsAtOnce);
  return tune(*in.field, sources_.rows, in.diagonal, {&targets},
              {digits, static_cast<int>(ceil_div(columns(), together)), together, leaf_gain});
}

/// Beyond two columns, the direct sum shares the kernel's values among them.
bool CheckedSums::beats_direct(Index targets, double setup, double sum) const {
  const auto times = static_cast<double>(columns());
  const double pair = std::min(
      times * field.price(), 2 * field.price() + times * static_cast<double>(field.outputs()) / 12);
  const double checks = 2 * Tolerances::kSample;
  return setup + times * sum <
         (static_cast<double>(targets) - checks) * static_cast<double>(sources_.rows) * pair;
}

bool CheckedSums::may_pay(const View<double>& targets, double digits) const {
  const Tuning tuning = tuning_for(space(), targets, digits, 1);
  return beats_direct(targets.rows, tuning.setup, tuning.sum);
}

/// In the order of the tree, the weights of the direct sums cancel early.
bool CheckedSums::passes(const Tree& tree, const View<double>& targets, const Sums& sums,
                         std::span<const Goal> goals, const Tolerances& tolerances) const {
  if (!std::isfinite(sums.values.largest())) return false;
  std::vector<Index> sample = sample_rows(targets, Tolerances::kSample);
  std::erase_if(sample, [&](Index row) { return sums.served[row] == 0; });
  const Array<double> points = Array<double>::gather(targets, sample);
  const std::vector<Index>& order = tree.sources().rows;
  const Array<double> exact = direct_sums(field, Array<double>::gather(sources_, order),
                                          Array<double>::gather(weights_, order), points);
  return !sample.empty() && tolerances.accept(field.targets, goals, points,
                                              Array<double>::gather(sums.values, sample), exact);
}

CheckedSums::Sums CheckedSums::at_many(const Request& request, const Tolerances& tolerances) const {
  const std::vector<Goal> goals = for_orders(tolerances.goals, request.orders);
  const double digits = tolerances.digits(goals);
  if (!may_pay(request.targets, digits)) return {};
  // Centres on a sphere may be asked about the space around it.
  std::optional<Placed> flat(std::in_place, space(), request.targets);
  if (std::ranges::count(flat->served, 0) >= costs::kFewestQueriesForMultipole) flat.reset();
  const Space solid{nullptr, {}, &field, sources_, weights_, space().diagonal};
  const Space& in = flat ? space() : solid;
  const Placed placed = flat ? std::move(*flat) : Placed(solid, request.targets);
  const auto sum_all = [&](Multipole& fast,
                           std::span<const Goal> wanted) -> std::optional<Array<double>> {
    if (columns() <= kColumnsAtOnce) return fast.sum(in.weights, wanted);
    Array<double> all(placed.points.rows, columns() * field.outputs());
    Stage stage("evaluating", true);
    for (Index c = 0; c < columns(); c += kColumnsAtOnce) {
      stage.reached(c, columns());
      const Index size = std::min(kColumnsAtOnce, columns() - c);
      const std::optional<Array<double>> part = fast.sum(
          in.weights.col_range(c * field.inputs(), size * field.inputs()), wanted.subspan(c, size));
      if (!part) return {};
      all.col_range(c * field.outputs(), part->cols).assign(*part);
    }
    return all;
  };
  // The rounding of a derivative is worst in the smallest cells, so larger leaves may succeed. Near
  // the limit of double, a kernel that needs a basis for each level starts with them.
  const bool slopes = field.outputs() > 1;
  const double first =
      slopes && tolerances.digits(for_orders(tolerances.goals, 1)) >= 13 && !field.homogeneity()
          ? kLimitLeafGain
          : 1;
  for (const double gain : {first, first * kLeafGain}) {
    const Tuning tuning = tuning_for(in, placed.points, digits, gain);
    Multipole fast(*in.field, in.sources, {&placed.points}, tuning);
    if (!beats_direct(placed.points.rows, tuning.setup, fast.cost())) break;
    for (const double stricter : {1.0, kStricter}) {
      std::optional<Array<double>> values = sum_all(fast, tightened(goals, stricter));
      if (!values) break;
      Sums sums = placed.finish(std::move(*values), fast.tree(), request.unbounded);
      if (passes(fast.tree(), request.targets, sums, goals, tolerances)) return sums;
    }
    if (!slopes) break;
  }
  return {};
}

CheckedSums::Sums CheckedSums::by_kept(const KeptTree& kept, const Request& request) const {
  Placed placed(space(), request.targets);
  Array<double> values(placed.points.rows, columns() * field.outputs());
  kept.add(placed.points, values, placed.served);
  return placed.finish(std::move(values), kept.tree(), request.unbounded);
}

std::unique_ptr<const KeptTree> CheckedSums::make_kept(const Tolerances& tolerances) const {
  const Field& own = *space().field;
  const std::vector<Goal> goals =
      for_orders(tolerances.goals, (2U << highest_order(field.targets)) - 1);
  const double digits = tolerances.digits(goals);
  Tuning tuning = tune(own, sources_.rows, space().diagonal, {.anywhere = true},
                       {digits, costs::kUsesOfKeptTree});
  const double query = static_cast<double>(sources_.rows) * field.price();
  if (columns() > kColumnsAtOnce || tuning.setup == 0 ||
      tuning.setup > costs::kMostQueriesToKeep * query)
    return nullptr;
  const double terms = static_cast<double>(columns()) * std::pow(2 * digits + 2, own.dimension);
  tuning.leaf = std::max(
      {tuning.leaf, costs::kNearInKeptTree / std::pow(3, own.dimension), terms / kTermsForCenter});

  const Array<double> probes =
      Array<double>::gather(sources_, sample_rows(sources_, Tolerances::kSample));
  for (const double stricter : {1.0, kStricter}) {
    auto kept =
        KeptTree::make(own, space().sources, space().weights, tightened(goals, stricter), tuning);
    if (kept == nullptr) break;
    const Sums sums = by_kept(*kept, {probes, {}, false});
    if (passes(kept->tree(), probes, sums, goals, tolerances)) return kept;
  }
  return nullptr;
}

CheckedSums::Sums CheckedSums::at_few(const Request& request, const Tolerances& tolerances) const {
  const std::unique_ptr<const KeptTree>& kept = kept_.get([&] { return make_kept(tolerances); });
  return kept != nullptr ? by_kept(*kept, request) : Sums{};
}

}  // namespace rbfkit::internal::multipole
