#pragma once

namespace preci::testing {

/// While one exists, zstd gives other sizes for the same bytes, as another version of the library does.
class OtherZstd {
 public:
  OtherZstd();
  OtherZstd(const OtherZstd&) = delete;
  OtherZstd& operator=(const OtherZstd&) = delete;
  ~OtherZstd();
};

}  // namespace preci::testing
