#include "relational/execution/auto_parameterizer.h"

#include "base/support/text.h"
#include "base/time/time_zone.h"
#include "interfaces/portals.h"
#include "query/plan/time_folding.h"
#include "relational/binder/with_binder.h"
#include "relational/execution/prepared.h"
#include "relational/parser/parser.h"

namespace preci::relational {
namespace {

constexpr std::size_t most_templates = 256;
constexpr std::size_t longest_text_bytes = 4U << 10;

bool may_be_parameter(std::string_view text) {
  const std::string verb = ascii_upper(text.substr(0, 6));
  return text.size() <= longest_text_bytes &&
         (verb == "SELECT" || verb == "INSERT" || verb == "UPDATE" || verb == "DELETE");
}

}  // namespace

/// Its first run goes by the template. One that is run again deserves a plan of its own.
class AutoParameterizer::PreparedTemplate final : public interfaces::Prepared, public interfaces::Bindable {
 public:
  PreparedTemplate(AutoParameterizer& shapes, SourceText source, StatementText text)
      : shapes_(shapes), source_(std::move(source)), text_(std::move(text)) {}

  const SourceText& source() const override { return source_; }

  void run(std::span<const Value> values) override {
    const auto by_template = [&] { return blame(text_.offset, [&] { return shapes_.run(text_); }); };
    const bool is_first_run = !std::exchange(has_run_, true);
    if (is_first_run && time_zone_ == TimeZone::current().name() && source_.translating(by_template)) return;
    parsed().run(values);
  }

  interfaces::FixedAtBind fixed_at_bind(std::span<const Value> values) override {
    return dynamic_cast<Bindable&>(parsed()).fixed_at_bind(values);
  }

 private:
  interfaces::Prepared& parsed() {
    if (parsed_) return *parsed_;
    const BorrowedZone zone(time_zone_);
    parsed_ = prepare_statement(shapes_.executor_, source_, {});
    return *parsed_;
  }

  AutoParameterizer& shapes_;
  SourceText source_;
  StatementText text_;
  std::string time_zone_{TimeZone::current().name()};
  bool has_run_ = false;
  std::unique_ptr<interfaces::Prepared> parsed_;
};

bool AutoParameterizer::run(const StatementText& text) {
  const std::shared_ptr<StatementTemplate> statement_template = match(text);
  if (!statement_template) return false;
  statement_template->parameters.start_run(values_);
  statement_template->parameters.is_for_one_run = !statement_template->suits_any_values;
  try {
    executor_.run(statement_template->statement, statement_template->parameters, statement_template->plan);
  } catch (const Error& error) {
    if (!error.offset()) throw;
    // Others of the fingerprint would fail alike, and each error should name its own place.
    cache_.erase(fingerprint_.normalized);
    if (statement_template->origin == std::pair(text.offset, text.text)) throw;
    throw Error(error.state(), "{}", error.what()).hint(error.advice());  // Its place is in an earlier text.
  }
  if (!statement_template->suits_any_values)
    statement_template->suits_any_values = statement_template->plan.is_for_one_row();
  return true;
}

std::unique_ptr<interfaces::Prepared> AutoParameterizer::prepare(SourceText& source) {
  if (source.text().size() > longest_text_bytes) return nullptr;
  Script script(source.text());
  std::optional<StatementText> text = script.next();
  const std::shared_ptr<StatementTemplate> statement_template = text && !script.next() ? match(*text) : nullptr;
  if (!statement_template) return nullptr;
  auto prepared = std::make_unique<PreparedTemplate>(*this, std::move(source), std::move(*text));
  prepared->columns = statement_template->columns;
  return prepared;
}

std::shared_ptr<AutoParameterizer::StatementTemplate> AutoParameterizer::match(const StatementText& text) {
  if (environment_.session.has_failed() || !may_be_parameter(text.text) || !fingerprint_.read(text.text))
    return nullptr;
  if (cache_.size() > most_templates) cache_.clear();
  const auto [entry, is_new] = cache_.try_emplace(fingerprint_.normalized);
  auto& [statement_template, is_refused] = entry->second;
  if (is_new || is_refused) return nullptr;
  const bool is_learning = !statement_template;
  if (is_learning) statement_template = learn(text);
  is_refused = !statement_template;
  if (statement_template && (!environment_.session.has_dictionary(statement_template->dictionary) ||
                             statement_template->settings_changes != environment_.settings.changes()))
    statement_template.reset();
  if (statement_template && read_values(*statement_template)) return statement_template;
  if (is_learning) statement_template.reset();
  return nullptr;
}

std::shared_ptr<AutoParameterizer::StatementTemplate> AutoParameterizer::learn(const StatementText& text) {
  auto statement_template = std::make_shared<StatementTemplate>();
  statement_template->origin = {text.offset, text.text};
  try {
    statement_template->statement = parse_statement(text);
    if (auto* planned = std::get_if<Planned>(&statement_template->statement))
      statement_template->literal_parameters = parameterize_literals(*planned, text, fingerprint_);
  } catch (const Error&) {
    return nullptr;
  }
  if (statement_template->literal_parameters.empty() || !infer_types(*statement_template)) return nullptr;
  for (std::size_t number = 0; number < fingerprint_.literals.size(); ++number) {
    if (std::ranges::count(statement_template->literal_parameters, number, &LiteralParameter::number) == 0)
      statement_template->fixed.emplace_back(number, fingerprint_.literals[number]);
  }
  return statement_template;
}

// A fault of the statement is caught inside the core's, where it cannot end a transaction.
bool AutoParameterizer::infer_types(StatementTemplate& statement_template) {
  Parameters& parameters = statement_template.parameters;
  for (const LiteralParameter& literal : statement_template.literal_parameters)
    parameters.types.push_back(literal.is_assigned ? Type{} : literal.type);
  parameters.values.reset();
  parameters.host = &executor_.host();
  with_binder(environment_, parameters, [&](Binder& binder) {
    try {
      statement_template.columns = relational::bind(std::get<Planned>(statement_template.statement), binder).columns();
      statement_template.dictionary = environment_.session.dictionary();
    } catch (const Error& error) {
      if (!error.state().code.starts_with("42") && !error.state().code.starts_with("22")) throw;
    }
  });
  statement_template.settings_changes = environment_.settings.changes();
  const auto fits = [](const LiteralParameter& literal, Type type) {
    return type.id != TypeId::unknown && type.is_storable() && can_cast(literal.type, type, CastMode::assignment);
  };
  return statement_template.dictionary &&
         std::ranges::equal(statement_template.literal_parameters, parameters.types, fits);
}

bool AutoParameterizer::read_values(const StatementTemplate& statement_template) {
  const auto is_unchanged = [&](const auto& fixed) { return fingerprint_.literals[fixed.first] == fixed.second; };
  if (!std::ranges::all_of(statement_template.fixed, is_unchanged)) return false;
  values_.clear();
  try {
    for (const LiteralParameter& literal : statement_template.literal_parameters) {
      const auto [value, type] = literal.value_in(fingerprint_);
      const Type wanted = statement_template.parameters.types[values_.size()];
      if (type != literal.type || query::reads_clock(value, type, wanted)) return false;
      values_.push_back(cast(value, type, wanted));
    }
  } catch (const Error&) {
    return false;
  }
  return true;
}

}  // namespace preci::relational
