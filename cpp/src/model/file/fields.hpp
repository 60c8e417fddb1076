/// The one list of a model's fields, which saves them, loads them and says what shape each has.
#pragma once

#include "model/data.hpp"
#include "model/file/archive.hpp"

namespace rbfkit::internal {

/// Every name that the list gives to `Archive::part`. A file that needs another is refused.
constexpr const char* kKnownParts[] = {
    "expansion", "patches", "collocation", "centers", "sphere",      "periodic", "sigma",
    "drift",     "robust",  "chosen",      "reduce",  "constraints", "spline"};

/// In loading, nothing in the file is trusted, and `kernel` is the one that the caller gave.
void model_fields(const Archive& file, ModelData& data, detail::Presentation& presentation,
                  const std::optional<Kernel>& kernel);

}  // namespace rbfkit::internal
