#include "interfaces/placeholders.h"

#include <algorithm>
#include <charconv>

#include "base/support/text.h"
#include "base/values/cast.h"

namespace preci::interfaces {
namespace {

class PreparedWithPlaceholders final : public Prepared {
 public:
  PreparedWithPlaceholders(SourceText source, std::function<void(const SourceText&, Placeholders&)> run)
      : source_(std::move(source)), run_(std::move(run)) {}

  const SourceText& source() const override { return source_; }
  void run(std::span<const Value> values) override {
    Placeholders given(parameters, values);
    run_(source_, given);
  }

 private:
  SourceText source_;
  std::function<void(const SourceText&, Placeholders&)> run_;
};

}  // namespace

bool Placeholders::is_one(std::string_view word) {
  return word.size() > 1 && word.front() == '$' && std::ranges::all_of(word.substr(1), is_digit);
}

std::size_t Placeholders::number(std::string_view word) {
  std::uint16_t number = 0;
  std::from_chars(word.data() + 1, word.data() + word.size(), number);
  return number;
}

std::optional<std::string> Placeholders::take(std::string_view word) {
  const std::size_t number = Placeholders::number(word);
  if (number == 0) throw Error(sqlstate::unknown_parameter, "there is no parameter {}", abbreviate(word));
  count_ = std::max<std::size_t>(count_, number);
  if (number > values_.size() || values_[number - 1].is_null()) return std::nullopt;
  return format_value(values_[number - 1], types_[number - 1]);
}

std::unique_ptr<Prepared> prepare_with(SourceText source, const Placeholders& found, std::vector<Type> declared,
                                       std::optional<std::vector<ResultColumn>> columns,
                                       std::function<void(const SourceText&, Placeholders&)> run) {
  auto prepared = std::make_unique<PreparedWithPlaceholders>(std::move(source), std::move(run));
  declared.resize(std::max(declared.size(), found.count()));
  for (const Type type : declared)
    prepared->parameters.push_back(type.id == TypeId::unknown ? Type{TypeId::text} : type);
  prepared->columns = std::move(columns);
  return prepared;
}

}  // namespace preci::interfaces
