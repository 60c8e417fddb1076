#include "multipole/direct.hpp"

#include <utility>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "geometry/affine.hpp"
#include "linalg/multiply.hpp"

namespace rbfkit::internal::multipole {
namespace {

constexpr Index kTileRows = 96;

/// The sources and their weights stay in a first-level cache of 32 kB.
Index capacity_for(const Field& field, Index columns) {
  const Index numbers = field.dimension + field.inputs() * columns + 1;
  return std::clamp<Index>(4096 / numbers / 16 * 16, 256, 768);
}

/// A tile fits the first-level cache, unless a costly call needs it larger.
Index tile_width(const Field& field) { return field.plan.vectorised ? 16 : 768; }

}  // namespace

Collector::Collector(const Field& field, Index columns)
    : field_(field),
      columns_(columns),
      offsets_(field.dimension),
      sources_(capacity_for(field, columns), field.dimension),
      weights_(sources_.rows, field.inputs() * columns) {
  if (!field.fused && !field.jets) tiles_.emplace(field.plan, kTileRows, tile_width(field));
}

void Collector::place(const View<double>& to, const View<double>& points, double unit,
                      const double* centre) {
  for (Index k = 0; k < points.cols; ++k)
    offsets_[k] = (centre != nullptr ? centre[k] : 0) - (origin_ != nullptr ? origin_[k] : 0);
  simd::expansions().place(to, points, unit, offsets_.data());
}

void Collector::begin(const double* origin, const View<double>& out, const View<double>& points,
                      double unit, const double* centre) {
  origin_ = origin;
  out_ = out;
  filled_ = 0;
  single_reach_ = 0;
  target_weights_ = {};
  if (targets_.rows < points.rows) targets_ = Array<double>(2 * points.rows, points.cols);
  place(targets_, points, unit, centre);
}

void Collector::add(const View<double>& points, const View<double>& weights, double unit,
                    const double* centre) {
  for (Index first = 0; first < points.rows;) {
    const Index size = std::min(points.rows - first, sources_.rows - filled_);
    place(sources_.rows_from(filled_), points.row_range(first, size), unit, centre);
    for (Index m = 0; m < weights.cols; ++m)
      std::copy_n(weights.column(m).data + first, size, weights_.column(m).data + filled_);
    first += size;
    filled_ += size;
    if (filled_ == sources_.rows) finish();
  }
}

void Collector::make_mutual(const View<double>& target_weights) {
  finish();
  target_weights_ = target_weights;
  if (reactions_.rows == 0) reactions_ = Array<double>(sources_.rows, field_.outputs());
}

void Collector::use_single(double reach) {
  finish();
  single_reach_ = reach;
}

void Collector::add_mutual(const View<double>& points, const View<double>& weights,
                           const View<double>& reactions) {
  for (Index first = 0; first < points.rows;) {
    const Rows rows{first, std::min(points.rows - first, sources_.rows - filled_)};
    returns_.emplace_back(rows.of(reactions), filled_);
    add(rows.of(points), rows.of(weights));
    first += rows.size;
  }
}

void Collector::finish() {
  if (filled_ == 0) return;
  const Index size = std::exchange(filled_, 0);
  const Index padded = round_up(size, simd::kFusedPadding);
  for (Index i = size; i < padded; ++i) {
    for (Index k = 0; k < sources_.cols; ++k) sources_.set(i, k, sources_(0, k));
    for (Index m = 0; m < weights_.cols; ++m) weights_.set(i, m, 0);
  }
  FusedPlan::Meeting meeting{sources_.row_range(0, size), weights_.row_range(0, size),
                             targets_.row_range(0, out_.rows), out_, target_weights_};
  const bool mutual = target_weights_.data != nullptr;
  if (mutual) {
    meeting.reactions = reactions_.row_range(0, padded);
    meeting.reactions.set_zero();
  }
  if (field_.jets && (!field_.fused || columns_ > 1)) {
    field_.jets->add_jets(meeting, total(field_.sources.back()), total(field_.targets.back()));
  } else if (field_.fused) {
    add_fused(*field_.fused, meeting);
  } else {
    add_by_tiles(meeting);
  }
  for (const auto& [to, first] : returns_) {
    for (Index l = 0; l < to.cols; ++l) {
      double* const sums = to.column(l).data;
      const double* const more = reactions_.column(l).data + first;
      for (Index i = 0; i < to.rows; ++i) sums[i] += more[i];
    }
  }
  returns_.clear();
  if (out_.rows > 1000) poll();
}

void Collector::add_fused(const FusedPlan& fused, const FusedPlan::Meeting& meeting) {
  if (single_reach_ > 0 && columns_ <= 3) {
    FusedPlan::Meeting one = meeting;
    for (Index c = 0; c < columns_; ++c) {
      one.weights = meeting.weights.column(c);
      one.out = meeting.out.column(c);
      fused.add_single(one, single_reach_);
    }
  } else if (meeting.reactions.data != nullptr) {
    fused.add_mutual(meeting);
  } else if (columns_ == 1) {
    fused.add(meeting.centers, meeting.weights, meeting.x, meeting.out);
  } else {
    if (values_.rows == 0) values_ = Array<double>(sources_.rows, simd::kLanes);
    for (Index first = 0; first < out_.rows; first += values_.cols) {
      const Rows rows{first, std::min(values_.cols, out_.rows - first)};
      const View<double> values = values_.block(0, 0, meeting.centers.rows, rows.size);
      fused.fill(values, meeting.centers, rows.of(meeting.x));
      routines<double>().inner_product(rows.of(out_), values, meeting.weights, 1);
    }
  }
}

void Collector::add_by_tiles(const FusedPlan::Meeting& meeting) {
  const Index inputs = field_.inputs();
  const Index outputs = field_.outputs();
  // Every column of values at once: one column of a group, and then the same one of each other.
  const auto across = [&](const View<double>& groups, Index member, Index group) {
    return View<double>{
        {groups.column(member).data, groups.rows, columns_, group * groups.stride, 0}};
  };
  for (Index row = 0; tiles_ && row < out_.rows; row += kTileRows) {
    const Rows rows{row, std::min(kTileRows, out_.rows - row)};
    for (Index col = 0; col < meeting.centers.rows; col += tile_width(field_)) {
      const Rows cols{col, std::min(tile_width(field_), meeting.centers.rows - col)};
      tiles_->prepare(rows.of(meeting.x), cols.of(meeting.centers), 0, 0);
      for (Index sum = 0; sum < count(field_.uses); ++sum) {
        const View<double> tile = tiles_->output(sum).row_range(0, rows.size);
        for (const auto& [l, m, sign] : field_.uses[sum]) {
          routines<double>().product(across(rows.of(out_), l, outputs), tile,
                                     across(cols.of(meeting.weights), m, inputs).plain(), sign);
          if (meeting.reactions.data == nullptr) continue;
          routines<double>().inner_product(cols.of(meeting.reactions).column(m), tile,
                                           rows.of(meeting.x_weights).column(l), sign);
        }
      }
    }
  }
}

Array<double> direct_sums(const Field& field, const View<double>& sources,
                          const View<double>& weights, const View<double>& targets) {
  constexpr Index kShare = 24;
  const Index columns = weights.cols / field.inputs();
  Array<double> sums(targets.rows, columns * field.outputs());
  const int threads = field.plan.threads(static_cast<double>(sources.rows * targets.rows));
  parallel_for(ceil_div(targets.rows, kShare), threads, [&](Index task, int) {
    const Rows rows{task * kShare, std::min(kShare, targets.rows - task * kShare)};
    Collector collector(field, columns);
    collector.begin(nullptr, rows.of(sums), rows.of(targets));
    collector.add(sources, weights);
    collector.finish();
  });
  return sums;
}

/// The points are cut into bands, and each task takes two of them. What a band gets from each other
/// band has a place of its own, and those are added in order.
Array<double> mutual_sums(const Field& field, const View<double>& points,
                          const View<double>& weights, double error) {
  const Box<double> box(points);
  std::vector<double> middle(points.cols);
  for (Index k = 0; k < points.cols; ++k) middle[k] = box.low[k] + box.extent(k) / 2;
  const double reach = box.diagonal();
  const bool single =
      SingleRounding(field, reach)(SingleRounding::size_of(weights.column(0)), reach) <= error;
  const Index bands = std::min<Index>(ceil_div(points.rows, 1024), 16);
  const auto band = [&](Index b) {
    const Index first = b * points.rows / bands;
    return Rows{first, (b + 1) * points.rows / bands - first};
  };
  const Index outputs = field.outputs();
  const Array<double> parts(points.rows, bands * outputs);
  const auto from = [&](Index b) { return parts.col_range(b * outputs, outputs); };
  Stage stage("evaluating");
  const int threads = field.plan.threads(static_cast<double>(points.rows * points.rows));
  parallel_for(bands * bands, threads, [&](Index task, int worker) {
    const Index a = task / bands;
    const Index b = task % bands;
    if (worker == 0) stage.reached(task, bands * bands);
    if (b < a) return;
    Collector collector(field);
    const Index end = band(a).first + band(a).size;
    const Index step = a == b ? kTileRows : 10 * kTileRows;
    for (Index first = band(a).first; first < end; first += step) {
      const Rows own{first, std::min(step, end - first)};
      const Rows others = a == b ? Rows{first + own.size, end - first - own.size} : band(b);
      collector.begin(middle.data(), own.of(from(b)), own.of(points));
      collector.use_single(single ? reach : 0);
      if (a == b) collector.add(own.of(points), own.of(weights));
      collector.make_mutual(own.of(weights));
      collector.add_mutual(others.of(points), others.of(weights), others.of(from(a)));
      collector.finish();
      poll();
    }
  });
  Array<double> sums(points.rows, outputs);
  for (Index b = 0; b < bands; ++b) sums.add(from(b));
  return sums;
}

double rounding_of(const View<double>& weights, double kernel) {
  return 16 * kEpsilon<double> * std::sqrt(dot(weights, weights)) * kernel;
}

}  // namespace rbfkit::internal::multipole
