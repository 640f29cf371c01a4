#include "relational/pg_catalog/expression_spelling.h"

#include <algorithm>

#include "base/support/text.h"
#include "interfaces/settings.h"
#include "query/functions/functions.h"
#include "query/plan/expression_walk.h"
#include "relational/binder/stored_expressions.h"
#include "relational/parser/parser.h"
#include "relational/pg_catalog/catalog_index.h"
#include "relational/pg_catalog/phrases.h"

namespace preci::relational {
namespace {

/// Walks the syntax tree, which has the form that the user chose, and asks the binder for names and types. A bound
/// expression alone would not do: its constants are folded, and IN and NULLIF are taken apart.
class ExpressionSpeller {
 public:
  /// A default has no relation.
  ExpressionSpeller(Binder& binder, const schema::Relation* relation, const PhraseMaker& make)
      : binder_(binder), relation_(relation), make_(make) {
    binder.refuses_subqueries = true;
    if (relation != nullptr) scope_ = record_scope(binder, *relation, row_);
  }

  Phrase phrase(const Expression& written) {
    switch (written.kind) {
      case Kind::null:
      case Kind::boolean:
      case Kind::number:
      case Kind::string: return make_.constant(bound(written)->constant, type_of(written));
      case Kind::column: return column(written);
      case Kind::call: return call(written);
      case Kind::cast: return cast(written);
      case Kind::comparison: return comparison(written.comparison, written.operands[0], written.operands[1]);
      case Kind::all_of:
      case Kind::any_of: return connective(written);
      case Kind::negation:
        if (written.form == Form::infix_not) return predicate(written.operands.front(), true);
        return make_.logic(Shape::negation, phrases(written.operands));
      case Kind::choice: return choice(written);
      case Kind::array:
        if (written.operands.empty()) fail_no_form();
        return make_.array(phrases(written.operands), type_of(written).element());
      case Kind::subscript:
        return {fmt::format("({})[{}]", phrase(written.operands[0]).text, make_.alone(phrase(written.operands[1]))),
                type_of(written)};
      default: return predicate(written, false);
    }
  }

 private:
  using Kind = Expression::Kind;
  using Form = Expression::Form;
  using Shape = Phrase::Shape;

  static constexpr Type truth_type{TypeId::boolean};

  [[noreturn]] static void fail_no_form() { throw Error(sqlstate::not_supported, "PostgreSQL has no such form"); }

  query::Expr bound(const Expression& written) { return binder_.expression(written, {scope_, "a formula"}); }
  Type type_of(const Expression& written) { return bound(written)->type; }

  Phrases phrases(std::span<const Expression> written) {
    Phrases all;
    for (const Expression& next : written) all.push_back(phrase(next));
    return all;
  }

  Phrase column(const Expression& written) {
    const query::Expr value = bound(written);
    if (value->kind != query::Expression::Kind::column)
      return {written.text == "date" ? "CURRENT_DATE" : ascii_upper(written.text), value->type};
    return {query::quote_name(relation_->attributes[query::position_of(row_, value->column)].name), value->type};
  }

  /// For a constant that names a sequence or a table: its present name.
  Phrase object_name(const Expression& written) {
    if (written.kind == Kind::cast) return object_name(written.operands.front());
    if (written.kind != Kind::string || !binder_.resolver().knows(read_name(written.text))) fail_no_form();
    core::Session& session = binder_.session();
    const auto index = CatalogIndex::of(session);
    const CatalogEntry* entry =
        index->entry(CatalogIndex::oid_of(binder_.resolver().object(read_name(written.text)).id()));
    if (entry == nullptr) fail_no_form();
    const std::string name = index->spelling(*entry, interfaces::Settings::of(session).search_path());
    return {quote(name, '\'') + "::regclass", {TypeId::object_name}};
  }

