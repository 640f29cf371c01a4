// What follows a verb: its status, its phrases, the declaratives and IDMS-STATUS.

#include <algorithm>

#include "codasyl/interpreter/program.h"

namespace preci::codasyl {
namespace {

using Event = Handler::Event;

bool is_for(Event event, VerbOutcome outcome) {
  return event == Event::at_end ? outcome == VerbOutcome::end_of_set || outcome == VerbOutcome::not_found
                                : outcome != VerbOutcome::success;
}

}  // namespace

VerbOutcome Program::attempt(const CompiledVerb& verb, bool deals_with_errors) {
  VerbOutcome outcome{};
  try {
    outcome = verb.run();
  } catch (const Error& error) {
    const std::optional<VerbOutcome> meaning = deals_with_errors ? outcome_of(error) : std::nullopt;
    // A commit that fails has lost the transaction, which no program may overlook.
    if (!meaning || verb.kind == VerbKind::commit || verb.kind == VerbKind::finish) throw;
    outcome = *meaning;
    if (outcome == VerbOutcome::deadlock) run_unit_.abandon();
  }
  registers_.note(verb, outcome);
  return outcome;
}

/// Somebody who is typing sees the status of each verb outside a PERFORM. An outcome that points to a mistake is
/// reported anywhere, once for each statement.
void Program::tell(VerbOutcome outcome, bool& has_warned) {
  if (is_misuse(outcome) && !std::exchange(has_warned, true)) {
    environment_.output.warning(registers_.report());
  } else if (environment_.interactive && loops_ == 0) {
    environment_.output.notice(registers_.report());
  }
}

std::optional<Program::ParagraphRange> Program::declarative_for(const std::string& status) const {
  std::optional<ParagraphRange> other;
  for (std::size_t i = 0; i < text_->first_paragraph && declaratives_ == 0; ++i) {
    const Paragraph& section = text_->paragraphs[i];
    if (section.statuses && std::ranges::count(*section.statuses, status) > 0) return find_paragraph(section.name.text);
    if (section.statuses && section.statuses->empty()) other = find_paragraph(section.name.text);
  }
  return other;
}

/// The program's own IDMS-STATUS, or else the usual one.
Program::CompiledStatement Program::compile_status_check() {
  if (const auto own = find_paragraph("idms_status")) return [this, own] { return perform(*own); };
  return [this, status = work_area_.special_register("error_status"), abort = find_paragraph("idms_abort")] {
    if (status->show() == "0000") return Flow::next;
    const std::string report = fmt::format("ERROR-STATUS {}: {}", status->show(), describe(registers_.outcome()));
    if (abort) perform(*abort);
    run_unit_.abandon();
    throw Error(sqlstate::wrong_state, "IDMS-STATUS has rolled back and ended the program, at {}", report);
  };
}

Program::CompiledStatement Program::compile(const Verb& verb, const std::vector<Handler>& handlers) {
  struct Phrase {
    std::function<bool(VerbOutcome)> applies;
    CompiledStatement body;
  };
  const CompiledVerb compiled = verbs_.compile(verb);
  std::vector<Phrase> phrases;
  bool has_error_phrase = false;
  bool checks = checks_status_;
  for (const Handler& handler : handlers) {
    Phrase phrase{[event = handler.event, negated = handler.negated](VerbOutcome outcome) {
                    return negated ? outcome == VerbOutcome::success : is_for(event, outcome);
                  },
                  compile(handler.body)};
    if (handler.event == Event::condition) {
      const Expression name{Expression::Kind::item, {handler.condition}};
      phrase.applies = [test = operands_.test({Expression::Kind::alone, {handler.condition}, {name}})](VerbOutcome) {
        return test();
      };
      checks = true;
    }
    has_error_phrase |= handler.event == Event::error && !handler.negated;
    phrases.insert(handler.event == Event::at_end ? phrases.begin() : phrases.end(), std::move(phrase));
  }
  return [=, this, check = checks ? compile_status_check() : compile(Flow::next), has_warned = false]() mutable {
    const VerbOutcome outcome = attempt(compiled, has_error_phrase || declarative_for("").has_value());
    const auto phrase = std::ranges::find_if(phrases, [&](const Phrase& next) { return next.applies(outcome); });
    const auto declarative =
        phrase == phrases.end() && outcome != VerbOutcome::success ? declarative_for(registers_.code()) : std::nullopt;
    bool is_expected = phrase != phrases.end() || declarative;
    tell(outcome, is_expected ? is_expected : has_warned);
    if (!declarative) return phrase != phrases.end() ? phrase->body() : check();
    const DepthGuard deeper(declaratives_);
    return perform(*declarative);
  };
}

/// An exception makes both the condition and its negation false.
CompiledCondition Program::compile(const SetTest& test, bool negated) {
  return [this, negated, compiled = verbs_.compile(Verb(test)), has_warned = false]() mutable {
    const VerbOutcome outcome = attempt(compiled, false);
    if (is_misuse(outcome)) tell(outcome, has_warned);
    return outcome == (negated ? VerbOutcome::answer_is_no : VerbOutcome::success);
  };
}

}  // namespace preci::codasyl
