#include "compare/runs/theory.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compare/figures/plots.hpp"
#include "compare/runs/descriptions.hpp"
#include "compare/runs/finite_curves.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/scans/scans.hpp"
#include "compare/runs/steps.hpp"
#include "compare/runs/weight_export.hpp"
#include "theory/large_k.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi::compare {
namespace {

/// A row's outliers are null where the theory does not know them, and an empty list where there are none.
Document theory_document(const TheoryResult& result, const Model& model, const Threshold& overall) {
  Document document = table_document(result.experiment, Command::theory,
                                     threshold_members(overall, has_optimal_weight(model)), result.table);
  Document::List& rows = rows_of(document);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const CurvePoint& point = result.curve.points[i];
    const bool known = point.overlap && !result.experiment.large_k;
    std::get<Document::Object>(rows[i].value)
        .emplace_back("outliers", known ? outliers_document(model, point.outliers) : Document());
  }
  return document;
}

std::vector<std::string> theory_remarks(const Model& model, const Curve& curve, const Threshold& overall) {
  std::vector<std::string> remarks;
  if (!overall.transitions.empty()) remarks.push_back(transitions_remark(overall));
  if (has_notable_onsets(model, overall)) remarks.push_back(onsets_remark(overall));
  if (branch_count(model, overall) > 0 && !curve.points.empty()) {
    remarks.push_back(measure_remark(overall.directions, overall.side));
    const CurvePoint& last = *std::ranges::max_element(curve.points, {}, &CurvePoint::load);
    std::ranges::move(outlier_remarks(last.outliers, last.load), std::back_inserter(remarks));
  }
  if (!overall.message.empty())
    remarks.push_back(fmt::format("{}: {}", overall.status == Status::ok ? "note" : to_string(overall.status),
                                  overall.message));
  add_callables_remark(model, overall.message, remarks);
  return remarks;
}

/// Puts the rows for each N in the place of those for N -> infinity, whose rho stands beside them.
void turn_to_finite_sizes(TheoryResult& result, const Model& model, Threshold& overall,
                          const TheoryOptions& options) {
  result.finite = finite_size_curve(model, result.experiment.finite_sizes, result.experiment.loads,
                                    {.covariance = options.covariance});
  result.table = to_table(result.finite);
  result.table.columns.push_back({"rho_limit", "_error"});
  for (std::size_t i = 0; i < result.finite.size(); ++i)
    result.table.rows[i].push_back(cell(result.curve.points[i % result.curve.points.size()].overlap));
  result.remarks = theory_remarks(model, {}, overall);
  if (branch_count(model, overall) > 0)
    result.remarks.push_back(measure_remark(overall.directions, overall.side));
  result.remarks.emplace_back(
      "rho is the mean of a trial at this N, rho_scatter its standard deviation, and rho_limit its value as "
      "N grows.");
  for (const std::string& remark : obstacle_remarks(result.finite)) {
    result.remarks.push_back(remark);
    overall.message += (overall.message.empty() ? "" : " ") + remark;
  }
  if (std::ranges::none_of(result.finite,
                           [](const FiniteSizePoint& point) { return point.overlap.has_value(); }) &&
      overall.status == Status::ok) {
    overall.status = Status::not_converged;
    result.converged = false;
  }
  result.document = table_document(result.experiment, Command::theory,
                                   threshold_members(overall, has_optimal_weight(model)), result.table);
}

}  // namespace

TheoryOptions curve_options(const Experiment& experiment) {
  TheoryOptions options = theory_options(experiment);
  options.with_generalisation_error = experiment.finite_sizes.empty();
  return options;
}

Threshold solve_theory(TheoryResult& result, const Model& model) {
  const Experiment& experiment = result.experiment;
  const TheoryOptions options = curve_options(experiment);
  result.curve = (experiment.large_k ? large_k_curve : theory_curve)(model, experiment.loads, options);
  result.converged = result.curve.status != Status::not_converged;
  result.table = to_table(result.curve, branch_count(model, result.curve.threshold));

  Threshold overall = result.curve.threshold;
  overall.status = result.curve.status;
  if (!result.curve.message.empty()) overall.message = result.curve.message;
  result.document = theory_document(result, model, overall);
  result.remarks = theory_remarks(model, result.curve, overall);
  if (!experiment.finite_sizes.empty()) turn_to_finite_sizes(result, model, overall, options);
  return overall;
}

TheoryResult run_theory(const Experiment& experiment, const Observer& observer) {
  check(experiment, Command::theory);
  warn_of_idle_flags(experiment, Command::theory, observer);
  if (!experiment.scans.empty()) return scan_theory(experiment, observer);
  check_export(experiment);
  TheoryResult result;
  result.experiment = experiment;
  const Model model = resolve_model(result.experiment);
  check_folder(result.experiment, Command::theory);
  const Threshold overall = solve_theory(result, model);

  export_weight(experiment, model);
  if (const auto folder = open_folder(result.experiment, Command::theory, observer)) {
    folder->write("theory.csv", result.table);
    const TheoryOptions options = curve_options(experiment);
    const LoadAxes axes(experiment.loads, &overall, experiment.style, model.hidden_units);
    const Curve curve =
        drawing_curve(model, axes, experiment.large_k, drawing_options(model, options, overall));
    const Overlay overlay{
        .experiment = result.experiment,
        .axis = axes.shown,
        .curve = experiment.large_k ? nullptr : &curve,
        .large_k_curve = experiment.large_k ? &curve : nullptr,
        .branches = experiment.finite_sizes.empty() ? branch_count(model, overall) : 0,
        .finite_curves = finite_drawing_curves(model, experiment.finite_sizes, axes, overall,
                                               {.covariance = options.covariance})};
    draw(result, overlay_figure(overlay), folder->path(), observer);
  }
  return result;
}

}  // namespace rhochi::compare
