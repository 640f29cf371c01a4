// Turns the parse trees of the statements that change a schema into our syntax tree.

#include "base/support/text.h"
#include "base/values/cast.h"
#include "relational/parser/tree_builder.h"

namespace preci::relational {
namespace {

using schema::Persistence;

constexpr std::pair<std::string_view, TypeId> serial_types[] = {
    {"smallserial", TypeId::smallint}, {"serial2", TypeId::smallint}, {"serial", TypeId::integer},
    {"serial4", TypeId::integer},      {"bigserial", TypeId::bigint}, {"serial8", TypeId::bigint}};

class DefinitionBuilder {
 public:
  explicit DefinitionBuilder(const SqlParse& parse) : parse_(parse), tree_(parse) {}

  Definition build(Sql::DefinitionContext* rule) {
    if (auto* table = dynamic_cast<Sql::CreateTableContext*>(rule)) return create_table(table);
    if (auto* table = dynamic_cast<Sql::CreateTableAsContext*>(rule))
      return CreateTableAs{creation(table), tree_.names(table->nameList()), tree_.query(table->query()),
                           table->empty == nullptr};
    if (auto* view = dynamic_cast<Sql::CreateViewContext*>(rule)) {
      return CreateView{creation(view),
                        tree_.names(view->nameList()),
                        {TreeBuilder::text(view->query()), tree_.query(view->query())},
                        view->replace != nullptr};
    }
    if (auto* sequence = dynamic_cast<Sql::CreateSequenceContext*>(rule))
      return CreateSequence{creation(sequence), options(sequence->sequenceOption())};
    if (auto* space = dynamic_cast<Sql::CreateSchemaContext*>(rule))
      return CreateSchema{parse_.name(space->name(0)), space->ifNotExists() != nullptr,
                          tree_.optional_name(space->creator)};
    if (auto* index = dynamic_cast<Sql::CreateIndexContext*>(rule)) return create_index(index);
    if (auto* table = dynamic_cast<Sql::AlterTableContext*>(rule)) return alter_table(table);
    if (auto* change = dynamic_cast<Sql::ChangeOwnerContext*>(rule))
      return ChangeOwner{kind(change->owned), tree_.table_name(change->tableName()),
                         tree_.optional_name(change->part).value_or(Name()), parse_.name(change->user)};
    if (auto* schema = dynamic_cast<Sql::RestoreSchemaContext*>(rule)) return restore_schema(schema);
    if (auto* stored_expression = dynamic_cast<Sql::RestoreExpressionContext*>(rule))
      return restore_expression(stored_expression);
    if (auto* sequence = dynamic_cast<Sql::AlterSequenceContext*>(rule))
      return AlterSequence{tree_.table_name(sequence->tableName()), sequence->ifExists() != nullptr,
                           options(sequence->sequenceOption())};
    if (auto* rename = dynamic_cast<Sql::RenameObjectContext*>(rule))
      return RenameObject{kind(rename->what), tree_.table_name(rename->tableName()), parse_.name(rename->name()),
                          rename->ifExists() != nullptr};
    if (auto* drop = dynamic_cast<Sql::DropContext*>(rule))
      return Drop{kind(drop->entity()->getStart()), tree_.table_names(drop->names), drop->ifExists() != nullptr,
                  cascades(drop->dropBehaviour()), table_of_trigger(drop)};
    if (auto* truncate = dynamic_cast<Sql::TruncateContext*>(rule))
      return Truncate{tree_.table_names(truncate->tableName()), truncate->restart != nullptr,
                      cascades(truncate->dropBehaviour())};
    return comment(static_cast<Sql::CommentContext*>(rule));
  }

 private:
  static std::string word(const antlr4::Token* token) { return TreeBuilder::word(token); }
  static std::string kind(const antlr4::Token* token) { return ascii_lower(token->getText()); }
  static bool cascades(Sql::DropBehaviourContext* rule) { return rule != nullptr && rule->cascade != nullptr; }

  WrittenExpression<Expression> kept(Sql::ValueContext* rule) { return {TreeBuilder::text(rule), tree_.value(rule)}; }

  template <class Rule>
  Creation creation(Rule* rule) {
    Creation result{tree_.table_name(rule->tableName())};
    if constexpr (requires { rule->ifNotExists(); }) result.if_not_exists = rule->ifNotExists() != nullptr;
    if (rule->persistence() == nullptr) return result;
    result.is_unlogged = rule->persistence()->unlogged != nullptr;
    if (result.is_unlogged) return result;
    result.persistence = rule->persistence()->shadowed != nullptr ? Persistence::shadowed : Persistence::temporary;
    constexpr bool is_table =
        std::is_same_v<Rule, Sql::CreateTableContext> || std::is_same_v<Rule, Sql::CreateTableAsContext>;
    if (result.persistence == Persistence::shadowed && !is_table)
      throw Error(sqlstate::syntax_error, "only a table can be private").at(parse_.offset(rule->persistence()));
    return result;
  }

