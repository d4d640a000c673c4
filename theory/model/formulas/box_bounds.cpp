// Between its turns, every operator is monotone in each operand. So its extremes are among its values at
// the operands' ends and at those turns.
#include "theory/model/formulas/box_bounds.hpp"

#include <algorithm>
#include <numbers>

#include "theory/model/formulas/program.hpp"
#include "theory/model/linear/symmetric.hpp"
#include "theory/model/link.hpp"

namespace rhochi::detail {
namespace {

constexpr double beside_zero = 1e-300;  // a pole has one sign on each side
constexpr double quarter_turn = std::numbers::pi / 2;
constexpr std::size_t most_candidates = max_hermite_degree + 4;

/// The zeros of He_n are the eigenvalues of its recurrence.
std::vector<double> hermite_zeros(int n) {
  if (n < 1) return {};
  std::vector<double> recurrence(static_cast<std::size_t>(n) * n);
  for (int k = 1; k < n; ++k) recurrence[k * n + k - 1] = std::sqrt(k);
  return eigensystem(recurrence, n, false).values;
}

std::vector<double> turns_of(const Expression& steps, std::size_t index) {
  const std::string_view name = steps[index].call->name;
  if (name == "hermite") return hermite_zeros(static_cast<int>(steps[start_of(steps, index) - 1].number) - 1);
  if (name == "gelu") return {-0.7517915246935645};
  if (name == "silu") return {-1.2784645427610738};
  if (name == "/" || name == "^" || name == "pow") return {-beside_zero, 0, beside_zero};
  if (name == "log1p" || steps[index].call->guard_level != 0) return {-1, 1};
  if (steps[index].call->guard == Guard::Kind::pole) return {0};
  for (const std::string_view even_or_logical : {"abs", "cosh", "(^2)", "&&", "||", "?"}) {
    if (name == even_or_logical) return {0};
  }
  return {};
}

struct Candidates {
  std::array<double, most_candidates> values;
  std::size_t count = 0;

  void add(double value) { values[count++] = value; }
};

Interval finite_hull(double a, double b) {
  return {std::clamp(std::min(a, b), -no_bound, no_bound), std::clamp(std::max(a, b), -no_bound, no_bound)};
}

Interval arithmetic_image(char symbol, Interval a, Interval b) {
  if (symbol == '+') return finite_hull(a.lower + b.lower, a.upper + b.upper);
  if (symbol == '-') return finite_hull(a.lower - b.upper, a.upper - b.lower);
  const auto [lowest, highest] =
      std::minmax({a.lower * b.lower, a.lower * b.upper, a.upper * b.lower, a.upper * b.upper});
  return finite_hull(lowest, highest);
}

}  // namespace

BoxBounds::BoxBounds(const Expression& expression) {
  const Expression steps = Program(expression).steps();
  for (std::size_t i = 0; i < steps.size(); ++i) {
    Step& step = steps_.emplace_back(Step{steps[i]});
    if (steps[i].call == nullptr) continue;
    const std::string_view name = steps[i].call->name;
    if (name == "+" || name == "-" || name == "*") step.symbol = name[0];
    step.is_periodic = name == "sin" || name == "cos" || name == "tan";
    step.turns = turns_of(steps, i);
  }
}

Interval BoxBounds::image(const Step& step, std::span<const Interval> operands) {
  const Operator& call = *step.token.call;
  std::array<Candidates, 3> each;  // NOLINT(cppcoreguidelines-pro-type-member-init): only `count` are read
  for (std::size_t k = 0; k < each.size(); ++k) {
    const Interval operand = k < operands.size() ? operands[k] : Interval{};
    each[k].add(operand.lower);
    if (operand.upper > operand.lower) each[k].add(operand.upper);
    for (const double turn : step.turns) {
      if (operand.lower < turn && turn < operand.upper) each[k].add(turn);
    }
  }
  if (step.is_periodic) {
    const double first = std::ceil(operands[0].lower / quarter_turn);
    for (int i = 0; i < 4 && (first + i) * quarter_turn <= operands[0].upper; ++i) {
      if (call.name == "tan" && std::fmod(first + i, 2) != 0) return {-no_bound, no_bound};
      each[0].add((std::fmod(first, 4) + i) * quarter_turn);
    }
  } else if (call.name == "==" || call.name == "!=") {
    const double shared = std::max(operands[0].lower, operands[1].lower);
    if (shared <= std::min(operands[0].upper, operands[1].upper)) each[0].add(shared), each[1].add(shared);
  }
  Interval reached{HUGE_VAL, -HUGE_VAL};
  for (const double a : std::span(each[0].values).first(each[0].count)) {
    for (const double b : std::span(each[1].values).first(each[1].count)) {
      for (const double c : std::span(each[2].values).first(each[2].count)) {
        const std::array<Rounded, 3> point{{{a}, {b}, {c}}};
        const double value = call.plain.at_point(point.data()).value;
        if (!std::isnan(value)) reached = {std::min(reached.lower, value), std::max(reached.upper, value)};
      }
    }
  }
  return finite_hull(reached.lower, reached.upper);  // with no number among them, that is everything
}

Interval BoxBounds::operator()(std::span<const Interval> box) const {
  thread_local std::vector<Interval> stack;
  if (stack.size() < steps_.size()) stack.resize(steps_.size());
  Interval* top = stack.data();
  for (const Step& step : steps_) {
    const Token& token = step.token;
    if (token.call == nullptr) {
      *top = token.kind == Token::Kind::variable ? box[token.variable] : Interval{token.number, token.number};
    } else {
      top -= token.call->arity;
      *top = step.symbol != 0 ? arithmetic_image(step.symbol, top[0], top[1])
                              : image(step, {top, static_cast<std::size_t>(token.call->arity)});
    }
    ++top;
  }
  return stack[0];
}

}  // namespace rhochi::detail
