// The conformance suite of the record store contract, on every base file and layer, beside a std::map.

#include <gtest/gtest.h>

#include "layout/layout.h"
#include "layout/store_maker.h"
#include "schema/languages/global_language.h"
#include "schema/languages/storage_language.h"
#include "surrogate/hashed_store.h"
#include "tests/support/random_keys.h"
#include "tests/support/sampling.h"
#include "tests/support/test_pages.h"

namespace preci::testing {
namespace {

using storage::EffectiveKey;
using surrogate::Hashing;
using StorePages = TestPages<storage::RecordStore>;

struct StoreImplementation {
  std::string name;
  surrogate::Parameters parameters;
  std::uint32_t unit = 1;
  bool descending = false;
  std::uint32_t fixed_bytes = 0;
  std::string storage;  ///< A storage schema, in place of all those.
};

const std::vector<StoreImplementation> store_implementations{
    {"Default", {}},
    {"Paper", {false, 20, 10, Hashing::fitted, 70, 70, 50}},
    {"CompactDirectory", {true, 4, 2, Hashing::fitted, 50}, 1, true, 8},
    {"Linear", {false, 30, 0, Hashing::linear, 100}, 2},
    {"Scattered", {true, 0, 3, Hashing::scattered, 90, 40}},
    {"Packed", {false, 0, 0, Hashing::packed, 100, 1, 1}, 16},
    {"OneRecordSlots", {false, 1, 1}},
    {"HugeSlots", {false, 100'000, 100'000, Hashing::fitted, 100, 2}, 1, false, 8},
    {.name = "Ordered", .storage = "FILE SECTION\nT ORDERED"},
    {.name = "OrderedByAnotherColumn", .storage = "FILE SECTION\nT ORDERED AMOUNT"},
    {.name = "Unordered", .storage = "FILE SECTION\nT UNORDERED"},
    {.name = "Flagged", .storage = "TRANSFORM SECTION\nT FLAG"},
    {.name = "Tagged", .storage = "TRANSFORM SECTION\nT TAG"},
    {.name = "Suppressed", .storage = "TRANSFORM SECTION\nT SUPPRESS"},
    {.name = "Lz4", .storage = "TRANSFORM SECTION\nT LZ4"},
    {.name = "Zstd", .storage = "TRANSFORM SECTION\nT ZSTD"},
    {.name = "Divided", .storage = "TRANSFORM SECTION\nT DIVIDE 100"},
    {.name = "Extracted", .storage = "TRANSFORM SECTION\nT EXTRACT NOTE AMOUNT COUNT"},
    {.name = "Collected", .storage = "TRANSFORM SECTION\nT COLLECT"},
    {.name = "Converted", .storage = "TRANSFORM SECTION\nT CONVERT"},
    {.name = "Segmented", .storage = "TRANSFORM SECTION\nT SEGMENT NOTE"},
    {.name = "Transposed", .storage = "TRANSFORM SECTION\nT TRANSPOSE"},
    {.name = "ByRange", .storage = "TRANSFORM SECTION\nT PARTITION RANGE AMOUNT -3 4"},
    {.name = "ByHash", .storage = "TRANSFORM SECTION\nT PARTITION HASH K 3"},
    {.name = "EncodedSegments", .storage = "TRANSFORM SECTION\nT TRANSPOSE\nT LZ4"},
    {.name = "ConvertedSegments", .storage = "TRANSFORM SECTION\nT CONVERT\nT SEGMENT COUNT\nT SUPPRESS"},
    {.name = "AllAtOnce",
     .storage = "TRANSFORM SECTION\nT EXTRACT NOTE\nT COLLECT\nT CONVERT\nT PARTITION HASH AMOUNT 2\nT TRANSPOSE\nT "
                "SUPPRESS\nT LZ4\n"
                "T DIVIDE 16\nT TAG\nT FLAG"},
};

StorePages::Maker stacked_maker(const std::string& storage, bool text_keys) {
  const auto dictionary = std::make_shared<schema::Dictionary>();
  schema::compile_global_schema(
      {"test", fmt::format("REL T\nATT NOTE TEXT\nEID K {}\nATT AMOUNT DECI 6,2\nATT COUNT BIGINT",
                           text_keys ? "TEXT" : "BIGINT")},
      *dictionary);
  schema::compile_storage_schema({"test", storage}, *dictionary);
  const auto bound = std::make_shared<layout::Layout>(dictionary, nullptr, layout::RelationIds{});
  return [=](storage::Pager& pager) { return layout::make_store(pager, *bound->parts().front().relation, "test"); };
}

/// Rows are a text, the key, a decimal and an integer.
StorePages::Maker store_maker(const StoreImplementation& chosen, bool text_keys) {
  if (!chosen.storage.empty()) return stacked_maker(chosen.storage, text_keys);
  const storage::RecordDescription description{
      4,
      {{1, text_keys ? Representation::text : Representation::integer, chosen.fixed_bytes},
       {2, Representation::decimal, chosen.fixed_bytes, 2},
       {3, Representation::integer},
       {0, Representation::text, chosen.fixed_bytes}},
      {1},
      chosen.descending,
      30};
  return [=](storage::Pager& pager) {
    return std::make_unique<surrogate::HashedStore>(pager, storage::AreaSpec{"", chosen.unit}, "test", description,
                                                    chosen.parameters);
  };
}

class RecordStoreContract : public ::testing::TestWithParam<std::tuple<std::size_t, KeyOrder>> {
 protected:
  struct Model {
    std::map<EffectiveKey, Row> rows;
    std::map<std::string, EffectiveKey> by_key;
    std::map<EffectiveKey, storage::TransactionId> freed;
  };
  /// What the log would hold.
  struct Change {
    EffectiveKey record;
    std::optional<Row> before;
    std::optional<Row> after;
  };

