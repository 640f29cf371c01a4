// The part of a dump that is kept as texts. Each is written as plain SQL if that would mean the same, and otherwise
// with RESTORE, which says what its names stand for.

#include <algorithm>

#include "base/support/text.h"
#include "base/values/binary.h"
#include "query/functions/functions.h"
#include "relational/dump/dump.h"
#include "relational/names/resolver.h"
#include "relational/names/sql_spelling.h"
#include "relational/parser/parser.h"

namespace preci::relational {
namespace {

using query::quote_name;
using schema::BoundName;
using schema::SchemaObject;
using schema::StoredExpression;

std::vector<std::string> present_columns(const SchemaObject& object) {
  std::vector<std::string> names = object.view != nullptr ? object.view->columns : std::vector<std::string>();
  for (std::size_t i = 0; object.relation != nullptr && i < object.relation->attributes.size(); ++i) {
    if (!object.relation->attributes[i].is_hidden()) names.push_back(object.relation->attributes[i].name);
  }
  return names;
}

std::string sequence_options(const schema::Sequence& sequence) {
  return fmt::format("INCREMENT {} MINVALUE {} MAXVALUE {} START {}{}", sequence.increment, sequence.least,
                     sequence.greatest, sequence.start, sequence.cycles ? " CYCLE" : "");
}

class ExpressionWriter {
 public:
  explicit ExpressionWriter(const DumpContext& dump) : dump_(dump), global_(dump.dictionary.global) {}

  void write() {
    sequences();
    for (const auto& [id, relation] : global_.relations) defaults_and_checks(relation);
    for (const auto& [id, next] : global_.views) view(next);
    for (const auto& [id, next] : global_.rules) rule(next);
    for (const auto& [name, module] : global_.modules) program(name, module);
  }

 private:
  std::string name_of(std::string_view full_name) const { return spell_name(global_, full_name); }

  /// Its columns that still exist, each as it was called and as it is now.
  std::vector<std::pair<const BoundName::BoundColumn*, std::string>> columns_of(const BoundName& bound_name) const {
    const SchemaObject object = schema::find_object(global_, bound_name.object);
    std::vector<std::pair<const BoundName::BoundColumn*, std::string>> columns;
    for (const BoundName::BoundColumn& column : bound_name.columns) {
      const schema::Attribute* attribute =
          object.relation != nullptr ? object.relation->find(column.attribute) : nullptr;
      if (object.view != nullptr) columns.emplace_back(&column, object.view->columns[columns.size()]);
      if (attribute != nullptr) columns.emplace_back(&column, attribute->name);
    }
    return columns;
  }

  /// A check's first bound name is its own table, which it knows without its schema.
  bool still_reads_the_same(const StoredExpression& stored_expression,
                            const schema::Relation* checked = nullptr) const {
    const auto holds = [&](const BoundName& bound_name) {
      const SchemaObject object = schema::find_object(global_, bound_name.object);
      const auto [space, bare] = schema::split_name(global_, object.name());
      const SchemaObject on_path = schema::SearchPath().find(global_, {{std::string(bare)}});
      const bool needs_no_space =
          (on_path && on_path.id() == bound_name.object) || (checked != nullptr && object.relation == checked);
      const bool is_bare = bound_name.written == bare && needs_no_space;
      std::vector<std::string> written;
      for (const auto& [column, name] : columns_of(bound_name)) {
        if (column->name != name) return false;
        written.push_back(name);
      }
      return (is_bare || bound_name.written == fmt::format("{}.{}", space, bare)) && written == present_columns(object);
    };
    return stored_expression.interface == interface_name && spell_text(stored_expression.text).starts_with('\'') &&
           std::ranges::all_of(stored_expression.bound_names, holds);
  }

  std::string bound_names_of(const StoredExpression& stored_expression) const {
    std::vector<std::string> list;
    for (const BoundName& bound_name : stored_expression.bound_names) {
      std::vector<std::string> columns;
      for (const auto& [column, name] : columns_of(bound_name))
        columns.push_back(
            fmt::format("{} {} {}", spell_text(column->name), column->is_used ? "AS" : "FOR", quote_name(name)));
      list.push_back(fmt::format("{} AS {}{}", spell_text(bound_name.written),
                                 name_of(schema::find_object(global_, bound_name.object).name()),
                                 columns.empty() ? "" : " (" + join(columns, ", ") + ')'));
    }
    return list.empty() ? "" : "\n  USING " + join(list, ", ");
  }

  /// `plain` is empty if only RESTORE will do.
  void define(const StoredExpression& stored_expression, const std::string& plain, const std::string& restored,
              const std::string& data = "") {
    if (!stored_expression.time_zone.empty() &&
        std::exchange(zone_, stored_expression.time_zone) != stored_expression.time_zone)
      dump_.statement("SET LOCAL TimeZone = {}", spell_text(zone_));
    if (!plain.empty()) return dump_.statement("{}", plain);
    dump_.statement("RESTORE {} AS {}{}{}", restored, spell_text(stored_expression.text), data,
                    bound_names_of(stored_expression));
  }

