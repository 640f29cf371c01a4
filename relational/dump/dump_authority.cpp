// The part of a dump that says things of other things: comments, creators and grants.

#include <algorithm>

#include "base/support/text.h"
#include "query/functions/functions.h"
#include "relational/dump/dump.h"
#include "relational/names/sql_spelling.h"
#include "schema/dictionary/privileges.h"

namespace preci::relational {
namespace {

using query::quote_name;
using schema::object_id;
using schema::ObjectId;

class AuthorityWriter {
 public:
  explicit AuthorityWriter(const DumpContext& dump)
      : dump_(dump), global_(dump.dictionary.global), authority_(global_.authority) {}

  /// A rule stands only while its creator has the rights, so rules change hands last.
  void write() {
    space(schema::public_space, schema::public_space_id);
    for (const auto& [name, id] : global_.spaces) space(name, id);
    for (const auto& [id, relation] : global_.relations) table(relation);
    for (const auto& [id, view] : global_.views) describe(grantable("VIEW", view.name, object_id(id)), object_id(id));
    for (const auto& [id, sequence] : global_.sequences)
      describe(grantable("SEQUENCE", sequence.name, object_id(id)), object_id(id), table_creators_[sequence.owner]);
    for (const auto& [id, link] : global_.links) describe("LINK " + quote_name(link.name), id);
    for (const auto& [name, module] : global_.modules) {
      if (!schema::lost_item(dump_.dictionary, module))
        describe(targets_[module.id] = "PROGRAM " + quote_name(name), module.id);
    }
    for (const auto& [name, id] : authority_.subschemas) {
      const auto subschema = dump_.dictionary.subschemas.find(name);
      if (subschema != dump_.dictionary.subschemas.end() && subschema->second.lost_item.empty())
        targets_[id] = "SUBSCHEMA " + quote_name(name);
    }
    grants();
    for (const auto& [id, rule] : global_.rules) describe(ascii_upper(rule.noun()) + ' ' + quote_name(rule.name), id);
  }

 private:
  std::string user(schema::UserId id) const { return quote_name(schema::user_name(authority_, id)); }

  const std::string& grantable(std::string_view kind, const std::string& name, ObjectId id) {
    return targets_[id] = fmt::format("{} {}", kind, spell_name(global_, name));
  }

  void comment(const std::string& thing, ObjectId id) const {
    if (const auto found = global_.comments.find(id); found != global_.comments.end())
      dump_.statement("COMMENT ON {} IS {}", thing, spell_text(found->second));
  }

  /// `presumed` is the creator that it has got so far.
  void describe(const std::string& thing, ObjectId id, schema::UserId presumed = schema::owner_user) const {
    comment(thing, id);
    if (authority_.creator(id) != presumed)
      dump_.statement("ALTER {} OWNER TO {}", thing, user(authority_.creator(id)));
  }

  void space(std::string_view name, ObjectId id) {
    const std::string& thing = targets_[id] = "SCHEMA " + quote_name(name);
    describe(thing, id);
    for (const schema::Right right : {schema::Right::usage, schema::Right::create}) {
      if (authority_.withheld.contains({id, right}))
        dump_.statement("REVOKE {} ON {} FROM PUBLIC", schema::name_of(right), thing);
    }
  }

  void table(const schema::Relation& relation) {
    const std::string name = spell_name(global_, relation.name);
    const auto constraint = [&](const std::string& part) {
      return fmt::format("CONSTRAINT {} ON {}", quote_name(part), name);
    };
    const schema::UserId creator = authority_.creator(object_id(relation.id));
    describe(grantable("TABLE", relation.name, object_id(relation.id)), object_id(relation.id));
    for (const schema::Attribute& attribute : relation.attributes) {
      comment(fmt::format("COLUMN {}.{}", name, quote_name(attribute.name)), object_id(attribute.id));
      table_creators_[attribute.id] = creator;
    }
    for (const schema::Key& key : std::span(relation.keys).subspan(relation.has_hidden_identifier() ? 1 : 0))
      describe("INDEX " + spell_name(global_, key.name), object_id(key.id), creator);
    for (const schema::Check& check : relation.checks) describe(constraint(check.name), check.id, creator);
    for (const schema::SetType* set : global_.sets_with_member(relation.id))
      comment(constraint(set->name), object_id(set->id));
    for (const schema::SecondaryKey& key : dump_.dictionary.storage.of(relation.id).secondary_keys) {
      if (!key.comment.empty())
        dump_.statement("COMMENT ON INDEX {} IS {}", spell_name(global_, key.name), spell_text(key.comment));
    }
  }

  /// Empty if it has been dropped.
  std::string field_name(ObjectId id, schema::Field field) const {
    const schema::SchemaObject object = schema::find_object(global_, id);
    const auto number = static_cast<std::uint32_t>(field);
    if (object.view != nullptr) return quote_name(object.view->columns[number - 1]);
    const schema::Attribute* attribute = object.relation->find(schema::AttributeId{number});
    return attribute != nullptr ? quote_name(attribute->name) : "";
  }

  /// A grant for the other fields is one of everything but the other rights, and the fields that have their own.
  std::string operation(const schema::Privilege& privilege) const {
    if (privilege.field != schema::other_fields)
      return fmt::format("UPDATE ({})", field_name(privilege.object, privilege.field));
    std::vector<std::string> named;
    for (auto next = authority_.grants.upper_bound(privilege);
         next != authority_.grants.end() && next->first.object == privilege.object &&
         next->first.right == privilege.right;
         ++next)
      named.push_back(field_name(privilege.object, next->first.field));
    std::erase(named, "");
    if (named.empty()) return std::string(schema::name_of(privilege.right));
    const bool is_view = schema::find_object(global_, privilege.object).view != nullptr;
    return fmt::format("ALL BUT READ, INSERT, DELETE, DROP, CONTROL, {}UPDATE ({})",
                       is_view ? "" : "EXPAND, IMAGE, LINK, ", join(named, ", "));
  }

  /// In the order in which they were made, since each rests on earlier ones.
  void grants() const {
    std::multimap<std::uint64_t, std::pair<const schema::Privilege*, const schema::Grant*>> by_time;
    for (const auto& [privilege, list] : authority_.grants) {
      const bool exists =
          targets_.contains(privilege.object) &&
          (privilege.field == schema::other_fields || !field_name(privilege.object, privilege.field).empty());
      for (std::size_t i = 0; exists && i < list.size(); ++i)
        by_time.emplace(list[i].time, std::pair(&privilege, &list[i]));
    }
    for (const auto& [time, entry] : by_time) {
      const auto [privilege, grant] = entry;
      dump_.statement("GRANT {} ON {} TO {}{}{}", operation(*privilege), targets_.at(privilege->object),
                      user(grant->grantee), grant->is_grantable ? " WITH GRANT OPTION" : "",
                      grant->grantor == schema::owner_user ? "" : " GRANTED BY " + user(grant->grantor));
    }
  }

  const DumpContext& dump_;
  const schema::GlobalSchema& global_;
  const schema::Authority& authority_;
  std::map<ObjectId, std::string> targets_;  ///< What GRANT calls each thing that the dump has.
  std::map<schema::AttributeId, schema::UserId> table_creators_;
};

}  // namespace

void dump_authority(const DumpContext& dump) {
  AuthorityWriter(dump).write();
}

}  // namespace preci::relational
