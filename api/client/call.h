#pragma once

#include "interfaces/output.h"

// What a program asks through preci.h, and what it is told. The same calls are made in one process and through a
// server.

namespace preci::api {

using Columns = std::vector<interfaces::ResultColumn>;
/// Names a statement, record or path within one connection. None is 0.
using Handle = std::uint64_t;

/// Values for some fields of a row.
struct Rows {
  std::vector<std::uint32_t> fields;
  std::vector<Type> types;
  std::vector<Row> values;
};

std::vector<Type> types_of(const Columns& columns);
/// The memory that it takes, for deciding how many travel together.
std::size_t rough_bytes(const Row& row);

struct Call {
  /// These numbers are part of the protocol.
  enum class Verb : std::uint8_t {
    greet = 0,
    close = 1,
    begin = 10,
    commit = 11,
    roll_back = 12,
    save = 13,
    restore = 14,
    release = 15,
    run = 20,
    prepare = 21,
    execute = 22,
    fetch = 23,
    open_record = 30,
    find = 31,
    number = 32,
    read = 33,
    lock = 34,
    store = 35,
    modify = 36,
    erase = 37,
    append = 38,
    flush = 39,
    load = 40,  ///< A flush that keeps the records' order in every set.
    path_all = 50,
    path_matching = 51,
    path_set = 52,
    move = 53,
    describe_subschema = 60,  ///< These have the `data` of linkage.h.
    define_module = 61,
    section = 62,
    leave = 63,
    /// Opens a record's fixed layout, whose encoding is the `text`. Records are then appended as values of bytea, or
    /// come as the `data` of `unload`.
    open_layout = 70,
    unload = 71,
    /// Reads the table `name` in an order in which `load` gives its sets their present order, and is then as `execute`.
    /// It gives no handle if any order will do.
    unload_rows = 72,
  };

  Verb verb = Verb::greet;
  Handle handle = 0;
  /// A record's number, a way, the handle of a set's owner, whether an append begins a queue, whether a module is to
  /// be stored, or whether a layout has the keys of owners.
  std::int64_t number = 0;
  std::string name;  ///< Of a language, save point, table or set.
  std::string text;
  Rows rows;
  std::string data;
};

struct Answer {
  Handle handle = 0;
  std::int64_t number = 0;
  bool has_more = false;  ///< Rows, for a further fetch.
  bool in_transaction = false;
  std::string time_zone;                          ///< The session's, if it may have changed.
  std::optional<std::int64_t> transaction_start;  ///< If one is open.
  /// These describe a handle when it is opened; and `columns` a result too, if it is not as it was last described.
  std::optional<Columns> columns;
  std::vector<Type> parameters;
  std::vector<std::uint32_t> identifier;
  Rows rows;  ///< With all fields, which it does not list.
  std::vector<Handle> dropped_queues;
  std::string data;
  std::optional<Error> failure;
};

/// Carries out calls. It throws only if one cannot be passed on.
class Port {
 public:
  virtual ~Port() = default;

  virtual Answer perform(const Call& call) = 0;
  /// The same for a call that gives rows. The answer may be an earlier such call's, whose memory is used again.
  virtual void perform_in(const Call& call, Answer& answer) { answer = perform(call); }
};

/// As text, for a Request. The readers refuse all that is not a well-formed call or answer with valid values.
std::string encode(const Call& call);
std::string encode(const Answer& answer);
Call read_call(std::string_view text);
Answer read_answer(std::string_view text);

}  // namespace preci::api
