#include "tests/support/postgres.h"

#include <csignal>
#include <filesystem>
#include <thread>

#include <libpq-fe.h>
#include <netinet/in.h>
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

int free_port() {
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  socklen_t size = sizeof address;
  const int probe = socket(AF_INET, SOCK_STREAM, 0);
  const bool is_bound = bind(probe, reinterpret_cast<sockaddr*>(&address), size) == 0 &&
                        getsockname(probe, reinterpret_cast<sockaddr*>(&address), &size) == 0;
  close(probe);
  if (!is_bound) throw std::runtime_error("no port is free");
  return ntohs(address.sin_port);
}

}  // namespace

Postgres::Postgres(Use use) : port_(use == Use::peer ? free_port() : 0) {
  if (geteuid() == 0) place_.run({"nobody", "."}, "", "chown");
  const auto made = place_.run(unprivileged("initdb", {"-D", "data", "-U", "admin", "-A", "trust", "-E", "UTF8",
                                                       "--lc-collate=C", "--locale=C.UTF-8", "--no-sync"}),
                               "", "setpriv");
  if (made.status != 0) throw std::runtime_error("initdb failed: " + made.errors);
  process_ = fork();
  if (process_ == 0) {
    Words words =
        use == Use::peer
            ? Words{"-h", "127.0.0.1", "-p", std::to_string(port_), "--shared_buffers=64MB", "--work_mem=32MB"}
            : Words{"-F", "-h", "", "-p", "5432"};
    words.insert(words.end(), {"-D", "data", "-k", place_.folder, "--timezone=UTC", "--log_min_messages=fatal"});
    place_.become(unprivileged("postgres", words), "setpriv");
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
  if (port_ != 0) return "user=admin dbname=postgres host=127.0.0.1 port=" + std::to_string(port_);
  return "user=admin dbname=postgres port=5432 host=" + place_.folder;
}

}  // namespace preci::testing
