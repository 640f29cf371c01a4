#include "tools/server/startup.h"

#include <algorithm>

#include "api/client/request.h"
#include "base/support/text.h"

namespace preci::server {
namespace {

constexpr std::uint32_t protocol_3_0 = 3U << 16;
constexpr std::uint32_t cancel_code = 80'877'102;
constexpr std::uint32_t ssl_code = 80'877'103;
constexpr std::uint32_t gss_code = 80'877'104;

/// Blanks separate words, unless a backslash comes first.
std::vector<std::string> split_words(std::string_view text) {
  std::vector<std::string> words(1);
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (is_blank(text[at])) {
      words.emplace_back();
    } else {
      words.back() += text[at] == '\\' && at + 1 < text.size() ? text[++at] : text[at];
    }
  }
  std::erase(words, "");
  return words;
}

/// Each is `-c name=value` or `--name=value`.
void read_options(std::string_view text, Startup& startup) {
  const std::vector<std::string> words = split_words(text);
  for (std::size_t i = 0; i < words.size(); ++i) {
    const bool is_option = words[i].starts_with("-c") || words[i].starts_with("--");
    const std::string setting = !is_option                                 ? ""
                                : words[i] == "-c" && i + 1 < words.size() ? words[++i]
                                                                           : words[i].substr(2);
    const std::size_t sign = setting.find('=');
    if (sign == setting.npos)
      throw Error(sqlstate::syntax_error, "the option \"{}\" is not of the form -c name=value", abbreviate(words[i]));
    std::string name = setting.substr(0, sign);
    std::ranges::replace(name, '-', '_');
    startup.settings.emplace_back(std::move(name), setting.substr(sign + 1));
  }
}

Startup read_parameters(Message& message, bool wants_newer, Wire& wire) {
  Startup startup;
  std::vector<std::string_view> extensions;
  for (std::string_view name; !(name = message.text()).empty();) {
    const std::string value = interfaces::decode_text(message.text(), {TypeId::text}).text();
    if (name == "user" || name == "database") {
      (name == "user" ? startup.user : startup.database) = value;
    } else if (name == "options") {
      read_options(value, startup);
    } else if (name.starts_with("_pq_.")) {
      extensions.push_back(name);
    } else {
      startup.settings.emplace_back(name, value);
    }
  }
  message.expect_end();
  std::erase_if(startup.settings, [&](const auto& setting) {
    if (setting.first == api::folder_key_setting) startup.folder_key = setting.second;
    return setting.first == api::folder_key_setting;
  });
  if (startup.user.empty()) throw Error(sqlstate::unknown_user, "the startup message names no user");
  if (!wants_newer && extensions.empty()) return startup;
  Reply reply('v');
  reply.number(protocol_3_0).number(static_cast<std::uint32_t>(extensions.size()));
  for (const std::string_view name : extensions) reply.text(name);
  wire.send(std::move(reply));
  return startup;
}

}  // namespace

std::variant<Startup, CancelKey> read_startup(Wire& wire) {
  for (int offers = 0;; ++offers) {
    Message message = wire.receive_startup();
    const auto code = message.number<std::uint32_t>();
    if (code == cancel_code) return CancelKey{message.number<std::uint32_t>(), message.number<std::uint32_t>()};
    if (code >> 16 == protocol_3_0 >> 16) return read_parameters(message, code != protocol_3_0, wire);
    if ((code != ssl_code && code != gss_code) || offers == 2) {
      throw Error(sqlstate::not_supported, "version {}.{} of the protocol is not supported; 3.0 is", code >> 16,
                  code & 0xFFFF);
    }
    if (code == ssl_code) {
      wire.answer_tls_request();
    } else {
      wire.send_bytes("N");
    }
  }
}

void apply_settings(const Startup& startup, interfaces::Environment& environment) {
  for (const auto& [name, value] : startup.settings)
    environment.settings.set(name, value, interfaces::Settings::Span::start);
}

}  // namespace preci::server
