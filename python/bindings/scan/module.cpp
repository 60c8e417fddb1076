/// rbfkit._scan: the loops over every byte of a table. rbfkit.io decides what the table means.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <future>
#include <limits>
#include <memory>
#include <stdexcept>
#include <vector>

#include "fields.hpp"
#include "numbers.hpp"

namespace py = pybind11;

namespace rbfkit::scan {
namespace {

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

using Index = std::vector<std::array<std::uint32_t, 4>>;

/// A thread is worth starting for about a millisecond of work.
std::size_t shares_of(std::string_view text, std::size_t threads) {
  return std::max<std::size_t>(std::min(text.size() >> 18, threads), 1);
}

/// Runs `work(share)` for each share, on threads if the system has any to give.
template <class Work>
void in_parallel(std::size_t shares, const Work& work) {
  std::vector<std::future<void>> others;
  others.reserve(shares);
  for (std::size_t share = 1; share < shares; ++share) others.push_back(std::async(work, share));
  work(0);
  for (std::future<void>& other : others) other.get();
}

/// How far a part of the text went.
struct Reach {
  std::size_t lines = 0;
  std::size_t end = 0;
};

/// Adds the rows that start from `first` up to `end`.
Reach index_part(std::string_view text, char delimiter, std::size_t first, std::size_t end,
                 std::size_t skip, std::size_t limit, Index& found) {
  Cursor cursor(text, delimiter, first);
  std::size_t line = 1;
  for (; cursor.position() < end && found.size() < limit; ++line) {
    if (line <= skip || cursor.at_comment()) {
      cursor.skip_line();
      continue;
    }
    const std::size_t start = cursor.position();
    std::size_t width = cursor.skip_plain_row();
    std::size_t used = width;
    bool quoted = false;
    if (width == 0) {
      cursor.read_row([&](std::size_t column, const Field& field) {
        width = column + 1;
        if (!field.raw.empty()) used = width;
        quoted = quoted || field.quoted;
      });
    }
    if (used > 0) {
      found.push_back({static_cast<std::uint32_t>(start), static_cast<std::uint32_t>(line),
                       static_cast<std::uint32_t>(width), static_cast<std::uint32_t>(used)});
    }
    if (quoted) line += std::ranges::count(text.substr(start, cursor.position() - start - 1), '\n');
  }
  return {line - 1, cursor.position()};
}

Array<std::uint32_t> index(std::string_view text, char delimiter, std::size_t skip,
                           std::size_t limit, std::size_t threads) {
  if (text.size() >= std::numeric_limits<std::uint32_t>::max()) {
    throw std::length_error("The text is too long to index.");
  }
  auto found = std::make_unique<Index>();
  found->reserve(std::min(limit, text.size() / 16));
  {
    const py::gil_scoped_release release;
    const std::size_t shares = skip > 0 || limit < text.size() / 2 ? 1 : shares_of(text, threads);
    const auto start_of = [&](std::size_t share) {
      if (share == 0) return share;
      if (share == shares) return text.size();
      return std::min(text.find('\n', share * text.size() / shares), text.size() - 1) + 1;
    };
    const auto index_from = [&](std::size_t first, std::size_t share, Index& part) {
      return index_part(text, delimiter, first, start_of(share + 1), skip, limit, part);
    };
    // Each share supposes that its first line starts a row. If a quoted field turns out to span
    // that line, the share is done again.
    std::vector<Index> parts(shares);
    std::vector<Reach> reaches(shares);
    in_parallel(shares, [&](std::size_t share) {
      if (share > 0) parts[share].reserve(text.size() / 16 / shares);
      reaches[share] = index_from(start_of(share), share, share == 0 ? *found : parts[share]);
    });
    for (std::size_t share = 1, before = 0; share < shares; ++share) {
      const auto [lines, end] = reaches[share - 1];
      if (end != start_of(share)) {
        parts[share].clear();
        reaches[share] = index_from(end, share, parts[share]);
      }
      before += lines;
      for (auto entry : parts[share]) {
        entry[1] += static_cast<std::uint32_t>(before);
        found->push_back(entry);
      }
    }
  }
  const py::capsule owner(found.get(), [](void* entries) { delete static_cast<Index*>(entries); });
  const Index* entries = found.release();
  return Array<std::uint32_t>({entries->size(), std::size_t{4}},
                              reinterpret_cast<const std::uint32_t*>(entries->data()), owner);
}

std::vector<std::string> row(std::string_view text, char delimiter, std::size_t start) {
  std::vector<std::string> cells;
  Cursor(text, delimiter, start).read_row([&](std::size_t, const Field& field) {
    cells.push_back(field.text());
  });
  return cells;
}

std::vector<std::string> column(std::string_view text, char delimiter,
                                const Array<std::uint32_t>& starts, std::size_t wanted) {
  std::vector<std::string> cells(starts.size());
  Cursor cursor(text, delimiter, 0);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    cursor.seek(starts.data()[i]);
    cursor.read_row([&](std::size_t column, const Field& field) {
      if (column == wanted) cells[i] = field.text();
    });
  }
  return cells;
}

bool is_among(std::string_view text, const std::vector<std::string>& lower_case) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c; };
  return std::ranges::any_of(lower_case, [&](const std::string& word) {
    return std::ranges::equal(text, word, {}, lower);
  });
}

