// The C API: prepared statements.

#include <algorithm>

#include "api/handles.h"
#include "base/text.h"

using namespace preci;
using namespace preci::api;

struct preci_statement {
  /// Takes the rows of an answer, and is then before the first.
  void receive(Answer answer) {
    if (answer.columns) result = preci_row(link, std::move(*answer.columns));
    result.has_values = false;
    rows = std::move(answer.rows.values);
    next_row = 0;
    has_more = answer.has_more;
  }

  std::shared_ptr<Link> link;
  Handle handle;
  preci_row parameters;
  preci_row result;
  bool has_run = false;
  std::vector<Row> rows;
  std::size_t next_row = 0;
  bool has_more = false;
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
    (*statement)->receive(std::move(answer));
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
    statement->receive({});
    statement->has_run = false;
    const auto unset = std::find(parameters.is_set.begin(), parameters.is_set.end(), false);
    if (unset != parameters.is_set.end())
      throw Error(sqlstate::unknown_parameter, "parameter ${} has not been set", unset - parameters.is_set.begin() + 1);
    Answer answer = statement->link->ask(
        {.verb = Call::Verb::execute, .handle = statement->handle, .rows = parameters.take(parameters.set_fields())});
    if (count != nullptr) *count = answer.number;
    statement->receive(std::move(answer));
    statement->has_run = true;
    return PRECI_OK;
  });
}

preci_status preci_fetch(preci_statement* statement) {
  return guarded([&] {
    if (!given(statement).has_run) throw Error(sqlstate::invalid_cursor_state, "the statement has not been executed");
    statement->result.has_values = false;
    if (statement->next_row == statement->rows.size() && statement->has_more)
      statement->receive(statement->link->ask({Call::Verb::fetch, statement->handle}));
    if (statement->next_row == statement->rows.size()) return PRECI_END;
    statement->result.load(std::move(statement->rows[statement->next_row++]));
    return PRECI_OK;
  });
}
