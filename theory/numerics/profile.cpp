#include "theory/numerics/profile.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "theory/model/errors.hpp"
#include "theory/numerics/gauss.hpp"
#include "theory/numerics/knots.hpp"

namespace rhochi::detail {
namespace {

constexpr double resolution = 1e-12;
constexpr double noisy =
    2e-7;  // a misfit this small that halving does not cure is noise, as of single precision
/// Past the core, features are followed this much further out; limits at infinity take over from there.
constexpr double outer_reach = 1e4;

/// Even steps over the bulk of the law, then doubling ones.
void seed_knots(Profile& profile) {
  const auto& [whole, core, centre, scale] = profile.domain;
  const double far = outer_reach * std::max({1.0, std::abs(core.lower), std::abs(core.upper)});
  const Interval span{std::isfinite(whole.lower) ? whole.lower : -far,
                      std::isfinite(whole.upper) ? whole.upper : far};
  profile.knots = {{span.lower}, {span.upper}};
  std::vector<Knot> seeds{{0}, {core.lower}, {core.upper}, {centre}};
  for (double distance = scale; distance < span.width();) {
    seeds.insert(seeds.end(), {{centre - distance}, {centre + distance}});
    distance += distance < 12 * scale ? scale : distance;
  }
  for (const double x : profile.function.definition().break_points) seeds.push_back({x, Knot::Kind::rough});
  insert_knots(profile, std::move(seeds));
}

struct Cell {
  Interval span;
  double parent_misfit = HUGE_VAL;
  int stalls = 0;                 ///< halvings in a row that did not improve the fit
  double best_misfit = HUGE_VAL;  ///< of the cells that it was cut from
  int since_best = 0;
};

struct Fit {
  double misfit = 0;     ///< of the interpolating polynomial, inside the cell and at its ends
  double magnitude = 0;  ///< of the function
  double variation = 0;
};

Fit fit_cell(const Profile& profile, Interval cell) {
  const std::vector<double> x = probes_of(profile, cell.lower, cell.upper);
  std::vector<double> value(x.size());
  profile.function.evaluate(x, value);
  PanelValues inner{};
  std::copy_n(value.begin() + 1, panel_order, inner.begin());
  double misfit = legendre_tail(inner);
  for (const std::size_t end : {std::size_t{0}, x.size() - 1}) {
    const double fitted = dot(lagrange_basis((x[end] - cell.lower) / cell.width()), inner);
    misfit = std::max(misfit, std::abs(value[end] - fitted) / 10);
  }
  const auto [low, high] = std::ranges::minmax(inner);
  return {misfit, largest_magnitude(inner), high - low};
}

/// Over the bulk of the law, ascending.
PanelValues central_magnitudes(const Profile& profile) {
  const auto& [whole, core, centre, scale] = profile.domain;
  PanelValues value{};
  profile.function.evaluate(
      nodes_on(std::max(core.lower, centre - 2 * scale), std::min(core.upper, centre + 2 * scale)), value);
  for (double& v : value) v = std::isfinite(v) ? std::abs(v) : 0;
  std::ranges::sort(value);
  return value;
}

double typical_magnitude(const Profile& profile) { return central_magnitudes(profile)[panel_order / 2]; }

/// Halves the core's cells until a polynomial fits each. Where none ever does, the function is rough.
void resolve(Profile& profile) {
  std::deque<Cell> open;
  const std::vector<double> edges = profile.edges_within(profile.domain.core);
  for (std::size_t i = 1; i < edges.size(); ++i) open.push_back({{edges[i - 1], edges[i]}});
  double typical = typical_magnitude(profile);
  std::vector<Knot> found;
  for (; !open.empty() && found.size() < max_knots; open.pop_front()) {
    const auto [span, parent_misfit, earlier_stalls, best_misfit, earlier_since_best] = open.front();
    const double middle = (span.lower + span.upper) / 2;
    const double rounding = profile.rounding_at(middle);
    if (span.width() < 4 * rounding) continue;
    const Fit fit = fit_cell(profile, span);
    // The flanks of a narrow peak are not followed down to underflow.
    if (std::isfinite(fit.magnitude)) typical = std::max(typical, std::min(1e-40 * fit.magnitude, 1e-30));
    // Rounding x moves a steep function by more than rounding its value does.
    const double noise = fit.variation * 2e-15 * std::abs(middle) / span.width();
    if (!(fit.misfit > resolution * std::max(fit.magnitude, typical) + noise)) continue;
    const int stalls = fit.misfit > parent_misfit / 1.5 ? earlier_stalls + 1 : 0;
    // Noise is so often lower by chance that stalls in a row alone would never end the halving.
    const bool is_best = fit.misfit < best_misfit / 1.5;
    const int since_best = is_best ? 0 : earlier_since_best + 1;
    if ((stalls >= 2 || since_best >= 4) && fit.misfit < noisy * std::max(fit.magnitude, typical)) continue;
    profile.narrowest_feature = std::min(profile.narrowest_feature, span.width() / 2);
    found.push_back({middle});
    for (const Interval half : {Interval{span.lower, middle}, Interval{middle, span.upper}})
      open.push_back({half, fit.misfit, stalls, std::min(fit.misfit, best_misfit), since_best});
  }
  if (!open.empty()) profile.is_resolved = false;
  insert_knots(profile, std::move(found));
}

/// A break that falls on a knot, as ReLU's does, leaves both cells smooth. A cell across the knot shows it.
void mark_breaks_on_knots(Profile& profile) {
  auto& knots = profile.knots;
  const double typical = typical_magnitude(profile);
  for (std::size_t i = 1; i + 1 < knots.size(); ++i) {
    const double reach = std::min(knots[i].x - knots[i - 1].x, knots[i + 1].x - knots[i].x) / 4;
    if (!profile.domain.core.contains(knots[i].x) || reach < 1e-7 * profile.domain.scale) continue;
    const Fit fit = fit_cell(profile, {knots[i].x - reach, knots[i].x + 0.7 * reach});
    if (fit.misfit > 1e-6 * fit.variation + noisy * std::max(fit.magnitude, typical))
      knots[i].kind = Knot::Kind::rough;
  }
}

/// Halving runs deep beside a kink or jump that nobody declared. Its place is the narrowest cell there.
void mark_undeclared_breaks(Profile& profile) {
  auto& knots = profile.knots;
  const double tiny = 1e-7 * profile.domain.scale;
  for (std::size_t first = 0; first + 1 < knots.size(); ++first) {
    std::size_t last = first;
    std::size_t narrowest = first;
    for (; last + 1 < knots.size() && knots[last + 1].x - knots[last].x < tiny; ++last) {
      if (knots[last + 1].x - knots[last].x < knots[narrowest + 1].x - knots[narrowest].x) narrowest = last;
    }
    const auto run = std::span(knots).subspan(first, last - first + 1);
    if (run.size() > 3 && std::ranges::find(run, Knot::Kind::rough, &Knot::kind) == run.end()) {
      const auto zero = std::ranges::find(run, 0.0, &Knot::x);
      (zero != run.end() ? *zero : knots[narrowest + 1]).kind = Knot::Kind::rough;
    }
    first = last;
  }
}

}  // namespace

void refuse_nan(const Profile& profile, Interval range, std::string_view role, std::string_view argument) {
  const auto& [whole, core, centre, scale] = profile.domain;
  // Far outside the core a NaN is taken for overflow, as in exp(x)/(1 + exp(x)).
  range = {std::max(range.lower, core.lower - core.width() / 4),
           std::min(range.upper, core.upper + core.width() / 4)};
  if (range.width() <= 0) return;
  const std::vector<double> edges = profile.edges_within(range);
  std::vector<double> x;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    if (edges[i] - edges[i - 1] < 1000 * profile.rounding_at(edges[i])) continue;
    for (const double node : nodes_on(edges[i - 1], edges[i])) x.push_back(node);
  }
  // The message should name a typical argument.
  const auto distance = [&domain = profile.domain](double v) {
    return std::abs(std::abs(v - domain.centre) - domain.scale);
  };
  std::ranges::sort(x, {}, distance);
  std::vector<double> value(x.size());
  profile.function.evaluate(x, value);
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (std::isnan(value[i]) || (std::isinf(value[i]) && distance(x[i]) < 3 * scale)) {
      fail_on_value(profile.function, x[i], role, argument);
    }
  }
}

