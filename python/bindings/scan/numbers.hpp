/// Reads the usual spellings of a number, correctly rounded, and writes the shortest one.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace rbfkit::scan {

/// The first members of `Kind` in rbfkit/io/_cells.py, which reads whatever is `other` here.
enum class Kind : std::uint8_t {
  unmarked,
  point,
  comma,
  point_or_thousands,
  comma_or_thousands,
  missing,
  other
};

struct Number {
  double value = 0;
  Kind kind = Kind::other;
  std::size_t length = 0;
};

inline constexpr auto powers_of_ten = [] {
  std::array<std::uint64_t, 20> powers{1};
  for (std::size_t i = 1; i < powers.size(); ++i) powers[i] = 10 * powers[i - 1];
  return powers;
}();

/// Appends the digits at `at` to `sum`, modulo 2^64, and returns where they end.
///
/// Eight bytes go at once, since a branch on each is mispredicted about once a number.
[[gnu::always_inline]] inline const char* read_digits(const char* at, const char* end,
                                                      std::uint64_t& sum) {
  constexpr std::uint64_t ones = 0x0101010101010101;
  while (std::endian::native == std::endian::little && end - at >= 8) {
    std::uint64_t word = 0;
    std::memcpy(&word, at, 8);
    word ^= '0' * ones;
    // Adding 118 sets the top bit of a byte above 9. A carry spoils only the bytes after that.
    const int count = std::countr_zero((word | (word + 118 * ones)) & 128 * ones) / 8;
    if (count == 0) return at;
    word <<= 8 * (8 - count);
    word = (10 * word + (word >> 8)) & 0x00FF00FF00FF00FF;
    word = (100 * word + (word >> 16)) & 0x0000FFFF0000FFFF;
    sum = sum * powers_of_ten[count] + ((10000 * word + (word >> 32)) & 0xFFFFFFFF);
    at += count;
    if (count < 8) return at;
  }
  for (; at < end && *at >= '0' && *at <= '9'; ++at) sum = 10 * sum + (*at - '0');
  return at;
}

/// Reads an unsigned number with a decimal comma or Fortran's exponent.
inline bool read_respelled(std::string_view text, double& value) {
  std::array<char, 64> plain;
  if (text.size() > plain.size()) return false;
  std::ranges::transform(text, plain.begin(), [](char c) {
    return c == ',' ? '.' : (c | 32) == 'd' ? 'e' : c;
  });
  const auto result = std::from_chars(plain.data(), plain.data() + text.size(), value);
  return result.ec == std::errc();
}

/// The number that the text starts with. Takes either mark as the decimal one, and says which.
[[gnu::always_inline]] inline Number read_number(std::string_view text, bool allow_comma) {
  if (text.empty()) return {};
  const char* const end = text.data() + text.size();
  const bool negative = text[0] == '-';
  const char* const first = text.data() + (static_cast<int>(negative) | (text[0] == '+' ? 1 : 0));
  std::uint64_t digits = 0;
  const char* const place = read_digits(first, end, digits);
  const bool comma = allow_comma && place < end && *place == ',';
  const bool marked = comma || (place < end && *place == '.');
  const char* const last = marked ? read_digits(place + 1, end, digits) : place;
  const auto whole = place - first;
  const auto fraction = marked ? last - place - 1 : 0;
  if (whole + fraction == 0 || (comma && fraction == 0)) return {};

  const char* at = last;
  if (end - last > 1 && ((*last | 32) == 'e' || (*last | 32) == 'd')) {
    const char* const exponent = last + (last[1] == '-' || last[1] == '+' ? 2 : 1);
    std::uint64_t unused = 0;
    at = read_digits(exponent, end, unused);
    if (at == exponent) return {};
  }
  double size = 0;
  if (at == last && whole + fraction <= 19 && digits <= std::uint64_t{1} << 53) {
    // Both are exact in double, so the division rounds correctly.
    size = static_cast<double>(digits) / static_cast<double>(powers_of_ten[fraction]);
  } else if (comma || (at != last && (*last | 32) == 'd')) {
    if (!read_respelled({first, at}, size)) return {};
  } else if (std::from_chars(first, at, size).ec != std::errc()) {
    return {};
  }

  Kind kind = comma ? Kind::comma : marked ? Kind::point : Kind::unmarked;
  if (fraction == 3 && at == last && whole >= 1 && whole <= 3 && *first != '0') {
    kind = comma ? Kind::comma_or_thousands : Kind::point_or_thousands;
  }
  const double sign = 1 - 2 * static_cast<int>(negative);
  return {sign * size, kind, static_cast<std::size_t>(at - text.data())};
}

/// Appends what Python's repr gives.
inline void write_number(double value, std::string& out) {
  if (std::isnan(value)) {
    out += "nan";
    return;
  }
  const double size = std::abs(value);
  const bool fixed = size == 0 || (size >= 1e-4 && size < 1e16);
  std::array<char, 32> text;
  const auto format = fixed ? std::chars_format::fixed : std::chars_format::scientific;
  out.append(text.data(), std::to_chars(text.data(), text.data() + text.size(), value, format).ptr);
  if (fixed && value == std::trunc(value)) out += ".0";
}

}  // namespace rbfkit::scan
