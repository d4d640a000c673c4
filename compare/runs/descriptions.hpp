// The theory's results as members of a JSON document, and as sentences.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "compare/table.hpp"
#include "theory/curve.hpp"

namespace rhochi::compare {

/// An object's members `name` and `name`_error.
void add_estimate(Document::Object& members, const std::string& name,
                  const std::optional<Estimate>& estimate);

/// Numbers as one cell of a table, with spaces between them.
Cell spaced(std::span<const double> values);
Cell spaced(std::span<const Estimate> estimates, double Estimate::*part);

Document::Object threshold_members(const Threshold& found, bool with_bound);
Document direction_document(const Outlier& outlier);
Document outliers_document(const Model& model, std::span<const Outlier> outliers);

std::string transitions_remark(const Threshold& found);
/// Whether the onsets say more than alpha_c does.
bool has_notable_onsets(const Model& model, const Threshold& found);
std::string onsets_remark(const Threshold& found);
std::string bound_remark();

/// What rho and the outlier are taken over, if that is no sector.
std::string measure_remark(int directions, std::optional<Side> side);

/// One line for each of the first few.
std::vector<std::string> outlier_remarks(std::span<const Outlier> outliers, double load);

/// What sampling may have missed of a callable h or F, if there is one and the message does not say it.
void add_callables_remark(const Model& model, std::string_view message, std::vector<std::string>& remarks);

}  // namespace rhochi::compare
