#include <algorithm>
#include <functional>
#include <random>

#include "support.hpp"
#include "theory/spectrum.hpp"

using namespace rhochi;
using namespace rhochi::testing;

namespace {

using Kernel = std::function<double(double xx, double yy, double xy)>;

/// The least value on (0, 2], by ever finer grids.
double least_on(const std::function<double(double)>& f) {
  std::pair best{f(1), 1.0};
  for (int round = 0; round < 11; ++round) {
    const double centre = best.second;
    for (int i = -20; i <= 20; ++i) {
      const double x = centre + i * 0.05 * std::pow(0.1, round);
      if (x > 0) best = std::min(best, {f(x), x});
    }
  }
  return best.first;
}

/// The least eps_g from a closed form of <h(x) h(y)>.
double least_by_search(const Kernel& kernel, double units, double r, double rho) {
  const auto error = [&](double a, double b) {
    const double q = a * a + b * b * (1 - 1 / units);
    const double common = a * r / std::sqrt(units) - b * rho / units;
    return (kernel(1, 1, 1) + (units - 1) * kernel(1, 1, 0) + kernel(q, q, q) +
            (units - 1) * kernel(q, q, q - b * b)) /
               2 -
           kernel(q, 1, common + b * rho) - (units - 1) * kernel(q, 1, common);
  };
  return least_on([&](double b) { return least_on([&](double a) { return error(a, b); }); });
}

}  // namespace

TEST_CASE("eps_g is the minimum of the closed forms for erf, ReLU, sign and squares") {
  const auto cosine = [](double xx, double yy, double xy) {
    return std::clamp(xy / std::sqrt(xx * yy), -1.0, 1.0);
  };
  const std::tuple<const char*, const char*, Kernel> cases[] = {
      {"erf(x)", "x^2",
       [](double xx, double yy, double xy) {
         return 2 / pi * std::asin(2 * xy / std::sqrt((1 + 2 * xx) * (1 + 2 * yy)));
       }},
      {"max(x,0)", "tanh(x/sqrt(K)-0.4)",
       [&](double xx, double yy, double xy) {
         const double c = cosine(xx, yy, xy);
         return std::sqrt(xx * yy) * (std::sqrt(1 - c * c) + c * (pi - std::acos(c))) / (2 * pi);
       }},
      {"sign(x)", "x^2",
       [&](double xx, double yy, double xy) { return 2 / pi * std::asin(cosine(xx, yy, xy)); }},
      {"x^2-1", "tanh(x)",
       [](double xx, double yy, double xy) { return (xx - 1) * (yy - 1) + 2 * xy * xy; }}};
  for (const auto& [activation, weight, kernel] : cases) {
    for (const int units : {2, 5, 40}) {
      const Model model = model_of(units, activation, weight);
      const double onset = critical_load(model);
      for (const CurvePoint& point :
           theory_curve(model, std::vector{0.3 * onset, 1.02 * onset, 2 * onset, 300 * onset}).points) {
        INFO(model.activation.text(), " K = ", units, " alpha = ", point.load);
        // For an even h the two sectors are alike, and the mean sector's eigenvector stands in for Hebb's.
        const double symmetric =
            point.hebb_overlap->value > 0 ? point.hebb_overlap->value : point.overlap->value;
        const double expected = least_by_search(kernel, units, symmetric, point.overlap->value);
        CHECK(point.converged);
        // The closed forms round too, and an arcsine of 1 - 1e-16 is good only to 1e-8.
        CHECK(std::abs(point.generalisation_error->value - expected) <=
              point.generalisation_error->error + (activation[0] == 's' ? 4e-8 : 1e-15) * units);
      }
    }
  }
}

TEST_CASE("the Hebb overlap has the factor 3 that the paper lacks, and whitening makes it least squares") {
  Model model = model_of(3, "erf(x)", "x^2");
  const double ratio = 3 * std::asin(2.0 / 3) / 2;
  CHECK(point_at(model, 10).hebb_overlap->value == near(1 / std::sqrt(1 + ratio / 30), 1e-13));
  model.whiten = true;
  CHECK(point_at(model, 10).hebb_overlap->value == near(1 / std::sqrt(1 + (ratio - 1) / 29), 1e-13));
  CHECK(!theory_curve(model, std::vector{0.3}).points[0].overlap);
}

TEST_CASE("a constant weight gives the Marchenko-Pastur edges, and the null space below alpha K = 1") {
  Model model = model_of(2, "erf(x)", "1");
  model.side = Side::smallest;
  CHECK(point_at(model, 2).bulk_edge->value == near(0.25, 1e-12));
  CHECK(point_at(model, 0.2).bulk_edge->value == 0);
  model.side = Side::largest;
  CHECK(point_at(model, 0.125).bulk_edge->value == near(9, 1e-12));
}

TEST_CASE("an edge sticks at the largest value that F can reach, however rare") {
  // Phase retrieval with F = 1 - 1/tau has t = tau - 1 at lambda = 1, so the edge is 1/alpha up to alpha =
  // 1/2.
  const CurvePoint point = point_at(model_of(1, "x^2", "1-1/x"), 0.25);
  CHECK(point.bulk_edge->value == near(4, 1e-10));
  CHECK(point.chi->value == near(0.5, 1e-10));
  Model wide = model_of(100, "erf(x)", "x^2");
  wide.side = Side::largest;
  CHECK(point_at(wide, 1).chi->value == near(0.5 / 100, 1e-10));
}

