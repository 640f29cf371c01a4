#pragma once

#include <set>

#include "schema/dictionary/dictionary.h"
#include "schema/languages/columns.h"

namespace preci::schema {

/// Reads a storage schema into a dictionary, a line at a time. After each, the storage schema is one that can work.
class StorageCompiler {
 public:
  explicit StorageCompiler(Dictionary& dictionary) : dictionary_(dictionary), global_(dictionary.global) {}

  std::vector<std::string> compile(const SourceText& source);

 private:
  /// Each reads the rest of a line about one relation.
  using LineReader = FunctionRef<void(Line&, const Relation&)>;

  // storage_compiler.cpp
  void read(Line& line);
  bool is_heading(const Line& line) const;
  RelationStorage& storage_of(const Relation& relation) { return dictionary_.storage.relations[relation.id]; }
  /// Refuses a second line of this kind about the same thing. Under ALL it returns whether there has been none.
  bool claim(std::string_view kind, const std::string& subject);
  const Relation& read_relation(Line& line, std::string_view kind);
  /// Takes a relation's name, or ALL for each that the line suits.
  void for_relations(Line& line, LineReader read_rest);
  void require_workable(const Relation& relation) const;
  /// Runs an edit, and takes it back, with a remark, if it is refused.
  void try_edit(const Relation& relation, FunctionRef<void()> edit);
  void read_record_line(Line& line);
  void read_item(Line& line);
  std::vector<KeyPart> read_parts(Line& line, const Relation& relation, bool descending) const;
  std::vector<AttributeId> read_attributes(Line& line, const Relation& relation) const;
  void read_via(Line& line);
  void read_key(Line& line);
  void read_settings(Line& line, const Relation& relation);

  // storage_compiler_areas.cpp
  void read_area(Line& line);
  void read_set_area(Line& line);
  void read_partition_area(Line& line);
  void read_folder(Line& line);
  storage::AreaSpec read_area_spec(Line& line);
  void complete_areas();

  // storage_compiler_structures.cpp
  void read_file(Line& line, const Relation& relation);
  void read_transformation(Line& line, const Relation& relation);
  Partitioning read_partitioning(Line& line, const Relation& relation) const;
  void read_index_type(Line& line, const Relation& relation);
  void read_actualization(Line& line, const Relation& relation);

  Dictionary& dictionary_;
  const GlobalSchema& global_;
  std::string_view section_;
  const Relation* listing_ = nullptr;  ///< The relation whose items are being listed.
  bool is_for_all_ = false;
  std::set<std::string> remarks_;  ///< On the line being read.
  std::set<std::string> seen_;
  std::map<std::string, std::uint32_t> area_units_;
  std::map<std::string, std::pair<std::string, TextOffset>> area_folders_;
};

}  // namespace preci::schema
