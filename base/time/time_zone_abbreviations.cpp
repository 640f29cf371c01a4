#include "base/time/time_zone_abbreviations.h"

#include <map>
#include <optional>
#include <string>

#include "base/time/datetime_scanner.h"
#include "base/time/time_zone_rules.h"

namespace preci::inline base {
namespace {

struct OffsetAbbreviations {
  int minutes_east;
  std::string_view standard;
  std::string_view summer;
};

constexpr OffsetAbbreviations offset_abbreviations[] = {
    {-600, "HST TAHT", ""},
    {-570, "MART", ""},
    {-540, "AKST GAMT", ""},
    {-480, "PST", "AKDT"},
    {-420, "MST", "PDT"},
    {-360, "CST GALT", "MDT"},
    {-300, "ACT COT EST PET", "CDT"},
    {-240, "AMT AST BOT", "EDT"},
    {-210, "NFT NST", ""},
    {-180, "BRA BRT GFT PMST UYT WGT", "ADT CLST PYST"},
    {-150, "", "NDT"},
    {-120, "FNT", "BRST PMDT UYST WGST"},
    {-60, "AZOT EGT", "FNST"},
    {0, "GMT UCT UT UTC WET Z ZULU", "AZOST EGST"},
    {60, "CET MET MEZ WAT", "BST WETDST"},
    {120, "EET IST SAST", "BDST CEST CETDST MEST MESZ METDST"},
    {180, "EAT FET", "EEST EETDST IDT"},
    {210, "IRT", ""},
    {240, "MUT RET SCT", "MSD"},
    {270, "AFT", ""},
    {300, "MVT PKT TFT TJT UZT", "MUST"},
    {345, "NPT", ""},
    {360, "ALMT BDT BTT XJT", "KGST PKST UZST YEKST"},
    {390, "MMT", ""},
    {420, "CXT ICT WAST", "ALMST"},
    {480, "AWST BNT BORT CCT HKT MYT PHT", "WADT"},
    {525, "ACWST", ""},
    {540, "JAYT JST KST PWT", "AWSST ULAST WDT"},
    {570, "ACST CAST", ""},
    {600, "AEST CHUT DDUT LIGT MPT PGT TRUT YAPT", "KDT"},
    {630, "LHST", "ACDT ACSST CADT SADT"},
    {660, "PONT VUT", "AEDT AESST"},
    {720, "FJT GILT MHT NZST NZT TVT WAKT WFT", ""},
    {765, "CHAST", ""},
    {780, "TOT", "FJST NZDT"},
    {825, "", "CHADT"},
};

struct ChangingAbbreviations {
  std::string_view zone;
  std::string_view words;
};

constexpr ChangingAbbreviations changing_abbreviations[] = {
    {"America/Argentina/Buenos_Aires", "ARST ART"},
    {"America/Asuncion", "PYT"},
    {"America/Caracas", "VET"},
    {"America/Guyana", "GYT"},
    {"America/Santiago", "CLT"},
    {"Antarctica/Davis", "DAVT"},
    {"Antarctica/Mawson", "MAWT"},
    {"Asia/Anadyr", "ANAST ANAT"},
    {"Asia/Ashgabat", "TMT"},
    {"Asia/Baku", "AZST AZT"},
    {"Asia/Bishkek", "KGT"},
    {"Asia/Colombo", "LKT"},
    {"Asia/Irkutsk", "IRKST IRKT"},
    {"Asia/Kamchatka", "PETST PETT"},
    {"Asia/Krasnoyarsk", "KRAST KRAT"},
    {"Asia/Magadan", "MAGST MAGT"},
    {"Asia/Novosibirsk", "NOVST NOVT"},
    {"Asia/Omsk", "OMSST OMST"},
    {"Asia/Singapore", "SGT"},
    {"Asia/Tbilisi", "GEST GET"},
    {"Asia/Ulaanbaatar", "ULAT"},
    {"Asia/Vladivostok", "VLAST VLAT"},
    {"Asia/Yakutsk", "YAKST YAKT"},
    {"Asia/Yekaterinburg", "YEKT"},
    {"Asia/Yerevan", "AMST"},
    {"Atlantic/Stanley", "FKST FKT"},
    {"Australia/Lord_Howe", "LHDT"},
    {"Europe/Moscow", "MSK"},
    {"Europe/Volgograd", "VOLT"},
    {"Indian/Chagos", "IOT"},
    {"Pacific/Easter", "EASST EAST"},
    {"Pacific/Fakaofo", "TKT"},
    {"Pacific/Kiritimati", "LINT"},
    {"Pacific/Kosrae", "KOST"},
    {"Pacific/Niue", "NUT"},
    {"Pacific/Rarotonga", "CKT"},
};

std::optional<ZoneAbbreviation> make_abbreviation(const std::string& word) {
  for (const auto& [minutes_east, standard, summer] : offset_abbreviations) {
    const bool is_standard = is_listed(word, standard);
    if (!is_standard && !is_listed(word, summer)) continue;
    const TimeZone zone(fixed_zone(word, word, std::int64_t{minutes_east} * 60));
    return ZoneAbbreviation{.meaning = zone, .home = zone, .is_standard_time = is_standard};
  }
  for (const auto& [zone, words] : changing_abbreviations) {
    if (!is_listed(word, words)) continue;
    if (const ZoneRulesPointer rules = abbreviation_in_zone(word, zone))
      return ZoneAbbreviation{.meaning = TimeZone(rules), .home = TimeZone(database_zone(zone))};
  }
  return std::nullopt;
}

}  // namespace

const ZoneAbbreviation* find_zone_abbreviation(std::string_view word) {
  thread_local std::map<std::string, ZoneAbbreviation> used;
  const std::string upper = ascii_upper(word);
  if (const auto found = used.find(upper); found != used.end()) return &found->second;
  std::optional<ZoneAbbreviation> made = make_abbreviation(upper);
  return made ? &used.emplace(upper, std::move(*made)).first->second : nullptr;
}

}  // namespace preci::inline base
