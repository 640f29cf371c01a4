#include "relational/parser/parser.h"

#include "base/support/text.h"
#include "relational/parser/connect_command.h"
#include "relational/parser/row_lists.h"
#include "relational/parser/tree_builder.h"
#include "relational/parser/unsupported.h"

namespace preci::relational {
namespace {

/// A parse tree is many times larger than its text, so a long list of rows is parsed in stretches of this size.
constexpr std::size_t row_stretch_bytes = 16U << 10;
constexpr std::size_t max_statement_bytes = 256U << 20;

class StatementBuilder {
 public:
  explicit StatementBuilder(const SqlParse& parse) : parse_(parse), tree_(parse) {}

  Statement build(Sql::StatementContext* rule) {
    if (auto* plain = dynamic_cast<Sql::PlannedStatementContext*>(rule)) return tree_.planned(plain->planned());
    if (auto* definition = dynamic_cast<Sql::DefinitionStatementContext*>(rule))
      return build_definition(parse_, definition->definition());
    if (auto* sequel = dynamic_cast<Sql::SequelStatementContext*>(rule))
      return build_definition(parse_, sequel->sequelDefinition());
    if (auto* control = dynamic_cast<Sql::DataControlStatementContext*>(rule))
      return build_definition(parse_, control->dataControl());
    if (auto* call = dynamic_cast<Sql::CursorStatementContext*>(rule)) return cursor_call(call->cursorCall());
    if (auto* explain = dynamic_cast<Sql::ExplainContext*>(rule)) {
      Explain result{tree_.planned(explain->planned()), options(explain->option())};
      if (explain->measures != nullptr) result.options.push_back({{"analyze", parse_.offset(explain->measures)}});
      return result;
    }
    if (auto* prepare = dynamic_cast<Sql::PrepareContext*>(rule)) {
      Prepare result{parse_.name(prepare->name()), {}, TreeBuilder::text(prepare->planned())};
      for (Sql::CastTypeContext* type : prepare->castType()) result.types.push_back(tree_.type(type).unlimited());
      return result;
    }
    if (auto* execute = dynamic_cast<Sql::ExecuteContext*>(rule))
      return Execute{parse_.name(execute->name()),
                     execute->row() != nullptr ? tree_.row(execute->row()).operands : std::vector<Expression>()};
    if (auto* database = dynamic_cast<Sql::DatabaseContext*>(rule)) {
      return DatabaseCommand{
          word(database->verb) == "CREATE" ? DatabaseCommand::Operation::create : DatabaseCommand::Operation::drop,
          parse_.name(database->name()).text, database->ifExists() != nullptr};
    }
    if (auto passed = passed_over(rule)) return std::move(*passed);
    if (dynamic_cast<Sql::DumpContext*>(rule) != nullptr) return Dump{};
    if (auto* text = dynamic_cast<Sql::RestoreTextContext*>(rule))
      return RestoreText{'.' + ascii_lower(word(text->what)), TreeBuilder::string(text->STRING())};
    if (auto* transfer = dynamic_cast<Sql::CopyContext*>(rule)) return copy(transfer);
    if (auto* cursor = dynamic_cast<Sql::DeclareCursorContext*>(rule)) {
      return DeclareCursor{parse_.name(cursor->name()), tree_.query(cursor->query()), cursor->forwardOnly != nullptr,
                           cursor->hold != nullptr, cursor->insensitive != nullptr};
    }
    if (auto* cursor = dynamic_cast<Sql::FetchCursorContext*>(rule)) return fetch(cursor);
    if (auto* cursor = dynamic_cast<Sql::CloseCursorContext*>(rule))
      return CloseCursor{tree_.optional_name(cursor->name())};
    return build_control(parse_, static_cast<Sql::ControlStatementContext*>(rule)->control());
  }

 private:
  static std::string word(const antlr4::Token* token) { return TreeBuilder::word(token); }

  std::optional<PassedOver> passed_over(Sql::StatementContext* rule) const {
    if (dynamic_cast<Sql::DatabaseOwnerContext*>(rule) != nullptr)
      return PassedOver{"ALTER DATABASE", "a database's owner is always admin"};
    auto* extension = dynamic_cast<Sql::ExtensionContext*>(rule);
    if (extension == nullptr) return std::nullopt;
    if (word(extension->getStart()) == "COMMENT") return PassedOver{"COMMENT", "there are no extensions"};
    if (parse_.name(extension->name(0)).text != "plpgsql")
      throw Error(sqlstate::not_supported, "CREATE EXTENSION is not supported");
    return PassedOver{"CREATE EXTENSION", "plpgsql is only for functions, and there are none"};
  }

