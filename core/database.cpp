#include "core/database.h"

namespace preci::core {

Database::Database(const std::string& folder, Options options)
    : options_(std::move(options)), journal_(folder, options_) {}

Database::~Database() {
  try {
    if (!journal_.pager().is_halted() && journal_.has_changes_since_checkpoint()) checkpoint();
  } catch (const std::exception& failure) {
    options_.notice(
        fmt::format("the closing checkpoint failed, but committed work is safe in the log: {}", failure.what()));
  }
}

void Database::maintain() {
  try {
    if (holds_.empty()) {
      layout::RelationIds drifted = std::exchange(changed_relations_, {});
      std::erase_if(drifted, [&](schema::RelationId id) {
        const layout::StoredRelation* stored = journal_.layout().find_relation(id);
        return stored == nullptr || !stored->store->wants_reorganising();
      });
      if (!drifted.empty()) reorganise(drifted);
    }
    journal_.checkpoint_if_due();
  } catch (const Error& failure) {
    options_.notice(fmt::format("the transaction is committed, but the upkeep after it failed: {}", failure.what()));
  }
}

void Database::reorganise(const layout::RelationIds& relations) {
  const TransactionId transaction = journal_.begin();
  const layout::DictionaryPointer dictionary = journal_.layout().dictionary();
  journal_.redefine(transaction, dictionary, relations, [](const layout::Layout&) {});
  journal_.commit(transaction);
}

}  // namespace preci::core
