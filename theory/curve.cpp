#include "theory/curve.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "theory/model/teacher.hpp"
#include "theory/solver/onset.hpp"
#include "theory/solver/reduced_space.hpp"
#include "theory/student/generalisation.hpp"

namespace rhochi {
namespace detail {
namespace {

/// rho^2 rises from a transition with a slope in log(alpha) of order one; this allows for 100.
constexpr double onset_steepness = 10;

struct PointResult {
  CurvePoint point;
  Estimate symmetric_overlap;
  std::array<LevelPoint, 2> last_levels;
};

/// Fills the point, and returns the largest of its errors in the units of the tolerance.
double judge_point(const Model& model, const Pipeline& pipeline, std::span<const LevelPoint> levels,
                   PointResult& out) {
  const LevelPoint& fine = levels.back();
  double worst = fine.is_provisional ? 1 : 0;
  const auto estimate = [&](const auto& quantity, double least_scale,
                            double LevelPoint::*floor = &LevelPoint::floor) {
    const Estimate result = settle(levels, pipeline.converges_slowly(), [&](const LevelPoint& level) {
      const double value = quantity(level);
      // A provisional level must not supply the bound.
      return Estimate{value,
                      (level.is_provisional ? 1 : level.*floor) * std::max(least_scale, std::abs(value))};
    });
    const double share = result.error == 0 ? 0 : result.error / std::max(least_scale, std::abs(result.value));
    worst = std::isnan(share) ? 1 : std::max(worst, share);
    return result;
  };
  const auto overlap = [&](double LevelPoint::*square) {
    const auto is_zero = [=](const LevelPoint& level) { return level.*square == 0; };
    if (std::ranges::all_of(levels.last(2), is_zero) && std::ranges::all_of(fine.replicas, is_zero))
      return Estimate{};
    return root_of(estimate([=](const LevelPoint& level) { return level.*square; }, 1));
  };
  out.point.overlap = overlap(&LevelPoint::overlap_square);
  out.symmetric_overlap = overlap(&LevelPoint::symmetric_square);
  out.point.hebb_overlap =
      estimate([](const LevelPoint& level) { return level.hebb_overlap; }, 0, &LevelPoint::hebb_floor);
  // Sampling noise does not shrink with r, so the tolerance is absolute for it. No level resolves r = 0.
  out.point.hebb_overlap->error += fine.hebb_error;
  if (fine.hebb_overlap != 0) worst = std::max(worst, fine.hebb_error);
  const double of_overlaps = worst;
  if (fine.chi) out.point.chi = estimate([](const LevelPoint& level) { return level.chi.value_or(0); }, 0);
  const auto edge_of = [](const LevelPoint& level) { return level.bulk_edge.value_or(0); };
  if (fine.bulk_edge) out.point.bulk_edge = estimate(edge_of, fine.eigenvalue_scale);
  if (fine.outlier)
    out.point.outlier =
        estimate([&](const LevelPoint& level) { return level.outlier.value_or(edge_of(level)); },
                 fine.eigenvalue_scale);
  SettledOutliers outliers = settle_outliers(model, pipeline, outliers_in(levels), fine.eigenvalue_scale);
  out.point.outliers = std::move(outliers.list);
  out.last_levels = {levels[levels.size() - 2], fine};
  // The overlaps are all but stationary in a sampled optimal F, and the eigenvalues have its noise in full.
  return has_optimal_weight(model) && !fine.replicas.empty() ? of_overlaps : worst;
}

/// eps_g of the student who is free within the reduced space, from the last two levels.
std::optional<Estimate> free_student_error(const Model& model, Pipeline& pipeline,
                                           Generalisation& generalisation,
                                           const Refined<PointResult>& refined, double delta, Curve& curve) {
  const CurvePoint& point = curve.points.back();
  const int directions = curve.threshold.directions;
  int counted = 0;
  double error = point.hebb_overlap->error;
  for (auto outlier = point.outliers.begin(); outlier != point.outliers.end() && counted < directions;
       ++outlier) {
    counted += outlier->multiplicity;
    error = std::max(error, outlier->overlap.error);
  }
  if (counted > directions) {
    add_note(curve.message,
             "Where the directions take only some of several equal outliers, chance decides which, and there "
             "is no eps_g.");
    return std::nullopt;
  }
  const auto space_at = [&](int back) {
    return reduced_space(model, pipeline, pipeline.sample(refined.level - back, delta),
                         refined.result->last_levels[1 - back], directions, delta);
  };
  const Projections fine = space_at(0);
  return generalisation.least_error({fine, error + level_safety * space_distance(fine, space_at(1))});
}

/// A load within the error of a transition may lie on either side of it.
void allow_for_onset(CurvePoint& point, const Threshold& threshold) {
  for (const Estimate& transition : threshold.transitions) {
    if (std::abs(point.load - transition.value) <= transition.error) {
      point.overlap->error =
          std::max(point.overlap->error, onset_steepness * std::sqrt(transition.error / transition.value));
    }
  }
  for (std::size_t i = 1; i < threshold.onsets.size(); ++i) {
    const Estimate onset = threshold.onsets[i];
    if (std::abs(point.load - onset.value) > onset.error) continue;
    const Estimate square{std::pow(point.overlap->value, 2), onset_steepness * onset.error / onset.value};
    point.overlap->error = std::max(point.overlap->error, root_of(square).error);
  }
}

/// The cause of a status comes before the remarks.
void lead_with(std::string& message, const std::string& cause) {
  message = cause + (message.empty() ? "" : " ") + message;
}

void distrust_point(CurvePoint& point, double eigenvalue_scale) {
  point.converged = false;
  for (const auto overlap : {&CurvePoint::overlap, &CurvePoint::hebb_overlap}) {
    if (point.*overlap) (point.*overlap)->error = 1;
  }
  for (const auto eigenvalue : {&CurvePoint::outlier, &CurvePoint::bulk_edge}) {
    if (point.*eigenvalue) distrust(*(point.*eigenvalue), eigenvalue_scale);
  }
  if (point.chi) distrust(*point.chi);
  point.generalisation_error.reset();
  for (Outlier& outlier : point.outliers)
    distrust(outlier.eigenvalue, eigenvalue_scale), distrust(outlier.overlap, 1);
}

}  // namespace
}  // namespace detail

Curve theory_curve(const Model& model, std::span<const double> loads, const TheoryOptions& options) {
  using namespace detail;
  std::ranges::for_each(loads, validate_load);
  Pipeline pipeline = make_pipeline(model, options);
  Curve curve{solve_threshold(model, pipeline, options)};
  curve.status = curve.threshold.status;
  curve.message = curve.threshold.message;
  const Side side = side_to_use(model, pipeline, curve.threshold);
  std::optional<Generalisation> generalisation;
  if (options.with_generalisation_error) generalisation.emplace(model);

  double loosest_tolerance = curve.threshold.tolerance;
  for (const double load : loads) {
    const double delta = load * model.hidden_units;
    if (model.whiten && delta <= 1) {
      curve.points.push_back({load});
      add_note(curve.message, "Whitening needs alpha K > 1: with fewer examples than inputs, D is singular.");
      continue;
    }
    double tolerance = curve.threshold.tolerance;
    const Refined<PointResult> refined = refine<PointResult, LevelPoint>(
        [&] { return pipeline.levels(); },
        [&](int level, const LevelPoint* /*coarser*/) {
          return with_replicas(pipeline.sample(level, delta), level, [&](const Sample& sample) {
            return point_at(model, sample, side, curve.threshold.directions, delta);
          });
        },
        [&](std::span<const LevelPoint> levels, PointResult& out) {
          const int level = static_cast<int>(levels.size()) - 1;
          tolerance = tolerance_in_force(options, pipeline.default_tolerance(level));
          const double worst = judge_point(model, pipeline, levels, out);
          if (worst > tolerance) pipeline.aim(level, worst / tolerance);
          return worst <= tolerance;
        });
    loosest_tolerance = std::max(loosest_tolerance, tolerance);
    if (!refined.result) throw ComputeError(refined.failure);
    CurvePoint& point = curve.points.emplace_back(refined.result->point);
    point.load = load;
    point.converged = refined.converged;
    allow_for_onset(point, curve.threshold);
    if (generalisation && !generalisation->obstacle().empty()) {
      add_note(curve.message, generalisation->obstacle());
    } else if (generalisation && uses_sector(model)) {
      point.generalisation_error =
          generalisation->least_error(refined.result->symmetric_overlap, *point.overlap);
      point.converged = point.converged && generalisation->meets(tolerance);
    } else if (generalisation && obstacle_of(model, pipeline).empty()) {
      point.generalisation_error =
          free_student_error(model, pipeline, *generalisation, refined, delta, curve);
      add_note(curve.message, std::string(generalisation->caveat()));
    }
    if (!obstacle_of(model, pipeline).empty()) {
      point.overlap = point.chi = point.outlier = std::nullopt;
      point.outliers.clear();
      point.converged = false;
    }
    if (pipeline.inputs() != nullptr && pipeline.inputs()->is_dominated()) {
      distrust_point(point, refined.result->last_levels[1].eigenvalue_scale);
      curve.status = Status::not_converged;
    }
    if (!point.converged && curve.status != Status::not_converged) {
      curve.status = Status::not_converged;
      lead_with(curve.message,
                fmt::format("At alpha = {} (and wherever else marked) the finest quadrature does not "
                            "reach the tolerance {:.1e}; "
                            "the values hold within their errors.",
                            load, tolerance));
    }
  }
  if (pipeline.inputs() != nullptr) add_note(curve.message, pipeline.inputs()->caveat());
  curve.threshold.tolerance = loosest_tolerance;
  return curve;
}

}  // namespace rhochi