void fail_on_value(const Function& function, double x, std::string_view role, std::string_view argument) {
  const auto& point_at_nan = function.definition().point_at_nan;
  const bool is_nan = std::isnan(function(x));
  throw InputError(fmt::format("{}: '{}' is {} at {:.6g}, where {} can fall{}", role, function.text(),
                               is_nan ? "not a number (NaN)" : "infinite", x, argument,
                               is_nan && point_at_nan ? point_at_nan(x, 0) : ""));
}

void require_resolved(const Profile& profile) {
  if (profile.is_resolved) return;
  throw ComputeError(
      fmt::format("'{}' has more than {} kinks, jumps or oscillations where its argument falls, or its "
                  "values are noisy; that is more than the quadrature follows",
                  profile.function.text(), max_knots));
}

double break_rounding(const Profile& profile) {
  double worst = 0;
  double previous = -HUGE_VAL;
  for (const Knot& knot : profile.knots) {
    if (knot.kind != Knot::Kind::rough || !profile.domain.core.contains(knot.x)) continue;
    worst = std::max(worst, profile.rounding_at(knot.x) / (knot.x - previous));
    previous = knot.x;
  }
  return worst;
}

double Profile::rounding_at(double x) const { return 4e-15 * std::max(std::abs(x), domain.scale); }

bool Profile::is_rough() const {
  return std::ranges::any_of(knots, [&](const Knot& knot) {
    return knot.kind == Knot::Kind::rough && domain.core.contains(knot.x);
  });
}

std::vector<double> Profile::edges_within(Interval range) const {
  std::vector<double> edges{range.lower};
  for (auto knot = std::ranges::upper_bound(knots, range.lower, {}, &Knot::x);
       knot != knots.end() && knot->x < range.upper; ++knot) {
    edges.push_back(knot->x);
  }
  edges.push_back(range.upper);
  return edges;
}

Profile make_profile(const Function& function, const Domain& domain) {
  Profile profile{.function = function, .domain = domain, .narrowest_feature = domain.scale};
  profile.ordinary_size = central_magnitudes(profile)[3 * panel_order / 4];
  seed_knots(profile);
  for (const Guard& guard : function.definition().guards) add_guard(profile, guard);
  resolve(profile);
  mark_undeclared_breaks(profile);
  if (function.definition().guards.empty()) mark_breaks_on_knots(profile);
  add_extrema(profile, function, Knot::Kind::extremum);
  return profile;
}

}  // namespace rhochi::detail
