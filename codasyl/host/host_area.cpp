#include "codasyl/host/host_area.h"

#include <algorithm>

#include "base/text/collation.h"
#include "codasyl/cobol/byte_variable.h"

namespace preci::codasyl {
namespace {

[[noreturn]] void fail_layout(const std::string& record) {
  throw Error(sqlstate::wrong_state, "record \"{}\" is no longer as it was when the program was precompiled", record)
      .hint("Precompile the program again.");
}

void write_whole(const HostCodec& codec, const TypedValue& value, std::span<char> bytes) {
  if (const auto size = codec.write(value, bytes))
    throw Error(sqlstate::text_too_long, "a value takes {} bytes, and the program has {}", *size, bytes.size());
}

class HostOperand final : public Variable {
 public:
  HostOperand(const HostCodec& codec, std::string& bytes) : codec_(codec), bytes_(bytes) {
    name = "the program's variable";
    type = codec.type();
    is_group = codec.format().kind == HostFormat::Kind::group;
  }

  TypedValue get() const override { return {codec_.read(bytes_), type}; }
  TypedValue as_key(bool is_bytes) const override {
    const TypedValue bytes{Value(show()), text_type};
    const HostFormat::Kind kind = codec_.format().kind;
    if (is_bytes && (kind == HostFormat::Kind::padded || kind == HostFormat::Kind::justified)) return bytes;
    try {
      const TypedValue value = get();
      return value.value.is_null() ? bytes : value;
    } catch (const Error&) {
      if (!is_numeric()) throw;
      return bytes;
    }
  }
  std::string show() const override { return escape_bytes(bytes_); }
  TypedValue as_text(bool) const override { return get(); }
  Spans spans() const override { return {}; }
  void set(const TypedValue& source, bool) override { write_whole(codec_, source, bytes_); }
  void initialize() override { set({}, false); }

