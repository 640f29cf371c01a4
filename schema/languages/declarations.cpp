#include "schema/languages/declarations.h"

#include <algorithm>
#include <set>

#include "base/support/text.h"
#include "schema/languages/alteration.h"
#include "schema/languages/global_language.h"

namespace preci::schema {
namespace {

/// Enters declarations in a dictionary. An owner may be declared after its members, so sets are added last.
class Definer {
 public:
  Definer(Dictionary& dictionary, std::vector<RelationDeclaration> relations)
      : dictionary_(dictionary), relations_(std::move(relations)) {}

  void define() {
    for (const RelationDeclaration& relation : relations_)
      dictionary_.add_relation(relation.name, relation.persistence);
    for (const RelationDeclaration& relation : relations_) define_attributes(relation);
    for (const RelationDeclaration& relation : relations_) define_keys(relation);
    for (const RelationDeclaration& relation : relations_) define_sets(relation);
    for (const RelationDeclaration& relation : relations_) define_network(relation);
  }

 private:
  RelationId id_of(const RelationDeclaration& relation) const { return dictionary_.global.relation(relation.name).id; }

  std::vector<AttributeId> resolve(const RelationDeclaration& relation, const std::vector<Name>& names) const {
    return dictionary_.global.relation(relation.name).resolve(names);
  }

  /// The columns that one line declares.
  std::vector<Attribute> columns_of(const AttributeDeclaration& declared) {
    std::vector<Attribute> columns =
        declared.set ? identifier_of(declared.set->owner) : std::vector{declared.attribute};
    for (Attribute& column : columns) {
      const Type type = column.type;
      const std::string name = generated_column_name(declared.name.text, column.name, columns.size());
      column = declared.attribute;
      column.name = blame(declared.name.offset, [&] { return canonical_name(quote(name, '"')); });
      column.type = type;
    }
    return columns;
  }

  std::vector<Attribute> identifier_of(const Name& name) {
    const Relation& relation = dictionary_.global.relation(name);
    const auto declared = std::ranges::find(relations_, name.text, [](const auto& other) { return other.name.text; });
    std::vector<Attribute> parts;
    if (declared != relations_.end()) {
      parts = declared_identifier(*declared, name.offset);
    } else if (!relation.has_hidden_identifier()) {
      for (const AttributeId part : relation.identifier().attributes) parts.push_back(relation.attribute(part));
    }
    if (parts.empty()) {
      throw Error(sqlstate::invalid_foreign_key, "\"{}\" has no identifier, so it cannot own a set", name.text)
          .at(name.offset);
    }
    return parts;
  }

  std::vector<Attribute> declared_identifier(const RelationDeclaration& relation, TextOffset wanted_at) {
    if (const auto known = identifiers_.find(relation.name.text); known != identifiers_.end()) return known->second;
    if (!resolving_.insert(relation.name.text).second) {
      throw Error(sqlstate::invalid_definition, "the identifier of \"{}\" depends on itself", relation.name.text)
          .at(wanted_at);
    }
    if (resolving_.size() > max_identifier_depth) {
      throw Error(sqlstate::too_complex, "identifiers are nested more than {} deep", max_identifier_depth)
          .at(wanted_at);
    }
    Relation identifying{{}, relation.name.text};
    for (const AttributeDeclaration& declared : relation.attributes) {
      if (declared.identifies) std::ranges::move(columns_of(declared), std::back_inserter(identifying.attributes));
    }
    std::vector<Attribute> parts =
        relation.identifier ? reordered(identifying, *relation.identifier) : identifying.attributes;
    if (parts.size() > max_key_attributes) {
      throw Error(sqlstate::too_many_columns, "a key may have at most {} columns", max_key_attributes)
          .at(relation.name.offset);
    }
    resolving_.erase(relation.name.text);
    return identifiers_[relation.name.text] = std::move(parts);
  }

  static std::vector<Attribute> reordered(const Relation& identifying, const KeyDeclaration& key) {
    if (key.columns.size() != identifying.attributes.size()) {
      throw Error(sqlstate::invalid_definition, "PKEY must list just the EID attributes").at(key.name.offset);
    }
    std::vector<Attribute> parts;
    for (const Name& column : key.columns) parts.push_back(identifying.attribute(column));
    return parts;
  }

