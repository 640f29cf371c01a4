#include "layout/parts.h"

#include "hashtree/hash_tree.h"
#include "layout/indexed_linkset.h"
#include "storage/btree.h"
#include "surrogate/hashed_store.h"

namespace preci::layout {
namespace {

void write_columns(Writer& writer, const schema::Relation& relation, const schema::KeyBinding& key) {
  writer(key.columns.size());
  for (std::size_t i = 0; i < key.columns.size(); ++i) {
    const schema::Attribute& attribute = relation.attributes[key.columns[i]];
    writer(attribute.id, attribute.type, bool{key.descending[i]});
  }
}

storage::AreaSpec area_for(const schema::RelationBinding& binding, const storage::AreaSpec& declared) {
  return binding.relation->keeping == schema::Keeping::temporary ? storage::AreaSpec::temporary() : declared;
}

surrogate::Parameters store_parameters(const schema::SurrogateRow& row) {
  using surrogate::Hashing;
  surrogate::Parameters parameters;
  parameters.compact_directory = row.option == 2U;
  parameters.home_width = row.home_width.value_or(0);
  parameters.overflow_width = row.overflow_width.value_or(0);
  parameters.hashing = row.home_slots == 1U                                 ? Hashing::packed
                       : row.hash_code == schema::xxh3_hashing              ? Hashing::scattered
                       : row.compression_code == schema::linear_compression ? Hashing::linear
                                                                            : Hashing::fitted;
  parameters.density_percent = row.density.value_or(parameters.density_percent);
  parameters.home_slots = row.home_slots.value_or(0);
  parameters.overflow_slots = row.overflow_slots.value_or(0);
  return parameters;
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

std::shared_ptr<storage::Structure> make_store(storage::Pager& pager, const schema::RelationBinding& binding,
                                               const std::string& label) {
  const schema::RelationStorage& stored = *binding.storage;
  surrogate::RecordDescription description{binding.fields, binding.placing_columns, stored.descending,
                                           binding.typical_bytes};
  return std::make_shared<surrogate::HashedStore>(pager, area_for(binding, stored.data_area), label,
                                                  std::move(description), store_parameters(stored.surrogates));
}

std::shared_ptr<storage::Structure> make_primary_index(storage::Pager& pager, const schema::RelationBinding& binding,
                                                       const std::string& label) {
  const schema::PrimaryIndexRow& row = binding.storage->primary_index;
  const storage::AreaSpec area = area_for(binding, binding.storage->primary_index_area);
  if (row.type != schema::btree_index) {
    return std::make_shared<hashtree::HashTree>(pager, area, label, hash_tree_parameters(row));
  }
  storage::BTreeParameters parameters{.counts_members = true};
  parameters.fill_percent = row.density.value_or(parameters.fill_percent);
  return std::make_shared<storage::BTree>(pager, area, label, parameters);
}

}  // namespace

std::string placement_signature(const schema::RelationBinding& binding) {
  std::string signature = serialize(binding.storage->data_area, binding.storage->surrogates, binding.fields.size(),
                                    binding.placing_columns);
  Writer writer(signature);
  for (const storage::Field& field : binding.fields) {
    const schema::Attribute& attribute = binding.relation->attributes[field.column];
    writer(attribute.id, attribute.type, field.column, field.fixed_bytes);
  }
  write_columns(writer, *binding.relation, binding.keys.front());
  return signature;
}

std::string Part::label() const {
  const std::string& name = relation->relation().name;
  switch (kind) {
    case store: return fmt::format("the records of \"{}\"", name);
    case primary_index: return fmt::format("the primary index of \"{}\"", name);
    case secondary_index: return fmt::format("index \"{}\" of \"{}\"", relation->binding.keys[key].name, name);
    case linkset: return fmt::format("set \"{}\" of \"{}\"", set->binding.set->name, name);
  }
  PRECI_UNREACHABLE();
}

std::string Part::signature() const {
  const schema::RelationBinding& binding = relation->binding;
  std::string signature = serialize(kind, binding.relation->id, relation->epoch);
  Writer writer(signature);
  if (kind == secondary_index) {
    writer(binding.keys[key].name, binding.keys[key].unique, binding.storage->key_area);
    write_columns(writer, *binding.relation, binding.keys[key]);
  } else if (kind == linkset) {
    writer(set->binding.set->id, set->binding.area, set->binding.order.collation);
  } else if (kind == primary_index) {
    writer(binding.storage->primary_index_area, binding.storage->primary_index);
    // Its member counts depend on the sets that the relation owns.
    for (const StoredSet* owned : relation->owner_of) {
      writer(owned->binding.set->id, owned->member->relation().truncations);
      write_columns(writer, owned->member->relation(), owned->binding.member_columns);
      for (const std::size_t column : owned->binding.member_columns.columns)
        writer(owned->member->relation().attributes[column].taken_from);
    }
  }
  return signature;
}

std::shared_ptr<storage::Structure> Part::make(storage::Pager& pager) const {
  const schema::RelationStorage& stored = *relation->binding.storage;
  const auto btree = [&](const storage::AreaSpec& area) {
    return std::make_unique<storage::BTree>(pager, area_for(relation->binding, area), label(),
                                            storage::BTreeParameters{});
  };
  switch (kind) {
    case store: return make_store(pager, relation->binding, label());
    case primary_index: return make_primary_index(pager, relation->binding, label());
    case secondary_index: return btree(stored.key_area);
    case linkset: return std::make_shared<IndexedLinkset>(btree(set->binding.area));
  }
  PRECI_UNREACHABLE();
}

void Part::install(const std::shared_ptr<storage::Structure>& structure) const {
  if (kind == store) {
    relation->store = std::static_pointer_cast<storage::RecordStore>(structure);
  } else if (kind == linkset) {
    set->linkset = std::static_pointer_cast<storage::Linkset>(structure);
  } else {
    relation->indexes[key] = std::static_pointer_cast<storage::Index>(structure);
  }
}

}  // namespace preci::layout
