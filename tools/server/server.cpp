#include "tools/server/server.h"

#include <csignal>
#include <list>
#include <random>
#include <thread>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/signal_set.hpp>
#include <boost/asio/steady_timer.hpp>
#include <poll.h>

#include "base/support/text.h"
#include "base/text/base64.h"
#include "base/text/scram.h"
#include "tools/server/connection_handler.h"
#include "tools/server/tls.h"

namespace preci::server {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;
using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds patrol_interval{100};
constexpr std::chrono::seconds startup_limit{10};
/// How long a stopping server waits for a client to take its last message.
constexpr std::chrono::seconds farewell_limit{1};
/// Room beyond the limit for connections that have only come to cancel, or to be told that there is no room.
constexpr std::size_t spare_connections = 32;

constexpr std::size_t folder_key_bytes = 24;

asio::ip::address listening_address(const Options& options) {
  error_code fault;
  const asio::ip::address address =
      asio::ip::make_address(options.host == "localhost" ? "127.0.0.1" : options.host, fault);
  if (fault)
    throw Error(sqlstate::invalid_parameter, "\"{}\" is not an IP address", options.host)
        .hint("0.0.0.0 stands for all of this machine's.");
  if (address.is_loopback() || !options.trusts) return address;
  throw Error(sqlstate::invalid_parameter,
              "\"{}\" is not a loopback address, and with --trust the server listens on no other", options.host);
}

std::string shell_word(const std::string& text) {
  if (std::ranges::all_of(
          text, [](char c) { return is_letter(c) || is_digit(c) || c == '/' || c == '.' || c == '_' || c == '-'; }))
    return text;
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + '\'';
}

Error no_room(std::size_t limit) {
  return Error(sqlstate::too_many_connections, "the server already has its limit of {} connections", limit)
      .hint("--max-connections sets it.");
}

/// What the listener and the connections' threads share.
struct Shared {
  core::Database* database = nullptr;
  const interfaces::Registry* registry = nullptr;
  std::string name;
  std::size_t max_connections = 0;
  Admission admission;
  std::optional<TlsIdentity> tls;
  std::atomic<bool> is_stopping = false;

  std::mutex mutex;
  std::map<std::uint32_t, std::pair<CancelKey, core::CancellationToken*>> admitted;  ///< By number.
  std::random_device entropy;
};

/// One connection and its thread. Only that thread reads and writes; the listener may shut the socket down.
class Peer final : Channel, Host {
 public:
  Peer(tcp::socket socket, Shared& shared, std::uint32_t number)
      : socket_(std::move(socket)), descriptor_(socket_.native_handle()), shared_(shared), number_(number) {
    thread_ = std::thread([this] {
      handle_connection(*this, *this);
      if (tls_) tls_->finish();
      ::shutdown(descriptor_, SHUT_RDWR);
      is_done_ = true;
    });
  }
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;
  ~Peer() override { thread_.join(); }

  bool is_done() const { return is_done_; }

  /// Stops its statement, and wakes it if it is waiting for the client; with `at_once`, also if the client will not
  /// read.
  void end(bool at_once) {
    terminate();
    ::shutdown(descriptor_, at_once ? SHUT_RDWR : SHUT_RD);
  }

  /// A statement that is running or waiting does not look at the socket, so this does.
  void patrol() {
    if (!is_admitted_ && Clock::now() - arrival_ > startup_limit) return end(true);
    pollfd state{descriptor_, POLLRDHUP, 0};
    const bool has_hung_up = ::poll(&state, 1, 0) > 0;
    // What it sent before it went has one interval in which to finish.
    if (std::exchange(had_hung_up_, has_hung_up) && has_hung_up) terminate();
  }

 private:
  void terminate() {
    const std::lock_guard guard(shared_.mutex);
    if (const auto entry = shared_.admitted.find(number_); entry != shared_.admitted.end())
      entry->second.second->terminate();
  }

