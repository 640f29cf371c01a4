#pragma once

// ICU takes 32 MB of address space and time to load, and few runs need it. So it is not linked, but loaded when the
// first of its functions is called, as PRECI_ICU(name)(arguments).

namespace preci::inline base {

/// Throws if the library cannot be loaded.
void* icu_function(const char* name);

}  // namespace preci::inline base

// ICU's headers add its version to each name.
#define PRECI_QUOTED(name) #name
#define PRECI_ICU(name) reinterpret_cast<decltype(&(name))>(icu_function(PRECI_QUOTED(name)))
