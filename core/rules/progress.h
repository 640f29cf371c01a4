#pragma once

#include <chrono>

#include "core/mvcc/schema_version.h"

namespace preci::core {

using LineSink = std::function<void(std::string_view)>;

/// Tells how far the building of a schema version has got: of each step that is large, and then every two seconds.
class BuildProgress {
 public:
  /// `after` must not yet be built.
  BuildProgress(const SchemaVersion& before, const SchemaVersion& after, LineSink tell)
      : before_(before), steps_(after.layout().missing_parts().size()), tell_(std::move(tell)) {}

  void begin(const layout::Part& part);
  void count_record();

 private:
  const SchemaVersion& before_;
  std::size_t steps_;
  LineSink tell_;
  std::size_t step_ = 0;
  std::uint64_t records_ = 0;
  std::uint64_t read_ = 0;
  std::chrono::steady_clock::time_point last_told_;
};

}  // namespace preci::core
