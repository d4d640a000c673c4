#include "theory/model/formula_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

#include "theory/model/errors.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t max_formula_length = 4000;

constexpr auto spellings = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"**", "^"},        {"−", "-"},         {"–", "-"},         {"‐", "-"},    {"×", "*"},    {"·", "*"},
    {"⋅", "*"},         {"∗", "*"},         {"÷", "/"},         {"²", "^2"},   {"³", "^3"},   {"≤", "<="},
    {"≥", ">="},        {"≠", "!="},        {"π", "pi"},        {"μ²", "mu2"}, {"µ²", "mu2"}, {"Θ", "step"},
    {"\u00a0", " "},    {"\u2009", " "},    {"\u202f", " "},    {"\t", " "},   {"\n", " "},   {"\r", " "},
    {"arcsin", "asin"}, {"arccos", "acos"}, {"arctan", "atan"},
});

bool is_digit(char c) { return std::isdigit(static_cast<unsigned char>(c)) != 0; }
bool is_name_character(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }
bool starts_character(char c) { return (static_cast<unsigned char>(c) & 0xC0U) != 0x80U; }

}  // namespace

FormulaText::FormulaText(std::string_view typed, std::string role) : shown_(typed), role_(std::move(role)) {
  if (typed.size() > max_formula_length) {
    throw InputError(fmt::format("{}: the formula has {} characters; the limit is {}", role_, typed.size(),
                                 max_formula_length));
  }
  std::ranges::replace_if(
      shown_, [](unsigned char c) { return std::iscntrl(c) != 0; }, ' ');
  std::size_t column = 0;
  while (!typed.empty()) {
    const auto* found =
        std::ranges::find_if(spellings, [&](const auto& s) { return typed.starts_with(s.first); });
    const auto [from, to] =
        found != spellings.end() ? *found : std::pair(typed.substr(0, 1), typed.substr(0, 1));
    // The parser wants a function's bracket right after its name.
    while (to == "(" && plain_.ends_with(' ')) plain_.pop_back();
    columns_.resize(plain_.size());
    plain_ += to;
    columns_.resize(plain_.size(), column);
    if (!is_name_character(to[0]) &&
        std::string_view("+-*/^()<>=!&|?:,. ").find(to[0]) == std::string_view::npos) {
      fail(plain_.size() - 1, "this character has no meaning in a formula");
    }
    column += std::ranges::count_if(from, starts_character);
    typed.remove_prefix(from.size());
  }
  columns_.push_back(column);
  if (plain_.find_first_not_of(' ') == std::string::npos) throw InputError(role_ + ": the formula is empty");
}

std::string FormulaText::pointer(std::size_t position) const {
  const std::size_t column = columns_[std::min(position, columns_.size() - 1)];
  return fmt::format("\n    {}\n    {}^", shown_, std::string(column, ' '));
}

void FormulaText::fail(std::size_t position, std::string_view cause) const {
  throw InputError(fmt::format("{}: {}{}", role_, cause, pointer(position)));
}

std::vector<FormulaText::Name> FormulaText::names() const {
  std::vector<Name> names;
  for (std::size_t i = 0; i < plain_.size();) {
    const std::size_t begin = i;
    if (is_digit(plain_[i])) {
      while (is_digit(plain_[i]) || plain_[i] == '.') ++i;
      if (plain_[i] == 'e' || plain_[i] == 'E') {
        const std::size_t digits = i + (plain_[i + 1] == '-' || plain_[i + 1] == '+' ? 2 : 1);
        if (is_digit(plain_[digits])) i = digits;
      }
    } else if (is_name_character(plain_[i])) {
      while (is_name_character(plain_[i])) ++i;
      names.push_back({plain_.substr(begin, i - begin), begin});
    } else {
      ++i;
    }
  }
  return names;
}

std::vector<FormulaText::Call> FormulaText::calls() const {
  std::vector<Call> closed;
  std::vector<std::optional<Call>> open;
  for (std::size_t i = 0; i < plain_.size(); ++i) {
    if (plain_[i] == '(') {
      std::size_t name = i;
      while (name > 0 && is_name_character(plain_[name - 1])) --name;
      open.push_back(name < i ? std::optional(Call{name}) : std::nullopt);
    } else if (plain_[i] == ')' && !open.empty()) {
      if (open.back()) closed.push_back(*open.back());
      open.pop_back();
    } else if (is_comma_between_digits(i) && !open.empty() && open.back()) {
      open.back()->comma_between_digits = i;
    }
  }
  return closed;
}

bool FormulaText::is_comma_between_digits(std::size_t position) const {
  return position > 0 && position < plain_.size() && plain_[position] == ',' &&
         is_digit(plain_[position - 1]) && is_digit(plain_[position + 1]);
}

}  // namespace rhochi::detail
