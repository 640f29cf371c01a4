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
  using LineReader = FunctionRef<void(WordLine&, const Relation&)>;

  // storage_compiler.cpp
  void read(WordLine& line);
  bool is_heading(const WordLine& line) const;
  RelationStorage& storage_of(const Relation& relation) { return dictionary_.storage.relations[relation.id]; }
  /// Refuses a second line of this kind about the same thing. Under ALL it returns whether there has been none.
  bool claim(std::string_view kind, const std::string& subject);
  const Relation& read_relation(WordLine& line, std::string_view kind);
  /// Takes a relation's name, or ALL for each that the line suits.
  void for_relations(WordLine& line, LineReader read_rest);
  void require_workable(const Relation& relation) const;
  /// Runs an edit, and takes it back, with a remark, if it is refused.
  void try_edit(const Relation& relation, FunctionRef<void()> edit);
  void read_record_line(WordLine& line);
  void read_item(WordLine& line);
  std::vector<KeyPart> read_parts(WordLine& line, const Relation& relation, bool descending) const;
  std::vector<AttributeId> read_attributes(WordLine& line, const Relation& relation) const;
  void read_via(WordLine& line);
  void read_key(WordLine& line);
  void read_settings(WordLine& line, const Relation& relation);

  // storage_compiler_areas.cpp
  void read_area(WordLine& line);
  void read_set_area(WordLine& line);
  void read_partition_area(WordLine& line);
  void read_folder(WordLine& line);
  storage::AreaSpec read_area_spec(WordLine& line);
  void complete_areas();

  // storage_compiler_structures.cpp
  void read_file(WordLine& line, const Relation& relation);
  void read_transformation(WordLine& line, const Relation& relation);
  Partitioning read_partitioning(WordLine& line, const Relation& relation) const;
  void read_index_type(WordLine& line, const Relation& relation);
  void read_actualization(WordLine& line, const Relation& relation);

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
