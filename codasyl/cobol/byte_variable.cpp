#include "codasyl/cobol/byte_variable.h"

#include "base/support/text.h"
#include "base/text/collation.h"

namespace preci::codasyl {
namespace {

/// Puts in the blanks, zeros and strokes of an edited text's picture.
std::string edited(std::string_view bytes, std::string_view editing) {
  std::string text;
  for (const char symbol : editing) {
    if (symbol == '0' || symbol == '/') {
      text += symbol;
    } else if (symbol == 'B' || bytes.empty()) {
      text += ' ';
    } else {
      text += bytes.front();
      bytes.remove_prefix(1);
    }
  }
  return text.append(bytes);
}

/// Null unless the group ends with a table that has OCCURS DEPENDING.
const DataField* varying_table_in(const DataField& group) {
  for (const DataField* field = &group; !field->parts.empty();) {
    field = field->parts.back();
    if (field->entry.depending) return field;
  }
  return nullptr;
}

class ByteVariable final : public Variable {
 public:
  ByteVariable(const DataField& named, std::string& bytes, std::size_t offset, VariableAccess access, RecordArea* owner)
      : field_(named.is_condition() ? *named.parent : named),
        tables_(field_.tables()),
        format_(field_.format && access.range.empty() ? &*field_.format : nullptr),
        bytes_(bytes),
        offset_(offset),
        access_(std::move(access)) {
    name = field_.entry.name.text;
    type = format_ != nullptr && format_->is_numeric() ? format_->type() : text_type;
    width = field_.size;
    is_group = !field_.format;
    is_justified = format_ != nullptr && format_->is_justified();
    condition = named.is_condition() ? &named.entry : nullptr;
    area = owner;
  }

  /// For a group that ends with a table whose size varies. A subschema may have left its counter out.
  void find_counter(const VariableNames& names) {
    const DataField* table = varying_table_in(field_);
    if (table == nullptr || !names.has(table->entry.depending->text)) return;
    const VariableNames::Definition& definition = names.resolve(*table->entry.depending, {}, area);
    if (definition.is_elementary) counter_ = definition.make({});
  }

  TypedValue get() const override {
    auto number = is_numeric() ? format_->decode(view()) : std::nullopt;
    return number ? TypedValue{std::move(*number), type} : as_text(true);
  }

  std::string show() const override {
    const TypedValue value = get();
    if (value.type.is_text() || is_edited()) return escape_bytes(view());
    return format_->picture() ? format_->picture()->show(cast(value.value, type, numeric_type).decimal())
                              : format_value(value.value, type);
  }

  TypedValue as_text(bool for_group) const override {
    if (for_group) return {Value(escape_bytes(view())), text_type};
    // The blanks that pad it are no part of its value. As in COBOL, a whole number gives its digits alone.
    const std::string shown = show();
    const bool has_sign = is_numeric() && !is_edited() &&
                          (shown.starts_with('+') || (shown.starts_with('-') && type.scale == 0 && format_->picture()));
    return {Value(trim_trailing_spaces(std::string_view(shown).substr(has_sign ? 1 : 0))), text_type};
  }

  Spans spans() const override { return {place()}; }

  void set(const TypedValue& source, bool rounded) override {
    try {
      if (source.value.is_null()) return initialize();
      if (is_numeric()) {
        const Value value = fitted(source, format_->move_type(), rounded, CastMode::explicit_cast);
        return put(format_->encode(cast(value, format_->move_type(), type)));
      }
      const std::string bytes = unescape_bytes(format_value(source.value, source.type));
      if (is_justified) {
        // A record's item never loses more than blanks.
        const std::string_view text = area != nullptr && bytes.size() > width ? trim(bytes) : bytes;
        return put(text.size() <= width || area != nullptr
                       ? fmt::format("{}{}", std::string(width - std::min(width, text.size()), ' '), text)
                       : std::string(text.substr(text.size() - width)));
      }
      put(is_edited() ? edited(bytes, format_->picture()->editing) : bytes);
    } catch (Error& misfit) {
      throw std::move(misfit).in(fmt::format("item \"{}\"", name));
    }
  }

  void overwrite(std::string_view text) override {
    const Span span = place();
    const std::string bytes = unescape_bytes(text);
    // A figurative constant comes as wide as the whole item, of which this may be a part.
    put(access_.range.empty() ? bytes : bytes.substr(0, span.to - span.from), true);
  }

  void initialize() override {
    if (access_.range.empty()) {
      field_.clear(&bytes_[place().from], !is_group);
    } else {
      put("");
    }
  }

