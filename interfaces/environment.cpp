#include "interfaces/environment.h"

#include "query/execution.h"

namespace preci::interfaces {

const schema::Subschema* Environment::subschema_in(const schema::Dictionary& dictionary) const {
  return subschema.empty() ? nullptr : &dictionary.subschema({subschema});
}

void Environment::present(const query::PlanPointer& plan, const std::vector<std::string>& names) const {
  // The heading waits for the first rows, so that a query which fails at once prints nothing.
  bool begun = false;
  const auto begin = [&] {
    if (std::exchange(begun, true)) return;
    std::vector<ResultColumn> columns;
    for (std::size_t i = 0; i < names.size(); ++i) columns.push_back({names[i], plan->columns[i].type});
    output.begin_result(columns);
  };
  query::execute(session, plan, [&](const Batch& rows) {
    begin();
    output.add_rows(rows);
  });
  begin();
  output.end_result();
}

}  // namespace preci::interfaces
