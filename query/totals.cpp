#include "query/totals.h"

namespace preci::query {

bool Totals::serve(const AggregateCall& call) {
  if (call.distinct || !call.order.empty() || call.arguments.size() != 1) return false;
  const Representation held = call.arguments.front()->type.representation();
  const bool is_exact = held == Representation::integer || held == Representation::decimal;
  return call.function->name == "count" || (is_exact && (call.function->name == "sum" || call.function->name == "avg"));
}

void Totals::Total::add(const Decimal& term) {
  const Decimal sum = count == 0 ? term : Decimal(units, scale) + term;
  units = sum.units();
  scale = sum.scale();
}

void Totals::add(const Operand& values, const Selection& rows, const Selection& groups) {
  const Column& terms = values.column();
  const auto for_each = [&, has_nulls = terms.has_nulls(), totals = totals_.data()](auto&& add_to) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::size_t place = values.place(i);
      if (has_nulls && terms.is_null(place)) continue;
      Total& total = totals[groups[rows[i]]];
      add_to(total, place);
      ++total.count;
    }
  };
  if (!has_sums_) return for_each([](Total&, std::size_t) {});
  if (!terms.has_words())
    return for_each([&](Total& total, std::size_t place) { total.add(terms.get<Decimal>(place)); });
  for_each([words = terms.words(), scale = terms.scale()](Total& total, std::size_t place) {
    const bool is_far_from_limit = static_cast<std::uint64_t>(total.units >> 120) + 1 <= 1;
    total.scale == scale&& is_far_from_limit ? void(total.units += words[place])
                                             : total.add(Decimal(words[place], scale));
  });
}

void Totals::append_result(std::size_t group, Type type, Column& results) const {
  const Total& total = totals_[group];
  if (!has_sums_) return results.append(total.count);
  if (total.count == 0) return results.append_null();
  const Decimal sum(total.units, total.scale);
  if (type == Type{TypeId::numeric} && function_.name == "sum") return results.append(sum);
  results.append(function_.finish({.count = total.count, .value = Value(sum)}, type));
}

}  // namespace preci::query
