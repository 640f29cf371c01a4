#include "relational/pg_catalog/view_spelling.h"

#include <algorithm>
#include <map>

#include "query/functions/functions.h"
#include "relational/names/resolver.h"
#include "relational/names/sql_spelling.h"
#include "relational/parser/parser.h"
#include "relational/syntax/quoting.h"

namespace preci::relational {
namespace {

/// The places where a query names things of the schema.
class NameUses {
 public:
  explicit NameUses(const Query& query) { add(query); }

  std::vector<const FromItem*> tables;
  std::vector<const Expression*> literals;  ///< Such as the argument of nextval.
  bool takes_all_columns = false;           ///< Whether it has a `*` or a natural join.

 private:
  void add(const Query& query) {
    const std::size_t known = common_names_.size();
    for (const CommonTable& table : query.with) {
      if (table.is_recursive) common_names_.push_back(table.name.text);
      add(table.query);
      common_names_.push_back(table.name.text);
    }
    std::visit([&](const auto& body) { add(body); }, query.body);
    add(query.order);
    add(query.limit);
    add(query.skip);
    common_names_.resize(known);
  }

  void add(const Select& select) {
    add(select.distinct_on);
    add(select.items);
    add(select.from);
    add(select.where);
    add(select.groups);
    add(select.having);
    for (const auto& [name, window] : select.windows) add(window);
  }

  void add(const FromItem& item) {
    if (item.table && std::ranges::count(common_names_, item.table->written()) == 0) tables.push_back(&item);
    takes_all_columns |= item.natural;
    add(item.query);
    add(item.function);
    add(item.sides);
    add(item.condition);
  }

  void add(const Expression& expression) {
    constexpr std::string_view naming[] = {"nextval", "currval", "setval", "regclass"};
    const bool takes_name = !expression.operands.empty() && std::ranges::count(naming, expression.text) > 0;
    if (takes_name && expression.operands.front().kind == Expression::Kind::string)
      literals.push_back(&expression.operands.front());
    add(expression.operands);
    add(expression.query);
    if (!expression.detail) return;
    add(expression.detail->order);
    add(expression.detail->filter);
    add(expression.detail->window);
  }

  void add(const SelectItem& item) {
    takes_all_columns |= !item.expression;
    add(item.expression);
  }

  void add(const WindowDefinition& window) {
    add(window.partition);
    add(window.order);
  }

  void add(const ValuesList& list) { add(list.rows); }
  void add(const SetOperation& operation) { add(operation.operands); }
  void add(const SortKey& key) { add(key.expression); }
  void add(const QueryPointer& query) {
    if (query) add(*query);
  }
  template <class Part>
  void add(const std::optional<Part>& part) {
    if (part) add(*part);
  }
  template <class Part>
  void add(const std::vector<Part>& parts) {
    for (const Part& part : parts) add(part);
  }

  std::vector<std::string> common_names_;
};

/// Where a name that begins at `at` ends, with its schema if it has one.
std::size_t written_name_end(std::string_view text, std::size_t at, const QualifiedName& name) {
  const auto part_end = [&](std::size_t start) -> std::size_t {
    if (text[start] == '"') return quoted_end(text, start);
    return std::find_if_not(text.begin() + start, text.end(), is_in_word) - text.begin();
  };
  if (name.space.empty()) return part_end(at);
  return part_end(text.find_first_not_of(" \t\r\n", text.find('.', part_end(at)) + 1));
}

class ViewAmender {
 public:
  ViewAmender(const schema::GlobalSchema& global, const schema::StoredExpression& stored_expression)
      : global_(global), stored_expression_(stored_expression) {}

  /// Whether anything that it names has changed at all.
  bool is_stale() const {
    return std::ranges::any_of(stored_expression_.bound_names, [&](const schema::BoundName& bound_name) {
      return is_renamed(bound_name) || former_columns(bound_name, true).has_value();
    });
  }

