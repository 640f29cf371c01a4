#include "relational/execution/shapes.h"

#include "base/support/text.h"
#include "base/time/time_zone.h"
#include "interfaces/portals.h"
#include "query/plan/time_folding.h"
#include "relational/binder/with_binder.h"
#include "relational/execution/prepared.h"
#include "relational/parser/parser.h"

namespace preci::relational {
namespace {

constexpr std::size_t most_shapes = 256;
constexpr std::size_t longest_shaped_bytes = 4U << 10;

bool may_be_lifted(std::string_view text) {
  const std::string verb = ascii_upper(text.substr(0, 6));
  return text.size() <= longest_shaped_bytes &&
         (verb == "SELECT" || verb == "INSERT" || verb == "UPDATE" || verb == "DELETE");
}

}  // namespace

/// Its first run goes by the shape. One that is run again deserves a plan of its own.
class Shapes::PreparedShape final : public interfaces::Prepared, public interfaces::Bindable {
 public:
  PreparedShape(Shapes& shapes, SourceText source, StatementText text)
      : shapes_(shapes), source_(std::move(source)), text_(std::move(text)) {}

  const SourceText& source() const override { return source_; }

  void run(std::span<const Value> values) override {
    const auto by_shape = [&] { return blame(text_.offset, [&] { return shapes_.run(text_); }); };
    const bool is_first_run = !std::exchange(has_run_, true);
    if (is_first_run && time_zone_ == TimeZone::current().name() && source_.translating(by_shape)) return;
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

  Shapes& shapes_;
  SourceText source_;
  StatementText text_;
  std::string time_zone_{TimeZone::current().name()};
  bool has_run_ = false;
  std::unique_ptr<interfaces::Prepared> parsed_;
};

bool Shapes::run(const StatementText& text) {
  const std::shared_ptr<Shape> shape = match(text);
  if (!shape) return false;
  shape->parameters.start_run(values_);
  shape->parameters.is_for_one_run = !shape->suits_any_values;
  try {
    executor_.run(shape->statement, shape->parameters, shape->plan);
  } catch (const Error& error) {
    if (!error.offset()) throw;
    // Others of the shape would fail alike, and each error should name its own place.
    seen_.erase(outline_.shape);
    if (shape->origin == std::pair(text.offset, text.text)) throw;
    throw Error(error.state(), "{}", error.what()).hint(error.advice());  // Its place is in an earlier text.
  }
  if (!shape->suits_any_values) shape->suits_any_values = shape->plan.is_for_one_row();
  return true;
}

std::unique_ptr<interfaces::Prepared> Shapes::prepare(SourceText& source) {
  if (source.text().size() > longest_shaped_bytes) return nullptr;
  Script script(source.text());
  std::optional<StatementText> text = script.next();
  const std::shared_ptr<Shape> shape = text && !script.next() ? match(*text) : nullptr;
  if (!shape) return nullptr;
  auto prepared = std::make_unique<PreparedShape>(*this, std::move(source), std::move(*text));
  prepared->columns = shape->columns;
  return prepared;
}

std::shared_ptr<Shapes::Shape> Shapes::match(const StatementText& text) {
  if (environment_.session.has_failed() || !may_be_lifted(text.text) || !outline_.read(text.text)) return nullptr;
  if (seen_.size() > most_shapes) seen_.clear();
  const auto [entry, is_new] = seen_.try_emplace(outline_.shape);
  auto& [shape, is_refused] = entry->second;
  if (is_new || is_refused) return nullptr;
  const bool is_learning = !shape;
  if (is_learning) shape = learn(text);
  is_refused = !shape;
  if (shape && (!environment_.session.has_dictionary(shape->dictionary) ||
                shape->settings_changes != environment_.settings.changes()))
    shape.reset();
  if (shape && read_values(*shape)) return shape;
  if (is_learning) shape.reset();
  return nullptr;
}

std::shared_ptr<Shapes::Shape> Shapes::learn(const StatementText& text) {
  auto shape = std::make_shared<Shape>();
  shape->origin = {text.offset, text.text};
  try {
    shape->statement = parse_statement(text);
    if (auto* planned = std::get_if<Planned>(&shape->statement))
      shape->lifted = lift_literals(*planned, text, outline_);
  } catch (const Error&) {
    return nullptr;
  }
  if (shape->lifted.empty() || !infer_types(*shape)) return nullptr;
  for (std::size_t number = 0; number < outline_.literals.size(); ++number) {
    if (std::ranges::count(shape->lifted, number, &LiftedLiteral::number) == 0)
      shape->fixed.emplace_back(number, outline_.literals[number]);
  }
  return shape;
}

// A fault of the statement is caught inside the core's, where it cannot end a transaction.
bool Shapes::infer_types(Shape& shape) {
  Parameters& parameters = shape.parameters;
  for (const LiftedLiteral& literal : shape.lifted)
    parameters.types.push_back(literal.is_assigned ? Type{} : literal.type);
  parameters.values.reset();
  parameters.host = &executor_.host();
  with_binder(environment_, parameters, [&](Binder& binder) {
    try {
      shape.columns = relational::bind(std::get<Planned>(shape.statement), binder).columns();
      shape.dictionary = environment_.session.dictionary();
    } catch (const Error& error) {
      if (!error.state().code.starts_with("42") && !error.state().code.starts_with("22")) throw;
    }
  });
  shape.settings_changes = environment_.settings.changes();
  const auto fits = [](const LiftedLiteral& literal, Type type) {
    return type.id != TypeId::unknown && type.is_storable() && can_cast(literal.type, type, CastMode::assignment);
  };
  return shape.dictionary && std::ranges::equal(shape.lifted, parameters.types, fits);
}

bool Shapes::read_values(const Shape& shape) {
  const auto is_unchanged = [&](const auto& fixed) { return outline_.literals[fixed.first] == fixed.second; };
  if (!std::ranges::all_of(shape.fixed, is_unchanged)) return false;
  values_.clear();
  try {
    for (const LiftedLiteral& literal : shape.lifted) {
      const auto [value, type] = literal.value_in(outline_);
      const Type wanted = shape.parameters.types[values_.size()];
      if (type != literal.type || query::reads_clock(value, type, wanted)) return false;
      values_.push_back(cast(value, type, wanted));
    }
  } catch (const Error&) {
    return false;
  }
  return true;
}

}  // namespace preci::relational
