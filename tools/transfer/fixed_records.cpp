// Unload files. The database knows their layouts, so only whole records go to it and come from it.

#include <algorithm>

#include "base/binary.h"
#include "tools/transfer/loader.h"
#include "tools/transfer/transfer.h"

namespace preci::transfer {
namespace {

using Verb = api::Call::Verb;

constexpr std::string_view usual_encoding = "IBM037";
constexpr std::uint64_t records_between_tellings = 10'000;

class FixedRecords final : public Records {
 public:
  FixedRecords(InputFile& file, std::size_t size, Telling tell) : file_(file), size_(size), tell_(tell) {
    unit = "record";
  }

  void rewind() override {
    file_.rewind();
    number_ = 0;
  }

  bool next(Record& record) override {
    record.written.resize(size_);
    record.line = ++number_;
    if (number_ % records_between_tellings == 0) tell_(fmt::format("loading, at record {}", number_));
    return file_.read(record.written) == size_;
  }

 private:
  InputFile& file_;
  std::size_t size_;
  Telling tell_;
  std::uint64_t number_ = 0;
};

api::Answer open_layout(api::Port& database, const Options& options) {
  if (options.is_raw || options.separator || options.header_line || options.decimal_mark || options.date_order ||
      options.first_year || options.null_word)
    throw Error(sqlstate::invalid_parameter, "fixed records have only --encoding, --set-keys and --rejects");
  return ask(database, {.verb = Verb::open_layout,
                        .number = options.has_set_keys ? 1 : 0,
                        .name = options.relation,
                        .text = options.encoding.empty() ? std::string(usual_encoding) : options.encoding});
}

/// By its blanks, digits and letters.
bool looks_like_ascii(std::string_view bytes) {
  const auto is_ascii = [](unsigned char c) { return c == ' ' || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9'); };
  const auto is_ebcdic = [](unsigned char c) { return c == 0x40 || (c >= 0x81 && (c & 0xF) <= 9); };
  return std::ranges::count_if(bytes, is_ascii) > 2 * std::ranges::count_if(bytes, is_ebcdic);
}

/// With one record of another length, all that follow would be misread.
void require_whole_records(InputFile& file, std::size_t size, const Options& options) {
  std::string block(64U << 10, '\0');
  std::uint64_t bytes = 0;
  for (std::size_t count = 0; (count = file.read(block)) > 0; bytes += count) {
    const std::string_view start = std::string_view(block).substr(0, bytes == 0 ? count : 0);
    if (options.encoding.empty() && looks_like_ascii(start)) {
      throw Error(sqlstate::invalid_encoding, "{} does not look like EBCDIC", file.name())
          .hint("Name its encoding: --encoding UTF-8, ISO-8859-1, or after all IBM037.");
    }
    const auto ends_line = [&](std::size_t at) {
      return at < start.size() && (start[at] == '\n' || start[at] == '\r');
    };
    const std::size_t line = size + (start.substr(std::min(size, start.size())).starts_with("\r\n") ? 2 : 1);
    if (ends_line(size) && (start.size() == line || (ends_line(line + size) && start.size() % line == 0) ||
                            (ends_line(line + size) && ends_line(2 * line + size))))
      throw Error(sqlstate::bad_copy_format, "{} has a line end after each record, and must have none", file.name());
  }
  if (bytes % size == 0) return;
  throw Error(sqlstate::bad_copy_format, "{} has {} bytes, which is no whole number of records of {}", file.name(),
              bytes, size)
      .hint(
          "Check --subschema and --set-keys, and that the file was copied as binary, with no record descriptor words.");
}

}  // namespace

void import_records(api::Port& database, InputFile& file, const Options& options, interfaces::Output& output,
                    Telling tell) {
  const api::Answer layout = open_layout(database, options);
  require_whole_records(file, layout.number, options);
  if (options.encoding.empty())
    output.notice(fmt::format("{} is read as EBCDIC, code page 037; --encoding names another", file.name()));
  FixedRecords records(file, layout.number, tell);
  const auto convert = [](const Record& record) { return Row{Value(pack_bytes(record.written))}; };
  Loader loader(database, {layout.handle, {{0}, {{TypeId::bytea}}}, convert}, records, file.name(), options.rejects);
  ask(database, {Verb::begin});
  try {
    loader.load();
    ask(database, {Verb::commit});
  } catch (...) {
    database.perform({Verb::roll_back});
    throw;
  }
  loader.report(output, options.relation, "");
}

void export_records(api::Port& database, const Options& options, Telling tell) {
  const api::Answer layout = open_layout(database, options);
  OutputFile file(options.file);
  std::uint64_t bytes = 0;
  for (bool has_more = true; has_more;) {
    const api::Answer piece = ask(database, {Verb::unload, layout.handle});
    file.write(piece.data);
    has_more = piece.has_more;
    tell(fmt::format("exporting, at record {}", (bytes += piece.data.size()) / layout.number));
  }
  file.finish();
}

}  // namespace preci::transfer