  std::string amended(const NameUses& uses) {
    for (const FromItem* item : uses.tables) amend_table(*item, uses.takes_all_columns);
    for (const Expression* literal : uses.literals) amend_literal(*literal);
    std::string text;
    std::size_t copied = 0;
    for (const auto& [start, edit] : edits_) {
      text += stored_expression_.text.substr(copied, start - copied) + edit.text;
      copied = edit.end;
    }
    return text + stored_expression_.text.substr(copied);
  }

 private:
  struct Edit {
    std::size_t end = 0;
    std::string text;
  };

  const schema::BoundName* bound_name_of(const QualifiedName& name) const {
    const auto found = std::ranges::find(stored_expression_.bound_names, name.written(), &schema::BoundName::written);
    return found != stored_expression_.bound_names.end() && schema::find_object(global_, found->object) ? &*found
                                                                                                        : nullptr;
  }

  std::string present_name(const schema::BoundName& bound_name) const {
    return spell_name(global_, schema::find_object(global_, bound_name.object).name());
  }

  bool is_renamed(const schema::BoundName& bound_name) const {
    const schema::SchemaObject object = schema::find_object(global_, bound_name.object);
    if (!object) return false;
    const std::string name(schema::split_name(global_, object.name()).second);
    return bound_name.written != name && !bound_name.written.ends_with('.' + name);
  }

  /// A select list that gives a table's columns as the view knows them. Nothing if the table itself does that.
  std::optional<std::string> former_columns(const schema::BoundName& bound_name, bool takes_all) const {
    const schema::Relation* relation = schema::find_object(global_, bound_name.object).relation;
    if (relation == nullptr) return std::nullopt;
    std::vector<std::string> items;
    bool has_renamed = false;
    for (const schema::BoundName::BoundColumn& column : bound_name.columns) {
      const schema::Attribute* attribute = relation->find(column.attribute);
      if (attribute == nullptr) continue;
      items.push_back(query::quote_name(attribute->name));
      if (attribute->name == column.name) continue;
      items.back() += " AS " + query::quote_name(column.name);
      has_renamed |= column.is_used;
    }
    const bool has_added =
        std::ranges::count(relation->attributes, false, &schema::Attribute::is_hidden) > std::ssize(items);
    if (!has_renamed && !(takes_all && has_added)) return std::nullopt;
    return join(items, ", ");
  }

  void amend_table(const FromItem& item, bool takes_all_columns) {
    const QualifiedName& name = *item.table;
    const schema::BoundName* bound_name = bound_name_of(name);
    if (bound_name == nullptr) return;
    const auto columns = former_columns(*bound_name, takes_all_columns);
    if (!columns && !is_renamed(*bound_name)) return;
    std::string text = present_name(*bound_name);
    if (columns) text = fmt::format("(SELECT {} FROM {})", *columns, text);
    if (!item.alias) text += ' ' + query::quote_name(name.text);
    // The item may begin with ONLY, or be a whole query that begins with TABLE.
    const bool is_query =
        item.offset < name.offset && ascii_upper(stored_expression_.text.substr(item.offset, 5)) == "TABLE";
    edits_[item.offset] = {written_name_end(stored_expression_.text, name.offset, name),
                           is_query ? "SELECT * FROM " + text : text};
  }

  void amend_literal(const Expression& literal) {
    const schema::BoundName* bound_name = bound_name_of(read_name(literal.text));
    if (bound_name != nullptr && is_renamed(*bound_name) && stored_expression_.text[literal.offset] == '\'')
      edits_[literal.offset] = {quoted_end(stored_expression_.text, literal.offset),
                                spell_text(present_name(*bound_name))};
  }

  const schema::GlobalSchema& global_;
  const schema::StoredExpression& stored_expression_;
  std::map<std::size_t, Edit> edits_;  ///< By where they start.
};

}  // namespace

std::string spell_view(const schema::GlobalSchema& global, const schema::View& view) {
  ViewAmender amender(global, view.query);
  if (view.query.interface != interface_name || !amender.is_stale()) return view.query.text;
  const Query query = parse_query(view);
  return amender.amended(NameUses(query));
}

}  // namespace preci::relational
