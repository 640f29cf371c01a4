#include "base/text/icu.h"

#include <dlfcn.h>
#include <unicode/uvernum.h>

#include "base/support/error.h"

namespace preci::inline base {

void* icu_function(const char* name) {
  constexpr const char* file = "libicui18n.so." U_ICU_VERSION_SHORT;  // It brings libicuuc with it.
  static void* const library = dlopen(file, RTLD_LAZY);
  if (void* const function = library != nullptr ? dlsym(library, name) : nullptr) return function;
  throw Error(sqlstate::not_supported, "the library {} could not be loaded", file)
      .hint("It is needed for a password that is not ASCII, and for text in UTF-16 or UTF-32.");
}

}  // namespace preci::inline base
