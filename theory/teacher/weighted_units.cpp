#include "theory/teacher/weighted_units.hpp"

#include <algorithm>
#include <memory>

#include "theory/channel/kept.hpp"
#include "theory/law/sum_law.hpp"
#include "theory/law/weighted_law.hpp"
#include "theory/model/errors.hpp"
#include "theory/teacher/lattice_blur.hpp"
#include "theory/teacher/methods.hpp"
#include "theory/teacher/sectors.hpp"
#include "theory/teacher/sum_nodes.hpp"

namespace rhochi::detail {
namespace {

constexpr double largest_discrepancy = 0.01;  // with more, no digit of a result would be left

using SharedCommittee = std::shared_ptr<const WeightedCommittee>;

HebbMoments weighted_hebb(const WeightedCommittee& committee) {
  const double norm = committee.weight_norm();
  const double squares =
      std::pow(committee.sum_spread().mean, 2) + std::pow(norm * committee.unit.deviation, 2);
  HebbMoments hebb{committee.unit.slope * norm / std::sqrt(committee.size),
                   squares / committee.size + std::pow(committee.noise, 2),
                   {}};
  for (const UnitGroup& group : committee.groups)
    hebb.direction.push_back(std::sqrt(group.size()) * group.weight / norm);
  return hebb;
}

Column divided(Column column, double divisor) {
  for (double& value : column) value /= divisor;
  return column;
}

/// Of a group of n with the moments `square` and `cross`.
Block difference_block(const Column& squares, const Column& crosses, const Column& masses, int n, int size) {
  Block block{.multiplicity = n - 1};
  for (std::size_t i = 0; i < masses.size(); ++i) {
    const double own = squares[i] / n;
    const double pair = crosses[i] / (n * (n - 1));
    block.excess[0].push_back(own - pair);
    block.excess_size.push_back(std::abs(own) + std::abs(pair) + std::abs(masses[i]) / size);
  }
  return block;
}

Channel weighted_channel(const WeightedCommittee& committee, WeightedNodes nodes, Floors floors) {
  const int count = static_cast<int>(committee.groups.size());
  const auto entry = [](int row, int column) { return row * (row + 1) / 2 + column; };
  const auto root_size = [&](int group) { return std::sqrt(committee.groups[group].size()); };
  Channel channel{.nodes = {.mass = std::move(nodes.columns[mass]), .panel_nodes = nodes.panel_nodes},
                  .output = divided(std::move(nodes.sums), std::sqrt(committee.size)),
                  .hebb = weighted_hebb(committee)};
  const Column& masses = channel.nodes.mass;
  Block means{count, 1, std::vector<Column>(entry(count, 0)), Column(masses.size())};
  std::vector<MomentsOf<Column>> within(count);
  for (std::size_t c = 1; c < nodes.columns.size(); ++c) {
    const auto [moment, group, other] = nodes.weightings[c];
    if (other) {
      means.excess[entry(group, *other)] =
          divided(std::move(nodes.columns[c]), root_size(group) * root_size(*other));
    } else {
      within[group][moment] = std::move(nodes.columns[c]);
    }
  }
  for (int group = 0; group < count; ++group) {
    const int n = committee.groups[group].size();
    const MomentsOf<Column>& moments = within[group];
    channel.mean.push_back(divided(moments[linear], root_size(group)));
    if (n > 1)
      channel.nodes.blocks.push_back(
          difference_block(moments[square], moments[cross], masses, n, committee.size));
    for (std::size_t i = 0; i < masses.size(); ++i) {
      means.excess[entry(group, group)].push_back((moments[square][i] + moments[cross][i]) / n);
      means.excess_size[i] =
          std::max(means.excess_size[i], (std::abs(moments[square][i]) + std::abs(moments[cross][i])) / n);
    }
  }
  // The terms that cancel in an eigenvalue: a diagonal entry's, and the norm of the rest.
  Column squares(masses.size());
  for (int row = 0; row < count; ++row) {
    for (int column = 0; column < row; ++column) {
      for (std::size_t i = 0; i < masses.size(); ++i)
        squares[i] += 2 * std::pow(means.excess[entry(row, column)][i], 2);
    }
  }
  for (std::size_t i = 0; i < masses.size(); ++i)
    means.excess_size[i] += std::sqrt(squares[i]) + std::abs(masses[i]) / committee.size;
  channel.nodes.blocks.push_back(std::move(means));
  floors.unseen += nodes.unseen;
  finish_channel(channel, floors, committee.unit, committee.size);
  return channel;
}

std::optional<Channel> gentle_channel(const WeightedCommittee& committee, int level) {
  std::optional<WeightedNodes> nodes = gentle_nodes(committee, level);
  if (!nodes) return std::nullopt;
  Channel channel = weighted_channel(committee, std::move(*nodes),
                                     smooth_floors(committee.size, compression_cutoff(level), level));
  channel.resolves_breaks = false;
  return channel;
}

Channel smooth_channel(const WeightedCommittee& committee, double bandwidth, const Request& request,
                       int level) {
  return weighted_channel(
      committee, smooth_nodes(committee, bandwidth, sum_breaks(request, committee.size, level), level),
      smooth_floors(committee.size, compression_cutoff(level), level));
}

/// The fitted law. Where a discrete h has too many atoms for that, they are blurred into a density.
class FittedChannels {
 public:
  FittedChannels(SharedCommittee committee, Request request, bool is_listed)
      : committee_(std::move(committee)), request_(std::move(request)), is_listed_(is_listed) {}

