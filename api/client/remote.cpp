#include "api/client/remote.h"

#include <filesystem>

#include <libpq-fe.h>

#include "api/client/request.h"
#include "base/support/descriptors.h"
#include "base/support/text.h"
#include "interfaces/wire_values.h"

namespace preci::api {
namespace {

/// A little below the server's limit for a message.
constexpr std::size_t longest_call_bytes = 60U << 20;

using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

std::string field(const PGresult* result, int code) {
  const char* text = PQresultErrorField(result, code);
  return text != nullptr ? text : "";
}

std::string one_line(const char* message) {
  std::string text;
  for (const char c : trim(message)) {
    if (!is_blank(c) || !text.ends_with(' ')) text += is_blank(c) ? ' ' : c;
  }
  return text;
}

bool names_database(const std::string& address) {
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(PQconninfoParse(address.c_str(), nullptr),
                                                                             PQconninfoFree);
  for (const PQconninfoOption* option = options.get(); option != nullptr && option->keyword != nullptr; ++option) {
    if (std::string_view(option->keyword) == "dbname" && option->val != nullptr) return true;
  }
  return std::getenv("PGDATABASE") != nullptr;
}

/// Passes the rows of a server's results on to an output.
class Relay {
 public:
  /// With `lines`, displayed lines go there instead.
  Relay(interfaces::Output& output, std::vector<std::string>* lines) : output_(output), lines_(lines) {}

  void take(const PGresult* result) {
    if (!is_open_) begin(result);
    for (int number = 0; number < PQntuples(result); ++number) {
      if (is_display_) {
        if (lines_ != nullptr) {
          lines_->push_back(PQgetvalue(result, number, 0));
        } else {
          output_.display(PQgetvalue(result, number, 0));
        }
        continue;
      }
      Row row;
      for (int column = 0; column < PQnfields(result); ++column) {
        row.push_back(PQgetisnull(result, number, column) != 0
                          ? Value()
                          : interfaces::decode_text(PQgetvalue(result, number, column), types_[column]));
      }
      rows_.append(row);
      if (rows_.is_full()) flush();
    }
  }

  void end(std::string_view summary) {
    is_open_ = false;
    if (is_display_) return;
    flush();
    output_.end_result(summary.substr(0, summary.find(' ')));
  }

  void flush() {
    if (rows_.rows > 0) output_.add_rows(rows_);
    rows_.clear();
  }

 private:
  void begin(const PGresult* result) {
    is_open_ = true;
    is_display_ = PQnfields(result) == 1 && PQftablecol(result, 0) == display_column_number;
    std::vector<interfaces::ResultColumn> columns;
    types_.clear();
    for (int column = 0; column < PQnfields(result); ++column) {
      const Type type = interfaces::type_on_wire(PQftype(result, column), PQfmod(result, column));
      // An instant has been written in the zone of the server's session.
      const bool stays_text = type.id == TypeId::unknown || type.id == TypeId::timestamp_with_zone;
      columns.push_back({PQfname(result, column), types_.emplace_back(stays_text ? Type{TypeId::text} : type)});
    }
    rows_ = Batch(types_);
    if (!is_display_) output_.begin_result(columns);
  }

  interfaces::Output& output_;
  std::vector<std::string>* lines_;
  bool is_open_ = false;
  bool is_display_ = false;
  std::vector<Type> types_;
  Batch rows_;
};

class Remote final : public RemoteClient {
 public:
  Remote(const Login& login, const interfaces::Registry& registry, interfaces::Output& output)
      : RemoteClient(registry, output), connection_(open(login, login.password), PQfinish) {
    if (PQconnectionNeedsPassword(connection()) != 0 && login.ask_password)
      connection_.reset(open(login, login.ask_password()));
    if (PQstatus(connection()) != CONNECTION_OK) {
      const bool lacks_password = PQconnectionNeedsPassword(connection()) != 0;
      const std::string message = one_line(PQerrorMessage(connection()));
      const bool is_refused = lacks_password || message.find("password authentication") != std::string::npos;
      const bool lacks_user = message.find("FATAL: user \"") != std::string::npos;
      throw Error(is_refused   ? sqlstate::wrong_password
                  : lacks_user ? sqlstate::unknown_user
                               : sqlstate::connection_failed,
                  "{}", message)
          .hint(lacks_password ? "Give it in PGPASSWORD or in ~/.pgpass." : "");
    }
    if (PQparameterStatus(connection(), "interface") == nullptr)
      throw Error(sqlstate::connection_failed, "the server at that address is not PRECI");
    PQsetNoticeReceiver(connection(), relay_notice, &output_);
    if (!login.subschema.empty()) ask({"subschema", "", "", login.subschema});
    if (login.interactive) ask({"interactive"});
  }

