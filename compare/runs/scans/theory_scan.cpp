// The theory's curves at every point of a scan.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compare/io/stored_table.hpp"
#include "compare/runs/descriptions.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/scan_folder.hpp"
#include "compare/runs/scans/scans.hpp"
#include "compare/runs/scans/tables.hpp"
#include "compare/runs/scans/theory_figure.hpp"
#include "compare/runs/steps.hpp"
#include "compare/runs/theory.hpp"

namespace rhochi::compare {
namespace {

/// A row for each load, and each N, that has nothing else.
Table unanswered_table(const Experiment& experiment) {
  std::vector<FiniteSizePoint> finite;
  Curve curve{.threshold = {}, .status = Status::not_converged};
  for (const double load : experiment.loads) curve.points.push_back({.load = load, .converged = false});
  for (const int size : experiment.finite_sizes) {
    for (const double load : experiment.loads) finite.push_back({.input_size = size, .load = load});
  }
  return finite.empty() ? to_table(curve) : to_table(finite);
}

struct SolvedPoint {
  Curve curve;
  Table table;
  ThresholdRow row;  ///< with the status and the message of the whole curve
  int branches = 0;  ///< see branch_count
};

SolvedPoint solve_point(const Experiment& experiment) {
  TheoryResult own;
  own.experiment = experiment;
  ThresholdRow row{experiment.problem.hidden_units};
  int branches = 0;
  const auto failure = attempt([&] {
    const Model model = make_model(experiment.problem);
    row.threshold = solve_theory(own, model);
    branches = branch_count(model, row.threshold);
  });
  if (failure) {
    row.is_invalid = failure->is_invalid;
    row.threshold.message = failure->summary();
    return {{row.threshold, Status::not_converged, failure->summary()}, unanswered_table(experiment), row};
  }
  return {std::move(own.curve), std::move(own.table), std::move(row), branches};
}

std::vector<std::string> remarks_on(const SolvedPoint& point, bool with_transitions) {
  const Threshold& found = point.row.threshold;
  std::vector<std::string> remarks;
  if (with_transitions && !found.transitions.empty()) remarks.push_back(transitions_remark(found));
  if (point.branches > 0) remarks.push_back(measure_remark(found.directions, found.side));
  if (!found.message.empty())
    remarks.push_back(
        fmt::format("{}: {}", found.status == Status::ok ? "note" : status_text(found, point.row.is_invalid),
                    found.message));
  return remarks;
}

/// rho jumps where their number does, which a figure would show as a transition.
void warn_of_changing_directions(std::span<const SolvedPoint> solved, const Observer& observer) {
  std::set<int> counts;
  for (const SolvedPoint& point : solved) {
    if (point.row.threshold.critical_load) counts.insert(point.row.threshold.directions);
  }
  if (counts.size() < 2) return;
  warn(observer,
       fmt::format("rho is taken over {} eigenvector{} at some points of the scan and over {} at others, "
                   "and jumps between them. --directions n takes the same number everywhere",
                   *counts.begin(), *counts.begin() == 1 ? "" : "s", *counts.rbegin()));
}

/// These come last, after the columns that only some points have.
void add_status_columns(Table& table, std::span<const SolvedPoint> solved) {
  const bool is_all_ok = std::ranges::all_of(
      solved, [](const SolvedPoint& point) { return point.row.threshold.status == Status::ok; });
  table.columns.insert(
      table.columns.end(),
      {{"alpha_c", "_error"}, {.name = "status", .shown = !is_all_ok}, {.name = "message", .shown = false}});
  const std::size_t rows_per_point = table.rows.size() / solved.size();
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    const ThresholdRow& row = solved[i / rows_per_point].row;
    table.rows[i].insert(table.rows[i].end(),
                         {cell(row.threshold.critical_load), status_text(row.threshold, row.is_invalid),
                          row.threshold.message});
  }
}

}  // namespace

TheoryResult scan_theory(const Experiment& experiment, const Observer& observer) {
  TheoryResult result;
  result.experiment = Sweep(experiment).resolved(observer);
  check_folder(result.experiment, Command::theory);
  const Sweep sweep(result.experiment);
  std::vector<SolvedPoint> solved(sweep.points().size());
  sweep.run("theory", observer, [&](std::size_t i) { solved[i] = solve_point(sweep.at(sweep.points()[i])); });

  warn_of_changing_directions(solved, observer);
  ThresholdResult thresholds;
  thresholds.experiment = result.experiment;
  std::vector<std::vector<std::string>> remarks;
  for (std::size_t i = 0; i < solved.size(); ++i) {
    append_rows(result.table,
                with_scan_columns(std::exchange(solved[i].table, {}), experiment, sweep.points()[i]));
    remarks.push_back(remarks_on(solved[i], solved.size() <= most_scan_curves));
    thresholds.rows.push_back(solved[i].row);
    result.scan.push_back({sweep.points()[i], std::move(solved[i].curve)});
  }
  add_status_columns(result.table, solved);
  fill_thresholds(thresholds, sweep, remarks);
  result.converged = thresholds.converged;
  result.remarks = thresholds.remarks;
  result.thresholds = thresholds.table;
  Document& listed = std::get<Document::Object>(thresholds.document.value).front().value;
  result.document =
      table_document(result.experiment, Command::theory, {{"thresholds", std::move(listed)}}, result.table);

  const auto folder = open_folder(result.experiment, Command::theory, observer);
  if (folder) {
    folder->write("threshold.csv", thresholds.table);
    folder->write("theory.csv", result.table);
  }
  if (!folder && !observer.wants_figure) return result;
  show(result, theory_scan_figure(result, sweep, observer), folder.get(), observer);
  return result;
}

}  // namespace rhochi::compare
