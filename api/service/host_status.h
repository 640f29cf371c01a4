#pragma once

#include <cstdint>

#include "api/service/linkage.h"

namespace preci::api {

/// The SQLCA as DB2 and ecpg lay it out, and then the whole message.
struct HostStatus {
  char identifier[8];
  std::int32_t size;
  std::int32_t code;
  std::int16_t short_message_size;
  char short_message[70];
  char product[8];
  std::int32_t counts[6];  ///< The third is that of the rows.
  char warnings[11];
  char state[5];
  char message[256];

  /// Its texts are filled out with `padding`. With a zero byte, there is always at least one.
  static HostStatus of(const SectionReply& reply, char padding);
};

static_assert(sizeof(HostStatus) == 136 + 256);

}  // namespace preci::api
