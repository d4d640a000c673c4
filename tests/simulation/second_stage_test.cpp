#include <doctest/doctest.h>

#include "models.hpp"

namespace rhochi::models {
namespace {

/// Each case is far enough above its transition that the plateau's error is at least twice the best one,
/// so a trial that stays there or in a false minimum fails.
void check_every_fit(const Model& model, double load, int trials, SecondStage stage) {
  for (const Trial& trial : trials_at(model, 60, load, trials, {.second_stage = stage})) {
    INFO("K = ", model.hidden_units, ", ", std::string(to_string(stage)), ", trial ", trial.job.trial);
    CHECK(trial.fit_excess < 0.15 * *trial.generalisation_error);
    CHECK(trial.fit_excess > (model.task == Task::regression ? -1e-6 : -0.01));  // nothing beats `exact`
  }
}

Model with_activation(Model model, const Function& activation) {
  model.activation = activation;
  return model;
}

}  // namespace

TEST_CASE("the batch and on-line stages leave the plateau in every trial") {
  for (const SecondStage stage : {SecondStage::batch, SecondStage::online}) {
    check_every_fit(paper(2), 30, 20, stage);
    check_every_fit(paper(3), 40, 20, stage);
    check_every_fit(centred(6), 80, 4, stage);
    check_every_fit(relu(4), 20, 6, stage);
    check_every_fit(with_activation(paper(3), sign_unit), 100, 6, stage);
    check_every_fit(with_activation(paper(3), [](double x) { return -std::tanh(x); }), 60, 6, stage);
    check_every_fit(with_activation(even(3), [](double x) { return std::abs(x) - 0.8; }), 20, 6, stage);
    check_every_fit(classifier(3), 200, 4, stage);
    check_every_fit(classifier(4), 200, 4, stage);  // with tied votes
  }
}

TEST_CASE("the batch fit's excess is Akaike's, parameters x <residual^2> / (2 examples)") {
  Model model = paper(2);
  model.noise = 0.3;
  std::vector<Trial> trials = trials_at(model, 30, 200, 100, {.second_stage_examples = 2000});
  for (Trial& trial : trials)
    trial.overlap = trial.fit_excess / (4 * (2 * *trial.generalisation_error + 0.09) / 4000);
  const Estimate ratio = summarise(trials).front().overlap;
  CHECK(std::abs(ratio.value - 1) < 4 * ratio.error);
}

TEST_CASE("a linear committee's best error is (1 - r^2) / 2") {
  Model model = with_activation(paper(3), [](double x) { return x; });
  model.sector = Sector::mean;
  for (const Trial& trial : trials_at(model, 40, 2, 3, {.second_stage = SecondStage::exact})) {
    CHECK(*trial.generalisation_error == doctest::Approx((1 - square(trial.hebb_overlap)) / 2).epsilon(1e-7));
    CHECK(trial.total_load == 2);
  }
}

}  // namespace rhochi::models
