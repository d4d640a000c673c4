#pragma once

#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "theory/curve.hpp"
#include "theory/model/errors.hpp"
#include "theory/problem.hpp"

namespace rhochi::testing {

using std::numbers::pi;

inline doctest::Approx near(double value, double relative) {
  return doctest::Approx(value).epsilon(relative).scale(0);
}

inline Model model_of(int hidden_units, const std::string& activation, const std::string& weight) {
  return make_model({.hidden_units = hidden_units, .activation = activation, .weight = weight});
}

inline double critical_load(const Model& model) {
  const Threshold result = threshold(model);
  INFO(model.activation.text(), " ", model.weight.text(), ": ", result.message);
  REQUIRE(result.status == Status::ok);
  return result.critical_load->value;
}

inline CurvePoint point_at(const Model& model, double load) {
  const CurvePoint point = theory_curve(model, std::vector{load}).points.at(0);
  REQUIRE(point.converged);
  return point;
}

}  // namespace rhochi::testing