  Phrase cast(const Expression& written) {
    if (written.text == "regclass") return object_name(written);
    const Phrase operand = phrase(written.operands.front());
    if (written.text.empty()) return make_.cast(operand, written.type);
    if (written.type.is_array()) fail_no_form();
    const std::string text = operand.type.id == TypeId::unknown ? operand.text : '(' + make_.alone(operand) + ')';
    return {text + "::" + written.text, written.type};
  }

  Phrase call(const Expression& written) {
    constexpr std::string_view without_brackets[] = {"current_date", "current_timestamp", "localtimestamp", "localtime",
                                                     "current_user", "session_user",      "current_schema"};
    const std::string& name = written.text;
    const Type type = type_of(written);
    if (name == "like" || name == "ilike" || name == "similar") return match(written, false);
    if (name == "nextval" || name == "currval" || name == "setval") {
      Phrases arguments = phrases(written.operands);
      arguments.front() = object_name(written.operands.front());
      return make_.call(name, arguments, type);
    }
    Phrases operands = phrases(written.operands);
    if (std::ranges::count(without_brackets, name) > 0)
      return operands.empty() ? Phrase{ascii_upper(name), type} : make_.call(ascii_upper(name), operands, type);
    if (name == "coalesce" || name == "greatest" || name == "least")
      return make_.call(ascii_upper(name), make_.all_coerced(operands, type), type);
    if (name == "nullif") {
      make_.make_comparable(operands[0], operands[1]);
      return make_.call("NULLIF", operands, type);
    }
    if (written.form == Form::keywords || name == "position" || name == "overlay")
      return {call_with_keywords(name, operands), type};
    operands = make_.as_arguments(name, operands);
    return is_letter(name.front()) ? make_.call(query::quote_name(name), operands, type)
                                   : make_.operation(name, operands, type);
  }

  std::string call_with_keywords(const std::string& name, const Phrases& operands) const {
    std::vector<std::string> parts;
    for (const Phrase& operand : operands)
      parts.push_back(make_.alone(operand.type.id == TypeId::unknown ? make_.cast(operand, {TypeId::text}) : operand));
    const auto part = [&](std::size_t number, std::string_view keyword) {
      return number < parts.size() ? fmt::format("{}{}", keyword, parts[number]) : "";
    };
    if (name == "timezone") return fmt::format("({} AT TIME ZONE {})", parts[1], parts[0]);
    if (name == "position") return fmt::format("POSITION(({}) IN ({}))", parts[0], parts[1]);
    if (name == "substring") return fmt::format("SUBSTRING({}{}{})", parts[0], part(1, " FROM "), part(2, " FOR "));
    if (name == "overlay")
      return fmt::format("OVERLAY({} PLACING {} FROM {}{})", parts[0], parts[1], parts[2], part(3, " FOR "));
    if (name == "extract") {
      if (operands[0].literal.is_null()) fail_no_form();
      return fmt::format("EXTRACT({} FROM {})", operands[0].literal.text(), parts[1]);
    }
    const std::string_view side = name == "ltrim" ? "LEADING" : name == "rtrim" ? "TRAILING" : "BOTH";
    return fmt::format("TRIM({}{} FROM {})", side, part(1, " "), parts[0]);
  }

  /// LIKE, ILIKE or SIMILAR TO.
  Phrase match(const Expression& written, bool is_negated) {
    const bool is_similar = written.text == "similar";
    const Phrases operands = make_.as_arguments(written.text, phrases(written.operands));
    const bool has_escape = written.operands.at(2).kind != Kind::string || written.operands[2].text != "\\";
    Phrase pattern = operands[1];
    if (is_similar || has_escape) {
      pattern = make_.call(is_similar ? "similar_to_escape" : "like_escape",
                           has_escape ? Phrases{pattern, operands[2]} : Phrases{pattern}, pattern.type);
    }
    const std::string sign = is_similar ? "~" : written.text == "like" ? "~~" : "~~*";
    return make_.operation(is_negated ? '!' + sign : sign, {operands[0], pattern}, truth_type);
  }

