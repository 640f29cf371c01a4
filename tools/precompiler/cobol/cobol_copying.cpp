// COPY, and COPY IDMS.

#include "base/support/text.h"
#include "codasyl/cobol/card_format.h"
#include "tools/precompiler/cobol/cobol_translator.h"

namespace preci::precompiler {

bool CobolTranslator::read_copy() {
  CobolScanner& all = words();
  const std::size_t first = all.position();
  const std::string& word = all.peek().text;
  const bool has_level = program_->division == Division::data && all.at_level_number() && all.is("* COPY IDMS");
  if (has_level) all.take();
  if (all.is("COPY IDMS *") && !all.is("COPY IDMS \"")) {
    copy_idms(first, has_level ? std::stoul(word) : 1);
    return true;
  }
  if (!all.is("COPY")) return false;
  copy_plainly();
  return true;
}

std::optional<SourceText> CobolTranslator::copybook(const std::string& name, TextOffset offset) {
  const std::optional<SourceText> book =
      draft_.read_included(name, {".cpy", ".cbl", ".cob", ".copy", ""}, words().file, offset);
  bool is_fixed = is_fixed_;
  return book ? std::optional(codasyl::free_cobol(*book, is_fixed)) : std::nullopt;
}

void CobolTranslator::expand_copybook(std::size_t first, const SourceText& book) {
  replace(first, "");
  const CobolScanner& source = outermost_->words;
  const Replacements& in_force = replaced_->at(source.file.line(source.at(source.position() - 1).offset));
  read(draft_.keep(SourceFile(SourceText(book.name(), in_force.apply(ReplacedText(SourceFile(book)).text)))));
}

void CobolTranslator::copy_idms(std::size_t first, std::uint32_t level) {
  CobolScanner& all = words();
  ProgramState& program = *program_;
  all.accept("COPY IDMS");
  if (all.is("MAP|MAP-CONTROL"))
    all.refuse(Error(sqlstate::not_supported, "a map is part of teleprocessing, which is not supported"));
  if (all.peek().text.starts_with("SUBSCHEMA-LR-"))
    all.refuse(Error(sqlstate::not_supported, "this is part of the Logical Record Facility, which is not supported"));
  const bool is_module = all.accept("MODULE|FILE");
  if (!is_module) all.accept("RECORD");
  const TextOffset offset = all.offset();
  const std::string written = all.written_name("what to copy");
  const std::string name = ascii_upper(written);
  if (all.accept("VERSION")) all.take();
  const std::string redefined = all.accept("REDEFINES") ? all.written_name("what it redefines") : "";
  // The statements that bind are part of the program's sentence.
  if (!name.ends_with("-BINDS")) all.accept(".");

  const Subschema* subschema = program.setting.subschema;
  const codasyl::RecordDescription* record = subschema != nullptr && !is_module ? subschema->record(name) : nullptr;
  const std::optional<SourceText> book = record == nullptr ? copybook(written, offset) : std::nullopt;
  std::optional<std::string> text;
  if (record != nullptr) {
    text = record_text(*record, data_.notation);
  } else if (book) {
    text = book->text();
  } else {
    text = idms_module(name, program.setting);
  }
  if (!text) {
    all.file.fail(offset, Error(sqlstate::unknown_object,
                                "{} is no record of the subschema, no module of IDMS's and no copybook", name)
                              .hint(subschema == nullptr ? "A SCHEMA SECTION with DB must come first."
                                                         : "Name the folder of the copybooks with -I."));
  }
  if (record != nullptr) program.setting.copied_records.push_back(name);
  if (level > 1) {
    shows_keys_ |= name.starts_with("SUBSCHEMA-");  // The group that it is in may be passed on.
    *text = with_levels_raised(*text, level - 1);
    for (std::size_t at = 0; !book && (at = text->find("COPY IDMS", at)) != text->npos; at = text->find('\n', at))
      text->insert(at, fmt::format("{:02} ", level));
  }
  if (!redefined.empty())
    text->insert(word_end(*text, blanks_end(*text, word_end(*text, blanks_end(*text, 0))), true),
                 " REDEFINES " + redefined);
  if (book) {
    expand_copybook(first, SourceText(book->name(), std::move(*text)));
  } else {
    expand(first, std::move(*text), record != nullptr);
  }
}

// One that is not found is left to the compiler, which has folders of its own.
void CobolTranslator::copy_plainly() {
  CobolScanner& all = words();
  const std::size_t first = all.position();
  all.take();
  const TextOffset offset = all.offset();
  std::string name = all.written_name("a copybook's name");
  while (all.peek().kind == CobolWord::Kind::sign && all.accept(".")) name += '.' + all.written_name("an extension");
  if (all.accept("OF|IN")) name = all.written_name("a library's name") + '/' + name;
  all.accept("SUPPRESS");
  const std::optional<SourceText> book = copybook(name, offset);
  if (all.at_stop() && !book && is_among(ascii_upper(name), {"SQLCA", "SQLDA"})) {
    all.take();
    return include(first, name);
  }
  TextOffset end = all.peek().end_offset;
  const Replacements replacements = all.is("REPLACING") ? Replacements::read(all.file, end) : Replacements();
  if (!all.is("REPLACING") && !all.at_stop())
    all.refuse(Error(sqlstate::syntax_error, "REPLACING or a full stop is wanted here"));
  while (!all.at_end() && all.offset() < end) all.take();
  if (book) return expand_copybook(first, SourceText(book->name(), replacements.apply(book->text())));
  shows_keys_ = true;
  if (!is_fixed_) return;
  // The copybook is in fixed format, so the statement must be too, with a line for each word.
  std::string text = ">>SOURCE FORMAT IS FIXED\n       ";
  for (const char c : all.excerpt(first, all.position()).text) {
    const bool is_quoted = std::ranges::count(text, '"') % 2 != 0 || std::ranges::count(text, '\'') % 2 != 0;
    text += c == ' ' && !is_quoted ? "\n       " : std::string(1, c);
  }
  replace(first, text + "\n       >>SOURCE FORMAT IS FREE");
}

}  // namespace preci::precompiler
