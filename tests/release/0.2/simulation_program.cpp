// A user's program for release 0.2: the simulation. As for theory_program.cpp, never edit it to suit a
// change.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "simulation/baseline.hpp"
#include "simulation/estimator.hpp"
#include "simulation/options.hpp"
#include "simulation/sample_spectrum.hpp"
#include "simulation/simulate.hpp"
#include "theory/model/errors.hpp"

using namespace rhochi;

namespace {

Model erf_committee() {
  return {.hidden_units = 3,
          .activation = [](double x) { return std::erf(x); },
          .weight = [](double x) { return x * x; }};
}

}  // namespace

TEST_CASE("the names of the options") {
  CHECK(to_string(Engine::lanczos) == "lanczos");
  CHECK(to_string(SecondStage::online) == "online");
  CHECK(to_string(SecondStage::exact) == "exact");
  CHECK(to_string(Precision::float32) == "single");
  CHECK(precision_at(Precision::automatic, 500) == Precision::int16);
  CHECK(to_string(InstructionSet::automatic) == "auto");
  CHECK(to_string(InstructionSet::avx2) == "avx2");
  CHECK(to_string(InstructionSet::avx512) == "avx512");
  CHECK(to_string(InstructionSet::avx512_vnni) == "avx512-vnni");
  CHECK(available_instruction_sets().back() == InstructionSet::plain);
  CHECK(to_string(Covariance::Kind::identity) == "identity");
  CHECK(to_string(Covariance::Kind::uniform) == "uniform");
  CHECK(to_string(Covariance::Kind::power_law) == "power_law");
  CHECK(to_string(Covariance::Kind::matrix) == "matrix");
}

TEST_CASE("trials") {
  const SimulationOptions by_position{5,
                                      Engine::direct,
                                      SecondStage::batch,
                                      400,
                                      Precision::float64,
                                      {Covariance::Kind::ar1, 0.1, {}},
                                      true,
                                      1e-4,
                                      100,
                                      {1, 1e9, InstructionSet::plain}};
  const SimulationOptions by_name{
      .seed = 5,
      .engine = Engine::direct,
      .second_stage = SecondStage::batch,
      .second_stage_examples = 400,
      .precision = Precision::float64,
      .covariance = {.kind = Covariance::Kind::ar1, .parameter = 0.1, .matrix = {}},
      .one_pass = true,
      .lanczos_tolerance = 1e-4,
      .lanczos_steps = 100,
      .resources = {.threads = 2, .memory_bytes = 1e9, .instruction_set = InstructionSet::plain}};
  const std::vector<Job> jobs = make_jobs(std::vector{30}, std::vector{80.0}, 2);
  CHECK(jobs == std::vector<Job>{{30, 80, 0}, {.input_size = 30, .load = 80, .trial = 1}});
  CHECK(jobs[0] < jobs[1]);
  validate(erf_committee(), jobs, by_name);
  CHECK(estimated_cost(erf_committee(), jobs[0], by_name) > 0);

  int finished = 0;
  const Monitor monitor{.progress = [](double) {}, .should_stop = [] { return false; }};
  const std::vector<Trial> trials =
      simulate(erf_committee(), jobs, by_name, monitor, [&](const Trial&) { ++finished; });
  CHECK(finished == 2);
  CHECK(simulate(erf_committee(), jobs, by_position).at(1).overlap == trials.at(1).overlap);
  const Summary row = summarise(trials).at(0);
  CHECK((row.input_size == 30 && row.load == 80 && row.trials == 2 && row.unconverged == 0));
  CHECK(row.total_load == doctest::Approx(80 + 400.0 / 90));
  CHECK((row.overlap.value > 0.8 && row.hebb_overlap.value > 0.9 && row.outlier.error > 0));
  CHECK(row.fit_excess < row.generalisation_error->value);

  const std::vector<Job> long_jobs = make_jobs(std::vector{500}, std::vector{1e5}, 1);
  CHECK_THROWS_AS(simulate(erf_committee(), long_jobs, {.second_stage = SecondStage::none},
                           Monitor{{}, [] { return true; }}),
                  Interrupted);
}

TEST_CASE("a user's own trials") {
  const std::vector<Trial> trials{{{30, 8, 0}, 9, 0.5, 0.75, -1, 0.25, 0.125, false},
                                  {.job = {30, 8, 1},
                                   .total_load = 9,
                                   .overlap = 0.5,
                                   .hebb_overlap = 0.75,
                                   .outlier = -1,
                                   .generalisation_error = 0.25,
                                   .fit_excess = 0.125,
                                   .converged = false}};
  const Summary by_position{30, 8, 9, 2, 2, {0.5}, {0.75}, {-1}, {{0.25}}, 0.125};
  const Summary by_name{.input_size = 30,
                        .load = 8,
                        .total_load = 9,
                        .trials = 2,
                        .unconverged = 2,
                        .overlap = {0.5},
                        .hebb_overlap = {0.75},
                        .outlier = {-1},
                        .generalisation_error = {{0.25}},
                        .fit_excess = 0.125};
  for (const Summary& row : {summarise(trials).at(0), by_position, by_name}) {
    CHECK((row.total_load == 9 && row.unconverged == 2 && row.fit_excess == 0.125));
    CHECK((row.overlap.value == 0.5 && row.hebb_overlap.value == 0.75 && row.outlier.value == -1));
  }
}