  std::string key_of(const Row& row) const {
    std::string key = make_key(std::span(row).subspan(1, 1));
    if (chosen.descending) invert_key(key);
    return key;
  }

  Row row_with(const Value& key) {
    const std::size_t size = random() % 50 == 0  ? random() % 20'000
                             : random() % 8 == 0 ? random() % 900
                                                 : random() % 30;
    return {Value(std::string(size, static_cast<char>('a' + random() % 26))), key,
            random() % 5 == 0 ? Value() : Value(Decimal(static_cast<std::int64_t>(random() % 2000) - 1000, 2)),
            random() % 5 == 0 ? Value() : Value(static_cast<std::int64_t>(random() % 20) * 7)};
  }

  Row fresh_row() {
    Row row = row_with(keys.next());
    while (model.by_key.contains(key_of(row))) row[1] = keys.next();
    return row;
  }

  const std::pair<const EffectiveKey, Row>& any_record() {
    const auto found = model.rows.lower_bound(used[random() % used.size()]);
    return found == model.rows.end() ? *model.rows.begin() : *found;
  }

  void note(const Change& change) {
    if (change.before) model.by_key.erase(key_of(*change.before));
    model.rows.erase(change.record);
    if (change.after) model.by_key[key_of(model.rows[change.record] = *change.after)] = change.record;
    if (!change.after) model.freed[change.record] = now;
    used.push_back(change.record);
    log.push_back(change);
  }

  void apply(const Change& change) {
    if (change.before && change.after) return store->replace(change.record, *change.after);
    if (change.after) {
      store->place(change.record, *change.after);
    } else {
      store->erase(change.record, now);
    }
  }

  void change_something(std::uint64_t insert_percent) {
    if (model.rows.empty() || random() % 100 < insert_percent) {
      const Row row = fresh_row();
      const EffectiveKey record = store->insert(row, {now});
      ASSERT_FALSE(model.rows.contains(record));
      ASSERT_TRUE(!model.freed.contains(record) || model.freed[record] < now) << "a surrogate was reused too soon";
      return note({record, std::nullopt, row});
    }
    const auto& [record, row] = any_record();
    Change change{record, row};
    if (random() % 2 == 0) change.after = random() % 4 == 0 ? fresh_row() : row_with(row[1]);
    apply(change);
    note(change);
  }

  /// A transaction, which is sometimes undone.
  void transact(std::uint64_t insert_percent) {
    ++now;
    const std::size_t start = log.size();
    for (std::uint64_t left = 1 + random() % 60; left > 0; --left) change_something(insert_percent);
    for (std::size_t i = random() % 4 == 0 ? log.size() : start; i-- > start;) {
      const Change undoing{log[i].record, log[i].after, log[i].before};
      apply(undoing);
      note(undoing);
    }
  }

  void compare_lookups() {
    Row row;
    for (const auto& [record, expected] : model.rows) {
      ASSERT_TRUE(store->fetch(record, row) && row == expected);
      const storage::Probe probe = store->probe(key_of(expected), &row);
      ASSERT_TRUE(probe.outcome == storage::Probe::ask_index ||
                  (probe.outcome == storage::Probe::found && probe.record == record && row == expected));
    }
    for (const auto& [record, stamp] : model.freed) ASSERT_EQ(store->fetch(record, row), model.rows.contains(record));
    for (const Change& change : log) {
      if (!change.before || model.by_key.contains(key_of(*change.before))) continue;
      ASSERT_NE(store->probe(key_of(*change.before), nullptr).outcome, storage::Probe::found);
    }
  }

