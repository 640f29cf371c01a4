#pragma once

#include <functional>
#include <string>
#include <vector>

#include "base/support/function_ref.h"
#include "storage/page/page_tally.h"

namespace preci::core {

/// Reports a session's calls on the records, each with the pages that it needed.
class Tracer {
 public:
  /// Nothing is traced until it is set. It may throw.
  std::function<void(std::string_view)> sink;

  /// Lasts as long as the call.
  class Call {
   public:
    Call(Tracer& tracer, FunctionRef<std::string()> describe) : tracer_(tracer) {
      if (tracer.sink) begin(describe());
    }
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call() {
      if (tally_) end();
    }

   private:
    void begin(std::string description);
    void end() noexcept;

    Tracer& tracer_;
    std::unique_ptr<storage::PageTally> tally_;
    std::size_t line_ = 0;
  };

  /// A call is told of when the next begins, or now. No call may be under way.
  void flush() {
    if (!lines_.empty()) tell();
  }

 private:
  struct TraceLine {
    std::string call;
    std::uint64_t pages = 0;
    std::uint64_t misses = 0;
  };

  void tell();

  std::vector<TraceLine> lines_;
};

}  // namespace preci::core
