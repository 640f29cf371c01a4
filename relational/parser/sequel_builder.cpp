// Turns the parse trees of SEQUEL's definitions, and of data control in either language, into our syntax tree.

#include "base/support/text.h"
#include "relational/parser/tree_builder.h"

namespace preci::relational {
namespace {

using schema::Persistence;
using EventKind = schema::Event::Kind;

class SequelBuilder {
 public:
  explicit SequelBuilder(const SqlParse& parse) : parse_(parse), tree_(parse) {}

  Definition build(Sql::SequelDefinitionContext* rule) {
    if (auto* assign = dynamic_cast<Sql::AssignContext*>(rule)) {
      return CreateTableAs{{tree_.table_name(assign->tableName()), false, Persistence::temporary},
                           tree_.names(assign->nameList()),
                           tree_.query(assign->query())};
    }
    if (auto* table = dynamic_cast<Sql::DefineTableContext*>(rule)) return create_table(table);
    if (auto* expand = dynamic_cast<Sql::ExpandTableContext*>(rule))
      return AlterTable{tree_.table_name(expand->tableName()), false, {field(expand->fieldDefinition())}};
    if (auto* keep = dynamic_cast<Sql::KeepTableContext*>(rule)) return KeepTable{tree_.table_name(keep->tableName())};
    if (auto* image = dynamic_cast<Sql::CreateImageContext*>(rule)) {
      CreateIndex result{.name = tree_.table_name(image->image),
                         .table = tree_.table_name(image->table),
                         .unique = image->unique != nullptr,
                         .is_image = true,
                         .clusters = image->clustering != nullptr};
      add_fields(image->orderedField(), result);
      return result;
    }
    if (auto* link = dynamic_cast<Sql::CreateLinkContext*>(rule)) {
      CreateLink result{tree_.table_name(link->owner),
                        tree_.names(link->ownerFields),
                        tree_.names(link->memberFields),
                        {.name = tree_.table_name(link->link),
                         .table = tree_.table_name(link->member),
                         .clusters = link->clustering != nullptr}};
      add_fields(link->orderedField(), result.index);
      return result;
    }
    auto* view = static_cast<Sql::DefineViewContext*>(rule);
    return CreateView{{tree_.table_name(view->tableName()), false, persistence(view->permanence())},
                      tree_.names(view->nameList()),
                      {TreeBuilder::text(view->query()), tree_.query(view->query())},
                      false,
                      true};
  }

  Definition build(Sql::DataControlContext* rule) {
    if (auto* asserted = dynamic_cast<Sql::AssertionContext*>(rule)) return assertion(asserted);
    if (auto* asserted = dynamic_cast<Sql::CreateAssertionContext*>(rule)) {
      return DefineRule{.text = TreeBuilder::text(rule),
                        .name = tree_.table_name(asserted->tableName()),
                        .is_immediate = is_immediate(asserted),
                        .condition = tree_.expression(asserted->check()->expression())};
    }
    if (auto* trigger = dynamic_cast<Sql::DefineTriggerContext*>(rule)) {
      return DefineRule{.text = TreeBuilder::text(rule),
                        .name = tree_.table_name(trigger->tableName()),
                        .is_trigger = true,
                        .actions = {action(trigger->action())},
                        .statements = statements(trigger->statementList())};
    }
    if (auto* trigger = dynamic_cast<Sql::CreateTriggerContext*>(rule)) return create_trigger(trigger);
    if (auto* grant = dynamic_cast<Sql::GrantContext*>(rule)) {
      GrantOrRevoke result = privileges(grant);
      result.grantor = tree_.optional_name(grant->grantor);
      return result;
    }
    if (auto* revoke = dynamic_cast<Sql::RevokeContext*>(rule)) {
      GrantOrRevoke result = privileges(revoke);
      result.revokes = true;
      result.restricts = revoke->dropBehaviour() != nullptr && revoke->dropBehaviour()->cascade == nullptr;
      return result;
    }
    if (auto* user = dynamic_cast<Sql::CreateUserContext*>(rule))
      return DefineUser{true, parse_.name(user->name()), password(user->password())};
    if (auto* user = dynamic_cast<Sql::AlterUserContext*>(rule))
      return DefineUser{false, tree_.optional_name(user->name()), password(user->password())};
    auto* drop = static_cast<Sql::DropUserContext*>(rule);
    return DropUsers{parse_.names(drop->userList()->name()), drop->ifExists() != nullptr};
  }

