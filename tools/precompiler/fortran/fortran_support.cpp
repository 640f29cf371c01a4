#include "tools/precompiler/fortran/fortran_support.h"

#include <algorithm>
#include <numeric>

#include "base/support/text.h"

namespace preci::precompiler {
namespace {

using HostKind = HostFormat::Kind;

const HostFormat text_format{HostKind::padded};
const HostFormat integer_format{HostKind::binary, 4};

constexpr std::string_view interfaces = R"(INTERFACE
SUBROUTINE PRECI_PASS(A, N) BIND(C, NAME='preci_host_pass')
INTEGER(8), VALUE :: A
INTEGER(4), VALUE :: N
END SUBROUTINE
SUBROUTINE PRECI_C_RUN(M, N, S) BIND(C, NAME='preci_host_run')
INTEGER(8), VALUE :: M, S
INTEGER(4), VALUE :: N
END SUBROUTINE
SUBROUTINE PRECI_C_VERB(M, N) BIND(C, NAME='preci_host_verb')
INTEGER(8), VALUE :: M
INTEGER(4), VALUE :: N
END SUBROUTINE
SUBROUTINE PRECI_C_CONNECT(S) BIND(C, NAME='preci_host_connect')
INTEGER(8), VALUE :: S
END SUBROUTINE
SUBROUTINE PRECI_STOP() BIND(C, NAME='preci_host_stop')
END SUBROUTINE
END INTERFACE
)";

constexpr std::string_view procedures = R"(SUBROUTINE PRECI_CHARACTER(X)
CHARACTER(*), TARGET :: X
CALL PRECI_PASS(LOC(X), INT(LEN(X), 4))
END SUBROUTINE
SUBROUTINE PRECI_RUN(N)
INTEGER N
CALL PRECI_C_RUN(LOC(PRECI_MODULE), INT(N, 4), LOC(PRECI_SQLCAID))
END SUBROUTINE
SUBROUTINE PRECI_CONNECT()
CALL PRECI_C_CONNECT(LOC(PRECI_SQLCAID))
END SUBROUTINE
SUBROUTINE PRECI_VERB(N)
INTEGER N
CALL PRECI_C_VERB(LOC(PRECI_MODULE), INT(N, 4))
END SUBROUTINE
)";

std::string_view type_word(const HostFormat& format) {
  switch (format.kind) {
    case HostKind::binary: return "INTEGER";
    case HostKind::floating: return "REAL";
    case HostKind::truth: return "LOGICAL";
    default: return "CHARACTER";
  }
}

/// With its size.
std::pair<HostFormat, std::uint32_t> format_for(Type type) {
  const bool is_whole =
      type.is_integer() || (type.id == TypeId::numeric && type.size > 0 && type.size <= 18 && type.scale == 0);
  const bool is_short = type.id == TypeId::numeric ? type.size <= 9 : type.id != TypeId::bigint;
  if (is_whole) return {{HostKind::binary, is_short ? 4U : 8U}, is_short ? 4U : 8U};
  if (type.family() == Family::number)
    return {{HostKind::floating, type.id == TypeId::real ? 4U : 8U}, type.id == TypeId::real ? 4U : 8U};
  return type.id == TypeId::boolean ? std::pair(HostFormat{HostKind::truth}, 4U)
                                    : std::pair(text_format, codasyl::text_width(type));
}

std::string fortran_name(std::string_view name) {
  std::string word = codasyl::cobol_word(name);
  std::ranges::replace(word, '-', '_');
  return is_letter(word.front()) ? word : 'X' + word;
}

std::uint32_t count_of(const std::vector<std::uint32_t>& occurs) {
  return std::accumulate(occurs.begin(), occurs.end(), 1U, std::multiplies());
}

}  // namespace

FortranSupport::FortranSupport() {
  using api::Descriptor;
  const std::vector<CommonVariable> area{{"SQLCAID", text_format, 8},         {"SQLCABC", integer_format, 4},
                                         {"SQLCODE", integer_format, 4},      {"SQLERRML", integer_format, 2},
                                         {"SQLERRMC", text_format, 70},       {"SQLERRP", text_format, 8},
                                         {"SQLERRD", integer_format, 4, {6}}, {"SQLWARN", text_format, 11},
                                         {"SQLSTATE", text_format, 5},        {"SYR_MESSAGE", text_format, 256}};
  const std::vector<CommonVariable> descriptor{
      {"SQLD", integer_format, 4},
      {"SQLIND", integer_format, 4, {Descriptor::columns}},
      {"SQLNAME", text_format, Descriptor::name_bytes, {Descriptor::columns}},
      {"SQLTYPE", text_format, Descriptor::type_bytes, {Descriptor::columns}},
      {"SQLDATA", text_format, Descriptor::value_bytes, {Descriptor::columns}}};
  const std::vector<CommonVariable> registers{{"DB_STATUS", text_format, 7},    {"DB_ANSWER", text_format, 1},
                                              {"DB_KEY", integer_format, 4},    {"DB_RECORD_NAME", text_format, 32},
                                              {"DB_SET_NAME", text_format, 32}, {"DB_REALM_NAME", text_format, 32},
                                              {"ERROR_STATUS", text_format, 4}};
  add_block("STATUS", area);
  passing_descriptor_ = add_block("SQLDA", descriptor);
  passing_registers_ = add_block("REGISTERS", registers);
  for (const std::vector<CommonVariable>* block : {&area, &descriptor, &registers}) {
    for (const CommonVariable& variable : *block)
      (block == &registers ? navigation : status)[variable.name] = {"PRECI_" + variable.name, variable.format};
  }
  status["SYR_CODE"] = status["SQLCODE"];
  status["SQLSTA"] = status["SQLSTATE"];
  status["SQLCOD"] = status["SQLCODE"];
  navigation["DBSTATUS"] = navigation["DB_STATUS"];
}

