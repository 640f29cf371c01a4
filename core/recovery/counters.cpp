#include "core/recovery/counters.h"

namespace preci::core {
namespace {

constexpr int values_per_log_record = 32;

std::optional<std::int64_t> following(const schema::Sequence& sequence, SequenceState progress) {
  const Int128 next = Int128{progress.value} + (progress.is_taken ? sequence.increment : 0);
  if (next >= sequence.least && next <= sequence.greatest) return static_cast<std::int64_t>(next);
  if (!sequence.cycles) return std::nullopt;
  return sequence.increment > 0 ? sequence.least : sequence.greatest;
}

}  // namespace

Counters::Drawn Counters::next(const schema::Sequence& sequence, Log log) {
  Counter& entry = entries_.try_emplace(sequence.counter, Counter{{sequence.first}}).first->second;
  const auto value = following(sequence, entry.progress);
  if (!value) {
    throw Error(sqlstate::sequence_exhausted, "sequence \"{}\" has reached its limit, {}", sequence.name,
                sequence.increment > 0 ? sequence.greatest : sequence.least);
  }
  if (entry.logged_ahead == 0 || entry.logged_increment != sequence.increment) {
    SequenceState ahead{*value, true};
    int count = 1;
    for (std::optional<std::int64_t> next; count < values_per_log_record && (next = following(sequence, ahead));
         ++count)
      ahead.value = *next;
    entry = {entry.progress, count, sequence.increment, log(ahead)};
  }
  --entry.logged_ahead;
  entry.progress = {*value, true};
  return {*value, entry.lsn};
}

void Counters::renew(const schema::GlobalSchema& before, const schema::GlobalSchema& after) {
  for (const auto& [id, sequence] : after.sequences) {
    const auto old = before.sequences.find(id);
    if (old == before.sequences.end() || old->second.counter != sequence.counter) entries_.erase(sequence.counter);
  }
}

std::map<schema::ObjectId, SequenceState> Counters::cut(FunctionRef<bool(schema::ObjectId)> is_kept) {
  std::erase_if(entries_, [&](const auto& entry) { return !is_kept(entry.first); });
  std::map<schema::ObjectId, SequenceState> all;
  for (auto& [counter, entry] : entries_) {
    entry.logged_ahead = 0;
    all[counter] = entry.progress;
  }
  return all;
}

}  // namespace preci::core
