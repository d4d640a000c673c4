// A sum over all counts is split by a smooth window w: sum f(n) = sum w(n) f(n) + integral (1 - w(x)) f(x)
// dx. By Poisson's summation formula that is exact where f is smooth, so w is 1 at small counts and wherever
// F is not. A mean of 1e12 then costs no more than one of 1e3.
#include "theory/labels/counts.hpp"

#include <fmt/format.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_log.h>

#include <algorithm>
#include <numeric>

#include "theory/labels/kernel.hpp"
#include "theory/labels/mapped.hpp"
#include "theory/labels/maps.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::detail {
namespace {

constexpr double count_kernel_reach = 17;  // from a count of 0 to the mean 72, where it has 4e-32
constexpr double window_width = 1.5;       // its edge aliases e^-44 of the sum
constexpr double window_edge = 24;         // 16 of those widths
constexpr int window_panels = 3;
constexpr double least_smooth_cell = 4;  // of F: on a narrower one it may alias on the counts
constexpr double most_single_counts = 4e5;
constexpr double largest_single_count = 1e12;  // further out, a count more or less shows in no sum
constexpr double mean_rounding_share = 1e-12;  // of its scale: a mean this far below 0 is 0

/// tau^x exp(-tau) / x!, whose width is 1 in 2 sqrt(x).
LabelKernel poisson_kernel() {
  const auto root = [](double x) { return std::sqrt(std::max(x, 0.0)); };
  return {
      .reach = count_kernel_reach,
      .to_widths = [=](double x) { return 2 * root(x); },
      .offset = [=](double x,
                    double widths) { return widths < -2 * root(x) ? -x : widths * (root(x) + widths / 4); },
      .factor =
          [](double x) {
            return x == 0 ? 1 : 1 / (gsl_sf_gammastar(x) * std::sqrt(2 * std::numbers::pi * x));
          },
      .shape =
          [](double x, double tau, double offset) {
            if (x == 0 || tau <= 0) return x == 0 ? std::exp(-tau) : 0;
            return std::exp(std::abs(offset) < x / 100 ? x * gsl_sf_log_1plusx_mx(offset / x)
                                                       : x * std::log(tau / x) - offset);
          }};
}

class CountWindow {
 public:
  CountWindow(const std::vector<double>& rough, const std::vector<double>& breaks, Interval counts) {
    ValueSet zones{.intervals = {{-window_edge, last_single_count + window_edge}}};
    const auto add = [&](double lower, double upper) {
      constexpr double margin = single_count_reach + window_edge;
      if (upper + margin > counts.lower && lower - margin < std::min(counts.upper, largest_single_count))
        zones.intervals.push_back({lower - margin, upper + margin});
    };
    for (const double x : rough) add(x, x);
    for (std::size_t i = 1; i < breaks.size(); ++i) {
      if (breaks[i] - breaks[i - 1] < least_smooth_cell) add(breaks[i - 1], breaks[i]);
    }
    zones.tidy();
    zones_ = std::move(zones.intervals);
  }

  /// w, and 1 - w without its cancellation.
  [[nodiscard]] std::pair<double, double> at(double x) const {
    const auto zone = std::ranges::lower_bound(zones_, x, {}, &Interval::upper);
    if (zone == zones_.end() || !zone->contains(x)) return {0, 1};
    const double depth = std::min(x - zone->lower, zone->upper - x);
    if (depth >= window_edge) return {1, 0};
    const double scaled = (depth - window_edge / 2) / (window_width * std::numbers::sqrt2);
    return {std::erfc(-scaled) / 2, std::erfc(scaled) / 2};
  }

  void add_edges(std::vector<double>& edges) const {
    for (const auto& [lower, upper] : zones_) {
      for (int i = 0; i <= window_panels; ++i)
        edges.insert(edges.end(),
                     {lower + window_edge * i / window_panels, upper - window_edge * i / window_panels});
    }
  }

  void add_counts(LabelRule& rule) const {
    double total = 0;
    for (const Interval& zone : zones_) total += zone.width();
    if (total > most_single_counts) {
      throw ComputeError(
          fmt::format("the weight changes from count to count, and there are more than {:.0f} counts to sum. "
                      "Try a smoother "
                      "weight or a smaller mean",
                      most_single_counts));
    }
    for (const auto& [lower, upper] : zones_) {
      for (auto n = static_cast<long long>(std::max(std::ceil(lower), 0.0)); static_cast<double>(n) < upper;
           ++n)
        rule.nodes.push_back({static_cast<double>(n), at(static_cast<double>(n)).first});
    }
  }

 private:
  std::vector<Interval> zones_;  ///< w rises from 0 at each end to 1 at `window_edge` inside
};

Channel count_channel(Channel channel, const Request& asked, const Request& request, int level) {
  for (std::size_t i = 0; i < channel.output.size(); ++i)
    channel.hebb.output_square += channel.nodes.mass[i] * channel.output[i];
  const LabelKernel kernel = poisson_kernel();
  const auto [lowest, highest] = std::ranges::minmax(channel.output);
  std::vector<double> breaks = request.output_breaks(level);
  const CountWindow window(request.rough_outputs, breaks, kernel.around({lowest, highest}));
  window.add_edges(breaks);

  SpreadOutput spread(kernel, std::move(channel), asked);
  std::vector<Interval> cells = spread.cells(std::move(breaks), kernel_cell(level));
  std::erase_if(cells, [&](const Interval& cell) {
    return window.at(std::midpoint(cell.lower, cell.upper)).second == 0;
  });
  LabelRule rule;
  rule.add_panels(cells);
  for (Node& node : rule.nodes) node.weight *= window.at(node.x).second;
  window.add_counts(rule);
  return std::move(spread).onto(rule);
}

}  // namespace

Teacher with_poisson(const Teacher& inner) {
  const Domain& mean = inner.outputs.domain;
  const Interval means = inner.outputs.values.hull();
  if (means.lower < -mean_rounding_share * mean.scale_at(1)) {
    throw InputError(fmt::format(
        "channel = poisson: the teacher's output is the mean of a count, but it can be negative ({}). Try a "
        "square, exp(...) or max(..., 0)",
        std::isinf(means.lower) ? "it has no lower bound" : fmt::format("down to {:.6g}", means.lower)));
  }
  const LabelKernel kernel = poisson_kernel();
  const Interval counts{0, means.upper > 0 ? HUGE_VAL : 0};
  const auto methods = [=](const Request& request) {
    // F may change from each small count to the next.
    Request of_counts = request;
    of_counts.need = std::max(request.need, Request::Need::rough_averages);
    for (int root = 0; root * root < 2 * last_single_count; ++root)
      of_counts.rough_outputs.push_back(root * root);
    const Request asked = output_request(kernel, mean, of_counts);
    return mapped_methods(inner, request, asked, [=](Channel channel, int level) {
      return count_channel(std::move(channel), asked, request, level);
    });
  };
  const double centre = std::max(mean.centre, 0.0);
  return {{.values = means.upper > 0 ? ValueSet{.intervals = {counts}} : ValueSet{{0}},
           .domain = {counts, kernel.around(mean.core), centre, std::hypot(mean.scale, std::sqrt(centre)),
                      std::max(mean.least_scale, 1.0)},
           .is_count = means.upper > 0},
          methods,
          inner.embed};
}

}  // namespace rhochi::detail
