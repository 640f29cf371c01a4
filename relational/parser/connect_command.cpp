#include "relational/parser/connect_command.h"

#include <algorithm>

#include "base/support/text.h"
#include "relational/syntax/quoting.h"

namespace preci::relational {
namespace {

/// Blanks separate them, and either kind of quotes may enclose one.
std::vector<std::string> connect_arguments(std::string_view rest) {
  std::vector<std::string> words;
  for (rest = trim(rest); !rest.empty() && rest != ";"; rest = trim(rest)) {
    const bool is_quoted = rest.front() == '"' || rest.front() == '\'';
    const std::string_view word = rest.substr(0, is_quoted ? quoted_end(rest, 0) : rest.find_first_of(" \t"));
    rest.remove_prefix(word.size());
    words.push_back(is_quoted ? unquote(word) : std::string(word.substr(0, word.find_last_not_of(';') + 1)));
  }
  return words;
}

/// pg_dump writes an unusual name as dbname='name'. Any other connection string could lead anywhere.
std::string database_in(const std::string& argument) {
  constexpr std::string_view start = "dbname='";
  if (argument.find('=') == argument.npos && argument.find("://") == argument.npos) return argument;
  if (argument.starts_with(start) && argument.find('\'', start.size()) == argument.size() - 1)
    return argument.substr(start.size(), argument.size() - start.size() - 1);
  throw Error(sqlstate::not_supported, "\\connect with a connection string is not supported");
}

}  // namespace

DatabaseCommand parse_connect(std::string_view arguments) {
  std::vector<std::string> words = connect_arguments(arguments);
  if (!words.empty() && words.front() == "-reuse-previous=on") words.erase(words.begin());
  std::ranges::replace(words, std::string("-"), std::string());
  if (words.size() > 2) throw Error(sqlstate::not_supported, "\\connect with a host or a port is not supported");
  words.resize(2);
  return {.verb = DatabaseCommand::Operation::connect, .name = database_in(words[0]), .user = words[1]};
}

}  // namespace preci::relational
