// A user's program for what release 0.3 added to the theory and the simulation. It must compile and pass as
// it stands, so never edit it to suit a change. Structs are initialised by position, to their last member.
#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "simulation/baseline.hpp"
#include "simulation/estimator.hpp"
#include "simulation/threads.hpp"
#include "theory/curve.hpp"
#include "theory/finite_size.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/formula.hpp"
#include "theory/model/jumps.hpp"
#include "theory/model/teacher.hpp"
#include "theory/problem.hpp"
#include "theory/reuse.hpp"
#include "theory/spectrum.hpp"

using namespace rhochi;

namespace {

Model product_teacher() {
  return {.hidden_units = 2,
          .weight = [](double x) { return std::tanh(x); },
          .side = Side::largest,
          .link = [](std::span<const double> y) { return y[0] * y[1]; }};
}

}  // namespace

TEST_CASE("links") {
  const Link typed = parse_link("a*abs(y1)*y2", {"link", false, {{"a", [] { return 2.0; }}}, 2});
  CHECK((typed(std::vector{-3.0, 5.0}) == 30 && typed.text() == "a*abs(y1)*y2" && Link().empty()));
  const Link::Definition& parts = typed.definition();
  CHECK((parts.is_formula && parts.least_fields == 2 && !parts.guards.at(0).argument.empty()));
  const Link::Batch batch = parts.batch;
  const Link own(Link::Definition{batch, "mine", 2, false, {LinkGuard{typed, Guard::Kind::pole}}, {}});
  std::vector<double> out(2);
  own.evaluate(std::vector{1.0, 2.0, 3.0, 4.0}, out);
  CHECK(out == std::vector{6.0, 16.0});
  CHECK((highest_field("y1+y3") == 3 && mentions_name("a*x", "a") && !parse_link("y1").empty()));
  CHECK((objection_to_constant("c", true).empty() && !objection_to_constant("y1", true).empty()));
  CHECK(find_jumps([](double x) { return x > 0.9 && x < 0.901 ? 1.0 : 0.0; }).size() == 2);
}

TEST_CASE("other teachers") {
  const Problem problem{2,  "sign(c*x)", "x",          0,      false,  Task::classification, HebbField::exact,
                        {}, {},          LinkSource(), {2, 1}, {0.25}, LabelChannel::none,   0.125,
                        1,  {{"c", 3.0}}};
  validate(problem);
  CHECK(uses_name(problem, "c"));
  CHECK_THROWS_AS(validate_parameter(problem, "pi", 1), InputError);
  const Model made = make_model(problem);
  const Model by_position{2,
                          made.activation,
                          made.weight,
                          0,
                          false,
                          Task::classification,
                          HebbField::exact,
                          {},
                          {},
                          false,
                          Function(),
                          Link(),
                          {2, 1},
                          {0.25},
                          LabelChannel::none,
                          0.125,
                          1};
  for (const Model& model : {made, by_position}) {
    CHECK((model.flip == 0.125 && model.directions == 1 && model.computed_weight.empty()));
    CHECK((!common_output_weight(model) && common_overlap(model) == 0.25 && !has_optimal_weight(model)));
    CHECK_FALSE((is_paper_committee(model) || has_sectors(model) || uses_sector(model)));
    CHECK(overlap_matrix(model) == std::vector{1.0, 0.25, 0.25, 1.0});
    CHECK((overlap_root(model).size() == 4 && mean_teacher(model).size() == 2));
  }
  CHECK((max_link_fields >= 8 && max_weighted_units >= 100 && max_overlapping_units >= 1000));
  CHECK((to_string(LabelChannel::logistic) == "logistic" && max_direction_size >= 1000));
}

