#include "theory/labels/kernel.hpp"

#include <algorithm>
#include <numeric>

#include "theory/interruption.hpp"
#include "theory/labels/mapped.hpp"
#include "theory/labels/node_table.hpp"

namespace rhochi::detail {
namespace {

// In widths of the kernel.
constexpr double widest_direct_range = 256;  // of tau: some sixty panels
constexpr double widest_cell = 4.8;          // 16 nodes integrate a Gaussian on it to rounding
constexpr double widest_narrow_panel = 2;    // there the kernel is a polynomial to rounding
constexpr double seam_reach = 6.5;  // 4e-11 of the small jump between two panels' polynomials lies beyond
/// A rough output may be all of F, as for F = (x == n). Every level would miss the same tail, so that must be
/// below rounding: 2e-17.
constexpr double rough_output_reach = 8.5;

constexpr int finest_kernel_level = 4;
constexpr double beyond_kernel = 4e-33;
constexpr double negligible_output = 1e-40;  // a million such nodes are less than what lies beyond the kernel
constexpr double least_sampled_share = 1e-14;  // a randomised rule sees nothing rarer, and its rows are long
constexpr double least_width = 1e-12;          // of tau: the nodes within it would be a thousandth off

void add_edges(const LabelKernel& kernel, Interval widths, double cell, std::vector<double>& edges) {
  for (const double edge : tidy_edges({widths.lower, widths.upper}, cell))
    edges.push_back(kernel.from_widths(edge));
}

/// tau's panels need not follow what the kernel blurs.
std::vector<double> thinned(const LabelKernel& kernel, const std::vector<double>& breaks) {
  std::vector<double> kept;
  for (const double x : breaks) {
    if (kept.empty() || x - kept.back() > kernel.offset(kept.back(), widest_narrow_panel)) kept.push_back(x);
  }
  return kept;
}

/// The rule's nodes in the order of their labels.
class SortedLabels {
 public:
  explicit SortedLabels(const LabelRule& rule) : nodes_(rule.nodes), order_(nodes_.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](std::size_t j) { return nodes_[j].x; });
  }

  [[nodiscard]] std::span<const std::size_t> within(Interval range) const {
    const auto label = [&](std::size_t j) { return nodes_[j].x; };
    return {std::ranges::lower_bound(order_, range.lower, {}, label),
            std::ranges::upper_bound(order_, range.upper, {}, label)};
  }

 private:
  const std::vector<Node>& nodes_;
  std::vector<std::size_t> order_;
};

/// Without the panels and points that no output reaches.
std::vector<std::size_t> reached_rows(const NodeTable& table, std::size_t panel_nodes, std::size_t count) {
  std::vector<std::size_t> rows;
  for (std::size_t first = 0; first < count;) {
    const std::size_t end = first + (first < panel_nodes ? panel_order : 1);
    bool is_reached = false;
    for (std::size_t j = first; j < end; ++j) is_reached = is_reached || table.mass(j) != 0;
    for (; first < end; ++first) {
      if (is_reached) rows.push_back(first);
    }
  }
  return rows;
}

/// Where a density vanishes its polynomial can dip below 0, and beside a sticking edge <t^2> would follow.
/// Larger dips are a sampled density's noise, which must stay to cancel.
void clear_dips(NodeTable& table, std::size_t count, double allowed) {
  double dips = 0;
  for (std::size_t j = 0; j < count; ++j) dips += std::max(-table.mass(j), 0.0);
  for (std::size_t j = 0; j < count && dips <= allowed; ++j) {
    if (table.mass(j) < 0) table.add(j, table, j, -1);
  }
}

}  // namespace

double kernel_cell(int level) { return widest_cell / (1 + 0.2 * std::min(level, finest_kernel_level)); }

