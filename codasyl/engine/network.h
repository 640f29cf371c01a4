#pragma once

#include <deque>

#include "codasyl/engine/record_image.h"
#include "layout/layout.h"

namespace preci::codasyl {

inline constexpr std::string_view interface_name = "codasyl";

struct SetView;
struct MemberView;

/// One attribute, as an item of a record.
struct ItemView {
  std::string name;
  std::string alias;
  std::size_t position = 0;  ///< In the global relation's rows.
  Type type;
  std::optional<Picture> picture;
  std::string clauses;  ///< Its PIC and USAGE in the subschema, if it has any.
};

struct RecordView {
  std::size_t number = 0;
  std::string name;
  std::string alias;
  const schema::Relation* relation = nullptr;
  std::size_t realm = 0;
  schema::Restrictions restrictions;

  /// If programs see it as bytes; and if not, the two below.
  std::unique_ptr<RecordImage> image;
  std::vector<ItemView> items;
  /// Names for the positions of a set's columns.
  std::vector<std::pair<std::string, std::vector<std::size_t>>> groups;

  std::vector<const SetView*> owned;
  std::vector<const MemberView*> memberships;  ///< Its keys too.
  const MemberView* calc = nullptr;            ///< The key that FIND ANY uses, if the identifier will not do.

  /// Null if it cannot be a member.
  const MemberView* in(const SetView& set) const;
};

/// One type of member in a set.
struct MemberView {
  std::size_t number = 0;
  const SetView* set = nullptr;
  const RecordView* record = nullptr;
  schema::SetBinding binding;  ///< It has no set for a key of the subschema's own.
  /// An order that only the subschema has.
  std::optional<schema::OrderBinding> own_order;
  schema::SetSelection selection{};
  schema::Insertion insertion{};
  schema::Retention retention{};

  const std::vector<std::size_t>& positions() const { return binding.member_columns.columns; }
  const schema::OrderBinding& order() const { return own_order ? *own_order : binding.order; }
  bool is_sorted() const { return own_order || !binding.set->order.key.empty(); }
  /// That of the one occurrence of a set that the system owns.
  Row singular_key() const { return Row(positions().size(), Value::boolean(true)); }
};

/// A set with all its types of member. A record key is one too, which the system owns.
struct SetView {
  std::size_t number = 0;
  std::string name;
  schema::SetKind kind{};
  schema::Restrictions restrictions;
  const RecordView* owner = nullptr;  ///< Null for the system.
  std::size_t owner_key = 0;          ///< Its number among the owner's keys.
  std::vector<std::size_t> owner_positions;
  std::vector<const MemberView*> members;

  bool is_key() const { return kind == schema::SetKind::record_key; }
};

struct RealmView {
  std::size_t number = 0;
  std::string name;
  std::vector<const RecordView*> records;
  schema::Restrictions restrictions;
  std::string default_usage;
};

/// The database as a network of records, sets and realms: a subschema, or the whole global schema, bound.
class Network {
 public:
  /// `subschema` is a canonical name, or empty.
  Network(layout::DictionaryPointer dictionary, const Name& subschema);
  Network(const Network&) = delete;
  Network& operator=(const Network&) = delete;

  const std::string& name() const { return name_; }
  const schema::ViewChain& view_chain() const { return view_chain_; }
  const schema::GlobalSchema& global() const { return dictionary_->global; }
  const std::deque<RecordView>& records() const { return records_; }
  const std::deque<SetView>& sets() const { return sets_; }
  const std::deque<MemberView>& members() const { return members_; }
  const std::deque<RealmView>& realms() const { return realms_; }

  /// Null if there is none. Where several sets have the name, `member` tells them apart.
  const RecordView* find_record(std::string_view name) const;
  const RecordView* find_record(schema::RelationId relation) const;
  const SetView* find_set(const Name& name, const RecordView* member = nullptr) const;
  const MemberView* find_member(schema::SetId set) const;
  const RealmView* find_realm(std::string_view name) const;
  /// These refuse an unknown name, suggesting the nearest.
  const RecordView& record(const Name& name) const;
  const SetView& set(const Name& name, const RecordView* member = nullptr) const;
  [[noreturn]] void fail_unknown(const Name& name, std::string_view kind, SqlState state) const;

 private:
  void add_record(const schema::LocalRecord& local);
  void add_items(const schema::LocalRecord& local, RecordView& record) const;
  void add_set(const schema::LocalSet& local);
  MemberView& add_member(SetView& set, RecordView& record, const std::vector<schema::KeyPart>& own_key,
                         schema::SetId id);
  void add_realms(const schema::Subschema& subschema);

  layout::DictionaryPointer dictionary_;
  schema::ViewChain view_chain_;
  std::string name_;
  std::deque<RecordView> records_;
  std::deque<SetView> sets_;
  std::deque<MemberView> members_;
  std::deque<RealmView> realms_;
  std::map<schema::RelationId, RecordView*> by_relation_;
  std::map<schema::SetId, const MemberView*> by_set_;
};

/// The weakest retention that the global schema allows: what it declares; but fixed if the set's columns are in the
/// member's identifier, and mandatory if they cannot be NULL.
schema::Retention global_retention(const schema::GlobalSchema& global, const schema::SetType& set);
/// Whether the set's columns leave a record no way not to be a member.
bool is_compulsory(const schema::GlobalSchema& global, const schema::SetType& set);

/// What FIND ANY goes by: the positions of the CALC key or the identifier. None if the record has neither.
std::vector<std::size_t> calc_positions(const RecordView& record);
/// A key of the record that helps to find values in these positions; null if there is none.
const SetView* key_for(const RecordView& record, std::span<const std::size_t> positions);

inline bool forbids(const schema::Restrictions& restrictions, std::string_view what) {
  return std::ranges::find(restrictions, what) != restrictions.end();
}

/// Refuses a name after WITHIN that is not the global schema's.
void require_schema(const schema::GlobalSchema& global, const Name& name);

}  // namespace preci::codasyl
