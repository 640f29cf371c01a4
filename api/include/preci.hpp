// PRECI's library for C++17 and later: preci.h with handles that free themselves, and errors as exceptions.

#ifndef PRECI_HPP
#define PRECI_HPP

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "preci.h"

namespace preci {
inline namespace v1 {

class Failure : public std::runtime_error {
 public:
  /// The thread's latest error.
  Failure() : Failure(preci_error_state(), preci_error_message(), preci_error_offset()) { hint = preci_error_hint(); }
  Failure(std::string sqlstate, const std::string& message, std::ptrdiff_t place = -1)
      : std::runtime_error(message), state(std::move(sqlstate)), offset(place) {}

  std::string state;
  std::string hint;
  std::ptrdiff_t offset;
};

/// Throws for an error. False for PRECI_END and PRECI_NULL.
inline bool succeeds(preci_status status) {
  if (status == PRECI_ERROR) throw Failure();
  return status == PRECI_OK;
}

namespace detail {

template <class T>
inline constexpr bool is_optional = false;
template <class T>
inline constexpr bool is_optional<std::optional<T>> = true;

template <class T, void (*Free)(T*)>
class Handle {
 public:
  T* get() const { return handle_.get(); }

 protected:
  template <class Make, class... Arguments>
  void open(Make make, Arguments... arguments) {
    T* made = nullptr;
    succeeds(make(arguments..., &made));
    handle_.reset(made);
  }

 private:
  struct Deleter {
    void operator()(T* handle) const { Free(handle); }
  };

  std::unique_ptr<T, Deleter> handle_;
};

/// For range-for over what has next() and row().
template <class Source>
struct Iterator {
  Source* source;

  auto operator*() const { return source->row(); }
  Iterator& operator++() { return *this = {source->next() ? source : nullptr}; }
  bool operator!=(const Iterator& other) const { return source != other.source; }
};

inline const char* terminated(const std::string& text) {
  if (text.find('\0') != std::string::npos) throw Failure("22021", "a text cannot have a zero byte in it");
  return text.c_str();
}

}  // namespace detail

using Bytes = std::vector<unsigned char>;

/// A view of a row. A field is given by its number or its name.
class Values {
 public:
  explicit Values(const preci_row* row) : row_(row) {}

  int size() const { return preci_field_count(row_); }
  std::string name(int field) const { return found(preci_field_name(row_, field)); }
  std::string type(int field) const { return found(preci_field_type(row_, field)); }
  int number(int field) const { return field; }
  int number(const std::string& name) const {
    const int field = preci_field_number(row_, detail::terminated(name));
    return field >= 0 ? field : throw Failure();
  }

  /// T is a number, bool, std::string, std::string_view or Bytes; or for a field that may be NULL, an optional of one.
  template <class T, class Field>
  T get(const Field& field) const {
    if constexpr (detail::is_optional<T>) {
      return read<typename T::value_type>(number(field));
    } else {
      if (auto value = read<T>(number(field))) return std::move(*value);
      throw Failure("22004", "field \"" + name(number(field)) + "\" is NULL");
    }
  }

 private:
  static const char* found(const char* text) { return text != nullptr ? text : throw Failure(); }

  template <class T>
  std::optional<T> read(int field) const {
    static_assert(!std::is_same_v<T, char>, "get a character as a string");
    if constexpr (std::is_same_v<T, Bytes>) {
      const void* bytes = nullptr;
      std::size_t size = 0;
      if (!succeeds(preci_get_bytes(row_, field, &bytes, &size))) return std::nullopt;
      return Bytes(static_cast<const unsigned char*>(bytes), static_cast<const unsigned char*>(bytes) + size);
    } else if constexpr (std::is_integral_v<T>) {
      std::int64_t value = 0;
      if (!succeeds(preci_get_int(row_, field, &value))) return std::nullopt;
      if (static_cast<std::int64_t>(static_cast<T>(value)) != value || (std::is_unsigned_v<T> && value < 0))
        throw Failure("22003", "the value of field \"" + name(field) + "\" does not fit the variable");
      return static_cast<T>(value);
    } else if constexpr (std::is_floating_point_v<T>) {
      double value = 0;
      return succeeds(preci_get_double(row_, field, &value)) ? std::optional(static_cast<T>(value)) : std::nullopt;
    } else {
      const char* text = nullptr;
      std::size_t size = 0;
      return succeeds(preci_get_text(row_, field, &text, &size)) ? std::optional(T(text, size)) : std::nullopt;
    }
  }

  const preci_row* row_;
};

/// The same for a row that can be set.
class Fields : public Values {
 public:
  explicit Fields(preci_row* row) : Values(row), row_(row) {}

  /// Takes what get() gives, a char, a C string, or for NULL std::nullopt or a null pointer.
  template <class Field, class T>
  const Fields& set(const Field& field, const T& value) const {
    if constexpr (detail::is_optional<T>) {
      if (value) {
        set(field, *value);
      } else {
        set(field, std::nullopt);
      }
    } else if constexpr (std::is_same_v<T, std::nullopt_t> || std::is_null_pointer_v<T>) {
      succeeds(preci_set_null(row_, number(field)));
    } else if constexpr (std::is_pointer_v<T>) {
      if (value != nullptr) {
        set(field, std::string_view(value));
      } else {
        set(field, std::nullopt);
      }
    } else if constexpr (std::is_same_v<T, char>) {
      set(field, std::string_view(&value, 1));
    } else if constexpr (std::is_same_v<T, Bytes>) {
      succeeds(preci_set_bytes(row_, number(field), value.data(), value.size()));
    } else if constexpr (std::is_unsigned_v<T> && sizeof(T) == sizeof(std::int64_t)) {
      set(field, std::to_string(value));
    } else if constexpr (std::is_integral_v<T>) {
      succeeds(preci_set_int(row_, number(field), value));
    } else if constexpr (std::is_floating_point_v<T>) {
      succeeds(preci_set_double(row_, number(field), value));
    } else {
      const std::string_view text(value);
      succeeds(preci_set_text(row_, number(field), text.data(), text.size()));
    }
    return *this;
  }
  void clear() const { succeeds(preci_clear(row_)); }

 private:
  preci_row* row_;
};

class Statement : public detail::Handle<preci_statement, preci_free_statement> {
 public:
  Statement(preci_db* db, const std::string& text, const std::string& language = "sql") {
    open(preci_prepare, db, detail::terminated(language), detail::terminated(text));
  }

  Fields parameters() const { return Fields(preci_parameters(get())); }
  /// Sets the first parameters to these. Returns the number of rows that it has or has changed.
  template <class... Arguments>
  std::int64_t execute(const Arguments&... arguments) {
    [[maybe_unused]] int field = 0;
    (parameters().set(field++, arguments), ...);
    std::int64_t count = 0;
    succeeds(preci_execute(get(), &count));
    return count;
  }

  bool next() { return succeeds(preci_fetch(get())); }
  Values row() const { return Values(preci_result(get())); }
  detail::Iterator<Statement> begin() { return ++detail::Iterator<Statement>{this}; }
  detail::Iterator<Statement> end() { return {nullptr}; }
};

class Record : public detail::Handle<preci_record, preci_free_record> {
 public:
  Record(preci_db* db, const std::string& table) { open(preci_open_record, db, detail::terminated(table)); }

  Fields fields() const { return Fields(preci_fields(get())); }
  bool find() { return succeeds(preci_find(get())); }
  bool read(std::int64_t number) { return succeeds(preci_read(get(), number)); }
  bool lock() { return succeeds(preci_lock(get())); }
  void store() { succeeds(preci_store(get())); }
  void modify() { succeeds(preci_modify(get())); }
  void erase() { succeeds(preci_erase(get())); }
  void append() { succeeds(preci_append(get())); }
  std::int64_t number() { return counted(preci_record_number); }
  std::int64_t flush() { return counted(preci_flush); }

 private:
  std::int64_t counted(preci_status (*call)(preci_record*, std::int64_t*)) {
    std::int64_t result = 0;
    succeeds(call(get(), &result));
    return result;
  }
};

/// Its records must outlive it.
class Path : public detail::Handle<preci_path, preci_free_path> {
 public:
  explicit Path(Record& record) : row_(record.fields()) { open(preci_path_all, record.get()); }
  Path(Record& record, const std::vector<std::string>& matching) : row_(record.fields()) {
    std::vector<int> fields;
    for (const std::string& name : matching) fields.push_back(row_.number(name));
    open(preci_path_matching, record.get(), fields.data(), static_cast<int>(fields.size()));
  }
  Path(Record& member, const std::string& set, Record* owner) : row_(member.fields()) {
    open(preci_path_set, member.get(), detail::terminated(set), owner != nullptr ? owner->get() : nullptr);
  }

  bool move(preci_way way) { return succeeds(preci_move(get(), way)); }
  bool next() { return move(PRECI_NEXT); }
  Fields row() const { return row_; }
  detail::Iterator<Path> begin() { return {move(PRECI_FIRST) ? this : nullptr}; }
  detail::Iterator<Path> end() { return {nullptr}; }

 private:
  Fields row_;
};

/// It rolls back, unless it has been committed.
class Transaction {
 public:
  explicit Transaction(preci_db* db) : db_(db) { succeeds(preci_begin(db)); }
  Transaction(const Transaction&) = delete;
  Transaction& operator=(const Transaction&) = delete;
  ~Transaction() {
    if (db_ != nullptr) preci_roll_back(db_);
  }

  void commit() { succeeds(preci_commit(std::exchange(db_, nullptr))); }
  void save(const std::string& point) { succeeds(preci_save(db_, detail::terminated(point))); }
  void restore(const std::string& point) { succeeds(preci_restore(db_, detail::terminated(point))); }
  void release(const std::string& point) { succeeds(preci_release(db_, detail::terminated(point))); }

 private:
  preci_db* db_;
};

class Connection : public detail::Handle<preci_db, preci_close> {
 public:
  /// To what PRECI_DATABASE says.
  Connection() { open(preci_open, nullptr, nullptr); }
  explicit Connection(const std::string& place, const std::vector<std::string>& options = {}) {
    std::vector<const char*> list;
    for (const std::string& option : options) list.push_back(detail::terminated(option));
    list.push_back(nullptr);
    open(preci_open, detail::terminated(place), list.data());
  }

  /// For the C functions too.
  operator preci_db*() const { return get(); }

  void run(const std::string& text, const std::string& language = "sql") const {
    succeeds(preci_run(get(), detail::terminated(language), detail::terminated(text)));
  }
  /// Prepares and executes SQL.
  template <class... Arguments>
  Statement query(const std::string& text, const Arguments&... arguments) const {
    Statement statement(get(), text);
    statement.execute(arguments...);
    return statement;
  }
};

}  // namespace v1
}  // namespace preci

#endif
