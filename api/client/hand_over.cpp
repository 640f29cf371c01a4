#include "api/client/hand_over.h"

#include <algorithm>

#include "base/support/text.h"

namespace preci::api {
namespace {

/// The same text with its first so many bytes blanked, so that places in the rest stay true.
SourceText without_start(const SourceText& source, std::size_t bytes) {
  std::string text(source.text());
  std::replace_if(
      text.begin(), text.begin() + static_cast<std::ptrdiff_t>(bytes), [](char c) { return c != '\n'; }, ' ');
  return {source.name(), std::move(text), source.locate(0).line};
}

}  // namespace

void run_whole(const SourceText& source, interfaces::Environment& environment,
               FunctionRef<interfaces::Interpreter&(std::string_view)> interpreter_for) {
  std::optional<SourceText> rest;
  for (const SourceText* text = &source;; text = &*rest) {
    interpreter_for(text->text()).run(*text);
    const auto at = std::exchange(environment.handed_over_at, std::nullopt);
    if (!at || trim(text->text().substr(*at)).empty()) return;
    rest = without_start(*text, *at);
  }
}

}  // namespace preci::api
