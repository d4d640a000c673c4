#include "compare/io/lists.hpp"

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <limits>

#include "compare/io/delimited.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

/// In steps. 0.1:0.3:0.1 must reach its stop, although 0.2 / 0.1 is just below 2 in binary.
constexpr double step_slack = 1e-9;

[[noreturn]] void reject_value(std::string_view name, std::string_view text, std::string_view why) {
  throw InputError(fmt::format("{} = {}: {}", name, quote(text), why));
}

int whole_number(std::string_view name, std::string_view text, double value) {
  if (value != std::round(value)) reject_value(name, text, fmt::format("{} is not a whole number", value));
  if (std::abs(value) > std::numeric_limits<int>::max()) {
    reject_value(name, text, fmt::format("{} is too large", value));
  }
  return static_cast<int>(value);
}

/// -0.3 + 3 * 0.1 is 0: what cancellation leaves below the start's 15 digits is dropped.
double without_residue(double value, double start) {
  if (std::abs(value) >= std::abs(start)) return value;
  const int decimals = std::max(14 - static_cast<int>(std::ceil(std::log10(std::abs(start)))), 0);
  return parse_number(fmt::format("{:.{}f}", value, decimals)).value_or(value) + 0.0;  // never -0
}

void append_range(std::string_view name, std::string_view text, bool drops_residues,
                  std::vector<double>& values) {
  const auto parts = split(text, ':');
  if (parts.size() != 3) reject_value(name, text, "a range is start:stop:step, such as 2:40:2");
  const double start = parse_real(name, parts[0]);
  const double stop = parse_real(name, parts[1]);
  const double step = parse_real(name, parts[2]);
  if (!std::isfinite(start) || !std::isfinite(stop) || !std::isfinite(step)) {
    reject_value(name, text, "the range is endless: its start, stop and step must be finite");
  }
  if (step == 0) reject_value(name, text, "the range is endless: its step is 0");
  const double steps = std::floor((stop - start) / step + step_slack);
  if (steps < 0) reject_value(name, text, "the range is empty: its step leads away from its stop");
  if (steps + static_cast<double>(values.size()) >= max_list_length) {
    reject_value(name, text,
                 fmt::format("the range is too long: {} values in all, where the limit is {}",
                             steps + 1 + static_cast<double>(values.size()), max_list_length));
  }
  for (int i = 0; i <= steps; ++i)
    values.push_back(as_typed(drops_residues ? without_residue(start + i * step, start) : start + i * step));
}

}  // namespace

double as_typed(double value) { return parse_number(fmt::format("{:.15g}", value)).value_or(value); }

double parse_real(std::string_view name, std::string_view text) {
  if (const auto value = parse_number(text)) return *value;
  if (const auto pointed = replace_all(text, ",", "."); parse_number(pointed)) {
    reject_value(name, text, "one number is expected; for a decimal comma write " + pointed);
  }
  reject_value(name, text, "this is not a number");
}

int parse_integer(std::string_view name, std::string_view text) {
  const auto value = parse_number(text);
  if (!value) reject_value(name, text, "one whole number is expected");
  return whole_number(name, text, *value);
}

std::uint64_t parse_unsigned(std::string_view name, std::string_view text) {
  const std::string_view digits = trim(text);
  std::uint64_t value = 0;
  const auto [stop, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error != std::errc() || stop != digits.data() + digits.size()) {
    reject_value(name, text, "a whole number from 0 to 2^64 - 1 is expected");
  }
  return value;
}

std::vector<double> parse_list(std::string_view name, std::string_view text, bool drops_residues) {
  std::string_view items = trim(text);
  if (items.starts_with('[') && items.ends_with(']')) items = trim(items.substr(1, items.size() - 2));
  if (items.empty()) reject_value(name, text, "the list is empty");
  std::vector<double> values;
  for (const auto item : split(items, ',')) {
    if (item.find(':') != std::string_view::npos) {
      append_range(name, item, drops_residues, values);
    } else if (const auto value = parse_number(item)) {
      values.push_back(*value);
    } else {
      reject_value(name, text,
                   (trim(item).empty() ? "an item is empty" : quote(trim(item)) + " is not a number") +
                       "; a list is 10,20,40 or start:stop:step");
    }
  }
  if (values.size() > max_list_length) {
    reject_value(name, text, fmt::format("the list is too long: the limit is {} values", max_list_length));
  }
  return values;
}

std::vector<double> parse_vector(std::string_view name, std::string_view text) {
  std::string_view items = trim(text);
  for (const std::string_view brackets : {"[]", "()", "{}"}) {
    if (items.starts_with(brackets[0]) && items.ends_with(brackets[1]))
      items = items.substr(1, items.size() - 2);
  }
  const std::vector<std::string> fields = split_fields(items, items.find(',') != items.npos ? ',' : ' ');
  std::vector<double> values;
  for (const std::string& field : fields) {
    const auto value = field.find(' ') == field.npos ? field_value(field) : std::nullopt;
    if (!value || fields.size() > max_list_length)
      return parse_list(name, items);  // ranges, or its complaint
    values.push_back(*value);
  }
  return values;
}

std::vector<int> parse_integer_list(std::string_view name, std::string_view text) {
  std::vector<int> values;
  for (const double value : parse_list(name, text)) values.push_back(whole_number(name, text, value));
  return values;
}

}  // namespace rhochi::compare
