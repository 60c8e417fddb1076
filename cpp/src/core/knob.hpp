#pragma once
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string>
namespace rbfkit::internal {
inline double knob(const char* name, double usual) {
  const char* s = std::getenv((std::string("K_") + name).c_str());
  return s ? std::atof(s) : usual;
}
struct Lap {
  int level = 3;
  std::chrono::steady_clock::time_point t = std::chrono::steady_clock::now();
  void operator()(const char* name) {
    auto now = std::chrono::steady_clock::now();
    if (knob("V", 0) >= level) fprintf(stderr, "  %s %.1f ms\n", name, std::chrono::duration<double>(now - t).count() * 1e3);
    t = now;
  }
};
}
