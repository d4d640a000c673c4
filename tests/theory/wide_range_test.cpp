// Outputs that span many orders of magnitude, and signals that lie in far tails.
#include <fmt/format.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>

#include "support.hpp"

using namespace rhochi;
using namespace rhochi::testing;

namespace {

Estimate checked_load(const Problem& problem, bool must_converge = true) {
  const Threshold found = threshold(make_model(problem));
  INFO(found.message);
  if (must_converge) CHECK(found.status == Status::ok);
  REQUIRE(found.critical_load);
  return *found.critical_load;
}

Estimate unit_load(const std::string& activation, const std::string& weight, bool must_converge = true) {
  return checked_load({.hidden_units = 1, .activation = activation, .weight = weight}, must_converge);
}

void check_agreement(Estimate a, Estimate b) {
  INFO(fmt::format("{} +- {:.1e} against {} +- {:.1e}", a.value, a.error, b.value, b.error));
  CHECK(std::abs(a.value - b.value) <= a.error + b.error);
}

/// For F = 1 where |y_1|^n + a |y_2|^n < limit, with a <= 1: the first onset, P / (K <F (y_1^2 - 1)>^2).
/// A tanh-sinh rule runs over y_1, and y_2 has a closed form.
Estimate two_powers_load(int n, double a, double limit) {
  const double reach = std::pow(limit, 1.0 / n);
  double probability = 0;
  double excess = 0;
  constexpr double step = 1.0 / 32;
  for (int i = -128; i <= 128; ++i) {
    const double s = pi / 2 * std::sinh(i * step);
    const double y = reach / (1 + std::exp(-2 * s));
    const double weight = step * reach * pi / 2 * std::cosh(i * step) / std::pow(std::cosh(s), 2);
    const double other = std::pow(std::max(limit - std::pow(y, n), 0.0) / a, 1.0 / n);
    const double mass = weight * gsl_ran_ugaussian_pdf(y) * std::erf(other / std::numbers::sqrt2);
    probability += mass;
    excess += mass * (y * y - 1);
  }
  const double load = probability / (2 * excess * excess);
  return {load, 1e-11 * load};
}

}  // namespace

TEST_CASE("an invertible map of one unit's output leaves the optimal threshold") {
  for (const auto& [h, mapped] : {std::pair("x^3-3*x", "(x^3-3*x)^9"),
                                  {"x^3-3*x", "1e12*(x^3-3*x)^15"},
                                  {"sin(2*x)+x/3", "(sin(2*x)+x/3)^9"},
                                  {"silu(x)", "exp(8*silu(x))"},
                                  {"round(x)^2", "round(x)^24"},
                                  {"round(x)", "exp(4*round(x))"}}) {
    CAPTURE(std::string(mapped));
    check_agreement(unit_load(mapped, "optimal"), unit_load(h, "optimal"));
  }
}

TEST_CASE("where doubles cannot hold the mapped output, the error covers what is lost") {
  for (const char* mapped : {"tanh(x^2+x)", "tanh(4*(x^2+x))", "tanh(100*(x^2+x))", "(x^2+x)^9+1"}) {
    CAPTURE(std::string(mapped));
    check_agreement(unit_load(mapped, "optimal", false), unit_load("x^2+x", "optimal"));
  }
}

TEST_CASE("a weight that undoes a high power or an exponential has the plain threshold") {
  for (const int n : {10, 24, 40}) {
    CAPTURE(n);
    const std::string h = fmt::format("x^{}", n);
    check_agreement(unit_load(h, "x>1"), unit_load("x^2", "x>1"));
    check_agreement(unit_load(h, fmt::format("x>0.1^{}", n)), unit_load("x^2", "x>0.01"));
    check_agreement(unit_load(h, fmt::format("(x-1)*(x-1.5^{})<0", n)), unit_load("x^2", "x>1 && x<2.25"));
    check_agreement(unit_load(h, fmt::format("1-x^(-2/{})", n)), {0.5});
  }
  for (const int gain : {4, 12}) {
    CAPTURE(gain);
    const std::string h = fmt::format("exp({}*x)", gain);
    check_agreement(unit_load(h, fmt::format("tanh((log(x)/{})^2)", gain)), unit_load("x", "tanh(x^2)"));
    // kappa = <h^2> / <y h>^2
    const double kappa = std::exp(gain * gain) / (gain * gain);
    CHECK(point_at(model_of(1, h, "x>5"), 1).hebb_overlap->value == near(1 / std::sqrt(1 + kappa), 1e-9));
  }
  CHECK_THROWS_AS(model_of(1, "exp(x^2/3)", "x>5"), InputError);
}

TEST_CASE("two high powers keep their small sums") {
  for (const auto& [n, a, limit] : {std::tuple(24, 1.0, 3.0), {24, 1.0, 1e-6}, {8, 0.5, 1e-6}}) {
    CAPTURE(limit);
    check_agreement(checked_load({.hidden_units = 2,
                                  .activation = fmt::format("x^{}", n),
                                  .weight = fmt::format("x*sqrt(2) < {}", limit),
                                  .side = Side::smallest,
                                  .output_weights = {1, a}}),
                    two_powers_load(n, a, limit));
  }
}

TEST_CASE("counts with a mean that is large, or grows fast") {
  const auto count_load = [](const char* mean, const char* weight) {
    return checked_load(
        {.hidden_units = 1, .activation = mean, .weight = weight, .channel = LabelChannel::poisson});
  };
  // A trapezoid rule on the probability of more than five counts.
  for (const int gain : {4, 8}) {
    constexpr double step = 1.0 / 256;
    double probability = 0;
    double excess = 0;
    for (int i = -3000; i <= 3000; ++i) {
      const double y = i * step;
      const double mass =
          step * gsl_ran_ugaussian_pdf(y) * gsl_cdf_gamma_P(std::min(std::exp(gain * y), 1e3), 6, 1);
      probability += mass;
      excess += mass * (y * y - 1);
    }
    const double load = probability / (excess * excess);
    check_agreement(count_load(fmt::format("exp({}*x)", gain).c_str(), "x>5"), {load, 1e-12 * load});
  }
  // The mean g y^2 gives a negative binomial law, summed in 50 digits, and <y^2 | n> = (2n + 1) / (1 + 2g).
  check_agreement(count_load("1000000*x^2", "x==500000"), {9103516.264167558});
}

// erf(x/sqrt(2)) is uniform, so the sum's density is a polynomial, and its tails are near rounding.
TEST_CASE("many uniform units converge on a weight that is odd but for a rare kink") {
  for (const int size : {15, 23, 30, 31, 60}) {
    CAPTURE(size);
    const auto load_with = [=](const char* weight) {
      return checked_load({.hidden_units = size, .activation = "erf(x/sqrt(2))", .weight = weight});
    };
    check_agreement(load_with("min(x,2)"), load_with("-max(x,-2)"));
  }
}

TEST_CASE("odd units converge on a signal that is a millionth of its terms") {
  for (const auto& [size, h, kink] : {std::tuple(5, "erf(x/sqrt(2))", 2), {30, "tanh(x)", 3}}) {
    CAPTURE(size);
    check_agreement(
        checked_load({.hidden_units = size, .activation = h, .weight = fmt::format("min(x,{})", kink)}),
        checked_load({.hidden_units = size,
                      .activation = fmt::format("0.7*{}", h),
                      .weight = fmt::format("max(x/0.7,-{})", kink)}));
  }
}