  std::size_t read(std::span<char> buffer) override {
    if (tls_) return shared_.is_stopping ? 0 : tls_->read(buffer);
    error_code fault = asio::error::interrupted;
    std::size_t count = 0;
    while (fault == asio::error::interrupted && !shared_.is_stopping)
      count = socket_.read_some(asio::buffer(buffer.data(), buffer.size()), fault);
    return count;
  }

  bool write(std::string_view bytes) override {
    if (tls_) return tls_->write(bytes);
    for (error_code fault; !bytes.empty();) {
      bytes.remove_prefix(socket_.write_some(asio::buffer(bytes), fault));
      if (fault && fault != asio::error::interrupted) return false;
    }
    return true;
  }

  bool offers_tls() const override { return shared_.tls.has_value(); }
  std::optional<std::string> start_tls() override {
    tls_ = TlsStream::accept(*shared_.tls, descriptor_);
    return tls_ ? std::optional(shared_.tls->certificate_hash()) : std::nullopt;
  }

  const Admission& admission() override { return shared_.admission; }
  core::Database& database() override { return *shared_.database; }
  const interfaces::Registry& interfaces() override { return *shared_.registry; }
  bool is_stopping() override { return shared_.is_stopping; }

  void require_database(const std::string& name) override {
    if (name == "preci" || name == shared_.name) return;
    throw Error(sqlstate::not_a_database, "database \"{}\" does not exist", abbreviate(name))
        .hint(fmt::format("This server has one, called \"preci\" or \"{}\".", shared_.name));
  }

  CancelKey admit(core::CancellationToken& cancellation) override {
    const std::lock_guard guard(shared_.mutex);
    if (shared_.is_stopping) throw Error(sqlstate::shutting_down, "the server is stopping");
    if (shared_.admitted.size() >= shared_.max_connections) throw no_room(shared_.max_connections);
    const CancelKey key{number_, shared_.entropy()};
    shared_.admitted[number_] = {key, &cancellation};
    is_admitted_ = true;
    return key;
  }

  void leave() override {
    const std::lock_guard guard(shared_.mutex);
    shared_.admitted.erase(number_);
  }

  void cancel(CancelKey key) override {
    const std::lock_guard guard(shared_.mutex);
    const auto entry = shared_.admitted.find(key.number);
    if (entry != shared_.admitted.end() && entry->second.first == key) entry->second.second->cancel();
  }

  tcp::socket socket_;
  int descriptor_;
  std::optional<TlsStream> tls_;
  Shared& shared_;
  std::uint32_t number_;
  Clock::time_point arrival_ = Clock::now();
  bool had_hung_up_ = false;
  std::atomic<bool> is_admitted_ = false;
  std::atomic<bool> is_done_ = false;
  std::thread thread_;
};

}  // namespace

class Server::Listener {
 public:
  explicit Listener(const Options& options) {
    shared_.max_connections = options.max_connections;
    shared_.admission = {options.trusts, to_base64(secret_bytes(folder_key_bytes))};
    if (!options.certificate_file.empty()) shared_.tls.emplace(options.certificate_file, options.key_file);
    const tcp::endpoint endpoint(listening_address(options), options.port);
    error_code fault;
    acceptor_.open(endpoint.protocol(), fault);
    if (!fault) acceptor_.set_option(tcp::acceptor::reuse_address(true), fault);
    if (!fault) acceptor_.bind(endpoint, fault);
    check(fault, endpoint);
  }

  std::string address() const {
    const tcp::endpoint endpoint = acceptor_.local_endpoint();
    const std::string host = !endpoint.address().is_unspecified() ? endpoint.address().to_string()
                             : endpoint.address().is_v6()         ? "::1"
                                                                  : "127.0.0.1";
    return fmt::format("postgresql://admin@{}:{}/preci", endpoint.address().is_v6() ? '[' + host + ']' : host,
                       endpoint.port());
  }

