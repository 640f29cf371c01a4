#pragma once

#include "codasyl/interpreter/registers.h"
#include "interfaces/environment.h"

namespace preci::codasyl {

/// A running program: its view of the database, its variables and its run unit. A shell adds to one program as it goes.
class Program {
 public:
  Program(interfaces::Environment& environment, const Name& subschema);

  /// Compiles the whole text before it runs any, so that a misspelt name changes nothing. Its paragraphs last only
  /// while it runs.
  void run(const ProgramText& text);
  bool is_bound() const { return run_unit_.is_bound(); }

 private:
  using CompiledStatement = std::function<Flow()>;
  /// Counts one more for as long as it lasts.
  class DepthGuard {
   public:
    explicit DepthGuard(std::size_t& count) : count_(++count) {}
    ~DepthGuard() { --count_; }
    DepthGuard(const DepthGuard&) = delete;
    DepthGuard& operator=(const DepthGuard&) = delete;

   private:
    std::size_t& count_;
  };
  /// The first and last paragraph that a name stands for.
  using ParagraphRange = std::pair<std::size_t, std::size_t>;

  // program.cpp: paragraphs, and the statements of control.
  void declare(const ProgramText& text);
  std::optional<ParagraphRange> find_paragraph(const std::string& name) const;
  ParagraphRange paragraph(const Name& name);
  void refuse_misspelt_verbs() const;
  Flow perform(ParagraphRange range);
  CompiledStatement compile(const Paragraph& paragraph);
  CompiledStatement compile(std::span<const Statement> statements);
  CompiledStatement compile(const Statement& statement);
  CompiledStatement compile(const Choice& statement);
  CompiledStatement compile(const Perform& statement);
  CompiledStatement compile_range(const std::vector<Name>& paragraphs);
  CompiledStatement compile(const GoTo& statement);
  CompiledStatement compile(Flow flow);

  // program_data.cpp
  CompiledStatement compile(const Assignment& statement);
  CompiledStatement compile_move(const Expression& value, const Assignment::ReceivingItem& target);
  CompiledStatement compile_calculation(const Assignment& statement);
  CompiledStatement compile_size_error(CompiledStatement calculation, const std::vector<Handler>& handlers);
  CompiledStatement compile(const Initialize& statement);
  CompiledStatement compile(const Display& statement);
  CompiledStatement compile(ShowCurrency statement);
  CompiledStatement compile(const AcceptInput& statement);

  // program_verbs.cpp: what follows a verb.
  CompiledStatement compile(const Verb& verb, const std::vector<Handler>& handlers = {});
  CompiledCondition compile(const SetTest& test, bool negated);
  /// Sets the registers. If the program deals with errors, those that have a status become that.
  VerbOutcome attempt(const CompiledVerb& verb, bool deals_with_errors);
  void tell(VerbOutcome outcome, bool& has_warned);
  std::optional<ParagraphRange> declarative_for(const std::string& status) const;
  CompiledStatement compile_status_check();

  interfaces::Environment& environment_;
  Network network_;
  WorkArea work_area_;
  Operands operands_;
  RunUnit run_unit_;
  Verbs verbs_;
  Registers registers_;
  bool checks_status_ = false;

  // Of the text that is being run.
  const ProgramText* text_ = nullptr;
  std::multimap<std::string, std::size_t> paragraph_numbers_;
  std::set<std::string> named_paragraphs_;
  std::vector<CompiledStatement> paragraphs_;
  std::size_t jump_ = 0;   ///< Where the last GO TO leads.
  std::size_t depth_ = 0;  ///< Of the PERFORMs under way, with the statements around them.
  std::size_t loops_ = 0;
  std::size_t declaratives_ = 0;  ///< While one runs, no other begins.
};

}  // namespace preci::codasyl
