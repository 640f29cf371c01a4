// Each privilege through each way in; what a refusal, an error or a plan may tell; and revocation against a model.

#include <random>

#include <gmock/gmock.h>

#include "tests/support/test_database.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

class Privileges : public ::testing::Test {
 protected:
  Privileges() {
    db.sql(R"(create user ann; create user bob;
              create table post (no int primary key, name text, pay int check (pay > no), code int unique);
              create table box (no int primary key);
              create table tag (no int primary key, code int references post (code));
              insert into post values (1, 'one', 7001, 9001), (2, '2', 7002, 9002); insert into tag values (1, 9001);
              create view shown as select no, name, pay from post)");
    db.run("subschema", "SUB DESK\nREL POST\nPKEY NO\nATT NAME\nATT PAY\n");
  }

  TestDatabase db;
};

/// One way to use a privilege. `needs` must be granted for it to work, and `with` is granted throughout.
struct Way {
  std::string name;
  std::string needs;
  std::string with;
  std::string language;
  std::string text;
};

const std::string find_two = "READY USAGE-MODE IS UPDATE. MOVE 2 TO NO OF POST. FIND ANY POST. ";

const Way direct_ways[] = {
    {"SqlRead", "READ", "", "sql", "select name from post"},
    {"SqlCount", "READ", "", "sql", "select count(*) from post where false"},
    {"SqlSubquery", "READ", "", "sql", "select exists (select 1 from post)"},
    {"SqlNoRows", "READ", "", "sql", "select 1 from post limit 0"},
    {"SqlCursor", "READ", "", "sql", "begin; open c on post; fetch_hold c; commit"},
    {"SqlLockRows", "UPDATE", "READ", "sql", "select name from post for update"},
    {"SqlLockTable", "DELETE", "READ", "sql", "begin; lock table post; commit"},
    {"SqlInsert", "INSERT", "", "sql", "insert into post (no, pay) values (3, 10)"},
    {"SqlInsertNothing", "INSERT", "READ", "sql", "insert into post (no) select 1 where false"},
    {"SqlReturning", "READ", "INSERT", "sql", "insert into post (no, pay) values (3, 10) returning name"},
    {"SqlUpsert", "UPDATE", "READ, INSERT", "sql",
     "insert into post (no) values (2) on conflict (no) do update set pay = 9"},
    {"SqlUpdate", "UPDATE", "", "sql", "update post set name = 'x'"},
    {"SqlUpdateFromField", "READ", "UPDATE", "sql", "update post set pay = pay + 1"},
    {"SqlDelete", "DELETE", "READ", "sql", "delete from post where no = 2"},
    {"SqlDeleteByField", "READ", "DELETE", "sql", "delete from post where no = 2"},
    {"SqlWith", "DELETE", "READ", "sql",
     "with gone as (delete from post where no = 2 returning no) select * from gone"},
    {"SqlPrepared", "READ", "", "sql", "prepare p as select name from post; execute p"},
    {"SequelRead", "READ", "", "sql", "SELECT UNIQUE NAME FROM POST WHERE NO = SELECT NO FROM POST"},
    {"SequelInsert", "INSERT", "", "sql", "INSERT INTO POST (NO, PAY): <3, 10>"},
    {"SequelPositioned", "DELETE", "READ", "sql",
     "BEGIN; OPEN C FOR SELECT NO FROM POST WHERE NO = 2; FETCH C; DELETE POST WHERE CURRENT OF CURSOR C; END"},
    {"CopyOut", "READ", "", "sql", "copy post to stdout"},
    {"CopyIn", "INSERT", "", "sql", "copy post (no, pay) from stdin"},
    {"AlgebraRead", "READ", "", "ra", "pi name (post)"},
    {"AlgebraAssign", "READ", "", "ra", "x := post"},
    {"AlgebraGet", "READ", "INSERT", "ra", "OPEN post; GETF"},
    {"AlgebraGetInOrder", "READ", "INSERT", "ra", "OPEN post BY name; GETF"},
    {"AlgebraInsert", "INSERT", "READ", "ra", "OPEN post; INSE (no = 3, pay = 10); CHECKPOINT"},
    {"AlgebraReplace", "UPDATE", "READ, INSERT", "ra", "OPEN post; GETF; REPL (name = 'x'); CHECKPOINT"},
    {"AlgebraDelete", "DELETE", "READ, UPDATE", "ra", "OPEN post BY no; GETL; DELE; CHECKPOINT"},
    {"CodasylFind", "READ", "", "dml", find_two + "GET POST. FINISH."},
    {"CodasylWalk", "READ", "", "dml", "READY. FIND FIRST POST. FINISH."},
    {"CodasylStore", "INSERT", "", "dml",
     "READY USAGE-MODE IS UPDATE. MOVE 3 TO NO OF POST. MOVE 10 TO PAY. STORE POST. FINISH."},
    {"CodasylModify", "UPDATE", "READ", "dml", find_two + "GET POST. MOVE 'x' TO NAME. MODIFY POST. FINISH."},
    {"CodasylErase", "DELETE", "READ", "dml", find_two + "ERASE POST. FINISH."},
};

