#include "relational/names/resolver.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/time/time_zone.h"
#include "schema/dictionary/system_r_catalog.h"

namespace preci::relational {

using schema::BoundName;
using schema::QualifiedName;
using schema::SchemaObject;

Resolver Resolver::for_section(const schema::Dictionary& dictionary, const schema::Section& section,
                               const schema::SearchPath& path) {
  const schema::Subschema* subschema = section.subschema.empty() ? nullptr : &dictionary.subschema({section.subschema});
  Resolver resolver(dictionary, subschema, path);
  if (section.is_bound) resolver.stored_expression_ = &section.stored_expression;
  return resolver;
}

const BoundName& Resolver::stored_binding(const QualifiedName& name) const {
  const auto found = std::ranges::find(stored_expression_->bound_names, name.written(), &BoundName::written);
  if (found != stored_expression_->bound_names.end() && schema::find_object(dictionary_.global, found->object))
    return *found;
  throw Error(sqlstate::unknown_relation, "relation \"{}\" has been dropped", name.written());
}

BoundName& Resolver::note(const std::string& written, const SchemaObject& object) {
  const auto known = std::ranges::find(bound_names_, written, &BoundName::written);
  if (known != bound_names_.end()) return *known;
  if (stored_expression_ != nullptr)
    return bound_names_.emplace_back(*std::ranges::find(stored_expression_->bound_names, written, &BoundName::written));
  BoundName& bound_name = bound_names_.emplace_back(BoundName{written, object.id()});
  if (object.view != nullptr) {
    for (const std::string& column : object.view->columns) bound_name.columns.push_back({column});
  } else if (object.relation != nullptr) {
    for (const schema::Attribute& attribute : object.relation->attributes) {
      if (!attribute.is_hidden()) bound_name.columns.push_back({attribute.name, attribute.id});
    }
  }
  return bound_name;
}

bool Resolver::knows(const QualifiedName& name) const {
  return stored_expression_ != nullptr
             ? std::ranges::count(stored_expression_->bound_names, name.written(), &BoundName::written) > 0
             : static_cast<bool>(path_->find(dictionary_.global, name));
}

SchemaObject Resolver::object(const QualifiedName& name) {
  has_missed_ |= stored_expression_ == nullptr && !path_->find(dictionary_.global, name);
  const SchemaObject found = stored_expression_ != nullptr
                                 ? schema::find_object(dictionary_.global, stored_binding(name).object)
                                 : path_->require(dictionary_.global, name);
  note(name.written(), found);
  return found;
}

// A column that has been dropped since a stored expression was written is one that it does not use.
Resolver::ResolvedTable Resolver::table_for(const SchemaObject& object, BoundName& bound_name) {
  ResolvedTable table{{object.relation}, object.view, &bound_name};
  if (object.relation != nullptr) {
    std::erase_if(bound_name.columns, [&](const BoundName::BoundColumn& column) {
      return object.relation->find(column.attribute) == nullptr;
    });
  }
  for (const BoundName::BoundColumn& column : bound_name.columns) {
    schema::LocalColumn& local = table.relation.columns.emplace_back(schema::LocalColumn{column.name});
    if (object.relation == nullptr) continue;
    local.position = object.relation->position(column.attribute);
    local.type = object.relation->attributes[local.position].type;
  }
  return table;
}

Resolver::ResolvedTable Resolver::table(const QualifiedName& name) {
  if (!view_.is_whole())
    return {view_.relation({name.space == schema::public_space ? name.text : name.written(), name.offset})};
  const SchemaObject found = object(name);
  if (found.sequence != nullptr) {
    throw Error(sqlstate::not_supported, "reading the sequence \"{}\" as a table is not supported", name.written())
        .at(name.offset)
        .hint("Use nextval or currval.");
  }
  ResolvedTable table = table_for(found, note(name.written(), found));
  table.relation.name = name.text;
  table.relation.alias =
      !name.space.empty() ? name.written()
                          : fmt::format("{}.{}", schema::split_name(dictionary_.global, found.name()).first, name.text);
  return table;
}

Resolver::ResolvedTable Resolver::table(const schema::Relation& relation) {
  const SchemaObject object{&relation};
  const std::string name(stored_expression_ != nullptr ? stored_expression_->bound_names.front().written
                                                       : schema::split_name(dictionary_.global, relation.name).second);
  ResolvedTable table = table_for(object, note(name, object));
  table.relation.name = name;
  return table;
}

schema::LocalRelation Resolver::relation(const QualifiedName& name) {
  ResolvedTable found = table(name);
  if (found.view == nullptr) return std::move(found.relation);
  throw Error(sqlstate::not_supported, "\"{}\" is a view, and this is supported only for a table", name.written())
      .at(name.offset);
}

schema::StoredExpression Resolver::stored_expression(std::string text) const {
  return {std::string(interface_name),
          std::move(text),
          TimeZone::current().name(),
          {bound_names_.begin(), bound_names_.end()}};
}

QualifiedName read_name(std::string_view text) {
  std::vector<std::string> parts;
  bool is_quoted = false;
  std::size_t start = 0;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    if (at < text.size() && text[at] == '"') is_quoted = !is_quoted;
    if (at < text.size() && (is_quoted || text[at] != '.')) continue;
    const std::string_view part = trim(text.substr(start, at - start));
    if (part.empty() || is_quoted || parts.size() == 2 || part.starts_with('"') != part.ends_with('"'))
      throw Error(sqlstate::invalid_name, "\"{}\" is not a name", abbreviate(text));
    parts.push_back(part.starts_with('"') ? unquote(part) : ascii_lower(part));
    start = at + 1;
  }
  return {{parts.back()}, parts.size() == 2 ? parts.front() : ""};
}

std::string exact_name(const schema::GlobalSchema& global, const SchemaObject& object) {
  const auto spelt = [](std::string_view name) {
    const bool is_plain =
        std::ranges::all_of(name, [](char c) { return (c >= 'a' && c <= 'z') || is_digit(c) || c == '_'; });
    return is_plain ? std::string(name) : quote(name, '"');
  };
  const auto [space, name] = schema::split_name(global, object.name());
  return spelt(schema::is_temporary(object.id()) ? schema::temporary_space : space) + '.' + spelt(name);
}

void refuse_catalog(schema::ObjectId object, const Name& name) {
  if (!schema::is_catalog(object)) return;
  throw Error(sqlstate::no_privilege, "permission denied: \"{}\" is a catalog, which only the system changes",
              name.text)
      .at(name.offset);
}

void require_kind(const SchemaObject& object, std::string_view kind, const Name& name) {
  if (object.kind() == kind) return;
  throw Error(sqlstate::wrong_object_type, "\"{}\" is a {}, not a {}", name.text, object.kind(), kind).at(name.offset);
}

}  // namespace preci::relational
