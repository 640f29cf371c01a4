#pragma once

#include <deque>

#include "base/cast.h"
#include "codasyl/network.h"
#include "codasyl/syntax.h"

namespace preci::codasyl {

/// A variable of a program: an item of a record, of working storage, or a register. An item holds NULL until it is
/// given a value, and holds it again when it reads one; arithmetic and comparison take NULL as zero or blanks.
struct Item {
  /// What last happened to a record's item. It decides what MODIFY writes, and how a set's owner is selected.
  enum class State : std::uint8_t { untouched, read, filled };

  std::string name;
  std::string alias;
  Type type;
  std::optional<Picture> picture;
  const RecordView* record = nullptr;
  std::size_t position = 0;  ///< In the global relation's rows.
  std::vector<Item*> parts;  ///< If it is a group, whose value is its parts' pictures side by side.
  Value value;
  State state = State::untouched;

  const schema::Attribute& attribute() const { return record->relation->attributes[position]; }

  /// In characters; 0 if it has no limit.
  std::size_t width() const;

  TypedValue get() const;
  /// As DISPLAY shows it.
  std::string show() const;
  /// As MOVE does. Blanks make NULL of a record's item that is not text.
  /// Surplus decimals are dropped, and so is the end of a text that is too long for working storage;
  /// anything else that does not fit is an error.
  void set(const TypedValue& source, bool rounded = false);
  /// Takes its value from a stored row. One that does not fit is an error.
  void load(const Row& row);
  /// Whether load() would give it the value that it has, from this stored one.
  bool shows(const Value& stored) const;
  /// The value in its attribute's type. One that does not fit is an error.
  Value stored_value() const;

 private:
  bool is_whole_record() const { return record != nullptr && name == record->name && !parts.empty(); }
  Value fitted(const Value& source, Type from, CastMode mode) const;
  void distribute(const TypedValue& source);
};

/// All of a program's variables.
class WorkArea {
 public:
  explicit WorkArea(const Network& network);
  WorkArea(const WorkArea&) = delete;
  WorkArea& operator=(const WorkArea&) = delete;

  Item& status() { return items_[0]; }
  Item& database_key() { return items_[1]; }

  /// Adds an item of working storage.
  Item& declare(const DataEntry& entry);
  /// The first item of this name, if there is one.
  const Item* find(std::string_view name) const;
  /// Refuses an unknown or ambiguous name. An unqualified one is looked for first in `record`, if that is given.
  Item& resolve(const Identifier& identifier, const RecordView* record = nullptr);

  /// The elementary items of a record.
  const std::vector<Item*>& items_of(const RecordView& record) const { return by_record_[record.number]; }
  /// Null if the record does not show that position.
  Item* item_at(const RecordView& record, std::size_t position) const;

 private:
  const Network& network_;
  std::deque<Item> items_;
  std::deque<Item> records_;  ///< Each record as one group, for a name that no item has.
  std::vector<std::vector<Item*>> by_record_;
};

}  // namespace preci::codasyl
