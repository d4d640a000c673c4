#include "theory/model/shape/cells.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

#include "theory/model/shape/knots.hpp"

namespace rhochi::detail {
namespace {

/// The relative misfit of a resolved cell: a thousandth of the theory's finest default tolerance.
constexpr double resolution = 1e-12;
/// A relative misfit this small that halving does not cure is noise, as of single precision.
constexpr double single_precision_noise = 2e-7;
/// The relative rounding of a node. It moves a steep function by more than rounding its value does.
constexpr double node_rounding = 2e-15;
/// A polynomial is about this much worse at the ends of its panel than its last coefficients say.
constexpr double end_amplification = 10;
/// In roundings. The halves of a narrower cell have no room for probes.
constexpr double narrowest_cell = 4;
/// In scales. Only a break, or a feature that is as good as one, needs cells this narrow.
constexpr double break_width = 1e-7;

/// The flanks of a narrow peak are not followed down to underflow, but to this share of its height,
constexpr double flank_depth = 1e-40;
/// and at least to this value, so that a pole's height does not hide the rest of the function.
constexpr double highest_flank = 1e-30;

struct CellFit {
  double misfit = 0;     ///< of the interpolating polynomial, inside the cell and at its ends
  double magnitude = 0;  ///< of the function
  double variation = 0;
};

CellFit fit_cell(const Profile& profile, Interval cell) {
  const std::vector<double> x = probes_of(profile, cell.lower, cell.upper);
  std::vector<double> value(x.size());
  profile.function.evaluate(x, value);
  PanelValues inner{};
  std::copy_n(value.begin() + 1, panel_order, inner.begin());
  double misfit = legendre_tail(inner);
  for (const std::size_t end : {std::size_t{0}, x.size() - 1}) {
    const double fitted = dot(lagrange_basis((x[end] - cell.lower) / cell.width()), inner);
    misfit = std::max(misfit, std::abs(value[end] - fitted) / end_amplification);
  }
  const auto [low, high] = std::ranges::minmax(inner);
  return {misfit, largest_magnitude(inner), high - low};
}

double typical_magnitude(const Profile& profile) { return central_magnitudes(profile)[panel_order / 2]; }

/// The misfits of a cell and of those that it was cut from. It tells noise, which halving does not lower.
class MisfitHistory {
 public:
  void add(double misfit) {
    stalls_ = misfit > last_ / progress ? stalls_ + 1 : 0;
    since_best_ = misfit < best_ / progress ? 0 : since_best_ + 1;
    last_ = misfit;
    best_ = std::min(misfit, best_);
  }

  /// Noise is so often lower by chance that stalls in a row alone would never end the halving.
  [[nodiscard]] bool has_stalled() const { return stalls_ >= 2 || since_best_ >= 4; }

 private:
  static constexpr double progress = 1.5;  // even at a kink, a halving gains a factor 2

