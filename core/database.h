#pragma once

#include <set>

#include "core/journal.h"

namespace preci::core {

/// An open database. Work on it goes through a Session, and it must outlive its sessions.
///
/// It is for one thread, and admits one transaction at a time, so every history is serial.
class Database {
 public:
  explicit Database(const std::string& folder, Options options = {});
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  /// Takes a checkpoint, so that the next opening has nothing to repeat.
  ~Database();

  storage::BufferPool& pool() { return journal_.pager().pool(); }
  void checkpoint() { journal_.checkpoint(); }

 private:
  friend class Session;
  friend class SurrogateHold;

  /// Between transactions: reorganises the relations that have drifted, and takes a checkpoint if one is due.
  /// A failure is only a notice, since the commit before it stands.
  void maintain();
  void reorganise(const layout::RelationIds& relations);

  Options options_;
  Journal journal_;
  bool busy_ = false;
  std::int64_t last_time_ = 0;
  std::multiset<storage::Stamp> holds_;
  layout::RelationIds changed_relations_;
};

/// Lets a run unit keep surrogates from one transaction to the next. While it lasts, no surrogate that is freed is
/// given out again, and no relation is reorganised unasked.
class SurrogateHold {
 public:
  explicit SurrogateHold(Database& database)
      : holds_(database.holds_), hold_(holds_.insert(database.journal_.last_transaction())) {}
  SurrogateHold(const SurrogateHold&) = delete;
  SurrogateHold& operator=(const SurrogateHold&) = delete;
  ~SurrogateHold() { holds_.erase(hold_); }

 private:
  std::multiset<storage::Stamp>& holds_;
  std::multiset<storage::Stamp>::iterator hold_;
};

}  // namespace preci::core