  std::vector<std::string> warnings(core::Database& database, const std::string& folder) const {
    std::vector<std::string> list;
    if (!shared_.admission.trusts &&
        !has_any_password(database.transaction_manager().schema_version()->dictionary()->global.authority))
      list.push_back(
          fmt::format("nobody has a password yet, so nobody can connect. Set the owner's, even while the server runs, "
                      "with: preci password {}",
                      shell_word(folder)));
    if (const asio::ip::address address = acceptor_.local_endpoint().address(); !address.is_loopback() && !shared_.tls)
      list.push_back(fmt::format("listening on {} with no --tls-cert, so data crosses the network unencrypted",
                                 address.to_string()));
    return list;
  }

  void run(core::Database& database, const interfaces::Registry& registry, const std::string& name,
           FunctionRef<void()> on_listening) {
    std::signal(SIGPIPE, SIG_IGN);  // OpenSSL's writes would raise it.
    shared_.database = &database;
    shared_.registry = &registry;
    shared_.name = name;
    asio::signal_set signals(context_, SIGTERM, SIGINT);
    signals.async_wait([this](const error_code&, int) { context_.stop(); });
    error_code fault;
    acceptor_.listen(tcp::acceptor::max_listen_connections, fault);
    check(fault, acceptor_.local_endpoint());
    database.announce({address(), shared_.admission.folder_key});
    on_listening();
    accept();
    patrol();
    try {
      context_.run();
    } catch (...) {
      end_all();
      throw;
    }
    end_all();
  }

 private:
  static void check(const error_code& fault, const tcp::endpoint& endpoint) {
    if (!fault) return;
    throw Error(sqlstate::io_error, "could not listen on port {} of {}: {}", endpoint.port(),
                endpoint.address().to_string(), fault.message())
        .hint("--port chooses another.");
  }

  /// After a failure, such as running out of descriptors, the next patrol tries again.
  void accept() {
    is_accepting_ = true;
    acceptor_.async_accept([this](const error_code& fault, tcp::socket socket) {
      is_accepting_ = false;
      if (fault) return;
      welcome(std::move(socket));
      accept();
    });
  }

  void welcome(tcp::socket socket) {
    error_code ignored;
    socket.set_option(tcp::no_delay(true), ignored);
    socket.set_option(tcp::socket::keep_alive(true), ignored);
    peers_.remove_if([](const Peer& peer) { return peer.is_done(); });
    if (peers_.size() >= shared_.max_connections + spare_connections) {
      socket.write_some(asio::buffer(report('E', "FATAL", no_room(shared_.max_connections)).framed()), ignored);
      return;
    }
    try {
      peers_.emplace_back(std::move(socket), shared_, ++last_number_);
    } catch (const std::system_error&) {
      return;  // There is no thread for it, so it is closed.
    }
  }

  void patrol() {
    shared_.database->require_running();
    peers_.remove_if([](const Peer& peer) { return peer.is_done(); });
    for (Peer& peer : peers_) peer.patrol();
    if (!is_accepting_) accept();
    timer_.expires_after(patrol_interval);
    timer_.async_wait([this](const error_code&) { patrol(); });
  }

  void end_all() {
    acceptor_.close();
    shared_.is_stopping = true;
    for (const auto deadline = Clock::now() + farewell_limit; !peers_.empty();
         std::this_thread::sleep_for(std::chrono::milliseconds(2))) {
      for (Peer& peer : peers_) peer.end(Clock::now() > deadline);
      peers_.remove_if([](const Peer& peer) { return peer.is_done(); });
    }
  }

  asio::io_context context_;
  tcp::acceptor acceptor_{context_};
  asio::steady_timer timer_{context_};
  bool is_accepting_ = false;
  Shared shared_;
  std::list<Peer> peers_;
  std::uint32_t last_number_ = 0;
};

Server::Server(const Options& options) : listener_(std::make_unique<Listener>(options)) {}
Server::~Server() = default;

std::string Server::address() const {
  return listener_->address();
}
std::vector<std::string> Server::warnings(core::Database& database, const std::string& folder) const {
  return listener_->warnings(database, folder);
}
void Server::run(core::Database& database, const interfaces::Registry& registry, const std::string& name,
                 FunctionRef<void()> on_listening) {
  listener_->run(database, registry, name, on_listening);
}

}  // namespace preci::server