  double last_ = HUGE_VAL;
  double best_ = HUGE_VAL;
  int stalls_ = 0;
  int since_best_ = 0;
};

struct OpenCell {
  Interval span;
  MisfitHistory history = {};
};

}  // namespace

PanelValues central_magnitudes(const Profile& profile, double deviations) {
  auto [whole, core, centre, scale, least_scale] = profile.domain;
  if (least_scale < scale) {  // rare values set such a law's mean and deviation
    centre = std::clamp(0.0, core.lower, core.upper);
    scale = profile.domain.scale_at(1);
  }
  PanelValues value{};
  profile.function.evaluate(nodes_on(std::max(core.lower, centre - deviations * scale),
                                     std::min(core.upper, centre + deviations * scale)),
                            value);
  for (double& v : value) v = std::isfinite(v) ? std::abs(v) : 0;
  std::ranges::sort(value);
  return value;
}

void halve_until_resolved(Profile& profile) {
  std::deque<OpenCell> open;
  const std::vector<double> edges = profile.edges_within(profile.domain.core);
  for (std::size_t i = 1; i < edges.size(); ++i) open.push_back({{edges[i - 1], edges[i]}});
  double least_size = typical_magnitude(profile);
  // Where terms cancel to nearly nothing, as in the tail of 1 + tanh(x), their own rounding is left.
  const double term_rounding = node_rounding * central_magnitudes(profile, 4).back();
  std::vector<Knot> found;
  for (; !open.empty() && found.size() < profile.effort.most_knots; open.pop_front()) {
    auto [span, history] = open.front();
    const double middle = (span.lower + span.upper) / 2;
    if (span.width() < narrowest_cell * profile.rounding_at(middle)) continue;

    const CellFit fit = fit_cell(profile, span);
    history.add(fit.misfit);
    if (std::isfinite(fit.magnitude))
      least_size = std::max(least_size, std::min(flank_depth * fit.magnitude, highest_flank));
    const double size = std::max(fit.magnitude, least_size);
    const double rounding = fit.variation * node_rounding * std::abs(middle) / span.width();
    const bool misfits = fit.misfit > resolution * size + rounding;  // and not if it is NaN
    const bool is_noise = history.has_stalled() && fit.misfit < single_precision_noise * size + term_rounding;
    if (!misfits || is_noise) continue;

    profile.narrowest_feature = std::min(profile.narrowest_feature, span.width() / 2);
    found.push_back({middle});
    open.push_back({{span.lower, middle}, history});
    open.push_back({{middle, span.upper}, history});
  }
  if (!open.empty()) profile.is_resolved = false;
  insert_knots(profile, std::move(found));
}

void mark_breaks_between_knots(Profile& profile) {
  constexpr std::size_t chance_neighbours = 3;  // a seed, a guard's knot and a halving's may fall together
  auto& knots = profile.knots;
  const auto width_after = [&](std::size_t i) { return knots[i + 1].x - knots[i].x; };
  for (std::size_t first = 0; first + 1 < knots.size(); ++first) {
    std::size_t last = first;
    std::size_t narrowest = first;
    for (;
         last + 1 < knots.size() && width_after(last) < break_width * profile.domain.scale_at(knots[last].x);
         ++last) {
      if (width_after(last) < width_after(narrowest)) narrowest = last;
    }
    const auto cluster = std::span(knots).subspan(first, last - first + 1);
    const bool is_marked = std::ranges::find(cluster, Knot::Kind::rough, &Knot::kind) != cluster.end();
    if (cluster.size() > chance_neighbours && !is_marked) {
      const auto zero = std::ranges::find(cluster, 0.0, &Knot::x);
      (zero != cluster.end() ? *zero : knots[narrowest + 1]).kind = Knot::Kind::rough;
    }
    first = last;
  }
}

void mark_breaks_on_knots(Profile& profile) {
  constexpr double lopsided = 0.7;       // so that no symmetry about the knot hides the break
  constexpr double break_misfit = 1e-6;  // of the variation; a smooth function fits a million times better
  auto& knots = profile.knots;
  const double typical = typical_magnitude(profile);
  for (std::size_t i = 1; i + 1 < knots.size(); ++i) {
    const double reach = std::min(knots[i].x - knots[i - 1].x, knots[i + 1].x - knots[i].x) / 4;
    if (!profile.domain.core.contains(knots[i].x) ||
        reach < break_width * profile.domain.scale_at(knots[i].x))
      continue;
    const CellFit fit = fit_cell(profile, {knots[i].x - reach, knots[i].x + lopsided * reach});
    const double noise = single_precision_noise * std::max(fit.magnitude, typical);
    if (fit.misfit > break_misfit * fit.variation + noise) knots[i].kind = Knot::Kind::rough;
  }
}

// A span grows by one cell at a time, so its last probe meets every knot, and no narrow feature is stepped
// over.
std::vector<Knot> essential_knots(const Profile& profile, double tolerance) {
  constexpr double past_break = 1e-3;  // in scales; a span that ends just past a kink still fits
  const Interval core = profile.domain.core;
  std::vector<Knot> kept;
  const auto fits_up_to = [&](const Knot& end) {
    const CellFit fit =
        fit_cell(profile, {kept.empty() ? core.lower : kept.back().x, std::min(end.x, core.upper)});
    return fit.misfit <= tolerance * std::max(fit.magnitude, profile.ordinary_size);
  };
  for (auto knot = profile.knots.begin(); knot + 1 != profile.knots.end(); ++knot) {
    if (knot->x <= core.lower || knot->x >= core.upper) continue;
    // An undeclared jump can lie at an earlier knot of its cluster than the one that is marked.
    if (!kept.empty() && knot->x - kept.back().x < break_width * profile.domain.scale)
      kept.back().kind = std::max(kept.back().kind, knot->kind);
    const auto is_clear = [&](const Knot& later) {
      return later.kind == Knot::Kind::rough || later.x - knot->x > past_break * profile.domain.scale;
    };
    const bool is_break = knot->kind == Knot::Kind::rough &&
                          !fits_up_to(*std::find_if(knot + 1, profile.knots.end() - 1, is_clear));
    if (is_break || !fits_up_to(knot[1])) kept.push_back(*knot);
  }
  return kept;
}

}  // namespace rhochi::detail
