// A link's interval bounds, and the Hermite polynomials.
#include <doctest/doctest.h>

#include <random>

#include "theory/model/errors.hpp"
#include "theory/model/formula.hpp"
#include "theory/model/formulas/operators.hpp"
#include "theory/model/shape/profile.hpp"

using namespace rhochi;

namespace {

std::string call_on_fields(const detail::Operator& call) {
  const std::string name(call.name);
  const char* const arguments[] = {"(y1)", "(y1, y2)", "(y1, y2, y3)"};
  if (name == "hermite") return "hermite(5, y1)";
  if (name == "?") return "floor(y1) ? y2 : y3";
  if (name == "==" || name == "!=" || name == "&&" || name == "||") return "floor(y1)" + name + "floor(y2)";
  return detail::is_function_name(name) ? name + arguments[call.arity - 1] : "y1" + name + "y2";
}

}  // namespace

TEST_CASE("every operator's bounds hold its values in random boxes") {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform;
  std::vector<std::string> texts{"y1^2", "y1^3", "y1^4", "y1^-1", "y1^-2", "y1^0.5", "-y1", "y1/(1+abs(y1))"};
  for (const detail::Operator& call : detail::operators()) {
    if (call.name[0] != '(') texts.push_back(call_on_fields(call));
  }
  for (const std::string& text : texts) {
    const Link link = parse_link(text);
    int numbers = 0;
    for (int i = 0; i < 2000; ++i) {
      std::array<detail::Interval, 3> box;
      std::array<double, 3> point{};
      for (int k = 0; k < 3; ++k) {
        const double lower = 8 * uniform(random) - 5;
        box[k] = {lower, lower + 8 * std::pow(uniform(random), 3)};
        point[k] = std::lerp(box[k].lower, box[k].upper, uniform(random));
      }
      const double value = link(point);
      if (!std::isfinite(value)) continue;
      ++numbers;
      const detail::Interval bounds = link.definition().bounds(box);
      const double rounding = 1e-12 * (1 + std::abs(value));
      INFO(text, " at ", point[0], ", ", point[1]);
      REQUIRE((bounds.lower - rounding <= value && value <= bounds.upper + rounding));
    }
    CHECK(numbers > 100);
  }
}

TEST_CASE("bounds are exact where each field occurs once") {
  const std::array<detail::Interval, 2> box{{{-1, 2}, {1, 2}}};
  const detail::Interval bounds = parse_link("exp(-y1^2) + sin(y2)").definition().bounds(box);
  CHECK(bounds.lower == doctest::Approx(std::exp(-4) + std::sin(1)).epsilon(1e-14));
  CHECK(bounds.upper == doctest::Approx(2).epsilon(1e-14));
}

TEST_CASE("hermite(n, x) is the probabilists' polynomial") {
  const std::vector<std::string> written_out{"1+0*x",   "x",           "x^2-1",
                                             "x^3-3*x", "x^4-6*x^2+3", "x^5-10*x^3+15*x"};
  for (std::size_t n = 0; n < written_out.size(); ++n) {
    const Function hermite = parse_formula("hermite(" + std::to_string(n) + ", x)");
    for (const double x : {-2.3, 0.0, 0.4, 7.0})
      CHECK(hermite(x) == doctest::Approx(parse_formula(written_out[n])(x)).epsilon(1e-13));
  }
  CHECK(parse_formula("hermite(n+1, 2*x)", {.constants = {{"n", [] { return 1.0; }}}})(1) == 3);
}

TEST_CASE("hermite refuses a degree that is none, and another library's convention") {
  for (const char* text : {"hermite(x, 2)", "hermite(1.5, x)", "hermite(-1, x)", "hermite(31, x)"})
    CHECK_THROWS_WITH_AS(parse_formula(text), doctest::Contains("degree first"), InputError);
  CHECK_THROWS_WITH_AS(parse_formula("sympy.hermite(2, x)"), doctest::Contains("physicists'"), InputError);
}

TEST_CASE("a parameter may be called hermite") {
  CHECK(objection_to_constant("hermite", false).empty());
  CHECK(parse_formula("hermite*hermite(2, x)", {.constants = {{"hermite", [] { return 2.0; }}}})(2) == 6);
}
