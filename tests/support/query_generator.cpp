#include "tests/support/query_generator.h"

#include <fmt/format.h>

namespace preci::testing {
namespace {

std::vector<std::string> joined(std::vector<std::string> first, const std::vector<std::string>& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace

std::vector<std::string> QueryGenerator::tables() {
  std::vector<std::string> statements{
      "create table parent (k int primary key, a int, b int, s text)",
      "create table child (k int primary key, a int references parent on delete set null, b int, s varchar(9))",
      "create table pair (k int, a int, b int, s char(3), unique (a, k))",
      "create table heap (k int, a int, b int, s text)",
      "create table void (k int primary key, a int, b int, s text)",
      "create table large (k int primary key, a int, b int, s varchar(9))",
      "create table typed (k int primary key, a int, b int, s char(4), v varchar(6), x text, r real, n numeric(5,2), "
      "instant timestamptz, local timestamp)",
      "create index on typed (s)",
      "create index on typed (v)",
      "create index on typed (local)",
      "create index on child (b desc, a)",
      "create index on child (s)",
      "create index on large (a)",
      "create view linked as select c.k, p.a, c.b, p.s from child c left join parent p on c.a = p.k"};
  const std::pair<std::string, std::size_t> sizes[] = {
      {"parent", 12}, {"child", 40}, {"pair", 9}, {"heap", 7}, {"large", 1200}};
  for (const auto& [name, size] : sizes) {
    std::vector<std::string> rows;
    for (std::size_t k = 0; k < size; ++k) {
      const std::string a = one_in(7) ? "null" : std::to_string(below(name == "large" ? 600 : 12));
      const std::string b = one_in(7) ? "null" : std::to_string(below(5));
      rows.push_back(fmt::format("({}, {}, {}, {})", name == "heap" ? k / 2 : k, a, b,
                                 any_of({"null", "''", "'a'", "'a '", "'ab'", "'ab '", "'b'", "'ba'", "'c'"})));
    }
    statements.push_back(fmt::format("insert into {} values {}", name, fmt::join(rows, ", ")));
  }
  statements.emplace_back(
      "insert into typed select c.k, c.a, c.b, c.s, l.s, p.s, c.a / 10.0, c.k / 4.0, "
      "timestamptz '2024-03-09 20:00+00' + c.k * interval '50 minutes', "
      "timestamp '2024-03-09 20:00' + c.k * interval '30 minutes' "
      "from child c join large l on l.k = c.k left join parent p on p.k = c.a");
  return statements;
}

std::string QueryGenerator::fill(const std::string& pattern, const Aliases& aliases, int depth) {
  std::string text;
  for (std::size_t at = 0; at < pattern.size(); ++at) {
    switch (pattern[at] == '%' ? pattern[++at] : 0) {
      case 'c':
        text += any_of(aliases);
        text += any_of({".k", ".a", ".b"});
        break;
      case 's': text += any_of(aliases) + ".s"; break;
      case 't': text += text_value(aliases, depth - 1); break;
      case 'i': text += instant(aliases, depth - 1); break;
      case 'l': text += local_time(aliases, depth - 1); break;
      case 'z':
        text += any_of({"'UTC'", "'America/New_York'", "'Europe/London'", "'Asia/Kolkata'", "'Australia/Sydney'"});
        break;
      case 'n': text += std::to_string(below(12)); break;
      case 'v': text += value(aliases, depth - 1); break;
      case 'b': text += condition(aliases, depth - 1); break;
      case 'o': text += any_of({"=", "=", "<>", "<", "<=", ">", ">="}); break;
      default: text += pattern[at];
    }
  }
  return text;
}

std::string QueryGenerator::value(const Aliases& aliases, int depth) {
  if (depth <= 0 || one_in(2)) return fill(any_of({"%c", "%c", "%c", "%n"}), aliases, 0);
  if (one_in(5))
    return subquery(any_of({"(select count(*)::int @)", "(select max(#) @)", "(select # @ order by 1 limit 1)"}),
                    aliases, depth);
  if (one_in(4)) {
    return fill(any_of({"%v::bigint::int", "%c::smallint", "%v::text::int", "(%v / 2.0)::int", "(%c::real / 4)::int",
                        "(%v::numeric(9,1) * 1.5)::int", "length(%t)", "length(%c::numeric(7,2)::text)",
                        "extract(hour from %i)::int", "extract(hour from %l)::int", "(%i::date - date '2024-03-09')"}),
                aliases, depth);
  }
  return fill(any_of({"(%v + %v)", "(%v - %n)", "(%v %% 3)", "coalesce(%c, %v)", "nullif(%v, %n)", "length(%s)",
                      "least(%v, %c)", "case when %b then %v else %v end", "case %c when %n then %v end"}),
              aliases, depth);
}

std::string QueryGenerator::text_value(const Aliases& aliases, int depth) {
  if (depth <= 0 || one_in(2)) return fill("%s", aliases, 0);
  return fill(any_of({"%t::text", "%t::varchar", "%t::varchar(1)", "%t::char(2)", "%t::char(5)", "coalesce(%t, %t)",
                      "coalesce(%t, 'a ')", "nullif(%t, %t)", "greatest(%t, %t)", "(%t || ' ')",
                      "case when %c > %n then %t else %t end", "case %t when %t then %t end"}),
              aliases, depth);
}

// The times lie around the days on which the clocks change in America, Europe and Australia.
std::string QueryGenerator::instant(const Aliases& aliases, int depth) {
  if (depth <= 0 || one_in(2)) {
    const std::string start = any_of({"2024-03-09 22:00+00", "2024-10-26 17:30-02", "2024-04-06 20:00"});
    return fill("(timestamptz '" + start + "' + %c * interval '90 minutes')", aliases, 0);
  }
  return fill(any_of({"(%l at time zone %z)", "%l::timestamptz", "date_trunc('day', %i)", "(%i + interval '1 day')",
                      "%i::date::timestamptz", "%i::text::timestamptz"}),
              aliases, depth);
}

std::string QueryGenerator::local_time(const Aliases& aliases, int depth) {
  if (depth <= 0 || one_in(2)) {
    const std::string start = any_of({"2024-03-09 23:30", "2024-10-26 23:00", "2024-04-07 00:00"});
    return fill("(timestamp '" + start + "' + %c * interval '30 minutes')", aliases, 0);
  }
  return fill(any_of({"(%i at time zone %z)", "%i::timestamp"}), aliases, depth);
}

std::string QueryGenerator::condition(const Aliases& aliases, int depth) {
  if (depth <= 0 || one_in(3)) {
    return fill(any_of({"%c %o %n", "%c %o %c", "%c = %c", "%c is null", "%c is not null", "%c between %n and %n",
                        "%c in (%n, %n, %n)", "%c not in (%n, %n)", "%s like 'a%%'", "%s %o 'ab'", "%s = %s",
                        "(%c, %c) %o (%n, %n)"}),
                aliases, 0);
  }
  if (one_in(3)) {
    return fill(any_of({"%t %o %t", "%t = %t", "%t %o 'a '", "%t = 'ab '::varchar", "%t = 'a'::char(2)",
                        "%t in ('a ', 'b')", "%t in ('ab '::text, 'c'::char(2), %s)", "%t not in ('a'::char(3), 'b ')",
                        "%t = any (array['a '::varchar, 'b'])", "%t is distinct from %t", "%t in (select s from pair)",
                        "%t in (select s from child)", "%t %o all (select s from typed where k < 3)",
                        "%c::bigint %o %n", "%c::text %o '5'", "%i %o %i", "%i %o %l"}),
                aliases, depth + 1);
  }
  if (one_in(2)) {
    const std::string test =
        fill(any_of({"exists", "not exists", "%c in", "%c not in", "%v %o any", "%c %o all"}), aliases, 1);
    return subquery(test + " (select # @)", aliases, depth);
  }
  return fill(any_of({"(%b and %b)", "(%b or %b)", "not (%b)", "%v %o %v", "%v is distinct from %v", "(%b) is not true",
                      "(%c = %n or %c = %n)", "(%c = %c or %c = %c)"}),
              aliases, depth);
}

/// In the pattern, # is one of the subquery's own columns, and @ the rest of it.
std::string QueryGenerator::subquery(const std::string& pattern, const Aliases& outer, int depth) {
  Aliases own;
  std::string rest = "from " + from(outer, own, depth - 2);
  rest += " where " + condition(one_in(3) ? own : joined(outer, own), depth - 1);
  if (!one_in(3)) {
    rest += fill(" and %c = ", own, 0);
    rest += fill("%c", outer, 0);
  }
  std::string text;
  for (const char c : pattern) text += c == '#' ? fill("%c", own, 0) : c == '@' ? rest : std::string(1, c);
  return text;
}

std::string QueryGenerator::table(bool may_be_large) {
  ++used_tables_;
  if (may_be_large && large_tables_ < 2 && one_in(5)) {
    ++large_tables_;
    return "large";
  }
  return has_common_table_ && one_in(3) ? "common"
                                        : any_of({"parent", "parent", "child", "child", "pair", "heap", "heap", "typed",
                                                  "linked", one_in(4) ? "void" : "pair"});
}

std::string QueryGenerator::from(const Aliases& outer, Aliases& own, int depth) {
  std::string text;
  for (std::size_t left = 1 + below(depth > 0 ? 4 : 2); left > 0 && (own.empty() || used_tables_ < 6); --left) {
    const std::string kind =
        own.empty() ? "" : any_of({" join ", " join ", " left join ", " left join ", " right join ", " full join "});
    const bool is_lateral = (kind == " join " || kind == " left join ") && one_in(2);
    const std::string item =
        depth > 0 && one_in(5)
            ? (is_lateral ? "lateral (" : "(") + query(is_lateral ? joined(outer, own) : outer, depth - 1) + ')'
            : table(outer.empty());
    const std::string alias = fmt::format("t{}", ++aliases_);
    text += fmt::format("{}{} {}", kind, item, alias);
    if (!own.empty()) {
      const std::string key = item == "large" ? ".k" : any_of({".k", ".a", ".b", ".k", ".a", ".s"});
      text += fill((key == ".s" ? " on %s = " : " on %c = ") + alias + key, own, 0);
    }
    own.push_back(alias);
    if (!kind.empty() && one_in(3)) text += " and " + condition(own, depth - 1);
  }
  return text;
}

/// Ties in the order are rows that the function cannot tell apart.
std::string QueryGenerator::window(const Aliases& aliases) {
  const std::string column = fill("%c", aliases, 0);
  const std::string function =
      any_of({"rank()", "dense_rank()", "sum(" + column + ")", "min(" + column + ")", "count(*)"});
  const std::string start = any_of({"unbounded preceding", "2 preceding", "1 preceding", "current row"});
  const std::string end = any_of({"current row", "1 following", "3 following", "unbounded following"});
  std::string text = function + fill(any_of({" over (", " over (partition by %c "}), aliases, 0);
  text += fill("order by %c" + any_of({"", " desc", " nulls first"}), aliases, 0);
  if (one_in(3)) return text + ")::int";
  text += any_of({" range", " groups"});
  return fmt::format("{} between {} and {}{})::int", text, start, end,
                     any_of({"", "", " exclude group", " exclude ties", " exclude current row"}));
}

std::string QueryGenerator::select(const Aliases& outer, int depth) {
  Aliases own;
  std::string rest = " from " + from(outer, own, depth);
  const Aliases all = joined(outer, own);
  if (!one_in(4)) rest += " where " + condition(all, depth);
  if (one_in(5)) return fmt::format("select {} as k, ", window(own)) + fill("%c as a, %c as b, %s as s", own, 0) + rest;
  if (!one_in(4))
    return fill(any_of({"select ", "select ", "select distinct "}) + "%v as k, %c as a, %v as b, %t as s", all,
                depth + 1) +
           rest;
  return grouped_select(own, rest);
}

/// `rest` has its FROM and WHERE.
std::string QueryGenerator::grouped_select(const Aliases& own, const std::string& rest) {
  const std::string first = fill(any_of({"%c", "%c", "%c::bigint", "(%c %% 3)"}), own, 0);
  const std::string second = text_value(own, 1);
  const std::string call =
      fill(any_of({"sum(%c)", "count(distinct %c)", "min(%c)", "count(*) filter (where %c > %n)"}), own, 0);
  if (one_in(5))
    return fmt::format("select {}::int as k, count(*)::int as a, max({}) as b, min({}) as s{}", call, first, second,
                       rest);
  // No constant is grouped: whether PostgreSQL 15 makes one NULL in a subtotal depends on its plan.
  const std::string groups =
      any_of({"{0}, {1}", "({0}, {1})", "rollup ({0}, {1})", "cube ({0}, {1})", "{1}, rollup ({0})",
              "grouping sets ({0}, {1}, ())", "grouping sets (({0}, {1}), {0}, {0})",
              "grouping sets (rollup ({1}), cube ({0}))"});
  const std::string third = any_of({"count(*)::int", "grouping({0}, {1})"});
  const std::string having = any_of({"", " having count(*) > 1", " having {0} < 6", " having grouping({0}) = 0"});
  const std::string pattern =
      "select {0} as k, {2}::int as a, " + third + " as b, {1} as s{3} group by " + groups + having;
  return fmt::format(fmt::runtime(pattern), first, second, call, rest);
}

/// Shows values just as they are, with their padding and their zones, which a query that merges equal rows cannot.
std::string QueryGenerator::listing() {
  std::string text = "select t.k";
  for (std::size_t left = 1 + below(3); left > 0; --left) {
    text += fill(any_of({", t.s::text", ", t.s::char(6)", ", t.s::varchar", ", t.v::char(3)", ", t.r::float8",
                         ", t.r::numeric", ", t.n::numeric(7,3)", ", t.n::int", ", t.instant", ", t.instant::date",
                         ", t.local::timestamptz", ", t.instant at time zone %z", ", coalesce(t.r, t.a)", ", %t",
                         ", %t", ", concat(%t, '|')", ", %i", ", %l"}),
                 {"t", "u"}, 3);
  }
  text += " from typed t left join " + any_of({"parent", "child", "pair"}) + " u on u.k = t.a where ";
  text += fill(any_of({"true", "t.s = t.v", "t.s = t.x", "t.v %o %t", "t.s = 'a '::varchar", "t.s = 'a '::text",
                       "t.v = 'a'::char(3)", "t.r in (0.1, 0.3, 0.5)", "t.r::float8::text like '%%01%%'",
                       "t.local %o timestamptz '2024-03-10 07:30+00'", "t.instant %o t.local", "%b"}),
               {"t", "u"}, 2);
  return text + " order by t.k, u.a, u.b, u.s";
}

std::string QueryGenerator::query(const Aliases& outer, int depth) {
  std::string text = select(outer, depth);
  if (one_in(6)) {
    text += any_of({" union ", " union all ", " intersect ", " except ", " except all ", " intersect all "});
    text += select(outer, depth - 1);
  }
  if (!one_in(4)) return text;
  text += any_of({" order by 1, 2, 3, 4", " order by 2 desc, 1, 3, 4", " order by 3 nulls first, 4 desc, 1 desc, 2"});
  return text + fmt::format(" limit {}", 1 + below(9)) + (one_in(3) ? " offset 2" : "");
}

std::string QueryGenerator::change() {
  std::string text =
      fill(any_of({"update child as t set b = %v %% 5 where %b", "update heap as t set a = t.b, b = t.a where %b",
                   "update pair as t set b = p.b from parent p where p.k = t.a and %b",
                   "delete from child as t using heap h where h.a = t.k and h.b = %n and %b",
                   "insert into pair as t select k, a, b, s from parent where a > %n on conflict (a, k) do update "
                   "set b = excluded.b where %b"}),
           {"t"}, 2);
  // A subquery of ON CONFLICT cannot read the relation that is being changed.
  return text.starts_with("insert") && text.find("pair", text.find("where")) != text.npos ? change() : text;
}

std::string QueryGenerator::statement() {
  aliases_ = used_tables_ = large_tables_ = 0;
  has_common_table_ = false;
  if (one_in(20)) return change();
  if (one_in(30)) return fill("set timezone = %z", {}, 0);
  if (one_in(6)) return listing();
  std::string text;
  if (one_in(6)) text = "with common as (" + query({}, 0) + " ) ";
  has_common_table_ = !text.empty() && large_tables_ == 0;
  // Which of two equal chars stands for both is open, so their padding is not shown.
  text += "select k, a, b, s::text from (" + query({}, 2);
  return text + any_of({") q order by 1, 2, 3, 4", ") q where q.a < 7 order by 1 desc, 2, 3, 4"});
}

}  // namespace preci::testing
