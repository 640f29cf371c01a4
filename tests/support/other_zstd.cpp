#include "tests/support/other_zstd.h"

#include <atomic>
#include <cstdint>
#include <cstring>

#include <dlfcn.h>
#include <zstd.h>

namespace preci::testing {
namespace {

std::atomic<int> other_zstd_users = 0;

}  // namespace

OtherZstd::OtherZstd() {
  ++other_zstd_users;
}

OtherZstd::~OtherZstd() {
  --other_zstd_users;
}

/// The test programs' own definition comes before the library's. It may add a frame that every decoder skips.
extern "C" std::size_t ZSTD_compress_usingCDict(ZSTD_CCtx* context, void* room, std::size_t room_bytes,
                                                const void* source, std::size_t source_bytes,
                                                const ZSTD_CDict* dictionary) {
  static const auto library =
      reinterpret_cast<decltype(&::ZSTD_compress_usingCDict)>(dlsym(RTLD_NEXT, "ZSTD_compress_usingCDict"));
  const std::size_t size = library(context, room, room_bytes, source, source_bytes, dictionary);
  struct SkippedFrame {
    std::uint32_t magic = ZSTD_MAGIC_SKIPPABLE_START;
    std::uint32_t size = 12;
    char padding[12] = {};
  };
  const SkippedFrame skipped;
  if (other_zstd_users == 0 || ZSTD_isError(size) != 0 || size + sizeof skipped > room_bytes) return size;
  std::memcpy(static_cast<char*>(room) + size, &skipped, sizeof skipped);
  return size + sizeof skipped;
}

}  // namespace preci::testing
