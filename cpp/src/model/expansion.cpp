#include "model/expansion.hpp"

#include <deque>

#include "model/quick_sums.hpp"

namespace rbfkit::internal {
namespace {

/// Centres that share one constant operator. Their weights include its per-point coefficients, and
/// it is moved over to the query. So every way to sum plain kernels serves for these too.
template <class T>
struct Source {
  const Array<T>* centers;
  Array<T> weights;
  Symbol<T> symbol = {};  ///< empty for the identity
  std::unique_ptr<const QuickSum<T>> quick = nullptr;
};

template <class T>
class GlobalSummation final : public Summation<T> {
 public:
  GlobalSummation(const std::deque<Source<T>>& sources, const QuickSum<T>* whole,
                  const Plan<T>& kernel, const std::vector<Expanded<T>>& ops)
      : whole_(whole) {
    if (whole != nullptr) ops_ = ops;
    terms_.reserve(sources.size());
    for (const Source<T>& source : sources) {
      std::vector<Expanded<T>> own = ops;
      for (Expanded<T>& op : own) {
        for (Part<T>& part : op) {
          if (!source.symbol.empty()) part.symbol = multiply(part.symbol, source.symbol);
        }
      }
      Plan<T> plan(kernel.kernel, kernel.epsilon, own, derivative<T>(source.centers->cols, {}));
      plan.shapes = kernel.shapes;
      terms_.push_back(
          {std::make_unique<KernelSum<T>>(std::move(plan), *source.centers, source.weights),
           source.quick.get(), std::move(own)});
    }
  }

  [[nodiscard]] const Plan<T>& plan() const override {
    const auto order = [](const Term& term) { return term.sum->plan().order; };
    return std::ranges::max_element(terms_, {}, order)->sum->plan();
  }

  [[nodiscard]] int threads(Index queries) const override {
    int most = 1;
    for (const Term& term : terms_) most = std::max(most, term.sum->threads(queries));
    return most;
  }

  [[nodiscard]] std::unique_ptr<typename Summation<T>::Pass> begin(
      Index queries, int threads, const std::function<Array<T>()>& all) const override {
    auto pass = std::make_unique<Pass>();
    if (whole_ != nullptr && whole_->may_serve(queries)) pass->whole = whole_->apply(ops_, all());
    pass->work.reserve(terms_.size());
    for (const Term& term : terms_) {
      const bool quick = term.quick != nullptr && term.quick->may_serve(queries);
      pass->work.push_back({term.sum.get(), term.sum->work_space(queries, threads),
                            quick ? term.quick->apply(term.ops, all()) : Quick{}});
    }
    return pass;
  }

 private:
  using Quick = typename QuickSum<T>::Result;

  struct Term {
    std::unique_ptr<const KernelSum<T>> sum;
    const QuickSum<T>* quick;
    std::vector<Expanded<T>> ops;
  };

  /// Adds what `quick` has of a block of queries, and the rest by `add_all(out)`.
  template <class AddAll>
  static void merge(const Quick& quick, Index first, const View<T>& out,
                    std::vector<Index>& unbounded, const AddAll& add_all) {
    const char* done = quick.done.empty() ? nullptr : &quick.done[first];
    const Index left = done == nullptr ? out.rows : std::count(done, done + out.rows, 0);
    if (left == out.rows) return add_all(out);
    for (Index i = 0; i < out.rows; ++i) {
      if (done[i] == QuickSum<T>::kUnbounded) unbounded.push_back(i);
    }
    if (left == 0) return out.add(quick.sums.row_range(first, out.rows));
    const Array<T> apart(out.rows, out.cols);
    add_all(apart);
    for (Index i = 0; i < out.rows; ++i)
      out.row_range(i, 1).add(done[i] != 0 ? quick.sums.row_range(first + i, 1)
                                           : apart.row_range(i, 1));
  }

  struct Pass final : Summation<T>::Pass {
    struct Work {
      const KernelSum<T>* sum;
      TilePool<T> tiles;
      Quick quick;
    };

