#include "compare/runs/weight_export.hpp"

#include <fmt/format.h>

#include "compare/io/files.hpp"
#include "compare/runs/result_files.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {

namespace {

/// Empty if the table may be written there.
std::string objection_to_export(const Experiment& experiment, const std::filesystem::path& file) {
  namespace fs = std::filesystem;
  const auto real = [](const fs::path& path) { return fs::weakly_canonical(fs::absolute(path)) / ""; };
  if (fs::is_directory(file) || !file.has_filename()) return "this is a folder, but a file is needed";
  if (fs::exists(file) && !fs::is_regular_file(file))
    return "this is a device or a pipe, but a file is needed";
  std::vector<fs::path> inputs = experiment.input_files;
  if (experiment.data) inputs.push_back(*experiment.data);
  for (const fs::path& input : inputs) {
    if (std::error_code ignored; fs::equivalent(file, input, ignored))
      return "this is an input of the experiment, so choose another name";
  }
  const fs::path target = real(file).parent_path();
  const fs::path folder = target.parent_path();
  const std::string name = target.filename().string();
  if (experiment.out && real(*experiment.out).string().starts_with(real(file).string()))
    return "the folder of --out needs that name, so choose another";
  const bool in_results =
      fs::exists(folder / "experiment.toml") || (experiment.out && real(*experiment.out) == real(folder));
  // An earlier export may have left a weight.csv beside the results of another command.
  const bool is_free =
      name == "weight.csv" && fs::exists(folder / "experiment.toml") && !own_files_of(folder).contains(name);
  if (is_result_name(name) && (in_results || (name == "trials.csv" && fs::exists(file))) && !is_free)
    return "a result folder keeps a file of its own under that name, so choose another";
  return "";
}

}  // namespace

void check_export(const Experiment& experiment) {
  if (const auto& file = experiment.export_weight) {
    if (const std::string objection = objection_to_export(experiment, *file); !objection.empty())
      throw InputError(fmt::format("export-weight = '{}': {}", file->string(), objection));
    check_writable(std::filesystem::absolute(*file).parent_path());
  }
}

Table weight_table(const Model& model) {
  const bool field = model.weight.uses_field();
  Table table{field ? std::vector<Column>{{"x"}, {"y"}, {"weight"}} : std::vector<Column>{{"x"}, {"weight"}}};
  for (const WeightSample& sample : tabulate_weight(model)) {
    table.rows.push_back(field ? std::vector<Cell>{sample.output, cell(sample.field), sample.weight}
                               : std::vector<Cell>{sample.output, sample.weight});
  }
  return table;
}

void export_weight(const Experiment& experiment, const Model& model) {
  if (!experiment.export_weight) return;
  const std::string text = to_csv(weight_table(model));
  // Through a link, and not in its place.
  const auto file = std::filesystem::weakly_canonical(std::filesystem::absolute(*experiment.export_weight));
  make_folder(file.parent_path());
  write_atomically(file, text);
}

}  // namespace rhochi::compare
