#include "base/values/value.h"

#include <algorithm>
#include <cmath>

#include "base/support/archive.h"
#include "base/support/error.h"
#include "base/values/array.h"

namespace preci::inline base {

bool Value::operator==(const Value& other) const {
  return data_.index() == other.data_.index() && std::is_eq(compare(*this, other));
}

[[gnu::flatten]] void Value::write_to(Writer& writer) const {
  writer.unsigned_number(data_.index());
  if (is_null()) return;
  switch (representation()) {
    case Representation::integer: return writer(integer());
    case Representation::floating: return writer.raw(bytes_of(floating()));
    case Representation::decimal: return writer(decimal());
    case Representation::text: return writer(text());
    case Representation::interval: return writer(interval());
  }
}

[[gnu::flatten]] void Value::read_from(Reader& reader) {
  const std::uint64_t tag = reader.small_number();
  if (tag == 0) {
    data_ = std::monostate();
    return;
  }
  switch (static_cast<Representation>(tag - 1)) {
    case Representation::integer: data_ = reader.signed_number(); break;
    case Representation::floating: data_ = load<double>(reader.raw(sizeof(double)).data()); break;
    case Representation::decimal: data_ = reader.take<Decimal>(); break;
    case Representation::text: assign(reader.text()); break;
    case Representation::interval: data_ = reader.take<Interval>(); break;
  }
}

std::weak_ordering compare_floating(double a, double b) {
  if (std::isnan(a) || std::isnan(b)) return std::isnan(a) <=> std::isnan(b);
  if (a < b) return std::weak_ordering::less;
  return a > b ? std::weak_ordering::greater : std::weak_ordering::equivalent;
}

std::weak_ordering compare(const Value& a, const Value& b) {
  if (a.is_null() || b.is_null()) return a.is_null() <=> b.is_null();
  switch (a.representation()) {
    case Representation::integer: return a.integer() <=> b.integer();
    case Representation::floating: return compare_floating(a.floating(), b.floating());
    case Representation::decimal: return a.decimal() <=> b.decimal();
    case Representation::text:
      if (is_held_array(a.text()) && is_held_array(b.text())) return array_key(a.text()) <=> array_key(b.text());
      return a.text() <=> b.text();
    case Representation::interval: return a.interval() <=> b.interval();
  }
  PRECI_UNREACHABLE();
}

bool has_null(std::span<const Value> values) {
  return std::ranges::any_of(values, &Value::is_null);
}

}  // namespace preci::inline base
