#include "problem/merge.hpp"

#include <numeric>

#include "core/progress.hpp"
#include "core/text.hpp"
#include "evaluation/smoothing.hpp"
#include "problem/conditions.hpp"

namespace rbfkit::internal {
namespace {

/// A smoothing below this only weighs repeats against each other, and is no estimate of the noise.
constexpr double kNextToNoSmoothing = 1e-150;

template <class T>
int compare_rows(const View<T>& a, Index first, Index second) {
  for (Index j = 0; j < a.cols; ++j) {
    if (less(a(first, j), a(second, j))) return -1;
    if (less(a(second, j), a(first, j))) return 1;
  }
  return 0;
}

/// The row that `Mode`, `Min` or `Max` picks.
template <class T>
Index pick_row(const View<T>& given, Duplicates rule) {
  std::vector<Index> order(given.rows);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, [&](Index a, Index b) { return compare_rows(given, a, b) < 0; });
  if (rule != Duplicates::Mode) return rule == Duplicates::Min ? order.front() : order.back();
  Index best = 0;
  Index longest = 0;
  for (Index i = 0, run = 0; i < given.rows; ++i) {
    run = i > 0 && compare_rows(given, order[i - 1], order[i]) == 0 ? run + 1 : 1;
    if (run <= longest) continue;
    longest = run;
    best = order[i];
  }
  return best;
}

}  // namespace

void Scatter::store(const std::vector<int>& shifts, Amplitude& amplitude) const {
  if (replicates == 0) return;
  amplitude.replicates = replicates;
  amplitude.scatter = Numbers(1, count(squares), Storage::Quad);
  for (Index j = 0; j < count(squares); ++j)
    write(amplitude.scatter.output(), 0, j, std::sqrt(squares[j]), -shifts[j]);
}

template <class T>
Merger<T>::Merger(const Repeats& repeats, const Numbers& smoothing, Duplicates rule,
                  Conditions conditions, std::vector<T>& merged_smoothing)
    : rule_(rule), conditions_(std::move(conditions)) {
  const auto smoothing_at = [&](Index row) { return smoothing_in_row<T>(smoothing, row); };
  measurements_.reserve(repeats.members.size());  // so that the spans stay valid
  for (Index s = 0; s < repeats.sites(); ++s) {
    poll_at(s);
    const auto first = repeats.members.begin() + repeats.starts[s];
    const auto last = repeats.members.begin() + repeats.starts[s + 1];
    if (last - first > 1 && rule_ == Duplicates::Error) {
      throw InputError(text(name_of_row(conditions_, first[1], "points"), " repeats ",
                            name_of_row(conditions_, first[0], "points"), " (",
                            plural(count(repeats.members) - repeats.sites(), "repeat"),
                            " in all). Remove the repeats, or pass duplicates=\"mean\"."));
    }
    T least = smoothing_at(*first);
    for (auto row = first; row != last; ++row) {
      if (less(smoothing_at(*row), least)) least = smoothing_at(*row);
    }
    const std::size_t before = measurements_.size();
    T sum = 0.0;
    for (auto row = first; row != last; ++row) {
      const T own = smoothing_at(*row);
      if (leading(least) == 0 && leading(own) > 0) continue;
      measurements_.push_back({*row, leading(least) == 0 ? T(1.0) : least / own});
      sum = sum + measurements_.back().weight;
    }
    const std::span site = std::span(measurements_).subspan(before);
    sites_.emplace_back(site);
    for (Measurement& measurement : site) measurement.weight = measurement.weight / sum;
    merged_smoothing.push_back(least / sum);
    smoothing_.push_back(leading(merged_smoothing.back()));
  }
}

template <class T>
void Merger<T>::combine(std::span<const Measurement> site, const View<T>& given,
                        const View<T>& out) const {
  if (rule_ != Duplicates::Mean) {
    out.assign(given.row_range(pick_row(given, rule_), 1));
    return;
  }
  for (Index j = 0; j < given.cols; ++j) {
    // As an offset from the first, so that equal values are returned exactly.
    T offset = 0.0;
    for (Index i = 1; i < given.rows; ++i)
      offset = offset + site[i].weight * (given(i, j) - given(0, j));
    out.set(0, j, given(0, j) + offset);
  }
}

template <class T>
void Merger<T>::add_scatter(Index site, const View<T>& given, const View<T>& mean,
                            Scatter& scatter) const {
  scatter.squares.resize(given.cols);
  for (Index i = 0; i < given.rows; ++i) {
    scatter.replicates += compare_rows(given, 0, i) != 0 ? 1 : 0;
    const double weight = leading(sites_[site][i].weight) / smoothing_[site];
    for (Index j = 0; j < given.cols; ++j)
      scatter.squares[j] += weight * std::pow(leading(given(i, j) - mean(0, j)), 2);
  }
}

template <class T>
Array<T> Merger<T>::merge(const Input& values, const std::vector<int>& shifts, bool complex,
                          Warnings& warnings, Scatter& scatter) const {
  Array<T> merged(count(sites_), values.cols);
  const auto value = [&](Index row, Index j) { return read<T>(values, row, j, shifts[j]); };
  merged.for_each_entry([&](Index s, Index j) { merged.set(s, j, value(sites_[s][0].row, j)); });

  Index conflicts = 0;
  double widest = -1;
  Index worst[2] = {};
  const Index width = complex ? 2 : 1;
  for (Index s = 0; s < count(sites_); ++s) {
    const auto& site = sites_[s];
    if (site.size() == 1) continue;
    const Array<T> given(count(site), values.cols);
    const bool changes = smoothing_[s] == 0 || rule_ != Duplicates::Mean;
    bool conflict = false;
    given.for_each_entry([&](Index i, Index j) {
      given.set(i, j, value(site[i].row, j));
      // Points a rounding error apart may have values that differ by a few such errors. The largest
      // value of the column is near 1.
      const double gap = magnitude(given(i, j) - given(0, j));
      if (!changes || gap <= 16 * kEpsilon<T> * std::max(magnitude(given(0, j)), 1.0)) return;
      conflict = true;
      if (shifted(gap, -shifts[j]) <= widest) return;
      widest = shifted(gap, -shifts[j]);
      worst[0] = site[0].row;
      worst[1] = site[i].row;
    });
    conflicts += conflict ? 1 : 0;
    for (Index j = 0; j < values.cols; j += width) {
      combine(site, given.col_range(j, width), merged.block(s, j, 1, width));
    }
    if (!changes && smoothing_[s] > kNextToNoSmoothing)
      add_scatter(s, given, merged.row_range(s, 1), scatter);
  }
  if (conflicts > 0) {
    constexpr const char* kRules[] = {"mean", "commonest", "least", "greatest"};
    warnings.push_back(
        {Warning::Kind::Data,
         text(plural(conflicts, "repeated point"), conflicts == 1 ? " has" : " have",
              " differing values, such as ", name_of_row(conditions_, worst[0], "values"), " and ",
              name_of_row(conditions_, worst[1], "values"), ", ", widest, " apart. Each takes the ",
              kRules[static_cast<int>(rule_)], " of its values. Choose ",
              "the rule with duplicates=, or pass smoothing to fit every measurement.")});
  }
  return merged;
}

#define RBFKIT_INSTANTIATE(T) template class Merger<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
