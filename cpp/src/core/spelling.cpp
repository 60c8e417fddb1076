/// Messages spell options as Python does, and a saved model keeps its warnings so. This turns them
/// into C++ on their way to a C++ caller. A message with a new spelling needs a row in a table
/// here.
#include <algorithm>
#include <atomic>
#include <rbfkit/errors.hpp>

namespace rbfkit {
namespace {

/// A value that Python gives as a string.
struct NamedValue {
  std::string_view option;
  std::string_view python;
  std::string_view cpp;
  /// Whether `cpp` is complete, rather than the value of a member called `option`.
  bool whole = false;
};

constexpr NamedValue kNamedValues[] = {
    {"solver", "auto", "solvers::Auto{}"},
    {"solver", "dense", "solvers::Dense{}"},
    {"solver", "centro", "solvers::Centro{}"},
    {"solver", "circulant", "solvers::Circulant{}"},
    {"solver", "sparse", "solvers::Sparse{}"},
    {"solver", "fmm", "solvers::FMM{}"},
    {"solver", "spline", "solvers::Spline{}"},
    {"solver", "local", "solvers::Local{}"},
    {"method", "symmetric", "methods::Symmetric{}", true},
    {"method", "kansa", "methods::Kansa{}", true},
    {"method", "fd", "methods::FD{}", true},
    {"precision", "auto", "Precision::Auto"},
    {"precision", "double", "Precision::Double"},
    {"precision", "double-double", "Precision::DoubleDouble"},
    {"precision", "quad", "Precision::Quad"},
    {"duplicates", "mean", "Duplicates::Mean"},
    {"duplicates", "mode", "Duplicates::Mode"},
    {"duplicates", "min", "Duplicates::Min"},
    {"duplicates", "max", "Duplicates::Max"},
    {"duplicates", "error", "Duplicates::Error"},
    {"nan_policy", "raise", "NanPolicy::Raise"},
    {"nan_policy", "omit", "NanPolicy::Omit"},
    {"geometry", "sphere", "Sphere{}"},
    {"scale", "range", "Range{}"},
    {"scale", "auto", ".search = {.scale = true}", true},
    {"scale", "anisotropic", ".search = {.anisotropy = true}", true},
    {"criterion", "loo", "Criterion::Loo"},
    {"criterion", "likelihood", "Criterion::Likelihood"},
    {"criterion", "gaps", "Criterion::Gaps"},
    {"kernel", "auto", ".search = {.kernel = true}", true},
    {"epsilon", "auto", ".search = {.epsilon = Search{}}", true},
    {"smoothing", "auto", ".search = {.smoothing = Search{}}", true},
    {"mu", "auto", "std::nullopt"},
    {"neighbors", "auto", "std::nullopt"},
    {"structure", "centro", "A CentroMatrix", true},
    {"structure", "circulant", "A BlockCirculantMatrix", true},
};

/// The options whose values are numbers, or are left unsaid, besides those above.
constexpr std::string_view kOtherOptions[] = {"degree",  "tol",   "riley", "safe",
                                              "centers", "sigma", "drift", "groups"};

/// Each matches at the start of a word, and is tried before the options are.
constexpr std::pair<std::string_view, std::string_view> kPhrases[] = {
    {"Pass neighbors= for", "Call sparse_differentiation_matrix for"},
    {"to load as kernel=", "to load as its second argument"},
    {"safe=True", ".safe = true"},
    {"safe=False", ".safe = false"},
    {"exact=True", ".exact = true"},
    {"exact=False", ".exact = false"},
    {"robust=True", ".robust = true"},
    {"centers=rk.Reduce(1e-3)", ".reduce = Reduce{1e-3}"},
    {"give centers a count", "give a .center_count"},
    {"rk.nodes.", "rbfkit::nodes::"},
    {"rk.", "rbfkit::"},
    {"linalg.solve", "linalg::solve"},
    {"cond with precision=\"quad\"", "cond with Precision::Quad"},
    {"Use Wendland(", "Use kernels::wendland("},
    {"or Polyharmonic(", "or kernels::polyharmonic("},
    {"Periodic(360)", "Periodic{360}"},
    {"D(1, 0)", "partial({1, 0})"},
    {"D(0, 1)", "partial({0, 1})"},
    {"Give D an order, and Directional a", "Give partial an order, and directional a"},
    {"out in D,", "out with partial,"},
    {"Condition(points[:1], 0)", "Condition{points.topRows(1), 0}"},
    {"float32", "float"},
    {"float64", "double"},
};

std::atomic<bool> python_spelling = false;

bool is_in_word(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
}

/// What is between the quotes that `rest` starts with. Empty if there are none.
std::string_view quoted_word(std::string_view rest) {
  const std::size_t end = rest.find('"', 1);
  return rest.starts_with('"') && end != std::string_view::npos ? rest.substr(1, end - 1) : "";
}

/// The row for a value that stands alone, as in `solver="dense" or "local"`. It is that of the last
/// option to be named, among those that have such a value.
const NamedValue* value_in_context(std::string_view before, std::string_view value) {
  const NamedValue* found = nullptr;
  std::size_t latest = 0;
  for (const NamedValue& row : kNamedValues) {
    if (row.python != value) continue;
    for (std::size_t at = before.find(row.option, latest); at != std::string_view::npos;
         at = before.find(row.option, at + 1)) {
      const std::size_t end = at + row.option.size();
      if ((at > 0 && is_in_word(before[at - 1])) ||
          (end < before.size() && is_in_word(before[end])))
        continue;
      found = &row;
      latest = at;
    }
  }
  return found;
}

/// Appends the C++ for what starts at `at`, and returns the length of that. 0 if it is plain text.
std::size_t respell(std::string_view message, std::size_t at, std::string& out) {
  const std::string_view rest = message.substr(at);
  for (const auto& [python, cpp] : kPhrases) {
    if (!rest.starts_with(python)) continue;
    out += cpp;
    return python.size();
  }
  if (const std::string_view value = quoted_word(rest); !value.empty()) {
    const NamedValue* row = value_in_context(message.substr(0, at), value);
    if (row == nullptr) return 0;
    out += row->cpp;
    return value.size() + 2;
  }
  const auto length =
      static_cast<std::size_t>(std::ranges::find_if_not(rest, is_in_word) - rest.begin());
  if (!rest.substr(length).starts_with('=')) return 0;
  const std::string_view option = rest.substr(0, length);
  if (std::ranges::count(kNamedValues, option, &NamedValue::option) == 0 &&
      std::ranges::count(kOtherOptions, option) == 0)
    return 0;
  const std::string_view after = rest.substr(length + 1);
  const std::string_view value = quoted_word(after);
  const auto* row = std::ranges::find_if(kNamedValues, [&](const NamedValue& named) {
    return named.option == option && named.python == value;
  });
  const bool known = row != std::end(kNamedValues);
  if (!known || !row->whole) out.append(".").append(option);
  if (known) {
    out.append(row->whole ? "" : " = ").append(row->cpp);
  } else if (option == "kernel" && !value.empty()) {
    out.append(" = kernel(\"").append(value).append("\")");
  } else {
    const bool unsaid =
        after.empty() || std::string_view(" ,.").find(after[0]) != std::string_view::npos;
    out += unsaid ? "" : " = ";
    return length + 1;
  }
  return length + value.size() + 3;
}

}  // namespace

std::string detail::spell_for_cpp(std::string_view message) {
  std::string out;
  for (std::size_t at = 0; at < message.size();) {
    // Only after a space or a bracket, which leaves paths such as runs/degree=3 alone.
    const bool starts_word = at == 0 || message[at - 1] == ' ' || message[at - 1] == '(';
    const std::size_t length = starts_word ? respell(message, at, out) : 0;
    if (length == 0) out += message[at];
    at += std::max<std::size_t>(length, 1);
  }
  return out;
}

std::string detail::error_text(std::string_view message) {
  return python_spelling ? std::string(message) : spell_for_cpp(message);
}

void detail::keep_python_spelling() { python_spelling = true; }

}  // namespace rbfkit
