#include "tests/support/random_storage.h"

#include <random>

#include "schema/dictionary/placement.h"
#include "schema/languages/storage_language.h"

namespace preci::testing {
namespace {

using schema::AttributeId;

class Composer {
 public:
  Composer(schema::Dictionary& dictionary, const schema::Relation& relation, std::uint64_t seed)
      : dictionary_(dictionary), relation_(relation), random_(seed * 1000 + static_cast<std::uint32_t>(relation.id)) {
    for (const schema::Attribute& attribute : relation.attributes) {
      if (!attribute.is_hidden()) columns_.push_back(attribute.id);
    }
  }

  void choose_sets() {
    for (const schema::SetType* set : dictionary_.global.sets_with_member(relation_.id)) {
      const schema::SetStorage wanted{area(), static_cast<schema::Actualization>(pick(6)), pick(3) == 0};
      attempt([&] { dictionary_.storage.sets[set->id] = wanted; });
      maybe(3, [&] { dictionary_.storage.sets[set->id].clustered = true; });
    }
  }

  void choose_file() {
    stored().descending = pick(4) == 0;
    stored().primary_index.type = pick(2);
    stored().primary_index_area = area();
    stored().key_area = area();
    if (schema::placement_of(dictionary_, relation_).cluster.size() < 2 ||
        schema::placement_of(dictionary_, relation_).cluster.front() == relation_.id)
      stored().data_area = area();
    for (schema::SecondaryKey& key : stored().secondary_keys) key.type = static_cast<schema::IndexType>(pick(3));
    for (const schema::Key& key : std::span(relation_.keys).subspan(1))
      maybe(2, [&] { stored().unique_index_types[key.id] = schema::hash_tree_index; });
    maybe(2, [&] { stored().file = static_cast<schema::BaseFile>(pick(3)); });
    if (stored().file == schema::BaseFile::ordered && !columns_.empty()) maybe(2, [&] { stored().order = {column()}; });
    maybe(3, [&] { stored().surrogates = {1 + pick(2), 1 + pick(5), 1 + pick(2), pick(2)}; });
  }

  void choose_transformations() {
    using schema::Transformations;
    for (const auto flag :
         {&Transformations::collected, &Transformations::address_converter, &Transformations::transposed,
          &Transformations::suppressed, &Transformations::type_tag, &Transformations::delete_flag})
      maybe(4, [&] { steps().*flag = true; });
    maybe(3, [&] { steps().compression = static_cast<schema::Compression>(1 + pick(2)); });
    maybe(4, [&] { steps().division_bytes = 16 + pick(100); });
    if (columns_.empty()) return;
    maybe(3, [&] { steps().partitioning = partitioning(); });
    maybe(2, [&] { steps().segments = {{column()}}; });
    maybe(2, [&] { steps().extracted = {column()}; });
  }

 private:
  std::uint32_t pick(std::size_t choices) { return static_cast<std::uint32_t>(random_() % choices); }
  AttributeId column() { return columns_[pick(columns_.size())]; }
  schema::RelationStorage& stored() { return dictionary_.storage.relations[relation_.id]; }
  schema::Transformations& steps() { return stored().transformations; }

  storage::AreaSpec area() {
    const std::uint32_t choice = pick(4);
    return choice == 0 ? storage::AreaSpec{"narrow"} : choice == 1 ? storage::AreaSpec{"wide", 2} : storage::AreaSpec{};
  }

  schema::Partitioning partitioning() {
    const AttributeId attribute = column();
    if (relation_.attribute(attribute).type.id != TypeId::integer) return {attribute, 2 + pick(3)};
    return {attribute, 3, {Value(std::int64_t{pick(5)}), Value(std::int64_t{5 + pick(30)})}};
  }

  void attempt(FunctionRef<void()> change) {
    const schema::StorageSchema before = dictionary_.storage;
    change();
    if (!schema::storage_conflict(dictionary_, relation_).empty()) dictionary_.storage = before;
  }

  void maybe(std::size_t odds, FunctionRef<void()> change) {
    if (pick(odds) == 0) attempt(change);
  }

  schema::Dictionary& dictionary_;
  const schema::Relation& relation_;
  std::mt19937_64 random_;
  std::vector<AttributeId> columns_;
};

}  // namespace

std::string random_storage(schema::Dictionary dictionary, std::uint64_t seed) {
  dictionary.take_temporary();
  dictionary.storage.sets.clear();
  for (auto& [id, stored] : dictionary.storage.relations) stored = {.secondary_keys = stored.secondary_keys};
  std::vector<Composer> composers;
  for (const auto& [id, relation] : dictionary.global.relations) composers.emplace_back(dictionary, relation, seed);
  for (Composer& composer : composers) composer.choose_sets();
  for (Composer& composer : composers) {
    composer.choose_file();
    composer.choose_transformations();
  }
  return schema::print_storage_schema(dictionary);
}

}  // namespace preci::testing
