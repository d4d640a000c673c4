// A weight on an irrelevant column is chance, and harmless while new rows resemble the old. But a nearly
// constant, rare or heavy-tailed column can lie thousands of its standard deviations out in new rows.
#pragma once

#include "simulation/arrays/white_table.hpp"

namespace rhochi::sim {

/// Sets the weights on such columns to zero, one column at a time, unless that spoils the fit beyond chance.
void prune_erratic_columns(FittedCommittee& committee, InputRows inputs, const VectorXd& labels,
                           const Context& context);

}  // namespace rhochi::sim
