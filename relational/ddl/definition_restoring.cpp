// The statements with which a dump restores what ordinary SQL cannot say.

#include <algorithm>

#include "base/time/time_zone.h"
#include "base/values/binary.h"
#include "relational/ddl/definition.h"
#include "relational/parser/parser.h"
#include "schema/languages/global_language.h"

namespace preci::relational {
namespace {

/// An error's place is in the quoted text, and not in the statement.
void in_quoted_text(FunctionRef<void()> work) {
  try {
    work();
  } catch (const Error& error) {
    throw Error(error.state(), "{}", error.what()).hint(error.advice());
  }
}

const Name& only_part(const RestoreExpression& statement) {
  if (statement.parts.size() == 1) return statement.parts.front();
  throw Error(sqlstate::syntax_error, "one name in brackets must follow \"{}\"", statement.name.written());
}

}  // namespace

std::string Definer::define(const RestoreSchema& statement) {
  session_.authorizer().require_owner("restore a dump");
  if (const auto present = schema::all_objects(global_); !present.empty()) {
    throw Error(sqlstate::duplicate_relation, "a dump needs an empty database, and this one has \"{}\"",
                present.front().name());
  }
  // A dump starts from schemas that everybody may use, and later revokes that where it must.
  for (const auto& [name, id] : global_.spaces) global_.authority.withheld.erase({id, schema::Right::usage});
  if (!statement.text.empty())
    in_quoted_text(
        [&] { schema::compile_global_schema(SourceText("the dump's schema", statement.text), dictionary_); });
  for (auto& [id, relation] : global_.relations) relation.declared_with = {};
  for (const std::vector<Name>& file : statement.files) {
    for (const Name& name : file)
      global_.relations.at(global_.relation(name).id).declared_with = global_.relation(file.front()).id;
  }
  return "RESTORE SCHEMA";
}

schema::StoredExpression Definer::stored_expression_of(const RestoreExpression& statement) {
  const std::string language = statement.language == "sequel" ? std::string(interface_name) : statement.language;
  schema::StoredExpression stored_expression{language, statement.text, TimeZone::current().name()};
  for (const RestoreExpression::BoundName& given : statement.bound_names) {
    const schema::SchemaObject object = path_.require(global_, given.object);
    schema::BoundName& bound_name =
        stored_expression.bound_names.emplace_back(schema::BoundName{given.written, object.id()});
    for (const RestoreExpression::BoundColumn& column : given.columns) {
      bound_name.columns.push_back(
          {column.written,
           object.relation != nullptr ? object.relation->attribute(column.name).id : schema::AttributeId{},
           column.is_used});
    }
    if (object.relation == nullptr &&
        bound_name.columns.size() > (object.view != nullptr ? object.view->columns.size() : 0))
      throw Error(sqlstate::invalid_column_reference, "\"{}\" has fewer columns", object.name())
          .at(given.object.offset);
  }
  return stored_expression;
}

void Definer::restore_view(const RestoreExpression& statement) {
  std::vector<std::string> columns;
  for (const Name& column : statement.parts) columns.push_back(column.text);
  bool temporary = false;
  const Name name = path_.place(global_, statement.name, temporary);
  schema::View& view = global_.views.at(dictionary_.add_view(name, temporary, columns, *restored_));
  view.is_sequel = statement.language == "sequel";
  binding("", [&](Binder& binder) {
    if (binder.view(view)->columns.size() != columns.size())
      throw Error(sqlstate::syntax_error, "view \"{}\" needs a name for each of its columns", view.name);
  });
}

void Definer::restore_rule(const RestoreExpression& statement) {
  const Statement parsed = parse_statement({0, statement.text, true});
  const auto* definition = std::get_if<Definition>(&parsed);
  if (definition == nullptr || !std::holds_alternative<DefineRule>(*definition))
    throw Error(sqlstate::syntax_error, "the text does not define an assertion or a trigger");
  DefineRule rule = std::get<DefineRule>(*definition);
  rule.name = statement.name;
  define(rule);
}

void Definer::restore_section(const RestoreExpression& statement) {
  const auto module = global_.modules.find(statement.name.text);
  if (module == global_.modules.end())
    throw Error(sqlstate::unknown_object, "program \"{}\" does not exist", statement.name.text);
  schema::Section section{.stored_expression = *restored_,
                          .subschema = statement.parts.empty() ? "" : only_part(statement).text};
  const std::string bytes = from_hex(statement.data);
  Reader{bytes}(section.parameters, section.is_bound, section.linkage);
  module->second.sections.push_back(std::move(section));
}

std::string Definer::define(const RestoreExpression& statement) {
  session_.authorizer().require_owner("restore a dump");
  restored_ = stored_expression_of(statement);
  const std::string& kind = statement.kind;
  if (kind == "check" || kind == "default") {
    const schema::RelationId id = find(statement.name, "table", false).relation->id;
    if (kind == "check" &&
        (restored_->bound_names.empty() || restored_->bound_names.front().object != schema::object_id(id)))
      throw Error(sqlstate::syntax_error, "USING must begin with the check's table");
    in_quoted_text([&] {
      const WrittenExpression<Expression> kept{statement.text, parse_expression(statement.text)};
      alter(id, kind == "check"
                    ? Alteration(AddConstraint{
                          .kind = AddConstraint::Kind::check, .name = only_part(statement), .condition = kept})
                    : Alteration(AlterColumn{.name = only_part(statement), .default_value = kept}));
    });
  } else if (kind == "program") {
    if (!global_.modules.try_emplace(statement.name.text, schema::Module{dictionary_.new_id(false), statement.text})
             .second)
      throw Error(sqlstate::duplicate_object, "program \"{}\" already exists", statement.name.text);
  } else {
    in_quoted_text([&] {
      if (kind == "view") {
        restore_view(statement);
      } else if (kind == "section") {
        restore_section(statement);
      } else {
        restore_rule(statement);
      }
    });
  }
  return "RESTORE";
}

}  // namespace preci::relational
