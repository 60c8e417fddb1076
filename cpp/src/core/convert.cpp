#include "core/convert.hpp"

#include <algorithm>

#include "core/quad.hpp"
#include "core/text.hpp"

namespace rbfkit::internal {
namespace {

constexpr int kBias = 16383;
constexpr int kSpecialField = 0x7fff;
constexpr std::uint64_t kHiddenBit = std::uint64_t{1} << 48;

int exponent_field(const Binary128& bits) { return static_cast<int>(bits.high >> 48 & 0x7fff); }
bool has_fraction(const Binary128& bits) { return bits.high % kHiddenBit != 0 || bits.low != 0; }

}  // namespace

// Taking the bits apart is several times faster than subtracting in software binary128.
TripleWord split(const Binary128& bits, int shift) {
  const int field = exponent_field(bits);
  const double sign = 1 - 2 * static_cast<double>(static_cast<int>(bits.high >> 63));
  if (field == kSpecialField) return has_fraction(bits) ? kNaN : sign * kInfinity;
  if (field == 0 && !has_fraction(bits)) return sign * 0.0;
  const std::uint64_t upper = bits.high % kHiddenBit + (field == 0 ? 0 : kHiddenBit);
  const auto part = [](std::uint64_t digits, double unit) {
    return static_cast<double>(static_cast<std::int64_t>(digits)) * unit;
  };
  TripleWord words =
      tidy<double, 3>({part(upper << 4 | bits.low >> 60, 0x1p-52),
                       part(bits.low << 4 >> 11, 0x1p-105), part(bits.low % 128, 0x1p-112)});
  const int exponent = std::max(field, 1) - kBias + shift;
  if (std::abs(exponent) < 1000) return scale_words(words, shifted(sign, exponent));
  for (double& word : words.word) word = std::ldexp(sign * word, exponent);
  return std::isfinite(words.word[0]) ? words : words.word[0];
}

Binary128 join(const TripleWord& words, int shift) {
  Quad sum = words.word[0];
  if (words.word[2] != 0) {
    sum += Quad(words.word[1]) + words.word[2];
  } else if (words.word[1] != 0) {
    sum += words.word[1];
  }
  return Real(shift == 0 ? sum : ldexp(sum, shift)).bits();
}

int exponent_at(const Input& array, Index row, Index col) {
  if (array.storage == Storage::Double) {
    const auto value = read<double>(array, row, col);
    const auto field = static_cast<int>(__builtin_bit_cast(std::uint64_t, value) >> 52 & 0x7ff);
    if (field == 0x7ff) return std::isnan(value) ? kNaNExponent : kInfiniteExponent;
    if (field == 0) return value == 0 ? kZeroExponent : std::ilogb(value);
    return field - 1023;
  }
  const Binary128 bits = read_bits(array, row, col);
  const int field = exponent_field(bits);
  if (field == kSpecialField) return has_fraction(bits) ? kNaNExponent : kInfiniteExponent;
  return field == 0 && !has_fraction(bits) ? kZeroExponent : field - kBias;
}

int largest_exponent(const Input& array, std::string_view name) {
  const bool by_rows = std::abs(array.col_stride) < std::abs(array.row_stride);
  const Input ordered = by_rows ? array : array.transposed();
  int largest = kZeroExponent;
  for (Index i = 0; i < ordered.rows; ++i) {
    for (Index j = 0; j < ordered.cols; ++j) {
      largest = std::max(largest, exponent_at(ordered, i, j));
      if (largest < kInfiniteExponent) continue;
      throw InputError(text(name, "[", by_rows ? i : j, ", ", by_rows ? j : i, "] is ",
                            largest == kNaNExponent ? "NaN" : "infinite",
                            ". Every entry must be a finite number."));
    }
  }
  return largest == kZeroExponent ? 0 : largest;
}

std::vector<int> column_shifts(std::initializer_list<Input> arrays) {
  std::vector<int> shifts(arrays.begin()->cols, kZeroExponent);
  for (const Input& array : arrays) {
    for (Index i = 0; i < array.rows; ++i) {
      for (Index j = 0; j < array.cols; ++j) {
        const int exponent = exponent_at(array, i, j);
        if (exponent < kInfiniteExponent) shifts[j] = std::max(shifts[j], exponent);
      }
    }
  }
  for (int& shift : shifts) shift = shift == kZeroExponent ? 0 : -shift;
  return shifts;
}

}  // namespace rbfkit::internal
