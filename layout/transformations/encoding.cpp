// Encoding: a record's fields as one string of bytes, made shorter.

#include <lz4.h>
#include <zstd.h>

#include "base/support/error.h"
#include "layout/transformations/mapping.h"
#include "layout/transformations/transformations.h"

namespace preci::layout {
namespace {

void require_decoded(bool success) {
  if (!success) throw Error(sqlstate::damaged_data, "an encoded record cannot be decoded");
}

class Packed final : public Mapping {
 public:
  Packed(const RecordDescription& rows, const RecordDescription& packed, const RecordDescription& beneath,
         std::span<const std::size_t> columns, const StoreMaker& make)
      : Mapping(rows, beneath, make, columns, rows.width), format_(packed, nullptr) {}

  Derivation derive() const override { return inner_->derive(); }

 private:
  void lower(Row& row) override {
    std::string bytes;
    format_.encode(row, bytes);
    row.back() = Value(std::move(bytes));
  }
  void complete(EffectiveKey, Row& row) override {
    const Value bytes = std::move(row.back());
    format_.decode(bytes.text(), row);
  }

  storage::RecordFormat format_;
};

/// A byte from 0x80 up stands for a run of 2 to 33 of one filler, by its bits: 1, the filler's number in two, the
/// length. One below that is followed by so many plain bytes, and one more.
class Suppressed final : public Recoding {
 public:
  Suppressed(const RecordDescription& rows, const StoreMaker& beneath) : Recoding(rows, beneath) {}

  Derivation derive() const override { return {"encoding: blanks and zeros suppressed", {inner_->derive()}}; }

 private:
  static constexpr std::string_view fillers{" 0\0\xFF", 4};
  static constexpr std::size_t least_run = 2;
  static constexpr std::size_t most_run = 33;
  static constexpr std::size_t most_plain = 128;

  static std::size_t run_at(std::string_view bytes) {
    if (fillers.find(bytes.front()) == fillers.npos) return 0;
    return std::min({bytes.find_first_not_of(bytes.front()), bytes.size(), most_run});
  }

  std::string encode(std::string_view bytes) override {
    std::string code;
    while (!bytes.empty()) {
      std::size_t size = run_at(bytes);
      if (size >= least_run) {
        code += static_cast<char>(0x80 | fillers.find(bytes.front()) << 5 | (size - least_run));
      } else {
        for (size = 1; size < std::min(bytes.size(), most_plain) && run_at(bytes.substr(size)) <= least_run;) ++size;
        code.append(1, static_cast<char>(size - 1)).append(bytes.substr(0, size));
      }
      bytes.remove_prefix(size);
    }
    return code;
  }

  std::string decode(std::string_view code) override {
    std::string bytes;
    for (Reader reader(code); !reader.at_end();) {
      const auto mark = static_cast<unsigned char>(reader.raw(1).front());
      if (mark < 0x80) {
        bytes.append(reader.raw(mark + 1U));
      } else {
        bytes.append((mark & 0x1FU) + least_run, fillers[mark >> 5 & 3]);
      }
    }
    return bytes;
  }
};

/// One compression library, with earlier text that it may refer to. Any number of threads may expand at once.
class Compressor {
 public:
  virtual ~Compressor() = default;
  /// Each returns how many bytes it wrote, or zero if they do not fit.
  virtual std::size_t shrink(std::string_view bytes, std::span<char> room) = 0;
  virtual std::size_t expand(std::string_view code, std::span<char> room) const = 0;
};

class Lz4 final : public Compressor {
 public:
  explicit Lz4(std::string primer) : primer_(std::move(primer)) {
    LZ4_initStream(&primed_, sizeof primed_);
    LZ4_loadDict(&primed_, primer_.data(), size_of(primer_));
  }

  std::size_t shrink(std::string_view bytes, std::span<char> room) override {
    LZ4_stream_t stream = primed_;
    return LZ4_compress_fast_continue(&stream, bytes.data(), room.data(), size_of(bytes), size_of(room), 1);
  }
  std::size_t expand(std::string_view code, std::span<char> room) const override {
    return std::max(0, LZ4_decompress_safe_usingDict(code.data(), room.data(), size_of(code), size_of(room),
                                                     primer_.data(), size_of(primer_)));
  }

 private:
  static int size_of(const auto& bytes) { return static_cast<int>(std::min<std::size_t>(bytes.size(), INT32_MAX)); }

  std::string primer_;
  LZ4_stream_t primed_{};
};

/// Frames are stored without the magic number that all begin with.
class Zstd final : public Compressor {
 public:
  // A blank first keeps the library from taking the primer for a dictionary in its own format.
  explicit Zstd(const std::string& primer)
      : for_shrinking_(ZSTD_createCDict((' ' + primer).data(), primer.size() + 1, ZSTD_CLEVEL_DEFAULT), ZSTD_freeCDict),
        for_expanding_(ZSTD_createDDict((' ' + primer).data(), primer.size() + 1), ZSTD_freeDDict) {
    if (!for_shrinking_ || !for_expanding_) throw std::bad_alloc();
  }

