// The eigenvalues avoid exactly those z(lambda) for which lambda is real, outside the values of F, and has
// delta <t^2> < 1. <t^2> is convex between F's values, so each stretch there holds at most one such gap,
// and each gap at most one outlier of a sector.
#include "theory/spectrum.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "theory/numerics/search.hpp"
#include "theory/solver/averager.hpp"
#include "theory/solver/bulk.hpp"
#include "theory/solver/refine.hpp"

namespace rhochi {
namespace detail {
namespace {

struct LevelBand {
  Interval parameter;
  Interval eigenvalue;
};

struct LevelSpectrum {
  int level = 0;
  std::vector<LevelBand> bands = {};
  std::vector<Outlier> outliers = {};
  double rounding = 0;
  double scale = 0;
};

/// The values of F, in order. Atoms too rare for the quadrature count only at the two extremes.
std::vector<Interval> occupied_values(const Saddle& saddle) {
  const Sample& sample = saddle.sample();
  ValueSet occupied{.intervals = sample.values.intervals};
  std::vector<double> points{sample.values.hull().lower, sample.values.hull().upper};
  for (const SampleNode& node : std::span(sample.nodes).subspan(sample.panel_nodes)) {
    if (node.mass > 1e-20) points.push_back(node.weight);
  }
  for (const double weight : points) {
    if (weight != 0 || saddle.whitens())
      occupied.intervals.push_back({weight, weight});  // F = 0 adds nothing to C
  }
  occupied.tidy();
  return occupied.intervals;
}

/// With whitening <t^2> also has a pole where <g> vanishes.
std::vector<Interval> free_stretches(const Saddle& saddle, const std::vector<Interval>& occupied) {
  std::vector<Interval> stretches;
  for (std::size_t i = 1; i < occupied.size(); ++i) {
    Interval stretch{occupied[i - 1].upper, occupied[i].lower};
    const Branch branch{stretch.lower, 1, stretch.width()};
    const auto g = [&](double gap) {
      const Response response = saddle.respond(branch, gap);
      return (1 + response.mean) / response.lambda;
    };
    const Point near{1e-10 * stretch.width(), g(1e-10 * stretch.width())};
    const Point far{stretch.width() - near.x, g(stretch.width() - near.x)};
    if (saddle.whitens() && near.value > 0 && far.value < 0) {
      const double pole = stretch.lower + find_root(g, near, far);
      stretches.push_back({stretch.lower, pole});
      stretch.lower = pole;
    }
    stretches.push_back(stretch);
  }
  return stretches;
}

/// Walks up the real axis of lambda. Each branch that it meets ends one band or starts the next.
class SpectrumWalk {
 public:
  SpectrumWalk(const Model& model, const Saddle& saddle, double delta)
      : model_(model), saddle_(saddle), delta_(delta) {}

  LevelSpectrum run() {
    const std::vector<Interval> occupied = occupied_values(saddle_);
    if (occupied.empty()) return found_;
    start_band({occupied.front().lower, -1});
    for (const Interval& stretch : free_stretches(saddle_, occupied)) {
      const Branch rising{stretch.lower, 1};
      const Point lowest =
          find_minimum([&](double gap) { return saddle_.respond(rising, gap).square; }, 0, stretch.width());
      if (!(saddle_.effective(delta_) * lowest.value < 1)) continue;
      end_band({stretch.lower, 1, lowest.x});
      start_band({stretch.upper, -1, stretch.width() - lowest.x});
    }
    end_band({occupied.back().upper, 1});
    std::ranges::stable_sort(found_.outliers, {},
                             [](const Outlier& outlier) { return outlier.eigenvalue.value; });
    return found_;
  }

 private:
  /// The edge's parameter and eigenvalue. Collects the branch's outliers on the way.
  Point visit(const Branch& branch) {
    if (std::isinf(branch.anchor)) return {branch.anchor, branch.anchor};
    const Response edge = saddle_.edge(branch, delta_);
    for (const Sector sector : {Sector::difference, Sector::mean}) {
      if (sector == Sector::mean && saddle_.sample().mean_sector_is_coupled) continue;
      const int multiplicity = sector == Sector::mean ? 1 : model_.hidden_units - 1;
      const auto outlier = multiplicity > 0 ? saddle_.outlier(branch, edge, delta_, sector) : std::nullopt;
      if (!outlier) continue;
      found_.outliers.push_back({sector,
                                 multiplicity,
                                 {saddle_.eigenvalue(*outlier, delta_)},
                                 {std::sqrt(saddle_.overlap_square(*outlier, delta_, sector))}});
      found_.rounding = std::max(found_.rounding, saddle_.rounding(*outlier, sector));
    }
    if (!saddle_.sticks(branch, edge))
      return {branch.anchor + branch.direction * edge.gap, saddle_.eigenvalue(edge, delta_)};
    return {branch.anchor, branch.anchor == 0 && !model_.whiten ? 0 : saddle_.eigenvalue(edge, delta_)};
  }

  void start_band(const Branch& branch) { start_ = visit(branch); }

  void end_band(const Branch& branch) {
    const Point end = visit(branch);
    // With whitening an atom of F can sit inside a gap, where it makes a band of no width.
    if (end.x > start_.x || !model_.whiten)
      found_.bands.push_back({{start_.x, end.x}, {start_.value, end.value}});
  }

