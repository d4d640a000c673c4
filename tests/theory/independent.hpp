// A second way to the same numbers that shares no code with the theory: laws known in closed form or
// integrated over the fields themselves, double-exponential rules split at breaks that are given by hand, and
// bisection.
#pragma once

#include <functional>
#include <optional>
#include <random>
#include <string>
#include <vector>

namespace rhochi::independent {

using Real = std::function<double(double)>;

inline constexpr double endless = 1e9;

/// Where `is_low` turns false.
double bisect(const std::function<bool(double)>& is_low, double low, double high);

struct Output {
  double tau = 0;
  double mass = 0;
  double tilted = 0;  ///< mass u^2
};

struct Teacher {
  std::string family;
  int hidden_units = 0;
  std::string activation;
  double noise = 0;
  double centre = 0;  ///< about where tau lies, to place the weight's features
  double spread = 1;
  std::vector<double> far_outputs =
      {};  ///< reachable ends of tau's range that no node comes near; or `endless`
  bool needs_smooth_weight = false;
  /// The rule with this step, split wherever tau crosses one of `breaks`.
  std::function<std::vector<Output>(const std::vector<double>& breaks, double step)> rule = {};
};

struct Weight {
  std::string formula;
  Real function;
  std::vector<double> breaks;  ///< kinks, jumps and extrema
};

Teacher random_teacher(int family, std::mt19937& random);
inline constexpr int families = 6;
Weight random_weight(const Teacher& teacher, std::mt19937& random);

struct Answer {
  double critical_load = 0;
  double side = 0;
  /// At the load that was asked for, on that side.
  double overlap = 0;
  double outlier = 0;
  double bulk_edge = 0;
};

/// Nothing if there is no transition below delta = 1e9.
std::optional<Answer> solve(const Teacher& teacher, const Weight& weight, double step, double load);

}  // namespace rhochi::independent
