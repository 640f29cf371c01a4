#include "codasyl/cobol/variable.h"

#include <algorithm>

#include "base/text/collation.h"

namespace preci::codasyl {
namespace {

bool is_within(std::span<const std::string> groups, std::span<const Name> qualifiers) {
  for (const std::string& group : groups) {
    if (!qualifiers.empty() && qualifiers.front().text == group) qualifiers = qualifiers.subspan(1);
  }
  return qualifiers.empty();
}

}  // namespace

void move_literal(const Literal& literal, Variable& target) {
  using enum Literal::Kind;
  const bool is_number = literal.kind == number || literal.kind == zero;
  if (literal.kind == null) return target.set({}, false);
  if (is_number && !target.type.is_text()) return target.set(parse_number(literal.text), false);
  if (literal.kind == number || literal.kind == text)
    return target.set({Value(escape_bytes(literal.text)), text_type}, false);
  std::string bytes = literal.text;
  while (bytes.size() < target.width) bytes += literal.text;
  target.overwrite(escape_bytes(target.width > 0 ? bytes.substr(0, target.width) : bytes));
}

Value fitted(const TypedValue& source, Type type, bool rounded, CastMode mode) {
  if (!can_cast(source.type, type, CastMode::explicit_cast))
    throw Error(sqlstate::type_mismatch, "a value of type {} cannot become {}", source.type.name(), type.name());
  const bool has_fixed_scale = type.is_integer() || (type.id == TypeId::numeric && type.size > 0);
  if (!has_fixed_scale || rounded || source.type.family() != Family::number || source.type.is_integer() ||
      source.value.is_null())
    return cast(source.value, source.type, type, mode);
  return cast(Value(cast(source.value, source.type, numeric_type).decimal().truncated(type.scale)), numeric_type, type);
}

const VariableNames::Definition* VariableNames::find(const std::string& name, Rank rank) const {
  for (auto [next, end] = definitions_.equal_range(name); next != end; ++next) {
    if (next->second.rank == rank) return &next->second;
  }
  return nullptr;
}

const VariableNames::Definition& VariableNames::resolve(const Name& name, std::span<const Name> qualifiers,
                                                        const RecordArea* preferred) const {
  const auto precedence = [&](const Definition* definition) {
    return std::tuple(preferred == nullptr || definition->area != preferred, last_.contains(definition->area),
                      definition->rank);
  };
  std::vector<const Definition*> found;
  for (auto [next, end] = definitions_.equal_range(name.text); next != end; ++next) {
    if (is_within(next->second.groups, qualifiers)) found.push_back(&next->second);
  }
  std::ranges::stable_sort(found, {}, precedence);
  if (found.size() == 1 || (found.size() > 1 && precedence(found[0]) != precedence(found[1]))) return *found[0];
  if (found.empty()) {
    std::vector<std::string> names;
    for (const auto& [other, definition] : definitions_) {
      if (is_within(definition.groups, qualifiers)) names.push_back(other);
    }
    throw Error(sqlstate::unknown_column, "there is no item \"{}\"{}", name.text,
                qualifiers.empty() ? "" : fmt::format(" in \"{}\"", qualifiers.front().text))
        .at(name.offset)
        .hint(suggest(name.text, names));
  }
  const auto place = [](const Definition* definition, const Definition* other) {
    const auto differs = [&](const std::string& group) { return std::ranges::count(other->groups, group) == 0; };
    const auto group = std::find_if(definition->groups.rbegin(), definition->groups.rend(), differs);
    return group != definition->groups.rend() ? *group
           : definition->groups.empty()       ? "working storage"
                                              : definition->groups.front();
  };
  throw Error(sqlstate::ambiguous_column, "item \"{}\" is in both \"{}\" and \"{}\"", name.text,
              place(found[0], found[1]), place(found[1], found[0]))
      .at(name.offset)
      .hint(fmt::format("Write {0} OF {1}, or {0} OF {2}.", schema_spelling(name.text),
                        schema_spelling(place(found[0], found[1])), schema_spelling(place(found[1], found[0]))));
}

}  // namespace preci::codasyl
