// Derives the global schema, the storage schema and the subschemas from the DDL.

#include "codasyl/ddl/ddl.h"

#include <algorithm>

#include "codasyl/cobol/card_format.h"
#include "codasyl/ddl/record_columns.h"
#include "codasyl/engine/network.h"

namespace preci::codasyl {
namespace {

using schema::Arrival;
using schema::Insertion;
using schema::RelationDeclaration;
using schema::Retention;
using schema::SetKind;

std::vector<Name> names_of(const SortKey& key) {
  std::vector<Name> names;
  for (const auto& part : key) names.push_back(part.first);
  return names;
}

bool is_unique(const DdlKey& key) {
  return key.duplicates == Duplicates::not_allowed;
}

Arrival arrival_of(const DdlKey& key) {
  return is_unique(key) ? Arrival::by_identifier : key.duplicates == Duplicates::first ? Arrival::first : Arrival::last;
}

bool is_database_key(const SortKey& key) {
  return !key.empty() && (key.front().first.text == "dbkey" || key.front().first.text == "data_base_key");
}

std::vector<Name> key_items(const DdlRecord& record, const DdlSchema& schema) {
  std::vector<Name> items;
  const auto add = [&](const SortKey& key) {
    if (!is_database_key(key)) std::ranges::move(names_of(key), std::back_inserter(items));
  };
  if (record.calc) add(record.calc->parts);
  for (const DdlKey& key : record.keys) add(key.parts);
  for (const DdlSet& set : schema.sets) {
    for (const DdlMember& member : set.members) {
      const bool is_member = member.record.text == record.name.text;
      if (is_member) add(member.key.parts.empty() ? set.key.parts : member.key.parts);
      if (is_member) std::ranges::for_each(member.unique_items, add);
      for (const auto& [own, owners] : member.structural) {
        if (is_member) items.push_back(own);
        if (set.owner && set.owner->text == record.name.text) items.push_back(owners);
      }
    }
  }
  return items;
}

/// One record, on its way to being a relation.
struct RecordTranslation {
  RecordTranslation(const DdlRecord& text, const DdlSchema& schema)
      : written(text), columns(text, key_items(text, schema)), relation{text.name} {}

  const DdlRecord& written;
  RecordColumns columns;
  RelationDeclaration relation;
  std::vector<Name> identifier;
  std::vector<Name> calc;       ///< If it may have duplicates.
  std::vector<Name> mandatory;  ///< Columns that hold an owner's key, and that may not be NULL.
  std::vector<schema::AttributeDeclaration> links;
  bool is_owner = false;
};

class DdlTranslator {
 public:
  DdlTranslator(const DdlSchema& schema, std::vector<std::string>& notices) : schema_(schema), notices_(notices) {}

  void define(schema::Dictionary& dictionary) {
    for (const DdlRecord& record : schema_.records) add_record(record);
    for (const DdlSet& set : schema_.sets) add_set(set);
    schema::SchemaDeclaration declaration{schema_.name, schema_.collation};
    std::vector<const RecordTranslation*> fresh;
    for (RecordTranslation& record : records_) {
      declaration.relations.push_back(complete(record));
      if (dictionary.global.find(record.written.name.text) == nullptr) fresh.push_back(&record);
    }
    schema::define(std::move(declaration), dictionary);
    for (const RecordTranslation* record : fresh) place(*record, dictionary);
  }

 private:
  RecordTranslation& record_named(const Name& name) {
    if (const auto found = by_name_.find(name.text); found != by_name_.end()) return *found->second;
    std::vector<std::string> names;
    for (const auto& entry : by_name_) names.push_back(entry.first);
    throw Error(sqlstate::unknown_relation, "the schema has no record \"{}\"", name.text)
        .at(name.offset)
        .hint(suggest(name.text, names));
  }

  void add_record(const DdlRecord& written) {
    RecordTranslation& record = records_.emplace_back(written, schema_);
    if (!by_name_.emplace(written.name.text, &record).second)
      throw Error(sqlstate::duplicate_relation, "record \"{}\" is described twice", written.name.text)
          .at(written.name.offset);
    if (written.area && std::ranges::count(schema_.areas, written.area->text, &Name::text) == 0)
      throw Error(sqlstate::unknown_object, "the schema has no area \"{}\"", written.area->text)
          .at(written.area->offset);
    record.relation.realm = written.area.value_or(Name()).text;
    if (written.calc) {
      const DdlKey& calc = *written.calc;
      if (!calc.duplicates)
        throw Error(sqlstate::invalid_definition, "the CALC key of \"{}\" needs a DUPLICATES clause", written.name.text)
            .at(written.name.offset);
      const SortKey key = record.columns.key(calc.parts);
      (is_unique(calc) ? record.identifier : record.calc) = names_of(key);
      if (!is_unique(calc)) add_record_key(record, {written.name.text + "_calc", written.name.offset}, key, calc);
    }
    for (const DdlKey& written_key : written.keys) {
      const SortKey key = record.columns.key(written_key.parts);
      if (!written_key.name.text.empty()) add_record_key(record, written_key.name, key, written_key);
      if (!is_unique(written_key)) continue;
      if (record.identifier.empty() && !written.calc) {
        record.identifier = names_of(key);
      } else {
        record.relation.keys.push_back({{"", written_key.name.offset}, names_of(key)});
      }
    }
  }