 private:
  const HostCodec& codec_;
  std::string& bytes_;
};

bool is_empty(const Value& value, Type type) {
  return is_blank_key(value) ||
         (type.family() == Family::number && cast(value, type, {TypeId::double_precision}).floating() == 0);
}

}  // namespace

VariablePointer make_host_operand(const HostCodec& codec, std::string& bytes) {
  return std::make_shared<HostOperand>(codec, bytes);
}

HostArea::HostArea(const HostRecord& layout, RecordArea& area, const VariableNames& names, std::string& bytes)
    : area_(area), bytes_(bytes), is_image_(layout.fingerprint != 0) {
  if (is_image_ && (layout.fingerprint != fingerprint_of(area.record) || area.bytes()->size() != bytes.size()))
    fail_layout(layout.name);
  if (is_image_) {
    if (!layout.items.empty()) notation_ = HostCodec(layout.items.front().format).format().notation();
    *area.bytes() = exchanged(bytes);
    return;
  }
  try {
    for (const HostItem& item : layout.items) add_cells(item, names);
  } catch (const Error&) {
    fail_layout(layout.name);
  }
  for (HostItemBinding& cell : cells_) take(cell);
}

std::string HostArea::exchanged(std::string bytes) const {
  if (notation_.is_usual()) return bytes;
  for (const RecordImage::AttributeBytes& column : area_.record.image->columns()) {
    if (!column.shown || !column.format->is_edited_number()) continue;
    const std::size_t size = column.format->size();
    bytes.replace(column.shown->from, size, notation_.exchanged(bytes.substr(column.shown->from, size)));
  }
  return bytes;
}

void HostArea::add_cells(const HostItem& item, const VariableNames& names) {
  std::vector<Name> groups;
  for (const std::string& group : item.groups) groups.push_back({group});
  const VariableNames::Definition& definition = names.resolve({item.name}, groups, &area_);
  const HostCodec& codec = codecs_.emplace_back(item.format);
  std::vector<std::int64_t> subscripts(item.occurs.size(), 1);
  for (std::size_t offset = item.offset, carry = 0; carry <= subscripts.size(); offset += item.size) {
    if (definition.area != &area_ || item.size == 0 || offset + item.size > bytes_.size())
      fail_layout(area_.record.name);
    VariableAccess access;
    for (const std::int64_t subscript : subscripts) access.subscripts.emplace_back([subscript] { return subscript; });
    const VariablePointer variable = definition.make(std::move(access));
    cells_.push_back({variable, {offset, offset + item.size}, &codec, emptiness_of(*variable)});
    for (carry = 0; carry < subscripts.size() && ++subscripts[carry] > item.occurs[carry]; ++carry)
      subscripts[carry] = 1;
    if (carry == subscripts.size()) return;
  }
}

HostArea::Emptiness HostArea::emptiness_of(const Variable& variable) const {
  if (area_.record.image) return Emptiness::value;
  const std::size_t position = variable.spans().front().from;
  const schema::Attribute& attribute = area_.record.relation->attributes[position];
  if (attribute.role != schema::Role::ordinary) return Emptiness::ignored;
  const auto has_it = [&](const MemberView* member) { return std::ranges::count(member->positions(), position) > 0; };
  if (std::ranges::any_of(area_.record.memberships, has_it)) return Emptiness::no_owner;
  const bool has_no_empty_value = !attribute.type.is_text() && attribute.type.family() != Family::number;
  const bool is_made = attribute.identity != schema::Identity::none ||
                       (attribute.default_expression && !attribute.default_expression->bound_names.empty());
  return is_made || (has_no_empty_value && (attribute.default_expression || !attribute.default_value.is_null()))
             ? Emptiness::use_default
             : Emptiness::value;
}

// A value that does not fit must not fail the next verb, which may have nothing to do with it.
void HostArea::take(HostItemBinding& cell) {
  cell.fault.reset();
  try {
    const Type type = cell.codec->type();
    const Value value =
        cell.codec->read(std::string_view(bytes_).substr(cell.span.from, cell.span.to - cell.span.from));
    const bool is_special = cell.emptiness != Emptiness::value && is_empty(value, type);
    if (cell.emptiness == Emptiness::use_default && is_special) {
      cell.variable->forget();
    } else if (cell.emptiness != Emptiness::ignored) {
      cell.variable->set({is_special ? Value() : value, type}, true);
    }
  } catch (const Error& misfit) {
    cell.fault = misfit;
  }
  cell.last = cell.variable->get().value;
}

void HostArea::take(std::string_view bytes) {
  if (bytes.size() != bytes_.size()) throw Error(sqlstate::protocol_violation, "a record has changed its size");
  const std::string before = std::exchange(bytes_, bytes);
  if (is_image_) *area_.bytes() = exchanged(bytes_);
  for (HostItemBinding& cell : cells_) {
    const auto [from, to] = cell.span;
    if (before.compare(from, to - from, bytes_, from, to - from) != 0) take(cell);
  }
}

void HostArea::clear() {
  std::string bytes = is_image_ ? exchanged(first_bytes(area_.record.image->layout())) : bytes_;
  for (const HostItemBinding& cell : cells_)
    cell.codec->write({}, std::span(bytes).subspan(cell.span.from, cell.span.to - cell.span.from));
  take(bytes);
}

void HostArea::prepare_use(bool stores) {
  for (HostItemBinding& cell : cells_) {
    if (stores && cell.last.is_null() && cell.emptiness == Emptiness::value) take(cell);
    if (cell.fault) throw Error(*cell.fault);
  }
}

bool HostArea::give(bool has_loaded) {
  std::string next = is_image_ ? exchanged(*area_.bytes()) : bytes_;
  for (HostItemBinding& cell : cells_) {
    TypedValue now = cell.variable->get();
    if (!has_loaded && now.value == cell.last) continue;
    // The bytes of a described record's number may be no number.
    const bool is_garbled = cell.variable->is_numeric() && now.type.is_text();
    try {
      write_whole(*cell.codec, is_garbled ? TypedValue() : now,
                  std::span(next).subspan(cell.span.from, cell.span.to - cell.span.from));
    } catch (Error& misfit) {
      for (HostItemBinding& other : cells_) take(other);
      throw std::move(misfit).in(fmt::format("item \"{}\"", cell.variable->name));
    }
    cell.last = std::move(now.value);
    cell.fault.reset();
  }
  return std::exchange(bytes_, next) != next;
}

}  // namespace preci::codasyl
