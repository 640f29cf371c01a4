#include <algorithm>
#include <bit>
#include <set>

#include "base/text.h"
#include "schema/binder.h"
#include "schema/columns.h"
#include "schema/storage_columns.h"
#include "schema/storage_language.h"

namespace preci::schema {
namespace {

class StorageCompiler {
 public:
  explicit StorageCompiler(Dictionary& dictionary) : dictionary_(dictionary), global_(dictionary.global) {}

  std::vector<std::string> compile(const Source& source) {
    dictionary_.storage = {};
    std::vector<std::string> notices;
    for (Line& line : read_lines(source)) {
      const TextOffset start = line.offset();
      blame(start, [&] { read(line); });
      if (!remark_.empty())
        notices.push_back(
            fmt::format("{}:{}: {}", source.name(), source.locate(start).line, std::exchange(remark_, {})));
    }
    if (section_.empty()) {
      throw Error(sqlstate::syntax_error, "{} has no section", source.name())
          .hint("For the default storage, write RECORD SECTION and then COPY ALL.");
    }
    for (auto& [id, stored] : dictionary_.storage.relations) {
      for (storage::AreaSpec* area : {&stored.data_area, &stored.primary_index_area, &stored.key_area}) complete(*area);
    }
    for (auto& [id, area] : dictionary_.storage.set_areas) complete(area);
    return notices;
  }

 private:
  void read(Line& line) {
    constexpr std::string_view sections[] = {"RECORD", "KEY", "AREA", "SURROGATE", "PINDEX"};
    Line rest = line;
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
    } else if (section_ == "SURROGATE") {
      read_settings(line, surrogate_columns(), &RelationStorage::surrogates);
    } else {
      read_settings(line, primary_index_columns(), &RelationStorage::primary_index);
    }
    line.expect_end();
  }

  bool is_heading(const Line& line) const {
    if (section_ == "SURROGATE" || section_ == "PINDEX") return line.continues_with({"RELNAME"});
    return line.continues_with({"ID", "NAME"}) || line.continues_with({"KEY", "RELNAME"}) ||
           line.continues_with({"AREA", "NAME"});
  }

  RelationStorage& storage_of(const Relation& relation) { return dictionary_.storage.relations[relation.id]; }

  /// Refuses a second line of this kind about the same thing.
  void claim(std::string_view kind, const std::string& subject) {
    if (seen_.insert(fmt::format("{} {} {}", section_, kind, subject)).second) return;
    throw Error(sqlstate::duplicate_object, "\"{}\" already has such a line in the {} SECTION", subject, section_);
  }

  const Relation& read_relation(Line& line, std::string_view kind) {
    const Relation& relation = global_.relation(line.name("the relation's name"));
    claim(kind, relation.name);
    return relation;
  }

