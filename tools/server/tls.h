#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

struct ssl_ctx_st;
struct ssl_st;

namespace preci::server {

/// A certificate and its key, for TLS 1.2 or later.
class TlsIdentity {
 public:
  /// Both files are in PEM. Refuses a key that others than its owner and group can read.
  TlsIdentity(const std::string& certificate_file, const std::string& key_file);

  /// For SCRAM's tls-server-end-point. Empty if the certificate's signature has no hash function.
  const std::string& certificate_hash() const { return certificate_hash_; }

 private:
  friend class TlsStream;

  std::shared_ptr<ssl_ctx_st> context_;
  std::string certificate_hash_;
};

/// TLS over a socket that blocks. The calls are as those of Channel.
class TlsStream {
 public:
  /// Nothing if the handshake fails.
  static std::optional<TlsStream> accept(const TlsIdentity& identity, int socket);

  std::size_t read(std::span<char> buffer);
  bool write(std::string_view bytes);
  /// Tells the client that nothing has been cut off.
  void finish();

 private:
  std::shared_ptr<ssl_st> stream_;
};

}  // namespace preci::server
