// Statements that are run many times: those that a client prepares, and the sections of programs.

#include "relational/execution/prepared.h"

#include "interfaces/portals.h"
#include "relational/binder/with_binder.h"
#include "relational/parser/parser.h"
#include "relational/syntax/packing.h"

namespace preci::relational {
namespace {

/// Nothing for a text that has no statement. `offset` gets its start.
std::optional<Statement> parse_one(std::string_view text, TextOffset& offset) {
  Script script(text);
  const auto first = script.next();
  if (!first) return std::nullopt;
  if (const auto second = script.next())
    throw Error(sqlstate::syntax_error, "only one statement can be prepared at a time").at(second->offset);
  offset = first->offset;
  return parse_statement(*first);
}

Statement statement_of(const schema::Section& section) {
  TextOffset offset = 0;
  std::optional<Statement> statement = unpack_statement(section.tree);
  if (!statement) statement = parse_one(section.stored_expression.text, offset);
  if (!statement) throw Error(sqlstate::syntax_error, "the statement is empty");
  if (auto* cursor = std::get_if<DeclareCursor>(&*statement)) cursor->may_stand_alone = true;
  return std::move(*statement);
}

interfaces::Signature signature_of(Executor& executor, const Statement& statement, const std::vector<Type>& declared,
                                   const schema::Section* section) {
  Parameters inferred{.types = {declared.begin(), declared.end()}, .values = std::nullopt, .section = section};
  auto columns = executor.describe(statement, inferred);
  // A parameter that no context has given a type is text. The result may depend on types that were found late.
  for (Type& type : inferred.types) type = type.id == TypeId::unknown ? Type{TypeId::text} : type;
  if (columns && !std::ranges::equal(inferred.types, declared)) columns = executor.describe(statement, inferred);
  return {{inferred.types.begin(), inferred.types.end()}, std::move(columns)};
}

class PreparedStatement final : public interfaces::Prepared, public interfaces::Bindable {
 public:
  PreparedStatement(Executor& executor, SourceText source, const std::vector<Type>& declared)
      : executor_(executor), source_(std::move(source)) {
    source_.translating([&] { statement_ = parse_one(source_.text(), offset_); });
    parameters = declared;
    if (statement_) describe();
    given_.time_zone = TimeZone::current().name();
  }

  PreparedStatement(Executor& executor, const schema::Section& section)
      : executor_(executor),
        source_("<statement>", section.stored_expression.text),
        section_(&section),
        statement_(statement_of(section)) {
    parameters = section.parameters;
    describe();
  }

  const SourceText& source() const override { return source_; }

  void run(std::span<const Value> values) override {
    given_.start_run(values);
    if (statement_) placing([&] { executor_.run(*statement_, given_, plan_); });
  }

  interfaces::FixedAtBind fixed_at_bind(std::span<const Value> values) override {
    using enum interfaces::FixedAtBind;
    const Planned* planned = statement_ ? std::get_if<Planned>(&*statement_) : nullptr;
    if (planned == nullptr) return nothing;
    const auto* query = std::get_if<Query>(planned);
    if (query == nullptr || Cursors::receivers_of(*query) != nullptr) return names;
    Parameters given = given_;
    given.start_run(values);
    bool only_reads = false;
    placing([&] { only_reads = executor_.only_reads(*planned, given); });
    return only_reads ? rows : names;
  }

 private:
  void placing(FunctionRef<void()> work) const {
    source_.translating([&] { blame(offset_, work); });
  }

  void describe() {
    placing([&] {
      interfaces::Signature signature = signature_of(executor_, *statement_, parameters, section_);
      parameters = std::move(signature.parameters);
      columns = std::move(signature.columns);
      given_ = {.types = {parameters.begin(), parameters.end()}, .section = section_};
      // So that a program can have its cursor described.
      const auto* cursor = std::get_if<DeclareCursor>(&*statement_);
      if (cursor != nullptr && section_ != nullptr)
        columns = signature_of(executor_, Planned(cursor->query), parameters, section_).columns;
    });
  }

  Executor& executor_;
  SourceText source_;
  const schema::Section* section_ = nullptr;
  TextOffset offset_ = 0;
  std::optional<Statement> statement_;
  Parameters given_;
  CachedPlan plan_;
};

void authorise_all(core::Session& session, const BoundStatement& bound) {
  for (const BoundStatement& part : bound.earlier) authorise_all(session, part);
  query::authorise(session, *bound.plan);
  if (bound.change) query::authorise(session, *bound.change);
}

/// Checks the user's rights too. If a relation is missing it binds nothing, and returns that error.
std::optional<Error> bind_section(interfaces::Environment& environment, Executor& executor, const Planned& statement,
                                  schema::Section& section) {
  Parameters parameters{
      .types = {section.parameters.begin(), section.parameters.end()}, .values = std::nullopt, .section = &section};
  parameters.host = &executor.host();
  std::optional<Error> deferral;
  with_binder(environment, parameters, [&](Binder& binder) {
    try {
      authorise_all(environment.session, bind(statement, binder));
      section.stored_expression = binder.resolver().stored_expression(section.stored_expression.text);
    } catch (const Error& error) {
      if (!binder.resolver().has_missed()) throw;
      deferral = error;
    }
  });
  section.is_bound = !deferral;
  return deferral;
}

}  // namespace

std::unique_ptr<interfaces::Prepared> prepare_statement(Executor& executor, SourceText source,
                                                        const std::vector<Type>& declared) {
  return std::make_unique<PreparedStatement>(executor, std::move(source), declared);
}

// As in System R, only queries and changes are bound beforehand.
interfaces::Signature compile_section(interfaces::Environment& environment, Executor& executor,
                                      schema::Section& section, bool late) {
  const Statement statement = statement_of(section);
  section.tree = pack_statement(statement);
  if (std::holds_alternative<Copy>(statement))
    throw Error(sqlstate::not_supported, "COPY is not supported in a program");
  const auto* cursor = std::get_if<DeclareCursor>(&statement);
  if (late || (cursor == nullptr && !std::holds_alternative<Planned>(statement))) return {};
  const Statement planned = cursor != nullptr ? Planned(cursor->query) : std::get<Planned>(statement);
  if (auto deferral = bind_section(environment, executor, std::get<Planned>(planned), section))
    return {.deferral = std::move(deferral)};
  return signature_of(executor, planned, section.parameters, &section);
}

std::unique_ptr<interfaces::Prepared> load_section(Executor& executor, const schema::Section& section) {
  return std::make_unique<PreparedStatement>(executor, section);
}

}  // namespace preci::relational
