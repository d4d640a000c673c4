// Points are cheap, and serve a kink well. A jump needs lines, and those work best along a direction in which
// the output is monotone. Since a formula does not show that, small rules of each kind compete.
#include "theory/cubature/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "theory/cubature/output_link.hpp"
#include "theory/cubature/sampling_noise.hpp"
#include "theory/numerics/gauss.hpp"

namespace rhochi::detail {
namespace {

constexpr int most_fields_for_lines_first = 2;  // there a line costs little more than its points
constexpr std::size_t first_points = 1024;
constexpr std::size_t first_lines = 128;
/// Up to half a minute's work. With one field the lines differ only in their shifts.
constexpr double most_points = 4e6;
constexpr double most_lines = 2.6e5;
constexpr double most_lines_of_one_field = 2e4;

/// From level to level a rule grows as far as the error asks, within these limits, or else by the usual
/// factor.
constexpr double least_growth = 2;
constexpr double most_growth = 16;
constexpr double usual_growth = 5;
constexpr double convergence_order = 0.85;  // the error falls as this power of the size, or faster
constexpr double aim_margin = 1.15;         // a near miss would cost a whole further level
constexpr double size_rounding = 0.9;       // of a wish, since the next size that exists is a fifth larger

constexpr double points_per_line = 22;          // in cost, before any breaks
constexpr double points_worth_a_contest = 1e5;  // the smallest costs about as much
/// A contestant has so many points, or their worth in lines. Smaller rules do not even resolve the normal
/// density.
constexpr double least_contest_points = 1.6e4;
constexpr double most_contest_points = 1e5;
constexpr double contest_share = 0.05;  // of the rule that is needed
constexpr std::size_t contest_replicas = 6;
constexpr std::size_t contest_cells = 24;
constexpr std::uint64_t contest_seed = 1000;
constexpr double scan_cost = 0.6;     // of following one break along a line, beside that of the line's points
constexpr double lines_credit = 1.4;  // where they can compete at a small size, they converge faster

constexpr double first_line_step = 0.7;
constexpr double line_step_power = 0.08;  // a smooth integrand gains digits fast, so the step shrinks slowly

/// None for points; then the oblique direction, the diagonal, and one axis of each set that the link's
/// symmetries exchange.
std::vector<std::vector<double>> rule_directions(const FieldSpace& space) {
  std::vector<std::vector<double>> directions{
      {}, oblique_direction(space.dimension), std::vector<double>(space.dimension, 1)};
  for (const Feature& feature : space.symmetry.features) {
    if (feature[0].first == feature[0].second) directions.emplace_back(space.dimension)[feature[0].first] = 1;
  }
  return directions;
}

double growth_for(double shortfall) { return std::pow(aim_margin * shortfall, 1 / convergence_order); }

void visit_rule(const SampledRule& rule, const Ball& ball, const Breaks& breaks, std::uint64_t seed,
                const PointVisitor& visit) {
  if (rule.direction.empty()) return visit_scattered(ball, rule.size, seed, visit);
  const double step =
      first_line_step * std::pow(static_cast<double>(first_lines) / rule.size, line_step_power);
  visit_lines(ball, breaks, {rule.direction, rule.size, step, seed}, visit);
}

}  // namespace

void add_outputs(const Subject& subject, const Points& points, std::size_t replica, CellSums& sums) {
  const Link& link = subject.survey.link;
  const int dimension = subject.space.dimension;
  const std::vector<double> outputs = link_values(link, points.fields, dimension);
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    if (std::isnan(outputs[i]) && points.weight[i] > 0)
      fail_on_output(link, point_of(points.fields, dimension, i));
  }
  sums.add(points, outputs, replica);
}

Sampling::Sampling(const Subject& subject, std::vector<double> jumps, bool is_continuous)
    : subject_(subject),
      jumps_(std::move(jumps)),
      is_continuous_(is_continuous),
      breaks_(subject.survey.breaks) {
  if (!jumps_.empty()) breaks_.push_back({subject.survey.link, jumps_});
}

std::optional<SampledRule> Sampling::rule_at(int level) {
  while (std::ssize(rules_) <= level) rules_.push_back(next_rule());
  const SampledRule& rule = rules_[level];
  if (level > 0 && rule.size == rules_[level - 1].size && rule.direction == rules_[level - 1].direction)
    return std::nullopt;
  return rule;
}

