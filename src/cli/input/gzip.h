#pragma once

#include <memory>

#include "cli/input/source.h"

namespace rk::cli {

// Through zlib, since libarchive neither checks gzip's checksum nor gives all that precedes a cut.
std::unique_ptr<Source> gunzipped(Source& compressed);

}  // namespace rk::cli