  Channel operator()(int level) {
    if (!blurring_) {
      try {
        return fitted(level);
      } catch (const ComputeError&) {
        if (!committee_->unit.values.is_discrete() || request_.need == Request::Need::conditional_excess ||
            request_.need == Request::Need::excess_table)
          throw;
        const Blurring blurring = blurring_of(*committee_);
        if (blurring.discrepancy > largest_discrepancy) throw;
        blurring_ = blurring;
      }
    }
    Channel channel = smooth_channel(*committee_, blurring_->bandwidth, request_, level);
    channel.floors.misplaced += blurring_->discrepancy;
    channel.floors.relative += blurring_->discrepancy;
    return channel;
  }

 private:
  [[nodiscard]] Channel fitted(int level) const {
    const WeightedCommittee& committee = *committee_;
    const Fineness fineness = fineness_for(committee, level);
    const std::vector<double> breaks = sum_breaks(request_, committee.size, level);
    WeightedNodes nodes = fitted_nodes(committee, fineness, breaks);
    const Floors floors =
        density_floors(request_, committee.unit, committee.size, fineness, nodes.panel_nodes > 0);
    if (nodes.panel_nodes == 0 && !is_listed_ && needs_averages_only(request_))
      gather_atoms(nodes, committee.sum_spread().deviation, breaks, level);
    Channel channel = weighted_channel(committee, std::move(nodes), floors);
    allow_for_lattice(channel, request_, fineness, committee.size);
    return channel;
  }

  SharedCommittee committee_;
  Request request_;
  bool is_listed_;  ///< whether F knows the atoms, and so names no breaks
  std::optional<Blurring> blurring_;
};

std::vector<Method> weighted_methods(const SharedCommittee& committee, bool is_listed, const Request& request,
                                     const Kept<std::optional<Channel>>& gentle) {
  std::vector<Method> methods;
  const double tolerance = convolution_tolerance(request, committee->unit, committee->noise);
  const auto add = [&](int levels, const auto& channel) {
    const auto at_level = [=](int level, double /*delta*/) -> std::optional<Channel> {
      require_resolved(committee->unit.profile);
      return channel(level);
    };
    methods.push_back({levels, at_level, [=](int /*level*/) { return tolerance; }});
  };
  if (request.need == Request::Need::gentle_averages && !request.whole_law && !is_listed)
    add(compressed_levels,
        [=](int level) { return gentle.at(level, [&] { return gentle_channel(*committee, level); }); });
  if (const std::optional<double> bandwidth = bandwidth_of(*committee))
    add(density_levels, [=](int level) { return smooth_channel(*committee, *bandwidth, request, level); });
  const auto fitted = std::make_shared<FittedChannels>(committee, request, is_listed);
  add(density_levels, [=](int level) { return (*fitted)(level); });
  return methods;
}

std::vector<double> embed_in_groups(const WeightedCommittee& committee, int block, int copy,
                                    std::span<const double> along) {
  std::vector<double> vector(committee.size);
  for (const UnitGroup& group : committee.groups) {
    if (group.size() == 1 || block-- > 0) continue;
    const std::vector<double> difference = difference_vector(group.size(), copy);
    for (int i = 0; i < group.size(); ++i) vector[group.members[i]] = along[0] * difference[i];
    return vector;
  }
  for (std::size_t index = 0; index < committee.groups.size(); ++index) {
    const UnitGroup& group = committee.groups[index];
    for (const int member : group.members) vector[member] = along[index] / std::sqrt(group.size());
  }
  return vector;
}

}  // namespace

Teacher weighted_teacher(const Unit& unit, const std::vector<double>& weights, double noise) {
  const auto committee =
      std::make_shared<const WeightedCommittee>(make_weighted_committee(unit, weights, noise));
  if (committee->groups.size() == 1)
    return committee_teacher({weighted_unit(unit, weights[0]), committee->size, noise}, Task::regression,
                             HebbField::exact);
  const ValueSet values = output_values(*committee);
  return {{values, output_domain(*committee, values)},
          [committee, is_listed = values.is_discrete(), gentle = Kept<std::optional<Channel>>()](
              const Request& request) { return weighted_methods(committee, is_listed, request, gentle); },
          [=](int block, int copy, std::span<const double> along) {
            return embed_in_groups(*committee, block, copy, along);
          }};
}

}  // namespace rhochi::detail
