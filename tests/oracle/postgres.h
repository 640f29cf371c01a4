#pragma once

#include "tests/support/process.h"

namespace preci::testing {

/// A new PostgreSQL cluster with the C collation, served only on a socket in its own scratch folder.
class Postgres {
 public:
  /// Returns once it takes connections.
  Postgres();
  Postgres(const Postgres&) = delete;
  Postgres& operator=(const Postgres&) = delete;
  ~Postgres();

  std::string address() const;

 private:
  Workplace place_;
  pid_t process_ = 0;
};

}  // namespace preci::testing
