#include "layout/layout.h"

#include <algorithm>

#include "storage/page/segment.h"

namespace preci::layout {
namespace {

void copy(const storage::Structure& from, storage::Structure& to, storage::Pager& pager) {
  std::string bytes;
  storage::ImageWriter writer(bytes);
  from.save(writer);
  storage::ImageReader reader(bytes, pager.share(writer.segments));
  to.restore(reader);
}

/// Whether its store can stay as it is: nothing that places it differs, and attributes have only been added.
bool can_stay(const StoredRelation& before, const StoredRelation& after) {
  const std::vector<schema::Attribute>& old = before.relation().attributes;
  const std::vector<schema::Attribute>& now = after.relation().attributes;
  const auto is_kept = [](const schema::Attribute& a, const schema::Attribute& b) {
    return a.id == b.id && a.type == b.type;
  };
  return now.size() >= old.size() && std::equal(old.begin(), old.end(), now.begin(), is_kept) &&
         placement_signature(before.binding, before.held_columns()) ==
             placement_signature(after.binding, before.held_columns());
}

void flush(const storage::Structure& structure) {
  std::string bytes;
  storage::ImageWriter writer(bytes);
  structure.save(writer);
  for (storage::Segment* segment : writer.segments) segment->flush();
}

}  // namespace

Layout::Layout(DictionaryPointer dictionary, const Layout* previous, const RelationIds& reorganised)
    : dictionary_(std::move(dictionary)) {
  bind();
  if (previous != nullptr) inherit_surrogates(*previous, reorganised);
  list_parts();
  if (previous == nullptr) return;
  for (const Part& part : parts_) {
    if (const auto shared = previous->structures_.find(part.signature()); shared != previous->structures_.end()) {
      install(part, shared->second);
    }
  }
}

Layout::Layout(DictionaryPointer dictionary, storage::ImageReader& saved, const Layout* previous, storage::Pager& pager)
    : dictionary_(std::move(dictionary)) {
  bind();
  for (auto& [id, stored] : relations_) saved(stored.epoch, stored.side_stores);
  list_parts();
  for (const Part& part : parts_) {
    if (saved.take<bool>()) {
      install(part, previous->structures_.at(part.signature()));
      continue;
    }
    const auto& [current, shadow] = make(part, pager);
    saved.frame([&, structure = current.get()] { structure->restore(saved); });
    if (shadow) copy(*current, *shadow, pager);
  }
}

// Relations that share a file move together.
void Layout::inherit_surrogates(const Layout& previous, const RelationIds& reorganised) {
  RelationIds moving_files;
  for (const auto& [id, stored] : relations_) {
    const StoredRelation* before = previous.find_relation(id);
    if (before == nullptr || reorganised.contains(id) || !can_stay(*before, stored))
      moving_files.insert(stored.binding.cluster_owner());
  }
  for (auto& [id, stored] : relations_) {
    const StoredRelation* before = previous.find_relation(id);
    if (before == nullptr) continue;
    const bool moves = moving_files.contains(stored.binding.cluster_owner());
    stored.epoch = before->epoch + (moves ? 1 : 0);
    if (moves) continue;
    for (const SideStore& side_store : before->side_stores) stored.side_stores.push_back({side_store.usual});
    for (const schema::Attribute& added :
         std::span(stored.relation().attributes).subspan(before->relation().attributes.size()))
      stored.side_stores.push_back({added.default_value});
  }
}

void Layout::save(storage::ImageWriter& writer, const Layout* previous) const {
  for (const auto& [id, stored] : relations_) writer(stored.epoch, stored.side_stores);
  for (const Part& part : parts_) {
    const std::string signature = part.signature();
    const bool shared = previous != nullptr && previous->has(signature);
    writer(shared);
    if (shared) continue;
    const Structures& both = structures_.at(signature);
    writer.frame([&] { (both.shadow ? both.shadow : both.current)->save(writer); });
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
    fill(part, nullptr, {workspace});
    if (part.kind == Part::store) part.relation->held_store->finish_loading(workspace);
  });
  save_shadow(id, pager);
}