  static void add_record_key(RecordTranslation& record, const Name& name, const SortKey& key, const DdlKey& written) {
    record.relation.sets.push_back({.name = name, .kind = SetKind::record_key});
    record.relation.orders.push_back({name, key, arrival_of(written)});
  }

  void add_set(const DdlSet& set) {
    const auto require = [&](bool is_given, std::string_view clause) {
      if (is_given) return;
      throw Error(sqlstate::invalid_definition, "set \"{}\" needs {} clause", set.name.text, clause)
          .at(set.name.offset);
    };
    require(set.owner.has_value(), "an OWNER");
    require(!set.members.empty(), "a MEMBER");
    require(set.arrival.has_value(), "an ORDER");
    if (by_name_.contains(set.name.text) || !set_names_.insert(set.name.text).second)
      throw Error(sqlstate::duplicate_object, "another record or set has the name \"{}\"", set.name.text)
          .at(set.name.offset);
    for (const DdlMember& member : set.members) add_member(set, member);
  }

  void add_member(const DdlSet& set, const DdlMember& member) {
    RecordTranslation& record = record_named(member.record);
    schema::Membership membership = member.membership;
    membership.insertion = membership.insertion.value_or(Insertion::automatic);
    membership.retention = membership.retention.value_or(Retention::mandatory);
    membership.is_via = record.written.via && record.written.via->text == set.name.text;
    const std::vector<Name> occurrence = set.owner->text.empty()     ? link_to_system(set, membership, record)
                                         : member.structural.empty() ? link_to_owner(set, membership, record)
                                                                     : link_by_items(set, member, membership, record);
    const auto forbid_duplicates = [&](const SortKey& key, const std::string& name) {
      schema::KeyDeclaration& unique =
          record.relation.keys.emplace_back(schema::KeyDeclaration{{name, set.name.offset}, occurrence});
      for (const Name& column : names_of(key)) {
        if (std::ranges::count(occurrence, column.text, &Name::text) == 0) unique.columns.push_back(column);
      }
    };
    const DdlKey key{set.name, member.key.parts.empty() ? set.key.parts : member.key.parts,
                     member.key.duplicates ? member.key.duplicates : set.key.duplicates};
    schema::OrderDeclaration& order = record.relation.orders.emplace_back(order_of(set, key, record));
    if (is_unique(key) && !order.key.empty())
      forbid_duplicates(order.key, fmt::format("{}_{}_key", member.record.text, set.name.text));
    for (const SortKey& items : member.unique_items) forbid_duplicates(record.columns.key(items), "");
    record.relation.memberships.emplace_back(set.name, membership);
  }

  /// Database keys follow no order here, so a set that is sorted on them keeps that of insertion.
  static schema::OrderDeclaration order_of(const DdlSet& set, const DdlKey& key, RecordTranslation& record) {
    const bool is_sorted = set.arrival == Arrival::by_identifier;
    if (is_sorted == key.parts.empty()) {
      throw Error(sqlstate::invalid_definition, "set \"{}\" is {}", set.name.text,
                  is_sorted ? fmt::format("SORTED, so \"{}\" needs a KEY", record.written.name.text)
                            : "not SORTED, so it can have no KEY")
          .at(set.name.offset);
    }
    if (!is_sorted) return {set.name, {}, *set.arrival};
    if (is_database_key(key.parts)) return {set.name, {}, key.parts.front().second ? Arrival::first : Arrival::last};
    return {set.name, record.columns.key(key.parts), arrival_of(key)};
  }

  static bool is_compulsory(const schema::Membership& membership) {
    return membership.insertion == Insertion::automatic && membership.retention != Retention::optional;
  }

  // Each of these returns the columns that tell a member's occurrence.

  static std::vector<Name> link_to_system(const DdlSet& set, const schema::Membership& membership,
                                          RecordTranslation& record) {
    const std::vector<Name> flag = is_compulsory(membership) ? std::vector<Name>() : std::vector{set.name};
    record.relation.sets.push_back({.name = set.name, .columns = flag, .kind = SetKind::singular});
    const Value joins = membership.insertion == Insertion::automatic ? Value::boolean(true) : Value();
    if (!flag.empty()) record.links.push_back({set.name, {.type = {TypeId::boolean}, .default_value = joins}});
    return flag;
  }