    std::vector<Index> add(const Array<T>& x, Index first, const View<T>& out,
                           int worker) override {
      std::vector<Index> unbounded;
      merge(whole, first, out, unbounded, [&](const View<T>& all) {
        for (Work& term : work) {
          merge(term.quick, first, all, unbounded, [&](const View<T>& own) {
            std::ranges::copy(term.sum->add(x, first, own, term.tiles, worker),
                              std::back_inserter(unbounded));
          });
        }
      });
      return unbounded;
    }

    Quick whole;
    std::vector<Work> work;
  };

  const QuickSum<T>* whole_;
  std::vector<Expanded<T>> ops_;  ///< for that
  std::vector<Term> terms_;
};

template <class T>
class GlobalExpansion final : public Expansion<T> {
 public:
  GlobalExpansion(const ModelData& data, const Centers<T>& centers, const std::vector<int>& shifts)
      : kernel_(centers.values(data)) {
    const auto& stored = std::get<KernelExpansion>(data.kind);
    const std::optional<detail::Operators>& operators = data.conditions.operators;
    Array<T> weights(stored.weights.rows(), data.columns());
    weights.read_columns(stored.weights.input(), shifts);
    if (!operators || stored.equations.empty()) {
      sources_.push_back({&centers.points, std::move(weights)});
      find_quick_sums(data, shifts);
      return;
    }
    auto ops =
        OperatorTable<T>::from(operators->derivatives, operators->factors).gather(stored.equations);
    if (!centers.map.is_identity()) ops = ops.mapped(centers.map.matrix);
    split(centers.points, ops, weights);
    find_quick_sums(data, shifts);
    if constexpr (kWords<T> == 1) {
      const auto is_quick = [](const Source<T>& source) { return source.quick != nullptr; };
      if (std::ranges::none_of(sources_, is_quick))
        whole_ = collocated_sum(data, centers.points, ops, weights, shifts);
    }
  }

  [[nodiscard]] std::unique_ptr<const Summation<T>> apply(
      const std::vector<Expanded<T>>& ops) const override {
    return std::make_unique<GlobalSummation<T>>(sources_, whole_.get(), kernel_, ops);
  }

  [[nodiscard]] double largest_weight(Index column) const override {
    double most = 0;
    for (const Source<T>& source : sources_)
      most = std::max(most, source.weights.column(column).largest());
    return most;
  }

 private:
  void find_quick_sums(const ModelData& data, const std::vector<int>& shifts) {
    for (Source<T>& source : sources_)
      source.quick = find_quick_sum(data, *source.centers, source.weights, shifts);
  }

  void split(const View<T>& points, const OperatorTable<T>& ops, const View<T>& weights) {
    for (const auto& run : ops.runs()) {
      const Array<T>& own =
          centers_.emplace_back(Array<T>::copy_of(points.row_range(run.first, run.rows)));
      pad_points(own);
      for (const Part<T>& part : run.op) {
        Source<T>& source = sources_.emplace_back(Source<T>{
            &own, Array<T>::copy_of(weights.row_range(run.first, run.rows)), part.symbol});
        for (auto& [index, factor] : source.symbol)
          factor = total(index) % 2 == 0 ? factor : -factor;
        if (part.coefficients == nullptr) continue;
        source.weights.for_each_entry([&](Index i, Index j) {
          source.weights.set(i, j, source.weights(i, j) * (*part.coefficients)(i));
        });
      }
    }
  }

  Plan<T> kernel_;
  std::deque<Array<T>> centers_;
  std::deque<Source<T>> sources_;
  std::unique_ptr<const QuickSum<T>> whole_;  ///< for all of those together
};

}  // namespace

template <class T>
std::unique_ptr<const Expansion<T>> global_expansion(const ModelData& data,
                                                     const Centers<T>& centers,
                                                     const std::vector<int>& shifts) {
  return std::make_unique<GlobalExpansion<T>>(data, centers, shifts);
}

#define RBFKIT_INSTANTIATE(T)                                    \
  template std::unique_ptr<const Expansion<T>> global_expansion( \
      const ModelData&, const Centers<T>&, const std::vector<int>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
