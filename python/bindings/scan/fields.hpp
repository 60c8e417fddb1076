/// Cuts delimited text into rows and fields.
///
/// The text is UTF-8 with "\n" line ends. A space as the delimiter stands for any run of spaces and
/// tabs. Quoting is that of RFC 4180, except that a quote which is not closed at the end of a field
/// is an ordinary character, so that a stray one cannot swallow the rows after it.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace rbfkit::scan {

struct Field {
  std::string_view raw;  ///< Without its outer quotes and the blanks around it.
  bool quoted;

  std::string text() const {
    std::string result;
    for (std::size_t i = 0; i < raw.size(); ++i) {
      result += raw[i];
      i += quoted && raw[i] == '"' ? 1 : 0;
    }
    return result;
  }
};

class Cursor {
 public:
  Cursor(std::string_view text, char delimiter, std::size_t position)
      : text_(text), delimiter_(delimiter), at_(std::min(position, text.size())) {
    ends_['\n'] = ends_[static_cast<unsigned char>(delimiter)] = true;
    ends_['\t'] = delimiter == ' ' || delimiter == '\t';
  }

  std::size_t position() const { return at_; }
  bool done() const { return at_ >= text_.size(); }
  void seek(std::size_t position) { at_ = std::min(position, text_.size()); }
  void skip_line() { at_ = std::min(text_.find('\n', at_), text_.size() - 1) + 1; }

  /// A spreadsheet's error values start with # too, but stand in rows of data.
  bool at_comment() const {
    const std::string_view rest = text_.substr(past_blanks(at_));
    if (!rest.starts_with('#')) {
      return rest.starts_with('%') || rest.starts_with("//") || rest.starts_with("```");
    }
    constexpr std::array errors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
    return std::ranges::none_of(errors, [&](const char* name) { return rest.starts_with(name); });
  }

  /// Calls visit(column, field) for each field of the row, and moves to the next line.
  ///
  /// First, take(column, text) may read a field straight from the rest of the text and return its
  /// length. If the field turns out to go on, it is visited after all.
  template <class Visit, class Take>
  void read_row(Visit visit, Take take) {
    for (std::size_t column = 0;; ++column) {
      at_ = past_blanks(at_);
      const std::size_t length = take(column, text_.substr(at_));
      if (length > 0 && ends_field(at_ + length)) {
        at_ += length;
      } else {
        visit(column, read_field());
      }
      if (delimiter_ == ' ') at_ = past_blanks(at_);
      if (done()) return;
      const bool last = text_[at_] == '\n';
      if (last || delimiter_ != ' ') ++at_;
      if (last) return;
    }
  }

  template <class Visit>
  void read_row(Visit visit) {
    read_row(visit, [](std::size_t, std::string_view) { return std::size_t{0}; });
  }

  /// Moves past a row with no quotes and no empty last field, and returns its number of fields.
  /// For any other row it stays, and returns 0.
  std::size_t skip_plain_row() {
    using Bytes = signed char __attribute__((vector_size(16)));
    constexpr Bytes lanes{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const std::size_t end = text_.find('\n', at_);
    if (end == std::string_view::npos || end == at_ || end + 17 > text_.size()) return 0;
    const auto load = [&](std::size_t i) {
      Bytes bytes;
      std::memcpy(&bytes, text_.data() + i, sizeof bytes);
      return bytes;
    };
    const auto count = [](Bytes mask) {
      const auto words = std::bit_cast<std::array<std::uint64_t, 2>>(mask & 1);
      return (words[0] + words[1]) * 0x0101010101010101 >> 56;
    };
    const auto blank = [](Bytes bytes) { return (bytes == ' ') | (bytes == '\t'); };
    const bool spaces = delimiter_ == ' ';
    if (ends_field(end - 1) || past_blanks(end - 1) == end) return 0;
    std::size_t width = spaces && ends_field(at_) ? 0 : 1;
    for (std::size_t i = at_; i < end; i += 16) {
      const Bytes bytes = load(i);
      const Bytes inside = lanes < static_cast<signed char>(std::min<std::size_t>(end - i, 16));
      if (count(inside & (bytes == '"')) > 0) return 0;
      const auto mark = static_cast<signed char>(delimiter_);
      width += count(inside & (spaces ? blank(bytes) & ~blank(load(i + 1)) : bytes == mark));
    }
    at_ = end + 1;
    return width;
  }

 private:
  bool ends_field(std::size_t i) const {
    return i >= text_.size() || ends_[static_cast<unsigned char>(text_[i])];
  }

  std::size_t past_blanks(std::size_t i) const {
    while (i < text_.size() && (text_[i] == ' ' || (text_[i] == '\t' && delimiter_ != '\t'))) ++i;
    return i;
  }

  static std::string_view trimmed(std::string_view text) {
    while (text.starts_with(' ') || text.starts_with('\t')) text.remove_prefix(1);
    while (text.ends_with(' ') || text.ends_with('\t')) text.remove_suffix(1);
    return text;
  }

  std::size_t closing_quote(std::size_t opening) const {
    std::size_t i = text_.find('"', opening + 1);
    while (i < text_.size() - 1 && text_[i + 1] == '"') i = text_.find('"', i + 2);
    return i;
  }

  Field read_field() {
    const std::size_t first = at_;
    if (first < text_.size() && text_[first] == '"') {
      if (const std::size_t last = closing_quote(first); last != std::string_view::npos) {
        at_ = delimiter_ == ' ' ? last + 1 : past_blanks(last + 1);
        if (ends_field(at_)) return {trimmed(text_.substr(first + 1, last - first - 1)), true};
      }
    }
    std::size_t end = first;
    while (!ends_field(end)) ++end;
    at_ = end;
    return {trimmed(text_.substr(first, end - first)), false};
  }

  std::string_view text_;
  char delimiter_;
  std::size_t at_;
  std::array<bool, 256> ends_{};
};

}  // namespace rbfkit::scan