  void define_attributes(const RelationDeclaration& relation) {
    const RelationId id = id_of(relation);
    for (const AttributeDeclaration& declared : relation.attributes) {
      for (const Attribute& column : columns_of(declared)) {
        blame(declared.name.offset, [&] { dictionary_.add_attribute(id, column); });
      }
    }
    const std::vector<Attribute> identifier = declared_identifier(relation, relation.name.offset);
    if (identifier.empty() != relation.hidden_identifier) {
      throw Error(sqlstate::invalid_definition, "relation \"{}\" needs one entity identifier", relation.name.text)
          .at(relation.name.offset)
          .hint("Mark its identifying attributes EID; or, for a hidden identifier, give it just the line EID SYS.");
    }
    if (identifier.empty()) return;
    if (identifier.size() > 1 && std::ranges::any_of(identifier, &Attribute::numbers_records)) {
      throw Error(sqlstate::invalid_definition, "a serial number must be the whole identifier of \"{}\"",
                  relation.name.text)
          .at(relation.name.offset);
    }
    const Name name = relation.identifier ? relation.identifier->name : Name{"", relation.name.offset};
    blame(name.offset,
          [&] { dictionary_.set_identifier(id, name.text, resolve(relation, names_of(identifier, name.offset))); });
  }

  static std::vector<Name> names_of(const std::vector<Attribute>& columns, TextOffset offset) {
    std::vector<Name> names;
    for (const Attribute& column : columns) names.push_back({column.name, offset});
    return names;
  }

  void define_keys(const RelationDeclaration& relation) {
    for (const KeyDeclaration& key : relation.keys) {
      std::vector<Name> columns;
      for (const Name& name : key.columns) {
        const auto set = std::ranges::find_if(relation.attributes, [&](const AttributeDeclaration& declared) {
          return declared.set && declared.name.text == name.text;
        });
        std::ranges::move(
            set != relation.attributes.end() ? names_of(columns_of(*set), name.offset) : std::vector{name},
            std::back_inserter(columns));
      }
      blame(key.name.offset, [&] { dictionary_.add_key(id_of(relation), key.name.text, resolve(relation, columns)); });
    }
  }

  SetType& set_of(const Relation& member, const Name& name) {
    if (const SetType* set = dictionary_.global.find_set(member.id, name.text))
      return dictionary_.global.sets.at(set->id);
    throw Error(sqlstate::unknown_object, "\"{}\" is not a member of a set \"{}\"", member.name, name.text)
        .at(name.offset);
  }

  /// What only network programs are concerned with.
  void define_network(const RelationDeclaration& declared) {
    Relation& relation = dictionary_.global.relations.at(id_of(declared));
    for (const OrderDeclaration& order : declared.orders) {
      std::vector<KeyPart> key;
      for (const auto& [column, descending] : order.key) key.push_back({relation.attribute(column).id, descending});
      blame(order.set.offset, [&] { dictionary_.order_set(set_of(relation, order.set).id, key, order.arrival); });
    }
    for (const SetDeclaration& set : declared.sets) {
      if (set.kind != SetKind::record_key || !set_of(relation, set.name).order.key.empty()) continue;
      throw Error(sqlstate::invalid_definition, "key \"{}\" needs a sorted order", set.name.text).at(set.name.offset);
    }
    for (const auto& [set, membership] : declared.memberships) set_of(relation, set).membership = membership;
    relation.realm = declared.realm;
    for (const ElementDeclaration& element : declared.elements)
      relation.elements.push_back({element.entry, relation.resolve(element.columns)});
    if (!relation.elements.empty())
      dictionary_.add_attribute(relation.id, {.type = {TypeId::bytea}, .role = Role::remainder});
  }

  void define_sets(const RelationDeclaration& relation) {
    for (const AttributeDeclaration& declared : relation.attributes) {
      if (declared.set) define_set(relation, *declared.set, names_of(columns_of(declared), declared.name.offset));
    }
    for (const SetDeclaration& set : relation.sets) define_set(relation, set, set.columns);
  }

  void define_set(const RelationDeclaration& member, const SetDeclaration& declared, const std::vector<Name>& columns) {
    SetType set{{}, declared.name.text, id_of(member),      resolve(member, columns), {},
                {}, declared.on_delete, declared.on_update, declared.timing,          declared.kind};
    if (!set.is_owned()) {
      blame(declared.name.offset, [&] { dictionary_.add_set(set, {}); });
      return;
    }
    const Relation& owner = dictionary_.global.relation(declared.owner);
    std::vector<AttributeId> owner_columns;
    if (declared.owner_key) {
      const Key* key = owner.find_key(declared.owner_key->text);
      if (key == nullptr) {
        throw Error(sqlstate::unknown_object, "\"{}\" has no key \"{}\"", owner.name, declared.owner_key->text)
            .at(declared.owner_key->offset);
      }
      owner_columns = key->attributes;
    }
    set.owner = owner.id;
    set.matches_fully = declared.matches_fully;
    set.cleared_columns = resolve(member, declared.cleared_columns);
    blame(declared.name.offset, [&] { dictionary_.add_set(set, owner_columns); });
  }

