// The C API: opening and closing, texts that are run at once, and transactions.

#include <charconv>
#include <cstdio>
#include <filesystem>

#include "api/c/handles.h"
#include "api/c/plugins.h"
#include "api/client/connection.h"
#include "api/client/remote.h"
#include "api/service/service.h"
#include "base/support/text.h"

namespace preci::api {
namespace {

struct OpenOptions {
  std::string user;
  std::string password;
  std::string subschema;
  bool creates = false;
  std::optional<std::size_t> cache_bytes;
  std::vector<std::string> plugins;
};

std::size_t megabytes(std::string_view digits) {
  constexpr std::size_t most = 1U << 24;
  std::size_t count = 0;
  const auto [end, fault] = std::from_chars(digits.begin(), digits.end(), count);
  if (fault == std::errc() && end == digits.end() && count >= 1 && count <= most) return count << 20;
  throw Error(sqlstate::invalid_parameter, "the option cache takes a number of megabytes, from 1 to {}", most);
}

void add_option(std::string_view option, bool is_remote, OpenOptions& options) {
  const std::size_t sign = option.find('=');
  if (sign == option.npos) throw Error(sqlstate::invalid_parameter, "an option must be written as name=value");
  const std::string name = ascii_lower(trim(option.substr(0, sign)));
  const std::string value(option.substr(sign + 1));
  const std::vector<std::string> known{"user", "subschema", "password", "create", "cache", "plugin"};
  if (std::ranges::count(known, name) == 0)
    throw Error(sqlstate::invalid_parameter, "there is no option \"{}\"", abbreviate(name)).hint(suggest(name, known));
  if (name != "user" && name != "subschema" && is_remote != (name == "password"))
    throw Error(sqlstate::invalid_parameter, "the option {} is only for {}", name, is_remote ? "a folder" : "a server");
  if (name == "user") options.user = value;
  if (name == "subschema") options.subschema = value;
  if (name == "password") options.password = value;
  if (name == "cache") options.cache_bytes = megabytes(value);
  if (name == "plugin") options.plugins.push_back(value);
  if (name != "create") return;
  options.creates = ascii_lower(value) == "yes";
  if (!options.creates && ascii_lower(value) != "no")
    throw Error(sqlstate::invalid_parameter, "the option create is yes or no");
}

/// Receives only notices and warnings, since a Service keeps results to itself.
class Listener final : public interfaces::Output {
 public:
  /// The first handler also gets what was said while the database was being opened.
  void set_handler(preci_notice_handler* handler, void* context) {
    std::tie(handler_, context_) = std::pair(handler, context);
    for (const std::string& text : std::exchange(from_opening, {})) notice(text);
  }

  std::vector<std::string> from_opening;

 private:
  void notice(std::string_view text) override {
    if (handler_ != nullptr) handler_(context_, 0, std::string(text).c_str());
  }
  void warning(std::string_view text) override {
    if (handler_ != nullptr) {
      handler_(context_, 1, std::string(text).c_str());
    } else {
      std::fputs(fmt::format("preci: warning: {}\n", visible(text)).c_str(), stderr);
    }
  }
  void begin_result(std::span<const interfaces::ResultColumn>) override {}
  void add_rows(const Batch&) override {}
  void end_result(std::string_view) override {}
  void display(std::string_view) override {}
  void completed(std::string_view) override {}
  void copy_out(interfaces::CopyShape, FunctionRef<void(Bytes)>) override { PRECI_UNREACHABLE(); }
  void copy_in(interfaces::CopyShape, Bytes) override { PRECI_UNREACHABLE(); }

  preci_notice_handler* handler_ = nullptr;
  void* context_ = nullptr;
};

/// One connection's share in a folder that this process has open. The last to go closes it.
class SharedFolder {
 public:
  SharedFolder(const std::string& folder, const OpenOptions& options, std::vector<std::string>& notices) {
    std::error_code fault;
    const std::string key = std::filesystem::weakly_canonical(std::filesystem::absolute(folder) / "", fault) / "";
    const std::lock_guard guard(all().mutex);
    entry_ = all().folders.try_emplace(fault ? folder : key).first;
    Folder& open = entry_->second;
    try {
      if (open.connections == 0) open.start(folder, options, notices);
    } catch (...) {
      all().folders.erase(entry_);
      throw;
    }
    if (options.cache_bytes.value_or(open.cache_bytes) != open.cache_bytes)
      throw Error(sqlstate::in_use, "this process has the database open already, with a cache of another size");
    ++open.connections;
  }
  SharedFolder(const SharedFolder&) = delete;
  SharedFolder& operator=(const SharedFolder&) = delete;
  ~SharedFolder() {
    const std::lock_guard guard(all().mutex);
    if (--entry_->second.connections == 0) all().folders.erase(entry_);
  }

  core::Database& database() const { return *entry_->second.database; }

