// The library: records, paths and loading.

#include "tests/api/library.h"

namespace preci::testing {
namespace {

using Navigation = Library;

/// One field of each record.
std::string walk(Path& path, const std::string& field, preci_way way = PRECI_NEXT) {
  std::string text;
  while (path.move(way)) text += path.row().get<std::string>(field) + ';';
  return text;
}

TEST_P(Navigation, ARecordIsFoundByItsIdentifier) {
  Record trip(*db, "TRIP");
  trip.fields().set("vessel", "P202").set("tno", 2);
  ASSERT_TRUE(trip.find());
  EXPECT_EQ(trip.fields().get<std::string>("harbour"), "Long Sand");
  EXPECT_EQ(failure_of([&] { trip.erase(); }), "25P01");
  trip.fields().set("tno", 3);
  EXPECT_FALSE(trip.find());
  db->run("create table bag (a int); create view v as select * from bag");
  EXPECT_EQ(failure_of([&] { Record(*db, "bag").find(); }), "55000");
  EXPECT_EQ(failure_of([&] { Record(*db, "v"); }), "0A000");
  EXPECT_EQ(failure_of([&] { Record(*db, "baot"); }), "42P01");
}

TEST_P(Navigation, SetsAreWalkedBothWaysAndInsideEachOther) {
  Record boat(*db, "boat");
  Record trip(*db, "trip");
  Record crew(*db, "crew");
  Path trips(trip, "vessel", &boat);
  Path hands(crew, "passage", &trip);
  EXPECT_EQ(failure_of([&] { trips.next(); }), "25P01");
  const Transaction work(*db);
  EXPECT_EQ(failure_of([&] { trips.next(); }), "24000");
  boat.fields().set("sail", "P202");
  ASSERT_TRUE(boat.find());
  std::string all;
  while (trips.next()) all += walk(hands, "sailor") + ' ';
  EXPECT_EQ(all, "2;3;5; 1;2; ");
  EXPECT_EQ(walk(trips, "tno", PRECI_PRIOR), "2;1;");
  EXPECT_TRUE(trips.move(PRECI_LAST) && trips.move(PRECI_PRIOR) && trip.fields().get<int>("tno") == 1);

  Record member(*db, "member");
  Path kept(boat, "keeper", &member);
  ASSERT_TRUE(kept.move(PRECI_OWNER));
  EXPECT_EQ(member.fields().get<std::string>("name"), "Bowline");
  boat.fields().set("sail", "T303");
  EXPECT_TRUE(boat.find() && !kept.move(PRECI_OWNER) && !trips.move(PRECI_FIRST));
  EXPECT_EQ(failure_of([&] { Path(trip, "vessel", &member); }), "42809");
  EXPECT_EQ(failure_of([&] { Path(trip, "keeper", &member); }), "42704");
}

TEST_P(Navigation, ASetOfTheSystemsHasNoOwner) {
  const Connection depot(folder + "/depot", {"create=yes"});
  depot.run(R"(ADD SCHEMA NAME IS SHOP. ADD AREA NAME IS STOCK.
    ADD RECORD NAME IS PART LOCATION MODE IS CALC USING PNO DUPLICATES ARE NOT ALLOWED WITHIN AREA STOCK.
    02 PNO PIC 9(4).
    ADD SET NAME IS BY-NUMBER ORDER IS SORTED MODE IS INDEX OWNER IS SYSTEM
    MEMBER IS PART MANDATORY AUTOMATIC KEY IS PNO DESCENDING DUPLICATES ARE NOT ALLOWED.)",
            "ddl");
  depot.run("insert into part (pno) values (2), (3), (1)");
  Record part(depot, "part");
  Path path(part, "BY-NUMBER", nullptr);
  const Transaction work(depot);
  EXPECT_EQ(walk(path, "pno"), "3;2;1;");
  EXPECT_EQ(failure_of([&] { path.move(PRECI_OWNER); }), "42809");
}

TEST_P(Navigation, MatchesComeInOrderAndArePassedOverOnceChanged) {
  Record crew(*db, "crew");
  Path path(crew, std::vector<std::string>{"duty"});
  const Transaction work(*db);
  crew.fields().set("duty", "deck");
  EXPECT_EQ(walk(path, "sailor"), "3;4;3;1;");
  EXPECT_EQ(walk(path, "sailor", PRECI_PRIOR), "1;3;4;3;");
  ASSERT_TRUE(path.next());
  db->run("delete from crew where sailor = 4; update crew set duty = 'mast' where sailor = 1");
  EXPECT_EQ(walk(path, "sailor"), "3;");
  crew.fields().set("duty", std::nullopt);
  EXPECT_FALSE(path.next());
}

TEST_P(Navigation, AWalkSeesChangesAheadOfIt) {
  db->run(
      "create table o (k int primary key); create table m (k int primary key, o int constraint s references o);"
      "insert into o values (1); insert into m select 10 * i, 1 from generate_series(1, 30) i");
  Record owner(*db, "o");
  Record member(*db, "m");
  Path members(member, "s", &owner);
  const Transaction work(*db);
  owner.fields().set("k", 1);
  ASSERT_TRUE(owner.find() && members.next());
  const auto next_key = [&] { return members.next() ? member.fields().get<int>("k") : 0; };
  db->run("insert into m values (15, 1); savepoint here; insert into m values (17, 1)");
  EXPECT_EQ(next_key(), 15);
  db->run("rollback to here; update m set o = null where k = 20");
  EXPECT_EQ(next_key(), 30);
  for (int key = 40; key <= 300; key += 10) EXPECT_EQ(next_key(), key);
  db->run("insert into m values (301, 1)");
  EXPECT_EQ(next_key(), 301);
  EXPECT_EQ(next_key(), 0);
}

TEST_P(Navigation, ErasingDoesNotLoseThePlace) {
  Record crew(*db, "crew");
  Transaction work(*db);
  int seen = 0;
  for (const Fields& fields : Path(crew)) {
    ++seen;
    if (fields.get<std::string_view>("duty") != "helm") crew.erase();
  }
  EXPECT_EQ(failure_of([&] { crew.erase(); }), "24000");
  work.commit();
  EXPECT_EQ(seen, 9);
  EXPECT_EQ(ask("select duty, count(*) from crew group by 1"), "helm|4;");
}

TEST_P(Navigation, OnlyTheFieldsThatWereSetAreWritten) {
  db->run("create table log (id serial primary key, what text, n int default 7 check (n > 0))");
  Record log(*db, "log");
  Transaction work(*db);
  log.fields().set("what", "first");
  log.store();
  log.store();
  EXPECT_EQ(text_of(log.fields()), "2|first|7");
  ASSERT_TRUE(log.lock());
  db->run("update log set what = 'by SQL'");
  log.fields().set("n", 0);
  EXPECT_EQ(failure_of([&] { log.modify(); }), "23514");
  log.fields().set("n", 8);
  log.modify();
  work.commit();
  EXPECT_EQ(ask("select * from log order by id"), "1|by SQL|7;2|by SQL|8;");
  Record member(*db, "member");
  member.fields().set("mno", 9).set("name", "Fender").set("amended", "2026-01-01");
  EXPECT_EQ(failure_of([&] { member.store(); }), "428C9");
}

TEST_P(Navigation, ANumberLastsAsLongAsItsTransaction) {
  Record boat(*db, "boat");
  Record member(*db, "member");
  Transaction first(*db);
  boat.fields().set("sail", "T303");
  ASSERT_TRUE(boat.find());
  const std::int64_t number = boat.number();
  EXPECT_TRUE(boat.read(number) && boat.number() == number);
  EXPECT_EQ(failure_of([&] { member.read(number); }), "42809");
  connect().run("delete from boat where sail = 'T303'; insert into boat (sail) values ('T303')");
  EXPECT_EQ(failure_of([&] { boat.modify(); }), "24000");
  EXPECT_FALSE(boat.read(number));
  first.commit();
  const Transaction second(*db);
  EXPECT_TRUE(boat.find() && boat.number() != number);
  EXPECT_EQ(failure_of([&] { boat.read(number); }), "22023");
}

TEST_P(Navigation, AQueueIsStoredWholeOrNotAtAll) {
  db->run("create table big (k int primary key, v text, d int default 3)");
  Record big(*db, "big");
  const auto queue = [&](int first, int last) {
    for (int key = last; key >= first; --key) {
      big.fields().set("k", key).set("v", key * 2);
      big.append();
    }
  };
  queue(1, 10'000);
  EXPECT_EQ(ask("select count(*) from big"), "0;");
  EXPECT_EQ(big.flush(), 10'000);
  queue(10'000, 20'000);
  big.fields().set("d", 1);
  EXPECT_EQ(failure_of([&] { big.append(); }), "22023");
  EXPECT_EQ(failure_of([&] { big.flush(); }), "23505");
  EXPECT_EQ(big.flush(), 0);
  EXPECT_EQ(ask("select count(*), sum(v::int - 2 * k), sum(d) from big"), "10000|0|30000;");
}

TEST_P(Navigation, AQueueThatIsInOrderIsStoredWholeOrNotAtAllToo) {
  db->run("create table n (k int primary key, note text default 'none')");
  Record numbers(*db, "n");
  const auto load = [&](int last) {
    for (int k = 1; k <= 5000; ++k) {
      numbers.fields().set("k", std::min(k, last));
      numbers.append();
    }
    numbers.flush();
  };
  EXPECT_EQ(failure_of([&] { load(4999); }), "23505");
  EXPECT_EQ(ask("select count(*) from n"), "0;");
  load(5000);
  EXPECT_EQ(ask("select count(*), sum(k), min(note), max(note) from n"), "5000|12502500|none|none;");
}

TEST_P(Navigation, AQueueBelongsToItsTransaction) {
  Record boat(*db, "boat");
  const auto append = [&](const std::string& prefix) {
    for (const char* number : {"1", "2"}) {
      boat.fields().set("sail", prefix + number);
      boat.append();
    }
  };
  std::optional<Transaction> work(std::in_place, *db);
  append("A");
  work.emplace(*db);
  append("B");
  EXPECT_EQ(failure_of([&] { work->commit(); }), "55000");
  work.emplace(*db);
  work->save("s");
  append("C");
  EXPECT_EQ(failure_of([&] { work->save("t"); }), "55000");
  work->restore("s");
  append("D");
  EXPECT_EQ(boat.flush(), 2);
  work->commit();
  append("E");
  EXPECT_EQ(failure_of([&] { db->run("select 1 / 0"); }), "22012");
  EXPECT_EQ(boat.flush(), 2);
  EXPECT_EQ(ask("select sail from boat where title is null order by 1"), "D1;D2;E1;E2;");
}

TEST_P(Navigation, NoPlaceOutlastsWhatItStoodOn) {
  db->run("create table t (k int primary key, v text); insert into t values (1), (2)");
  Record record(*db, "t");
  Path path(record);
  std::optional<Transaction> work(std::in_place, *db);
  ASSERT_TRUE(path.next());
  work->commit();
  work.emplace(*db);
  EXPECT_EQ(failure_of([&] { path.next(); }), "24000");
  work->save("s");
  db->run("truncate t; insert into t values (77)");
  ASSERT_TRUE(path.move(PRECI_FIRST));
  work->restore("s");
  db->run("truncate t; insert into t values (88)");
  EXPECT_EQ(failure_of([&] { record.erase(); }), "24000");
}

TEST_P(Navigation, AModifyIsNotRepeatedByTheNext) {
  Record trip(*db, "trip");
  const Transaction work(*db);
  EXPECT_EQ(failure_of([&] { trip.find(); }), "22004");
  trip.fields().set("vessel", "K101").set("tno", 1);
  ASSERT_TRUE(trip.find());
  trip.fields().set("miles", 100);
  trip.modify();
  db->run("update trip set miles = miles + 1");
  trip.fields().set("tno", 2).clear();
  trip.fields().set("harbour", "Home");
  trip.modify();
  EXPECT_EQ(ask("select tno, miles from trip where harbour = 'Home'"), "1|101;");
}

TEST_P(Navigation, ANameMeansWhatItDoesInSql) {
  db->run("create table sale_line (k int primary key, v text)");
  Record permanent(*db, "Sale-Line");
  db->run("create temp table sale_line (k int primary key, v text)");
  Record temporary(*db, "sale_line");
  temporary.fields().set("k", 1);
  temporary.store();
  EXPECT_EQ(ask("select count(*), (select count(*) from public.sale_line) from sale_line"), "1|0;");
  permanent.fields().set("k", 2);
  EXPECT_EQ(failure_of([&] { permanent.store(); }), "55000");
  db->run("alter table sale_line rename v to w; alter table sale_line add v text");
  EXPECT_EQ(failure_of([&] { temporary.find(); }), "55000");
}

TEST_P(Navigation, AHandleFollowsChangesOfSchema) {
  db->run("create table t (a int, k int primary key, b text); insert into t values (1, 2, 'x')");
  Record record(*db, "t");
  db->run("alter table t add c int default 5; create index on t (b)");
  db->run("TRANSFORM SECTION\nALL TRANSPOSE\n", "storage");
  record.fields().set("k", 2);
  ASSERT_TRUE(record.find());
  EXPECT_EQ(text_of(record.fields()), "1|2|x");
  db->run("alter table t drop a");
  EXPECT_EQ(failure_of([&] { record.find(); }), "55000");
  EXPECT_THAT(preci_error_message(), ::testing::HasSubstr("\"a\""));
}

TEST_P(Navigation, ASubschemaGivesItsOwnNamesAndNoMore) {
  const Connection logbook = connect({"subschema=logbook"});
  Record boat(logbook, "boat");
  Record trip(logbook, "trip");
  Record member(logbook, "member");
  Path voyages(trip, "voyages", &boat);
  const Transaction work(logbook);
  boat.fields().set("sail", "K101");
  ASSERT_TRUE(boat.find());
  EXPECT_EQ(boat.fields().name(1) + std::to_string(boat.fields().size()), "boat_name3");
  EXPECT_EQ(walk(voyages, "miles"), "14;31;");
  EXPECT_EQ(failure_of([&] { Path(boat, "keeper", &member); }), "42704");
}

TEST_P(Navigation, PrivilegesHold) {
  db->run(
      "create user ann; create table t (k int primary key, v int, secret int default 42); insert into t values (1, 1)");
  db->run("grant read on t to ann");
  const Connection ann = connect({"user=ann"});
  Record record(ann, "t");
  Path all(record);
  Path matching(record, std::vector<std::string>{"k"});
  const auto found = [&] {
    record.fields().set("k", 1);
    return record.find();
  };
  const std::pair<std::string, std::function<void()>> uses[] = {
      {"READ", found},
      {"READ", [&] { all.move(PRECI_FIRST); }},
      {"READ", [&] { record.fields().set("k", 5), matching.move(PRECI_FIRST); }},
      {"INSERT", [&] { record.fields().set("k", 2), record.store(); }},
      {"INSERT", [&] { record.fields().set("k", 2), record.append(), record.flush(); }},
      {"UPDATE (v)", [&] { found(), record.fields().set("v", 3), record.modify(); }},
      {"DELETE", [&] { found(), record.erase(); }}};
  for (const auto& [right, use] : uses) {
    for (const bool is_granted : {true, false}) {
      db->run("revoke all on t from ann");
      db->run(is_granted ? "grant READ, " + right + " on t to ann"
                         : "grant all but " + right.substr(0, 6) + " on t to ann");
      const Transaction work(ann);
      EXPECT_EQ(failure_of(use), is_granted ? "none" : "42501") << right;
    }
  }
  db->run("revoke all on t from ann; grant insert on t to ann");
  Record blind(ann, "t");
  blind.fields().set("k", 7);
  blind.store();
  EXPECT_EQ(text_of(blind.fields()), "7|NULL|NULL");
}

TEST_P(Navigation, TriggersAndAssertionsHold) {
  db->run(R"(create table seen (what text); assert short immediate on boat: metres < 20;
             define trigger r on read of boat: (insert into seen: <'read ' || sail>);
             define trigger i on insertion of boat: (insert into seen: <'new ' || sail>))");
  Record boat(*db, "boat");
  Transaction work(*db);
  boat.fields().set("keeper", 2);
  EXPECT_TRUE(Path(boat, std::vector<std::string>{"keeper"}).next());
  boat.fields().set("sail", "A1").set("metres", 30);
  EXPECT_EQ(failure_of([&] { boat.store(); }), "23514");
  EXPECT_EQ(failure_of([&] { boat.append(), boat.flush(); }), "23514");
  boat.fields().set("metres", 3);
  boat.append();
  boat.flush();
  EXPECT_EQ(ask("select * from seen order by 1"), "new A1;read P202;");
}

INSTANTIATE_TEST_SUITE_P(Library, Navigation, ::testing::Bool(), way_in);

}  // namespace
}  // namespace preci::testing
