// muparser reads the grammar; its bytecode becomes an Expression, whose structure shows the break points.
#include "theory/model/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <mutex>
#include <numbers>

#include "theory/model/expression.hpp"
#include "theory/model/formula_text.hpp"

namespace rhochi {
namespace {

using detail::Expression;
using detail::FormulaText;
using detail::Operator;
using detail::Token;

constexpr std::string_view decimal_comma = "a decimal comma? Write numbers with a point, as in 0.5";

bool is_named(const Operator& call) { return std::isalpha(static_cast<unsigned char>(call.name[0])) != 0; }

// muparser never computes anything: its callbacks only mark calls in the bytecode.
double marks_function(const double* /*arguments*/, int /*count*/) { return 0; }
double marks_minus(double argument) { return -argument; }
double marks_plus(double argument) { return argument; }

template <class Callback>
bool is_marked_by(const mu::SToken& token, Callback callback) {
  return token.Fun.cb._pRawFun == reinterpret_cast<mu::erased_fun_type>(callback);
}

[[noreturn]] void fail_on_name(const FormulaText& text, const FormulaText::Name& name,
                               const FormulaContext& context) {
  if (name.text == "y")
    text.fail(name.position, "y, the Hebb field, exists only in the weight of a classification task");
  std::vector<std::string_view> values{"x", "pi"};
  if (context.allows_field) values.insert(values.begin() + 1, "y");
  for (const auto& constant : context.constants) values.push_back(constant.first);
  std::vector<std::string_view> functions;
  for (const Operator& call : detail::operators()) {
    if (is_named(call)) functions.push_back(call.name);
  }
  text.fail(name.position, fmt::format("unknown name '{}'. Names: {}. Functions: {}", name.text,
                                       fmt::join(values, " "), fmt::join(functions, " ")));
}

void define_names(mu::Parser& parser, const FormulaText& text, const FormulaContext& context) {
  for (const auto& name : text.names()) {
    const auto call = std::ranges::find(detail::operators(), name.text, &Operator::name);
    if (call != detail::operators().end()) {
      if (text.plain()[name.position + name.text.size()] != '(') {
        text.fail(name.position, fmt::format("'{0}' is a function: write {0}(x)", name.text));
      }
      parser.DefineFun(name.text, marks_function);
    } else if (name.text == "pi") {
      parser.DefineConst("pi", std::numbers::pi);
    } else if (context.constants.contains(name.text)) {
      parser.DefineConst(name.text, context.constants.at(name.text)());
    } else if (!parser.GetVar().contains(name.text)) {
      fail_on_name(text, name, context);
    }
  }
}

[[noreturn]] void fail_on_grammar(const FormulaText& text, const mu::ParserError& error) {
  const std::size_t end = text.plain().size();
  std::size_t position = error.GetPos() < 0 ? end : std::min<std::size_t>(error.GetPos(), end);
  // For most tokens the parser reports where they end.
  const std::size_t token = error.GetToken().empty() ? end : text.plain().rfind(error.GetToken(), position);
  if (token < end) position = token;
  switch (error.GetCode()) {
    case mu::ecMISSING_PARENS:
      text.fail(end, "a closing bracket is missing");
    case mu::ecUNEXPECTED_EOF:
      text.fail(end, "the formula ends too early");
    case mu::ecMISSING_ELSE_CLAUSE:
      text.fail(text.plain().rfind('?'), "'?' has no ':'");
    case mu::ecUNEXPECTED_VAR:
    case mu::ecUNEXPECTED_VAL:
    case mu::ecUNEXPECTED_FUN:
      text.fail(position, "an operator is missing here; write products with *");
    case mu::ecUNEXPECTED_ARG:
    case mu::ecUNEXPECTED_ARG_SEP:
      position = text.plain().rfind(',', position);
      text.fail(position, text.is_comma_between_digits(position) ? decimal_comma : "unexpected comma");
    default:
      text.fail(position, "the formula does not parse here");
  }
}

void fail_on_comma_outside_brackets(const FormulaText& text) {
  int depth = 0;
  for (std::size_t i = 0; i < text.plain().size(); ++i) {
    const char c = text.plain()[i];
    depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
    if (c == ',' && depth == 0)
      text.fail(i, text.is_comma_between_digits(i) ? decimal_comma : "unexpected comma");
  }
}

void append_function(Expression& expression, const FormulaText& text, const FormulaText::Call& call,
                     int count) {
  const std::string name =
      text.plain().substr(call.position, text.plain().find('(', call.position) - call.position);
  const Operator& function = detail::operator_named(name);
  if (count > function.arity && call.comma_between_digits)
    text.fail(*call.comma_between_digits, decimal_comma);
  const bool takes_more = name == "min" || name == "max";
  if (count < function.arity || (count > function.arity && !takes_more)) {
    text.fail(call.position, fmt::format("{} takes {} argument(s), not {}", name, function.arity, count));
  }
  for (int i = function.arity; i <= count; ++i) detail::append_call(expression, function, call.position);
}

bool ends_in_ordering(const Expression& expression, std::size_t end) {
  const Operator* call = expression[end - 1].call;
  return call != nullptr && (call->name[0] == '<' || call->name[0] == '>');
}

void append_symbol(Expression& expression, const FormulaText& text, std::string_view symbol) {
  const std::size_t first = text.plain().find(symbol);
  const bool is_unique = first == text.plain().rfind(symbol);
  detail::append_call(expression, detail::operator_named(symbol),
                      is_unique ? std::optional(first) : std::nullopt);
  // 0 < x < 1 would compare the truth of 0 < x with 1.
  const std::size_t end = expression.size();
  if (ends_in_ordering(expression, end) && !ends_in_ordering(expression, end - 1) &&
      ends_in_ordering(expression, detail::start_of(expression, end - 1))) {
    text.fail(text.plain().rfind(symbol), "comparisons do not chain: write (a < x && x < b)");
  }
}

Expression translate(const mu::ParserByteCode& code, const FormulaText& text, const double* x) {
  constexpr std::array symbols{"<=", ">=", "!=", "==", "<", ">", "+", "-", "*", "/", "^", "&&", "||"};
  static_assert(mu::cmLE == 0 && mu::cmLOR == symbols.size() - 1);
  const auto calls = text.calls();
  std::size_t next_call = 0;
  Expression expression;
  for (const mu::SToken& token : std::span(code.GetBase(), code.GetSize())) {
    if (token.Cmd <= mu::cmLOR) {
      append_symbol(expression, text, symbols[token.Cmd]);
    } else if (token.Cmd == mu::cmVAL) {
      expression.push_back({.number = token.Val.data2});
    } else if (token.Cmd == mu::cmVAR) {
      expression.push_back({.kind = token.Val.ptr == x ? Token::Kind::x : Token::Kind::y});
    } else if (token.Cmd == mu::cmENDIF) {
      append_symbol(expression, text, "?");
    } else if (token.Cmd == mu::cmASSIGN) {
      text.fail(text.plain().find('='), "a formula cannot assign; to compare, write ==");
    } else if (token.Cmd == mu::cmFUNC && is_marked_by(token, marks_function)) {
      append_function(expression, text, calls.at(next_call++), -token.Fun.argc);
    } else if (token.Cmd == mu::cmFUNC) {
      append_symbol(expression, text, is_marked_by(token, marks_minus) ? "(-)" : "(+)");
    }
  }
  return expression;
}

Expression parse(const FormulaText& text, const FormulaContext& context) {
  static std::recursive_mutex mutex;  // muparser keeps its locale in a static
  const std::scoped_lock lock(mutex);
  fail_on_comma_outside_brackets(text);
  double x = 0;
  double y = 0;
  mu::Parser parser;
  parser.EnableOptimizer(false);
  parser.ClearFun();
  parser.ClearConst();
  parser.DefineInfixOprt("-", marks_minus);
  parser.DefineInfixOprt("+", marks_plus);
  parser.DefineVar("x", &x);
  if (context.allows_field) parser.DefineVar("y", &y);
  try {
    define_names(parser, text, context);
    parser.SetExpr(text.plain());
    parser.Eval();
  } catch (const mu::ParserError& error) {
    fail_on_grammar(text, error);
  }
  return translate(parser.GetByteCode(), text, &x);
}

}  // namespace

Function parse_formula(std::string_view text, const FormulaContext& context) {
  const FormulaText formula(text, context.role);
  const Expression expression = parse(formula, context);
  Function::Definition definition = detail::compile(expression);
  definition.text = text;
  definition.guards = detail::guards_of(expression);
  definition.point_at_nan = [formula, expression](double x, double y) {
    return formula.pointer(detail::source_of_nan(expression, x, y).position.value_or(0));
  };
  return Function(std::move(definition));
}

}  // namespace rhochi
