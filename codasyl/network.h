#pragma once

#include <deque>

#include "codasyl/picture.h"
#include "layout/layout.h"

namespace preci::codasyl {

inline constexpr std::string_view interface_name = "codasyl";

struct SetView;

/// One attribute, as an item of a record.
struct ItemView {
  std::string name;
  std::string alias;
  std::size_t position = 0;  ///< In the global relation's rows.
  Type type;
  std::optional<Picture> picture;
};

struct RecordView {
  std::size_t number = 0;
  std::string name;
  std::string alias;
  const schema::Relation* relation = nullptr;
  std::size_t realm = 0;
  std::vector<ItemView> items;
  std::vector<std::pair<std::string, std::vector<std::size_t>>>
      groups;                        ///< Names for the positions of a set's columns.
  std::vector<const SetView*> sets;  ///< Those that it owns or may be a member of.
};

struct SetView {
  std::size_t number = 0;
  std::string name;
  const schema::SetType* type = nullptr;
  const RecordView* owner = nullptr;
  const RecordView* member = nullptr;
  std::size_t owner_key = 0;  ///< Its number among the owner's keys.
  std::vector<std::size_t> owner_positions;
  std::vector<std::size_t> member_positions;
  schema::SetSelection selection{};
  schema::Insertion insertion{};
  schema::Retention retention{};
};

struct RealmView {
  std::size_t number = 0;
  std::string name;
  std::vector<const RecordView*> records;
};

/// The database as a network of records, sets and realms: a subschema, or the whole global schema, bound.
class Network {
 public:
  /// `subschema` is a canonical name, or empty.
  Network(layout::DictionaryPointer dictionary, const Name& subschema);
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  const schema::GlobalSchema& global() const { return dictionary_->global; }
  const std::deque<RecordView>& records() const { return records_; }
  const std::deque<SetView>& sets() const { return sets_; }
  const std::deque<RealmView>& realms() const { return realms_; }

  /// Null if there is none. Where several sets have the name, `member` tells them apart.
  const RecordView* find_record(std::string_view name) const;
  const SetView* find_set(const Name& name, const RecordView* member = nullptr) const;
  const RealmView* find_realm(std::string_view name) const;
  /// These refuse an unknown name, suggesting the nearest.
  const RecordView& record(const Name& name) const;
  const SetView& set(const Name& name, const RecordView* member = nullptr) const;
  [[noreturn]] void fail_unknown(const Name& name, std::string_view kind, SqlState state) const;

 private:
  void add_record(const schema::LocalRecord& local);
  void add_set(const schema::LocalSet& local);
  void add_realm(const schema::Realm& realm);
  RecordView* record_of(schema::RelationId relation);

  layout::DictionaryPointer dictionary_;
  std::deque<RecordView> records_;
  std::deque<SetView> sets_;
  std::deque<RealmView> realms_;
};

/// The weakest retention that the global schema allows: fixed if the set's columns are in the member's identifier,
/// mandatory if they cannot be NULL.
schema::Retention global_retention(const schema::GlobalSchema& global, const schema::SetType& set);

/// Refuses a name after WITHIN that is not the global schema's.
void require_schema(const schema::GlobalSchema& global, const Name& name);

}  // namespace preci::codasyl
