#include "simulation/teacher/plan.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "simulation/teacher/labels.hpp"
#include "simulation/teacher/teacher.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::sim {
namespace {

std::optional<Side> sampled_side(const Model& model, Sector sector, const Context& context) {
  const Index units = model.hidden_units;
  const Index chunk = std::clamp(Index{1'000'000} / units, Index{1000}, Index{10'000});
  Stream stream(context.kernels(), {}, Purpose::pilot);
  VectorXd first_weights;
  double sum = 0;
  double square_sum = 0;
  for (Index drawn = 0; drawn < 20'000'000; drawn += chunk * units) {
    context.check_stop();
    const MatrixXd fields = stream.normals(units, chunk);
    const VectorXd labels =
        outputs(model.activation, model.task, fields) + model.noise * stream.normals(chunk, 1);
    const VectorXd mean = mean_fields(fields);
    const VectorXd weights = weights_of(model.weight, flat(labels), flat(mean));
    if (drawn == 0) {
      first_weights = weights;
      std::ranges::sort(first_weights);
    }
    // Clipped, as F may have no mean, but not to a constant, as F may live on a rare window.
    const double middle = first_weights(chunk / 2);
    const double width = 10 * (first_weights(chunk - chunk / 100) - first_weights(chunk / 100));
    Eigen::ArrayXd centred = weights.array() - middle;
    if (width > 0) centred = centred.min(width).max(-width);
    Eigen::ArrayXd square = mean.array().square();
    if (sector == Sector::difference) {
      square = (fields.colwise().squaredNorm().transpose().array() - square) / static_cast<double>(units - 1);
    }
    sum += (centred * (square - 1)).sum();
    square_sum += (centred * (square - 1)).square().sum();
    if (std::abs(sum) > 5 * std::sqrt(square_sum)) return sum > 0 ? Side::largest : Side::smallest;
  }
  return std::nullopt;
}

}  // namespace

Plan make_plan(const Model& model, const Activation& activation, const Context& context) {
  Plan plan{.hidden_units = model.hidden_units, .sector = sector_of(model), .degenerate = activation.even};
  // The sign of a sum can correlate with a field even where the sum itself does not.
  plan.hebb_has_signal = model.task == Task::classification ? !activation.even : activation.slope_sign != 0;
  const std::optional<Side> side = model.side ? model.side : sampled_side(model, plan.sector, context);
  if (!side) {
    throw InputError(
        "the weight shows no signal on either side of the spectrum: to simulate it all the same, "
        "set side to smallest or largest");
  }
  plan.side = plan.mean_side = *side;
  if (!plan.hebb_has_signal && !plan.degenerate && plan.sector == Sector::difference) {
    plan.mean_side = sampled_side(model, Sector::mean, context).value_or(*side);
  }
  return plan;
}

}  // namespace rhochi::sim
