#pragma once

#include "base/values/value.h"

namespace preci::inline base {

std::string json_string(std::string_view text);
/// A number that JSON cannot spell, and a value of any other type but boolean, is a string.
std::string json_value(const Value& value, Type type);

}  // namespace preci::inline base
