#include "compare/verdict/predictions.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "compare/verdict/labels.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi::compare {
namespace {

constexpr double slope_step = 1.02;
constexpr double finite_slope_step = 1.1;  // these values are good to 1e-3 only
// A point at finite N takes 20 ms, or 5 if it is rough.
constexpr std::size_t most_fine_points = 300;
constexpr std::size_t most_rough_points = 3000;

double slope_between(double here, double ahead) { return std::abs(ahead - here) / std::log(slope_step); }

double distance_between(double load, double transition) {
  return std::abs(load - transition) / std::max(load, transition);
}

/// N tr(Sigma^2) / tr(Sigma)^2 - 1
double spread_of(const Covariance& covariance, int size) {
  const double c = covariance.parameter;
  double trace = 0;
  double squares = 0;
  switch (covariance.kind) {
    case Covariance::Kind::identity:
      return 0;
    case Covariance::Kind::ar1:
      return 2 * c * c / (1 - c * c);
    case Covariance::Kind::uniform:
      return (size - 1) * c * c;
    case Covariance::Kind::power_law:
      for (int i = 1; i <= size; ++i) {
        trace += std::pow(i, -c);
        squares += std::pow(i, -2 * c);
      }
      break;
    case Covariance::Kind::matrix:
      for (std::size_t i = 0; i < covariance.matrix.size(); ++i) {
        trace += i % (size + 1) == 0 ? covariance.matrix[i] : 0;
        squares += covariance.matrix[i] * covariance.matrix[i];
      }
  }
  return std::max(size * squares / (trace * trace) - 1, 0.0);
}

/// The outermost eigenvectors one by one, each with the distance to its own onset.
void add_branches(Prediction& prediction, const CurvePoint& ahead, const Threshold& threshold,
                  double distance) {
  const CurvePoint& here = prediction.here;
  const int count = std::max(threshold.directions, 1);
  int outliers = 0;
  for (const Outlier& outlier : here.outliers) outliers += outlier.multiplicity;
  const Eigendirections now = eigendirections(here, std::max(count, outliers));
  const Eigendirections then = eigendirections(ahead, count);
  if (now.empty() || then.empty()) return;
  prediction.left_out.assign(now.begin() + count, now.end());

  std::vector<double> onsets;
  for (std::size_t k = 0; k < threshold.onsets.size(); ++k)
    onsets.insert(onsets.end(), threshold.multiplicities.at(k), threshold.onsets[k].value);
  for (int j = 0; j < count; ++j) {
    Branch branch{1,
                  now[j].overlap.value,
                  now[j].eigenvalue.value,
                  slope_between(now[j].overlap.value, then[j].overlap.value),
                  slope_between(now[j].eigenvalue.value, then[j].eigenvalue.value),
                  distance};
    // The first eigenvector in the bulk also takes up overlap from the outlier that has just left it.
    for (const int k : {j, j == outliers ? j - 1 : j}) {
      if (k >= 0 && k < std::ssize(onsets))
        branch.distance = std::min(branch.distance, distance_between(here.load, onsets[k]));
    }
    prediction.branches.push_back(branch);
  }
}

Prediction prediction_from(const Model& model, const CurvePoint& here, const CurvePoint& ahead,
                           const Threshold& threshold) {
  Prediction prediction{here};
  for (const Quantity quantity : quantities) {
    const auto& from = value_of(here, quantity);
    const auto& to = value_of(ahead, quantity);
    if (from && to) prediction.slope[quantity] = slope_between(from->value, to->value);
  }
  // chi falls as alpha^-1/2 at a free edge, and stays at 1 / (2 sup F) at one that sticks.
  const double chi = here.chi.value_or(Estimate{}).value;
  prediction.edge_sticks = !(ahead.chi.value_or(Estimate{}).value < chi * std::pow(slope_step, -0.1));
  double distance = 1;
  for (const Estimate& transition : threshold.transitions)
    distance = std::min(distance, distance_between(here.load, transition.value));
  if (!uses_sector(model)) {
    add_branches(prediction, ahead, threshold, distance);
  } else if (here.overlap) {
    prediction.branches = {{degeneracy(model), here.overlap->value, here.outlier.value_or(Estimate{}).value,
                            prediction.slope[Quantity::rho], prediction.slope[Quantity::outlier], distance}};
  }
  return prediction;
}

void add_finite_sizes(Predictions& theory, const Measurements& measurements, FiniteEffort effort) {
  std::vector<FiniteSizePoint> points;
  for (const MeasuredPoint& point : measurements.points) {
    if (point.input_size && point.values[Quantity::rho]) points.push_back({*point.input_size, point.load});
  }
  const std::size_t count = points.size();
  if (count > most_rough_points) {
    theory.finite_obstacles = {"there are more than " + std::to_string(most_rough_points) + " points"};
    return;
  }
  const bool is_rough = effort == FiniteEffort::rough || count > most_fine_points;
  for (std::size_t i = 0; i < count && !is_rough; ++i)
    points.push_back({points[i].input_size, std::min(points[i].load * finite_slope_step, max_load)});
  Model model = theory.model;
  if (!model.side) model.side = theory.threshold.side;
  if (!has_sectors(model)) model.directions = std::max(theory.threshold.directions, 1);
  points =
      predict_finite_size(model, std::move(points),
                          {.tolerance = is_rough ? std::optional(rough_finite_size_tolerance) : std::nullopt,
                           .covariance = theory.options.covariance});
  for (std::size_t i = 0; i < count; ++i) {
    const FiniteSizePoint& point = points[i];
    if (!point.overlap) {
      if (std::ranges::count(theory.finite_obstacles, point.obstacle) == 0)
        theory.finite_obstacles.push_back(point.obstacle);
      continue;
    }
    const double rho = point.overlap->value;
    const bool has_ahead = !is_rough && points[count + i].overlap;
    // Without a second point, the slope of rho^2 = 1 / (1 + alpha_c / alpha) serves as a weight.
    theory.finite[{point.input_size, point.load}] = {
        *point.overlap, *point.scatter,
        has_ahead ? std::abs(points[count + i].overlap->value - rho) / std::log(finite_slope_step)
                  : rho * (1 - rho * rho) / 2};
  }
}

int theory_size(const Predictions& theory, const MeasuredPoint& point) {
  return depends_on_size(theory.model, theory.options.covariance) ? theory.size_of(point) : 0;
}

}  // namespace

