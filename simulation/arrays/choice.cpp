#include "simulation/arrays/choice.hpp"

#include <algorithm>

#include "simulation/first_stage/directions.hpp"
#include "simulation/first_stage/unit_count.hpp"
#include "simulation/runtime/limits.hpp"

namespace rhochi::sim {
namespace {

double value_at(const VectorXd& ascending, Side side, Index rank) {
  return ascending(side == Side::smallest ? rank : ascending.size() - 1 - rank);
}

/// How far the eigenvalues on one side reach from the centre, in units of the bulk's reach.
struct Reach {
  double outermost = 0;
  double apart_from_hebb = 0;
};

Reach reach_of(SampleMatrix& matrix, Side side, const BulkReach& bulk) {
  const VectorXd values = matrix.eigenvalues();
  const auto size = static_cast<int>(values.size());
  const auto reach = [&](int rank) {
    return rank < size ? bulk.share(side, value_at(values, side, rank)) : 0;
  };
  const bool along_hebb =
      contains_marker(matrix.extreme(side, 1).vectors.transpose() * matrix.hebb().stableNormalized(), size);
  return {reach(0), reach(along_hebb ? 1 : 0)};
}

/// The mean sector's outlier is often the furthest, and on the other side, but it only repeats the Hebb
/// vector.
Side leading_side(SampleMatrix& matrix, const BulkReach& bulk, int hidden_units) {
  const Reach lower = reach_of(matrix, Side::smallest, bulk);
  const Reach upper = reach_of(matrix, Side::largest, bulk);
  const bool seeks_more =
      hidden_units > 1 || (hidden_units == 0 && std::max(lower.apart_from_hebb, upper.apart_from_hebb) > 1);
  const auto measure = seeks_more ? &Reach::apart_from_hebb : &Reach::outermost;
  return lower.*measure > upper.*measure ? Side::smallest : Side::largest;
}

struct Candidate {
  /// Doubtful: beyond the limit at the opposite end, but not confirmed, or a repeat of the Hebb vector.
  enum class Merit { in_bulk, doubtful, clear };

  Side side;
  Index rank;
  Merit merit;
  double reach;
};

/// The outliers of both ends, and then the bulk from the near end on. The best come first.
std::vector<Candidate> ranked_candidates(SampleMatrix& matrix, const BulkReach& bulk,
                                         const ClearOutliers& near,
                                         const std::optional<ClearOutliers>& opposite) {
  using Merit = Candidate::Merit;
  const VectorXd values = matrix.eigenvalues();
  std::vector<Candidate> candidates;
  const auto add = [&](Side side, Index rank, Merit merit) {
    candidates.push_back({side, rank, merit, bulk.share(side, value_at(values, side, rank))});
  };
  if (opposite) {
    for (Index rank = 0; rank < opposite->beyond; ++rank) add(opposite->side, rank, Merit::doubtful);
    const MatrixXd vectors = eigenvectors_at(matrix, opposite->side, opposite->ranks);
    for (Index j = 0; j < vectors.cols(); ++j) {
      if (!repeats_hebb(matrix, vectors.col(j))) candidates[opposite->ranks[j]].merit = Merit::clear;
    }
  }
  for (Index rank = 0; std::ssize(candidates) < values.size(); ++rank)
    add(near.side, rank, rank < near.beyond ? Merit::clear : Merit::in_bulk);
  std::ranges::stable_sort(candidates, std::greater(),
                           [](const Candidate& c) { return std::pair(c.merit, c.reach); });
  return candidates;
}

void take(ChosenDirections& chosen, SampleMatrix& matrix, Side side, const std::vector<Index>& ranks) {
  const VectorXd values = matrix.eigenvalues();
  chosen.vectors.middleCols(std::ssize(chosen.sides), std::ssize(ranks)) =
      eigenvectors_at(matrix, side, ranks);
  for (const Index rank : ranks) {
    chosen.sides.push_back(side);
    chosen.eigenvalues.push_back(value_at(values, side, rank));
  }
}

std::vector<Index> ranks_at(Side side, std::span<const Candidate> candidates) {
  std::vector<Index> ranks;
  for (const Candidate& candidate : candidates) {
    if (candidate.side == side) ranks.push_back(candidate.rank);
  }
  std::ranges::sort(ranks);
  return ranks;
}

}  // namespace

ChosenDirections choose_directions(SampleMatrix& matrix, const WhiteTable& table, const VectorXd& weights,
                                   const EstimatorOptions& options, const Context& context,
                                   const std::function<void(double)>& report) {
  const BulkReach bulk = bulk_reach(matrix, table, weights, options, context, report);
  const auto clear_at = [&](Side side) {
    matrix.require_resolved(side);
    return beyond_limit(matrix, side, [&](int /*dimensions*/) { return bulk.limit(side); });
  };
  const ClearOutliers near =
      clear_at(options.side ? *options.side : leading_side(matrix, bulk, options.hidden_units));
  std::optional<ClearOutliers> opposite;
  if (!options.side) {
    const auto visit_fields = [&](const MatrixXd& vectors, const FieldVisitor& visit) {
      visit(table.inputs.transpose() * vectors);
    };
    opposite = confirmed(clear_at(opposite_of(near.side)), matrix,
                         {weights, options.whiten, visit_fields, table.inputs.array().square().mean()});
  }
  ChosenDirections chosen{options.whiten
                              ? count_units(matrix, near, opposite)
                              : UnitCount{.side = near.side, .message = std::string(whiten_to_count)}};

  const auto size = static_cast<int>(table.inputs.rows());
  const int units = options.hidden_units > 0
                        ? options.hidden_units
                        : std::min({chosen.count.hidden_units.value_or(1), size, max_second_stage_units});
  chosen.vectors.resize(size, units);
  const std::vector<Candidate> candidates = ranked_candidates(matrix, bulk, near, opposite);
  for (const Side side : {near.side, opposite_of(near.side)})
    take(chosen, matrix, side, ranks_at(side, std::span(candidates).first(units)));
  for (int j = 0; j < units; ++j) {
    if (bulk.share(chosen.sides[j], chosen.eigenvalues[j]) > 1) chosen.outliers.push_back(j);
  }
  chosen.vectors = table.damping.undone(chosen.vectors);
  chosen.reach = reach_of(matrix, near.side, bulk).apart_from_hebb;
  return chosen;
}

}  // namespace rhochi::sim
