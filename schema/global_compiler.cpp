#include <algorithm>
#include <set>

#include "base/cast.h"
#include "base/text.h"
#include "schema/columns.h"
#include "schema/global_language.h"

namespace preci::schema {
namespace {

struct SetDeclaration {
  Name name;
  Name owner;
  std::optional<Name> owner_key;
  std::vector<Name> columns;
  Action on_delete = Action::no_action;
  Action on_update = Action::no_action;
  Timing timing = Timing::immediate;
};

/// An EID, ATT or TIM line.
struct AttributeDeclaration {
  Name name;
  Attribute attribute;
  bool identifies = false;
  std::optional<SetDeclaration> set;
};

struct KeyDeclaration {
  Name name;
  std::vector<Name> columns;
};

struct RelationDeclaration {
  Name name;
  Keeping keeping = Keeping::logged;
  std::vector<AttributeDeclaration> attributes;
  bool hidden_identifier = false;
  std::optional<KeyDeclaration> identifier;
  std::vector<KeyDeclaration> keys;
  std::vector<SetDeclaration> sets;
};

struct SchemaDeclaration {
  std::optional<Name> name;
  std::vector<RelationDeclaration> relations;
};

Action read_action(Line& line) {
  return static_cast<Action>(std::ranges::find(action_words, line.keyword(action_words, "the action")) - action_words);
}

void read_actions(Line& line, SetDeclaration& set) {
  if (line.accept({"ON", "DELETE"})) set.on_delete = read_action(line);
  if (line.accept({"ON", "UPDATE"})) set.on_update = read_action(line);
  if (line.accept({"DEFERRABLE"}))
    set.timing = line.accept({"INITIALLY", "DEFERRED"}) ? Timing::initially_deferred : Timing::deferrable;
}

AttributeDeclaration read_attribute(Line& line, bool identifies) {
  AttributeDeclaration declared{line.name("the attribute's name"), {}, identifies};
  if (line.accept({"SET"})) {
    line.accept({"DEF"});
    declared.set = SetDeclaration{declared.name, line.name("the owner")};
  } else {
    declared.attribute.type = line.type();
  }
  declared.attribute.not_null = line.accept({"NOT", "NULL"});
  if (declared.set) {
    read_actions(line, *declared.set);
  } else if (line.accept({"DEFAULT"})) {
    const Word& word = line.word("the default value");
    const Value text(word.text.starts_with('\'') ? unquote(word.text) : word.text);
    declared.attribute.default_value = blame(word.offset, [&] { return cast(text, {}, declared.attribute.type); });
  }
  return declared;
}

AttributeDeclaration read_time_attribute(Line& line) {
  constexpr std::string_view kinds[] = {"CRE", "UPD"};
  AttributeDeclaration declared{line.name("the attribute's name"), {.type = {TypeId::timestamp}}};
  const bool is_creation = line.keyword(kinds, "the type of a time attribute") == "CRE";
  declared.attribute.role = is_creation ? Role::creation_time : Role::update_time;
  if (!line.accept({"SYS"})) line.accept({"DEF"});
  declared.attribute.not_null = line.accept({"NOT", "NULL"});
  return declared;
}

KeyDeclaration read_key(Line& line) {
  KeyDeclaration key{line.name("the name")};
  do {
    key.columns.push_back(line.name("a column"));
  } while (!line.at_end() && !line.continues_with({"OWNER"}));
  return key;
}

SetDeclaration read_set(Line& line) {
  constexpr std::string_view owner_word[] = {"OWNER"};
  KeyDeclaration columns = read_key(line);
  line.keyword(owner_word, "the word OWNER");
  SetDeclaration set{columns.name, line.name("the owner"), {}, std::move(columns.columns)};
  if (line.accept({"KEY"})) set.owner_key = line.name("the owner's key");
  read_actions(line, set);
  return set;
}

void read_relation_line(Line& line, std::string_view id, RelationDeclaration& relation) {
  if (id == "EID" && line.accept({"SYS"})) {
    relation.hidden_identifier = true;
  } else if (id == "EID" || id == "ATT") {
    relation.attributes.push_back(read_attribute(line, id == "EID"));
  } else if (id == "TIM") {
    relation.attributes.push_back(read_time_attribute(line));
  } else if (id == "PKEY") {
    relation.identifier = read_key(line);
  } else if (id == "KEY") {
    relation.keys.push_back(read_key(line));
  } else {
    relation.sets.push_back(read_set(line));
  }
}

SchemaDeclaration read_schema(const Source& source) {
  constexpr std::string_view ids[] = {"SCH", "REL", "EID", "ATT", "TIM", "PKEY", "KEY", "SET"};
  SchemaDeclaration schema;
  for (Line& line : read_lines(source)) {
    if (line.continues_with({"ID", "NAME"})) continue;
    const TextOffset start = line.offset();
    const std::string_view id = line.keyword(ids, "the first word of a line");
    if (id == "SCH") {
      schema.name = line.name("the schema's name");
    } else if (id == "REL") {
      schema.relations.push_back({line.name("the relation's name")});
      if (line.accept({"PRIVATE"})) schema.relations.back().keeping = Keeping::shadowed;
    } else if (schema.relations.empty()) {
      throw Error(sqlstate::syntax_error, "{} must follow a REL line", id).at(start);
    } else {
      read_relation_line(line, id, schema.relations.back());
    }
    line.expect_end();
  }
  return schema;
}

/// Enters declarations in a dictionary. An owner may be declared after its members, so sets are added last.
class Definer {
 public:
  Definer(Dictionary& dictionary, std::vector<RelationDeclaration> relations)
      : dictionary_(dictionary), relations_(std::move(relations)) {}

