// Paragraphs, and the statements of control.

#include "codasyl/interpreter/program.h"

#include <algorithm>

#include "base/support/text.h"
#include "codasyl/parser/parser.h"
#include "schema/dictionary/privileges.h"

namespace preci::codasyl {
namespace {

constexpr std::size_t max_depth = 2000;

}  // namespace

Program::Program(interfaces::Environment& environment, const Name& subschema)
    : environment_(environment),
      network_(environment.session.dictionary(), subschema),
      work_area_(network_),
      operands_(work_area_, network_.global().collation),
      run_unit_(environment.session, network_),
      verbs_(network_, work_area_, operands_, run_unit_, environment.output),
      registers_(network_, work_area_, run_unit_) {
  operands_.set_test = [this](const SetTest& test, bool negated) { return compile(test, negated); };
  // Somebody else's table must not make this user's names ambiguous.
  for (const RecordView& record : network_.records()) {
    if (subschema.text.empty() && !schema::holds_any_right(network_.global(), environment.session.authorizer().user(),
                                                           schema::object_id(record.relation->id)))
      work_area_.names().put_last(work_area_.area(record));
  }
}

void Program::declare(const ProgramText& text) {
  const Dialect* dialect = text.dialect != nullptr ? text.dialect : run_unit_.dialect;
  if (text.states_dialect && dialect != run_unit_.dialect && is_bound())
    throw Error(sqlstate::active_transaction, "the dialect can change only after FINISH").at(0);
  if (!is_bound()) run_unit_.dialect = dialect;
  checks_status_ |= text.checks_status;
  for (const Name& list : text.keep_lists) verbs_.declare_keep_list(list);
  for (const Name& record : text.copied_records) network_.record(record);
  for (const std::vector<DataEntry>& entries : text.records) {
    work_area_.declare(entries);
    for (const DataEntry& entry : entries) {
      const VariableNames::Definition* hidden = work_area_.names().find(entry.name.text, VariableNames::Rank::item);
      if (hidden == nullptr) continue;
      environment_.output.warning(fmt::format("\"{}\" now means the working-storage item; the record's is {} OF {}",
                                              entry.name.text, schema_spelling(entry.name.text),
                                              schema_spelling(hidden->area->record.name)));
    }
  }
}

void Program::run(const ProgramText& text) {
  declare(text);
  text_ = &text;
  paragraph_numbers_.clear();
  named_paragraphs_.clear();
  paragraphs_.clear();
  for (std::size_t i = 0; i < text.paragraphs.size(); ++i) paragraph_numbers_.emplace(text.paragraphs[i].name.text, i);
  for (const Paragraph& next : text.paragraphs) paragraphs_.push_back(compile(next));
  refuse_misspelt_verbs();
  registers_.catch_up();
  perform({text.first_paragraph, paragraphs_.size()});
}

/// A verb of one word, misspelt, would pass for the name of a paragraph.
void Program::refuse_misspelt_verbs() const {
  const std::string verbs[] = {"COMMIT", "CONTINUE", "ERASE", "FINISH", "GOBACK", "MODIFY", "READY", "ROLLBACK"};
  for (const Paragraph& next : text_->paragraphs) {
    const std::string word = ascii_upper(next.name.text);
    if (word.empty() || named_paragraphs_.contains(next.name.text)) continue;
    if (!next.is_section) blame(next.name.offset, [&] { refuse_one_word_verb(word); });
    const bool is_typed_alone = environment_.interactive && text_->paragraphs.size() == 2 && next.sentences.empty();
    if (std::string hint = suggest(word, verbs, word.size() > 5 ? 2 : 1);
        is_typed_alone || (word.size() > 3 && !hint.empty()))
      throw Error(sqlstate::syntax_error, "\"{}\" is no verb, and as a paragraph it is not used", word)
          .at(next.name.offset)
          .hint(hint);
  }
}

std::optional<Program::ParagraphRange> Program::find_paragraph(const std::string& name) const {
  const auto [found, end] = paragraph_numbers_.equal_range(name);
  if (found == end) return std::nullopt;
  const std::vector<Paragraph>& all = text_->paragraphs;
  const auto section_of = [&](std::size_t number) {
    while (number > 0 && !all[number].is_section) --number;
    return number;
  };
  // Where several have the name, that of the section which is being compiled.
  const auto is_near = [&](const auto& entry) {
    return section_of(entry.second) == section_of(std::min(paragraphs_.size(), all.size() - 1));
  };
  const bool has_several = std::next(found) != end;
  if (has_several && std::count_if(found, end, is_near) != 1)
    throw Error(sqlstate::ambiguous_column, "two paragraphs have the name \"{}\"", name);
  const std::size_t first = has_several ? std::find_if(found, end, is_near)->second : found->second;
  std::size_t last = first;
  while (all[first].is_section && last + 1 < all.size() && !all[last + 1].is_section) ++last;
  return ParagraphRange(first, last);
}

Program::ParagraphRange Program::paragraph(const Name& name) {
  named_paragraphs_.insert(name.text);
  if (const auto range = find_paragraph(name.text)) return *range;
  std::vector<std::string> names;
  for (const Paragraph& next : text_->paragraphs) names.push_back(next.name.text);
  throw Error(sqlstate::unknown_object, "there is no paragraph \"{}\"", name.text)
      .at(name.offset)
      .hint(suggest(name.text, names));
}

Flow Program::perform(ParagraphRange range) {
  for (std::size_t next = range.first; next < paragraphs_.size();) {
    environment_.session.cancellation().check();
    const Flow flow = paragraphs_[next]();
    if (flow == Flow::stop || (flow != Flow::go_to && next == range.second)) return flow;
    next = flow == Flow::go_to ? jump_ : next + 1;
  }
  return Flow::stop;
}

Program::CompiledStatement Program::compile(const Paragraph& paragraph) {
  std::vector<CompiledStatement> sentences;
  for (const Statements& sentence : paragraph.sentences) sentences.push_back(compile(sentence));
  return [sentences = std::move(sentences)] {
    for (const CompiledStatement& sentence : sentences) {
      const Flow flow = sentence();
      if (flow != Flow::next && flow != Flow::next_sentence) return flow == Flow::exit_paragraph ? Flow::next : flow;
    }
    return Flow::next;
  };
}

Program::CompiledStatement Program::compile(std::span<const Statement> statements) {
  std::vector<std::pair<TextOffset, CompiledStatement>> steps;
  for (const Statement& statement : statements)
    steps.emplace_back(statement.offset, blame(statement.offset, [&] { return compile(statement); }));
  return [this, steps = std::move(steps)] {
    const DepthGuard deeper(depth_);
    if (depth_ > max_depth) throw Error(sqlstate::too_complex, "PERFORM is nested more than {} deep", max_depth);
    for (const auto& [offset, step] : steps) {
      if (const Flow flow = blame(offset, step); flow != Flow::next) return flow;
    }
    return Flow::next;
  };
}

Program::CompiledStatement Program::compile(const Statement& statement) {
  if (const auto* verb = std::get_if<Verb>(&statement.body)) return compile(*verb, statement.handlers);
  CompiledStatement step = std::visit([&](const auto& body) { return compile(body); }, statement.body);
  return statement.handlers.empty() ? step : compile_size_error(std::move(step), statement.handlers);
}

Program::CompiledStatement Program::compile(const Choice& statement) {
  std::vector<std::pair<CompiledCondition, CompiledStatement>> branches;
  for (const auto& [condition, body] : statement.branches) {
    CompiledCondition test = condition ? operands_.test(*condition) : CompiledCondition();
    branches.emplace_back(std::move(test), compile(body));
  }
  return [branches = std::move(branches)] {
    for (const auto& [test, body] : branches) {
      if (!test || test()) return body();
    }
    return Flow::next;
  };
}

Program::CompiledStatement Program::compile_range(const std::vector<Name>& paragraphs) {
  if (paragraphs.size() == 1 && paragraphs.front().text == "idms_status") return compile_status_check();
  return [this, range = ParagraphRange(paragraph(paragraphs.front()).first, paragraph(paragraphs.back()).second)] {
    return perform(range);
  };
}

Program::CompiledStatement Program::compile(const Perform& statement) {
  const auto optional_step = [&](const std::optional<Assignment>& step) {
    return step ? compile(*step) : compile(Flow::next);
  };
  CompiledStatement body = statement.paragraphs.empty() ? compile(statement.body) : compile_range(statement.paragraphs);
  const Expression once{.literal = {Literal::Kind::number, "1"}};
  return [this, times = statement.until ? nullptr : operands_.whole_number(statement.times.value_or(once)),
          done = statement.until ? operands_.test(*statement.until) : CompiledCondition(),
          start = optional_step(statement.start), step = optional_step(statement.step), body = std::move(body),
          test_after = statement.test_after] {
    const DepthGuard deeper(loops_);
    start();
    for (std::int64_t left = times ? times() : 0; times ? left-- > 0 : test_after || !done(); step()) {
      environment_.session.cancellation().check();
      if (const Flow flow = body(); flow != Flow::next && flow != Flow::next_round)
        return flow == Flow::exit_perform ? Flow::next : flow;
      if (test_after && done()) break;
    }
    return Flow::next;
  };
}

Program::CompiledStatement Program::compile(const GoTo& statement) {
  return [this, target = paragraph(statement.paragraph).first] {
    jump_ = target;
    return Flow::go_to;
  };
}

Program::CompiledStatement Program::compile(Flow flow) {
  return [flow] { return flow; };
}

}  // namespace preci::codasyl
