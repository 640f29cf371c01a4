#include "core/rules/progress.h"

namespace preci::core {
namespace {

constexpr std::uint64_t worth_telling = 10'000;
constexpr std::chrono::seconds interval{2};

}  // namespace

void BuildProgress::begin(const layout::Part& part) {
  ++step_;
  read_ = 0;
  const Table* old = before_.find(part.relation->relation().id);
  records_ = old != nullptr ? old->size() : 0;
  last_told_ = std::chrono::steady_clock::now();
  if (tell_ && records_ >= worth_telling) tell_(fmt::format("step {} of {}: {}", step_, steps_, part.label()));
}

void BuildProgress::count_record() {
  if (++read_ % worth_telling != 0 || !tell_ || std::chrono::steady_clock::now() - last_told_ < interval) return;
  last_told_ = std::chrono::steady_clock::now();
  tell_(fmt::format("step {} of {}: {} of {} records read", step_, steps_, read_, records_));
}

}  // namespace preci::core
