// A user's program for what release 0.3 added to the commands. Never edit it to suit a change.
#include <doctest/doctest.h>
#include <unistd.h>

#include "compare/commands.hpp"
#include "compare/results.hpp"
#include "compare/scan.hpp"
#include "compare/style.hpp"
#include "theory/model/errors.hpp"

namespace {

namespace app = rhochi::compare;
const std::filesystem::path stored_folders = RHOCHI_DATA_DIR "/release-0.3/folders";

}  // namespace

TEST_CASE("the keys of scans and styles") {
  const app::Style style{app::double_column,
                         app::default_font_size,
                         {0.0, 40.0},
                         {{"rho", {0.0, 1.0}}},
                         {"x"},
                         {"y"},
                         {"rho"},
                         app::LegendPlace::top_right,
                         app::LoadAxis::examples_per_input,
                         app::OverlapAxis::rho_squared,
                         true};
  CHECK((app::wants_logarithm(style, "x", "alpha") == true && app::range_for(style, "y", "rho").to == 1.0));
  CHECK(app::overlaid(style, {.width = app::single_column}).width == app::single_column);
  CHECK((app::named_axes(style).size() == 1 && to_string(style.load_axis.value()) == "P/N"));

  app::Experiment experiment{{3},
                             {},
                             {20.0},
                             {},
                             {},
                             false,
                             2,
                             {},
                             {},
                             {},
                             {},
                             false,
                             {},
                             {},
                             "",
                             "",
                             {},
                             {},
                             {},
                             {"seed"},
                             {100},
                             {"folder"},
                             {"label"},
                             style,
                             0.5,
                             {5.0},
                             {app::Scan{"noise", {0.0, 0.25}}},
                             app::SearchRange{"c", 0, 1},
                             app::ParameterBinding{{"c"}, [](rhochi::Problem&) {}}};
  CHECK((experiment.flags.at(0) == "seed" && experiment.finite_sizes.at(0) == 100 &&
         experiment.style == style));
  CHECK((experiment.rate_decay == 0.5 && experiment.baseline_loads.at(0) == 5 &&
         experiment.minimise->high == 1));
  const app::ScanPoint point = app::scan_points(experiment).at(1);
  CHECK(app::at_point(experiment, point).problem.noise == 0.25);
  CHECK(app::point_text(experiment, point) == "noise = 0.25");
  CHECK((app::max_scans >= 4 && app::max_scan_points >= 1'000'000 && app::assumed_trials > 1));

  experiment = {.problem = {3}, .loads = {20.0}};
  app::set(experiment, app::key_name("n"), "100");
  app::settle_flags(experiment, app::Command::theory);
  CHECK((experiment.finite_sizes == std::vector{100} && !app::theory_options(experiment).tolerance));
  const app::KeyHelp key = app::keys_of(app::Command::plot).at(0);
  CHECK_FALSE((key.name.empty() || key.help.empty()));
}

TEST_CASE("the theory over a scan") {
  const rhochi::Problem problem{.hidden_units = 3, .weight = "x^2 - c"};
  const app::ThresholdRow best =
      app::run_threshold({.problem = problem, .tolerance = 1e-5, .minimise = app::SearchRange{"c", 0, 1}})
          .rows.at(0);
  const app::Minimum minimum = best.minimum.value();
  CHECK((minimum.value.value > 0 && !minimum.is_at_end && !best.is_invalid && best.point.empty()));

  const app::TheoryResult curves =
      app::run_theory({.problem = problem, .loads = {20.0}, .scans = {{"c", {0.0, 1.0}}}},
                      {.paint = app::Painter(), .wants_figure = true});
  const app::ScannedCurve& first = curves.scan.at(0);
  CHECK((first.point == std::vector{0.0} && curves.thresholds.rows.size() == 2));
  CHECK(first.curve.threshold.critical_load->value > best.threshold.critical_load->value);
  CHECK(app::eigendirections(first.curve.points.at(0), 2).size() == 2);
  CHECK(app::to_table(first.curve, app::branch_count(rhochi::make_model({3}), first.curve.threshold))
            .rows.size() == 1);
  CHECK(app::to_table(app::run_theory({.problem = {3}, .loads = {20.0}, .finite_sizes = {200}}).finite)
            .rows.size() == 1);
}

TEST_CASE("trials over a scan, and plots") {
  const app::Experiment experiment{.problem = {2},
                                   .loads = {30.0},
                                   .input_sizes = {100},
                                   .trials = 4,
                                   .simulation = {.second_stage = rhochi::SecondStage::none},
                                   .scans = {{"noise", {0.0, 0.3}}}};
  CHECK(app::scan_simulation(experiment).trials.rows.size() == 8);
  const app::ScanResult judged = app::scan_comparison(experiment);
  CHECK((judged.outcome == app::Outcome::agrees && judged.verdicts.rows.size() == 2));
  CHECK((judged.measurements.rows.size() == 2 && judged.baseline.rows.empty()));
  const std::vector<app::DataColumn> wrong{
      {"noise", {0.3}, {}}, {"N", {4000}}, {"alpha", {30}}, {"rho", {0.2}}, {"rho_se", {0.001}}};
  CHECK(app::scan_comparison({.problem = {2}, .scans = {{"noise", {0.3}}}}, wrong).outcome ==
        app::Outcome::disagrees);

  const auto out = std::filesystem::temp_directory_path() / ("rhochi-scans-" + std::to_string(getpid()));
  CHECK(app::holds_scan({stored_folders / "scan-shards"}));
  CHECK(app::merge_scan({stored_folders / "scan-shards"}, {.out = out / "scan"}).trials.rows.size() == 12);
  const app::SimulationResult run =
      app::merge_restyled({stored_folders / "pooled"}, {.title = "Mine", .out = out / "one"});
  CHECK(app::to_table(run.trials).rows.size() == 3);
  CHECK(app::judge({3}, app::to_measurements(run), {}, rhochi::Covariance{}, 2).outcome !=
        app::Outcome::disagrees);
  const app::PlotResult joint =
      app::plot({.out = out / "plot",
                 .folders = {stored_folders / "link", stored_folders / "theory-link"},
                 .labels = {"a", "b"}});
  CHECK(joint.table.rows.size() >= 2);
  std::filesystem::remove_all(out);
}