Request output_request(const LabelKernel& kernel, const Domain& output, const Request& request) {
  const Interval range{kernel.to_widths(output.core.lower), kernel.to_widths(output.core.upper)};
  const bool is_wide = range.width() <= widest_direct_range;
  const bool wants_density = !is_wide && (needs_excess(request) || request.whole_law);
  // Where the average of F over the kernel changes on the kernel's own scale.
  ValueSet steep;
  for (const double x : request.rough_outputs) {
    const double widths = kernel.to_widths(x);
    steep.intervals.push_back({std::max(widths - rough_output_reach, range.lower),
                               std::min(widths + rough_output_reach, range.upper)});
  }
  if (is_wide) steep.intervals = {range};
  steep.tidy();
  Request asked{.need = need_for_width(kernel.offset(output.centre, 1), output)};
  if (!needs_excess(request) && !request.whole_law) asked.need = std::min(asked.need, request.need);
  asked.need =
      wants_density ? Request::Need::excess_table : std::max(asked.need, Request::Need::smooth_averages);
  asked.is_smoothed = request.need <= Request::Need::smooth_averages;
  asked.rough_outputs = request.rough_outputs;
  asked.output_breaks = [=](int level) {
    std::vector<double> edges;
    if (!is_wide) edges = thinned(kernel, request.output_breaks(level));
    for (const Interval& widths : steep.intervals) add_edges(kernel, widths, kernel_cell(level), edges);
    return tidy_edges(std::move(edges));
  };
  return asked;
}

void LabelRule::add_panels(const std::vector<Interval>& cells) {
  for (const Interval& cell : cells) {
    const PanelValues x = nodes_on(cell.lower, cell.upper);
    for (int i = 0; i < panel_order; ++i) nodes.push_back({x[i], cell.width() * legendre().weight[i]});
  }
  panel_nodes = nodes.size();
}

SpreadOutput::SpreadOutput(LabelKernel kernel, Channel channel, const Request& asked)
    : kernel_(std::move(kernel)), channel_(std::move(channel)) {
  const std::size_t panel_nodes = asked.need == Request::Need::excess_table ? channel_.nodes.panel_nodes : 0;
  channel_.floors.unseen += beyond_kernel;
  for (std::size_t i = 0; i < channel_.output.size(); ++i) {
    if (i < panel_nodes && i % panel_order == 0) {
      const Interval span = span_of_panel(channel_.output, i);
      const double least =
          std::max(kernel_.offset(span.lower, widest_narrow_panel), least_width * std::abs(span.lower));
      if (span.width() > least) {
        panels_.push_back({span, i});
        i += panel_order - 1;
        continue;
      }
    }
    if (const double mass = std::abs(channel_.nodes.mass[i]); mass < negligible_output) {
      channel_.floors.unseen += mass;
    } else {
      (is_below_rounding(channel_.output[i]) ? kept_ : points_).push_back(i);
    }
  }
}

bool SpreadOutput::is_below_rounding(double tau) const {
  return kernel_.offset(tau, 1) < least_width * std::abs(tau);
}

std::vector<Interval> SpreadOutput::cells(std::vector<double> breaks, double cell) const {
  // The density is a polynomial away from tau's points and from the ends of its panels.
  ValueSet blurred;
  ValueSet reached;
  const auto blur = [&](double tau, double reach) {
    const double widths = kernel_.to_widths(tau);
    if (is_below_rounding(tau)) return breaks.push_back(tau);
    blurred.intervals.push_back({widths - reach, widths + reach});
  };
  for (const std::size_t i : points_) blur(channel_.output[i], kernel_.reach);
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    const Interval span = panels_[p].span;
    const auto touches = [&](double end, double other) {
      return std::abs(other - end) < kernel_.offset(end, 1);
    };
    const bool has_lower = p > 0 && touches(span.lower, panels_[p - 1].span.upper);
    const bool has_upper = p + 1 < panels_.size() && touches(span.upper, panels_[p + 1].span.lower);
    blur(span.lower, has_lower ? seam_reach : kernel_.reach);
    blur(span.upper, has_upper ? seam_reach : kernel_.reach);
    reached.intervals.push_back(span);
  }
  blurred.tidy();
  for (const Interval& widths : blurred.intervals) {
    add_edges(kernel_, widths, cell, breaks);
    reached.intervals.push_back({kernel_.from_widths(widths.lower), kernel_.from_widths(widths.upper)});
  }
  reached.tidy();
  breaks = tidy_edges(std::move(breaks));
  std::vector<Interval> found;
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    const double middle = std::midpoint(breaks[i - 1], breaks[i]);
    const auto part = std::ranges::lower_bound(reached.intervals, middle, {}, &Interval::upper);
    if (part != reached.intervals.end() && part->contains(middle))
      found.push_back({breaks[i - 1], breaks[i]});
  }
  return found;
}

