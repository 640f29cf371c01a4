#pragma once

#include "query/execution/execution.h"

namespace preci::query {

/// What an insert does with a row whose key is taken.
struct Conflict {
  std::vector<std::size_t> keys;
  /// The attributes to change in the record that has it; with none, the row is left out.
  std::vector<std::size_t> positions;
  std::vector<PlanColumn> columns;  ///< That record's attributes, and then the row's.
  Expr condition;
  Exprs values;
};

/// A change to a relation by a plan. The plan is run to its end before anything is changed, so it never sees its own
/// effects.
struct Change {
  enum class Kind : std::uint8_t { insert, update, erase };

  Kind kind = Kind::insert;
  const schema::Relation* relation = nullptr;
  /// The attribute that each of the source's first columns is for. They have those attributes' types, limits aside.
  /// An insert gives the others their defaults.
  std::vector<std::size_t> positions;
  /// For an update or erasure, its last column is the effective key.
  PlanPointer source;
  bool may_repeat = false;  ///< Whether it may give a record more than once. Only the first counts.
  std::optional<Conflict> conflict;

  /// What to report of each record, in terms of its attributes and then the rest of the source's columns.
  Exprs returning;
  std::vector<PlanColumn> returning_columns;

  schema::ViewChain view_chain;
  /// For an update through views: the fields of each that it assigns.
  std::vector<std::vector<schema::Field>> view_fields;
};

/// Refuses a user who may not make the change, even if it would affect no record. The core checks each record again.
void authorise(core::Session& session, const Change& change);

/// Returns how many records it affected. Once all is done, it hands what is to be reported of them to `report`.
///
/// Rows are inserted in key order, which lets an empty relation's model grow to fit them, unless they are reported or
/// may conflict. Whether an update makes unique keys collide does not depend on the order of the rows: a record waits
/// for one that holds its new key to be changed first.
std::uint64_t apply(const Run& run, const Change& change, FunctionRef<void(const Batch&)> report);

/// An insert of the rows that `next` gives, in place of a source, until it returns false. It must set all of each row.
/// If they are known to be in order of the identifier, each is inserted as it comes.
std::uint64_t insert_rows(core::Session& session, const Change& change, storage::RowSource next,
                          bool are_in_order = false);

}  // namespace preci::query
