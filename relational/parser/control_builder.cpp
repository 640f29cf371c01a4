// Turns the parse trees of control statements into our syntax tree.

#include "base/support/text.h"
#include "relational/parser/tree_builder.h"

namespace preci::relational {
namespace {

using enum storage::LockMode;

/// PostgreSQL's modes, each as the weakest of ours that keeps out at least the same writers.
constexpr std::pair<std::string_view, storage::LockMode> lock_modes[] = {
    {"access share", intent_share},
    {"row share", intent_share},
    {"row exclusive", intent_exclusive},
    {"share", share},
    {"share update exclusive", share_intent_exclusive},
    {"share row exclusive", share_intent_exclusive},
    {"exclusive", exclusive},
    {"access exclusive", exclusive},
};

class ControlBuilder {
 public:
  explicit ControlBuilder(const SqlParse& parse) : parse_(parse), tree_(parse) {}

  Control build(Sql::ControlContext* rule) {
    if (auto* begin = dynamic_cast<Sql::BeginWorkContext*>(rule)) {
      return Begin{word(begin->getStart()) == "BEGIN" ? "BEGIN" : "START TRANSACTION",
                   modes(begin->transactionModes())};
    }
    if (auto* end = dynamic_cast<Sql::EndWorkContext*>(rule))
      return End{word(end->verb) == "COMMIT" || word(end->verb).starts_with("END"), end->chain != nullptr,
                 word(end->verb).starts_with("END")};
    if (auto* point = dynamic_cast<Sql::SavePointContext*>(rule)) {
      return SavePointControl{SavePointControl::Verb::save, parse_.name(point->name()),
                              point->STRING() != nullptr ? TreeBuilder::string(point->STRING()) : ""};
    }
    if (auto* point = dynamic_cast<Sql::UseSavePointContext*>(rule)) {
      using enum SavePointControl::Verb;
      return SavePointControl{word(point->verb) == "ROLLBACK" ? roll_back
                              : word(point->verb) == "SHOW"   ? show
                                                              : release,
                              parse_.name(point->name())};
    }
    if (auto* phase = dynamic_cast<Sql::TwoPhaseContext*>(rule)) {
      using enum TwoPhase::Phase;
      return TwoPhase{word(phase->verb) == "PREPARE"  ? prepare
                      : word(phase->verb) == "COMMIT" ? commit
                                                      : roll_back,
                      TreeBuilder::string(phase->STRING())};
    }
    if (auto* set = dynamic_cast<Sql::SetTransactionContext*>(rule))
      return SetTransaction{modes(set->transactionModes()), set->lasting != nullptr};
    if (auto* set = dynamic_cast<Sql::SetSettingContext*>(rule)) return set_setting(set);
    if (auto* reset = dynamic_cast<Sql::ResetSettingContext*>(rule)) {
      return SetSetting{"RESET", setting_name(reset->settingName()), std::nullopt,
                        reset->system != nullptr ? SetSetting::Span::database : SetSetting::Span::session};
    }
    if (auto* show = dynamic_cast<Sql::ShowContext*>(rule)) {
      if (show->prepared != nullptr) return ShowPrepared{};
      return ShowSetting{show->isolation != nullptr ? Name{"transaction_isolation", parse_.offset(show)}
                                                    : setting_name(show->settingName())};
    }
    if (auto* locking = dynamic_cast<Sql::LockContext*>(rule)) return lock(locking);
    if (auto* shadow = dynamic_cast<Sql::ShadowContext*>(rule))
      return ShadowControl{word(shadow->verb) == "SAVE", tree_.table_names(shadow->tableName())};
    if (auto* set = dynamic_cast<Sql::SetConstraintsContext*>(rule))
      return SetConstraints{tree_.table_names(set->tableName()), word(set->when) == "DEFERRED"};
    if (auto* analyze = dynamic_cast<Sql::GatherContext*>(rule))
      return Analyze{tree_.table_names(analyze->tableName()), analyze->analyze != nullptr, analyze->vacuum != nullptr};
    if (auto* backup = dynamic_cast<Sql::BackupContext*>(rule)) return BackUp{TreeBuilder::string(backup->STRING())};
    if (auto* forget = dynamic_cast<Sql::DeallocateContext*>(rule))
      return Deallocate{tree_.optional_name(forget->name())};
    return system_r_control(rule);
  }

