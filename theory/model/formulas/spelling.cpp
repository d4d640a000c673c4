#include "theory/model/formulas/spelling.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "theory/model/formulas/aliases.hpp"
#include "theory/model/formulas/fields.hpp"
#include "theory/model/formulas/operators.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t max_plain_length = 16000;  // a pattern can repeat an argument; muparser takes 20000
constexpr int max_nesting = 500;                 // the recursion must fit a thread's stack

std::string_view closer_of(std::string_view opener) {
  return opener == "(" ? ")" : opener == "[" ? "]" : opener == "{" ? "}" : opener == "|" ? "|" : "";
}

/// Descends through the brackets. Precedence, and most faults, are the parser's business.
class Respeller {
 public:
  Respeller(std::vector<Lexeme> lexemes, const std::vector<std::string>& constants)
      : lexemes_(std::move(lexemes)), constants_(constants) {}

  Spelling all() && {
    result_.plain = sequence("");
    while (!is_done()) {
      copy(result_.plain);
      result_.plain.append(sequence(""));
    }
    return std::move(result_);
  }

 private:
  [[nodiscard]] bool is_done() const { return next_ == lexemes_.size() || result_.fault; }
  [[nodiscard]] bool sees(std::string_view text) const { return !is_done() && lexemes_[next_].text == text; }
  [[nodiscard]] bool sees_bracket() const { return sees("(") || sees("[") || sees("{"); }
  [[nodiscard]] bool sees_operand() const {
    return !is_done() && (lexemes_[next_].kind != Lexeme::Kind::symbol || sees_bracket() || sees("|"));
  }
  [[nodiscard]] bool sees_variable() const {
    return sees("x") || sees("y") || (!is_done() && field_number(lexemes_[next_].text));
  }
  [[nodiscard]] std::size_t column() const { return lexemes_[std::min(next_, lexemes_.size() - 1)].column; }
  bool skip(std::string_view text) { return sees(text) && ++next_ > 0; }
  void copy(TracedText& out) { out.append(lexemes_[next_].text, column()), ++next_; }

  void doubt(std::size_t at, std::string cause) {
    if (!result_.doubt) result_.doubt = {at, std::move(cause)};
  }
  void fault(std::size_t at, std::string cause) {
    if (!result_.fault) result_.fault = {at, std::move(cause)};
  }

  /// Up to a comma or a closing bracket.
  TracedText sequence(std::string_view closer) {
    TracedText out;
    bool follows_operand = false;
    const Lexeme* last_operator = nullptr;
    while (!is_done() && !sees(",") && !sees(")") && !sees("]") && !sees("}")) {
      if (follows_operand && (sees(closer) || (sees("else") && closer == "else"))) break;
      if (follows_operand && sees("if")) return conditional(out, closer);
      const bool is_spaced = lexemes_[next_].follows_space && !out.text.empty();
      if (follows_operand && connective(out)) {
        follows_operand = false;
      } else if (sees_operand()) {
        if (follows_operand) doubt(column(), "an operator is missing here; write products with *");
        out.append(follows_operand ? "*" : is_spaced ? " " : "", column());
        out.append(operand());
        follows_operand = true;
      } else {
        out.append(is_spaced ? " " : "", column());
        if (!follows_operand && (sees("+") || sees("-"))) {
          signs(out);
        } else {
          refuse_tower(std::exchange(last_operator, &lexemes_[next_]));
          copy(out);
        }
        follows_operand = false;
      }
    }
    return out;
  }

  void refuse_tower(const Lexeme* previous) {
    if (previous != nullptr && previous->text == "^" && sees("^") &&
        (previous->is_foreign || lexemes_[next_].is_foreign))
      fault(column(), "MATLAB reads a.^b.^c as (a^b)^c, others as a^(b^c): type one of those");
  }

  /// The parser takes one sign in a row.
  void signs(TracedText& out) {
    const std::size_t at = column();
    bool is_negative = false;
    for (; sees("+") || sees("-"); ++next_) is_negative = is_negative != sees("-");
    out.append(is_negative ? "-" : "+", at);
  }

