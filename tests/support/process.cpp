#include "tests/support/process.h"

#include <csignal>
#include <filesystem>
#include <fstream>

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

int status_of(pid_t process) {
  int status = 0;
  waitpid(process, &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

}  // namespace

Workplace::Workplace() : folder(std::filesystem::temp_directory_path() / "preci-test.XXXXXX") {
  EXPECT_NE(mkdtemp(folder.data()), nullptr);
}

Workplace::~Workplace() {
  std::filesystem::remove_all(folder);
}

void Workplace::write(const std::string& name, const std::string& bytes) const {
  std::ofstream(folder + '/' + name, std::ios::binary) << bytes;
}

void Workplace::become(Words words, const std::string& program) const {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  words.insert(words.begin(), program);
  std::vector<char*> arguments;
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  if (chdir(folder.c_str()) == 0) execvp(arguments[0], arguments.data());
  _exit(127);
}

Workplace::Result Workplace::run(const Words& words, const std::string& input, const std::string& program) const {
  write("input", input);
  const pid_t child = fork();
  if (child == 0) {
    dup2(open((folder + "/input").c_str(), O_RDONLY), STDIN_FILENO);
    dup2(creat((folder + "/output").c_str(), 0600), STDOUT_FILENO);
    dup2(creat((folder + "/errors").c_str(), 0600), STDERR_FILENO);
    become(words, program);
  }
  const int status = status_of(child);
  return {status, read_file(folder + "/output"), read_file(folder + "/errors")};
}

RunningServer::RunningServer(const Workplace& place, const Words& options, bool trusts) {
  int ends[2] = {};
  EXPECT_EQ(pipe2(ends, O_CLOEXEC), 0);
  process_ = fork();
  if (process_ == 0) {
    dup2(ends[1], STDERR_FILENO);
    Words words{"serve", "db", "--port", "0"};
    if (trusts) words.emplace_back("--trust");
    words.insert(words.end(), options.begin(), options.end());
    place.become(words);
  }
  close(ends[1]);
  errors_ = ends[0];
  std::string said;
  for (char c = 0; !said.ends_with("/preci\n") && read(errors_, &c, 1) == 1;) said += c;
  const std::size_t start = said.find("postgresql://");
  if (start == said.npos) throw std::runtime_error("the server did not start: " + said);
  greeting = said;
  address = said.substr(start, said.size() - start - 1);
  port = std::stoi(address.substr(address.rfind(':') + 1));
}

RunningServer::~RunningServer() {
  if (process_ != 0) {
    EXPECT_EQ(stop(SIGTERM), 0);
  }
}

int RunningServer::stop(int signal) {
  kill(process_, signal);
  std::string said;
  for (char c = 0; read(errors_, &c, 1) == 1;) said += c;
  close(errors_);
  const int status = status_of(std::exchange(process_, 0));
  if (status > 0) std::cerr << said;
  return status;
}

}  // namespace preci::testing
