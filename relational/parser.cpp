#include "relational/parser.h"

#include "base/text.h"
#include "relational/tree_builder.h"
#include "relational/unsupported.h"

namespace preci::relational {
namespace {

/// A parse tree is many times larger than its text, so a long list of rows is parsed in stretches of this size.
constexpr std::size_t row_stretch_bytes = 16U << 10;

class StatementBuilder {
 public:
  explicit StatementBuilder(const SqlParse& parse) : parse_(parse), tree_(parse) {}

  Statement build(Sql::StatementContext* rule) {
    if (auto* query = dynamic_cast<Sql::QueryStatementContext*>(rule))
      return QueryStatement{tree_.query(query->query()), query->explain != nullptr};
    if (auto* insertion = dynamic_cast<Sql::InsertContext*>(rule)) return insert(insertion);
    if (auto* change = dynamic_cast<Sql::UpdateContext*>(rule)) return update(change);
    if (auto* deletion = dynamic_cast<Sql::DeleteFromContext*>(rule)) return Delete{target(deletion)};
    if (auto* creation = dynamic_cast<Sql::CreateTableContext*>(rule)) return create_table(creation);
    if (auto* alteration = dynamic_cast<Sql::AlterTableContext*>(rule)) return alter_table(alteration);
    if (auto* index = dynamic_cast<Sql::CreateIndexContext*>(rule)) return create_index(index);
    if (auto* drop = dynamic_cast<Sql::DropContext*>(rule)) {
      return Drop{word(drop->what) == "INDEX", parse_.names(drop->name()), drop->ifExists() != nullptr,
                  cascades(drop->dropBehaviour())};
    }
    if (auto* database = dynamic_cast<Sql::DatabaseContext*>(rule))
      return PassedOver{word(database->verb) + " DATABASE"};
    if (auto* transfer = dynamic_cast<Sql::CopyContext*>(rule)) return copy(transfer);
    if (auto* cursor = dynamic_cast<Sql::DeclareCursorContext*>(rule)) {
      return DeclareCursor{parse_.name(cursor->name()), tree_.query(cursor->query()), cursor->forwardOnly != nullptr,
                           cursor->hold != nullptr};
    }
    if (auto* cursor = dynamic_cast<Sql::FetchCursorContext*>(rule)) return fetch(cursor);
    if (auto* cursor = dynamic_cast<Sql::CloseCursorContext*>(rule))
      return CloseCursor{tree_.optional_name(cursor->name())};
    return build_control(parse_, static_cast<Sql::ControlStatementContext*>(rule)->control());
  }

 private:
  static std::string word(const antlr4::Token* token) { return TreeBuilder::word(token); }
  static bool cascades(Sql::DropBehaviourContext* rule) { return rule != nullptr && rule->cascade != nullptr; }

  template <class Rule>
  Target target(Rule* rule) {
    return {parse_.name(rule->table), tree_.optional_name(rule->alias), tree_.optional_expression(rule->expression())};
  }

  Insert insert(Sql::InsertContext* rule) {
    Insert result{parse_.name(rule->table), tree_.names(rule->nameList())};
    if (rule->query() != nullptr) result.source = tree_.query(rule->query());
    return result;
  }

  Update update(Sql::UpdateContext* rule) {
    Update result{target(rule)};
    for (Sql::AssignmentContext* assignment : rule->assignment()) {
      result.columns.push_back(parse_.name(assignment->name()));
      result.values.push_back(tree_.field(assignment->field()));
    }
    return result;
  }

  Copy copy(Sql::CopyContext* rule) {
    Copy result{rule->into != nullptr, tree_.optional_name(rule->table).value_or(Name{}),
                tree_.names(rule->nameList())};
    if (rule->file != nullptr) {
      throw Error(sqlstate::not_supported, "COPY with a file's name is not supported")
          .at(parse_.offset(rule->file))
          .hint("Use STDIN or STDOUT; in psql, \\copy.");
    }
    if (const Name stream = parse_.name(rule->stream); stream.text != (result.is_input ? "stdin" : "stdout")) {
      throw Error(sqlstate::syntax_error, "COPY goes FROM STDIN or TO STDOUT").at(stream.offset);
    }
    if (rule->query() != nullptr && result.is_input)
      throw Error(sqlstate::syntax_error, "COPY cannot fill a query").at(parse_.offset(rule->query()));
    if (rule->query() != nullptr) result.query = tree_.query(rule->query());
    const auto add_option = [&](auto* option) {
      Copy::Option& added = result.options.emplace_back(
          Copy::Option{{ascii_lower(option->optionName()->getText()), parse_.offset(option)}});
      if (option->children.size() > 1)
        added.value = option->STRING() != nullptr ? TreeBuilder::string(option->STRING())
                                                  : ascii_lower(option->getStop()->getText());
    };
    std::ranges::for_each(rule->copyOption(), add_option);
    std::ranges::for_each(rule->oldCopyOption(), add_option);
    return result;
  }

