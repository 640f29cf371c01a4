#include "codasyl/verbs/work_area.h"

#include "base/support/text.h"
#include "codasyl/cobol/byte_variable.h"

namespace preci::codasyl {
namespace {

constexpr std::string_view registers = R"(
  01 DB-STATUS PIC X(7) VALUE ZEROS.
  01 DB-KEY USAGE DB-KEY.
  01 DB-RECORD-NAME PIC X(32).  01 DB-SET-NAME PIC X(32).  01 DB-REALM-NAME PIC X(32).
  01 SUBSCHEMA-CTRL.
    03 PROGRAM-NAME PIC X(8).
    03 ERROR-STATUS PIC X(4) VALUE "1400".
      88 DB-STATUS-OK VALUE "0000".  88 DB-END-OF-SET VALUE "0307".  88 DB-REC-NOT-FOUND VALUE "0326".
      88 ANY-ERROR-STATUS VALUE "0001" THRU "9999".  88 ANY-STATUS VALUE SPACES THRU "9999".
    03 DBKEY USAGE DB-KEY VALUE -1.  03 RECORD-NAME PIC X(16).  03 AREA-NAME PIC X(16).
    03 ERROR-SET PIC X(16).  03 ERROR-RECORD PIC X(16).  03 ERROR-AREA PIC X(16).
    03 DIRECT-DBKEY USAGE DB-KEY VALUE -1.)";

}  // namespace

WorkArea::WorkArea(const Network& network) {
  for (const RecordView& record : network.records()) areas_.push_back(make_area(record, names_));
  static const std::vector<DataEntry> entries = read_entries(registers);
  for (auto first = entries.begin(); first != entries.end();) {
    const auto end = std::ranges::find(first + 1, entries.end(), 1U, &DataEntry::level);
    add_storage({std::exchange(first, end), end}, VariableNames::Rank::special_register);
  }
  storage_by_name_.clear();
}

VariablePointer WorkArea::special_register(const std::string& name) const {
  return names_.find(name, VariableNames::Rank::special_register)->make({});
}

void WorkArea::declare(std::vector<DataEntry> entries) {
  const Name name = entries.front().name;
  if (storage_by_name_.contains(name.text) || name.text == "db_status" || name.text == "error_status" ||
      name.text == "subschema_ctrl")
    throw Error(sqlstate::duplicate_column, "item \"{}\" is declared twice", name.text).at(name.offset);
  std::vector<Name> indexes;
  for (const DataEntry& entry : entries) indexes.insert(indexes.end(), entry.indexes.begin(), entry.indexes.end());
  add_storage(std::move(entries), VariableNames::Rank::own);
  for (const Name& index : indexes)
    declare(
        {{.level = 1, .name = index, .usage = Usage::database_key, .values = {{{Literal::Kind::number, "1"}, {}}}}});
}

void WorkArea::add_storage(std::vector<DataEntry> entries, VariableNames::Rank rank) {
  const std::optional<Name> redefined = entries.front().redefines;
  if (redefined && !storage_by_name_.contains(redefined->text)) {
    throw Error(sqlstate::unknown_column, "there is no record \"{}\" in working storage to redefine", redefined->text)
        .at(redefined->offset);
  }
  const DataLayout& layout = layouts_.emplace_back(std::move(entries));
  std::string& bytes = redefined ? *storage_by_name_.at(redefined->text) : storage_.emplace_back();
  const std::string first = first_bytes(layout);
  bytes.append(first, std::min(bytes.size(), first.size()));
  define_fields(layout, bytes, rank, nullptr, names_);
  if (const std::string& name = layout.record().entry.name.text; !name.empty()) storage_by_name_[name] = &bytes;
}

}  // namespace preci::codasyl
