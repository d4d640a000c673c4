// The parts of the command threshold that its scans use too.
#pragma once

#include <string>
#include <vector>

#include "compare/results.hpp"

namespace rhochi::compare {

ThresholdRow threshold_row(const Model& model, const Experiment& experiment);
std::vector<std::string> threshold_remarks(const Model& model, const Threshold& found);

Table threshold_table(const std::vector<ThresholdRow>& rows);
Document::Object row_members(const ThresholdRow& row, const Experiment& experiment);

/// Adds the remark that explains the column alpha_c_bound, if the terminal shows it.
void explain_bound(ThresholdResult& result);

}  // namespace rhochi::compare
