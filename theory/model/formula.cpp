#include "theory/model/formula.hpp"

#include <algorithm>

#include "theory/model/formulas/aliases.hpp"
#include "theory/model/formulas/ascii.hpp"
#include "theory/model/formulas/box_bounds.hpp"
#include "theory/model/formulas/evaluator.hpp"
#include "theory/model/formulas/fields.hpp"
#include "theory/model/formulas/grammar.hpp"
#include "theory/model/formulas/guards.hpp"
#include "theory/model/formulas/precise.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi {
namespace {

static_assert(max_link_fields == detail::max_variables);

detail::FormulaText text_in(const FormulaContext& context, std::string_view text, bool is_link) {
  detail::Vocabulary vocabulary{{}, is_link};
  for (const auto& constant : context.constants) vocabulary.constants.push_back(constant.first);
  return {text, context.role, vocabulary};
}

std::string lines_at_nan(const detail::FormulaText& formula, const detail::Expression& expression,
                         const detail::Argument& at) {
  std::string lines = formula.pointer(detail::source_of_nan(expression, at).position.value_or(0));
  if (detail::is_out_of_reach(expression, at))
    lines +=
        "\nIts terms cancel or overflow beyond even 1200 digits. erfc, expm1, log1p or softplus may avoid "
        "that.";
  return lines;
}

Link::Definition bounded_link(const detail::Expression& expression) {
  Link::Definition definition = detail::compile_link(expression);
  definition.bounds = detail::BoxBounds(expression);
  return definition;
}

/// Those whose bounds a feature can reach: a part that is flat or bounded has a call other than + - * in it.
std::vector<Link> parts_of(const detail::Expression& expression) {
  std::vector<detail::Expression> distinct;
  std::vector<Link> parts;
  const auto is_guarded = [](const detail::Token& token) {
    return token.call != nullptr &&
           (token.call->guard || token.call->name == "sin" || token.call->name == "cos");
  };
  for (std::size_t end = 1; end <= expression.size(); ++end) {
    const detail::Expression part = detail::subexpression(expression, end);
    if (detail::is_constant(part) || std::ranges::none_of(part, is_guarded)) continue;
    if (std::ranges::count(distinct, part) > 0) continue;
    distinct.push_back(part);
    parts.emplace_back(bounded_link(part));
  }
  return parts;
}

}  // namespace

Function parse_formula(std::string_view text, const FormulaContext& context) {
  const detail::FormulaText formula = text_in(context, text, false);
  detail::VariableNames names{"x"};
  if (context.allows_field) names.emplace_back("y");
  const detail::Expression expression = detail::parse(formula, context, names);
  Function::Definition definition = detail::compile(expression);
  definition.text = text;
  definition.guards = detail::guards_of(expression);
  definition.point_at_nan = [formula, expression](double x, double y) {
    return lines_at_nan(formula, expression, {x, y});
  };
  return Function(std::move(definition));
}

Link parse_link(std::string_view text, const FormulaContext& context) {
  const detail::FormulaText formula = text_in(context, text, true);
  detail::VariableNames names(context.fields > 0 ? std::min(context.fields, max_link_fields)
                                                 : max_link_fields);
  for (std::size_t i = 0; i < names.size(); ++i) names[i] = "y" + std::to_string(i + 1);
  const detail::Expression expression = detail::parse(formula, context, names);
  Link::Definition definition = bounded_link(expression);
  definition.parts = [expression] { return parts_of(expression); };
  definition.text = text;
  definition.is_formula = true;
  definition.guards = detail::link_guards_of(expression);
  definition.point_at_nan = [formula, expression](std::span<const double> fields) {
    detail::Argument at{};
    std::copy_n(fields.begin(), std::min(fields.size(), at.size()), at.begin());
    return lines_at_nan(formula, expression, at);
  };
  return Link(std::move(definition));
}

int highest_field(std::string_view text) {
  int highest = 0;
  for (const auto& name : text_in({.role = "link"}, text, true).names())
    highest = std::max(highest, detail::field_number(name.text).value_or(0));
  return highest;
}

bool mentions_name(std::string_view text, std::string_view name) {
  return std::ranges::count(detail::lexemes_of(text), name, &detail::Lexeme::text) > 0;
}

std::string objection_to_constant(std::string_view name, bool in_link) {
  namespace ascii = detail::ascii;
  constexpr std::size_t longest_name = 32;  // names of folders are made of them
  const auto is_allowed = [](char c) { return ascii::is_letter(c) || ascii::is_digit(c) || c == '_'; };
  if (name.empty() || name.size() > longest_name || !ascii::is_letter(name[0]) ||
      !std::ranges::all_of(name, is_allowed))
    return "a name starts with a letter from a to z or A to Z, and has up to 32 of these, digits and _";
  // A name that was free in some release stays free: a bracket after it tells the function apart.
  if (detail::function_named(name).value_or("hermite") != "hermite") return "that is the name of a function";
  const std::string_view index = name.substr(name.substr(1).starts_with('_') ? 2 : 1);
  const std::string_view initials = in_link ? "xyz" : "y";
  if (!index.empty() && ascii::is_digit(index[0]) && initials.find(ascii::lower(name[0])) != initials.npos)
    return "a formula reads that as one of the teacher's fields";
  for (const std::string_view taken :
       {"x", "y", "tau", "K", "mu2", "pi", "e", "optimal", "and", "or", "else", "frac"}) {
    if (name == taken) return "that name has a meaning in formulas already";
  }
  return "";
}

}  // namespace rhochi
