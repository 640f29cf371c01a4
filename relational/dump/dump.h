#pragma once

#include "interfaces/environment.h"

// A whole database as a script that restores it.

namespace preci::relational {

/// Sends the script to the output as COPY's data. It is of one snapshot.
void dump_database(interfaces::Environment& environment);

/// A name for each attribute. Those of hidden ones begin with an asterisk.
std::vector<std::string> dumped_names(const schema::GlobalSchema& global, const schema::Relation& relation);

/// What the parts of a dump share.
struct DumpContext {
  interfaces::Environment& environment;
  const schema::Dictionary& dictionary;  ///< Without the session's temporary things.
  interfaces::Output::Bytes send;

  template <class... Arguments>
  void statement(fmt::format_string<Arguments...> text, Arguments&&... arguments) const {
    send(fmt::vformat(text, fmt::make_format_args(arguments...)) + ";\n");
  }
};

/// In dump_expressions.cpp: sequences, defaults, checks, views, rules and programs.
void dump_expressions(const DumpContext& dump);
/// In dump_authority.cpp: comments, creators and grants.
void dump_authority(const DumpContext& dump);

}  // namespace preci::relational