TEST_CASE("one sample's eigenvalues") {
  const SampleSpectrum sample = sample_spectrum(erf_committee(), {60, 80, 0}, {}, {});
  CHECK((sample.eigenvalues.size() == 60 && std::ranges::is_sorted(sample.eigenvalues)));
  CHECK((sample.count.hidden_units == 3 && sample.count.side == Side::smallest));
  CHECK(sample.eigenvalues.at(sample.count.outliers - 1) < sample.count.limit.value());

  const SampleSpectrum by_position{{1.0}, {3, Side::largest, 2, 0.5, "three"}};
  const SampleSpectrum by_name{
      .eigenvalues = {1.0},
      .count = UnitCount{
          .hidden_units = 3, .side = Side::largest, .outliers = 2, .limit = 0.5, .message = "three"}};
  CHECK(by_position.count.message == by_name.count.message);
}

TEST_CASE("the baseline") {
  const std::vector loads{1.0, 100.0};
  const BaselineOptions by_name{
      .seed = 3, .trials = 2, .learning_rate = 0.3, .covariance = {}, .resources = {}};
  validate_baseline(erf_committee(), 20, loads, by_name);
  const std::vector<BaselinePoint> points = gradient_descent_baseline(erf_committee(), 20, loads, by_name);
  const BaselinePoint last =
      gradient_descent_baseline(erf_committee(), 20, loads, {3, 2, 0.3, {}, {}}, {}).at(1);
  CHECK(last.generalisation_error.value == points.at(1).generalisation_error.value);
  CHECK(last.generalisation_error.value < points.at(0).generalisation_error.value);
  for (const BaselinePoint& point :
       {last, BaselinePoint{20, 100, 2, 0.3, {}},
        BaselinePoint{
            .input_size = 20, .load = 100, .trials = 2, .learning_rate = 0.3, .generalisation_error = {}}}) {
    CHECK((point.input_size == 20 && point.load == 100 && point.trials == 2 && point.learning_rate == 0.3));
  }
}

TEST_CASE("a user's own arrays") {
  constexpr int columns = 4;
  std::mt19937 generator(1);
  std::normal_distribution<double> normal;
  std::vector<double> inputs(2000 * columns);
  for (double& value : inputs) value = normal(generator);
  std::vector<double> labels;
  for (std::size_t i = 0; i < inputs.size(); i += columns)
    labels.push_back(std::erf(inputs[i]) + std::erf(inputs[i + 1]));

  const Model model = erf_committee();
  const EstimatorOptions options{.hidden_units = 2,
                                 .activation = model.activation,
                                 .weight = model.weight,
                                 .task = Task::regression,
                                 .whiten = true,
                                 .side = Side::smallest,
                                 .shuffles = 9,
                                 .seed = 2,
                                 .resources = {}};
  const CommitteeFit fit = fit_committee({.values = inputs, .columns = columns}, labels, options);
  const CommitteeFit again = fit_committee(
      InputRows{inputs, columns}, labels,
      {2, model.activation, model.weight, Task::regression, true, Side::smallest, 9, 2, {}}, {});
  CHECK(again.directions == fit.directions);
  CHECK((fit.input_mean.size() == columns && fit.whitening.size() == columns * columns));
  CHECK(
      (fit.eigenvalues.size() == columns && fit.hebb.size() == columns && fit.count.side == Side::smallest));
  CHECK(predict(fit.committee, {inputs, columns}).at(0) == doctest::Approx(labels[0]).epsilon(0.1));

  const CommitteeFit by_position{
      {}, {}, {}, {}, {}, {}, {model.activation, Task::regression, {2.0}, {-1.0}, 3, 4}};
  const CommitteeFit by_name{.input_mean = {},
                             .whitening = {},
                             .eigenvalues = {},
                             .directions = {},
                             .hebb = {},
                             .count = {},
                             .committee = FittedCommittee{.activation = model.activation,
                                                          .task = Task::regression,
                                                          .weights = {2.0},
                                                          .biases = {-1.0},
                                                          .gain = 3,
                                                          .offset = 4}};
  for (const CommitteeFit& own : {by_position, by_name})
    CHECK(predict(own.committee, {std::vector{1.0}, 1}).at(0) == doctest::Approx(4 + 3 * std::erf(1.0)));
}
