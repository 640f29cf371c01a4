#include "base/support/text.h"
#include "base/time/datetime.h"
#include "base/values/cast.h"
#include "core/admin/media_recovery.h"
#include "core/recovery/recovery_manager.h"

namespace preci::core {
namespace {

using Kind = LogRecord::Kind;

/// Puts records into words. It learns the schemas from the log itself; until the log defines one, it goes by the
/// checkpoint's, which may be later than the record.
class Describer {
 public:
  explicit Describer(schema::Dictionary latest)
      : dictionaries_{std::make_shared<schema::Dictionary>(std::move(latest))} {}

  LogLine describe(storage::Lsn lsn, const LogRecord& action) {
    constexpr std::string_view verbs[] = {"insert", "update", "erase",   "redefine", "revert",
                                          "commit", "abort",  "prepare", "count"};
    LogLine line{fmt::format("{:x}.{}", storage::LogBatch::block_of(lsn), storage::LogBatch::offset_of(lsn)),
                 action.transaction, std::string(verbs[static_cast<int>(action.kind) - 1])};
    if (action.is_compensation) line.action += " (undoing)";
    if (action.changes_record()) describe_change(action, line);
    if (action.kind == Kind::commit) line.detail = format_timestamp(action.time) + " UTC";
    if (action.kind == Kind::prepare)
      line.detail = fmt::format("{} at {} UTC", quote(action.name, '\''), format_timestamp(action.time));
    if (action.kind == Kind::sequence_advance) describe_sequence_advance(action, line);
    if (action.kind == Kind::redefine) describe_redefinition(action, line);
    if (action.kind == Kind::revert && dictionaries_.size() > 1) dictionaries_.pop_back();
    return line;
  }

 private:
  static std::string describe_row(const schema::Relation* relation, const Row& row) {
    constexpr TypeId plain_types[] = {TypeId::bigint, TypeId::double_precision, TypeId::numeric, TypeId::bytea,
                                      TypeId::interval};
    const bool has_shape = relation != nullptr && relation->attributes.size() == row.size();
    std::vector<std::string> fields;
    for (std::size_t column = 0; column < row.size(); ++column) {
      const schema::Attribute* attribute = has_shape ? &relation->attributes[column] : nullptr;
      if (attribute != nullptr && attribute->is_hidden()) continue;
      std::string text = "NULL";
      if (const Value& value = row[column]; !value.is_null()) {
        const bool is_typed = attribute != nullptr && attribute->type.representation() == value.representation();
        const bool is_readable = value.representation() == Representation::text && !find_invalid_utf8(value.text());
        text = format_value(
            value, is_typed ? attribute->type.unlimited()
                            : Type{is_readable ? TypeId::text : plain_types[static_cast<int>(value.representation())]});
        if (value.representation() == Representation::text) text = quote(text, '\'');
      }
      fields.push_back(attribute != nullptr ? attribute->name + '=' + text : text);
    }
    return '(' + join(fields, ", ") + ')';
  }

  void describe_change(const LogRecord& action, LogLine& line) const {
    const auto& relations = dictionaries_.back()->global.relations;
    const schema::Relation* relation = relations.contains(action.relation) ? &relations.at(action.relation) : nullptr;
    line.relation =
        relation != nullptr ? relation->name : fmt::format("#{}", static_cast<std::uint32_t>(action.relation));
    if (action.kind != Kind::insert) line.detail = describe_row(relation, action.before);
    if (action.kind == Kind::update) line.detail += " to ";
    if (action.kind != Kind::erase) line.detail += describe_row(relation, action.after);
  }

  void describe_sequence_advance(const LogRecord& action, LogLine& line) const {
    for (const auto& [id, sequence] : dictionaries_.back()->global.sequences) {
      if (sequence.counter == action.counter) line.relation = sequence.name;
    }
    line.detail = fmt::format("{} {}", action.progress.is_taken ? "up to" : "next", action.progress.value);
  }

  void describe_redefinition(const LogRecord& action, LogLine& line) {
    std::vector<std::string> names;
    for (const auto& [id, relation] : action.dictionary->global.relations) {
      if (action.reorganised.empty() || action.reorganised.contains(id)) names.push_back(relation.name);
    }
    line.detail =
        fmt::format("{}: {}", action.reorganised.empty() ? "the relations are now" : "reorganises", join(names, ", "));
    // Only the latest few can still be reverted to in practice, and a wrong guess costs only names.
    constexpr std::size_t most_kept = 64;
    if (dictionaries_.size() == most_kept) dictionaries_.erase(dictionaries_.begin());
    dictionaries_.push_back(action.dictionary);
  }

  std::vector<layout::DictionaryPointer> dictionaries_;
};

}  // namespace

void list_log(const std::string& database, const Options& options, FunctionRef<void(const LogLine&)> visit) {
  const storage::Folder folder{options.files, database};
  storage::Storage::require_database(folder);
  storage::CheckpointFiles files(folder);
  const storage::Checkpoint checkpoint = files.peek();
  storage::LogSources sources;
  for (const std::string& path : {database, checkpoint.log_places.copy, checkpoint.log_places.archive}) {
    if (path.empty() || options.files->kind(path) != storage::PathKind::folder) continue;
    if (path != database && checkpoint.log_places.home != options.files->absolute(database)) continue;
    sources.folders.push_back(std::make_shared<storage::LogFolder>(
        storage::Folder{options.files, path}, files.database_id(), storage::LogFolder::Access::read));
  }
  Describer describer(std::move(RecoveryManager::summary_in(checkpoint).dictionaries.back()));
  const std::vector<storage::LogBlock> firsts = sources.files();
  for (storage::LogBlock block = firsts.empty() ? checkpoint.replay_start : firsts.front();;) {
    auto batch = sources.read(block);
    try {
      if (!batch) {
        sources.check_end(block);
        return;
      }
    } catch (const Error&) {
      batch = sources.require(block);  // It may have been written just now, and vouched for since.
    }
    batch->for_each([&](storage::Lsn lsn, std::string_view bytes) {
      visit(describer.describe(lsn, deserialize<LogRecord>(bytes)));
    });
    block = batch->end();
  }
}

}  // namespace preci::core