  template <class Rule>
  std::vector<Option> options(const std::vector<Rule*>& rules) const {
    std::vector<Option> list;
    for (Rule* rule : rules) {
      Option& added = list.emplace_back(Option{{ascii_lower(rule->optionName()->getText()), parse_.offset(rule)}});
      if (rule->children.size() == 1) continue;
      added.value =
          rule->STRING() != nullptr ? TreeBuilder::string(rule->STRING()) : ascii_lower(rule->getStop()->getText());
    }
    return list;
  }

  Copy copy(Sql::CopyContext* rule) {
    Copy result{rule->into != nullptr,
                rule->tableName() != nullptr ? tree_.table_name(rule->tableName()) : QualifiedName(),
                tree_.names(rule->nameList())};
    if (rule->file != nullptr) {
      result.file = blame(parse_.offset(rule->file), [&] { return TreeBuilder::string(rule->STRING()); });
    } else if (const Name stream = parse_.name(rule->stream); stream.text != (result.is_input ? "stdin" : "stdout")) {
      throw Error(sqlstate::syntax_error, "COPY goes FROM STDIN or TO STDOUT").at(stream.offset);
    }
    if (rule->query() != nullptr && result.is_input)
      throw Error(sqlstate::syntax_error, "COPY cannot fill a query").at(parse_.offset(rule->query()));
    if (rule->query() != nullptr) result.query = tree_.query(rule->query());
    result.options = rule->option().empty() ? options(rule->oldOption()) : options(rule->option());
    return result;
  }

  Statement cursor_call(Sql::CursorCallContext* rule) {
    using enum CursorCall::Verb;
    if (auto* open = dynamic_cast<Sql::OpenCursorContext*>(rule)) {
      const TextOffset offset = parse_.offset(open);
      if (open->query() != nullptr) return DeclareCursor{parse_.name(open->name()), tree_.query(open->query())};
      return DeclareCursor{
          parse_.name(open->name()),
          {offset, Select{.items = {{offset}}, .from = {{offset, tree_.table_name(open->tableName())}}}}};
    }
    if (auto* call = dynamic_cast<Sql::FetchHoldContext*>(rule))
      return CursorCall{fetch_hold, parse_.name(call->name())};
    if (auto* call = dynamic_cast<Sql::ReleaseHoldContext*>(rule))
      return CursorCall{release, tree_.optional_name(call->name()).value_or(Name())};
    if (auto* call = dynamic_cast<Sql::DescribeCursorContext*>(rule))
      return CursorCall{describe, parse_.name(call->name())};
    if (auto* call = dynamic_cast<Sql::KeepCursorContext*>(rule))
      return CursorCall{keep, parse_.name(call->name()), tree_.table_name(call->tableName()),
                        tree_.names(call->nameList())};
    auto* call = static_cast<Sql::BindVariableContext*>(rule);
    return CursorCall{.verb = bind, .name = parse_.name(call->name()), .value = tree_.value(call->value())};
  }

  FetchCursor fetch(Sql::FetchCursorContext* rule) {
    FetchCursor result{.name = parse_.name(rule->name()), .only_moves = word(rule->verb) == "MOVE"};
    Sql::MovementContext* movement = rule->movement();
    if (movement == nullptr) return result;
    if (movement->all != nullptr) result.count = INT64_MAX;
    if (Sql::SignedNumberContext* number = movement->signedNumber())
      result.count = std::max(tree_.integer(number), -INT64_MAX);
    const std::string way = word(movement->way);
    if (way == "PRIOR" || way == "BACKWARD" || way == "LAST") result.count = -result.count;
    if (way == "FIRST" || way == "LAST" || way == "ABSOLUTE") result.way = FetchCursor::Way::absolute;
    if (way == "RELATIVE" || (result.way == FetchCursor::Way::run && result.count == 0))
      result.way = FetchCursor::Way::relative;
    return result;
  }

