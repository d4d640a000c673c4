#include "theory/teacher/lattice_blur.hpp"

#include <algorithm>
#include <numeric>

#include "theory/labels/node_table.hpp"

namespace rhochi::detail {
namespace {

/// Outputs crowd at a point if so much of the probability within `crowd_reach` blurs lies within one. A
/// smooth density has 0.01, and one with the singularity of an extremum of h has 0.1.
constexpr double crowd_share = 0.05;
constexpr double crowd_reach = 100;
/// With more probability in one step, its neighbours say nothing of how E varies within it.
constexpr double heavy_step = 0.1;
constexpr double tail_variance = 4;  // of y^2 beyond any field, which is about exponential

/// In tau: the steps of all units, or else the narrowest panels there.
struct Blur {
  double lattice = 0;
  double relative_width = 0;
  double root_size = 1;

  [[nodiscard]] double at(double tau) const {
    return root_size * std::max(lattice, relative_width * std::abs(tau));
  }
};

/// The probability that a rough output of F may have on the wrong side.
double misplaced_at(const Channel& channel, double tau, Blur blur) {
  // On the lattice it is an edge, and the steps beside it keep to their sides.
  if (std::abs(std::remainder(tau * blur.root_size, blur.lattice)) <= value_rounding * std::abs(tau))
    return 0;
  const auto mass_within = [&](double reach) {
    const auto outputs = std::span(channel.output).first(channel.nodes.panel_nodes);
    double sum = 0;
    for (auto node = std::ranges::lower_bound(outputs, tau - reach);
         node != outputs.end() && *node < tau + reach; ++node)
      sum += channel.nodes.mass[node - outputs.begin()];
    return std::abs(sum);
  };
  const double near = mass_within(blur.at(tau));
  return near > crowd_share * mass_within(crowd_reach * blur.at(tau)) ? near : 0;
}

/// What <E^2> loses if the nodes from `first` up to `end` have one E. It is taken to vary as much among them
/// as it does from them to their nearest neighbours of the same probability.
double hidden_square(const Channel& channel, const Block& block, std::size_t first, std::size_t end) {
  const Column& tau = channel.output;
  const auto sum_of = [](const Column& column, std::size_t from, std::size_t to) {
    return std::reduce(column.begin() + from, column.begin() + to);
  };
  const double inside = sum_of(channel.nodes.mass, first, end);
  std::size_t lower = first;
  std::size_t upper = end;
  double outside = 0;
  while (outside < inside && (lower > 0 || upper < channel.nodes.panel_nodes)) {
    const bool goes_down = upper == channel.nodes.panel_nodes ||
                           (lower > 0 && tau[first] - tau[lower - 1] < tau[upper] - tau[end - 1]);
    outside += channel.nodes.mass[goes_down ? --lower : upper++];
  }
  if (!(outside > 0)) return inside * tail_variance;
  double variance = 0;
  for (const Column& entry : block.excess) {
    const double beside = sum_of(entry, lower, first) + sum_of(entry, end, upper);
    variance += std::pow(sum_of(entry, first, end) / inside - beside / outside, 2);
  }
  return inside * std::max(variance, inside > heavy_step ? tail_variance : 0);
}

/// The share of <E^2>, and so of 1 / alpha_c, that the optimal F would still gain within the steps.
double hidden_information(const Channel& channel, const Block& block, Blur blur) {
  const Column& mass = channel.nodes.mass;
  const auto is_blurred = [&](std::size_t panel) {
    const Interval span = span_of_panel(channel.output, panel);
    return span.width() < 1.5 * blur.at(span.lower);
  };
  double hidden = 0;
  for (std::size_t first = 0; first < channel.nodes.panel_nodes; first += panel_order) {
    std::size_t end = first;
    while (end < channel.nodes.panel_nodes && is_blurred(end)) end += panel_order;
    if (end > first) hidden += hidden_square(channel, block, first, end);
    first = end;
  }
  double square = 0;
  for (const Column& entry : block.excess) {
    for (std::size_t i = 0; i < mass.size(); ++i) square += mass[i] > 0 ? entry[i] * entry[i] / mass[i] : 0;
  }
  return hidden > 0 ? hidden / (square + hidden) : 0;
}

}  // namespace

void allow_for_lattice(Channel& channel, const Request& request, const Fineness& fineness, int size) {
  const Blur blur{fineness.lattice, fineness.least_relative_width, std::sqrt(size)};
  if (request.need == Request::Need::rough_averages) {
    for (const double tau : request.rough_outputs)
      channel.floors.misplaced += misplaced_at(channel, tau, blur);
  }
  if (request.need != Request::Need::conditional_excess) return;
  double largest = 0;
  for (const Block& block : channel.nodes.blocks) {
    if (block.multiplicity > 0) largest = std::max(largest, hidden_information(channel, block, blur));
  }
  channel.floors.relative += largest;
}

}  // namespace rhochi::detail
