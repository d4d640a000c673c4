#include "compare/io/data_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "compare/io/data_columns.hpp"
#include "compare/io/delimited.hpp"
#include "compare/io/text.hpp"
#include "compare/io/typed_errors.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

constexpr std::size_t max_title_lines = 1000;

/// A title such as "rho against alpha" also has names of ours, but a smaller share of them.
auto rank(const Header& header) {
  const auto named =
      std::ranges::count_if(header.names, [](const std::string& name) { return !name.empty(); });
  return std::tuple(header.has_load && header.known > 1,
                    static_cast<double>(header.known * header.known) / static_cast<double>(named + 1));
}

/// Where pandas has read a table and written it again, an empty name has become "Unnamed: 0".
std::vector<std::string> names_in(const Line& line, char separator) {
  std::vector<std::string> names = filled_fields(line.text, separator);
  for (std::string& name : names) {
    if (name.starts_with("Unnamed: ")) name.clear();
  }
  // "rho ± se" is one column, and a lone sign heads the errors of the one before it.
  for (std::size_t j = 1; j < names.size(); ++j) {
    const std::string quantity = standard_column_name(names[j - 1]);
    const auto sides = sides_of_plus_minus(names[j]);
    if (!sides || !sides->first.empty() || !sides->second.empty() || !is_quantity_name(quantity)) continue;
    if (j + 1 == names.size() || kind_of_error(names[j + 1]).empty()) {
      names[j] = quantity + "_se";
    } else {
      names[j - 1] += fmt::format(" {} {}", names[j], names[j + 1]);
      const auto sign = names.begin() + static_cast<std::ptrdiff_t>(j);
      names.erase(sign, sign + 2);
    }
  }
  return names;
}

/// Joins the levels of a header from groupby().agg(). Spaces do not show which names stand above each other.
void add_levels(Header& header, std::span<const Line> below) {
  if (header.separator == ' ' || below.empty() || below.front().comment) return;
  const std::vector<std::string> statistics = names_in(below.front(), header.separator);
  std::vector<std::string>& names = header.names;
  // pivot_table puts the statistics on top, and leaves the cell below the index empty.
  const bool pivoted =
      std::ranges::count(names, "mean") > 0 && !statistics.empty() && statistics.front().empty();
  if ((std::ranges::count(statistics, "mean") == 0 && !pivoted) || count_numbers(statistics) > 0) return;
  names.resize(std::max(names.size(), statistics.size()));
  std::string quantity;  // a spreadsheet merges the cells of a repeated name
  for (std::size_t j = 0; j < statistics.size(); ++j) {
    if (!names[j].empty()) quantity = names[j];
    if (!statistics[j].empty()) names[j] = trim(quantity + " " + statistics[j]);
  }
  header.height = 2;
  if (below.size() < 2 || below[1].comment) return;
  std::vector<std::string> index = names_in(below[1], header.separator);
  index.resize(std::max(index.size(), names.size()));
  if (count_numbers(index) > 0 || std::ranges::count(index, "") == 0) return;
  names.resize(index.size());
  for (std::size_t j = 0; j < index.size(); ++j) {
    if (!index[j].empty()) names[j] = index[j];
  }
  header.height = 3;
}

/// Before the rows are read, since a fault in the header would show as faults in them.
void check_names(const Header& header, std::span<const Line> lines, const std::string& source) {
  try {
    std::vector<std::string> notes;
    locate_columns(header.names, fmt::format("{}, line {}", source, lines[header.index].number), notes);
  } catch (const InputError& error) {
    const auto is_level = [&](std::size_t i) {
      return i < lines.size() && !lines[i].comment && !holds_numbers(lines[i]);
    };
    if (!is_level(header.index + header.height) && (header.index == 0 || !is_level(header.index - 1))) throw;
    throw InputError(
        fmt::format("{}. A header of several lines needs 'mean' below each quantity, and commas or tabs "
                    "between the columns",
                    error.what()));
  }
}

}  // namespace

bool holds_numbers(const Line& line) {
  return !line.comment && std::ranges::any_of(separators, [&](char separator) {
    auto fields = split_fields(line.text, separator);
    std::erase_if(fields, is_missing);
    const std::size_t numbers = count_numbers(fields);
    return numbers > 0 && 2 * numbers >= fields.size();
  });
}

Header as_header(std::span<const Line> lines, std::size_t index) {
  Header best;
  for (const char separator : separators) {
    Header header{.index = index, .separator = separator, .names = names_in(lines[index], separator)};
    if (!lines[index].comment) add_levels(header, lines.subspan(index + 1));
    for (const std::string& written : header.names) {
      const std::string name = standard_column_name(written);
      header.known += name.empty() ? 0 : 1;
      header.has_load = header.has_load || name == "alpha";
    }
    if (rank(header) > rank(best)) best = std::move(header);
  }
  return best;
}

Header find_header(std::span<const Line> lines, const std::string& source) {
  Header best;
  for (std::size_t i = 0; i < std::min(lines.size(), max_title_lines); ++i) {
    if (holds_numbers(lines[i])) {
      if (std::get<0>(rank(best))) break;
    } else if (Header header = as_header(lines, i); header.known > 0) {
      i += header.height - 1;
      if (rank(header) >= rank(best)) best = std::move(header);
    }
  }
  if (best.known == 0) {
    throw InputError(fmt::format(
        "{} {}: it needs a line that names the columns, alpha and any of rho, r, eps_g and outlier{}", source,
        lines.empty() ? "is empty" : "has no header",
        lines.empty() ? "" : ". It starts with " + quote(trim(lines.front().text))));
  }
  check_names(best, lines, source);
  return best;
}

}  // namespace rhochi::compare
