// F as a table, for weight.csv and for export-weight.
#pragma once

#include "compare/experiment.hpp"
#include "compare/table.hpp"

namespace rhochi::compare {

/// Throws InputError if the file could not be written, or is an input or a run's own. Makes nothing.
void check_export(const Experiment& experiment);

Table weight_table(const Model& model);

/// If the experiment asks for it.
void export_weight(const Experiment& experiment, const Model& model);

}  // namespace rhochi::compare
