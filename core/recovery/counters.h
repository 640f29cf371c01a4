#pragma once

#include <map>

#include "base/support/function_ref.h"
#include "schema/dictionary/global_schema.h"
#include "storage/wal/log_folder.h"

namespace preci::core {

/// How far a sequence has got.
struct SequenceState {
  std::int64_t value = 0;
  bool is_taken = false;  ///< If not, `value` is the next.

  static void fields(auto& self, auto& archive) { archive(self.value, self.is_taken); }
};

/// The progress of sequences. The log is told of it some values ahead, so a crash may skip values but repeats none that
/// was part of a commit. For one thread at a time.
class Counters {
 public:
  using Log = FunctionRef<storage::Lsn(SequenceState)>;
  /// A value, and the log record that must be durable before it is relied on.
  using Drawn = std::pair<std::int64_t, storage::Lsn>;

  Drawn next(const schema::Sequence& sequence, Log log);
  SequenceState progress(const schema::Sequence& sequence) const {
    const auto found = entries_.find(sequence.counter);
    return found != entries_.end() ? found->second.progress : SequenceState{sequence.first};
  }
  void set(schema::ObjectId counter, SequenceState progress) { entries_[counter] = {progress}; }
  /// Forgets what the counters that are new in `after` did under a change that was rolled back.
  void renew(const schema::GlobalSchema& before, const schema::GlobalSchema& after);
  /// The exact progress of the counters that are kept. The log before this is not needed, so they log afresh.
  std::map<schema::ObjectId, SequenceState> cut(FunctionRef<bool(schema::ObjectId)> is_kept);

 private:
  struct Counter {
    SequenceState progress;
    int logged_ahead = 0;
    std::int64_t logged_increment = 0;
    storage::Lsn lsn = storage::Lsn::none;
  };

  std::map<schema::ObjectId, Counter> entries_;
};

}  // namespace preci::core
