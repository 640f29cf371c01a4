#include <set>

#include "base/text.h"
#include "schema/columns.h"
#include "schema/storage_columns.h"
#include "schema/storage_language.h"

namespace preci::schema {
namespace {

std::string number_or_default(std::uint32_t number) {
  return number > 0 ? std::to_string(number) : "DEF";
}

std::string record_section(const Dictionary& dictionary) {
  std::vector<TableRow> rows{{"COPY ALL"}};
  for (const auto& [id, stored] : dictionary.storage.relations) {
    const Relation& relation = dictionary.global.relation(id);
    if (!stored.items.empty()) rows.push_back({"REL", column_spelling(relation.name)});
    for (const StoredItem& item : stored.items) {
      rows.push_back({"ITEM", column_spelling(relation.attribute(item.attribute).name), number_or_default(item.bytes)});
    }
  }
  return format_table(rows);
}

std::string order_word(bool descending) {
  return descending ? "DESC" : "ASC";
}

std::string key_section(const Dictionary& dictionary) {
  std::vector<TableRow> rows{{"KEY", "RELNAME", "ORDER", "CONSTITUENT-DOMAINS"}};
  for (const auto& [id, relation] : dictionary.global.relations) {
    const RelationStorage& stored = dictionary.storage.of(id);
    rows.push_back({"PKEY", column_spelling(relation.name), order_word(stored.descending)});
    if (stored.via)
      rows.push_back(
          {"VIA", column_spelling(relation.name), "", column_spelling(dictionary.global.sets.at(*stored.via).name)});
    for (const SecondaryKey& key : stored.secondary_keys) {
      const bool descending = key.parts.front().descending;
      std::string parts;
      for (const KeyPart& part : key.parts) {
        parts += column_spelling(relation.attribute(part.attribute).name) + ' ';
        if (part.descending != descending) parts += order_word(part.descending) + ' ';
      }
      rows.push_back(
          {"SKEY", column_spelling(relation.name), order_word(descending), parts + "AS " + column_spelling(key.name)});
    }
  }
  return format_table(rows);
}

std::string area_section(const Dictionary& dictionary) {
  std::vector<TableRow> rows{{"AREA", "NAME", "AREA-NAME", "PAGES", "UNIT"}};
  const auto add = [&](const std::string& kind, const std::string& name, const storage::AreaSpec& area) {
    if (area == storage::AreaSpec{}) return;
    rows.push_back({kind, column_spelling(name), area.name.empty() ? "DEF" : column_spelling(area.name),
                    number_or_default(area.initial_pages), std::to_string(area.unit)});
  };
  for (const auto& [id, stored] : dictionary.storage.relations) {
    const std::string& name = dictionary.global.relation(id).name;
    add("REL", name, stored.data_area);
    add("PINDEX", name, stored.primary_index_area);
    add("SKEY", name, stored.key_area);
  }
  std::set<std::string> printed;
  for (const auto& [id, area] : dictionary.storage.set_areas) {
    const std::string& name = dictionary.global.sets.at(id).name;
    if (printed.insert(name).second) add("SET", name, area);
  }
  return format_table(rows);
}

template <class Row>
std::string settings_section(const Dictionary& dictionary, std::span<const SettingColumn<Row>> columns,
                             Row RelationStorage::* member) {
  std::vector<TableRow> rows{{"RELNAME"}};
  for (const SettingColumn<Row>& column : columns) rows.back().emplace_back(column.heading);
  for (const auto& [id, relation] : dictionary.global.relations) {
    TableRow& row = rows.emplace_back(TableRow{column_spelling(relation.name)});
    for (const SettingColumn<Row>& column : columns) {
      const Setting setting = dictionary.storage.of(id).*member.*column.setting;
      row.push_back(!setting               ? "DEF"
                    : column.words.empty() ? std::to_string(*setting)
                                           : std::string(column.words[*setting]));
    }
  }
  return format_table(rows);
}

}  // namespace

std::string print_storage_schema(const Dictionary& dictionary) {
  return fmt::format("RECORD SECTION\n{}\nKEY SECTION\n{}\nAREA SECTION\n{}\nSURROGATE SECTION\n{}\nPINDEX SECTION\n{}",
                     record_section(dictionary), key_section(dictionary), area_section(dictionary),
                     settings_section(dictionary, surrogate_columns(), &RelationStorage::surrogates),
                     settings_section(dictionary, primary_index_columns(), &RelationStorage::primary_index));
}

}  // namespace preci::schema
