// A verdict at each point of a scan, and one for them all.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "compare/figures/joint/traces.hpp"
#include "compare/figures/plots.hpp"
#include "compare/io/data_scan.hpp"
#include "compare/io/files.hpp"
#include "compare/io/own_files.hpp"
#include "compare/io/stored_table.hpp"
#include "compare/io/text.hpp"
#include "compare/runs/comparison.hpp"
#include "compare/runs/descriptions.hpp"
#include "compare/runs/exhibit.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/parallel.hpp"
#include "compare/runs/parameter_line.hpp"
#include "compare/runs/simulation_scan.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

constexpr std::size_t most_named_points = 5;

struct JudgedPoint {
  ComparisonResult result;
  Model model;
  Figure figure = {};
};

/// Where the theory fails, the measurements stay, unjudged.
void judge_point(JudgedPoint& point, int verdicts) {
  ComparisonResult& result = point.result;
  const ComparisonResult given = result;
  std::string failure;
  try {
    point.figure = conclude(result, point.model, true, verdicts);
    return;
  } catch (const ComputeError& error) {
    failure = error.what();
  } catch (const InputError& error) {
    if (result.experiment.data) throw;
    failure = error.what();  // a simulation can take a model that the theory refuses
  }
  if (result.verdict.message.empty()) {
    result = given;
    result.converged = false;
    result.verdict.message = "The theory has no answer: " + failure;
    for (const MeasuredPoint& measured : result.measurements.points) {
      for (const Quantity quantity : quantities) {
        if (const auto& value = measured.values[quantity]) {
          result.verdict.residuals.push_back({.input_size = measured.input_size,
                                              .load = measured.load,
                                              .quantity = quantity,
                                              .measured = *value,
                                              .remark = "the theory has no answer"});
        }
      }
    }
    result.table = to_table(result.verdict);
    result.remarks.push_back("verdict: inconclusive. " + result.verdict.message);
  } else {
    result.remarks.insert(result.remarks.end() - 1, "note: the theory's curve is not drawn: " + failure);
  }
  point.figure = overlay_figure({.experiment = result.experiment,
                                 .axis = load_axis(drawn_loads(result.measurements)),
                                 .measurements = &result.measurements,
                                 .baseline = &result.baseline});
}

std::string overall_message(const ScanResult& result, std::span<const ScanPoint> points,
                            const std::vector<JudgedPoint>& judged) {
  std::map<Outcome, std::vector<std::string>> places;
  for (std::size_t i = 0; i < points.size(); ++i)
    places[judged[i].result.verdict.outcome].push_back(point_folder_name(result.experiment, points[i]));
  std::vector<std::string> parts;
  parts.reserve(places.size());
  for (const auto& [outcome, names] : places) {
    const std::string where = outcome == Outcome::agrees || places.size() == 1
                                  ? ""
                                  : fmt::format(" ({})", enumerate(names, "and", most_named_points));
    const bool one = names.size() == 1;
    const std::string verb = outcome == Outcome::inconclusive ? (one ? "is inconclusive" : "are inconclusive")
                             : outcome == Outcome::agrees     ? (one ? "agrees" : "agree")
                                                              : (one ? "disagrees" : "disagree");
    parts.push_back(fmt::format("{} {}{}", places.size() == 1 && !one ? "all" : std::to_string(names.size()),
                                verb, where));
  }
  return fmt::format("Of the scan's {} point{}, {}.", points.size(), points.size() == 1 ? "" : "s",
                     enumerate(parts));
}

