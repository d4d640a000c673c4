// Models that are hard in kind: each gets its number, or the reason why it has none.
#include <gsl/gsl_sf_bessel.h>

#include <random>

#include "support.hpp"

using namespace rhochi;
using namespace rhochi::testing;

namespace {

Problem classifier(int units, const char* activation, const char* weight, HebbField hebb = HebbField::exact,
                   double noise = 0) {
  return {.hidden_units = units,
          .activation = activation,
          .weight = weight,
          .noise = noise,
          .task = Task::classification,
          .hebb = hebb};
}

bool mentions(const Threshold& result, std::string_view words) {
  return result.message.find(words) != std::string::npos;
}

}  // namespace

TEST_CASE("with a noisy label, a weight that is unbounded for only some fields is found out") {
  const auto status = [](const std::string& extra) {
    INFO(extra);
    Problem problem = classifier(3, "sign(x)", "", HebbField::exact, 0.1);
    problem.weight = "step(-x*y)-0.2+" + extra;
    problem.side = Side::largest;
    return threshold(make_model(problem), {1e-2}).status;
  };
  for (const char* unbounded : {"x*step(y-2)", "x*(y>3.1 && y<3.1001)", "x*(abs(y-x)<1)*(x>5)",
                                "log(1+x^2)*(y<-20)", "(y>4)/(x-3)^2", "(y>4)*(y<5)*(x>7)*x"})
    CHECK(status(unbounded) == Status::unbounded_weight);
  for (const char* bounded : {"0.1*tanh(x)*step(y-2)", "-x^2*step(y-4)", "0.1*sin(x)*(y>3)"})
    CHECK(status(bounded) == Status::ok);
}

TEST_CASE("a noise below the label's rounding changes nothing") {
  CHECK(critical_load(make_model(classifier(3, "sign(x)", "tanh(x*y)", HebbField::exact, 1e-20))) ==
        near(critical_load(make_model(classifier(3, "sign(x)", "tanh(x*y)"))), 1e-6));
}

TEST_CASE("levels do not share the error of a panel that a break of F cuts") {
  const Model model = make_model(classifier(5, "-tanh(2*x)", "(x*y>-0.57)*(y>1.03)"));
  const Estimate usual = threshold(model).critical_load.value();
  const Estimate fine = threshold(model, {3e-8}).critical_load.value();
  CHECK(std::abs(usual.value - fine.value) <= usual.error + fine.error);
}

TEST_CASE("a vote that sets in beside a panel's end is seen") {
  // A weight of the label alone is a regression weight of sign(tau). The vote -1 ends at y = 0.5157.
  Model votes = make_model(classifier(2, "exp(x/2)-1.2", "x"));
  Model outputs = model_of(2, "exp(x/2)-1.2", "sign(x)");
  votes.sector = outputs.sector = Sector::mean;
  const Estimate found = threshold(votes).critical_load.value();
  const Estimate twin = threshold(outputs, {1e-9}).critical_load.value();
  CHECK(std::abs(found.value - twin.value) <= found.error + twin.error);
}

TEST_CASE("a tighter tolerance never gives a looser bound") {
  std::mt19937 random(7);
  constexpr std::array activations{"tanh(5*x)", "erf(x)", "max(x,0)-0.4", "x^2-1", "sin(x)", "sign(x)"};
  constexpr std::array weights{"x^2/(1+x^2)", "tanh(x)", "exp(-x^2)", "min(abs(x),1)"};
  std::vector models{model_of(2, "tanh(5*x)", "x^2"), make_model(classifier(5, "sign(x)", "step(-x*y)"))};
  for (int i = 0; i < 8; ++i)
    models.push_back(model_of(1 + static_cast<int>(random() % 3), activations[random() % activations.size()],
                              weights[random() % weights.size()]));
  int compared = 0;
  for (const Model& model : models) {
    INFO(model.hidden_units, " ", model.activation.text(), " ", model.weight.text());
    std::array<double, 3> loosest{HUGE_VAL, HUGE_VAL, HUGE_VAL};
    for (const double tolerance : {1e-4, 1e-8, 1e-11, 1e-13}) {
      const Curve curve = theory_curve(model, std::vector{60.0}, {tolerance, false});
      if (!curve.threshold.critical_load) break;
      const std::array errors{curve.threshold.critical_load->error, *curve.threshold.chi_error,
                              curve.points[0].bulk_edge->error};
      for (std::size_t i = 0; i < errors.size(); ++i) CHECK(errors[i] <= loosest[i]);
      loosest = errors;
      ++compared;
    }
  }
  CHECK(compared >= 24);
}

