// The form is base64 of base/support/archive.h's numbers and texts. Types and values are PostgreSQL's, in binary, so
// that it does not change with the format of files.

#include "api/client/call.h"

#include "api/client/request.h"
#include "base/support/archive.h"
#include "base/text/base64.h"
#include "interfaces/wire_values.h"

namespace preci::api {
namespace {

[[noreturn]] void fail_malformed() {
  throw Error(sqlstate::protocol_violation, "a program's call, or its answer, is malformed");
}

void write(Writer& writer, Type type) {
  const interfaces::WireType wire = interfaces::wire_type(type);
  writer(wire.oid, type.size, type.scale);
}

/// The limits of a type only describe it.
Type read_type(Reader& reader) {
  Type type = interfaces::type_on_wire(reader.take<std::uint32_t>());
  reader(type.size, type.scale);
  if (type.id == TypeId::unknown) fail_malformed();
  return type;
}

void write(Writer& writer, const std::vector<Type>& types) {
  writer(types.size());
  for (const Type type : types) write(writer, type);
}

std::vector<Type> read_types(Reader& reader) {
  std::vector<Type> types;
  for (auto left = reader.unsigned_number(); left > 0; --left) types.push_back(read_type(reader));
  return types;
}

void write(Writer& writer, const Rows& rows) {
  writer(rows.fields);
  write(writer, rows.types);
  writer(rows.values.size());
  std::string bytes;
  for (const Row& row : rows.values) {
    bytes.clear();
    for (std::size_t i = 0; i < row.size(); ++i)
      interfaces::append_field(bytes, row[i], rows.types[i].unlimited(), true);
    writer.text(bytes);
  }
}

Value read_value(Reader& reader, Type type) {
  const auto size = interfaces::read_network<std::uint32_t>(reader.raw(sizeof(std::uint32_t)));
  return size == UINT32_MAX ? Value() : interfaces::decode_binary(reader.raw(size), type.unlimited());
}

Rows read_rows(Reader& reader) {
  Rows rows;
  reader(rows.fields);
  rows.types = read_types(reader);
  for (auto left = reader.unsigned_number(); left > 0; --left) {
    Reader fields(reader.text());
    Row& row = rows.values.emplace_back();
    for (const Type type : rows.types) row.push_back(read_value(fields, type));
  }
  return rows;
}

Error read_failure(Reader& reader) {
  const SqlState state = state_with_code(reader.text());
  const std::string_view message = reader.text();
  Error error = Error(state, "{}", message).hint(reader.take<std::string>());
  if (const auto offset = reader.take<std::optional<TextOffset>>()) return std::move(error).at(*offset);
  return error;
}

/// To the archive, malformed bytes are damaged data.
void reading(std::string_view text, FunctionRef<void(Reader&)> read) {
  const std::optional<std::string> bytes = from_base64(text);
  if (!bytes) fail_malformed();
  try {
    Reader reader(*bytes);
    read(reader);
  } catch (const Error& error) {
    if (error.state() == sqlstate::damaged_data) fail_malformed();
    throw;
  }
}

}  // namespace

std::size_t rough_bytes(const Row& row) {
  std::size_t bytes = sizeof(Row);
  for (const Value& value : row)
    bytes +=
        sizeof(Value) + (!value.is_null() && value.representation() == Representation::text ? value.text().size() : 0);
  return bytes;
}

std::vector<Type> types_of(const Columns& columns) {
  std::vector<Type> types;
  for (const interfaces::ResultColumn& column : columns) types.push_back(column.type);
  return types;
}

std::string encode(const Call& call) {
  std::string bytes;
  Writer writer(bytes);
  writer(call.verb, call.handle, call.number, call.name, call.text, call.data);
  write(writer, call.rows);
  return to_base64(bytes);
}

Call read_call(std::string_view text) {
  Call call;
  reading(text, [&](Reader& reader) {
    reader(call.verb, call.handle, call.number, call.name, call.text, call.data);
    call.rows = read_rows(reader);
  });
  for (const std::string* sent : {&call.name, &call.text}) interfaces::decode_text(*sent, {TypeId::text});
  return call;
}

std::string encode(const Answer& answer) {
  std::string bytes;
  Writer writer(bytes);
  writer(answer.handle, answer.number, answer.has_more, answer.in_transaction, answer.time_zone, answer.identifier,
         answer.dropped_queues, answer.data);
  write(writer, answer.parameters);
  write(writer, answer.rows);
  writer(answer.columns.has_value(), answer.failure.has_value());
  if (const auto& columns = answer.columns) {
    writer(columns->size());
    for (const auto& [name, type] : *columns) {
      writer(name);
      write(writer, type);
    }
  }
  if (const auto& error = answer.failure)
    writer(std::string(error->state().code), std::string(error->what()), error->advice(), error->offset());
  writer.added(answer.transaction_start);
  return to_base64(bytes);
}

Answer read_answer(std::string_view text) {
  Answer answer;
  reading(text, [&](Reader& reader) {
    reader(answer.handle, answer.number, answer.has_more, answer.in_transaction, answer.time_zone, answer.identifier,
           answer.dropped_queues, answer.data);
    answer.parameters = read_types(reader);
    answer.rows = read_rows(reader);
    if (reader.take<bool>()) answer.columns.emplace();
    const bool has_failed = reader.take<bool>();
    for (auto left = answer.columns ? reader.unsigned_number() : 0; left > 0; --left)
      answer.columns->push_back({reader.take<std::string>(), read_type(reader)});
    if (has_failed) answer.failure = read_failure(reader);
    reader.added(answer.transaction_start);
  });
  return answer;
}

}  // namespace preci::api
