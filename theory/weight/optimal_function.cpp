// The optimal weight as a plain function, read from one channel.
#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

#include "theory/weight/excess_table.hpp"
#include "theory/weight/optimal.hpp"

namespace rhochi::detail {
namespace {

// Trials that are stored were weighed with these, so they should not change.
constexpr int output_level = 1;  // the density is good to 4e-7 of itself
constexpr int vote_level = 4;    // the field is resolved to 0.02

constexpr double least_panel_probability = 1e-22;  // beyond, the tails are cut short and their ratio is noise
constexpr double atom_rounding = 1e-12;
constexpr double least_cell_variance = 1e-4;  // a cubature does not tell a smaller v from 0

/// Where a vote pins the fields down, v tends to 0, and beyond this 1/v - 1 is mostly rounding.
constexpr double largest_vote_weight = 1e4;
// Densities of the field, where the votes are not rare. The transforms' error is some 1e-11.
constexpr double trusted_density = 1e-6;
constexpr double least_tail_density = 1e-9;
constexpr double common_vote = 0.01;  // for rarer ones, those two fall in proportion
constexpr double tail_step = 1.0 / 16;
constexpr double beside_end = 1e-6;          // where F is read to tell a pole
constexpr double least_likelihood = 1e-300;  // so that some vote answers where the nearest cannot occur

Function named_optimal(const Function& function, std::vector<double> field_breaks = {}) {
  Function::Definition definition = function.definition();
  definition.field_break_points = std::move(field_breaks);
  definition.text = "optimal";
  return Function(std::move(definition));
}

Channel tabulated_channel(const Teacher& teacher, int level) {
  const Request request{.need = Request::Need::excess_table, .takes_cell_nodes = true};
  return teacher.methods(request).front().channel(level, HUGE_VAL).value();
}

/// Built on first use: the theory itself takes v from its own channels.
class OutputOptimum {
 public:
  OutputOptimum(Teacher teacher, Mode mode) : teacher_(std::move(teacher)), mode_(mode) {}

  double operator()(double tau) {
    std::call_once(built_, [this] { build(); });
    if (std::isnan(tau)) return tau;
    auto atom = atoms_.lower_bound(tau);
    if (atom != atoms_.begin() && (atom == atoms_.end() || tau - std::prev(atom)->first < atom->first - tau))
      --atom;
    const double rounding = atom_rounding * std::max(teacher_.outputs.domain.scale_at(tau), std::abs(tau));
    if (atom != atoms_.end() &&
        ((panels_.empty() && variances_.empty()) || std::abs(atom->first - tau) <= rounding))
      return atom->second;
    if (!variances_.empty()) return optimal_value(1, std::max(variance_at(tau), least_cell_variance) - 1);
    const auto [mass, excess] = density_near(panels_, tau);
    return optimal_value(mass, excess);
  }

 private:
  /// Linear between the nodes, and constant beyond them.
  [[nodiscard]] double variance_at(double tau) const {
    const auto above = variances_.upper_bound(tau);
    if (above == variances_.begin()) return above->second;
    const auto below = std::prev(above);
    if (above == variances_.end()) return below->second;
    return std::lerp(below->second, above->second, (tau - below->first) / (above->first - below->first));
  }

  void build() {
    const Channel channel = tabulated_channel(teacher_, output_level);
    const Column& mass = channel.nodes.mass;
    const Column excess = best_excess(channel, mode_);
    for (std::size_t i = channel.nodes.panel_nodes; i < mass.size(); ++i) {
      if (i < channel.nodes.panel_nodes + channel.cell_nodes) {
        variances_[channel.output[i]] = 1 + excess[i] / mass[i];
      } else {
        atoms_[channel.output[i]] = optimal_value(mass[i], excess[i]);
      }
    }
    for (std::size_t first = 0; first < channel.nodes.panel_nodes; first += panel_order)
      panels_.push_back(excess_panel(channel.output, mass, excess, first));
    const auto is_trusted = [](const ExcessPanel& panel) {
      return panel.probability > least_panel_probability;
    };
    if (std::ranges::any_of(panels_, is_trusted)) std::erase_if(panels_, std::not_fn(is_trusted));
  }

  Teacher teacher_;
  Mode mode_;
  std::once_flag built_;
  std::map<double, double> atoms_;  ///< F by tau
  std::vector<ExcessPanel> panels_;
  std::map<double, double> variances_;  ///< v by tau, from a cubature
};

/// A vote's density is read within `trusted`, and continued from its ends over the rest of `possible`.
struct FieldRange {
  Interval trusted;
  Interval possible{-HUGE_VAL, HUGE_VAL};

  [[nodiscard]] double nearest(double y) const { return std::clamp(y, trusted.lower, trusted.upper); }
};

struct VoteTable {
  double probability = 0;
  std::vector<ExcessPanel> panels = {};
  std::vector<FieldRange> ranges = {};

