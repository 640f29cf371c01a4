#include "interfaces/interface.h"

namespace preci::interfaces {
namespace {

class PreparedText final : public Prepared {
 public:
  PreparedText(Interpreter& interpreter, Source source) : interpreter_(interpreter), source_(std::move(source)) {}

  const Source& source() const override { return source_; }
  void run(std::span<const Value>) override { interpreter_.run(source_); }

 private:
  Interpreter& interpreter_;
  Source source_;
};

}  // namespace

core::Rule Interface::compile_rule(core::Session&, const schema::Relation& relation, const schema::Formula&,
                                   Type) const {
  throw Error(sqlstate::not_supported, "\"{}\" has a rule in the language \"{}\", which has no rules", relation.name,
              describe().name);
}

std::unique_ptr<Prepared> prepare_as_text(Interpreter& interpreter, Source source,
                                          std::optional<std::vector<ResultColumn>> columns) {
  auto prepared = std::make_unique<PreparedText>(interpreter, std::move(source));
  prepared->columns = std::move(columns);
  return prepared;
}

}  // namespace preci::interfaces
