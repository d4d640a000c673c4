#include "theory/solver/transitions.hpp"

#include <algorithm>

#include "theory/channel/blocks.hpp"
#include "theory/numerics/search.hpp"

namespace rhochi::detail {
namespace {

/// By Cauchy-Schwarz, <t e> = <t^2> needs <t^2> <= <e^2> = 2.
constexpr double largest_square = 2.5;
constexpr double least_square = 1e-80;   // the rarest output that any channel has is 1e-88
constexpr double largest_log_gap = 700;  // exp overflows beyond
/// The averages are analytic within pi of the real axis of u = log(gap), so these steps see every turn.
constexpr double log_gap_step = 0.5;
constexpr double log_gap_precision = 1e-14;
constexpr double conditioning_step = 0.01;
/// Across the last gap, <t e> grows by up to so many times gap / lambda: by t, which matters only below e.
constexpr double largest_rise = 100;
/// Rounding makes pairs of roots this close where <t e> - <t^2> only touches zero.
constexpr double coincidence = 1e-9;

// The search over loads, for a running field or correlated inputs, in u = log(delta).
constexpr double log_load_step = 0.7;  // as fine as that in the gap, which grows as sqrt(delta), and more
constexpr double log_load_precision = 1e-10;  // a tenth of the channel's floor
constexpr double level_shift = 0.01;  // a transition moves less from level to level, or is sought anew
constexpr double settled_hebb = 1e3;  // times the load at which r^2 = 1/2: the field is as good as exact
constexpr double past_last_transition = 10;
/// Of <t e> over <t^2>. Then t = F / lambda, and no larger load changes the signal's sign.
constexpr double linear_lead = 1e3;
constexpr double largest_log_load = 85;  // past the largest alpha K
constexpr double largest_power = 1e200;  // of F^2 on a pole

/// The roots of f between its samples, with those that hide in pairs between two of them.
std::vector<double> roots_along(const RealFunction& f, std::vector<Point> samples, double precision) {
  std::vector<Point> turns;
  for (std::size_t i = 1; i + 1 < samples.size(); ++i) {
    const double sign = samples[i].value > 0 ? 1 : -1;
    const double before = sign * (samples[i - 1].value - samples[i].value);
    const double after = sign * (samples[i + 1].value - samples[i].value);
    if (before <= 0 || after < 0 || sign * samples[i].value > before + after) continue;
    const Point turn =
        find_minimum([&](double x) { return sign * f(x); }, samples[i - 1].x, samples[i + 1].x);
    turns.push_back({turn.x, sign * turn.value});
  }
  samples.insert(samples.end(), turns.begin(), turns.end());
  std::ranges::sort(samples, {}, &Point::x);
  std::vector<double> roots;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    if ((samples[i - 1].value > 0) != (samples[i].value > 0))
      roots.push_back(find_root(f, samples[i - 1], samples[i], precision));
  }
  return roots;
}

/// Two that coincide cancel.
void add_transition(std::vector<Transition>& list, const Transition& next) {
  if (!list.empty() && next.delta - list.back().delta < coincidence * next.delta) {
    list.pop_back();
  } else {
    list.push_back(next);
  }
}

/// With correlated inputs one lambda can be the edge at several loads, so the search runs over the load.
SideTransitions correlated_transitions(const Saddle& saddle, const Branch& branch) {
  Response edge;
  const auto margin = [&](double u) {
    edge = saddle.edge(branch, std::exp(u));
    return std::asinh(saddle.margin(edge, std::exp(u)));
  };
  SideTransitions found;
  std::vector<Point> samples;
  const double least = 1 / (largest_square * saddle.sample().inputs->moment(2));
  for (double u = std::log(least); u < largest_log_load; u += log_load_step) {
    const Point sample{u, margin(u)};
    const double delta = std::exp(u);
    if (delta * saddle.factors(edge, delta).signal * transition_clearance * saddle.noise(edge) > 1) break;
    samples.push_back(sample);
    found.searched_to = delta;
    if (std::abs(edge.signal) > linear_lead * edge.square && edge.signal * sample.value > 0 &&
        edge.square < 1 / linear_lead) {
      found.searched_to = HUGE_VAL;
      break;
    }
  }
  for (const double root : roots_along(margin, samples, log_gap_precision)) {
    // The floor allows for a margin that grows as sqrt(delta).
    const double rise = std::abs(margin(root + conditioning_step) - margin(root - conditioning_step));
    margin(root);
    add_transition(found.list, {std::exp(root), saddle.chi(edge, std::exp(root)),
                                saddle.floor(edge) * std::max(1.0, conditioning_step / rise)});
  }
  return found;
}

}  // namespace

