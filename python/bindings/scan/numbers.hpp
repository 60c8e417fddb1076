/// Reads the usual spellings of a number, correctly rounded, and writes the shortest one.
#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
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

/// Takes either mark as the decimal one, and says which it met. Sets `value` unless `other`.
inline Kind read_number(std::string_view text, double& value) {
  std::array<char, 64> plain;
  if (text.empty() || text.size() > plain.size()) return Kind::other;
  std::size_t i = text[0] == '+' || text[0] == '-' ? 1 : 0;
  const auto count_digits = [&] {
    const std::size_t first = i;
    while (i < text.size() && text[i] >= '0' && text[i] <= '9') ++i;
    return i - first;
  };
  const std::size_t whole = count_digits();
  const std::size_t place = i;
  const char mark = i < text.size() && (text[i] == '.' || text[i] == ',') ? text[i++] : '\0';
  const std::size_t fraction = count_digits();
  if (whole + fraction == 0 || (mark == ',' && fraction == 0)) return Kind::other;

  std::ranges::copy(text, plain.begin());
  if (mark != '\0') plain[place] = '.';
  if (i < text.size() && (text[i] == 'd' || text[i] == 'D')) plain[i] = 'e';
  const char* end = plain.data() + text.size();
  double number = 0;
  const auto result = std::from_chars(plain.data() + (text[0] == '+' ? 1 : 0), end, number);
  if (result.ec != std::errc() || result.ptr != end) return Kind::other;
  value = number;

  if (mark == '\0') return Kind::unmarked;
  if (i == text.size() && fraction == 3 && whole >= 1 && whole <= 3 && text[place - whole] != '0') {
    return mark == '.' ? Kind::point_or_thousands : Kind::comma_or_thousands;
  }
  return mark == '.' ? Kind::point : Kind::comma;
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
