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

std::string cluster_conflict(const Dictionary& dictionary, const SetType& set) {
  const Relation& owner = dictionary.global.relation(set.owner);
  const Relation& member = dictionary.global.relation(set.member);
  const RelationStorage& cluster_owner = dictionary.storage.of(owner.id);
  const RelationStorage& member_storage = dictionary.storage.of(member.id);
  const std::vector<const SetType*> siblings = clustered_sets(dictionary, &SetType::owner, owner.id);
  const auto has_own_place = [](const RelationStorage& stored) {
    return stored.via || serialize(stored.surrogates) != serialize(SurrogateRow{});
  };
  const std::vector<AttributeId>& order =
      cluster_owner.order.empty() ? owner.identifier().attributes : cluster_owner.order;
  const std::string_view reason =
      owner.id == member.id ? "they are one relation; VIA puts each owner's members together"
      : clustered_sets(dictionary, &SetType::member, member.id).size() > 1 ? "a record can lie with only one owner"
      : !clustered_sets(dictionary, &SetType::member, owner.id).empty() ||
              !clustered_sets(dictionary, &SetType::owner, member.id).empty()
          ? "a relation cannot both lie on its owner's pages and have members on its own"
      : member_storage.file || has_own_place(member_storage)
          ? "the member has a file of its own, in the FILE, KEY or SURROGATE SECTION"
      : cluster_owner.file.value_or(BaseFile::ordered) != BaseFile::ordered || has_own_place(cluster_owner) ||
              (cluster_owner.file && order != owner.key(set.owner_key).attributes)
          ? "the owner's file must be ORDERED by the key that the set refers to"
      : siblings.front()->owner_key != set.owner_key ? "another clustered set refers to another key of the owner"
      : cluster_owner.transformations.partitioning || member_storage.transformations.partitioning
          ? "a shared file cannot be partitioned"
      : siblings.size() >= max_cluster_size ? "a file can hold at most 256 types of record"
                                            : "";
  return reason.empty() ? ""
                        : fmt::format("\"{}\" cannot lie on the pages of \"{}\": {}", member.name, owner.name, reason);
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