 private:
  bool is_edited() const { return format_ != nullptr && format_->picture() && !format_->picture()->editing.empty(); }

  Span place() const {
    Span span{offset_, offset_ + field_.size};
    for (std::size_t i = 0; i < access_.subscripts.size(); ++i) {
      const std::int64_t subscript = access_.subscripts[i]();
      if (subscript < 1 || subscript > tables_[i]->entry.occurs) {
        throw Error(sqlstate::subscript_error, "the subscript of \"{}\" is {}, and must be from 1 to {}", name,
                    subscript, tables_[i]->entry.occurs);
      }
      span.from += (subscript - 1) * tables_[i]->size;
      span.to = span.from + field_.size;
    }
    if (access_.range.empty()) return span;
    const auto size = static_cast<std::int64_t>(field_.size);
    const std::int64_t start = access_.range[0]();
    const bool starts_inside = start >= 1 && start <= size;
    const std::int64_t length = access_.range.size() > 1 ? access_.range[1]() : starts_inside ? size - start + 1 : 1;
    if (!starts_inside || length < 1 || length > size - start + 1)
      throw Error(sqlstate::substring_error, "({}:{}) is not within the {} bytes of \"{}\"", start, length, size, name);
    return {span.from + start - 1, span.from + start - 1 + length};
  }

  std::string_view view() const {
    const Span span = place();
    return std::string_view(bytes_).substr(span.from, span.to - span.from - unused_bytes());
  }

  /// Those of the occurrences beyond the count. With no valid count, there are none.
  std::size_t unused_bytes() const {
    if (!counter_) return 0;
    const DataField& table = *varying_table_in(field_);
    const TypedValue value = counter_->get();
    const auto count = value.type.is_text() ? std::nullopt : cast_exactly(value.value, value.type, {TypeId::bigint});
    if (!count || count->is_null() || count->integer() < 0 || count->integer() > table.entry.occurs) return 0;
    return (table.entry.occurs - count->integer()) * table.size;
  }

  void put(std::string bytes, bool names_item = false) {
    const Span span = place();
    const std::size_t size = span.to - span.from;
    if (const std::string_view text = trim_trailing_spaces(bytes); area != nullptr && text.size() > size) {
      throw Error(sqlstate::text_too_long, "value \"{}\" takes {} bytes, and there are {}{}",
                  abbreviate(escape_bytes(text)), text.size(), size,
                  names_item ? fmt::format(", in item \"{}\"", name) : "");
    }
    bytes.resize(size, ' ');
    bytes_.replace(span.from, size, bytes);
  }

  const DataField& field_;
  std::vector<const DataField*> tables_;
  const ItemFormat* format_;  ///< Null for a group, or a range of bytes.
  std::string& bytes_;
  std::size_t offset_;
  VariableAccess access_;
  VariablePointer counter_;
};

}  // namespace

void define_fields(const DataLayout& layout, std::string& bytes, VariableNames::Rank rank, RecordArea* area,
                   VariableNames& names) {
  for (const DataField& field : layout.fields()) {
    if (field.entry.name.text.empty()) continue;
    VariableNames::Definition definition{
        area != nullptr && field.parent == nullptr ? VariableNames::Rank::record : rank, {}, area};
    for (const DataField* group = field.parent; group != nullptr; group = group->parent)
      definition.groups.push_back(group->entry.name.text);
    definition.is_elementary = field.format.has_value();
    definition.make = [&field, &bytes, &names, area](VariableAccess access) {
      if (const std::size_t wanted = field.tables().size(); access.subscripts.size() != wanted) {
        throw Error(sqlstate::syntax_error, "\"{}\" needs {} subscript{}", field.entry.name.text,
                    wanted == 0 ? "no" : std::to_string(wanted), wanted > 1 ? "s" : "");
      }
      const bool is_whole = access.range.empty();
      auto variable = std::make_shared<ByteVariable>(field, bytes, field.offset, std::move(access), area);
      if (is_whole) variable->find_counter(names);
      return variable;
    };
    names.add(field.entry.name.text, std::move(definition));
  }
}

std::string first_bytes(const DataLayout& layout) {
  std::string bytes = layout.empty_bytes();
  for (const DataField& field : layout.fields()) {
    if (field.is_condition() || field.entry.values.empty()) continue;
    field.for_each_occurrence([&](std::size_t offset, std::span<const std::uint32_t>) {
      ByteVariable item(field, bytes, offset, {}, nullptr);
      item.is_justified = false;  // It does not apply to VALUE.
      blame(field.entry.name.offset, [&] { move_literal(field.entry.values.front().first, item); });
    });
  }
  return bytes;
}

}  // namespace preci::codasyl
