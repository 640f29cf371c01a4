#include "core/session.h"

#include "base/datetime.h"

namespace preci::core {

Session::Session(Database& database) : database_(database), journal_(database.journal_), doubtful_(workspace()) {}

Session::~Session() {
  roll_back();
}

void Session::begin() {
  PRECI_ASSERT(!transaction_);
  if (database_.busy_) throw Error(sqlstate::in_use, "another session has a transaction open in this database");
  transaction_ = journal_.begin();
  transaction_time_ = current_timestamp();
  database_.busy_ = true;
}

void Session::commit() {
  PRECI_ASSERT(transaction_ && !in_statement_);
  const TransactionId transaction = *transaction_;
  transaction_.reset();
  database_.busy_ = false;
  journal_.commit(transaction);
  database_.maintain();
}

void Session::roll_back() noexcept {
  if (!transaction_) return;
  try {
    journal_.roll_back(*transaction_);
  } catch (const std::exception&) {
    PRECI_ASSERT(journal_.pager().is_halted());
  }
  transaction_.reset();
  database_.busy_ = false;
}

void Session::statement(FunctionRef<void()> work) {
  PRECI_ASSERT(!in_statement_);
  journal_.pager().require_writable();
  const bool stands_alone = !transaction_;
  if (stands_alone) begin();
  const storage::Lsn start = journal_.save_point(*transaction_);
  // Time attributes keep the order of statements, even if the clock is set back.
  statement_time_ = database_.last_time_ = std::max(current_timestamp(), database_.last_time_ + 1);
  in_statement_ = true;
  try {
    work();
    doubtful_.settle(journal_.layout());
  } catch (...) {
    in_statement_ = false;
    doubtful_.clear();
    consequences_.clear();
    if (stands_alone) roll_back();
    if (!stands_alone && !journal_.pager().is_halted()) journal_.roll_back_to(*transaction_, start);
    throw;
  }
  in_statement_ = false;
  if (stands_alone) commit();
}

}  // namespace preci::core
