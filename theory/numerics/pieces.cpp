#include "theory/numerics/pieces.hpp"

#include <algorithm>
#include <cmath>

#include "theory/numerics/doubling.hpp"
#include "theory/numerics/gauss.hpp"

namespace rhochi::detail {
namespace {

/// Steps on a geometric approach that shrink by less than this have no limit; those of log do not shrink at
/// all.
constexpr double slowest_shrinking = 0.9;
/// A step below this share of the value is no growth, even in single precision.
constexpr double least_growth = 1e-6;
/// A one-sided limit is read at three distances, each this many times the last.
constexpr double approach_ratio = 1e3;
/// Of the function's ordinary size. Where terms cancel to nearly zero, rounding alone can look like growth.
constexpr double cancellation = 1e-10;
/// The value at a knot is the limit if it is within this many of the approach's last steps.
constexpr double continuity_slack = 10;
/// Probes towards infinity lie at far_ratio^(2^n - 1) times the last knot, which ends short of overflow.
constexpr double far_ratio = 1e4;
constexpr int far_groups = 7;
/// Growth shows only in three groups. These closer ones serve a formula such as log(cosh(x^2)), whose parts
/// outrun even the widest range before the third.
constexpr double closer_ratio = 4;
/// In scales. An undeclared break is placed less precisely than rounding, so flatness is judged this far
/// inside.
constexpr double flatness_inset = 1e-9;
/// Two values this close, relatively, are the same sum taken in another order.
constexpr double sum_rounding = 1e-13;
/// Of their range. Values this close to even steps are a progression, but for their own rounding.
constexpr double progression_rounding = 1e-14;
/// The sums of two sets are taken pair by pair, so these bound the work. Points must stay exact for longer.
constexpr std::size_t most_points = 700;
constexpr std::size_t most_intervals = 150;

/// Three values on a geometric approach.
bool diverges(double far, double near, double nearest) {
  const double last = nearest - near;
  const double earlier = near - far;
  return last * earlier > 0 && std::abs(last) > slowest_shrinking * std::abs(earlier) &&
         std::abs(last) > least_growth * std::abs(nearest);
}

/// The limit at x from the right (side 1) or the left, within a piece of the given width.
double limit_at(const Profile& profile, double x, double side, double width) {
  const Function& f = profile.function;
  const double step = side * std::min(profile.rounding_at(x), width / 2);
  const double nearest = f(x + step);
  constexpr double far_steps = approach_ratio * approach_ratio;
  const bool has_room = width >= 10 * far_steps * std::abs(step);
  if (!has_room || std::isinf(nearest)) return nearest;
  const double near = f(x + approach_ratio * step);
  if (std::isnan(nearest)) return near;
  const double far = f(x + far_steps * step);
  // A callable's jump is placed only to some roundings. A leap out of calm means that the nearest probe
  // crossed it.
  const bool is_calm = std::abs(near - far) < least_growth * std::max(std::abs(near), profile.ordinary_size);
  if (f.definition().guards.empty() && is_calm &&
      std::abs(nearest - near) > approach_ratio * std::abs(near - far))
    return near;
  const bool is_rounding = std::abs(nearest - near) < cancellation * profile.ordinary_size;
  if (!is_rounding && diverges(far, near, nearest)) return std::copysign(HUGE_VAL, nearest - near);
  const double at = f(x);
  return std::abs(at - nearest) <= continuity_slack * std::abs(nearest - near) ? at : nearest;
}

/// The ranges of groups of probes beyond the last knot, whose exponents double.
std::vector<Interval> groups_beyond(const Profile& profile, double side, double ratio) {
  const double last_knot = side > 0 ? profile.knots.back().x : profile.knots.front().x;
  std::vector<Interval> groups;
  for (int doubling = 0; doubling < far_groups; ++doubling) {
    const double x = last_knot * std::pow(ratio, std::exp2(doubling) - 1);
    PanelValues value{};
    profile.function.evaluate(nodes_on(x, 1.5 * x), value);
    if (std::ranges::any_of(value, [](double v) { return std::isnan(v); })) break;
    const auto [low, high] = std::ranges::minmax(value);
    // Past the overflow of a part, as in x/sqrt(1 + x^2), the values are wrong.
    if (doubling > 3 && groups.back().lower == groups[doubling - 2].lower) break;
    groups.push_back({low, high});
    if (std::isinf(low) || std::isinf(high)) break;
  }
  return groups;
}

/// What the function reaches beyond the last knot.
Interval values_beyond(const Profile& profile, double side) {
  std::vector<Interval> groups = groups_beyond(profile, side, far_ratio);
  if (groups.size() < 3 && !groups.empty() && std::isfinite(groups.back().width()))
    groups = groups_beyond(profile, side, closer_ratio);
  Interval reached{HUGE_VAL, -HUGE_VAL};
  for (const Interval& group : groups)
    reached = {std::min(reached.lower, group.lower), std::max(reached.upper, group.upper)};
  // Every step must count, or the chance maxima of sin(x) would pass for growth.
  const auto grows = [&](double Interval::*end, double direction) {
    for (std::size_t i = 2; i < groups.size(); ++i) {
      if (!diverges(groups[i - 2].*end, groups[i - 1].*end, groups[i].*end)) return false;
    }
    return groups.size() > 2 && direction * (groups[1].*end - groups[0].*end) > 0;
  };
  if (grows(&Interval::upper, 1)) reached.upper = HUGE_VAL;
  if (grows(&Interval::lower, -1)) reached.lower = -HUGE_VAL;
  return reached;
}

/// The value at the outermost knot of `span` on the given side where the function is still a number.
double outermost_number(const Profile& profile, Interval span, double side) {
  std::vector<double> edges = profile.edges_within(span);
  if (side > 0) std::ranges::reverse(edges);
  for (const double x : edges) {
    const double value = profile.function(x);
    if (!std::isnan(value)) return value;
  }
  return NAN;
}

Piece make_piece(const Profile& profile, Interval span) {
  const Interval finite{std::max(span.lower, profile.knots.front().x),
                        std::min(span.upper, profile.knots.back().x)};
  Piece piece{span, limit_at(profile, finite.lower, 1, finite.width()),
              limit_at(profile, finite.upper, -1, finite.width())};
  if (std::isnan(piece.start)) piece.start = outermost_number(profile, finite, -1);
  if (std::isnan(piece.end)) piece.end = outermost_number(profile, finite, 1);
  const auto inset = [&](double x) {
    return std::min(flatness_inset * profile.domain.scale_at(x), finite.width() / 4);
  };
  const double inside = profile.function(finite.lower + inset(finite.lower));
  piece.is_flat = inside == profile.function(finite.upper - inset(finite.upper)) &&
                  inside == profile.function((finite.lower + finite.upper) / 2);
  if (piece.is_flat) piece.start = piece.end = inside;
  return piece;
}

bool within_rounding(double a, double b, double size) { return b - a <= sum_rounding * size; }

ValueSet pairwise_sums(const ValueSet& a, const ValueSet& b) {
  ValueSet sums;
  for (const double x : a.points) {
    for (const double y : b.points)
      sums.points.push_back(std::abs(x + y) < sum_rounding * std::abs(x) ? 0 : x + y);
    for (const Interval& y : b.intervals) sums.intervals.push_back({x + y.lower, x + y.upper});
  }
  for (const Interval& x : a.intervals) {
    for (const double y : b.points) sums.intervals.push_back({x.lower + y, x.upper + y});
    for (const Interval& y : b.intervals) sums.intervals.push_back({x.lower + y.lower, x.upper + y.upper});
  }
  sums.tidy();
  return sums;
}

bool is_progression(const ValueSet& set) {
  if (!set.is_discrete() || set.points.empty()) return false;
  const Interval hull = set.hull();
  for (std::size_t i = 1; i + 1 < set.points.size(); ++i) {
    const double expected = hull.lower + hull.width() * i / (set.points.size() - 1);
    if (std::abs(set.points[i] - expected) > progression_rounding * hull.width()) return false;
  }
  return true;
}

/// At most `most` points and intervals, by filling the narrowest gaps.
ValueSet coarsened(ValueSet set, std::size_t most) {
  if (set.points.size() + set.intervals.size() <= most) return set;
  for (const double x : set.points) set.intervals.push_back({x, x});
  set.points.clear();
  set.tidy();
  std::vector<double> gaps;
  for (std::size_t i = 1; i < set.intervals.size(); ++i)
    gaps.push_back(set.intervals[i].lower - set.intervals[i - 1].upper);
  if (gaps.size() < most) return set;
  std::vector<double> sorted = gaps;
  std::ranges::sort(sorted, std::greater<>());
  for (std::size_t i = 0; i < gaps.size(); ++i) {
    if (gaps[i] <= sorted[most - 1]) set.intervals[i].upper = set.intervals[i + 1].lower;
  }
  set.tidy();
  return set;
}

}  // namespace

std::vector<Piece> pieces_of(const Profile& profile, Interval range) {
  std::vector<Piece> pieces;
  double lower = range.lower;
  for (std::size_t i = 1; i + 1 < profile.knots.size(); ++i) {
    const auto [x, kind] = profile.knots[i];
    const double margin = profile.rounding_at(x);
    if (kind == Knot::Kind::plain || x <= lower + margin || x >= range.upper - margin) continue;
    pieces.push_back(make_piece(profile, {lower, x}));
    lower = x;
  }
  pieces.push_back(make_piece(profile, {lower, range.upper}));
  return pieces;
}

void ValueSet::tidy() {
  std::erase_if(points, [](double x) { return std::isnan(x); });
  std::ranges::sort(points);
  const auto same = [](double a, double b) {
    return a == b || within_rounding(a, b, std::min(std::abs(a), std::abs(b)));
  };
  points.erase(std::unique(points.begin(), points.end(), same), points.end());
  std::erase_if(intervals, [](const Interval& part) { return !(part.lower <= part.upper); });
  std::ranges::sort(intervals, {}, &Interval::lower);
  std::vector<Interval> merged;
  for (const Interval& part : intervals) {
    if (!merged.empty() && (part.lower <= merged.back().upper || same(merged.back().upper, part.lower))) {
      merged.back().upper = std::max(merged.back().upper, part.upper);
    } else {
      merged.push_back(part);
    }
  }
  intervals = std::move(merged);
}

void ValueSet::add(const ValueSet& other) {
  points.insert(points.end(), other.points.begin(), other.points.end());
  intervals.insert(intervals.end(), other.intervals.begin(), other.intervals.end());
  tidy();
}

Interval ValueSet::hull() const {
  Interval all{HUGE_VAL, -HUGE_VAL};
  if (!points.empty()) all = {points.front(), points.back()};
  if (!intervals.empty())
    all = {std::min(all.lower, intervals.front().lower), std::max(all.upper, intervals.back().upper)};
  return all;
}

ValueSet image_of(const Profile& profile, const ValueSet& arguments) {
  ValueSet image{std::vector<double>(arguments.points.size())};
  profile.function.evaluate(arguments.points, image.points);
  for (const Interval& range : arguments.intervals) {
    for (const Piece& piece : pieces_of(profile, range)) {
      Interval reached{std::min(piece.start, piece.end), std::max(piece.start, piece.end)};
      for (const double side : {-1.0, 1.0}) {
        if (std::isfinite(side < 0 ? piece.span.lower : piece.span.upper) || piece.is_flat) continue;
        const Interval beyond = values_beyond(profile, side);
        reached = {std::min(reached.lower, beyond.lower), std::max(reached.upper, beyond.upper)};
      }
      if (piece.is_flat) {
        image.points.push_back(piece.start);
      } else {
        image.intervals.push_back(reached);
      }
    }
  }
  image.tidy();
  return image;
}

ValueSet sums_of(const ValueSet& values, int count) {
  if (is_progression(values)) {
    const auto [lowest, highest] = values.hull();
    const std::size_t steps = count * (values.points.size() - 1);
    ValueSet sums{{count * lowest}};
    for (std::size_t i = 1; i <= steps; ++i) {
      const double sum = (lowest * (steps - i) + highest * i) / (values.points.size() - 1);
      sums.points.push_back(std::abs(sum) < sum_rounding * count * std::abs(lowest) ? 0 : sum);
    }
    return sums;
  }
  return power_by_doubling(values, count, [](const ValueSet& a, const ValueSet& b, int /*terms*/) {
    const std::size_t most = a.is_discrete() && b.is_discrete() ? most_points : most_intervals;
    return pairwise_sums(coarsened(a, most), coarsened(b, most));
  });
}

ValueSet sums_of(const std::vector<ValueSet>& sets, std::size_t most_listed) {
  ValueSet sums{{0}};
  for (const ValueSet& set : sets) {
    const bool is_listed = sums.is_discrete() && set.is_discrete() &&
                           sums.points.size() * set.points.size() <= most_points * most_points;
    sums = is_listed ? pairwise_sums(sums, set)
                     : pairwise_sums(coarsened(sums, most_intervals), coarsened(set, most_intervals));
    // Terms of either sign leave a rounding that is not in proportion to their sum.
    const double size = sums.is_discrete() ? sums.hull().width() : 0;
    const auto same = [=](double a, double b) {
      return within_rounding(a, b, progression_rounding / sum_rounding * size);
    };
    sums.points.erase(std::unique(sums.points.begin(), sums.points.end(), same), sums.points.end());
    if (!sums.is_discrete() || sums.points.size() > most_listed) sums = coarsened(sums, most_intervals);
  }
  return sums;
}

ValueSet scaled(ValueSet values, double factor) {
  if (factor == 0) return {{0}};
  for (double& x : values.points) x *= factor;
  for (Interval& part : values.intervals) {
    part = {factor * part.lower, factor * part.upper};
    if (factor < 0) std::swap(part.lower, part.upper);
  }
  values.tidy();
  return values;
}

}  // namespace rhochi::detail
