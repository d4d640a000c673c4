// Formulas that double loses, against forms of the same functions that it does not lose.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <random>

#include "theory/model/formula.hpp"
#include "theory/model/formulas/operators.hpp"

using namespace rhochi;

namespace {

constexpr double promised = 1e-13;  // of the value, or of the function's ordinary size

struct Twin {
  const char* text;
  double (*stable)(double);
  double centre = 0;  ///< `stable` takes the distance from here
};

/// The sum of (sign x^step)^k / (first + step k)! over k, for small x.
double factorial_series(double x, int first, int step, double sign) {
  double sum = 0;
  for (int k = 20; k >= 0; --k)
    sum += std::pow(sign * std::pow(x, step), k) / std::tgamma(first + step * k + 1);
  return sum;
}

double ratio_to(double numerator, double x) { return x == 0 ? 1 : numerator / x; }
double log_one_plus_exp(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }

/// One by one and as an array.
void check_twin(const Twin& twin, std::vector<double> x, double floor) {
  const Function f = parse_formula(twin.text);
  for (double& v : x) v += twin.centre;
  std::vector<double> values(x.size());
  f.evaluate(x, values);
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double expected = twin.stable(x[i] - twin.centre);
    INFO(std::string(twin.text), " at ", twin.centre, " + ", x[i] - twin.centre, " is ", values[i], ", not ",
         expected);
    REQUIRE(std::abs(values[i] - expected) <= promised * std::max(std::abs(expected), floor));
    REQUIRE(parse_formula(twin.text)(x[i]) == values[i]);
  }
}

std::vector<double> both_signs(double from, double to, int points) {
  std::vector<double> x;
  for (int i = 0; i < points; ++i) {
    const double size = from * std::pow(to / from, i / (points - 1.0));
    x.insert(x.end(), {size, -size});
  }
  return x;
}

/// No double survives the detour, and the divisor rules out any shortcut: every value comes from the
/// intervals.
Function in_high_precision(const std::string& text) {
  return parse_formula("(" + text + ") + 1e40 - 1e40 + 0/(x - 99)");
}

}  // namespace

TEST_CASE("a formula that cancels at a removable singularity is right around it and on it") {
  const auto versine = [](double x) { return factorial_series(x, 2, 2, -1); };
  const Twin twins[] = {
      {"x/(1-exp(-x))", [](double x) { return 1 / ratio_to(-std::expm1(-x), x); }},
      {"log(1+x^2)/x^2", [](double x) { return ratio_to(std::log1p(x * x), x * x); }},
      {"(1-cos(x))/x^2", versine},
      {"(sin(x)-x)/x^3", [](double x) { return -factorial_series(x, 3, 2, -1); }},
      {"(sin(x)-x+x^3/6)/x^5", [](double x) { return factorial_series(x, 5, 2, -1); }},
      {"(exp(x)-1-x)/x^2", [](double x) { return factorial_series(x, 2, 1, 1); }},
      {"1/x-1/tanh(x)",
       [](double x) {
         return x * (factorial_series(x, 3, 2, 1) - factorial_series(x, 2, 2, 1)) /
                factorial_series(x, 1, 2, 1);
       }},
      {"(sqrt(1+x^2)-1)/x^2", [](double x) { return 1 / (std::sqrt(1 + x * x) + 1); }},
      {"x*log(abs(x))", [](double x) { return x == 0 ? 0 : x * std::log(std::abs(x)); }},
      {"(exp(x/1e9)-1)*1e9", [](double x) { return std::expm1(x / 1e9) * 1e9; }},
      {"(1-cos(x-0.3))/(x-0.3)^2", versine, 0.3},
      {"(x^2-0.01)/(x-0.1)", [](double x) { return x + 0.2; }, 0.1},
      {"(sqrt(x)-sqrt(2))/(x-2)", [](double x) { return 1 / (std::sqrt(x + 2) + std::sqrt(2)); }, 2},
      {"(e^x-e)/(x-1)", [](double x) { return std::numbers::e * ratio_to(std::expm1(x), x); }, 1},
      {"sin(pi*x)/(pi*(1-x))", [](double x) { return factorial_series(std::numbers::pi * x, 1, 2, -1); }, 1},
      {"step((1-cos(x))/x^2-0.25)", [](double /*x*/) { return 1.0; }}};
  std::vector<double> x = both_signs(1e-17, 0.9, 60);
  x.insert(x.end(), {0, 1e-40, -1e-120, 1e-200});
  for (const Twin& twin : twins)
    check_twin(twin, x, std::max(std::abs(twin.stable(0.9)), std::abs(twin.stable(0.4))));
}

