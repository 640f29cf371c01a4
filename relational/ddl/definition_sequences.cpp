// Sequences, and the serial and identity columns that draw on them.

#include <algorithm>

#include "base/support/text.h"
#include "relational/ddl/definition.h"
#include "relational/parser/parser.h"

namespace preci::relational {
namespace {

using schema::Sequence;

/// The options by their words, without any NO. Refuses one that is repeated.
std::map<std::string_view, const SequenceOption*> by_word(const SequenceOptions& options) {
  std::map<std::string_view, const SequenceOption*> found;
  for (const SequenceOption& option : options) {
    const std::string_view word =
        std::string_view(option.word.text).substr(option.word.text.starts_with("NO ") ? 3 : 0);
    if (!found.emplace(word, &option).second)
      throw Error(sqlstate::syntax_error, "{} is given more than once", word).at(option.word.offset);
  }
  return found;
}

void check_limits(const Sequence& sequence) {
  const std::int64_t most = Type{sequence.type}.max_integer();
  const std::string_view fault =
      sequence.increment == 0                                                 ? "its increment is zero"
      : sequence.greatest > most || sequence.least < -most - 1                ? "its limits do not fit its type"
      : sequence.least >= sequence.greatest                                   ? "its MINVALUE is not below its MAXVALUE"
      : sequence.start < sequence.least || sequence.start > sequence.greatest ? "its start is outside its limits"
                                                                              : "";
  if (!fault.empty())
    throw Error(sqlstate::invalid_parameter, "sequence \"{}\" cannot be so: {}", sequence.name, fault);
}

}  // namespace

std::string Definer::define(const CreateSequence& statement) {
  bool temporary = false;
  if (const auto name = place(statement, temporary))
    configure(dictionary_.add_sequence(*name, temporary), statement.options, true);
  return "CREATE SEQUENCE";
}

std::string Definer::define(const AlterSequence& statement) {
  if (const Sequence* found = find(statement.name, "sequence", statement.if_exists).sequence)
    configure(global_.sequences.at(found->id), statement.options, false);
  return "ALTER SEQUENCE";
}

void Definer::configure(Sequence& sequence, const SequenceOptions& options, bool is_new) {
  auto given = by_word(options);
  if (const SequenceOption* option = given["SEQUENCE"])
    throw Error(sqlstate::syntax_error, "SEQUENCE NAME is only for an identity column").at(option->word.offset);
  const auto number = [&](std::string_view word) {
    return given[word] != nullptr ? given[word]->number : std::nullopt;
  };
  const std::int64_t old_most = Type{sequence.type}.max_integer();
  if (const SequenceOption* option = given["AS"]) {
    if (!option->type.is_integer())
      throw Error(sqlstate::invalid_parameter, "a sequence is of smallint, integer or bigint").at(option->word.offset);
    sequence.type = option->type.id;
  }
  const std::int64_t most = Type{sequence.type}.max_integer();
  sequence.increment = number("INCREMENT").value_or(sequence.increment);
  const bool ascends = sequence.increment > 0;
  if (is_new || given["MINVALUE"] != nullptr || sequence.least == -old_most - 1)
    sequence.least = number("MINVALUE").value_or(ascends && (is_new || given["MINVALUE"] != nullptr) ? 1 : -most - 1);
  if (is_new || given["MAXVALUE"] != nullptr || sequence.greatest == old_most)
    sequence.greatest = number("MAXVALUE").value_or(!ascends && (is_new || given["MAXVALUE"] != nullptr) ? -1 : most);
  sequence.start = number("START").value_or(!is_new ? sequence.start : ascends ? sequence.least : sequence.greatest);
  if (const SequenceOption* option = given["CYCLE"]) sequence.cycles = option->word.text == "CYCLE";
  check_limits(sequence);
  if (number("CACHE").value_or(1) < 1) throw Error(sqlstate::invalid_parameter, "CACHE must be at least 1");
  if (number("CACHE") > 1) output_.notice("CACHE is passed over: sessions draw values one at a time, and in order");
  if (is_new || given["RESTART"] != nullptr) dictionary_.restart(sequence, number("RESTART").value_or(sequence.start));
  if (const SequenceOption* option = given["OWNED"]) set_owner(sequence, *option);
}

void Definer::set_owner(Sequence& sequence, const SequenceOption& option) {
  if (option.table.text.empty() && option.column.text != "none")
    throw Error(sqlstate::syntax_error, "OWNED BY takes table.column, or NONE").at(option.column.offset);
  sequence.owner = option.table.text.empty() ? schema::AttributeId{}
                                             : find(option.table, "table", false).relation->attribute(option.column).id;
  if (!option.table.text.empty() &&
      schema::is_temporary(schema::object_id(sequence.owner)) != schema::is_temporary(schema::object_id(sequence.id)))
    throw Error(sqlstate::wrong_state, "a sequence and its owner must both be temporary, or neither")
        .at(option.word.offset);
}

void Definer::add_identity(const schema::Relation& relation, schema::Attribute& attribute,
                           const IdentityDefinition& identity) {
  const bool temporary = relation.persistence == schema::Persistence::temporary;
  const std::string name = schema::unused_name(
      relation.name + '_' + attribute.name, "seq",
      [&](std::string_view wanted) { return static_cast<bool>(schema::find_object(global_, wanted, temporary)); });
  SequenceOptions options = identity.options;
  Name chosen{name};
  if (const SequenceOption* given = by_word(identity.options)["SEQUENCE"]) {
    bool is_temporary = temporary;
    chosen = given->table.space.empty() ? beside(relation.name, given->table)
                                        : path_.place(global_, given->table, is_temporary);
    std::erase_if(options, [](const SequenceOption& option) { return option.word.text == "SEQUENCE"; });
  }
  Sequence& sequence = dictionary_.add_sequence(chosen, temporary);
  options.push_back({{"AS"}, std::nullopt, attribute.type});
  configure(sequence, options, true);
  sequence.owner = attribute.id;
  const std::string text = fmt::format("nextval({})", quote(exact_name(global_, {.sequence = &sequence}), '\''));
  set_default(attribute, {text, parse_expression(text)});
  attribute.identity = identity.kind;
}

void Definer::alter_identity(const schema::Relation& relation, schema::Attribute& attribute,
                             const AlterColumn& change) {
  if (change.identity && change.identity->kind != schema::Identity::none) {
    if (!attribute.not_null || attribute.default_expression || !attribute.default_value.is_null()) {
      throw Error(sqlstate::wrong_state, "column \"{}\" must be NOT NULL and have no default to become an identity",
                  attribute.name);
    }
    return add_identity(relation, attribute, *change.identity);
  }
  const auto sequence = std::ranges::find_if(global_.sequences, [&](const auto& entry) {
    return attribute.identity != schema::Identity::none &&
           attribute.default_expression->uses(schema::object_id(entry.first));
  });
  if (sequence == global_.sequences.end())
    throw Error(sqlstate::wrong_state, "column \"{}\" is not an identity column", attribute.name);
  if (!change.identity) return configure(sequence->second, change.restart, false);
  attribute.identity = schema::Identity::none;
  attribute.default_expression.reset();
  dictionary_.drop(schema::object_id(sequence->first), schema::Dependents::refuse);
}

}  // namespace preci::relational
