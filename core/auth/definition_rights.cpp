#include "core/auth/definition_rights.h"

#include <algorithm>

#include "schema/dictionary/privileges.h"
#include "schema/dictionary/system_r_catalog.h"

namespace preci::core {
namespace {

using namespace schema;

bool are_same(const auto& a, const auto& b) {
  return serialize(a) == serialize(b);
}

/// Visits each entry that differs, with null for the side that lacks it.
template <class Map>
void for_each_difference(const Map& before, const Map& after, const auto& visit) {
  const typename Map::mapped_type* const none = nullptr;
  for (const auto& [key, old] : before) {
    const auto fresh = after.find(key);
    if (fresh == after.end() || !are_same(old, fresh->second))
      visit(key, &old, fresh == after.end() ? none : &fresh->second);
  }
  for (const auto& [key, fresh] : after) {
    if (!before.contains(key)) visit(key, none, &fresh);
  }
}

template <class Part>
std::map<ObjectId, Part> by_id(const std::vector<Part>& parts) {
  std::map<ObjectId, Part> map;
  for (const Part& part : parts) map[object_id(part.id)] = part;
  return map;
}

class EditCheck {
 public:
  EditCheck(const Dictionary& before, const Dictionary& after, UserId user)
      : before_(before), after_(after), old_(before.global), new_(after.global), user_(user) {}

  void run() {
    owners_things();
    for_each_difference(old_.spaces, new_.spaces, [&](auto&&... entry) { space(entry...); });
    for_each_difference(old_.links, new_.links, [&](auto, auto... entry) { link(entry...); });
    for_each_difference(old_.relations, new_.relations, [&](auto, auto... entry) { relation(entry...); });
    for (const auto& [id, old] : old_.relations) storage(old);
    for_each_difference(old_.sets, new_.sets, [&](auto, auto... entry) { set(entry...); });
    for_each_difference(old_.views, new_.views, [&](auto, auto... entry) { view(entry...); });
    for_each_difference(old_.sequences, new_.sequences, [&](auto, auto... entry) { sequence(entry...); });
    for_each_difference(old_.rules, new_.rules, [&](auto, auto... entry) { rule(entry...); });
    for_each_difference(old_.modules, new_.modules, [&](auto&&... entry) { program(entry...); });
    for_each_difference(old_.comments, new_.comments, [&](ObjectId id, auto...) { comment(id); });
    grants();
  }

 private:
  [[noreturn]] void refuse(std::string_view rest) const {
    throw Error(sqlstate::no_privilege, "permission denied: user \"{}\" {}", user_name(old_.authority, user_), rest);
  }

  std::string describe(ObjectId id) const {
    const SchemaObject object = find_object(old_, id);
    return fmt::format("{} \"{}\"", object.kind(), object.name());
  }

  bool is_own(ObjectId id) const {
    return is_temporary(id) || id > ObjectId{before_.last_id} || old_.authority.creator(id) == user_;
  }
  bool has(ObjectId id, Right right) const { return !find_object(old_, id) || holds(old_, {user_, id, right}); }
  bool is_gone(ObjectId id) const { return !find_object(new_, id); }

  void require(ObjectId id, Right right) const {
    require_reach(old_, user_, id);
    if (!has(id, right)) refuse(fmt::format("lacks {} on {}", name_of(right), describe(id)));
  }
  void require_own(ObjectId id, const std::string& description) const {
    if (!is_own(id)) refuse(fmt::format("did not create {}, and so may not change it in this way", description));
  }

  /// Whether it uses something that has gone. The right to drop that is checked in its own place.
  bool has_lost_ground(const StoredExpression& stored_expression) const {
    return std::ranges::any_of(stored_expression.bound_names, [&](const BoundName& bound_name) {
      const Relation* relation = find_object(new_, bound_name.object).relation;
      return is_gone(bound_name.object) ||
             std::ranges::any_of(bound_name.columns, [&](const BoundName::BoundColumn& column) {
               return relation != nullptr && column.is_used && relation->find(column.attribute) == nullptr;
             });
    });
  }

