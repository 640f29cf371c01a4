// GnuCOBOL 3.1 compiles a few kinds of item wrongly, and says nothing. Such an item is declared in a way that gets the
// right size, so that its record can still be moved and stored, and the database reads and writes its bytes rightly.
// Only COBOL's own statements may not name it.

#include <algorithm>

#include "base/text.h"
#include "tools/precompiler/cobol_translator.h"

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
std::optional<codasyl::Picture> picture_of(const CobolData::Item& item, codasyl::Notation notation) {
  if (item.picture.empty() || item.picture.starts_with('X')) return std::nullopt;
  try {
    return codasyl::Picture::parse(notation.exchanged(item.picture));
  } catch (const Error&) {
    return std::nullopt;
  }
}

const Defect* defect_of(const CobolData::Item& item, const codasyl::Picture& picture) {
  if (!picture.is_numeric()) return nullptr;
  if (!picture.editing.empty()) {
    const bool floats = std::ranges::count(picture.editing, '$') > 1;
    return floats && picture.editing.starts_with("-$") ? &minus_before_currency : nullptr;
  }
  const bool is_packed = is_among(item.usage(), {"COMP-3", "PACKED-DECIMAL"});
  if (is_packed && item.picture.find('P') != std::string::npos) return &scaled_packed;
  return item.has("BLANK") && picture.scale != 0 ? &scaled_blank : nullptr;
}

bool has_value_besides_zero(const CobolData::Item& item) {
  const auto is_not_zero = [](const std::string& word) {
    return std::ranges::all_of(word, is_digit) && word.find_first_not_of('0') != std::string::npos;
  };
  return std::any_of(std::ranges::find(item.clauses, "VALUE"), item.clauses.end(), is_not_zero);
}

}  // namespace

void CobolTranslator::note_if_miscompiled(const CobolData::Item& item, std::size_t first) {
  if (item.level == 88) {
    const auto parent = item.parent != nullptr ? miscompiled_.find(item.parent->name) : miscompiled_.end();
    if (parent != miscompiled_.end()) miscompiled_.emplace(item.name, parent->second);
    return;
  }
  const std::optional<codasyl::Picture> picture = picture_of(item, data_.notation);
  const Defect* defect = picture ? defect_of(item, *picture) : nullptr;
  if (defect == nullptr) return;
  const Error refusal =
      Error(sqlstate::not_supported, "GnuCOBOL gives wrong values to {}, since it {}", item.name, defect->item)
          .hint(std::string(defect->remedy));
  CobolWords& all = words();
  if (defect != &scaled_blank && has_value_besides_zero(item)) all.file.fail(all.at(first).from, refusal);
  if (!item.name.empty()) miscompiled_.emplace(item.name, refusal);
  const std::size_t end = all.next;
  for (all.next = first; all.next < end;) {
    const std::size_t clause = all.next;
    const CobolWords::Word& word = all.take();
    if (defect == &scaled_packed && word.kind == CobolWords::Word::Kind::picture) {
      replace(clause, fmt::format("{}9({})", picture->is_signed ? "S" : "", picture->digits));
    } else if (defect == &scaled_blank && word.text == "BLANK") {
      all.accept("WHEN");
      all.take();
      replace(clause, "");
    }
  }
  all.next = end;
}

void CobolTranslator::refuse_miscompiled() {
  const CobolWords& all = words();
  if (const auto found = miscompiled_.find(all.peek().text); found != miscompiled_.end()) all.fail(found->second);
  if (!all.is("CORR") && !all.is("CORRESPONDING")) return;
  for (const auto& [name, refusal] : miscompiled_) {
    if (data_.has_several(name)) all.fail(refusal);
  }
}

}  // namespace preci::precompiler