SideTransitions transitions_of_any(const std::vector<SideTransitions>& each) {
  SideTransitions any{.is_unbounded = each.front().is_unbounded};
  std::vector<std::pair<Transition, int>> changes;
  for (const SideTransitions& one : each) {
    any.searched_to = std::min(any.searched_to, one.searched_to);
    for (std::size_t i = 0; i < one.list.size(); ++i) changes.emplace_back(one.list[i], i % 2 == 0 ? 1 : -1);
  }
  std::ranges::stable_sort(changes, {}, [](const auto& change) { return change.first.delta; });
  int outside = 0;
  for (const auto& [transition, change] : changes) {
    if (outside == 0 || outside + change == 0) any.list.push_back(transition);
    outside += change;
  }
  return any;
}

SideTransitions find_transitions(const Saddle& saddle, Side side) {
  const std::optional<Branch> branch = saddle.outer_branch(side);
  if (!branch) return {.is_unbounded = true};
  if (saddle.sample().inputs) return correlated_transitions(saddle, *branch);
  const double shortest = saddle.shortest_gap(*branch);
  const auto respond = [&](double u) { return saddle.respond(*branch, shortest * std::exp(u)); };
  const auto balance = [](const Response& r) { return std::asinh(r.signal / r.square - 1); };
  const auto is_clear = [&](const Response& r) {
    return r.square > std::max(least_square, transition_clearance * saddle.noise(r));
  };

  SideTransitions found;
  std::vector<Point> samples;
  double u = std::max(0.0, std::log(saddle.scale() / shortest));
  while (u < largest_log_gap && is_clear(respond(u))) u += 8 * log_gap_step;
  for (bool at_end = false; !at_end; u -= log_gap_step) {
    at_end = u <= 0;
    const Response response = respond(std::max(u, 0.0));
    if (!is_clear(response)) {
      // Where a fitted v dips to 0 the optimal F is huge, and such a node alone can stand clear far out.
      if (saddle.sample().is_optimal && response.gap > saddle.scale()) samples.clear();
      if (samples.empty()) continue;
      break;
    }
    if (samples.empty()) found.searched_to = 1 / response.square;
    samples.push_back({std::max(u, 0.0), balance(response)});
    if (response.square > largest_square) break;
  }
  std::ranges::reverse(samples);

  std::vector<double> roots =
      roots_along([&](double x) { return balance(respond(x)); }, samples, log_gap_precision);
  // An outlier at the innermost gap that this rule resolves has left the bulk there, or further in.
  const bool starts_outside = !samples.empty() && samples[0].value > 0;
  if (starts_outside) roots.insert(roots.begin(), samples[0].x);
  for (const double root : roots) {
    const Response response = respond(root);
    const double delta = 1 / response.signal + (saddle.whitens() ? 1 : 0);
    const double chi = saddle.chi(response, delta);
    // Where the two sides of the equation cross at a shallow angle, an error in either moves lambda far.
    const Response beside = respond(root + conditioning_step);
    const double conditioning =
        std::abs(std::log(saddle.chi(beside, delta) / chi) / (balance(beside) - balance(response)));
    const bool is_end = starts_outside && root == samples[0].x;
    const double further_in =
        is_end && root > 0 ? std::min(largest_rise * response.gap / std::abs(response.lambda), 1.0) : 0;
    add_transition(found.list, {delta, chi, saddle.floor(response) + further_in,
                                !is_end && conditioning > 1 ? conditioning : 1, is_end});
  }
  return found;
}