  void start_interpreters(const interfaces::Interface& language) override {
    ask({"start", std::string(language.describe().name)});
  }
  const interfaces::Interface& language() const override {
    return registry_.named(PQparameterStatus(connection(), "interface"));
  }
  void run(const SourceText& source) override { send("run", "", source, nullptr); }
  void define(std::string_view extension, const SourceText& source) override {
    send("define", extension, source, nullptr);
  }
  std::string show(std::string_view subject, std::string_view name) override {
    return join(ask({"show", std::string(subject), "", name}), "\n");
  }
  layout::Verification check() override { return read_verification(ask({"check"})); }
  void back_up(const std::string& folder) override {
    ask({"backup", "", "", std::filesystem::absolute(folder).string()});
  }

  void report_statistics(bool resets) override {
    exchange(Request{"stats", resets ? "reset" : ""}.query(), {}, nullptr, false);
  }
  void trace() override { ask({"trace"}); }
  void allow_data_loss() override { ask({"allow-data-loss"}); }

  std::vector<std::string> restructure(const Restructuring& request) override {
    std::vector<std::string> steps;
    if (!request.storage) return ask({"restructure", argument_for(request)});
    send("restructure", argument_for(request), *request.storage, &steps);
    return steps;
  }

  Answer perform(const Call& call) override {
    const std::string text = encode(call);
    if (text.size() > longest_call_bytes)
      throw Error(sqlstate::limit_exceeded, "through a server, one call can carry at most {} bytes",
                  longest_call_bytes / 4 * 3);
    return read_answer(join(ask({std::string(call_request), "", "", text}), ""));
  }

  std::function<void()> canceller() const override {
    return [key = std::shared_ptr<PGcancel>(PQgetCancel(connection()), PQfreeCancel)] {
      char reason[256];
      PQcancel(key.get(), reason, sizeof reason);
    };
  }

  bool roll_back() noexcept override {
    const PGTransactionStatusType status = PQtransactionStatus(connection());
    if (status != PQTRANS_INTRANS && status != PQTRANS_INERROR) return false;
    PQclear(PQexec(connection(), "ROLLBACK"));
    return true;
  }

 private:
  /// Later keywords override earlier ones, and the address is expanded where it stands.
  static PGconn* open(const Login& login, const std::string& password) {
    const char* user = std::getenv("PGUSER");
    const std::string options =
        login.folder_key.empty() ? "" : fmt::format("--{}={}", folder_key_setting, login.folder_key);
    const char* keywords[] = {
        "user", "fallback_application_name", "dbname", "user", "client_encoding", "dbname", "password", "options",
        nullptr};
    const char* values[] = {user != nullptr && login.folder_key.empty() ? user : "admin",
                            "preci",
                            login.address.c_str(),
                            login.user.c_str(),
                            "UTF8",
                            names_database(login.address) ? "" : "preci",
                            password.c_str(),
                            options.c_str(),
                            nullptr};
    reserve_standard_descriptors();
    return PQconnectdbParams(keywords, values, 1);
  }

  static void relay_notice(void* output, const PGresult* notice) {
    auto& target = *static_cast<interfaces::Output*>(output);
    const std::string text = field(notice, PG_DIAG_MESSAGE_PRIMARY);
    if (field(notice, PG_DIAG_SEVERITY_NONLOCALIZED) == "NOTICE") {
      target.notice(text);
    } else {
      target.warning(text);
    }
  }

  PGconn* connection() const { return connection_.get(); }
  Error lost() const {
    return {sqlstate::connection_lost, "the connection to the server was lost: {}",
            one_line(PQerrorMessage(connection()))};
  }

