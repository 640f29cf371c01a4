// The algebra against its definitions, against SQL, and against its own manual.

#include <sstream>

#include <gmock/gmock.h>

#include "base/support/text.h"
#include "tests/algebra/naive_algebra.h"
#include "tests/support/query_generator.h"
#include "tests/support/variations.h"

namespace preci::testing {
namespace {

using ::testing::HasSubstr;
using Lines = std::vector<std::string>;

Lines result_lines(const std::string& text) {
  Lines lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    if (!line.starts_with("warning")) lines.emplace_back(trim_trailing_spaces(line));
  }
  return lines;
}

/// Sorted, and without the heading; or the error.
Lines rows_of(const std::string& printed) {
  Lines rows = result_lines(printed);
  if (!rows.empty() && !rows.front().starts_with("error")) rows.erase(rows.begin());
  std::ranges::sort(rows);
  return rows;
}

/// PRECI_EXPRESSIONS asks for more.
std::size_t wanted_count(std::size_t usual) {
  const char* wanted = std::getenv("PRECI_EXPRESSIONS");
  return wanted != nullptr ? std::stoul(wanted) : usual;
}

class RandomExpressions : public ::testing::TestWithParam<std::size_t> {};

TEST_P(RandomExpressions, AgreeWithTheNaiveEvaluator) {
  const Variation& variation = variations()[GetParam()];
  TestDatabase db(variation.options());
  naive::Generator generator(GetParam());
  db.sql(generator.tables());
  variation.impose(db.database());
  std::size_t with_rows = 0;
  for (std::size_t i = 0; i < wanted_count(150); ++i) {
    const naive::Relation expected = generator.expression(1 + static_cast<int>(i % 4));
    const std::string script = generator.take_assignments() + expected.text;
    Lines rows;
    for (const naive::Tuple& tuple : expected.tuples) {
      Lines values;
      for (const std::optional<int> value : tuple) values.push_back(value ? std::to_string(*value) : "");
      rows.push_back(join(values, ","));
    }
    std::ranges::sort(rows);
    User user(db.database());
    user.connection.session().optimizes = variation.optimizes;
    user.run("set interface = algebra");
    ASSERT_EQ(rows_of(user.attempt(script)), rows) << script;
    with_rows += rows.empty() ? 0 : 1;
  }
  EXPECT_GT(with_rows, 50U);
}

INSTANTIATE_TEST_SUITE_P(, RandomExpressions, ::testing::Range(std::size_t{0}, variations().size()),
                         [](const auto& test) { return variations()[test.param].name; });

/// The lines of an EXPLAIN, out of their CSV.
std::string script_in(const std::string& printed) {
  const std::string expression(trim(printed.substr(printed.find("bags on\n") + 8)));
  return "bags on\n" + (expression.starts_with('"') ? unquote(expression) : expression);
}

TEST(PlansAsAlgebra, GiveWhatTheirQueriesGive) {
  TestDatabase db;
  QueryGenerator generator(1);
  for (const std::string& statement : generator.tables()) db.sql(statement);
  std::size_t compared = 0;
  for (std::size_t i = 0; i < wanted_count(900); ++i) {
    const std::string query = generator.statement();
    if (query.starts_with("set ")) continue;
    const std::string form =
        generator.is_heavy() ? "error 0A000" : db.attempt("sql", "explain (format algebra) " + query);
    if (form.starts_with("error 0A000")) continue;
    ASSERT_THAT(form, HasSubstr("bags on")) << query;
    ASSERT_EQ(rows_of(db.attempt("ra", script_in(form))), rows_of(db.sql(query))) << query << '\n' << form;
    ++compared;
  }
  EXPECT_GT(compared, 50U);
}

class AlgebraInterpreter : public ::testing::Test {
 protected:
  AlgebraInterpreter() {
    db.sql("create table t (k int primary key, v int); insert into t values (1, 30), (2, 20), (3, 10)");
    user.run("set interface = algebra");
  }

