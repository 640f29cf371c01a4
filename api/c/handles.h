#pragma once

#include <memory>
#include <set>

#include "api/client/call.h"
#include "api/include/preci_plugin.h"
#include "base/time/time_zone.h"

// What is behind the handles of preci.h.

namespace preci::api {

/// What a connection is made of, which it gives up when it is closed.
class Backing {
 public:
  virtual ~Backing() = default;

  virtual Port& port() = 0;
  /// For a schema file of the kind with this extension.
  virtual void define(std::string_view extension, const std::string& text) = 0;
  virtual void on_notice(preci_notice_handler* handler, void* context) = 0;
};

/// A connection, as it is shared by all that was opened on it.
class Link {
 public:
  explicit Link(std::unique_ptr<Backing> backing);

  Backing& backing() const;
  /// Throws the call's failure.
  Answer ask(const Call& call);
  /// As Port::perform_in().
  void ask(const Call& call, Answer& answer);
  /// Lets go of a handle at the other end, if that can be reached.
  void free(Handle handle) noexcept;
  void close() noexcept;

  bool in_transaction() const { return in_transaction_; }
  /// Whether the record handle's queue has gone with a transaction, since this was last asked.
  bool has_dropped_queue(Handle handle) { return dropped_queues_.erase(handle) > 0; }
  /// Makes this thread read and write times as the session does.
  void enter() const;

 private:
  std::unique_ptr<Backing> backing_;
  bool in_transaction_ = false;
  std::set<Handle> dropped_queues_;
  TimeZone zone_;
  std::optional<std::int64_t> transaction_start_;
};

/// A handle keeps its last call and answer, so that the next need not allocate.
struct Exchange {
  Call call;
  Answer answer;
};

/// Runs the body of a function of the C API. Whatever it throws becomes the thread's latest error.
preci_status guarded(FunctionRef<preci_status()> body) noexcept;
Error latest_error();
void forget_latest_error();
/// The same for a plug-in's text of this size. It has a place only if the plug-in gave it one.
Error latest_plugin_error(std::size_t text_bytes);

[[noreturn]] void fail_null_argument();
template <class T>
T& given(T* pointer) {
  if (pointer == nullptr) fail_null_argument();
  return *pointer;
}
/// Refuses what is not UTF-8.
std::string given_text(const char* text);

}  // namespace preci::api

struct preci_db {
  std::shared_ptr<preci::api::Link> link;
  bool is_lent = false;  ///< To a plug-in, which cannot close it.
};

struct preci_row {
  preci_row(std::shared_ptr<preci::api::Link> owner, preci::api::Columns all);

  /// Takes a value for each field, and leaves its old ones in their place. None is then set.
  void exchange(preci::Row& row);
  void list_set_fields(std::vector<std::uint32_t>& fields) const;
  /// Makes `rows` one row, of these fields.
  void copy(const std::vector<std::uint32_t>& fields, preci::api::Rows& rows) const;

  std::shared_ptr<preci::api::Link> link;
  preci::api::Columns columns;
  std::vector<std::string> type_names;
  preci::Row values;
  std::vector<bool> is_set;
  bool has_values = true;  ///< False for a result that is not on a row.
  /// What has been given out of each value, as text and as bytes.
  mutable std::vector<std::pair<std::optional<std::string>, std::optional<std::string>>> forms;
};
