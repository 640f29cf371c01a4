#include "tools/server/tls.h"

#include <filesystem>

#include <openssl/err.h>
#include <openssl/ssl.h>

#include "base/support/error.h"

namespace preci::server {
namespace {

void require(bool has_succeeded, std::string_view what, const std::string& file) {
  if (has_succeeded) return;
  const unsigned long code = ERR_get_error();
  ERR_clear_error();
  const char* reason = ERR_reason_error_string(code);
  throw Error(sqlstate::invalid_parameter, "the {} in \"{}\" cannot be used: {}", what, file,
              ERR_SYSTEM_ERROR(code) ? std::generic_category().message(ERR_GET_REASON(code))
              : reason != nullptr    ? reason
                                     : "no reason is known")
      .hint("Both must be in PEM, with no passphrase, and belong together.");
}

void require_private(const std::string& key_file) {
  using std::filesystem::perms;
  std::error_code fault;
  const perms mode = std::filesystem::status(key_file, fault).permissions();
  if (fault || (mode & perms::others_all) == perms::none) return;
  throw Error(sqlstate::invalid_parameter, "anybody on this machine can read the key in \"{}\"", key_file)
      .hint("Give it mode 600, with chmod.");
}

/// As RFC 5929 says: by the signature's own hash function, unless that is a weak one.
std::string hash_of(X509* certificate) {
  int function = NID_undef;
  X509_get_signature_info(certificate, &function, nullptr, nullptr, nullptr);
  const EVP_MD* digest = function == NID_md5 || function == NID_sha1 ? EVP_sha256() : EVP_get_digestbynid(function);
  unsigned char hash[EVP_MAX_MD_SIZE];
  unsigned int size = 0;
  return digest != nullptr && X509_digest(certificate, digest, hash, &size) == 1 ? std::string(hash, hash + size) : "";
}

/// Repeats a call that a signal has interrupted.
bool completes(SSL* stream, const auto& call) {
  while (true) {
    ERR_clear_error();
    const int fault = SSL_get_error(stream, call());
    if (fault != SSL_ERROR_WANT_READ && fault != SSL_ERROR_WANT_WRITE) return fault == SSL_ERROR_NONE;
  }
}

}  // namespace

TlsIdentity::TlsIdentity(const std::string& certificate_file, const std::string& key_file)
    : context_(SSL_CTX_new(TLS_server_method()), SSL_CTX_free) {
  SSL_CTX* context = context_.get();
  require(context != nullptr, "certificate", certificate_file);
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_IGNORE_UNEXPECTED_EOF |
                                   SSL_OP_CIPHER_SERVER_PREFERENCE);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return -1; });  // A server has nobody to ask.
  require(SSL_CTX_use_certificate_chain_file(context, certificate_file.c_str()) == 1, "certificate", certificate_file);
  require(SSL_CTX_use_PrivateKey_file(context, key_file.c_str(), SSL_FILETYPE_PEM) == 1 &&
              SSL_CTX_check_private_key(context) == 1,
          "key", key_file);
  require_private(key_file);
  certificate_hash_ = hash_of(SSL_CTX_get0_certificate(context));
}

std::optional<TlsStream> TlsStream::accept(const TlsIdentity& identity, int socket) {
  TlsStream result;
  result.stream_.reset(SSL_new(identity.context_.get()), SSL_free);
  SSL* stream = result.stream_.get();
  const bool is_open =
      stream != nullptr && SSL_set_fd(stream, socket) == 1 && completes(stream, [&] { return SSL_accept(stream); });
  return is_open ? std::optional(result) : std::nullopt;
}

std::size_t TlsStream::read(std::span<char> buffer) {
  std::size_t count = 0;
  return completes(stream_.get(), [&] { return SSL_read_ex(stream_.get(), buffer.data(), buffer.size(), &count); })
             ? count
             : 0;
}

bool TlsStream::write(std::string_view bytes) {
  std::size_t count = 0;
  return completes(stream_.get(), [&] { return SSL_write_ex(stream_.get(), bytes.data(), bytes.size(), &count); });
}

void TlsStream::finish() {
  SSL_shutdown(stream_.get());
}

}  // namespace preci::server