  const Model& model_;
  const Saddle& saddle_;
  double delta_;
  Point start_;
  LevelSpectrum found_;
};

bool compare_spectra(const LevelSpectrum& fine, const LevelSpectrum& coarse, double tolerance,
                     Spectrum& out) {
  bool converged = fine.bands.size() == coarse.bands.size() && fine.outliers.size() == coarse.outliers.size();
  const auto estimate = [&](double value, double earlier, double scale) {
    if (std::isinf(value)) return Estimate{value, 0};
    scale = std::max(scale, std::abs(value));
    const Estimate result = estimate_from(value, earlier, 4 * fine.rounding * scale);
    converged = converged && result.error <= tolerance * scale;
    return result;
  };
  for (std::size_t i = 0; i < fine.bands.size(); ++i) {
    const Interval now = fine.bands[i].eigenvalue;
    const Interval before = i < coarse.bands.size() ? coarse.bands[i].eigenvalue : Interval{};
    out.bands.push_back(
        {estimate(now.lower, before.lower, fine.scale), estimate(now.upper, before.upper, fine.scale)});
  }
  for (Outlier outlier : fine.outliers) {
    // Degenerate sectors may come in either order.
    const auto distance = [&](const Outlier& other) {
      return other.sector == outlier.sector ? std::abs(other.eigenvalue.value - outlier.eigenvalue.value)
                                            : HUGE_VAL;
    };
    const Outlier before =
        coarse.outliers.empty() ? Outlier{} : std::ranges::min(coarse.outliers, {}, distance);
    outlier.eigenvalue = estimate(outlier.eigenvalue.value, before.eigenvalue.value, fine.scale);
    outlier.overlap =
        root_of(estimate(std::pow(outlier.overlap.value, 2), std::pow(before.overlap.value, 2), 1));
    out.outliers.push_back(outlier);
  }
  return converged;
}

/// C has rank delta P(F != 0) N at most. With whitening the same count holds for C - l D at every l.
std::vector<SpectralAtom> spectral_atoms(const Saddle& saddle, double delta) {
  const Sample& sample = saddle.sample();
  std::map<double, double> probabilities;
  if (!saddle.whitens()) probabilities[0] = 0;
  for (const SampleNode& node : std::span(sample.nodes).subspan(sample.panel_nodes)) {
    const bool is_true_atom = std::ranges::any_of(
        sample.values.points, [&](double f) { return std::abs(f - node.weight) <= 1e-12 * std::abs(f); });
    if (is_true_atom && (saddle.whitens() || node.weight == 0)) probabilities[node.weight] += node.mass;
  }
  std::vector<SpectralAtom> atoms;
  for (const auto& [weight, probability] : probabilities) {
    const double share = 1 - delta * (1 - probability);
    if (share > 1e-12) atoms.push_back({weight, std::min(share, 1.0)});
  }
  return atoms;
}

}  // namespace
}  // namespace detail

Spectrum spectrum(const Model& model, double load, const TheoryOptions& options) {
  using namespace detail;
  validate_load(load);
  const auto averager = make_averager(model, Use::whole_law);
  const double delta = load * model.hidden_units;
  if (model.whiten && delta <= 1)
    throw InputError(fmt::format(
        "whitening needs alpha K > 1, not {}: with fewer examples than inputs, D is singular", delta));
  const double tolerance = tolerance_in_force(options, std::max(averager->default_tolerance(), 1e-7));
  const auto saddle_at = [&](int level) { return Saddle(averager->sample(level, delta), model.whiten); };
  LevelSpectrum last;
  const Refined<Spectrum> refined = refine<Spectrum, LevelSpectrum>(
      [&] { return averager->levels(); },
      [&](int level, const LevelSpectrum* /*coarser*/) {
        const Saddle saddle = saddle_at(level);
        last = SpectrumWalk(model, saddle, delta).run();
        last.level = level;
        last.rounding = std::max(last.rounding, saddle.sample().error_floor);
        last.scale = saddle.sample().scale;
        return last;
      },
      [&](const LevelSpectrum& fine, const LevelSpectrum& coarse, Spectrum& out) {
        return compare_spectra(fine, coarse, tolerance, out);
      });
  if (!refined.result) throw ComputeError(refined.failure);

  Spectrum result = *refined.result;
  result.atoms = spectral_atoms(saddle_at(last.level), delta);
  double total = 0;
  for (const SpectralAtom& atom : result.atoms) total += atom.mass;
  for (std::size_t i = 0; i < result.bands.size(); ++i) {
    Band& band = result.bands[i];
    band.points =
        band_density(saddle_at(last.level), saddle_at(last.level - 1), delta, last.bands[i].parameter);
    for (const DensityPoint& point : band.points) band.mass += point.width * point.density;
    total += band.mass;
  }
  if (!refined.converged) {
    result.message = fmt::format(
        "The finest quadrature does not bring the edges and outliers within the tolerance {:.1e}; they hold "
        "within their errors.",
        tolerance);
  } else if (!(std::abs(total - 1) <= std::max(1e-5, tolerance))) {
    result.message = fmt::format(
        "The density and the atoms add up to {:.7f} instead of 1, so a part of the density is not resolved.",
        total);
  }
  if (!result.message.empty() || !covers(model, *averager)) result.status = Status::not_converged;
  if (saddle_at(last.level).sample().mean_sector_is_coupled) {
    result.message += fmt::format("{}{}, so that sector's outliers are left out.",
                                  result.message.empty() ? "" : " ", coupled_mean_sector);
  }
  return result;
}

}  // namespace rhochi
