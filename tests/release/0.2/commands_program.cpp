// A user's program for release 0.2: the commands. As for theory_program.cpp, never edit it to suit a change.
#include <doctest/doctest.h>
#include <unistd.h>

#include "compare/commands.hpp"
#include "compare/experiment.hpp"
#include "compare/measurements.hpp"
#include "compare/table.hpp"
#include "compare/verdict.hpp"
#include "theory/model/errors.hpp"

namespace {

namespace app = rhochi::compare;
const std::filesystem::path store = RHOCHI_DATA_DIR "/release-0.2";

}  // namespace

TEST_CASE("experiments") {
  const app::Experiment by_position{{3},
                                    {},
                                    {20.0},
                                    {30},
                                    1e-6,
                                    true,
                                    2,
                                    {5},
                                    {},
                                    app::Shard{1, 2},
                                    "data.csv",
                                    true,
                                    0.5,
                                    20.0,
                                    "title",
                                    "label",
                                    "out",
                                    "f.csv",
                                    app::Format::json};
  const app::Experiment by_name{.problem = {3},
                                .hidden_unit_list = {},
                                .loads = {20.0},
                                .input_sizes = {30},
                                .tolerance = 1e-6,
                                .large_k = true,
                                .trials = 2,
                                .trial_list = {5},
                                .simulation = {},
                                .shard = app::Shard{.index = 1, .count = 2},
                                .data = "data.csv",
                                .baseline = true,
                                .learning_rate = 0.5,
                                .inset = 20.0,
                                .title = "title",
                                .label = "label",
                                .out = "out",
                                .export_weight = "f.csv",
                                .format = app::Format::json};
  for (const app::Experiment& experiment : {by_position, by_name}) {
    CHECK((app::trials_at(experiment, 30) == 5 && experiment.label == "label" && experiment.out == "out"));
    CHECK(to_string(experiment.format.value()) == "json");
  }

  app::Experiment experiment = app::parse_experiment("K = 2", "a text");
  CHECK_THROWS_AS(app::check(experiment, app::Command::theory), rhochi::InputError);
  app::load(experiment, store / "experiments/relu.toml", {"K"});
  app::set(experiment, "alpha", "2:6:2");
  CHECK((experiment.problem.hidden_units == 2 && experiment.loads == std::vector{2.0, 4.0, 6.0}));
  CHECK(app::figure_experiment("1", true).problem.hidden_units == 3);
  CHECK(to_string(app::Command::merge) == "merge");
  CHECK((app::format_version >= 1 && app::max_trials_in_a_run >= 10'000'000 &&
         !app::program_version().empty()));
}

TEST_CASE("commands") {
  const app::Experiment experiment{.problem = {3}, .loads = {40.0}, .input_sizes = {30}, .trials = 2};
  const app::ThresholdResult threshold = app::run_threshold(experiment);
  const app::ThresholdRow& row = threshold.rows.at(0);
  CHECK((row.hidden_units == 3 && row.large_k && threshold.converged && !threshold.figure_drawn));
  CHECK(row.threshold.critical_load->value == doctest::Approx(8.703960418));
  CHECK(app::to_json(threshold.document).find("\"alpha_c\": 8.70396") != std::string::npos);

  const app::TheoryResult theory = app::run_theory(experiment);
  CHECK(app::to_csv(app::to_table(theory.curve)) == app::to_csv(theory.table));
  CHECK(app::value_of(theory.curve.points.at(0), app::Quantity::rho)->value > 0.9);

  const app::Observer observer{.progress = [](std::string_view, double) {},
                               .should_stop = [] { return false; },
                               .note = [](const std::string&) {},
                               .warning = [](const std::string&) {}};
  const app::SimulationResult run = app::run_simulation(experiment, observer);
  CHECK((run.trials.size() == 2 && run.summaries.size() == 1 && app::to_table(run.baseline).rows.empty()));

  const app::SpectrumResult spectrum = app::run_spectrum(experiment, {{}, {}, {}, {}});
  CHECK(spectrum.sample->eigenvalues.size() == 30);
  CHECK(app::density_table(spectrum.theory).rows.size() == spectrum.theory.bands.at(0).points.size());

  const auto out = std::filesystem::temp_directory_path() / ("rhochi-release-" + std::to_string(getpid()));
  CHECK(app::merge({store / "folders/shards"}, out, false, observer).trials.size() == 6);
  std::filesystem::remove_all(out);
}

TEST_CASE("verdicts") {
  const app::Measurements right = app::read_measurements(store / "experiments/measured.csv");
  app::check_measurements(rhochi::make_model({3}), right);
  const app::Verdict verdict = app::judge({3}, right, 1e-6);
  CHECK(to_string(verdict.outcome) == "agrees");
  const app::Residual& residual = verdict.residuals.at(0);
  CHECK((residual.quantity == app::quantities[0] && residual.finding == app::Finding::agrees));
  CHECK(std::abs(residual.measured.value - residual.theory.value()) < residual.limit.value());
  CHECK(app::to_table(verdict).rows.size() == verdict.residuals.size());

  const std::vector<app::DataColumn> wrong{
      {"N", {4000}}, {"alpha", {40}}, {.name = "rho", .values = {0.5}}, {"rho_se", {0.001}}};
  const app::ComparisonResult result = app::run_comparison({.problem = {3}}, wrong);
  CHECK((result.verdict.outcome == app::Outcome::disagrees && !result.large_k_curve));
  const app::MeasuredPoint point =
      app::parse_measurements("N,alpha,rho\n4000,40,0.5\n", "a text").points.at(0);
  CHECK((point.input_size == 4000 && point.load == 40 && point.values[app::Quantity::rho]->value == 0.5));
  CHECK(app::to_csv(app::to_table(app::measurements_from_columns(wrong))) ==
        app::to_csv(app::to_table(result.measurements)));
  CHECK(app::mean_of(std::vector{1.0, 3.0}).error == doctest::Approx(1));
}

TEST_CASE("tables") {
  const app::Table table{{{"n"}, {.name = "x", .error_suffix = "_se", .shown_digits = 0, .shown = true}},
                         {{app::cell(3), app::cell(std::optional(rhochi::Estimate{0.5, 0.25}))}}};
  CHECK(app::to_csv(table) == "n,x,x_se\n3,0.5,0.25\n");
  CHECK(app::plain_text(app::flatten(table).rows[0].at(2)) == "0.25");
  CHECK(app::to_text(table).find(app::concise({0.5, 0.25})) != std::string::npos);
  const app::Document document{app::Document::Object{app::Member("rows", {app::row_objects(table)})}};
  CHECK(app::to_json(document).find("\"x_se\": 0.25") != std::string::npos);
}
