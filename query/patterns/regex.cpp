#include "query/patterns/regex.h"

#include <algorithm>
#include <list>

#include <boost/container/small_vector.hpp>
#include <re2/re2.h>

#include "base/support/text.h"
#include "core/locking/cancellation_token.h"
#include "query/patterns/regex_translation.h"

namespace preci::query {
namespace {

constexpr std::int64_t max_ascii_program_bytes = 8 << 20;
/// The class of all letters takes a thousand instructions, and may be repeated 255 times.
constexpr std::int64_t max_unicode_program_bytes = 32 << 20;
constexpr std::size_t max_cached_regexes = 8;
constexpr std::size_t usual_groups = 10;

RE2::Options re2_options(Greed greed, std::int64_t max_bytes) {
  RE2::Options options;
  options.set_log_errors(false);
  options.set_max_mem(max_bytes);
  options.set_longest_match(greed != Greed::shortest);
  return options;
}

/// What RE2 searches: a text, or its framed form. A place is an offset into that.
class Subject {
 public:
  Subject(std::string_view text, Framing framing) : text_(text), is_framed_(framing != Framing::none) {
    if (is_framed_) framed_ = framed_text(text, framing);
  }

  re2::StringPiece bytes() const { return is_framed_ ? re2::StringPiece(framed_) : re2::StringPiece(text_); }

  std::size_t place_of(std::size_t offset) const {
    return is_framed_ ? offset + framing_bytes_per_character * character_count(text_.substr(0, offset)) : offset;
  }

  bool is_between_characters(std::size_t place) const {
    return !is_framed_ || place == framed_.size() || (place + 1 < framed_.size() && framed_[place + 1] == '\0');
  }

  /// The next place that is between characters, or else one that is past the end.
  std::size_t place_after(std::size_t place) const {
    if (place == bytes().size()) return place + 1;
    if (!is_framed_) return place + byte_offset(text_.substr(place), 1);
    const std::size_t mark = framed_.find('\0', place + 2);
    return mark == std::string::npos ? framed_.size() : mark - 1;
  }

  /// The part of the text that a piece of bytes() stands for.
  std::string_view text_of(re2::StringPiece piece) {
    if (!is_framed_ || piece.data() == nullptr) return {piece.data(), piece.size()};
    const std::size_t place = piece.data() - framed_.data();
    const std::size_t start = offset_of(place);
    return text_.substr(start, offset_of(place + piece.size()) - start);
  }

 private:
  /// Counts from the place that was last asked about, which is near.
  std::size_t offset_of(std::size_t place) {
    const auto [low, high] = std::minmax(place, counted_place_);
    const std::size_t between = std::count(framed_.data() + low, framed_.data() + high, '\0');
    counted_characters_ = place >= counted_place_ ? counted_characters_ + between : counted_characters_ - between;
    counted_place_ = place;
    return place - framing_bytes_per_character * counted_characters_;
  }

  std::string_view text_;
  bool is_framed_;
  std::string framed_;
  std::size_t counted_place_ = 0;
  std::size_t counted_characters_ = 0;  ///< Those before counted_place_.
};

}  // namespace

class Regex::Program {
 public:
  Program(const RegexTranslation& translation, Greed greed, std::int64_t max_bytes)
      : re2_(translation.pattern, re2_options(greed, max_bytes)), framing_(translation.framing), greed_(greed) {
    if (!re2_.ok()) fail_complex_regex();
  }

  Framing framing() const { return framing_; }
  std::size_t group_count() const { return re2_.NumberOfCapturingGroups(); }

  /// Requires a program that needs no frames.
  bool is_found_in(std::string_view text) const {
    return re2_.Match(text, 0, text.size(), RE2::UNANCHORED, nullptr, 0);
  }

  /// Sets the groups to those of the first match from `place` on, if there is one.
  bool find(const Subject& subject, std::size_t place, std::span<re2::StringPiece> groups) const {
    const re2::StringPiece bytes = subject.bytes();
    const auto count = static_cast<int>(groups.size());
    for (; place <= bytes.size(); place = subject.place_after(place)) {
      core::CancellationToken::check_this_thread();
      if (!re2_.Match(bytes, place, bytes.size(), RE2::UNANCHORED, groups.data(), count)) return false;
      place = groups[0].data() - bytes.data();
      if (!subject.is_between_characters(place)) continue;
      const std::size_t end = place + groups[0].size();
      const std::size_t wanted_end = greed_ == Greed::shortest ? earliest_end(bytes, place, end) : end;
      return wanted_end == end || re2_.Match(bytes, place, wanted_end, RE2::ANCHOR_BOTH, groups.data(), count);
    }
    return false;
  }

 private:
  /// RE2 cannot be asked for the shortest match, so this bisects. Usually the match that it found is the shortest.
  std::size_t earliest_end(re2::StringPiece bytes, std::size_t start, std::size_t known_end) const {
    const auto ends_by = [&](std::size_t end) { return re2_.Match(bytes, start, end, RE2::ANCHOR_START, nullptr, 0); };
    if (known_end == start || !ends_by(known_end - 1)) return known_end;
    std::size_t low = start;
    std::size_t high = known_end - 1;
    while (low < high) {
      const std::size_t middle = low + (high - low) / 2;
      if (ends_by(middle)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return high;
  }

  RE2 re2_;
  Framing framing_;
  Greed greed_;
};

Regex::Regex(std::string_view pattern, const RegexOptions& options) : pattern_(pattern), options_(options) {}

Regex::~Regex() = default;

Regex& Regex::cached(std::string_view pattern, const RegexOptions& options) {
  thread_local std::list<Regex> recent;
  for (Regex& known : recent) {
    if (known.pattern_ == pattern && known.options_ == options) return known;
  }
  if (recent.size() == max_cached_regexes) recent.pop_back();
  return recent.emplace_front(pattern, options);
}

const Regex::Program& Regex::program_for(std::string_view text) {
  const bool is_plain = is_ascii(text);
  std::unique_ptr<Program>& program = is_plain ? ascii_program_ : unicode_program_;
  if (!program) {
    core::CancellationToken::check_this_thread();
    const RegexNode tree = parse_regex(pattern_, options_);
    program = std::make_unique<Program>(translate_regex(tree, is_plain ? last_ascii : last_code_point), tree.greed(),
                                        is_plain ? max_ascii_program_bytes : max_unicode_program_bytes);
  }
  return *program;
}

std::size_t Regex::group_count() {
  return program_for("").group_count();
}

bool Regex::is_found_in(std::string_view text) {
  const Program& program = program_for(text);
  if (program.framing() == Framing::none) return program.is_found_in(text);
  re2::StringPiece match;
  return program.find(Subject(text, program.framing()), 0, {&match, 1});
}

void Regex::for_each_match(std::string_view text, std::size_t offset, std::size_t last_group,
                           FunctionRef<bool(Groups)> visit) {
  const Program& program = program_for(text);
  Subject subject(text, program.framing());
  boost::container::small_vector<re2::StringPiece, usual_groups> pieces(last_group + 1);
  boost::container::small_vector<std::string_view, usual_groups> groups(last_group + 1);
  for (std::size_t place = subject.place_of(offset); program.find(subject, place, {pieces.data(), pieces.size()});) {
    for (std::size_t i = 0; i < pieces.size(); ++i) groups[i] = subject.text_of(pieces[i]);
    if (!visit({groups.data(), groups.size()})) return;
    place = pieces[0].data() + pieces[0].size() - subject.bytes().data();
    if (pieces[0].empty()) place = subject.place_after(place);
  }
}

}  // namespace preci::query