TEST_CASE("onsets and outliers") {
  const ReuseScope reuse;
  const Threshold counts = threshold(make_model(
      {.hidden_units = 1, .activation = "5*x^2", .weight = "optimal", .channel = LabelChannel::poisson}));
  CHECK(counts.critical_load_bound->value == doctest::Approx(0.55));
  CHECK((counts.onsets.size() == 1 && counts.multiplicities.at(0) == 1 && counts.chi_error.value() >= 0));
  const Threshold copy{Status::ok, "", {}, {}, {}, {}, 1e-6, 0.5, {{2.0}}, {3}, 4, {{5.0}}};
  CHECK((copy.chi_error == 0.5 && copy.directions == 4 && copy.critical_load_bound->value == 5));

  const Outlier outlier = theory_curve(product_teacher(), std::vector{5.0}).points.at(0).outliers.at(0);
  CHECK(std::abs(outlier.direction.at(1) - 1 / std::numbers::sqrt2) <= outlier.direction_error + 1e-12);
  const CurvePoint point{1, true, {}, {}, {}, {}, {}, {}, {{Sector::mean, 1, {2}, {3}, {1.0}, 0.5}}};
  CHECK(point.outliers.at(0).direction_error == 0.5);

  const TheoryOptions correlated{1e-5, false, {Covariance::Kind::power_law, 0.5}, 50};
  const Model centred = make_model({.hidden_units = 3, .weight = "x^2 - mu2"});
  CHECK(threshold(centred, correlated).critical_load->value == doctest::Approx(4.4453).epsilon(1e-4));
}

TEST_CASE("finite N, and the pooled engine") {
  const Model model = with_measure(product_teacher());
  CHECK(model.directions == 1);
  const FiniteSizePoint predicted = finite_size_curve(model, std::vector{400}, std::vector{5.0}).at(0);
  CHECK((predicted.input_size == 400 && predicted.load == 5 && predicted.obstacle.empty()));
  const FiniteSizePoint tiny{least_predicted_size - 1, 5, {}, {}, std::vector<double>{}, ""};
  CHECK_FALSE(predict_finite_size(model, {tiny}, {.tolerance = rough_finite_size_tolerance}).at(0).overlap);

  const SimulationOptions options{.engine = Engine::pooled};
  const std::vector<Job> jobs = make_jobs(std::vector{400}, std::vector{5.0}, 4);
  CHECK(estimated_seconds(model, jobs, options, 1.0) > 0);
  const Summary row = summarise(simulate(model, jobs, options)).at(0);
  CHECK(std::abs(row.directions.at(0).overlap.value - predicted.overlap->value) <
        2 * predicted.scatter.value() + predicted.overlap->error);  // 4 standard errors

  const Trial own{{30, 8, 0}, 9, 0.5, 0.75, -1, {}, 0, true, {Eigendirection<double>{0.5, -1}}};
  const Summary by_position{30, 8, 9, 1, 0, {}, {}, {}, {}, 0, {{.overlap = {0.5}, .eigenvalue = {-1}}}};
  for (const Summary& summary : {summarise(std::vector{own}).at(0), by_position})
    CHECK(summary.directions.at(0).eigenvalue.value == -1);
  CHECK((default_thread_count() >= 1 && instruction_set_warning().empty()));
  CHECK(to_string(InstructionSet::neon) == "neon");
}

TEST_CASE("the Gibbs rule, and both ends of a spectrum") {
  const Model vote = make_model({.hidden_units = 3, .task = Task::classification});
  const BaselinePoint point = gibbs_baseline(vote, 20, std::vector{40.0}, {1, 2, 2.0, {}, {}, 0.5}).at(0);
  CHECK(point.rate_decay == BaselinePoint{20, 40, 2, 2.0, {}, 0.5}.rate_decay);
  CHECK(point.generalisation_error.value < 0.4);

  const CommitteeFit fit{{},    {}, {}, {}, {}, {2, Side::largest, 1, 0.5, "", 1, -0.5}, {}, {Side::largest},
                         {0.75}};
  CHECK((fit.count.opposite_outliers == 1 && fit.count.opposite_limit == -0.5));
  CHECK((fit.direction_sides.at(0) == Side::largest && fit.direction_eigenvalues.at(0) == 0.75));
}
