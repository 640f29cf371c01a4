#pragma once

#include <string_view>

#include "base/support/function_ref.h"

namespace preci::cli {

/// Runs `work`, which runs `text` in the named language. If that is refused with no hint, and the text looks like
/// another language or like another system's way of listing tables, the error gets a hint of what works here.
void with_hints(std::string_view text, std::string_view language, FunctionRef<void()> work);

}  // namespace preci::cli
