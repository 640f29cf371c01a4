#include "api/client/request.h"

#include <iomanip>
#include <set>
#include <sstream>

#include "base/support/text.h"

namespace preci::api {
namespace {

constexpr std::string_view request_mark = "\\preci ";
constexpr char description_mark = ' ';
constexpr char fault_mark = '!';
constexpr std::size_t code_bytes = 5;

std::string take_line(std::string_view& text) {
  const std::string line(text.substr(0, text.find('\n')));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

Restructuring read_restructuring(std::string_view argument, const SourceText& source) {
  Restructuring request;
  std::istringstream words{std::string(argument)};
  bool has_storage = false;
  words >> request.dry_run >> has_storage;
  for (std::string name; words >> std::quoted(name);) request.reorganised.push_back(name);
  if (has_storage) request.storage = source;
  return request;
}

}  // namespace

std::string argument_for(const Restructuring& request) {
  std::ostringstream words;
  words << request.dry_run << ' ' << request.storage.has_value();
  for (const std::string& name : request.reorganised) words << ' ' << std::quoted(name);
  return words.str();
}

std::optional<Request> Request::parse(std::string_view query) {
  if (!query.starts_with(request_mark)) return std::nullopt;
  query.remove_prefix(request_mark.size());
  return Request{take_line(query), take_line(query), take_line(query), query};
}

std::string Request::query() const {
  return fmt::format("{}{}\n{}\n{}\n{}", request_mark, verb, visible(argument), visible(source_name), text);
}

void Request::carry_out(Connection& client) const {
  interfaces::Output& output = client.environment().output;
  const SourceText source(source_name, std::string(text));
  if (verb == "interactive") {
    client.environment().interactive = true;
    return;
  }
  if (verb == "subschema")
    return client.environment().settings.set(verb, std::string(text), interfaces::Settings::Span::start);
  if (verb == "start") return client.start_interpreters(client.registry().named(argument));
  if (verb == "run") return client.run(source);
  if (verb == "define") return client.define(argument, source);
  if (verb == "show") return output.display(client.show(argument, text));
  if (verb == "backup") return client.back_up(std::string(text));
  if (verb == "trace") return client.trace();
  if (verb == "allow-data-loss") return client.allow_data_loss();
  if (verb == "stats") return client.report_statistics(argument == "reset");
  if (verb == "restructure") {
    for (const std::string& step : client.restructure(read_restructuring(argument, source))) output.display(step);
    return;
  }
  if (verb != "check") throw Error(sqlstate::not_supported, "the server has no request \"{}\"", abbreviate(verb));
  const layout::Verification result = client.check();
  for (const std::string& description : result.descriptions) output.display(description_mark + description);
  for (const Error& fault : result.faults)
    output.display(fmt::format("{}{}{}", fault_mark, fault.state().code, fault.what()));
}

layout::Verification read_verification(const std::vector<std::string>& lines) {
  layout::Verification result;
  for (const std::string& line : lines) {
    if (line.starts_with(description_mark)) result.descriptions.push_back(line.substr(1));
    if (line.starts_with(fault_mark) && line.size() > code_bytes)
      result.faults.push_back(Error(state_with_code(line.substr(1, code_bytes)), "{}", line.substr(1 + code_bytes)));
  }
  return result;
}

SqlState state_with_code(std::string_view code) {
  static std::mutex mutex;
  static std::set<std::string, std::less<>> codes;  // A SqlState only points to its text.
  const std::lock_guard guard(mutex);
  return {*codes.emplace(code.substr(0, code_bytes)).first};
}

}  // namespace preci::api