/// Those that only a table or view has.
const Way table_ways[] = {
    {"UpdateField", "UPDATE (pay)", "UPDATE (name)", "sql", "update post set pay = 7002"},
    {"AlgebraField", "UPDATE (pay)", "READ, UPDATE (name)", "ra", "OPEN post; GETF; REPL (pay = 50); CHECKPOINT"},
    {"CodasylField", "UPDATE (pay)", "READ, UPDATE (name)", "dml",
     find_two + "GET POST. MOVE 50 TO PAY. MODIFY POST. FINISH."},
    {"CreateTableAs", "READ", "", "sql", "COPIED <- SELECT * FROM POST"},
    {"CreateView", "READ", "", "sql", "create view mine as select name from post"},
    {"Explain", "READ", "DELETE", "sql", "explain delete from post"},
    {"Analyze", "READ", "", "sql", "analyze post"},
    {"Drop", "DROP", "READ, DELETE", "sql", "drop table post cascade"},
    {"Expand", "EXPAND", "READ, UPDATE", "sql", "EXPAND TABLE POST ADD FIELD NOTE (CHAR(*))"},
    {"AddColumn", "EXPAND", "IMAGE", "sql", "alter table post add column note text"},
    {"Image", "IMAGE", "LINK", "sql", "CREATE CLUSTERING IMAGE BYNAME ON POST (NAME); DROP IMAGE BYNAME"},
    {"UniqueIndex", "IMAGE", "EXPAND", "sql", "create unique index byname on post (name); drop index byname"},
    {"Link", "LINK", "IMAGE", "sql", "CREATE LINK PAID FROM POST (PAY) TO POST (CODE); DROP LINK PAID"},
    {"ForeignKey", "LINK", "READ", "sql", "create table mine (no int references post)"},
    {"Assertion", "CONTROL", "READ", "sql", "ASSERT PAID ON POST: PAY > 0; DROP ASSERTION PAID"},
    {"AssertionReads", "READ", "CONTROL", "sql", "ASSERT PAID ON POST: PAY > 0"},
    {"Check", "CONTROL", "READ, EXPAND", "sql", "alter table post add check (pay > 5)"},
    {"Trigger", "CONTROL", "READ", "sql", "DEFINE TRIGGER T ON READ OF POST: (SELECT 1)"},
    {"TriggerBody", "DELETE", "READ, CONTROL", "sql", "DEFINE TRIGGER T ON INSERTION OF POST: (DELETE POST)"},
};

class Ways : public Privileges, public ::testing::WithParamInterface<std::pair<Way, std::string>> {};

TEST_P(Ways, NeedTheirPrivilege) {
  const auto& [way, object] = GetParam();
  std::string text = way.text;
  for (const std::string_view name : {"post", "POST"}) {
    for (std::size_t at = 0; object == "shown" && (at = text.find(name)) != text.npos;)
      text.replace(at, name.size(), object);
  }
  const auto attempt = [&, &way = way, &object = object](std::string_view user) {
    db.user = user;
    db.copy_data = "3\t10\n";
    const std::string state =
        state_of([&] { db.run(way.language, text, object.starts_with("subschema") ? "desk" : ""); });
    db.user.clear();
    return state;
  };
  if (!way.with.empty()) db.sql(fmt::format("grant {} on {} to public", way.with, object));
  const std::string before = db.sql("select * from post order by no");
  EXPECT_EQ(attempt("ann"), "42501");
  db.sql(fmt::format("grant {0} on {1} to ann, bob; revoke {0} on {1} from bob", way.needs, object));
  EXPECT_EQ(attempt("bob"), "42501");
  EXPECT_EQ(db.sql("select * from post order by no"), before);
  EXPECT_EQ(attempt("ann"), "none");
}

