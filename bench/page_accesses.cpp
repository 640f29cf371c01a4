// Page accesses for each lookup from a cold pool, beside Tables 2 and 3 of the PRECI paper.
//
// As the paper assumes, WH is 20 and WO is 10. The relation is loaded with its home slots full, and random keys are
// then inserted until it has 200,000 records, so that the wanted share lies in overflow slots.

#include <benchmark/benchmark.h>

#include "bench/workload.h"
#include "surrogate/hashed_store.h"

namespace preci::bench {
namespace {

constexpr std::uint64_t records = 200'000;
constexpr std::string_view full_home_slots = "SURROGATE SECTION\nITEM 1 20 10 DEF DEF 100";
constexpr std::string_view one_home_slot = "SURROGATE SECTION\nITEM 1 DEF DEF DEF DEF DEF 1";

Row row_number(std::uint64_t number) {
  return {Value(scrambled(number)), Value(std::string(60, 'x'))};
}

/// The relation's real structures, without a log.
class Relation {
 public:
  Relation(std::string_view storage, std::uint64_t overflow_percent) : pager_(folder(), 256U << 20) {
    pager_.restore({}, 0);
    const auto dictionary = std::make_shared<schema::Dictionary>(item_dictionary("BIGINT", storage));
    const schema::RelationId item = dictionary->global.relations.begin()->first;
    const storage::Workspace workspace{folder(), 64U << 20};
    const std::uint64_t loaded = records * (100 - overflow_percent) / 100;

    layout::Layout unsorted(dictionary, nullptr, {});
    unsorted.build(layout::Layout(std::make_shared<schema::Dictionary>(), nullptr, {}), pager_, {workspace});
    insert(unsorted.relation(item), 0, loaded);
    layout_.emplace(dictionary, &unsorted, layout::RelationIds{item});
    layout_->build(unsorted, pager_, {workspace});
    stored = &layout_->relation(item);
    insert(*stored, loaded, records);
  }

  storage::BufferPool& pool() { return pager_.pool(); }
  layout::StoredRelation* stored = nullptr;

 private:
  storage::Folder folder() const { return {&storage::posix_file_system(), scratch_.path()}; }

  static void insert(layout::StoredRelation& relation, std::uint64_t first, std::uint64_t end) {
    for (std::uint64_t number = first; number < end; ++number) {
      const Row row = row_number(number);
      relation.enter(relation.store->insert(row, {}), row, [](const layout::StoredSet&) {});
    }
  }

  ScratchFolder scratch_;
  storage::Pager pager_;
  std::optional<layout::Layout> layout_;
};

enum class Way : std::uint8_t { surrogate, primary_key, hash_tree };

/// Looks every record up once, emptying the pool before each.
void page_accesses(benchmark::State& state, Way way, std::string_view storage, std::uint64_t overflow_percent,
                   double paper) {
  Relation relation(storage, overflow_percent);
  const layout::StoredRelation& stored = *relation.stored;
  std::uint64_t accesses = 0;
  std::uint64_t number = 0;
  for ([[maybe_unused]] auto iteration : state) {
    const Row wanted = row_number(number++);
    const auto key = std::span(wanted).first(1);
    const storage::EffectiveKey record = stored.find(0, key).value();
    relation.pool().evict_all();
    const std::uint64_t before = relation.pool().misses();
    Row row;
    const bool found = way == Way::surrogate     ? stored.store->fetch(record, row) && row == wanted
                       : way == Way::primary_key ? stored.find(0, key, &row) && row == wanted
                                                 : stored.indexes.front()->find(make_key(key)).value().record == record;
    accesses += relation.pool().misses() - before;
    if (!found) state.SkipWithError("a lookup gave the wrong record");
  }
  const auto& counts = dynamic_cast<surrogate::HashedStore&>(*stored.store).counts();
  state.counters["accesses"] = static_cast<double>(accesses) / records;
  state.counters["overflow_percent"] = 100.0 * static_cast<double>(counts.overflowed) / records;
  state.counters["paper"] = paper;
}

BENCHMARK_CAPTURE(page_accesses, by_surrogate_at_10, Way::surrogate, full_home_slots, 10, 1)->Iterations(records);
BENCHMARK_CAPTURE(page_accesses, by_surrogate_at_30, Way::surrogate, full_home_slots, 30, 1)->Iterations(records);
BENCHMARK_CAPTURE(page_accesses, by_primary_key_at_10, Way::primary_key, full_home_slots, 10, 1.11)
    ->Iterations(records);
BENCHMARK_CAPTURE(page_accesses, by_primary_key_at_30, Way::primary_key, full_home_slots, 30, 1.33)
    ->Iterations(records);
BENCHMARK_CAPTURE(page_accesses, in_hash_tree_at_10, Way::hash_tree, full_home_slots, 10, 1.1)->Iterations(records);
BENCHMARK_CAPTURE(page_accesses, in_hash_tree_at_30, Way::hash_tree, full_home_slots, 30, 1.1)->Iterations(records);
BENCHMARK_CAPTURE(page_accesses, with_one_home_slot, Way::primary_key, one_home_slot, 30, 2)->Iterations(records);

}  // namespace
}  // namespace preci::bench
