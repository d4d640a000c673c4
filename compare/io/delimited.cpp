#include "compare/io/delimited.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <tuple>

#include "compare/io/text.hpp"
#include "compare/io/typed_errors.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }

bool is_digits(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == text.npos;
}

/// 1 600 and 1'600. Every group but the first must have three digits, or these are several numbers.
std::optional<double> grouped_value(const std::string& text) {
  const std::string whole = replace_all(text.substr(0, text.find('.')), "'", " ");
  auto groups = split(whole, ' ');
  if (groups.front().starts_with('-')) groups.front().remove_prefix(1);
  for (std::size_t i = 0; i < groups.size(); ++i) {
    if (!is_digits(groups[i]) || (i == 0 ? groups[i].size() > 3 : groups[i].size() != 3)) return std::nullopt;
  }
  return parse_number(replace_all(whole, " ", "") + text.substr(whole.size()));
}

/// Mathematica keeps 15/2 exact.
std::optional<double> fraction_value(std::string_view text) {
  const auto parts = split(text, '/');
  if (parts.size() != 2 || !is_digits(parts[0].substr(text.starts_with('-') ? 1 : 0)) || !is_digits(parts[1]))
    return std::nullopt;
  return parse_number(parts[0]).value_or(0) / parse_number(parts[1]).value_or(0);
}

}  // namespace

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

std::vector<std::string> filled_fields(std::string_view line, char separator) {
  auto fields = split_fields(line, separator);
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

std::optional<double> field_value(std::string_view field) {
  // Spreadsheets mark a number that is kept as text with ' or =, and NumPy prints np.float64(0.5).
  if (field.size() > 2 && field.starts_with('\'') && field.ends_with('\'')) field.remove_suffix(1);
  if (field.starts_with('\'') || field.starts_with('=')) field.remove_prefix(1);
  constexpr std::array wrappers = {"np.float", "np.int", "np.uint", "np.longdouble", "array(", "tensor("};
  if (field.ends_with(')') &&
      std::ranges::any_of(wrappers, [&](const char* name) { return field.starts_with(name); })) {
    field.remove_suffix(1);
    field.remove_prefix(field.find('(') + 1);
  }
  const std::string text = replace_all(field, ",", ".");
  if (const auto value = parse_number(text)) return value;
  if (const auto value = grouped_value(text)) return value;
  return fraction_value(text);
}

std::size_t count_numbers(std::span<const std::string> fields) {
  return std::ranges::count_if(
      fields, [](const std::string& field) { return field_value(field) || value_with_error(field); });
}

bool is_missing(std::string_view field) {
  constexpr std::array<std::string_view, 17> words = {
      "",     "na",   "<na>", "n/a",     "#n/a",           "nan",
      "-nan", "none", "null", "missing", "indeterminate",  "-",
      "--",   "---",  "–",    "—",       "np.float64(nan)"};
  return field.starts_with("Missing[") || std::ranges::count(words, lower_case(field)) > 0;
}

bool is_numbering(std::span<const std::string> fields) {
  const double first = fields.empty() || field_value(fields.front()) == 0 ? 0 : 1;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    if (field_value(fields[i]) != first + static_cast<double>(i)) return false;
  }
  return true;
}

char detect_separator(std::span<const Line> rows, std::optional<std::size_t> width, char likely) {
  rows = rows.first(std::min<std::size_t>(rows.size(), 30));
  return *std::ranges::max_element(separators, {}, [&](char separator) {
    std::ptrdiff_t fitting = 0;
    std::ptrdiff_t score = 0;
    for (const Line& row : rows) {
      auto fields = filled_fields(row.text, separator);
      if (fields.size() > width.value_or(SIZE_MAX)) fields = with_errors_joined(fields);
      const auto numbers = static_cast<std::ptrdiff_t>(count_numbers(fields));
      // "1,5;2,5" also splits at its commas, into two numbers and something else.
      const bool cuts_a_number = std::ranges::any_of(fields, [](const std::string& field) {
        return field.find_first_of("\t;| ") != field.npos &&
               field.find_first_not_of("0123456789eE.+-\t;| ") == field.npos &&
               count_numbers({&field, 1}) == 0;
      });
      if (cuts_a_number) continue;
      fitting += fields.size() == width && numbers > 1 ? 1 : 0;
      score += numbers > 1 || fields.size() == 1 ? numbers : 0;
    }
    return std::tuple(fitting, score, separator == likely);
  });
}

double NumberReader::read(std::string_view field, int line, std::string_view column, bool may_have_error) {
  const auto fail = [&](std::string_view why) {
    return InputError(fmt::format("{}, {} {}: {} {}", source_, unit_, line, column, why));
  };
  if (field.empty()) throw fail("is missing");
  const auto typed = value_with_error(field);
  if (typed && !may_have_error)
    throw fail(fmt::format("is {}, but only rho, r, eps_g and outlier can have an error", quote(field)));
  const auto value = typed ? typed->value : field_value(field);
  if (!value || !std::isfinite(*value))
    throw fail(fmt::format("is {}, which is not a finite number", quote(field)));
  for (const char mark : {'.', ','}) {
    std::string& first = mark == ',' ? first_comma_ : first_point_;
    // The point of np.float64(3) is no decimal mark.
    if (first.empty() && field.find(mark, field.starts_with("np.") ? 3 : 0) != field.npos)
      first = fmt::format("{} on {} {}", quote(field), unit_, line);
  }
  if (!first_comma_.empty() && !first_point_.empty()) {
    throw InputError(
        fmt::format("{}: the decimal mark is ambiguous, a point in {} and a comma in {}. Use one of them, "
                    "and no thousands separator",
                    source_, first_point_, first_comma_));
  }
  return *value;
}

}  // namespace rhochi::compare
