#pragma once

#include "interfaces/environment.h"
#include "relational/binder.h"

namespace preci::relational {

/// Runs one statement of the core, with a binder for the schemas as they now are.
inline void with_binder(interfaces::Environment& environment, Parameters& parameters, FunctionRef<void(Binder&)> work) {
  environment.session.statement([&] {
    const auto dictionary = environment.session.dictionary();
    const schema::LocalView view(*dictionary, environment.subschema_in(*dictionary));
    Binder binder(environment.session, view, parameters);
    work(binder);
  });
}

}  // namespace preci::relational
