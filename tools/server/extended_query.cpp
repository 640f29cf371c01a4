#include "tools/server/extended_query.h"

#include "base/support/text.h"

namespace preci::server {
namespace {

std::vector<bool> read_formats(Message& message) {
  std::vector<bool> is_binary;
  for (auto left = message.number<std::uint16_t>(); left > 0; --left) {
    const auto format = message.number<std::int16_t>();
    if (format != 0 && format != 1) throw Error(sqlstate::invalid_parameter, "there is no format {}", format);
    is_binary.push_back(format == 1);
  }
  return is_binary;
}

/// None means text for all, and one stands for all.
std::vector<bool> one_each(std::vector<bool> formats, std::size_t count, std::string_view what) {
  if (formats.size() <= 1) formats.assign(count, !formats.empty() && formats.front());
  if (formats.size() != count)
    throw Error(sqlstate::protocol_violation, "there are {} formats for {} {}", formats.size(), count, what);
  return formats;
}

Row read_parameters(Message& message, const std::vector<Type>& types) {
  std::vector<bool> is_binary = read_formats(message);
  const auto count = message.number<std::uint16_t>();
  if (count != types.size())
    throw Error(sqlstate::protocol_violation, "{} parameters are given, and the statement has {}", count, types.size());
  is_binary = one_each(std::move(is_binary), count, "parameters");
  Row values(count);
  for (std::size_t i = 0; i < count; ++i) {
    const auto size = message.number<std::uint32_t>();
    if (size == UINT32_MAX) continue;
    try {
      values[i] = (is_binary[i] ? interfaces::decode_binary : interfaces::decode_text)(message.bytes(size), types[i]);
    } catch (Error& misfit) {
      throw std::move(misfit).in(fmt::format("parameter ${}", i + 1));
    }
  }
  return values;
}

Type declared_type(std::uint32_t oid) {
  const Type type = interfaces::type_on_wire(oid);
  if (type.id != TypeId::unknown || oid == 0 || oid == interfaces::wire_type(type).oid) return type;
  throw Error(sqlstate::not_supported, "a parameter of the type with OID {} is not supported", oid);
}

/// Whether the error concerns only its own statement, unlike a deadlock or a cancellation.
bool is_fault_of_statement(const Error& error) {
  const std::string_view code = error.state().code;
  return code.starts_with("0A") || code.starts_with("21") || code.starts_with("22") || code.starts_with("42");
}

}  // namespace

SourceText query_source(std::string_view text) {
  return {"<query>", interfaces::decode_text(text, {TypeId::text}).text()};
}

void send_completion(Wire& wire, const std::optional<std::string>& summary, const api::Connection& connection) {
  // In other languages than SQL a text may well have done something and said nothing.
  const std::string_view language = connection.language().describe().name;
  if (!summary && language == "sql") return wire.send(Reply('I'));
  wire.send(Reply('C').text(summary.value_or(ascii_upper(language))));
}

void ExtendedQuery::handle(Message& message) {
  parsed_text_.reset();
  running_.reset();
  results_.start(connection_.environment().settings);
  switch (message.type()) {
    case 'P': return parse(message);
    case 'B': return bind(message);
    case 'D': return describe(message);
    case 'E': return execute(message);
    default: return close(message);
  }
}

void ExtendedQuery::forget_unnamed() {
  connection_.environment().prepared.erase("");
  portals_.erase("");
}

std::function<void()> ExtendedQuery::remember() {
  return [this, serial = last_serial_] { close_portals_after(serial); };
}

void ExtendedQuery::close_portals_after(std::uint64_t serial) {
  std::erase_if(portals_, [&](const auto& entry) {
    return entry.second.serial > serial && entry.second.state != Portal::State::running;
  });
}

std::optional<std::string_view> ExtendedQuery::text() const {
  return running_ ? running_->source().text() : parsed_text_;
}

const std::shared_ptr<interfaces::Prepared>& ExtendedQuery::statement(std::string_view name) {
  const auto& statements = connection_.environment().prepared;
  const auto found = statements.find(std::string(name));
  if (found == statements.end())
    throw Error(sqlstate::unknown_statement, "prepared statement \"{}\" does not exist", abbreviate(name))
        .about({.routine = "FetchPreparedStatement"});
  return found->second;
}

ExtendedQuery::Portal& ExtendedQuery::portal(std::string_view name) {
  const auto found = portals_.find(name);
  if (found != portals_.end()) return found->second;
  connection_.session().require_not_failed();
  throw Error(sqlstate::unknown_cursor, "portal \"{}\" does not exist", abbreviate(name));
}

void ExtendedQuery::parse(Message& message) {
  auto& statements = connection_.environment().prepared;
  const std::string name(message.text());
  parsed_text_ = message.text();
  std::vector<Type> types;
  for (auto left = message.number<std::uint16_t>(); left > 0; --left)
    types.push_back(declared_type(message.number<std::uint32_t>()));
  message.expect_end();
  if (name.empty()) statements.erase(name);
  if (statements.contains(name))
    throw Error(sqlstate::duplicate_statement, "prepared statement \"{}\" already exists", abbreviate(name));
  if (statements.size() >= max_statements)
    throw Error(sqlstate::limit_exceeded, "a connection may have at most {} prepared statements", max_statements);
  statements[name] = connection_.prepare(query_source(*parsed_text_), std::move(types));
  wire_.send(Reply('1'));
}

void ExtendedQuery::bind(Message& message) {
  const std::string name(message.text());
  Portal bound{statement(message.text())};
  connection_.session().join_transaction();
  bound.values = read_parameters(message, bound.statement->parameters);
  const auto& columns = bound.statement->columns;
  if (std::vector<bool> formats = read_formats(message); columns)
    bound.is_binary = one_each(std::move(formats), columns->size(), "columns");
  message.expect_end();
  if (name.empty()) portals_.erase(name);
  if (portals_.contains(name))
    throw Error(sqlstate::duplicate_cursor, "portal \"{}\" already exists", abbreviate(name));
  if (portals_.size() >= max_portals)
    throw Error(sqlstate::limit_exceeded, "a connection may have at most {} portals", max_portals);
  bound.serial = ++last_serial_;
  portals_.emplace(name, std::move(bound));
  wire_.send(Reply('2'));
}

void ExtendedQuery::describe(Message& message) {
  const char kind = message.number<char>();
  const std::string_view name = message.text();
  message.expect_end();
  if (kind != 'S' && kind != 'P') message.fail();
  if (kind == 'P' && !name.empty() && !portals_.contains(name)) return describe_cursor(name);
  const interfaces::Prepared& described = kind == 'S' ? *statement(name) : *portal(name).statement;
  if (kind == 'S') {
    Reply reply('t');
    reply.number(static_cast<std::uint16_t>(described.parameters.size()));
    for (const Type type : described.parameters) reply.number(interfaces::wire_type(type).oid);
    wire_.send(std::move(reply));
  }
  wire_.send(described.columns
                 ? describe_rows(*described.columns, kind == 'P' ? portal(name).is_binary : std::vector<bool>())
                 : Reply('n'));
}

/// In PostgreSQL a cursor that SQL has declared is a portal too.
void ExtendedQuery::describe_cursor(std::string_view name) {
  std::optional<std::vector<interfaces::ResultColumn>> columns;
  try {
    if (connection_.environment().settings.interface() == "sql")
      columns = connection_.prepare(query_source("FETCH FROM " + quote(name, '"')), {})->columns;
  } catch (const Error& error) {
    if (error.state() != sqlstate::unknown_cursor) throw Error(error.state(), "{}", error.what());
  }
  if (!columns) portal(name);
  wire_.send(describe_rows(*columns, {}));
}

void ExtendedQuery::execute(Message& message) {
  Portal& target = portal(message.text());
  const auto most_rows = message.number<std::int32_t>();
  message.expect_end();
  running_ = target.statement;
  const std::uint64_t wanted_rows = most_rows > 0 ? most_rows : UINT64_MAX;
  if (target.state != Portal::State::bound && target.state != Portal::State::waiting) {
    connection_.session().require_not_failed();
    if (target.failure) std::rethrow_exception(std::exchange(target.failure, nullptr));
    if (target.state == Portal::State::has_failed) throw Error(sqlstate::wrong_state, "the portal has failed");
    if (!running_->columns) throw Error(sqlstate::wrong_state, "the portal has been run already");
    return send_some(target, wanted_rows);
  }
  fix_portals_except(&target);
  if (most_rows > 0 && running_->columns) target.unsent.emplace(connection_.session().workspace());
  run(target);
  if (target.unsent) return send_some(target, wanted_rows);
  send_completion(wire_, target.summary, connection_);
}

void ExtendedQuery::run(Portal& portal) {
  interfaces::Settings& settings = connection_.environment().settings;
  const Results::Binding binding{portal.statement->columns, portal.is_binary,
                                 portal.unsent ? &*portal.unsent : nullptr};
  results_.start(settings, &binding);
  portal.state = Portal::State::running;
  try {
    // After a failure, rolling back puts the settings right.
    SettingValues displaced;
    for (const auto& [name, value] : portal.naming) {
      if (settings.show(name).second == value) continue;
      displaced.push_back(settings.show(name));
      settings.set(name, value, interfaces::Settings::Span::transaction);
    }
    portal.statement->run(portal.values);
    for (const auto& [name, value] : displaced) settings.set(name, value, interfaces::Settings::Span::transaction);
  } catch (...) {
    portal.state = Portal::State::has_failed;
    results_.start(settings);
    throw;
  }
  portal.state = Portal::State::has_run;
  portal.summary = results_.take_summary();
  results_.start(settings);
}

void ExtendedQuery::fix_portals_except(const Portal* next) {
  if (connection_.session().has_failed()) return;
  for (auto& [name, portal] : portals_) {
    if (&portal != next && portal.state == Portal::State::bound) fix(portal);
  }
}

void ExtendedQuery::fix(Portal& portal) {
  auto* statement = dynamic_cast<interfaces::Bindable*>(portal.statement.get());
  // So that it outlives a failure that ends the transaction.
  portal.state = Portal::State::running;
  try {
    const auto fixed =
        statement != nullptr ? statement->fixed_at_bind(portal.values) : interfaces::FixedAtBind::nothing;
    if (fixed == interfaces::FixedAtBind::rows) {
      portal.unsent.emplace(connection_.session().workspace());
      return run(portal);
    }
    if (fixed == interfaces::FixedAtBind::names) {
      const interfaces::Settings& settings = connection_.environment().settings;
      portal.naming = {settings.show("search_path"), settings.show("subschema")};
    }
    portal.state = Portal::State::waiting;
  } catch (const Error& error) {
    portal.state = Portal::State::has_failed;
    if (!connection_.session().in_transaction() || !is_fault_of_statement(error))
      throw Error(error.state(), "{}", error.what());  // Its place is in another text than the one that is being run.
    portal.failure = std::current_exception();
  } catch (...) {
    portal.state = Portal::State::has_failed;
    throw;
  }
}

void ExtendedQuery::send_some(Portal& portal, std::uint64_t most_rows) {
  std::uint64_t rows = 0;
  for (; rows < most_rows && portal.unsent && portal.position < portal.unsent->end(); ++rows)
    wire_.send_bytes(portal.unsent->read(portal.position));
  if (rows == most_rows) return wire_.send(Reply('s'));
  // The count is of the rows that this message asked for.
  const std::size_t space = portal.summary ? portal.summary->rfind(' ') : std::string::npos;
  send_completion(
      wire_, space == std::string::npos ? portal.summary : fmt::format("{} {}", portal.summary->substr(0, space), rows),
      connection_);
}

void ExtendedQuery::close(Message& message) {
  const char kind = message.number<char>();
  const std::string name(message.text());
  message.expect_end();
  if (kind != 'S' && kind != 'P') message.fail();
  if (kind == 'S') {
    connection_.environment().prepared.erase(name);
  } else {
    portals_.erase(name);
  }
  wire_.send(Reply('3'));
}

}  // namespace preci::server
