// Flags that a command takes, but that change nothing beside the others.
#include <fmt/format.h>

#include <algorithm>

#include "compare/experiment/keys.hpp"
#include "compare/runs/steps.hpp"

namespace rhochi::compare {
namespace {

bool is_among(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, name) > 0;
}

/// Empty if the key has an effect. --threads is a limit, which a run on one thread keeps too.
std::string_view why_idle(const Key& key, const Experiment& experiment, Command command, bool has_figure) {
  const std::string_view name = key.name;
  const SimulationOptions& options = experiment.simulation;
  if (name == "hebb" && experiment.problem.hebb == HebbField::exact &&
      experiment.problem.task != Task::classification)
    return "only --task classification has a Hebb field";
  if (!has_figure &&
      (is_among(name, {"title", "label", "inset"}) || (name == "large-k" && command == Command::compare)))
    return "it is for the figure, and without --out none is drawn";
  if (name == "N" && command == Command::threshold && experiment.problem.whiten)
    return "whitening undoes the covariance at any N";
  if (key.serves(Command::theory)) return "";
  if (command == Command::spectrum && experiment.input_sizes.empty()) return "without -N no sample is drawn";
  if (command == Command::compare && experiment.data)
    return is_among(name, {"data", "label", "one-pass"}) ? "" : "with --data nothing is simulated";
  if (name.starts_with("lanczos") && options.engine == Engine::direct)
    return "only --engine lanczos and pooled use it";
  if (name == "second-stage-examples" &&
      (options.second_stage == SecondStage::none || options.second_stage == SecondStage::exact))
    return "only --second-stage batch and online draw examples";
  return "";
}

}  // namespace

void warn_of_idle_flags(const Experiment& experiment, Command command, const Observer& observer,
                        std::span<const DataSetting> settings) {
  for (const Key& key : keys()) {
    if (!key.serves(command) || std::ranges::count(experiment.flags, key.name) == 0 ||
        std::ranges::count(settings, key.name, &DataSetting::key) > 0)
      continue;
    const std::string_view why = why_idle(key, experiment, command, experiment.out || observer.wants_figure);
    if (!why.empty()) warn(observer, fmt::format("{} has no effect: {}", key.flag(), why));
  }
}

}  // namespace rhochi::compare
