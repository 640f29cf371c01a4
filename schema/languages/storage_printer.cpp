#include <set>

#include "base/support/text.h"
#include "base/values/cast.h"
#include "schema/languages/columns.h"
#include "schema/languages/storage_keywords.h"
#include "schema/languages/storage_language.h"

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

std::string column_words(const Relation& relation, const std::vector<AttributeId>& attributes) {
  std::vector<std::string> names;
  for (const AttributeId attribute : attributes) names.push_back(column_spelling(relation.attribute(attribute).name));
  return join(names, " ");
}

template <class Choice>
std::string word_for(Choice choice, std::span<const std::string_view> words) {
  return std::string(words[static_cast<std::size_t>(choice)]);
}

/// Nothing, if it would have only its heading.
std::string optional_section(std::string_view name, const std::vector<TableRow>& rows) {
  return rows.size() == 1 ? "" : fmt::format("{} SECTION\n{}\n", name, format_table(rows));
}

std::string file_section(const Dictionary& dictionary) {
  std::vector<TableRow> rows{{"RELNAME", "FILE", "COLUMNS"}};
  for (const auto& [id, stored] : dictionary.storage.relations) {
    const Relation& relation = dictionary.global.relation(id);
    if (stored.file)
      rows.push_back(
          {column_spelling(relation.name), word_for(*stored.file, file_words), column_words(relation, stored.order)});
  }
  return optional_section("FILE", rows);
}

std::string arguments_of(const Relation& relation, const Partitioning& partitioning) {
  const std::string column = column_words(relation, {partitioning.attribute});
  if (partitioning.bounds.empty()) return fmt::format("HASH {} {}", column, partitioning.count);
  std::string text = "RANGE " + column;
  for (const Value& bound : partitioning.bounds)
    text += ' ' + quote(format_value(bound, relation.attribute(partitioning.attribute).type), '\'');
  return text;
}

std::string transform_section(const Dictionary& dictionary) {
  std::vector<TableRow> rows{{"RELNAME", "TRANSFORMATION", "ARGUMENTS"}};
  for (const auto& [id, stored] : dictionary.storage.relations) {
    const Relation& relation = dictionary.global.relation(id);
    const Transformations& steps = stored.transformations;
    const auto add = [&](std::string_view word, std::string arguments = {}) {
      rows.push_back({column_spelling(relation.name), std::string(word), std::move(arguments)});
    };
    if (!steps.extracted.empty()) add("EXTRACT", column_words(relation, steps.extracted));
    if (steps.partitioning) add("PARTITION", arguments_of(relation, *steps.partitioning));
    for (const std::vector<AttributeId>& segment : steps.segments) add("SEGMENT", column_words(relation, segment));
    for (const auto& [word, chosen] : plain_transformations) {
      if (steps.*chosen) add(word);
    }
    if (steps.compression != Compression::none) add(word_for(steps.compression, compression_words));
    if (steps.division_bytes > 0) add("DIVIDE", std::to_string(steps.division_bytes));
  }
  return optional_section("TRANSFORM", rows);
}

std::string set_section(const Dictionary& dictionary) {
  std::vector<TableRow> rows{{"RELNAME", "SET", "LINKSET", "OPTIONS"}};
  for (const auto& [id, stored] : dictionary.storage.sets) {
    if (stored.actualization == Actualization::btree && !stored.parent_pointers && !stored.clustered) continue;
    const SetType& set = dictionary.global.sets.at(id);
    rows.push_back({column_spelling(dictionary.global.relation(set.member).name), column_spelling(set.name),
                    word_for(stored.actualization, actualization_words),
                    fmt::format("{}{}", stored.parent_pointers ? "PARENT " : "", stored.clustered ? "CLUSTERED" : "")});
  }
  return optional_section("SET", rows);
}

std::string secondary_index_section(const Dictionary& dictionary) {
  std::vector<TableRow> rows{{"RELNAME", "KEY", "TYPE"}};
  for (const auto& [id, stored] : dictionary.storage.relations) {
    const Relation& relation = dictionary.global.relation(id);
    const auto add = [&](const std::string& key, IndexType type) {
      if (type != btree_index)
        rows.push_back({column_spelling(relation.name), column_spelling(key), word_for(type, index_words)});
    };
    for (const auto& [key, type] : stored.unique_index_types) add(relation.key(key).name, type);
    for (const SecondaryKey& key : stored.secondary_keys) add(key.name, key.type);
  }
  return optional_section("SINDEX", rows);
}

std::string area_section(const Dictionary& dictionary) {
  std::vector<TableRow> rows{{"AREA", "NAME", "AREA-NAME", "PAGES", "UNIT"}};
  std::map<std::string, std::string> folders;
  const auto add = [&](const std::string& kind, const std::string& subject, const storage::AreaSpec& area) {
    if (area == storage::AreaSpec{} && kind != "PARTITION") return;
    rows.push_back({kind, subject, area.name.empty() ? "DEF" : column_spelling(area.name),
                    number_or_default(area.initial_pages), std::to_string(area.unit)});
    if (!area.folder.empty()) folders[area.name] = area.folder;
  };
  for (const auto& [id, stored] : dictionary.storage.relations) {
    const std::string name = column_spelling(dictionary.global.relation(id).name);
    add("REL", name, stored.data_area);
    for (const auto& [number, area] : stored.partition_areas)
      add("PARTITION", fmt::format("{} {}", name, number + 1), area);
    add("PINDEX", name, stored.primary_index_area);
    add("SKEY", name, stored.key_area);
  }
  std::set<std::string> printed;
  for (const auto& [id, stored] : dictionary.storage.sets) {
    const std::string& name = dictionary.global.sets.at(id).name;
    if (stored.area != storage::AreaSpec{} && printed.insert(name).second)
      add("SET", column_spelling(name), stored.area);
  }
  for (const auto& [name, path] : folders) rows.push_back({"FOLDER", column_spelling(name), quote(path, '\'')});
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
  return fmt::format(
      "RECORD SECTION\n{}\nKEY SECTION\n{}\n{}AREA SECTION\n{}\nSURROGATE SECTION\n{}\nPINDEX SECTION\n{}",
      record_section(dictionary), key_section(dictionary),
      file_section(dictionary) + transform_section(dictionary) + set_section(dictionary) +
          secondary_index_section(dictionary),
      area_section(dictionary), settings_section(dictionary, surrogate_columns(), &RelationStorage::surrogates),
      settings_section(dictionary, primary_index_columns(), &RelationStorage::primary_index));
}

}  // namespace preci::schema
