#include "everyday_models.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <cmath>
#include <ctime>

#include "theory/interruption.hpp"

namespace rhochi::everyday {
namespace {

constexpr std::array activations{"erf(x)",
                                 "tanh(x)",
                                 "erf(x/sqrt(2))",
                                 "tanh(2*x)",
                                 "atan(x)",
                                 "x/(1+abs(x))",
                                 "sigmoid(x)",
                                 "sign(x)",
                                 "step(x)",
                                 "clip(x,-1,1)",
                                 "clip(x,0,1)",
                                 "relu(x)",
                                 "relu(x)-1/sqrt(2*pi)",
                                 "max(x,0.1*x)",
                                 "relu(x)^2",
                                 "softplus(x)",
                                 "gelu(x)",
                                 "silu(x)",
                                 "elu(x)",
                                 "abs(x)",
                                 "x^2",
                                 "x^2-1",
                                 "x^3-3*x",
                                 "sin(x)"};
constexpr std::array regression_weights{"x^2",         "x^2-mu2",   "abs(x)",     "tanh(x)",
                                        "tanh(x-1)",   "step(x-1)", "min(x^2,2)", "exp(-x^2)",
                                        "x^2/(1+x^2)", "optimal",   "optimal"};
constexpr std::array classification_weights{"step(-x*y)-acos(sqrt(2/pi))/pi", "step(-x*y)", "tanh(x*y)",
                                            "step(-x*y)*min(abs(y),1)-0.1", "optimal"};
constexpr std::array sizes{1, 2, 3, 4, 5, 7, 10, 20, 30, 100, 300, 1000};
constexpr std::array noises{0.0, 0.0, 0.0, 0.01, 0.1, 0.5};

constexpr std::array link_weights{"tanh(x)",    "tanh(x-1)", "x/(1+abs(x))", "min(x^2,4)",
                                  "abs(x)>0.5", "exp(-x^2)", "x^2/(1+x^2)",  "step(x-0.5)",
                                  "optimal",    "optimal",   "optimal"};

std::string hermite_sum(int size, Random& random) {
  std::vector<std::string> terms;
  for (int k = 1; k <= size; ++k) {
    const int degree = pick(std::array{1, 2, 2, 3, 4}, random);
    terms.push_back(fmt::format("{}hermite({},y{})/sqrt({})", one_in(3, random) ? "0.5*" : "", degree, k,
                                std::tgamma(degree + 1)));
  }
  return fmt::format("{}", fmt::join(terms, "+"));
}

std::string staircase(int size, Random& random) {
  std::string sum = one_in(3, random) ? "y1^2+y1" : "y1";
  for (int k = 2; k <= size; ++k) sum += "+" + over_fields("{0}", "*", k);
  return sum;
}

std::string relu_network(int size, Random& random) {
  std::string sum;
  for (int unit = pick(std::array{2, 3, 4}, random); unit > 0; --unit) {
    sum += fmt::format("{:+}*relu(", pick(std::array{1.0, -1.0, 0.5}, random));
    for (int k = 1; k <= size; ++k)
      sum += fmt::format("{:+.1f}*y{}", (one_in(2, random) ? 0.1 : -0.1) * (1 + random() % 12), k);
    sum += ")";
  }
  return sum;
}

/// Each family is as likely as any other.
std::string link_formula(int size, Random& random) {
  const auto all = [=](const char* term, const char* separator) {
    return over_fields(term, separator, size);
  };
  const auto but_last = [=](const char* term) { return over_fields(term, "+", size - 1); };
  const auto any_of = [&](const std::vector<std::string>& forms) { return pick(forms, random); };
  const std::string last = fmt::format("y{}", size);
  switch (random() % 9) {
    case 0:
      return any_of(
          {all("{0}", "*"), "tanh(" + all("{0}", "*") + ")", "(" + but_last("{0}") + ")*tanh(" + last + ")"});
    case 1:
      return hermite_sum(size, random);
    case 2:
      return staircase(size, random);
    case 3:
      return any_of({"max(", "min("}) + all(one_in(4, random) ? "abs({0})" : "{0}", ",") + ")";
    case 4:
      return "(" + but_last(one_in(2, random) ? "{0}" : "{0}^2") + ")/" +
             any_of({last, "(1+" + last + "^2)", "(1+abs(" + last + "))"});
    case 5:
      return any_of({"sqrt(" + all("{0}^2", "+") + ")", all("abs({0})", "+"), all("{0}^2/{1}", "+")});
    case 6:
      return any_of({"sign(" + all("{0}", "*") + ")", all("sign({0})", "*")});
    case 7:
      return relu_network(size, random);
    default:
      return any_of({"(" + all("{0}*exp({0})", "+") + ")/(" + all("exp({0})", "+") + ")",
                     "exp(y1)/(" + all("exp({0})", "+") + ")", "log(" + all("exp({0})", "+") + ")"});
  }
}

}  // namespace

std::string over_fields(const std::string& term, const std::string& separator, int count) {
  std::string all;
  for (int k = 1; k <= count; ++k)
    all += (k > 1 ? separator : "") + fmt::format(fmt::runtime(term), fmt::format("y{}", k), k);
  return all;
}

Problem random_committee(Random& random) {
  Problem problem{.hidden_units = pick(sizes, random), .activation = pick(activations, random)};
  problem.noise = pick(noises, random);
  problem.whiten = one_in(4, random);
  problem.task = one_in(2, random) ? Task::regression : Task::classification;
  problem.hebb = one_in(2, random) ? HebbField::running : HebbField::exact;
  problem.weight = problem.task == Task::regression ? pick(regression_weights, random)
                                                    : pick(classification_weights, random);
  return problem;
}

Problem random_small_committee(Random& random, int most_units) {
  Problem problem{.hidden_units = 1 + static_cast<int>(random() % most_units),
                  .activation = pick(activations, random),
                  .weight = pick(regression_weights, random)};
  problem.noise = pick(std::array{0.0, 0.0, 0.1, 0.5}, random);
  problem.whiten = one_in(4, random);
  if (problem.hidden_units > 1 && one_in(3, random)) {
    for (int k = 0; k < problem.hidden_units; ++k)
      problem.output_weights.push_back(pick(std::array{1.0, 1.0, 0.5, 1.5, -1.0}, random));
  } else if (problem.hidden_units > 1 && one_in(5, random)) {
    problem.teacher_overlap = {0.3};
  }
  return problem;
}

Problem random_link(Random& random) {
  Problem problem{.hidden_units = 2 + static_cast<int>(random() % 4), .weight = pick(link_weights, random)};
  const std::string formula = link_formula(problem.hidden_units, random);
  problem.link = formula;
  problem.whiten = one_in(5, random);
  if (one_in(4, random)) {
    problem.noise = pick(std::array{0.1, 0.3, 0.5}, random);
  } else if (one_in(8, random)) {
    const bool is_positive = formula.starts_with("sqrt") || formula.starts_with("abs") ||
                             formula.starts_with("y1^2/") || formula.starts_with("exp");
    problem.channel = is_positive ? LabelChannel::poisson : LabelChannel::logistic;
  }
  return problem;
}

std::string command_of(const Problem& problem) {
  std::string command = fmt::format("-K {}", problem.hidden_units);
  const auto add_formula = [&](const char* flag, const auto& source) {
    if (const auto* text = std::get_if<std::string>(&source))
      command += fmt::format(" '--{}={}'", flag, *text);
  };
  add_formula("activation", problem.activation);
  add_formula("link", problem.link);
  add_formula("weight", problem.weight);
  if (!problem.output_weights.empty())
    command += fmt::format(" --output-weights={}", fmt::join(problem.output_weights, ","));
  if (!problem.teacher_overlap.empty())
    command += fmt::format(" --teacher-overlap {}", problem.teacher_overlap[0]);
  if (problem.task == Task::classification)
    command += fmt::format(" --task classification --hebb {}", to_string(problem.hebb));
  if (problem.channel != LabelChannel::none)
    command += fmt::format(" --channel {}", to_string(problem.channel));
  if (problem.noise > 0) command += fmt::format(" --noise {}", problem.noise);
  if (problem.side) command += fmt::format(" --side {}", to_string(*problem.side));
  if (problem.directions) command += fmt::format(" --directions {}", *problem.directions);
  return command + (problem.whiten ? " --whiten" : "");
}

double core_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

Curve patient_curve(const Problem& problem, double seconds, std::optional<double> tolerance,
                    std::span<const double> loads) {
  const StopScope scope([end = core_seconds() + seconds, calls = 0]() mutable {
    return ++calls % 64 == 0 && core_seconds() > end;  // the clock is slow to read
  });
  try {
    return theory_curve(make_model(problem), loads,
                        {.tolerance = tolerance, .with_generalisation_error = false});
  } catch (const std::exception& error) {
    return {.threshold = {.message = error.what()}, .status = Status::not_converged, .message = error.what()};
  }
}

}  // namespace rhochi::everyday
