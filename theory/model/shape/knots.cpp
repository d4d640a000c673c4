#include "theory/model/shape/knots.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>

#include "theory/model/shape/cells.hpp"
#include "theory/model/shape/locate.hpp"
#include "theory/model/shape/panel.hpp"

namespace rhochi::detail {
namespace {

/// A search's extremum replaces a probe only if it is better by more than a value's last digits.
constexpr double least_gain = 1e-15;
/// A relative change of direction below this is the rounding of a formula of many operations.
constexpr double least_turn = 1e-13;

/// exp, tanh and erf bend within 3 of zero, have lost five digits at 12, and all of them at 40.
constexpr std::array fast_change_levels = {-40.0, -12.0, -3.0, 0.0, 3.0, 12.0, 40.0};
/// If such an argument moves by less between two probes, sampling resolves the passage without a knot.
constexpr double slow_passage = 0.75;
/// Outside the core, the steps of floor and its kin are followed only while they are this sparse.
constexpr double sparse_steps = 2;
/// These bound the work on a staircase that has too many steps for a profile in any case.
constexpr int most_levels_between_probes = 1000;
constexpr std::size_t most_crossings_per_knot = 10;

/// A zero without a change of sign: |g| is this much smaller there than `touch_distance` scales away. A
/// double zero that is placed to 1e-8, as a minimum is, gives 1e-8.
constexpr double touch_depth = 1e-6;
constexpr double touch_distance = 1e-4;

/// A polynomial follows a cell if its last coefficients are this small a share of the others.
constexpr double followed_tail = 1e-6;
/// The slope of a polynomial must clear 0 by this factor, or its rounding might hide a turn at an end.
constexpr double slope_margin = 1.1;

/// f at the probes of every cell, at the ascending `more`, and at the knots themselves if asked. Ascending
/// and without NaNs.
std::vector<Point> sample_cells(const Profile& profile, const Function& f, bool with_knots,
                                const std::vector<double>& more) {
  std::vector<double> x;
  for (std::size_t i = 0; i < profile.knots.size(); ++i) {
    if (with_knots) x.push_back(profile.knots[i].x);
    if (i + 1 == profile.knots.size()) break;
    const auto probes = probes_of(profile, profile.knots[i].x, profile.knots[i + 1].x);
    x.insert(x.end(), probes.begin(), probes.end());
  }
  const auto first_added = x.insert(x.end(), more.begin(), more.end());
  std::ranges::inplace_merge(x, first_added);
  std::vector<double> value(x.size());
  f.evaluate(x, value);
  std::vector<Point> points;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!std::isnan(value[i])) points.push_back({x[i], value[i]});
  }
  return points;
}

/// The extremum near points[top], the highest (direction 1) or lowest of its neighbourhood.
double locate_extremum(const Profile& profile, const Function& f, const std::vector<Point>& points,
                       std::size_t top, double direction) {
  const auto next = std::ranges::lower_bound(profile.knots, points[top].x, {}, &Knot::x);
  const auto nearest = next->x - points[top].x < points[top].x - (next - 1)->x ? next : next - 1;
  const bool is_beside_knot = std::abs(nearest->x - points[top].x) < 2 * profile.rounding_at(nearest->x);
  // The two probes beside a smooth knot are one point, so the bracket reaches past them.
  const std::size_t reach = is_beside_knot ? 2 : 1;
  double left = points[top - std::min(top, reach)].x;
  double right = points[std::min(top + reach, points.size() - 1)].x;
  if (is_beside_knot && nearest->kind == Knot::Kind::rough) (nearest == next ? right : left) = points[top].x;
  const Point best = find_minimum([&](double x) { return -direction * f(x); }, left, right);
  const double gain = -best.value - direction * points[top].value;
  if (gain > least_gain * std::abs(best.value)) return best.x;
  return is_beside_knot ? nearest->x : points[top].x;
}

int side_of(double value, double level) {
  return static_cast<int>(value > level) - static_cast<int>(value < level);
}

std::vector<double> levels_between(Guard::Kind kind, double a, double b) {
  if (kind == Guard::Kind::fast_change) return {fast_change_levels.begin(), fast_change_levels.end()};
  if (kind != Guard::Kind::integer_jump) return {0};
  std::vector<double> levels;
  const double first = std::ceil(2 * std::min(a, b));
  for (int i = 0; first + i <= 2 * std::max(a, b) && i < most_levels_between_probes; ++i)
    levels.push_back((first + i) / 2);
  return levels;
}