  /// Python's `and` and `or` give an operand, not 1; & and | bind tighter than < in NumPy, looser in MATLAB.
  bool connective(TracedText& out) {
    const bool is_and = sees("and") || sees("&");
    const auto later = std::span(lexemes_).subspan(next_ + 1);
    const bool is_doubled = sees("|") && !later.empty() && later[0].text == "|" && !later[0].follows_space;
    const bool is_lone_bar = sees("|") && (std::ranges::count(later, "|", &Lexeme::text) % 2 == 0 ||
                                           (out.text.ends_with(')') && later[0].text == "("));
    if (!is_and && !is_doubled && !is_lone_bar && !sees("or")) return false;
    if (!is_doubled)
      doubt(column(), fmt::format("'{}' is written {}", lexemes_[next_].text, is_and ? "&&" : "||"));
    out.append(lexemes_[next_].follows_space ? " " : "", column());
    out.append(is_and ? "&&" : "||", column());
    next_ += is_doubled ? 2 : 1;
    return true;
  }

  /// Python's `value if condition else other`.
  TracedText conditional(const TracedText& value, std::string_view closer) {
    const std::size_t at = lexemes_[next_++].column;
    const TracedText condition = sequence("else");
    if (!skip("else")) fault(at, "'if' has no 'else'");
    return filled("(#1) ? (#2) : (#3)", {condition, value, sequence(closer)}, at);
  }

  TracedText operand() {
    TracedText out;
    if (++nesting_ > max_nesting) fault(column(), fmt::format("the limit is {} brackets deep", max_nesting));
    if (!sees_operand()) {
      fault(column(), "an argument is missing here");
    } else if (sees_bracket() || sees("|")) {
      if (sees("|")) out.append("abs", column());
      out.append(bracket().whole);
    } else if (lexemes_[next_].kind == Lexeme::Kind::name) {
      out = named();
    } else {
      if (lexemes_[next_].kind == Lexeme::Kind::stray)
        fault(column(), "this character has no meaning in a formula");
      copy(out);
    }
    if (out.text.size() > max_plain_length)
      fault(column(), "written out, the formula is over the limit of length");
    --nesting_;
    return out;
  }

  struct Bracket {
    TracedText whole;
    std::vector<TracedText> parts;  ///< between its commas; none if it is left open
  };

  Bracket bracket() {
    const std::string_view closer = closer_of(lexemes_[next_].text);
    Bracket out;
    out.whole.append("(", lexemes_[next_++].column);
    for (bool is_list = false;; copy(out.whole)) {
      if (!is_done() && lexemes_[next_].follows_space) out.whole.append(" ", column());
      if (closer == "]" && !out.parts.empty() && skip("{")) is_list = true;  // Clip[x, {-1, 1}]
      out.parts.push_back(sequence(closer));
      out.whole.append(out.parts.back());
      if (is_list && skip("}")) is_list = false;
      if (!sees(",")) break;
    }
    if (is_done()) return {out.whole, {}};
    if (!sees(closer)) fault(column(), fmt::format("'{}' is expected here", closer));
    out.whole.append(")", lexemes_[next_++].column);
    return out;
  }

  TracedText named() {
    const auto [kind, name, at, follows_space, is_foreign] = lexemes_[next_++];
    const auto function = function_named(name);
    if (function == "round" && (is_foreign || name != "round"))
      doubt(at, "halves round away from 0 here, not to even");
    if (function == "hermite" && is_foreign)
      doubt(at, "hermite(n, x) is the probabilists' He_n here, and the physicists' H_n in SciPy and SymPy");
    const bool is_constant = std::ranges::find(constants_, name) != constants_.end();
    if (!is_constant && function && sees("="))
      fault(at, "arguments have no names: write, say, clip(x, -1, 1)");
    if (function && (!is_constant || sees("("))) return call(*function, at);
    if (is_constant) return filled(name, {}, at);
    if (name == "frac") return filled("(#1/#2)", {tex_argument(), tex_argument()}, at);
    if (name == "tau" || name == "X") doubt(at, "the argument is called x");
    if (name == "xy" || name == "xe") doubt(at + 1, "an operator is missing here; write products with *");
    return filled(name == "tau" || name == "X"   ? "x"
                  : name == "xy"                 ? "x*y"
                  : name == "xe"                 ? "x*e"
                  : name == "Pi" || name == "PI" ? "pi"
                  : name == "E"                  ? "e"
                                                 : name,
                  {}, at);
  }

