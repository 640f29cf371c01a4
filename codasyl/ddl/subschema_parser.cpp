#include <algorithm>
#include <tuple>

#include "codasyl/ddl/subschema_text.h"

namespace preci::codasyl {
namespace {

constexpr std::string_view record_verbs[] = {"CONNECT", "DISCONNECT", "ERASE",  "FIND",
                                             "GET",     "KEEP",       "MODIFY", "STORE"};
constexpr std::string_view set_verbs[] = {"CONNECT", "DISCONNECT", "FIND", "KEEP"};
constexpr std::string_view usage_modes[] = {
    "SHARED UPDATE",    "PROTECTED UPDATE",    "EXCLUSIVE UPDATE",    "UPDATE",
    "SHARED RETRIEVAL", "PROTECTED RETRIEVAL", "EXCLUSIVE RETRIEVAL", "RETRIEVAL"};

bool is_at_restriction(const WordReader& words, std::string_view what) {
  return words.is(fmt::format("{} [IS] [NOT] ALLOWED", what));
}

bool read_restriction(WordReader& words, std::span<const std::string_view> things, schema::Restrictions& restrictions) {
  const auto thing =
      std::ranges::find_if(things, [&](std::string_view what) { return is_at_restriction(words, what); });
  if (thing == things.end()) return false;
  words.accept(*thing);
  std::erase(restrictions, *thing);
  if (!words.accept("[IS] ALLOWED") && words.accept("[IS] NOT ALLOWED")) restrictions.emplace_back(*thing);
  return true;
}

bool is_at_clause(const WordReader& words) {
  const auto is_restriction = [&](std::string_view what) { return is_at_restriction(words, what); };
  return words.peek().kind != CobolWord::Kind::name || std::ranges::any_of(record_verbs, is_restriction) ||
         std::ranges::any_of(usage_modes, is_restriction) ||
         words.is("DUPLICATES|NATURAL|COMPRESSED|UNCOMPRESSED|INSERTION|RETENTION|WITHIN|LINKED|ELEMENTS|STRUCTURAL") ||
         words.is("MEMBER|ORDER|OWNER|MODE|KEY|RECORD|AREA|ITEM|SET|LOCATION [NAME|MODE|SELECTION] IS|THRU") ||
         words.is("KEY * IS") || words.is("DEFAULT USAGE") || words.is("VALUE OF") || words.is("ADD") ||
         words.is("MANDATORY|OPTIONAL AUTOMATIC|MANUAL");
}

/// In brackets, or up to the next clause.
std::vector<Name> read_names(WordReader& words, std::string_view what) {
  const bool has_brackets = words.accept("(");
  std::vector<Name> names;
  do {
    names.push_back(words.name(what));
  } while (has_brackets ? !words.accept(")") : !is_at_clause(words));
  return names;
}

void read_selection(WordReader& words, SetEntry& entry) {
  using schema::SetSelection;
  entry.clauses.selection = words.accept("DATA-BASE-KEY")    ? SetSelection::database_key
                            : words.accept("CURRENT OF SET") ? SetSelection::current_of_set
                                                             : SetSelection::by_value;
  if (entry.clauses.selection != SetSelection::by_value) return;
  entry.owner_items = read_names(words, "the owner's key");
  words.expect("VALUE OF");
  entry.member_items = read_names(words, "the member's items");
}

AliasEntry read_alias(WordReader& words, AliasEntry::Kind kind) {
  AliasEntry alias{kind, words.name("the name in the schema")};
  if (words.accept("OF")) alias.record = words.name("a record");
  words.expect("BECOMES");
  alias.name = words.name("the new name");
  return alias;
}

template <class Entry>
Entry read_entry(WordReader& words, std::string_view what) {
  Entry entry{words.name(what)};
  while (read_clause(words, entry)) {
  }
  return entry;
}

/// Takes one sentence of the STRUCTURE DIVISION, but for its full stop.
bool read_structure(WordReader& words, SubschemaText& text) {
  if (words.accept("REALM|SET|RECORD SECTION") || words.accept("RD ALL")) return true;
  if (words.accept("SD ALL")) {
    text.all_sets = true;
    return true;
  }
  if (words.accept("RD")) {
    text.realms.push_back(read_entry<RealmEntry>(words, "the realm's name"));
    return true;
  }
  if (words.accept("SD")) {
    text.sets.push_back(read_entry<SetEntry>(words, "the set's name"));
    return true;
  }
  if (words.peek().kind != CobolWord::Kind::number) return false;
  const bool is_record = words.peek().text == "01" || words.peek().text == "1";
  if (is_record ? words.peek(2).kind == CobolWord::Kind::picture : text.records.empty())
    throw Error(sqlstate::syntax_error, "a record begins with 01 and its name alone").at(words.peek(1).offset);
  if (!is_record) {
    text.records.back().items.push_back(DataEntry::read(words));
    return true;
  }
  words.take();
  text.records.push_back(read_entry<RecordEntry>(words, "the record's name"));
  return true;
}

}  // namespace

SortKey read_sort_key(WordReader& words) {
  constexpr std::string_view directions[] = {"ASCENDING|ASC", "DESCENDING|DESC"};
  SortKey key;
  std::optional<std::size_t> leading = words.accept_one(directions);
  std::size_t directed = 0;
  words.accept("[KEY] [IS]");
  bool in_brackets = false;
  bool may_go_on = true;
  while (true) {
    // A direction must belong to some item; otherwise the word is an item's name.
    const bool is_name = in_brackets && !leading && directed == key.size() &&
                         (!key.empty() || words.is("* ASCENDING|ASC|DESCENDING|DESC|)"));
    if (const auto direction = is_name ? std::nullopt : words.accept_one(directions)) {
      if (leading || key.empty()) {
        leading = direction;
        may_go_on = true;
      }
      for (; !leading && directed < key.size(); ++directed) key[directed].second = direction == 1U;
    } else if (words.accept(in_brackets ? ")" : "(")) {
      in_brackets = !in_brackets;
      may_go_on = in_brackets;
    } else if (in_brackets || key.empty() ||
               (may_go_on && !is_at_clause(words) &&
                !words.is("MEMBER|OWNER|ORDER|SET|RECORD|AREA|NULL|FOREIGN|SEARCH *"))) {
      key.emplace_back(words.name("an item of the key"), leading == 1U);
    } else {
      return key;
    }
  }
}

bool read_clause(WordReader& words, RealmEntry& entry) {
  if (words.accept("CONTAINS")) {
    entry.records = is_at_clause(words) ? std::vector<Name>() : read_names(words, "a record");
  } else if (words.accept("DEFAULT USAGE [IS]")) {
    const auto mode = words.accept_one(usage_modes);
    if (!mode && !words.accept("NULL")) words.fail("a usage mode");
    entry.default_usage = !mode ? "" : fmt::format("{}{}", usage_modes[*mode], words.accept("FORCE") ? " FORCE" : "");
  } else {
    return read_restriction(words, usage_modes, entry.restrictions);
  }
  return true;
}

bool read_clause(WordReader& words, SetEntry& entry) {
  if (words.accept("SET SELECTION [IS] THRU")) {
    read_selection(words, entry);
  } else if (words.accept("INSERTION [IS]")) {
    entry.clauses.insertion = read_insertion(words);
  } else if (words.accept("RETENTION [IS]")) {
    entry.clauses.retention = read_retention(words);
  } else if (words.accept("ORDER [IS] SORTED [BY]")) {
    entry.sort_key = read_sort_key(words);
  } else {
    return read_restriction(words, set_verbs, entry.clauses.restrictions);
  }
  return true;
}

bool read_clause(WordReader& words, RecordEntry& entry) {
  if (words.accept("ELEMENTS [ARE]")) {
    entry.elements = words.accept("ALL") ? std::vector<Name>() : read_names(words, "an element");
  } else if (words.accept("KEY")) {
    Name name = words.name("the key's name");
    entry.keys.emplace_back(std::move(name), read_sort_key(words));
  } else {
    return read_restriction(words, record_verbs, entry.restrictions);
  }
  return true;
}

schema::Insertion read_insertion(WordReader& words) {
  if (const auto found = words.accept_one(insertion_words)) return static_cast<schema::Insertion>(*found);
  words.fail("AUTOMATIC or MANUAL");
}

schema::Retention read_retention(WordReader& words) {
  if (const auto found = words.accept_one(retention_words)) return static_cast<schema::Retention>(*found);
  words.fail("OPTIONAL, MANDATORY or FIXED");
}

SubschemaText read_subschema(WordReader& words) {
  constexpr std::string_view alias_kinds[] = {"DN", "SN", "RN"};
  SubschemaText text;
  if (words.accept("TITLE")) {
    words.expect("DIVISION . SS");
    text.name = words.name("the subschema's name");
    if (words.accept("WITHIN")) text.schema = words.name("the schema's name");
    words.expect(".");
  }
  if (words.accept("MAPPING DIVISION .") && words.accept("ALIAS SECTION .")) {
    for (; const auto kind = words.accept_one(alias_kinds); words.expect("."))
      text.aliases.push_back(read_alias(words, static_cast<AliasEntry::Kind>(*kind)));
  }
  words.expect("STRUCTURE DIVISION .");
  while (read_structure(words, text)) words.expect(".");
  return text;
}

}  // namespace preci::codasyl
