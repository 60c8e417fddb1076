/// What the benchmark programs share.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <functional>
#include <rbfkit/runtime.hpp>
#include <string>
#include <vector>

namespace bench {

/// The least seconds that each piece of work takes. They take turns, so that a busy spell on the
/// machine hits them all.
inline std::vector<double> best_times(int rounds, const std::vector<std::function<void()>>& work) {
  std::vector<double> best(work.size(), 1e9);
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < work.size(); ++i) {
      const auto start = std::chrono::steady_clock::now();
      work[i]();
      const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
      best[i] = std::min(best[i], taken.count());
    }
  }
  return best;
}

template <class Work>
double best_seconds(int rounds, const Work& work) {
  return best_times(rounds, {[&] { static_cast<void>(work()); }})[0];
}

/// The megabytes that the work adds to the process, at their peak. Linux only.
inline double peak_megabytes(const std::function<void()>& work) {
  const auto resident = [](const std::string& key) {
    std::ifstream status("/proc/self/status");
    for (std::string word; status >> word && word != key;) {
    }
    double kilobytes = 0;
    status >> kilobytes;
    return kilobytes * 1024e-6;
  };
  std::ofstream("/proc/self/clear_refs") << "5";
  const double before = resident("VmRSS:");
  work();
  return resident("VmHWM:") - before;
}

/// Runs a benchmark under a line that says what it ran on, and returns the exit status.
inline int run(const std::function<void()>& benchmark) {
  try {
    const rbfkit::BuildInfo info = rbfkit::build_info();
    std::printf("rbfkit %s, %s, %d threads, LAPACK: %s\n", info.version.c_str(), info.isa.c_str(),
                info.threads, info.lapack.c_str());
    benchmark();
    return 0;
  } catch (const std::exception& error) {
    std::printf("The benchmark failed: %s\n", error.what());
    return 1;
  }
}

}  // namespace bench