std::vector<Ways::ParamType> all_ways() {
  std::vector<Ways::ParamType> all;
  for (const Way& way : direct_ways) {
    all.emplace_back(way, "post");
    all.emplace_back(way, "subschema desk");
    const bool suits_views = (way.language == "sql" || way.name == "AlgebraRead" || way.name == "AlgebraAssign") &&
                             !way.name.starts_with("SqlLock") && way.name != "SqlUpsert" && way.name != "CopyOut";
    if (suits_views) all.emplace_back(way, "shown");
  }
  for (const Way& way : table_ways) all.emplace_back(way, "post");
  all.emplace_back(table_ways[0], "shown");
  return all;
}

INSTANTIATE_TEST_SUITE_P(, Ways, ::testing::ValuesIn(all_ways()), [](const auto& test) {
  return test.param.first.name + '_' + test.param.second.substr(0, test.param.second.find(' '));
});

TEST_F(Privileges, ARevocationStopsWhatIsOpenOrCached) {
  const std::pair<std::string, std::string> uses[] = {
      {"", "select name from post"},
      {"", "select name from shown"},
      {"", "update post set name = 'x'"},
      {"prepare p as select name from shown", "execute p"},
      {"begin; open c on shown", "fetch c"},
      {"set interface = algebra; x := post", "x"},
      {"set interface = algebra; OPEN post", "GETN"},
      {"set interface = codasyl; READY.", "FIND FIRST POST."},
      {"set interface = codasyl; READY. FIND FIRST POST.", "GET POST."},
      {"set subschema = desk; set interface = codasyl; READY. FIND FIRST POST.", "GET POST."},
  };
  for (const auto& [start, use] : uses) {
    const std::string objects = start.starts_with("set subschema") ? "subschema desk" : "post, shown";
    db.sql(fmt::format("grant read, update on {} to ann", objects));
    User ann(db.database(), "ann");
    ann.run(start);
    ann.run(use);
    db.sql(fmt::format("revoke {} from ann", objects));
    EXPECT_THAT(ann.attempt(use), HasSubstr("error 42501")) << start << "; " << use;
  }
}

TEST_F(Privileges, ASubschemaGivesNothingBeyondItself) {
  db.sql("grant all on subschema desk to ann");
  User ann(db.database(), "ann");
  EXPECT_THAT(ann.attempt("select name from post"), HasSubstr("error 42501"));
  ann.run("set subschema = desk");
  EXPECT_THAT(ann.attempt("select code from post"), HasSubstr("error 42703"));
  EXPECT_THAT(ann.attempt("select * from tag"), HasSubstr("error 42P01"));
  EXPECT_THAT(ann.connection.show("subschema", "desk"), HasSubstr("POST"));
  EXPECT_EQ(state_of([&] { User(db.database(), "bob").connection.show("subschema", "desk"); }), "42501");
}

TEST_F(Privileges, ErasingMembersUnaskedByTheSchemaTakesTheRightToThem) {
  const std::string erase = "READY USAGE-MODE IS UPDATE. MOVE 1 TO NO OF POST. FIND ANY POST. ERASE POST ALL. FINISH.";
  db.sql("grant read, delete on post to ann");
  db.user = "ann";
  EXPECT_THAT(db.attempt("dml", erase), HasSubstr("lacks DELETE on table \"tag\""));
  EXPECT_THAT(db.attempt("sql", "truncate post cascade"), HasSubstr("lacks DELETE on table \"tag\""));
  User(db.database())
      .run(
          "alter table tag drop constraint tag_code_fkey, add foreign key (code) references post (code) on delete "
          "cascade");
  db.sql("delete from post");
  EXPECT_EQ(User(db.database()).number("select count(*) from tag"), 0);
}

TEST_F(Privileges, ALinkGivesNoRightToTheKeyThatItUses) {
  db.sql("create unique index byname on post (name); grant link, image on post to ann");
  User ann(db.database(), "ann");
  ann.run("create table mine: name (char(*)); create link named from post (name) to mine (name)");
  EXPECT_THAT(ann.attempt("drop image byname cascade"), HasSubstr("did not create key \"byname\""));
}

