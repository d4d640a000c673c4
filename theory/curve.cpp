#include "theory/curve.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "theory/solver/averager.hpp"
#include "theory/solver/refine.hpp"
#include "theory/solver/saddle.hpp"
#include "theory/student/generalisation.hpp"

namespace rhochi {
namespace detail {
namespace {

struct LevelPoint {
  double overlap_square = 0;
  double hebb_overlap = 0;
  double symmetric_square = 0;  ///< the squared overlap of the student's symmetric direction
  std::optional<double> chi = {};
  std::optional<double> outlier = {};
  std::optional<double> bulk_edge = {};
  double rounding = 0;
  double eigenvalue_scale = 0;
  bool is_provisional = false;
};

struct PointResult {
  CurvePoint point;
  Estimate symmetric_overlap;
};

double best_overlap_square(const Saddle& saddle, double delta, Sector sector) {
  double best = 0;
  for (const Side side : {Side::smallest, Side::largest}) {
    const std::optional<Branch> branch = saddle.outer_branch(side);
    const auto outlier =
        branch ? saddle.outlier(*branch, saddle.edge(*branch, delta), delta, sector) : std::nullopt;
    if (outlier) best = std::max(best, saddle.overlap_square(*outlier, delta, sector));
  }
  return best;
}

LevelPoint point_at(const Model& model, const Sample& sample, Side side, double delta) {
  const Sector sector = sector_of(model);
  const Saddle saddle(sample, model.whiten);
  LevelPoint point{
      .hebb_overlap = hebb_overlap(sample.hebb_signal, sample.output_square, delta, model.whiten),
      .rounding = sample.error_floor,
      .eigenvalue_scale = sample.scale};
  if (const std::optional<Branch> branch = saddle.outer_branch(side)) {
    const Response edge = saddle.edge(*branch, delta);
    const std::optional<Response> outlier = saddle.outlier(*branch, edge, delta, sector);
    const bool is_null_space = saddle.sticks(*branch, edge) && branch->anchor == 0 && !model.whiten;
    point.bulk_edge = is_null_space ? 0 : saddle.eigenvalue(edge, delta);
    point.is_provisional =
        !sample.resolves_edges && !is_null_space && edge.gap < 1e-6 * std::abs(edge.lambda);
    if (outlier) {
      point.outlier = saddle.eigenvalue(*outlier, delta);
      point.overlap_square = saddle.overlap_square(*outlier, delta, sector);
      point.rounding = saddle.rounding(*outlier, sector);
    }
    if (!is_null_space) point.chi = saddle.chi(outlier.value_or(edge), delta);
  }
  if (sample.hebb_signal != 0) {
    point.symmetric_square = point.hebb_overlap * point.hebb_overlap;
  } else {
    point.symmetric_square =
        sector == Sector::mean ? point.overlap_square : best_overlap_square(saddle, delta, Sector::mean);
  }
  return point;
}

bool compare_points(const LevelPoint& fine, const LevelPoint& coarse, double tolerance, PointResult& out) {
  bool converged = !fine.is_provisional;
  const auto estimate = [&](double value, double earlier, double scale) {
    const Estimate result = estimate_from(value, earlier, 4 * fine.rounding * scale);
    converged = converged && result.error <= tolerance * scale;
    return result;
  };
  const auto optional = [&](std::optional<double> value, std::optional<double> earlier,
                            double scale) -> std::optional<Estimate> {
    if (!value) return std::nullopt;
    return estimate(*value, earlier.value_or(0), std::max(scale, std::abs(*value)));
  };
  const auto overlap = [&](double square, double earlier) {
    return square == 0 && earlier == 0 ? Estimate{} : root_of(estimate(square, earlier, 1));
  };
  out.point.overlap = overlap(fine.overlap_square, coarse.overlap_square);
  out.symmetric_overlap = overlap(fine.symmetric_square, coarse.symmetric_square);
  out.point.hebb_overlap = estimate(fine.hebb_overlap, coarse.hebb_overlap, fine.hebb_overlap);
  out.point.chi = optional(fine.chi, coarse.chi, 0);
  out.point.outlier =
      optional(fine.outlier, coarse.outlier ? coarse.outlier : coarse.bulk_edge, fine.eigenvalue_scale);
  out.point.bulk_edge = optional(fine.bulk_edge, coarse.bulk_edge, fine.eigenvalue_scale);
  return converged;
}

/// A load within the error of a transition may lie on either side of it.
void allow_for_onset(CurvePoint& point, const Threshold& threshold) {
  for (const Estimate& transition : threshold.transitions) {
    if (std::abs(point.load - transition.value) <= transition.error) {
      point.overlap->error =
          std::max(point.overlap->error, 10 * std::sqrt(transition.error / transition.value));
    }
  }
}

void add_note(Curve& curve, const std::string& note) {
  if (curve.message.find(note) == std::string::npos)
    curve.message += (curve.message.empty() ? "" : " ") + note;
}

}  // namespace
}  // namespace detail

Curve theory_curve(const Model& model, std::span<const double> loads, const TheoryOptions& options) {
  using namespace detail;
  std::ranges::for_each(loads, validate_load);
  const auto averager = make_averager(model);
  Curve curve{solve_threshold(model, *averager, options)};
  curve.status = curve.threshold.status;
  curve.message = curve.threshold.message;
  const double tolerance = curve.threshold.tolerance;
  const Side side = side_to_use(model, *averager, curve.threshold);
  std::optional<Generalisation> generalisation;
  if (options.with_generalisation_error) generalisation.emplace(model, averager->committee());

  for (const double load : loads) {
    const double delta = load * model.hidden_units;
    if (model.whiten && delta <= 1) {
      curve.points.push_back({load});
      add_note(curve, "Whitening needs alpha K > 1: with fewer examples than inputs, D is singular.");
      continue;
    }
    const Refined<PointResult> refined = refine<PointResult, LevelPoint>(
        [&] { return averager->levels(); },
        [&](int level, const LevelPoint* /*coarser*/) {
          return point_at(model, averager->sample(level, delta), side, delta);
        },
        [&](const LevelPoint& fine, const LevelPoint& coarse, PointResult& out) {
          return compare_points(fine, coarse, tolerance, out);
        });
    if (!refined.result) throw ComputeError(refined.failure);
    CurvePoint& point = curve.points.emplace_back(refined.result->point);
    point.load = load;
    point.converged = refined.converged;
    allow_for_onset(point, curve.threshold);
    if (generalisation) {
      point.generalisation_error =
          generalisation->least_error(refined.result->symmetric_overlap, *point.overlap);
      point.converged = point.converged && generalisation->meets(tolerance);
      if (!point.generalisation_error) add_note(curve, generalisation->obstacle());
    }
    if (!covers(model, *averager)) {
      point.overlap = point.chi = point.outlier = std::nullopt;
      point.converged = false;
    }
    if (!point.converged && curve.status != Status::not_converged) {
      curve.status = Status::not_converged;
      add_note(curve, fmt::format("At alpha = {} (and wherever else marked) the finest quadrature does not "
                                  "reach the tolerance {:.1e}; "
                                  "the values hold within their errors.",
                                  load, tolerance));
    }
  }
  return curve;
}

}  // namespace rhochi
