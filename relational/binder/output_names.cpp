#include "relational/binder/output_names.h"

#include "base/support/text.h"
#include "query/plan/expression_walk.h"

namespace preci::relational {
namespace {

using Kind = Expression::Kind;

constexpr std::size_t max_result_columns = 1664;

std::string given_name(const Expression& written);

std::string first_name(const Query& query) {
  if (const auto* inner = std::get_if<QueryPointer>(&query.body)) return first_name(**inner);
  if (const auto* operation = std::get_if<SetOperation>(&query.body)) return first_name(*operation->operands.front());
  const auto* select = std::get_if<Select>(&query.body);
  if (select == nullptr) return "column1";
  const SelectItem& item = select->items.front();
  return !item.expression ? "" : item.name ? item.name->text : given_name(*item.expression);
}

/// A name that comes from a column or a function, and so outlasts a cast. Empty if there is none.
std::string given_name(const Expression& written) {
  const std::string& text = written.text;
  switch (written.kind) {
    case Kind::column:
    case Kind::field:
    case Kind::cursor_field: return text;
    case Kind::call:
      return !is_letter(text.front()) || text == "like" || text == "ilike" || text == "similar" ? "" : text;
    case Kind::exists: return "exists";
    case Kind::array: return "array";
    case Kind::subscript: return given_name(written.operands.front());
    case Kind::subquery: return first_name(*written.query);
    case Kind::cast:
    case Kind::choice: return given_name(written.operands.back());
    default: return {};
  }
}

/// The name that PostgreSQL gives a column that has no alias.
std::string default_name(const Expression& written) {
  if (std::string name = given_name(written); !name.empty()) return name;
  if (written.kind == Kind::subscript) return default_name(written.operands.front());
  if (written.kind == Kind::cast && !written.text.empty()) return written.text;
  return std::string(written.kind == Kind::cast     ? written.type.short_name()
                     : written.kind == Kind::choice ? "case"
                                                    : "?column?");
}

}  // namespace

std::size_t Outputs::add(query::Expr value, TextOffset offset) {
  if (values.size() == max_result_columns)
    throw Error(sqlstate::too_many_columns, "a result may have at most {} columns", max_result_columns).at(offset);
  values.push_back(std::move(value));
  offsets.push_back(offset);
  return values.size() - 1;
}

void Outputs::add(const std::vector<SelectItem>& items, Binder& binder, const ExpressionContext& place) {
  for (const SelectItem& item : items) {
    if (item.host && &items != binder.receivers)
      throw Error(sqlstate::syntax_error, "only a query's first select list can name host variables")
          .at(item.host->offset);
    if (item.expression) {
      add(binder.expression(*item.expression, place), item.offset);
      names.push_back(item.name ? item.name->text : default_name(*item.expression));
      continue;
    }
    for (const ScopeColumn& column :
         blame(item.offset, [&] { return place.scope.all(item.name ? item.name->text : ""); })) {
      add(column.value, item.offset);
      names.push_back(column.name);
    }
  }
}

std::optional<std::size_t> Outputs::find(const query::Expr& value) const {
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (query::same_expression(values[i], value)) return i;
  }
  return std::nullopt;
}

std::optional<std::size_t> Outputs::meant_by(const Expression& written, std::string_view clause) const {
  if (written.kind == Kind::number || written.kind == Kind::string || written.kind == Kind::null) {
    const TypedValue number = written.kind == Kind::number ? parse_number(written.text) : TypedValue{};
    if (!number.type.is_integer())
      throw Error(sqlstate::syntax_error, "a constant in {} must be a column's number", clause).at(written.offset);
    if (number.value.integer() >= 1 && number.value.integer() <= std::ssize(names)) return number.value.integer() - 1;
    throw Error(sqlstate::invalid_column_reference, "{} position {} is not in the select list", clause, written.text)
        .at(written.offset);
  }
  std::optional<std::size_t> found;
  for (std::size_t i = 0; written.kind == Kind::column && written.qualifier.empty() && i < names.size(); ++i) {
    if (names[i] != written.text) continue;
    if (found && !query::same_expression(values[*found], values[i])) {
      throw Error(sqlstate::ambiguous_column, "{} \"{}\" is ambiguous", clause, written.text).at(written.offset);
    }
    found = i;
  }
  return found;
}

}  // namespace preci::relational
