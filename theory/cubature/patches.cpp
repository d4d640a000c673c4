#include "theory/cubature/patches.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "theory/cubature/output_link.hpp"
#include "theory/model/linear/symmetric.hpp"

namespace rhochi::detail {
namespace {

using Cloud = std::vector<std::vector<double>>;

constexpr double least_patched_probability = 1e-18;  // less than any rule leaves out, and bounds
constexpr double patch_widening = 2;                 // over its points' scatter, to cover the skirt of a bump
constexpr double least_patch_width = 1e-12;
/// Halving a single blob shrinks its patches by about 0.6, and parting two blobs by far more.
constexpr double worthwhile_shrinking = 0.25;
constexpr int most_partings = 4;
constexpr std::size_t points_per_field = 3;  // fewer give no shape
constexpr std::size_t hit_probes = 2048;
constexpr double probe_spread = 1.25;
constexpr std::size_t probe_lines = 256;
constexpr double probe_radius = 8;
constexpr double points_per_crossing = 8;  // at most, where a line enters and leaves a shell
constexpr double poor_fit = 0.02;
constexpr double enough_hits = 100;  // half a dozen in each repeat
constexpr double missed_safety = 4;  // the search's estimate of a probability scatters

Patch patch_around(const Cloud& cloud) {
  const auto size = static_cast<int>(cloud[0].size());
  const auto count = static_cast<double>(cloud.size());
  Patch patch{std::vector<double>(size), std::vector<double>(size * size), std::vector<double>(size * size)};
  for (const std::vector<double>& point : cloud) {
    for (int k = 0; k < size; ++k) patch.centre[k] += point[k] / count;
  }
  std::vector<double> covariance(patch.axes.size());
  for (const std::vector<double>& point : cloud) {
    for (int entry = 0; entry < size * size; ++entry)
      covariance[entry] += (point[entry / size] - patch.centre[entry / size]) *
                           (point[entry % size] - patch.centre[entry % size]) / count;
  }
  const Eigensystem shape = eigensystem(covariance, size);
  for (int axis = 0; axis < size; ++axis) {
    const double width =
        std::clamp(patch_widening * std::sqrt(std::abs(shape.values[axis])), least_patch_width, 1.0);
    patch.volume *= width;
    for (int k = 0; k < size; ++k) {
      patch.axes[k * size + axis] = shape.vector(axis)[k] * width;
      patch.inverse[axis * size + k] = shape.vector(axis)[k] / width;
    }
  }
  return patch;
}

/// Parts the cloud across one of its axes, as long as that makes the patches much smaller.
void add_patches(const Cloud& cloud, int partings_left, std::vector<Patch>& patches) {
  const Patch whole = patch_around(cloud);
  const std::size_t size = whole.centre.size();
  double least_volume = worthwhile_shrinking * whole.volume;
  std::array<Cloud, 2> best;
  for (std::size_t axis = 0; axis < size && partings_left > 0; ++axis) {
    const auto along = [&](const std::vector<double>& point) {
      return std::inner_product(point.begin(), point.end(), &whole.inverse[axis * size], 0.0);
    };
    std::array<Cloud, 2> sides;
    for (const std::vector<double>& point : cloud)
      sides[along(point) > along(whole.centre) ? 1 : 0].push_back(point);
    if (std::min(sides[0].size(), sides[1].size()) < points_per_field * size) continue;
    const double volume = std::sqrt(patch_around(sides[0]).volume * patch_around(sides[1]).volume);
    if (volume < least_volume) least_volume = volume, best = std::move(sides);
  }
  if (best[0].empty()) return patches.push_back(whole);
  for (const Cloud& side : best) add_patches(side, partings_left - 1, patches);
}

double hits_among(const Excursion& where, std::span<const double> fields) {
  const auto is_hit = [&](double value) { return where.side * value > where.level; };
  return std::ranges::count_if(link_values(where.link, fields, where.dimension), is_hit);
}

double hit_rate_of(const Excursion& where, const Patch& patch) {
  const std::vector<double> probes = scattered_fields(where.dimension, hit_probes, probe_spread, 7);
  return hits_among(where, mixed_fields(patch.axes, probes, hit_probes, patch.centre)) / hit_probes;
}

double line_hit_rate_of(const Excursion& where, const Breaks& breaks) {
  double hits = 0;
  visit_lines({where.dimension, probe_radius}, breaks,
              {oblique_direction(where.dimension), probe_lines, 1, 7},
              [&](const Points& points) { hits += hits_among(where, points.fields); });
  return hits / (points_per_crossing * probe_lines);
}

}  // namespace

void Patches::balance(Points& points, const Ball& ball) const {
  if (list.empty()) return;
  const int size = ball.dimension;
  std::array<double, max_link_fields> z{};
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (int k = 0; k < size; ++k) z[k] = points.fields[k * points.size() + i];
    const double square = std::inner_product(z.begin(), z.end(), z.begin(), 0.0);
    double densities = 1;  // over p
    for (const Patch& patch : list) {
      double own_square = 0;
      for (int axis = 0; axis < size; ++axis) {
        double u = 0;
        for (int k = 0; k < size; ++k) u += patch.inverse[axis * size + k] * (z[k] - patch.centre[k]);
        own_square += u * u;
      }
      densities += std::exp((square - own_square) / 2) / patch.volume;
    }
    points.weight[i] = square < ball.radius * ball.radius ? points.weight[i] / densities : 0;
  }
}

double Patches::missed_by(double size, bool of_lines) const {
  double missed = 0;
  for (const PatchedEvent& event : events) {
    const double hits = size * (of_lines ? event.hits_per_line : event.hits_per_point);
    if (hits < enough_hits) missed += missed_safety * event.probability;
  }
  return missed;
}

Patches patches_for(std::span<const RareEvent> events, const Breaks& breaks) {
  Patches patches;
  for (const RareEvent& event : events) {
    if (event.probability < least_patched_probability) continue;
    const std::size_t first = patches.list.size();
    add_patches(event.points, most_partings, patches.list);
    double hit_rate = HUGE_VAL;
    for (const Patch& patch : std::span(patches.list).subspan(first))
      hit_rate = std::min(hit_rate, hit_rate_of(event.where, patch));
    const double line_hit_rate = line_hit_rate_of(event.where, breaks);
    if (hit_rate < poor_fit && line_hit_rate > poor_fit) {
      patches.list.resize(first);
      patches.need_lines = true;
      hit_rate = 0;
    }
    hit_rate = std::max(hit_rate, event.probability / missed_safety);
    patches.events.push_back({event.probability, hit_rate, std::max(hit_rate, line_hit_rate)});
  }
  return patches;
}

}  // namespace rhochi::detail
