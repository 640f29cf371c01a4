#include "tools/precompiler/common/embedded_sql.h"

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

using Action = Linkage::Action;
using VariableUse = HostLanguage::VariableUse;

void take(StatementText::Variables list, std::vector<api::HostVariable>& described, std::vector<std::string>& passing) {
  described = std::move(list.described);
  passing.insert(passing.end(), list.passing.begin(), list.passing.end());
}

std::string opening_of(const std::string& cursor, std::string_view options = "CURSOR") {
  return fmt::format("DECLARE {} {} FOR ", quote(cursor, '"'), options);
}

/// Takes off the last clauses that ask for no more than a query does anyway. The standard's FOR UPDATE OF names
/// columns, where the rest of SQL here names tables; whole rows are locked.
void drop_intentions(Excerpt& query) {
  for (const std::string_view phrase :
       {" WITH UR", " WITH CS", " OPTIMIZE FOR ", " FOR READ ONLY", " FOR FETCH ONLY", " FOR UPDATE OF "}) {
    const std::string upper = ascii_upper(trim(query.text));
    const std::size_t at = upper.rfind(phrase);
    const bool is_last = at != upper.npos && (phrase.ends_with(' ') ? upper.find_first_of("'\")", at) == upper.npos
                                                                    : upper.ends_with(phrase));
    if (is_last) query = query.part(0, at + (phrase.ends_with("OF ") ? std::string_view(" FOR UPDATE").size() : 0));
  }
}

}  // namespace

Invocation EmbeddedSql::translate(Excerpt written, bool is_system_r) {
  is_system_r_ = is_system_r;
  StatementText text(std::move(written), is_system_r ? '$' : ':', language_);
  if (text.at_end()) text.fail("a statement");
  std::optional<Invocation> result = directive(text);
  if (!result) result = connection(text);
  if (!result) result = cursor_statement(text);
  if (!result) result = dynamic_statement(text);
  if (!result) result = plain_statement(text);
  text.expect_end();
  return *result;
}

Invocation EmbeddedSql::add(Excerpt text, Linkage linkage, std::vector<std::string> passing) {
  linkage.begins_transaction &= !is_system_r_;
  return {Invocation::Kind::run, draft_.add("sql", std::move(text), std::move(linkage)), std::move(passing)};
}

std::optional<Invocation> EmbeddedSql::directive(StatementText& text) {
  if (text.accept("BEGIN DECLARE SECTION") || text.accept("END DECLARE SECTION")) return Invocation();
  if (text.accept("WHENEVER")) {
    whenever(text);
    return Invocation();
  }
  if (text.accept("INCLUDE")) {
    std::string name = text.take("what to include");
    return Invocation{.kind = Invocation::Kind::include, .included = name + text.rest()};
  }
  return std::nullopt;
}

void EmbeddedSql::whenever(StatementText& text) {
  using enum Reaction::Condition;
  const bool is_error = text.accept("SQLERROR");
  const bool is_warning = !is_error && text.accept("SQLWARNING");
  if (!is_error && !is_warning && !text.accept("NOT FOUND")) text.fail("SQLERROR, SQLWARNING or NOT FOUND");
  const Reaction::Condition condition = is_error ? error : is_warning ? warning : not_found;
  if (text.accept("CONTINUE")) {
    reactions_.erase(condition);
    return;
  }
  if (text.accept("STOP")) {
    reactions_[condition] = {};
    return;
  }
  const bool jumps = text.accept("GO TO") || text.accept("GOTO");
  if (!jumps && !text.accept("DO PERFORM") && !text.accept("DO CALL") && !text.accept("DO") &&
      !text.accept("PERFORM") && !text.accept("CALL"))
    text.fail("CONTINUE, GO TO, DO, PERFORM, CALL or STOP");
  text.accept(":");
  if (text.at_end()) text.fail("where to go");
  reactions_[condition] = {jumps ? Reaction::Kind::go_to : Reaction::Kind::call, text.rest()};
}

std::optional<Invocation> EmbeddedSql::connection(StatementText& text) {
  if (text.accept("DISCONNECT") || text.accept("CONNECT RESET")) {
    if (!text.accept("ALL")) text.accept("CURRENT");
    return Invocation{Invocation::Kind::connect};
  }
  if (!text.accept("CONNECT")) return std::nullopt;
  std::vector<std::string> parts(3, language_.literal(" ").passing);
  const auto read = [&](std::size_t part) {
    const bool is_bare = !text.at_end() && is_word_byte(text.peek().front());
    parts[part] = (is_bare ? language_.literal(text.take("a name")) : text.operand(VariableUse::text)).passing;
  };
  if (text.accept("TO")) {
    if (!text.accept("DEFAULT")) read(0);
    if (text.accept("USER")) read(1);
    if (text.accept("USING") || text.accept("IDENTIFIED BY")) read(2);
  } else {
    read(1);
    if (text.accept("IDENTIFIED BY")) read(2);
    if (text.accept("USING")) read(0);
  }
  return Invocation{.kind = Invocation::Kind::connect, .passing = std::move(parts)};
}