  void owners_things() const {
    const auto for_owner = [&](std::string_view what) { refuse(fmt::format("may not {}; only the owner may", what)); };
    if (old_.name != new_.name || old_.collation != new_.collation) for_owner("change the schema's heading");
    if (old_.script_name != new_.script_name) for_owner("give the database a name");
    for_each_difference(old_.authority.users, new_.authority.users, [&](UserId id, const User* old, const User* fresh) {
      if (id != user_ || fresh == nullptr || fresh->name != old->name) for_owner("create, change or drop other users");
    });
    for_each_difference(before_.subschemas, after_.subschemas, [&](auto&, const auto* old, const Subschema* fresh) {
      if (old == nullptr || fresh == nullptr || fresh->lost_item.empty()) for_owner("define subschemas");
    });
    for_each_difference(before_.storage.sets, after_.storage.sets, [&](SetId id, auto...) {
      if (new_.sets.contains(id)) for_owner("change the storage schema");
    });
  }

  void space(const std::string& name, const ObjectId* old, const ObjectId*) const {
    const bool is_namesake = name == user_name(old_.authority, user_);
    if (old == nullptr && !is_namesake) refuse("may create only the schema of that name");
    if (old == nullptr || (is_namesake && holds_on_space(old_, user_, name, Right::create))) return;
    require_own(*old, fmt::format("schema \"{}\"", name));
  }

  void require_place(const std::string& name) const {
    const std::string_view space = split_name(new_, name).first;
    if (!holds_on_space(old_, user_, space, Right::create))
      refuse(fmt::format("may not create anything in schema \"{}\"", space));
    if (find_catalog(name) != nullptr) refuse(fmt::format("may not hide the catalog \"{}\"", name));
  }

  /// Defaults and checks run with no questions asked, so they are asked now.
  void require_sequences(const StoredExpression& stored_expression) const {
    for (const BoundName& bound_name : stored_expression.bound_names) {
      if (find_object(old_, bound_name.object).sequence != nullptr) require(bound_name.object, Right::update);
    }
  }

  void link(const Link* old, const Link* fresh) {
    const Link& either = old != nullptr ? *old : *fresh;
    linked_.insert({either.owner, either.member});
    const ObjectId owner = object_id(either.owner);
    const ObjectId member = object_id(either.member);
    if (fresh == nullptr && (is_gone(owner) || is_gone(member) || is_own(owner) || is_own(member))) return;
    require(owner, Right::link);
    require(member, Right::link);
  }

  void require_image(RelationId id) const {
    if (!linked_.contains(id)) require(object_id(id), Right::image);
  }

  void relation(const Relation* old, const Relation* fresh) const {
    if (fresh == nullptr) return require(object_id(old->id), Right::drop);
    if (old == nullptr || old->name != fresh->name) require_place(fresh->name);
    const Relation& was = old != nullptr ? *old : Relation();
    for_each_difference(by_id(was.attributes), by_id(fresh->attributes), [&](auto, auto, const Attribute* attribute) {
      if (attribute != nullptr && attribute->default_expression) require_sequences(*attribute->default_expression);
    });
    for_each_difference(by_id(was.checks), by_id(fresh->checks), [&](auto, auto, const Check* check) {
      if (check != nullptr) require_sequences(check->condition);
    });
    if (!is_own(object_id(fresh->id))) others_relation(*old, *fresh);
  }

  /// Takes back from `rest` each change that a right covers. Nothing must then be left.
  void others_relation(const Relation& old, Relation rest) const {
    const ObjectId id = object_id(old.id);
    if (std::exchange(rest.truncations, old.truncations) != old.truncations) require(id, Right::erase);
    if (rest.attributes.size() > old.attributes.size()) {
      require(id, Right::expand);
      rest.attributes.resize(old.attributes.size());
    }
    if (rest.identifier().id == old.identifier().id) {
      for_each_difference(by_id(old.keys), by_id(rest.keys), [&](ObjectId key, const Key* was, const Key*) {
        require_image(old.id);
        const auto is_made_for = [&](const auto& link) {
          return link.second.has_own_key && object_id(link.second.owner_key) == key;
        };
        if (was != nullptr && std::ranges::none_of(old_.links, is_made_for))
          require_own(key, fmt::format("key \"{}\"", was->name));
      });
      rest.keys = old.keys;
    }
    for_each_difference(by_id(old.checks), by_id(rest.checks), [&](ObjectId check, const Check* was, const Check*) {
      require(id, Right::control);
      if (was != nullptr) {
        require_own(check, fmt::format("check \"{}\"", was->name));
      } else {
        require(id, Right::read);
      }
    });
    rest.checks = old.checks;
    if (!are_same(old, rest)) require_own(id, describe(id));
  }

