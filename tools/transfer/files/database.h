#pragma once

#include "api/client/call.h"

namespace preci::transfer {

/// Throws the call's failure, without its place in a text that the user has not seen. It keeps this thread in the
/// session's time zone.
api::Answer ask(api::Port& database, const api::Call& call);

/// A relation's name as a user types it, as SQL that stands for that name and nothing else.
std::string sql_name(std::string_view typed);

}  // namespace preci::transfer
