#pragma once

#include "api/client/call.h"
#include "api/client/client.h"

namespace preci::api {

bool is_address(std::string_view database);

/// What a remote client says of itself. An empty user leaves the choice to the address, and then to the owner's name.
struct Login {
  std::string address;
  std::string user;
  std::string subschema;
  std::string password;
  bool interactive = false;
  std::string folder_key;  ///< See storage::Announcement.
  /// If it is set, it is asked when neither the address nor the environment has a password that the server wants.
  std::function<std::string()> ask_password;
};

class RemoteClient : public Client, public Port {
 public:
  using Client::Client;

  /// Gives what asks the server to cancel the statement that is running. That is safe in a signal handler.
  virtual std::function<void()> canceller() const = 0;
};

/// A client of a running server, at a `postgresql://` address.
std::unique_ptr<RemoteClient> connect(const Login& login, const interfaces::Registry& registry,
                                      interfaces::Output& output);

}  // namespace preci::api