bool is_correlated(const Model& model, const Covariance& covariance) {
  return covariance.kind != Covariance::Kind::identity && !model.whiten;
}

bool depends_on_size(const Model& model, const Covariance& covariance) {
  return is_correlated(model, covariance) && covariance.kind != Covariance::Kind::ar1;
}

void drop_unreachable_limit(Curve& curve) {
  if (curve.threshold.status != Status::unbounded_weight) return;
  for (CurvePoint& point : curve.points)
    point = {.load = point.load, .converged = point.converged, .hebb_overlap = point.hebb_overlap};
}

int Predictions::size_of(const MeasuredPoint& point) const {
  return point.input_size.value_or(assumed_size_per_unit * model.hidden_units);
}

const Prediction& Predictions::at(const MeasuredPoint& point) const {
  return by_point.at({theory_size(*this, point), point.load});
}

Predictions predict(const Model& model, const Measurements& measurements, const TheoryOptions& options,
                    std::optional<double> kurtosis, FiniteEffort effort) {
  Predictions theory{model, options, kurtosis};
  theory.options.with_generalisation_error = false;
  std::map<int, std::set<double>> loads;
  for (const MeasuredPoint& point : measurements.points) {
    loads[theory_size(theory, point)].insert(point.load);
    if (point.values[Quantity::eps_g]) theory.options.with_generalisation_error = true;
    if (point.values[Quantity::r] && !theory.kurtosis) theory.kurtosis = label_kurtosis(model);
    theory.input_spread[theory.size_of(point)] = 0;
  }
  for (const auto& [size, distinct] : loads) {
    std::vector<double> pairs;
    for (const double load : distinct)
      pairs.insert(pairs.end(), {load, std::min(load * slope_step, max_load)});
    theory.options.input_size = size;
    Curve curve = theory_curve(model, pairs, theory.options);
    drop_unreachable_limit(curve);
    theory.threshold = curve.threshold;
    if (curve.threshold.status == Status::ok) theory.threshold.message = curve.message;
    for (std::size_t i = 0; i < pairs.size(); i += 2) {
      theory.by_point[{size, pairs[i]}] =
          i < curve.points.size()
              ? prediction_from(model, curve.points[i], curve.points[i + 1], curve.threshold)
              : Prediction();
    }
  }
  if (effort != FiniteEffort::none) add_finite_sizes(theory, measurements, effort);
  if (!is_correlated(model, options.covariance)) return theory;
  for (auto& [size, spread] : theory.input_spread) spread = spread_of(options.covariance, size);
  return theory;
}

}  // namespace rhochi::compare
