#include "compare/runs/scan_folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "compare/io/stored_table.hpp"
#include "compare/io/text.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/steps.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {

void refuse_scan(const Experiment& experiment, std::string_view other_function) {
  if (!experiment.scans.empty())
    throw InputError(fmt::format("the experiment has a scan: call {}", other_function));
}

void require_scan(const Experiment& experiment) {
  if (experiment.scans.empty())
    throw InputError("the experiment has no scan: call run_simulation or run_comparison");
}

std::string point_folder_name(const Experiment& experiment, const ScanPoint& point) {
  std::string name;
  for (std::size_t j = 0; j < point.size(); ++j)
    name += fmt::format("{}{}={}", j == 0 ? "" : ",", experiment.scans[j].name, point[j] + 0.0);  // never -0
  return name;
}

Experiment experiment_in_scan(const Experiment& experiment, const ScanPoint& point) {
  Experiment own = at_point(experiment, point);
  if (experiment.out) own.out = *experiment.out / point_folder_name(experiment, point);
  own.title.clear();
  own.style = {.x_range = experiment.style.x_range,
               .quantities = experiment.style.quantities,
               .load_axis = experiment.style.load_axis};
  if (!scans_in_place_of_load(experiment).empty()) own.style.x_range = {};
  return own;
}

void check_point_folder(const std::filesystem::path& folder, const Experiment& held, Experiment expected) {
  // What a point's run fills in cannot be told from the scan's record.
  Problem& problem = expected.problem;
  if (!problem.side) problem.side = held.problem.side;
  if (!problem.directions) problem.directions = held.problem.directions;
  if (!problem.sector && held.problem.sector)
    problem.sector = sector_of({.hidden_units = problem.hidden_units});
  const auto adopt_callable = [](auto& source, const auto& named) {
    const auto* text = std::get_if<std::string>(&source);
    const auto* name = std::get_if<std::string>(&named);
    if (text != nullptr && *text == "<callable>" && name != nullptr && name->starts_with("<callable"))
      source = named;
  };
  adopt_callable(problem.activation, held.problem.activation);
  adopt_callable(problem.link, held.problem.link);
  adopt_callable(problem.weight, held.problem.weight);
  if (expected.simulation.precision == Precision::automatic &&
      held.simulation.precision == Precision::float32)
    expected.simulation.precision = Precision::float32;

  const std::string difference = identity_difference(held, expected, Command::simulate);
  if (difference.empty()) return;
  throw InputError(
      fmt::format("{} holds a different experiment from the scan's at that point ({}): move it away, and "
                  "run the scan again",
                  quote(folder.string()), difference));
}

void order_scans(Experiment& experiment) {
  double count = 1;
  for (Scan& scan : experiment.scans) {
    std::ranges::sort(scan.values);
    scan.values.erase(std::unique(scan.values.begin(), scan.values.end()), scan.values.end());
    count *= static_cast<double>(scan.values.size());
  }
  if (count > max_simulated_points) {
    throw InputError(fmt::format("the scan has {} points, and the limit for simulations is {}", count,
                                 max_simulated_points));
  }
}

void adopt_common_defaults(Experiment& scan, const Experiment& at_a_point) {
  const auto adopt = [](auto& source, const auto& resolved) {
    // A callable's name follows from its values at one point, so only the points' folders can hold it.
    const bool is_callable = source.index() == 2;
    source = resolved;
    if (is_callable) source = std::string("<callable>");
  };
  scan.problem.hidden_units = at_a_point.problem.hidden_units;
  adopt(scan.problem.activation, at_a_point.problem.activation);
  adopt(scan.problem.link, at_a_point.problem.link);
  adopt(scan.problem.weight, at_a_point.problem.weight);
  scan.simulation.second_stage = at_a_point.simulation.second_stage;
  scan.loads = at_a_point.loads;
  scan.input_sizes = at_a_point.input_sizes;
  scan.trials = at_a_point.trials;
  scan.trial_list = at_a_point.trial_list;
}

Table with_scan_columns(const Table& table, const Experiment& experiment, const ScanPoint& point) {
  Table wider = table;
  for (std::size_t j = point.size(); j-- > 0;) {
    wider.columns.insert(wider.columns.begin(), {experiment.scans[j].name});
    for (std::vector<Cell>& row : wider.rows) row.insert(row.begin(), point[j]);
  }
  return wider;
}

Observer observer_at(const Observer& observer, const Experiment& experiment, const ScanPoint& point) {
  return {.should_stop = observer.should_stop,
          .warning = [&observer, place = point_text(experiment, point)](const std::string& text) {
            warn(observer, place + ": " + text);
          }};
}

void naming_the_point(const Experiment& experiment, const ScanPoint& point,
                      const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    const std::string place = point_text(experiment, point);
    if (std::string_view(error.what()).starts_with(place + ":")) throw;
    throw InputError(fmt::format("at {}: {}", place, error.what()));
  } catch (const ComputeError& error) {
    throw ComputeError(fmt::format("at {}: {}", point_text(experiment, point), error.what()));
  }
}

std::vector<std::string> gathered_remarks(const Experiment& experiment, std::span<const ScanPoint> points,
                                          std::span<const std::vector<std::string>> remarks) {
  std::map<std::string, std::size_t> counts;
  for (const std::vector<std::string>& own : remarks) {
    for (const std::string& remark : own) ++counts[remark];
  }
  std::vector<std::string> gathered;
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (const std::string& remark : remarks[i]) {
      if (counts[remark] < points.size()) {
        gathered.push_back(point_text(experiment, points[i]) + ": " + remark);
      } else if (i == 0) {
        gathered.push_back(remark);
      }
    }
  }
  return gathered;
}

void join_simulations(ScanResult& result, std::span<const ScanPoint> points,
                      std::span<const SimulationResult> simulations) {
  std::vector<std::vector<std::string>> remarks;
  remarks.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const SimulationResult& simulation = simulations[i];
    append_rows(result.table, with_scan_columns(simulation.table, result.experiment, points[i]));
    append_rows(result.trials, with_scan_columns(to_table(simulation.trials), result.experiment, points[i]));
    if (!simulation.baseline.empty())
      append_rows(result.baseline,
                  with_scan_columns(to_table(simulation.baseline), result.experiment, points[i]));
    result.converged = result.converged && simulation.converged;
    remarks.push_back(simulation.remarks);
  }
  result.remarks = gathered_remarks(result.experiment, points, remarks);
  Document::Object members;
  if (!result.baseline.rows.empty()) members.emplace_back("baseline", Document{row_objects(result.baseline)});
  result.document = table_document(result.experiment, Command::simulate, members, result.table);
}

void draw_scan(Report& result, const Exhibit& exhibit, const ResultFolder* folder, const Observer& observer) {
  std::optional<Figure> figure;
  try {
    JointFigure joint = joint_figure({&exhibit, 1}, result.experiment);
    for (const std::string& remark : joint.remarks) note(observer, remark);
    figure = std::move(joint.figure);
  } catch (const InputError& error) {
    warn(observer, fmt::format("no figure was drawn: {}", error.what()));  // the results stand all the same
  }
  show(result, std::move(figure), folder, observer);
}

}  // namespace rhochi::compare