TEST_F(Privileges, AnImportIsItsUsersOwn) {
  db.user = "ann";
  db.connect().import("Library", {"library.txt", example("library.txt")});
  EXPECT_EQ(db.sql("select distinct creator from systables"), "creator\nann\n");
  EXPECT_EQ(User(db.database(), "bob").number("select count(*) from systables"), 0);
}

TEST_F(Privileges, TheOwnersWorkIsForTheOwnerAlone) {
  db.sql("grant all on post to ann with grant option");
  User ann(db.database(), "ann");
  api::Connection& client = ann.connection;
  const std::function<void()> calls[] = {[&] { client.back_up("copy"); },
                                         [&] { client.restructure({.reorganised = {"post"}}); },
                                         [&] { client.report_statistics(false); },
                                         [&] { client.check(); },
                                         [&] { client.trace(); },
                                         [&] { client.show("schema"); },
                                         [&] { client.show("storage"); },
                                         [&] { client.show("advice"); },
                                         [&] { client.show("derivation"); },
                                         [&] { client.show("diagram"); },
                                         [&] { client.define(".schema", {"s", "REL R\nEID A INTE 4"}); },
                                         [&] { client.define(".subschema", {"s", "SUB DESK\nREL BOX\nPKEY NO"}); }};
  for (const auto& call : calls) EXPECT_EQ(state_of(call), "42501") << &call - calls;
  for (const char* text : {"backup to 'copy'", "checkpoint", "alter system set log_archive = 'old'",
                           "copy post to 'out'", "copy post from 'out'", "drop user bob", "begin; lock area default"})
    EXPECT_THAT(ann.attempt(text), HasSubstr("error 42501")) << text;
  EXPECT_EQ(db.sql("copy post (no) to 'db/out'; copy box from 'db/out'; select sum(no) from box"), "sum\n3\n");
}

TEST_F(Privileges, ErrorsShowNoValueThatTheUserMayNotRead) {
  db.sql(R"(grant update, delete, image on post to ann; grant read on post to bob; grant update, delete on post to bob;
            assert modest on post: pay + code < 50000;
            create trigger numbered after update of name on post insert into box values (old.name::int))");
  const std::pair<std::string, std::string> failures[] = {
      {"update post set no = 8000", "700"}, {"delete from post", "9001"}, {"update post set pay = 45000", "900"}};
  for (const auto& [text, secret] : failures) {
    EXPECT_THAT(User(db.database(), "ann").attempt(text), AllOf(HasSubstr("error 23"), Not(HasSubstr(secret))));
    EXPECT_THAT(User(db.database(), "bob").attempt(text), HasSubstr(secret));
  }
  User ann(db.database(), "ann");
  EXPECT_EQ(ann.attempt("update post set name = 'x'"),
            "error 22P02: trigger \"numbered\" has met a value that it cannot use\n");
  db.sql("update post set pay = 7001");
  EXPECT_THAT(ann.attempt("create unique index on post (pay)"),
              AllOf(HasSubstr("error 23505"), Not(HasSubstr("7001"))));
}

// The hidden row would make each of these fail, or call the function, if it were tested before the view's own
// condition.
TEST_F(Privileges, AViewHidesItsOtherRowsFromConditions) {
  db.sql(R"(insert into box select generate_series(2, 300); create sequence calls; grant usage on sequence calls to ann;
            create view filtered as select no, name, pay from post where no in (select no from box);
            create view joined as select no, name, pay from post join box using (no);
            create view grouped as select no, name, pay from post group by no having max(pay) > 7001;
            grant read, update on filtered, joined, grouped to ann)");
  User ann(db.database(), "ann");
  for (const char* view : {"filtered", "joined", "grouped"}) {
    for (const char* test : {"name::int = 2", "1 / (pay - 7001) = 1", "name::int in (select 2)",
                             "case pay when 7001 then user::int else 1 end = 1", "nextval('calls') > 0"})
      EXPECT_EQ(ann.attempt(fmt::format("select no from {} where {}", view, test)), "no\n2\n") << view << ": " << test;
    EXPECT_EQ(ann.attempt(fmt::format("select no from {} v join (values (2)) x (n) on v.name::int = n", view)),
              "no\n2\n");
    for (const char* form : {"explain", "explain analyze", "explain (format algebra)"})
      EXPECT_THAT(ann.attempt(fmt::format("{} select * from {} where pay = 7001", form, view)),
                  HasSubstr("error 42501"));
  }
  EXPECT_EQ(ann.number("select currval('calls')"), 3);
  EXPECT_EQ(ann.attempt("update filtered set pay = 9 where name::int = 2 returning no"), "no\n2\n");
  ann.run("set interface = algebra");
  EXPECT_THAT(ann.attempt("EXPLAIN sigma pay = 7001 (filtered)"), HasSubstr("error 42501"));
}

