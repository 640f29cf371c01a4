#pragma once

#include "base/text/source.h"
#include "interfaces/output.h"
#include "interfaces/settings.h"
#include "query/execution/execution.h"

namespace preci::interfaces {

class Prepared;
class Registry;

/// What an interpreter works in. Several may share one, and so one transaction.
struct Environment {
  core::Session& session;
  Output& output;
  Settings& settings;
  const Registry& registry;
  bool interactive = false;
  /// The statements that a client has named, for any language to forget.
  std::map<std::string, std::shared_ptr<Prepared>> prepared;
  /// An interpreter that finds that it is no longer the session's interface stops, and notes here where its text goes
  /// on.
  std::optional<TextOffset> handed_over_at;
  /// Puts in force a text of the kind that the extension names, such as ".storage".
  std::function<void(std::string_view extension, const SourceText& source)> define;
  /// The things that a script has tried to give to users who do not exist here, with those users' names.
  std::map<schema::ObjectId, std::string> absent_owners;

  /// The chosen subschema of this dictionary, if one is chosen.
  const schema::Subschema* subschema_in(const schema::Dictionary& dictionary) const;
  /// Runs a plan and sends its result to the output, with a name for each column.
  void present(const query::PlanPointer& plan, const std::vector<std::string>& names,
               std::string_view command = "SELECT") const;
  void present(const query::Run& run, const query::PlanPointer& plan, std::span<const ResultColumn> columns,
               std::string_view command) const;
  /// Sends a small result, all of text, outside any statement.
  void present_texts(const std::vector<std::string>& names, const std::vector<std::vector<std::string>>& rows,
                     std::string_view command) const;
};

/// A value that has not met a type is shown as text.
std::vector<ResultColumn> result_columns(const query::Plan& plan, const std::vector<std::string>& names);
std::vector<ResultColumn> text_columns(const std::vector<std::string>& names);

/// Runs a plan whose rows are about to leave the statement. Once the first does, the statement is not run again; so the
/// rows of a plan that locks records or fires triggers are all held back until it is done.
void deliver(const query::Run& run, const query::PlanPointer& plan, FunctionRef<void(const Batch&)> consume);

}  // namespace preci::interfaces
