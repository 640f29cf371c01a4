#include "core/locking/cancellation_token.h"

#include "base/support/error.h"

namespace preci::core {

void CancellationToken::stop() {
  if (leader_->is_terminated_) throw Error(sqlstate::shutting_down, "the session is being ended");
  if (leader_->is_cancelled_.exchange(false))
    throw Error(sqlstate::cancelled, "the statement was cancelled at the user's request");
  throw Error(sqlstate::cancelled, "the statement was cancelled by the statement timeout of {} ms",
              statement_timeout.count());
}

}  // namespace preci::core