  SequenceOptions options(const std::vector<Sql::SequenceOptionContext*>& rules) {
    SequenceOptions list;
    for (Sql::SequenceOptionContext* rule : rules) {
      SequenceOption& option = list.emplace_back(
          SequenceOption{{(rule->no != nullptr ? "NO " : "") + word(rule->which), parse_.offset(rule)}});
      if (rule->signedNumber() != nullptr) option.number = tree_.integer(rule->signedNumber());
      if (rule->typeName() != nullptr) option.type = tree_.type(rule->typeName());
      if (rule->columnName() != nullptr) std::tie(option.table, option.column) = tree_.column_name(rule->columnName());
      if (rule->called != nullptr && word(rule->called) != "NAME")
        throw Error(sqlstate::syntax_error, "SEQUENCE must be followed by NAME").at(parse_.offset(rule->called));
      if (rule->called != nullptr) option.table = tree_.table_name(rule->tableName());
    }
    return list;
  }

  IdentityDefinition identity(Sql::IdentityContext* rule) {
    return {rule->always != nullptr ? schema::Identity::always : schema::Identity::by_default,
            options(rule->sequenceOption())};
  }

  template <class Rule>
  std::optional<QualifiedName> table_of_trigger(Rule* rule) const {
    if (rule->table == nullptr) return std::nullopt;
    if (word(rule->entity()->getStart()) == "TRIGGER") return tree_.table_name(rule->table);
    throw Error(sqlstate::syntax_error, "only a trigger is named with its table").at(parse_.offset(rule->table));
  }

  Comment comment(Sql::CommentContext* rule) {
    Comment result{.kind = rule->entity() != nullptr ? kind(rule->entity()->getStart())
                           : rule->name() != nullptr ? "constraint"
                                                     : "column",
                   .text = rule->STRING() != nullptr ? TreeBuilder::string(rule->STRING()) : "",
                   .table = table_of_trigger(rule)};
    if (rule->object != nullptr) result.object = tree_.table_name(rule->object);
    if (rule->name() != nullptr) result.part = parse_.name(rule->name());
    if (rule->columnName() != nullptr) std::tie(result.object, result.part) = tree_.column_name(rule->columnName());
    if (result.object.text.empty())
      throw Error(sqlstate::syntax_error, "the column needs its table's name before it").at(result.part.offset);
    return result;
  }

  CreateTable create_table(Sql::CreateTableContext* rule) {
    CreateTable result{creation(rule)};
    for (Sql::TableElementContext* element : rule->tableElement()) {
      if (element->columnDefinition() != nullptr) add_column(element->columnDefinition(), false, result.elements);
      if (element->tableConstraint() != nullptr) add_constraint(element->tableConstraint(), result.elements);
    }
    std::ranges::copy(tunings(rule->parameters()), std::back_inserter(result.elements));
    return result;
  }

  /// Adds the column, and then the constraints written with it.
  void add_column(Sql::ColumnDefinitionContext* rule, bool if_not_exists, std::vector<Alteration>& list) {
    AddColumn column{.name = parse_.name(rule->name()), .if_not_exists = if_not_exists};
    const auto* serial = std::ranges::find(serial_types, ascii_lower(rule->typeName()->getText()),
                                           &std::pair<std::string_view, TypeId>::first);
    if (serial != std::end(serial_types)) column.identity.emplace();
    column.type = column.identity ? Type{serial->second} : tree_.type(rule->typeName());
    std::vector<AddConstraint> constraints;
    for (Sql::ColumnRuleContext* part : rule->columnRule()) {
      if ((part->value() != nullptr || part->identity() != nullptr) && (column.default_value || column.identity))
        throw Error(sqlstate::syntax_error, "column \"{}\" already has a default", column.name.text)
            .at(parse_.offset(part));
      column.not_null |= part->notNull != nullptr;
      if (part->value() != nullptr) column.default_value = kept(part->value());
      if (part->identity() != nullptr) column.identity = identity(part->identity());
      if (part->primaryKey != nullptr || part->unique != nullptr || part->reference() != nullptr ||
          part->check() != nullptr)
        constraints.push_back(constraint(part, {column.name}));
    }
    if (if_not_exists && !constraints.empty()) {
      throw Error(sqlstate::not_supported, "a constraint on a column added with IF NOT EXISTS is not supported")
          .at(constraints.front().name.offset);
    }
    list.emplace_back(std::move(column));
    list.insert(list.end(), constraints.begin(), constraints.end());
  }

