#include "layout/parts.h"

#include "hashtree/hash_tree.h"
#include "layout/paths/indexed_linkset.h"
#include "layout/paths/linksets.h"
#include "layout/paths/long_keys.h"
#include "layout/paths/parent_pointers.h"
#include "layout/store_maker.h"
#include "storage/access/unsorted_list.h"

namespace preci::layout {
namespace {

void write_columns(Writer& writer, const schema::Relation& relation, const schema::KeyBinding& key) {
  writer(key.columns.size());
  for (std::size_t i = 0; i < key.columns.size(); ++i) {
    const schema::Attribute& attribute = relation.attributes[key.columns[i]];
    writer(attribute.id, attribute.type, bool{key.descending[i]});
  }
}

hashtree::Parameters hash_tree_parameters(const schema::PrimaryIndexRow& row) {
  const hashtree::Parameters defaults;
  return {.home_width = row.home_width.value_or(defaults.home_width),
          .overflow_width = row.overflow_width.value_or(defaults.overflow_width),
          .fitted = row.compression_code != schema::no_compression,
          .density_percent = row.density.value_or(defaults.density_percent),
          .key_bytes = row.key_bytes.value_or(defaults.key_bytes),
          .local_percent = row.local_overflow.value_or(defaults.local_percent),
          .global_percent = row.global_overflow.value_or(defaults.global_percent)};
}

std::shared_ptr<storage::Structure> make_primary_index(const Site& site, const schema::PrimaryIndexRow& row) {
  if (row.type != schema::btree_index)
    return std::make_shared<hashtree::HashTree>(site.pager, site.area, site.label, hash_tree_parameters(row));
  storage::BTreeParameters parameters{.counts_members = true};
  parameters.fill_percent = row.density.value_or(parameters.fill_percent);
  return std::make_shared<storage::BTree>(site.pager, site.area, site.label, parameters);
}

std::unique_ptr<storage::Index> make_index(const Site& site, schema::IndexType type) {
  if (type == schema::list_index) return std::make_unique<storage::UnsortedList>(site.pager, site.area, site.label);
  if (type == schema::btree_index)
    return std::make_unique<storage::BTree>(site.pager, site.area, site.label, storage::BTreeParameters{});
  return std::make_unique<LongKeys>(
      site, std::make_unique<hashtree::HashTree>(site.pager, site.area, site.label, hashtree::Parameters{}));
}

std::shared_ptr<storage::Structure> make_linkset(const Site& site, schema::Actualization actualization) {
  if (actualization == schema::Actualization::array) return make_pointer_arrays(site);
  if (actualization == schema::Actualization::chain) return make_pointer_chains(site);
  return std::make_shared<IndexedLinkset>(make_index(site, static_cast<schema::IndexType>(actualization)));
}

}  // namespace

std::string placement_signature(const schema::RelationBinding& binding, std::size_t held_columns) {
  const schema::RelationStorage& stored = *binding.storage;
  std::string signature = serialize(binding.file, binding.cluster, stored.surrogates, stored.transformations,
                                    stored.items, binding.records.key_columns, binding.records.descending,
                                    binding.keys.front().columns, binding.relation->truncations);
  for (const schema::Attribute& attribute : std::span(binding.relation->attributes).first(held_columns))
    signature += serialize(attribute.id, attribute.type);
  return signature;
}

std::string Part::label() const {
  const std::string& name = relation->relation().name;
  switch (kind) {
    case store: return fmt::format("the records of \"{}\"", name);
    case side_store:
      return fmt::format("the added attribute \"{}\" of \"{}\"",
                         relation->relation().attributes[relation->held_columns() + number].name, name);
    case primary_index: return fmt::format("the primary index of \"{}\"", name);
    case secondary_index: return fmt::format("index \"{}\" of \"{}\"", relation->binding.keys[number].name, name);
    case linkset: return fmt::format("set \"{}\" of \"{}\"", set->binding.set->name, name);
    case parent_pointers:
      return fmt::format("the parent pointers of set \"{}\" of \"{}\"", set->binding.set->name, name);
  }
  PRECI_UNREACHABLE();
}

std::string Part::contents() const {
  const schema::RelationBinding& binding = relation->binding;
  std::string contents = serialize(kind, binding.relation->id, relation->epoch);
  Writer writer(contents);
  if (kind == side_store) writer(number);
  if (kind == linkset) writer(set->binding.set->id, set->binding.order.collation);
  if (kind == parent_pointers) writer(set->binding.set->id, set->owner->epoch);
  if (kind == secondary_index) writer(binding.keys[number].name, binding.keys[number].unique);
  if (kind == secondary_index || kind == primary_index) write_columns(writer, *binding.relation, binding.keys[number]);
  // Member counts depend on the sets that the relation owns.
  for (const StoredSet* owned : relation->owner_of) {
    if (kind != primary_index || owned->binding.is_searched()) continue;
    writer(owned->binding.set->id, owned->member->relation().truncations);
    write_columns(writer, owned->member->relation(), owned->binding.member_columns);
    for (const std::size_t column : owned->binding.member_columns.columns)
      writer(owned->member->relation().attributes[column].taken_from);
  }
  return contents;
}

std::string Part::signature() const {
  const schema::RelationStorage& stored = *relation->binding.storage;
  switch (kind) {
    case store:
    case side_store: return serialize(contents(), relation->data_area(), stored.partition_areas);
    case primary_index: return serialize(contents(), stored.primary_index_area, stored.primary_index);
    case secondary_index: return serialize(contents(), stored.key_area, relation->binding.keys[number].index_type);
    case linkset: return serialize(contents(), set->binding.storage.area, set->binding.storage.actualization);
    case parent_pointers: return serialize(contents(), set->binding.storage.area);
  }
  PRECI_UNREACHABLE();
}

std::shared_ptr<storage::Structure> Part::make(storage::Pager& pager) const {
  const schema::RelationStorage& stored = *relation->binding.storage;
  const auto in = [&](const storage::AreaSpec& area) { return Site{pager, area_for(*relation, area), label()}; };
  switch (kind) {
    case store: return make_store(pager, *relation, label());
    case side_store: return make_side_store(pager, *relation, relation->held_columns() + number, label());
    case primary_index: return make_primary_index(in(stored.primary_index_area), stored.primary_index);
    case secondary_index: return make_index(in(stored.key_area), relation->binding.keys[number].index_type);
    case linkset: return make_linkset(in(set->binding.storage.area), set->binding.storage.actualization);
    case parent_pointers: return std::make_shared<ParentPointers>(in(set->binding.storage.area));
  }
  PRECI_UNREACHABLE();
}

void Part::install(const std::shared_ptr<storage::Structure>& structure) const {
  if (kind == linkset) {
    set->linkset = std::static_pointer_cast<storage::Linkset>(structure);
  } else if (kind == parent_pointers) {
    set->parents = std::static_pointer_cast<ParentPointers>(structure);
  } else if (kind == store || kind == side_store) {
    (kind == store ? relation->held_store : relation->side_stores[number].store) =
        std::static_pointer_cast<storage::RecordStore>(structure);
    relation->store = relation->side_stores.empty()
                          ? relation->held_store
                          : extend(relation->held_store, relation->binding.records, relation->side_stores);
  } else {
    relation->indexes[number] = std::static_pointer_cast<storage::Index>(structure);
  }
}

storage::Index* Part::index() const {
  if (kind == primary_index || kind == secondary_index) return relation->indexes[number].get();
  auto* const lists = kind == linkset ? dynamic_cast<IndexedLinkset*>(set->linkset.get()) : nullptr;
  return lists != nullptr ? &lists->index() : nullptr;
}

}  // namespace preci::layout
