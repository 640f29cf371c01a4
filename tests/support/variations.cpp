#include "tests/support/variations.h"

namespace preci::testing {

core::Options Variation::options() const {
  core::Options result{.pool_bytes = 16 * storage::block_bytes};
  if (spills) result.work_memory_bytes = 1;
  return result;
}

void Variation::impose(core::Database& database) const {
  core::Session session(database);
  schema::Dictionary dictionary = *session.dictionary();
  for (const auto& [id, relation] : dictionary.global.relations) {
    schema::RelationStorage& stored = dictionary.storage.relations[id];
    std::tie(stored.surrogates, stored.primary_index, stored.descending) =
        std::tie(surrogates, primary_index, descending);
  }
  session.statement([&] { session.redefine(dictionary); });
}

std::span<const Variation> variations() {
  static const Variation all[] = {
      {"Default"},
      {"TinySlots", {2, 2, 1}, {schema::hash_tree_index, 2, 1}, true},
      {"Scattered", {.hash_code = schema::xxh3_hashing, .home_slots = 7}, {schema::btree_index}},
      {"Packed", {.home_slots = 1}},
      {.name = "Unoptimized", .optimizes = false},
      {.name = "Spilling", .spills = true},
  };
  return all;
}

}  // namespace preci::testing