SideTransitions find_running_transitions(Pipeline& pipeline, int level, Mode mode, bool whiten, Side side,
                                         const SideTransitions* coarser) {
  const double least = whiten ? 1 : 0;
  Transition last;
  const auto margin = [&](double u) {
    const double delta = least + std::exp(u);
    const Saddle saddle(pipeline.sample(level, delta), mode, whiten);
    const std::optional<Branch> branch = saddle.outer_branch(side);
    if (!branch) return -1.0;
    const Response edge = saddle.edge(*branch, delta);
    last = {delta, saddle.chi(edge, delta), saddle.floor(edge)};
    return std::asinh(saddle.margin(edge, delta));
  };
  const Sample& settled_sample = pipeline.sample(level);
  SideTransitions limit = find_transitions(Saddle(settled_sample, mode, whiten), side);
  if (limit.is_unbounded) return limit;
  SideTransitions found{.searched_to = limit.searched_to};
  const auto record = [&](double root) {
    margin(root);
    found.list.push_back(last);
  };

  const bool ends_positive = limit.list.size() % 2 == 1;
  if (coarser != nullptr && (coarser->list.size() % 2 == 1) == ends_positive) {
    for (const Transition& known : coarser->list) {
      const double u = std::log(known.delta - least);
      const Point below{u - level_shift, margin(u - level_shift)};
      const Point above{u + level_shift, margin(u + level_shift)};
      if (below.value * above.value < 0) record(find_root(margin, below, above, log_load_precision));
    }
    if (found.list.size() == coarser->list.size()) return found;
    found.list.clear();
  }
  const HebbMoments hebb = settled_sample.hebb;
  const double settled =
      std::log(std::max(settled_hebb * hebb.output_square / (hebb.signal * hebb.signal),
                        limit.list.empty() ? 0 : past_last_transition * limit.list.back().delta));
  const bool is_guess =
      !settled_sample.block(mode).obstacle.empty();  // of the side, and not worth a long search
  std::vector<Point> samples;
  const double first = std::floor(std::log(pipeline.least_transition(level, mode)) / log_load_step) - 1;
  for (double u = first * log_load_step; u < largest_log_load; u += log_load_step) {
    samples.push_back({u, margin(u)});
    if (u > settled && (is_guess || (samples.back().value > 0) == ends_positive)) break;
  }
  for (const double root : roots_along(margin, samples, log_load_precision)) record(root);
  return found;
}

Drift drift_of(const Sample& sample, Mode mode, std::optional<Side> preferred) {
  // The lowest and highest eigenvalue of <f(F) E>; 0 for one that is noise.
  const auto correlation = [&](const auto& f) {
    Column values = sample.weight;
    for (double& value : values) value = f((value - sample.median) / sample.spread);
    Interval range;
    for (const int index : blocks_of(sample.nodes, mode)) {
      const Block& block = sample.nodes.blocks[index];
      double noise = 0;
      for (std::size_t i = 0; i < sample.size(); ++i)
        noise += (sample.floors.noise * std::abs(values[i]) + sample.weight_rounding / sample.spread) *
                 block.excess_size[i];
      const Triangle moment = average_excess(block, values);
      if (!std::ranges::all_of(moment, [](double entry) { return std::isfinite(entry); })) continue;
      for (const double value : eigensystem_of(moment, block.dimension, false).values) {
        if (std::abs(value) > transition_clearance * noise)
          range = {std::min(range.lower, value), std::max(range.upper, value)};
      }
    }
    return range;
  };
  const Interval linear = correlation([](double weight) { return weight; });
  if (preferred && linear.lower < 0 && linear.upper > 0) return {preferred, true};
  if (linear.width() > 0) return {linear.upper > -linear.lower ? Side::largest : Side::smallest, true};
  return {.is_correlated = correlation([](double weight) {
                             return std::min(weight * weight, largest_power);
                           }).width() > 0};
}

}  // namespace rhochi::detail