  std::vector<Name> link_to_owner(const DdlSet& set, const schema::Membership& membership, RecordTranslation& record) {
    record_named(*set.owner).is_owner = true;
    record.links.push_back(
        {set.name,
         {.not_null = is_compulsory(membership)},
         false,
         schema::SetDeclaration{
             .name = set.name, .owner = *set.owner, .on_update = schema::ReferentialAction::cascade}});
    return {set.name};
  }

  std::vector<Name> link_by_items(const DdlSet& set, const DdlMember& member, const schema::Membership& membership,
                                  RecordTranslation& record) {
    RecordTranslation& owner = record_named(*set.owner);
    SortKey own_items;
    SortKey owner_items;
    for (const auto& [own, other] : member.structural) {
      own_items.emplace_back(own, false);
      owner_items.emplace_back(other, false);
    }
    schema::SetDeclaration link{.name = set.name,
                                .owner = *set.owner,
                                .columns = names_of(record.columns.key(own_items)),
                                .on_update = schema::ReferentialAction::cascade};
    const std::vector<Name> key = names_of(owner.columns.key(owner_items));
    if (!std::ranges::equal(key, owner.identifier, {}, &Name::text, &Name::text)) {
      link.owner_key = {fmt::format("{}_{}_{}_key", set.owner->text, set.name.text, member.record.text),
                        set.name.offset};
      owner.relation.keys.push_back({*link.owner_key, key});
    }
    if (is_compulsory(membership))
      record.mandatory.insert(record.mandatory.end(), link.columns.begin(), link.columns.end());
    return record.relation.sets.emplace_back(link).columns;
  }

  RelationDeclaration complete(RecordTranslation& record) {
    RelationDeclaration relation = record.relation;
    const auto& via = record.written.via;
    if (via && std::ranges::none_of(relation.memberships, [](const auto& set) { return set.second.is_via; }))
      throw Error(sqlstate::invalid_definition, "\"{}\" is no member of a set \"{}\"", relation.name.text, via->text)
          .at(via->offset);
    record.columns.declare(relation, notices_);
    for (schema::AttributeDeclaration& column : relation.attributes) {
      column.identifies = std::ranges::count(record.identifier, column.name.text, &Name::text) > 0;
      column.attribute.not_null = std::ranges::count(record.mandatory, column.name.text, &Name::text) > 0;
    }
    relation.attributes.insert(relation.attributes.end(), record.links.begin(), record.links.end());
    if (!record.identifier.empty()) {
      relation.identifier = {{"", relation.name.offset}, record.identifier};
    } else if (record.is_owner) {
      relation.attributes.push_back(
          {{"rowid", relation.name.offset}, {.type = {TypeId::bigint}, .role = schema::Role::serial_identifier}, true});
    } else {
      relation.hidden_identifier = true;
    }
    return relation;
  }

  static void place(const RecordTranslation& record, schema::Dictionary& dictionary) {
    const schema::Relation& relation = dictionary.global.relation(record.written.name);
    schema::RelationStorage& stored = dictionary.storage.relations[relation.id];
    if (record.written.calc && record.calc.empty()) stored.surrogates.hash_code = schema::xxh3_hashing;
    const schema::SetType* via =
        record.written.via ? dictionary.global.find_set(relation.id, record.written.via->text) : nullptr;
    if (via != nullptr && via->is_owned()) stored.via = via->id;
    std::vector<schema::KeyPart> parts;
    for (const schema::AttributeId attribute : relation.resolve(record.calc)) parts.push_back({attribute});
    if (!parts.empty()) dictionary.add_secondary_key(relation.id, {"", parts});
  }

  const DdlSchema& schema_;
  std::vector<std::string>& notices_;
  std::deque<RecordTranslation> records_;
  std::map<std::string, RecordTranslation*> by_name_;
  std::set<std::string> set_names_;
};

}  // namespace

std::vector<std::string> run_ddl(const SourceText& written, schema::Dictionary& dictionary) {
  const SourceText source = free_ddl(written);
  return source.translating([&] {
    DdlText text = parse_ddl(source.text());
    DdlTranslator(text.schema, text.notices).define(dictionary);
    for (const Name& name : text.deleted_subschemas) dictionary.subschemas.erase(name.text);
    for (const SubschemaText& next : text.subschemas) {
      schema::Subschema subschema =
          blame(next.name->offset, [&] { return compile_subschema(next, dictionary.global); });
      subschema.interface = interface_name;
      dictionary.subschemas[subschema.name] = subschema;
    }
    return text.notices;
  });
}

}  // namespace preci::codasyl