  void storage(const Relation& relation) const {
    const ObjectId id = object_id(relation.id);
    const RelationStorage& old = before_.storage.of(relation.id);
    RelationStorage rest = after_.storage.of(relation.id);
    if (is_gone(id) || is_own(id) || are_same(old, rest)) return;
    require_image(relation.id);
    std::tie(rest.secondary_keys, rest.file, rest.order, rest.unique_index_types) =
        std::tie(old.secondary_keys, old.file, old.order, old.unique_index_types);
    if (!are_same(old, rest)) require_own(id, describe(id));
  }

  void set(const SetType* old, const SetType* fresh) const {
    const SetType& either = old != nullptr ? *old : *fresh;
    const ObjectId member = object_id(either.member);
    const ObjectId owner = object_id(either.owner);
    if (fresh == nullptr && (is_gone(member) || (either.is_owned() && (is_gone(owner) || is_own(owner))))) return;
    if (!is_own(member)) require_own(member, describe(member));
    if (old == nullptr && either.is_owned()) require(owner, Right::link);
  }

  void view(const View* old, const View* fresh) const {
    if (fresh == nullptr) {
      if (!has_lost_ground(old->query)) {
        require(object_id(old->id), Right::drop);
      }
      return;
    }
    if (old != nullptr) require_own(object_id(old->id), describe(object_id(old->id)));
    require_place(fresh->name);
    for (const BoundName& bound_name : fresh->query.bound_names) {
      if (find_object(old_, bound_name.object).sequence == nullptr) require(bound_name.object, Right::read);
    }
  }

  void sequence(const Sequence* old, const Sequence* fresh) const {
    const auto has_column = [&](const auto& entry) { return entry.second.find(old->owner) != nullptr; };
    if (fresh != nullptr && (old == nullptr || old->name != fresh->name)) require_place(fresh->name);
    if (old == nullptr) return;
    const ObjectId id = object_id(old->id);
    if (fresh != nullptr) return require_own(id, describe(id));
    if (old->owner == AttributeId{} || std::ranges::any_of(new_.relations, has_column)) require(id, Right::drop);
  }

  void rule(const ActiveRule* old, const ActiveRule* fresh) const {
    for (const ObjectId subject : fresh != nullptr ? fresh->subjects : std::vector<ObjectId>()) {
      require(subject, Right::control);
      require(subject, Right::read);
    }
    if (old == nullptr || has_lost_ground(old->definition)) return;
    if (fresh != nullptr || std::ranges::none_of(old->subjects, [&](ObjectId subject) { return is_own(subject); }))
      require_own(old->id, fmt::format("{} \"{}\"", old->noun(), old->name));
  }

  void program(const std::string& name, const Module* old, const Module*) const {
    if (old != nullptr) require_own(old->id, fmt::format("program \"{}\"", name));
  }

  void comment(ObjectId id) const {
    bool exists = id == ObjectId{} || created_things(new_).contains(id);
    for (const auto& [relation_id, relation] : new_.relations) {
      const auto set = new_.sets.find(static_cast<SetId>(id));
      const bool is_part = relation.find(static_cast<AttributeId>(id)) != nullptr ||
                           by_id(relation.keys).contains(id) ||
                           (set != new_.sets.end() && set->second.member == relation_id);
      if (is_part && is_own(object_id(relation_id))) return;
      exists |= is_part;
    }
    if (exists && !is_own(id)) refuse("may not comment on what another has created");
  }

  /// Those that have no ground are dropped afterwards.
  void grants() const {
    for (const auto& [privilege, list] : new_.authority.grants) {
      const auto is_forged = [&](const Grant& grant) {
        return grant.time > old_.authority.last_time && grant.grantor != user_;
      };
      if (std::ranges::any_of(list, is_forged)) refuse("may not grant in another's name");
    }
  }

  const Dictionary& before_;
  const Dictionary& after_;
  const GlobalSchema& old_;
  const GlobalSchema& new_;
  UserId user_;
  std::set<RelationId> linked_;  ///< Those whose links have changed, which have indexes and keys of their own.
};

}  // namespace

void authorise_edit(const Dictionary& before, Dictionary& after, UserId user) {
  Authority& authority = after.global.authority;
  if (user != owner_user) {
    authority.creators = before.global.authority.creators;
    EditCheck(before, after, user).run();
    for (const ObjectId id : created_things(after.global)) {
      if (id > ObjectId{before.last_id}) authority.creators[id] = user;
    }
  }
  if (!authority.creators.empty() || !authority.grants.empty()) prune_grants(after.global);
}

}  // namespace preci::core
