#include "relational/parser/message_check.h"

#include "base/support/text.h"
#include "relational/parser/parser.h"

namespace preci::relational {
namespace {

constexpr std::size_t most_fingerprints = 256;
constexpr std::size_t longest_fingerprint_bytes = 4U << 10;
/// A tree is many times larger than its text.
constexpr std::size_t most_bytes_with_trees = 1U << 20;

bool may_switch_language(const Statement& statement) {
  const auto* control = std::get_if<Control>(&statement);
  const auto* set = control != nullptr ? std::get_if<SetSetting>(control) : nullptr;
  return set != nullptr && (!set->name || ascii_lower(set->name->text) == "interface");
}

/// The parser leaves the later rows of a long INSERT until they are wanted.
void parse_all_rows(const Statement& statement) {
  const auto* planned = std::get_if<Planned>(&statement);
  const auto* insert = planned != nullptr ? std::get_if<Insert>(planned) : nullptr;
  const auto* list = insert != nullptr && insert->source ? std::get_if<ValuesList>(&insert->source->body) : nullptr;
  if (list != nullptr) for_each_row(*list, [](const Expression&) {});
}

}  // namespace

std::optional<std::string> MessageCheck::fingerprint_of(const StatementText& text) {
  if (text.text.size() > longest_fingerprint_bytes || text.is_command()) return std::nullopt;
  return fingerprint_.read(text.text) ? fingerprint_.normalized : text.text;
}

MessageCheck::Trees MessageCheck::check(std::string_view message) {
  Trees trees;
  std::size_t bytes = 0;
  for (Script script(message); const auto text = script.next();) {
    std::optional<std::string> normalized = fingerprint_of(*text);
    if (normalized && parsed_fingerprints_.contains(*normalized)) continue;
    try {
      Statement statement = blame(text->offset, [&] { return parse_statement(*text); });
      if (may_switch_language(statement)) break;
      parse_all_rows(statement);
      bytes += text->text.size();
      if (bytes <= most_bytes_with_trees) trees.emplace(text->offset, std::move(statement));
    } catch (const Error& error) {
      if (error.state() == sqlstate::syntax_error || error.state() == sqlstate::not_supported) throw;
      continue;
    }
    if (parsed_fingerprints_.size() == most_fingerprints) parsed_fingerprints_.clear();
    if (normalized) parsed_fingerprints_.insert(std::move(*normalized));
  }
  return trees;
}

}  // namespace preci::relational
