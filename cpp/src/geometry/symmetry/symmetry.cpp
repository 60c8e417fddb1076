#include "geometry/symmetry/symmetry.hpp"

#include "core/circle.hpp"
#include "core/text.hpp"

namespace rbfkit::internal {

template <class T>
Array<T> Symmetry::matrix(Index steps) const {
  const Index dimension = count(centre);
  const Complex<Wide> root = turn(static_cast<double>(steps), orbits.order);
  const auto entry = [&](Index i, Index k) -> Wide {
    const Wide unit = i == k ? 1.0 : 0.0;
    if (mirror) {
      if (steps % 2 == 0) return unit;
      if (mirror->normal.empty()) return unit * mirror->signs[k];
      return (unit - mirror->normal[i] * mirror->normal[k] * 2.0) * mirror->signs[k];
    }
    const Array<Wide>& e = *frame;
    const Wide along = dimension == 3 ? e(i, 2) * e(k, 2) : Wide(0.0);
    return along + root.re * (e(i, 0) * e(k, 0) + e(i, 1) * e(k, 1)) +
           root.im * (e(i, 0) * e(k, 1) - e(i, 1) * e(k, 0));
  };
  Array<T> result(dimension, dimension);
  result.for_each_entry([&](Index i, Index k) { result.set(i, k, narrow<T>(entry(i, k))); });
  return result;
}

std::string Symmetry::description() const {
  std::string cycles =
      mirror ? plural(orbits.cycles(), "mirrored pair")
             : text(plural(orbits.cycles(), "ring"), " of ", plural(orbits.order, "point"));
  if (orbits.fixed.empty()) return cycles;
  const char* place = mirror               ? " on the mirror"
                      : centre.size() == 2 ? " at the centre"
                                           : " on the axis";
  return text(cycles, ", and ", plural(count(orbits.fixed), "point"), place);
}

#define RBFKIT_INSTANTIATE(T) template Array<T> Symmetry::matrix<T>(Index) const;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