  Phrase comparison(Comparison comparison, const Expression& left, const Expression& right) {
    if (left.kind != Kind::row) return make_.comparison(comparison, phrase(left), phrase(right));
    Phrases lefts = phrases(left.operands);
    Phrases rights = phrases(right.operands);
    if (lefts.size() != rights.size()) fail_no_form();
    Phrases fields;
    for (std::size_t i = 0; i < lefts.size(); ++i) {
      make_.make_comparable(lefts[i], rights[i]);
      fields.push_back(make_.comparison(comparison, lefts[i], rights[i]));
    }
    if (comparison == Comparison::equal) return make_.logic(Shape::conjunction, fields);
    if (comparison == Comparison::not_equal) return make_.logic(Shape::disjunction, fields);
    constexpr Type row_type{TypeId::record};
    return make_.comparison(comparison, make_.call("ROW", lefts, row_type), make_.call("ROW", rights, row_type));
  }

  /// `(a AND b) AND c` has three operands.
  Phrase connective(const Expression& written) {
    if (written.operands.empty()) fail_no_form();
    Phrases operands = phrases(written.operands);
    const Expression& first = written.operands.front();
    if (first.kind == written.kind && first.form == Form::plain) operands.front().shape = Shape::atom;
    return make_.logic(written.kind == Kind::all_of ? Shape::conjunction : Shape::disjunction, operands);
  }

  /// The forms that may have a NOT inside them.
  Phrase predicate(const Expression& written, bool is_negated) {
    const std::vector<Expression>& operands = written.operands;
    const std::string is = is_negated ? "IS NOT " : "IS ";
    const Comparison sign = is_negated ? negated(written.comparison) : written.comparison;
    switch (written.kind) {
      case Kind::is_null: return make_.test(phrase(operands[0]), is + "NULL");
      case Kind::is_truth: return make_.test(phrase(operands[0]), is + operands[1].text);
      case Kind::is_distinct: {
        Phrases sides = phrases(operands);
        make_.make_comparable(sides[0], sides[1]);
        const Phrase test = make_.operation("IS DISTINCT FROM", sides, truth_type);
        return is_negated ? make_.logic(Shape::negation, {test}) : test;
      }
      case Kind::call: return match(written, is_negated);
      case Kind::in_list: return in_list(written, sign, is_negated);
      case Kind::any_element:
        return make_.quantified(sign, is_negated ? "ALL" : "ANY", phrase(operands[0]), phrase(operands[1]));
      case Kind::all_of:
      case Kind::any_of: return not_between(written);
      default: fail_no_form();
    }
  }

  Phrase not_between(const Expression& written) {
    if (written.kind == Kind::comparison)
      return comparison(negated(written.comparison), written.operands[0], written.operands[1]);
    Phrases parts;
    for (const Expression& operand : written.operands) parts.push_back(not_between(operand));
    return make_.logic(written.kind == Kind::all_of ? Shape::disjunction : Shape::conjunction, parts);
  }

  /// The items that use no column make an array, if there are several. The rest are compared one by one.
  Phrase in_list(const Expression& written, Comparison sign, bool is_negated) {
    const Expression& sought = written.operands.front();
    const auto items = std::span(written.operands).subspan(1);
    const bool is_array = written.form == Form::of_array;
    const auto is_element = [&](const Expression& item) {
      return is_array || (sought.kind != Kind::row && query::references({bound(item)}).empty());
    };
    const bool has_array = is_array || std::ranges::count_if(items, is_element) > 1;
    Phrases tests;
    Phrases elements;
    query::Exprs values;
    for (const Expression& item : items) {
      if (has_array && is_element(item)) {
        elements.push_back(phrase(item));
        values.push_back(bound(item));
      } else {
        tests.push_back(comparison(sign, sought, item));
      }
    }
    if (has_array) {
      if (!is_array) values.insert(values.begin(), bound(sought));
      const Phrase array = make_.array(elements, query::unify(values, "IN"));
      tests.insert(tests.begin(), make_.quantified(sign, is_negated ? "ALL" : "ANY", phrase(sought), array));
    }
    Phrase result = tests.front();
    for (const Phrase& test : std::span(tests).subspan(1))
      result = make_.logic(is_negated ? Shape::conjunction : Shape::disjunction, {result, test});
    return result;
  }

