#pragma once

#include "schema/dictionary/dictionary.h"

namespace preci::schema {

struct LocalColumn {
  std::string name;
  std::string alias;
  std::size_t position = 0;  ///< In the global relation's rows.
  Type type;                 ///< As the user sees it.
};

/// One name for several columns: those of a set whose owner's key has several parts.
struct ColumnGroup {
  std::string name;
  std::string alias;
  std::vector<std::size_t> columns;  ///< Among the local columns.
};

/// A relation as a subschema presents it, bound to the global relation.
struct LocalRelation {
  const Relation* relation = nullptr;
  std::string name;
  std::string alias;
  std::vector<LocalColumn> columns;
  std::vector<ColumnGroup> groups;
  std::string subschema;  ///< Empty if none presents it.

  /// Refuses an unknown name, suggesting the nearest.
  const LocalColumn& column(const Name& wanted) const;
};

/// What a language sees: one subschema, or with none the whole global schema. It points into the dictionary.
class LocalView {
 public:
  LocalView(const Dictionary& dictionary, const Subschema* subschema)
      : dictionary_(dictionary), subschema_(subschema) {}

  /// Refuses an unknown name, suggesting the nearest.
  LocalRelation relation(const Name& wanted) const;
  bool has_relation(std::string_view name) const;
  bool is_whole() const { return subschema_ == nullptr; }

 private:
  const Dictionary& dictionary_;
  const Subschema* subschema_;
};

LocalRelation whole_relation(const GlobalSchema& global, const Relation& relation);

/// The record that shows a whole relation under its global names.
LocalRecord whole_record(const Relation& relation);

/// Refuses a subschema record that names something twice, has a type that does not convert, or lacks part of the
/// identifier. `offsets` has the place of the record's name, and then of each item's.
void check_local_record(const Relation& relation, const LocalRecord& record, std::span<const TextOffset> offsets);

}  // namespace preci::schema