  bool is_false(Sql::SettingValueContext* rule) const {
    if (rule == nullptr) return false;
    const Value text(rule->STRING() != nullptr ? TreeBuilder::string(rule->STRING()) : rule->getText());
    return blame(parse_.offset(rule), [&] { return cast(text, {}, {TypeId::boolean}).integer() == 0; });
  }

  std::vector<Tuning> tunings(Sql::ParametersContext* rule, Sql::NameListContext* included = nullptr) const {
    std::vector<Tuning> list;
    if (included != nullptr) list.push_back({{"INCLUDE", parse_.offset(included)}});
    for (auto* parameter : rule != nullptr ? rule->storageParameter() : std::vector<Sql::StorageParameterContext*>()) {
      const QualifiedName name = tree_.table_name(parameter->tableName());
      if (name.text == "oids" && is_false(parameter->settingValue())) continue;
      if (name.text == "oids") throw Error(sqlstate::not_supported, "OIDS is not supported").at(name.offset);
      list.push_back({{"the parameter " + name.written(), name.offset}});
    }
    return list;
  }

  void add_constraint(Sql::TableConstraintContext* rule, std::vector<Alteration>& list) {
    list.emplace_back(constraint(rule, tree_.names(rule->nameList(0))));
    std::ranges::copy(tunings(rule->parameters(), rule->included), std::back_inserter(list));
  }

  template <class Rule>
  AddConstraint constraint(Rule* rule, std::vector<Name> columns) {
    using enum AddConstraint::Kind;
    Sql::ReferenceContext* reference = rule->reference();
    AddConstraint result{reference != nullptr          ? foreign_key
                         : rule->primaryKey != nullptr ? primary_key
                         : rule->check() != nullptr    ? check
                                                       : unique,
                         tree_.optional_name(rule->name()).value_or(Name{"", parse_.offset(rule)}), std::move(columns)};
    if (Sql::CheckContext* test = rule->check())
      result.condition = {TreeBuilder::text(test->expression()), tree_.expression(test->expression())};
    result.timing = tree_.timing(rule->timing());
    if (reference == nullptr && result.timing != schema::Timing::immediate)
      throw Error(sqlstate::not_supported, "DEFERRABLE is supported only for a foreign key")
          .at(parse_.offset(rule->timing(0)));
    if (reference != nullptr) add_reference(reference, result);
    return result;
  }

  void add_reference(Sql::ReferenceContext* reference, AddConstraint& result) const {
    result.matches_fully = reference->full != nullptr;
    result.owner = tree_.table_name(reference->tableName());
    result.owner_columns = tree_.names(reference->nameList());
    std::set<std::string> events;
    for (Sql::ReferentialActionContext* action : reference->referentialAction()) {
      if (!events.insert(word(action->event)).second)
        throw Error(sqlstate::syntax_error, "ON {} is given twice", word(action->event)).at(parse_.offset(action));
      constexpr std::string_view effects[] = {"NO", "RESTRICT", "CASCADE", "NULL", "DEFAULT"};
      (word(action->event) == "DELETE" ? result.on_delete : result.on_update) =
          static_cast<schema::ReferentialAction>(std::ranges::find(effects, word(action->effect)) - effects);
      if (action->nameList() == nullptr) continue;
      if (word(action->event) != "DELETE")
        throw Error(sqlstate::not_supported, "a list of columns is supported only ON DELETE").at(parse_.offset(action));
      result.cleared_columns = tree_.names(action->nameList());
    }
  }

  Definition alter_table(Sql::AlterTableContext* rule) {
    AlterTable result{tree_.table_name(rule->tableName()), rule->ifExists() != nullptr};
    std::vector<Alteration>& list = result.alterations;
    for (Sql::AlterationContext* next : rule->alteration()) {
      if (auto* column = dynamic_cast<Sql::AddColumnContext*>(next)) {
        add_column(column->columnDefinition(), column->ifNotExists() != nullptr, list);
      } else if (auto* added = dynamic_cast<Sql::AddConstraintContext*>(next)) {
        add_constraint(added->tableConstraint(), list);
      } else if (auto* owner = dynamic_cast<Sql::NewOwnerContext*>(next)) {
        if (rule->alteration().size() > 1)
          throw Error(sqlstate::not_supported, "OWNER TO with other changes is not supported").at(parse_.offset(next));
        return ChangeOwner{"", result.name, {}, parse_.name(owner->name()), result.if_exists};
      } else if (auto* tuning = dynamic_cast<Sql::TuningContext*>(next)) {
        list.emplace_back(Tuning{{word(tuning->what), parse_.offset(tuning)}});
      } else if (auto* drop = dynamic_cast<Sql::DropPartContext*>(next)) {
        list.emplace_back(DropPart{parse_.name(drop->name()), drop->constraint != nullptr, drop->ifExists() != nullptr,
                                   cascades(drop->dropBehaviour())});
      } else if (auto* rename = dynamic_cast<Sql::RenamePartContext*>(next)) {
        list.emplace_back(
            Rename{tree_.optional_name(rename->old), parse_.name(rename->fresh), rename->constraint != nullptr});
      } else {
        list.emplace_back(alter_column(static_cast<Sql::AlterColumnContext*>(next)));
      }
    }
    return result;
  }