TEST_CASE("a vote that never changes is said to have no signal") {
  for (const HebbField hebb : {HebbField::exact, HebbField::running}) {
    for (const char* weight : {"tanh(x*y)", "optimal"}) {
      const Threshold never = threshold(make_model(classifier(7, "sigmoid(x)", weight, hebb, 0.1)));
      CHECK(never.status == Status::no_signal);
      CHECK((mentions(never, "at any load") && mentions(never, "Subtract its mean")));
      const Threshold hardly = threshold(make_model(classifier(1000, "gelu(x)", weight, hebb)));
      CHECK(hardly.status == Status::no_signal);
      CHECK(mentions(hardly, "up to alpha = 1e"));
    }
  }
  // The exact field still shows the mean teacher, as one unit does.
  Problem mean = classifier(7, "sigmoid(x)", "abs(y)>1");
  mean.sector = Sector::mean;
  CHECK(7 * critical_load(make_model(mean)) == near(critical_load(model_of(1, "x", "abs(x)>1")), 1e-8));
}

TEST_CASE("a rare vote keeps its relative accuracy") {
  // F marks the dissenting label, as step(-x) does for the regression output.
  for (const auto& [units, activation] :
       {std::pair{30, "max(x,0)"}, {100, "gelu(x)"}, {40, "sign(x+1)"}, {12, "tanh(x)+0.8"}}) {
    const Model votes = make_model(classifier(units, activation, "x<1"));
    INFO(votes.activation.text());
    const double load = critical_load(votes);
    CHECK(load > 1e4);
    CHECK(load == near(critical_load(model_of(units, activation, "x<=0")), 2e-6));
  }
}

TEST_CASE("a rare vote has a threshold with the running field too, above the ideal one") {
  CHECK(critical_load(make_model(classifier(100, "gelu(x)", "optimal", HebbField::running))) >
        critical_load(make_model(classifier(100, "gelu(x)", "optimal"))));
}

TEST_CASE("a weight that is constant where the output falls has no signal, up to a load that is named") {
  for (const auto& [units, activation, weight] : {std::tuple{100, "softplus(x)", "step(x-1)"},
                                                  {1000, "max(x,0)^2", "tanh(x)"},
                                                  {1, "x", "step(x-25)"},
                                                  {200, "x^2", "min(x^2,2)"}}) {
    const Threshold result = threshold(model_of(units, activation, weight));
    CHECK(result.status == Status::no_signal);
    CHECK((mentions(result, "constant") && mentions(result, "up to alpha = 1e")));
  }
  CHECK(mentions(threshold(model_of(3, "erf(x)", "step(x-2)")), "at any load"));  // tau < sqrt(3)
  // With half as many units it converges, to 4 / (K <F e>^2) by an integral over the chi-squared law.
  CHECK(critical_load(model_of(100, "x^2", "min(x^2,2)")) == near(7.335763443234e50, 1e-9));
}

TEST_CASE("a constant does not drown a rare variation of the weight") {
  // F = 1 - [rare] has delta_c = (1 - p) / s^2 on one side, and F = [rare] has p / s^2, with the same signal
  // s.
  const double p = std::erfc(7 / std::numbers::sqrt2) / 2;
  CHECK(critical_load(model_of(1, "x", "x<7")) * p == near(critical_load(model_of(1, "x", "x>7")), 1e-8));
}

TEST_CASE("the end of a null space is no transition") {
  for (const double cut : {0.5, 1.0}) {
    const Threshold found = threshold(model_of(1, "x^2", "x*(x<" + std::to_string(cut) + ")"));
    CHECK(found.status == Status::ok);
    REQUIRE(found.transitions.size() == 1);
    CHECK(found.critical_load->value > 1.5 / std::erf(std::sqrt(cut / 2)));  // well past 1 / Prob(F != 0)
  }
}

