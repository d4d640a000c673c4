// Orthogonal units with unequal output weights, and where S = sum a_i h(y_i) + sqrt(K) sigma z can fall.
#pragma once

#include <vector>

#include "theory/law/committee.hpp"

namespace rhochi::detail {

/// Units of equal weight.
struct UnitGroup {
  double weight = 0;
  std::vector<int> members = {};

  [[nodiscard]] int size() const { return static_cast<int>(members.size()); }
};

struct WeightedCommittee {
  Unit unit;
  std::vector<UnitGroup> groups;  ///< by falling |a|
  int size = 1;                   ///< K
  double noise = 0;               ///< sigma

  [[nodiscard]] double weight_norm() const;  ///< |a|
  [[nodiscard]] double sum_noise() const { return std::sqrt(size) * noise; }
  /// Its deviation is never 0.
  [[nodiscard]] Spread sum_spread() const;
  [[nodiscard]] Interval sum_hull() const;
  /// The committee whose units all have that weight.
  [[nodiscard]] Committee with_largest_weight() const;
  /// How many weighted laws the channel is made from.
  [[nodiscard]] double column_count() const;
};

WeightedCommittee make_weighted_committee(Unit unit, const std::vector<double>& weights, double noise);

/// The values that tau can take, however rarely, and the range where it does fall.
ValueSet output_values(const WeightedCommittee& committee);
Domain output_domain(const WeightedCommittee& committee, const ValueSet& outputs);

}  // namespace rhochi::detail
