// The C API: prepared statements.

#include <algorithm>

#include "api/c/handles.h"
#include "base/support/text.h"

using namespace preci;
using namespace preci::api;

struct preci_statement {
  /// Makes a call that gives rows, and is then before the first.
  void ask(Call::Verb verb) {
    std::tie(exchange.call.verb, exchange.call.handle) = std::pair(verb, handle);
    result.has_values = false;
    next_row = row_count = 0;
    link->ask(exchange.call, exchange.answer);
    if (exchange.answer.columns) describe(std::move(*exchange.answer.columns));
    row_count = exchange.answer.rows.values.size();
  }
  void describe(Columns columns) {
    result = preci_row(link, std::move(columns));
    result.has_values = false;
  }

  std::shared_ptr<Link> link;
  Handle handle;
  preci_row parameters;
  preci_row result;
  std::vector<std::uint32_t> parameter_fields;
  Exchange exchange;
  bool has_run = false;
  std::size_t next_row = 0;
  std::size_t row_count = 0;
};

preci_status preci_prepare(preci_db* db, const char* language, const char* text, preci_statement** statement) {
  return guarded([&] {
    given(statement) = nullptr;
    const std::shared_ptr<Link>& link = given(db).link;
    Answer answer =
        link->ask({.verb = Call::Verb::prepare, .name = ascii_lower(given_text(language)), .text = given_text(text)});
    Columns parameters;
    for (const Type type : answer.parameters) parameters.push_back({fmt::format("${}", parameters.size() + 1), type});
    *statement = new preci_statement{link, answer.handle, {link, std::move(parameters)}, {link, {}}};
    (*statement)->describe(std::move(answer.columns).value_or(Columns()));
    for (std::uint32_t field = 0; field < answer.parameters.size(); ++field)
      (*statement)->parameter_fields.push_back(field);
    return PRECI_OK;
  });
}

void preci_free_statement(preci_statement* statement) {
  if (statement != nullptr) statement->link->free(statement->handle);
  delete statement;
}

preci_row* preci_parameters(preci_statement* statement) {
  return statement != nullptr ? &statement->parameters : nullptr;
}

const preci_row* preci_result(const preci_statement* statement) {
  return statement != nullptr ? &statement->result : nullptr;
}

preci_status preci_execute(preci_statement* statement, int64_t* count) {
  return guarded([&] {
    const preci_row& parameters = given(statement).parameters;
    statement->has_run = statement->result.has_values = false;
    const auto unset = std::find(parameters.is_set.begin(), parameters.is_set.end(), false);
    if (unset != parameters.is_set.end())
      throw Error(sqlstate::unknown_parameter, "parameter ${} has not been set", unset - parameters.is_set.begin() + 1);
    parameters.copy(statement->parameter_fields, statement->exchange.call.rows);
    statement->ask(Call::Verb::execute);
    if (count != nullptr) *count = statement->exchange.answer.number;
    statement->has_run = true;
    return PRECI_OK;
  });
}

preci_status preci_fetch(preci_statement* statement) {
  return guarded([&] {
    if (!given(statement).has_run) throw Error(sqlstate::invalid_cursor_state, "the statement has not been executed");
    statement->result.has_values = false;
    Answer& answer = statement->exchange.answer;
    if (statement->next_row == statement->row_count && answer.has_more) {
      statement->exchange.call.rows = {};
      statement->has_run = false;  // A failure must not pass for the end.
      statement->ask(Call::Verb::fetch);
      statement->has_run = true;
    }
    if (statement->next_row == statement->row_count) return PRECI_END;
    statement->result.exchange(answer.rows.values[statement->next_row++]);
    return PRECI_OK;
  });
}
