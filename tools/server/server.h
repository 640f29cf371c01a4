#pragma once

#include <memory>

#include "core/session/database.h"

namespace preci::interfaces {
class Registry;
}

namespace preci::server {

struct Options {
  std::string host = "127.0.0.1";
  std::uint16_t port = 5432;  ///< 0 for any that is free.
  std::size_t max_connections = 100;
  bool trusts = false;           ///< Whether to ask for no passwords, which is allowed only on loopback.
  std::string certificate_file;  ///< With these two, every connection is encrypted.
  std::string key_file;
};

/// Serves one database by PostgreSQL's protocol, with a thread for each connection.
class Server {
 public:
  /// Claims the address, but takes no connection yet.
  explicit Server(const Options& options);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;
  ~Server();

  /// In the form that clients take.
  std::string address() const;
  /// What its operator should know.
  std::vector<std::string> warnings(core::Database& database, const std::string& folder) const;
  /// Serves until SIGTERM or SIGINT, then ends every connection and returns. If the database stops after a failure,
  /// it does the same and throws the cause. Clients may call the database "preci" or `name`. Its folder says meanwhile
  /// where it is served.
  void run(core::Database& database, const interfaces::Registry& registry, const std::string& name,
           FunctionRef<void()> on_listening);

 private:
  class Listener;

  std::unique_ptr<Listener> listener_;
};

}  // namespace preci::server
