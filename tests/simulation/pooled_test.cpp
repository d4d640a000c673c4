#include <doctest/doctest.h>

#include "theory/model/errors.hpp"
#include "two_samples.hpp"

namespace rhochi::models {
namespace {

const SimulationOptions pooled = first_stage_only(Engine::pooled);

void check_pooled(const Model& model, int size, double load, int trials,
                  SecondStage stage = SecondStage::none) {
  check_agrees_with_direct(Engine::pooled, model, size, load, trials, stage);
}

Model squares_with(double (*weight)(double), Side side = Side::largest) {
  return {.hidden_units = 1, .activation = square, .weight = weight, .side = side};
}

}  // namespace

TEST_CASE("the pooled engine has the direct engine's distribution") {
  check_pooled(paper(3), 30, 10, 600);
  check_pooled(paper(3), 4, 400, 250);      // with bins, and the axes run out at once
  check_pooled(centred(2), 120, 1.5, 250);  // below the transition, and it stops before they do
  check_pooled(centred(2), 25, 0.4, 1000);  // fewer examples than inputs
  check_pooled(relu(3), 30, 6, 400);        // the Hebb vector tells the sectors apart
  check_pooled(even(2), 30, 4, 500);
  check_pooled(classifier(2, HebbField::exact), 20, 60, 250);  // three weights
  check_pooled(paper(2), 15, 8, 200, SecondStage::exact);
}

TEST_CASE("the pooled engine takes any teacher") {
  Model model = paper(2);
  model.output_weights = {1, 0.5};
  model.noise = 0.1;
  model.directions = 2;
  check_pooled(model, 20, 20, 500);
  Model counts = squares_with([](double x) { return (x - 1) / (x + 1); });
  counts.channel = LabelChannel::poisson;
  check_pooled(counts, 20, 10, 500);
}

TEST_CASE("that test does see a pooled load that is a tenth too high") {
  CHECK_FALSE(same_distribution(trials_at(paper(3), 30, 10, 500, first_stage_only()),
                                trials_at(paper(3), 30, 11, 500, pooled), &Trial::outlier));
}

TEST_CASE("the pooled engine takes poles and heavy tails on either side") {
  check_pooled(phase_retrieval(), 60, 4, 600);
  check_pooled(squares_with([](double x) { return x * x; }), 60, 4, 500);
  check_pooled(squares_with([](double x) { return 1 - 1 / x; }, Side::smallest), 60, 4, 500);
  // The direct engine is too slow to ask at these sizes.
  const Summary small = summary_at(phase_retrieval(), 1500, 2, 20, pooled);
  const Summary large = summary_at(phase_retrieval(), 200'000, 2, 1, pooled);
  CHECK(small.unconverged + large.unconverged == 0);
  CHECK(std::abs(small.overlap.value - large.overlap.value) < 4 * small.overlap.error);
}

TEST_CASE("the pooled engine draws the vectors of a degenerate zero at random") {
  check_pooled(squares_with([](double x) { return x > 9 ? 1.0 : 0.0; }), 40, 10, 1000);  // often C = 0
  check_pooled(paper(3), 30, 0.2, 1000);
  check_pooled(paper(3), 10, 0.3, 1000);  // one zero, and then the lowest of the rest
  Model rare = paper(3);
  rare.weight = [](double x) { return x > 1.2 ? x : x < -1 ? -1 : 0; };
  rare.side = Side::largest;
  check_pooled(rare, 30, 1, 1000);
  CHECK(
      summary_at(squares_with([](double x) { return x > 12 ? 1.0 : 0.0; }), 500, 5, 60, pooled).unconverged ==
      0);
}

TEST_CASE("the default tolerance leaves a pooled trial's digits alone") {
  SimulationOptions strict = pooled;
  strict.lanczos_tolerance = 1e-9;
  for (const double load : {5.0, 9.0, 50.0}) {
    const Trial expected = trials_at(paper(3), 2000, load, 1, strict).front();
    const Trial found = trials_at(paper(3), 2000, load, 1, pooled).front();
    CHECK(std::abs(found.overlap - expected.overlap) < 1e-5);
    CHECK(std::abs(found.outlier - expected.outlier) < 1e-7);
  }
}

TEST_CASE("the pooled engine says when it runs out of steps, and refuses what it cannot sample") {
  SimulationOptions options = pooled;
  options.lanczos_steps = 4;
  CHECK(summary_at(paper(3), 500, 9, 2, options).unconverged == 2);
  const auto check_refused = [](const Model& model, int size, double load, const SimulationOptions& with,
                                const char* cause) {
    CHECK_THROWS_WITH_AS(trials_at(model, size, load, 1, with), doctest::Contains(cause), InputError);
  };
  check_refused(whitened(3), 50, 10, pooled, "pooled engine cannot sample whitening");
  check_refused(classifier(3), 50, 10, pooled, "running Hebb");
  check_refused(paper(3), 10'000, 0.2, pooled, "degenerate zero");
  check_refused(paper(3), 1'000'000, 9, {.engine = Engine::pooled, .resources = {.memory_bytes = 1e7}},
                "memory");
  const Job largest = {1'000'000, 9, 0};
  CHECK_NOTHROW(
      validate(paper(3), {&largest, 1}, {.engine = Engine::pooled, .resources = {.memory_bytes = 2e9}}));
}

TEST_CASE("the pooled engine asks for the memory that the weights call for, and not for the worst case") {
  const auto within = [](double bytes) {
    return SimulationOptions{
        .engine = Engine::pooled, .second_stage = SecondStage::none, .resources = {.memory_bytes = bytes}};
  };
  const Job many_units = {2000, 100, 0};  // its peak is 124 MB
  CHECK_NOTHROW(validate(paper(30), {&many_units, 1}, within(2e8)));

  const Job job = {100, 1000, 0};
  const double ample = simulate(paper(8), {&job, 1}, within(1e10)).at(0).overlap;
  CHECK(simulate(paper(8), {&job, 1}, within(4e7)).at(0).overlap == ample);
  CHECK_NOTHROW(validate(paper(8), {&job, 1}, within(5e6)));
  CHECK_THROWS_WITH_AS(simulate(paper(8), {&job, 1}, within(5e6)), doctest::Contains("GB of memory"),
                       InputError);
}

}  // namespace rhochi::models
