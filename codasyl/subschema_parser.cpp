#include "codasyl/parse_support.h"
#include "codasyl/parser.h"

namespace preci::codasyl {
namespace {

SetEntry set_entry(const CodasylParse& parse, Codasyl::SetEntryContext* rule) {
  using schema::Retention;
  using schema::SetSelection;
  SetEntry entry{parse.name(rule->anyName())};
  for (Codasyl::SetClauseContext* clause : rule->setClause()) {
    const std::string kind = CodasylParse::word(clause->getStart());
    const std::string how = CodasylParse::word(clause->how);
    if (kind == "INSERTION") {
      entry.clauses.insertion = how == "MANUAL" ? schema::Insertion::manual : schema::Insertion::automatic;
    } else if (kind == "RETENTION") {
      entry.clauses.retention = how == "FIXED"       ? Retention::fixed
                                : how == "MANDATORY" ? Retention::mandatory
                                                     : Retention::optional;
    } else {
      entry.clauses.selection = how == "VALUE"     ? SetSelection::by_value
                                : how == "CURRENT" ? SetSelection::current_of_set
                                                   : SetSelection::database_key;
      entry.owner_items = parse.names(clause->keys);
      entry.member_items = parse.names(clause->values);
    }
  }
  return entry;
}

}  // namespace

std::string without_comment_lines(std::string_view text) {
  std::string result(text);
  bool between_sentences = true;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find('\n', start), text.size());
    const std::string_view line = trim(text.substr(start, end - start));
    if (between_sentences && line.starts_with('*')) {
      result.replace(start, end - start, end - start, ' ');
    } else if (!line.empty() && !line.starts_with("--")) {
      between_sentences = trim(line.substr(0, line.find("*>"))).ends_with('.');
    }
  }
  return result;
}

SubschemaText parse_subschema(std::string_view text) {
  CodasylParse parse(without_comment_lines(text));
  Codasyl::SubschemaContext* root = parse.parse(&Codasyl::subschema);
  Codasyl::SubschemaBodyContext* body = root->subschemaBody();
  SubschemaText result{parse.optional_name(root->title), parse.optional_name(root->within)};
  for (Codasyl::AliasContext* alias : body->alias()) {
    using enum AliasEntry::Kind;
    const std::string kind = CodasylParse::word(alias->kind);
    result.aliases.push_back({kind == "DN"   ? item
                              : kind == "SN" ? set
                                             : record,
                              parse.name(alias->original), parse.optional_name(alias->record),
                              parse.name(alias->fresh)});
  }
  for (Codasyl::RealmEntryContext* realm : body->realmEntry()) {
    if (realm->realm != nullptr) result.realms.push_back({parse.name(realm->realm), parse.names(realm->records)});
  }
  for (Codasyl::SetEntryContext* set : body->setEntry()) {
    result.all_sets |= set->anyName() == nullptr;
    if (set->anyName() != nullptr) result.sets.push_back(set_entry(parse, set));
  }
  for (Codasyl::RecordEntryContext* entry : body->recordEntry())
    result.entries.push_back(parse.entry(entry, entry->anyName()));
  return result;
}

std::string subschema_spelling(std::string_view name) {
  std::string spelling = schema_spelling(name);
  if (spelling.starts_with('"')) return quote(name, '`');
  try {
    // With a word after it, since PIC and PICTURE swallow one.
    CodasylParse(spelling + " X").parse(&Codasyl::twoNames);
    return spelling;
  } catch (const Error&) {
    return quote(name, '`');
  }
}

}  // namespace preci::codasyl
