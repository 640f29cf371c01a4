#include "tools/server/results.h"

#include "api/client/request.h"
#include "base/support/text.h"

namespace preci::server {

Reply describe_rows(std::span<const interfaces::ResultColumn> columns, const std::vector<bool>& is_binary,
                    std::int16_t column_number) {
  Reply reply('T');
  reply.number(static_cast<std::int16_t>(columns.size()));
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const interfaces::WireType type = interfaces::wire_type(columns[i].type);
    reply.text(columns[i].name)
        .number(std::int32_t{0})
        .number(column_number)
        .number(type.oid)
        .number(type.bytes)
        .number(type.modifier);
    reply.number(std::int16_t{!is_binary.empty() && is_binary[i]});
  }
  return reply;
}

void Results::start(const interfaces::Settings& settings, const Binding* binding) {
  settings_ = &settings;
  binding_ = binding;
  is_displaying_ = false;
  summary_.reset();
}

std::optional<std::string> Results::take_summary() {
  if (std::exchange(is_displaying_, false)) return fmt::format("DISPLAY {}", rows_);
  return std::exchange(summary_, std::nullopt);
}

void Results::send_summary() {
  if (const auto summary = take_summary()) wire_.send(Reply('C').text(*summary));
}

void Results::open(std::span<const interfaces::ResultColumn> columns, std::int16_t column_number) {
  send_summary();
  columns_.assign(columns.begin(), columns.end());
  rows_ = 0;
  if (binding_ == nullptr) return wire_.send(describe_rows(columns, {}, column_number));
  const auto are_alike = [](const interfaces::ResultColumn& a, const interfaces::ResultColumn& b) {
    return a.name == b.name && a.type.id == b.type.id;
  };
  if (binding_->columns && std::ranges::equal(columns, *binding_->columns, are_alike)) return;
  // Drivers know this error by its message or by its routine, and then prepare the statement again by themselves.
  throw Error(sqlstate::not_supported, "cached plan must not change result type")
      .hint("The statement's columns have changed since it was prepared. Prepare it again.")
      .about({.routine = "RevalidateCachedQuery"});
}

void Results::begin_result(std::span<const interfaces::ResultColumn> columns) {
  open(columns, 0);
}

void Results::send_row(FunctionRef<Value(std::size_t)> value_of) {
  Reply reply('D');
  reply.number(static_cast<std::int16_t>(columns_.size()));
  for (std::size_t i = 0; i < columns_.size(); ++i)
    reply.field(value_of(i), columns_[i].type, binding_ != nullptr && binding_->is_binary[i]);
  if (binding_ != nullptr && binding_->spool != nullptr) {
    binding_->spool->add(reply.framed());
  } else {
    wire_.send_bytes(reply.framed());
  }
  ++rows_;
}

void Results::add_rows(const Batch& rows) {
  for (std::size_t row = 0; row < rows.rows; ++row)
    send_row([&](std::size_t column) { return rows.columns[column].value(row); });
}

void Results::end_result(std::string_view command) {
  summary_ = command == "SELECT" || command == "FETCH" ? fmt::format("{} {}", command, rows_) : std::string(command);
}

void Results::display(std::string_view line) {
  if (!is_displaying_)
    open(interfaces::text_columns({std::string(interfaces::display_column)}), api::display_column_number);
  is_displaying_ = true;
  send_row([&](std::size_t) { return Value(line); });
}

void Results::completed(std::string_view summary) {
  send_summary();
  summary_ = summary;
}

void Results::notice(std::string_view text) {
  if (settings_ != nullptr && !settings_->shows_notices()) return;
  wire_.send(report('N', "NOTICE", Error(SqlState{"00000"}, "{}", text)));
  wire_.flush();  // It may tell of progress.
}

void Results::warning(std::string_view text) {
  if (settings_ == nullptr || settings_->shows_warnings())
    wire_.send(report('N', "WARNING", Error(SqlState{"01000"}, "{}", text)));
}

void Results::begin_copy(char type, interfaces::CopyShape shape) {
  send_summary();
  Reply reply(type);
  reply.number(std::int8_t{shape.is_binary}).number(static_cast<std::int16_t>(shape.columns));
  for (std::size_t column = 0; column < shape.columns; ++column) reply.number(std::int16_t{shape.is_binary});
  wire_.send(std::move(reply));
}

void Results::copy_out(interfaces::CopyShape shape, FunctionRef<void(Bytes)> produce) {
  begin_copy('H', shape);
  produce([&](std::string_view bytes) { wire_.send_bytes(Reply('d').bytes(bytes).framed()); });
  wire_.send(Reply('c'));
}

void Results::copy_in(interfaces::CopyShape shape, Bytes consume) {
  begin_copy('G', shape);
  while (true) {
    Message message = wire_.receive();
    switch (message.type()) {
      case 'd': consume(message.rest()); break;
      case 'c': return;
      case 'f': throw Error(sqlstate::cancelled, "the client gave up the COPY: {}", abbreviate(message.text()));
      case 'H':
      case 'S': break;  // Drivers send these after Execute, not knowing that it is a COPY.
      default:
        throw Fatal{
            Error(sqlstate::protocol_violation, "a message of type '{}' came in the middle of a COPY", message.type())};
    }
  }
}

}  // namespace preci::server