std::optional<Invocation> EmbeddedSql::cursor_statement(StatementText& text) {
  if (text.accept("OPEN")) return open(text);
  if (text.accept("FETCH")) return fetch(text);
  std::string name;
  if (text.accept("CLOSE")) {
    cursor(text, name);
    return add(text.made("CLOSE " + quote(name, '"')), {}, {});
  }
  if (text.accept("LET")) {
    name = text.name("a cursor's name");
    text.expect("BE");
    declare(text, name, opening_of(name));
    return Invocation();
  }
  if (!text.accept("DECLARE")) return std::nullopt;
  name = text.name("a name");
  if (text.accept(".")) text.name("a table's name");
  // These only tell a reader what is meant.
  if (text.accept("TABLE") || text.accept("STATEMENT")) {
    text.rest();
    return Invocation();
  }
  std::vector<std::string> options;
  while (!text.accept("FOR")) options.push_back(text.take("FOR"));
  declare(text, name, opening_of(name, join(options, " ")));
  return Invocation();
}

void EmbeddedSql::declare(StatementText& text, const std::string& name, std::string opening) {
  if (cursors_.contains(name))
    text.excerpt().fail(0, Error(sqlstate::duplicate_cursor, "cursor \"{}\" is declared twice", name));
  if (!is_among(text.peek(), {"SELECT", "WITH", "VALUES", "TABLE", "("}) && text.peek(1) != ":") {
    cursors_[name] = {.statement = text.name("a query, or a prepared statement's name"), .opening = std::move(opening)};
    return;
  }
  StatementText::Body body = text.body(opening);
  drop_intentions(body.text);
  Linkage linkage{.action = Action::open, .inputs = body.inputs.described, .begins_transaction = true};
  for (api::HostVariable& output : body.outputs.described) output.offset = 0;
  cursors_[name] = {.section = add(std::move(body.text), std::move(linkage), {}).section,
                    .passing = body.inputs.passing,
                    .outputs = body.outputs};
}

/// In System R's form a prepared statement is its own cursor.
EmbeddedSql::DeclaredCursor EmbeddedSql::cursor(StatementText& text, std::string& name) const {
  name = text.name("a cursor's name");
  if (cursors_.contains(name)) return cursors_.at(name);
  if (prepared_.contains(name)) return {.statement = name, .opening = opening_of(name)};
  std::vector<std::string> names;
  for (const auto& [known, cursor] : cursors_) names.push_back(known);
  text.excerpt().fail(blanks_end(text.excerpt().text, 0),
                      Error(sqlstate::unknown_cursor, "cursor \"{}\" has not been declared before this line", name)
                          .hint(suggest(name, names)));
}

void EmbeddedSql::read_lists(StatementText& text, Linkage& linkage, std::vector<std::string>& passing) {
  StatementText::Variables inputs;
  StatementText::Variables outputs;
  const auto is_descriptor = [&] { return text.accept("SQL DESCRIPTOR") || text.accept("DESCRIPTOR"); };
  while (text.peek() == "USING" || text.peek() == "INTO") {
    const bool is_into = text.peek() == "INTO";
    text.take("");
    if (is_descriptor() || linkage.action == Action::describe) {
      if (!is_into && linkage.action != Action::fetch && linkage.action != Action::describe)
        text.fail("a list of variables, and not a descriptor,");
      const ProgramVariable descriptor = text.operand(VariableUse::descriptor);
      linkage.descriptor = descriptor.format;
      outputs.passing = {descriptor.passing};
    } else {
      (is_into ? outputs : inputs) = text.variables(is_into ? VariableUse::output : VariableUse::input);
    }
  }
  take(std::move(inputs), linkage.inputs, passing);
  take(std::move(outputs), linkage.outputs, passing);
}

Invocation EmbeddedSql::open(StatementText& text) {
  std::string name;
  const DeclaredCursor declared = cursor(text, name);
  if (declared.section) return {Invocation::Kind::run, *declared.section, declared.passing};
  Linkage linkage{.action = Action::open_prepared, .statement = declared.statement, .begins_transaction = true};
  std::vector<std::string> passing;
  if (text.accept("USING")) take(text.variables(VariableUse::input), linkage.inputs, passing);
  return add(text.made(declared.opening), std::move(linkage), std::move(passing));
}

Invocation EmbeddedSql::fetch(StatementText& text) {
  std::string way;
  if (is_among(text.peek(), {"NEXT", "PRIOR", "FIRST", "LAST", "ABSOLUTE", "RELATIVE"})) way = text.take("");
  while (is_among(text.peek(), {"-", "+"}) || (!text.at_end() && is_digit(text.peek().front()) && !way.empty()))
    way += ' ' + text.take("");
  if (!text.accept("FROM")) text.accept("IN");
  std::string name;
  const DeclaredCursor declared = cursor(text, name);
  Linkage linkage{.action = Action::fetch, .cursor = declared.section};
  std::vector<std::string> passing;
  read_lists(text, linkage, passing);
  if (!linkage.inputs.empty())
    text.excerpt().fail(0, Error(sqlstate::syntax_error, "FETCH takes INTO, or USING DESCRIPTOR"));
  if (passing.empty()) take(declared.outputs, linkage.outputs, passing);
  return add(text.made(fmt::format("FETCH {} FROM {}", way, quote(name, '"'))), std::move(linkage), std::move(passing));
}

