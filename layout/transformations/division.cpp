// Division: a long record cut into pieces, without regard to its fields.

#include "layout/transformations/mapping.h"
#include "layout/transformations/transformations.h"
#include "storage/access/direct_file.h"

namespace preci::layout {
namespace {

/// A record is the number of its further pieces; if it has any, the key of the first, which the others follow; and then
/// its own first piece.
class Divided final : public Recoding {
 public:
  Divided(const Site& site, const RecordDescription& rows, std::size_t piece_bytes, const StoreMaker& beneath)
      : Recoding(rows, beneath), piece_bytes_(piece_bytes), pieces_(site.pager, site.area, site.label) {}

  void replace(EffectiveKey record, const Row& row) override {
    release(record);
    Recoding::replace(record, row);
  }
  void erase(EffectiveKey record, storage::TransactionId now) override {
    release(record);
    inner_->erase(record, now);
  }

  void copy(RecordStore& original, const Workspace& workspace) override {
    Recoding::copy(original, workspace);
    pieces_.copy(static_cast<Divided&>(original).pieces_, workspace);
    next_piece_ = static_cast<Divided&>(original).next_piece_;
  }
  bool wants_reorganising() const override {
    return storage::is_mostly_waste(next_piece_ - pieces_.size(), pieces_.size() + size()) ||
           inner_->wants_reorganising();
  }
  void save(storage::ImageWriter& writer) const override {
    inner_->save(writer);
    pieces_.save(writer);
    writer(next_piece_);
  }
  void restore(storage::ImageReader& saved) override {
    inner_->restore(saved);
    pieces_.restore(saved);
    saved(next_piece_);
  }

  std::string verify() override {
    const std::string shape = inner_->verify();
    pieces_.verify();
    std::uint64_t pieces = 0;
    for_each_record(*inner_, beneath_, {rows_.width - 1}, [&](EffectiveKey, const Row& row) {
      decode(row.back().text());
      pieces += Head(row.back().text()).count;
    });
    pieces_.require(pieces == pieces_.size(), "it has pieces that belong to no record");
    return fmt::format("{}, {} further pieces", shape, pieces);
  }
  Derivation derive() const override {
    return {fmt::format("division into pieces of {} bytes", piece_bytes_),
            {inner_->derive(), pieces_.derive("further pieces")}};
  }

 private:
  struct Head {
    explicit Head(std::string_view stored) {
      Reader reader(stored);
      count = reader.unsigned_number();
      first = count > 0 ? reader.unsigned_number() : 0;
      bytes = reader.raw(reader.remaining());
    }

    std::uint64_t count;
    std::uint64_t first;
    std::string_view bytes;
  };

  std::string encode(std::string_view bytes) override {
    const std::uint64_t count = bytes.empty() ? 0 : (bytes.size() - 1) / piece_bytes_;
    std::string head = count > 0 ? serialize(count, next_piece_) : serialize(count);
    for (std::uint64_t piece = 1; piece <= count; ++piece)
      pieces_.put(EffectiveKey{next_piece_++}, bytes.substr(piece * piece_bytes_, piece_bytes_));
    return head.append(bytes.substr(0, piece_bytes_));
  }

  std::string decode(std::string_view stored) override {
    const Head head(stored);
    std::string bytes(head.bytes);
    storage::DirectFile::Finder finder(pieces_, storage::Use::data);
    for (std::uint64_t piece = 0; piece < head.count; ++piece)
      bytes += finder.require(EffectiveKey{head.first + piece});
    return bytes;
  }

  void release(EffectiveKey record) {
    Row row;
    pieces_.require(inner_->fetch(record, row), "a surrogate leads to no record");
    const Head head(row.back().text());
    for (std::uint64_t piece = 0; piece < head.count; ++piece) pieces_.erase(EffectiveKey{head.first + piece});
  }

  std::size_t piece_bytes_;
  storage::DirectFile pieces_;
  std::uint64_t next_piece_ = 0;
};

}  // namespace

StorePointer divide(const Site& site, const RecordDescription& rows, std::size_t piece_bytes,
                    const StoreMaker& beneath) {
  return std::make_shared<Divided>(site, rows, piece_bytes, beneath);
}

}  // namespace preci::layout