  std::vector<std::string> ask(const Request& request) {
    std::vector<std::string> lines;
    exchange(request.query(), {}, &lines, false);
    return lines;
  }

  void send(std::string verb, std::string_view argument, const SourceText& source, std::vector<std::string>* lines) {
    source.translating([&] {
      exchange(Request{std::move(verb), std::string(argument), source.name(), source.text()}.query(), source.text(),
               lines, true);
    });
  }

  /// An error's position is one in `text`.
  void exchange(const std::string& query, std::string_view text, std::vector<std::string>* lines,
                bool shows_summaries) {
    if (PQsendQuery(connection(), query.c_str()) == 0) throw lost();
    PQsetSingleRowMode(connection());
    Relay relay(output_, lines);
    std::optional<Error> failure;
    while (const Result result{PQgetResult(connection()), PQclear}) {
      const ExecStatusType status = PQresultStatus(result.get());
      if (status == PGRES_SINGLE_TUPLE || status == PGRES_TUPLES_OK) relay.take(result.get());
      if (status == PGRES_TUPLES_OK) relay.end(PQcmdStatus(result.get()));
      if (status == PGRES_COMMAND_OK && shows_summaries) output_.completed(PQcmdStatus(result.get()));
      if (status == PGRES_COPY_OUT) copy_out(shape_of(result.get()));
      if (status == PGRES_COPY_IN) failure = copy_in(shape_of(result.get()));
      if (status == PGRES_FATAL_ERROR && !failure) failure = error_of(result.get(), text);
    }
    relay.flush();
    if (failure) throw std::move(*failure);
  }

  Error error_of(const PGresult* result, std::string_view text) const {
    const std::string code = field(result, PG_DIAG_SQLSTATE);
    if (code.empty()) return lost();
    Error error = Error(state_with_code(code), "{}", field(result, PG_DIAG_MESSAGE_PRIMARY))
                      .hint(field(result, PG_DIAG_MESSAGE_HINT))
                      .about({.detail = field(result, PG_DIAG_MESSAGE_DETAIL),
                              .schema = field(result, PG_DIAG_SCHEMA_NAME),
                              .table = field(result, PG_DIAG_TABLE_NAME),
                              .column = field(result, PG_DIAG_COLUMN_NAME),
                              .constraint = field(result, PG_DIAG_CONSTRAINT_NAME),
                              .routine = field(result, PG_DIAG_SOURCE_FUNCTION)});
    const long position = std::atol(field(result, PG_DIAG_STATEMENT_POSITION).c_str());
    if (position > 0) return std::move(error).at(byte_offset(text, position - 1));
    return error;
  }

  static interfaces::CopyShape shape_of(const PGresult* result) {
    return {static_cast<std::size_t>(PQnfields(result)), PQbinaryTuples(result) != 0};
  }

  void copy_out(interfaces::CopyShape shape) {
    output_.copy_out(shape, [&](interfaces::Output::Bytes pass_on) {
      char* bytes = nullptr;
      for (int size = 0; (size = PQgetCopyData(connection(), &bytes, 0)) > 0;) {
        const std::unique_ptr<char, decltype(&PQfreemem)> owned(bytes, PQfreemem);
        pass_on({bytes, static_cast<std::size_t>(size)});
      }
    });
  }

  /// Returns what stopped the data from being read, if anything did.
  std::optional<Error> copy_in(interfaces::CopyShape shape) {
    try {
      output_.copy_in(shape, [&](std::string_view piece) {
        if (PQputCopyData(connection(), piece.data(), static_cast<int>(piece.size())) < 0) throw lost();
      });
    } catch (const Error& failure) {
      PQputCopyEnd(connection(), failure.what());
      return failure;
    }
    PQputCopyEnd(connection(), nullptr);
    return std::nullopt;
  }

  std::unique_ptr<PGconn, decltype(&PQfinish)> connection_;
};

}  // namespace

bool is_address(std::string_view database) {
  return database.starts_with("postgresql://") || database.starts_with("postgres://");
}

std::unique_ptr<RemoteClient> connect(const Login& login, const interfaces::Registry& registry,
                                      interfaces::Output& output) {
  return std::make_unique<Remote>(login, registry, output);
}

}  // namespace preci::api
