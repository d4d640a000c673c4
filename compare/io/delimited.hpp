// The fields of a table of numbers whose separator and decimal mark are not known in advance.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compare/io/lines.hpp"

namespace rhochi::compare {

/// In order of preference. A space stands for any run of blanks.
inline constexpr std::array<char, 5> separators = {'\t', ';', '|', ',', ' '};

/// Trimmed and unquoted. Empty fields at the end are kept.
std::vector<std::string> split_fields(std::string_view line, char separator);

/// Without the empty fields at the end.
std::vector<std::string> filled_fields(std::string_view line, char separator);

/// The field's value, with either decimal mark, with its thousands set apart by spaces, or as a fraction.
std::optional<double> field_value(std::string_view field);

/// With or without their errors.
std::size_t count_numbers(std::span<const std::string> fields);

/// Whether the field is empty, or is what pandas, R, Mathematica, a spreadsheet or a typist writes for no
/// value.
bool is_missing(std::string_view field);

/// Whether the fields count up by one from 0 or from 1, as the default names of rows and columns do.
bool is_numbering(std::span<const std::string> fields);

/// The separator under which most of the first lines' fields are numbers. Rows of `width` fields count first,
/// and the `likely` one wins a tie.
char detect_separator(std::span<const Line> rows, std::optional<std::size_t> width = {}, char likely = 0);

/// Reads the numbers of one file, and refuses it if it has both decimal marks: then 1,600 could be 1.6 or
/// 1600.
class NumberReader {
 public:
  explicit NumberReader(std::string source, std::string unit = "line")
      : source_(std::move(source)), unit_(std::move(unit)) {}

  /// A finite number, or InputError with the line and the column. Where the field `may_have_error`, that is
  /// left off.
  double read(std::string_view field, int line, std::string_view column, bool may_have_error = false);

 private:
  std::string source_;
  std::string unit_;
  std::string first_point_;  ///< where each mark was first seen, in words
  std::string first_comma_;
};

}  // namespace rhochi::compare
