#include "core/admin/data_loss.h"

#include "base/support/text.h"
#include "base/values/cast.h"

namespace preci::core {
namespace {

using schema::Attribute;

/// How many records have a value there that `is_lost` picks.
std::uint64_t count_values(const Table& table, std::size_t column, FunctionRef<bool(const Value&)> is_lost) {
  std::uint64_t count = 0;
  const storage::ScanRequest request{{column}};
  Batch batch(std::vector{table.stored.relation().attributes[column].type, Type{TypeId::bigint}});
  for (std::optional position = storage::EffectiveKey{}; position; batch.clear()) {
    const auto latch = table.read_latch();
    position = table.stored.store->scan(request, *position, batch);
    for (std::size_t row = 0; row < batch.rows; ++row) {
      const Value value = batch.columns.front().value(row);
      count += !value.is_null() && is_lost(value) ? 1 : 0;
    }
  }
  return count;
}

/// A value that cannot be converted at all is left for the conversion itself to refuse.
bool is_altered(const Value& value, Type from, Type to) {
  std::optional<Value> converted;
  try {
    converted = cast(value, from, to);
    return cast(*converted, to, from) != value;
  } catch (const Error&) {
    return converted.has_value();
  }
}

void list_losses(Session& session, const Table& table, const schema::Relation& wanted,
                 std::vector<std::string>& losses) {
  const schema::Relation& relation = table.stored.relation();
  for (std::size_t column = 0; column < relation.attributes.size(); ++column) {
    const Attribute& old = relation.attributes[column];
    const Attribute* kept = wanted.find(old.id);
    if (kept != nullptr && kept->type == old.type) continue;
    session.lock_relation(table.id(), LockMode::exclusive, IfLocked::wait);
    const std::uint64_t count = count_values(
        table, column, [&](const Value& value) { return kept == nullptr || is_altered(value, old.type, kept->type); });
    if (count == 0) continue;
    losses.push_back(old.role == schema::Role::fractional_key
                         ? fmt::format("the order of {} records of \"{}\" in a set", count, relation.name)
                         : fmt::format("{}{} values of \"{}\" in \"{}\"", kept != nullptr ? "part of " : "", count,
                                       old.name, relation.name));
  }
}

}  // namespace

void refuse_data_loss(Session& session, const schema::GlobalSchema& wanted) {
  std::vector<std::string> losses;
  for (const auto& [id, table] : session.schema_version().tables()) {
    if (wanted.relations.contains(id)) {
      list_losses(session, table, wanted.relation(id), losses);
      continue;
    }
    session.lock_relation(id, LockMode::exclusive, IfLocked::wait);
    if (table.size() > 0)
      losses.push_back(fmt::format("the {} records of \"{}\"", table.size(), table.stored.relation().name));
  }
  if (losses.empty()) return;
  throw Error(sqlstate::wrong_state, "the changed schema would lose {}", join(losses, "; "))
      .hint("If that is meant, run it with --allow-data-loss.");
}

}  // namespace preci::core