/// Whether a guard's argument, given by its Legendre coefficients on a cell, may turn near one of its levels.
/// No Legendre polynomial exceeds 1, nor its slope n (n + 1) / 2.
bool may_turn_at_level(Guard::Kind kind, const PanelValues& coefficients, double swing) {
  double bend = 0;
  for (int n = 2; n < panel_order; ++n) bend += 0.5 * n * (n + 1) * std::abs(coefficients[n]);
  if (std::abs(coefficients[1]) > slope_margin * bend) return false;
  if (kind == Guard::Kind::fast_change && 2 * swing < slow_passage) return false;
  const Interval values{coefficients[0] - swing, coefficients[0] + swing};
  return std::ranges::any_of(levels_between(kind, values.lower, values.upper),
                             [&](double level) { return values.contains(level); });
}

/// Ascending points that cut the core's cells until the guard's argument is monotone on each part, or stays
/// clear of its levels. Without them it could pass a level and return between two probes, as sin(50 x) and a
/// cubic with close roots do. A pole needs none: its flanks are wide, and the function itself shows them.
std::vector<double> cuts_between_turns(const Profile& profile, const Guard& guard) {
  struct Part {
    Interval span;
    bool was_followed = false;  ///< by a polynomial, as a larger cell
  };
  std::vector<double> cuts;
  if (guard.kind == Guard::Kind::pole) return cuts;
  std::deque<Part> open;
  const std::vector<double> edges = profile.edges_within(profile.domain.core);
  for (std::size_t i = 1; i < edges.size(); ++i) open.push_back({{edges[i - 1], edges[i]}});
  for (; !open.empty() && cuts.size() < most_crossings_per_knot * profile.effort.most_knots;
       open.pop_front()) {
    const auto [span, was_followed] = open.front();
    const double middle = (span.lower + span.upper) / 2;
    if (span.width() < 4 * profile.rounding_at(middle)) continue;
    PanelValues values{};
    guard.argument.evaluate(nodes_on(span.lower, span.upper), values);
    const PanelValues coefficients = multiply(legendre().to_legendre, values);
    double swing = 0;
    for (int n = 1; n < panel_order; ++n) swing += std::abs(coefficients[n]);
    const bool is_followed = legendre_tail(values) < followed_tail * swing;
    const bool is_rounding =
        !(swing > least_turn * std::abs(coefficients[0])) || (was_followed && !is_followed);
    if (is_rounding || std::isinf(swing) || !may_turn_at_level(guard.kind, coefficients, swing)) continue;
    cuts.push_back(middle);
    open.insert(open.end(), {{{span.lower, middle}, is_followed}, {{middle, span.upper}, is_followed}});
  }
  std::ranges::sort(cuts);
  return cuts;
}

/// Where g only touches zero, as x^2 does, it never changes sign.
bool touches_zero(const Function& g, double x, double scale) {
  const double at = std::abs(g(x));
  return at < touch_depth *
                  std::min(std::abs(g(x - touch_distance * scale)), std::abs(g(x + touch_distance * scale)));
}

constexpr double extremum_precision = 1e-7;  // of its place, as find_minimum leaves it in a cell

/// The place where g touches zero near x, to rounding. Only from there does a pole look like one.
double touching_point(const Profile& profile, const Function& g, double x) {
  const auto size = [&](double at) { return std::abs(g(at)); };
  for (double reach = extremum_precision * std::max(std::abs(x), profile.domain.scale_at(x));
       reach > profile.rounding_at(x) && size(x) > 0; reach *= extremum_precision) {
    const Point closer = find_minimum(size, x - reach, x + reach);
    if (closer.value < size(x)) x = closer.x;
  }
  return x;
}

}  // namespace

std::vector<double> probes_of(const Profile& profile, double left, double right) {
  const double inset = std::min(profile.rounding_at(std::max(-left, right)), (right - left) / 2);
  std::vector<double> probes{left + std::min(inset, profile.rounding_at(left))};
  for (const double node : nodes_on(left, right))
    probes.push_back(std::clamp(node, left + inset, std::max(left + inset, right - inset)));
  probes.push_back(right - std::min(inset, profile.rounding_at(right)));
  return probes;
}

