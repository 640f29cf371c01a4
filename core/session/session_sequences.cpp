#include "core/session/session.h"

namespace preci::core {
namespace {

bool is_temporary(const schema::Sequence& sequence) {
  return schema::is_temporary(schema::object_id(sequence.id));
}

}  // namespace

schema::Sequence Session::sequence_to_change(schema::SequenceId id) {
  const layout::DictionaryPointer schemas = dictionary();
  const auto found = schemas->global.sequences.find(id);
  if (found == schemas->global.sequences.end()) throw Error(sqlstate::unknown_relation, "a sequence has been dropped");
  if (is_temporary(found->second)) return found->second;
  require_writing("advance the sequence", found->second.name);
  database_.checkpointer_.note_work();
  return found->second;
}

std::int64_t Session::next_value(schema::SequenceId id) {
  if (!authorizer_.may({schema::object_id(id), schema::Right::update}))
    authorizer_.require({schema::object_id(id), schema::Right::insert});
  const schema::Sequence sequence = sequence_to_change(id);
  const auto [value, lsn] = is_temporary(sequence)
                                ? temporary_counters_.next(sequence, [](SequenceState) { return storage::Lsn::none; })
                                : database_.recovery_manager_.next_value(sequence);
  counted_ = std::max(counted_, lsn);
  last_sequence_ = id;
  return current_values_[id] = value;
}

void Session::set_progress(schema::SequenceId id, SequenceState progress) {
  authorizer_.require({schema::object_id(id), schema::Right::update});
  const schema::Sequence sequence = sequence_to_change(id);
  if (progress.value < sequence.least || progress.value > sequence.greatest) {
    throw Error(sqlstate::out_of_range, "sequence \"{}\" runs from {} to {}, so it cannot be set to {}", sequence.name,
                sequence.least, sequence.greatest, progress.value);
  }
  if (is_temporary(sequence)) {
    temporary_counters_.set(sequence.counter, progress);
  } else {
    counted_ = database_.recovery_manager_.set_progress(sequence, progress);
  }
  if (progress.is_taken) current_values_[id] = progress.value;
}

SequenceState Session::progress(const schema::Sequence& sequence) {
  authorizer_.require({schema::object_id(sequence.id)});
  return is_temporary(sequence) ? temporary_counters_.progress(sequence)
                                : database_.recovery_manager_.progress(sequence);
}

std::int64_t Session::current_value(std::optional<schema::SequenceId> sequence) const {
  const auto found = current_values_.find(sequence.value_or(last_sequence_.value_or(schema::SequenceId{})));
  if (found != current_values_.end()) return found->second;
  throw Error(sqlstate::wrong_state, "this session has not yet drawn a value from {} sequence",
              sequence ? "the" : "any");
}

}  // namespace preci::core
