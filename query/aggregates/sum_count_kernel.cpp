#include "query/aggregates/sum_count_kernel.h"

#include "base/numbers/wide_decimal.h"

namespace preci::query {

bool SumCountKernel::serve(const AggregateCall& call) {
  if (call.distinct || !call.order.empty() || call.arguments.size() != 1) return false;
  const Representation held = call.arguments.front()->type.representation();
  const bool is_exact = held == Representation::integer || held == Representation::decimal;
  return call.function->name == "count" || (is_exact && (call.function->name == "sum" || call.function->name == "avg"));
}

void SumCountKernel::resize(std::size_t groups) {
  if (groups < sums_and_counts_.size())
    std::erase_if(roundings_, [&](const auto& entry) { return entry.first >= groups; });
  sums_and_counts_.resize(groups);
}

void SumCountKernel::add_term(SumAndCount& total, const Decimal& term) {
  const Decimal before(total.units, total.scale);
  const Decimal sum = total.count == 0 ? term : before + term;
  if (is_rounded_sum(sum, before, term)) [[unlikely]] {
    Accumulator& rounding = roundings_[&total - sums_and_counts_.data()];
    rounding.set_state(rounding.state<WideDecimal>() += lost_from_sum(sum, before, term));
  }
  total.units = sum.units();
  total.scale = sum.scale();
}

void SumCountKernel::add(const Operand& values, const Selection& rows, const Selection& groups) {
  const Column& terms = values.column();
  const auto for_each = [&, has_nulls = terms.has_nulls(), sums_and_counts = sums_and_counts_.data()](auto&& add_to) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::size_t place = values.place(i);
      if (has_nulls && terms.is_null(place)) continue;
      SumAndCount& total = sums_and_counts[groups[rows[i]]];
      add_to(total, place);
      ++total.count;
    }
  };
  if (!has_sums_) return for_each([](SumAndCount&, std::size_t) {});
  if (!terms.has_words())
    return for_each([&](SumAndCount& total, std::size_t place) { add_term(total, terms.get<Decimal>(place)); });
  for_each([this, words = terms.words(), scale = terms.scale()](SumAndCount& total, std::size_t place) {
    const bool is_far_from_limit = static_cast<std::uint64_t>(total.units >> 120) + 1 <= 1;
    if (total.scale == scale && is_far_from_limit) {
      total.units += words[place];
    } else {
      add_term(total, Decimal(words[place], scale));
    }
  });
}

void SumCountKernel::append_result(std::size_t group, Type type, Column& results) const {
  const SumAndCount& total = sums_and_counts_[group];
  if (!has_sums_) return results.append(total.count);
  if (total.count == 0) return results.append_null();
  const Decimal sum(total.units, total.scale);
  const auto rounding = roundings_.find(group);
  const bool is_rounded = rounding != roundings_.end();
  if (!is_rounded && type == Type{TypeId::numeric} && function_.name == "sum") return results.append(sum);
  const std::string lost = is_rounded ? rounding->second.bytes : "";
  results.append(function_.finish({.count = total.count, .value = Value(sum), .bytes = lost}, type));
}

}  // namespace preci::query