SampledRule Sampling::next_rule() {
  const int dimension = subject_.space.dimension;
  if (rules_.empty()) {
    const bool may_jump = !is_continuous_ || !subject_.outputs.values.points.empty();
    if (dimension > (may_jump ? most_fields_for_lines_first : 1) && !subject_.patches.need_lines)
      return {{}, cube_points(first_points)};
    return {oblique_direction(dimension), cube_points(first_lines)};
  }
  SampledRule rule = rules_.back();
  const std::optional<double> shortfall = std::exchange(shortfall_, std::nullopt);
  double growth = shortfall ? growth_for(*shortfall) : usual_growth;
  const double points = rule.size * (rule.direction.empty() ? 1 : points_per_line);
  const bool needs_contest = dimension > 1 && !breaks_.empty() && !subject_.patches.need_lines &&
                             points >= least_contest_points && growth * points > points_worth_a_contest;
  if (needs_contest && !std::exchange(has_held_contest_, true))
    std::tie(rule, growth) = cheapest_rule(growth * points);
  // If one level cannot get there, the first of two is kept small.
  if (growth > most_growth) growth = std::max(2 * growth / most_growth, usual_growth);
  const double most = rule.direction.empty() ? most_points
                      : dimension == 1       ? most_lines_of_one_field
                                             : most_lines;
  const double affordable = std::max<double>(most / (1 + subject_.patches.list.size()), rule.size);
  rule.size = cube_points(
      std::min(size_rounding * std::clamp(growth, least_growth, most_growth) * rule.size, affordable));
  return rule;
}

std::pair<SampledRule, double> Sampling::cheapest_rule(double needed_points) const {
  const double points = std::clamp(contest_share * needed_points, least_contest_points, most_contest_points);
  const auto worth = [](const std::vector<double>& direction) {
    return direction.empty() ? 1 : points_per_line;
  };
  const auto contestant = [&](const std::vector<double>& direction) {
    return tried({direction, cube_points(size_rounding * points / worth(direction))});
  };
  const SampledRule& last = rules_.back();
  const Contestant holder = contestant(last.direction);
  const double own_growth = needed_points / worth(last.direction) / holder.rule.size;
  std::pair best{last, own_growth * holder.rule.size / last.size};
  double least_cost = own_growth * holder.cost;
  for (const std::vector<double>& direction : rule_directions(subject_.space)) {
    if (direction == last.direction) continue;
    const Contestant other = contestant(direction);
    const double growth = own_growth * std::pow(other.noise / holder.noise, 1 / convergence_order);
    if (!(growth * other.cost < least_cost)) continue;
    least_cost = growth * other.cost;
    best = {other.rule, growth};
  }
  return best;
}

Sampling::Contestant Sampling::tried(const SampledRule& rule) const {
  std::vector<double> edges = own_edges(subject_, contest_cells);
  edges.insert(edges.end(), jumps_.begin(), jumps_.end());
  Contestant contestant{rule};
  const std::vector<Cell> filled =
      cells(std::move(edges), rule, contest_replicas, contest_seed, &contestant.cost);
  const Channel channel = channel_on(nodes_of(filled, NodeKind::gauss), subject_.space);
  contestant.noise =
      is_continuous_ || jumps_.empty() ? signal_noise(channel, {}) : jump_noise(channel, jumps_);
  if (!rule.direction.empty()) contestant.cost *= (1 + scan_cost * breaks_.size()) / lines_credit;
  return contestant;
}

std::vector<Cell> Sampling::cells(std::vector<double> edges, int level) const {
  return cells(std::move(edges), rules_[level], replica_count, replica_count * (level + 1));
}

std::vector<Cell> Sampling::cells(std::vector<double> edges, const SampledRule& rule, std::size_t replicas,
                                  std::uint64_t first_seed, double* cost) const {
  CellSums sums(tidy_edges(std::move(edges)), subject_.outputs.values.points, subject_.space.symmetry,
                replicas);
  const Ball ball = subject_.sampled_ball();
  for (std::size_t replica = 0; replica < replicas; ++replica) {
    const auto add = [&](Points& points) {
      subject_.patches.balance(points, ball);
      add_outputs(subject_, points, replica, sums);
      if (cost != nullptr) *cost += points.size();
    };
    visit_rule(rule, ball, breaks_, first_seed + replica, add);
    for (const Patch& patch : subject_.patches.list) {
      Breaks own = breaks_;
      for (LevelSets& sets : own) sets.function = mixed(sets.function, patch.axes, patch.centre);
      visit_rule(rule, ball, own, first_seed + replica, [&](Points& points) {
        points.fields = mixed_fields(patch.axes, points.fields, points.size(), patch.centre);
        add(points);
      });
    }
  }
  return sums.cells();
}

}  // namespace rhochi::detail
