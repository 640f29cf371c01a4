#include "layout/layout.h"

#include <algorithm>

#include "layout/builder.h"

namespace preci::layout {

Layout::Layout(DictionaryPointer dictionary, const Layout* previous, const RelationIds& reorganised)
    : dictionary_(std::move(dictionary)) {
  bind();
  if (previous == nullptr) return;
  for (auto& [id, stored] : relations_) {
    const StoredRelation* before = previous->find_relation(id);
    if (before == nullptr) continue;
    const bool moves =
        reorganised.contains(id) || placement_signature(before->binding) != placement_signature(stored.binding);
    stored.epoch = before->epoch + (moves ? 1 : 0);
  }
  for (const Part& part : parts_) {
    if (const auto shared = previous->structures_.find(part.signature()); shared != previous->structures_.end()) {
      install(part, shared->second);
    }
  }
}

Layout::Layout(Reader& saved, const Layout* previous, storage::Pager& pager)
    : dictionary_(std::make_shared<schema::Dictionary>(saved.take<schema::Dictionary>())) {
  bind();
  for (auto& [id, stored] : relations_) saved(stored.epoch);
  for (const Part& part : parts_) {
    const bool shared = saved.take<bool>();
    install(part, shared ? previous->structures_.at(part.signature()) : part.make(pager));
    if (!shared) structure(part).restore(saved);
  }
}

void Layout::save(Writer& writer, const Layout* previous) const {
  writer(*dictionary_);
  for (const auto& [id, stored] : relations_) writer(stored.epoch);
  for (const Part& part : parts_) {
    const bool shared = previous != nullptr && previous->has(part.signature());
    writer(shared);
    if (!shared) structure(part).save(writer);
  }
}

void Layout::bind() {
  for (const auto& [id, relation] : dictionary_->global.relations) {
    StoredRelation& stored = relations_[id] = {schema::bind(*dictionary_, relation)};
    stored.indexes.resize(stored.binding.keys.size());
    parts_.push_back({Part::store, &stored});
    for (std::size_t key = 0; key < stored.indexes.size(); ++key) {
      parts_.push_back({key == 0 ? Part::primary_index : Part::secondary_index, &stored, key});
    }
  }
  for (const auto& [id, set] : dictionary_->global.sets) {
    StoredSet& stored =
        sets_[id] = {schema::bind(*dictionary_, set), &relations_.at(set.owner), &relations_.at(set.member)};
    stored.owner->owner_of.push_back(&stored);
    stored.member->member_of.push_back(&stored);
    parts_.push_back({Part::linkset, stored.member, 0, &stored});
  }
  std::ranges::stable_sort(parts_, {}, &Part::kind);
}

void Layout::install(const Part& part, std::shared_ptr<storage::Structure> structure) {
  part.install(structure);
  structures_[part.signature()] = std::move(structure);
}

std::vector<Part> Layout::missing_parts() const {
  std::vector<Part> missing;
  std::ranges::copy_if(parts_, std::back_inserter(missing), [&](const Part& part) { return !has(part.signature()); });
  return missing;
}

void Layout::build(const Layout& previous, storage::Pager& pager, const storage::Workspace& workspace) {
  for (const Part& part : missing_parts()) {
    install(part, part.make(pager));
    fill(part, previous.find_relation(part.relation->relation().id), workspace);
  }
}

const StoredRelation* Layout::find_relation(schema::RelationId id) const {
  const auto found = relations_.find(id);
  return found == relations_.end() ? nullptr : &found->second;
}

const StoredSet* Layout::find_set(schema::SetId id) const {
  const auto found = sets_.find(id);
  return found == sets_.end() ? nullptr : &found->second;
}

}  // namespace preci::layout
