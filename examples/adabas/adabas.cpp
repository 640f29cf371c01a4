// A local interface in the manner of ADABAS: a search by descriptors gives a list of record numbers (ISNs), by which
// records are then read and updated. A command ends with its line, or at a semicolon.
//
//   FIND file [WITH field = value [AND field = value]...]
//   READ file isn|ALL [field [, field]...]                    ALL is the file's latest list
//   UPDATE file isn field = value [, field = value]...
//   ET, BT                                                    End the transaction, or back it out
//
// The first command begins a transaction, and numbers last as long as that.

#include <algorithm>
#include <cctype>
#include <charconv>
#include <map>

#include <preci.hpp>
#include <preci_plugin.h>

namespace {

using preci::Failure;
using preci::succeeds;

class Words {
 public:
  explicit Words(std::string_view text) : text_(text) {}

  /// Of the latest word.
  std::ptrdiff_t offset() const { return static_cast<std::ptrdiff_t>(start_); }

  bool next_command() {
    at_ = std::min(text_.find_first_not_of(" \t\r\n;", at_), text_.size());
    return at_ < text_.size();
  }

  bool ends_command() {
    start_ = at_ = std::min(text_.find_first_not_of(" \t\r", at_), text_.size());
    return at_ == text_.size() || text_[at_] == '\n' || text_[at_] == ';';
  }

  /// A word, a sign, or what is between quotes.
  std::string take(const std::string& what) {
    if (ends_command()) throw Failure("42601", what + " is missing");
    if (text_[at_] == '\'') return take_quoted();
    at_ = std::max(at_ + 1, std::min(text_.find_first_of(" \t\r\n;,=", at_), text_.size()));
    return std::string(text_.substr(start_, at_ - start_));
  }

  /// Takes the next word only if it is this one, in any letter case.
  bool accept(std::string_view wanted) {
    if (ends_command() || text_[at_] == '\'') return false;
    const std::string word = take("");
    const auto is_same = [](unsigned char a, char b) { return std::toupper(a) == b; };
    if (std::equal(word.begin(), word.end(), wanted.begin(), wanted.end(), is_same)) return true;
    at_ = start_;
    return false;
  }

  std::int64_t take_number() {
    const std::string digits = take("a record's number");
    std::int64_t number = 0;
    const auto [end, fault] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
    if (fault != std::errc() || *end != '\0') throw Failure("42601", "\"" + digits + "\" is no record's number");
    return number;
  }

  void require_end() {
    if (!ends_command()) throw Failure("42601", "the command should end here");
  }

 private:
  std::string take_quoted() {
    std::string value;
    while (at_ < text_.size() && text_[at_] == '\'') {
      const std::size_t close = text_.find('\'', at_ + 1);
      if (close == text_.npos) throw Failure("42601", "a quote is not closed");
      value.append(at_ == start_ ? "" : "'").append(text_.substr(at_ + 1, close - at_ - 1));
      at_ = close + 1;
    }
    return value;
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t start_ = 0;
};

/// One user's conversation.
class Session {
 public:
  explicit Session(preci_db* db) : db_(db) {}

  /// Unless it `acts`, it only describes the results.
  preci_status run(const char* text, preci_output* output, bool acts) {
    Words words(text);
    try {
      while (words.next_command()) command(words, output, acts);
      return PRECI_OK;
    } catch (const Failure& failure) {
      return preci_fail(failure.state.c_str(), failure.what(), words.offset());
    } catch (const std::exception& failure) {
      return preci_fail("XX000", failure.what(), -1);
    }
  }

 private:
  void command(Words& words, preci_output* output, bool acts) {
    if (acts && preci_in_transaction(db_) == 0) {
      lists_.clear();
      succeeds(preci_begin(db_));
    }
    if (words.accept("FIND")) return find(words, output, acts);
    if (words.accept("READ")) return read(words, output, acts);
    if (words.accept("UPDATE")) return update(words, output, acts);
    const bool commits = words.accept("ET");
    if (!commits && !words.accept("BT")) throw Failure("42601", "a command is FIND, READ, UPDATE, ET or BT");
    words.require_end();
    if (!acts) return;
    succeeds(commits ? preci_commit(db_) : preci_roll_back(db_));
    succeeds(preci_put_summary(output, commits ? "COMMIT" : "ROLLBACK"));
  }