std::string FortranSupport::add_block(const std::string& name, const std::vector<CommonVariable>& variables) {
  std::uint32_t bytes = 0;
  for (const CommonVariable& variable : variables) {
    std::vector<std::string> bounds;
    for (const std::uint32_t bound : variable.occurs) bounds.push_back(std::to_string(bound));
    declarations_ +=
        fmt::format("{0}({1}), TARGET :: PRECI_{2}{3}\nCOMMON /PRECI_{4}_/ PRECI_{2}\n", type_word(variable.format),
                    variable.bytes, variable.name, bounds.empty() ? "" : fmt::format("({})", join(bounds, ",")), name);
    bytes += variable.bytes * count_of(variable.occurs);
  }
  return fmt::format("CALL PRECI_PASS(LOC(PRECI_{}), {}_4)\n", variables.front().name, bytes);
}

// The widest come first, so that nothing needs padding.
codasyl::HostRecord FortranSupport::add_record(const Subschema& subschema, codasyl::HostRecord record,
                                               const std::map<std::string, std::size_t>& uses) {
  for (codasyl::HostItem& item : record.items) std::tie(item.format, item.size) = format_for(item.type);
  std::ranges::stable_sort(record.items, std::greater(),
                           [](const codasyl::HostItem& item) { return item.format.is_text() ? 0 : item.size; });
  std::vector<CommonVariable> variables;
  record.size = record.fingerprint = 0;
  for (codasyl::HostItem& item : record.items) {
    item.offset = std::exchange(record.size, record.size + item.size * count_of(item.occurs));
    const CommonVariable& variable =
        variables.emplace_back(CommonVariable{fmt::format("ITEM_{}", ++items_), item.format, item.size, item.occurs});
    SharedVariable shared{"PRECI_" + variable.name, item.format, quote(item.name, '`')};
    for (const std::string& group : item.groups) shared.item += " OF " + quote(group, '`');
    if (uses.at(fortran_name(item.name)) == 1) navigation.try_emplace(fortran_name(item.name), shared);
    for (const std::string& group : item.groups) navigation.try_emplace(fortran_name(group + '_' + item.name), shared);
  }
  if (variables.empty()) variables.push_back({fmt::format("ITEM_{}", ++items_), text_format, record.size = 1});
  passing_records_ += add_block(fmt::format("{:016X}", hash_bytes(serialize(subschema.name, record))), variables);
  return record;
}

std::vector<codasyl::HostRecord> FortranSupport::add_records(const Subschema& subschema) {
  std::map<std::string, std::size_t> uses;
  for (const codasyl::RecordDescription& next : subschema.records) {
    for (const codasyl::HostItem& item : next.record.items) ++uses[fortran_name(item.name)];
  }
  std::vector<codasyl::HostRecord> records;
  for (const codasyl::RecordDescription& next : subschema.records)
    records.push_back(add_record(subschema, next.record, uses));
  return records;
}

std::string FortranSupport::passing(const HostFormat& format, std::string_view expression) {
  return fmt::format("CALL PRECI_{}({})", type_word(format), expression);
}

// A variable is passed by a procedure for its type, so the compiler refuses one whose type was misjudged.
std::string FortranSupport::text(const std::string& name, const std::string& module,
                                 std::optional<std::uint32_t> binding) const {
  std::string generics;
  std::string specifics;
  for (const std::string_view type : {"INTEGER", "LOGICAL", "REAL"}) {
    generics += fmt::format("INTERFACE PRECI_{}\n", type);
    for (std::uint32_t bytes = type == "REAL" ? 4 : 1; bytes <= 8; bytes *= 2) {
      generics += fmt::format("MODULE PROCEDURE PRECI_{}_{}\n", type, bytes);
      specifics += fmt::format(
          "SUBROUTINE PRECI_{0}_{1}(X)\n{0}({1}), TARGET :: X\nCALL PRECI_PASS(LOC(X), {1}_4)\nEND SUBROUTINE\n", type,
          bytes);
    }
    generics += "END INTERFACE\n";
  }
  const std::string binds = binding ? fmt::format(
                                          "LOGICAL, SAVE :: BOUND = .FALSE.\nIF (.NOT. BOUND) THEN\nBOUND = "
                                          ".TRUE.\n{}{}CALL PRECI_VERB({})\nEND IF\n",
                                          passing_registers_, passing_records_, *binding)
                                    : "";
  return fmt::format(
      "MODULE {}\nIMPLICIT NONE\nCHARACTER({}), TARGET :: PRECI_MODULE = '{}' // CHAR(0)\n{}{}{}CONTAINS\n{}{}"
      "SUBROUTINE PRECI_DESCRIPTOR()\n{}END SUBROUTINE\nSUBROUTINE PRECI_REGISTERS()\n{}{}END SUBROUTINE\nEND MODULE\n",
      name, module.size() + 1, module, declarations_, interfaces, generics, procedures, specifics, passing_descriptor_,
      binds, passing_registers_);
}

}  // namespace preci::precompiler
