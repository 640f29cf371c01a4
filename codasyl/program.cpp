#include "codasyl/program.h"

namespace preci::codasyl {

Program::Program(interfaces::Environment& environment, const Name& subschema)
    : environment_(environment),
      network_(environment.session.dictionary(), subschema),
      work_area_(network_),
      run_unit_(environment.session, network_),
      verbs_(network_, work_area_, run_unit_, environment.output) {}

void Program::run(std::span<const Statement> statements) {
  compile(statements)();
}

Program::Step Program::compile(std::span<const Statement> statements) {
  std::vector<std::pair<TextOffset, Step>> steps;
  for (const Statement& statement : statements) {
    steps.emplace_back(statement.offset, blame(statement.offset, [&] {
                         return std::visit([&](const auto& body) { return compile(body); }, statement.body);
                       }));
  }
  return [steps = std::move(steps)] {
    for (const auto& [offset, step] : steps) {
      if (const Flow flow = blame(offset, step); flow != Flow::next) return flow;
    }
    return Flow::next;
  };
}

Program::Step Program::compile(const Invoke&) {
  throw Error(sqlstate::syntax_error, "INVOKE must be the first statement");
}

Program::Step Program::compile(const DataEntry& entry) {
  const Item* hidden = work_area_.find(entry.name.text);
  work_area_.declare(entry);
  if (hidden != nullptr) {
    environment_.output.warning(fmt::format("\"{0}\" now means the working-storage item; the record's is {1} OF {2}",
                                            entry.name.text, schema_spelling(entry.name.text),
                                            schema_spelling(hidden->record->name)));
  }
  if (entry.value) compile(Assignment{*entry.value, {{entry.name}}})();
  return compile(Flow::next);
}

/// Moved to text, a number keeps the digits with which it is written or pictured, and ZERO fills the item.
Operand Program::value_for(const Item& target, const Expression& value) {
  const auto text = [](std::string digits) { return TypedValue{Value(std::move(digits)), {TypeId::text}}; };
  if (target.type.family() != Family::text) return compile_operand(value, work_area_);
  if (value.kind == Expression::Kind::number) return [digits = text(value.item.name.text)] { return digits; };
  if (value.kind == Expression::Kind::zero)
    return [zeros = text(std::string(std::max(target.width(), std::size_t{1}), '0'))] { return zeros; };
  const Item* source = value.kind == Expression::Kind::item ? &work_area_.resolve(value.item) : nullptr;
  if (source == nullptr || !source->picture || !source->picture->is_numeric())
    return compile_operand(value, work_area_);
  return [=] { return source->value.is_null() ? source->get() : text(source->show()); };
}

Program::Step Program::compile(const Assignment& statement) {
  std::vector<std::pair<Item*, Operand>> moves;
  for (const Identifier& name : statement.targets) {
    Item& target = work_area_.resolve(name);
    moves.emplace_back(&target, value_for(target, statement.value));
  }
  return [moves = std::move(moves), combine = statement.combine, rounded = statement.rounded] {
    // All are evaluated first, since the value may use a target.
    std::vector<TypedValue> values;
    for (const auto& [target, value] : moves)
      values.push_back(combine != '\0' ? calculate(combine, target->get(), value()) : value());
    for (std::size_t i = 0; i < moves.size(); ++i) moves[i].first->set(values[i], rounded);
    return Flow::next;
  };
}

Program::Step Program::compile(const Display& statement) {
  std::vector<std::pair<const Item*, std::string>> parts;
  for (const Expression& operand : statement.operands) {
    parts.emplace_back(operand.kind == Expression::Kind::item ? &work_area_.resolve(operand.item) : nullptr,
                       operand.item.name.text);
  }
  return [this, parts = std::move(parts)] {
    std::string line;
    for (const auto& [item, literal] : parts) line += item != nullptr ? item->show() : literal;
    environment_.output.display(line);
    return Flow::next;
  };
}

Program::Step Program::compile(const If& statement) {
  return [test = compile_test(statement.condition, work_area_), then = compile(statement.then),
          otherwise = compile(statement.otherwise)] { return test() ? then() : otherwise(); };
}

Program::Step Program::compile(const Perform& statement) {
  const auto optional_step = [&](const std::optional<Assignment>& step) {
    return step ? compile(*step) : compile(Flow::next);
  };
  return [times = statement.times ? compile_operand(*statement.times, work_area_) : Operand(),
          done = statement.until ? compile_test(*statement.until, work_area_) : Test(),
          start = optional_step(statement.start), step = optional_step(statement.step), body = compile(statement.body),
          test_after = statement.test_after, &watchdog = environment_.session.watchdog()] {
    start();
    for (std::int64_t left = times ? as_whole_number(times()) : 0; times ? left-- > 0 : test_after || !done(); step()) {
      watchdog.check();
      if (const Flow flow = body(); flow != Flow::next) return flow == Flow::stop ? flow : Flow::next;
      if (test_after && done()) break;
    }
    return Flow::next;
  };
}

Program::Step Program::compile(Flow flow) {
  return [flow] { return flow; };
}

/// An outcome only sets DB-STATUS. One that points to a mistake is also reported, once for each statement.
Program::Step Program::compile(const Verb& verb) {
  return [this, compiled = verbs_.compile(verb), warned = false]() mutable {
    const Outcome outcome = compiled.run();
    const std::string status = status_code(compiled.code, outcome);
    work_area_.status().value = Value(status);
    const bool is_news =
        is_misuse(outcome) ? !std::exchange(warned, true) : environment_.interactive && outcome != Outcome::success;
    if (is_news) environment_.output.warning(fmt::format("DB-STATUS {}: {}", status, describe(outcome)));
    return Flow::next;
  };
}

}  // namespace preci::codasyl