 private:
  struct Folder {
    void start(const std::string& folder, const OpenOptions& given, std::vector<std::string>& said) {
      core::Options options{.if_missing = given.creates ? storage::IfMissing::create : storage::IfMissing::refuse};
      cache_bytes = options.pool_bytes = given.cache_bytes.value_or(options.pool_bytes);
      options.notice = [this](std::string_view text) {
        const std::lock_guard guard(mutex);
        if (notices) notices->emplace_back(text);
      };
      // The program may change its working folder.
      database.emplace(std::filesystem::absolute(folder).string(), options);
      const std::lock_guard guard(mutex);
      said = *std::exchange(notices, std::nullopt);
    }

    std::size_t connections = 0;
    std::size_t cache_bytes = 0;
    std::mutex mutex;
    std::optional<std::vector<std::string>> notices{std::in_place};  ///< Until it is open.
    std::optional<core::Database> database;
  };

  struct All {
    std::mutex mutex;
    std::map<std::string, Folder> folders;
  };

  /// It is never destroyed, since a program may exit with connections open, and other threads using them.
  static All& all() {
    static All& instance = *new All;
    return instance;
  }

  std::map<std::string, Folder>::iterator entry_;
};

class Embedded final : public Backing {
 public:
  Embedded(const std::string& folder, const OpenOptions& options)
      : registry_(interfaces_with(options.plugins)),
        folder_(folder, options, listener_.from_opening),
        connection_(folder_.database(), registry_, listener_, options.subschema, false, options.user),
        service_(connection_.environment()) {}
  ~Embedded() override { connection_.end_interpreters(); }

  Port& port() override { return service_; }
  void define(std::string_view extension, const std::string& text) override {
    connection_.define(extension, {"<text>", text});
  }
  void on_notice(preci_notice_handler* handler, void* context) override { listener_.set_handler(handler, context); }

 private:
  Listener listener_;
  interfaces::Registry registry_;
  SharedFolder folder_;
  Connection connection_;
  Service service_;
};

class Served final : public Backing {
 public:
  Served(const std::string& address, const OpenOptions& options)
      : client_(connect(
            {.address = address, .user = options.user, .subschema = options.subschema, .password = options.password},
            built_in_interfaces(), listener_)) {}
  ~Served() override { client_->end_interpreters(); }

  Port& port() override { return *client_; }
  void define(std::string_view extension, const std::string& text) override {
    client_->define(extension, {"<text>", text});
  }
  void on_notice(preci_notice_handler* handler, void* context) override { listener_.set_handler(handler, context); }

 private:
  Listener listener_;
  std::unique_ptr<RemoteClient> client_;
};

std::unique_ptr<Backing> open(const char* place, const char* const* list) {
  if (place == nullptr) place = std::getenv("PRECI_DATABASE");
  if (place == nullptr || *place == '\0')
    throw Error(sqlstate::not_a_database, "no database is named")
        .hint("Give its folder or address, or set PRECI_DATABASE.");
  OpenOptions options;
  for (; list != nullptr && *list != nullptr; ++list) add_option(*list, is_address(place), options);
  if (is_address(place)) return std::make_unique<Served>(place, options);
  return std::make_unique<Embedded>(place, options);
}

preci_status control(preci_db* db, Call::Verb verb, const char* save_point = "") {
  return guarded([&] {
    given(db).link->ask({.verb = verb, .name = given_text(save_point)});
    return PRECI_OK;
  });
}

}  // namespace
}  // namespace preci::api

using namespace preci::api;

preci_status preci_open(const char* place, const char* const* options, preci_db** db) {
  return guarded([&] {
    given(db) = nullptr;
    *db = new preci_db{std::make_shared<Link>(open(place, options))};
    return PRECI_OK;
  });
}

void preci_close(preci_db* db) {
  if (db == nullptr || db->is_lent) return;
  db->link->close();
  delete db;
}

preci_status preci_on_notice(preci_db* db, preci_notice_handler* handler, void* context) {
  return guarded([&] {
    given(db).link->backing().on_notice(handler, context);
    return PRECI_OK;
  });
}

preci_status preci_run(preci_db* db, const char* language, const char* text) {
  return guarded([&] {
    Link& link = *given(db).link;
    const std::string name = preci::ascii_lower(given_text(language));
    if (is_definition_language(name)) {
      link.backing().define('.' + name, given_text(text));
      return PRECI_OK;
    }
    link.ask({.verb = Call::Verb::run, .name = name, .text = given_text(text)});
    return PRECI_OK;
  });
}

preci_status preci_begin(preci_db* db) {
  return control(db, Call::Verb::begin);
}

preci_status preci_commit(preci_db* db) {
  return control(db, Call::Verb::commit);
}

preci_status preci_roll_back(preci_db* db) {
  return control(db, Call::Verb::roll_back);
}

int preci_in_transaction(const preci_db* db) {
  // A plug-in's user may have begun or ended one in another language.
  if (db != nullptr && db->is_lent)
    guarded([&] {
      db->link->ask({Call::Verb::greet});
      return PRECI_OK;
    });
  return db != nullptr && db->link->in_transaction() ? 1 : 0;
}

preci_status preci_save(preci_db* db, const char* save_point) {
  return control(db, Call::Verb::save, save_point);
}

preci_status preci_restore(preci_db* db, const char* save_point) {
  return control(db, Call::Verb::restore, save_point);
}

preci_status preci_release(preci_db* db, const char* save_point) {
  return control(db, Call::Verb::release, save_point);
}