TEST_CASE("F's range holds only the fields that each vote can come with") {
  // One unit's vote and exact field are functions of y, so these are regression problems too.
  CHECK(critical_load(make_model(classifier(1, "x^2-4", "(x>0)*exp(-y^2)"))) ==
        near(critical_load(model_of(1, "x^2", "(x>4)*exp(-x)")), 1e-7));
  CHECK(critical_load(make_model(classifier(1, "x-2", "relu(-x*y)"))) ==
        near(critical_load(model_of(1, "x", "relu(-sign(x-2)*x)")), 1e-7));
  // A convex h votes -1 only for y < sqrt(K) h^-1(0), and silent ReLUs tie only for y < 0.
  for (const int units : {2, 3, 6}) {
    CAPTURE(units);
    CHECK(critical_load(
              make_model(classifier(units, "exp(x)-2", "(x<0)*(1+1e3*relu(y-sqrt(K)*log(2)-0.5))"))) ==
          near(critical_load(make_model(classifier(units, "exp(x)-2", "x<0"))), 1e-5));
    CHECK(critical_load(make_model(classifier(units, "relu(x)", "(x==0)*(-1-relu(y-0.5))"))) ==
          near(critical_load(make_model(classifier(units, "relu(x)", "x==0"))), 1e-5));
  }
  // Neither an end nor a tie comes from the underflow of h.
  CHECK(threshold(make_model(classifier(1, "x*exp(-x^2/2)", "0.5-relu(x*y)"))).status ==
        Status::unbounded_weight);
  CHECK(critical_load(make_model(classifier(1, "x*exp(-x^2/2)", "(x==0)*y+(abs(y)>1)"))) ==
        near(critical_load(model_of(1, "x", "abs(x)>1")), 1e-7));
  // Three sigmoids can outvote any mean field, so there F has no bound.
  CHECK(threshold(make_model(classifier(3, "tanh(x)", "relu(-x*y)"))).status == Status::unbounded_weight);
}

TEST_CASE("the optimal weight follows the running field when the Hebb signal is negative") {
  CHECK(critical_load(make_model(classifier(3, "-sign(x)", "optimal", HebbField::running))) ==
        near(critical_load(make_model(classifier(3, "sign(x)", "optimal", HebbField::running))), 1e-6));
}

TEST_CASE("with whitening, a variation that rounding hides is not called no signal") {
  Problem problem{.hidden_units = 100, .activation = "abs(x)", .weight = "erf(x)", .whiten = true};
  const Threshold hidden = threshold(make_model(problem));
  CHECK(hidden.status == Status::not_converged);
  CHECK(mentions(hidden, "-erfc(x)"));
  // Where nothing at all is left of it, a simulation finds no signal either.
  CHECK(mentions(threshold(make_model({1000, "softplus(x)", "tanh(x)", 0, true})), "in double precision"));
  problem.weight = "-erfc(x)";
  CHECK(threshold(make_model(problem)).status == Status::ok);
}

TEST_CASE("the mean sector with a running field names the remedy") {
  const Threshold result = threshold(make_model(classifier(1, "tanh(x)", "tanh(x*y)", HebbField::running)));
  CHECK(result.status == Status::not_converged);
  CHECK(mentions(result, "--hebb exact"));
}

TEST_CASE("a weight that replaces the optimal one is honoured, and the flag alone still works") {
  Model model = model_of(3, "erf(x)", "optimal");
  const double best = critical_load(model);
  const Model plain = model_of(3, "erf(x)", "x^2");
  model.weight = plain.weight;
  CHECK(critical_load(model) == critical_load(plain));
  model = plain;
  model.weight_is_optimal = true;
  CHECK(critical_load(model) == best);
}

TEST_CASE("densities with poles, far tails or many faint singular points are followed") {
  // log|y1| + log|y2| and |y1 y2| say the same. For the product, <(v - 1)^2> over the Bessel functions' ratio
  // K1 / K0 is what a sum over this trapezoid rule in log|y1 y2| gives.
  double spread = 0;
  constexpr double step = 0.05;
  for (int i = -700; i < 80; ++i) {
    const double product = std::exp(i * step);
    const double bessel = gsl_sf_bessel_K0(product);
    spread +=
        step * product * 2 / pi * bessel * std::pow(product * gsl_sf_bessel_K1(product) / bessel - 1, 2);
  }
  CHECK(critical_load(model_of(2, "log(abs(x))", "optimal")) == near(1 / (2 * spread), 1e-6));
  // The optimal weight is all but x^2 - mu2 at large K; they differ in order 1 / K.
  for (const char* activation : {"sin(x)", "clip(x,-1,1)"}) {
    const double best = critical_load(model_of(1000, activation, "optimal"));
    const double quadratic = critical_load(model_of(1000, activation, "x^2-mu2"));
    CHECK((best < quadratic && best > 0.99 * quadratic));
  }
  CHECK(critical_load(model_of(3, "1+tanh(9*x-15)", "tanh(x)")) ==
        near(critical_load(model_of(3, "2*sigmoid(18*x-30)", "tanh(x)")), 1e-9));
}
