#include "theory/model/function.hpp"

#include <algorithm>
#include <cmath>

#include "theory/model/errors.hpp"

namespace rhochi {

Function::Function(Definition definition) {
  if (!std::ranges::all_of(definition.break_points, [](double x) { return std::isfinite(x); })) {
    throw InputError("a function's break points must be finite numbers");
  }
  definition_ = std::make_shared<const Definition>(std::move(definition));
}

Function Function::pointwise(std::function<double(double, double)> f, bool uses_field,
                             std::vector<double> break_points) {
  auto batch = [f = std::move(f)](std::span<const double> x, std::span<const double> y,
                                  std::span<double> out) {
    for (std::size_t i = 0; i < x.size(); ++i) out[i] = f(x[i], y.empty() ? 0.0 : y[i]);
  };
  return Function(Definition{
      .batch = std::move(batch), .uses_field = uses_field, .break_points = std::move(break_points)});
}

const std::string& Function::text() const { return definition_->text; }
bool Function::uses_field() const { return definition_->uses_field; }

double Function::operator()(double x, double y) const {
  double value = 0;
  definition_->batch({&x, 1}, {&y, 1}, {&value, 1});
  return value;
}

void Function::evaluate(std::span<const double> x, std::span<const double> y, std::span<double> out) const {
  if (!x.empty()) definition_->batch(x, y, out);
}

}  // namespace rhochi
