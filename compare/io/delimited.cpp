#include "compare/io/delimited.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }

/// Cuts " # remark" off the end, unless it is within quotes. A spreadsheet's #N/A is a value, and stays.
std::string_view without_remark(std::string_view line) {
  bool quoted = false;
  for (std::size_t i = 1; i + 1 < line.size(); ++i) {
    quoted = quoted != (line[i - 1] == '"');
    if (!quoted && line[i] == '#' && line[i - 1] == ' ' && line[i + 1] == ' ') return line.substr(0, i);
  }
  return line;
}

std::size_t count_numbers(std::span<const std::string> fields) {
  return std::ranges::count_if(fields,
                               [](const std::string& field) { return field_value(field).has_value(); });
}

std::vector<std::string> filled_fields(std::string_view line, char separator) {
  auto fields = split_fields(line, separator);
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

}  // namespace

std::vector<Line> content_lines(std::string_view text) {
  std::vector<Line> lines;
  int number = 0;
  for (const auto raw : split(text, '\n')) {
    ++number;
    const std::string_view line = trim(raw);
    if (line.starts_with("```")) continue;
    const bool spreadsheet_error = line.size() > 2 && line[0] == '#' &&
                                   (line.starts_with("#N/A") || line.substr(0, 8).find('!') != line.npos);
    const std::size_t marks =
        spreadsheet_error ? 0 : line.find_first_not_of(line.starts_with("//") ? "/" : "#%!");
    if (marks == line.npos || line.find_first_not_of(" \t,;|\"-=:+", marks) == line.npos) continue;
    lines.push_back({number, marks > 0 ? trim(line.substr(marks)) : without_remark(raw), marks > 0});
  }
  return lines;
}

std::vector<std::string> split_fields(std::string_view line, char separator) {
  if (separator != '\t') line = trim(line);
  std::vector<std::string> fields;
  std::string field;
  bool quoted = false;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i == line.size() || (!quoted && (separator == ' ' ? is_blank(line[i]) : line[i] == separator))) {
      fields.emplace_back(trim(field));
      field.clear();
      while (separator == ' ' && i + 1 < line.size() && is_blank(line[i + 1])) ++i;
    } else if (line[i] == '"') {
      quoted = !quoted;
    } else {
      field += line[i];
    }
  }
  return fields;
}

std::optional<double> field_value(std::string_view field) {
  // Spreadsheets mark a number that is kept as text with ' or =.
  if (field.size() > 2 && field.starts_with('\'') && field.ends_with('\'')) field.remove_suffix(1);
  if (field.starts_with('\'') || field.starts_with('=')) field.remove_prefix(1);
  return parse_number(replace_all(field, ",", "."));
}

char detect_separator(std::span<const Line> rows, std::optional<std::size_t> width) {
  rows = rows.first(std::min<std::size_t>(rows.size(), 30));
  return *std::ranges::max_element(separators, {}, [&](char separator) {
    std::ptrdiff_t fitting = 0;
    std::ptrdiff_t score = 0;
    for (const Line& row : rows) {
      const auto fields = filled_fields(row.text, separator);
      const auto numbers = static_cast<std::ptrdiff_t>(count_numbers(fields));
      // "1,5;2,5" also splits at its commas, into two numbers and something else.
      const bool cuts_a_number = std::ranges::any_of(fields, [](const std::string& field) {
        return field.find_first_of("\t;| ") != field.npos &&
               field.find_first_not_of("0123456789eE.+-\t;| ") == field.npos;
      });
      if (cuts_a_number) continue;
      fitting += fields.size() == width && numbers > 1 ? 1 : 0;
      score += numbers > 1 || fields.size() == 1 ? numbers : 0;
    }
    return std::tuple(fitting, score);
  });
}

double NumberReader::read(std::string_view field, int line, std::string_view column) {
  const auto fail = [&](std::string_view why) {
    return InputError(fmt::format("{}, line {}: {} {}", source_, line, column, why));
  };
  if (field.empty()) throw fail("is missing");
  const auto value = field_value(field);
  if (!value || !std::isfinite(*value))
    throw fail(fmt::format("is {}, which is not a finite number", quote(field)));
  const bool comma = field.find(',') != field.npos;
  if (comma || field.find('.') != field.npos) {
    std::string& first = comma ? first_comma_ : first_point_;
    if (first.empty()) first = fmt::format("{} on line {}", quote(field), line);
    if (!first_comma_.empty() && !first_point_.empty()) {
      throw InputError(
          fmt::format("{}: the decimal mark is ambiguous, a point in {} and a comma in {}. Use one of them, "
                      "and no thousands separator",
                      source_, first_point_, first_comma_));
    }
  }
  return *value;
}

std::vector<std::vector<double>> parse_square_matrix(std::string_view text, const std::string& source) {
  std::vector<Line> lines = content_lines(text);
  std::erase_if(lines, [](const Line& line) { return line.comment; });
  if (lines.empty()) throw InputError(source + " holds no numbers");
  const char separator = detect_separator(std::span(lines).last(std::min<std::size_t>(lines.size(), 3)));

  // The last row shows the shape, since titles and headers stand at the top.
  const auto last = filled_fields(lines.back().text, separator);
  const std::size_t labels = last.empty() || field_value(last.front()) ? 0 : 1;
  const std::size_t size = last.size() - labels;
  const auto is_heading = [&](const Line& line) {
    const auto fields = filled_fields(line.text, separator);
    return fields.size() <= labels || 2 * count_numbers(fields) <= fields.size() ||
           (lines.size() > size && !field_value(fields[labels]));
  };
  while (lines.size() > 1 && is_heading(lines.front())) lines.erase(lines.begin());

  NumberReader numbers(source);
  std::vector<std::vector<double>> rows;
  for (const Line& line : lines) {
    const auto fields = filled_fields(line.text, separator);
    if (fields.size() != last.size()) {
      throw InputError(fmt::format("{}, line {}: it has {} values, but line {} has {}", source, line.number,
                                   fields.size(), lines.back().number, last.size()));
    }
    auto& row = rows.emplace_back();
    for (std::size_t j = labels; j < fields.size(); ++j) {
      row.push_back(numbers.read(fields[j], line.number, "value " + std::to_string(j + 1)));
    }
  }
  if (rows.size() != size) {
    throw InputError(fmt::format("{} has {} rows of {} numbers, but the matrix must be square", source,
                                 rows.size(), size));
  }
  return rows;
}

}  // namespace rhochi::compare