  std::size_t shrink(std::string_view bytes, std::span<char> room) override {
    thread_local const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(), ZSTD_freeCCtx);
    std::string frame(ZSTD_compressBound(bytes.size()), '\0');
    const std::size_t size = ZSTD_compress_usingCDict(context.get(), frame.data(), frame.size(), bytes.data(),
                                                      bytes.size(), for_shrinking_.get());
    if (ZSTD_isError(size) != 0) throw Error(sqlstate::out_of_memory, "zstd failed: {}", ZSTD_getErrorName(size));
    return size - sizeof magic <= room.size() ? frame.copy(room.data(), size - sizeof magic, sizeof magic) : 0;
  }
  std::size_t expand(std::string_view code, std::span<char> room) const override {
    thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
    const std::string frame = std::string(bytes_of(magic)).append(code);
    const std::size_t size = ZSTD_decompress_usingDDict(context.get(), room.data(), room.size(), frame.data(),
                                                        frame.size(), for_expanding_.get());
    return ZSTD_isError(size) != 0 ? 0 : size;
  }

 private:
  static constexpr std::uint32_t magic = ZSTD_MAGICNUMBER;

  std::unique_ptr<ZSTD_CDict, decltype(&ZSTD_freeCDict)> for_shrinking_;
  std::unique_ptr<ZSTD_DDict, decltype(&ZSTD_freeDDict)> for_expanding_;
};

/// One record is too short to repeat itself, but is much like others. So the first that are stored become a primer, to
/// which all later ones may refer. A record is its size, doubled and plus one if it is primed, and then its code; or,
/// if that is no shorter, zero and its bytes.
class Compressed final : public Recoding {
 public:
  Compressed(const RecordDescription& rows, schema::Compression method, const StoreMaker& beneath)
      : Recoding(rows, beneath), method_(method), unprimed_(make("")) {}

  void copy(RecordStore& original, const Workspace& workspace) override {
    Recoding::copy(original, workspace);
    primer_ = static_cast<Compressed&>(original).primer_;
    prime();
  }
  void save(storage::ImageWriter& writer) const override {
    inner_->save(writer);
    writer(primer_);
  }
  void restore(storage::ImageReader& saved) override {
    inner_->restore(saved);
    saved(primer_);
    prime();
  }
  Derivation derive() const override {
    return {method_ == schema::Compression::lz4 ? "encoding: LZ4" : "encoding: zstd", {inner_->derive()}};
  }

 private:
  static constexpr std::size_t primer_bytes = 8U << 10;
  static constexpr std::size_t most_from_one_record = 1U << 10;

  std::unique_ptr<Compressor> make(const std::string& primer) const {
    if (method_ == schema::Compression::lz4) return std::make_unique<Lz4>(primer);
    return std::make_unique<Zstd>(primer);
  }
  void prime() { primed_ = primer_.size() >= primer_bytes ? make(primer_) : nullptr; }

  std::string encode(std::string_view bytes) override {
    std::string code = serialize(2 * bytes.size() + (primed_ ? 1 : 0));
    const std::size_t start = code.size();
    code.resize(std::max(bytes.size(), start));
    const std::size_t size = (primed_ ? primed_ : unprimed_)->shrink(bytes, std::span(code).subspan(start));
    if (!primed_) {
      primer_ += bytes.substr(0, most_from_one_record);
      prime();
    }
    return size == 0 ? std::string(1, '\0').append(bytes) : code.substr(0, start + size);
  }

  std::string decode(std::string_view stored) override {
    Reader reader(stored);
    const std::uint64_t header = reader.unsigned_number();
    const std::string_view code = reader.raw(reader.remaining());
    if (header == 0) return std::string(code);
    const Compressor* compressor = (header % 2 == 1 ? primed_ : unprimed_).get();
    std::string bytes(header / 2, '\0');
    require_decoded(compressor != nullptr && compressor->expand(code, bytes) == bytes.size());
    return bytes;
  }

  schema::Compression method_;
  std::string primer_;
  std::unique_ptr<Compressor> unprimed_;
  std::unique_ptr<Compressor> primed_;
};

}  // namespace

StorePointer pack(const RecordDescription& rows, const StoreMaker& beneath) {
  RecordDescription packed{rows.width};
  RecordDescription kept = rows;
  kept.fields.clear();
  std::vector<std::size_t> columns;
  for (const storage::Field& field : rows.fields) {
    const bool is_key = std::ranges::count(rows.key_columns, field.column) > 0;
    (is_key ? kept : packed).fields.push_back(field);
    if (!is_key) columns.push_back(field.column);
  }
  return std::make_shared<Packed>(rows, packed, with_field(kept, Representation::text), columns, beneath);
}

StorePointer suppress_blanks(const RecordDescription& rows, const StoreMaker& beneath) {
  return std::make_shared<Suppressed>(rows, beneath);
}

StorePointer compress(const RecordDescription& rows, schema::Compression method, const StoreMaker& beneath) {
  return std::make_shared<Compressed>(rows, method, beneath);
}

}  // namespace preci::layout
