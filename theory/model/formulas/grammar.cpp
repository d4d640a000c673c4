#include "theory/model/formulas/grammar.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <muParser.h>

#include <algorithm>
#include <array>
#include <mutex>
#include <stdexcept>

#include "theory/model/formulas/evaluator.hpp"
#include "theory/model/formulas/fields.hpp"

namespace rhochi::detail {
namespace {

constexpr std::string_view decimal_comma = "a decimal comma? Write numbers with a point, as in 0.5";

// muparser never computes anything: its callbacks only mark calls in the bytecode.
double marks_function(const double* /*arguments*/, int /*count*/) { return 0; }
double marks_minus(double argument) { return -argument; }
double marks_plus(double argument) { return argument; }
double marks_equal(double a, double b) { return a == b ? 1 : 0; }
double marks_unequal(double a, double b) { return a != b ? 1 : 0; }

/// The bytecode names a variable by its address.
struct Variables {
  Argument free = {};
  double pi = 0;
  double e = 0;
};

template <class Callback>
bool is_marked_by(const mu::SToken& token, Callback callback) {
  return token.Fun.cb._pRawFun == reinterpret_cast<mu::erased_fun_type>(callback);
}

/// For a variable that exists, but not in this formula.
void fail_on_variable(const FormulaText& text, const FormulaText::Name& name,
                      const VariableNames& variables) {
  const std::optional<int> field = field_number(name.text);
  const auto fail = [&](const std::string& cause) { text.fail(name.position, cause); };
  if (variables[0] == "x") {
    if (field) fail(name.text + " is one of the teacher's fields, which only a link names: see --link");
    if (name.text == "y") fail("y, the Hebb field, exists only in the weight of a classification task");
    return;
  }
  const std::string fields = variables.size() == 1 ? "the field y1" : "the fields y1 to " + variables.back();
  if (field == 0) fail("the fields are numbered from 1: y1 is the first");
  if (field > static_cast<int>(max_variables))
    fail(fmt::format("{} is past the limit: a link has {} fields at most", name.text, max_variables));
  if (field) fail(fmt::format("there is no {} with K = {}, only {}", name.text, variables.size(), fields));
  if (name.text == "y") fail("y needs its number: a link is a formula in " + fields);
  if (name.text == "x")
    fail(fmt::format("a link is a formula in {}. For a committee of units h(x), use --activation", fields));
}

[[noreturn]] void fail_on_name(const FormulaText& text, const FormulaText::Name& name,
                               const FormulaContext& context, const VariableNames& variables) {
  fail_on_variable(text, name, variables);
  if (name.text == "None" || name.text == "inf" || name.text == "Inf" || name.text == "Infinity")
    text.fail(name.position, "a bound must be finite: for one side alone, write max(x, 0) or min(x, 1)");
  std::vector<std::string_view> values(variables.begin(), variables.end());
  values.insert(values.end(), {"pi", "e"});
  for (const auto& constant : context.constants) values.push_back(constant.first);
  std::vector<std::string_view> functions;
  for (const Operator& call : operators()) {
    if (is_function_name(call.name)) functions.push_back(call.name);
  }
  text.fail(name.position,
            fmt::format("unknown name '{}'. Names: {}. Functions: {}. A parameter of your own needs a value, "
                        "as from --set {}=1",
                        name.text, fmt::join(values, " "), fmt::join(functions, " "), name.text));
}

void define_names(mu::Parser& parser, Variables& variables, const FormulaText& text,
                  const FormulaContext& context, const VariableNames& names) {
  for (std::size_t i = 0; i < names.size(); ++i) parser.DefineVar(names[i], &variables.free.at(i));
  parser.DefineVar("pi", &variables.pi);
  if (!context.constants.contains("e")) parser.DefineVar("e", &variables.e);
  for (const auto& name : text.names()) {
    const bool is_function = is_function_name(name.text);
    if (is_function && text.plain()[name.position + name.text.size()] == '(') {
      parser.DefineFun(name.text, marks_function);
    } else if (name.text != "pi" && context.constants.contains(name.text)) {
      parser.DefineConst(name.text, context.constants.at(name.text)());
    } else if (is_function) {
      text.fail(name.position, fmt::format("'{0}' is a function: write {0}({1})", name.text, names[0]));
    } else if (!parser.GetVar().contains(name.text)) {
      fail_on_name(text, name, context, names);
    }
  }
}

/// muparser binds its == and != as tightly as <. Ours, spelt =# and !#, bind more loosely, as in C.
std::string with_own_equality(mu::Parser& parser, std::string plain) {
  constexpr int precedence = mu::prCMP - 1;
  static_assert(mu::prLOR < mu::prLAND && mu::prLAND < precedence);
  parser.DefineOprt("=#", marks_equal, precedence);
  parser.DefineOprt("!#", marks_unequal, precedence);
  for (std::size_t i = 1; i < plain.size(); ++i) {
    if (plain[i] == '=' && (plain[i - 1] == '=' || plain[i - 1] == '!')) plain[i] = '#';
  }
  return plain;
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
  const Operator& function = operator_named(name);
  if (count > function.arity && call.comma_between_digits)
    text.fail(*call.comma_between_digits, decimal_comma);
  const bool takes_more = name == "min" || name == "max";
  if (count < function.arity || (count > function.arity && !takes_more)) {
    text.fail(call.position, fmt::format("{} takes {} argument(s), not {}", name, function.arity, count));
  }
  for (int i = function.arity; i <= count; ++i) append_call(expression, name, call.position);
  if (name != "clip" && name != "hermite") return;
  const Expression last = subexpression(expression, expression.size() - 1);
  const Expression previous = subexpression(expression, expression.size() - 1 - last.size());
  if (name == "hermite") {
    const double degree = is_constant(previous) ? value_of(previous) : NAN;
    if (!(degree >= 0 && degree <= max_hermite_degree && degree == std::floor(degree))) {
      text.fail(call.position,
                fmt::format("hermite(n, x) takes its degree first: a whole number from 0 to {}",
                            max_hermite_degree));
    }
  } else if (is_constant(previous) && is_constant(last) && value_of(previous) > value_of(last)) {
    text.fail(call.position, "clip(x, lower, upper) has its bounds the wrong way round");
  }
}

bool ends_in_ordering(const Expression& expression, std::size_t end) {
  const Operator* call = expression[end - 1].call;
  return call != nullptr && (call->name[0] == '<' || call->name[0] == '>');
}

/// As acos(-1) and exp(1), pi and e are right to any precision.
Expression constant_call(std::string_view function, double argument) {
  Expression call{{.number = argument}};
  append_call(call, function);
  return call;
}

void append_symbol(Expression& expression, const FormulaText& text, std::string_view symbol) {
  const std::size_t first = text.plain().find(symbol);
  const auto position = first == text.plain().rfind(symbol) ? std::optional(first) : std::nullopt;
  const std::size_t last_operand = start_of(expression, expression.size());
  if (symbol == "^" && subexpression(expression, last_operand) == constant_call("exp", 1)) {
    expression.erase(expression.begin() + last_operand - 2, expression.begin() + last_operand);
    symbol = "exp";
  }
  append_call(expression, symbol, position);
  // 0 < x < 1 would compare the truth of 0 < x with 1.
  const std::size_t end = expression.size();
  if (ends_in_ordering(expression, end) && !ends_in_ordering(expression, end - 1) &&
      ends_in_ordering(expression, last_operand)) {
    if (const auto chain = text.chained_comparison())
      text.fail(*chain, "comparisons do not chain: write (a < x && x < b)");
  }
}

Expression variable_at(const double* address, const Variables& variables) {
  if (address == &variables.pi) return constant_call("acos", -1);
  if (address == &variables.e) return constant_call("exp", 1);
  return {
      {.kind = Token::Kind::variable, .variable = static_cast<unsigned>(address - variables.free.data())}};
}

[[noreturn]] void fail_on_bytecode(const FormulaText& text, int code) {
  throw std::logic_error(fmt::format("muparser {} made bytecode (item {}) that rhochi cannot read, from '{}'",
                                     mu::ParserVersion, code, text.plain()));
}

std::string_view symbol_marked(const mu::SToken& token, const FormulaText& text) {
  if (is_marked_by(token, marks_minus)) return "(-)";
  if (is_marked_by(token, marks_plus)) return "(+)";
  if (is_marked_by(token, marks_equal)) return "==";
  if (is_marked_by(token, marks_unequal)) return "!=";
  fail_on_bytecode(text, token.Cmd);
}

Expression translate(const mu::ParserByteCode& code, const FormulaText& text, const Variables& variables) {
  constexpr std::array symbols{"<=", ">=", "!=", "==", "<", ">", "+", "-", "*", "/", "^", "&&", "||"};
  constexpr std::array codes{mu::cmLE,  mu::cmGE,  mu::cmNEQ, mu::cmEQ,  mu::cmLT,   mu::cmGT, mu::cmADD,
                             mu::cmSUB, mu::cmMUL, mu::cmDIV, mu::cmPOW, mu::cmLAND, mu::cmLOR};
  const auto calls = text.calls();
  std::size_t next_call = 0;
  Expression expression;
  for (const mu::SToken& token : std::span(code.GetBase(), code.GetSize())) {
    if (const auto* found = std::ranges::find(codes, token.Cmd); found != codes.end()) {
      append_symbol(expression, text, symbols.at(found - codes.begin()));
    } else if (token.Cmd == mu::cmVAL) {
      expression.push_back({.number = token.Val.data2});
    } else if (token.Cmd == mu::cmVAR) {
      std::ranges::copy(variable_at(token.Val.ptr, variables), std::back_inserter(expression));
    } else if (token.Cmd == mu::cmENDIF) {
      append_symbol(expression, text, "?");
    } else if (token.Cmd == mu::cmASSIGN) {
      text.fail(text.plain().find('='), "a formula cannot assign; to compare, write ==");
    } else if (token.Cmd == mu::cmFUNC && is_marked_by(token, marks_function)) {
      append_function(expression, text, calls.at(next_call++), -token.Fun.argc);
    } else if (token.Cmd == mu::cmFUNC) {
      append_symbol(expression, text, symbol_marked(token, text));
    } else if (token.Cmd != mu::cmIF && token.Cmd != mu::cmELSE && token.Cmd != mu::cmEND) {
      fail_on_bytecode(text, token.Cmd);
    }
  }
  if (next_call != calls.size() || start_of(expression, expression.size()) != 0)
    fail_on_bytecode(text, mu::cmEND);
  return expression;
}

}  // namespace

Expression parse(const FormulaText& text, const FormulaContext& context, const VariableNames& names) {
  static std::recursive_mutex mutex;  // muparser keeps its locale in a static
  const std::scoped_lock lock(mutex);
  fail_on_comma_outside_brackets(text);
  Variables variables;
  mu::Parser parser;
  parser.EnableOptimizer(false);
  parser.ClearFun();
  parser.ClearConst();
  parser.DefineInfixOprt("-", marks_minus);
  parser.DefineInfixOprt("+", marks_plus);
  try {
    define_names(parser, variables, text, context, names);
    parser.SetExpr(with_own_equality(parser, text.plain()));
    parser.Eval();
  } catch (const mu::ParserError& error) {
    fail_on_grammar(text, error);
  }
  Expression expression = translate(parser.GetByteCode(), text, variables);
  text.fail_if_ambiguous();
  return expression;
}

}  // namespace rhochi::detail
