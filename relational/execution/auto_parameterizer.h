#pragma once

#include <unordered_map>

#include "relational/execution/executor.h"
#include "relational/syntax/fingerprint.h"

namespace preci::relational {

/// The statements that a session has met more than once but for their literals. They are run as if prepared, with the
/// same results and errors: whatever is unusual about one is left to the parser.
class AutoParameterizer {
 public:
  AutoParameterizer(interfaces::Environment& environment, Executor& executor)
      : environment_(environment), executor_(executor) {}

  /// Returns false, with nothing done, if the statement must be parsed.
  bool run(const StatementText& text);
  /// Null in that case; otherwise it takes the source.
  std::unique_ptr<interfaces::Prepared> prepare(SourceText& source);

 private:
  class PreparedTemplate;

  struct StatementTemplate {
    std::pair<TextOffset, std::string> origin;  ///< The text whose places the tree has.
    Statement statement;
    std::vector<LiteralParameter> literal_parameters;
    std::vector<std::pair<std::size_t, std::string>> fixed;  ///< The other literals, by number.
    Parameters parameters;
    std::optional<std::vector<interfaces::ResultColumn>> columns;
    layout::DictionaryPointer dictionary;
    std::uint64_t settings_changes = 0;
    CachedPlan plan;
    bool suits_any_values = false;  ///< If not, it is planned for each run's own.
  };

  struct CacheEntry {
    std::shared_ptr<StatementTemplate> statement_template;
    bool is_refused = false;
  };

  /// Also sets `values_`.
  std::shared_ptr<StatementTemplate> match(const StatementText& text);
  std::shared_ptr<StatementTemplate> learn(const StatementText& text);
  bool infer_types(StatementTemplate& statement_template);
  bool read_values(const StatementTemplate& statement_template);

  interfaces::Environment& environment_;
  Executor& executor_;
  std::unordered_map<std::string, CacheEntry> cache_;
  Fingerprint fingerprint_;
  Row values_;
};

}  // namespace preci::relational
