// The area of a record that has no description: an item for each attribute, which holds a value of any type, or NULL.
// Its spans are of positions.

#include <algorithm>

#include "base/support/text.h"
#include "codasyl/verbs/record_area.h"

namespace preci::codasyl {
namespace {

Picture layout_of(const ItemView& item) {
  const auto picture = item.picture ? item.picture : Picture::of(item.type);
  if (picture) return *picture;
  throw Error(sqlstate::type_mismatch, "item \"{}\" has no fixed width, so it must be given its value by itself",
              item.name);
}

/// Takes as many characters from `text` as the item shows, without their trailing blanks.
std::string_view take_piece(const ItemView& item, std::string_view& text) {
  const std::string_view piece = text.substr(0, byte_offset(text, layout_of(item).show(Value()).size()));
  text.remove_prefix(piece.size());
  return trim_trailing_spaces(piece);
}

/// It holds NULL until it is given a value, and holds it again when it reads one.
class ItemVariable final : public Variable {
 public:
  /// What last happened to it. It decides what MODIFY writes, and how a set's owner is selected.
  enum class State : std::uint8_t { untouched, read, filled };

  ItemVariable(const ItemView& shown, RecordArea& owner)
      : view(shown), attribute(owner.record.relation->attributes[shown.position]) {
    name = view.name;
    type = view.type;
    width = type.size;
    area = &owner;
  }

  const ItemView& view;
  const schema::Attribute& attribute;
  Value value;
  State state = State::untouched;

  TypedValue get() const override { return {value, type}; }
  std::string show() const override {
    return view.picture ? view.picture->show(value) : value.is_null() ? "" : format_value(value, type);
  }
  TypedValue as_text(bool) const override {
    return is_numeric() && view.picture && !value.is_null() ? TypedValue{Value(show()), text_type} : get();
  }
  Spans spans() const override { return {{view.position, view.position + 1}}; }

  /// Blanks make NULL of an item that is not text.
  void set(const TypedValue& source, bool rounded) override {
    if (attribute.role != schema::Role::ordinary)
      throw Error(sqlstate::generated_always, "item \"{}\" is one that only the system sets", name);
    const bool is_blank = source.type.is_text() && !source.value.is_null() && trim(source.value.text()).empty();
    value = is_blank && !type.is_text() ? Value() : converted(source, rounded, CastMode::assignment);
    state = State::filled;
  }

  void initialize() override {
    if (attribute.role == schema::Role::ordinary) set({Value(std::string(is_numeric() ? "0" : "")), text_type}, false);
  }

  void forget() override {
    value = Value();
    state = State::untouched;
  }

  void load(const Row& row) {
    value = converted({row[view.position], attribute.type}, true, CastMode::lossless);
    state = State::read;
  }

  /// Whether load() would give it the value that it has, from this stored one.
  bool shows(const Value& stored) const {
    try {
      return cast(stored, attribute.type, type) == value;
    } catch (const Error&) {
      return false;  // It does not fit, so it is not the value that the item has.
    }
  }

  Value stored_value() const {
    return naming_item([&] { return cast(value, type, attribute.type, CastMode::lossless); });
  }

 private:
  Value naming_item(FunctionRef<Value()> convert) const {
    try {
      return convert();
    } catch (Error& misfit) {
      throw std::move(misfit).in(fmt::format("item \"{}\"", name));
    }
  }

  Value converted(const TypedValue& source, bool rounded, CastMode mode) const {
    return naming_item([&] {
      Value result = fitted(source, type, rounded, mode);
      const bool is_unsigned = view.picture && view.picture->is_numeric() && !view.picture->is_signed;
      if (is_unsigned && !result.is_null() && cast(result, type, numeric_type).decimal().is_negative())
        throw Error(sqlstate::out_of_range, "value {} is negative, and the picture has no sign",
                    format_value(result, type));
      return result;
    });
  }
};
using ItemVariables = std::vector<std::shared_ptr<ItemVariable>>;

/// Its value is its parts' pictures, side by side.
class GroupVariable final : public Variable {
 public:
  /// A set's group is NULL if any part is.
  GroupVariable(const std::string& title, ItemVariables parts, bool is_set, RecordArea& owner)
      : parts_(std::move(parts)), is_set_(is_set) {
    name = title;
    type = text_type;
    is_group = true;
    area = &owner;
    for (const auto& part : parts_) width += part->width;
  }

  TypedValue get() const override {
    const bool is_null = is_set_ && std::ranges::any_of(parts_, [](const auto& part) { return part->value.is_null(); });
    return {is_null ? Value() : Value(show()), text_type};
  }
  std::string show() const override {
    std::string text;
    for (const auto& part : parts_)
      text += part->view.picture || part->width > 0 ? layout_of(part->view).show(part->value) : part->show();
    return text;
  }
  TypedValue as_text(bool) const override { return get(); }
  Spans spans() const override {
    Spans all;
    for (const auto& part : parts_) all.push_back(part->spans().front());
    return all;
  }