 private:
  Control system_r_control(Sql::ControlContext* rule) const {
    if (auto* begin = dynamic_cast<Sql::BeginTransContext*>(rule)) return Begin{"BEGIN", consistency(begin->level)};
    if (auto* restore = dynamic_cast<Sql::RestoreContext*>(rule)) {
      if (restore->name() == nullptr) return End{.chains = true};
      return SavePointControl{SavePointControl::Verb::restore, parse_.name(restore->name())};
    }
    auto* enforce = dynamic_cast<Sql::EnforceContext*>(rule);
    if (enforce == nullptr) return TakeCheckpoint{};
    return enforce->tableName() != nullptr ? Enforce{tree_.table_name(enforce->tableName())} : Enforce{};
  }

  TransactionModes consistency(antlr4::Token* level) const {
    if (level == nullptr) return {};
    const std::map<std::string, std::string> names{
        {"1", "read uncommitted"}, {"2", "read committed"}, {"3", "serializable"}};
    if (names.contains(word(level))) return {{"transaction_isolation", names.at(word(level))}};
    throw Error(sqlstate::invalid_parameter, "the levels of consistency are 1, 2 and 3").at(parse_.offset(level));
  }

  static std::string word(const antlr4::Token* token) { return TreeBuilder::word(token); }

  /// DEFERRABLE asks for a snapshot that can cause no anomaly, which is true of all of ours.
  static TransactionModes modes(Sql::TransactionModesContext* rule) {
    TransactionModes result;
    if (rule == nullptr) return result;
    for (Sql::TransactionModeContext* mode : rule->transactionMode()) {
      const std::string level = word(mode->level);
      if (!level.empty())
        result.emplace_back("transaction_isolation", level == "SERIALIZABLE" ? level
                                                     : level == "REPEATABLE" ? level + " READ"
                                                                             : "READ " + level);
      if (mode->access != nullptr)
        result.emplace_back("transaction_read_only", word(mode->access) == "ONLY" ? "on" : "off");
    }
    return result;
  }

  std::optional<Name> setting_name(Sql::SettingNameContext* rule) const {
    if (rule == nullptr) return std::nullopt;
    return rule->zone != nullptr ? Name{ascii_lower(rule->getText()), parse_.offset(rule)} : parse_.name(rule->name());
  }

  SetSetting set_setting(Sql::SetSettingContext* rule) const {
    using enum SetSetting::Span;
    SetSetting result{"SET", setting_name(rule->settingName()), std::nullopt,
                      rule->system != nullptr  ? database
                      : rule->local != nullptr ? transaction
                                               : session};
    std::vector<std::string> values;
    for (Sql::SettingValueContext* value : rule->settingValue()) {
      values.push_back(value->STRING() != nullptr ? TreeBuilder::string(value->STRING())
                       : value->name() != nullptr ? parse_.name(value->name()).text
                                                  : value->getText());
    }
    // A list of names is kept as a text, in which a name without quotes would lose its capitals.
    if (ascii_lower(result.name->text) == "search_path") {
      for (std::string& name : values) {
        if (name != ascii_lower(name) && name.find_first_of("\",") == name.npos) name = quote(name, '"');
      }
    }
    if (!values.empty()) result.value = join(values, ", ");
    return result;
  }

  LockWhole lock(Sql::LockContext* rule) const {
    LockWhole result{tree_.table_names(rule->tableName()), tree_.optional_name(rule->area), exclusive,
                     rule->noWait != nullptr};
    if (rule->defaultArea != nullptr) result.area = Name{"", parse_.offset(rule->defaultArea)};
    if (rule->modeWords.empty()) return result;
    std::vector<std::string> words;
    for (const Name& name : parse_.names(rule->modeWords)) words.push_back(name.text);
    const auto* mode =
        std::ranges::find(lock_modes, join(words, " "), &std::pair<std::string_view, storage::LockMode>::first);
    if (mode == std::end(lock_modes)) {
      throw Error(sqlstate::syntax_error, "there is no such lock mode")
          .at(parse_.offset(rule->modeWords.front()))
          .hint("The modes are ROW SHARE, ROW EXCLUSIVE, SHARE, SHARE ROW EXCLUSIVE and EXCLUSIVE.");
    }
    result.mode = mode->second;
    return result;
  }

  const SqlParse& parse_;
  TreeBuilder tree_;
};

}  // namespace

Control build_control(const SqlParse& parse, Sql::ControlContext* rule) {
  return ControlBuilder(parse).build(rule);
}

}  // namespace preci::relational
