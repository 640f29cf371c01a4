#pragma once

#include "api/client/connection.h"
#include "tools/server/authentication.h"

namespace preci::interfaces {
class Registry;
}

namespace preci::server {

/// What one connection needs of the server. It is called on the connection's thread.
class Host {
 public:
  virtual ~Host() = default;

  virtual core::Database& database() = 0;
  virtual const interfaces::Registry& interfaces() = 0;
  virtual const Admission& admission() = 0;
  /// Refuses a name that is not the database's.
  virtual void require_database(const std::string& name) = 0;
  /// Counts the connection in, or refuses it. The cancellation token is used until leave().
  virtual CancelKey admit(core::CancellationToken& cancellation) = 0;
  virtual void leave() = 0;
  virtual void cancel(CancelKey key) = 0;
  virtual bool is_stopping() = 0;
};

/// Serves one connection from its first byte to its last. Whatever happens, its transaction is ended.
void handle_connection(Channel& channel, Host& host) noexcept;

}  // namespace preci::server
