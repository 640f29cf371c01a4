#include "algebra/translation/moment.h"

namespace preci::algebra {
namespace {

void reading(Moments::const_iterator next, Moments::const_iterator end, FunctionRef<void()> work) {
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

std::uint64_t Moment::latest_sequence(core::Database& database) {
  return database.transaction_manager().sequence();
}

Moment::Moment(core::Database& database)
    : database_(database), sequence_(latest_sequence(database)), reader_(database) {
  reader_.default_mode = {core::Isolation::repeatable_read, true};
  reader_.begin();
  reader_.statement([] {});
}

void reading(const Moments& moments, FunctionRef<void()> work) {
  reading(moments.begin(), moments.end(), work);
}

}  // namespace preci::algebra
