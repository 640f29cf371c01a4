#include "layout/layout.h"

#include <algorithm>

#include "layout/builder.h"

namespace preci::layout {
namespace {

void copy(const storage::Structure& from, storage::Structure& to, storage::Pager& pager) {
  std::string bytes;
  storage::ImageWriter writer(bytes);
  from.save(writer);
  storage::ImageReader reader(bytes, pager.share(writer.segments));
  to.restore(reader);
}

}  // namespace

Layout::Layout(DictionaryPointer dictionary, const Layout* previous, const RelationIds& reorganised)
    : dictionary_(std::move(dictionary)) {
  bind();
  if (previous == nullptr) return;
  for (auto& [id, stored] : relations_) {
    const StoredRelation* before = previous->find_relation(id);
    if (before == nullptr) continue;
    const bool moves = reorganised.contains(id) || before->relation().truncations != stored.relation().truncations ||
                       placement_signature(before->binding) != placement_signature(stored.binding);
    stored.epoch = before->epoch + (moves ? 1 : 0);
  }
  for (const Part& part : parts_) {
    if (const auto shared = previous->structures_.find(part.signature()); shared != previous->structures_.end()) {
      install(part, shared->second);
    }
  }
}

Layout::Layout(DictionaryPointer dictionary, storage::ImageReader& saved, const Layout* previous, storage::Pager& pager)
    : dictionary_(std::move(dictionary)) {
  bind();
  for (auto& [id, stored] : relations_) saved(stored.epoch);
  for (const Part& part : parts_) {
    if (saved.take<bool>()) {
      install(part, previous->structures_.at(part.signature()));
      continue;
    }
    const auto& [current, shadow] = make(part, pager);
    current->restore(saved);
    if (shadow) copy(*current, *shadow, pager);
  }
}

void Layout::save(storage::ImageWriter& writer, const Layout* previous) const {
  for (const auto& [id, stored] : relations_) writer(stored.epoch);
  for (const Part& part : parts_) {
    const std::string signature = part.signature();
    const bool shared = previous != nullptr && previous->has(signature);
    writer(shared);
    const auto& [current, shadow] = structures_.at(signature);
    if (!shared) (shadow ? shadow : current)->save(writer);
  }
}

void Layout::for_each_part_of(schema::RelationId id, FunctionRef<void(const Part&, const Structures&)> visit) const {
  for (const Part& part : parts_) {
    if (part.relation->relation().id == id) visit(part, structures_.at(part.signature()));
  }
}

void Layout::save_shadow(schema::RelationId id, storage::Pager& pager) const {
  for_each_part_of(id, [&](const Part&, const Structures& both) { copy(*both.current, *both.shadow, pager); });
}

void Layout::restore_shadow(schema::RelationId id, storage::Pager& pager) const {
  for_each_part_of(id, [&](const Part&, const Structures& both) { copy(*both.shadow, *both.current, pager); });
}

void Layout::clear_shadowed(schema::RelationId id, storage::Pager& pager, const storage::Workspace& workspace) const {
  for_each_part_of(id, [&](const Part& part, const Structures& both) {
    copy(*part.make(pager), *both.current, pager);
    fill(part, nullptr, workspace);
  });
  save_shadow(id, pager);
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
    StoredSet& stored = sets_[id] = {schema::bind(*dictionary_, set),
                                     set.is_owned() ? &relations_.at(set.owner) : nullptr, &relations_.at(set.member)};
    if (set.is_owned()) stored.owner->owner_of.push_back(&stored);
    stored.member->member_of.push_back(&stored);
    parts_.push_back({Part::linkset, stored.member, 0, &stored});
  }
  for (auto& [id, stored] : sets_) {
    if (!stored.binding.order.rank) continue;
    for (const auto& [other_id, other] : sets_) {
      if (other.binding.set->is_in_family_of(*stored.binding.set)) stored.family.push_back(&other);
    }
  }
  std::ranges::stable_sort(parts_, {}, &Part::kind);
}

const Layout::Structures& Layout::install(const Part& part, Structures structures) {
  part.install(structures.current);
  return structures_[part.signature()] = std::move(structures);
}

const Layout::Structures& Layout::make(const Part& part, storage::Pager& pager) {
  const bool is_shadowed = part.relation->relation().keeping == schema::Keeping::shadowed;
  return install(part, {part.make(pager), is_shadowed ? part.make(pager) : nullptr});
}

std::vector<Part> Layout::missing_parts() const {
  std::vector<Part> missing;
  std::ranges::copy_if(parts_, std::back_inserter(missing), [&](const Part& part) { return !has(part.signature()); });
  return missing;
}

void Layout::build(const Layout& previous, storage::Pager& pager, const storage::Workspace& workspace) {
  for (const Part& part : missing_parts()) {
    const auto& [current, shadow] = make(part, pager);
    fill(part, previous.find_relation(part.relation->relation().id), workspace);
    if (shadow) copy(*current, *shadow, pager);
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
