#pragma once

#include "interfaces/registry.h"

namespace preci::api {

/// The built-in interfaces, and those of these shared libraries, which then stay loaded.
interfaces::Registry interfaces_with(const std::vector<std::string>& plugins);

/// Whether this is what a program calls the language of a kind of schema file. No plug-in can have such a name.
bool is_definition_language(std::string_view name);

}  // namespace preci::api
