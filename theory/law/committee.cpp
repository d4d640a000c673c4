#include "theory/law/committee.hpp"

#include <algorithm>

#include "theory/law/small_values.hpp"

namespace rhochi::detail {

Committee make_committee(const Model& model) {
  const bool is_single_vote = model.task == Task::classification && model.hidden_units == 1;
  return {make_unit(is_single_vote ? sign_of(model.activation) : model.activation), model.hidden_units,
          model.noise};
}

bool can_tie(const Committee& committee) {
  const ValueSet atoms = sums_of({committee.unit.values.points}, committee.size);
  return !atoms.is_discrete() || std::ranges::binary_search(atoms.points, 0.0);
}

ValueSet outputs_of_sums(ValueSet sums, int size) {
  const double root = std::sqrt(size);
  for (double& tau : sums.points) tau /= root;
  for (Interval& range : sums.intervals) range = {range.lower / root, range.upper / root};
  return sums;
}

ValueSet output_values(const Committee& committee) {
  if (committee.noise > 0) return {.intervals = {{-HUGE_VAL, HUGE_VAL}}};
  return outputs_of_sums(sums_of(committee.unit.values, committee.size), committee.size);
}

Domain output_domain(const Committee& committee, const ValueSet& outputs) {
  const Unit& unit = committee.unit;
  const double cutoff = committee.size == 1 ? bulk_deviations : lone_unit_reach;
  const auto [lowest, highest] = std::ranges::minmax(unit.activations_at(unit.rule(cutoff, 1)));
  const double centre = committee.output_mean();
  const double bulk = bulk_deviations * committee.output_scale();
  const double root = std::sqrt(committee.size);
  const Interval whole = outputs.hull();
  return {.whole = whole,
          .core = {std::max(whole.lower, centre - bulk + (lowest - unit.mean) / root),
                   std::min(whole.upper, centre + bulk + (highest - unit.mean) / root)},
          .centre = centre,
          .scale = committee.output_scale(),
          .least_scale = least_output_scale(committee)};
}

}  // namespace rhochi::detail