  /// Any columns, in any order and perhaps twice, with tests on any others.
  storage::ScanRequest random_request() {
    storage::ScanRequest request;
    for (std::uint64_t left = random() % 4; left > 0; --left) request.columns.push_back(random() % 4);
    for (std::uint64_t left = random() % 3; left > 0; --left) {
      const std::size_t column = random() % 4;
      const Value& value = any_record().second[column];
      if (!value.is_null()) request.predicates.push_back({column, static_cast<Comparison>(random() % 6), value});
    }
    for (const std::size_t column : {1, 3}) {
      if (random() % 2 == 0 || (column == 1 && keys.is_text())) continue;
      Column wanted;
      for (std::uint64_t left = 1 + random() % 9; left > 0; --left) wanted.append(any_record().second[column]);
      const auto join_filter = std::make_shared<storage::JoinFilter>();
      join_filter->set(wanted);
      request.join_filter_tests.push_back({column, join_filter});
    }
    return request;
  }

  Batch batch_for(const storage::ScanRequest& request) const {
    const Representation key = keys.is_text() ? Representation::text : Representation::integer;
    const Representation kinds[] = {Representation::text, key, Representation::decimal, Representation::integer};
    Batch batch;
    for (const std::size_t column : request.columns) batch.columns.emplace_back(kinds[column]);
    batch.columns.emplace_back();
    return batch;
  }

  /// The batch must have every record that passes all the tests, and may have those that only a join filter keeps out.
  void compare_selection(const storage::ScanRequest& request, const std::vector<Row>& found) {
    std::size_t next = 0;
    for (const auto& [record, row] : model.rows) {
      const auto passes = [&values = row](const storage::Predicate& test) {
        return !values[test.column].is_null() && satisfies(compare(values[test.column], test.value), test.comparison);
      };
      const auto is_filtered_out = [&values = row](const storage::JoinFilterTest& test) {
        return values[test.column].is_null() || !test.join_filter->passes(values[test.column].integer());
      };
      if (!std::ranges::all_of(request.predicates, passes)) continue;
      Row expected = schema::project(row, request.columns);
      expected.emplace_back(static_cast<std::int64_t>(record));
      if (next < found.size() && found[next] == expected) {
        ++next;
      } else {
        ASSERT_TRUE(std::ranges::any_of(request.join_filter_tests, is_filtered_out)) << "a record is missing or wrong";
      }
    }
    ASSERT_EQ(next, found.size());
  }

  void compare_random_request() {
    const storage::ScanRequest request = random_request();
    Batch batch = batch_for(request);
    std::vector<Row> found;
    const auto take_rows = [&] {
      for (std::size_t row = 0; row < batch.rows; ++row) found.push_back(batch.row(row));
      batch.clear();
    };
    for (std::optional position = EffectiveKey{}; position; take_rows())
      position = store->scan(request, *position, batch);
    compare_selection(request, std::exchange(found, {}));

    std::vector<EffectiveKey> records;
    for (const auto& [record, row] : model.rows) records.push_back(record);
    for (std::size_t used = 0; used < records.size(); take_rows())
      used += store->gather_until_full(request, std::span(records).subspan(used), batch);
    compare_selection(request, found);
  }

  /// A join filter may let too many through, and a scan may pass its end; but no record that is wanted may be missed.
  void compare_stretches() {
    Column wanted;
    std::set<EffectiveKey> missing;
    for (const auto& [record, row] : model.rows) {
      if (keys.is_text() || row[1].integer() % 3 == 0) missing.insert(record);
      if (!keys.is_text() && missing.contains(record)) wanted.append(row[1]);
    }
    const auto join_filter = std::make_shared<storage::JoinFilter>();
    join_filter->set(wanted);
    storage::ScanRequest request{{1}};
    if (!keys.is_text()) request.join_filter_tests.push_back({1, join_filter});
    for (std::optional start = EffectiveKey{}; start;) {
      const auto end = store->skip(*start, 50);
      ASSERT_TRUE(!end || *end > *start);
      request.end = end.value_or(storage::ScanRequest().end);
      for (auto position = std::exchange(start, end); position && *position < request.end;) {
        Batch batch(std::vector<Type>{{keys.is_text() ? TypeId::text : TypeId::bigint}, {TypeId::bigint}});
        position = store->scan(request, *position, batch);
        for (std::size_t row = 0; row < batch.rows; ++row) missing.erase(storage::record_in(batch, row));
      }
    }
    ASSERT_EQ(missing.size(), 0U);
  }