  const SqlParse& parse_;
  TreeBuilder tree_;
};

/// Reads a text as SQL or, if that fails, as SEQUEL. If both fail, the error is that of the one which got further.
template <class Read>
auto in_either_language(std::string_view text, Read read) {
  try {
    return read(false);
  } catch (const Error& in_sql) {
    if (in_sql.state() != sqlstate::syntax_error || text.size() > max_parsed_bytes) throw;
    try {
      return read(true);
    } catch (const Error& in_sequel) {
      if (in_sequel.state() != sqlstate::syntax_error || in_sequel.offset() > in_sql.offset()) throw;
    }
    throw;
  }
}

Statement parse_whole(std::string_view text, TextOffset offset, bool is_sequel = false, std::size_t gap_at = 0,
                      std::size_t gap_bytes = 0) {
  SqlParse parse(text, offset);
  parse.lexer().reads_sequel = is_sequel;
  parse.note_gap(gap_at, gap_bytes);
  return StatementBuilder(parse).build(parse.parse(&Sql::oneStatement)->statement());
}

/// All but the first stretch of a long list of rows is left out, to be parsed when it is bound.
Statement parse_in_stretches(std::string_view text, TextOffset offset) {
  if (text.size() > max_statement_bytes) {
    throw Error(sqlstate::limit_exceeded, "this statement has {} bytes, and the limit is {}", text.size(),
                max_statement_bytes)
        .at(offset);
  }
  const std::vector<std::size_t> cuts = row_list_cuts(text, row_stretch_bytes);
  if (cuts.size() < 2) return parse_whole(text, offset);
  const std::string ends = std::string(text.substr(0, cuts.front())).append(text.substr(cuts.back()));
  Statement statement = parse_whole(ends, offset, false, cuts.front(), cuts.back() - cuts.front());
  std::optional<Query>& source = std::get<Insert>(std::get<Planned>(statement)).source;
  auto* list = source ? std::get_if<ValuesList>(&source->body) : nullptr;
  if (list == nullptr) return parse_whole(text, offset);
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    const std::size_t start = cuts[i - 1] + 1;
    list->unparsed.push_back({offset + start, std::string(text.substr(start, cuts[i] - start))});
  }
  return statement;
}

std::vector<Expression> parse_rows(const StatementText& stretch) {
  if (auto rows = read_literal_rows(stretch)) return std::move(*rows);
  SqlParse parse(stretch.text, stretch.offset);
  TreeBuilder tree(parse);
  std::vector<Expression> rows;
  for (Sql::RowContext* row : parse.parse(&Sql::moreRows)->row()) rows.push_back(tree.row(row));
  return rows;
}

Statement parse_command(const StatementText& command) {
  const std::string name = command.text.substr(0, command.text.find_first_of(" \t\r;"));
  if (name == "\\c" || name == "\\connect")
    return blame(command.offset, [&] { return parse_connect(std::string_view(command.text).substr(name.size())); });
  if (name == "\\restrict" || name == "\\unrestrict") return PassedOver{name, "a script cannot run psql's commands"};
  throw Error(sqlstate::not_supported, "the command {} is not supported", abbreviate(name)).at(command.offset);
}

}  // namespace

void for_each_row(const ValuesList& list, FunctionRef<void(const Expression&)> visit) {
  std::ranges::for_each(list.rows, visit);
  for (const StatementText& stretch : list.unparsed) std::ranges::for_each(parse_rows(stretch), visit);
}

Expression parse_expression(std::string_view text) {
  return in_either_language(text, [&](bool is_sequel) {
    SqlParse parse(text);
    parse.lexer().reads_sequel = is_sequel;
    return TreeBuilder(parse).expression(parse.parse(&Sql::oneExpression)->expression());
  });
}

Query parse_query(const schema::View& view) {
  return in_either_language(view.query.text, [&](bool is_sequel) {
    SqlParse parse(view.query.text);
    parse.lexer().reads_sequel = is_sequel || view.is_sequel;
    return TreeBuilder(parse).query(parse.parse(&Sql::oneQuery)->query());
  });
}

Statement parse_statement(const StatementText& statement) {
  if (statement.is_command()) return parse_command(statement);
  try {
    return in_either_language(statement.text, [&](bool is_sequel) {
      return is_sequel ? parse_whole(statement.text, statement.offset, true)
                       : parse_in_stretches(statement.text, statement.offset);
    });
  } catch (const Error& error) {
    if (error.state() == sqlstate::syntax_error)
      refuse_if_unsupported(statement, error.offset().value_or(statement.offset));
    throw;
  }
}

}  // namespace preci::relational
