#include "compare/results.hpp"

#include <algorithm>

#include "theory/model/teacher.hpp"

namespace rhochi::compare {

int branch_count(const Model& model, const Threshold& threshold) {
  return uses_sector(model) ? 0 : threshold.directions;
}

std::optional<Estimate> shown_bound(const Threshold& threshold) {
  return threshold.bound_is_of_mean_direction ? std::nullopt : threshold.critical_load_bound;
}

Measurements to_measurements(const SimulationResult& result) {
  Measurements measurements{.one_pass = result.experiment.simulation.one_pass};
  for (const Summary& summary : result.summaries) {
    measurements.points.push_back(
        {.input_size = summary.input_size,
         .load = summary.load,
         .total_load = summary.total_load,
         .trials = summary.trials,
         .values = {{summary.overlap, summary.hebb_overlap, summary.generalisation_error, summary.outlier}},
         .fit_excess = summary.fit_excess,
         .converged = summary.unconverged == 0,
         .directions = summary.directions});
  }
  return measurements;
}

Table to_table(const std::vector<Trial>& trials) {
  Table table{{{"N"}, {"alpha"}, {"trial"}}};
  for (const char* name : {"alpha_total", "rho", "r", "eps_g", "outlier", "fit_excess"})
    table.columns.push_back({name, "", 4});
  table.columns.push_back({"converged"});
  for (const Trial& trial : trials) {
    table.rows.push_back({cell(trial.job.input_size), trial.job.load, cell(trial.job.trial), trial.total_load,
                          trial.overlap, trial.hebb_overlap, cell(trial.generalisation_error), trial.outlier,
                          trial.fit_excess, trial.converged});
  }
  const std::size_t count = trials.empty() ? 0 : trials.front().directions.size();
  for (std::size_t j = 0; count > 1 && j < count; ++j) {
    for (const std::string name : {"rho_", "outlier_"})
      table.columns.push_back({name + std::to_string(j + 1), "", 4});
    for (std::size_t i = 0; i < trials.size(); ++i) {
      const auto& [overlap, eigenvalue] = trials[i].directions.at(j);
      table.rows[i].insert(table.rows[i].end(), {overlap, eigenvalue});
    }
  }
  return table;
}

Table to_table(const std::vector<BaselinePoint>& baseline) {
  Table table{{{"N"}, {"alpha"}, {"trials"}, {"learning_rate", "", 4}, {"eps_g", "_se"}}};
  if (!baseline.empty() && baseline.front().rate_decay) table.columns.push_back({"rate_decay"});
  for (const BaselinePoint& point : baseline) {
    table.rows.push_back({cell(point.input_size), point.load, cell(point.trials), point.learning_rate,
                          point.generalisation_error});
    if (baseline.front().rate_decay) table.rows.back().push_back(cell(point.rate_decay));
  }
  return table;
}

Table to_table(const std::vector<FiniteSizePoint>& points) {
  Table table{{{"N"}, {"alpha"}, {"rho", "_error"}, {"rho_scatter", "", 2}}};
  std::size_t directions = 0;
  for (const FiniteSizePoint& point : points)
    directions = std::max(directions, point.direction_overlaps.size());
  if (directions == 1) directions = 0;
  for (std::size_t j = 0; j < directions; ++j)
    table.columns.push_back({"rho_" + std::to_string(j + 1), "", 2});
  table.columns.push_back({.name = "remark", .shown = false});
  for (const FiniteSizePoint& point : points) {
    std::vector<Cell>& row = table.rows.emplace_back(
        std::vector<Cell>{cell(point.input_size), point.load, cell(point.overlap), cell(point.scatter)});
    for (std::size_t j = 0; j < directions; ++j)
      row.push_back(point.overlap ? Cell(point.direction_overlaps[j]) : Cell());
    row.emplace_back(point.obstacle);
  }
  return table;
}

Table density_table(const Spectrum& spectrum) {
  Table table{{{"eigenvalue"}, {"density", "_error"}, {"width"}, {"band"}}};
  for (std::size_t k = 0; k < spectrum.bands.size(); ++k) {
    for (const DensityPoint& point : spectrum.bands[k].points) {
      table.rows.push_back(
          {point.eigenvalue, Estimate{point.density, point.error}, point.width, cell(k + 1)});
    }
  }
  return table;
}

Table to_table(const Curve& curve) {
  Table table{{{"alpha"}}};
  for (const char* name : {"rho", "chi", "r", "eps_g", "outlier", "bulk_edge"})
    table.columns.push_back({name, "_error"});
  table.columns.push_back({.name = "converged", .shown = curve.status == Status::not_converged});
  for (const CurvePoint& point : curve.points) {
    table.rows.push_back({point.load, cell(point.overlap), cell(point.chi), cell(point.hebb_overlap),
                          cell(point.generalisation_error), cell(point.outlier), cell(point.bulk_edge),
                          point.converged});
  }
  return table;
}

Table to_table(const Curve& curve, int branches) {
  Table table = to_table(curve);
  std::vector<Eigendirections> directions;
  directions.reserve(curve.points.size());
  for (const CurvePoint& point : curve.points) directions.push_back(eigendirections(point, branches));
  add_direction_columns(table, directions, "_error");
  return table;
}

}  // namespace rhochi::compare