  void define() {
    for (const RelationDeclaration& relation : relations_) dictionary_.add_relation(relation.name, relation.keeping);
    for (const RelationDeclaration& relation : relations_) define_attributes(relation);
    for (const RelationDeclaration& relation : relations_) {
      for (const KeyDeclaration& key : relation.keys) {
        blame(key.name.offset,
              [&] { dictionary_.add_key(id_of(relation), key.name.text, resolve(relation, key.columns)); });
      }
    }
    for (const RelationDeclaration& relation : relations_) define_sets(relation);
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
    const Name name = relation.identifier ? relation.identifier->name : Name{"", relation.name.offset};
    blame(name.offset,
          [&] { dictionary_.set_identifier(id, name.text, resolve(relation, names_of(identifier, name.offset))); });
  }

  static std::vector<Name> names_of(const std::vector<Attribute>& columns, TextOffset offset) {
    std::vector<Name> names;
    for (const Attribute& column : columns) names.push_back({column.name, offset});
    return names;
  }

  void define_sets(const RelationDeclaration& relation) {
    for (const AttributeDeclaration& declared : relation.attributes) {
      if (declared.set) define_set(relation, *declared.set, names_of(columns_of(declared), declared.name.offset));
    }
    for (const SetDeclaration& set : relation.sets) define_set(relation, set, set.columns);
  }

  void define_set(const RelationDeclaration& member, const SetDeclaration& declared, const std::vector<Name>& columns) {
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
    const SetType set{{}, declared.name.text, id_of(member),      resolve(member, columns), owner.id,
                      {}, declared.on_delete, declared.on_update, declared.timing};
    blame(declared.name.offset, [&] { dictionary_.add_set(set, owner_columns); });
  }

  static constexpr std::size_t max_identifier_depth = 200;

  Dictionary& dictionary_;
  std::vector<RelationDeclaration> relations_;
  std::map<std::string, std::vector<Attribute>> identifiers_;
  std::set<std::string> resolving_;
};

/// Compiles the declarations as if their relations did not exist yet, and compares the outcome.
void require_unchanged(const Dictionary& dictionary, const std::vector<RelationDeclaration>& relations) {
  Dictionary fresh = dictionary;
  for (const RelationDeclaration& relation : relations) {
    if (const Relation* known = fresh.global.find(relation.name.text)) fresh.drop_relation(known->id, Dependents::drop);
  }
  Definer(fresh, relations).define();
  for (const RelationDeclaration& relation : relations) {
    const Relation* known = dictionary.global.find(relation.name.text);
    if (known != nullptr && print_relation(dictionary.global, *known) !=
                                print_relation(fresh.global, fresh.global.relation(relation.name))) {
      throw Error(sqlstate::duplicate_relation, "relation \"{}\" already exists, with another definition", known->name)
          .at(relation.name.offset)
          .hint("Change it with ALTER TABLE. \"preci show DB schema\" prints it as it is.");
    }
  }
}

}  // namespace

std::string generated_column_name(std::string_view set, std::string_view part, std::size_t parts) {
  return parts == 1 ? std::string(set) : fmt::format("{}_{}", set, part);
}

void compile_global_schema(const Source& source, Dictionary& dictionary) {
  source.translating([&] {
    SchemaDeclaration schema = read_schema(source);
    if (schema.name && dictionary.global.name.empty()) dictionary.global.name = schema.name->text;
    if (schema.name && dictionary.global.name != schema.name->text) {
      throw Error(sqlstate::duplicate_object, "this database has the schema \"{}\", not \"{}\"", dictionary.global.name,
                  schema.name->text)
          .at(schema.name->offset);
    }
    const auto exists = [&](const RelationDeclaration& relation) {
      return dictionary.global.find(relation.name.text) != nullptr;
    };
    if (std::ranges::any_of(schema.relations, exists)) require_unchanged(dictionary, schema.relations);
    std::erase_if(schema.relations, exists);
    Definer(dictionary, std::move(schema.relations)).define();
  });
}

}  // namespace preci::schema
