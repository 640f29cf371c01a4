// What the verbs share; those of the run unit's life; and GET.

#include "codasyl/verbs/verbs.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/text/collation.h"

namespace preci::codasyl {
namespace {

bool is_mode_word(const Name& word) {
  constexpr std::string_view words[] = {"shared",    "concurrent", "protected", "exclusive",
                                        "retrieval", "update",     "load"};
  if (word.text == "batch")
    throw Error(sqlstate::not_supported, "the usage mode BATCH is not supported").at(word.offset);
  return std::ranges::count(words, word.text) > 0;
}

}  // namespace

void require_member(const SetView& set, const RecordView* record) {
  if (record == nullptr || record->in(set) != nullptr) return;
  std::vector<std::string> names;
  for (const MemberView* member : set.members) names.push_back(quote(member->record->name, '"'));
  throw Error(sqlstate::wrong_object_type, "the member of set \"{}\" is {}, not \"{}\"", set.name, join(names, " or "),
              record->name);
}

CompiledVerb Verbs::compile(const Verb& verb) {
  return std::visit([&](const auto& form) { return compile(form); }, verb);
}

Spans Verbs::ChosenItems::spans(const RecordArea& area) const {
  Spans all = chosen.empty() ? area.whole() : Spans();
  for (const VariablePointer& item : chosen) std::ranges::copy(item->spans(), std::back_inserter(all));
  return all;
}

Retaining Verbs::retaining(const RetainingPhrase& phrase, const RecordView* record) const {
  if (!phrase) return {};
  if (phrase->empty()) return {.realm = true, .record = true, .all_sets = true};
  Retaining retained;
  for (const Name& name : *phrase) {
    if (const SetView* set = network_.find_set(name, record)) {
      retained.sets.push_back(set);
    } else if (name.text == "realm" || name.text == "record") {
      (name.text == "realm" ? retained.realm : retained.record) = true;
    } else if (name.text == "sets" || name.text == "set") {
      retained.all_sets = true;
    } else {
      network_.fail_unknown(name, "set", sqlstate::unknown_object);
    }
  }
  retained.all_sets &= retained.sets.empty();  // In "SET a b" the word only introduces the names.
  return retained;
}

Verbs::ChosenItems Verbs::items(const std::vector<Identifier>& identifiers) const {
  if (identifiers.size() == 1 && identifiers[0].is_plain()) {
    const Name& name = identifiers[0].name;
    if (const RecordView* record = network_.find_record(name.text)) return {record};
    if (!work_area_.names().has(name.text)) network_.fail_unknown(name, "record or item", sqlstate::unknown_relation);
  }
  ChosenItems result;
  for (const Identifier& identifier : identifiers) {
    const RecordArea* area = result.chosen.empty() ? nullptr : result.chosen.front()->area;
    const VariablePointer item = result.chosen.emplace_back(operands_.variable(identifier, area));
    if (item->area == nullptr || (area != nullptr && item->area != area)) {
      throw Error(sqlstate::wrong_object_type, "\"{}\" is not an item of {}", item->name,
                  area != nullptr ? quote(area->record.name, '"') : "a record")
          .at(identifier.name.offset);
    }
    result.record = &item->area->record;
  }
  return result;
}

IndicatorName Verbs::indicator(const std::optional<Name>& name, const RecordView* record) const {
  if (!name) return record != nullptr ? IndicatorName(record) : IndicatorName();
  if (const SetView* set = network_.find_set(*name, record)) return set;
  if (const RecordView* type = network_.find_record(name->text)) return type;
  if (const RealmView* realm = network_.find_realm(name->text)) return realm;
  network_.fail_unknown(*name, "record, set or realm", sqlstate::unknown_object);
}

std::vector<const RealmView*> Verbs::realms(std::span<const Name> names) const {
  std::vector<const RealmView*> found;
  for (const Name& name : names) {
    if (found.emplace_back(network_.find_realm(name.text)) == nullptr)
      network_.fail_unknown(name, "realm", sqlstate::unknown_object);
  }
  return found;
}

void Verbs::warn_once(const std::string& text) {
  if (warnings_.insert(text).second) output_.warning(text);
}

/// As to a server's clients, a database answers to its folder's name and to "preci". Blanks name none.
VerbOutcome Verbs::bind_run_unit(std::string_view database) {
  if (run_unit_.is_bound()) return VerbOutcome::bound_twice;
  const std::string bytes = unescape_bytes(database);
  const std::string name = escape_bytes(trim(std::string_view(bytes).substr(0, bytes.find('\0'))));
  const std::vector<std::string> own = run_unit_.database_names();
  if (name.empty() || std::ranges::count(own, ascii_lower(name), ascii_lower) > 0) return run_unit_.bind();
  warn_once(fmt::format("DBNAME is \"{}\", but this is the database \"{}\", so the run unit has not begun",
                        visible(abbreviate(name)), own.front()));
  run_unit_.is_refused = true;
  return VerbOutcome::wrong_database;
}

/// A record's area is always there, so binding one only tests that the run unit has begun.
CompiledVerb Verbs::compile(const Bind& verb) {
  if (verb.subschema && verb.subschema->text != network_.name()) {
    throw Error(sqlstate::wrong_state, "this program has the subschema \"{}\", not \"{}\"", network_.name(),
                verb.subschema->text)
        .at(verb.subschema->offset);
  }
  if (verb.database) {
    const auto bind = [this, database = operands_.operand(*verb.database)] {
      const TypedValue name = database();
      return bind_run_unit(name.value.is_null() ? "" : format_value(name.value, name.type));
    };
    return {VerbKind::bind, bind};
  }
  if (!verb.record) return {VerbKind::bind, [this] { return run_unit_.bind(); }};
  return {VerbKind::bind, [this] { return run_unit_.is_bound() ? VerbOutcome::success : VerbOutcome::not_bound; },
          &network_.record(*verb.record)};
}

CompiledVerb Verbs::compile(const Ready& verb) {
  std::vector<Name> names = verb.realms;
  std::vector<Name> mode_words = verb.mode;
  while (verb.mode.empty() && !names.empty() && network_.find_realm(names.back().text) == nullptr &&
         is_mode_word(names.back())) {
    mode_words.push_back(names.back());
    names.pop_back();
  }
  std::string words;
  for (const Name& word : mode_words) {
    if (!is_mode_word(word))
      throw Error(sqlstate::syntax_error, "\"{}\" is not a usage mode", word.text).at(word.offset);
    words += ascii_upper(word.text);
  }
  std::vector<const RealmView*> chosen = realms(names);
  for (const RealmView& realm : network_.realms()) {
    if (names.empty()) chosen.push_back(&realm);
  }
  return {VerbKind::ready,
          [this, chosen, mode = words.empty() ? std::nullopt : std::optional(UsageMode::named(words))] {
            return run_unit_.ready(chosen, mode);
          }};
}

CompiledVerb Verbs::compile(const Finish& verb) {
  return {VerbKind::finish, [this, chosen = realms(verb.realms)] { return run_unit_.finish(chosen); }};
}

CompiledVerb Verbs::compile(const Commit& verb) {
  return {VerbKind::commit, [this, verb] { return run_unit_.commit(verb.currency); }};
}

CompiledVerb Verbs::compile(const RollBack& verb) {
  return {VerbKind::roll_back, [this, verb] { return run_unit_.roll_back(verb.continues); }};
}

CompiledVerb Verbs::compile(const Get& verb) {
  const ChosenItems chosen = items(verb.names);
  const auto get = [this, chosen] {
    if (const VerbOutcome outcome = run_unit_.check_current({}, chosen.record, "GET", false);
        outcome != VerbOutcome::success)
      return outcome;
    const CurrentRecord current = *run_unit_.indicator({}).record;
    const auto row = run_unit_.read(current);
    RecordArea& area = work_area_.area(*current.type);
    if (row) area.load(*row, chosen.spans(area));
    return row ? VerbOutcome::success : VerbOutcome::no_current_record;
  };
  return {VerbKind::get, get, chosen.record};
}

}  // namespace preci::codasyl
