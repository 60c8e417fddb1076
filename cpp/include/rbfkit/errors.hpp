/// Failures are exceptions and doubts are `Warning`s. The library neither aborts nor prints.
#pragma once

#include <new>
#include <rbfkit/config.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace rbfkit {

/// An argument is wrong. The message names it and says what to do.
class RBFKIT_API InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// A linear system could not be solved.
class RBFKIT_API SolveError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The work would not fit in memory, and was not started.
class RBFKIT_API MemoryError : public std::bad_alloc {
 public:
  explicit MemoryError(const std::string& message) : message_(message) {}
  [[nodiscard]] const char* what() const noexcept override { return message_.what(); }

 private:
  std::runtime_error message_;  // unlike a string, copies without throwing
};

struct Warning {
  enum class Kind {
    Accuracy,  ///< the result should not be trusted
    Data,      ///< the data were changed to get a result
  };
  Kind kind;
  std::string message;
};

using Warnings = std::vector<Warning>;

}  // namespace rbfkit