  AlterColumn alter_column(Sql::AlterColumnContext* rule) {
    AlterColumn result{parse_.name(rule->name())};
    if (rule->typeName() != nullptr) {
      result.type = tree_.type(rule->typeName());
      if (rule->conversion != nullptr) result.conversion = tree_.value(rule->conversion);
    } else if (rule->notNull != nullptr) {
      result.not_null = word(rule->verb) == "SET";
    } else if (rule->identity() != nullptr || rule->plain != nullptr) {
      result.identity = rule->plain != nullptr ? IdentityDefinition() : identity(rule->identity());
    } else if (rule->restart != nullptr) {
      result.restart.push_back({{"RESTART", parse_.offset(rule->restart)}});
      if (rule->signedNumber() != nullptr) result.restart.back().number = tree_.integer(rule->signedNumber());
    } else {
      result.default_value = rule->preset != nullptr ? kept(rule->preset) : WrittenExpression<Expression>();
    }
    return result;
  }

  CreateIndex create_index(Sql::CreateIndexContext* rule) {
    CreateIndex result{.name = {tree_.optional_name(rule->index).value_or(Name{"", parse_.offset(rule)})},
                       .table = tree_.table_name(rule->tableName()),
                       .unique = rule->unique != nullptr,
                       .if_not_exists = rule->ifNotExists() != nullptr,
                       .tunings = tunings(rule->parameters(), rule->included)};
    for (Sql::IndexColumnContext* column : rule->indexColumn()) add_index_column(column, result);
    const Name method = tree_.optional_name(rule->method).value_or(Name{"btree"});
    if (method.text == "hash") result.tunings.push_back({{"USING hash", method.offset}});
    if (method.text != "btree" && method.text != "hash") result.impossible = "an index using " + method.text;
    if (rule->partial != nullptr && result.unique) result.impossible = "a partial index";
    if (rule->partial != nullptr) result.tunings.push_back({{"the index's WHERE", parse_.offset(rule->partial)}});
    if (result.unique && !result.impossible.empty())
      throw Error(sqlstate::not_supported, "UNIQUE is not supported for {}", result.impossible).at(parse_.offset(rule));
    return result;
  }

  void add_index_column(Sql::IndexColumnContext* rule, CreateIndex& index) {
    auto* column = dynamic_cast<Sql::ColumnContext*>(rule->primary());
    if (column == nullptr) {
      index.impossible = "an index on an expression";
      return;
    }
    index.columns.push_back(tree_.column_name(column->columnName()).second);
    index.descending.push_back(rule->descending != nullptr);
    if (rule->operators != nullptr)
      index.tunings.push_back({{tree_.table_name(rule->operators).written(), parse_.offset(rule->operators)}});
    if (rule->nulls != nullptr) index.tunings.push_back({{"NULLS " + word(rule->nulls), parse_.offset(rule->nulls)}});
  }

  RestoreSchema restore_schema(Sql::RestoreSchemaContext* rule) const {
    RestoreSchema result{TreeBuilder::string(rule->STRING())};
    for (Sql::NameListContext* file : rule->nameList()) result.files.push_back(tree_.names(file));
    return result;
  }

  RestoreExpression restore_expression(Sql::RestoreExpressionContext* rule) const {
    RestoreExpression result{kind(rule->restored),
                             tree_.table_name(rule->tableName()),
                             tree_.names(rule->nameList()),
                             tree_.optional_name(rule->language).value_or(Name{"sql"}).text,
                             TreeBuilder::string(rule->STRING(0)),
                             rule->data != nullptr ? TreeBuilder::string(rule->STRING(1)) : ""};
    for (Sql::BoundNameContext* bound_name : rule->boundName()) {
      result.bound_names.push_back(
          {TreeBuilder::string(bound_name->STRING()), tree_.table_name(bound_name->tableName())});
      for (Sql::BoundColumnContext* column : bound_name->boundColumn())
        result.bound_names.back().columns.push_back(
            {TreeBuilder::string(column->STRING()), parse_.name(column->name()), column->used != nullptr});
    }
    return result;
  }

  const SqlParse& parse_;
  TreeBuilder tree_;
};

}  // namespace

Definition build_definition(const SqlParse& parse, Sql::DefinitionContext* rule) {
  return DefinitionBuilder(parse).build(rule);
}

}  // namespace preci::relational
