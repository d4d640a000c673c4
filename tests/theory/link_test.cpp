// Links, and committees that need cubature: reference values, closed forms, ranges and symmetries.
#include <gsl/gsl_sf_expint.h>

#include <fstream>
#include <map>
#include <sstream>

#include "support.hpp"
#include "theory/cubature/symmetry.hpp"
#include "theory/model/formula.hpp"
#include "theory/spectrum.hpp"
#include "theory/teacher/choice.hpp"

using namespace rhochi;
using namespace rhochi::detail;
using namespace rhochi::testing;

namespace {

Model link_model(int fields, const LinkSource& link, const std::string& weight) {
  return make_model({.hidden_units = fields, .weight = weight, .link = link});
}

/// The same function without its guards.
Link as_callable(const std::string& text) {
  return Link(Link::Definition{parse_link(text).definition().batch});
}

void check_within(Estimate found, double exact) { CHECK(std::abs(found.value - exact) <= found.error); }

Estimate converged_load(const Model& model) {
  const Threshold found = threshold(model);
  INFO(found.message);
  REQUIRE(found.status == Status::ok);
  return *found.critical_load;
}

std::vector<std::string> split_at(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream in(text);
  for (std::string part; std::getline(in, part, separator);) parts.push_back(part);
  return parts;
}

std::map<std::string, Estimate> answers_for(const std::vector<std::string>& cells) {
  Problem problem{.hidden_units = std::stoi(cells[0]), .weight = cells[5]};
  if (!cells[1].empty()) problem.link = cells[1];
  if (!cells[2].empty()) problem.activation = cells[2];
  for (const std::string& weight : split_at(cells[3], ','))
    problem.output_weights.push_back(std::stod(weight));
  if (!cells[4].empty()) problem.teacher_overlap = {std::stod(cells[4])};
  if (!cells[6].empty()) problem.side = cells[6] == "largest" ? Side::largest : Side::smallest;
  if (!cells[8].empty()) problem.directions = std::stoi(cells[8]);
  if (!cells[7].empty()) {
    const CurvePoint point = point_at(make_model(problem), std::stod(cells[7]));
    return {{"rho", *point.overlap}, {"outlier", *point.outlier}, {"bulk_edge", *point.bulk_edge}};
  }
  const Threshold found = threshold(make_model(problem));
  REQUIRE(found.status == Status::ok);
  return {{"alpha_c", *found.critical_load},
          {"second_onset", found.onsets.back()},
          {"alpha_c_bound", found.critical_load_bound.value_or(Estimate{})}};
}

}  // namespace

TEST_CASE("the reference values of links hold") {
  std::ifstream file(RHOCHI_DATA_DIR "/reference-links.tsv");
  std::map<std::vector<std::string>, std::map<std::string, Estimate>> answers;
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with('#') || line.starts_with('K')) continue;
    CAPTURE(line);
    const std::vector<std::string> cells = split_at(line, '\t');
    const std::vector<std::string> problem(cells.begin(), cells.begin() + 9);
    if (!answers.contains(problem)) answers[problem] = answers_for(problem);
    CHECK(answers[problem].at(cells[9]).value == near(std::stod(cells[10]), std::stod(cells[11])));
  }
  CHECK(answers.size() == 11);
}

TEST_CASE("a callable has the formula's threshold, with jumps and kinks") {
  check_within(converged_load(link_model(2, as_callable("sign(y1*y2)"), "optimal")), pi * pi / 8);
  for (const char* link : {"y1*y2", "abs(y1)-abs(y2)", "y1*y2+step(y1-0.3)"}) {
    CAPTURE(link);
    const Estimate typed = converged_load(link_model(2, link, "tanh(x)"));
    const Estimate called = converged_load(link_model(2, as_callable(link), "tanh(x)"));
    CHECK(std::abs(typed.value - called.value) <= typed.error + called.error);
  }
}

TEST_CASE("a link of one field, or a long sum, is the committee") {
  CHECK(converged_load(link_model(1, "abs(y1)", "tanh(x-1)")).value ==
        critical_load(model_of(1, "abs(x)", "tanh(x-1)")));
  const Threshold sum = threshold(link_model(4, "(y1^2+y2^2+y3^2+y4^2)/2+1", "tanh(x-3)"));
  CHECK(sum.critical_load->value == near(critical_load(model_of(4, "x^2", "tanh(x-2)")), 1e-8));
  CHECK(sum.multiplicities == std::vector{4});
}

TEST_CASE("directions that a link ignores only rescale the load") {
  const double alone = critical_load(model_of(1, "sin(sqrt(5)*x)", "x^2-1"));
  check_within(converged_load(link_model(3, "sin(y1+2*y3)", "x^2-1")), alone / 3);
  check_within(converged_load(link_model(3, "atan((y1+2*y2+2*y3)/3)", "min(x^2,2)")),
               critical_load(model_of(1, "atan(x)", "min(x^2,2)")) / 3);
  check_within(converged_load(link_model(8, as_callable("sign(y2*y7)"), "optimal")), pi * pi / 32);
}