  void compare_walks() {
    compare_stretches();
    std::optional<EffectiveKey> at;
    for (const auto& [record, row] : model.rows) ASSERT_EQ(at = store->step(at, Direction::forward), record);
    ASSERT_FALSE(at = store->step(at, Direction::forward));
    for (auto next = model.rows.rbegin(); next != model.rows.rend(); ++next)
      ASSERT_EQ(at = store->step(at, Direction::backward), next->first);
    ASSERT_FALSE(store->step(at, Direction::backward));
    for (int left = 8; left > 0 && !model.rows.empty(); --left) compare_random_request();
  }

  void compare_everything() {
    ASSERT_EQ(store->size(), model.rows.size());
    compare_lookups();
    compare_walks();
    store->verify();
  }

  /// Each round is lost in a crash, and then repeated from its log.
  void work_in_rounds(std::initializer_list<std::uint64_t> insert_percents) {
    for (const std::uint64_t insert_percent : insert_percents) {
      store.checkpoint();
      log.clear();
      for (int i = 0; i < 25 && !HasFailure(); ++i) transact(insert_percent);
      store->verify();
      store.reopen();
      for (const Change& change : log) apply(change);
      compare_everything();
    }
  }

  void load(std::size_t count) {
    std::map<std::string, Row> rows;
    const auto next = [&](Row& row) {
      if (rows.size() == count) return false;
      while (!rows.emplace(key_of(row = row_with(keys.next())), row).second) continue;
      return true;
    };
    store->load(next, store.workspace());
    store->finish_loading(store.workspace());
    Row row;
    for (auto at = store->step({}, Direction::forward); at && store->fetch(*at, row);
         at = store->step(at, Direction::forward)) {
      ASSERT_TRUE(rows.at(key_of(row)) == row);
      note({*at, std::nullopt, row});
    }
    ASSERT_EQ(model.rows.size(), count);
  }

  const StoreImplementation& chosen = store_implementations[std::get<0>(GetParam())];
  RandomKeys keys{std::get<1>(GetParam()), 1};
  StorePages store{store_maker(chosen, keys.is_text())};
  std::mt19937_64 random{2};
  storage::TransactionId now = 0;
  Model model;
  std::vector<EffectiveKey> used;
  std::vector<Change> log;
};

TEST_P(RecordStoreContract, WorksFromEmpty) {
  load(0);
  work_in_rounds({100, 60, 5, 50});
}

TEST_P(RecordStoreContract, WorksAfterALoad) {
  load(1500);
  work_in_rounds({80, 20});
}

TEST_P(RecordStoreContract, ACopyKeepsEveryEffectiveKey) {
  load(300);
  work_in_rounds({60});
  StorePages original(store_maker(chosen, keys.is_text()));
  original->copy(*store, original.workspace());
  store.replace_with_empty();
  store->copy(*original, store.workspace());
  compare_everything();
  model.freed.clear();
  work_in_rounds({60});
}

/// The order of keys matters most to hashing.
std::vector<RecordStoreContract::ParamType> all_store_runs() {
  std::vector<RecordStoreContract::ParamType> runs;
  for (std::size_t number = 0; number < store_implementations.size(); ++number) {
    for (const KeyOrder order : all_key_orders) {
      if (store_implementations[number].storage.empty() || order == KeyOrder::random || order == KeyOrder::long_prefix)
        runs.emplace_back(number, order);
    }
  }
  return runs;
}

INSTANTIATE_TEST_SUITE_P(, RecordStoreContract, ::testing::ValuesIn(sampled(all_store_runs())), [](const auto& test) {
  return store_implementations[std::get<0>(test.param)].name + name_of(std::get<1>(test.param));
});

TEST(HashedStore, ALoadPutsEveryRecordInItsHomeSlotInKeyOrder) {
  for (const KeyOrder order : {KeyOrder::ascending, KeyOrder::random, KeyOrder::clustered, KeyOrder::long_prefix}) {
    RandomKeys source(order, 1);
    StorePages store(store_maker(store_implementations.front(), source.is_text()));
    std::map<std::string, Row> rows;
    while (rows.size() < 5000) {
      const Value key = source.next();
      rows[make_key(Row{key})] = {Value(std::string("text")), key, Value(), Value()};
    }
    auto next = rows.rbegin();
    store->load([&](Row& row) { return next != rows.rend() && !(row = next++->second).empty(); }, store.workspace());
    std::optional<EffectiveKey> previous;
    for (const auto& [key, row] : rows) {
      storage::Probe probe;
      ASSERT_EQ(store.accesses([&, &wanted = key] { probe = store->probe(wanted, nullptr); }), 1U) << name_of(order);
      ASSERT_TRUE(probe.outcome == storage::Probe::found && previous < probe.record) << name_of(order);
      previous = probe.record;
    }
  }
}

}  // namespace
}  // namespace preci::testing
