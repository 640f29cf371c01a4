#include "tools/precompiler/common/draft.h"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "api/client/request.h"
#include "base/support/text.h"

namespace preci::precompiler {
namespace {

constexpr std::size_t most_source_bytes = 16U << 20;
constexpr std::size_t most_files = 10'000;

std::string ask(api::Port& database, const api::Call& call) {
  api::Answer answer = database.perform(call);
  if (answer.failure) throw Error(answer.failure->state(), "{}", answer.failure->what()).hint(answer.failure->advice());
  return std::move(answer.data);
}

bool has_word(const std::vector<std::string>& names, std::string_view word) {
  return std::ranges::count(names, codasyl::cobol_word(word), codasyl::cobol_word) > 0;
}

bool mentions(std::string_view text, const std::set<std::string>& names) {
  for (std::size_t at = 0, end = 0; at < text.size(); at = std::max(end, at + 1)) {
    end = text[at] == '\'' ? quote_end(text, at) : word_end(text, at);
    if (names.contains(ascii_lower(text.substr(at, end - at)))) return true;
  }
  return false;
}

}  // namespace

const codasyl::RecordDescription* Subschema::record(std::string_view word) const {
  const auto found = std::ranges::find(records, codasyl::cobol_word(word),
                                       [](const auto& next) { return codasyl::cobol_word(next.record.name); });
  return found != records.end() ? &*found : nullptr;
}

bool Subschema::has_set(std::string_view word) const {
  return has_word(sets, word);
}

bool Subschema::has_name(std::string_view word) const {
  return record(word) != nullptr || has_set(word) || has_word(realms, word);
}

SourceText read_source(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  for (std::array<char, 1U << 16> block{}; file && bytes.size() <= most_source_bytes;)
    bytes.append(block.data(), file.read(block.data(), block.size()).gcount());
  if (bytes.size() > most_source_bytes)
    throw Error(sqlstate::limit_exceeded, "\"{}\" has more than {} bytes, the limit for a program", path,
                most_source_bytes);
  if (!file.eof())
    throw Error(errno == ENOENT ? sqlstate::missing_file : sqlstate::io_error, "cannot read \"{}\": {}", path,
                std::strerror(errno));
  return {path, std::move(bytes)};
}

void check_inclusion_depth(const SourceFile& file, std::size_t depth) {
  if (depth > deepest_inclusion)
    file.fail(0, Error(sqlstate::too_complex, "included files are nested more than {} deep", deepest_inclusion));
}

std::optional<SourceText> Draft::read_included(const std::string& name,
                                               std::initializer_list<std::string_view> extensions,
                                               const SourceFile& from, TextOffset offset) const {
  if (files_.size() > most_files)
    from.fail(offset, Error(sqlstate::limit_exceeded, "a program may copy at most {} files", most_files));
  std::vector<std::filesystem::path> folders{std::filesystem::path(from.name()).parent_path(),
                                             std::filesystem::path(files_.front().name()).parent_path()};
  folders.insert(folders.end(), setting_.folders.begin(), setting_.folders.end());
  for (const std::filesystem::path& folder : folders) {
    for (const std::string_view extension : extensions) {
      for (const std::string& stem : {name, ascii_upper(name), ascii_lower(name)}) {
        for (const std::filesystem::path& path :
             {folder / (stem + std::string(extension)), folder / (stem + ascii_upper(extension))}) {
          if (std::error_code fault; !is_regular_file(path, fault) || equivalent(path, files_.front().name(), fault))
            continue;
          SourceText source = read_source(path);
          if (!source.notice().empty()) setting_.output.notice(source.notice());
          return source;
        }
      }
    }
  }
  return std::nullopt;
}

const Subschema& Draft::subschema(const std::string& name, const std::string& schema, const SourceFile& file,
                                  TextOffset offset) {
  try {
    const api::Call call{.verb = api::Call::Verb::describe_subschema,
                         .name = canonical_name(name),
                         .text = schema.empty() ? "" : canonical_name(schema)};
    return subschemas_.emplace_back(
        Subschema{api::read_data<codasyl::SubschemaDescription>(ask(setting_.database, call)), call.name});
  } catch (const Error& error) {
    file.fail(offset, error);
  }
}

void Draft::warn(const SourceFile& file, TextOffset offset, std::string_view text) const {
  setting_.output.warning(fmt::format("{}:{}: {}", file.name(), file.line(offset), text));
}

void Draft::propose_name(std::string_view name) {
  if (setting_.name.empty()) setting_.name = name.substr(0, max_name_bytes);
  setting_.name = ascii_lower(setting_.name);
  std::ranges::replace_if(setting_.name, [](char c) { return !is_letter(c) && !is_digit(c); }, '_');
}

std::uint32_t Draft::add(std::string_view language, Excerpt text, Linkage linkage, const std::string& subschema) {
  sections_.push_back(
      {std::string(language), text.text, subschema.empty() ? setting_.subschema : subschema, std::move(linkage)});
  texts_.push_back(std::move(text));
  return size() - 1;
}

std::string Draft::finish() {
  propose_name(std::filesystem::path(files_.front().name()).stem().string());
  for (api::DraftSection& section : sections_)
    section.linkage.is_late = section.linkage.action != Linkage::Action::verb && mentions(section.text, own_tables);
  return api::stamp_of(sections_) + ' ' + name();
}

api::Compilation Draft::define(bool stores) const {
  if (sections_.empty()) return {};
  return api::read_data<api::Compilation>(ask(setting_.database, {.verb = api::Call::Verb::define_module,
                                                                  .number = stores ? 1 : 0,
                                                                  .name = name(),
                                                                  .data = serialize(sections_)}));
}

Error Draft::error_of(const api::Diagnostic& diagnostic) const {
  Error error = Error(api::state_with_code(diagnostic.state), "{}", diagnostic.message).hint(diagnostic.hint);
  const Excerpt& text = texts_.at(diagnostic.section);
  error.set_location(text.file->locate(text.offset(diagnostic.offset)));
  return error;
}

void Draft::raise(const api::Compilation& compilation) const {
  std::vector<Error> errors;
  for (const api::Diagnostic& diagnostic : compilation.diagnostics) {
    if (!diagnostic.is_warning) errors.push_back(error_of(diagnostic));
  }
  if (!errors.empty()) throw Errors(std::move(errors));
}

void Draft::check() const {
  const api::Compilation compilation = define(false);
  for (const api::Diagnostic& diagnostic : compilation.diagnostics) {
    const Excerpt& text = texts_.at(diagnostic.section);
    if (diagnostic.is_warning)
      warn(*text.file, text.offset(diagnostic.offset), trim(diagnostic.message + ". " + diagnostic.hint));
  }
  raise(compilation);
}

void Draft::store() const {
  const api::Compilation compilation = define(true);
  raise(compilation);
  if (compilation.outdates_program)
    setting_.output.notice(fmt::format(
        "the access module \"{}\" is replaced; a program that was built with the old one no longer runs", name()));
}

}  // namespace preci::precompiler
