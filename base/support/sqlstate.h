#pragma once

#include <string_view>

namespace preci::inline base {

/// A five-character error class. The codes are PostgreSQL's, whichever language met the error.
struct SqlState {
  std::string_view code;
  bool operator==(const SqlState&) const = default;
};

namespace sqlstate {
inline constexpr SqlState connection_failed{"08001"};
inline constexpr SqlState connection_lost{"08006"};
inline constexpr SqlState protocol_violation{"08P01"};
inline constexpr SqlState not_supported{"0A000"};
inline constexpr SqlState invalid_grant{"0LP01"};
inline constexpr SqlState cardinality_violation{"21000"};
inline constexpr SqlState text_too_long{"22001"};
inline constexpr SqlState no_indicator{"22002"};
inline constexpr SqlState out_of_range{"22003"};
inline constexpr SqlState null_not_allowed{"22004"};
inline constexpr SqlState invalid_datetime{"22007"};
inline constexpr SqlState datetime_out_of_range{"22008"};
inline constexpr SqlState invalid_zone_offset{"22009"};
inline constexpr SqlState sequence_exhausted{"2200H"};
inline constexpr SqlState substring_error{"22011"};
inline constexpr SqlState division_by_zero{"22012"};
inline constexpr SqlState invalid_frame_offset{"22013"};
inline constexpr SqlState invalid_ntile{"22014"};
inline constexpr SqlState interval_overflow{"22015"};
inline constexpr SqlState invalid_nth{"22016"};
inline constexpr SqlState invalid_pattern{"2201B"};
inline constexpr SqlState invalid_logarithm{"2201E"};
inline constexpr SqlState invalid_power{"2201F"};
inline constexpr SqlState invalid_bucket{"2201G"};
inline constexpr SqlState invalid_limit{"2201W"};
inline constexpr SqlState invalid_offset{"2201X"};
inline constexpr SqlState invalid_encoding{"22021"};
inline constexpr SqlState invalid_parameter{"22023"};
inline constexpr SqlState invalid_escape{"22025"};
inline constexpr SqlState subscript_error{"2202E"};
inline constexpr SqlState invalid_text{"22P02"};
inline constexpr SqlState invalid_binary{"22P03"};
inline constexpr SqlState bad_copy_format{"22P04"};
inline constexpr SqlState not_null_violation{"23502"};
inline constexpr SqlState foreign_key_violation{"23503"};
inline constexpr SqlState unique_violation{"23505"};
inline constexpr SqlState check_violation{"23514"};
inline constexpr SqlState invalid_cursor_state{"24000"};
inline constexpr SqlState active_transaction{"25001"};
inline constexpr SqlState read_only{"25006"};
inline constexpr SqlState no_transaction{"25P01"};
inline constexpr SqlState failed_transaction{"25P02"};
inline constexpr SqlState unknown_statement{"26000"};
inline constexpr SqlState unknown_user{"28000"};
inline constexpr SqlState wrong_password{"28P01"};
inline constexpr SqlState dependent_objects{"2BP01"};
inline constexpr SqlState unknown_cursor{"34000"};
inline constexpr SqlState unknown_save_point{"3B001"};
inline constexpr SqlState not_a_database{"3D000"};
inline constexpr SqlState unknown_schema{"3F000"};
inline constexpr SqlState serialization_failure{"40001"};
inline constexpr SqlState deadlock{"40P01"};
inline constexpr SqlState no_privilege{"42501"};
inline constexpr SqlState syntax_error{"42601"};
inline constexpr SqlState invalid_name{"42602"};
inline constexpr SqlState name_too_long{"42622"};
inline constexpr SqlState duplicate_column{"42701"};
inline constexpr SqlState ambiguous_column{"42702"};
inline constexpr SqlState unknown_column{"42703"};
inline constexpr SqlState unknown_object{"42704"};
inline constexpr SqlState duplicate_object{"42710"};
inline constexpr SqlState duplicate_alias{"42712"};
inline constexpr SqlState grouping_error{"42803"};
inline constexpr SqlState type_mismatch{"42804"};
inline constexpr SqlState wrong_object_type{"42809"};
inline constexpr SqlState invalid_foreign_key{"42830"};
inline constexpr SqlState cannot_cast{"42846"};
inline constexpr SqlState unknown_function{"42883"};
inline constexpr SqlState generated_always{"428C9"};
inline constexpr SqlState reserved_name{"42939"};
inline constexpr SqlState unknown_relation{"42P01"};
inline constexpr SqlState unknown_parameter{"42P02"};
inline constexpr SqlState duplicate_cursor{"42P03"};
inline constexpr SqlState duplicate_database{"42P04"};
inline constexpr SqlState duplicate_statement{"42P05"};
inline constexpr SqlState duplicate_schema{"42P06"};
inline constexpr SqlState duplicate_relation{"42P07"};
inline constexpr SqlState invalid_column_reference{"42P10"};
inline constexpr SqlState invalid_definition{"42P16"};
inline constexpr SqlState invalid_object_definition{"42P17"};
inline constexpr SqlState invalid_recursion{"42P19"};
inline constexpr SqlState window_error{"42P20"};
inline constexpr SqlState disk_full{"53100"};
inline constexpr SqlState out_of_memory{"53200"};
inline constexpr SqlState too_many_connections{"53300"};
inline constexpr SqlState limit_exceeded{"54000"};
inline constexpr SqlState too_complex{"54001"};
inline constexpr SqlState too_many_columns{"54011"};
inline constexpr SqlState wrong_state{"55000"};
inline constexpr SqlState in_use{"55006"};
inline constexpr SqlState fixed_setting{"55P02"};
inline constexpr SqlState lock_not_available{"55P03"};
inline constexpr SqlState cancelled{"57014"};
inline constexpr SqlState shutting_down{"57P01"};
inline constexpr SqlState io_error{"58030"};
inline constexpr SqlState missing_file{"58P01"};
inline constexpr SqlState internal_error{"XX000"};
inline constexpr SqlState damaged_data{"XX001"};
}  // namespace sqlstate

}  // namespace preci::inline base