 private:
  static std::string word(const antlr4::Token* token) { return TreeBuilder::word(token); }
  static Persistence persistence(Sql::PermanenceContext* rule) {
    return rule != nullptr && rule->temporary != nullptr ? Persistence::temporary : Persistence::logged;
  }
  static EventKind kind_of(const antlr4::Token* verb) {
    return word(verb).starts_with("INSERT")  ? EventKind::insertion
           : word(verb).starts_with("DELET") ? EventKind::deletion
           : word(verb) == "UPDATE"          ? EventKind::update
                                             : EventKind::read;
  }

  AddColumn field(Sql::FieldDefinitionContext* rule) const {
    if (rule->varying != nullptr && word(rule->varying) != "CHAR" && word(rule->varying) != "CHARACTER")
      throw Error(sqlstate::syntax_error, "only CHAR can have * for its length").at(parse_.offset(rule->varying));
    return {parse_.name(rule->name()), rule->varying != nullptr ? Type{TypeId::text} : tree_.type(rule->typeName()),
            rule->nonNull != nullptr};
  }

  void add_fields(const std::vector<Sql::OrderedFieldContext*>& rules, CreateIndex& index) const {
    for (Sql::OrderedFieldContext* rule : rules) {
      const auto [table, name] = tree_.column_name(rule->columnName());
      if (!table.text.empty() && table.text != index.table.text && table.written() != index.table.written()) {
        throw Error(sqlstate::unknown_relation, "the fields must be of \"{}\", and not of \"{}\"",
                    index.table.written(), table.written())
            .at(table.offset);
      }
      index.columns.push_back(name);
      index.descending.push_back(rule->descending != nullptr);
    }
  }

  CreateTable create_table(Sql::DefineTableContext* rule) const {
    CreateTable result{{tree_.table_name(rule->tableName()), false, persistence(rule->permanence())}};
    if (result.persistence == Persistence::temporary && word(rule->sharing) == "SHARED") {
      throw Error(sqlstate::not_supported, "a temporary table cannot be shared, since it belongs to one session")
          .at(parse_.offset(rule->sharing));
    }
    if (result.persistence == Persistence::logged && word(rule->sharing) == "PRIVATE")
      result.persistence = Persistence::shadowed;
    for (Sql::FieldDefinitionContext* next : rule->fieldDefinition()) result.elements.emplace_back(field(next));
    return result;
  }

  RuleEvent action(Sql::ActionContext* rule) const {
    if (rule->nameList() != nullptr && kind_of(rule->verb) != EventKind::update)
      throw Error(sqlstate::syntax_error, "only an UPDATE can have a list of fields")
          .at(parse_.offset(rule->nameList()));
    return {kind_of(rule->verb), tree_.table_name(rule->tableName()), tree_.optional_name(rule->variable),
            tree_.names(rule->nameList())};
  }

  DefineRule assertion(Sql::AssertionContext* rule) {
    DefineRule result{.text = TreeBuilder::text(rule),
                      .is_immediate = rule->immediate != nullptr,
                      .condition = tree_.expression(rule->expression())};
    if (rule->called != nullptr && !result.is_immediate && ascii_upper(rule->called->getText()) == "IMMEDIATE") {
      result.is_immediate = true;
    } else if (rule->called != nullptr) {
      result.name = tree_.table_name(rule->called);
    }
    if (rule->table != nullptr)
      result.subject = {.table = tree_.table_name(rule->table), .variable = tree_.optional_name(rule->variable)};
    for (Sql::ActionContext* next : rule->action()) {
      if (result.actions.emplace_back(action(next)).kind == EventKind::read)
        throw Error(sqlstate::syntax_error, "only a trigger can be on READ").at(parse_.offset(next));
    }
    return result;
  }