  TestDatabase db;
  User user{db.database()};
};

TEST_F(AlgebraInterpreter, AnAssignmentWaitsAndKeepsItsMoment) {
  user.run("A := π 60 / (v - 20) → q T; B := T ⨯ ρ u T");
  EXPECT_THAT(user.attempt("A"), HasSubstr("error 22012"));
  db.sql("update t set v = v + 1; delete from t where k = 3");
  user.run("C := T");
  db.sql("alter table t drop column v; insert into t values (9)");
  EXPECT_EQ(user.run("π t.v, c.v σ t.k = 1 and u.k = 3 and c.k = 2 (B ⨯ C)"), "t.v,c.v\n30,21\n");
  EXPECT_EQ(user.run("T - π k C"), "k\n9\n");
  db.sql("drop table t");
  EXPECT_THAT(user.run("EXPLAIN σ t.k = u.k and u.k = 1 B"), HasSubstr("Search t by surrogate hashing"));
  EXPECT_EQ(user.run("γ sum(v) → s C"), "s\n52\n");
}

TEST_F(AlgebraInterpreter, AnAssignmentHasItsOwnTransactionsChangesAndNoLaterOnes) {
  user.run("Before := T; OPEN T; INSE (4, 5); During := T; INSE (5, 6); ROLLBACK");
  EXPECT_EQ(user.run("During - Before"), "k,v\n4,5\n");
  EXPECT_EQ(user.run("Before - T"), "k,v\n");
}

TEST_F(AlgebraInterpreter, ChainsOfAssignmentsStayCheap) {
  user.run("A := T");
  for (int i = 0; i < 40; ++i) {
    db.sql(fmt::format("update t set v = {} where k = 1", 100 + i));
    user.run(fmt::format("A := A + A + T; Kept{} := T", i));
  }
  EXPECT_EQ(user.run("γ count(*) → n A"), "n\n43\n");
  EXPECT_EQ(user.run("V % (Kept3 + Kept39) : K = 1 - V % T"), "v\n103\n");
}

TEST_F(AlgebraInterpreter, AHeldTupleIsNeverAnother) {
  user.run("OPEN T BY K; GETF; HOLDS 1; GETN; HOLDS 2");
  db.sql("delete from t where k = 1; insert into t values (1, 99); update t set k = 7 where k = 2");
  EXPECT_EQ(user.attempt("GETS 1"), "error 24000: the tuple in position 1 has been deleted\n");
  EXPECT_EQ(user.run("GETS 2"), "k,v\n7,20\n");
  user.run("INSE (4, 1); HOLDS 3; ROLLBACK; INSE (4, 2)");
  EXPECT_EQ(user.attempt("GETS 3"), "error 24000: position 3 holds no tuple\n");
  user.run("savepoint s; INSE (5, 1); HOLDS 3");
  user.run("rollback to s; INSE (5, 2)");
  EXPECT_EQ(user.attempt("GETS 3"), "error 24000: position 3 holds no tuple\n");
  user.run("CHECKPOINT");
  EXPECT_EQ(db.sql("select sum(v) from t where k in (4, 5)"), "sum\n4\n");
  EXPECT_EQ(user.run("GETS 2"), "k,v\n7,20\n");
}

TEST_F(AlgebraInterpreter, OrderLastsThroughSelectionProjectionAndAssignment) {
  EXPECT_EQ(user.run("π k σ v > 0 τ v T"), "k\n3\n2\n1\n");
  EXPECT_EQ(user.run("A = τ k desc T; π v > 15 → big A"), "big\nf\nt\n");
  EXPECT_EQ(user.run("π rownum() → n, k σ rownum() > 1 A"), "n,k\n1,2\n2,1\n");
  EXPECT_EQ(user.run("OPEN T; INSE (0, 0); A := τ v desc T; π k A"), "k\n1\n2\n3\n0\n");
}

TEST_F(AlgebraInterpreter, TreesInDotKeepTextAsText) {
  EXPECT_THAT(user.run(R"(EXPLAIN DOT σ 'a"];\' = 'b' T)"), HasSubstr(R"(w0 [label="σ 'a\"];\\' = 'b'\n0 rows"];)"));
  EXPECT_THAT(user.run("EXPLAIN DOT T ⨯ ρ u T"), HasSubstr("w0 -> w1;"));
}

TEST_F(AlgebraInterpreter, AShellWaitsForTheRestOfAStatement) {
  for (const char* text : {"σ k = 1", "π k", "γ k;", "T ⋈ t.k = 1", "A = {a\n1", "T (k) * (k)", "(T", "T ∪"})
    EXPECT_FALSE(user.connection.is_complete(text)) << text;
  for (const char* text : {"σ k = 1 T", "A = {a\n1}", "GETN", "T T T", "γ k; count(*) → n T"})
    EXPECT_TRUE(user.connection.is_complete(text)) << text;
}

TEST(DataSets, AreImportedAGroupAtATime) {
  TestDatabase db;
  const auto import = [&](std::string_view group, const std::string& text) {
    return state_of([&] { db.connect().import(group, {"library.txt", text}); });
  };
  const std::string library = example("library.txt");
  EXPECT_EQ(import("nothing", library), "42704");
  EXPECT_EQ(import("lib", library), "42702");
  EXPECT_EQ(import("x", "a,b\n1,2\n"), "0A000");
  EXPECT_EQ(import("x", "group: x\nA = {a\n1}\nB = π b A"), "42703");
  EXPECT_EQ(db.attempt("sql", "select * from a"), "error 42P01: relation \"a\" does not exist\n");
  EXPECT_EQ(import("LIBRARY", library), "none");
  EXPECT_EQ(db.sql("select title, price, due + 1 from book natural join loan natural join late order by 1"),
            "title,price,?column?\n\"Knots, Old and New\",12.5,2026-01-11\n");
  EXPECT_EQ(import("annex", library), "none");
  EXPECT_EQ(db.sql("select * from shelf"), "room\nÄußere Halle\n");
}

}  // namespace
}  // namespace preci::testing
