// Lines and fields of a table of numbers whose separator and decimal mark are not known in advance.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace rhochi::compare {

/// In order of preference. A space stands for any run of blanks.
inline constexpr std::array<char, 5> separators = {'\t', ';', '|', ',', ' '};

struct Line {
  int number = 0;
  std::string_view text;  ///< without its comment mark, or without a comment at its end
  bool comment = false;
};

/// Leaves out lines that hold only blanks, separators or a rule.
std::vector<Line> content_lines(std::string_view text);

/// Trimmed and unquoted. Empty fields at the end are kept.
std::vector<std::string> split_fields(std::string_view line, char separator);

/// The field's value, with either decimal mark.
std::optional<double> field_value(std::string_view field);

/// The separator under which most of the first lines' fields are numbers. Rows of `width` fields count first.
char detect_separator(std::span<const Line> rows, std::optional<std::size_t> width = {});

/// Reads the numbers of one file, and refuses it if it has both decimal marks: then 1,600 could be 1.6 or
/// 1600.
class NumberReader {
 public:
  explicit NumberReader(std::string source) : source_(std::move(source)) {}

  /// A finite number, or InputError with the line and the column.
  double read(std::string_view field, int line, std::string_view column);

 private:
  std::string source_;
  std::string first_point_;  ///< where each mark was first seen, in words
  std::string first_comma_;
};

/// A square matrix by rows, as numpy.savetxt or a spreadsheet writes it. Titles and labels are passed over.
std::vector<std::vector<double>> parse_square_matrix(std::string_view text, const std::string& source);

}  // namespace rhochi::compare
