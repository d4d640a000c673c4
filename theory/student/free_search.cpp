#include "theory/student/free_search.hpp"

#include <algorithm>

#include "theory/student/free_descent.hpp"

namespace rhochi::detail {
namespace {

using Accuracy = FreeError::Accuracy;

// Shares of the output's variance.
/// A student this close to the floor ends the search, and minima this close are the same.
constexpr double same_error = 1e-11;
/// For each unit. The rounding of a correlation of 1 is an angle of 2e-8, which a jump turns into as much.
constexpr double cusp_rounding = 3e-8;
/// Where distinct minima lie this close, a narrow one can hide below them,
constexpr double close_minima = 1e-3;
/// and the error covers this depth. The deepest that hops alone have been seen to miss lay 1.8e-4 lower.
constexpr double missed_depth = 2e-4;

// Shares of the distance to the floor.
/// Minima this close count as one, which goes into the error. Descents into a cusp are slow.
constexpr double same_minimum = 1e-6;
constexpr double same_cusp = 1e-4;
/// Where there are many, a slightly lower one can hide close by. For x^3 - 3x one lay 2e-4 lower.
constexpr double near_minimum = 1e-3;
/// A descent that ends this much higher or lower has found another minimum.
constexpr double other_minimum = 0.01;

/// Once other minima have shown, so many rounds of hops must fail, as far as this share of the work allows.
constexpr std::size_t rugged_rounds = 5;
constexpr double rugged_share = 0.25;
/// The best student may have long units whose growth cancels, as for silu, and hops from a student of
/// ordinary lengths rarely lead there. So each round ends with restarts from random units this long.
constexpr std::size_t long_restarts = 8;
constexpr Interval restart_lengths{2, 3.5};
/// So many minima of the brief series are descended further.
constexpr std::size_t most_finalists = 3;
/// The last descent starts this far from the best student, relatively, and checks that it had converged.
constexpr double check_distance = 0.01;
/// On a difference of two descents or two levels, as in `estimate_from`.
constexpr double free_safety = 3;
constexpr unsigned hop_seed = 12;

bool has_jumps(const Unit& unit) {
  const std::vector<Piece> pieces = pieces_of(unit.profile, field_domain.core);
  constexpr double limit_rounding = 1e-9;  // of h's scale
  return std::ranges::adjacent_find(pieces, [&](const Piece& left, const Piece& right) {
           return std::abs(left.end - right.start) > limit_rounding * unit.scale();
         }) != pieces.end();
}

class FreeSearch {
 public:
  FreeSearch(const FreeError& error, const UnitVectors& projections, double floor, int effort)
      : error_(error),
        projections_(projections),
        floor_(floor),
        effort_(effort),
        resolution_(has_jumps(error.unit()) ? same_cusp : same_minimum),
        descent_(error, projections, effort) {}

  /// The best student, and how far above the least error it may be: infinitely, if only the floor can tell.
  std::pair<UnitVectors, double> run() {
    for (const UnitVectors& start : starts()) {
      if (minima_.empty() || !is_on_floor()) try_from(start);
    }
    const bool is_complete = hop();
    if (is_on_floor()) return {minima_.front().student, HUGE_VAL};
    const LocalMinimum best = best_finalist();
    if (!is_complete) return {best.student, HUGE_VAL};
    UnitVectors nearby = best.student;
    for (std::size_t i = 0; i < error_.teacher().size(); ++i)
      nearby.disturb(i, check_distance * nearby.length(i), random_);
    const LocalMinimum check = descent_.from(nearby, final_goal(HUGE_VAL));
    const LocalMinimum& lower = check.value < best.value ? check : best;
    const double neighbours = (has_other_minima_ ? near_minimum * (lower.value - floor_) : 0) +
                              (has_close_minima_ ? missed_depth * error_.variance() : 0);
    return {lower.student, neighbours + width_at(lower.value) +
                               std::min(check.remaining_gain, best.remaining_gain) +
                               free_safety * std::abs(check.value - best.value)};
  }

 private:
  /// Of the brief series.
  struct Candidate {
    UnitVectors student;
    double brief_value = 0;
    double value = 0;
  };

  [[nodiscard]] bool is_on_floor() const {
    return std::abs(minima_.front().value - floor_) < same_error * error_.variance();
  }

  [[nodiscard]] double width_at(double value) const {
    return resolution_ * std::abs(value - floor_) + same_error * error_.variance();
  }

  [[nodiscard]] FreeDescent::Goal final_goal(double rival) const {
    return {Accuracy::full, floor_, resolution_ * resolution_, rival};
  }

  /// Each unit along its teacher's projection at its own best length, which for erf is the optimum; and the
  /// projection filled up to about length 1 at random, which keeps <h>.
  std::array<UnitVectors, 2> starts() {
    std::array both{projections_, projections_};
    for (std::size_t i = 0; i < error_.teacher().size(); ++i) {
      const double length = projections_.length(i);
      if (length == 0) both[0].disturb(i, 1, random_);
      both[0].set_length(i, error_.best_length(length));
      both[1].disturb(i, std::sqrt(std::max(1 - length * length, check_distance)), random_);
    }
    return both;
  }