TEST_CASE("a link's range has its ends, gaps and atoms") {
  constexpr double inf = HUGE_VAL;
  struct Case {
    const char* link;
    std::vector<double> atoms;
    std::vector<double> ends;
  };
  for (const Case& expected : std::vector<Case>{{"y1^2+y2^2", {}, {0, inf}},
                                                {"1/(1+y1^2+y2^2)", {}, {0, 1}},
                                                {"tanh(y1)*exp(-y2^2)+sin(y3)", {}, {-2, 2}},
                                                {"-log(abs(tanh(y1-y2)))", {}, {0, inf}},
                                                {"log(1+y1^2*y2^2)", {}, {0, inf}},
                                                {"sign(y1)*(1+y2^2)", {}, {-inf, -1, 1, inf}},
                                                {"relu(y1)*y2", {0}, {-inf, inf}},
                                                {"step(y1)*(2+cos(y2))", {0}, {1, 3}},
                                                {"sign(y1*y2*y3)", {-1, 1}, {}}}) {
    for (const Link& link : {parse_link(expected.link), as_callable(expected.link)}) {
      CAPTURE(expected.link);
      const ValueSet values = outputs_of(survey_of(link, 3)).values;
      std::vector<double> ends;
      for (const Interval& part : values.intervals) ends.insert(ends.end(), {part.lower, part.upper});
      CHECK(values.points == expected.atoms);
      CHECK(ends == expected.ends);
    }
  }
}

TEST_CASE("symmetries leave few features") {
  const auto features = [](const char* link, int fields) {
    const Symmetry symmetry = symmetry_of(survey_of(parse_link(link), fields));
    return std::pair(symmetry.quadratic, symmetry.features.size() - symmetry.quadratic);
  };
  using Counts = std::pair<std::size_t, std::size_t>;
  CHECK(features("y1*y2*y3", 3) == Counts{1, 0});
  CHECK(features("max(y1,y2,y3)", 3) == Counts{2, 1});
  CHECK(features("y1*y2-y3*y4", 4) == Counts{2, 0});
  CHECK(features("y1*y2+step(y1-3)", 2) == Counts{3, 2});
}

TEST_CASE("a link without an answer says why") {
  CHECK(threshold(link_model(3, "sign(y1*y2*y3)", "optimal")).status == Status::no_signal);
  CHECK(threshold(link_model(2, "y1*y2", "x")).status == Status::unbounded_weight);
  CHECK_THROWS_WITH_AS(link_model(2, "sqrt(y1)*y2", "x"), doctest::Contains("not a number (NaN) at y = ("),
                       InputError);
}

TEST_CASE("the Hebb overlap of a link has its closed form") {
  const auto check = [](const char* link, double signal_square, double output_square) {
    CAPTURE(link);
    const Estimate r = *point_at(link_model(2, link, "tanh(x)"), 2).hebb_overlap;
    check_within(r, 1 / std::sqrt(1 + output_square / (4 * signal_square)));
  };
  check("y1+y1*y2", 1, 2);
  check("exp(y1)*y2", std::exp(1), std::exp(2));
  check("relu(y1)*y2", 1 / (2 * pi), 0.5);
  CHECK(point_at(link_model(2, "y1+1/y2", "tanh(x)"), 2).hebb_overlap->value == 0);
}

TEST_CASE("a link's spectrum has the moments of its weight") {
  // F = 1 / (1 + tau) with an exponential tau of mean 2: <F> = e^(1/2) E1(1/2) / 2, and <F^2> = (1 - <F>)
  // / 2.
  const Spectrum found = spectrum(link_model(2, "y1^2+y2^2", "1/(1+x)"), 2);
  REQUIRE(found.status == Status::ok);
  double mean = 0;
  double square = 0;
  for (const DensityPoint& point : found.bands.at(0).points) {
    mean += point.width * point.density * point.eigenvalue;
    square += point.width * point.density * point.eigenvalue * point.eigenvalue;
  }
  const double exact = -std::exp(0.5) * gsl_sf_expint_Ei(-0.5) / 2;
  CHECK(mean == near(exact, 1e-6));
  CHECK(square == near(exact * exact + (1 - exact) / 8, 1e-6));
}

TEST_CASE("a simulation's optimal weight is that of the theory") {
  const Function weight = link_model(2, "y1^2+y2^2", "optimal").weight;
  for (const double tau : {0.1, 0.5, 2.0, 9.0}) CHECK(weight(tau) + 1 == near(2 / tau, 1e-3));
  CHECK(link_model(2, "sign(y1*y2)", "optimal").weight(1) *
            link_model(2, "sign(y1*y2)", "optimal").weight(-1) <
        0);
}

TEST_CASE("noise on a link is a further field") {
  const Model noisy = make_model({.hidden_units = 2, .weight = "tanh(x)", .noise = 0.3, .link = "y1*y2"});
  const Estimate mapped = converged_load(noisy);
  const Estimate whole = converged_load(link_model(3, "y1*y2+0.3*y3", "tanh(x)"));
  CHECK(std::abs(2 * mapped.value - 3 * whole.value) <= 2 * mapped.error + 3 * whole.error);
  CHECK(mapped.error < 1e-6 * mapped.value);
}
