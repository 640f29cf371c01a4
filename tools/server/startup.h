#pragma once

#include <variant>

#include "interfaces/environment.h"
#include "tools/server/wire.h"

namespace preci::server {

/// What a client must show to cancel another connection's statement.
struct CancelKey {
  std::uint32_t number = 0;
  std::uint32_t secret = 0;

  bool operator==(const CancelKey&) const = default;
};

struct Startup {
  std::string user;
  std::string database;
  std::string folder_key;
  std::vector<std::pair<std::string, std::string>> settings;
};

/// Reads what a new connection is for. It starts TLS on the way, if both sides want it.
std::variant<Startup, CancelKey> read_startup(Wire& wire);

void apply_settings(const Startup& startup, interfaces::Environment& environment);

}  // namespace preci::server