void join_verdicts(ScanResult& result, std::span<const ScanPoint> points,
                   const std::vector<JudgedPoint>& judged) {
  std::vector<std::vector<std::string>> remarks;
  std::vector<std::string> verdict_lines;
  remarks.reserve(points.size());
  verdict_lines.reserve(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const ComparisonResult& own = judged[i].result;
    const auto join = [&](Table& table, const Table& rows) {
      append_rows(table, with_scan_columns(rows, result.experiment, points[i]));
    };
    join(result.table, own.table);
    join(result.measurements, to_table(own.measurements));
    join(result.verdicts,
         {{{"verdict"}, {"alpha_c", "_error"}, {"message"}, {"diagnosis"}},
          {{cell(own.verdict.outcome), cell(own.curve.threshold.critical_load), own.verdict.message,
            own.verdict.diagnosis.empty() ? "" : own.verdict.diagnosis.front()}}});
    remarks.emplace_back(own.remarks.begin(), own.remarks.end() - 1);
    verdict_lines.push_back(fmt::format("{}: {}. {}", point_text(result.experiment, points[i]),
                                        to_string(own.verdict.outcome), own.verdict.message));
    result.converged = result.converged && own.converged;
  }
  std::ranges::move(gathered_remarks(result.experiment, points, remarks), std::back_inserter(result.remarks));
  std::ranges::move(verdict_lines, std::back_inserter(result.remarks));
  const auto any = [&](Outcome outcome) {
    return std::ranges::any_of(
        judged, [&](const JudgedPoint& point) { return point.result.verdict.outcome == outcome; });
  };
  const Outcome outcome = any(Outcome::disagrees) ? Outcome::disagrees
                          : any(Outcome::agrees)  ? Outcome::agrees
                                                  : Outcome::inconclusive;
  const std::string message = overall_message(result, points, judged);
  result.outcome = outcome;
  result.remarks.push_back(fmt::format("verdict: {}. {}", to_string(outcome), message));
  Document::Object members = {{"verdict", {cell(outcome)}},
                              {"message", {Cell(message)}},
                              {"verdicts", {row_objects(result.verdicts)}},
                              {"points", {row_objects(result.measurements)}}};
  if (!result.baseline.rows.empty()) members.emplace_back("baseline", Document{row_objects(result.baseline)});
  result.document = table_document(result.experiment, Command::compare, members, result.table);
}

/// `given` is the scan as the caller gave it, with its callables.
void judge_scan(ScanResult& result, const Experiment& given, std::span<const ScanPoint> points,
                std::vector<JudgedPoint>& judged, const ResultFolder* folder, const Observer& observer) {
  in_parallel(points.size(), given.simulation.resources.threads, monitor_for(observer, "verdicts"),
              [&](std::size_t i) {
                naming_the_point(given, points[i],
                                 [&] { judge_point(judged[i], static_cast<int>(points.size())); });
              });
  join_verdicts(result, points, judged);
  if (folder == nullptr && !observer.wants_figure) return;
  Exhibit exhibit = empty_exhibit(result.experiment);
  for (std::size_t i = 0; i < points.size(); ++i) {
    add_point(exhibit, points[i], judged[i].figure);
    if (const auto& place = judged[i].result.experiment.out) {
      write_verdict(judged[i].result, *place);
      save_figure_sources(judged[i].figure, *place);
    }
  }
  if (folder != nullptr) write_verdict(result, folder->path());
  if (const Abscissa abscissa = common_abscissa({&exhibit, 1}); abscissa.name != "alpha") {
    const Table line =
        theory_along(given, abscissa.name, exhibit.experiment.loads, judged.front().model, observer);
    if (folder != nullptr) folder->write("theory.csv", line);
    exhibit.tables[Part::curve_at_loads] = line;
  }
  draw_scan(result, exhibit, folder, observer);
}

