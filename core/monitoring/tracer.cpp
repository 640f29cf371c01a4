#include "core/monitoring/tracer.h"

#include <fmt/format.h>

#include "base/support/text.h"

namespace preci::core {

void Tracer::Call::begin(std::string description) {
  if (storage::PageTally::current() == nullptr) tracer_.flush();
  line_ = tracer_.lines_.size();
  tracer_.lines_.push_back({std::move(description)});
  tally_ = std::make_unique<storage::PageTally>();
}

void Tracer::Call::end() noexcept {
  tracer_.lines_[line_].pages = tally_->pages();
  tracer_.lines_[line_].misses = tally_->misses();
}

void Tracer::tell() {
  for (const auto& [call, pages, misses] : std::exchange(lines_, {}))
    sink(fmt::format("{}: {} page{}, {} not in memory", visible(call), pages, pages == 1 ? "" : "s", misses));
}

}  // namespace preci::core