TEST_CASE("a formula that overflows or underflows on the way to a finite value has that value") {
  const Twin twins[] = {
      {"log(1+exp(100*x))/100", [](double x) { return log_one_plus_exp(100 * x) / 100; }},
      {"exp(x)/(1+exp(x))", [](double x) { return 1 / (1 + std::exp(-x)); }},
      {"sinh(50*x)/cosh(50*x)", [](double x) { return std::tanh(50 * x); }},
      {"log(cosh(100*x))", [](double x) { return log_one_plus_exp(200 * x) - 100 * x - std::numbers::ln2; }},
      {"x*tanh(log(1+exp(x)))", [](double x) { return x * std::tanh(log_one_plus_exp(x)); }},
      {"log(exp(-abs(x)))", [](double x) { return -std::abs(x); }},
      {"exp(-abs(x))/exp(-abs(x)-1)", [](double /*x*/) { return std::numbers::e; }},
      {"x^200/(1+x^200)", [](double x) { return 1 / (1 + std::pow(x, -200)); }},
      {"sqrt(x^2+abs(x))-abs(x)", [](double x) { return 1 / (std::sqrt(1 + 1 / std::abs(x)) + 1); }}};
  for (const Twin& twin : twins) check_twin(twin, both_signs(0.01, 1e15, 80), 1);
  check_twin({"x/sqrt(1+x^2)", [](double x) { return x / std::hypot(1, x); }}, both_signs(1, 1e290, 30), 1);

  for (const double x : {30.0, 1e3, 1e8}) {
    const double u = 1 / (2 * x * x);  // Abramowitz and Stegun 7.1.23
    const double scaled =
        (1 - u * (1 - 3 * u * (1 - 5 * u * (1 - 7 * u * (1 - 9 * u))))) * std::numbers::inv_sqrtpi / x;
    CHECK(std::abs(parse_formula("exp(x^2)*erfc(x)")(x) / scaled - 1) < promised);
    if (x < 50) CHECK(std::abs(parse_formula("exp(x^2)*(1-erf(x))")(x) / scaled - 1) < promised);
  }
}

TEST_CASE("what has no value gets none") {
  for (const char* text :
       {"x/abs(x)", "sin(x)/x^2", "sign(x)/x", "step(x)*x*log(x)", "sin(1/x)", "sqrt(x-1)"}) {
    INFO(std::string(text));
    CHECK(std::isnan(parse_formula(text)(0)));
  }
  CHECK(parse_formula("1/x")(0) == HUGE_VAL);
  CHECK(parse_formula("log(x^2)")(0) == -HUGE_VAL);
  CHECK(parse_formula("1/(3*x-1)")(1.0 / 3) == HUGE_VAL);
  CHECK(parse_formula("1/(x-0.3)")(0.3) == HUGE_VAL);
  CHECK(parse_formula("exp(x)/2")(1e3) == HUGE_VAL);
  CHECK(parse_formula("x*log(x)")(0) == 0);
  const Function past_reach = parse_formula("exp(x^2)*(1-erf(x))");
  CHECK(std::isnan(past_reach(100)));
  CHECK(past_reach.definition().point_at_nan(100, 0).find("beyond even") != std::string::npos);
}

TEST_CASE("guards are as precise as their formula") {
  const Function f = parse_formula("abs(log(1+exp(100*x))/100-9)");
  const Guard& kink = f.definition().guards.back();
  CHECK(kink.kind == Guard::Kind::kink_or_jump);
  CHECK(kink.argument(8.5) == doctest::Approx(-0.5).epsilon(promised));
  const Function divisor = parse_formula("x^2/(1-cos(x))").definition().guards.back().argument;
  CHECK(divisor(1e-10) == doctest::Approx(5e-21).epsilon(promised).scale(0));
}

TEST_CASE("every operator has a twin in high precision") {
  for (const detail::Operator& call : detail::operators()) {
    const std::string name(call.name);
    if (name[0] == '(') continue;
    const char* const arguments[] = {"(x)", "(x, 0.5)", "(x, -0.5, 1)"};
    const std::string text = name == "hermite"                ? "hermite(3, x)"
                             : detail::is_function_name(name) ? name + arguments[call.arity - 1]
                             : name == "?"                    ? "x ? 2 : -x + 3"
                                                              : "x" + name + "0.5";
    for (const double x : {-2.5, -0.7, 0.0, 0.2, 0.5, 1.3, 3.0}) {
      const double plain = parse_formula(text)(x);
      const double precise = in_high_precision(text)(x);
      INFO(text, " at ", x, ": ", plain, " and ", precise);
      CHECK((std::isfinite(plain) ? std::abs(precise - plain) <= 1e-15 * std::abs(plain)
                                  : !std::isfinite(precise)));
    }
  }
}

TEST_CASE("the running error bound lets no lost value through") {
  // f(a + x) - f(a) cancels as x goes to 0, whatever f and a are. The detour through 1e3 blurs f's argument.
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform;
  for (const detail::Operator& call : detail::operators()) {
    if (!detail::is_function_name(call.name) || call.arity != 1) continue;
    const std::string f(call.name);
    const std::string a = f == "acosh" ? "1.6" : "0.6";
    for (const std::string& text : {fmt::format("({0}({1}+x)-{0}({1}))/x", f, a),
                                    fmt::format("{}({}+(1e3+x/(1e-9+x^2)-1e3-x/(1e-9+x^2)))", f, a)}) {
      const Function plain = parse_formula(text);
      const Function precise = in_high_precision(text);
      for (int i = 0; i < 40; ++i) {
        const double x = 0.3 * std::pow(1e-15, uniform(random));
        INFO(text, " at ", x);
        REQUIRE(std::abs(plain(x) - precise(x)) <= 3 * promised);  // these functions' sizes are below 3
      }
    }
  }
}