py::tuple parse(std::string_view text, char delimiter, const Array<std::uint32_t>& starts,
                std::size_t width, const std::vector<std::string>& missing, std::size_t threads) {
  constexpr double nan = std::numeric_limits<double>::quiet_NaN();
  const auto rows = static_cast<std::size_t>(starts.size());
  Array<double> values({width, rows});
  Array<std::uint8_t> kinds({width, rows});
  double* value = values.mutable_data();
  // A store of a plain byte might change anything, and the loop would have to load it all again.
  auto* kind = reinterpret_cast<Kind*>(kinds.mutable_data());
  const std::uint32_t* start = starts.data();
  const std::size_t shares = shares_of(text, threads);
  const auto parse_share = [&](std::size_t share) {
    const std::size_t first = share * rows / shares;
    const std::size_t end = (share + 1) * rows / shares;
    for (std::size_t column = 0; column < width; ++column) {
      std::fill_n(value + column * rows + first, end - first, nan);
      std::fill_n(kind + column * rows + first, end - first, Kind::missing);
    }
    Cursor cursor(text, delimiter, 0);
    for (std::size_t i = first; i < end; ++i) {
      cursor.seek(start[i]);
      const auto store = [&](std::size_t column, const Number& number) {
        if (column >= width) return;
        value[column * rows + i] = number.value;
        kind[column * rows + i] = number.kind;
      };
      const auto take = [&](std::size_t column, std::string_view rest) {
        const Number number = read_number(rest, delimiter != ',');
        store(column, number);
        return number.length;
      };
      const auto visit = [&](std::size_t column, const Field& field) {
        const Number number = read_number(field.raw, true);
        if (number.length > 0 && number.length == field.raw.size()) {
          store(column, number);
        } else {
          store(column, {nan, is_among(field.raw, missing) ? Kind::missing : Kind::other});
        }
      };
      cursor.read_row(visit, take);
    }
  };
  {
    const py::gil_scoped_release release;
    in_parallel(shares, parse_share);
  }
  return py::make_tuple(values, kinds);
}

py::bytes format(const Array<double>& matrix, char delimiter) {
  const auto numbers = matrix.unchecked<2>();
  std::string out;
  {
    const py::gil_scoped_release release;
    out.reserve(20 * numbers.size());
    for (py::ssize_t i = 0; i < numbers.shape(0); ++i) {
      for (py::ssize_t j = 0; j < numbers.shape(1); ++j) {
        write_number(numbers(i, j), out);
        out += j + 1 < numbers.shape(1) ? delimiter : '\n';
      }
    }
  }
  return {out};
}

}  // namespace
}  // namespace rbfkit::scan

PYBIND11_MODULE(_scan, module) {
  module.def("index", &rbfkit::scan::index);
  module.def("row", &rbfkit::scan::row);
  module.def("column", &rbfkit::scan::column);
  module.def("parse", &rbfkit::scan::parse);
  module.def("format", &rbfkit::scan::format);
}