void Layout::bind() {
  for (const auto& [id, relation] : dictionary_->global.relations) {
    StoredRelation& stored = relations_[id] = {schema::bind(*dictionary_, relation)};
    stored.indexes.resize(stored.binding.keys.size());
  }
  for (auto& [id, stored] : relations_) stored.cluster_owner = &relations_.at(stored.binding.cluster_owner());
  for (const auto& [id, set] : dictionary_->global.sets) {
    StoredSet& stored = sets_[id] = {schema::bind(*dictionary_, set),
                                     set.is_owned() ? &relations_.at(set.owner) : nullptr, &relations_.at(set.member)};
    if (set.is_owned()) stored.owner->owner_of.push_back(&stored);
    stored.member->member_of.push_back(&stored);
  }
  for (auto& [id, stored] : sets_) {
    if (!stored.binding.order.fractional_key) continue;
    for (const auto& [other_id, other] : sets_) {
      if (other.binding.set->is_in_family_of(*stored.binding.set)) stored.family.push_back(&other);
    }
  }
}

void Layout::list_parts() {
  for (auto& [id, stored] : relations_) {
    parts_.push_back({Part::store, &stored});
    for (std::size_t side_store = 0; side_store < stored.side_stores.size(); ++side_store)
      parts_.push_back({Part::side_store, &stored, side_store});
    for (std::size_t key = 0; key < stored.indexes.size(); ++key)
      parts_.push_back({key == 0 ? Part::primary_index : Part::secondary_index, &stored, key});
  }
  for (auto& [id, stored] : sets_) {
    if (stored.binding.storage.actualization != schema::Actualization::value)
      parts_.push_back({Part::linkset, stored.member, 0, &stored});
    if (stored.binding.storage.parent_pointers) parts_.push_back({Part::parent_pointers, stored.member, 0, &stored});
  }
  std::ranges::stable_sort(parts_, {}, &Part::kind);
}

const Layout::Structures& Layout::install(const Part& part, Structures structures) {
  part.install(structures.current);
  return structures_[part.signature()] = std::move(structures);
}

const Layout::Structures& Layout::make(const Part& part, storage::Pager& pager) {
  const bool is_shadowed = part.relation->relation().persistence == schema::Persistence::shadowed;
  return install(part, {part.make(pager), is_shadowed ? part.make(pager) : nullptr});
}

std::vector<Part> Layout::missing_parts() const {
  std::vector<Part> missing;
  std::ranges::copy_if(parts_, std::back_inserter(missing), [&](const Part& part) { return !has(part.signature()); });
  return missing;
}

const Part* Layout::original_of(const Part& part, const Layout& previous) {
  const std::string contents = part.contents();
  const auto is_original = [&](const Part& candidate) {
    return candidate.kind == part.kind && candidate.relation->relation().id == part.relation->relation().id &&
           candidate.contents() == contents;
  };
  const auto found = std::ranges::find_if(previous.parts_, is_original);
  return found == previous.parts_.end() ? nullptr : &*found;
}

// A cluster's stores are all made before any is filled, and all loaded before any is finished.
void Layout::build(const Layout& previous, storage::Pager& pager, const BuildContext& context) {
  const std::vector<Part> missing = missing_parts();
  for (const Part& part : missing) make(part, pager);
  std::map<const StoredRelation*, std::vector<storage::RecordStore*>> loading;
  for (const Part& part : missing) {
    context.on_part(part);
    const StoredRelation& stored = *part.relation;
    const Part* original = original_of(part, previous);
    if (original != nullptr && fill_from(*original, part, context)) continue;
    fill(part, previous.find_relation(stored.relation().id), context);
    if (part.kind != Part::store) continue;
    std::vector<storage::RecordStore*>& cluster = loading[stored.cluster_owner];
    cluster.push_back(stored.held_store.get());
    if (cluster.size() < stored.binding.cluster.size()) continue;
    for (storage::RecordStore* store_in_cluster : cluster) store_in_cluster->finish_loading(context.workspace);
  }
  for (const Part& part : missing) {
    const auto& [current, shadow] = structures_.at(part.signature());
    if (shadow) copy(*current, *shadow, pager);
    if (current->size() > 0 && part.relation->relation().persistence == schema::Persistence::logged) flush(*current);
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
