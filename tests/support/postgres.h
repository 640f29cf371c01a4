#pragma once

#include "tests/support/process.h"

namespace preci::testing {

/// A new PostgreSQL cluster with the C collation, in a scratch folder of its own.
class Postgres {
 public:
  enum class Use : bool {
    oracle,  ///< It syncs nothing, and is served on a socket in that folder.
    peer,    ///< For a benchmark: it is durable, has as much cache as PRECI, and is served on loopback.
  };

  /// Returns once it takes connections.
  explicit Postgres(Use use = Use::oracle);
  Postgres(const Postgres&) = delete;
  Postgres& operator=(const Postgres&) = delete;
  ~Postgres();

  std::string address() const;

 private:
  Workplace place_;
  pid_t process_ = 0;
  int port_ = 0;  ///< If it is on loopback.
};

}  // namespace preci::testing