  FetchCursor fetch(Sql::FetchCursorContext* rule) {
    FetchCursor result{.name = parse_.name(rule->name()), .only_moves = word(rule->verb) == "MOVE"};
    Sql::MovementContext* movement = rule->movement();
    if (movement == nullptr) return result;
    if (movement->all != nullptr) result.count = INT64_MAX;
    if (Sql::SignedNumberContext* number = movement->signedNumber()) {
      const Value count =
          blame(parse_.offset(number), [&] { return cast(Value(number->getText()), {}, {TypeId::bigint}); });
      result.count = std::max(count.integer(), -INT64_MAX);
    }
    const std::string way = word(movement->way);
    if (way == "PRIOR" || way == "BACKWARD" || way == "LAST") result.count = -result.count;
    if (way == "FIRST" || way == "LAST" || way == "ABSOLUTE") result.way = FetchCursor::Way::absolute;
    if (way == "RELATIVE" || (result.way == FetchCursor::Way::run && result.count == 0))
      result.way = FetchCursor::Way::relative;
    return result;
  }

  CreateTable create_table(Sql::CreateTableContext* rule) {
    CreateTable result{parse_.name(rule->name()), rule->ifNotExists() != nullptr};
    if (rule->keeping != nullptr)
      result.keeping = word(rule->keeping) == "PRIVATE" ? schema::Keeping::shadowed : schema::Keeping::temporary;
    for (Sql::TableElementContext* element : rule->tableElement()) {
      if (element->columnDefinition() != nullptr) add_column(element->columnDefinition(), false, result.elements);
      if (element->tableConstraint() != nullptr)
        result.elements.emplace_back(table_constraint(element->tableConstraint()));
    }
    return result;
  }

  /// Adds the column, and then the constraints written with it.
  void add_column(Sql::ColumnDefinitionContext* rule, bool if_not_exists, std::vector<Alteration>& list) {
    AddColumn column{
        .name = parse_.name(rule->name()), .type = tree_.type(rule->typeName()), .if_not_exists = if_not_exists};
    std::vector<AddConstraint> constraints;
    for (Sql::ColumnRuleContext* part : rule->columnRule()) {
      column.not_null |= part->notNull != nullptr;
      if (part->value() != nullptr) column.default_value = tree_.value(part->value());
      if (part->primaryKey != nullptr || part->unique != nullptr || part->reference() != nullptr) {
        constraints.push_back(constraint(part, {column.name}));
      }
    }
    if (if_not_exists && !constraints.empty()) {
      throw Error(sqlstate::not_supported, "a key on a column added with IF NOT EXISTS is not supported")
          .at(constraints.front().name.offset);
    }
    list.emplace_back(std::move(column));
    list.insert(list.end(), constraints.begin(), constraints.end());
  }

  AddConstraint table_constraint(Sql::TableConstraintContext* rule) {
    return constraint(rule, tree_.names(rule->nameList()));
  }

  template <class Rule>
  AddConstraint constraint(Rule* rule, std::vector<Name> columns) {
    using enum AddConstraint::Kind;
    Sql::ReferenceContext* reference = rule->reference();
    AddConstraint result{reference != nullptr          ? foreign_key
                         : rule->primaryKey != nullptr ? primary_key
                                                       : unique,
                         tree_.optional_name(rule->name()).value_or(Name{"", parse_.offset(rule)}), std::move(columns)};
    if (reference == nullptr) return result;
    result.owner = parse_.name(reference->name());
    result.owner_columns = tree_.names(reference->nameList());
    for (Sql::ReferentialActionContext* action : reference->referentialAction()) {
      constexpr std::string_view effects[] = {"NO", "RESTRICT", "CASCADE", "NULL", "DEFAULT"};
      (word(action->event) == "DELETE" ? result.on_delete : result.on_update) =
          static_cast<schema::Action>(std::ranges::find(effects, word(action->effect)) - effects);
    }
    return result;
  }

