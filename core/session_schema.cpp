#include "core/session.h"

namespace preci::core {

void Session::redefine(schema::Dictionary dictionary, const layout::RelationIds& reorganised) {
  PRECI_ASSERT(in_statement_);
  const layout::Layout& before = journal_.layout();
  if (reorganised.empty() && serialize(dictionary) == serialize(*before.dictionary())) return;
  doubtful_.settle(before);
  journal_.redefine(*transaction_, std::make_shared<schema::Dictionary>(std::move(dictionary)), reorganised,
                    [&](const layout::Layout& after) { check_new_rules(before, after); });
}

std::vector<std::string> Session::rebuilding_steps(schema::Dictionary dictionary) const {
  const layout::Layout& before = journal_.layout();
  const layout::Layout after(std::make_shared<schema::Dictionary>(std::move(dictionary)), &before, {});
  std::vector<std::string> steps;
  for (const layout::Part& part : after.missing_parts()) {
    const layout::StoredRelation* old = before.find_relation(part.relation->relation().id);
    const std::uint64_t records = old != nullptr ? old->store->size() : 0;
    steps.push_back(part.kind == layout::Part::store
                        ? fmt::format("reorganise {}: {} records get new surrogates", part.label(), records)
                        : fmt::format("build {}", part.label()));
  }
  return steps;
}

layout::Verification Session::verify() const {
  PRECI_ASSERT(in_statement_);
  return layout::verify(journal_.layout());
}

}  // namespace preci::core
