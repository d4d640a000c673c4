#include "compare/runs/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "compare/experiment/data_settings.hpp"
#include "compare/figures/plots.hpp"
#include "compare/io/data_scan.hpp"
#include "compare/io/files.hpp"
#include "compare/io/own_files.hpp"
#include "compare/runs/descriptions.hpp"
#include "compare/runs/engine_advice.hpp"
#include "compare/runs/finite_curves.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/scan_folder.hpp"
#include "compare/runs/steps.hpp"
#include "compare/verdict/predictions.hpp"
#include "theory/large_k.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

Document verdict_document(const ComparisonResult& result) {
  const auto list_of = [](const std::vector<std::string>& texts) {
    Document::List list;
    for (const std::string& text : texts) list.push_back({Cell(text)});
    return Document{list};
  };
  const Verdict& verdict = result.verdict;
  Document::Object members = {{"verdict", {cell(verdict.outcome)}},
                              {"message", {Cell(verdict.message)}},
                              {"diagnosis", list_of(verdict.diagnosis)},
                              {"notes", list_of(verdict.notes)},
                              {"one_pass", {Cell(result.measurements.one_pass)}}};
  add_estimate(members, "alpha_c", result.curve.threshold.critical_load);
  members.emplace_back("points", Document{row_objects(to_table(result.measurements))});
  if (!result.baseline.empty())
    members.emplace_back("baseline", Document{row_objects(to_table(result.baseline))});
  return table_document(result.experiment, Command::compare, members, result.table);
}

/// Empty unless there are several N, and each has a theory of its own.
std::map<int, Curve> curves_by_size(const ComparisonResult& result, const Model& model, const LoadAxes& axes,
                                    TheoryOptions options) {
  std::map<int, Curve> curves;
  const auto& points = result.measurements.points;
  if (!depends_on_size(model, options.covariance) || points.front().input_size == points.back().input_size)
    return curves;
  curves[options.input_size] = result.curve;
  for (const MeasuredPoint& point : points) {
    options.input_size = point.input_size.value_or(0);
    if (!curves.contains(options.input_size))
      drop_unreachable_limit(curves[options.input_size] = drawing_curve(model, axes, false, options));
  }
  return curves;
}

void conclude_and_draw(ComparisonResult& result, const Model& model, const ResultFolder* folder,
                       const Observer& observer, const std::optional<SampleSpectrum>& inset = {}) {
  Figure figure = conclude(result, model, folder != nullptr);
  if (folder == nullptr) return;
  write_verdict(result, folder->path());
  if (inset) add_eigenvalue_inset(figure, inset->eigenvalues, model.side.value_or(Side::smallest));
  draw(result, std::move(figure), folder->path(), observer);
}

/// `as_given` is kept in the folder, so that its experiment can be run again from there.
ComparisonResult compare_data(const Experiment& experiment, Measurements measurements,
                              std::string_view as_given, const Observer& observer) {
  ComparisonResult result;
  result.experiment = experiment;
  if (!result.experiment.data) result.experiment.data = "<columns>";
  const Model model = take_data(result, std::move(measurements));
  warn_of_idle_flags(result.experiment, Command::compare, observer, result.measurements.settings);

  Experiment recorded = result.experiment;
  recorded.input_files.push_back(*std::exchange(recorded.data, stored_data));
  const auto folder = open_folder(recorded, Command::compare, observer);
  if (folder) write_own_files(folder->path(), {{std::string(stored_data), std::string(as_given)}});
  conclude_and_draw(result, model, folder.get(), observer);
  return result;
}

ComparisonResult compare_own(const Experiment& experiment, const Observer& observer) {
  refuse_scan(experiment, "scan_comparison");
  check_whole_run(experiment);
  const SimulationPlan plan = plan_simulation(experiment, Command::compare, observer);
  check_large_k(experiment, plan.model);
  warn_of_idle_flags(experiment, Command::compare, observer);
  const Job inset_job{plan.experiment.input_sizes.back(), experiment.inset.value_or(1), 0};
  SimulationOptions inset_options = plan.experiment.simulation;
  inset_options.engine = Engine::direct;
  if (experiment.inset)
    validate_whole_spectrum(plan.model, inset_job, inset_options, "lower N, or leave out --inset");

  const auto folder = open_folder(plan.experiment, Command::compare, observer);
  ComparisonResult result = take_simulation(carry_out(plan, folder.get(), observer));
  std::optional<SampleSpectrum> inset;
  if (experiment.inset && folder) {
    inset = sample_spectrum(plan.model, inset_job, inset_options, monitor_for(observer, "inset"));
    result.remarks.push_back("inset: " + inset->count.message);
  }
  conclude_and_draw(result, plan.model, folder.get(), observer, inset);
  return result;
}

}  // namespace

void check_large_k(const Experiment& experiment, const Model& model) {
  if (!experiment.large_k) return;
  if (const auto obstacle = large_k_obstacle(model)) throw InputError(*obstacle);
}