std::optional<Invocation> EmbeddedSql::dynamic_statement(StatementText& text) {
  Linkage linkage{.begins_transaction = true};
  std::vector<std::string> passing;
  const bool prepares = text.peek() == "PREPARE" && text.peek(1) != "TRANSACTION";
  if (prepares || text.accept("EXECUTE IMMEDIATE")) {
    linkage.action = prepares ? Action::prepare : Action::execute_immediately;
    if (text.accept("PREPARE")) prepared_.insert(linkage.statement = text.name("a statement's name"));
    if (prepares && !text.accept("FROM") && !text.accept("AS")) text.fail("FROM or AS");
    StatementText::Variables source;
    source.add(text.operand(VariableUse::text), nullptr, 0);
    take(std::move(source), linkage.inputs, passing);
  } else if (text.accept("EXECUTE")) {
    linkage.action = Action::execute;
    linkage.statement = text.name("a statement's name");
    read_lists(text, linkage, passing);
  } else if (text.accept("DESCRIBE")) {
    text.accept("OUTPUT");
    linkage.action = Action::describe;
    linkage.statement = text.name("a statement's name");
    if (const auto known = cursors_.find(linkage.statement); known != cursors_.end()) {
      linkage.cursor = known->second.section;
      linkage.statement = known->second.statement;
    }
    read_lists(text, linkage, passing);
    if (!linkage.descriptor) text.fail("INTO and an SQLDA");
  } else {
    return std::nullopt;
  }
  return add(text.made(""), std::move(linkage), std::move(passing));
}

void EmbeddedSql::note_own_table(const StatementText& text) {
  if (!is_among(text.peek(), {"CREATE", "DEFINE", "DROP", "ALTER", "EXPAND"})) return;
  constexpr std::size_t most_words_before = 8;
  for (std::size_t at = 1; at < most_words_before; ++at) {
    if (!is_among(text.peek(at), {"TABLE", "VIEW"})) continue;
    do {
      for (++at; is_among(text.peek(at), {"IF", "NOT", "EXISTS", "ONLY"}) || text.peek(at + 1) == "." ||
                 text.peek(at) == ".";)
        ++at;
      const std::string name = ascii_lower(text.peek(at));
      draft_.own_tables.insert(name.size() > 2 && name.front() == '"' ? unquote(name) : name);
    } while (text.peek(++at) == ",");
    return;
  }
}

Invocation EmbeddedSql::plain_statement(StatementText& text) {
  const Linkage ending{.begins_transaction = true};
  if (text.accept("RESTORE TRANSACTION")) return add(text.made("ROLLBACK"), ending, {});
  for (const std::string verb : {"COMMIT", "ROLLBACK"}) {
    if (!text.accept(verb + " WORK RELEASE") && !text.accept(verb + " RELEASE")) continue;
    Invocation result = add(text.made(verb), ending, {});
    result.then_disconnects = true;
    return result;
  }
  note_own_table(text);
  Linkage linkage{.begins_transaction = !is_among(text.peek(), {"BEGIN", "START"})};
  const bool takes_variables =
      !is_among(text.peek(), {"CREATE", "DEFINE", "ALTER", "DROP", "SET", "GRANT", "REVOKE", "ASSERT", "COMMENT"});
  const bool is_query = is_among(text.peek(), {"SELECT", "WITH"});
  StatementText::Body body = text.body();
  if (is_query) drop_intentions(body.text);
  if (!takes_variables && !body.inputs.described.empty())
    body.text.fail(
        body.inputs.described.front().offset,
        Error(sqlstate::not_supported, "only a query or a change can have variables")
            .hint("SELECT ... INTO sets a variable, and EXECUTE IMMEDIATE runs a text that the program has made."));
  std::vector<std::string> passing;
  take(std::move(body.inputs), linkage.inputs, passing);
  take(std::move(body.outputs), linkage.outputs, passing);
  return add(std::move(body.text), std::move(linkage), std::move(passing));
}

Invocation translate_algebra(Draft& draft, HostLanguage& language, Excerpt written) {
  StatementText text(std::move(written), '$', language);
  Linkage linkage{is_among(text.peek(), {"GETF", "GETL", "GETN", "GETP", "GETS"}) ? Action::fetch : Action::run};
  StatementText::Body body = text.body({}, true);
  std::vector<std::string> passing;
  take(std::move(body.inputs), linkage.inputs, passing);
  take(std::move(body.outputs), linkage.outputs, passing);
  return {Invocation::Kind::run, draft.add("algebra", std::move(body.text), std::move(linkage)), std::move(passing)};
}

}  // namespace preci::precompiler
