// A user's program for release 0.2: the theory. It must compile and pass as it stands, so never edit it to
// suit a change. Every struct is initialised both by name and by position.
#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <vector>

#include "theory/curve.hpp"
#include "theory/interruption.hpp"
#include "theory/large_k.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/estimate.hpp"
#include "theory/model/formula.hpp"
#include "theory/model/function.hpp"
#include "theory/model/model.hpp"
#include "theory/problem.hpp"
#include "theory/spectrum.hpp"
#include "theory/threshold.hpp"

using namespace rhochi;

namespace {

constexpr Estimate paper_threshold{8.703960418, 1e-9};  // K = 3, h = erf, F = x^2

bool agree(const Estimate& a, const Estimate& b) { return std::abs(a.value - b.value) <= a.error + b.error; }

Model paper_model() {
  return {.hidden_units = 3,
          .activation = [](double x) { return std::erf(x); },
          .weight = [](double x) { return x * x; }};
}

}  // namespace

TEST_CASE("functions") {
  const Function formula = parse_formula("a*x^2 + y", {"weight", true, {{"a", [] { return 2.0; }}}});
  CHECK(formula(3, 1) == 19);
  CHECK(formula.uses_field());
  CHECK(formula.text() == "a*x^2 + y");
  CHECK(parse_formula("abs(x)").definition().guards.at(0).kind == Guard::Kind::kink_or_jump);
  CHECK_THROWS_AS(parse_formula("y", {.role = "activation", .allows_field = false, .constants = {}}),
                  InputError);

  const Function::Batch twice = [](std::span<const double> x, std::span<const double>,
                                   std::span<double> out) {
    for (std::size_t i = 0; i < x.size(); ++i) out[i] = 2 * x[i];
  };
  const Function by_position(Function::Definition{
      twice, "2x", false, {1.0}, {2.0}, {Guard{formula, Guard::Kind::pole}}, [](double, double) {
        return "";
      }});
  const Function by_name(
      Function::Definition{.batch = twice,
                           .text = "2x",
                           .uses_field = false,
                           .break_points = {1.0},
                           .field_break_points = {2.0},
                           .guards = {{.argument = formula, .kind = Guard::Kind::integer_jump},
                                      {formula, Guard::Kind::fast_change}},
                           .point_at_nan = {}});
  CHECK(by_position.definition().break_points == by_name.definition().break_points);
  CHECK(by_position.definition().field_break_points == by_name.definition().field_break_points);

  const std::vector x{1.0, 2.0};
  std::vector<double> out(2);
  by_name.evaluate(x, out);
  CHECK(out == std::vector{2.0, 4.0});
  Function([](double u, double v) { return u - 3 * v; }, {0.0}).evaluate(x, x, out);
  CHECK(out == std::vector{-2.0, -4.0});
  CHECK(Function().empty());
}

TEST_CASE("models and problems") {
  const Model paper = paper_model();
  const Model by_position{3,
                          paper.activation,
                          paper.weight,
                          0.25,
                          true,
                          Task::classification,
                          HebbField::exact,
                          Sector::mean,
                          Side::largest,
                          false};
  const Problem problem{3,
                        "erf(x)",
                        paper.weight,
                        0.25,
                        true,
                        Task::classification,
                        HebbField::exact,
                        Sector::mean,
                        Side::largest};
  const Problem named{.hidden_units = 3,
                      .activation = std::monostate(),
                      .weight = FunctionSource("tanh(x*y)"),
                      .noise = 0.25,
                      .whiten = true,
                      .task = Task::classification,
                      .hebb = HebbField::exact,
                      .sector = Sector::mean,
                      .side = Side::largest};
  for (const Model& model : {by_position, make_model(problem), make_model(named)}) {
    validate(model);
    CHECK((model.hidden_units == 3 && model.noise == 0.25 && model.whiten && !model.weight_is_optimal));
    CHECK(to_string(model.task) == "classification");
    CHECK(to_string(model.hebb) == "exact");
    CHECK(to_string(sector_of(model)) == "mean");
    CHECK(to_string(model.side.value()) == "largest");
    CHECK(degeneracy(model) == 1);
  }
  CHECK(make_model(named).activation.text() == default_activation(Task::classification));
  CHECK(default_weight(Task::regression) == "x^2");
  CHECK(committee_output(Task::regression, std::vector{1.0, 2.0, 3.0, 4.0}) == 5);
  CHECK_THROWS_AS(validate(Model{max_hidden_units + 1, paper.activation, paper.weight}),
                  std::invalid_argument);
  CHECK_THROWS_AS(validate_load(min_load / 2), InputError);
  CHECK_THROWS_AS(validate_load(max_load * 2), InputError);
  CHECK(std::string(static_cast<const std::runtime_error&>(ComputeError("why")).what()) == "why");

  const std::vector<WeightSample> table = tabulate_weight(paper, 11);
  CHECK(table.size() == 11);
  for (const WeightSample& row : table) CHECK((row.weight == row.output * row.output && !row.field));
  CHECK(tabulate_weight(paper).size() == 401);
  CHECK(WeightSample{1, 2, 3}.weight == WeightSample{.output = 1, .field = 2, .weight = 3}.weight);
}

