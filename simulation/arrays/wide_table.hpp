// With fewer than two rows for each independent column, the directions of least variance are mostly chance,
// and whitening would blow them up on new rows. Such a table is cut down to its leading principal components.
#pragma once

#include "simulation/runtime/random.hpp"
#include "simulation/runtime/tasks.hpp"

namespace rhochi::sim {

inline bool is_wide(Index rows, Index columns) { return rows < 2 * columns; }

struct PrincipalAxes {
  MatrixXd axes;   ///< as columns, in the order of their variances
  Index rank = 0;  ///< how many there were to choose from
};

/// For centred inputs, one column an example. It keeps as many as the best ridge regression on the labels has
/// degrees of freedom, and no fewer than `least` if there are so many.
PrincipalAxes principal_axes(const MatrixXd& inputs, const VectorXd& labels, Index least, Stream stream,
                             const Context& context);

}  // namespace rhochi::sim
