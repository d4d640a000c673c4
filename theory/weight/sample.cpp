#include "theory/weight/sample.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <map>

#include "theory/numerics/gauss.hpp"

namespace rhochi::detail {
namespace {

constexpr double huge_weight = 1e290;   // stands in for F on a pole
constexpr double median_share = 0.499;  // not 1/2, where rounding would decide between two atoms
constexpr double slight_share = 1e-7;   // of the heaviest node: lighter ones move no typical value

/// What is left of NaNs after the checks is an isolated 0/0 or an overflow, of no weight.
void keep_within(Column& weight, Interval reached) {
  double last = 0;
  for (double& value : weight) {
    value = std::clamp(std::isnan(value) ? last : value, reached.lower, reached.upper);
    last = value = std::clamp(value, -huge_weight, huge_weight);
  }
}

/// The sample's node for each of the channel's. Fills the sample's weights.
std::vector<std::size_t> assign_nodes(const Column& weight, std::size_t panel_nodes, Sample& sample) {
  std::vector<std::size_t> target(weight.size());
  std::vector<std::pair<std::size_t, std::size_t>> constant_runs;
  for (std::size_t first = 0; first < weight.size();) {
    const std::size_t end = first + (first < panel_nodes ? panel_order : 1);
    if (std::all_of(&weight[first], &weight[end - 1] + 1, [&](double f) { return f == weight[first]; })) {
      constant_runs.emplace_back(first, end);
    } else {
      for (std::size_t i = first; i < end; ++i) target[i] = sample.size(), sample.weight.push_back(weight[i]);
    }
    first = end;
  }
  sample.nodes.panel_nodes = sample.size();
  std::map<double, std::size_t> points;
  for (const auto& [first, end] : constant_runs) {
    const auto [point, is_new] = points.try_emplace(weight[first], sample.size());
    if (is_new) sample.weight.push_back(weight[first]);
    std::fill(&target[first], &target[end - 1] + 1, point->second);
  }
  return target;
}

/// (F, |mass|) at the nodes that count, leaving out those where F is `excluded`.
std::vector<Node> weighty_nodes(const Sample& sample, double excluded) {
  double heaviest = 0;
  for (std::size_t i = 0; i < sample.size(); ++i)
    heaviest = std::max(heaviest, sample.weight[i] == excluded ? 0 : std::abs(sample.nodes.mass[i]));
  std::vector<Node> nodes;
  for (std::size_t i = 0; i < sample.size(); ++i) {
    const double probability = std::abs(sample.nodes.mass[i]);
    if (sample.weight[i] != excluded && probability > slight_share * heaviest)
      nodes.push_back({sample.weight[i], probability});
  }
  return nodes;
}

double weight_sum(std::span<const Node> nodes) {
  double sum = 0;
  for (const Node& node : nodes) sum += node.weight;
  return sum;
}

double median_of(std::vector<Node> all) {
  std::span<Node> nodes = all;
  for (double missing = median_share * weight_sum(nodes); nodes.size() > 1;) {
    const std::size_t half = nodes.size() / 2;
    std::ranges::nth_element(nodes, nodes.begin() + half, {}, &Node::x);
    const double lower_half = weight_sum(nodes.first(half));
    nodes = lower_half >= missing ? nodes.first(half) : nodes.subspan(half);
    if (lower_half < missing) missing -= lower_half;
  }
  return nodes[0].x;
}

/// Of |F - centre| where that is not 0, or else `fallback`.
double geometric_mean(const Sample& sample, double centre, double fallback) {
  const std::vector<Node> nodes = weighty_nodes(sample, centre);
  double logarithm = 0;
  for (const Node& node : nodes) logarithm += node.weight * std::log(std::abs(node.x - centre));
  return nodes.empty() ? fallback : std::exp(logarithm / weight_sum(nodes));
}

/// The mean of R estimates scatters 1 / sqrt(R - 1) times as much as each does about that mean.
Sample moved_towards(Sample sample, const Nodes& estimate, std::size_t estimates,
                     const std::function<Column(const Column&)>& joined) {
  const auto move = [&, share = 1 / std::sqrt(estimates - 1)](Column& column, const Column& other) {
    const Column target = joined(other);
    for (std::size_t i = 0; i < column.size(); ++i) column[i] += share * (target[i] - column[i]);
  };
  move(sample.nodes.mass, estimate.mass);
  for (std::size_t block = 0; block < estimate.blocks.size(); ++block) {
    for (std::size_t entry = 0; entry < estimate.blocks[block].excess.size(); ++entry)
      move(sample.nodes.blocks[block].excess[entry], estimate.blocks[block].excess[entry]);
  }
  return sample;
}

}  // namespace

std::vector<int> blocks_of(const Nodes& nodes, Mode mode) {
  if (mode.block != every_block) return {mode.block};
  std::vector<int> blocks;
  for (int block = 0; block < std::ssize(nodes.blocks); ++block) {
    if (nodes.blocks[block].multiplicity > 0) blocks.push_back(block);
  }
  return blocks;
}

double Sample::mean_deviation() const {
  double sum = 0;
  for (std::size_t i = 0; i < size(); ++i) sum += std::abs(nodes.mass[i] * (weight[i] - median));
  return sum;
}

Sample make_sample(const Channel& channel, Weighing weighing, std::shared_ptr<const InputSpectrum> inputs) {
  Sample sample{.nodes = {},
                .values = std::move(weighing.values),
                .hebb = channel.hebb,
                .floors = channel.floors,
                .resolves_edges = channel.resolves_breaks,
                .depends_on_load = channel.depends_on_load,
                .is_optimal = weighing.is_optimal,
                .inputs = std::move(inputs)};
  sample.floors.relative += weighing.break_rounding;
  keep_within(weighing.weight, sample.values.hull());
  const std::vector<std::size_t> target = assign_nodes(weighing.weight, channel.nodes.panel_nodes, sample);
  const auto joined = [&](const Column& column) {
    Column sums(sample.size());
    for (std::size_t i = 0; i < column.size(); ++i) sums[target[i]] += column[i];
    return sums;
  };
  sample.nodes.mass = joined(channel.nodes.mass);
  for (const Block& block : channel.nodes.blocks) {
    Block& kept = sample.nodes.blocks.emplace_back(
        Block{block.dimension, block.multiplicity, {}, joined(block.excess_size), block.obstacle});
    for (const Column& entry : block.excess) kept.excess.push_back(joined(entry));
  }
  Column square = channel.nodes.mass;
  for (std::size_t i = 0; i < square.size(); ++i) square[i] *= channel.output[i] * channel.output[i];
  sample.labelled_square = joined(square);
  for (Column mean : channel.mean) {
    std::ranges::transform(mean, channel.output, mean.begin(), std::multiplies());
    sample.labelled_mean.push_back(joined(mean));
  }

  sample.median = median_of(weighty_nodes(sample, NAN));
  sample.scale = geometric_mean(sample, 0, 1);
  sample.spread = geometric_mean(sample, sample.median, sample.scale);
  if (!std::ranges::binary_search(sample.values.points, sample.median))
    sample.weight_rounding = std::numeric_limits<double>::epsilon() * std::abs(sample.median);

  std::vector<Sample> replicas;
  replicas.reserve(channel.replicas.size());
  for (const Nodes& estimate : channel.replicas) {
    Sample& moved = replicas.emplace_back(moved_towards(sample, estimate, channel.replicas.size(), joined));
    if (!weighing.reweigh) continue;
    moved.weight = weighing.reweigh(moved.nodes);
    keep_within(moved.weight, sample.values.hull());
  }
  sample.replicas = std::move(replicas);
  return sample;
}

}  // namespace rhochi::detail
