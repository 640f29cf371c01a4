#pragma once

#include "codasyl/cobol/data_layout.h"
#include "codasyl/ddl/ddl_syntax.h"
#include "schema/languages/declarations.h"

namespace preci::codasyl {

/// Chooses the columns in which a record of the DDL is held.
///
/// Each named elementary item has one for each occurrence, unless it is in a redefinition or in a table of varying
/// size. The items of keys come first: if one is in a redefinition, then that has the columns.
class RecordColumns {
 public:
  /// `record` must outlive this. `key_items` are those of all its keys.
  RecordColumns(const DdlRecord& record, const std::vector<Name>& key_items);

  /// The columns of some of those items. A group stands for its parts.
  SortKey key(const SortKey& items) const;
  /// Adds the attributes and the description.
  void declare(schema::RelationDeclaration& relation, std::vector<std::string>& notices);

 private:
  struct ItemColumn {
    Name name;
    const DataField* field = nullptr;
  };

  void cover(const DataField& field, const Name& asked_as);
  bool is_free(const DataField& field) const;
  void add_columns(const DataField& field);
  bool is_preferred(const DataField& field) const;
  std::string stem_of(const DataField& field) const;

  const DdlRecord& record_;
  std::size_t skipped_ = 0;  ///< Entries before the first element.
  DataLayout layout_;
  std::map<std::size_t, ItemColumn> columns_;  ///< By their offsets.
  std::vector<bool> is_taken_;                 ///< For each byte.
  std::vector<const DataField*> key_fields_;
  std::map<std::string, std::size_t> name_counts_;
};

}  // namespace preci::codasyl