  void set(const TypedValue& source, bool) override {
    const std::string text = source.value.is_null() ? "" : format_value(source.value, source.type);
    std::string_view rest = text;
    for (const auto& part : parts_) {
      if (part->attribute.role == schema::Role::ordinary)
        part->set({trim(text).empty() ? Value() : Value(take_piece(part->view, rest)), text_type}, false);
    }
    if (!trim(rest).empty())
      throw Error(sqlstate::text_too_long, "value \"{}\" is too long for item \"{}\"", abbreviate(text), name);
  }

  void initialize() override {
    for (const auto& part : parts_) part->initialize();
  }

 private:
  ItemVariables parts_;
  bool is_set_;
};

class ItemArea final : public RecordArea {
 public:
  ItemArea(const RecordView& type, VariableNames& names)
      : RecordArea(type), by_position_(type.relation->attributes.size()) {
    for (const ItemView& view : record.items) {
      by_position_[view.position] = items_.emplace_back(std::make_shared<ItemVariable>(view, *this));
      define({view.name, view.alias}, VariableNames::Rank::item, items_.back(), names);
    }
    define({record.name, record.alias}, VariableNames::Rank::record,
           std::make_shared<GroupVariable>(record.name, items_, false, *this), names);
    for (const auto& [name, positions] : record.groups) {
      ItemVariables parts;
      for (const std::size_t position : positions) parts.push_back(by_position_[position]);
      define({name}, VariableNames::Rank::item, std::make_shared<GroupVariable>(name, parts, true, *this), names);
    }
  }

  Spans whole() const override { return {{0, by_position_.size()}}; }

  std::vector<std::size_t> positions(const Spans& spans) const override {
    std::vector<std::size_t> found;
    for_each(spans, [&](ItemVariable& item) { found.push_back(item.view.position); });
    return found;
  }

  Spans spans(std::span<const std::size_t> positions) const override {
    Spans found;
    for (const std::size_t position : positions) {
      if (by_position_[position]) found.push_back({position, position + 1});
    }
    return found;
  }

  void load(const Row& row, const Spans& spans) override {
    for_each(spans, [&](ItemVariable& item) { item.load(row); });
  }

  /// An item that was never read or filled is left alone. In a stored row so is a set's item that was only read, since
  /// it may have been read from another record, and so is one whose picture merely rounds what is stored.
  void write(const Spans& spans, bool is_new, Row& row) const override {
    for_each(spans, [&](const ItemVariable& item) {
      const std::size_t position = item.view.position;
      const bool is_set_item = std::ranges::any_of(record.memberships, [&](const MemberView* member) {
        return std::ranges::count(member->positions(), position) > 0;
      });
      const bool is_current =
          !is_new && item.state == ItemVariable::State::read && (is_set_item || item.shows(row[position]));
      if (!gives(position) || is_current) return;
      row[position] = item.stored_value();
      if (is_set_item && is_blank_key(row[position])) row[position] = Value();
    });
  }

  void settle(const Spans& spans) override {
    for_each(spans, [](ItemVariable& item) { item.state = std::min(item.state, ItemVariable::State::read); });
  }

  bool gives(std::size_t position) const override {
    const auto& item = by_position_[position];
    return item && item->state != ItemVariable::State::untouched && item->attribute.role == schema::Role::ordinary;
  }
  bool is_filled(std::size_t position) const override {
    const auto& item = by_position_[position];
    return item && item->state == ItemVariable::State::filled && !is_blank_key(item->value);
  }
  Value value_at(std::size_t position) const override {
    return by_position_[position] ? by_position_[position]->stored_value() : Value();
  }

  Value take_part(std::size_t position, std::string_view& bytes) const override {
    const std::string text = escape_bytes(take_piece(view_of(position), bytes));
    return cast(Value(text), text_type, record.relation->attributes[position].type, CastMode::lossless);
  }
  std::string part_bytes(std::size_t position, const Value& value) const override {
    const ItemView view = view_of(position);
    return layout_of(view).show(cast(value, record.relation->attributes[position].type, view.type));
  }

 private:
  void define(std::initializer_list<std::string> titles, VariableNames::Rank rank, const VariablePointer& variable,
              VariableNames& names) {
    const auto make = [variable](const VariableAccess& access) {
      if (access.subscripts.empty() && access.range.empty()) return variable;
      throw Error(sqlstate::syntax_error, "\"{}\" has no subscripts, and no bytes to take a range of", variable->name)
          .hint("Move it to working storage first.");
    };
    for (const std::string& title : titles) {
      if (!title.empty()) names.add(title, {rank, {record.alias, record.name}, this, make});
    }
  }

  ItemView view_of(std::size_t position) const {
    const schema::Attribute& attribute = record.relation->attributes[position];
    return by_position_[position] ? by_position_[position]->view
                                  : ItemView{attribute.name, "", position, attribute.type};
  }

  void for_each(const Spans& spans, FunctionRef<void(ItemVariable&)> visit) const {
    for (const auto& [from, to] : spans) {
      for (std::size_t position = from; position < to; ++position) {
        if (by_position_[position]) visit(*by_position_[position]);
      }
    }
  }

  ItemVariables items_;
  ItemVariables by_position_;  ///< Null where the record has none.
};

}  // namespace

std::unique_ptr<RecordArea> make_item_area(const RecordView& record, VariableNames& names) {
  return std::make_unique<ItemArea>(record, names);
}

}  // namespace preci::codasyl
