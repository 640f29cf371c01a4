#pragma once

#include "api/client/call.h"

namespace preci::precompiler {

struct PrecompileOptions {
  std::vector<std::string> sources;
  std::string output;  ///< With neither of these, the translation is returned.
  std::string program;
  std::string name;  ///< Of the access module, for one source.
  std::vector<std::string> folders;
  std::vector<std::string> compiler_arguments;
  std::string subschema;
};

/// All that is wrong with a program's statements.
struct Errors : std::exception {
  explicit Errors(std::vector<Error> errors) : all(std::move(errors)) {}

  std::vector<Error> all;
};

/// Translates the sources, and stores an access module for each. None is stored unless all have been checked, and
/// built if that is asked. Throws an Error or Errors.
std::string precompile(api::Port& database, interfaces::Output& output, const PrecompileOptions& options);

}  // namespace preci::precompiler
