#include "linalg/structured/modes.hpp"

#include <optional>

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "linalg/multiply.hpp"

namespace rbfkit::internal {

template <class T>
ModeBasis<T>::ModeBasis(Orbits orbits) : orbits_(std::move(orbits)), fourier_(orbits_.order) {
  if (!orbits_.half_steps.empty()) half_steps_ = roots_of_unity<T>(2 * orbits_.order);
  for (int i = 0; i < 2; ++i) {
    norms_[i] = square_root(T(i + 1.0) / T(static_cast<double>(orbits_.order)));
  }
}

template <class T>
auto ModeBasis<T>::mode(Index q) const -> Mode {
  const Index cycles = orbits_.cycles();
  const Index first = cycles + count(orbits_.fixed);
  if (q == 0) return {0, first, 1, false};
  const Index offset = first + 2 * (q - 1) * cycles;
  if (2 * q == orbits_.order) return {offset, cycles + count(orbits_.negated), 1, false};
  return half_steps_.empty() ? Mode{offset, 2 * cycles, 1, true} : Mode{offset, cycles, 2, false};
}

template <class T>
Complex<T> ModeBasis<T>::weight(Index k, Index q) const {
  if (q == 0 || 2 * q == orbits_.order) return {norms_[0], 0.0};
  if (half_steps_.empty() || orbits_.half_steps[k] == 0) return {norms_[1], 0.0};
  return {norms_[1] * half_steps_[q].re, -(norms_[1] * half_steps_[q].im)};
}

template <class T>
void ModeBasis<T>::for_each_band(Index cols,
                                 const std::function<void(const typename Fourier<T>::Batch&, Index,
                                                          Index, Index)>& visit) const {
  const Index cycles = orbits_.cycles();
  const Index bands = ceil_div(cycles, kBand);
  const int threads = threads_for(100 * kCost<T> * static_cast<double>(orbits_.points() * cols));
  std::vector<std::optional<typename Fourier<T>::Batch>> batches(threads);
  parallel_for(bands * cols, threads, [&](Index task, int worker) {
    auto& batch = batches[worker];
    const Index first = task % bands * kBand;
    if (!batch) batch.emplace(fourier_, std::min(kBand, cycles));
    batch->input().set_zero();
    visit(*batch, first, std::min(kBand, cycles - first), task / bands);
  });
}

/// The transform of length 2 is its own inverse, and needs no batch.
template <class T>
void ModeBasis<T>::mix_pairs(const View<T>& from, const View<T>& to, bool forward) const {
  const Index odd = mode(1).offset;
  const Index pairs = orbits_.cycles();
  const T norm = norms_[0];
  const int threads = threads_for(20 * kCost<T> * static_cast<double>(from.rows * from.cols));
  parallel_for(from.cols, threads, [&](Index col, int) {
    const View<T> in = from.column(col);
    const View<T> out = to.column(col);
    for (Index k = 0; k < pairs; ++k) {
      const Index* pair = &orbits_.members[2 * k];
      const T a = in(forward ? pair[0] : k);
      const T b = in(forward ? pair[1] : odd + k);
      out.set(forward ? k : pair[0], 0, (a + b) * norm);
      out.set(forward ? odd + k : pair[1], 0, (a - b) * norm);
    }
  });
}

template <class T>
Array<T> ModeBasis<T>::forward(const View<T>& x) const {
  Array<T> coordinates(x.rows, x.cols);
  const Index cycles = orbits_.cycles();
  coordinates.row_range(cycles, count(orbits_.fixed)).assign(Array<T>::gather(x, orbits_.fixed));
  if (orbits_.order == 2) {
    coordinates.rows_from(x.rows - count(orbits_.negated))
        .assign(Array<T>::gather(x, orbits_.negated));
    mix_pairs(x, coordinates, true);
    return coordinates;
  }
  for_each_band(x.cols, [&](const auto& batch, Index first, Index rows, Index col) {
    const View<T> real = part_of(batch.input(), 0).row_range(0, rows);
    real.for_each_entry(
        [&](Index k, Index j) { real.set(k, j, x(orbits_.member(first + k, j), col)); });
    const View<T> spectrum = batch.transform();
    for (Index q = 0; q < modes(); ++q) {
      const Index top = mode(q).offset + first;
      for (Index k = 0; k < rows; ++k) {
        const Complex<T> z =
            Complex<T>{spectrum(k, 2 * q), spectrum(k, 2 * q + 1)} * weight(first + k, q);
        coordinates.set(top + k, col, z.re);
        if (q > 0 && 2 * q < orbits_.order) coordinates.set(top + cycles + k, col, z.im);
      }
    }
  });
  return coordinates;
}

/// The transpose of `forward`: the real part of the transform of conj(z) weight.
template <class T>
void ModeBasis<T>::backward(const View<T>& coordinates, const View<T>& x) const {
  const Index cycles = orbits_.cycles();
  for (Index f = 0; f < count(orbits_.fixed); ++f) {
    x.row_range(orbits_.fixed[f], 1).assign(coordinates.row_range(cycles + f, 1));
  }
  for (Index f = 0, first = x.rows - count(orbits_.negated); first + f < x.rows; ++f) {
    x.row_range(orbits_.negated[f], 1).assign(coordinates.row_range(first + f, 1));
  }
  if (orbits_.order == 2) return mix_pairs(coordinates, x, false);
  for_each_band(x.cols, [&](const auto& batch, Index first, Index rows, Index col) {
    const View<T> spectrum = batch.input();
    for (Index q = 0; q < modes(); ++q) {
      const Index top = mode(q).offset + first;
      for (Index k = 0; k < rows; ++k) {
        const T im = q > 0 && 2 * q < orbits_.order ? -coordinates(top + cycles + k, col) : T(0.0);
        const Complex<T> z = Complex<T>{coordinates(top + k, col), im} * weight(first + k, q);
        spectrum.set(k, 2 * q, z.re);
        spectrum.set(k, 2 * q + 1, z.im);
      }
    }
    const View<T> real = part_of(batch.transform(), 0).row_range(0, rows);
    real.for_each_entry(
        [&](Index k, Index j) { x.set(orbits_.member(first + k, j), col, real(k, j)); });
  });
}

template <class T>
std::vector<T> ModeBasis<T>::diagonal(const std::vector<std::vector<T>>& parts) const {
  const Index cycles = orbits_.cycles();
  std::vector<T> whole(orbits_.points());
  for (Index k = 0; k < cycles; ++k) {
    T sum = 0.0;
    for (Index q = 0; q < modes(); ++q) {
      sum = sum + parts[q][k] * static_cast<double>(mode(q).copies);
      if (mode(q).complex) sum = sum + parts[q][cycles + k];
    }
    sum = sum / T(static_cast<double>(orbits_.order));
    for (Index j = 0; j < orbits_.order; ++j) whole[orbits_.member(k, j)] = sum;
  }
  for (Index f = 0; f < count(orbits_.fixed); ++f) whole[orbits_.fixed[f]] = parts[0][cycles + f];
  for (Index f = 0; f < count(orbits_.negated); ++f)
    whole[orbits_.negated[f]] = parts[1][cycles + f];
  return whole;
}

/// Two real sequences share a transform Z, as its real and imaginary parts. The first has the
/// spectrum (Z_q + conj Z_-q) / 2, and the second (Z_q - conj Z_-q) / 2i. D is its conjugate.
template <class T>
void ModeBasis<T>::store_column(const Orbits& row_orbits, const View<T>& spectrum, Index part,
                                Index first, Index l, const Target& target) const {
  const Index order = orbits_.order;
  const Index rows = spectrum.rows;
  const double sign = part == 0 ? -0.5 : 0.5;
  // For each row, the half steps from its ring to ring l.
  int ahead[kBand] = {};
  for (Index k = 0; !half_steps_.empty() && k < rows; ++k) {
    ahead[k] = orbits_.half_steps[l] - row_orbits.half_steps[first + k];
  }
  // Each target is in another matrix and out of cache, so it is asked for well before it is
  // written.
  constexpr Index kAhead = 8;
  View<T> targets[kAhead];
  for (Index q = -kAhead; q < modes(); ++q) {
    const View<T> out = q >= 0 ? targets[q % kAhead] : View<T>{};
    if (q + kAhead < modes()) {
      const View<T>& next = targets[(q + kAhead) % kAhead] = target(q + kAhead, first, l);
      for (Index k = 0; k < rows; k += simd::kLanes) __builtin_prefetch(next.data + k, 1);
    }
    if (q < 0) continue;
    const View<T> a = spectrum.col_range(2 * q, 2);
    const View<T> b = spectrum.col_range(q == 0 ? 0 : 2 * (order - q), 2);
    const auto re = [&](Index k) { return scale_words(a(k, part) + b(k, part), 0.5); };
    const auto im = [&](Index k) { return scale_words(a(k, 1 - part) - b(k, 1 - part), sign); };
    const bool real = q == 0 || 2 * q == order;
    if (real || half_steps_.empty()) {
      for (Index k = 0; k < rows; ++k) out.set(k, 0, re(k));
      for (Index k = 0; !real && k < rows; ++k) out.set(k, 1, im(k));
      continue;
    }
    const Complex<T> phases[] = {conjugate(half_steps_[q]), {1.0, 0.0}, half_steps_[q]};
    for (Index k = 0; k < rows; ++k) {
      const Complex<T>& phase = phases[1 + ahead[k]];
      out.set(k, 0, re(k) * phase.re - im(k) * phase.im);
    }
  }
}

template <class T>
void ModeBasis<T>::form_blocks(const Orbits& row_orbits, bool lower, int threads,
                               const Source& source, const Target& target) const {
  Stage stage("assembling");
  const Index cycles = row_orbits.cycles();
  const Index bands = ceil_div(cycles, kBand);
  parallel_for(bands, threads, [&](Index task, int worker) {
    const Index first = (bands - 1 - task) * kBand;
    const Index rows = std::min(kBand, cycles - first);
    const Index cols = lower ? first + rows : orbits_.cycles();
    const double left = static_cast<double>(bands - task) / static_cast<double>(bands);
    if (worker == 0) stage.reached(1 - (lower ? left * left : left));
    const typename Fourier<T>::Batch batch(fourier_, rows);
    for (Index l = 0; l < cols; l += 2) {
      poll();
      source(part_of(batch.input(), 0), first, l, worker);
      if (l + 1 < cols) {
        source(part_of(batch.input(), 1), first, l + 1, worker);
      } else {
        part_of(batch.input(), 1).set_zero();
      }
      const View<T> spectrum = batch.transform();
      for (Index part = 0; part < 2 && l + part < cols; ++part) {
        store_column(row_orbits, spectrum, part, first, l + part, target);
      }
    }
  });
}

#define RBFKIT_INSTANTIATE(T) template class ModeBasis<T>;
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