  static constexpr std::size_t max_identifier_depth = 200;

  Dictionary& dictionary_;
  std::vector<RelationDeclaration> relations_;
  std::map<std::string, std::vector<Attribute>> identifiers_;
  std::set<std::string> resolving_;
};

/// Compiles the declarations as if their relations, and those that go, did not exist.
Dictionary defined_afresh(Dictionary fresh, const std::vector<RelationDeclaration>& relations,
                          const std::vector<RelationId>& going = {}) {
  for (const RelationId id : going) fresh.drop_relation(id, Dependents::drop);
  for (const RelationDeclaration& relation : relations) {
    if (const Relation* known = fresh.global.find(relation.name.text)) fresh.drop_relation(known->id, Dependents::drop);
  }
  Definer(fresh, relations).define();
  return fresh;
}

void require_unchanged(const Dictionary& dictionary, const std::vector<RelationDeclaration>& relations) {
  const Dictionary fresh = defined_afresh(dictionary, relations);
  for (const RelationDeclaration& relation : relations) {
    const Relation* known = dictionary.global.find(relation.name.text);
    if (known != nullptr && print_relation(dictionary.global, *known) !=
                                print_relation(fresh.global, fresh.global.relation(relation.name))) {
      throw Error(sqlstate::duplicate_relation, "relation \"{}\" already exists, with another definition", known->name)
          .at(relation.name.offset)
          .hint("Change it with ALTER TABLE, or by running what \"preci show DB schema\" prints, edited.");
    }
  }
}

void define_heading(const SchemaDeclaration& schema, Dictionary& dictionary) {
  if (schema.name && dictionary.global.name.empty()) dictionary.global.name = schema.name->text;
  if (schema.name && dictionary.global.name != schema.name->text) {
    throw Error(sqlstate::duplicate_object, "this database has the schema \"{}\", not \"{}\"", dictionary.global.name,
                schema.name->text)
        .at(schema.name->offset);
  }
  if (schema.collation) dictionary.global.collation = *schema.collation;
}

/// The relations that were last declared with one of those that are kept, and are not among them.
std::vector<RelationId> left_out(const GlobalSchema& global, const std::vector<Name>& kept) {
  std::set<RelationId> files;
  std::set<RelationId> named;
  for (const Name& name : kept) {
    files.insert(global.relation(name).declared_with);
    named.insert(global.relation(name).id);
  }
  std::vector<RelationId> missing;
  for (const auto& [id, relation] : global.relations) {
    if (relation.declared_with != RelationId{} && files.contains(relation.declared_with) && !named.contains(id))
      missing.push_back(id);
  }
  return missing;
}

}  // namespace

std::string generated_column_name(std::string_view set, std::string_view part, std::size_t parts) {
  return parts == 1 ? std::string(set) : fmt::format("{}_{}", set, part);
}

void define(SchemaDeclaration schema, Dictionary& dictionary) {
  define_heading(schema, dictionary);
  const auto exists = [&](const RelationDeclaration& relation) {
    return dictionary.global.find(relation.name.text) != nullptr;
  };
  if (std::ranges::any_of(schema.relations, exists)) require_unchanged(dictionary, schema.relations);
  std::erase_if(schema.relations, exists);
  Definer(dictionary, std::move(schema.relations)).define();
}

std::vector<std::string> redefine(SchemaDeclaration schema, Dictionary& dictionary) {
  define_heading(schema, dictionary);
  std::vector<Name> kept;
  std::vector<RelationDeclaration> added;
  for (const RelationDeclaration& relation : schema.relations) {
    if (dictionary.global.find(relation.name.text) != nullptr) {
      kept.push_back(relation.name);
    } else {
      added.push_back(relation);
    }
  }
  const std::vector<RelationId> going = schema.name ? left_out(dictionary.global, kept) : std::vector<RelationId>();
  const Dictionary wanted = kept.empty() ? Dictionary() : defined_afresh(dictionary, schema.relations, going);

  Alteration alteration(dictionary, wanted.global, kept);
  alteration.drop_sets();
  for (const RelationId id : going) {
    for (const SetType* set : dictionary.global.sets_with_member(id)) dictionary.drop_set(set->id);
  }
  for (const RelationId id : going) alteration.drop_relation(id);
  alteration.change_attributes_and_keys();
  Definer(dictionary, std::move(added)).define();
  alteration.add_sets();
  for (const RelationDeclaration& relation : schema.name ? schema.relations : std::vector<RelationDeclaration>()) {
    dictionary.global.relations.at(dictionary.global.relation(relation.name).id).declared_with =
        dictionary.global.relation(schema.relations.front().name).id;
  }
  return std::move(alteration).report();
}

}  // namespace preci::schema
