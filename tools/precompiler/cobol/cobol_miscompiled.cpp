// GnuCOBOL 3.1 compiles a few kinds of item wrongly, and says nothing. Such an item is declared in a way that gets the
// right size, so that its record can still be moved and stored, and the database reads and writes its bytes rightly.
// Only COBOL's own statements may not name it.
//
// It also reads wrong numbers from some edited items. Only the statements that would do that are refused.

#include <algorithm>

#include "base/support/text.h"
#include "tools/precompiler/cobol/cobol_translator.h"

namespace preci::precompiler {
namespace {

struct Defect {
  std::string_view item;
  std::string_view remedy;
};

/// It takes each P for a digit that is stored, and so reads and writes beyond the item.
constexpr Defect scaled_packed{"is packed and has P in its picture", "Describe it as DISPLAY, or without the P."};
/// It gives a byte to the V, and forgets the scale.
constexpr Defect scaled_blank{"is BLANK WHEN ZERO and has V or P, but no editing",
                              "Give it an edited picture, or drop the clause."};
/// It shows the minus for positive numbers too.
constexpr Defect minus_before_currency{"has a minus before a floating currency sign",
                                       "Put the minus at the end of the picture, or write + in its place."};

/// Nothing for a group. The compiler reports a picture that is malformed.
std::optional<codasyl::Picture> picture_of(const CobolData::DataItem& item, codasyl::Notation notation) {
  if (item.picture().empty() || item.picture().starts_with('X')) return std::nullopt;
  try {
    return codasyl::Picture::parse(notation.exchanged(item.picture()));
  } catch (const Error&) {
    return std::nullopt;
  }
}

const Defect* defect_of(const CobolData::DataItem& item, const codasyl::Picture& picture) {
  if (!picture.is_numeric()) return nullptr;
  if (!picture.editing.empty()) {
    const bool floats = std::ranges::count(picture.editing, '$') > 1;
    return floats && picture.editing.starts_with("-$") ? &minus_before_currency : nullptr;
  }
  const bool is_packed = item.entry.usage == codasyl::Usage::packed;
  if (is_packed && item.picture().find('P') != std::string::npos) return &scaled_packed;
  return item.entry.is_blank_when_zero && picture.scale != 0 ? &scaled_blank : nullptr;
}

bool has_value_besides_zero(const CobolData::DataItem& item) {
  return std::ranges::any_of(item.entry.values, [](const auto& value) {
    const codasyl::Literal& literal = value.first;
    return literal.kind == codasyl::Literal::Kind::number &&
           literal.text.find_first_of("123456789") != std::string::npos;
  });
}

bool may_hold_digits(std::string_view symbols) {
  const auto floats = [&](char symbol) { return std::ranges::count(symbols, symbol) > 1; };
  return symbols.find_first_of("9Z*") != symbols.npos || floats('$') || floats('+') || floats('-');
}

/// A MOVE to a number overlooks DB, and takes an inserted 0 for a digit. That is harmless only where the 0 comes before
/// all of the whole part, or after all of the fraction.
bool is_misread_by_move(std::string_view editing) {
  for (std::size_t at = editing.find('0'); at != editing.npos; at = editing.find('0', at + 1)) {
    const bool is_in_fraction = editing.find('.') < at;
    if (may_hold_digits(is_in_fraction ? editing.substr(at) : editing.substr(0, at))) return true;
  }
  return editing.ends_with("DB");
}

/// NUMVAL and NUMVAL-C overlook CR and DB in the last two bytes of their argument.
bool is_misread_by_numval(std::string_view editing) {
  return editing.ends_with("CR") || editing.ends_with("DB");
}

/// Empty unless the item is an edited number.
std::string editing_of(const CobolData::DataItem& item, codasyl::Notation notation) {
  const std::optional<codasyl::Picture> picture = picture_of(item, notation);
  return picture && picture->is_numeric() ? picture->editing : "";
}

bool is_alphanumeric(const CobolData::DataItem& item) {
  return !item.parts.empty() || item.picture().find_first_of("XAN") != std::string::npos;
}

/// Looks ahead in the statement at which the words stand, and refuses it if it reads an edited item wrongly.
class EditedReads {
 public:
  EditedReads(CobolScanner& words, const CobolData& data) : words_(words), data_(data), start_(words.position()) {}

  void check() {
    if (words_.accept("MOVE")) {
      check_move();
    } else if (words_.accept("NUMVAL|NUMVAL-C")) {
      check_numval();
    } else if (words_.accept("NUMERIC|NUMERIC-EDITED [DATA] BY")) {
      check_as_number(take_operand().item);  // In INITIALIZE ... REPLACING.
    }
    words_.seek(start_);
  }

 private:
  struct NamedOperand {
    const CobolData::DataItem* item = nullptr;  ///< Null if no item is named, or only some of its bytes are.
    bool is_part = false;
  };

  [[noreturn]] void refuse(const Error& error) const { words_.file.fail(words_.at(start_).offset, error); }

