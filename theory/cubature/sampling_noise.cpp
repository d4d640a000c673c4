#include "theory/cubature/sampling_noise.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <optional>
#include <utility>

namespace rhochi::detail {
namespace {

constexpr int test_waves = 3;
constexpr double least_tested_side = 0.01;  // the probability beyond a jump that may decide a signal
/// <tr E^2> is a signal if it is so many times its noise, and the second over the root of the nodes more.
constexpr double signal_clearance = 2;
constexpr double few_nodes_clearance = 30;
constexpr double mass_clearance = 2;           // in standard errors
constexpr double least_excess_square = 1e-18;  // rounding leaves less

/// Waves in the rank of tau.
std::vector<Column> waves_of(const Channel& channel) {
  const Column& mass = channel.nodes.mass;
  std::vector<std::size_t> order(mass.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t i) { return channel.output[i]; });
  std::vector<Column> tests(test_waves, Column(mass.size()));
  double below = 0;
  for (const std::size_t i : order) {
    for (int wave = 0; wave < test_waves; ++wave)
      tests[wave][i] = std::cos((wave + 1) * std::numbers::pi * (below + mass[i] / 2));
    below += mass[i];
  }
  return tests;
}

/// The rarer side of each jump, if it is no rarer than this.
std::vector<Column> sides_of(const Channel& channel, std::span<const double> jumps,
                             double least_probability) {
  const Column& mass = channel.nodes.mass;
  std::vector<Column> tests;
  for (const double jump : jumps) {
    Column side(mass.size());
    std::ranges::transform(channel.output, side.begin(), [=](double tau) { return tau > jump ? 1 : 0; });
    const double above = std::inner_product(side.begin(), side.end(), mass.begin(), 0.0);
    if (above > 0.5) std::ranges::transform(side, side.begin(), [](double step) { return 1 - step; });
    if (std::min(above, 1 - above) > least_probability) tests.push_back(std::move(side));
  }
  return tests;
}

double pairs_of(const Channel& channel) { return channel.replicas.size() * (channel.replicas.size() - 1.0); }

/// A block's <tr E^2>, and what the noise adds to it.
std::pair<double, double> square_and_noise(const Channel& channel, std::size_t index) {
  const Block& block = channel.nodes.blocks[index];
  const Column& mass = channel.nodes.mass;
  std::pair<double, double> sums;
  for (int row = 0, entry = 0; row < block.dimension; ++row) {
    for (int column = 0; column <= row; ++column, ++entry) {
      const double count = row == column ? 1 : 2;
      for (std::size_t i = 0; i < mass.size(); ++i) {
        if (!(mass[i] > 0)) continue;
        const double e = block.excess[entry][i] / mass[i];
        sums.first += count * mass[i] * e * e;
        for (const Nodes& replica : channel.replicas) {
          const double deviation = replica.blocks[index].excess[entry][i] - e * replica.mass[i];
          sums.second += count * deviation * deviation / (mass[i] * pairs_of(channel));
        }
      }
    }
  }
  return sums;
}

/// Where a node's mass is mostly noise, excess over mass can be anything. One such node takes the sums of
/// all.
void pool_faint_nodes(Channel& channel) {
  std::optional<std::size_t> pool;
  for (std::size_t i = 0; i < channel.output.size(); ++i) {
    const double mass = channel.nodes.mass[i];
    double scatter = 0;
    for (const Nodes& replica : channel.replicas) scatter += std::pow(replica.mass[i] - mass, 2);
    if (mass >= mass_clearance * std::sqrt(scatter / pairs_of(channel))) continue;
    if (!pool) {
      pool = i;
      continue;
    }
    const auto move = [&](Column& column) { column[*pool] += std::exchange(column[i], 0); };
    const auto move_node = [&](Nodes& nodes) {
      move(nodes.mass);
      for (Block& block : nodes.blocks) std::ranges::for_each(block.excess, move);
    };
    move_node(channel.nodes);
    std::ranges::for_each(channel.replicas, move_node);
    std::ranges::for_each(channel.mean, move);
  }
}

double worst_noise(const Channel& channel, const std::vector<Column>& tests) {
  double worst = 0;
  for (const Column& test : tests) {
    const auto average = [&](const Column& column) {
      return std::inner_product(test.begin(), test.end(), column.begin(), 0.0);
    };
    for (std::size_t index = 0; index < channel.nodes.blocks.size(); ++index) {
      const Block& block = channel.nodes.blocks[index];
      double size = 0;
      for (std::size_t i = 0; i < test.size(); ++i)
        size += std::max(std::abs(test[i]), 1e-3) * block.excess_size[i];
      for (std::size_t entry = 0; entry < block.excess.size(); ++entry) {
        const double mean = average(block.excess[entry]);
        double scatter = 0;
        for (const Nodes& replica : channel.replicas)
          scatter += std::pow(average(replica.blocks[index].excess[entry]) - mean, 2);
        worst = std::max(worst, std::sqrt(scatter / pairs_of(channel)) / size);
      }
    }
  }
  return worst;
}

}  // namespace

double signal_noise(const Channel& channel, std::span<const double> jumps) {
  return std::max(worst_noise(channel, waves_of(channel)),
                  worst_noise(channel, sides_of(channel, jumps, least_tested_side)));
}

double jump_noise(const Channel& channel, std::span<const double> jumps) {
  return worst_noise(channel, sides_of(channel, jumps, 0));
}

void discard_noise(Channel& channel) {
  pool_faint_nodes(channel);
  for (std::size_t index = 0; index < channel.nodes.blocks.size(); ++index) {
    const auto [square, noise] = square_and_noise(channel, index);
    const double clearance = signal_clearance + few_nodes_clearance / std::sqrt(channel.output.size());
    const double least = std::max(clearance * noise, least_excess_square);
    if (square > least) continue;
    channel.floors.discarded = std::max(channel.floors.discarded, least);
    const auto clear = [&](Nodes& nodes) {
      for (Column& entry : nodes.blocks[index].excess) std::ranges::fill(entry, 0);
    };
    clear(channel.nodes);
    std::ranges::for_each(channel.replicas, clear);
  }
}

}  // namespace rhochi::detail
