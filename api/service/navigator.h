#pragma once

#include "api/service/open_table.h"
#include "storage/work/spool.h"

namespace preci::api {

/// A program's record handles and paths. Each call is one statement.
///
/// It keeps surrogates only inside a transaction, under a reuse pin that stops them from passing to other records.
class Navigator final : private core::Participant {
 public:
  static constexpr std::size_t most_open = 10'000;

  explicit Navigator(interfaces::Environment& environment)
      : Participant(environment.session), environment_(environment), session_(environment.session) {}

  // navigator.cpp
  void open_record(const Call& call, Handle handle, Answer& answer);
  void find(const Call& call, Answer& answer);
  void number(const Call& call, Answer& answer);
  void read(const Call& call, Answer& answer);
  void lock(const Call& call, Answer& answer);
  void close(Handle handle);

  // navigator_changes.cpp
  void store(const Call& call, Answer& answer);
  void modify(const Call& call, Answer& answer);
  void erase(const Call& call);
  void append(const Call& call);
  void flush(const Call& call, Answer& answer);
  /// Whether the transaction has one.
  bool has_queue() const;
  /// Tells of those that have gone since it was last called.
  void report_dropped_queues(Answer& answer);

  // navigator_paths.cpp
  void open_path(const Call& call, Handle handle, Answer& answer);
  void move(const Call& call, Answer& answer);

 private:
  struct Found {
    core::Surrogate record;
    Row row;
    layout::DictionaryPointer dictionary;  ///< That which the row fits.
  };
  using Outcome = std::optional<Found>;

  /// Rows that wait for a flush. Once some are lost, all are.
  struct Queue {
    Rows shape;
    storage::Spool lists;
    bool is_in_transaction = false;  ///< If it was begun in one, it goes when that ends or goes back.
    std::optional<Error> failure;
    bool is_in_order = true;  ///< Of the identifier, whose latest value is the next.
    std::string last_key;

    void note_order(const std::vector<std::uint32_t>& identifier, const Rows& rows);
  };

  struct RecordHandle {
    OpenTable table;
    Outcome current;
    std::optional<Queue> queue;
    mutable Row scratch;  ///< An earlier record's row, for the next to be read into.
  };

  /// Where a path is. `key` has the owner's key, or the values to match.
  struct PathPosition {
    core::Member at;
    Row key;
    std::shared_ptr<const std::vector<core::Surrogate>> matches;
    std::size_t match = 0;
  };

  struct Path {
    Call::Verb kind;
    Handle record = 0;
    Handle owner = 0;
    std::vector<std::uint32_t> fields;
    schema::SetId set{};
    std::optional<PathPosition> place;
    mutable core::MembersAhead ahead;
    bool is_lost = false;  ///< Whether it had a place, and has had to forget it.
  };

  RecordHandle& record(Handle handle);
  void require_room() const;
  void require_transaction(std::string_view work) const;
  const Found& current(const RecordHandle& record) const;
  /// Runs `work` as a statement on the record's table. What it finds becomes current, and the answer, if it is shown.
  void reach(RecordHandle& record, Answer& answer, FunctionRef<Outcome()> work, bool is_change = false);
  Outcome fetch(const RecordHandle& record, core::Surrogate wanted);
  /// Locks the current record exclusively, and gives it as it is; nothing if it has been erased.
  Outcome claim(const RecordHandle& record);
  Found require_claim(const RecordHandle& record);

  schema::SetId find_set(RecordHandle& member, const std::string& name, RecordHandle* owner);
  const schema::SetType& set_of(const Path& path);
  void read_key(RecordHandle& holder, const std::vector<schema::AttributeId>& attributes, Row& key);
  Outcome find_owner(const Path& path);
  Outcome step_in_table(const RecordHandle& record, std::optional<PathPosition>& place, Direction direction);
  Outcome step_in_set(const Path& path, std::optional<PathPosition>& place, Direction direction);
  Outcome step_in_matches(const Path& path, const Rows& values, std::optional<PathPosition>& place,
                          Direction direction);
  std::vector<core::Surrogate> matches(const OpenTable& table, const Rows& values);

  std::function<void()> remember() override;
  void on_commit() override { drop_queues(true), forget_positions(); }
  void on_roll_back() override { drop_queues(false), forget_positions(); }
  /// `is_loss` says that the program would expect them to last.
  void drop_queues(bool is_loss);
  void warn_of_lost_queue();
  void forget_positions();

  interfaces::Environment& environment_;
  core::Session& session_;
  std::map<Handle, RecordHandle> records_;
  std::map<Handle, Path> paths_;
  std::optional<core::TransactionManager::ReusePin> reuse_pin_;
  layout::DictionaryPointer placed_under_;  ///< When a position was last taken.
  Row key_;                                 ///< These two are only scratch space.
  std::optional<PathPosition> next_place_;
  std::vector<Handle> dropped_queues_;
  bool has_lost_queue_ = false;
  std::vector<core::Surrogate> numbered_;
  std::map<core::Surrogate, std::int64_t> numbers_;
  /// Those of earlier transactions, which are not used again, so that a stale one is caught.
  std::int64_t spent_numbers_ = 0;
};

}  // namespace preci::api
