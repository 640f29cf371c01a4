// The divisions of a COBOL program, and the entries that IDMS and CODASYL add to them.

#include "base/support/text.h"
#include "codasyl/cobol/card_format.h"
#include "codasyl/parser/parser.h"
#include "tools/precompiler/cobol/cobol_translator.h"
#include "tools/precompiler/common/translators.h"

namespace preci::precompiler {
namespace {

using RegisterBlock = codasyl::VerbLinkage::RegisterBlock;

std::uint32_t small_number(CobolScanner& words) {
  if (!words.at_level_number()) words.refuse(Error(sqlstate::syntax_error, "a number below 100 is wanted here"));
  return words.number("a number");
}

/// By name, or through the whole control block, which it may also pass to a subprogram.
bool may_read_keys(const CobolScanner& words) {
  for (std::size_t i = 1; words.at(i).kind != CobolWord::Kind::end; ++i) {
    const std::string& word = words.at(i).text;
    if (word == "DBKEY" ||
        (word == "SUBSCHEMA-CTRL" && !is_among(words.at(i - 1).text, {"IDMS", "RECORD", "OF", "IN"})))
      return true;
  }
  return false;
}

}  // namespace

CobolNeeds translate_cobol(const SourceText& source, Draft& draft) {
  return CobolTranslator(draft).translate(source);
}

CobolNeeds CobolTranslator::translate(const SourceText& source) {
  needs_.truncates_binary = codasyl::compiler_options(source).find("TRUNC(STD)") != std::string::npos;
  replaced_.emplace(SourceFile(codasyl::free_cobol(source, is_fixed_)));
  const SourceFile& file = draft_.keep(SourceFile(SourceText(source.name(), replaced_->text)));
  draft_.listing.add("       >>SOURCE FORMAT IS FREE", file, 0);
  program_.emplace(*this);
  read(file);
  if (program_->setting.program.empty())
    file.fail(0, Error(sqlstate::syntax_error, "this is no COBOL program, since it has no PROGRAM-ID"));
  finish_program();
  for (std::uint32_t section = 0; section < draft_.size(); ++section)
    draft_.linkage(section).verb.shows_keys = shows_keys_;
  const std::string module = draft_.finish();
  for (const std::size_t piece : module_names_)
    draft_.listing[piece] += fmt::format("01 PRECI-MODULE PIC X({}) VALUE Z\"{}\".\n", module.size() + 1, module);
  return needs_;
}

void CobolTranslator::read(const SourceFile& file, bool is_stored) {
  OpenSource reading{CobolScanner(file), 0, is_stored, reading_ != nullptr ? reading_->depth + 1 : 0};
  if (reading.depth > deepest_inclusion)
    file.fail(0, Error(sqlstate::too_complex, "copybooks are nested more than {} deep", deepest_inclusion)
                     .hint("One may be copying itself."));
  OpenSource* const outer = std::exchange(reading_, &reading);
  if (outer == nullptr) outermost_ = &reading;
  shows_keys_ |= !file.is_generated() && may_read_keys(reading.words);
  while (!words().at_end()) step();
  while (outer == nullptr && !program_->open.empty()) close_block();
  draft_.listing.copy(file, reading.copied, file.text().size());
  reading_ = outer;
}

void CobolTranslator::step() {
  if (words().at_embedded()) return read_embedded();
  if (read_copy() || read_heading()) return;
  if (program_->division == Division::procedure) return read_statement_word();
  if (program_->division != Division::data && words().is("DECIMAL-POINT|CURRENCY")) return read_notation();
  if (program_->division == Division::data && words().at_level_number()) return read_entry();
  // The other entries, such as FD, are of no concern.
  if (program_->division == Division::data && words().is("FD|SD|RD")) {
    while (!words().at_stop() && !words().is("COPY")) words().take();
    return;
  }
  words().take();
}

std::size_t CobolTranslator::replace(std::size_t first, std::string text) {
  const CobolScanner& all = words();
  const TextOffset from = all.at(first).offset;
  draft_.listing.copy(all.file, reading_->copied, from);
  reading_->copied = all.position() > first ? all.at(all.position() - 1).end_offset : from;
  if (all.position() > first && !all.file.is_generated()) {
    std::string was(all.file.text().substr(from, reading_->copied - from));
    std::ranges::replace_if(was, is_blank, ' ');
    was.erase(std::unique(was.begin(), was.end(), [](char a, char b) { return a == ' ' && b == ' '; }), was.end());
    draft_.listing.add("*> " + abbreviate(was), all.file, from);
  }
  return draft_.listing.add(std::move(text), all.file, from);
}

void CobolTranslator::expand(std::size_t first, std::string text, bool is_stored) {
  replace(first, "");
  const SourceFile& file = words().file;
  read(draft_.keep(SourceFile(SourceText(file.name(), std::move(text)), file.locate(words().at(first).offset))),
       is_stored);
}

bool CobolTranslator::read_heading() {
  CobolScanner& all = words();
  ProgramState& program = *program_;
  const bool is_data = program.division == Division::data;
  if (all.is("PROGRAM-ID|FUNCTION-ID")) {
    start_program();
    return true;
  }
  if (all.accept("END PROGRAM|FUNCTION")) {
    if (open_programs_ > 0) --open_programs_;
    return true;
  }
  if (all.accept("ENVIRONMENT DIVISION")) {
    program.division = Division::environment;
    return true;
  }
  if (all.is("IDMS-CONTROL SECTION")) {
    read_protocol();
    return true;
  }
  if (all.accept("DATA DIVISION")) {
    program.division = Division::data;
    program.has_data_division = true;
    return true;
  }
  if (all.is("PROCEDURE DIVISION")) {
    start_procedure();
    return true;
  }
  if (is_data && all.is("SCHEMA|SUB-SCHEMA SECTION")) {
    read_subschema();
    return true;
  }
  if (is_data && all.accept("WORKING-STORAGE SECTION")) {
    program.has_working_storage = true;
    return true;
  }
  if (!is_data || !all.is("LOCAL-STORAGE|LINKAGE|REPORT|SCREEN SECTION")) return false;
  end_working_storage();
  program.has_linkage |= all.is("LINKAGE");
  program.has_layouts |= all.is("SCREEN|REPORT");
  all.accept("* SECTION");
  return true;
}

void CobolTranslator::start_program() {
  finish_program();
  if (open_programs_++ == 0) {
    data_.clear();
    miscompiled_.clear();
  }
  program_.emplace(*this);
  CobolScanner& all = words();
  all.take();
  all.accept(".");
  program_->setting.program = all.written_name("the program's name");
  draft_.propose_name(program_->setting.program);
  if (const std::size_t first = all.position(); all.accept("VERSION")) {
    all.take();
    replace(first, "");
  }
}

void CobolTranslator::finish_program() {
  ProgramState& program = *program_;
  Listing& listing = draft_.listing;
  if (program.abort)
    listing[*program.abort] = program.headings.contains("IDMS-ABORT") ? "PERFORM IDMS-ABORT" : "CONTINUE";
  if (program.verbs)
    std::ranges::set_intersection(program.headings, program.performed, std::inserter(needs_.names, needs_.names.end()));
  for (const ParagraphHeading& paragraph : program.paragraphs) {
    try {
      if (!program.performed.contains(paragraph.name)) codasyl::refuse_one_word_verb(paragraph.name);
    } catch (const Error& refusal) {
      paragraph.file->fail(paragraph.offset, refusal);
    }
  }
  if (!program.storage) return;
  if (program.has_sql || program.status)
    listing[program.status.value_or(*program.storage)] +=
        status_text([&](const std::string& name) { return data_.has(name); });
  listing[*program.storage] += std::exchange(data_.literals, "");
  if (program.has_sections) module_names_.push_back(*program.storage);
}

/// A clause of SPECIAL-NAMES. GnuCOBOL shows the picture symbol itself, even where the sign is said to be another.
void CobolTranslator::read_notation() {
  CobolScanner& all = words();
  if (all.take().text == "DECIMAL-POINT") {
    data_.notation.decimal_point = ',';
    return;
  }
  all.accept("[SIGN] [IS]");
  std::string_view symbol = all.take().text;
  if (all.accept("[WITH] PICTURE SYMBOL")) symbol = all.take().text;
  if (symbol.size() == 3) data_.notation.currency_sign = ascii_upper(symbol)[1];  // It is in quotes.
}

void CobolTranslator::read_protocol() {
  CobolScanner& all = words();
  ProgramState& program = *program_;
  const std::size_t first = all.position();
  all.accept("IDMS-CONTROL SECTION");
  while (true) {
    if (all.accept("MODE [IS]")) {
      program.checks_status = all.is("BATCH-AUTOSTATUS");
      if (!all.accept("BATCH|BATCH-AUTOSTATUS"))
        all.refuse(Error(sqlstate::not_supported, "mode {} is part of teleprocessing, which is not supported",
                         abbreviate(all.peek().text)));
    } else if (all.accept("DEBUG")) {
      program.numbers_verbs = true;
    } else if (all.accept("SUBSCHEMA-NAMES LENGTH [IS]")) {
      program.setting.has_wide_names = all.accept("18");
      if (!program.setting.has_wide_names && !all.accept("16"))
        all.refuse(Error(sqlstate::syntax_error, "the length must be 16 or 18"));
    } else if (all.accept("IDMS-RECORDS [WITHIN]")) {
      if (!all.is("MANUAL|WORKING-STORAGE|LINKAGE"))
        all.refuse(Error(sqlstate::syntax_error, "MANUAL, WORKING-STORAGE or LINKAGE is wanted here"));
      program.records_within = all.take().text;
      all.accept("SECTION");
    } else if (all.accept("LEVELS INCREMENTED [BY]")) {
      program.raised_levels = small_number(all);
    } else if (!all.accept(".|PROTOCOL")) {
      replace(first, "");
      return;
    }
  }
}

void CobolTranslator::read_subschema() {
  CobolScanner& all = words();
  ProgramState& program = *program_;
  const std::size_t first = all.position();
  const bool is_idms = all.take().text == "SCHEMA";
  all.accept("SECTION .");
  if (!all.accept("DB")) all.refuse(Error(sqlstate::syntax_error, "DB and the subschema's name are wanted here"));
  const TextOffset offset = all.offset();
  const std::string name = all.written_name("the subschema's name");
  const std::string schema = all.accept("WITHIN") ? all.written_name("the schema's name") : "";
  if (all.accept("VERSION")) all.take();
  if (all.accept("FOR|ON"))
    draft_.warn(all.file, all.take().offset, "the database is the one that PRECI_DATABASE names, and not this");
  all.accept(".");
  program.setting.subschema = &draft_.subschema(name, schema, all.file, offset);
  RegisterBlock block = RegisterBlock::registers;
  if (is_idms)
    block = program.setting.has_wide_names ? RegisterBlock::wide_subschema_control : RegisterBlock::subschema_control;
  program.verbs.emplace(draft_, *program.setting.subschema, block);
  needs_.is_for_idms |= is_idms;
  while (all.accept("LD")) {
    program.verbs->keep_lists.push_back(ascii_lower(codasyl::cobol_word(all.written_name("the keep list's name"))));
    std::ranges::replace(program.verbs->keep_lists.back(), '-', '_');
    all.skip_sentence();
  }
  replace(first, "");
}

void CobolTranslator::add_idms_records(std::string_view section) {
  ProgramState& program = *program_;
  if (!program.verbs || !program.verbs->is_idms() || program.records_within != section) return;
  const std::string level = program.raised_levels > 0 ? fmt::format("{:02} ", 1 + program.raised_levels) : "";
  expand(words().position(),
         fmt::format("{}COPY IDMS SUBSCHEMA-{}.\n", level, data_.has("SUBSCHEMA-CTRL") ? "RECORDS" : "DESCRIPTION"));
}

void CobolTranslator::end_working_storage() {
  ProgramState& program = *program_;
  if (program.storage) return;
  program.division = Division::data;
  if (!std::exchange(program.has_data_division, true)) insert("DATA DIVISION.");
  if (!program.has_working_storage) insert("WORKING-STORAGE SECTION.");
  add_idms_records("WORKING-STORAGE");
  if (program.verbs && !program.verbs->is_idms()) {
    expand(words().position(), registers_text() + "01 PRECI-BOUND PIC X VALUE SPACE.\n");
    for (const codasyl::RecordDescription& record : program.setting.subschema->records)
      expand(words().position(), record_text(record, data_.notation, true), true);
  }
  program.storage = insert("");
}

void CobolTranslator::start_procedure() {
  ProgramState& program = *program_;
  end_working_storage();
  if (program.verbs && program.records_within == "LINKAGE" && !program.has_linkage) insert("LINKAGE SECTION.");
  add_idms_records("LINKAGE");
  program.division = Division::procedure;
  CobolScanner& all = words();
  all.skip_sentence();
  program.is_in_declaratives = all.accept("DECLARATIVES .");
  if (!program.is_in_declaratives) bind_records();
}

// Programs of the 1978 kind share their records as EXTERNAL ones, and have no BIND.
void CobolTranslator::bind_records() {
  ProgramState& program = *program_;
  if (!program.verbs || program.verbs->is_idms()) return;
  std::vector<codasyl::HostRecord> records;
  EmbeddedVerbs::VerbCall call;
  for (const codasyl::RecordDescription& record : program.setting.subschema->records) {
    records.push_back(bound_layout(record, data_.notation));
    call.passing.push_back(CobolData::passing(codasyl::cobol_word(record.record.name), record.record.size));
  }
  call.section = program.verbs->binding(std::move(records), words().file, words().offset());
  insert(fmt::format("IF PRECI-BOUND = SPACE\nMOVE \"Y\" TO PRECI-BOUND\n{}END-IF.", call_code(call)));
}

void CobolTranslator::read_entry() {
  CobolScanner& all = words();
  const std::size_t first = all.position();
  const CobolData::DataItem& item = data_.read_entry(all, reading_->is_stored);
  if (program_->verbs && !program_->has_layouts) needs_.names.insert(item.name());
  note_if_miscompiled(item, first);
  const bool is_float =
      item.entry.usage == codasyl::Usage::short_float || item.entry.usage == codasyl::Usage::long_float;
  // GnuCOBOL lacks some of the usages that a schema may have.
  const std::size_t end = all.position();
  all.seek(item.name().empty() ? first + 1 : first + 2);
  while (all.position() < end) {
    const std::size_t clause = all.position();
    if (all.accept("[USAGE] [IS] DB-KEY")) {
      replace(clause, "PIC S9(9) COMP-5");
    } else if (is_float && all.previous() != "REDEFINES" && all.accept("SHORT-POINT|LONG-POINT")) {
      replace(clause, std::string(codasyl::usage_word(*item.entry.usage)));
    } else {
      all.take();
    }
  }
  all.seek(end);
}

}  // namespace preci::precompiler
