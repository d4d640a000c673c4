// Right data made wrong in the ways that people get them wrong.
#pragma once

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "compare/verdict.hpp"

namespace rhochi::compare::testing {

struct Slip {
  std::string name;
  std::string diagnosis;  ///< a part of the sentence that should come first
  std::function<void(MeasuredPoint&, int& hidden_units)>
      commit;  ///< also gets the K that the data are judged with
};

inline void scale_load(MeasuredPoint& point, double factor) {
  point.load *= factor;
  if (point.total_load) *point.total_load *= factor;
}

inline std::vector<Slip> slips_at(int units) {
  return {
      {"rho^2", "rho^2",
       [](MeasuredPoint& point, int& /*K*/) {
         auto& rho = point.values[Quantity::rho];
         if (rho) rho = Estimate{rho->value * rho->value, 2 * rho->value * rho->error};
       }},
      {"alpha x 1.25", "off by a factor", [](MeasuredPoint& point, int& /*K*/) { scale_load(point, 1.25); }},
      {"alpha x 0.75", "off by a factor", [](MeasuredPoint& point, int& /*K*/) { scale_load(point, 0.75); }},
      {"P/N", "P/N", [units](MeasuredPoint& point, int& /*K*/) { scale_load(point, units); }},
      {"K + 1", "K = " + std::to_string(units),
       [units](MeasuredPoint& /*point*/, int& judged) { judged = units + 1; }},
      {"printed r", "printed formula", [](MeasuredPoint& point, int& /*K*/) {
         auto& r = point.values[Quantity::r];
         if (r) r = Estimate{1 / std::sqrt(1 + (1 / (r->value * r->value) - 1) / 3), r->error / 3};
       }}};
}

inline Verdict judge_with(const Slip& slip, Problem problem, Measurements data) {
  for (MeasuredPoint& point : data.points) slip.commit(point, problem.hidden_units);
  return judge(problem, data);
}

/// As a user would have them: without what only our own simulation knows, and with only these quantities.
inline Measurements as_users_data(Measurements data, std::initializer_list<Quantity> kept) {
  for (MeasuredPoint& point : data.points) {
    const auto all = std::exchange(point.values, {});
    for (const Quantity quantity : kept) point.values[quantity] = all[quantity];
    point.fit_excess.reset();
  }
  return data;
}

}  // namespace rhochi::compare::testing