TEST_CASE("thresholds") {
  const Threshold found = threshold(paper_model());
  CHECK(found.status == Status::ok);
  CHECK(agree(found.critical_load.value(), paper_threshold));
  CHECK(agree(found.transitions.at(0), {.value = paper_threshold.value, .error = paper_threshold.error}));
  CHECK((found.side == Side::smallest && informative_side(paper_model()) == Side::smallest));
  const std::optional<double> chi = found.chi;
  CHECK(chi.value() > 0);
  CHECK(found.tolerance == 1e-9);
  CHECK(threshold(paper_model(), {1e-5, false}).tolerance == 1e-5);

  const Threshold copy{Status::ok, "", paper_threshold, Side::smallest, 0.5, {paper_threshold}, 1e-6};
  const Threshold named{.status = Status::not_converged,
                        .message = "",
                        .critical_load = paper_threshold,
                        .side = Side::smallest,
                        .chi = 0.5,
                        .transitions = {},
                        .tolerance = 1e-6};
  CHECK((copy.chi == named.chi && copy.tolerance == named.tolerance));

  const Threshold none = threshold(make_model({.hidden_units = 3, .activation = "x"}));
  CHECK((none.status == Status::no_signal && !none.critical_load && !none.message.empty()));
  const Model unbounded =
      make_model({.hidden_units = 3, .activation = "x^2", .weight = "x", .side = Side::largest});
  CHECK(threshold(unbounded).status == Status::unbounded_weight);
  CHECK(to_string(Status::unbounded_weight) == "unbounded_weight");

  Model window = paper_model();
  window.weight = Function([](double x) { return x > 0.9 && x < 0.90001 ? 1.0 : 0.0; }, {0.9, 0.90001});
  CHECK(agree(threshold(window).critical_load.value(),
              threshold(make_model({3, {}, "x > 0.9 && x < 0.90001"})).critical_load.value()));
}

TEST_CASE("the optimal weight") {
  CHECK(asks_for_optimal("Optimal"));
  const Model best = make_model({.hidden_units = 3, .weight = "optimal"});
  const Model rebuilt{.hidden_units = 3,
                      .activation = best.activation,
                      .weight = best.weight,
                      .noise = 0,
                      .whiten = false,
                      .task = Task::regression,
                      .hebb = HebbField::running,
                      .sector = Sector::difference,
                      .side = best.side,
                      .weight_is_optimal = best.weight_is_optimal};
  CHECK(rebuilt.weight_is_optimal);
  const Estimate load = threshold(best).critical_load.value();
  CHECK(load.value < paper_threshold.value);
  CHECK(agree(threshold(rebuilt).critical_load.value(), load));
}

