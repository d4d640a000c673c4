// Measures what docs/validation.md reports.
//   verdict_rates allowances [TRIALS]   how much of its allowance the bias of a long run takes
//   verdict_rates teachers [TRIALS]     the same for the other teachers and inputs
//   verdict_rates rates [RUNS [NAME]]   how often `rhochi compare` fails right runs, and catches wrong ones
//   verdict_rates onset [NAME]          the same for long runs of rho at and below the onset
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <random>

#include "compare/runs/steps.hpp"
#include "compare/verdict/assessment.hpp"
#include "slips.hpp"
#include "teacher_kinds.hpp"

namespace rhochi::compare::testing {
namespace {

constexpr std::array<std::pair<const char*, const char*>, 13> models = {{
    {"K = 3", "K = 3"},
    {"K = 2, tanh", "K = 2\nactivation = 'tanh(x)'"},
    {"K = 4, centred F", "K = 4\nweight = 'x^2 - mu2'"},
    {"K = 3, whitened, noise", "K = 3\nwhiten = true\nnoise = 0.3"},
    {"K = 3, sign", "K = 3\nactivation = 'sign(x)'"},
    {"K = 3, ReLU", "K = 3\nactivation = 'max(x,0) - 1/sqrt(2*pi)'\nweight = 'tanh(x)'"},
    {"K = 1, square", "K = 1\nactivation = 'x^2'\nweight = 'step(x - 1)'"},
    {"K = 3, classification", "K = 3\ntask = 'classification'\nsecond-stage = 'none'"},
    {"K = 3, optimal F", "K = 3\nweight = 'optimal'"},
    {"K = 1, square, optimal F", "K = 1\nactivation = 'x^2'\nweight = 'optimal'"},
    {"K = 2, square", "K = 2\nactivation = 'x^2'\nweight = 'tanh(x - 1)'"},
    {"K = 4, mean sector", "K = 4\nsector = 'mean'"},
    {"K = 3, ReLU, mean sector",
     "K = 3\nactivation = 'max(x,0) - 1/sqrt(2*pi)'\nweight = 'tanh(x)'\nsector = 'mean'"},
}};

Experiment around_threshold(const char* toml, const std::vector<double>& multiples) {
  Experiment experiment = parse_experiment(toml, "model");
  const double critical = threshold(make_model(experiment.problem)).critical_load.value_or(Estimate{1}).value;
  for (const double multiple : multiples) experiment.loads.push_back(multiple * critical);
  return experiment;
}

/// The largest share of its allowance that any point's bias takes, after two standard errors are taken off.
/// Prints it for each quantity, and for rho at and below the onset.
void print_shares(std::string_view name, const Predictions& theory, const Measurements& data,
                  bool every_point) {
  PerQuantity<double> largest;
  double below_onset = 0;
  for (const MeasuredPoint& point : data.points) {
    for (const Quantity quantity : quantities) {
      const Expectation expected = expect(theory, point, quantity);
      if (!point.values[quantity] || !expected.value || std::isinf(expected.above)) continue;
      const Estimate measured = point.values[quantity].value_or(Estimate{});
      const double bias = measured.value - *expected.value;
      const bool regular = expected.obstacle.empty();
      const double allowance = bias > 0 || !regular ? expected.above : expected.below;
      const double share = ((regular ? std::abs(bias) : bias) - 2 * measured.error) / allowance;
      double& worst = regular || quantity != Quantity::rho ? largest[quantity] : below_onset;
      worst = std::max(worst, share);
      if (!every_point) continue;
      fmt::print(stderr,
                 "{}: {} N {} alpha {:.3g} {}: bias/allowance {:.2f} +- {:.2f}, scatter/expected {:.2f}\n",
                 name, to_string(quantity), point.input_size.value_or(0), point.load,
                 regular ? "judged" : "ceiling", bias / allowance, measured.error / allowance,
                 measured.error * std::sqrt(point.trials.value_or(1)) / expected.scatter);
    }
  }
  fmt::print("| {} |", name);
  for (const double share : largest.items) fmt::print(" {:.2f} |", share);
  fmt::print(" {:.2f} |", below_onset);
}

void measure_allowances(int trials, bool every_point) {
  fmt::print("| model | rho | r | eps_g | outlier | rho below the onset |\n|---|---|---|---|---|---|\n");
  for (const auto& [name, toml] : models) {
    Experiment experiment = around_threshold(toml, {0.3, 1, 1.7, 3, 8});
    experiment.input_sizes = {40, 120};
    experiment.trials = trials;
    experiment.simulation.one_pass = true;
    const Measurements data = to_measurements(run_simulation(experiment));
    print_shares(name, predict(make_model(experiment.problem), data, {1e-6}, {}, FiniteEffort::none), data,
                 every_point);
    fmt::print("\n");
    std::fflush(stdout);
  }
}

void measure_teacher_allowances(const TeacherKind& kind, int trials, bool every_point) {
  Experiment experiment = kind.with(kind.right);
  experiment.input_sizes = {200};
  experiment.trials = trials;
  experiment.simulation.one_pass = true;
  SimulationResult whole = run_simulation(experiment);
  const Measurements data = to_measurements(whole);
  print_shares(kind.name,
               predict(resolve_model(whole.experiment), data, {1e-4, true, experiment.simulation.covariance},
                       {}, FiniteEffort::none),
               data, every_point);
  fmt::print("\n");
  std::fflush(stdout);
}

/// The prediction at finite N has no tuned parameter. The first four helped to set its error, and the rest
/// did not.
constexpr std::array<std::pair<const char*, const char*>, 8> rated_models = {{
    {"K = 3", "K = 3"},
    {"K = 3, whitened", "K = 3\nwhiten = true"},
    {"K = 1, square", "K = 1\nactivation = 'x^2'\nweight = 'min(x,3) - 1'"},
    {"K = 2, square", "K = 2\nactivation = 'x^2'\nweight = 'min(x,3) - 1.2'"},
    {"K = 4, sign, noise", "K = 4\nactivation = 'sign(x)'\nnoise = 0.2\nweight = 'min(x^2,4) - 1'"},
    {"K = 2, softplus", "K = 2\nactivation = 'softplus(3*x)'\nweight = 'atan(x - 2)'"},
    {"K = 1, cosine", "K = 1\nactivation = 'cos(x)'\nweight = 'x - 0.6'"},
    {"link", "K = 2\nlink = 'y1*tanh(y2)'\nweight = 'min(abs(x),1.5) - 0.5'"},
}};

/// The run that these trials of a longer one make, at the loads up to `highest`.
Measurements part_of(const SimulationResult& whole, const std::vector<int>& trials,
                     double highest = HUGE_VAL) {
  SimulationResult part;
  part.experiment = whole.experiment;
  for (const Trial& trial : whole.trials) {
    if (trial.job.load <= highest)
      part.trials.insert(part.trials.end(), std::ranges::count(trials, trial.job.trial), trial);
  }
  part.summaries = summarise(part.trials);
  return to_measurements(part);
}

std::vector<Measurements> disjoint_runs(const SimulationResult& whole, int trials) {
  std::vector<Measurements> runs;
  std::vector<int> numbers(trials);
  for (int first = 0; first + trials <= whole.experiment.trials; first += trials) {
    std::iota(numbers.begin(), numbers.end(), first);
    runs.push_back(part_of(whole, numbers));
  }
  return runs;
}

/// What `judge` does, with the theory computed once for runs that share their points.
class Judge {
 public:
  /// The runs' loads are multiplied by the factor.
  Judge(Experiment judged, const Measurements& any_run, double factor = 1)
      : factor_(factor),
        theory_(predict(resolve_model(judged), scaled(any_run),
                        {.tolerance = judged.tolerance, .covariance = judged.simulation.covariance})) {}

