// The clauses of a schema's records, elements and sets.

#include <algorithm>

#include "codasyl/ddl/ddl_syntax.h"
#include "codasyl/verbs/selection_path.h"

namespace preci::codasyl {
namespace {

using schema::Arrival;

constexpr std::string_view idle_in_records[] = {
    "RECORD ID [IS] *",
    "RECORD [NAME] SYNONYM [NAME] FOR [LANGUAGE] * [IS] *",
    "RECORD [NAME] SYNONYM [IS] * FOR [LANGUAGE] *",
    "RECORD [NAME] SYNONYM [IS] *",
    "DISPLACEMENT [USING|IS] * [PAGES]",
    "SUBAREA *",
    "OFFSET * [PERCENT|PAGES] FOR * [PERCENT|PAGES]",
    "MINIMUM ROOT|FRAGMENT [LENGTH] [IS] * [CHARACTERS|LENGTH]",
    "DCTABLE [NAME] * [IS] [USED] [FOR] COMPRESSION|DECOMPRESSION",
    "PROCEDURE [NAME] * [IS] [USED] [FOR] COMPRESSION|DECOMPRESSION",
    "VSAM TYPE [IS] * [LENGTH] [SPANNED|NONSPANNED]",
    "ESTIMATED OCCURRENCES [ARE] *",
};

constexpr std::string_view idle_in_elements[] = {"ELEMENT LENGTH [IS] *",
                                                 "POSITION [IS] *",
                                                 "BIT LENGTH [IS] *",
                                                 "MASK [IS] *",
                                                 "ELEMENT DESCRIPTION [IS] \"",
                                                 "ELEMENT [NAME] SYNONYM [NAME] FOR [LANGUAGE] * [IS] *",
                                                 "ELEMENT [NAME] SYNONYM [IS] *"};

constexpr std::string_view idle_in_sets[] = {
    "MODE [IS] CHAIN|POINTER-ARRAY",
    "MODE [IS] [VSAM] INDEX",
    "LINKED [TO] PRIOR|OWNER",
    "NEXT|PRIOR|OWNER|INDEX DBKEY [POSITION] [IS] *",
    "BLOCK CONTAINS * [KEYS]",
    "DISPLACEMENT [IS] * [PAGES]",
    "ID [IS] *",
    "USING *",
    "WITHIN AREA *",
    "WITHIN * AREA",
    "SUBAREA *",
    "OFFSET * [PERCENT|PAGES] FOR * [PERCENT|PAGES]",
    "COMPRESSED|UNCOMPRESSED",
    "PRIMARY KEY [IS] *",
    "SET [IS] PRIOR PROCESSABLE",
};

std::optional<Duplicates> read_duplicates(WordReader& words) {
  if (words.is("DUPLICATES [ARE] NOT [ALLOWED] FOR") || !words.accept("DUPLICATES [ARE]")) return std::nullopt;
  if (words.accept("NOT [ALLOWED]")) return Duplicates::not_allowed;
  if (words.accept("FIRST")) return Duplicates::first;
  if (words.accept("LAST|ALLOWED|UNORDERED|SYSTEM-DEFAULT") || words.accept("BY DBKEY|DB-KEY")) return Duplicates::last;
  words.fail("FIRST, LAST or NOT ALLOWED");
}

/// A noise word that could also begin the next entry, where there are no full stops.
void accept_trailing(WordReader& words, std::string_view word) {
  if (!words.is(fmt::format("{} NAME", word))) words.accept(word);
}

void read_location(WordReader& words, DdlRecord& record) {
  if (words.accept("[VSAM] CALC")) {
    if (!words.accept("USING") && !words.accept("* USING")) words.fail("USING");
    record.calc = {record.name, read_sort_key(words)};
  } else if (words.accept("VIA")) {
    record.via = words.name("the set's name");
    accept_trailing(words, "SET");
  } else if (!words.accept("DIRECT|VSAM|SYSTEM")) {
    words.fail("CALC, VIA or DIRECT");
  }
}

/// The digits and scale of a TYPE, as a picture.
std::string read_digits(WordReader& words, std::uint32_t digits) {
  if (digits == 0) digits = words.number("the number of digits");
  int scale = 0;
  if (words.peek().kind == CobolWord::Kind::number && words.peek().follows_comma)
    scale = static_cast<int>(words.number("the scale"));
  if (words.accept("SCALE")) {
    const auto exponent =
        words.peek().kind == CobolWord::Kind::number ? Decimal::parse(words.peek().text) : std::nullopt;
    if (!exponent || exponent->scale() > 0 || exponent->digits() > 2) words.fail("the scale");
    words.take();
    scale = -static_cast<int>(exponent->units());
  }
  if (scale == 0) return fmt::format("9({})", digits);
  if (scale < 0) return fmt::format("9({})P({})", digits, -scale);
  const std::int64_t whole = std::int64_t{digits} - scale;
  return whole > 0 ? fmt::format("9({})V9({})", whole, scale)
                   : fmt::format("V{}9({})", whole < 0 ? fmt::format("P({})", -whole) : "", digits);
}

void read_type(WordReader& words, DataEntry& entry) {
  constexpr std::string_view binary_sizes[] = {"BYTE", "WORD", "LONGWORD", "QUADWORD"};
  constexpr std::uint32_t binary_digits[] = {3, 5, 10, 18};
  const auto describe = [&, offset = words.offset()](const std::string& picture, Usage usage) {
    if (!picture.empty()) entry.picture = {picture, offset};
    entry.usage = usage;
  };
  const std::string sign = words.accept("UNSIGNED") ? "" : "S";
  words.accept("[SIGNED] [REAL] [FIXED]");
  if (words.is("CHARACTER|BIT")) {
    const Usage usage = words.take().text == "BIT" ? Usage::bits : Usage::display;
    describe(fmt::format("X({})", words.number("the length")), usage);
  } else if (const auto size = words.accept_one(binary_sizes)) {
    describe(sign + read_digits(words, binary_digits[*size]), Usage::binary);
  } else if (words.is("F_FLOATING|FLOATING") || words.is("[BINARY|DECIMAL] FLOAT|D_FLOATING|G_FLOATING")) {
    describe("", words.is("F_FLOATING") || words.peek().text == "FLOATING" ? Usage::short_float : Usage::long_float);
    words.accept("[BINARY|DECIMAL] *");
  } else if (words.accept("BINARY [FIXED]")) {
    const std::uint32_t bits = words.peek().kind == CobolWord::Kind::number ? words.number("the number of bits") : 31;
    describe(fmt::format("{}9({})", sign, bits <= 15 ? 5 : bits <= 31 ? 10 : 18), Usage::binary);
  } else if (words.accept("DATA-BASE-KEY|DBKEY")) {
    describe("", Usage::database_key);
  } else {
    const Usage usage = words.accept("PACKED") ? Usage::packed : Usage::display;
    if (!words.accept("[ZONED] DECIMAL|NUMERIC [FIXED]")) words.fail("a type");
    describe(sign + read_digits(words, 0), usage);
  }
}

void read_order(WordReader& words, DdlSet& set, IdleClauses& idle) {
  constexpr std::string_view arrivals[] = {"SORTED", "FIRST", "LAST",
                                           "NEXT",   "PRIOR", "SYSTEM-DEFAULT|IMMATERIAL|DEFAULT"};
  const TextOffset offset = words.offset();
  words.accept("[ALWAYS|PERMANENT] [INSERTION] [IS]");
  if (words.is("SYSTEM DEFAULT")) words.take();
  const auto found = words.accept_one(arrivals);
  if (!found) words.fail("FIRST, LAST, NEXT, PRIOR or SORTED");
  const Arrival arrival = *found + 1 == std::size(arrivals) ? Arrival::last : static_cast<Arrival>(*found);
  if (set.arrival.value_or(arrival) != arrival)
    throw Error(sqlstate::invalid_definition, "set \"{}\" has two orders", set.name.text).at(offset);
  set.arrival = arrival;
  if (arrival != Arrival::by_identifier) return;
  if (words.accept("INDEXED NAME [IS] *") || words.accept("INDEXED")) idle.note("INDEXED");
  if (words.is("WITHIN RECORD-NAME|RECORD-TYPE") || words.is("RECORD-TYPE SEQUENCE"))
    throw Error(sqlstate::not_supported, "a set cannot be sorted by the type of its members").at(words.offset());
  if (!words.accept("[BY] DEFINED [KEYS]") && words.accept("BY"))
    (set.members.empty() ? set.key : set.members.back().key).parts = read_sort_key(words);
}

void read_structural(WordReader& words, DdlMember& member) {
  const auto item = [&] {
    Name name = words.name("an item");
    words.accept("OF|IN *");
    return name;
  };
  do {
    Name own = item();
    words.expect("EQUAL [TO]");
    member.structural.emplace_back(std::move(own), item());
  } while (words.accept("AND") || words.is("* EQUAL") || words.is("* OF|IN * EQUAL"));
}

void read_selection_clause(WordReader& words, const Name& set, DdlMember& member) {
  words.accept("FOR *");
  if (words.accept("[IS] THRU LOCATION MODE OF OWNER")) {
    member.membership.selection = fmt::format("THRU {} OWNER IDENTIFIED BY CALC-KEY", name_spelling(set.text));
    return;
  }
  if (words.accept("[IS] BY STRUCTURAL [CONSTRAINT]") || words.accept("[IS] THRU CURRENT OF SET") ||
      words.accept("[IS] BY APPLICATION|SYSTEM"))
    return;
  words.accept("IS");
  const std::size_t start = words.position();
  read_selection_path(words);
  member.membership.selection = words.text_since(start);
}

bool read_member_clause(WordReader& words, DdlSet& set, IdleClauses& idle) {
  DdlMember& member = set.members.back();
  if (words.accept("INSERTION [IS]") || words.is("AUTOMATIC|MANUAL")) {
    member.membership.insertion = read_insertion(words);
  } else if (words.accept("RETENTION [IS]") || words.is("OPTIONAL|MANDATORY|FIXED")) {
    member.membership.retention = read_retention(words);
  } else if (words.is("[RANGE] [ASCENDING|DESCENDING] KEY")) {
    words.accept("RANGE");
    member.key.parts = read_sort_key(words);
  } else if (words.accept("DUPLICATES [ARE] NOT [ALLOWED] FOR")) {
    member.unique_items.push_back(read_sort_key(words));
  } else if (words.accept("STRUCTURAL [CONSTRAINT] [IS]")) {
    read_structural(words, member);
  } else if (words.accept("[SET] [OCCURRENCE] SELECTION")) {
    read_selection_clause(words, set.name, member);
  } else if (words.accept("NATURAL [SEQUENCE]")) {
    // Numbers always compare by value.
  } else if (words.accept("FOREIGN KEY")) {
    read_sort_key(words);
    idle.note("FOREIGN KEY");
  } else if (words.accept("NULL [IS] [NOT] ALLOWED")) {
    idle.note("NULL IS ALLOWED");
  } else {
    return false;
  }
  return true;
}

}  // namespace

bool read_element(WordReader& words, DdlRecord& record, IdleClauses& idle) {
  if (words.peek().kind == CobolWord::Kind::number) {
    record.entries.push_back(DataEntry::read(words));
  } else if (words.accept("ITEM [NAME] [IS]")) {
    record.entries.push_back({.level = 2, .name = words.name("the item's name")});
  } else {
    return false;
  }
  read_element_clauses(words, record, idle);
  return true;
}

void read_element_clauses(WordReader& words, DdlRecord& record, IdleClauses& idle) {
  for (DataEntry& entry = record.entries.back(); !words.is("VALIDATE .");) {
    if (words.accept("TYPE [IS]")) {
      read_type(words, entry);
    } else if (words.accept("DEFAULT [IS]")) {
      record.defaults[record.entries.size() - 1] = Literal::read(words);
    } else if (words.accept("INDEX KEY")) {
      read_sort_key(words);
      idle.note("INDEX KEY");
    } else if (!idle.skip(words, idle_in_elements) && !entry.read_clause(words)) {
      return;
    }
  }
}

bool read_clause(WordReader& words, DdlRecord& record, IdleClauses& idle) {
  if (words.accept("LOCATION [MODE] [IS]")) {
    read_location(words, record);
  } else if (words.is("WITHIN ANY AREA") || words.is("AREA-ID")) {
    throw Error(sqlstate::not_supported, "a record in several areas is not supported").at(words.offset());
  } else if (words.accept("WITHIN")) {
    const bool is_named_first =
        words.peek(1).kind == CobolWord::Kind::name && words.peek(1).text != "OFFSET" && words.accept("AREA");
    record.area = words.name("the area's name");
    if (!is_named_first) accept_trailing(words, "AREA");
    while (words.peek().follows_comma && words.is("* AREA-ID")) words.take();
  } else if (words.accept("COPY ELEMENTS [FROM] [RECORD]")) {
    record.copies.emplace_back(record.entries.size(), words.name("the record's name"));
    words.accept("OF SCHEMA *");
  } else if (words.accept("SHARE|USES STRUCTURE|DESCRIPTION [OF] [RECORD]")) {
    record.shares = words.name("the record's name");
    words.accept("OF SCHEMA *");
  } else if (words.accept("KEY [NAME]")) {
    Name name = words.name("the key's name");
    record.keys.push_back({std::move(name), read_sort_key(words)});
  } else if (words.accept("DUPLICATES [ARE] NOT [ALLOWED] FOR")) {
    record.keys.push_back({{"", words.offset()}, read_sort_key(words), Duplicates::not_allowed});
  } else if (const bool has_key = record.calc || !record.keys.empty(); has_key && words.is("DUPLICATES")) {
    (record.keys.empty() || (record.calc && !record.calc->duplicates) ? *record.calc : record.keys.back()).duplicates =
        read_duplicates(words);
  } else {
    return read_element(words, record, idle) || idle.skip(words, idle_in_records);
  }
  return true;
}

bool read_clause(WordReader& words, DdlSet& set, IdleClauses& idle) {
  if (idle.skip(words, idle_in_sets)) return true;
  if (words.accept("ORDER [IS]")) {
    read_order(words, set, idle);
  } else if (words.accept("OWNER [IS]")) {
    set.owner = words.peek().text == "SYSTEM" ? Name{"", words.take().offset} : words.name("the owner's name");
  } else if (words.accept("MEMBER [IS]")) {
    set.members.push_back({words.name("the member's name")});
  } else if (const auto duplicates = read_duplicates(words)) {
    (set.members.empty() ? set.key : set.members.back().key).duplicates = duplicates;
  } else {
    return !set.members.empty() && read_member_clause(words, set, idle);
  }
  return true;
}

}  // namespace preci::codasyl
