// Unload files. The database knows their layouts, so only whole records go to it and come from it.

#include <algorithm>
#include <array>

#include "base/values/binary.h"
#include "tools/transfer/loader.h"
#include "tools/transfer/transfer.h"

namespace preci::transfer {
namespace {

using Verb = api::Call::Verb;

constexpr std::string_view usual_encoding = "IBM037";
constexpr std::size_t descriptor_bytes = 4;
constexpr std::uint64_t records_between_tellings = 10'000;

class FixedRecordReader final : public RecordReader {
 public:
  FixedRecordReader(InputFile& file, std::size_t size, ProgressCallback tell) : file_(file), size_(size), tell_(tell) {
    unit = "record";
  }

  void rewind() override {
    file_.rewind();
    number_ = 0;
  }

  bool next(InputRecord& record) override {
    record.written.resize(size_);
    record.line = ++number_;
    if (number_ % records_between_tellings == 0) tell_(fmt::format("loading, at record {}", number_));
    return file_.read(record.written) == size_;
  }

 private:
  InputFile& file_;
  std::size_t size_;
  ProgressCallback tell_;
  std::uint64_t number_ = 0;
};

api::Answer open_layout(api::Port& database, const TransferOptions& options) {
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

/// The length in the descriptor word that comes next: two bytes, big-endian, and then two zero bytes. Nothing at the
/// end of the file, and 0 for what is no such word.
std::optional<std::size_t> read_descriptor(InputFile& file) {
  std::array<char, descriptor_bytes> word{};
  const std::size_t count = file.read(word);
  if (count == 0) return std::nullopt;
  if (count < word.size() || word[2] != '\0' || word[3] != '\0') return 0;
  return static_cast<unsigned char>(word[0]) * 256U + static_cast<unsigned char>(word[1]);
}

/// How a file may give the lengths of its records.
enum class LengthPrefix : std::uint8_t {
  mainframe,  ///< A length counts its own word.
  blocked,    ///< The same, with such a word before each block of records too.
  gnucobol,   ///< A length does not count its word.
};

/// Whether the descriptor words lead from the file's start exactly to its end. If each gave just `size`, they would be
/// an item of the record.
bool is_framed(InputFile& file, std::size_t size, LengthPrefix framing) {
  file.rewind();
  std::string data(size, '\0');
  std::size_t left_in_block = 0;
  bool has_other_length = false;
  while (const std::optional<std::size_t> stated = read_descriptor(file)) {
    const std::size_t length = *stated + (framing == LengthPrefix::gnucobol ? descriptor_bytes : 0);
    if (length <= descriptor_bytes) return false;
    if (framing == LengthPrefix::blocked && left_in_block == 0) {
      left_in_block = length - descriptor_bytes;
      continue;
    }
    const std::size_t data_bytes = length - descriptor_bytes;
    if (data_bytes > size || file.read(std::span(data).first(data_bytes)) != data_bytes) return false;
    if (framing == LengthPrefix::blocked && length > left_in_block) return false;
    if (framing == LengthPrefix::blocked) left_in_block -= length;
    has_other_length |= length != size || framing == LengthPrefix::blocked;
  }
  return has_other_length && left_in_block == 0;
}

void refuse_descriptor_words(InputFile& file, std::size_t size) {
  for (const LengthPrefix framing : {LengthPrefix::mainframe, LengthPrefix::blocked, LengthPrefix::gnucobol}) {
    if (!is_framed(file, size, framing)) continue;
    throw Error(sqlstate::bad_copy_format,
                "{} has a record descriptor word (RDW) before each record, and must have none", file.name())
        .hint(fmt::format("Copy it as records of a fixed length of {} bytes (RECFM=FB), or transfer it without RDWs.",
                          size));
  }
  file.rewind();
}

/// With one record of another length, all that follow would be misread.
void require_whole_records(InputFile& file, std::size_t size, const TransferOptions& options) {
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
      .hint("Check --subschema and --set-keys, and that the file was copied as binary.");
}

}  // namespace

void import_records(api::Port& database, InputFile& file, const TransferOptions& options, interfaces::Output& output,
                    ProgressCallback tell) {
  const api::Answer layout = open_layout(database, options);
  refuse_descriptor_words(file, layout.number);
  require_whole_records(file, layout.number, options);
  if (options.encoding.empty())
    output.notice(fmt::format("{} is read as EBCDIC, code page 037; --encoding names another", file.name()));
  FixedRecordReader records(file, layout.number, tell);
  const auto convert = [](const InputRecord& record) { return Row{Value(pack_bytes(record.written))}; };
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

void export_records(api::Port& database, const TransferOptions& options, ProgressCallback tell) {
  const api::Answer layout = open_layout(database, options);
  OutputFile file(options.file);
  std::uint64_t bytes = 0;
  for (bool has_more = true; has_more;) {
    const api::Answer piece = ask(database, {.verb = Verb::unload, .handle = layout.handle});
    file.write(piece.data);
    has_more = piece.has_more;
    tell(fmt::format("exporting, at record {}", (bytes += piece.data.size()) / layout.number));
  }
  file.finish();
}

}  // namespace preci::transfer