  void print_count(const std::vector<Measurements>& runs, Outcome outcome) const {
    fmt::print(" {} |", std::ranges::count(runs, outcome, [&](const Measurements& run) {
                 return assess(theory_, scaled(run)).outcome;
               }));
  }

 private:
  [[nodiscard]] Measurements scaled(Measurements run) const {
    for (MeasuredPoint& point : run.points) scale_load(point, factor_);
    return run;
  }

  double factor_;
  Predictions theory_;
};

constexpr std::array wrong_load_factors = {1.3, 0.7};

/// Every setting but N and the loads is the default: the trials, the second stage, independent loads, the
/// theory's tolerance and its prediction at finite N.
void measure_rates(std::string_view name, Experiment experiment, const std::optional<Experiment>& wrong,
                   int count) {
  const int trials = Experiment().trials;
  experiment.input_sizes = {100};
  experiment.trials = count * trials;
  experiment.simulation = {.covariance = experiment.simulation.covariance};
  const SimulationResult whole = run_simulation(experiment);
  const std::vector<Measurements> runs = disjoint_runs(whole, trials);
  const Judge right(whole.experiment, runs.front());
  fmt::print("| {} |", name);
  right.print_count(runs, Outcome::agrees);
  right.print_count(runs, Outcome::disagrees);
  for (const int fewer : {2, 1}) right.print_count(disjoint_runs(whole, fewer), Outcome::disagrees);
  for (const double factor : wrong_load_factors)
    Judge(whole.experiment, runs.front(), factor).print_count(runs, Outcome::disagrees);
  if (wrong) Judge(*wrong, runs.front()).print_count(runs, Outcome::disagrees);
  fmt::print("{}\n", wrong ? "" : " |");
  std::fflush(stdout);
}

/// Runs this long are dear, so 100 are drawn with replacement from one pass, without a second stage.
void measure_onset(const char* name, const char* toml) {
  constexpr int onset_trials = 200;
  const auto long_run = [&](const std::vector<double>& multiples, int size, int trials) {
    Experiment experiment = around_threshold(toml, multiples);
    experiment.input_sizes = {size};
    experiment.trials = trials;
    experiment.simulation = {.seed = 1000, .second_stage = SecondStage::none, .one_pass = true};
    return run_simulation(experiment);
  };
  const SimulationResult small = long_run({0.4, 0.7, 1, 2, 4}, 100, 3 * onset_trials);
  const SimulationResult large = long_run({0.4, 0.7, 1}, 400, onset_trials);
  std::mt19937_64 engine(1);
  const auto resampled = [&](const SimulationResult& whole) {
    std::vector<int> trials(onset_trials);
    for (int& trial : trials) trial = static_cast<int>(engine() % whole.experiment.trials);
    return part_of(whole, trials, large.experiment.loads.back());
  };
  std::vector<Measurements> runs(100);
  for (Measurements& run : runs) {
    run = resampled(small);
    std::ranges::copy(resampled(large).points, std::back_inserter(run.points));
    run = as_users_data(run, {Quantity::rho});
  }
  fmt::print("| {} |", name);
  Judge(small.experiment, runs.front()).print_count(runs, Outcome::agrees);
  for (const double factor : wrong_load_factors)
    Judge(small.experiment, runs.front(), factor).print_count(runs, Outcome::disagrees);
  fmt::print("\n");
  std::fflush(stdout);
}

}  // namespace
}  // namespace rhochi::compare::testing

