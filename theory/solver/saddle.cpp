#include "theory/solver/saddle.hpp"

#include <algorithm>

#include "theory/numerics/search.hpp"

namespace rhochi::detail {

std::optional<Branch> Saddle::outer_branch(Side side) const {
  const Interval hull = sample_.values.hull();
  const double direction = side == Side::largest ? 1 : -1;
  const double extreme = side == Side::largest ? hull.upper : hull.lower;
  if (std::isinf(extreme)) return std::nullopt;
  return Branch{!whiten_ && direction * extreme < 0 ? 0 : extreme, direction};
}

double Saddle::shortest_gap(const Branch& branch) const {
  return std::min(std::max(1e-14 * std::abs(branch.anchor), 1e-18 * scale()), branch.longest_gap / 2);
}

Response Saddle::respond(const Branch& branch, double gap) const {
  const double offset = branch.direction * gap;
  const double shift = centre();
  Response sums{.gap = gap, .lambda = (branch.anchor - shift) + offset};
  for (const SampleNode& node : sample_.nodes) {
    const double t = (node.weight - shift) / ((branch.anchor - node.weight) + offset + 1e-300);
    sums.mean += node.mass * t;
    sums.square += node.mass * t * t;
    for (int s = 0; s < 2; ++s) {
      sums.signal[s] += node.excess[s] * t;
      sums.square_signal[s] += node.excess[s] * t * t;
      sums.signal_size[s] += node.excess_size[s] * std::abs(t);
    }
  }
  if (!whiten_) return sums;
  // g is a multiple of 1 + t. Measuring F from its median keeps these differences free of cancellation.
  const double norm = 1 + sums.mean;
  sums.square = (sums.square - sums.mean * sums.mean) / (norm * norm);
  for (int s = 0; s < 2; ++s) {
    sums.square_signal[s] = (sums.square_signal[s] - 2 * sums.mean * sums.signal[s]) / (norm * norm);
    sums.signal[s] /= norm;
    sums.signal_size[s] /= std::abs(norm);
  }
  return sums;
}

Response Saddle::edge(const Branch& branch, double delta) const {
  const auto excess = [&](double gap) {
    return std::log(std::max(effective(delta) * respond(branch, gap).square, 1e-300));
  };
  const double shortest = shortest_gap(branch);
  // Bracket from far out: close to the anchor, a coarse rule's averages are noise.
  Point outer{std::min(scale() * (1 + std::sqrt(delta)), branch.longest_gap)};
  while ((outer.value = excess(outer.x)) > 0 && outer.x < branch.longest_gap)
    outer.x = std::min(16 * outer.x, branch.longest_gap);
  if (outer.value > 0) return respond(branch, outer.x);
  Point inner = outer;
  for (double step = 4; inner.value <= 0; step *= 2) {
    if (inner.x <= shortest) return respond(branch, shortest);
    outer = inner;
    inner.x = std::max(inner.x / step, shortest);
    inner.value = excess(inner.x);
  }
  const double root = find_root([&](double u) { return excess(outer.x * std::exp(u)); },
                                {std::log(inner.x / outer.x), inner.value}, {0, outer.value}, 1e-15);
  return respond(branch, outer.x * std::exp(root));
}

double Saddle::margin(const Response& response, double delta, Sector sector) const {
  const bool is_noise =
      std::abs(response.signal(sector)) <= 10 * sample_.noise * response.signal_size(sector);
  return is_noise ? -1 : effective(delta) * response.signal(sector) - 1;
}

std::optional<Response> Saddle::outlier(const Branch& branch, const Response& edge, double delta,
                                        Sector sector) const {
  const auto margin_at = [&](double gap) { return margin(respond(branch, gap), delta, sector); };
  Point inner{edge.gap, margin(edge, delta, sector)};
  const bool starts_positive = inner.value > 0;
  if (!starts_positive && std::isinf(branch.longest_gap)) return std::nullopt;
  Point outer = inner;
  for (double step = 2; (outer.value > 0) == starts_positive; step *= 2) {
    if (outer.x >= branch.longest_gap) return std::nullopt;
    inner = outer;
    outer.x = std::min(outer.x * step, branch.longest_gap);
    outer.value = margin_at(outer.x);
  }
  const double root = find_root([&](double u) { return margin_at(inner.x * std::exp(u)); }, {0, inner.value},
                                {std::log(outer.x / inner.x), outer.value}, 1e-15);
  return respond(branch, inner.x * std::exp(root));
}

double Saddle::eigenvalue(const Response& response, double delta) const {
  const double plain = response.lambda * (1 / delta + response.mean);
  return whiten_ ? centre() + plain / (1 + response.mean) : plain;
}

double Saddle::chi(const Response& response, double delta) const {
  // With whitening, that of the weight F - l whose extreme eigenvalue is zero.
  const double lambda = whiten_ ? response.lambda * (1 - 1 / delta) / (1 + response.mean) : response.lambda;
  return 0.5 / std::abs(lambda);
}

double Saddle::overlap_square(const Response& outlier, double delta, Sector sector) const {
  const double load = effective(delta);
  const double denominator = (whiten_ ? 1 - 1 / load : 1) + load * outlier.square_signal(sector);
  return std::clamp((1 - load * outlier.square) / denominator, 0.0, 1.0);
}

/// Outputs between the last node and F's extreme are seen by no coarse level, yet their t can be huge. By
/// Cauchy-Schwarz they add up to sqrt(<t^2> mass) e to <t e>, so even a mass of 1e-16 shows in the 7th digit.
double Saddle::unresolved_signal(const Response& response, Sector sector) const {
  if (sample_.resolves_edges) return 0;
  const auto distance = [&](const SampleNode& node) {
    return std::abs(node.weight - centre() - response.lambda);
  };
  // No more than a few: where F nears its extreme only in a far tail, all the nodes are about as distant.
  std::vector<SampleNode> closest(std::min<std::size_t>(4, sample_.nodes.size()));
  std::ranges::partial_sort_copy(sample_.nodes, closest, {}, distance, distance);
  const double nearest = distance(closest.front());
  if (nearest < 10 * response.gap) return 0;
  double mass = 1e-300;
  double size = 0;
  for (const SampleNode& node : closest) {
    if (distance(node) > 10 * nearest) continue;
    mass += std::abs(node.mass);
    size += node.excess_size(sector);
  }
  const double largest_t = std::max(std::abs(response.lambda) / response.gap - 1, 0.0);
  return size * std::min(std::sqrt(response.square / mass), largest_t);
}

double Saddle::rounding(const Response& response, Sector sector) const {
  const double unseen =
      sample_.signal_floor * response.signal_size(sector) + unresolved_signal(response, sector);
  return sample_.error_floor + unseen / std::abs(response.signal(sector));
}

}  // namespace rhochi::detail
