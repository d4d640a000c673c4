// The cubature's error bounds, on seeded random committees whose convolutions give the exact answer.
#include <fmt/format.h>

#include <cstdlib>
#include <random>

#include "support.hpp"
#include "theory/cubature/cubature.hpp"
#include "theory/solver/onset.hpp"
#include "theory/weight/optimal.hpp"

using namespace rhochi;
using namespace rhochi::detail;

namespace {

struct Family {
  const char* name;
  std::vector<const char*> activations;  ///< with {} for a random shift
  std::vector<const char*> weights;
  std::vector<int> sizes;
  int problems;
};

const std::vector<const char*> smooth_units{"erf(x+{})", "tanh(x)+{}*x^2", "(x+{})^2-1", "cos(x+{})"};
const std::vector<const char*> rough_units{"relu(x+{})", "abs(x+{})-1", "sign(x+{})", "x^2/2+step(x+{})"};
const std::vector<const char*> smooth_weights{"tanh(x+{})", "1/(1+(x+{})^2)", "exp(-(x+{})^2/2)"};
const std::vector<const char*> rough_weights{"x>0.6+{}", "min(abs(x+{}),1)", "abs(x-{})<0.6",
                                             "tanh(30*(x-{}))"};

int from_environment(const char* name, int fallback) {
  const char* const text = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): there is one thread
  return text != nullptr ? std::stoi(text) : fallback;
}

Threshold by_cubature(const Model& model) {
  const Teacher teacher = cubature_teacher(model);
  Pipeline pipeline(teacher, has_optimal_weight(model) ? optimal_weight(mode_of(model))
                                                       : output_weight(model.weight, teacher.outputs));
  return solve_threshold(model, pipeline, {});
}

}  // namespace

TEST_CASE("the cubature's bounds hold on random committees") {
  std::mt19937 random(from_environment("RHOCHI_SWEEP_SEED", 1));
  const auto pick = [&](const auto& list) { return list[random() % list.size()]; };
  const auto shifted = [&](const char* text) {
    return fmt::format(fmt::runtime(text),
                       fmt::format("({})", (static_cast<int>(random() % 101) - 50) / 100.0));
  };
  for (const Family& family :
       std::vector<Family>{{"smooth, K <= 3", smooth_units, smooth_weights, {2, 3}, 8},
                           {"rough h", rough_units, smooth_weights, {2, 2, 3}, 3},
                           {"rough F", smooth_units, rough_weights, {2, 2, 3}, 3},
                           {"optimal F", {"(x+{})^2", "relu(x+{})", "sign(x+{})"}, {"optimal"}, {2}, 2},
                           {"K >= 4", {"(x+{})^2-1", "abs(x+{})-1"}, {"tanh(x+{})", "x>{}"}, {4, 5, 8}, 3}}) {
    int compared = 0;
    double largest_share = 0;
    while (compared < family.problems * from_environment("RHOCHI_SWEEP_SIZE", 1)) {
      const int size = pick(family.sizes);
      const std::string activation = shifted(pick(family.activations));
      const std::string weight = shifted(pick(family.weights));
      Problem problem{.hidden_units = size, .activation = activation, .weight = weight};
      if (size <= 3 && random() % 2 == 0)
        problem.output_weights = {1, -0.8, 0.6}, problem.output_weights.resize(size);
      const Model model = make_model(problem);
      const Threshold exact = threshold(model);
      if (exact.status != Status::ok || exact.critical_load->value > 30) continue;
      const Threshold found = by_cubature(model);
      INFO("K = ", size, ", ", activation, ", ", weight, ", ", problem.output_weights.size(),
           " weights: ", found.message);
      REQUIRE(found.critical_load);
      const double share = std::abs(found.critical_load->value - exact.critical_load->value) /
                           (found.critical_load->error + exact.critical_load->error);
      CHECK(share <= 1);
      CHECK(found.status == Status::ok);
      ++compared;
      largest_share = std::max(largest_share, share);
    }
    fmt::print("| {} | {} | {:.2f} |\n", family.name, compared, largest_share);
  }
}
