#include "theory/teacher/overlapping_units.hpp"

#include <memory>

#include "theory/channel/kept.hpp"
#include "theory/law/overlap_law.hpp"
#include "theory/law/small_values.hpp"
#include "theory/law/sum_law.hpp"
#include "theory/teacher/lattice_blur.hpp"
#include "theory/teacher/sectors.hpp"
#include "theory/teacher/sum_nodes.hpp"

namespace rhochi::detail {
namespace {

/// Each z_0 drops tails in inverse proportion to its density, so the whole range of z_0 adds up.
constexpr double shared_range = 25;

Channel finish_overlap(const OverlappingCommittee& committee, SumNodes& nodes, const OverlapLaw& sum,
                       Floors floors) {
  floors.unseen = shared_range * floors.unseen + sum.unseen;
  Channel channel = nodes.finish(sum.law.atoms, floors, sum.lost);
  channel.hebb.signal *= std::sqrt(committee.mean_variance());
  channel.hebb.output_square += (committee.size - 1) * committee.covariance;
  return channel;
}

void add_signed(SumNodes& nodes, const Law& law) {
  for (const Panel& panel : law.panels)
    for_each_node(panel, {}, [&](double sum, const Moments& moments) { nodes.add(sum, moments); });
}

std::optional<Channel> gentle_overlap_channel(const OverlappingCommittee& committee, int level) {
  SumNodes nodes(committee);
  const std::optional<OverlapLaw> sum = gentle_overlap_law(committee, level);
  if (!sum) return std::nullopt;
  add_signed(nodes, sum->law);
  Channel channel =
      finish_overlap(committee, nodes, *sum,
                     smooth_floors(committee.size, fineness_for(committee, level).negligible, level));
  channel.resolves_breaks = false;
  return channel;
}

Channel overlap_channel(const OverlappingCommittee& committee, const Request& request, int level) {
  SumNodes nodes(committee);
  const std::vector<double> breaks = sum_breaks(request, committee.size, level);
  const bool is_projected = needs_averages_only(request) && committee.sum_hull().width() > 0;
  const OverlapLaw sum =
      is_projected ? projected_overlap_law(committee, breaks, level) : fitted_overlap_law(committee, level);
  if (is_projected) {
    add_signed(nodes, sum.law);
  } else {
    nodes.add(sum.law.panels, breaks);
  }
  const Fineness fineness = fineness_for(committee, level);
  Channel channel =
      finish_overlap(committee, nodes, sum,
                     density_floors(request, committee.unit, committee.size, fineness, sum.is_fitted));
  allow_for_lattice(channel, request, fineness, committee.size);
  return channel;
}

}  // namespace

Teacher overlapping_teacher(const Committee& orthogonal, double overlap) {
  const auto committee =
      std::make_shared<const OverlappingCommittee>(make_overlapping_committee(orthogonal, overlap));
  const ValueSet values = output_values(orthogonal);  // any fields can still occur
  const double root = std::sqrt(committee->size);
  const Spread sum = committee->sum_spread();
  const Domain domain{values.hull(),
                      {committee->sum_core.lower / root, committee->sum_core.upper / root},
                      sum.mean / root,
                      sum.deviation / root,
                      least_output_scale(orthogonal)};
  const auto methods = [committee, is_discrete = values.is_discrete(),
                        gentle = Kept<std::optional<Channel>>()](const Request& request) {
    const auto tolerance = [](int /*level*/) { return density_tolerance; };
    std::vector<Method> list;
    if (request.need == Request::Need::gentle_averages && !request.whole_law && !is_discrete)
      list.push_back({compressed_levels,
                      [=](int level, double /*delta*/) {
                        return gentle.at(level, [&] { return gentle_overlap_channel(*committee, level); });
                      },
                      tolerance});
    list.push_back({density_levels,
                    [=](int level, double /*delta*/) { return overlap_channel(*committee, request, level); },
                    tolerance});
    return list;
  };
  return {{values, domain}, methods, sector_embedding(committee->size)};
}

}  // namespace rhochi::detail
