/// The pairs of a multipole sum that are taken point to point.
#pragma once

#include "core/parallel.hpp"
#include "multipole/direct.hpp"
#include "multipole/interactions.hpp"

namespace rbfkit::internal::multipole {

/// Adds them to `out`. It and the weights are in the order of the tree. Single precision serves
/// wherever it leaves each column of values no more than its entry of `errors`.
void add_near(const Field& field, const Tree& tree, const Interactions& lists,
              const View<double>& weights, const std::vector<double>& errors,
              const View<double>& out);

/// Calls `visit(task, collector)` for each task, in parallel if the kernel allows.
template <class Visit>
void collect_for(Index tasks, const Field& field, Index columns, double pairs, const Visit& visit) {
  const int threads = field.plan.threads(pairs);
  std::vector<std::optional<Collector>> collectors(threads);
  parallel_for(tasks, threads, [&](Index task, int worker) {
    std::optional<Collector>& collector = collectors[worker];
    visit(task, collector ? *collector : collector.emplace(field, columns));
  });
}

}  // namespace rbfkit::internal::multipole
