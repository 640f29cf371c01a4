#pragma once

#include "api/service/linkage.h"

namespace preci::api {

codasyl::SubschemaDescription describe_subschema(interfaces::Environment& environment, const Name& subschema,
                                                 const std::string& schema);

/// Checks all the sections with the user's rights; and if none is wrong and it `stores`, makes them the access module
/// of that name. One that the same user had defined keeps its grants.
Compilation define_module(interfaces::Environment& environment, const std::string& name,
                          std::vector<DraftSection> drafts, bool stores);

}  // namespace preci::api
