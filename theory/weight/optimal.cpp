#include "theory/weight/optimal.hpp"

#include <algorithm>
#include <numeric>

#include "theory/channel/blocks.hpp"
#include "theory/channel/information.hpp"
#include "theory/numerics/search.hpp"

namespace rhochi::detail {
namespace {

constexpr double least_variance = 1e-16;  // v: below this, 1 + e is rounding
/// If only nodes this rare reach an extreme of F, it runs on beyond the last of them.
constexpr double rare_mass = 1e-9;
constexpr double rare_cell_mass = 3e-3;
constexpr double near_lower_limit = -0.75;  // F > -1; at v = 4 in a rare node, v is taken to grow without end

/// The nodes with the lowest and the highest F among the first `count`, as mass and F.
std::pair<Point, Point> extreme_nodes(const Nodes& nodes, const Column& weight, std::size_t count) {
  Point lowest{0, HUGE_VAL};
  Point highest{0, -HUGE_VAL};
  for (std::size_t i = 0; i < count; ++i) {
    if (nodes.mass[i] <= least_trusted_mass) continue;
    if (weight[i] < lowest.value) lowest = {nodes.mass[i], weight[i]};
    if (weight[i] > highest.value) highest = {nodes.mass[i], weight[i]};
  }
  return {lowest, highest};
}

ValueSet reached_values(const Nodes& nodes, const Column& weight, bool is_count) {
  ValueSet values{{weight.begin() + nodes.panel_nodes, weight.end()}};
  auto [lowest, highest] = extreme_nodes(nodes, weight, nodes.panel_nodes);
  values.intervals = {{lowest.value, highest.value}};
  // Counts, like a density, go on beyond their last node.
  if (is_count) std::tie(lowest, highest) = extreme_nodes(nodes, weight, weight.size());
  if (lowest.x < rare_mass && lowest.value < near_lower_limit) values.intervals.push_back({-1, lowest.value});
  if (highest.x < rare_mass && highest.value > 0) values.intervals.push_back({highest.value, HUGE_VAL});
  values.tidy();
  return values;
}

/// The same for a cubature's cells, whose nodes do not reach as far into the tails.
Interval reached_in_cells(const Channel& channel, const Column& weight) {
  const auto cells = std::span(weight).first(channel.nodes.panel_nodes + channel.cell_nodes);
  const auto [lowest, highest] = std::ranges::minmax_element(cells);
  const auto is_rare = [&](auto node) { return channel.nodes.mass[node - cells.begin()] < rare_cell_mass; };
  return {is_rare(lowest) && *lowest < near_lower_limit ? -1 : *lowest,
          is_rare(highest) && *highest > 0 ? HUGE_VAL : *highest};
}

class OptimalWeight final : public Weight {
 public:
  OptimalWeight(Mode mode, bool is_count, bool is_reversed)
      : mode_(mode), is_count_(is_count), is_reversed_(is_reversed) {}

  Request request() override { return {.need = Request::Need::conditional_excess, .uses_field = true}; }

  Weighing weigh(const Channel& channel) override {
    const auto [block, direction] = best_direction(channel, blocks_of(channel.nodes, mode_));
    double signal = 0;
    for (const double excess : excess_along(channel.nodes.blocks[block], direction))
      signal += std::abs(excess);
    const Column& sizes = channel.nodes.blocks[block].excess_size;
    // With replicas, discard_noise has already judged.
    const double noise = channel.replicas.empty() ? channel.floors.noise : 0;
    const bool has_signal = signal > pointwise_clearance * noise * std::reduce(sizes.begin(), sizes.end());
    const auto on_nodes = [has_signal, index = block, along = direction](const Nodes& nodes, double sign) {
      Column values = excess_along(nodes.blocks[index], along);
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] = has_signal ? sign * optimal_value(nodes.mass[i], values[i]) : 0;
      return values;
    };
    const Column weight = on_nodes(channel.nodes, 1);
    ValueSet values = reached_values(channel.nodes, weight, is_count_);
    if (channel.cell_nodes > 0) values.add({.intervals = {reached_in_cells(channel, weight)}});
    const double sign = is_reversed_ ? -1 : 1;
    return {.weight = on_nodes(channel.nodes, sign),
            .values = scaled(std::move(values), sign),
            .is_optimal = true,
            .reweigh = [=](const Nodes& nodes) { return on_nodes(nodes, sign); }};
  }

 private:
  Mode mode_;
  bool is_count_;
  bool is_reversed_;
};

}  // namespace

double optimal_value(double mass, double excess) {
  if (mass <= 0) return 0;
  return -excess / std::max(mass + excess, least_variance * mass);
}

Column best_excess(const Channel& channel, Mode mode) {
  const auto [block, direction] = best_direction(channel, blocks_of(channel.nodes, mode));
  return excess_along(channel.nodes.blocks[block], direction);
}

std::unique_ptr<Weight> optimal_weight(Mode mode, bool is_count, bool is_reversed) {
  return std::make_unique<OptimalWeight>(mode, is_count, is_reversed);
}

}  // namespace rhochi::detail
