#include "support.hpp"
#include "theory/law/sum_law.hpp"
#include "theory/law/vote_law.hpp"
#include "theory/model/formula.hpp"
#include "theory/numerics/fourier.hpp"
#include "theory/student/gaussian_pair.hpp"

using namespace rhochi;
using namespace rhochi::detail;
using namespace rhochi::testing;

namespace {

std::vector<double> breaks_of(const Function& f) {
  std::vector<double> breaks;
  for (const Knot& knot : make_profile(f, field_domain).knots) {
    if (knot.kind == Knot::Kind::rough) breaks.push_back(knot.x);
  }
  return breaks;
}

Interval range_of(const char* formula) {
  return image_of(make_profile(parse_formula(formula), field_domain), {.intervals = {field_domain.whole}})
      .hull();
}

}  // namespace

TEST_CASE("a window of width 1e-4 is found however it is written") {
  for (const char* window :
       {"step(x-6.3)*step(6.3001-x)", "abs(x-6.30005)<5e-5", "(x-6.3)*(x-6.3001)<0",
        "x^2-12.6001*x+39.69063<0", "x>6.3 && x<6.3001 ? 2 : 0", "max(0,(x-6.3)*(6.3001-x))"}) {
    INFO(std::string(window));
    const std::vector<double> breaks = breaks_of(parse_formula(window));
    REQUIRE(breaks.size() >= 2);
    CHECK(breaks.front() == near(6.3, 1e-10));
    CHECK(breaks.back() == near(6.3001, 1e-10));
  }
}

TEST_CASE("every window is found if an argument turns several times between two probes") {
  CHECK(breaks_of(parse_formula("(x-2.3)*(x-2.301)*(x-2.302)*(x-2.303) < 0")).size() == 4);
  const std::vector<double> roots = breaks_of(parse_formula("x^3 - 6.93*x^2 + 16.0082*x - 12.32616 > 0"));
  REQUIRE(roots.size() == 3);
  for (int i = 0; i < 3; ++i) CHECK(roots[i] == near(2.3 + 0.01 * i, 1e-9));
  // 319 periods have their peak where the field falls.
  const std::vector<double> ends = breaks_of(parse_formula("cos(50*x) > 0.9999"));
  CHECK(std::ranges::count_if(ends, [](double x) { return field_domain.core.contains(x); }) == 2 * 319);
}

TEST_CASE("a callable's window is found if it is a tenth of a deviation wide") {
  for (int i = 0; i < 100; ++i) {
    const double left = -12 + 0.239 * i;
    CAPTURE(left);
    CHECK(breaks_of([=](double x) { return std::tanh(x) + (left < x && x < left + 0.1 ? 1 : 0); }).size() ==
          2);
  }
}

TEST_CASE("a callable's undeclared kink and jump are found") {
  const std::vector<double> breaks =
      breaks_of([](double x) { return std::abs(x - 0.3) + (x > 1.7 ? 1 : 0); });
  REQUIRE(breaks.size() == 2);
  CHECK(breaks[0] == near(0.3, 1e-8));
  CHECK(breaks[1] == near(1.7, 1e-13));
}

TEST_CASE("the values that a function reaches include its limits and poles") {
  CHECK(range_of("atan(x)").upper == near(pi / 2, 1e-15));
  CHECK(range_of("x/sqrt(1+x^2)").lower == near(-1, 1e-15));
  CHECK(range_of("x*exp(-x^2)").upper == near(1 / std::sqrt(2 * std::numbers::e), 1e-14));
  CHECK(range_of("exp(x)/(1+exp(x))").upper == 1);
  CHECK(range_of("log(1+x^2)").upper == HUGE_VAL);
  CHECK(range_of("x*sin(x)").lower == -HUGE_VAL);
  CHECK(range_of("min(log(abs(x-0.3)),1)").lower == -HUGE_VAL);
  CHECK(range_of("1/(1-cos(x-1))").upper == HUGE_VAL);
  CHECK(range_of("1/(x-33.3)^2").upper == HUGE_VAL);
  CHECK(range_of("x>100 ? 5 : tanh(x)").upper == 5);
}

TEST_CASE("the density of a sum of squares is chi-squared, far into its tail") {
  for (const int units : {2, 3, 50}) {
    const Committee committee{make_unit(parse_formula("x^2")), units};
    const Law law = density_law(committee, fineness_for(committee, 2));
    for (const double s : {0.3 * units, 1.1 * units, units + 60.0}) {
      const double exact =
          std::exp((units / 2.0 - 1) * std::log(s / 2) - s / 2 - std::lgamma(units / 2.0)) / 2;
      const Moments density = law.panel_from(s)->at(s);
      CHECK(density[mass] == near(exact, 1e-8));
      CHECK(density[square] == near(exact * (s - units), 1e-7));
    }
  }
}

