#include "schema/dictionary/system_r_catalog.h"

#include <algorithm>

#include "base/support/text.h"
#include "schema/dictionary/privileges.h"
#include "schema/dictionary/sql_catalog_columns.h"

namespace preci::schema {
namespace {

Value text(std::string_view words) {
  return words.empty() ? Value() : Value(words);
}

/// Makes the rows of each catalog, about the things on which one user has a right.
class Cataloguer {
 public:
  Cataloguer(const Dictionary& dictionary, UserId user)
      : dictionary_(dictionary), global_(dictionary.global), authority_(global_.authority), user_(user) {
    std::ranges::copy_if(all_objects(global_), std::back_inserter(objects_),
                         [&](const SchemaObject& object) { return sees(object.id()); });
  }

  std::vector<Row> rows;

  void tables() {
    for (const SchemaObject& object : objects_) {
      const bool is_private = object.relation != nullptr && object.relation->persistence == Persistence::shadowed;
      rows.push_back({text(object.name()), text(object.kind()), creator(object.id()),
                      Value::boolean(!is_temporary(object.id())),
                      Value::boolean(!is_private && !is_temporary(object.id())), comment(object.id())});
    }
  }

  void fields() {
    for (const SchemaObject& object : objects_) {
      std::int64_t number = 0;
      for (std::size_t i = 0; object.view != nullptr && i < object.view->columns.size(); ++i)
        rows.push_back({text(object.name()), Value(++number), text(object.view->columns[i]), {}, {}, {}});
      if (object.relation == nullptr) continue;
      for (const Attribute& attribute : object.relation->attributes) {
        if (attribute.is_hidden()) continue;
        rows.push_back({text(object.name()), Value(++number), text(attribute.name), text(attribute.type.name()),
                        Value::boolean(attribute.not_null), comment(object_id(attribute.id))});
      }
    }
  }

  void views() {
    for (const SchemaObject& object : objects_) {
      if (object.view == nullptr) continue;
      rows.push_back({text(object.name()), creator(object.id()), text(object.view->query.interface),
                      text(is_own(object.id()) ? object.view->query.text : "")});
    }
  }

  void images() {
    for (const SchemaObject& object : objects_) {
      if (object.relation == nullptr) continue;
      const auto add = [&](const std::string& name, const std::vector<AttributeId>& parts, bool unique, Value remark) {
        if (name.empty() || dictionary_.find_link(name) != nullptr) return;
        rows.push_back({text(name), text(object.name()), names(*object.relation, parts), Value::boolean(unique),
                        Value::boolean(dictionary_.is_clustered_by(object.relation->id, parts)), std::move(remark)});
      };
      for (const Key& key : object.relation->keys) add(key.name, key.attributes, true, comment(object_id(key.id)));
      for (const SecondaryKey& key : dictionary_.storage.of(object.relation->id).secondary_keys)
        add(key.name, attributes_of(key.parts), false, text(key.comment));
    }
  }

  void links() {
    for (const auto& [id, link] : global_.links) {
      if (!sees(object_id(link.owner)) || !sees(object_id(link.member))) continue;
      const Relation& owner = global_.relation(link.owner);
      const Relation& member = global_.relation(link.member);
      const bool clusters = dictionary_.is_clustered_by(member.id, dictionary_.index_attributes(member.id, link.name));
      rows.push_back({text(link.name), creator(id), text(owner.name),
                      names(owner, owner.key(link.owner_key).attributes), text(member.name),
                      names(member, link.columns), Value::boolean(clusters), comment(id)});
    }
  }

  void assertions() { rules(false); }
  void triggers() { rules(true); }

  void grants() {
    for (const auto& [privilege, list] : authority_.grants) {
      std::map<std::pair<UserId, UserId>, bool> merged;
      for (const Grant& grant : list) {
        if (grant.grantor == user_ || grant.grantee == user_ || grant.grantee == everybody || is_own(privilege.object))
          merged[{grant.grantor, grant.grantee}] |= grant.is_grantable;
      }
      const SchemaObject object = find_object(global_, privilege.object);
      for (const Value& field : field_names(object, privilege)) {
        for (const auto& [users, is_grantable] : merged) {
          rows.push_back({text(object ? object.name() : other_name(privilege.object)),
                          text(object ? object.kind() : other_kind(privilege.right)), text(name_of(privilege.right)),
                          field, name(users.first), name(users.second), Value::boolean(is_grantable)});
        }
      }
    }
  }

  void users() {
    for (const auto& [id, user] : authority_.users) {
      if (user_ == owner_user || user_ == id) rows.push_back({text(user.name), Value::boolean(!user.verifier.empty())});
    }
  }

  void programs() {
    for (const auto& [program, module] : global_.modules) {
      if (!holds(global_, {user_, module.id, Right::run})) continue;
      rows.push_back(
          {text(program), creator(module.id), text(lost_item(dictionary_, module).value_or("")), comment(module.id)});
    }
  }

 private:
  bool sees(ObjectId object) const { return holds_any_right(global_, user_, object); }
  bool is_own(ObjectId object) const {
    return user_ == owner_user || is_temporary(object) || authority_.creator(object) == user_;
  }
  Value name(UserId user) const { return text(user_name(authority_, user)); }
  Value creator(ObjectId object) const { return name(is_temporary(object) ? user_ : authority_.creator(object)); }
  Value comment(ObjectId object) const {
    return global_.comments.contains(object) ? text(global_.comments.at(object)) : Value();
  }

  static Value names(const Relation& relation, const std::vector<AttributeId>& attributes) {
    std::vector<std::string> list;
    for (const AttributeId id : attributes) list.push_back(relation.attribute(id).name);
    return text(join(list, ", "));
  }

