#include "interfaces/settings.h"

#include <charconv>
#include <cmath>

#include "base/support/text.h"
#include "base/values/cast.h"
#include "interfaces/registry.h"

namespace preci::interfaces {
namespace {

constexpr std::string_view isolation_names[] = {"read uncommitted", "read committed", "repeatable read",
                                                "serializable"};
constexpr std::string_view message_levels[] = {"debug", "log", "notice", "warning", "error"};
constexpr std::pair<std::string_view, double> time_units[] = {
    {"d", 86'400'000}, {"h", 3'600'000}, {"min", 60'000}, {"s", 1000}, {"ms", 1}, {"", 1}, {"us", 0.001}};

[[noreturn]] void refuse(std::string_view value, std::string_view wanted) {
  throw Error(sqlstate::invalid_parameter, "\"{}\" is not {}", abbreviate(value), wanted);
}

std::string one_of(std::string_view value, std::span<const std::string_view> choices) {
  const std::string word = ascii_lower(trim(value));
  if (std::ranges::count(choices, word) > 0) return word;
  refuse(value, "one of " + join(std::vector<std::string>(choices.begin(), choices.end()), ", "));
}

std::chrono::milliseconds parse_duration(std::string_view text) {
  text = trim(text);
  double number = 0;
  const auto [end, fault] = std::from_chars(text.begin(), text.end(), number);
  const auto* unit =
      std::ranges::find(time_units, trim({end, text.end()}), &std::pair<std::string_view, double>::first);
  if (fault != std::errc() || unit == std::end(time_units) || !(number >= 0 && number * unit->second <= INT32_MAX)) {
    refuse(text, "a time of up to 24 days, in ms, s, min, h or d");
  }
  return std::chrono::milliseconds(static_cast<std::int64_t>(std::ceil(number * unit->second)));
}

constexpr std::pair<std::string_view, std::uint64_t> size_units[] = {
    {"GB", 1U << 30}, {"MB", 1U << 20}, {"kB", 1U << 10}, {"", 1U << 10}, {"B", 1}};

std::uint64_t parse_size(std::string_view text) {
  text = trim(text);
  std::uint32_t number = 0;
  const auto [end, fault] = std::from_chars(text.begin(), text.end(), number);
  const std::string written = ascii_lower(trim({end, text.end()}));
  const auto* unit =
      std::ranges::find_if(size_units, [&](const auto& entry) { return ascii_lower(entry.first) == written; });
  if (fault != std::errc() || unit == std::end(size_units)) refuse(text, "a whole number of kB, MB or GB");
  return number * unit->second;
}

std::string format_size(std::uint64_t bytes) {
  const auto* unit = std::ranges::find_if(size_units, [&](const auto& entry) { return bytes % entry.second == 0; });
  return fmt::format("{}{}", bytes / unit->second, unit->first);
}

std::vector<std::string> split_names(std::string_view list) {
  std::vector<std::string> names;
  for (std::size_t start = 0, end = 0; end != list.npos; start = end + 1) {
    end = list.find(',', start);
    const std::string_view name = trim(list.substr(start, end - start));
    const bool is_quoted = name.size() > 2 && name.starts_with('"') && name.ends_with('"');
    if (!name.empty()) names.push_back(is_quoted ? unquote(name) : ascii_lower(name));
  }
  return names;
}

// Each of these gives a value its usual spelling, or refuses it.

std::string duration(std::string_view value) {
  const std::int64_t count = parse_duration(value).count();
  for (const auto& [name, size] : time_units) {
    if (const auto unit = static_cast<std::int64_t>(size); count > 0 && count % unit == 0)
      return fmt::format("{}{}", count / unit, name);
    if (size == 1) break;
  }
  return "0";
}

std::string work_memory(std::string_view value) {
  constexpr std::uint64_t least_bytes = 64U << 10;
  if (parse_size(value) < least_bytes) refuse(value, "64kB or more");
  return format_size(parse_size(value));
}

std::string space_list(std::string_view value) {
  std::vector<std::string> names = split_names(value);
  for (std::string& name : names) {
    if (name.starts_with('$') || name != ascii_lower(name)) name = quote(name, '"');
  }
  return join(names, ", ");
}

std::string on_or_off(std::string_view value) {
  try {
    return cast(Value(value), {}, {TypeId::boolean}).integer() != 0 ? "on" : "off";
  } catch (const Error&) {
    refuse(value, "on or off");
  }
}

std::string always_on(std::string_view value) {
  if (on_or_off(value) != "on") throw Error(sqlstate::not_supported, "only on is supported");
  return "on";
}

std::string isolation(std::string_view value) {
  return one_of(value, isolation_names);
}
std::string message_level(std::string_view value) {
  return ascii_lower(value).starts_with("debug") ? "debug" : one_of(value, message_levels);
}
std::string any_text(std::string_view value) {
  return visible(abbreviate(value));
}
std::string optional_name(std::string_view value) {
  return value.empty() ? "" : canonical_name(value);
}

std::string encoding(std::string_view value) {
  std::string name = ascii_upper(value);
  std::erase_if(name, [](char c) { return !is_letter(c) && !is_digit(c); });
  if (name == "UTF8" || name == "UNICODE") return "UTF8";
  if (name == "SQLASCII") return "SQL_ASCII";
  throw Error(sqlstate::not_supported, "the encoding {} is not supported: text is UTF8", abbreviate(value));
}

std::string date_style(std::string_view value) {
  std::string style = ascii_upper(value);
  std::erase_if(style, is_blank);
  if (style == "ISO" || style == "ISO,MDY") return "ISO, MDY";
  throw Error(sqlstate::not_supported, "only ISO, MDY is supported");
}

/// A bare number is hours east of Greenwich.
std::string time_zone(std::string_view value) {
  const auto hours = Decimal::parse(trim(value));
  return (hours ? TimeZone::fixed(std::llround(std::clamp(hours->to_double(), -99.0, 99.0) * 3600))
                : TimeZone::named(value))
      .name();
}

std::string interval_style(std::string_view value) {
  if (ascii_lower(value) != "postgres") throw Error(sqlstate::not_supported, "only postgres is supported");
  return "postgres";
}

std::string always_off(std::string_view value) {
  if (on_or_off(value) != "off") throw Error(sqlstate::not_supported, "only off is supported");
  return "off";
}

std::string no_tablespace(std::string_view value) {
  if (!value.empty()) throw Error(sqlstate::not_supported, "there are no tablespaces: a storage schema chooses areas");
  return "";
}

/// From 1 to 3 all mean the shortest text that reads back exactly.
std::string float_digits(std::string_view value) {
  if (value == "1" || value == "2" || value == "3") return std::string(value);
  throw Error(sqlstate::not_supported, "only 1, 2 and 3 are supported");
}

std::string password_method(std::string_view value) {
  if (ascii_lower(value) != "scram-sha-256") throw Error(sqlstate::not_supported, "only scram-sha-256 is supported");
  return "scram-sha-256";
}

std::string always_zero(std::string_view value) {
  if (duration(value) != "0") throw Error(sqlstate::not_supported, "only 0 is supported");
  return "0";
}

std::string xml_option(std::string_view value) {
  if (ascii_lower(value) != "content") throw Error(sqlstate::not_supported, "only content is supported");
  return "content";
}

std::string access_method(std::string_view value) {
  if (value != "heap")
    throw Error(sqlstate::not_supported, "only heap is supported: a storage schema chooses the rest");
  return "heap";
}

struct Definition {
  std::string_view name;
  std::string_view initial;
  std::string (*check)(std::string_view);  ///< Null if it cannot be set.
  bool is_reported = false;
};

static_assert(max_name_bytes == 128 && schema::max_key_attributes == 32, "Two of the settings give these.");

constexpr Definition definitions[] = {
    {"application_name", "", any_text, true},
    {"check_function_bodies", "off", always_off},
    {"client_encoding", "UTF8", encoding, true},
    {"client_min_messages", "notice", message_level},
    {"DateStyle", "ISO, MDY", date_style, true},
    {"default_table_access_method", "heap", access_method},
    {"default_tablespace", "", no_tablespace},
    {"default_transaction_isolation", "read committed", isolation},
    {"default_transaction_read_only", "off", on_or_off, true},
    {"default_with_oids", "off", always_off},
    {"extra_float_digits", "1", float_digits},
    {"idle_in_transaction_session_timeout", "0", always_zero},
    {"integer_datetimes", "on", nullptr, true},
    {"interface", "sql", optional_name, true},
    {"IntervalStyle", "postgres", interval_style, true},
    {"lock_timeout", "0", duration},
    {"log_archive", "", nullptr},
    {"log_copy", "", nullptr},
    {"max_identifier_length", "128", nullptr},
    {"max_index_keys", "32", nullptr},
    {"optimizer", "on", on_or_off},
    {"password_encryption", "scram-sha-256", password_method},
    {"row_security", "off", always_off},
    {"search_path", "\"$user\", public", space_list},
    {"server_encoding", "UTF8", nullptr, true},
    {"server_version", "15.0 (PRECI " PRECI_VERSION ")", nullptr, true},
    {"server_version_num", "150000", nullptr},
    {"standard_conforming_strings", "on", always_on, true},
    {"statement_timeout", "0", duration},
    {"subschema", "", optional_name},
    {"synchronous_commit", "on", always_on},
    {"TimeZone", "UTC", time_zone, true},
    {"transaction_isolation", "read committed", isolation},
    {"transaction_read_only", "off", on_or_off},
    {"transaction_timeout", "0", always_zero},
    {"work_mem", "", work_memory},
    {"xmloption", "content", xml_option},
};

const Definition& definition_of(std::string_view name) {
  const std::string wanted = ascii_lower(name);
  std::vector<std::string> names;
  for (const Definition& definition : definitions) {
    if (names.emplace_back(ascii_lower(definition.name)) == wanted) return definition;
  }
  throw Error(sqlstate::unknown_object, "there is no setting \"{}\"", abbreviate(name)).hint(suggest(wanted, names));
}

/// These are kept by the transaction, and not among the other values.
bool is_transaction_mode(const Definition& definition) {
  return definition.name == "transaction_isolation" || definition.name == "transaction_read_only";
}

core::Isolation isolation_named(std::string_view name) {
  return static_cast<core::Isolation>(std::ranges::find(isolation_names, name) - isolation_names);
}

std::string checked(const Definition& definition, std::string_view value) {
  if (definition.check == nullptr) {
    throw Error(sqlstate::fixed_setting, "the setting \"{}\" cannot be changed by a session", definition.name)
        .hint(definition.name.starts_with("log_") ? "It belongs to the database: use ALTER SYSTEM SET." : "");
  }
  try {
    return definition.check(value);
  } catch (Error& refusal) {
    throw std::move(refusal).in(fmt::format("the setting \"{}\"", definition.name));
  }
}

}  // namespace

std::string_view isolation_name(core::Isolation isolation) {
  return isolation_names[static_cast<int>(isolation)];
}

Settings::Settings(core::Session& session, const Registry& registry)
    : Participant(session), session_(session), registry_(registry) {
  for (const Definition& definition : definitions) start_[definition.name] = definition.initial;
  start_["work_mem"] = format_size(session.workspace().memory_bytes);
  now_ = start_;
  set_search_path();
}

void Settings::set(std::string_view name, const std::optional<std::string>& value, Span span) {
  const Definition& definition = definition_of(name);
  const std::string& initial = start_.at(definition.name);
  const std::string text = value || definition.check == nullptr ? checked(definition, value.value_or("")) : initial;
  if (definition.name == "interface") registry_.named(text);
  // One that is chosen at the start may be defined by the first files that are run.
  if (definition.name == "subschema" && !text.empty() && span != Span::start) session_.dictionary()->subschema({text});
  if (is_transaction_mode(definition)) {
    if (!session_.has_transaction())
      throw Error(sqlstate::no_transaction, "\"{}\" can be set only inside a transaction", definition.name);
    core::TransactionMode mode = session_.mode();
    if (definition.name == "transaction_isolation") mode.isolation = isolation_named(text);
    if (definition.name == "transaction_read_only") mode.read_only = text == "on";
    return session_.set_mode(mode);
  }
  if (span == Span::transaction && !session_.has_transaction()) return;
  if (session_.has_transaction() && !outcomes_) outcomes_.emplace(now_, now_);
  now_[definition.name] = text;
  if (outcomes_ && span != Span::transaction) outcomes_->second[definition.name] = text;
  if (span == Span::start) start_[definition.name] = text;
  apply();
}

std::string Settings::spelling(std::string_view name, std::string_view value) {
  return checked(definition_of(name), value);
}

void Settings::reset_all() {
  for (const Definition& definition : definitions) {
    if (definition.check != nullptr && !is_transaction_mode(definition)) set(definition.name, std::nullopt);
  }
}

void Settings::set_for_database(std::string_view name, const std::string& value) {
  session_.authorizer().require_owner("change its settings");
  const Definition& definition = definition_of(name);
  if (definition.name == "log_archive") return session_.database().set_log_archive(value);
  if (definition.name == "log_copy") return session_.database().set_log_copy(value);
  throw Error(sqlstate::not_supported, "\"{}\" is not a setting of the database", definition.name)
      .hint("Only log_archive and log_copy are.");
}

std::pair<std::string, std::string> Settings::show(std::string_view wanted) const {
  const std::string name(definition_of(wanted).name);
  if (name == "transaction_isolation") return {name, std::string(isolation_name(session_.mode().isolation))};
  if (name == "transaction_read_only") return {name, session_.mode().read_only ? "on" : "off"};
  if (name == "log_archive") return {name, session_.database().log_places().archive};
  if (name == "log_copy") return {name, session_.database().log_places().copy};
  return {name, now_.at(name)};
}

std::vector<std::pair<std::string, std::string>> Settings::show_all() const {
  std::vector<std::pair<std::string, std::string>> all;
  for (const Definition& definition : definitions) all.push_back(show(definition.name));
  return all;
}

std::vector<std::pair<std::string, std::string>> Settings::reported() const {
  std::vector<std::pair<std::string, std::string>> some;
  for (const Definition& definition : definitions) {
    if (definition.is_reported) some.emplace_back(definition.name, now_.at(definition.name));
  }
  return some;
}

bool Settings::shows_notices() const {
  return shows_warnings() && now_.at("client_min_messages") != "warning";
}
bool Settings::shows_warnings() const {
  return now_.at("client_min_messages") != "error";
}

void Settings::set_search_path() {
  search_path_ = {split_names(now_.at("search_path")), session_.authorizer().user()};
  std::ranges::replace(search_path_.spaces, std::string("$user"), session_.user_name());
}

void Settings::apply() {
  ++changes_;
  if (zone_.name() != now_.at("TimeZone")) zone_ = TimeZone::named(now_.at("TimeZone"));
  enter();
  set_search_path();
  session_.optimizes = now_.at("optimizer") == "on";
  session_.set_work_memory(parse_size(now_.at("work_mem")));
  session_.cancellation().lock_timeout = parse_duration(now_.at("lock_timeout"));
  session_.cancellation().statement_timeout = parse_duration(now_.at("statement_timeout"));
  session_.default_mode = {isolation_named(now_.at("default_transaction_isolation")),
                           now_.at("default_transaction_read_only") == "on"};
}

std::function<void()> Settings::remember() {
  if (!outcomes_) return [this] { on_roll_back(); };
  return [this, now = now_, outcomes = outcomes_] {
    now_ = now;
    outcomes_ = outcomes;
    apply();
  };
}

void Settings::on_commit() {
  if (!outcomes_) return;
  now_ = std::exchange(outcomes_, std::nullopt)->second;
  apply();
}

void Settings::on_roll_back() {
  if (!outcomes_) return;
  now_ = std::exchange(outcomes_, std::nullopt)->first;
  apply();
}

}  // namespace preci::interfaces