int main(int argc, char** argv) {
  using namespace rhochi::compare::testing;
  const std::vector<std::string> words(argv + 1, argv + argc);
  const std::string table = words.empty() ? "" : words[0];
  const auto count = [&](int usual) { return words.size() > 1 ? std::stoi(words[1]) : usual; };
  const auto is_chosen = [&](const char* name, std::size_t place) {
    return words.size() <= place || words[place] == name;
  };
  if (table == "allowances") {
    measure_allowances(count(100), words.size() > 2);
  } else if (table == "teachers") {
    for (const TeacherKind& kind : teacher_kinds) {
      if (is_chosen(kind.name, 2)) measure_teacher_allowances(kind, count(50), words.size() > 2);
    }
  } else if (table == "rates") {
    for (const auto& [name, toml] : rated_models) {
      if (is_chosen(name, 2)) measure_rates(name, around_threshold(toml, {0.4, 0.7, 1, 2, 4}), {}, count(20));
    }
    for (const TeacherKind& kind : teacher_kinds) {
      if (is_chosen(kind.name, 2))
        measure_rates(kind.name, kind.with(kind.right), kind.with(kind.wrong), count(20));
    }
  } else if (table == "onset") {
    for (const auto& [name, toml] : rated_models) {
      if (is_chosen(name, 1)) measure_onset(name, toml);
    }
  } else {
    fmt::print(stderr,
               "usage: verdict_rates allowances [TRIALS [every-point]] | teachers [TRIALS [NAME]] | rates "
               "[RUNS [NAME]] | onset [NAME]\n");
    return 2;
  }
}
