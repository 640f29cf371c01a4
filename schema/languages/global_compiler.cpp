#include <algorithm>

#include "base/support/text.h"
#include "base/values/cast.h"
#include "schema/languages/columns.h"
#include "schema/languages/declarations.h"
#include "schema/languages/global_language.h"

namespace preci::schema {
namespace {

ReferentialAction read_action(WordLine& line) {
  return line.choice<ReferentialAction>(action_words, "the action");
}

void read_actions(WordLine& line, SetDeclaration& set) {
  set.matches_fully = line.accept({"MATCH", "FULL"});
  if (line.accept({"ON", "DELETE"})) set.on_delete = read_action(line);
  if (line.accept({"ON", "UPDATE"})) set.on_update = read_action(line);
  if (line.accept({"DEFERRABLE"}))
    set.timing = line.accept({"INITIALLY", "DEFERRED"}) ? Timing::initially_deferred : Timing::deferrable;
  if (!line.accept({"CLEARS"})) return;
  do {
    set.cleared_columns.push_back(line.name("a column"));
  } while (!line.at_end());
}

AttributeDeclaration read_attribute(WordLine& line, bool identifies) {
  AttributeDeclaration declared{line.name("the attribute's name"), {}, identifies};
  if (line.accept({"SET"})) {
    line.accept({"DEF"});
    declared.set = SetDeclaration{declared.name, line.name("the owner")};
  } else if (identifies && line.accept({"SYS"})) {
    declared.attribute = {.type = {TypeId::bigint}, .role = Role::serial_identifier};
    return declared;
  } else {
    declared.attribute.type = line.type();
  }
  declared.attribute.not_null = line.accept({"NOT", "NULL"});
  if (declared.set) {
    read_actions(line, *declared.set);
  } else if (line.accept({"DEFAULT"})) {
    const TextOffset offset = line.offset();
    const Value text(line.text("the default value"));
    declared.attribute.default_value = blame(offset, [&] { return cast(text, {}, declared.attribute.type); });
  }
  return declared;
}

AttributeDeclaration read_time_attribute(WordLine& line) {
  constexpr std::string_view kinds[] = {"CRE", "UPD"};
  AttributeDeclaration declared{line.name("the attribute's name"), {.type = {TypeId::timestamp}}};
  const bool is_creation = line.keyword(kinds, "the type of a time attribute") == "CRE";
  declared.attribute.role = is_creation ? Role::creation_time : Role::update_time;
  if (!line.accept({"SYS"})) line.accept({"DEF"});
  declared.attribute.not_null = line.accept({"NOT", "NULL"});
  return declared;
}

std::vector<Name> read_columns(WordLine& line) {
  std::vector<Name> columns;
  while (!line.at_end() && !line.continues_with({"OWNER"})) columns.push_back(line.name("a column"));
  return columns;
}

KeyDeclaration read_key(WordLine& line) {
  KeyDeclaration key{line.name("the name"), {line.name("a column")}};
  std::ranges::move(read_columns(line), std::back_inserter(key.columns));
  return key;
}

SetDeclaration read_set(WordLine& line) {
  constexpr std::string_view owner_word[] = {"OWNER"};
  SetDeclaration set{.name = line.name("the name"), .columns = read_columns(line)};
  line.keyword(owner_word, "the word OWNER");
  if (line.accept({"SYS"})) {
    set.kind = line.accept({"KEY"}) ? SetKind::record_key : SetKind::singular;
    return set;
  }
  set.owner = line.name("the owner");
  if (line.accept({"KEY"})) set.owner_key = line.name("the owner's key");
  read_actions(line, set);
  return set;
}

/// The number of the next word among `words`, which is taken if it is one.
template <class Choice>
std::optional<Choice> accept_one(WordLine& line, std::span<const std::string_view> words) {
  const auto found = std::ranges::find_if(words, [&](std::string_view word) { return line.accept({word}); });
  return found == words.end() ? std::nullopt : std::optional(static_cast<Choice>(found - words.begin()));
}

OrderDeclaration read_order(WordLine& line) {
  const auto arrival = [&](std::size_t choices, std::string_view what) {
    return line.choice<Arrival>(std::span(arrival_words).first(choices), what);
  };
  OrderDeclaration order{line.name("the set's name")};
  order.arrival = arrival(std::size(arrival_words), "the order");
  if (order.arrival != Arrival::by_identifier) return order;
  do {
    const Name column = line.name("a column");
    order.key.emplace_back(column, line.accept({"DESC"}));
    if (!order.key.back().second) line.accept({"ASC"});
  } while (!line.at_end() && !line.continues_with({"DUPLICATES", "FIRST"}) &&
           !line.continues_with({"DUPLICATES", "LAST"}));
  if (line.accept({"DUPLICATES"})) order.arrival = arrival(3, "the place of duplicates");
  return order;
}

std::pair<Name, Membership> read_membership(WordLine& line) {
  const Name set = line.name("the set's name");
  Membership membership{accept_one<Insertion>(line, insertion_words), accept_one<Retention>(line, retention_words),
                        line.accept({"VIA"})};
  if (line.accept({"SELECTION"})) membership.selection = line.text("the set selection");
  return {set, membership};
}

void read_relation_line(WordLine& line, std::string_view id, RelationDeclaration& relation) {
  if (id == "EID" && line.accept({"SYS"})) {
    relation.hidden_identifier = true;
  } else if (id == "EID" || id == "ATT") {
    relation.attributes.push_back(read_attribute(line, id == "EID"));
  } else if (id == "TIM") {
    relation.attributes.push_back(read_time_attribute(line));
  } else if (id == "PKEY") {
    relation.identifier = read_key(line);
  } else if (id == "KEY") {
    relation.keys.push_back(read_key(line));
  } else if (id == "ORDER") {
    relation.orders.push_back(read_order(line));
  } else if (id == "MEMBER") {
    relation.memberships.push_back(read_membership(line));
  } else if (id == "REALM") {
    relation.realm = line.name("the realm's name").text;
  } else if (id == "ELEM") {
    relation.elements.push_back({line.text("the entry"), read_columns(line)});
  } else {
    relation.sets.push_back(read_set(line));
  }
}

SchemaDeclaration read_schema(const SourceText& source) {
  constexpr std::string_view ids[] = {"SCH", "REL",   "EID",    "ATT",   "TIM",  "PKEY",   "KEY",
                                      "SET", "ORDER", "MEMBER", "REALM", "ELEM", "COLLATE"};
  SchemaDeclaration schema;
  for (WordLine& line : read_lines(source)) {
    if (line.continues_with({"ID", "NAME"})) continue;
    const TextOffset start = line.offset();
    const std::string_view id = line.keyword(ids, "the first word of a line");
    if (id == "SCH") {
      schema.name = line.name("the schema's name");
    } else if (id == "COLLATE") {
      const bool is_ebcdic = line.keyword(collation_words, "the collation") == "EBCDIC";
      schema.collation = is_ebcdic ? Collation::ebcdic : Collation::code_point;
    } else if (id == "REL") {
      schema.relations.push_back({line.name("the relation's name")});
      if (line.accept({"PRIVATE"})) schema.relations.back().persistence = Persistence::shadowed;
    } else if (schema.relations.empty()) {
      throw Error(sqlstate::syntax_error, "{} must follow a REL line", id).at(start);
    } else {
      read_relation_line(line, id, schema.relations.back());
    }
    line.expect_end();
  }
  return schema;
}

}  // namespace

std::vector<std::string> compile_global_schema(const SourceText& source, Dictionary& dictionary) {
  return source.translating([&] { return redefine(read_schema(source), dictionary); });
}

}  // namespace preci::schema
