#pragma once

#include "api/client/connection.h"

// How the calls of a Client travel to a server. Each is one simple query: a backslash, a verb, and two lines, its
// argument and the name of its text, before the text itself. No language has a statement that begins so.
// What the call returns comes back as displayed lines.

namespace preci::api {

struct Request {
  std::string verb;
  std::string argument;
  std::string source_name;
  std::string_view text;

  /// Nothing for an ordinary query. `text` points into it.
  static std::optional<Request> parse(std::string_view query);
  std::string query() const;

  void carry_out(Connection& client) const;
};

/// All of it but the text.
std::string argument_for(const Restructuring& request);

/// The verb of a request whose text is a program's call (call.h). A Service answers it, with one line.
inline constexpr std::string_view call_request = "call";

/// The setting in which a client shows the key from the folder.
inline constexpr std::string_view folder_key_setting = "folder_key";

/// In a result's description, this column number marks displayed lines. No real column has it.
inline constexpr std::int16_t display_column_number = -100;

/// The reverse of what carry_out() displays for a check.
layout::Verification read_verification(const std::vector<std::string>& lines);

/// The SQLSTATE with this code, for an error that was met in another process.
SqlState state_with_code(std::string_view code);

}  // namespace preci::api
