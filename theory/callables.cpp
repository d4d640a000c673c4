#include "theory/callables.hpp"

#include <fmt/format.h>

namespace rhochi {

std::string callables_caveat(const Model& model) {
  const auto is_callable = [](const Function& f) { return !f.empty() && !f.definition().point_at_nan; };
  const bool has_unit = is_callable(model.activation);
  const bool has_weight = !has_optimal_weight(model) && is_callable(model.weight);
  if (!has_unit && !has_weight) return "";
  // A profile's probes lie up to 0.095 deviations apart.
  return fmt::format(
      "The {}, which can only be sampled: a window or peak narrower than a tenth of the argument's standard "
      "deviation, with a probability of up to about 4%, can be missed, and the errors do not cover that. "
      "Declare its ends as break points.",
      has_unit && has_weight ? "activation and the weight are callables"
      : has_unit             ? "activation is a callable"
                             : "weight is a callable");
}

}  // namespace rhochi