TEST_CASE("both laws have the characteristic function of one unit to the power K") {
  constexpr double k = 0.4;
  for (const char* activation : {"erf(x)", "max(x,0)", "sign(x)+abs(x)/3"}) {
    for (const int units : {2, 5, 37}) {
      INFO(std::string(activation), " ", units);
      const Committee committee{make_unit(parse_formula(activation)), units};
      Complex plain;
      Complex tilted;
      for (const Node& node : committee.unit.rule(12, 0.5)) {
        plain += std::polar(node.weight, k * committee.unit.activation()(node.x));
        tilted += node.x * std::polar(node.weight, k * committee.unit.activation()(node.x));
      }
      const double expected = units * (units - 1) * (tilted * tilted * std::pow(plain, units - 2)).real();
      const auto average = [&](const std::vector<Atom>& atoms) {
        double sum = 0;
        for (const Atom& atom : atoms) sum += atom.moments[cross] * std::cos(k * atom.x);
        return sum;
      };
      Law law = density_law(committee, fineness_for(committee, 1));
      for (const Panel& panel : law.panels) {
        const PanelValues x = nodes_on(panel.left, panel.right());
        for (int i = 0; i < panel_order; ++i)
          law.atoms.push_back(
              {x[i], {0, 0, 0, panel.density[cross][i] * panel.width * legendre().weight[i]}});
      }
      CHECK(average(compressed_law(committee, 1)) == near(expected, 1e-10));
      CHECK(average(law.atoms) == near(expected, 1e-7));
    }
  }
}

TEST_CASE("the uneven Fourier transform equals the plain sum") {
  std::vector<double> x;
  std::vector<Complex> terms;
  for (int j = 0; j < 50; ++j)
    x.push_back(3 * std::sin(j * j)), terms.emplace_back(std::cos(j), 1.0 / (1 + j));
  const std::vector<Complex> modes = UnevenFourier(x, 77)(terms);
  for (int m = -77; m <= 77; ++m) {
    Complex sum;
    for (std::size_t j = 0; j < x.size(); ++j) sum += terms[j] * std::polar(1.0, m * x[j]);
    REQUIRE(std::abs(modes[77 + m] - sum) < 5e-11);
  }
}

TEST_CASE("a sign committee's ties and Hebb signal are binomial") {
  const auto voters_of = [](const char* activation, int units) {
    return make_voters({make_unit(parse_formula(activation)), units});
  };
  CHECK(fourier_vote_laws(voters_of("sign(x)", 6), 0).tie_probability() == near(20.0 / 64, 1e-10));
  // <vote ybar> = sqrt(K) sqrt(2/pi) P(the other units tie)
  const Voters odd = voters_of("sign(x)", 7);
  CHECK(fourier_vote_laws(odd, 0).hebb_signal(odd) == near(std::sqrt(14 / pi) * 20 / 64, 1e-10));
  // ReLU units tie when all are silent.
  for (const int units : {3, 40})
    CHECK(fourier_vote_laws(voters_of("max(x,0)", units), 0).tie_probability() ==
          near(std::exp2(-units), 1e-9));
}

TEST_CASE("votes that saturation leaves undecided are counted") {
  // Four steep units all but tie with the probability 6/16, less those that have one of them on its slope.
  const auto undecided = [](const char* activation) {
    return fourier_vote_laws(make_voters({make_unit(parse_formula(activation)), 4}), 0).misplaced;
  };
  CHECK(undecided("tanh(100*x)") == near(6.0 / 16, 0.2));
  CHECK(undecided("tanh(x)") < 1e-6);
}

TEST_CASE("pair averages match the arcsine and arc-cosine kernels") {
  const auto covariance = [](const char* activation, double scale, double c) {
    const Unit unit = make_unit(parse_formula(activation));
    const GaussianPair pair(unit);
    return pair.covariance(pair.scaled(scale, 0), pair.scaled(1, 0), c).value;
  };
  for (const double c : {-0.9999, -0.2, 0.6, 0.99, 0.999999}) {
    CAPTURE(c);
    for (const double gain : {1.0, 9.0}) {
      const double q = gain * gain;
      CHECK(covariance(gain == 1 ? "erf(x)" : "erf(9*x)", 0.7, c) ==
            near(2 / pi * std::asin(1.4 * q * c / std::sqrt((1 + 0.98 * q) * (1 + 2 * q))), 1e-9));
    }
    CHECK(covariance("sign(x)", 0.7, c) == near(2 / pi * std::asin(c), 1e-11));
    CHECK(covariance("max(x,0)", 0.7, c) ==
          near(0.7 * (std::sqrt(1 - c * c) + c * (pi - std::acos(c)) - 1) / (2 * pi), 1e-11));
  }
}
