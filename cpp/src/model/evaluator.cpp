#include "model/evaluator.hpp"

#include <array>

#include "core/parallel.hpp"
#include "core/precision.hpp"
#include "core/progress.hpp"
#include "core/tally.hpp"
#include "model/patches/blend.hpp"
#include "model/spline.hpp"
#include "polynomials/monomials.hpp"

namespace rbfkit::internal {
namespace {

enum class State : char { Unbounded, Overflowed, Cancelled, Missing, Good };

/// For each state that deserves a warning.
using Outcome = std::array<Tally, 3>;

template <class T>
std::unique_ptr<const Expansion<T>> expansion_of(const ModelData& data, const Centers<T>& centers,
                                                 const std::vector<int>& shifts) {
  if constexpr (kWords<T> == 1) {
    if (std::holds_alternative<Patches>(data.kind)) return blend_of(data, centers, shifts);
    if (std::get<KernelExpansion>(data.kind).pieces.size() > 0)
      return spline_expansion(data, centers, shifts);
  }
  return global_expansion(data, centers, shifts);
}

template <class T>
class TypedEvaluator final : public Evaluator {
 public:
  explicit TypedEvaluator(const ModelData& data)
      : kernel_(data.options.kernel),
        phi_(kernel_, 0, {}, 0),
        epsilon_(data.options.epsilon.as()),
        located_(data),
        tail_map_(data.tail.origin, data.tail.frame),
        // Each column is scaled to a size near 1, whatever the units of the values.
        shifts_(column_shifts({data.weights().input(), data.tail.coefficients.input()})),
        expansion_(expansion_of(data, located_, shifts_)),
        coefficients_(data.tail.coefficients.rows(), data.columns()),
        monomials_(multi_indices(data.tail.exponents)),
        diagonal_(Box<T>(centers_).diagonal()),
        values_(request({derivative<T>(centers_.cols, {})}, 0)) {
    coefficients_.read_columns(data.tail.coefficients.input(), shifts_);
    for (Index c = 0; c < coefficients_.cols; ++c)
      largest_weights_.push_back(expansion_->largest_weight(c));
  }

  [[nodiscard]] Warnings evaluate(const Input& x, const Operator& op,
                                  const Output& out) const override {
    check_queries(x, centers_.cols);
    if (op.terms().is_identity()) return run(values_, x, {{0, out}});
    return run(request({expand<T>(op, x.cols, x.rows, "op")}), x, {{0, out}});
  }

  [[nodiscard]] Warnings partials(const Input& x, const std::vector<Partial>& list) const override {
    check_queries(x, centers_.cols);
    std::vector<Expanded<T>> ops;
    Targets targets;
    Index value = -1;
    for (const auto& [orders, outputs] : list) {
      if (total(orders) == 0) value = count(ops);
      for (const Output& out : outputs) targets.emplace_back(count(ops), out);
      ops.push_back({Part<T>{{{orders, T(1.0)}}}});
    }
    return run(request(ops, value), x, targets);
  }

 private:
  /// Which operator's results go where.
  using Targets = std::vector<std::pair<Index, Output>>;

  /// Some operators, in the coordinates of the kernel and in those of the tail.
  struct Request {
    std::unique_ptr<const Summation<T>> sum;
    std::vector<Expanded<T>> tail;
    Index value;  ///< the operator that is the identity, or -1
  };

  [[nodiscard]] Request request(std::vector<Expanded<T>> ops, Index value = -1) const {
    std::vector<Expanded<T>> tail;
    for (Expanded<T>& op : ops) {
      if (!map_.is_identity()) op = change_coordinates<T>(op, map_.matrix);
      tail.push_back(change_coordinates<T>(op, tail_map_.matrix));
    }
    return {expansion_->apply(ops), tail, value};
  }

  [[nodiscard]] Warnings run(const Request& request, const Input& x, const Targets& targets) const {
    const int threads = request.sum->threads(x.rows);
    const auto pass =
        request.sum->begin(x.rows, threads, [&] { return read_queries(x, 0, x.rows).u; });
    Stage stage("evaluating");
    std::vector<Outcome> outcomes(threads);
    parallel_for(ceil_div(x.rows, KernelSum<T>::kRows), threads, [&](Index task, int worker) {
      const Index first = task * KernelSum<T>::kRows;
      if (worker == 0) stage.reached(first, x.rows);
      run_block(request, x, first, targets, *pass, worker, outcomes[worker]);
    });
    Warnings warnings;
    for (const State state : {State::Unbounded, State::Overflowed, State::Cancelled}) {
      Tally all;
      for (const Outcome& outcome : outcomes) all.add(outcome[static_cast<int>(state)]);
      if (all.rows == 0) continue;
      warnings.push_back({Warning::Kind::Accuracy, all.in("x") + explain(state, request)});
    }
    return warnings;
  }