  /// Whether it leads to a new best minimum.
  bool try_from(const UnitVectors& start) {
    const double rival =
        minima_.empty() ? HUGE_VAL : minima_.front().brief_value - width_at(minima_.front().value);
    const LocalMinimum brief =
        descent_.from(start, {Accuracy::series_only, floor_, resolution_ / free_safety, rival});
    const Candidate found{brief.student, brief.value, descent_.at(brief.student, Accuracy::full).value};
    if (minima_.empty()) minima_.push_back(found);
    if (!std::isfinite(found.value)) return false;
    const double best = minima_.front().value;
    if (const double gap = std::abs(found.value - best); gap > other_minimum * std::abs(best - floor_)) {
      has_other_minima_ = true;
      has_close_minima_ = has_close_minima_ || gap < close_minima * error_.variance();
    }
    const double width = width_at(found.value);
    const auto twin = std::ranges::find_if(
        minima_, [&](const Candidate& known) { return std::abs(known.value - found.value) < width; });
    if (twin == minima_.end()) {
      minima_.push_back(found);
    } else if (found.value < twin->value) {
      *twin = found;
    }
    std::ranges::sort(minima_, {}, &Candidate::value);
    minima_.resize(std::min(minima_.size(), most_finalists));
    return found.value < best - width;
  }

  UnitVectors long_start() {
    UnitVectors start{projections_.dimensions, std::vector<double>(projections_.entries.size())};
    for (std::size_t i = 0; i < error_.teacher().size(); ++i) {
      const double share = static_cast<double>(random_()) / std::mt19937::max();
      start.disturb(i, std::lerp(restart_lengths.lower, restart_lengths.upper, share), random_);
    }
    return start;
  }

  /// Whether a whole round of hops has failed.
  bool hop() {
    const std::vector<Hop> hops = error_.teacher().hops();
    const std::size_t round = hops.size() + (error_.unit().is_scale_free() ? 0 : long_restarts);
    for (std::size_t n = 0, failures = 0; !is_on_floor(); ++n) {
      if (failures >= (has_other_minima_ ? rugged_rounds : 1) * effort_ * round) break;
      if (descent_.used_share() > (failures >= round ? rugged_share : 1 - FreeDescent::descent_share))
        return failures >= hops.size();
      const UnitVectors start =
          n % round < hops.size() ? error_.teacher().after(hops[n % round], minima_.front().student, random_)
                                  : long_start();
      failures = try_from(start) ? 0 : failures + 1;
    }
    return true;
  }

  LocalMinimum best_finalist() {
    LocalMinimum best{minima_.front().student, HUGE_VAL};
    for (const Candidate& candidate : minima_) {
      if (candidate.value - free_safety * std::abs(candidate.value - candidate.brief_value) > best.value)
        continue;
      const LocalMinimum found = descent_.from(candidate.student, final_goal(best.value));
      if (found.value < best.value) best = found;
      if (std::isinf(found.remaining_gain)) break;
    }
    return best;
  }

  const FreeError& error_;
  const UnitVectors& projections_;
  double floor_;
  std::size_t effort_;
  double resolution_;
  FreeDescent descent_;
  std::vector<Candidate> minima_;  ///< distinct, and ascending
  bool has_other_minima_ = false;
  bool has_close_minima_ = false;
  std::mt19937 random_{hop_seed};
};

}  // namespace

FreeOptimum least_free_error(const FreeError& error, const ProjectedTeacher& teacher, int effort) {
  const Estimate floor = error.floor(teacher.vectors);
  const auto [student, doubt] = FreeSearch(error, teacher.vectors, floor.value, effort).run();
  const FreeError::Value fine = error.at(teacher.vectors, student, Accuracy::finer);
  const double quadrature =
      fine.error +
      free_safety * std::abs(fine.value - error.at(teacher.vectors, student, Accuracy::full).value);
  const double above_floor = std::abs(fine.value - floor.value) + floor.error;
  const double cusps =
      has_jumps(error.unit()) ? cusp_rounding * error.teacher().size() * error.variance() : 0;
  // The student's own shift is of second order. The factor 2 covers a root, as a jump has at an overlap of 1,
  // and the square a direction whose overlap is 0 within its error.
  const double slope = std::sqrt(dot(fine.by_teacher.entries, fine.by_teacher.entries));
  const double carried = teacher.error * (2 * slope + teacher.error * error.variance());
  return {student,
          {std::max(fine.value, 0.0), quadrature + std::min(doubt, above_floor) + cusps + carried},
          quadrature,
          doubt >= above_floor};
}

}  // namespace rhochi::detail
