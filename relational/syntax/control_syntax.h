#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "schema/dictionary/name_space.h"
#include "storage/sync/lock_manager.h"

// The syntax tree of the statements that steer a session, its transaction or the database.

namespace preci::relational {

/// Values for some of the settings `transaction_isolation` and `transaction_read_only`.
using TransactionModes = std::vector<std::pair<std::string, std::string>>;

struct Begin {
  std::string command;
  TransactionModes modes;
};

struct End {
  bool commits = false;
  bool chains = false;
  /// As in System R. COMMIT does not, since drivers take it to end the transaction whatever its outcome.
  bool heeds_integrity_point = false;
};

struct SetTransaction {
  TransactionModes modes;
  bool is_default = false;
};

struct SavePointControl {
  enum class Verb : std::uint8_t { save, roll_back, restore, release, show };

  Verb verb = Verb::save;
  Name name;
  std::string data;
};

struct TwoPhase {
  enum class Phase : std::uint8_t { prepare, commit, roll_back };

  Phase verb = Phase::prepare;
  std::string name;
};

struct SetSetting {
  enum class Span : std::uint8_t { transaction, session, database };

  std::string command;
  std::optional<Name> name;          ///< Missing for all.
  std::optional<std::string> value;  ///< Missing to reset.
  Span span = Span::session;
};

struct ShowSetting {
  std::optional<Name> name;  ///< Missing for all.
};

struct ShowPrepared {};

struct SetConstraints {
  std::vector<schema::QualifiedName> names;  ///< Empty for all.
  bool deferred = false;
};

struct Analyze {
  std::vector<schema::QualifiedName> tables;  ///< Empty for all.
  bool analyzes = true;
  bool vacuums = false;
};

struct LockWhole {
  std::vector<schema::QualifiedName> tables;
  std::optional<Name> area;  ///< Its text is empty for the default area.
  storage::LockMode mode = storage::LockMode::exclusive;
  bool no_wait = false;
};

struct ShadowControl {
  bool saves = false;
  std::vector<schema::QualifiedName> tables;
};

struct Enforce {
  std::optional<schema::QualifiedName> assertion;  ///< Missing for all integrity.
};

struct TakeCheckpoint {};

struct BackUp {
  std::string folder;
};

struct Deallocate {
  std::optional<Name> name;  ///< Missing for all.
};

using Control =
    std::variant<Begin, End, SetTransaction, SavePointControl, TwoPhase, SetSetting, ShowSetting, ShowPrepared,
                 SetConstraints, Analyze, LockWhole, ShadowControl, Enforce, TakeCheckpoint, BackUp, Deallocate>;

}  // namespace preci::relational
