#pragma once

#include <deque>

#include "core/database.h"
#include "core/integrity.h"
#include "layout/verifier.h"

namespace preci::core {

/// The identity of a record: fixed until it is erased or its relation is reorganised. It is never shown to users.
struct Surrogate {
  schema::RelationId relation{};
  std::uint32_t epoch = 0;
  storage::EffectiveKey key{};

  auto operator<=>(const Surrogate&) const = default;
};

/// A member, and the bytes that rank it in its set occurrence. They still mark the place after it has left.
struct Member {
  Surrogate record;
  std::string order;
};

/// What becomes of members when their owner is erased or its key changes.
enum class Members : std::uint8_t {
  as_declared,  ///< What the set's action says.
  follow,       ///< They are erased too, or take the new key.
  protect,      ///< The change is refused if there are any.
};

/// One user's way into a database. Every interface reaches the data through these calls, and so meets the same rules.
///
/// Records are read and changed inside statement(). Rows are those of the global schema. A key is given by its number
/// among the relation's keys, where 0 is the identifier.
class Session {
 public:
  explicit Session(Database& database);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  Database& database() { return database_; }
  const storage::Workspace& workspace() const { return journal_.workspace(); }

  // Transactions (session.cpp).

  bool in_transaction() const { return transaction_.has_value(); }
  void begin();
  void commit();
  /// Never fails: if undoing does, the database halts, and the next opening completes it.
  void roll_back() noexcept;
  /// Runs `work` atomically: if it throws, nothing of it remains. Outside a transaction it is one by itself.
  void statement(FunctionRef<void()> work);
  /// When the transaction began.
  std::int64_t transaction_time() const { return transaction_time_; }

  // Schemas (session_schema.cpp).

  layout::DictionaryPointer dictionary() const { return journal_.layout().dictionary(); }
  /// Puts an edited dictionary in force as part of the transaction, rebuilding whatever the edit affects.
  void redefine(schema::Dictionary dictionary, const layout::RelationIds& reorganised = {});
  /// What redefine() would rebuild, a line for each.
  std::vector<std::string> rebuilding_steps(schema::Dictionary dictionary) const;
  layout::Verification verify() const;

  // Records (session_records.cpp).

  /// False if the record has been erased. A surrogate from before a reorganisation is an error.
  bool fetch(Surrogate record, Row& row) const;
  std::optional<Surrogate> find(schema::RelationId relation, std::size_t key, const Row& values,
                                Row* row = nullptr) const;
  /// The next record in surrogate order; with no `from`, the first in that direction.
  std::optional<Surrogate> step(schema::RelationId relation, std::optional<Surrogate> from, Direction direction) const;
  /// The next member of the occurrence whose owner has this key; with no `from`, the first in that direction.
  std::optional<Member> step(schema::SetId set, const Row& owner_key, const std::string* from,
                             Direction direction) const;
  /// The order bytes that a member with this row has.
  std::string order_in(schema::SetId set, const Row& row) const;

  /// Both set the time attributes and any hidden identifier, whatever the row has there.
  Surrogate insert(schema::RelationId relation, Row row);
  void update(Surrogate record, Row row, Members members = Members::as_declared);
  void erase(Surrogate record, Members members = Members::as_declared);
  /// The record that has a unique key which update() would need for this row.
  std::optional<Surrogate> in_the_way_of(Surrogate record, Row row) const;

 private:
  friend class Cursor;

  /// Members whose owner has gone or has a new key.
  struct Consequence {
    const layout::StoredSet* set;
    schema::Action action;
    Row key;
    std::optional<Row> new_key;
  };

  layout::StoredRelation& stored(schema::RelationId relation) const;
  layout::StoredRelation& stored(Surrogate record) const;
  Row existing_row(Surrogate record) const;
  TransactionId writing(schema::RelationId relation);
  void note_orphan(const layout::StoredSet& set, const Row& row);
  void update_one(Surrogate record, Row row, Members members);
  void erase_one(Surrogate record, Members members);
  void leave_members(const layout::StoredSet& set, schema::Action action, Row key, std::optional<Row> new_key);
  void work_off_consequences(Members members);

  Database& database_;
  Journal& journal_;
  std::optional<TransactionId> transaction_;
  bool in_statement_ = false;
  std::int64_t transaction_time_ = 0;
  std::int64_t statement_time_ = 0;
  DoubtfulOccurrences doubtful_;
  std::deque<Consequence> consequences_;  ///< A queue and not recursion, since a chain of owners may be long.
};

}  // namespace preci::core
