#include "core/rules/member_watch.h"

namespace preci::core {

MemberWatch::MemberWatch(const SchemaVersion& before, const SchemaVersion& after) : after_(after) {
  for (const layout::Part& part : after.layout().missing_parts()) {
    if (part.kind != layout::Part::primary_index) continue;
    owners_.insert(part.relation->relation().id);
    for (const layout::StoredSet* set : part.relation->owner_of) {
      if (const Table* member = before.find(set->binding.set->member)) members_[member];
    }
  }
  for (auto& [member, changed] : members_) {
    const std::lock_guard latch(member->state->latch);
    member->state->occurrences = &changed;
  }
}

MemberWatch::~MemberWatch() {
  for (const auto& [member, changed] : members_) {
    const std::lock_guard latch(member->state->latch);
    member->state->occurrences = nullptr;
  }
}

void MemberWatch::correct_counts() const {
  Row row;
  for (const auto& [member, changed] : members_) {
    for (const auto& [id, key] : changed.owners) {
      const layout::StoredSet& set = *after_.layout().find_set(id);
      if (owners_.contains(set.binding.set->owner) &&
          set.owner->find(set.binding.owner_key, deserialize<Row>(key), &row))
        set.owner->recount(row);
    }
  }
  if (std::ranges::all_of(members_, [](const auto& entry) { return entry.second.is_complete; })) return;
  for (const schema::RelationId id : owners_) {
    const layout::StoredRelation& owner = after_.table(id).stored;
    owner.for_each([&](storage::EffectiveKey, const Row& each) { owner.recount(each); });
  }
}

}  // namespace preci::core
