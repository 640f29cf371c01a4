#include "tools/transfer/values/vocabulary.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <string>
#include <unordered_set>
#include <vector>

#include "base/support/text.h"

namespace preci::transfer {
namespace {

/// Words in lower case, which are found in any case of their ASCII letters.
class WordList {
 public:
  /// `words` has blanks between them, and must last.
  explicit WordList(std::string_view words) {
    for (std::size_t start = 0; start < words.size();) {
      const std::size_t end = std::min(words.find(' ', start), words.size());
      const std::string_view word = words.substr(start, end - start);
      words_.insert(word);
      sizes_[initial_of(word)].set(word.size());
      start = end + 1;
    }
  }

  bool has(std::string_view word) const {
    const bool may_have = !word.empty() && word.size() < size_limit && sizes_[initial_of(word)][word.size()];
    return may_have && words_.contains(ascii_lower(word));
  }

 private:
  static constexpr std::size_t size_limit = 32;

  /// The same for both cases of a letter.
  static std::size_t initial_of(std::string_view word) { return static_cast<unsigned char>(word.front()) % 32; }

  std::unordered_set<std::string_view> words_;
  /// Of the words with each initial. Every row of a file is looked up, and this turns most away at once.
  std::array<std::bitset<size_limit>, 32> sizes_;
};

bool is_word_byte(char c) {
  return is_letter(c) || static_cast<unsigned char>(c) >= 0x80;
}

/// Without whatever is no letter at its ends.
std::string_view letters_within(std::string_view text) {
  while (!text.empty() && !is_word_byte(text.front())) text.remove_prefix(1);
  while (!text.empty() && !is_word_byte(text.back())) text.remove_suffix(1);
  return text;
}

std::string_view first_word(std::string_view letters) {
  return {letters.begin(), std::ranges::find_if_not(letters, is_word_byte)};
}

std::string_view last_word(std::string_view letters) {
  return {std::find_if_not(letters.rbegin(), letters.rend(), is_word_byte).base(), letters.end()};
}

/// A capital after a small letter begins a word too.
std::vector<std::string_view> words_of(std::string_view heading) {
  const auto is_hump = [](char before, char after) { return before >= 'a' && after >= 'A' && after <= 'Z'; };
  std::vector<std::string_view> words;
  for (heading = letters_within(heading); !heading.empty();) {
    std::string_view word = first_word(heading);
    if (const auto* hump = std::ranges::adjacent_find(word, is_hump); hump != word.end())
      word = {word.begin(), hump + 1};
    words.push_back(word);
    heading = letters_within(heading.substr(word.size()));
  }
  return words;
}

bool has_word_in(const WordList& list, std::string_view text) {
  return std::ranges::any_of(words_of(text), [&](std::string_view word) { return list.has(word); });
}

const WordList& usual_headings() {
  static const WordList words(
      "id no number key code name first last surname forename title item part product article description category "
      "type kind status date time year month day qty quantity count amount price cost value unit weight size colour "
      "color city town country region state address street email phone note notes comment label customer user age "
      "gender sex department role field column attribute word text author");
  return words;
}

}  // namespace

bool is_missing_word(std::string_view text) {
  static const WordList words(
      "na n/a n.a. n.a nan null (null) nil none missing - -- --- – — . .. ... … : ? #n/a #div/0! #value! #ref! #num! "
      "#name? #null! #nv inf -inf infinity -infinity");
  return words.has(text);
}

bool is_floating_word(std::string_view text) {
  static const WordList words("nan inf -inf infinity -infinity");
  return words.has(text);
}

bool has_ambiguous_zone(std::string_view time) {
  static const WordList zones("act amt ast bdt bst cast cct cst east ect gst ist lhst nft sst wast wst");
  return time.find('/') == time.npos && zones.has(last_word(letters_within(time)));
}

bool looks_like_unit(std::string_view text) {
  static const WordList units(
      "mm cm m km in ft mi ha mg g kg t lb lbs oz ml l s ms sec min h hr hrs kb mb gb w kw kwh mwh hz pa kpa bar ppm "
      "pct pcs eur usd gbp chf jpy metres meters inches feet miles grams tons tonnes litres liters seconds minutes "
      "hours days years bytes percent pieces units euro euros dollars pounds thousands millions index "
      "int integer float double numeric decimal string");
  const bool is_size = text.size() == 1 && text.front() >= 'A' && text.front() <= 'Z';
  if (is_size) return false;
  for (const std::string_view sign : {"(", "[", "%", "°", "²", "³", "µ", "$", "€", "£"}) {
    if (text.find(sign) != text.npos) return true;
  }
  return has_word_in(units, text);
}

TotalLabel total_label(std::string_view text) {
  static const WordList totals(
      "total totals subtotal subtotals sum summe zwischensumme gesamtsumme gesamt insgesamt zusammen totaal subtotaal "
      "totale totali totalt totaux somme suma summa soma razem ogółem celkem yhteensä toplam итого Итого ИТОГО всего "
      "Всего ВСЕГО 合计 总计 小计 合計 総計 小計 합계 소계 Σ ∑");
  static const WordList qualifiers("grand sub sous page overall weighted");
  static const WordList averages(
      "average averages avg mean median stdev stddev durchschnitt mittelwert moyenne promedio");
  static const WordList loose("all overall balance saldo solde");
  static const WordList counted("items rows records lines entries");
  constexpr std::size_t longest_label = 60;
  if (text.size() > longest_label) return TotalLabel::none;
  const bool may_be_count = !text.empty() && is_digit(text.front());
  if (text.ends_with(')') && !text.starts_with('(')) text = text.substr(0, text.find('('));
  text = letters_within(text);
  if (may_be_count && counted.has(text)) return TotalLabel::partial;
  const std::string_view first = first_word(text);
  if (first.size() == text.size()) {
    if (totals.has(text)) return TotalLabel::whole;
    if (averages.has(text)) return TotalLabel::average;
    return loose.has(text) ? TotalLabel::partial : TotalLabel::none;
  }
  const std::string_view last = last_word(text);
  const bool is_qualified = first.size() + 1 + last.size() == text.size() && qualifiers.has(first);
  if (totals.has(last)) return is_qualified ? TotalLabel::whole : TotalLabel::partial;
  if (is_qualified && averages.has(last)) return TotalLabel::average;
  return totals.has(first) || loose.has(first) || loose.has(last) ? TotalLabel::partial : TotalLabel::none;
}

bool looks_like_note(std::string_view text) {
  static const WordList openings(
      "source sources note notes footnote footnotes copyright printed generated exported created produced prepared "
      "extracted downloaded updated end page rows records count quelle stand anmerkung fuente bron");
  for (const std::string_view sign : {"# ", "##", "// ", "* ", "**", "©", "†", "```", "---", "===", "___"}) {
    if (text.starts_with(sign)) return true;
  }
  const std::size_t bracket = text.substr(0, 4).find_first_of(")]");
  if (bracket != text.npos && text.substr(bracket + 1).starts_with(' ')) return true;
  if (text.ends_with(':') || text.ends_with(" by")) return true;
  return openings.has(first_word(letters_within(text)));
}

bool is_imprint(std::string_view text) {
  static const WordList subjects("report data file last");
  static const WordList deeds("printed generated exported created produced prepared extracted downloaded updated run");
  static const WordList links("on at by from with");
  static const WordList captions("source sources note notes quelle stand fuente bron");
  static const WordList endings("report file data list export");
  if (text.starts_with("©") || text.starts_with("Copyright ")) return true;
  if (text.starts_with("End of ")) return endings.has(last_word(text));
  std::string_view word = first_word(text);
  if (subjects.has(word)) {
    text = trim(text.substr(word.size()));
    word = first_word(text);
  }
  if (!deeds.has(word) && !captions.has(word)) return false;
  const std::string_view rest = trim(text.substr(word.size()));
  if (rest.empty()) return false;
  return rest.front() == ':' || (deeds.has(word) && (is_digit(rest.front()) || links.has(first_word(rest))));
}

bool is_page_number(std::string_view text) {
  static const WordList pages("page seite pagina página");
  const std::string_view word = first_word(text);
  if (!pages.has(word) || !is_digit(text.back())) return false;
  const std::string_view rest = trim(text.substr(word.size()));
  return is_digit(rest.front()) && !std::ranges::all_of(rest, is_digit);
}

bool is_usual_heading(std::string_view text) {
  return usual_headings().has(trim(text));
}

bool has_usual_heading_word(std::string_view text) {
  return has_word_in(usual_headings(), text);
}

HeadingTopic topic_of(std::string_view heading) {
  static const WordList codes(
      "version ver release code codes id ids ref refs sku skus isbn chapter clause phone telephone tel fax");
  static const WordList ratios(
      "score scores pts goals len result ratio odds scale verse duration length pace lap split ergebnis ft ht fulltime "
      "halftime");
  static const WordList clocks(
      "time times clock hour at from to until start starts begin begins end ends arrival arrives departure departs "
      "leaves open opens close closes ts timestamp when kickoff zeit uhrzeit heure hora");
  const std::vector<std::string_view> words = words_of(heading);
  if (words.empty()) return HeadingTopic::unknown;
  if (codes.has(words.back())) return HeadingTopic::code;
  if (has_word_in(ratios, heading)) return HeadingTopic::ratio;
  return has_word_in(clocks, heading) ? HeadingTopic::clock : HeadingTopic::unknown;
}

Quantity quantity_of(std::string_view heading) {
  static const WordList measures(
      "price prices amount amt cost costs value total sum balance rate ratio fee tax net gross debit credit paid owed "
      "profit change discount qty quantity stock weight mass height width length depth distance area volume speed "
      "temp temperature avg average mean pct percent share density open close high low score rating eur usd gbp kg km "
      "preis betrag saldo menge prix montant precio importe");
  static const WordList wholes(
      "people population pop inhabitants residents count visitors visits views users employees votes salary income "
      "revenue sales budget einwohner anzahl umsatz gehalt habitants habitantes inwoners");
  const std::vector<std::string_view> words = words_of(heading);
  if (!words.empty() && measures.has(words.back())) return Quantity::measure;
  if (has_word_in(wholes, heading)) return Quantity::whole;
  return has_word_in(measures, heading) ? Quantity::measure : Quantity::unknown;
}

bool heads_mixed_values(std::string_view heading) {
  static const WordList words(
      "value val setting default answer size house seat room flat floor gate platform grade class level rank code");
  return words.has(last_word(letters_within(heading)));
}

bool names_opponent(std::string_view heading) {
  static const WordList words("away opponent opponents versus vs gast gegner");
  return has_word_in(words, heading);
}

}  // namespace preci::transfer
