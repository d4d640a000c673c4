#include "theory/solver/sample.hpp"

#include <algorithm>

namespace rhochi::detail {
namespace {

constexpr double huge_weight = 1e290;  // stands in for F on a pole

double geometric_mean(const std::vector<SampleNode>& nodes, double centre) {
  double logarithm = 0;
  double total = 0;
  for (const SampleNode& node : nodes) {
    if (node.weight == centre) continue;
    logarithm += std::abs(node.mass) * std::log(std::abs(node.weight - centre));
    total += std::abs(node.mass);
  }
  return total > 0 ? std::exp(logarithm / total) : 0;
}

void settle_weights(Sample& sample) {
  const Interval hull = sample.values.hull();
  std::vector<std::pair<double, double>> ordered;
  for (SampleNode& node : sample.nodes) {
    // What is left of NaNs after the checks is an isolated 0/0 or an overflow, of no weight.
    if (std::isnan(node.weight)) node.weight = ordered.empty() ? 0 : ordered.back().first;
    node.weight = std::clamp(std::clamp(node.weight, hull.lower, hull.upper), -huge_weight, huge_weight);
    ordered.emplace_back(node.weight, node.mass);
  }
  std::ranges::sort(ordered);
  double below = 0;
  for (const auto& [weight, probability] : ordered) {
    sample.median = weight;
    below += probability;
    if (below >= 0.499) break;  // not 1/2, where rounding would decide between two atoms
  }
  const double scale = geometric_mean(sample.nodes, 0);
  const double spread = geometric_mean(sample.nodes, sample.median);
  sample.scale = scale > 0 ? scale : 1;
  sample.spread = spread > 0 ? spread : sample.scale;
}

/// The values of the optimal F. An extreme that only the rarest outputs give runs on beyond the last node.
Interval optimal_range(const std::vector<SampleNode>& nodes) {
  const auto [lowest, highest] = std::ranges::minmax(nodes, {}, &SampleNode::weight);
  constexpr double rare = 1e-9;
  return {lowest.mass < rare && lowest.weight < -0.75 ? -1 : lowest.weight,
          highest.mass < rare && highest.weight > 0 ? HUGE_VAL : highest.weight};
}

}  // namespace

SampleNode make_node(double weight, const Moments& moments, int hidden_units) {
  const double own = moments[square] / hidden_units;
  const double mixed = moments[cross] / hidden_units;
  const double pair = hidden_units > 1 ? mixed / (hidden_units - 1) : 0;
  // Within an atom, y^2 - 1 has already cancelled.
  const double size = std::abs(own) + std::abs(moments[mass]) / hidden_units;
  return {
      weight, moments[mass], {{own - pair, own + mixed}}, {{size + std::abs(pair), size + std::abs(mixed)}}};
}

double optimal_weight(const SampleNode& node, Sector sector) {
  if (node.mass <= 0) return 0;
  return -node.excess(sector) / std::max(node.mass + node.excess(sector), 1e-16 * node.mass);
}

void SampleBuilder::add_point(double weight, const Moments& moments) { add_scaled(points_[weight], moments); }

void SampleBuilder::add_panel(const PanelValues& weight, const std::array<Moments, panel_order>& moments) {
  const bool is_constant = std::ranges::count(weight, weight[0]) == panel_order;
  for (int i = 0; i < panel_order; ++i) {
    if (is_constant) {
      add_point(weight[0], moments[i]);
    } else {
      panels_.push_back(make_node(weight[i], moments[i], hidden_units_));
    }
  }
}

void SampleBuilder::add_density(const Law& law, const std::vector<double>& edges,
                                const std::function<PanelValues(const PanelValues&)>& weigh) {
  for (const Panel& panel : law.panels) {
    auto edge = std::ranges::upper_bound(edges, panel.left);
    for (double left = panel.left; left < panel.right();) {
      const double right = edge != edges.end() && *edge < panel.right() ? *edge++ : panel.right();
      const PanelValues x = nodes_on(left, right);
      std::array<Moments, panel_order> moments{};
      for (int i = 0; i < panel_order; ++i)
        add_scaled(moments[i], panel.at(x[i]), (right - left) * legendre().weight[i]);
      add_panel(weigh(x), moments);
      left = right;
    }
  }
}

Sample SampleBuilder::normalised() {
  Sample sample{.nodes = std::move(panels_)};
  sample.panel_nodes = sample.nodes.size();
  for (const auto& [weight, moments] : points_)
    sample.nodes.push_back(make_node(weight, moments, hidden_units_));
  double total = 0;
  PerSector excess{};
  for (const SampleNode& node : sample.nodes) {
    total += node.mass;
    for (int s = 0; s < 2; ++s) excess[s] += node.excess[s];
  }
  // <1> = 1 and <u^2 - 1> = 0 must hold exactly, or a constant in F would pass for a signal.
  for (SampleNode& node : sample.nodes) {
    node.mass /= total;
    for (int s = 0; s < 2; ++s) node.excess[s] = (node.excess[s] - excess[s] * node.mass) / total;
  }
  sample.error_floor = std::abs(total - 1);
  return sample;
}

Sample SampleBuilder::finish(ValueSet values) {
  Sample sample = normalised();
  sample.values = std::move(values);
  settle_weights(sample);
  return sample;
}

Sample SampleBuilder::finish_with_optimal_weight(Sector sector, double noise) {
  Sample sample = normalised();
  double signal = 0;
  double size = 0;
  for (const SampleNode& node : sample.nodes) {
    signal += std::abs(node.excess(sector));
    size += node.excess_size(sector);
  }
  std::vector<SampleNode> trusted;  // of the density; its furthest tails are cut short
  for (std::size_t i = 0; i < sample.nodes.size(); ++i) {
    SampleNode& node = sample.nodes[i];
    node.weight = signal > noise * size ? optimal_weight(node, sector) : 0;
    if (i >= sample.panel_nodes) {
      sample.values.points.push_back(node.weight);
    } else if (node.mass > 1e-19) {
      trusted.push_back(node);
    }
  }
  if (!trusted.empty()) sample.values.intervals = {optimal_range(trusted)};
  sample.values.tidy();
  settle_weights(sample);
  return sample;
}

std::vector<double> graded_edges(const Profile& weight, Interval range, int level) {
  const std::vector<double> knots = weight.edges_within(range);
  std::vector<double> edges = knots;
  for (std::size_t i = 1; i < knots.size(); ++i) {
    for (int part = 1; part <= level; ++part)
      edges.push_back(knots[i - 1] + (knots[i] - knots[i - 1]) * part / (level + 1));
  }
  const std::vector<Piece> pieces = pieces_of(weight, range);
  Interval extremes{HUGE_VAL, -HUGE_VAL};
  for (const Piece& piece : pieces)
    extremes = {std::min({extremes.lower, piece.start, piece.end}),
                std::max({extremes.upper, piece.start, piece.end})};
  const auto matters = [&](double value) {
    return pieces.size() <= 16 ||
           std::min(value - extremes.lower, extremes.upper - value) < 1e-3 * extremes.width();
  };
  for (const Piece& piece : pieces) {
    if (piece.is_flat) continue;
    for (const double inward : {1.0, -1.0}) {
      const double end = inward > 0 ? piece.span.lower : piece.span.upper;
      const double limit = inward > 0 ? piece.start : piece.end;
      const bool is_cutoff = inward > 0
                                 ? end <= weight.domain.core.lower && std::isinf(weight.domain.whole.lower)
                                 : end >= weight.domain.core.upper && std::isinf(weight.domain.whole.upper);
      if (is_cutoff || !matters(limit)) continue;
      for (double step = std::min(piece.span.width() / 2, weight.domain.scale);
           step > weight.rounding_at(end);) {
        step /= 4 - 0.3 * level;
        edges.push_back(end + inward * step);
        if (std::abs(weight.function(edges.back()) - limit) < 1e-15 * std::abs(limit)) break;
      }
    }
  }
  return tidy_edges(std::move(edges));
}

}  // namespace rhochi::detail