TEST_F(Privileges, AViewStillLetsAKeyBeUsed) {
  db.sql(R"(insert into post select i, 'many', i + 1 from generate_series(3, 2000) i;
            grant read on shown, post to ann)");
  EXPECT_THAT(User(db.database(), "ann").run("explain select name from shown where no = 700"),
              HasSubstr("Search post"));
}

/// Keeps every grant that was accepted, and finds the state by making them again without the revoked ones.
class GrantModel {
 public:
  struct Entry {
    std::string privilege;
    std::string grantor;
    std::string grantee;
    bool is_grantable;
  };

  bool grant(const Entry& entry) {
    const bool may = has(entry.grantor, entry.privilege, true);
    if (may) history_.push_back(entry);
    return may;
  }

  void revoke(const Entry& entry) {
    for (Entry& made : std::exchange(history_, {})) {
      const bool is_meant =
          made.privilege == entry.privilege && made.grantor == entry.grantor && made.grantee == entry.grantee;
      made.is_grantable &= !is_meant;
      if (!is_meant || entry.is_grantable) grant(made);
    }
  }

  bool has(const std::string& user, const std::string& privilege, bool needs_option) const {
    return user == "u0" || std::ranges::any_of(history_, [&](const Entry& made) {
             return made.privilege == privilege && (made.grantee == user || made.grantee == "public") &&
                    (made.is_grantable || !needs_option);
           });
  }

 private:
  std::vector<Entry> history_;
};

class GrantHistory : public ::testing::TestWithParam<unsigned> {};

TEST_P(GrantHistory, EndsAsIfRevokedGrantsHadNeverBeenMade) {
  constexpr int user_count = 5;
  const std::map<std::string, std::string> uses{
      {"read", "select 1 from t"}, {"update (a)", "update t set a = 1"}, {"update (b)", "update t set b = 1"}};
  TestDatabase db;
  std::deque<User> users;
  for (int i = 0; i < user_count; ++i) {
    db.sql(fmt::format("create user u{}", i));
    users.emplace_back(db.database(), fmt::format("u{}", i));
  }
  users[0].run("create table t (a int, b int)");
  GrantModel model;
  std::mt19937 random(GetParam());
  for (int step = 0; step < 250; ++step) {
    const unsigned actor = random() % user_count;
    const unsigned other = random() % (3 * user_count + 1);
    const bool revokes = random() % 5 < 2;
    GrantModel::Entry entry{std::next(uses.begin(), random() % 3)->first, fmt::format("u{}", actor),
                            other == 3 * user_count ? "public" : fmt::format("u{}", other % user_count),
                            random() % 4 < (revokes ? 1U : 3U)};
    const bool is_whole = revokes && entry.privilege != "read" && random() % 3 == 0;
    const std::string text =
        revokes ? fmt::format("revoke {} {} on t from {}", entry.is_grantable ? "grant option for" : "",
                              is_whole ? "update" : entry.privilege, entry.grantee)
                : fmt::format("grant {} on t to {} {}", entry.privilege, entry.grantee,
                              entry.is_grantable ? "with grant option" : "");
    const bool is_refused = users[actor].attempt(text).starts_with("error 42501");
    if (!revokes) {
      ASSERT_EQ(model.grant(entry), !is_refused) << step << ": " << text;
    }
    for (const auto& [privilege, use] : uses) {
      if (revokes && (privilege == entry.privilege || (is_whole && privilege != "read")))
        model.revoke({privilege, entry.grantor, entry.grantee, entry.is_grantable});
      for (int i = 0; i < user_count; ++i)
        ASSERT_EQ(users[i].attempt(use).starts_with("error 42501"), !model.has(fmt::format("u{}", i), privilege, false))
            << step << ": " << text << "; u" << i << ": " << use;
    }
  }
}

INSTANTIATE_TEST_SUITE_P(, GrantHistory, ::testing::Range(1U, 9U));

}  // namespace
}  // namespace preci::testing
