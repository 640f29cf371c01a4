// The area of a record that programs see as bytes.

#include <algorithm>

#include "codasyl/cobol/byte_variable.h"
#include "codasyl/verbs/record_area.h"

namespace preci::codasyl {
namespace {

using AttributeBytes = RecordImage::AttributeBytes;

class ByteArea final : public RecordArea {
 public:
  ByteArea(const RecordView& type, VariableNames& names)
      : RecordArea(type), image_(*type.image), bytes_(first_bytes(image_.layout())) {
    define_fields(image_.layout(), bytes_, VariableNames::Rank::item, this, names);
  }

  Spans whole() const override { return {{0, bytes_.size()}}; }
  std::string* bytes() override { return &bytes_; }

  std::vector<std::size_t> positions(const Spans& spans) const override {
    std::vector<std::size_t> found;
    for (const Span span : spans) {
      for (const AttributeBytes& column : image_.columns()) {
        if (column.shown && column.shown->overlaps(span)) found.push_back(column.position);
      }
    }
    return found;
  }

  Spans spans(std::span<const std::size_t> positions) const override {
    Spans found;
    for (const std::size_t position : positions) {
      if (gives(position)) found.push_back(*image_.column_at(position)->shown);
    }
    return found;
  }

  void load(const Row& row, const Spans& spans) override { image_.read(row, spans, bytes_); }
  void write(const Spans& spans, bool is_new, Row& row) const override { image_.write(bytes_, spans, is_new, row); }

  bool gives(std::size_t position) const override {
    const AttributeBytes* column = image_.column_at(position);
    return column != nullptr && column->shown;
  }
  bool is_filled(std::size_t position) const override { return !is_blank_key(value_at(position)); }

  Value value_at(std::size_t position) const override {
    if (!gives(position)) return {};
    const AttributeBytes& column = *image_.column_at(position);
    return image_.decode(column, std::string_view(bytes_).substr(column.shown->from, column.format->size()));
  }

  bool has_same_bytes(std::span<const std::size_t> positions, const Row& row) const override {
    std::string stored = bytes_;
    image_.read(row, spans(positions), stored);
    return stored == bytes_;
  }

  Value take_part(std::size_t position, std::string_view& bytes) const override {
    const AttributeBytes& column = described(position);
    std::string part(bytes.substr(0, column.format->size()));
    bytes.remove_prefix(part.size());
    part.resize(column.format->size(), ' ');
    const Value value = image_.decode(column, part);
    if (value.is_null()) throw Error(sqlstate::invalid_text, "part of the key is no number");
    return value;
  }

  std::string part_bytes(std::size_t position, const Value& value) const override {
    return image_.encode(described(position), value);
  }

 private:
  const AttributeBytes& described(std::size_t position) const {
    if (const AttributeBytes* column = image_.column_at(position)) return *column;
    throw Error(sqlstate::type_mismatch, "\"{}\" is not in the description of \"{}\"",
                record.relation->attributes[position].name, record.name);
  }

  const RecordImage& image_;
  std::string bytes_;
};

}  // namespace

std::unique_ptr<RecordArea> make_byte_area(const RecordView& record, VariableNames& names) {
  return std::make_unique<ByteArea>(record, names);
}

}  // namespace preci::codasyl