TEST_CASE("curves") {
  const std::vector loads{5.0, 10.0};
  const Curve curve = theory_curve(paper_model(), loads);
  CHECK((curve.status == Status::ok && curve.message.empty()));
  CHECK(agree(curve.threshold.critical_load.value(), paper_threshold));
  CHECK((curve.points.at(0).overlap->value == 0 && !curve.points.at(0).outlier));
  const CurvePoint& point = curve.points.at(1);
  CHECK(
      (point.load == 10 && point.converged && point.chi->value > 0 && point.generalisation_error->value > 0));
  CHECK(agree(point.hebb_overlap.value(), {1 / std::sqrt(1 + std::asin(2.0 / 3) / 20), 1e-15}));
  CHECK(point.outlier->value < point.bulk_edge->value);
  const TheoryOptions quick{.tolerance = 1e-6, .with_generalisation_error = false};
  CHECK_FALSE(theory_curve(paper_model(), loads, quick).points.at(1).generalisation_error);

  const Curve copy{curve.threshold, Status::ok, "", {{1, true, {{2}}, {{3}}, {{4}}, {{5}}, {{6}}, {{7}}}}};
  const Curve named{.threshold = {},
                    .status = Status::ok,
                    .message = "",
                    .points = {{.load = 1,
                                .converged = true,
                                .overlap = {{2}},
                                .chi = {{3}},
                                .hebb_overlap = {{4}},
                                .generalisation_error = {{5}},
                                .outlier = {{6}},
                                .bulk_edge = {{7}}}}};
  CHECK(copy.points[0].bulk_edge->value == named.points[0].bulk_edge->value);
}

TEST_CASE("large K") {
  const Model model = make_model({.hidden_units = 7, .weight = "x^2 - mu2"});
  CHECK_FALSE(large_k_obstacle(model));
  const double load = large_k_threshold(model).critical_load->value;
  CHECK(load == doctest::Approx(13.72).epsilon(1e-3));
  const Curve curve = large_k_curve(model, std::vector{4 * load}, {});
  CHECK(curve.points.at(0).overlap->value == doctest::Approx(std::numbers::sqrt3 / 2));
  const Model uncentred = make_model({7, "exp(x/2)", "tanh(x)"});
  CHECK_FALSE(large_k_obstacle(uncentred).value().empty());
  CHECK_THROWS_AS(large_k_threshold(uncentred, {}), InputError);
}

TEST_CASE("spectra") {
  const Spectrum found = spectrum(paper_model(), 40);
  CHECK((found.status == Status::ok && found.message.empty() && found.atoms.empty()));
  const Band& band = found.bands.at(0);
  double mass = 0;
  for (const DensityPoint& point : band.points) mass += point.width * point.density;
  CHECK(mass == doctest::Approx(band.mass));
  const Outlier& outlier = found.outliers.at(0);
  CHECK((outlier.sector == Sector::difference && outlier.multiplicity == 2 && outlier.overlap.value > 0.9));
  CHECK((outlier.eigenvalue.value < band.lower.value && band.lower.value < band.upper.value));
  CHECK(spectrum(paper_model(), 0.2, {.tolerance = 1e-5}).atoms.at(0).mass == doctest::Approx(1 - 3 * 0.2));

  const Spectrum copy{
      Status::ok, "", {{{1}, {2}, 3, {{4, 5, 6, 7}}}}, {{8, 9}}, {{Sector::mean, 1, {2}, {3}}}};
  const Spectrum named{
      .status = Status::ok,
      .message = "",
      .bands = {{.lower = {1},
                 .upper = {2},
                 .mass = 3,
                 .points = {{.eigenvalue = 4, .density = 5, .error = 6, .width = 7}}}},
      .atoms = {SpectralAtom{.eigenvalue = 8, .mass = 9}},
      .outliers = {{.sector = Sector::mean, .multiplicity = 1, .eigenvalue = {2}, .overlap = {3}}}};
  CHECK(copy.bands[0].points[0].width == named.bands[0].points[0].width);
  CHECK(copy.atoms[0].mass == named.atoms[0].mass);
  CHECK(copy.outliers[0].overlap.value == named.outliers[0].overlap.value);
}

TEST_CASE("stopping the theory") {
  const StopScope scope([] { return true; });
  CHECK_THROWS_AS(StopScope::check(), Interrupted);
  CHECK_THROWS_AS(threshold(paper_model()), Interrupted);
}
