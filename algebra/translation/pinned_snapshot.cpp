#include "algebra/translation/pinned_snapshot.h"

namespace preci::algebra {
namespace {

void reading(PinnedSnapshots::const_iterator next, PinnedSnapshots::const_iterator end, FunctionRef<void()> work) {
  if (next == end) return work();
  // An error is none of the reader's, and must not end its transaction.
  std::exception_ptr failure;
  (*next)->reader().statement([&] {
    try {
      reading(std::next(next), end, work);
    } catch (...) {
      failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace

std::uint64_t PinnedSnapshot::latest_sequence(core::Database& database) {
  return database.transaction_manager().sequence();
}

PinnedSnapshot::PinnedSnapshot(core::Database& database)
    : database_(database), sequence_(latest_sequence(database)), reader_(database) {
  reader_.default_mode = {core::Isolation::repeatable_read, true};
  reader_.begin();
  reader_.statement([] {});
}

void reading(const PinnedSnapshots& snapshots, FunctionRef<void()> work) {
  reading(snapshots.begin(), snapshots.end(), work);
}

}  // namespace preci::algebra
