#include "compare/runs/threshold.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compare/experiment/teacher_keys.hpp"
#include "compare/figures/plots.hpp"
#include "compare/runs/descriptions.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/scans/scans.hpp"
#include "compare/runs/steps.hpp"
#include "compare/runs/weight_export.hpp"
#include "compare/verdict/predictions.hpp"
#include "theory/large_k.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

/// The terminal has a column for all rows or for none.
bool shows_bounds(const std::vector<ThresholdRow>& rows) {
  bool any = false;
  for (const ThresholdRow& row : rows) {
    if (!row.threshold.critical_load_bound) continue;
    if (!shown_bound(row.threshold)) return false;
    any = true;
  }
  return any;
}

Document threshold_document(const ThresholdResult& result) {
  Document::List rows;
  rows.reserve(result.rows.size());
  for (const ThresholdRow& row : result.rows) rows.push_back({row_members(row, result.experiment)});
  Document document = result.experiment.hidden_unit_list.empty()
                          ? rows.front()
                          : Document{Document::Object{{"rows", {rows}}}};
  std::get<Document::Object>(document.value)
      .emplace_back("experiment", Document{record(result.experiment, Command::threshold)});
  return document;
}

}  // namespace

ThresholdRow threshold_row(const Model& model, const Experiment& experiment) {
  const TheoryOptions options = theory_options(experiment);
  ThresholdRow row{model.hidden_units};
  if (!experiment.large_k) row.threshold = threshold(model, options);
  const bool is_isotropic = !is_correlated(model, options.covariance);
  if (experiment.large_k || (row.threshold.critical_load && is_isotropic && !large_k_obstacle(model))) {
    const Threshold limit = large_k_threshold(model, options);
    row.large_k = limit.critical_load;
    if (experiment.large_k) row.threshold = limit;
  }
  return row;
}

Table threshold_table(const std::vector<ThresholdRow>& rows) {
  Table table{
      {{"K"},
       {"status"},
       {"alpha_c", "_error"},
       {"alpha_c_large_k", "_error"},
       {"side"},
       {"chi"},
       {.name = "transitions", .shown = false},   // the remarks list them with their errors
       {.name = "chi_error", .shown_digits = 2},  // this and the rest come last, so that no column moves
       {.name = "onsets", .shown = false},
       {.name = "onsets_error", .shown = false},
       {.name = "multiplicities", .shown = false},
       {.name = "directions", .shown = false},
       {.name = "alpha_c_bound", .error_suffix = "_error", .shown = shows_bounds(rows)}}};
  Column& chi = table.columns[5];
  chi.shown_digits = 6;
  for (const ThresholdRow& row : rows) {
    const Threshold& exact = row.threshold;
    const std::vector<double> multiplicities(exact.multiplicities.begin(), exact.multiplicities.end());
    table.rows.push_back({cell(row.hidden_units), cell(exact.status), cell(exact.critical_load),
                          cell(row.large_k), cell(exact.side), cell(exact.chi),
                          spaced(exact.transitions, &Estimate::value), cell(exact.chi_error),
                          spaced(exact.onsets, &Estimate::value), spaced(exact.onsets, &Estimate::error),
                          spaced(multiplicities), exact.directions > 0 ? cell(exact.directions) : Cell(),
                          cell(exact.critical_load_bound)});
    if (exact.chi_error > 0) {
      const double supported = std::max(std::log10(*exact.chi / *exact.chi_error), 1.0);
      chi.shown_digits = std::min(chi.shown_digits, static_cast<int>(supported));
    }
  }
  return table;
}

std::vector<std::string> threshold_remarks(const Model& model, const Threshold& found) {
  std::vector<std::string> remarks;
  if (found.transitions.size() > 1) remarks.push_back(transitions_remark(found));
  if (has_notable_onsets(model, found)) remarks.push_back(onsets_remark(found));
  if (!found.message.empty()) remarks.push_back(found.message);
  add_callables_remark(model, found.message, remarks);
  return remarks;
}

Document::Object row_members(const ThresholdRow& row, const Experiment& experiment) {
  Document::Object members = threshold_members(row.threshold, asks_for_optimal(experiment.problem.weight));
  members.insert(members.begin(), {"K", {cell(row.hidden_units)}});
  add_estimate(members, "alpha_c_large_k", row.large_k);
  return members;
}

void explain_bound(ThresholdResult& result) {
  if (shows_bounds(result.rows)) result.remarks.push_back(bound_remark());
}

ThresholdResult run_threshold(const Experiment& experiment, const Observer& observer) {
  check(experiment, Command::threshold);
  warn_of_idle_flags(experiment, Command::threshold, observer);
  if (!experiment.scans.empty() || experiment.minimise) return scan_threshold(experiment, observer);
  check_export(experiment);
  ThresholdResult result;
  result.experiment = experiment;
  std::vector<int> counts = experiment.hidden_unit_list;
  if (counts.empty()) counts = {hidden_units_of(experiment.problem)};
  result.experiment.problem.hidden_units = counts.front();
  Model model = resolve_model(result.experiment);
  check_folder(result.experiment, Command::threshold);

  for (const int units : counts) {
    if (observer.should_stop && observer.should_stop()) throw Interrupted();
    if (!result.rows.empty()) {
      if (observer.progress)
        observer.progress("thresholds",
                          static_cast<double>(result.rows.size()) / static_cast<double>(counts.size()));
      Problem problem = experiment.problem;
      problem.hidden_units = units;
      model = make_model(problem);
    }
    const Threshold& found = result.rows.emplace_back(threshold_row(model, experiment)).threshold;
    const std::string prefix = counts.size() > 1 ? fmt::format("K = {}: ", units) : "";
    for (const std::string& remark : threshold_remarks(model, found))
      result.remarks.push_back(prefix + remark);
    result.converged = result.converged && found.status != Status::not_converged;
  }
  explain_bound(result);
  if (observer.progress && counts.size() > 1) observer.progress("thresholds", 1);
  result.table = threshold_table(result.rows);
  result.document = threshold_document(result);

  export_weight(experiment, model);
  if (const auto folder = open_folder(result.experiment, Command::threshold, observer)) {
    folder->write("threshold.csv", result.table);
    if (counts.size() == 1) folder->write("weight.csv", weight_table(model));
    show(result, threshold_figure(result), folder.get(), observer);
  }
  return result;
}

}  // namespace rhochi::compare
