#pragma once

#include "api/client/call.h"
#include "interfaces/environment.h"
#include "schema/binding/local_view.h"

namespace preci::api {

/// A table as a program has opened it: its fields, by number. They follow the table through changes of schema, for as
/// long as it and each of them keep their names and types. All is called inside a statement.
class OpenTable {
 public:
  OpenTable(interfaces::Environment& environment, const std::string& name);

  /// Call it first in each statement.
  void refresh();

  const schema::Dictionary& dictionary() const { return *dictionary_; }
  const layout::DictionaryPointer& dictionary_pointer() const { return dictionary_; }
  const schema::LocalRelation& local() const { return local_; }
  const schema::Relation& relation() const { return *local_.relation; }
  const schema::ViewChain& view_chain() const { return view_chain_; }
  Columns columns() const;
  /// The fields that hold it; none if it is hidden.
  const std::vector<std::uint32_t>& identifier() const { return identifier_; }

  /// Makes `rows` the fields of a stored row.
  void show(const Row& stored, Rows& rows) const;
  /// Refuses fields that it does not have, or of other types; and if they are to be written, those of the system's.
  void check(const Rows& rows, bool are_written) const;
  std::size_t position(std::uint32_t field) const { return local_.columns[field].position; }
  void convert_for_storing(std::uint32_t field, Value& value) const;
  Value stored(std::uint32_t field, Value value) const {
    convert_for_storing(field, value);
    return value;
  }

 private:
  schema::LocalRelation resolve(const schema::Dictionary& dictionary) const;
  std::vector<std::uint32_t> find_identifier() const;

  core::Session& session_;
  std::string name_;
  schema::SearchPath search_path_;
  schema::ViewChain view_chain_;
  layout::DictionaryPointer dictionary_;
  schema::LocalRelation local_;
  std::vector<std::uint32_t> identifier_;
};

}  // namespace preci::api