  void skip_brackets() {
    for (int depth = 0; !words_.at_end() && (depth > 0 || words_.is("(")); words_.take()) {
      if (words_.is("(")) ++depth;
      if (words_.is(")")) --depth;
    }
  }

  /// Moves past a name with its qualifiers and brackets, if the program has declared it.
  NamedOperand take_operand() {
    if (!data_.has(words_.peek().text)) return {};
    const std::size_t first = words_.position();
    words_.take();
    while (words_.accept("OF|IN")) words_.take();
    skip_brackets();
    std::size_t offset = 0;
    const std::optional<CobolData::Reference> named = data_.reference(words_.excerpt(first, words_.position()), offset);
    if (!named) return {};
    if (named->brackets.find(':') != std::string::npos) return {.is_part = true};
    return {.item = named->item};
  }

  void check_move() {
    const bool corresponds = words_.accept("CORR|CORRESPONDING");
    const CobolData::DataItem* source = take_operand().item;
    if (source == nullptr || !words_.accept("TO")) return;
    do {
      const NamedOperand target = take_operand();
      if (target.is_part) continue;
      if (target.item != nullptr && corresponds) {
        check_corresponding(*source, *target.item);
      } else if (target.item == nullptr || !is_alphanumeric(*target.item)) {
        check_as_number(source);
      }
    } while (data_.has(words_.peek().text));
    if (words_.is("RETURN-CODE|TALLY")) check_as_number(source);
  }

  void check_corresponding(const CobolData::DataItem& source, const CobolData::DataItem& target) const {
    for (const CobolData::DataItem* from : source.parts) {
      for (const CobolData::DataItem* to : target.parts) {
        if (from->name().empty() || from->name() != to->name()) continue;
        check_corresponding(*from, *to);
        if (!is_alphanumeric(*to)) check_as_number(from);
      }
    }
  }

  void check_as_number(const CobolData::DataItem* item) const {
    if (item == nullptr || !is_misread_by_move(editing_of(*item, data_.notation))) return;
    refuse(Error(sqlstate::not_supported,
                 "GnuCOBOL reads a wrong number from {}, since its picture has DB or an inserted 0", item->name())
               .hint("Move the number from the item that it came from, or redefine its digits and sign."));
  }

  void check_numval() {
    const CobolData::DataItem* item = words_.accept("(") ? take_operand().item : nullptr;
    if (item == nullptr || !is_misread_by_numval(editing_of(*item, data_.notation))) return;
    refuse(Error(sqlstate::not_supported, "GnuCOBOL reads a wrong number from {}, since its picture ends with CR or DB",
                 item->name())
               .hint("Move it to a longer item of PIC X, and give that to the function."));
  }

  CobolScanner& words_;
  const CobolData& data_;
  std::size_t start_;
};

}  // namespace

void CobolTranslator::note_if_miscompiled(const CobolData::DataItem& item, std::size_t first) {
  if (item.entry.level == codasyl::DataEntry::condition_level) {
    const auto parent = item.parent != nullptr ? miscompiled_.find(item.parent->name()) : miscompiled_.end();
    if (parent != miscompiled_.end()) miscompiled_.emplace(item.name(), parent->second);
    return;
  }
  const std::optional<codasyl::Picture> picture = picture_of(item, data_.notation);
  if (picture && (is_misread_by_move(picture->editing) || is_misread_by_numval(picture->editing)))
    has_misread_items_ = true;
  const Defect* defect = picture ? defect_of(item, *picture) : nullptr;
  if (defect == nullptr) return;
  const Error refusal =
      Error(sqlstate::not_supported, "GnuCOBOL gives wrong values to {}, since it {}", item.name(), defect->item)
          .hint(std::string(defect->remedy));
  CobolScanner& all = words();
  if (defect != &scaled_blank && has_value_besides_zero(item)) all.file.fail(all.at(first).offset, refusal);
  if (!item.name().empty()) miscompiled_.emplace(item.name(), refusal);
  const std::size_t end = all.position();
  all.seek(first);
  while (all.position() < end) {
    const std::size_t clause = all.position();
    const CobolWord& word = all.take();
    if (defect == &scaled_packed && word.kind == CobolWord::Kind::picture) {
      replace(clause, fmt::format("{}9({})", picture->is_signed ? "S" : "", picture->digits));
    } else if (defect == &scaled_blank && word.text == "BLANK") {
      all.accept("WHEN");
      all.take();
      replace(clause, "");
    }
  }
  all.seek(end);
}

void CobolTranslator::refuse_miscompiled() {
  CobolScanner& all = words();
  if (has_misread_items_) EditedReads(all, data_).check();
  if (const auto found = miscompiled_.find(all.peek().text); found != miscompiled_.end()) all.refuse(found->second);
  if (!all.is("CORR|CORRESPONDING")) return;
  for (const auto& [name, refusal] : miscompiled_) {
    if (data_.has_several(name)) all.refuse(refusal);
  }
}

}  // namespace preci::precompiler