  AlterTable alter_table(Sql::AlterTableContext* rule) {
    AlterTable result{parse_.name(rule->name()), rule->ifExists() != nullptr};
    std::vector<Alteration>& list = result.alterations;
    for (Sql::AlterationContext* next : rule->alteration()) {
      if (auto* column = dynamic_cast<Sql::AddColumnContext*>(next)) {
        add_column(column->columnDefinition(), column->ifNotExists() != nullptr, list);
      } else if (auto* added = dynamic_cast<Sql::AddConstraintContext*>(next)) {
        list.emplace_back(table_constraint(added->tableConstraint()));
      } else if (auto* drop = dynamic_cast<Sql::DropPartContext*>(next)) {
        list.emplace_back(DropPart{parse_.name(drop->name()), drop->constraint != nullptr, drop->ifExists() != nullptr,
                                   cascades(drop->dropBehaviour())});
      } else if (auto* rename = dynamic_cast<Sql::RenamePartContext*>(next)) {
        list.emplace_back(Rename{tree_.optional_name(rename->old), parse_.name(rename->fresh)});
      } else {
        list.emplace_back(alter_column(static_cast<Sql::AlterColumnContext*>(next)));
      }
    }
    return result;
  }

  static CastMode conversion(const Expression& written, const AlterColumn& change) {
    const bool is_cast = written.kind == Expression::Kind::cast &&
                         (written.type == change.type || written.type == change.type->unlimited());
    if (is_cast && written.operands[0].kind == Expression::Kind::column && written.operands[0].text == change.name.text)
      return CastMode::explicit_cast;
    throw Error(sqlstate::not_supported, "USING is supported only with a cast of the column to its new type")
        .at(written.offset);
  }

  AlterColumn alter_column(Sql::AlterColumnContext* rule) {
    AlterColumn result{parse_.name(rule->name())};
    if (rule->typeName() != nullptr) {
      result.type = tree_.type(rule->typeName());
      if (rule->conversion != nullptr) result.cast_mode = conversion(tree_.value(rule->conversion), result);
    } else if (rule->notNull != nullptr) {
      result.not_null = word(rule->verb) == "SET";
    } else {
      result.default_value =
          rule->preset != nullptr ? tree_.value(rule->preset) : Expression{Expression::Kind::null, result.name.offset};
    }
    return result;
  }

  CreateIndex create_index(Sql::CreateIndexContext* rule) {
    if (const auto method = tree_.optional_name(rule->method); method && method->text != "btree") {
      throw Error(sqlstate::not_supported, "an index using {} is not supported", method->text).at(method->offset);
    }
    CreateIndex result{tree_.optional_name(rule->index).value_or(Name{"", parse_.offset(rule)}),
                       parse_.name(rule->table), rule->unique != nullptr, rule->ifNotExists() != nullptr};
    for (Sql::IndexColumnContext* column : rule->indexColumn()) {
      result.columns.push_back(parse_.name(column->name()));
      result.descending.push_back(column->descending != nullptr);
    }
    return result;
  }

  const SqlParse& parse_;
  TreeBuilder tree_;
};

Statement parse_whole(std::string_view text, TextOffset offset) {
  SqlParse parse(text, offset);
  return StatementBuilder(parse).build(parse.parse(&Sql::oneStatement)->statement());
}

void parse_rows(std::string_view text, TextOffset offset, ValuesList& list) {
  SqlParse parse(text, offset);
  TreeBuilder tree(parse);
  for (Sql::RowContext* row : parse.parse(&Sql::moreRows)->row()) list.rows.push_back(tree.row(row));
}

Statement parse_in_stretches(std::string_view text, TextOffset offset) {
  check_parsed_size(text, offset);
  std::vector<std::size_t> cuts = row_list_cuts(text, row_stretch_bytes);
  cuts.push_back(text.size());
  Statement statement = parse_whole(text.substr(0, cuts.front()), offset);
  if (cuts.size() == 1) return statement;
  std::optional<Query>& source = std::get<Insert>(statement).source;
  auto* list = source ? std::get_if<ValuesList>(&source->body) : nullptr;
  if (list == nullptr) return parse_whole(text, offset);
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    const std::size_t start = cuts[i - 1] + 1;
    parse_rows(text.substr(start, cuts[i] - start), offset + start, *list);
  }
  return statement;
}

Statement parse_command(const StatementText& command) {
  const std::string name = command.text.substr(0, command.text.find_first_of(" \t\r;"));
  if (name == "\\c" || name == "\\connect") return PassedOver{name};
  throw Error(sqlstate::not_supported, "the command {} is not supported", abbreviate(name)).at(command.offset);
}

}  // namespace

Statement parse_statement(const StatementText& statement) {
  if (statement.is_command()) return parse_command(statement);
  try {
    return parse_in_stretches(statement.text, statement.offset);
  } catch (const Error& error) {
    if (error.state() == sqlstate::syntax_error)
      refuse_if_unsupported(statement, error.offset().value_or(statement.offset));
    throw;
  }
}

}  // namespace preci::relational