  [[nodiscard]] double weight_at(double y) const {
    const auto [mass, excess] = density_near(panels, y);
    return optimal_value(mass, excess);
  }
};

/// v grows in the tails, so they count for more than their mass. Goes outwards while F is falling to -1.
double end_of_tail(const VoteTable& table, double end, double direction, double least_density) {
  const Interval covered{table.panels.front().span.lower, table.panels.back().span.upper};
  for (double last = table.weight_at(end - direction * beside_end); last < 0;) {
    const double next = end + direction * tail_step;
    const double weight = table.weight_at(next);
    if (!covered.contains(next) || density_near(table.panels, next).mass < least_density || weight >= last)
      break;
    end = next;
    last = weight;
  }
  return end;
}

/// The stretches of y where a vote's density is well above the transform's error.
std::vector<FieldRange> field_ranges(const VoteTable& table, double rarity) {
  std::vector<FieldRange> ranges;
  const ExcessPanel& peak = *std::ranges::max_element(table.panels, {}, &ExcessPanel::probability);
  for (const ExcessPanel& panel : table.panels) {
    if (&panel != &peak && std::ranges::min(panel.mass) <= trusted_density * rarity) continue;
    if (ranges.empty() || panel.span.lower - ranges.back().trusted.upper > atom_rounding)
      ranges.push_back({panel.span});
    ranges.back().trusted.upper = panel.span.upper;
  }
  for (auto& [trusted, possible] : ranges) {
    const double inset = std::min(beside_end, trusted.width() / 4);
    for (const auto end : {&Interval::lower, &Interval::upper}) {
      const double direction = end == &Interval::lower ? -1 : 1;
      const double inside = trusted.*end - direction * inset;
      // A pole is also the end of the fields that can give the vote, as y = 0 is for one or two sign units.
      if (table.weight_at(inside) >= largest_vote_weight) {
        possible.*end = std::exchange(trusted.*end, inside);
      } else {  // the end itself may be the next panel's
        trusted.*end = end_of_tail(table, trusted.*end, direction, least_tail_density * rarity) -
                       direction * atom_rounding;
      }
    }
  }
  return ranges;
}

std::map<double, VoteTable> vote_tables(const Channel& channel, Mode mode) {
  const Column excess = best_excess(channel, mode);
  std::map<double, VoteTable> tables;
  double commonest = 0;
  for (std::size_t first = 0; first < excess.size(); first += panel_order) {
    VoteTable& table = tables[channel.output[first]];
    table.panels.push_back(excess_panel(channel.field, channel.nodes.mass, excess, first));
    commonest = std::max(commonest, table.probability += table.panels.back().probability);
  }
  const double rarity = tables.size() > 1 ? std::min((1 - commonest) / common_vote, 1.0) : 1;
  std::erase_if(tables,
                [=](const auto& entry) { return entry.second.probability < least_tail_density * rarity; });
  for (auto& [vote, table] : tables) table.ranges = field_ranges(table, rarity);
  return tables;
}

std::vector<double> breaks_of(const std::map<double, VoteTable>& tables) {
  std::vector<double> breaks;
  for (const auto& [vote, table] : tables) {
    for (std::size_t i = 0; i < table.ranges.size(); ++i) {
      const auto& [trusted, possible] = table.ranges[i];
      breaks.push_back(std::isinf(possible.lower) ? trusted.lower : possible.lower);
      breaks.push_back(std::isinf(possible.upper) ? trusted.upper : possible.upper);
      if (i > 0) breaks.push_back((table.ranges[i - 1].trusted.upper + trusted.lower) / 2);
      for (const ExcessPanel& panel : table.panels) {
        if (trusted.contains(panel.span.lower)) breaks.push_back(panel.span.lower);
      }
    }
  }
  return breaks;
}

}  // namespace

Function optimal_function(const Teacher& teacher, Mode mode) {
  return named_optimal(
      [optimum = std::make_shared<OutputOptimum>(teacher, mode)](double tau) { return (*optimum)(tau); });
}

Function optimal_vote_function(const Teacher& noiseless, double noise, bool is_running, Mode mode) {
  const Channel channel = tabulated_channel(noiseless, vote_level);
  const std::map<double, VoteTable> tables = vote_tables(channel, mode);
  const double orientation = is_running && channel.hebb.signal < 0 ? -1 : 1;
  const auto weight = [=](double x, double field) {
    const double y = orientation * field;
    const double nearest = std::clamp(std::round(x), -1.0, 1.0);
    ExcessDensity sum;
    for (const auto& [vote, table] : tables) {
      const FieldRange range = std::ranges::min(
          table.ranges, {}, [=](const FieldRange& one) { return std::abs(y - one.nearest(y)); });
      const double distance = (x - vote) * (x - vote) - (x - nearest) * (x - nearest);
      const double likelihood = noise > 0 ? std::exp(-distance / (2 * noise * noise)) + least_likelihood
                                          : static_cast<double>(nearest == vote);
      if (likelihood == 0 || !range.possible.contains(y)) continue;
      const auto [mass, excess] = density_near(table.panels, range.nearest(y));
      sum = {sum.mass + likelihood * mass, sum.excess + likelihood * excess};
    }
    // Poles are rounded off smoothly, as a kink would cost the quadrature many panels.
    const double value = optimal_value(sum.mass, sum.excess);
    return value / std::sqrt(1 + (value / largest_vote_weight) * (value / largest_vote_weight));
  };
  std::vector<double> breaks = breaks_of(tables);
  for (double& y : breaks) y *= orientation;
  return named_optimal(weight, std::move(breaks));
}

}  // namespace rhochi::detail
