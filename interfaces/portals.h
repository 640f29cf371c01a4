#pragma once

#include "core/session/session.h"

// What a server and a language need of each other for portals: statements that have been given their values, and are
// run later.

namespace preci::interfaces {

/// A session's portals, if it has any.
class Portals : public core::Participant {
 public:
  using Participant::Participant;

  /// Closes all but the one that is running.
  virtual void close_all() = 0;
};

/// What a portal keeps from the moment at which it was bound.
enum class FixedAtBind : std::uint8_t {
  nothing,
  names,  ///< What they mean.
  rows,   ///< It only reads, so it can be run early without anyone's noticing.
};

/// A Prepared that is not also one of these keeps nothing.
class Bindable {
 public:
  virtual ~Bindable() = default;

  /// This binds the statement, and may fail as that does.
  virtual FixedAtBind fixed_at_bind(std::span<const Value> values) = 0;
};

}  // namespace preci::interfaces