  /// Sets the fields, and returns their names.
  static std::vector<std::string> assign(Words& words, const preci::Record& record, std::string_view separator) {
    std::vector<std::string> names;
    do {
      const int field = record.fields().number(names.emplace_back(words.take("a field")));
      if (!words.accept("=")) throw Failure("42601", "= is missing");
      record.fields().set(field, words.take("a value"));
    } while (words.accept(separator));
    words.require_end();
    return names;
  }

  /// The ISN comes before these fields.
  static preci::Fields begin_result(preci_output* output, const preci::Record& record, const std::vector<int>& fields) {
    std::vector<const char*> names{"isn"};
    std::vector<const char*> types{"bigint"};
    for (const int field : fields) {
      names.push_back(preci_field_name(preci_fields(record.get()), field));
      types.push_back(preci_field_type(preci_fields(record.get()), field));
    }
    preci_row* row = nullptr;
    succeeds(preci_begin_result(output, static_cast<int>(names.size()), names.data(), types.data(), &row));
    return preci::Fields(row);
  }

  static void require_record(preci::Record& record, std::int64_t isn) {
    if (!record.read(isn)) throw Failure("P0002", "record " + std::to_string(isn) + " has been deleted");
  }

  void find(Words& words, preci_output* output, bool acts) {
    const std::string file = words.take("a file");
    preci::Record record(db_, file);
    preci::Path path(record, words.accept("WITH") ? assign(words, record, "AND") : std::vector<std::string>());
    words.require_end();
    std::vector<std::int64_t> list;
    while (acts && path.next()) list.push_back(record.number());
    const preci::Fields row = begin_result(output, record, {});
    for (const std::int64_t isn : list) {
      row.set(0, isn);
      succeeds(preci_put_row(output));
    }
    if (acts) lists_[lower(file)] = std::move(list);
  }

  void read(Words& words, preci_output* output, bool acts) {
    const std::string file = words.take("a file");
    preci::Record record(db_, file);
    const bool is_all = words.accept("ALL");
    if (acts && is_all && lists_.count(lower(file)) == 0)
      throw Failure("24000", "no FIND has made a list for this file");
    const std::vector<std::int64_t> list = !is_all ? std::vector{words.take_number()}
                                           : acts  ? lists_[lower(file)]
                                                   : std::vector<std::int64_t>();
    std::vector<int> fields;
    for (bool has_more = !words.ends_command(); has_more; has_more = words.accept(","))
      fields.push_back(record.fields().number(words.take("a field")));
    words.require_end();
    const bool takes_all = fields.empty();
    for (int field = 0; takes_all && field < record.fields().size(); ++field) fields.push_back(field);
    const preci::Fields row = begin_result(output, record, fields);
    for (std::size_t i = 0; acts && i < list.size(); ++i) {
      require_record(record, list[i]);
      int column = 0;
      row.set(column++, list[i]);
      for (const int field : fields) row.set(column++, record.fields().get<std::optional<std::string_view>>(field));
      succeeds(preci_put_row(output));
    }
  }

  void update(Words& words, preci_output* output, bool acts) {
    preci::Record record(db_, words.take("a file"));
    const std::int64_t isn = words.take_number();
    if (acts) require_record(record, isn);
    assign(words, record, ",");
    if (!acts) return;
    record.modify();
    succeeds(preci_put_summary(output, "UPDATE 1"));
  }

  static std::string lower(std::string name) {
    for (char& c : name) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    return name;
  }

  preci_db* db_;
  std::map<std::string, std::vector<std::int64_t>> lists_;
};

template <bool Acts>
preci_status run(void* state, const char* text, preci_output* output) {
  return static_cast<Session*>(state)->run(text, output, Acts);
}

}  // namespace

const preci_plugin* preci_plugin_entry() {
  static const preci_plugin plugin{
      PRECI_PLUGIN_VERSION,
      "adabas",
      ".ada",
      "Find by descriptors, and read and update by record numbers",
      "FIND trip WITH vessel = K101; READ trip ALL harbour; ET",
      [](preci_db* db, void** state) {
        *state = new (std::nothrow) Session(db);
        return *state != nullptr ? PRECI_OK : preci_fail("53200", "out of memory", -1);
      },
      [](void* state) { delete static_cast<Session*>(state); },
      run<true>,
      run<false>,
      nullptr,
      nullptr,
  };
  return &plugin;
}
