// Thresholds of seeded random everyday models: how many get an answer, and how soon.
// Usage: bench_everyday [SEED [MODELS [committees|links]]]
// Each model without an answer, or slower than a second, is printed as a command.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "everyday_models.hpp"

using namespace rhochi;
using namespace rhochi::everyday;

namespace {

constexpr double quick_seconds = 1;
constexpr double patience_seconds = 10;

}  // namespace

int main(int count, char** arguments) {
  Random random(count > 1 ? std::stoull(arguments[1]) : 1);
  const int models = count > 2 ? std::stoi(arguments[2]) : 500;
  const bool draws_links = count > 3 && std::string_view(arguments[3]) == "links";
  std::map<std::string_view, int> outcomes;
  std::vector<double> times;
  int answered = 0;
  int quick = 0;
  for (int i = 0; i < models; ++i) {
    const Problem problem = draws_links ? random_link(random) : random_committee(random);
    const double start = core_seconds();
    const Threshold found = patient_curve(problem, patience_seconds).threshold;
    const double seconds = times.emplace_back(core_seconds() - start);
    const bool has_answer = found.status != Status::not_converged && seconds <= patience_seconds;
    const bool is_outside = found.message.find("does not cover") != std::string::npos;
    answered += static_cast<int>(has_answer);
    quick += static_cast<int>(has_answer && seconds <= quick_seconds);
    ++outcomes[is_outside ? "outside the theory" : to_string(found.status)];
    if (!has_answer || seconds > quick_seconds) {
      fmt::print("{:5.2f} s  {}  {}\n", seconds, command_of(problem), found.message.substr(0, 70));
      std::fflush(stdout);
    }
  }
  std::ranges::sort(times);
  for (const auto& [outcome, number] : outcomes) fmt::print("{:20}{:6}\n", outcome, number);
  fmt::print(
      "answered {:.1f}% (target 99), within a core-second {:.1f}% (target 95); median {:.3f} s, longest "
      "{:.1f} s\n",
      100.0 * answered / models, 100.0 * quick / models, times[times.size() / 2], times.back());
}