  bool is_immediate(Sql::CreateAssertionContext* rule) const {
    const schema::Timing timing = tree_.timing(rule->timing());
    if (timing != schema::Timing::deferrable) return timing == schema::Timing::immediate;
    throw Error(sqlstate::not_supported,
                "an assertion is either immediate or INITIALLY DEFERRED, and cannot be switched")
        .at(parse_.offset(rule->timing(0)));
  }

  std::vector<Planned> statements(const std::vector<Sql::PlannedContext*>& rules) {
    std::vector<Planned> list;
    for (Sql::PlannedContext* rule : rules) list.push_back(tree_.planned(rule));
    return list;
  }

  std::vector<Planned> statements(Sql::StatementListContext* rule) {
    std::vector<Sql::PlannedContext*> rules;
    for (Sql::TriggeredContext* next : rule->triggered()) {
      if (rules.emplace_back(next->planned()) != nullptr) continue;
      throw Error(sqlstate::not_supported, "only queries and changes are supported in a trigger")
          .at(parse_.offset(next));
    }
    return statements(rules);
  }

  DefineRule create_trigger(Sql::CreateTriggerContext* rule) {
    if (word(rule->when) == "BEFORE") {
      throw Error(sqlstate::not_supported, "a trigger BEFORE its event is not supported")
          .at(parse_.offset(rule->when))
          .hint("Use AFTER. An assertion can refuse a change.");
    }
    DefineRule result{.text = TreeBuilder::text(rule),
                      .name = tree_.table_name(rule->called),
                      .is_trigger = true,
                      .condition = tree_.optional_expression(rule->expression()),
                      .statements = rule->statementList() != nullptr ? statements(rule->statementList())
                                                                     : statements(rule->planned()),
                      .lacks_for_each = rule->each == nullptr};
    for (Sql::OccasionContext* event : rule->occasion())
      result.actions.push_back(
          {kind_of(event->verb), tree_.table_name(rule->table), std::nullopt, parse_.names(event->name())});
    return result;
  }

  template <class Rule>
  GrantOrRevoke privileges(Rule* rule) const {
    Sql::GrantTargetContext* target = rule->grantTarget();
    GrantOrRevoke result{.is_all = rule->rights() == nullptr || rule->rights()->all != nullptr,
                         .kind = ascii_lower(word(target->kind)),
                         .objects = tree_.table_names(target->tableName()),
                         .users = parse_.names(rule->userList()->name()),
                         .with_option = rule->withOption != nullptr};
    if (target->space != nullptr) {
      result.kind = "all tables";
      result.objects.push_back({parse_.name(target->space)});
    }
    if (rule->rights() == nullptr) return result;
    result.is_sql_all = result.is_all && rule->rights()->everyRight == nullptr && rule->rights()->operation().empty();
    for (Sql::OperationContext* operation : rule->rights()->operation())
      result.operations.push_back({parse_.name(operation), tree_.names(operation->nameList())});
    const bool runs = result.operations.size() == 1 && result.operations.front().word.text == "run";
    if (runs && result.kind.empty()) result.kind = "program";
    return result;
  }

  std::optional<Name> password(Sql::PasswordContext* rule) const {
    if (rule == nullptr || rule->STRING() == nullptr) return std::nullopt;
    return Name{TreeBuilder::string(rule->STRING()), parse_.offset(rule)};
  }

  const SqlParse& parse_;
  TreeBuilder tree_;
};

}  // namespace

Definition build_definition(const SqlParse& parse, Sql::SequelDefinitionContext* rule) {
  return SequelBuilder(parse).build(rule);
}

Definition build_definition(const SqlParse& parse, Sql::DataControlContext* rule) {
  return SequelBuilder(parse).build(rule);
}

}  // namespace preci::relational
