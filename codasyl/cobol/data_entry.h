#pragma once

#include "codasyl/cobol/word_reader.h"

// COBOL's description of one data item, as programs and schemas both write it. This is its only parser: the DDL,
// subschemas and the interpreter read entries strictly, and the precompiler reads them leniently.

namespace preci::codasyl {

struct Literal {
  enum class Kind : std::uint8_t {
    null,
    number,
    text,
    zero,
    filling,  ///< SPACES, HIGH-VALUES, LOW-VALUES or ALL: its text, over and over.
  };

  Kind kind = Kind::null;
  std::string text;  ///< Any bytes.

  /// Takes one, or fails.
  static Literal read(WordReader& words);
  std::string spelling() const;
};

enum class Usage : std::uint8_t {
  display,
  binary,
  native_binary,
  packed,
  short_float,
  long_float,
  database_key,
  pointer,
  bits,
  double_byte,
  // Only a compiled program's own items may have the rest. The first four are whole numbers that have no picture.
  binary_char,
  binary_short,
  binary_long,
  binary_double,
  minimal_binary,
  minimal_native_binary,
  unsigned_packed,
  national,
  varying,
};

/// The size of BINARY-CHAR, BINARY-SHORT, BINARY-LONG or BINARY-DOUBLE. Nothing for another usage.
std::optional<std::uint32_t> fixed_binary_bytes(Usage usage);

struct DataEntry {
  static constexpr std::uint32_t condition_level = 88;
  static constexpr std::uint32_t renames_level = 66;
  static constexpr std::uint32_t independent_level = 77;

  std::uint32_t level = 0;
  Name name;                    ///< Empty for FILLER.
  std::optional<Name> picture;  ///< As written.
  std::optional<Usage> usage;
  std::optional<Name> redefines;
  std::uint32_t occurs = 0;
  std::uint32_t least_occurs = 0;
  std::optional<Name> depending;
  std::vector<Name> indexes;
  /// Only a condition has several, or ranges.
  std::vector<std::pair<Literal, std::optional<Literal>>> values;
  bool is_unsigned = false;  ///< Whether UNSIGNED follows a usage such as BINARY-LONG.
  bool has_leading_sign = false;
  bool has_trailing_sign = false;  ///< Only if it says so.
  bool has_separate_sign = false;
  bool is_synchronized = false;
  bool is_justified = false;
  bool is_blank_when_zero = false;

  bool has_sign_clause() const { return has_leading_sign || has_trailing_sign || has_separate_sign; }
  void copy_sign_clause(const DataEntry& other);
  void drop_sign_clause() { copy_sign_clause({}); }
  /// Takes the USAGE and the SIGN of a group around it, where it has none of its own.
  void inherit_from(const DataEntry& group);

  /// Takes the level, the name and the clauses.
  static DataEntry read(WordReader& words);
  /// For an entry that a compiler will judge. `words` are those of this entry alone. It takes any level number,
  /// keeps the name as it is written, and passes over each clause that it does not understand.
  static DataEntry read_leniently(WordReader words);
  /// Takes one more clause, if one comes next.
  bool read_clause(WordReader& words);
  /// What read() takes back.
  std::string spelling() const;
};

/// The entries of a text that holds nothing else, such as a dictionary stores.
std::vector<DataEntry> read_entries(std::string_view text);

std::string_view usage_word(Usage usage);
/// A name as an entry writes it: in backquotes, if it could not be read back otherwise.
std::string name_spelling(std::string_view name);

}  // namespace preci::codasyl