void check_whole_run(const Experiment& experiment) {
  if (experiment.shard) {
    throw InputError(
        "a verdict needs all the trials: run the shards with simulate, merge them, and then compare "
        "with the merged folder as --out");
  }
}

Model take_data(ComparisonResult& result, Measurements measurements) {
  const Experiment& experiment = result.experiment;
  refuse_scan(experiment, "scan_comparison");
  check(experiment, Command::compare);
  Model model = resolve_model(result.experiment);
  check_large_k(experiment, model);
  check_settings(experiment, model, measurements.settings);
  measurements.one_pass = measurements.one_pass || experiment.simulation.one_pass;
  std::vector<int> sizes = experiment.input_sizes;
  if (const auto& matrix = experiment.simulation.covariance.matrix; sizes.empty() && !matrix.empty())
    sizes = {static_cast<int>(std::lround(std::sqrt(matrix.size())))};
  if (!measurements.points.front().input_size && !sizes.empty()) {
    if (sizes.size() > 1) throw InputError("the data have no column N, so -N must be one number");
    for (MeasuredPoint& point : measurements.points) point.input_size = sizes.front();
  }
  check_measurements(model, measurements);
  result.measurements = std::move(measurements);
  return model;
}

ComparisonResult take_simulation(const SimulationResult& simulation) {
  ComparisonResult result;
  result.experiment = simulation.experiment;
  result.converged = simulation.converged;
  result.measurements = to_measurements(simulation);
  result.baseline = simulation.baseline;
  result.remarks = simulation.remarks;
  return result;
}

Figure conclude(ComparisonResult& result, const Model& model, bool with_figure, int verdicts) {
  const Experiment& experiment = result.experiment;
  result.verdict = judge(experiment.problem, result.measurements, experiment.tolerance,
                         experiment.simulation.covariance, verdicts);
  result.table = to_table(result.verdict);
  for (const std::string& text : result.verdict.notes) result.remarks.push_back("note: " + text);
  for (const std::string& text : result.verdict.diagnosis) result.remarks.push_back("diagnosis: " + text);
  result.remarks.push_back(
      fmt::format("verdict: {}. {}", to_string(result.verdict.outcome), result.verdict.message));

  TheoryOptions options = theory_options(experiment, result.measurements.points.back().input_size);
  const Threshold onset = threshold(model, options);
  const LoadAxes axes(drawn_loads(result.measurements, result.baseline), &onset, experiment.style,
                      model.hidden_units);
  options = drawing_options(model, options, onset);
  options.with_generalisation_error =
      std::ranges::count(experiment.style.quantities, "eps_g") > 0 ||
      std::ranges::any_of(result.measurements.points, [](const MeasuredPoint& point) {
        return point.values[Quantity::eps_g].has_value();
      });
  result.curve = drawing_curve(model, axes, false, options);
  result.curve.threshold = onset;
  drop_unreachable_limit(result.curve);
  result.branches = branch_count(model, onset);
  if (experiment.large_k)
    drop_unreachable_limit(result.large_k_curve.emplace(drawing_curve(model, axes, true, options)));
  std::vector<int> sizes;
  for (const MeasuredPoint& point : result.measurements.points) {
    if (point.input_size && point.values[Quantity::rho] && std::ranges::count(sizes, *point.input_size) == 0)
      sizes.push_back(*point.input_size);
  }
  result.finite_curves = finite_drawing_curves(model, sizes, axes, onset, {.covariance = options.covariance});
  result.document = verdict_document(result);
  if (!with_figure) return {};
  return overlay_figure({experiment, axes.shown, &result.curve,
                         result.large_k_curve ? &*result.large_k_curve : nullptr, &result.measurements,
                         &result.baseline, &result.verdict, result.branches,
                         curves_by_size(result, model, axes, options), result.finite_curves});
}

void write_verdict(const Report& result, const std::filesystem::path& folder) {
  std::string text;
  for (const std::string& remark : result.remarks) text += remark + '\n';
  write_own_files(folder, {{"residuals.csv", to_csv(result.table)}, {"verdict.txt", text}});
}

ComparisonResult run_comparison(const Experiment& experiment, const Observer& observer) {
  if (!experiment.data) return compare_own(experiment, observer);
  check(experiment, Command::compare);
  const std::string bytes = read_bytes(*experiment.data);
  return compare_data(experiment,
                      measurements_of(table_of_file(bytes, experiment.data->string()), experiment), bytes,
                      observer);
}

ComparisonResult run_comparison(const Experiment& experiment, const std::vector<DataColumn>& data,
                                const Observer& observer) {
  const Measurements measurements = measurements_of(table_of_columns(data), experiment);
  return compare_data(experiment, measurements, to_csv(to_table(measurements)), observer);
}

}  // namespace rhochi::compare
