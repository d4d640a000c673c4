#include "compare/io/typed_errors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compare/io/delimited.hpp"
#include "compare/io/text.hpp"

namespace rhochi::compare {
namespace {

constexpr std::string_view decimal_digits = "0123456789";

/// Through its text, so that 86(1)e-2 is the very number that 0.86 is.
double times_power_of_ten(double value, int exponent) {
  if (!std::isfinite(value)) return value;
  const std::string text = fmt::format("{}", value);
  const std::size_t mark = std::min(text.find('e'), text.size());
  const double own = mark < text.size() ? parse_number(text.substr(mark + 1)).value_or(0) : 0;
  return parse_number(fmt::format("{}e{}", text.substr(0, mark), static_cast<int>(own) + exponent))
      .value_or(value);
}

/// Of an ending such as e-3 or ×10^-3, or of none.
std::optional<int> common_exponent(std::string_view ending) {
  if (trim(ending).empty()) return 0;
  const std::string text = replace_all(ending, " ", "");
  const auto factor = parse_number("1" + text);
  if (text.find_first_of(".0123456789") == 0 || !factor || !std::isnormal(*factor)) return std::nullopt;
  return static_cast<int>(std::lround(std::log10(*factor)));
}

std::optional<Estimate> scaled_estimate(std::optional<double> value, std::string_view error_text,
                                        int error_exponent, std::optional<int> exponent) {
  const auto error = is_missing(error_text) ? std::optional<double>(NAN) : field_value(error_text);
  if (!value || !error || !exponent || error_text.empty() || *error < 0) return std::nullopt;
  return Estimate{times_power_of_ten(*value, *exponent),
                  std::isinf(*error) ? NAN : times_power_of_ten(*error, *exponent + error_exponent)};
}

/// 0.86 ± 0.01, and (8.6 ± 0.1)e-1.
std::optional<Estimate> plus_minus_form(std::string_view text) {
  std::optional<int> exponent = 0;
  if (const std::size_t close = text.rfind(')'); text.starts_with('(') && close != text.npos) {
    exponent = common_exponent(text.substr(close + 1));
    text = text.substr(1, close - 1);
  }
  const auto sides = sides_of_plus_minus(text);
  return sides ? scaled_estimate(field_value(sides->first), sides->second, 0, exponent) : std::nullopt;
}

/// 0.860(12) counts units of the last digit, while 0.86(0.01), 0.86 (±0.01) and 1.2(1.3)e5 give the error
/// itself.
std::optional<Estimate> bracket_form(std::string_view text) {
  const std::size_t open = text.find('(');
  const std::size_t close = text.rfind(')');
  if (open == text.npos || close == text.npos || close < open) return std::nullopt;
  const std::string_view value = trim(text.substr(0, open));
  const std::string_view error = trim(text.substr(open + 1, close - open - 1));
  const auto exponent = common_exponent(text.substr(close + 1));
  if (const auto sides = sides_of_plus_minus(error); sides && sides->first.empty())
    return scaled_estimate(field_value(value), sides->second, 0, exponent);
  int last_digit = 0;
  if (error.find_first_not_of(decimal_digits) == error.npos) {
    const std::size_t end = std::min(value.find_first_of("eEdD"), value.size());
    const std::size_t point = value.find_first_of(".,");
    const auto own_exponent = common_exponent(value.substr(end));
    if (!own_exponent || value.find_first_of("/*×`") != value.npos) return std::nullopt;
    last_digit = *own_exponent - (point < end ? static_cast<int>(end - point - 1) : 0);
  }
  return scaled_estimate(field_value(value), error, last_digit, exponent);
}

}  // namespace

std::optional<std::pair<std::string, std::string>> sides_of_plus_minus(std::string_view text) {
  for (const std::string_view sign : {"±", "+/-", "+/−", "+-", "\\pm", "\\[PlusMinus]"}) {
    if (const std::size_t at = text.find(sign); at != text.npos)
      return std::pair(std::string(trim(text.substr(0, at))),
                       std::string(trim(text.substr(at + sign.size()))));
  }
  return std::nullopt;
}

std::optional<Estimate> value_with_error(std::string_view field) {
  if (field.find_first_not_of("0123456789.") == field.npos || field_value(field)) return std::nullopt;
  const std::string plain = replace_all(field, "$", "");  // from a table in LaTeX
  std::string_view text = trim(plain);
  if (text.starts_with('\'')) text = text.substr(1, text.size() - (text.ends_with('\'') ? 2 : 1));
  const auto estimate = plus_minus_form(text);
  return estimate ? estimate : bracket_form(text);
}

std::vector<std::string> with_errors_joined(const std::vector<std::string>& fields) {
  constexpr std::size_t most_parts = 3;  // the value, the sign and the error
  std::vector<std::string> joined;
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const std::size_t first = i;
    std::string text = joined.emplace_back(fields[first]);
    for (std::size_t j = first + 1; j < std::min(first + most_parts, fields.size()) && !fields[first].empty();
         ++j) {
      const auto sides = sides_of_plus_minus(fields[j]);
      const bool follows_sign = sides_of_plus_minus(text).has_value();
      const bool starts_error =
          fields[j].starts_with('(') || (sides && sides->first.find_first_not_of('$') == text.npos);
      if (!follows_sign && !starts_error) break;
      if (value_with_error(text)) break;
      if (!value_with_error(text += " " + fields[j])) continue;
      joined.back() = text;
      i = j;
    }
  }
  return joined;
}

}  // namespace rhochi::compare
