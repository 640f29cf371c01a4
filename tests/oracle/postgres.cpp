#include "tests/oracle/postgres.h"

#include <csignal>
#include <filesystem>
#include <thread>

#include <libpq-fe.h>
#include <sys/wait.h>
#include <unistd.h>

namespace preci::testing {
namespace {

/// The arguments for setpriv to run one of PostgreSQL's programs, which refuse to run as root.
Words unprivileged(const std::string& program, const Words& arguments) {
  Words words{"--pdeathsig", "KILL"};
  if (geteuid() == 0) words.insert(words.end(), {"--reuid=nobody", "--regid=nogroup", "--clear-groups"});
  words.push_back(PRECI_POSTGRES_PROGRAMS "/" + program);
  words.insert(words.end(), arguments.begin(), arguments.end());
  return words;
}

}  // namespace

Postgres::Postgres() {
  if (geteuid() == 0) place_.run({"nobody", "."}, "", "chown");
  const auto made = place_.run(unprivileged("initdb", {"-D", "data", "-U", "admin", "-A", "trust", "-E", "UTF8",
                                                       "--lc-collate=C", "--locale=C.UTF-8", "--no-sync"}),
                               "", "setpriv");
  if (made.status != 0) throw std::runtime_error("initdb failed: " + made.errors);
  process_ = fork();
  if (process_ == 0) {
    place_.become(unprivileged("postgres", {"-D", "data", "-F", "-h", "", "-p", "5432", "-k", place_.folder,
                                            "--timezone=UTC", "--log_min_messages=fatal"}),
                  "setpriv");
  }
  while (PQping(address().c_str()) != PQPING_OK) {
    if (waitpid(process_, nullptr, WNOHANG) != 0) throw std::runtime_error("PostgreSQL did not start");
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
}

Postgres::~Postgres() {
  kill(process_, SIGINT);
  waitpid(process_, nullptr, 0);
}

std::string Postgres::address() const {
  return "user=admin dbname=postgres port=5432 host=" + place_.folder;
}

}  // namespace preci::testing