TEST_CASE("rho is positive exactly between alternate transitions") {
  const Model model = model_of(1, "abs(x)", "step(x-3.5)*step(4-x)+0.4*step(x-0.9)*step(1-x)");
  bool is_positive = false;
  for (const Estimate& transition : threshold(model).transitions) {
    CHECK((point_at(model, transition.value * (1 - 1e-6)).overlap->value > 0) == is_positive);
    is_positive = !is_positive;
    CHECK((point_at(model, transition.value * (1 + 1e-6)).overlap->value > 0) == is_positive);
  }
  CHECK(is_positive);
}

TEST_CASE("at infinite load the outlier lies the paper's distance below the bulk") {
  const CurvePoint point = point_at(model_of(5, "erf(x)", "x^2"), 1e24);
  CHECK(point.bulk_edge->value - point.outlier->value ==
        near(8 / (3 * pi) * (1 - 1 / std::sqrt(5.0)) / 5, 1e-10));
  CHECK(point.overlap->value == near(1, 1e-12));
}

TEST_CASE("a perceptron's misclassification rate is its angle to the teacher") {
  const CurvePoint point =
      theory_curve(make_model({.hidden_units = 1, .task = Task::classification}), std::vector{3.0})
          .points.at(0);
  CHECK(point.hebb_overlap->value == near(1 / std::sqrt(1 + pi / 2 / 3), 1e-9));
  CHECK(std::abs(point.generalisation_error->value - std::acos(point.hebb_overlap->value) / pi) <
        point.generalisation_error->error);
  CHECK(point.generalisation_error->error < 1e-3);
}

TEST_CASE("a committee's misclassification rate matches plain Monte Carlo") {
  constexpr int units = 3;
  constexpr int samples = 200000;
  const CurvePoint point = point_at(make_model({.hidden_units = units, .task = Task::classification}), 60);
  const double r = point.hebb_overlap->value;
  const double rho = point.overlap->value;
  std::mt19937_64 random(5);
  std::normal_distribution<double> normal;
  std::vector<int> misses(21);  // for b / a = 0, 0.15, ...
  for (int sample = 0; sample < samples; ++sample) {
    const std::array y{normal(random), normal(random), normal(random)};
    const std::array z{normal(random), normal(random), normal(random)};
    const double y_mean = (y[0] + y[1] + y[2]) / units;
    const double z_mean = (z[0] + z[1] + z[2]) / units;
    const double hebb = std::sqrt(units) * (r * y_mean + std::sqrt(1 - r * r) * z_mean);
    for (std::size_t j = 0; j < misses.size(); ++j) {
      double teacher = 0;
      double student = 0;
      for (int i = 0; i < units; ++i) {
        teacher += std::copysign(1.0, y[i]);
        student += std::copysign(
            1.0, hebb + 0.15 * j * (rho * (y[i] - y_mean) + std::sqrt(1 - rho * rho) * (z[i] - z_mean)));
      }
      misses[j] += static_cast<int>(teacher * student < 0);
    }
  }
  const double rate = static_cast<double>(std::ranges::min(misses)) / samples;
  CHECK(std::abs(point.generalisation_error->value - rate) <
        point.generalisation_error->error + 4 * std::sqrt(rate * (1 - rate) / samples));
}

TEST_CASE("eps_g reaches its infimum where the best student has endless weights") {
  // There the student is the constant sqrt(K) c, and h = min(|y|, c) has closed-form moments.
  constexpr double c = 0.725;
  const double density = std::exp(-c * c / 2) / std::sqrt(2 * pi);
  const double beyond = std::erfc(c / std::numbers::sqrt2);
  const double mean = std::sqrt(2 / pi) - 2 * density + c * beyond;
  const double variance = 1 - beyond - 2 * c * density + c * c * beyond - mean * mean;
  Model model = model_of(3, "min(abs(x), 0.725)", "cos(1.434*x - 0.198)");
  model.sector = Sector::mean;
  const Estimate error = point_at(model, 9.35).generalisation_error.value();
  CHECK(error.value - error.error <= (variance + 3 * (c - mean) * (c - mean)) / 2);
}

TEST_CASE("the mean sector has no answer with a running Hebb field, unless that has no signal") {
  Model model = make_model({.hidden_units = 1, .task = Task::classification});
  const Curve curve = theory_curve(model, std::vector{20.0}, {.with_generalisation_error = false});
  CHECK(curve.status == Status::not_converged);
  CHECK(curve.message.find("running Hebb") != std::string::npos);
  CHECK((!curve.threshold.critical_load && curve.threshold.transitions.empty()));
  CHECK((!curve.points[0].overlap && !curve.points[0].outlier));
  CHECK((curve.points[0].hebb_overlap && curve.points[0].bulk_edge));

  const Spectrum of_three = spectrum(make_model({.hidden_units = 3, .task = Task::classification}), 100);
  CHECK(of_three.status == Status::ok);
  REQUIRE(of_three.outliers.size() == 1);
  CHECK(of_three.outliers[0].sector == Sector::difference);

  model = make_model(
      {.hidden_units = 1, .activation = "x^2 - 1", .weight = "x + tanh(y)", .task = Task::classification});
  CHECK(threshold(model).status == Status::ok);
}

TEST_CASE("loads that are not positive and finite are refused") {
  for (const double load : {0.0, -1.0, HUGE_VAL, std::nan("")})
    CHECK_THROWS_AS(theory_curve(model_of(3, "erf(x)", "x^2"), std::vector{load}), InputError);
}
