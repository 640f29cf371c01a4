#include "tools/transfer/files/database.h"

#include <algorithm>

#include "base/support/text.h"
#include "base/time/time_zone.h"
#include "relational/names/resolver.h"

namespace preci::transfer {

api::Answer ask(api::Port& database, const api::Call& call) {
  api::Answer answer = database.perform(call);
  if (!answer.time_zone.empty()) TimeZone::set_current(TimeZone::named(answer.time_zone));
  if (answer.failure) throw Error(answer.failure->state(), "{}", answer.failure->what()).hint(answer.failure->advice());
  return answer;
}

std::string sql_name(std::string_view typed) {
  std::string text(typed);
  if (text.find('"') == text.npos) std::ranges::replace(text, '-', '_');
  const schema::QualifiedName name = relational::read_name(text);
  return (name.space.empty() ? "" : quote(name.space, '"') + '.') + quote(name.text, '"');
}

}  // namespace preci::transfer
