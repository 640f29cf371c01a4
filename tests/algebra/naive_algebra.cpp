#include "tests/algebra/naive_algebra.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include <fmt/format.h>

namespace preci::testing::naive {
namespace {

using Positions = std::vector<std::size_t>;
using Truth = std::optional<bool>;

template <class List>
List pick(const List& all, const Positions& positions) {
  List some;
  for (const std::size_t position : positions) some.push_back(all[position]);
  return some;
}

template <class List>
List both(List first, const List& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Positions all_but(std::size_t degree, const Positions& left_out) {
  Positions rest;
  for (std::size_t position = 0; position < degree; ++position) {
    if (std::ranges::count(left_out, position) == 0) rest.push_back(position);
  }
  return rest;
}

/// AND if `deciding` is false, and OR if it is true.
Truth connect(Truth a, Truth b, bool deciding) {
  return a == deciding || b == deciding ? Truth(deciding) : a && b ? Truth(!deciding) : std::nullopt;
}

bool agree(const Tuple& a, const Tuple& b) {
  return a == b && std::ranges::count(a, std::optional<int>()) == 0;
}

/// The positions of the names that both have; nothing if either has one of them twice.
std::optional<std::pair<Positions, Positions>> common(const Relation& left, const Relation& right) {
  std::pair<Positions, Positions> found;
  for (std::size_t j = 0; j < right.attributes.size(); ++j) {
    const std::string& name = right.attributes[j].name;
    const auto count = std::ranges::count(left.attributes, name, &Attribute::name);
    if (count > 1 || (count == 1 && std::ranges::count(right.attributes, name, &Attribute::name) > 1))
      return std::nullopt;
    if (count == 0) continue;
    found.first.push_back(std::ranges::find(left.attributes, name, &Attribute::name) - left.attributes.begin());
    found.second.push_back(j);
  }
  return found;
}

/// The pairs that match, and the unmatched tuples of the sides that are kept. The merged attributes become one.
Relation joined(const Relation& left, const Relation& right, const std::pair<Positions, Positions>& merged,
                const std::function<bool(const Tuple&, const Tuple&)>& match, bool keeps_left, bool keeps_right) {
  const Positions rest = all_but(right.attributes.size(), merged.second);
  Relation result{"", both(left.attributes, pick(right.attributes, rest))};
  for (std::size_t i = 0; i < merged.first.size(); ++i)
    result.attributes[merged.first[i]].qualifiers.merge(std::set(right.attributes[merged.second[i]].qualifiers));
  for (const Tuple& l : left.tuples) {
    bool is_matched = false;
    for (const Tuple& r : right.tuples) {
      if (match(l, r)) is_matched = result.tuples.insert(both(l, pick(r, rest))).first != result.tuples.end();
    }
    if (keeps_left && !is_matched) result.tuples.insert(both(l, Tuple(rest.size())));
  }
  for (const Tuple& r : right.tuples) {
    if (!keeps_right || std::ranges::any_of(left.tuples, [&](const Tuple& l) { return match(l, r); })) continue;
    Tuple padding(left.attributes.size());
    for (std::size_t i = 0; i < merged.first.size(); ++i) padding[merged.first[i]] = r[merged.second[i]];
    result.tuples.insert(both(padding, pick(r, rest)));
  }
  return result;
}

}  // namespace

std::string Generator::tables() {
  std::string sql;
  for (const auto& [name, attributes] : {std::pair("r", "ab"), {"s", "bc"}, {"t", "abc"}, {"u", "b"}, {"e", "b"}}) {
    Relation& relation = stored_.emplace_back(Relation{name});
    std::vector<std::string> columns;
    for (const char attribute : std::string_view(attributes)) {
      relation.attributes.push_back({{name}, {attribute}});
      columns.push_back(fmt::format("{} int", attribute));
    }
    sql += fmt::format("create table {} ({});", name, fmt::join(columns, ", "));
    for (std::size_t rows = relation.text == "e" ? 0 : 4 * columns.size() - 1; rows > 0; --rows) {
      Tuple tuple;
      for (std::string& column : columns) {
        const std::optional<int> value =
            tuple.emplace_back(below(6) == 0 ? std::nullopt : std::optional<int>(below(3)));
        column = value ? std::to_string(*value) : "null";
      }
      relation.tuples.insert(tuple);
      sql += fmt::format("insert into {} values ({});", name, fmt::join(columns, ", "));
    }
  }
  return sql;
}

std::string Generator::take_assignments() {
  return std::exchange(assignments_, {});
}

/// Any way of writing it that is not ambiguous.
std::string Generator::reference(const Attributes& attributes, std::size_t position) {
  const Attribute& wanted = attributes[position];
  std::vector<std::string> ways{fmt::format("[{}]", position + 1)};
  if (std::ranges::count(attributes, wanted.name, &Attribute::name) == 1) ways.insert(ways.end(), 2, wanted.name);
  for (const std::string& qualifier : wanted.qualifiers) {
    const auto matches = [&](const Attribute& other) {
      return other.name == wanted.name && other.qualifiers.contains(qualifier);
    };
    if (std::ranges::count_if(attributes, matches) == 1) ways.push_back(qualifier + '.' + wanted.name);
  }
  return any_of(ways);
}

std::string Generator::domain(const Attributes& attributes, const Positions& positions) {
  std::string text;
  for (const std::size_t position : positions) text += (text.empty() ? "" : ", ") + reference(attributes, position);
  return text;
}

Positions Generator::some_positions(std::size_t degree, std::size_t count) {
  Positions chosen;
  while (chosen.size() < count) {
    const Positions rest = all_but(degree, chosen);
    chosen.push_back(rest[below(rest.size())]);
  }
  return chosen;
}

Generator::Condition Generator::comparison(const Attributes& attributes) {
  const std::size_t left = below(attributes.size());
  const std::string subject = reference(attributes, left);
  if (const bool wants_null = below(2) == 0; below(6) == 0)
    return {subject + (wants_null ? " = null" : " != null"),
            [=](const Tuple& tuple) { return tuple[left].has_value() != wants_null; }};
  const std::size_t right = below(attributes.size() + 2);
  const int constant = static_cast<int>(below(3));
  const std::string sign = any_of({"=", "=", "<>", "<", "≥"});
  return {fmt::format("{} {} {}", subject, sign,
                      right < attributes.size() ? reference(attributes, right) : std::to_string(constant)),
          [=](const Tuple& tuple) -> Truth {
            const std::optional<int> a = tuple[left];
            const std::optional<int> b = right < tuple.size() ? tuple[right] : constant;
            if (!a || !b) return std::nullopt;
            return sign == "=" ? a == b : sign == "<>" ? a != b : sign == "<" ? a < b : a >= b;
          }};
}

/// With no brackets, so that each notation's precedence shows.
Generator::Condition Generator::condition(const Attributes& attributes, bool is_paper) {
  const Condition a = comparison(attributes);
  const std::size_t form = below(5);
  if (form <= 1) return a;
  if (form == 2)
    return {"not " + a.text, [a](const Tuple& tuple) { return a.test(tuple) ? Truth(!*a.test(tuple)) : std::nullopt; }};
  const Condition b = comparison(attributes);
  const Condition c = comparison(attributes);
  return {fmt::format("{} or {} and {}", a.text, b.text, c.text), [=](const Tuple& tuple) {
            return is_paper ? connect(connect(a.test(tuple), b.test(tuple), true), c.test(tuple), false)
                            : connect(a.test(tuple), connect(b.test(tuple), c.test(tuple), false), true);
          }};
}

Relation Generator::selection(Relation input) {
  const bool is_paper = below(2) == 0;
  const Condition chosen = condition(input.attributes, is_paper);
  std::erase_if(input.tuples, [&](const Tuple& tuple) { return chosen.test(tuple) != true; });
  input.text = is_paper ? fmt::format("({} : {})", input.text, chosen.text)
                        : fmt::format("({} {} {})", any_of({"σ", "sigma"}), chosen.text, input.text);
  return input;
}

Relation Generator::projection(const Relation& input, const Positions& positions) {
  const std::string list = domain(input.attributes, positions);
  Relation result{below(2) == 0 ? fmt::format("(({}) {} {})", list, any_of({"£", "%"}), input.text)
                                : fmt::format("({} {} {})", any_of({"π", "pi"}), list, input.text),
                  pick(input.attributes, positions)};
  for (const Tuple& tuple : input.tuples) result.tuples.insert(pick(tuple, positions));
  return result;
}

Relation Generator::renaming(Relation input) {
  const std::string name = fmt::format("n{}", ++names_);
  if (below(2) == 0) {
    for (Attribute& attribute : input.attributes) attribute.qualifiers = {name};
    input.text = fmt::format("(ρ {} {})", name, input.text);
    return input;
  }
  const std::size_t position = below(input.attributes.size());
  input.text = fmt::format("(rho {} <- {} {})", name, reference(input.attributes, position), input.text);
  input.attributes[position].name = name;
  return input;
}

Relation Generator::grouping(const Relation& input) {
  const Positions groups = some_positions(input.attributes.size(), below(2));
  const std::size_t summed = below(input.attributes.size());
  const int name = ++names_;
  const std::string list = domain(input.attributes, groups);
  Relation result{
      fmt::format("(γ {}; count(*) → k{}, m{} ← max({}) {})", list, name, name, reference(input.attributes, summed),
                  input.text),
      both(pick(input.attributes, groups), Attributes{{{}, fmt::format("k{}", name)}, {{}, fmt::format("m{}", name)}})};
  std::map<Tuple, Tuple> totals;
  if (groups.empty()) totals[{}] = {0, std::nullopt};
  for (const Tuple& tuple : input.tuples) {
    Tuple& total = totals.try_emplace(pick(tuple, groups), Tuple{0, std::nullopt}).first->second;
    total = {*total[0] + 1, std::max(total[1], tuple[summed])};
  }
  for (const auto& [group, total] : totals) result.tuples.insert(both(group, total));
  return result;
}

Relation Generator::assigned(Relation input) {
  const std::string name = fmt::format("v{}", ++names_);
  assignments_ += fmt::format("{} {} ρ {} {}\n", name, any_of({":=", "="}), name, input.text);
  for (Attribute& attribute : input.attributes) attribute.qualifiers = {name};
  input.text = name;
  return input;
}

Relation Generator::join(const Relation& left, const Relation& right) {
  const std::vector<std::vector<std::string>> signs{
      {"⋈", "join", "inner join"}, {"⟕", "left outer join"}, {"⟖", "right join"}, {"⟗", "full join"},
      {"⋉", "left semi join"},     {"⋊", "right semi join"}, {"▷", "anti join"},  {"⨯", "x", "cross join"}};
  const std::size_t kind = below(signs.size());
  const auto natural = kind < 7 && below(2) == 0 ? common(left, right) : std::nullopt;
  const Condition theta = natural || kind == 7 ? Condition{"", [](const Tuple&) { return true; }}
                                               : condition(both(left.attributes, right.attributes), false);
  const auto match = [&](const Tuple& l, const Tuple& r) {
    return natural ? agree(pick(l, natural->first), pick(r, natural->second)) : theta.test(both(l, r)) == true;
  };
  Relation result = kind == 5 ? right : left;
  if (kind >= 4 && kind < 7) {
    std::erase_if(result.tuples, [&](const Tuple& own) {
      const auto matches = [&](const Tuple& other) { return kind == 5 ? match(other, own) : match(own, other); };
      return std::ranges::any_of((kind == 5 ? left : right).tuples, matches) == (kind == 6);
    });
  } else {
    result = joined(left, right, natural.value_or(std::pair<Positions, Positions>()), match, kind == 1 || kind == 3,
                    kind == 2 || kind == 3);
  }
  result.text = fmt::format("({} {} {} {})", left.text, any_of(signs[kind]), theta.text, right.text);
  return result;
}

Relation Generator::domain_join(const Relation& left, const Relation& right) {
  const std::size_t count = 1 + below(std::min({left.attributes.size(), right.attributes.size(), std::size_t{2}}));
  const Positions own = some_positions(left.attributes.size(), count);
  const Positions other = some_positions(right.attributes.size(), count);
  std::pair<Positions, Positions> merged;
  for (std::size_t i = 0; i < count; ++i) {
    if (left.attributes[own[i]].name == right.attributes[other[i]].name) {
      merged.first.push_back(own[i]);
      merged.second.push_back(other[i]);
    }
  }
  Relation result = joined(
      left, right, merged, [&](const Tuple& l, const Tuple& r) { return agree(pick(l, own), pick(r, other)); }, false,
      false);
  const std::string left_domain = domain(left.attributes, own);
  result.text = fmt::format("({} ({}) * ({}) {})", left.text, left_domain, domain(right.attributes, other), right.text);
  return result;
}

Relation Generator::division(const Relation& left, const Relation& right) {
  const std::size_t degree = left.attributes.size();
  if (degree < 2) return left;
  const auto named = common(left, right);
  const bool is_textbook = named && named->second.size() == right.attributes.size() && named->first.size() < degree;
  const Positions own = is_textbook ? named->first : some_positions(degree, 1);
  const Positions other = is_textbook ? named->second : some_positions(right.attributes.size(), 1);
  Positions kept = all_but(degree, own);
  if (!is_textbook) kept.resize(1 + below(kept.size()));
  Relation result{"", pick(left.attributes, kept)};
  for (const Tuple& candidate : left.tuples) {
    const auto is_had = [&](const Tuple& required) {
      return std::ranges::any_of(left.tuples, [&](const Tuple& tuple) {
        return pick(tuple, kept) == pick(candidate, kept) && pick(tuple, own) == pick(required, other);
      });
    };
    if (std::ranges::all_of(right.tuples, is_had)) result.tuples.insert(pick(candidate, kept));
  }
  const std::string domains[] = {domain(left.attributes, kept), domain(left.attributes, own),
                                 domain(right.attributes, other)};
  result.text =
      is_textbook ? fmt::format("({} {} {})", left.text, any_of({"÷", "/"}), right.text)
                  : fmt::format("({} ({} | {}) / ({}) {})", left.text, domains[0], domains[1], domains[2], right.text);
  return result;
}

Relation Generator::set_operation(const Relation& left, const Relation& right) {
  const std::size_t degree = std::min(left.attributes.size(), right.attributes.size());
  const auto narrowed = [&](const Relation& side) {
    return side.attributes.size() == degree ? side : projection(side, some_positions(side.attributes.size(), degree));
  };
  Relation result = narrowed(left);
  const Relation other = narrowed(right);
  const std::size_t kind = below(3);
  if (kind == 0) result.tuples.insert(other.tuples.begin(), other.tuples.end());
  if (kind > 0)
    std::erase_if(result.tuples, [&](const Tuple& tuple) { return other.tuples.contains(tuple) == (kind == 2); });
  const std::vector<std::vector<std::string>> signs{
      {"+", "∪", "union"}, {"!", "∩", "intersect"}, {"-", "\\", "except"}};
  result.text = fmt::format("({} {} {})", result.text, any_of(signs[kind]), other.text);
  return result;
}

Relation Generator::expression(int depth) {
  constexpr std::size_t most_pairs = 2000;
  if (depth == 0) return stored_[below(stored_.size())];
  const Relation left = expression(depth - 1);
  const std::size_t choice = below(14);
  if (choice < 2) return selection(left);
  if (choice < 4) return projection(left, some_positions(left.attributes.size(), 1 + below(left.attributes.size())));
  if (choice < 7) return choice == 4 ? renaming(left) : choice == 5 ? grouping(left) : assigned(left);
  const Relation right = expression(static_cast<int>(below(depth)));
  if (left.tuples.size() * right.tuples.size() > most_pairs || choice < 9) return set_operation(left, right);
  return choice == 9 ? domain_join(left, right) : choice < 13 ? join(left, right) : division(left, right);
}

}  // namespace preci::testing::naive