  /// NULL stands for all, unless some field has grants of its own.
  Row field_names(const SchemaObject& object, const Privilege& privilege) const {
    Row names;
    bool is_divided = false;
    const auto consider = [&](Field field, const std::string& column) {
      const bool is_named = authority_.grants.contains({privilege.object, privilege.right, field});
      is_divided |= is_named;
      if (!column.empty() && privilege.field == (is_named ? field : other_fields)) names.push_back(text(column));
    };
    for (std::size_t i = 0; object.view != nullptr && i < object.view->columns.size(); ++i)
      consider(static_cast<Field>(i + 1), object.view->columns[i]);
    for (std::size_t i = 0; object.relation != nullptr && i < object.relation->attributes.size(); ++i)
      consider(field_of(object.relation->attributes[i].id), object.relation->attributes[i].name);
    return is_divided ? names : Row(1);
  }

  static std::string_view other_kind(Right right) {
    if (right == Right::usage || right == Right::create) return "schema";
    return right == Right::run ? "program" : "subschema";
  }

  /// Of a name space, a program or a subschema.
  std::string other_name(ObjectId id) const {
    if (id == public_space_id) return std::string(public_space);
    for (const auto& [space, space_id] : global_.spaces) {
      if (space_id == id) return space;
    }
    for (const auto& [program, module] : global_.modules) {
      if (module.id == id) return program;
    }
    return std::ranges::find_if(authority_.subschemas, [&](const auto& entry) { return entry.second == id; })->first;
  }

  void rules(bool are_triggers) {
    for (const auto& [id, rule] : global_.rules) {
      std::vector<std::string> seen;
      for (const ObjectId subject : rule.subjects) {
        if (sees(subject)) seen.push_back(find_object(global_, subject).name());
      }
      if (rule.is_trigger() != are_triggers || (seen.empty() && !is_own(id))) continue;
      const bool shows_text = is_own(id) || std::ranges::any_of(rule.subjects, [&](ObjectId on) { return is_own(on); });
      Row& row = rows.emplace_back(Row{text(rule.name), creator(id), text(join(seen, ", "))});
      if (!are_triggers) row.push_back(Value::boolean(rule.is_immediate));
      row.insert(row.end(), {text(shows_text ? rule.definition.text : ""), comment(id)});
    }
  }

  const Dictionary& dictionary_;
  const GlobalSchema& global_;
  const Authority& authority_;
  UserId user_;
  std::vector<SchemaObject> objects_;
};

struct Catalog {
  View view;
  void (Cataloguer::*fill)();
};

/// Views keep their numbers, so a new catalog goes at the end. So does a new column.
const std::vector<Catalog>& catalogs() {
  static const std::vector<Catalog> all = [] {
    std::vector<Catalog> list;
    const auto add = [&](std::string name, void (Cataloguer::*fill)(), std::vector<std::string> columns) {
      const ViewId id{last_shared_id - static_cast<std::uint32_t>(list.size())};
      list.push_back({{id, std::move(name), std::move(columns)}, fill});
    };
    add("systables", &Cataloguer::tables, {"name", "kind", "creator", "is_permanent", "is_shared", "comment"});
    add("sysfields", &Cataloguer::fields, {"table_name", "number", "name", "type", "is_nonnull", "comment"});
    add("sysviews", &Cataloguer::views, {"name", "creator", "language", "definition"});
    add("sysimages", &Cataloguer::images, {"name", "table_name", "fields", "is_unique", "is_clustering", "comment"});
    add("syslinks", &Cataloguer::links,
        {"name", "creator", "from_table", "from_fields", "to_table", "to_fields", "is_clustering", "comment"});
    add("sysassertions", &Cataloguer::assertions,
        {"name", "creator", "tables", "is_immediate", "definition", "comment"});
    add("systriggers", &Cataloguer::triggers, {"name", "creator", "tables", "definition", "comment"});
    add("sysgrants", &Cataloguer::grants, {"name", "kind", "privilege", "field", "grantor", "grantee", "is_grantable"});
    add("sysusers", &Cataloguer::users, {"name", "has_password"});
    add("sysprograms", &Cataloguer::programs, {"name", "creator", "lost_item", "comment"});
    return list;
  }();
  return all;
}

const Catalog* catalog_with(ObjectId id) {
  const std::size_t number = last_shared_id - static_cast<std::uint32_t>(id);
  return number < catalogs().size() ? &catalogs()[number] : nullptr;
}

}  // namespace

const View* find_catalog(std::string_view name) {
  const auto found = std::ranges::find_if(catalogs(), [&](const Catalog& next) { return next.view.name == name; });
  if (found != catalogs().end()) return &found->view;
  const SqlCatalog* other = find_sql_catalog(
      name.starts_with("pg_") && name.find('.') == name.npos ? full_name(catalog_space, name) : std::string(name));
  return other != nullptr ? &other->view : nullptr;
}

const View* find_catalog(ObjectId id) {
  if (const SqlCatalog* other = find_sql_catalog(id)) return &other->view;
  return catalog_with(id) != nullptr ? &catalog_with(id)->view : nullptr;
}

CatalogContents read_catalog(const Dictionary& dictionary, const View& catalog, UserId user) {
  Cataloguer cataloguer(dictionary, user);
  (cataloguer.*catalog_with(object_id(catalog.id))->fill)();
  CatalogContents result{{}, std::move(cataloguer.rows)};
  for (const std::string& column : catalog.columns) {
    const bool is_flag = column.starts_with("is_") || column.starts_with("has_");
    result.types.push_back({is_flag ? TypeId::boolean : column == "number" ? TypeId::integer : TypeId::text});
  }
  return result;
}

}  // namespace preci::schema
