#pragma once

#include <cmath>
#include <limits>
#include <vector>

#include "theory/model/estimate.hpp"

namespace rhochi::sim {

/// The mean and its standard error, which is NaN for a single value.
inline Estimate mean_of(const std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  for (const double value : values) mean += value;
  mean /= count;
  if (values.size() < 2) return {mean, std::numeric_limits<double>::quiet_NaN()};
  double spread = 0;
  for (const double value : values) spread = std::hypot(spread, value - mean);
  return {mean, spread / std::sqrt(count * (count - 1))};
}

}  // namespace rhochi::sim
