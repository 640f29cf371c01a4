#include "schema/dictionary/placement.h"

#include <algorithm>

namespace preci::schema {
namespace {

constexpr std::size_t max_cluster_size = 256;

bool is_among(const std::vector<AttributeId>& attributes, AttributeId attribute) {
  return std::ranges::count(attributes, attribute) > 0;
}

/// The clustered sets in which the relation has this role.
std::vector<const SetType*> clustered_sets(const Dictionary& dictionary, RelationId SetType::* role, RelationId id) {
  std::vector<const SetType*> sets;
  for (const auto& [set_id, stored] : dictionary.storage.sets) {
    if (const SetType& set = dictionary.global.sets.at(set_id); stored.clustered && set.*role == id)
      sets.push_back(&set);
  }
  return sets;
}

bool has_own_place(const RelationStorage& stored) {
  return stored.via || serialize(stored.surrogates) != serialize(SurrogateRow{});
}

/// Why the members of a set cannot lie on their owners' pages; empty if they can.
std::string_view obstacle_to_cluster(const Dictionary& dictionary, const SetType& set) {
  if (set.owner == set.member) return "they are one relation; VIA puts each owner's members together";
  if (clustered_sets(dictionary, &SetType::member, set.member).size() > 1)
    return "a record can lie with only one owner";
  if (!clustered_sets(dictionary, &SetType::member, set.owner).empty() ||
      !clustered_sets(dictionary, &SetType::owner, set.member).empty())
    return "a relation cannot both lie on its owner's pages and have members on its own";

  const RelationStorage& member_storage = dictionary.storage.of(set.member);
  if (member_storage.file || has_own_place(member_storage))
    return "the member has a file of its own, in the FILE, KEY or SURROGATE SECTION";

  const Relation& owner = dictionary.global.relation(set.owner);
  const RelationStorage& owner_storage = dictionary.storage.of(set.owner);
  const std::vector<AttributeId>& order =
      owner_storage.order.empty() ? owner.identifier().attributes : owner_storage.order;
  const bool has_other_file =
      owner_storage.file && (owner_storage.file != BaseFile::ordered || order != owner.key(set.owner_key).attributes);
  if (has_other_file || has_own_place(owner_storage))
    return "the owner's file must be ORDERED by the key that the set refers to";

  const std::vector<const SetType*> siblings = clustered_sets(dictionary, &SetType::owner, set.owner);
  if (siblings.front()->owner_key != set.owner_key) return "another clustered set refers to another key of the owner";
  if (owner_storage.transformations.partitioning || member_storage.transformations.partitioning)
    return "a shared file cannot be partitioned";
  if (siblings.size() >= max_cluster_size) return "a file can hold at most 256 types of record";
  return "";
}

std::string cluster_conflict(const Dictionary& dictionary, const SetType& set) {
  const std::string_view reason = obstacle_to_cluster(dictionary, set);
  if (reason.empty()) return "";
  return fmt::format("\"{}\" cannot lie on the pages of \"{}\": {}", dictionary.global.relation(set.member).name,
                     dictionary.global.relation(set.owner).name, reason);
}

std::string set_conflict(const Dictionary& dictionary, const SetType& set) {
  const SetStorage& stored = dictionary.storage.of(set.id);
  if (set.is_owned()) return stored.clustered ? cluster_conflict(dictionary, set) : "";
  if (stored.actualization != Actualization::value && !stored.parent_pointers && !stored.clustered) return "";
  return fmt::format(
      "the system owns set \"{}\", so there is no owner's value to go by, and no record to point to or lie with",
      set.name);
}

std::string file_conflict(const Relation& relation, const RelationStorage& stored) {
  if (stored.file.value_or(BaseFile::hashed) == BaseFile::hashed) return "";
  if (stored.via) return fmt::format("VIA places \"{}\" by hashing, so its file must be HASHED", relation.name);
  if (serialize(stored.surrogates) == serialize(SurrogateRow{})) return "";
  return fmt::format("\"{}\" has settings in the SURROGATE SECTION, which are only for a HASHED file", relation.name);
}

std::string transformation_conflict(const Dictionary& dictionary, const Relation& relation) {
  const Transformations& steps = dictionary.storage.of(relation.id).transformations;
  if (steps.transposed && !steps.segments.empty())
    return fmt::format("TRANSPOSE gives each column of \"{}\" a segment, so it cannot have a SEGMENT too",
                       relation.name);
  std::vector<AttributeId> anchored = anchored_attributes(dictionary, relation);
  const auto fault = [&](AttributeId attribute, std::string_view reason) {
    return fmt::format("column \"{}\" of \"{}\" {}", relation.attribute(attribute).name, relation.name, reason);
  };
  std::vector<AttributeId> segmented;
  for (const std::vector<AttributeId>& segment : steps.segments) {
    for (const AttributeId attribute : segment) {
      if (is_among(anchored, attribute))
        return fault(attribute, "identifies or places its records, so it must stay in their first segment");
      if (is_among(segmented, attribute)) return fault(attribute, "cannot be in two segments");
      segmented.push_back(attribute);
    }
  }
  if (steps.partitioning) anchored.push_back(steps.partitioning->attribute);
  for (const AttributeId attribute : steps.extracted) {
    if (is_among(anchored, attribute))
      return fault(attribute, "identifies or places its records, so it cannot be extracted from them");
  }
  return "";
}

}  // namespace

RecordPlacement placement_of(const Dictionary& dictionary, const Relation& relation) {
  const std::vector<const SetType*> as_member = clustered_sets(dictionary, &SetType::member, relation.id);
  const RelationId cluster_owner = as_member.empty() ? relation.id : as_member.front()->owner;
  if (const auto sets = clustered_sets(dictionary, &SetType::owner, cluster_owner); !sets.empty()) {
    RecordPlacement shared{
        BaseFile::ordered,
        as_member.empty() ? relation.key(sets.front()->owner_key).attributes : as_member.front()->columns,
        false,
        {cluster_owner}};
    for (const SetType* set : sets) shared.cluster.push_back(set->member);
    return shared;
  }
  const RelationStorage& stored = dictionary.storage.of(relation.id);
  RecordPlacement own{stored.file.value_or(BaseFile::hashed), stored.order};
  if (own.file == BaseFile::unordered || !own.attributes.empty()) return own;
  if (stored.via) own.attributes = dictionary.global.sets.at(*stored.via).columns;
  std::ranges::copy(relation.identifier().attributes, std::back_inserter(own.attributes));
  own.descending = stored.descending;
  return own;
}

std::vector<AttributeId> anchored_attributes(const Dictionary& dictionary, const Relation& relation) {
  std::vector<AttributeId> attributes = placement_of(dictionary, relation).attributes;
  std::ranges::copy(relation.identifier().attributes, std::back_inserter(attributes));
  return attributes;
}

std::string storage_conflict(const Dictionary& dictionary, const Relation& relation) {
  for (const auto& [id, stored] : dictionary.storage.sets) {
    const SetType& set = dictionary.global.sets.at(id);
    if (set.member != relation.id && set.owner != relation.id) continue;
    if (std::string conflict = set_conflict(dictionary, set); !conflict.empty()) return conflict;
    // Clustering anchors columns of the other relation too.
    if (!stored.clustered) continue;
    const Relation& other = dictionary.global.relation(set.member == relation.id ? set.owner : set.member);
    if (std::string conflict = transformation_conflict(dictionary, other); !conflict.empty()) return conflict;
  }
  const std::string conflict = file_conflict(relation, dictionary.storage.of(relation.id));
  return conflict.empty() ? transformation_conflict(dictionary, relation) : conflict;
}

void tidy_storage(Dictionary& dictionary, RelationId id) {
  const auto found = dictionary.storage.relations.find(id);
  if (found == dictionary.storage.relations.end()) return;
  const Relation& relation = dictionary.global.relation(id);
  RelationStorage& stored = found->second;
  const auto is_gone = [&](AttributeId attribute) { return relation.find(attribute) == nullptr; };
  std::erase_if(stored.items, [&](const StoredItem& item) { return is_gone(item.attribute); });
  std::erase_if(stored.secondary_keys,
                [&](const SecondaryKey& key) { return std::ranges::any_of(key.parts, is_gone, &KeyPart::attribute); });
  std::erase_if(stored.unique_index_types,
                [&](const auto& entry) { return std::ranges::count(relation.keys, entry.first, &Key::id) == 0; });
  std::erase_if(stored.order, is_gone);
  Transformations& steps = stored.transformations;
  if (steps.partitioning && is_gone(steps.partitioning->attribute)) {
    steps.partitioning.reset();
    stored.partition_areas.clear();
  }
  const std::vector<AttributeId> anchored = anchored_attributes(dictionary, relation);
  const auto must_leave = [&](AttributeId attribute) { return is_gone(attribute) || is_among(anchored, attribute); };
  std::erase_if(steps.extracted, must_leave);
  for (std::vector<AttributeId>& segment : steps.segments) std::erase_if(segment, must_leave);
  std::erase(steps.segments, std::vector<AttributeId>());
}

}  // namespace preci::schema
