#include "theory/solver/transitions.hpp"

#include <algorithm>

#include "theory/numerics/search.hpp"

namespace rhochi::detail {
namespace {

/// By Cauchy-Schwarz, <t e> = <t^2> needs <t^2> <= <e^2> = 2.
constexpr double largest_square = 2.5;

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

/// Two that coincide cancel: rounding makes such pairs where <t e> - <t^2> only touches zero.
void add_transition(std::vector<Transition>& list, const Transition& next) {
  if (!list.empty() && next.delta - list.back().delta < 1e-9 * next.delta) {
    list.pop_back();
  } else {
    list.push_back(next);
  }
}

}  // namespace

SideTransitions find_transitions(const Saddle& saddle, Side side, Sector sector) {
  const std::optional<Branch> branch = saddle.outer_branch(side);
  if (!branch) return {.is_unbounded = true};
  const double shortest = saddle.shortest_gap(*branch);
  const auto respond = [&](double u) { return saddle.respond(*branch, shortest * std::exp(u)); };
  const auto balance = [=](const Response& r) { return std::asinh(r.signal(sector) / r.square - 1); };
  const auto is_clear = [&](const Response& r) {
    return r.square > std::max(1e-80, 100 * saddle.sample().noise * r.signal_size(sector));
  };

  // The averages are analytic within pi of the real axis of u = log(gap), so these steps see every turn.
  constexpr double step = 0.5;
  SideTransitions found;
  std::vector<Point> samples;
  double u = std::max(0.0, std::log(saddle.scale() / shortest));
  while (u < 700 && is_clear(respond(u))) u += 4;
  for (bool at_end = false; !at_end; u -= step) {
    at_end = u <= 0;
    const Response response = respond(std::max(u, 0.0));
    if (!is_clear(response)) {
      if (samples.empty()) continue;
      break;
    }
    if (samples.empty()) found.searched_to = 1 / response.square;
    samples.push_back({std::max(u, 0.0), balance(response)});
    if (response.square > largest_square) break;
  }
  std::ranges::reverse(samples);

  std::vector<double> roots = roots_along([&](double x) { return balance(respond(x)); }, samples, 1e-14);
  if (!samples.empty() && samples[0].x == 0 && samples[0].value > 0) roots.insert(roots.begin(), 0);
  for (const double root : roots) {
    const Response response = respond(root);
    const double delta = 1 / response.signal(sector) + (saddle.whitens() ? 1 : 0);
    add_transition(found.list, {delta, saddle.chi(response, delta), saddle.rounding(response, sector)});
  }
  return found;
}

SideTransitions find_running_transitions(Averager& averager, int level, const Model& model, Side side,
                                         const SideTransitions* coarser) {
  const Sector sector = sector_of(model);
  const double least = model.whiten ? 1 : 0;
  Transition last;
  const auto margin = [&](double u) {
    const double delta = least + std::exp(u);
    const Saddle saddle(averager.sample(level, delta), model.whiten);
    const std::optional<Branch> branch = saddle.outer_branch(side);
    if (!branch) return -1.0;
    const Response edge = saddle.edge(*branch, delta);
    last = {delta, saddle.chi(edge, delta), saddle.rounding(edge, sector)};
    return std::asinh(saddle.margin(edge, delta, sector));
  };
  SideTransitions limit =
      find_transitions(Saddle(averager.sample(level, HUGE_VAL), model.whiten), side, sector);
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
      const Point below{u - 0.02, margin(u - 0.02)};
      const Point above{u + 0.02, margin(u + 0.02)};
      if (below.value * above.value < 0) record(find_root(margin, below, above, 1e-11));
    }
    if (found.list.size() == coarser->list.size()) return found;
    found.list.clear();
  }
  // Far beyond the limit's last transition the Hebb field is as good as exact.
  const double settled =
      std::log(std::max(1e3 * model.hidden_units, limit.list.empty() ? 0 : 10 * limit.list.back().delta));
  std::vector<Point> samples;
  for (int i = -2; i < 60; ++i) {
    samples.push_back({0.6 * i, margin(0.6 * i)});
    if (samples.back().x > settled && (samples.back().value > 0) == ends_positive) break;
  }
  for (const double root : roots_along(margin, samples, 1e-11)) record(root);
  return found;
}

Drift drift_of(const Sample& sample, Sector sector) {
  std::array<double, 2> moment{};
  std::array<double, 2> size{};
  for (const SampleNode& node : sample.nodes) {
    const double weight = (node.weight - sample.median) / sample.spread;
    for (int n = 0; n < 2; ++n) {
      const double power = n == 0 ? weight : std::min(weight * weight, 1e200);
      moment[n] += power * node.excess(sector);
      size[n] += std::abs(power) * node.excess_size(sector);
    }
  }
  const auto is_clear = [&](int n) { return std::abs(moment[n]) > 100 * sample.noise * size[n]; };
  if (!is_clear(0)) return {.is_correlated = is_clear(1)};
  return {moment[0] > 0 ? Side::largest : Side::smallest, true};
}

}  // namespace rhochi::detail
