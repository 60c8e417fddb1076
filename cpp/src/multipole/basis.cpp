#include "multipole/basis.hpp"

#include <bit>

#include "core/parallel.hpp"
#include "linalg/householder.hpp"
#include "linalg/triangular.hpp"
#include "multipole/chebyshev.hpp"
#include "multipole/pivoting.hpp"
#include "simd/expansions.hpp"

namespace rbfkit::internal::multipole {
namespace {

/// The terms of one parity, at the highest order in any dimension.
constexpr Index kMostInFamily = Index{11} * 11 * 11;

/// A node that another family has chosen is taken again if it is this fraction as good as the best.
constexpr double kGoodEnough = 0.3;

double mirror_sign(Index parity, Index mirror) {
  return std::popcount(static_cast<unsigned>(parity & mirror)) % 2 == 0 ? 1 : -1;
}

/// A term is left out if no probe has more of it than this, in units of the error allowed.
constexpr double kNegligibleTerm = 0.3;

Index place_of(const std::array<int, kMaxDimension>& term, Index order) {
  return term[0] + order * (term[1] + order * term[2]);
}

View<double> column_at(double* data, Index size) { return {{data, size, 1, size, 0}}; }

}  // namespace

Basis::Basis(const Field& field, const Demand& demand, Index order)
    : dimension_(field.dimension),
      order_(order),
      families_(std::size_t{1} << dimension_),
      mirrors_(count(families_), count(families_)) {
  mirrors_.for_each_entry([&](Index i, Index j) {
    mirrors_.set(i, j, mirror_sign(i, j) / static_cast<double>(mirrors_.rows));
  });
  const Array<double> probes = probe_series(field, demand, order);
  // What is not finite at one node spreads to the mean of them all.
  finite_ = std::isfinite(probes.column(0).largest());
  if (!finite_) return;
  parallel_for(count(families_), threads_for(100 * static_cast<double>(probes.rows * probes.cols)),
               [&](Index parity, int) { find_family(static_cast<int>(parity), probes); });
  interleave();
  choose_skeleton();
}

void Basis::find_family(int parity, const View<double>& probes) {
  Family& family = families_[parity];
  const Index nodes = order_ / 2;
  const Index size = series_size(nodes, dimension_);
  std::vector<Index> kept;
  for (Index i = 0; i < size; ++i) {
    std::array<int, kMaxDimension> term{};
    for (Index k = 0; k < dimension_; ++k)
      term[k] = static_cast<int>(2 * (i / series_size(nodes, k) % nodes) + (parity >> k & 1));
    const double* const first = probes.column(place_of(term, order_)).data;
    if (std::none_of(first, first + probes.rows,
                     [](double entry) { return std::abs(entry) > kNegligibleTerm; }))
      continue;
    kept.push_back(i);
    family.terms.push_back(term);
  }
  Array<double> rows(probes.rows, count(kept));
  for (Index j = 0; j < rows.cols; ++j)
    rows.column(j).assign(probes.column(place_of(family.terms[j], order_)));
  RowPivoting pivoting(std::move(rows));
  while (!pivoting.is_complete()) {
    const Index probe = pivoting.farthest();
    if (pivoting.distance(probe) <= 1) break;
    family.importance.push_back(pivoting.distance(probe));
    pivoting.take(probe);
  }
  family.members = Array<double>::copy_of(pivoting.directions());

  const Index members = family.members.cols;
  std::vector<double> values(size * members);
  const auto as_matrix = [&] { return View<double>{{values.data(), size, members, size, 0}}; };
  family.members.for_each_entry(
      [&](Index i, Index j) { as_matrix().set(kept[i], j, family.members(i, j)); });
  const Array<double> table(nodes, nodes);
  for (Index k = 0; k < dimension_; ++k) {
    table.for_each_entry([&](Index i, Index a) {
      table.set(i, a, chebyshev_at_node(2 * a + (parity >> k & 1), i, order_));
    });
    std::vector<double> next(values.size());
    add_along_axis(next.data(), values.data(), table, series_size(nodes, k),
                   series_size(nodes, dimension_ - 1 - k) * members);
    values = std::move(next);
  }
  family.at_nodes = Array<double>::copy_of(as_matrix());
}

void Basis::interleave() {
  std::vector<std::pair<double, Index>> all;
  for (Index parity = 0; parity < count(families_); ++parity) {
    for (const auto& term : families_[parity].terms)
      degree_ = std::max<Index>(degree_, term[0] + term[1] + term[2]);
    for (const double importance : families_[parity].importance)
      all.emplace_back(importance, parity);
  }
  std::ranges::sort(all, std::greater{});
  signs_ = Array<double>(round_up(count(all), simd::kStrip), count(families_));
  for (Index place = 0; place < count(all); ++place) {
    const Index parity = all[place].second;
    families_[parity].places.push_back(place);
    for (Index mirror = 0; mirror < signs_.cols; ++mirror)
      signs_.set(place, mirror, mirror_sign(parity, mirror));
  }
}

void Basis::choose_skeleton() {
  std::vector<Index> chosen;
  for (const Family& family : families_) {
    RowPivoting pivoting(Array<double>::copy_of(family.at_nodes));
    while (!pivoting.is_complete()) {
      const Index best = pivoting.farthest();
      const auto known =
          std::ranges::max_element(chosen, {}, [&](Index node) { return pivoting.distance(node); });
      if (known != chosen.end() &&
          pivoting.distance(*known) >= kGoodEnough * pivoting.distance(best)) {
        pivoting.take(*known);
      } else {
        pivoting.take(best);
        chosen.push_back(best);
      }
    }
  }
  const Index size = count(chosen);
  const Index nodes = order_ / 2;
  skeleton_ = Array<double>(size * count(families_), dimension_);
  skeleton_.for_each_entry([&](Index i, Index k) {
    const double x = chebyshev_node(chosen[i % size] / series_size(nodes, k) % nodes, order_);
    skeleton_.set(i, k, (i / size >> k & 1) != 0 ? -x : x);
  });
  parallel_for(count(families_), threads_for(20 * std::pow(size, 3)), [&](Index parity, int) {
    Family& family = families_[parity];
    if (family.places.empty()) return;
    const TallQr<double> qr(Array<double>::gather(family.at_nodes, chosen));
    const Array<double> rotated(size, size);
    for (Index i = 0; i < size; ++i) rotated.set(i, i, 1);
    qr.apply(rotated, true);
    family.fit = Array<double>::copy_of(rotated.row_range(0, count(family.places)));
    solve_triangular<double>(qr.r(), Triangle::Upper, family.fit);
  });
}

void Basis::compress(double* out, const double* moments, Index order) const {
  double terms[kMostInFamily];
  double part[kMostInFamily];
  for (int parity = 0; parity < count(families_); ++parity) {
    const Family& family = families_[parity];
    for (Index i = 0; i < count(family.terms); ++i)
      terms[i] = moments[place_of(family.terms[i], order)];
    std::fill_n(part, family.members.cols, 0.0);
    routines<double>().inner_product(column_at(part, family.members.cols), family.members,
                                     column_at(terms, family.members.rows), 1);
    for (Index j = 0; j < family.members.cols; ++j) out[family.places[j]] = part[j];
  }
}

void Basis::expand(double* series, Index order, const double* coordinates) const {
  double terms[kMostInFamily];
  double part[kMostInFamily];
  for (int parity = 0; parity < count(families_); ++parity) {
    const Family& family = families_[parity];
    for (Index j = 0; j < family.members.cols; ++j) part[j] = coordinates[family.places[j]];
    std::fill_n(terms, family.members.rows, 0.0);
    routines<double>().product(column_at(terms, family.members.rows), family.members,
                               {part, 1, 0, 0}, 1);
    for (Index i = 0; i < count(family.terms); ++i)
      series[place_of(family.terms[i], order)] += terms[i];
  }
}

void Basis::add_coordinates(double* out, double* values) const {
  const Index size = skeleton_.rows / count(families_);
  const Array<double> parts(size, count(families_));
  routines<double>().product(parts, {values, size, parts.cols, size, 0}, mirrors_.plain(), 1);
  double part[kMostInFamily];
  for (Index parity = 0; parity < count(families_); ++parity) {
    const Family& family = families_[parity];
    std::fill_n(part, count(family.places), 0.0);
    routines<double>().product(column_at(part, count(family.places)), family.fit,
                               parts.column(parity).plain(), 1);
    for (Index j = 0; j < count(family.places); ++j) out[family.places[j]] += part[j];
  }
}

void Basis::charges(double* out, const double* moments) const {
  const Index size = skeleton_.rows / count(families_);
  const Array<double> parts(size, count(families_));
  double part[kMostInFamily];
  for (Index parity = 0; parity < count(families_); ++parity) {
    const Family& family = families_[parity];
    if (family.places.empty()) continue;
    for (Index j = 0; j < count(family.places); ++j) part[j] = moments[family.places[j]];
    routines<double>().inner_product(parts.column(parity), family.fit,
                                     column_at(part, family.fit.rows), 1);
  }
  std::fill_n(out, skeleton_.rows, 0.0);
  routines<double>().product({out, size, parts.cols, size, 0}, parts, mirrors_.plain(), 1);
}

}  // namespace rbfkit::internal::multipole