  [[nodiscard]] std::string explain(State state, const Request& request) const {
    if (state == State::Unbounded) {
      return " is at a centre, and gives NaN. " + too_rough(kernel_, request.sum->plan().order);
    }
    if (state == State::Overflowed) {
      return " gives a result that is not finite. It is too far from the data, or the kernel is "
             "undefined there.";
    }
    return text(" is so far from the data that rounding swamps the result. Check its units.",
                more_precision(kPrecision<T>));
  }

  /// A kernel that grows does so far faster than the model, whose terms cancel. Far from the data,
  /// that leaves their rounding errors. `values` is a row of the model's values at the point `u`.
  [[nodiscard]] bool cancels(const View<T>& u, const View<T>& values) const {
    if (kernel_.min_degree() < 0) return false;
    double square = 0;
    for (Index k = 0; k < u.cols; ++k) square += std::pow(leading(u(0, k) - centers_(0, k)), 2);
    if (square <= 16 * diagonal_ * diagonal_) return false;
    const double size = magnitude(phi_.at(square * epsilon_ * epsilon_));
    for (Index c = 0; c < values.cols; ++c) {
      const double noise = kEpsilon<T> * size * largest_weights_[c];
      if (noise > 1e-3 * (magnitude(values(0, c)) + coefficients_.column(c).largest())) return true;
    }
    return false;
  }

  /// Queries in the coordinates of the kernel. One that cannot be used is replaced by a centre.
  struct Queries {
    Array<T> u;
    std::vector<State> states;
  };

  [[nodiscard]] Queries read_queries(const Input& x, Index first, Index rows) const {
    Array<T> read(rows, x.cols);
    read.read_from(x, first);
    const View<T> given = read;
    Queries queries{map_.is_identity() ? std::move(read) : map_(given),
                    std::vector<State>(rows, State::Good)};
    const double limit = 1e140 / std::max(epsilon_, 1.0);
    const bool tame = queries.u.largest() < limit;
    for (Index i = 0; !tame && i < rows; ++i) {
      if (queries.u.row_range(i, 1).largest() < limit) continue;
      queries.states[i] =
          std::isnan(given.row_range(i, 1).largest()) ? State::Missing : State::Overflowed;
      queries.u.row_range(i, 1).assign(centers_);
    }
    pad_points(queries.u);
    return queries;
  }

  void run_block(const Request& request, const Input& x, Index first, const Targets& targets,
                 typename Summation<T>::Pass& pass, int worker, Outcome& outcome) const {
    auto [u, states] = read_queries(x, first, std::min(KernelSum<T>::kRows, x.rows - first));
    located_.align(request.sum->plan(), u);
    const Index columns = coefficients_.cols;
    const Array<T> sums(u.rows, columns * count(request.tail));
    for (const Index i : pass.add(u, first, sums, worker)) {
      if (states[i] == State::Good) states[i] = State::Unbounded;
    }
    const Array<T> v = tail_map_(u);
    for (Index l = 0; l < count(request.tail); ++l) {
      routines<T>().product(sums.col_range(l * columns, columns),
                            evaluate_monomials(monomials_, v, request.tail[l], first),
                            coefficients_.plain(), 1);
    }

    for (Index i = 0; i < u.rows; ++i) {
      State& state = states[i];
      for (const auto& [l, out] : targets) {
        // The value stands even where its gradient does not.
        const bool value = l == request.value;
        const bool good = state == State::Good || (value && state == State::Unbounded);
        const View<T> row = sums.block(i, l * columns, 1, columns);
        bool finite = true;
        for (Index c = 0; c < columns; ++c) {
          finite &= write(out, first + i, c, good ? row(0, c) : T(kNaN), -shifts_[c]);
        }
        if (state == State::Good && !finite) state = State::Overflowed;
        if (state == State::Good && value && cancels(u.row_range(i, 1), row))
          state = State::Cancelled;
      }
      if (state < State::Missing) outcome[static_cast<int>(state)].add(first + i);
    }
  }

  Kernel kernel_;
  RadialFunction<double> phi_;
  double epsilon_;
  Centers<T> located_;
  const Affine<T>& map_ = located_.map;
  const Array<T>& centers_ = located_.points;
  Affine<T> tail_map_;
  std::vector<int> shifts_;
  std::unique_ptr<const Expansion<T>> expansion_;
  Array<T> coefficients_;
  std::vector<MultiIndex> monomials_;
  std::vector<double> largest_weights_;
  double diagonal_;
  Request values_;
};

}  // namespace

void check_queries(const Input& x, Index dimension) {
  if (x.cols == dimension) return;
  throw InputError(text("x has ", plural(x.cols, "coordinate"), " for each point, but the model ",
                        "has ", dimension, ". Give one point to a row."));
}

std::unique_ptr<const Evaluator> make_evaluator(const ModelData& data) {
  return with_scalar(data.options.precision, [&]<class T>(T) -> std::unique_ptr<const Evaluator> {
    return std::make_unique<TypedEvaluator<T>>(data);
  });
}

}  // namespace rbfkit::internal