  void sequences() {
    std::map<schema::AttributeId, std::pair<const schema::Relation*, const schema::Attribute*>> columns;
    for (const auto& [id, relation] : global_.relations) {
      for (const schema::Attribute& attribute : relation.attributes) columns[attribute.id] = {&relation, &attribute};
    }
    for (const auto& [id, sequence] : global_.sequences) {
      const std::string name = name_of(sequence.name);
      const auto [table, column] = columns[sequence.owner];
      if (column != nullptr && column->identity != schema::Identity::none &&
          column->default_expression->uses(schema::object_id(id))) {
        dump_.statement("ALTER TABLE {} ALTER {} ADD GENERATED {} AS IDENTITY (SEQUENCE NAME {} {})",
                        name_of(table->name), quote_name(column->name),
                        column->identity == schema::Identity::always ? "ALWAYS" : "BY DEFAULT",
                        exact_name(global_, {.sequence = &sequence}), sequence_options(sequence));
        identities_.insert(column->id);
      } else {
        dump_.statement(
            "CREATE SEQUENCE {} AS {} {}{}", name, Type{sequence.type}.name(), sequence_options(sequence),
            column == nullptr ? "" : fmt::format(" OWNED BY {}.{}", name_of(table->name), quote_name(column->name)));
      }
      progress(sequence);
    }
  }

  void progress(const schema::Sequence& sequence) const {
    const core::SequenceState progress = dump_.environment.session.progress(sequence);
    const Int128 next = Int128{progress.value} + (progress.is_taken ? sequence.increment : 0);
    const std::string name = name_of(sequence.name);
    if (next < sequence.least || next > sequence.greatest) {
      dump_.statement("SELECT setval({}, {})", spell_text(name),
                      std::clamp(progress.value, sequence.least, sequence.greatest));
    } else if (next != sequence.start) {
      dump_.statement("ALTER SEQUENCE {} RESTART {}", name, static_cast<std::int64_t>(next));
    }
  }

  void defaults_and_checks(const schema::Relation& relation) {
    const std::string table = name_of(relation.name);
    for (const schema::Attribute& attribute : relation.attributes) {
      if (!attribute.default_expression || identities_.contains(attribute.id)) continue;
      const StoredExpression& value = *attribute.default_expression;
      const std::string column = quote_name(attribute.name);
      define(value,
             still_reads_the_same(value)
                 ? fmt::format("ALTER TABLE {} ALTER {} SET DEFAULT {}", table, column, value.text)
                 : "",
             fmt::format("DEFAULT {} ({})", table, column));
    }
    for (const schema::Check& check : relation.checks) {
      const std::string name = quote_name(check.name);
      define(check.condition,
             still_reads_the_same(check.condition, &relation)
                 ? fmt::format("ALTER TABLE {} ADD CONSTRAINT {} CHECK ({})", table, name, check.condition.text)
                 : "",
             fmt::format("CHECK {} ({})", table, name));
    }
  }

  /// After the views that it uses.
  void view(const schema::View& wanted) {
    if (!global_.views.contains(wanted.id) || !views_.insert(wanted.id).second) return;
    const StoredExpression& query = wanted.query;
    for (const BoundName& bound_name : query.bound_names) {
      if (const schema::View* inner = schema::find_object(global_, bound_name.object).view) view(*inner);
    }
    std::vector<std::string> columns;
    for (const std::string& column : wanted.columns) columns.push_back(quote_name(column));
    const std::string head = fmt::format("VIEW {} ({})", name_of(wanted.name), join(columns, ", "));
    define(query,
           still_reads_the_same(query) && !wanted.is_sequel ? fmt::format("CREATE {} AS {}", head, query.text) : "",
           fmt::format("{} IN {}", head, wanted.is_sequel ? "sequel" : quote_name(query.interface)));
  }

  void rule(const schema::ActiveRule& wanted) {
    const StoredExpression& definition = wanted.definition;
    const QualifiedName name = std::get<DefineRule>(std::get<Definition>(parse_statement({0, definition.text}))).name;
    const bool is_plain = name.space.empty() && name.text == wanted.name && still_reads_the_same(definition);
    define(definition, is_plain ? definition.text : "",
           fmt::format("{} {}", ascii_upper(wanted.noun()), quote_name(wanted.name)));
  }

  /// Its trees are left out, since its texts give them.
  void program(const std::string& name, const schema::Module& module) {
    if (schema::lost_item(dump_.dictionary, module))
      return dump_.environment.output.warning(fmt::format("program \"{}\" is disabled, and is left out", name));
    dump_.statement("RESTORE PROGRAM {} AS {}", quote_name(name), spell_text(module.stamp));
    for (const schema::Section& section : module.sections) {
      define(section.stored_expression, "",
             fmt::format("SECTION {}{} IN {}", quote_name(name),
                         section.subschema.empty() ? "" : " (" + quote_name(section.subschema) + ')',
                         quote_name(section.stored_expression.interface.empty() ? interface_name
                                                                                : section.stored_expression.interface)),
             fmt::format(" DATA '{}'", to_hex(serialize(section.parameters, section.is_bound, section.linkage))));
    }
  }

  const DumpContext& dump_;
  const schema::GlobalSchema& global_;
  std::string zone_ = "UTC";
  std::set<schema::AttributeId> identities_;
  std::set<schema::ViewId> views_;
};

}  // namespace

void dump_expressions(const DumpContext& dump) {
  ExpressionWriter(dump).write();
}

}  // namespace preci::relational
