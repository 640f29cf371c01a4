#pragma once

#include "algebra/open_relation.h"

namespace preci::algebra {

/// The tuple commands: the open relations with their current tuples, and the surrogate buffer.
///
/// A rolled-back insertion leaves its surrogate free for another tuple. So a rollback takes positions back to where
/// they were when the transaction, or the save point, began.
class Tuples final : private core::Participant {
 public:
  Tuples(interfaces::Environment& environment, Workspace& workspace)
      : Participant(environment.session), environment_(environment), workspace_(workspace) {}

  void run(const TupleCommand& command);
  /// Those of a command that gives a tuple.
  std::vector<interfaces::ResultColumn> columns(const TupleCommand& command);
  /// Gives the variables what has been changed in their open results.
  void publish_changes();
  /// Closes a result whose name is getting another meaning.
  void forget(const std::string& name);

 private:
  using TuplePosition = OpenRelation::TuplePosition;
  struct TupleCursor {
    std::string name;
    std::shared_ptr<OpenRelation> relation;
    std::optional<TuplePosition> current;
    bool is_stored = false;
  };
  struct Held {
    std::shared_ptr<OpenRelation> relation;
    OpenRelation::Identity tuple;
  };
  /// Those that a rollback takes back.
  struct Positions {
    std::map<std::shared_ptr<OpenRelation>, std::optional<TuplePosition>> currents;
    std::map<std::uint64_t, Held> buffer;
  };

  std::function<void()> remember() override;
  void on_commit() override { before_changes_.reset(); }
  void on_roll_back() override;
  Positions positions() const;
  void go_back(const Positions& earlier);

  TupleCursor& cursor(const std::optional<Name>& name);
  std::pair<TupleCursor*, const Held*> held(std::uint64_t position);
  static const TuplePosition& current(const TupleCursor& cursor);
  void open(const TupleCommand& command);
  void close(const TupleCursor& cursor);
  void get(const TupleCommand& command);
  void hold(const TupleCommand& command);
  void change(const TupleCommand& command);
  OpenRelation::Fields fields(const TupleCommand& command, const OpenRelation& relation, const Row* current) const;

  interfaces::Environment& environment_;
  Workspace& workspace_;
  std::map<std::string, TupleCursor> open_;
  std::string last_;  ///< The relation that a command means if it names none.
  std::map<std::uint64_t, Held> buffer_;
  /// As they were when a command was first given while the transaction had changes.
  std::optional<Positions> before_changes_;
};

}  // namespace preci::algebra