  Phrase choice(const Expression& written) {
    const Type type = type_of(written);
    Phrases branches = phrases(written.operands);
    std::optional<Phrase> subject;
    if (written.form == Form::with_subject) {
      subject = branches.front();
      branches.erase(branches.begin());
    }
    for (std::size_t i = 0; i < branches.size(); ++i) {
      const bool is_result = i % 2 == 1 || i + 1 == branches.size();
      if (is_result) branches[i] = make_.coerced(branches[i], type);
      if (is_result || !subject || branches[i].type.id != TypeId::unknown) continue;
      Phrase compared = *subject;
      make_.make_comparable(compared, branches[i]);
    }
    return make_.choice(subject, branches);
  }

  Binder& binder_;
  const schema::Relation* relation_;
  const PhraseMaker& make_;
  std::vector<query::PlanColumn> row_;
  Scope scope_;
};

std::string spell_expression(core::Session& session, const schema::StoredExpression& stored_expression,
                             const schema::Relation* relation, Brackets brackets) {
  const PhraseMaker make(brackets);
  std::string text = stored_expression.text;
  try {
    bind_stored_expression(session, *session.dictionary(), stored_expression, [&](Binder& binder) {
      text = make.finished(ExpressionSpeller(binder, relation, make).phrase(parse_expression(stored_expression.text)));
    });
  } catch (const Error& error) {
    if (!is_fault_of_text(error)) throw;
  }
  return text;
}

/// A constant default as it was written, such as 0 for the 0.00 of a numeric(5,2). Nothing if that is not known, or the
/// default has been changed by other means.
std::optional<std::string> spell_written_default(core::Session& session, const schema::Attribute& attribute,
                                                 Brackets brackets) {
  if (attribute.written_default.empty() || attribute.type.family() != Family::number) return std::nullopt;
  const PhraseMaker make(brackets);
  const schema::StoredExpression stored_expression{std::string(interface_name), attribute.written_default,
                                                   TimeZone::current().name()};
  std::optional<std::string> text;
  try {
    bind_stored_expression(session, *session.dictionary(), stored_expression, [&](Binder& binder) {
      const Expression written = parse_expression(stored_expression.text);
      const Phrase phrase = ExpressionSpeller(binder, nullptr, make).phrase(written);
      const query::Expr value =
          query::cast(binder.expression(written, {Scope(), "DEFAULT"}), attribute.type, CastMode::assignment);
      if (serialize(value->constant) != serialize(attribute.default_value)) return;
      text = make.finished(phrase.type.id == TypeId::unknown ? make.coerced(phrase, attribute.type) : phrase);
    });
  } catch (const Error& error) {
    if (!is_fault_of_text(error)) throw;
  }
  return text;
}

}  // namespace

bool has_default(const schema::Attribute& attribute) {
  return attribute.identity == schema::Identity::none &&
         (attribute.default_expression || !attribute.default_value.is_null());
}

std::string spell_default(core::Session& session, const schema::Attribute& attribute, Brackets brackets) {
  if (attribute.default_expression) return spell_expression(session, *attribute.default_expression, nullptr, brackets);
  if (auto text = spell_written_default(session, attribute, brackets)) return std::move(*text);
  // There is only a value of the attribute's type. A number is taken to have been written without quotes.
  TypedValue value{attribute.default_value, attribute.type.unlimited()};
  if (value.type.family() == Family::number) {
    const std::string digits = format_value(value.value, value.type);
    if (digits.find_first_not_of("-.0123456789") == digits.npos && digits.size() <= Decimal::max_digits)
      value = parse_number(digits);
  }
  return PhraseMaker(brackets).constant(value.value, value.type).text;
}

std::string spell_check(core::Session& session, const schema::Relation& relation, const schema::Check& check,
                        Brackets brackets) {
  return spell_expression(session, check.condition, &relation, brackets);
}

}  // namespace preci::relational
