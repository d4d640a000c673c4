// Finds the rows in a file of results, however it was saved.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compare/io/data_columns.hpp"
#include "compare/io/data_header.hpp"
#include "compare/io/delimited.hpp"
#include "compare/io/files.hpp"
#include "compare/io/text.hpp"
#include "compare/io/typed_errors.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

/// The lines after the header that are not comments. Joined files may repeat the header, but not change it.
std::vector<Line> data_lines(const std::vector<Line>& lines, const Header& header,
                             const std::string& source) {
  std::vector<Line> rows;
  for (std::size_t i = header.index + header.height; i < lines.size(); ++i) {
    const bool plain_row =
        !lines[i].comment && lines[i].text.find_first_of("0123456789") == 0;  // spares the search
    if (!plain_row && !holds_numbers(lines[i])) {
      const Header again = as_header(lines, i);
      if (again.names == header.names) {
        i += again.height - 1;
        continue;
      }
      if (again.has_load && again.known > 1 && again.known == std::ssize(again.names) && !rows.empty()) {
        throw InputError(fmt::format("{}, line {}: this header differs from the one on line {}", source,
                                     lines[i].number, lines[header.index].number));
      }
    }
    if (!lines[i].comment) rows.push_back(lines[i]);
  }
  return rows;
}

/// Such as the remarks below rhochi's own table.
bool is_sentence(const Line& line, char separator, std::size_t width) {
  constexpr int least_words = 4;
  const auto is_word = [](const std::string& word) {
    return !word.empty() &&
           std::ranges::all_of(lower_case(word), [](char c) { return c >= 'a' && c <= 'z'; });
  };
  const std::vector<std::string> fields = with_errors_joined(filled_fields(line.text, separator));
  return std::ranges::count_if(split_fields(line.text, ' '), is_word) >= least_words &&
         !holds_numbers(line) && (count_numbers(fields) < 2 || fields.size() != width);
}

/// Without the units at the top, and the sentences that an empty line sets apart. Notes name both.
std::vector<Line> without_words(const std::vector<Line>& lines, char separator, DataTable& table) {
  std::vector<Line> rows;
  for (const Line& line : lines) {
    if (rows.empty()) {
      const std::string place = fmt::format("{}, line {}", table.place.source, line.number);
      if (const auto units = units_note(table.header, split_fields(line.text, separator), place)) {
        table.notes.push_back(*units);
        continue;
      }
    } else if (line.number > rows.back().number + 1 && is_sentence(line, separator, table.header.size())) {
      table.notes.push_back(fmt::format("line {} is taken as a remark, and is not used", line.number));
      continue;
    }
    rows.push_back(line);
  }
  if (rows.empty()) throw InputError(table.place.source + " has a header but no rows");
  return rows;
}

/// A value and its error may fill one column or two, whatever stands between them.
void fit_errors_to_header(std::vector<std::string>& fields, const std::vector<std::string>& header) {
  if (fields.size() > header.size()) fields = with_errors_joined(fields);
  for (std::size_t j = 0; j < fields.size() && fields.size() < header.size(); ++j) {
    const auto sides = sides_of_plus_minus(fields[j]);
    if (!sides || kind_of_error(header[j + 1]).empty()) continue;
    fields[j] = sides->second;
    fields.insert(fields.begin() + static_cast<std::ptrdiff_t>(j), sides->first);
  }
}

DataTable with_number_reader(DataTable table) {
  table.number = [reader = NumberReader(table.place.source), rows = table.rows, lines = table.place.numbers](
                     std::size_t i, std::size_t j, const std::string& name) mutable {
    return reader.read(rows[i][j], lines[i], name, is_quantity_name(name));
  };
  return table;
}

/// R's write.table leaves the column of row names out of the header, and so does pandas between spaces. But a
/// row with one field too many may as well end in a column whose name was forgotten.
bool starts_with_row_names(const DataTable& table, const std::vector<Line>& rows) {
  std::vector<std::string> first;
  bool marked = true;  // as names: by being words, or by quotes that the numbers lack
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (table.rows[i].size() != table.header.size() + 1) return false;
    const std::string& name = first.emplace_back(table.rows[i].front());
    const std::string_view line = trim(rows[i].text);
    const auto quoted_fields = std::ranges::count(line, '"') / 2;
    marked = marked &&
             (!field_value(name) || (line.starts_with('"') && quoted_fields < std::ssize(table.rows[i])));
  }
  if (std::set(first.begin(), first.end()).size() < first.size()) return false;
  if (marked) return true;
  if (!is_numbering(first)) return false;
  DataTable other = table;
  for (auto& row : other.rows) row.pop_back();
  try {
    interpret(with_number_reader(std::move(other)));
  } catch (const InputError&) {
    return true;  // the other reading gives impossible values
  }
  return false;
}

void check_width(const Line& row, std::size_t fields, std::size_t width, char separator,
                 const std::string& source) {
  if (fields == width) return;
  std::string advice = ": a value is missing. If this line is a remark, start it with #";
  if (fields > width) {
    advice = fields == width + 1 ? ". Give each column a name, also one that only numbers the rows" : "";
    if (separator == ',') advice += ". With decimal commas, separate the columns by semicolons or tabs";
  }
  throw InputError(fmt::format("{}, line {}: {} has {} field{}, but the header names {} columns{}", source,
                               row.number, quote(trim(row.text)), fields, fields == 1 ? "" : "s", width,
                               advice));
}

void split_rows(DataTable& table, const std::vector<Line>& lines, char likely_separator) {
  const std::size_t width = table.header.size();
  const char separator = detect_separator(lines, width, likely_separator);
  const std::vector<Line> rows = without_words(lines, separator, table);
  for (const Line& row : rows) {
    auto& fields = table.rows.emplace_back(split_fields(row.text, separator));
    table.place.numbers.push_back(row.number);
    while (fields.size() > width && fields.back().empty()) fields.pop_back();
    fit_errors_to_header(fields, table.header);
  }
  if (starts_with_row_names(table, rows)) {
    table.header.insert(table.header.begin(), "");
    table.notes.emplace_back("the header has no name for the first column, which is taken to name the rows");
  }
  for (std::size_t i = 0; i < rows.size(); ++i)
    check_width(rows[i], table.rows[i].size(), table.header.size(), separator, table.place.source);
}

}  // namespace

DataTable table_of_file(std::string_view bytes, const std::string& source) {
  const std::vector<Line> lines = content_lines(decode_text(bytes, source));
  const Header header = find_header(lines, source);
  DataTable table{.header = header.names,
                  .header_place = fmt::format("{}, line {}", source, lines[header.index].number),
                  .place = {source, "line"}};
  split_rows(table, data_lines(lines, header, source), header.separator);

  // Numbers above the header may be rows that a sort has moved there.
  for (std::size_t i = 0; i < header.index; ++i) {
    if (holds_numbers(lines[i])) {
      table.notes.push_back(fmt::format("line {} stands above the header and is not used", lines[i].number));
    }
  }
  return with_number_reader(std::move(table));
}

Measurements parse_measurements(std::string_view bytes, const std::string& source) {
  return interpret(table_of_file(bytes, source));
}

Measurements read_measurements(const std::filesystem::path& path) {
  return parse_measurements(read_bytes(path), path.string());
}

}  // namespace rhochi::compare