void insert_knots(Profile& profile, std::vector<Knot> more) {
  const Interval ends{profile.knots.front().x, profile.knots.back().x};
  std::erase_if(more, [&](const Knot& knot) { return !ends.contains(knot.x); });
  if (profile.knots.size() + more.size() > profile.effort.most_knots) {
    // Far from the core a missed feature carries no weight.
    std::erase_if(more, [&](const Knot& knot) { return !profile.domain.core.contains(knot.x); });
    if (profile.knots.size() + more.size() > 2 * profile.effort.most_knots) {
      profile.is_resolved = false;
      return;
    }
  }
  more.insert(more.end(), profile.knots.begin(), profile.knots.end());
  std::ranges::sort(more, {}, &Knot::x);
  profile.knots.clear();
  for (const Knot& knot : more) {
    if (profile.knots.empty() || knot.x - profile.knots.back().x > profile.rounding_at(knot.x) / 2) {
      profile.knots.push_back(knot);
      continue;
    }
    Knot& kept = profile.knots.back();
    const bool is_fixed = kept.x == 0 || kept.x == ends.lower;
    if (knot.x == 0 || knot.x == ends.upper || (!is_fixed && knot.kind > kept.kind)) kept.x = knot.x;
    kept.kind = std::max(kept.kind, knot.kind);
  }
}

void add_extrema(Profile& profile, const Function& f, Knot::Kind kind,
                 const std::vector<double>& more_probes) {
  const std::vector<Point> points = sample_cells(profile, f, false, more_probes);
  std::vector<double> sizes;
  for (const Point& point : points) {
    if (profile.domain.core.contains(point.x)) sizes.push_back(std::abs(point.value));
  }
  if (sizes.empty()) return;
  std::ranges::nth_element(sizes, sizes.begin() + sizes.size() / 2);
  // Most of the core is far out, where a fast growth would make any turn in the bulk look like rounding.
  const double central = central_magnitudes({.function = f, .domain = profile.domain}).back();
  const double typical = std::min(sizes[sizes.size() / 2], central > 0 ? central : HUGE_VAL);

  std::vector<Knot> found;
  std::size_t top = 0;
  double direction = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double rise = points[i].value - points[top].value;
    const double smaller = std::min(std::abs(points[i].value), std::abs(points[top].value));
    if (rise * direction > 0) {
      top = i;
    } else if (std::abs(rise) > least_turn * (typical + smaller)) {
      if (direction != 0) found.push_back({locate_extremum(profile, f, points, top, direction), kind});
      direction = rise > 0 ? 1 : -1;
      top = i;
    }
  }
  insert_knots(profile, std::move(found));
}

void add_guard(Profile& profile, const Guard& guard) {
  const Function& g = guard.argument;
  const Knot::Kind kind = guard.kind == Guard::Kind::fast_change ? Knot::Kind::plain : Knot::Kind::rough;
  const std::vector<double> cuts = cuts_between_turns(profile, guard);
  add_extrema(profile, g, Knot::Kind::plain, cuts);
  const std::vector<Point> points = sample_cells(profile, g, true, cuts);
  std::vector<Knot> found;
  for (std::size_t i = 1;
       i < points.size() && found.size() < most_crossings_per_knot * profile.effort.most_knots; ++i) {
    const Point& a = points[i - 1];
    const Point& b = points[i];
    if (kind == Knot::Kind::plain && std::abs(b.value - a.value) < slow_passage) continue;
    if (guard.kind == Guard::Kind::integer_jump && std::abs(b.value - a.value) > sparse_steps &&
        !profile.domain.core.contains(a.x))
      continue;
    for (const double level : levels_between(guard.kind, a.value, b.value)) {
      const int start = side_of(a.value, level);
      if (start == side_of(b.value, level)) continue;
      const auto is_before = [&](double x) { return side_of(g(x), level) == start; };
      found.push_back({find_switch(is_before, a.x, b.x, profile.rounding_at(0) / 8), kind});
    }
  }
  if (guard.kind == Guard::Kind::pole) {
    std::vector<double> touched;
    for (const Knot& knot : profile.knots) {
      if (touches_zero(g, knot.x, profile.domain.scale_at(knot.x)))
        touched.push_back(touching_point(profile, g, knot.x));
    }
    for (const double x : touched) {  // it takes the place of the knot that came near
      const double reach = extremum_precision * std::max(std::abs(x), profile.domain.scale_at(x));
      std::erase_if(profile.knots,
                    [=, ends = Interval{profile.knots.front().x, profile.knots.back().x}](const Knot& knot) {
                      return knot.kind == Knot::Kind::plain && std::abs(knot.x - x) < reach &&
                             knot.x != ends.lower && knot.x != ends.upper;
                    });
      found.push_back({x, kind});
    }
  }
  insert_knots(profile, std::move(found));
}

}  // namespace rhochi::detail
