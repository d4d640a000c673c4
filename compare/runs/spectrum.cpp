#include <algorithm>

#include "compare/figures/plots.hpp"
#include "compare/runs/descriptions.hpp"
#include "compare/runs/engine_advice.hpp"
#include "compare/runs/folder.hpp"
#include "compare/runs/steps.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi::compare {
namespace {

/// One row for each band, atom and outlier of the theory.
Table feature_table(const Model& model, const Spectrum& theory) {
  Table table{{{"feature"},
               {"eigenvalue", "_error"},
               {"lower", "_error"},
               {"upper", "_error"},
               {"mass", "", 6},
               {"sector"},
               {"multiplicity"},
               {"rho", "_error"},
               {.name = "direction", .shown = false},
               {.name = "direction_error", .shown = false}}};
  for (const Band& band : theory.bands)
    table.rows.push_back({std::string("band"), {}, band.lower, band.upper, band.mass});
  for (const SpectralAtom& atom : theory.atoms)
    table.rows.push_back({std::string("atom"), Estimate{atom.eigenvalue, 0}, {}, {}, atom.mass});
  for (const Outlier& outlier : theory.outliers) {
    table.rows.push_back({std::string("outlier"),
                          outlier.eigenvalue,
                          {},
                          {},
                          {},
                          has_sectors(model) ? cell(outlier.sector) : Cell(),
                          cell(outlier.multiplicity),
                          outlier.overlap,
                          spaced(outlier.direction),
                          outlier.direction.empty() ? Cell() : Cell(outlier.direction_error)});
  }
  for (auto& row : table.rows) row.resize(table.columns.size());
  return table;
}

/// In JSON a direction is a list, and not the table's text. The outliers are the last rows.
void list_directions(std::span<Document> rows, const std::vector<Outlier>& outliers) {
  for (std::size_t k = 0; k < outliers.size(); ++k) {
    auto& members = std::get<Document::Object>(rows.last(outliers.size())[k].value);
    std::ranges::find(members, "direction", &Member::name)->value = direction_document(outliers[k]);
  }
}

Document::Object spectrum_members(const SpectrumResult& result, const Model& model,
                                  const Table& eigenvalues) {
  Document::Object members = {
      {"status", {cell(result.theory.status)}},
      {"message", {result.theory.message.empty() ? Cell() : Cell(result.theory.message)}},
      {"outliers", outliers_document(model, result.theory.outliers)},
      {"density", {row_objects(density_table(result.theory))}}};
  if (!result.sample) return members;
  const UnitCount& count = result.sample->count;
  Document::List values;
  for (const auto& row : eigenvalues.rows) values.push_back({row.front()});
  members.insert(members.end(),
                 {{"estimated_K", {cell(count.hidden_units)}},
                  {"clear_eigenvalues", {cell(count.outliers)}},
                  {"clear_side", {cell(count.side)}},
                  {"clear_limit", {cell(count.limit)}},
                  {"opposite_eigenvalues", {count.opposite_limit ? cell(count.opposite_outliers) : Cell()}},
                  {"opposite_limit", {cell(count.opposite_limit)}},
                  {"finding", {Cell(count.message)}},
                  {"eigenvalues", {std::move(values)}}});
  return members;
}

}  // namespace

SpectrumResult run_spectrum(const Experiment& experiment, const Observer& observer) {
  check(experiment, Command::spectrum);
  warn_of_idle_flags(experiment, Command::spectrum, observer);
  SpectrumResult result;
  result.experiment = experiment;
  const bool sampled = !experiment.input_sizes.empty();
  const Model model =
      sampled ? resolve_simulated_model(result.experiment, observer) : resolve_model(result.experiment);
  check_folder(result.experiment, Command::spectrum);
  const double load = experiment.loads.front();

  Table eigenvalues{{{"eigenvalue"}}};
  if (sampled) {
    SimulationOptions options = experiment.simulation;
    options.engine = Engine::direct;
    options.second_stage = SecondStage::none;
    const Job job{experiment.input_sizes.front(), load, 0};
    validate_whole_spectrum(model, job, options, "lower N, or leave it out for the theory's spectrum alone");
    result.sample = sample_spectrum(model, job, options, monitor_for(observer, "trial"));
    for (const double value : result.sample->eigenvalues) eigenvalues.rows.push_back({value});
    result.remarks.push_back(result.sample->count.message);
  }
  try {
    result.theory = spectrum(model, load, theory_options(experiment));
  } catch (const ComputeError& error) {
    if (!sampled) throw;
    result.theory = {Status::not_converged,
                     std::string("the theory has no spectrum to go with the sample: ") + error.what()};
  }
  result.converged = result.theory.status != Status::not_converged;
  if (!result.theory.message.empty()) result.remarks.push_back(result.theory.message);
  add_callables_remark(model, result.theory.message, result.remarks);
  if (!has_sectors(model))
    std::ranges::move(outlier_remarks(result.theory.outliers, load), std::back_inserter(result.remarks));
  result.table = feature_table(model, result.theory);
  result.document = table_document(result.experiment, Command::spectrum,
                                   spectrum_members(result, model, eigenvalues), result.table);
  list_directions(rows_of(result.document), result.theory.outliers);

  if (const auto folder = open_folder(result.experiment, Command::spectrum, observer)) {
    folder->write("spectrum.csv", result.table);
    folder->write("density.csv", density_table(result.theory));
    if (result.sample) folder->write("eigenvalues.csv", eigenvalues);
    draw(result, spectrum_figure(result, has_sectors(model)), folder->path(), observer);
  }
  return result;
}

}  // namespace rhochi::compare
