#pragma once

#include <string>
#include <string_view>

namespace preci::inline base {

/// A name as SQL writes it: in double quotes, if PostgreSQL would need them.
std::string quote_identifier(std::string_view name);

}  // namespace preci::inline base
