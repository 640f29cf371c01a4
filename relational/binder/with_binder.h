#pragma once

#include "base/time/time_zone.h"
#include "interfaces/environment.h"
#include "relational/binder/binder.h"

namespace preci::relational {

/// Calls `work` with a binder for the schemas as they now are.
inline void bind_now(interfaces::Environment& environment, Parameters& parameters, FunctionRef<void(Binder&)> work) {
  std::optional<BorrowedZone> zone;
  if (!parameters.time_zone.empty() && parameters.time_zone != TimeZone::current().name())
    zone.emplace(parameters.time_zone);
  const auto dictionary = environment.session.dictionary();
  Resolver resolver =
      parameters.section != nullptr
          ? Resolver::for_section(*dictionary, *parameters.section, environment.settings.search_path())
          : Resolver(*dictionary, environment.subschema_in(*dictionary), environment.settings.search_path());
  Binder binder(environment.session, resolver, parameters);
  binder.views.emplace(interfaces::ViewContext{environment.registry, environment.session, *dictionary});
  work(binder);
}

/// The same, as one statement of the core.
inline void with_binder(interfaces::Environment& environment, Parameters& parameters, FunctionRef<void(Binder&)> work) {
  environment.session.statement([&] { bind_now(environment, parameters, work); });
}

}  // namespace preci::relational
