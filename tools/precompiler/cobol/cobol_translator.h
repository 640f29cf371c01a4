#pragma once

#include "tools/precompiler/cobol/cobol_data.h"
#include "tools/precompiler/cobol/cobol_modules.h"
#include "tools/precompiler/cobol/cobol_replacing.h"
#include "tools/precompiler/common/compilers.h"
#include "tools/precompiler/common/embedded_sql.h"
#include "tools/precompiler/common/embedded_verbs.h"

namespace preci::precompiler {

/// Goes once through a COBOL source and what it copies. It understands no more of COBOL than it needs to find the
/// embedded statements and their variables; all else goes to the compiler as it is.
class CobolTranslator {
 public:
  explicit CobolTranslator(Draft& draft) : draft_(draft) {}

  CobolNeeds translate(const SourceText& source);

 private:
  enum class Division : std::uint8_t { identification, environment, data, procedure };

  /// The text that is being read.
  struct OpenSource {
    CobolScanner words;
    TextOffset copied = 0;   ///< All before this is in the listing.
    bool is_stored = false;  ///< Whether it describes a record of the subschema.
    std::size_t depth = 0;
  };

  /// A statement that may still get more phrases or statements.
  struct OpenStatement {
    std::string verb;
    bool is_database_verb = false;         ///< With phrases, so that it has become an EVALUATE.
    std::optional<std::uint32_t> section;  ///< If it calls the database.
    std::set<std::string> phrases;
  };

  /// A section with USE FOR DB-EXCEPTION. With no statuses it is for any other.
  struct Declarative {
    std::string section;
    std::vector<std::string> statuses;
  };

  struct ParagraphHeading {
    std::string name;
    const SourceFile* file = nullptr;
    TextOffset offset = 0;
  };

  /// What is known of one program of the source.
  struct ProgramState {
    explicit ProgramState(CobolTranslator& translator) : sql(translator.draft_, translator.data_) {}

    CobolSetting setting;
    Division division = Division::identification;
    bool has_data_division = false;
    bool has_working_storage = false;
    bool has_linkage = false;
    bool has_layouts = false;  ///< A SCREEN or REPORT SECTION, whose entries need no names.
    // Pieces of the listing, which get their texts at the end.
    std::optional<std::size_t> storage;
    std::optional<std::size_t> status;
    std::optional<std::size_t> abort;

    EmbeddedSql sql;
    bool has_sql = false;
    bool has_sections = false;

    std::optional<EmbeddedVerbs> verbs;
    bool checks_status = false;
    bool numbers_verbs = false;
    std::string records_within = "WORKING-STORAGE";  ///< Or LINKAGE, or MANUAL.
    std::uint32_t raised_levels = 0;
    std::uint32_t verb_count = 0;
    std::set<std::string> headings;  ///< The words that are a sentence alone, or come before SECTION.
    std::set<std::string> performed;
    std::vector<ParagraphHeading> paragraphs;
    std::string section;
    bool is_in_declaratives = false;
    std::vector<Declarative> declaratives;
    std::vector<OpenStatement> open;
  };

  // cobol_divisions.cpp: the divisions and their entries.
  void read(const SourceFile& file, bool is_stored = false);
  void step();
  CobolScanner& words() { return reading_->words; }
  /// Puts a text in place of the words from `first` up to the next, of which there may be none.
  std::size_t replace(std::size_t first, std::string text);
  std::size_t insert(std::string text) { return replace(words().position(), std::move(text)); }
  /// The same for a text that must itself be translated.
  void expand(std::size_t first, std::string text, bool is_stored = false);
  bool read_heading();
  void start_program();
  void finish_program();
  void read_notation();
  void read_protocol();
  void read_subschema();
  void end_working_storage();
  void add_idms_records(std::string_view section);
  void start_procedure();
  void bind_records();
  void read_entry();

  // cobol_miscompiled.cpp: the items to which GnuCOBOL would give wrong values.
  /// Its entry is the words from `first` up to the next.
  void note_if_miscompiled(const CobolData::DataItem& item, std::size_t first);
  void refuse_miscompiled();

  // cobol_copying.cpp
  bool read_copy();
  void copy_idms(std::size_t first, std::uint32_t level);
  void copy_plainly();
  std::optional<SourceText> copybook(const std::string& name, TextOffset offset);
  void expand_copybook(std::size_t first, const SourceText& book);

  // cobol_sql.cpp
  void read_embedded();
  void include(std::size_t first, const std::string& name);
  std::string sql_code(const Invocation& invocation);

  // cobol_verbs.cpp
  void read_statement_word();
  bool is_at_verb();
  bool ends_verb(std::size_t first, std::size_t at);
  void read_verb();
  /// Each returns the code of the words from `first` up to `end`, and sets `section` if that calls one.
  std::string verb_code(std::size_t first, std::size_t end, std::optional<std::uint32_t>& section);
  std::string bind_code(std::size_t first, std::size_t end, std::optional<std::uint32_t>& section);
  std::string verb_code(Excerpt text, std::optional<std::uint32_t>& section);
  std::string bind_run_unit_code(std::size_t first, std::size_t end, std::optional<std::uint32_t>& section);
  std::string call_code(const EmbeddedVerbs::VerbCall& call);
  std::optional<ProgramVariable> verb_operand(const Excerpt& text, std::size_t& at, std::string_view previous);
  bool read_set_test();
  void refuse_unsupported();

  // cobol_phrases.cpp
  void read_use();
  std::string_view peek_phrase();
  void follow_verb(const std::string& verb, std::optional<std::uint32_t> section);
  bool read_phrase();
  void add_phrase(OpenStatement& block);
  std::string success() const;
  std::string unhandled_code(std::optional<std::uint32_t> section);
  void follow_nesting();
  /// Closes the blocks inside the innermost that is wanted, if there is one, and returns that.
  OpenStatement* reach(FunctionRef<bool(const OpenStatement&)> is_wanted);
  void close_block();

  Draft& draft_;
  CobolData data_;
  std::map<std::string, Error> miscompiled_;  ///< By name: why a statement may not have it.
  bool has_misread_items_ = false;
  std::optional<ProgramState> program_;
  OpenSource* reading_ = nullptr;
  std::optional<ReplacedText> replaced_;  ///< The source itself.
  OpenSource* outermost_ = nullptr;
  bool is_fixed_ = true;
  CobolNeeds needs_;
  bool shows_keys_ = false;
  std::size_t open_programs_ = 0;
  std::vector<std::size_t> module_names_;  ///< Pieces that get the module's name at the very end.
};

/// Whether a statement of plain COBOL begins with this word.
bool begins_statement(std::string_view word);

}  // namespace preci::precompiler
