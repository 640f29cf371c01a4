#pragma once

#include "tools/server/startup.h"

namespace preci::server {

/// How a server knows its clients.
struct Admission {
  bool trusts = false;
  std::string folder_key;  ///< A secret of this run. See storage::Announcement.
};

bool has_any_password(const schema::Authority& authority);

/// Has the client prove that it is its user, by SCRAM-SHA-256. A wrong password, a user with none and a name that is
/// nobody's all meet the same exchange and the same error.
void authenticate(Wire& wire, const Startup& startup, const Admission& admission, const schema::Authority& authority);

}  // namespace preci::server