ScanResult scan_own_comparison(const Experiment& given, const Observer& observer) {
  check_whole_run(given);
  if (given.inset) throw InputError("--inset shows one trial of one model: leave it out of a scan");
  Experiment experiment = given;
  order_scans(experiment);
  const ScanPlan scan = plan_scan(experiment, Command::compare, observer);
  for (std::size_t i = 0; i < scan.points.size(); ++i)
    naming_the_point(experiment, scan.points[i], [&] { check_large_k(experiment, scan.plans[i].model); });
  const auto folder = open_folder(scan.experiment, Command::compare, observer);
  const std::vector<SimulationResult> simulations = simulate_points(scan, Command::compare, observer);
  ScanResult simulated;
  simulated.experiment = scan.experiment;
  join_simulations(simulated, scan.points, simulations);
  if (folder) folder->write("simulation.csv", simulated.table);

  ScanResult result;
  result.experiment = scan.experiment;
  result.trials = std::move(simulated.trials);
  result.baseline = std::move(simulated.baseline);
  std::vector<JudgedPoint> judged;
  judged.reserve(simulations.size());
  for (std::size_t i = 0; i < simulations.size(); ++i)
    judged.push_back({take_simulation(simulations[i]), scan.plans[i].model});
  judge_scan(result, experiment, scan.points, judged, folder.get(), observer);
  return result;
}

/// Without the file's bytes, the folder keeps the points that the columns came to.
ScanResult scan_data(Experiment experiment, const DataTable& table, const std::string& as_given,
                     const Observer& observer) {
  if (!experiment.data) experiment.data = "<columns>";
  experiment.input_files.push_back(*experiment.data);
  require_scan(experiment);
  check(experiment, Command::compare);
  order_scans(experiment);
  const std::vector<ScanPoint> points = scan_points(experiment);
  std::vector<std::string> notes;
  std::vector<Measurements> measurements = measurements_by_point(table, experiment, notes);
  std::set<double> loads;
  for (const Measurements& each : measurements) {
    for (const MeasuredPoint& point : each.points) loads.insert(point.load);
  }
  experiment.loads.assign(loads.begin(), loads.end());  // they decide what the x axis shows
  std::vector<JudgedPoint> judged(points.size());
  in_parallel(points.size(), experiment.simulation.resources.threads, monitor_for(observer, "models"),
              [&](std::size_t i) {
                judged[i].result.experiment = experiment_in_scan(experiment, points[i]);
                judged[i].result.experiment.data = stored_data;
                naming_the_point(experiment, points[i], [&] {
                  judged[i].model = take_data(judged[i].result, std::move(measurements[i]));
                });
              });
  warn_of_idle_flags(experiment, Command::compare, observer, judged.front().result.measurements.settings);
  ScanResult result;
  result.experiment = experiment;
  adopt_common_defaults(result.experiment, judged.front().result.experiment);
  for (const std::string& text : notes) result.remarks.push_back("note: " + text);
  for (const JudgedPoint& point : judged) check_folder(point.result.experiment, Command::compare);

  Experiment recorded = result.experiment;
  recorded.data = stored_data;
  const auto folder = open_folder(recorded, Command::compare, observer);
  Table joined;
  for (std::size_t i = 0; folder && i < points.size(); ++i) {
    const Table own = to_table(judged[i].result.measurements);
    append_rows(joined, with_scan_columns(own, experiment, points[i]));
    open_folder(judged[i].result.experiment, Command::compare, observer)
        ->write(std::string(stored_data), own);
  }
  if (folder)
    write_own_files(folder->path(),
                    {{std::string(stored_data), as_given.empty() ? to_csv(joined) : as_given}});
  judge_scan(result, experiment, points, judged, folder.get(), observer);
  return result;
}

}  // namespace

ScanResult scan_comparison(const Experiment& experiment, const Observer& observer) {
  if (!experiment.data) return scan_own_comparison(experiment, observer);
  check(experiment, Command::compare);
  const std::string bytes = read_bytes(*experiment.data);
  return scan_data(experiment, table_of_file(bytes, experiment.data->string()), bytes, observer);
}

ScanResult scan_comparison(const Experiment& experiment, const std::vector<DataColumn>& data,
                           const Observer& observer) {
  return scan_data(experiment, table_of_columns(data), "", observer);
}

}  // namespace rhochi::compare
