#include "schema/languages/storage_compiler.h"

#include "base/support/text.h"
#include "schema/binding/binder.h"
#include "schema/languages/storage_keywords.h"
#include "schema/languages/storage_language.h"

namespace preci::schema {
namespace {

bool read_descending(WordLine& line) {
  constexpr std::string_view orders[] = {"ASC", "DESC", "DEF"};
  return !line.at_end() && line.keyword(orders, "the order") == "DESC";
}

/// Returns a remark, as normalise() does.
template <class Row>
std::string_view read_row(WordLine& line, std::span<const SettingColumn<Row>> columns, Row& row) {
  row = {};
  for (const SettingColumn<Row>& column : columns) {
    if (column.words.empty()) {
      row.*column.setting = line.number(column.heading, column.least, column.most);
    } else if (!line.at_end() && !line.accept({"DEF"})) {
      row.*column.setting = line.choice<std::uint32_t>(column.words, column.heading);
    }
  }
  return normalise(row);
}

}  // namespace

std::vector<std::string> StorageCompiler::compile(const SourceText& source) {
  dictionary_.storage = {};
  std::vector<std::string> notices;
  for (WordLine& line : read_lines(source)) {
    const TextOffset start = line.offset();
    blame(start, [&] { read(line); });
    for (const std::string& remark : std::exchange(remarks_, {}))
      notices.push_back(fmt::format("{}:{}: {}", source.name(), source.locate(start).line, remark));
  }
  if (section_.empty()) {
    throw Error(sqlstate::syntax_error, "{} has no section", source.name())
        .hint("For the default storage, write RECORD SECTION and then COPY ALL.");
  }
  complete_areas();
  return notices;
}

void StorageCompiler::read(WordLine& line) {
  constexpr std::string_view sections[] = {"RECORD", "KEY",       "FILE",   "TRANSFORM", "SET",
                                           "AREA",   "SURROGATE", "PINDEX", "SINDEX"};
  WordLine rest = line;
  rest.word("");
  if (section_.empty() ||
      (rest.accept({"SECTION"}) && rest.at_end() && line.peek() != "REL" && line.peek() != "COPY")) {
    constexpr std::string_view section_word[] = {"SECTION"};
    section_ = line.keyword(sections, "the name of a section");
    line.keyword(section_word, "the word SECTION");
  } else if (is_heading(line)) {
    return;
  } else if (section_ == "RECORD") {
    read_record_line(line);
  } else if (section_ == "KEY") {
    read_key(line);
  } else if (section_ == "AREA") {
    read_area(line);
  } else {
    const auto reader = section_ == "FILE"        ? &StorageCompiler::read_file
                        : section_ == "TRANSFORM" ? &StorageCompiler::read_transformation
                        : section_ == "SET"       ? &StorageCompiler::read_actualization
                        : section_ == "SINDEX"    ? &StorageCompiler::read_index_type
                                                  : &StorageCompiler::read_settings;
    return for_relations(line, [&](WordLine& words, const Relation& relation) { (this->*reader)(words, relation); });
  }
  line.expect_end();
}

bool StorageCompiler::is_heading(const WordLine& line) const {
  if (section_ != "RECORD" && section_ != "KEY" && section_ != "AREA") return line.continues_with({"RELNAME"});
  return line.continues_with({"ID", "NAME"}) || line.continues_with({"KEY", "RELNAME"}) ||
         line.continues_with({"AREA", "NAME"});
}

bool StorageCompiler::claim(std::string_view kind, const std::string& subject) {
  std::string claimed = fmt::format("{} {} {}", section_, kind, subject);
  if (is_for_all_) return !seen_.contains(claimed);
  if (seen_.insert(std::move(claimed)).second) return true;
  throw Error(sqlstate::duplicate_object, "\"{}\" already has such a line in the {} SECTION", subject, section_);
}

const Relation& StorageCompiler::read_relation(WordLine& line, std::string_view kind) {
  const Relation& relation = global_.relation(line.name("the relation's name"));
  claim(kind, relation.name);
  return relation;
}

void StorageCompiler::require_workable(const Relation& relation) const {
  if (const std::string conflict = storage_conflict(dictionary_, relation); !conflict.empty())
    throw Error(sqlstate::invalid_object_definition, "{}", conflict);
}

void StorageCompiler::try_edit(const Relation& relation, FunctionRef<void()> edit) {
  const RelationStorage before = storage_of(relation);
  std::vector<std::pair<SetId, SetStorage>> sets;
  for (const SetType* set : global_.sets_with_member(relation.id))
    sets.emplace_back(set->id, dictionary_.storage.of(set->id));
  try {
    edit();
    require_workable(relation);
  } catch (const Error& refusal) {
    if (refusal.state() != sqlstate::invalid_object_definition) throw;
    storage_of(relation) = before;
    for (const auto& [id, stored] : sets) dictionary_.storage.sets[id] = stored;
    remarks_.insert(fmt::format("ALL leaves one out, since {}", refusal.what()));
  }
}

void StorageCompiler::for_relations(WordLine& line, LineReader read_rest) {
  if (!line.accept({"ALL"})) {
    const Relation& relation = global_.relation(line.name("the relation's name"));
    read_rest(line, relation);
    line.expect_end();
    return require_workable(relation);
  }
  is_for_all_ = true;
  for (const auto& [id, relation] : global_.relations) {
    if (relation.persistence == Persistence::temporary) continue;
    WordLine rest = line;
    try_edit(relation, [&, &each = relation] { read_rest(rest, each); });
  }
  is_for_all_ = false;
  if (global_.relations.empty()) remarks_.insert("ALL stands for the relations that exist, and there are none");
}

void StorageCompiler::read_record_line(WordLine& line) {
  constexpr std::string_view ids[] = {"COPY", "REL", "ITEM", "EID", "ATT", "TIM"};
  const std::string_view id = line.keyword(ids, "the first word of a line in the RECORD SECTION");
  if (id == "COPY") {
    if (!line.accept({"ALL"})) read_relation(line, "REL");
    listing_ = nullptr;
  } else if (id == "REL") {
    listing_ = &read_relation(line, "REL");
  } else if (listing_ == nullptr) {
    throw Error(sqlstate::syntax_error, "{} must follow a REL line", id);
  } else {
    read_item(line);
  }
}

void StorageCompiler::read_item(WordLine& line) {
  const Attribute& attribute = listing_->attribute(line.name("the item's name"));
  claim("ITEM", listing_->name + '.' + attribute.name);
  const TextOffset offset = line.offset();
  const auto bytes = line.number("the size in bytes", 1, UINT32_MAX);
  if (bytes) blame(offset, [&] { check_physical_size(attribute, *bytes); });
  storage_of(*listing_).items.push_back({attribute.id, bytes.value_or(0)});
}

/// Names of attributes or of sets, each with an optional order of its own.
std::vector<KeyPart> StorageCompiler::read_parts(WordLine& line, const Relation& relation, bool descending) const {
  std::vector<KeyPart> parts;
  while (!line.at_end() && !line.continues_with({"AS"})) {
    const Name name = line.name("a column");
    const SetType* set = global_.set_standing_for(relation, name.text);
    const bool reversed = line.accept({"DESC"}) || (!line.accept({"ASC"}) && descending);
    for (const AttributeId attribute : set != nullptr ? set->columns : std::vector{relation.attribute(name).id}) {
      parts.push_back({attribute, reversed});
    }
  }
  return parts;
}

std::vector<AttributeId> StorageCompiler::read_attributes(WordLine& line, const Relation& relation) const {
  std::vector<AttributeId> attributes;
  do {
    const Name name = line.name("a column");
    const SetType* set = global_.set_standing_for(relation, name.text);
    for (const AttributeId attribute : set != nullptr ? set->columns : std::vector{relation.attribute(name).id}) {
      if (std::ranges::count(attributes, attribute) > 0)
        throw Error(sqlstate::duplicate_column, "column \"{}\" is named twice", name.text).at(name.offset);
      attributes.push_back(attribute);
    }
  } while (!line.at_end());
  return attributes;
}

void StorageCompiler::read_via(WordLine& line) {
  const Relation& relation = read_relation(line, "VIA");
  const Name name = line.name("the set's name");
  const SetType* set = global_.find_set(relation.id, name.text);
  if (set == nullptr || !set->is_owned()) {
    throw Error(sqlstate::unknown_object, "\"{}\" has no owner in a set \"{}\"", relation.name, name.text)
        .at(name.offset);
  }
  storage_of(relation).via = set->id;
  require_workable(relation);
}

void StorageCompiler::read_key(WordLine& line) {
  constexpr std::string_view kinds[] = {"PKEY", "SKEY", "VIA"};
  const std::string_view kind = line.keyword(kinds, "the kind of key");
  if (kind == "VIA") return read_via(line);
  const bool is_primary = kind == "PKEY";
  const Relation& relation =
      is_primary ? read_relation(line, "PKEY") : global_.relation(line.name("the relation's name"));
  const bool descending = read_descending(line);
  const TextOffset offset = line.offset();
  std::vector<KeyPart> parts = read_parts(line, relation, descending);
  if (is_primary) {
    const auto agrees = [&](const KeyPart& part, AttributeId id) {
      return part.attribute == id && part.descending == descending;
    };
    const auto& identifier = relation.identifier().attributes;
    if (!parts.empty() && !std::equal(parts.begin(), parts.end(), identifier.begin(), identifier.end(), agrees)) {
      throw Error(sqlstate::invalid_definition, "the primary key of \"{}\" is its identifier", relation.name)
          .at(offset);
    }
    storage_of(relation).descending = descending;
    return;
  }
  if (parts.empty()) throw Error(sqlstate::syntax_error, "a secondary key needs its columns").at(offset);
  dictionary_.add_secondary_key(relation.id,
                                {line.accept({"AS"}) ? line.name("the key's name").text : "", std::move(parts)});
}

void StorageCompiler::read_settings(WordLine& line, const Relation& relation) {
  RelationStorage stored = storage_of(relation);
  const std::string_view remark = section_ == "SURROGATE"
                                      ? read_row(line, surrogate_columns(), stored.surrogates)
                                      : read_row(line, primary_index_columns(), stored.primary_index);
  line.expect_end();
  if (!remark.empty()) remarks_.emplace(remark);
  if (claim("", relation.name)) storage_of(relation) = std::move(stored);
}

std::vector<std::string> compile_storage_schema(const SourceText& source, Dictionary& dictionary) {
  return source.translating([&] { return StorageCompiler(dictionary).compile(source); });
}

}  // namespace preci::schema
