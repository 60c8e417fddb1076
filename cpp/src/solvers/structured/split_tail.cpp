#include "solvers/structured/split_tail.hpp"

#include "linalg/householder.hpp"

namespace rbfkit::internal {
namespace {

template <class T>
double sum_of_squares(const View<T>& a) {
  double sum = 0;
  a.for_each_entry([&](Index i, Index j) { sum += std::pow(leading(a(i, j)), 2); });
  return sum;
}

/// Gram-Schmidt, taking the largest of what is left each time. It overwrites `columns`.
template <class T>
Array<T> leading_basis(const View<T>& columns, Index rank) {
  Array<T> basis(columns.rows, rank);
  for (Index r = 0; r < rank; ++r) {
    Index best = 0;
    double most = -1;
    for (Index j = 0; j < columns.cols; ++j) {
      const double size = sum_of_squares(columns.column(j));
      if (size > most) std::tie(most, best) = std::pair(size, j);
    }
    const View<T> unit = basis.column(r);
    const View<T> earlier = basis.col_range(0, r);
    unit.assign(columns.column(best));
    multiply_add<T>(unit, earlier, product<T>(transpose(earlier), unit), -1);
    unit.scale(T(1.0) / square_root(dot(unit, unit)));
    multiply_add<T>(columns, unit, product<T>(transpose(unit), columns), -1);
  }
  return basis;
}

}  // namespace

template <class T>
std::optional<SplitTail<T>> split_tail(const ModeBasis<T>& basis, const View<T>& monomials) {
  const Index terms = monomials.cols;
  const Array<T> parts = basis.forward(monomials);
  // The part of an orthonormal basis in each mode has singular values of 0 and 1 only. So its
  // squares add up to its rank, with no threshold to choose.
  const Array<T> orthonormal(parts.rows, terms);
  for (Index j = 0; j < terms; ++j) orthonormal.set(j, j, 1.0);
  TallQr<T>(parts).apply(orthonormal, false);

  std::vector<Array<T>> bases;
  std::vector<Index> starts;
  Array<T> mixing(terms, terms);
  Index found = 0;
  for (Index q = 0; q < basis.modes() && found < terms; ++q) {
    const auto mode = basis.mode(q);
    const Array<T> pooled(mode.size, mode.copies * terms);
    const double squares = sum_of_squares(mode.rows(orthonormal, 0));
    const Index rank = std::llround(squares);
    if (std::abs(squares - static_cast<double>(rank)) > 1e-6 ||
        found + rank * mode.copies > terms) {
      return {};
    }
    for (Index copy = 0; copy < mode.copies; ++copy) {
      pooled.col_range(copy * terms, terms).assign(mode.rows(parts, copy));
    }
    starts.push_back(found);
    const View<T> own = bases.emplace_back(leading_basis<T>(pooled, rank));
    for (Index copy = 0; copy < mode.copies; ++copy, found += rank) {
      multiply_add<T>(mixing.row_range(found, rank), transpose(own), mode.rows(parts, copy));
    }
  }
  if (found < terms) return {};
  return SplitTail<T>{std::move(bases), std::move(starts), Lu<T>(std::move(mixing))};
}

#define RBFKIT_INSTANTIATE(T) \
  template std::optional<SplitTail<T>> split_tail(const ModeBasis<T>&, const View<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
