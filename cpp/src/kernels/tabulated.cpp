#include "kernels/tabulated.hpp"

#include <array>
#include <atomic>
#include <numbers>

#include "core/progress.hpp"

namespace rbfkit::internal {
namespace {

/// Smaller values count as 0, as they do in the closed forms.
constexpr double kNegligible = 1e-300;

template <class T>
class Pieces {
 public:
  explicit Pieces(Tables::Exact exact) : exact_(std::move(exact)) {}

  T operator()(const T& s) {
    if (!(leading(s) >= 0x1p-1000 && leading(s) < 0x1p+1000)) return exact(s);
    // The exponent picks a binade, and each further bit one half of an interval.
    const auto bits = __builtin_bit_cast(std::uint64_t, leading(s));
    Link* link = &binades_[bits >> 52];
    for (int depth = 0;; ++depth) {
      Piece* piece = link->piece.load(std::memory_order_acquire);
      if (piece == nullptr) piece = build(*link, bits, depth);
      if (!piece->series.empty()) return sum(*piece, s);
      link = &piece->halves[bits >> (51 - depth) & 1];
    }
  }

 private:
  // An eighth of a binade is 17 half-widths from the singularity at 0, so each term of the series
  // gains five bits.
  static constexpr int kLeastDepth = 3;
  static constexpr int kTerms = kWords<T> == 1 ? 12 : 24;
  // An exponential that falls by this factor across an interval is still resolved by kTerms terms.
  static constexpr double kMostChange = kWords<T> == 1 ? 2 : 2.5;

  struct Piece;
  struct Link {
    std::atomic<Piece*> piece = nullptr;
    Link() = default;
    Link(const Link&) = delete;
    Link& operator=(const Link&) = delete;
    ~Link() { delete piece.load(); }
  };
  struct Piece {
    double middle = 0;
    double inverse_radius = 0;
    std::vector<T> series;  // in powers of the offset from the middle, the highest first
    Link halves[2];
  };

  T exact(const T& s) const { return from_real<T>(exact_(to_quad(s))); }

  static T sum(const Piece& piece, const T& s) {
    const T x = scale_words(s - piece.middle, piece.inverse_radius);
    T total = piece.series[0];
    for (std::size_t k = 1; k < piece.series.size(); ++k)
      total = mul_add(total, x, piece.series[k]);
    return total;
  }

  /// Threads may race to build a piece. They get the same one, and the loser drops its copy.
  Piece* build(Link& link, std::uint64_t bits, int depth) const {
    poll();
    const std::uint64_t step = std::uint64_t{1} << (52 - depth);
    const auto low = __builtin_bit_cast(double, bits - bits % step);
    const auto high = __builtin_bit_cast(double, bits - bits % step + step);
    auto piece = std::make_unique<Piece>();
    piece->middle = (low + high) / 2;
    piece->inverse_radius = 2 / (high - low);
    const Quad first = abs(exact_(low));
    if (first < kNegligible) {
      piece->series = {T(0.0)};
    } else if (!(first < 1 / kNegligible)) {
      if (depth == kLeastDepth) piece->series = {T(kNaN)};
    } else if (depth >= kLeastDepth && first <= kMostChange * abs(exact_(high))) {
      piece->series = interpolate(piece->middle, (high - low) / 2);
    }
    Piece* other = nullptr;
    return link.piece.compare_exchange_strong(other, piece.get()) ? piece.release() : other;
  }

  std::vector<T> interpolate(double middle, double radius) const {
    // Newton's form at the Chebyshev points, multiplied out. Three words absorb the cancellation.
    std::array<TripleWord, kTerms> nodes;
    std::array<TripleWord, kTerms> divided;
    for (int i = 0; i < kTerms; ++i) {
      // Rounded so that middle + radius x is exact.
      const double x =
          std::round(0x1p20 * std::cos(std::numbers::pi * (i + 0.5) / kTerms)) * 0x1p-20;
      nodes[i] = x;
      divided[i] = from_real<TripleWord>(exact_(Quad(middle) + Quad(radius) * x));
    }
    // Scaled to 1, so that the lower words cannot underflow.
    const int exponent = exponent_of(leading(divided[0]));
    for (TripleWord& value : divided) value = scale_words(value, shifted(1, -exponent));
    for (int order = 1; order < kTerms; ++order) {
      for (int i = kTerms - 1; i >= order; --i) {
        divided[i] = (divided[i] - divided[i - 1]) / (nodes[i] - nodes[i - order]);
      }
    }
    for (int order = kTerms - 2; order >= 0; --order) {
      for (int i = order; i < kTerms - 1; ++i)
        divided[i] = divided[i] - nodes[order] * divided[i + 1];
    }
    std::vector<T> series;
    for (int i = kTerms - 1; i >= 0; --i) {
      series.push_back(narrow<T>(scale_words(divided[i], shifted(1, exponent))));
    }
    return series;
  }

  Tables::Exact exact_;
  std::array<Link, 2048> binades_;
};

}  // namespace

Profile::Function Tables::get(int k, Precision precision, const Exact& exact) const {
  const std::lock_guard lock(mutex_);
  Profile::Function& function = functions_[{k, precision}];
  if (function) return function;
  function = with_scalar(precision, [&]<class T>(T) -> Profile::Function {
    return [table = std::make_shared<Pieces<T>>(exact)](const Input& s, const Output& out) {
      for (Index i = 0; i < s.rows; ++i) write(out, i, 0, (*table)(read<T>(s, i, 0)));
    };
  });
  return function;
}

}  // namespace rbfkit::internal
