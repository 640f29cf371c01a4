#pragma once

#include "base/support/function_ref.h"
#include "base/values/cast.h"
#include "schema/dictionary/name_space.h"
#include "schema/dictionary/storage_schema.h"
#include "schema/dictionary/subschema.h"

namespace preci::schema {

enum class Dependents : std::uint8_t { refuse, drop };

/// The three schemas. To change them, copy the dictionary, edit the copy and hand it to the core.
///
/// The editing functions keep every reference valid, and refuse what would not bind. They look at no data. An empty
/// name asks for one to be made up, in PostgreSQL's manner.
struct Dictionary {
  GlobalSchema global;
  StorageSchema storage;
  std::map<std::string, Subschema> subschemas;
  std::uint32_t last_id = 0;
  std::uint32_t last_temporary_id = last_shared_id;

  ObjectId new_id(bool temporary) { return ObjectId{++(temporary ? last_temporary_id : last_id)}; }
  /// Refuses a name that a relation, view or sequence has.
  void require_new_name(const Name& name, bool temporary) const;

  /// A relation with no attributes but a hidden identifier.
  RelationId add_relation(const Name& name, Persistence persistence = Persistence::logged);
  AttributeId add_attribute(RelationId relation, Attribute attribute);
  /// Puts a real identifier in place of the hidden one.
  void set_identifier(RelationId relation, std::string name, const std::vector<AttributeId>& attributes);
  void add_key(RelationId relation, std::string name, const std::vector<AttributeId>& attributes);
  /// `owner_columns` are those of a key of the owner, in the order of `set.columns`; none means its identifier.
  SetId add_set(SetType set, const std::vector<AttributeId>& owner_columns);
  /// For a set that has no members yet.
  void order_set(SetId set, std::vector<KeyPart> key, Arrival arrival);
  void add_secondary_key(RelationId relation, SecondaryKey key);

  /// Of a relation, view or sequence.
  void rename(ObjectId object, const Name& name);
  void rename_attribute(RelationId relation, AttributeId attribute, const Name& name);
  /// The values are converted, and never cut; or with a `source`, which has the new type and is dropped, taken from
  /// that.
  void change_type(RelationId relation, AttributeId attribute, Type type, std::optional<AttributeId> source = {});

  /// Dependents are the sets that the thing owns, and the views that use it. Subschemas that use it are disabled.
  void drop_relation(RelationId relation, Dependents dependents);
  void drop_attribute(RelationId relation, AttributeId attribute, Dependents dependents);
  void drop_key(RelationId relation, KeyId key, Dependents dependents);
  void drop_set(SetId set);

  // dictionary_expressions.cpp

  void add_check(RelationId relation, std::string name, StoredExpression condition);

  ViewId add_view(const Name& name, bool temporary, std::vector<std::string> columns, StoredExpression query);
  Sequence& add_sequence(const Name& name, bool temporary);
  /// Makes `next` the sequence's next value.
  void restart(Sequence& sequence, std::int64_t next);
  void add_space(const Name& name);
  /// A relation, view or sequence.
  void drop(ObjectId object, Dependents dependents);
  void drop_space(const Name& name, Dependents dependents);
  /// Deals with the stored expressions that use a thing which is about to go, and with the sequences that it owns.
  void release(ObjectId object, std::string_view description, Dependents dependents);

  /// Refuses to change a thing that a view or a rule uses. `verb` says what it cannot do.
  void require_unused(ObjectId object, std::string_view verb) const;
  /// An empty name asks for one to be made up.
  void add_rule(ActiveRule rule);
  const ActiveRule* find_rule(std::string_view name, std::string_view noun) const;
  /// Makes a permanent relation like a temporary one, with no records, and has the temporary views use that.
  RelationId add_permanent_copy(RelationId temporary, const Name& name);

  // dictionary_images.cpp

  /// Has the records lie in the order of these attributes. Refuses if they already lie in another's.
  void cluster(RelationId relation, const std::vector<AttributeId>& attributes);
  bool is_clustered_by(RelationId relation, const std::vector<AttributeId>& attributes) const;
  /// Of a key or secondary key; none if there is no such.
  std::vector<AttributeId> index_attributes(RelationId relation, std::string_view name) const;
  /// Drops a key or secondary key, and the records' order if it is that.
  void drop_image(RelationId relation, const std::string& name, Dependents dependents);
  /// `owner_columns` go with those of the link.
  void add_link(Link link, const std::vector<AttributeId>& owner_columns, const std::vector<KeyPart>& order,
                bool clusters);
  const Link* find_link(std::string_view name) const;
  void drop_link(ObjectId link);
  /// Drops the links that `is_doomed` picks.
  void drop_links(FunctionRef<bool(const Link&)> is_doomed);

  /// The relation that has a key or secondary key of this name. They share one space of names, as indexes do in SQL.
  std::optional<RelationId> relation_with_index(std::string_view name) const;
  /// Refuses an unknown or disabled subschema.
  const Subschema& subschema(const Name& name) const;

  /// Moves the temporary relations out into a dictionary of their own; and adds those of such a dictionary.
  Dictionary take_temporary();
  void add_temporary(const Dictionary& temporary);

  static void stored_fields(auto& self, auto& archive) {
    archive(self.global, self.storage, self.subschemas, self.last_id);
  }
};

/// Whether a cast between the types goes by the session's time zone. Dictionary::change_type() then needs a source.
bool needs_time_zone(Type from, Type to);

std::vector<AttributeId> attributes_of(const std::vector<KeyPart>& parts);
/// Visits the stored expression, and those of the views under it, each once.
void for_each_stored_expression(const GlobalSchema& global, const StoredExpression& top,
                                FunctionRef<void(const StoredExpression&)> visit);

/// A warning for each subschema and program that an edit has disabled.
std::vector<std::string> newly_disabled(const Dictionary& before, const Dictionary& after);

/// Joins the stem and the suffix within the limit on names, with a number added if that is taken.
std::string unused_name(std::string_view stem, std::string_view suffix, FunctionRef<bool(std::string_view)> is_taken);

/// The name that an identifier gets if it is given none.
std::string default_identifier_name(std::string_view relation);

}  // namespace preci::schema
