#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

namespace preci::codasyl {

/// The encoding of a file of fixed-length records: one with a byte for each character, or UTF-8.
class CodePage {
 public:
  /// Any name that iconv has; or "ebcdic", or the number of an EBCDIC page.
  explicit CodePage(const std::string& name);

  bool is_ebcdic() const { return is_ebcdic_; }

  /// These two turn the file's bytes into a program's and back, one for one. ASCII's characters become ASCII, and
  /// LOW-VALUES and HIGH-VALUES stay as they are.
  char to_program(char byte) const { return to_program_[static_cast<unsigned char>(byte)]; }
  char to_file(char byte) const { return to_file_[static_cast<unsigned char>(byte)]; }

  /// As UTF-8. Nothing if some byte is no character, or a control code.
  std::optional<std::string> decode(std::string_view bytes) const;
  /// Refuses a character that it lacks.
  std::string encode(std::string_view text) const;

 private:
  void pair_bytes();

  std::string name_;
  bool is_utf8_ = false;
  bool is_ebcdic_ = false;
  std::array<std::string, 256> characters_;  ///< Empty for a byte that is none.
  std::map<std::string, char, std::less<>> bytes_;
  std::array<char, 256> to_program_{};
  std::array<char, 256> to_file_{};
};

/// IBM's hexadecimal floating point, in four or eight bytes. One that it cannot hold is refused.
double read_hexadecimal_float(std::string_view bytes);
std::string write_hexadecimal_float(double number, std::size_t size);

}  // namespace preci::codasyl
