// Finds the header and the rows in a file of results, however it was saved.
#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "compare/io/data_columns.hpp"
#include "compare/io/delimited.hpp"
#include "compare/io/files.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

struct Header {
  std::size_t index = 0;  ///< among the content lines
  std::vector<std::string> names = {};
  std::ptrdiff_t known = 0;
  bool has_load = false;

  /// A title such as "rho against alpha" also has names of ours, but a smaller share of them.
  [[nodiscard]] auto rank() const {
    const auto named = std::ranges::count_if(names, [](const std::string& name) { return !name.empty(); });
    return std::tuple(has_load && known > 1,
                      static_cast<double>(known * known) / static_cast<double>(named + 1));
  }
};

Header as_header(std::string_view line, std::size_t index) {
  Header best;
  for (const char separator : separators) {
    Header header{index, split_fields(line, separator)};
    while (!header.names.empty() && header.names.back().empty()) header.names.pop_back();
    for (const std::string& written : header.names) {
      const std::string name = standard_column_name(written);
      header.known += name.empty() ? 0 : 1;
      header.has_load = header.has_load || name == "alpha";
    }
    if (header.rank() > best.rank()) best = std::move(header);
  }
  return best;
}

bool holds_numbers(const Line& line) {
  return !line.comment && std::ranges::any_of(separators, [&](char separator) {
    auto fields = split_fields(line.text, separator);
    std::erase(fields, "");
    const auto numbers =
        std::ranges::count_if(fields, [](const auto& field) { return field_value(field).has_value(); });
    return numbers > 0 && 2 * numbers >= std::ssize(fields);
  });
}

Header find_header(const std::vector<Line>& lines, const std::string& source) {
  Header best;
  for (std::size_t i = 0; i < std::min<std::size_t>(lines.size(), 1000); ++i) {
    if (holds_numbers(lines[i])) {
      if (std::get<0>(best.rank())) break;
    } else if (Header header = as_header(lines[i].text, i);
               header.known > 0 && header.rank() >= best.rank()) {
      best = std::move(header);
    }
  }
  if (best.known == 0) {
    throw InputError(fmt::format(
        "{} {}: it needs a line that names the columns, alpha and any of rho, r, eps_g and outlier", source,
        lines.empty() ? "is empty" : "has no header"));
  }
  return best;
}

/// The lines after the header that are not comments. Joined files may repeat the header, but not change it.
std::vector<Line> data_lines(const std::vector<Line>& lines, const Header& header,
                             const std::string& source) {
  std::vector<Line> rows;
  for (std::size_t i = header.index + 1; i < lines.size(); ++i) {
    if (!holds_numbers(lines[i])) {
      const Header again = as_header(lines[i].text, i);
      if (again.names == header.names) continue;
      if (again.has_load && again.known > 1 && again.known == std::ssize(again.names) && !rows.empty()) {
        throw InputError(fmt::format("{}, line {}: this header differs from the one on line {}", source,
                                     lines[i].number, lines[header.index].number));
      }
    }
    if (!lines[i].comment) rows.push_back(lines[i]);
  }
  if (rows.empty()) throw InputError(source + " has a header but no rows");
  return rows;
}

std::vector<std::vector<std::string>> split_rows(const std::vector<Line>& rows, const Header& header,
                                                 const std::string& source) {
  const std::size_t width = header.names.size();
  const char separator = detect_separator(rows, width);
  std::vector<std::vector<std::string>> table;
  for (const Line& row : rows) {
    auto& fields = table.emplace_back(split_fields(row.text, separator));
    while (fields.size() > width && fields.back().empty()) fields.pop_back();
    if (fields.size() == width) continue;
    const bool too_many = fields.size() > width;
    throw InputError(fmt::format(
        "{}, line {}: {} has {} field{}, but the header names {} columns{}", source, row.number,
        quote(trim(row.text)), fields.size(), fields.size() == 1 ? "" : "s", width,
        too_many
            ? (separator == ',' ? ". With decimal commas, separate the columns by semicolons or tabs" : "")
            : ": a value is missing. If this line is a remark, start it with #"));
  }
  return table;
}

}  // namespace

Measurements parse_measurements(std::string_view bytes, const std::string& source) {
  const std::string text = decode_text(bytes, source);
  const std::vector<Line> lines = content_lines(text);
  const Header header = find_header(lines, source);
  DataRows data;
  const auto positions = locate_columns(
      header.names, fmt::format("{}, line {}", source, lines[header.index].number), data.notes);
  const std::vector<Line> rows = data_lines(lines, header, source);
  const auto table = split_rows(rows, header, source);

  // Numbers above the header may be rows that a sort has moved there.
  for (std::size_t i = 0; i < header.index; ++i) {
    if (holds_numbers(lines[i])) {
      data.notes.push_back(fmt::format("line {} stands above the header and is not used", lines[i].number));
    }
  }
  std::vector<std::pair<std::string, std::size_t>> filled;
  std::vector<std::string> empty;
  for (const auto& position : positions) {
    const bool unused =
        std::ranges::all_of(table, [&](const auto& row) { return row[position.second].empty(); });
    if (unused && position.first != "alpha") {
      empty.push_back(position.first);
    } else {
      filled.emplace_back(position);
    }
  }
  if (!empty.empty()) data.notes.push_back("columns without any value: " + enumerate(empty));

  NumberReader numbers(source);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const auto& [name, j] : filled) {
      const std::string word = name == "one_pass" ? lower_case(table[i][j]) : "";
      data.columns[name].push_back(word == "true"    ? 1
                                   : word == "false" ? 0
                                                     : numbers.read(table[i][j], rows[i].number, name));
    }
  }
  data.place = [&](std::size_t i) { return fmt::format("{}, line {}", source, rows[i].number); };
  return collect_points(data);
}

Measurements read_measurements(const std::filesystem::path& path) {
  return parse_measurements(read_bytes(path), path.string());
}

}  // namespace rhochi::compare