  void read_record_line(Line& line) {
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

  void read_item(Line& line) {
    const Attribute& attribute = listing_->attribute(line.name("the item's name"));
    claim("ITEM", listing_->name + '.' + attribute.name);
    const TextOffset offset = line.offset();
    const auto bytes = line.number("the size in bytes", 1, UINT32_MAX);
    if (bytes) blame(offset, [&] { check_physical_size(attribute, *bytes); });
    storage_of(*listing_).items.push_back({attribute.id, bytes.value_or(0)});
  }

  static bool read_order(Line& line) {
    constexpr std::string_view orders[] = {"ASC", "DESC", "DEF"};
    return !line.at_end() && line.keyword(orders, "the order") == "DESC";
  }

  /// Names of attributes or of sets, each with an optional order of its own.
  std::vector<KeyPart> read_parts(Line& line, const Relation& relation, bool descending) const {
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

  void read_via(Line& line) {
    const Relation& relation = read_relation(line, "VIA");
    const Name name = line.name("the set's name");
    const SetType* set = global_.find_set(relation.id, name.text);
    if (set == nullptr || !set->is_owned()) {
      throw Error(sqlstate::unknown_object, "\"{}\" has no owner in a set \"{}\"", relation.name, name.text)
          .at(name.offset);
    }
    storage_of(relation).via = set->id;
  }

  void read_key(Line& line) {
    constexpr std::string_view kinds[] = {"PKEY", "SKEY", "VIA"};
    const std::string_view kind = line.keyword(kinds, "the kind of key");
    if (kind == "VIA") return read_via(line);
    const bool is_primary = kind == "PKEY";
    const Relation& relation =
        is_primary ? read_relation(line, "PKEY") : global_.relation(line.name("the relation's name"));
    const bool descending = read_order(line);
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

  void read_area(Line& line) {
    constexpr std::string_view kinds[] = {"REL", "PINDEX", "SKEY", "SET"};
    const std::string_view kind = line.keyword(kinds, "what an area holds");
    if (kind == "SET") return read_set_area(line);
    RelationStorage& stored = storage_of(read_relation(line, kind));
    (kind == "REL"      ? stored.data_area
     : kind == "PINDEX" ? stored.primary_index_area
                        : stored.key_area) = read_area_spec(line);
  }

  /// Sets of one name, in several relations, share the line.
  void read_set_area(Line& line) {
    const Name name = line.name("the set's name");
    const std::vector<const SetType*> sets = global_.sets_named(name);
    claim("SET", name.text);
    const storage::AreaSpec area = read_area_spec(line);
    for (const SetType* set : sets) dictionary_.storage.set_areas[set->id] = area;
  }

  /// A named area has the page size that any of its lines gives it.
  void complete(storage::AreaSpec& area) const {
    const auto unit = area_units_.find(area.name);
    if (!area.name.empty() && unit != area_units_.end()) area.unit = unit->second;
  }

  storage::AreaSpec read_area_spec(Line& line) {
    storage::AreaSpec area;
    if (!line.at_end() && !line.accept({"DEF"})) area.name = line.name("the area's name").text;
    area.initial_pages = line.number("PAGES", 1, 1U << 30).value_or(0);
    const TextOffset offset = line.offset();
    const auto declared = line.number("UNIT", 0, UINT32_MAX);
    if (!declared) return area;
    area.unit = *declared;
    if (!std::has_single_bit(area.unit) || area.unit > 16) {
      throw Error(sqlstate::invalid_parameter, "UNIT must be 1, 2, 4, 8 or 16, not {}", area.unit).at(offset);
    }
    const std::uint32_t unit = area_units_.emplace(area.name, area.unit).first->second;
    if (!area.name.empty() && unit != area.unit) {
      throw Error(sqlstate::invalid_definition, "area \"{}\" has one page size, and an earlier line gives it UNIT {}",
                  area.name, unit)
          .at(offset);
    }
    return area;
  }

  template <class Row>
  void read_settings(Line& line, std::span<const SettingColumn<Row>> columns, Row RelationStorage::* member) {
    Row& row = storage_of(read_relation(line, "")).*member;
    for (const SettingColumn<Row>& column : columns) {
      if (column.words.empty()) {
        row.*column.setting = line.number(column.heading, column.least, column.most);
      } else if (!line.at_end() && !line.accept({"DEF"})) {
        row.*column.setting =
            std::ranges::find(column.words, line.keyword(column.words, column.heading)) - column.words.begin();
      }
    }
    remark_ = settle(row);
  }

  Dictionary& dictionary_;
  const GlobalSchema& global_;
  std::string_view section_;
  const Relation* listing_ = nullptr;  ///< The relation whose items are being listed.
  std::string_view remark_;            ///< On the line just read.
  std::set<std::string> seen_;
  std::map<std::string, std::uint32_t> area_units_;
};

}  // namespace

std::vector<std::string> compile_storage_schema(const Source& source, Dictionary& dictionary) {
  return source.translating([&] { return StorageCompiler(dictionary).compile(source); });
}

}  // namespace preci::schema
