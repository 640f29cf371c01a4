#include "base/support/archive.h"

#include "base/support/error.h"

namespace preci::inline base {

void Reader::malformed() {
  throw Error(sqlstate::damaged_data, "stored data is malformed");
}

void Writer::insert_length(std::size_t start) {
  bytes_.insert(start, serialize(bytes_.size() - start));
}

std::string_view Reader::enter_frame() {
  if (version_ < FormatVersion::framed) return {};
  const std::string_view contents = text();
  return std::exchange(rest_, contents);
}

void Reader::leave_frame(std::string_view after) {
  if (version_ < FormatVersion::framed) return;
  // To pass over a member would be to lose it at the next writing.
  if (!at_end()) throw Error(sqlstate::not_supported, "stored data has parts that only a newer PRECI knows");
  rest_ = after;
}

}  // namespace preci::inline base