  /// A group, or the single digit that TeX takes in \frac12.
  TracedText tex_argument() {
    if (is_done() || lexemes_[next_].kind != Lexeme::Kind::number || lexemes_[next_].text.size() == 1)
      return operand();
    TracedText digit = filled(lexemes_[next_].text.substr(0, 1), {}, column());
    lexemes_[next_].text.erase(0, 1);
    return digit;
  }

  TracedText call(const std::string& function, std::size_t at) {
    if (skip("^")) return power_of_call(function, at);
    if (!sees_operand()) return filled(function, {}, at);
    if (!sees_bracket()) {
      doubt(at, "a function's argument goes in brackets");
      return filled(function + "(#1)", {bare_argument()}, at);
    }
    const bool is_square = sees("[");
    const Bracket arguments = bracket();
    if (function == "sqrt" && is_square && sees("{")) {  // \sqrt[3]{x}
      if (arguments.whole.text == "(3)") return filled("cbrt#1", {operand()}, at);
      return filled("(#2^(1/#1))", {arguments.whole, operand()}, at);
    }
    if (function == "log" && is_square && arguments.parts.size() == 2)  // Mathematica's Log[base, x]
      return filled("(log(#2)/log(#1))", arguments.parts, at);
    if (const auto pattern = pattern_for(function, arguments.parts.size()))
      return filled(*pattern, arguments.parts, at);
    if (!is_function_name(function) && !arguments.parts.empty())
      fault(at, fmt::format("{} does not take {} argument(s)", function, arguments.parts.size()));
    return filled(function + "#1", {arguments.whole}, at);
  }

  /// tanh^2(x) is a square to most, but tanh^-1(x) is the inverse.
  TracedText power_of_call(const std::string& function, std::size_t at) {
    TracedText exponent = filled(skip("-") ? "-" : "", {}, at);
    exponent.append(operand());
    doubt(at, "a power goes after the function's argument");
    const bool is_inverse =
        (exponent.text == "-1" || exponent.text == "(-1)") && is_function_name("a" + function);
    if (sees("^")) fault(column(), "an argument is missing here");
    return is_inverse ? call("a" + function, at) : filled("#1^#2", {call(function, at), exponent}, at);
  }

  /// The 2x^2 of \tanh 2x^2.
  TracedText bare_argument() {
    const bool is_factor = lexemes_[next_].kind == Lexeme::Kind::number;
    TracedText out = operand();
    if (is_factor && sees_variable()) out = filled("#1*#2", {out, operand()}, column());
    return skip("^") ? filled("#1^#2", {out, operand()}, column()) : out;
  }

  static TracedText filled(std::string_view pattern, const std::vector<TracedText>& arguments,
                           std::size_t at) {
    TracedText out;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
      if (pattern[i] == '#') {
        out.append(arguments.at(pattern[++i] - '1'));
      } else {
        out.append(pattern.substr(i, 1), at);
      }
    }
    return out;
  }

  std::vector<Lexeme> lexemes_;
  const std::vector<std::string>& constants_;
  std::size_t next_ = 0;
  int nesting_ = 0;
  Spelling result_;
};

}  // namespace

void TracedText::append(std::string_view more, std::size_t column) {
  text += more;
  columns.resize(text.size(), column);
}

void TracedText::append(const TracedText& more) {
  text += more.text;
  columns.insert(columns.end(), more.columns.begin(), more.columns.end());
}

Spelling respell(std::vector<Lexeme> lexemes, const Vocabulary& vocabulary) {
  const std::optional<Objection> doubt = respell_fields(lexemes, vocabulary);
  Spelling spelling = Respeller(std::move(lexemes), vocabulary.constants).all();
  if (doubt) spelling.doubt = doubt;
  return spelling;
}

}  // namespace rhochi::detail