PanelValues SpreadOutput::panel_shares(Interval span, double x) const {
  const LegendreRule& rule = legendre();
  const int count = static_cast<int>(std::ceil(2 * kernel_.reach / widest_cell));
  const double step = 2 * kernel_.reach / count;
  PanelValues sum{};
  for (int cell = 0; cell < count; ++cell) {
    const Interval part{std::max(span.lower - x, kernel_.offset(x, cell * step - kernel_.reach)),
                        std::min(span.upper - x, kernel_.offset(x, (cell + 1) * step - kernel_.reach))};
    for (int j = 0; j < panel_order && part.width() > 0; ++j) {
      const double offset = part.lower + part.width() * rule.node[j];
      const double weight = part.width() * rule.weight[j] * kernel_.shape(x, x + offset, offset);
      const PanelValues shares = density_shares(span, (x - span.lower) + offset);
      for (int i = 0; i < panel_order; ++i) sum[i] += weight * shares[i];
    }
  }
  return sum;
}

Channel SpreadOutput::onto(const LabelRule& rule) && {
  const std::size_t count = rule.nodes.size();
  const NodeTable outputs(channel_);
  NodeTable labels(outputs, count + kept_.size());
  const SortedLabels sorted(rule);
  Column values;
  Column weights;
  for (const auto& [x, weight] : rule.nodes)
    values.push_back(x), weights.push_back(weight * kernel_.factor(x));

  const double least_share = channel_.replicas.empty() ? 0 : least_sampled_share;
  channel_.floors.unseen += least_share;
  Column shares;
  for (const std::size_t i : points_) {
    const double tau = channel_.output[i];
    const std::span<const std::size_t> near = sorted.within(kernel_.around({tau, tau}));
    shares.clear();
    for (const std::size_t j : near)
      shares.push_back(weights[j] * kernel_.shape(values[j], tau, tau - values[j]));
    // This takes out what the rounding of the nodes' places does to a narrow kernel.
    const double total = std::reduce(shares.begin(), shares.end());
    for (std::size_t n = 0; n < near.size(); ++n) {
      if (shares[n] >= least_share * total) labels.add(near[n], outputs, i, shares[n] / total);
    }
  }
  for (const auto& [span, first] : panels_) {
    StopScope::check();
    for (const std::size_t j : sorted.within(kernel_.around(span))) {
      const PanelValues of_nodes = panel_shares(span, values[j]);
      for (int i = 0; i < panel_order; ++i) labels.add(j, outputs, first + i, weights[j] * of_nodes[i]);
    }
  }
  for (const std::size_t i : kept_) {
    labels.add(values.size(), outputs, i, 1);
    values.push_back(channel_.output[i]);
  }

  if (channel_.replicas.empty()) clear_dips(labels, count, channel_.floors.relative);
  const std::vector<std::size_t> rows = reached_rows(labels, rule.panel_nodes, values.size());
  labels.write(channel_, rows);
  channel_.output.clear();
  for (const std::size_t j : rows) channel_.output.push_back(values[j]);
  set_panel_nodes(channel_, std::ranges::lower_bound(rows, rule.panel_nodes) - rows.begin());
  channel_.resolves_breaks = true;
  channel_.floors.relative += normalise(channel_);
  return std::move(channel_);
}

}  // namespace rhochi::detail
