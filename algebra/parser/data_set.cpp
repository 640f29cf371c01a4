#include "algebra/parser/data_set.h"

#include <algorithm>

#include "algebra/parser/script.h"
#include "base/support/text.h"

namespace preci::algebra {
namespace {

struct Group {
  std::vector<std::string> names;  ///< One for each language.
  std::size_t start = 0;           ///< Of its assignments.
  std::size_t end = 0;
};

struct GroupHeader {
  std::string name;
  std::string_view text;
  std::size_t size = 0;
};

/// `name: text`, `name[[text]]` or `exampleSql - {text}`, where the name may have `@language` after it.
std::optional<GroupHeader> read_header(std::string_view rest) {
  constexpr std::string_view names[] = {"group", "description", "category", "examplesql", "examplerelalg"};
  const std::size_t name_end =
      std::ranges::find_if_not(rest, [](char c) { return is_letter(c) || c == '@'; }) - rest.begin();
  GroupHeader header{ascii_lower(rest.substr(0, std::min(name_end, rest.substr(0, name_end).find('@'))))};
  const std::string_view after = rest.substr(name_end);
  if (std::ranges::count(names, header.name) == 0 || after.starts_with(":=")) return std::nullopt;
  const auto [opener, closer] = after.starts_with(':')    ? std::pair<std::string_view, std::string_view>(":", "\n")
                                : after.starts_with("[[") ? std::pair<std::string_view, std::string_view>("[[", "]]")
                                                          : std::pair<std::string_view, std::string_view>(" - {", "}");
  if (!after.starts_with(opener)) return std::nullopt;
  std::size_t end = after.find(closer, opener.size());
  while (closer == "]]" && end != after.npos && after[end - 1] == '\\') end = after.find(closer, end + 2);
  header.text = trim(after.substr(opener.size(), end - opener.size()));
  header.size = end == after.npos ? rest.size() : name_end + end + closer.size();
  return header;
}

std::vector<Group> find_groups(std::string_view text) {
  std::vector<Group> groups;
  bool has_assignments = true;
  bool is_in_table = false;
  for (std::size_t at = 0; (at = text.find_first_not_of(" \t\r\n", at)) != text.npos;) {
    if (const auto header = is_in_table ? std::nullopt : read_header(text.substr(at))) {
      if (std::exchange(has_assignments, false)) groups.emplace_back();
      if (header->name == "group") groups.back().names.emplace_back(header->text);
      groups.back().start = groups.back().end = at += header->size;
      continue;
    }
    const std::string_view line = text.substr(at, text.find('\n', at) - at);
    if (const std::size_t brace = line.find_last_of("{}"); brace != line.npos) is_in_table = line[brace] == '{';
    has_assignments |= !line.starts_with("--");
    at += line.size();
    if (!groups.empty()) groups.back().end = at;
  }
  std::erase_if(groups, [](const Group& group) { return group.names.empty(); });
  return groups;
}

const Group& choose(const std::vector<Group>& groups, std::string_view wanted, const std::string& file) {
  if (groups.empty()) {
    throw Error(sqlstate::not_supported, "\"{}\" is no RelaX data set, since no line of it begins with \"group:\"",
                file)
        .hint("For a CSV file, use SQL's COPY.");
  }
  const std::string part = unicode_lower(trim(wanted));
  std::vector<const Group*> found;
  for (const bool wholly : {true, false}) {
    for (const Group& group : groups) {
      const auto matches = [&](const std::string& name) {
        return wholly ? unicode_lower(name) == part : unicode_lower(name).find(part) != name.npos;
      };
      if (std::ranges::any_of(group.names, matches)) found.push_back(&group);
    }
    if (found.size() == 1) return *found.front();
    if (!found.empty()) break;
  }
  std::vector<std::string> names;
  for (const Group& group : groups) {
    if (found.empty() || std::ranges::count(found, &group) > 0) names.push_back(quote(group.names.front(), '"'));
  }
  throw Error(found.empty() ? sqlstate::unknown_object : sqlstate::ambiguous_column,
              "\"{}\" has {} group with the name \"{}\"", file, found.empty() ? "no" : "more than one", wanted)
      .hint(fmt::format("Choose from {}.", join(names, ", ")));
}

}  // namespace

DataSetScript data_set_script(const SourceText& file, std::string_view wanted) {
  const std::string_view text = file.text();
  const std::vector<Group> groups = find_groups(text);
  const Group& group = choose(groups, wanted, file.name());
  DataSetScript result{
      group.names.front(), {}, "BEGIN;" + std::string(std::ranges::count(text.substr(0, group.start), '\n'), '\n')};
  std::size_t copied = group.start;
  file.translating([&] {
    for (Script script(text.substr(0, group.end), group.start); const auto statement = script.next();) {
      const auto* assignment = std::get_if<Assignment>(&statement->body);
      if (assignment == nullptr || assignment->target_kind != Assignment::TargetKind::variable)
        throw Error(sqlstate::syntax_error, "a data set has only statements of the form Name = relation")
            .at(statement->offset);
      result.text.append(text.substr(copied, statement->offset - copied)).append("CREATE RELATION ");
      copied = statement->offset;
      result.relations.push_back(assignment->target.text);
    }
  });
  if (result.relations.empty())
    throw Error(sqlstate::unknown_relation, "the group \"{}\" has no relations", result.group);
  result.text.append(text.substr(copied, group.end - copied)).append("\n;COMMIT");
  return result;
}

}  // namespace preci::algebra
