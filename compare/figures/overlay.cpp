// Theory as lines and simulations as points, against the load.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "compare/figures/plots.hpp"

namespace rhochi::compare {
namespace {

constexpr PerQuantity<const char*> quantity_markup = {
    {"{/:Italic ρ}", "{/:Italic r}", "{/:Italic ε}_g", "outlier"}};
constexpr int grey_style = 8;
constexpr double least_axis_length = 1e-3;  // values that are all zero still need an axis

bool has_points(const Overlay& overlay, Quantity quantity) {
  return overlay.measurements != nullptr &&
         std::ranges::any_of(overlay.measurements->points,
                             [&](const MeasuredPoint& point) { return point.values[quantity].has_value(); });
}

bool has_values(const Curve& curve, Quantity quantity) {
  return std::ranges::any_of(curve.points,
                             [&](const CurvePoint& point) { return value_of(point, quantity).has_value(); });
}

bool has_line(const Overlay& overlay, Quantity quantity) {
  const Curve* curve = overlay.curve != nullptr ? overlay.curve : overlay.large_k_curve;
  return curve != nullptr && has_values(*curve, quantity);
}

bool has_value(const Overlay& overlay, Quantity quantity) {
  return overlay.measurements != nullptr ? has_points(overlay, quantity) : has_line(overlay, quantity);
}

/// rho and eps_g as in the paper, and for other teachers the eigenvalues. The rest if the data have nothing
/// else, or if they disagree. A style's choice overrules all that.
std::vector<Quantity> shown_quantities(const Overlay& overlay) {
  const bool usual = has_value(overlay, Quantity::rho) || has_value(overlay, Quantity::eps_g);
  const bool with_eigenvalues = !is_as_in_paper(overlay.experiment);
  std::vector order = {Quantity::rho, Quantity::eps_g, Quantity::r, Quantity::outlier};
  if (with_eigenvalues) std::rotate(order.begin() + 1, order.end() - 1, order.end());
  std::vector<Quantity> shown;
  for (const Quantity quantity : order) {
    if (std::ranges::count(overlay.experiment.style.quantities, to_string(quantity)) > 0 &&
        (has_points(overlay, quantity) || has_line(overlay, quantity)))
      shown.push_back(quantity);
  }
  if (!shown.empty()) return shown;
  if (overlay.measurements == nullptr && !overlay.finite_curves.empty()) return {Quantity::rho};
  for (const Quantity quantity : order) {
    const bool fails = overlay.verdict != nullptr &&
                       std::ranges::any_of(overlay.verdict->residuals, [&](const Residual& residual) {
                         return residual.quantity == quantity && residual.finding == Finding::disagrees;
                       });
    const bool wanted = quantity == Quantity::rho || quantity == Quantity::eps_g || !usual || fails ||
                        (with_eigenvalues && quantity == Quantity::outlier);
    if (wanted && has_value(overlay, quantity)) shown.push_back(quantity);
  }
  return shown;
}

bool shows_branches(const Overlay& overlay, Quantity quantity) {
  return overlay.branches > 1 && (quantity == Quantity::rho || quantity == Quantity::outlier);
}

bool shows_edge(const Overlay& overlay, Quantity quantity) {
  return quantity == Quantity::outlier && overlay.curve != nullptr && !is_as_in_paper(overlay.experiment);
}

/// Wide enough for the points, and for the curves from the first point on: they may diverge towards alpha =
/// 0.
Axis value_axis(const Overlay& overlay, Quantity quantity) {
  Axis axis{quantity == Quantity::outlier && !is_as_in_paper(overlay.experiment) ? "eigenvalue"
                                                                                 : quantity_markup[quantity]};
  std::vector<double> values;
  double first_load = 0;
  const auto take = [&](const std::optional<Estimate>& estimate, bool with_error) {
    if (!estimate || !std::isfinite(estimate->value)) return;
    const double error = with_error && std::isfinite(estimate->error) ? estimate->error : 0;
    values.insert(values.end(), {estimate->value - error, estimate->value + error});
  };
  const auto take_each = [&](const Eigendirections& each, bool with_error) {
    if (!shows_branches(overlay, quantity)) return;
    for (const auto& [overlap, eigenvalue] : each)
      take(quantity == Quantity::rho ? overlap : eigenvalue, with_error);
  };
  if (overlay.measurements != nullptr) {
    first_load = std::ranges::min(drawn_loads(*overlay.measurements));
    for (const MeasuredPoint& point : overlay.measurements->points) {
      take(point.values[quantity], true);
      take_each(point.directions, true);
    }
  } else {
    first_load = std::min(std::ranges::min(overlay.experiment.loads), overlay.axis.to.value_or(0) / 10);
  }
  std::vector curves = {overlay.curve, overlay.large_k_curve};
  for (const auto& [size, curve] : overlay.curves_by_size) curves.push_back(&curve);
  for (const Curve* curve : curves) {
    for (std::size_t i = 0; curve != nullptr && i < curve->points.size(); ++i) {
      const CurvePoint& point = curve->points[i];
      if (point.load < first_load) continue;
      take(value_of(point, quantity), false);
      if (!value_of(point, Quantity::outlier)) continue;
      take_each(eigendirections(point, overlay.branches), false);
      if (shows_edge(overlay, quantity)) take(point.bulk_edge, false);
    }
  }
  for (const FiniteSizePoint& point : overlay.finite_curves) {
    if (quantity == Quantity::rho) take(point.overlap, false);
  }
  if (quantity == Quantity::eps_g && overlay.baseline != nullptr) {
    for (const BaselinePoint& point : *overlay.baseline) take(point.generalisation_error, true);
  }
  if (values.empty()) values = {0, 1};
  const auto [low, high] = std::ranges::minmax(values);
  if (quantity == Quantity::rho) {
    const double top = high > 0.7 || high <= 0 ? 1 : 1.1 * high;
    return {axis.label, -0.03 * top, 1.03 * top, false, round_step(top, 5)};
  }
  if (quantity == Quantity::eps_g && low > 0 && high > 30 * low)
    return {axis.label, low / 1.5, high * 1.5, true};
  const double bottom = quantity == Quantity::eps_g ? 0 : low;
  const double margin = 0.08 * (high > bottom ? high - bottom : std::max(std::abs(high), least_axis_length));
  return {axis.label, quantity == Quantity::eps_g ? 0 : low - margin, high + margin, false,
          round_step(high + margin - bottom, 4.5)};
}

/// Beside branches, which take the colours, a mean is black and each N has its own symbol.
void set_size_style(Series& series, const Overlay& overlay, std::size_t index, std::size_t sizes) {
  constexpr std::array symbols = {5, 1, 3, 10, 12};  // a filled square for the largest N
  series.style = overlay.branches > 1 ? 0 : static_cast<int>(index) + 1;
  if (overlay.branches > 1) series.symbol = symbols.at((sizes - 1 - index) % symbols.size());
}

/// The N that have a predicted curve.
std::set<int> predicted_sizes(const Overlay& overlay) {
  std::set<int> sizes;
  for (const FiniteSizePoint& point : overlay.finite_curves) {
    if (point.overlap) sizes.insert(point.input_size);
  }
  return sizes;
}

/// Each in the style of its N's points. Beside those, one entry in the legend stands for all, in black if
/// they are several.
void add_finite_lines(Panel& panel, const Overlay& overlay) {
  const std::set<int> predicted = predicted_sizes(overlay);
  std::set<int> sizes = predicted;
  for (std::size_t i = 0; overlay.measurements != nullptr && i < overlay.measurements->points.size(); ++i)
    sizes.insert(overlay.measurements->points[i].input_size.value_or(0));
  std::size_t index = 0;
  for (const int size : sizes) {
    Series line{"curve-finite.csv",
                "alpha",
                "rho",
                "",
                overlay.branches > 1 ? Mark::dots : Mark::thin_line,
                0,
                {overlay.measurements != nullptr ? "theory at that {/:Italic N}"
                                                 : fmt::format("{{/:Italic N}} = {}", size)},
                {{"N", size}}};
    set_size_style(line, overlay, index++, sizes.size());
    if (overlay.measurements != nullptr && predicted.size() > 1) line.legend_style = 0;
    if (predicted.contains(size)) panel.series.push_back(line);
  }
}

void add_lines(Panel& panel, const Overlay& overlay, Quantity quantity) {
  if (!has_line(overlay, quantity) && !(shows_edge(overlay, quantity) && has_line(overlay, Quantity::rho)))
    return;
  Series line{"curve.csv", "alpha", std::string(to_string(quantity))};
  line.title = {overlay.large_k_curve != nullptr
                    ? fmt::format("theory, {} = {}", units_markup, overlay.experiment.problem.hidden_units)
                : overlay.branches > 1             ? "mean (rms of {/:Italic ρ})"
                : predicted_sizes(overlay).empty() ? "theory"
                                                   : "theory, {/:Italic N} → ∞"};
  line.sparse = quantity == Quantity::eps_g;
  if (overlay.curves_by_size.empty()) panel.series.push_back(line);
  std::size_t index = 0;
  for (const auto& [size, curve] : overlay.curves_by_size) {
    line.only_where = {"N", size};
    line.title = {fmt::format("theory, {{/:Italic N}} = {}", size)};
    line.mark =
        overlay.branches > 1 && index + 1 < overlay.curves_by_size.size() ? Mark::hairline : Mark::line;
    set_size_style(line, overlay, index++, overlay.curves_by_size.size());
    panel.series.push_back(line);
  }
  if (shows_edge(overlay, quantity))
    panel.series.push_back(
        {"curve.csv", "alpha", "bulk_edge", "", Mark::dashes, grey_style, {"bulk edge"}, line.only_where});
}

Table curve_table(const Overlay& overlay) {
  if (overlay.curves_by_size.empty()) return to_table(*overlay.curve, overlay.branches);
  Curve all;
  std::vector<int> sizes;
  for (const auto& [size, curve] : overlay.curves_by_size) {
    all.points.insert(all.points.end(), curve.points.begin(), curve.points.end());
    sizes.resize(all.points.size(), size);
  }
  Table table = to_table(all, overlay.branches);
  table.columns.push_back({"N"});
  for (std::size_t i = 0; i < sizes.size(); ++i) table.rows[i].push_back(cell(sizes[i]));
  return table;
}

void add_points(Panel& panel, const Overlay& overlay, Quantity quantity) {
  const auto& points = overlay.measurements->points;
  const std::string name(to_string(quantity));
  const std::string& label = overlay.experiment.label;
  std::set<std::optional<int>> sizes;
  for (const MeasuredPoint& point : points) sizes.insert(point.input_size);
  std::size_t index = 0;
  for (const auto size : sizes) {
    Series series{"points.csv",
                  quantity == Quantity::eps_g && points.front().total_load ? "alpha_total" : "alpha",
                  name,
                  name + "_se",
                  Mark::points,
                  0,
                  {label.empty() ? "simulation" : label, true}};
    set_size_style(series, overlay, index++, sizes.size());
    const auto has_error_bar = [&](const MeasuredPoint& point) {
      return point.input_size == size && point.values[quantity].value_or(Estimate{}).error > 0;
    };
    if (std::ranges::none_of(points, has_error_bar)) series.error.clear();
    if (size) {
      series.only_where = {"N", *size};
      series.title = label.empty() ? Caption{fmt::format("{{/:Italic N}} = {}", *size)}
                                   : Caption{fmt::format("{}, N = {}", label, *size), true};
    }
    if (overlay.branches > 1) series.title.text.insert(0, "mean, ");
    panel.series.push_back(series);
  }
  if (quantity == Quantity::eps_g && overlay.baseline != nullptr && !overlay.baseline->empty()) {
    panel.series.push_back(
        {"baseline.csv",
         "alpha",
         "eps_g",
         "eps_g_se",
         Mark::joined_points,
         overlay.branches > 1 ? grey_style : std::max(static_cast<int>(index) + 1, 3),
         {fmt::format("on-line{}, {{/:Italic N}} = {}", overlay.baseline->front().rate_decay ? " Gibbs" : "",
                      overlay.baseline->front().input_size)}});
  }
}

}  // namespace

double round_step(double length, double count) {
  const double decade = std::pow(10.0, std::floor(std::log10(length / count)));
  const double rough = length / count / decade;
  return decade * (rough < 1.4 ? 1 : rough < 3.2 ? 2 : rough < 7 ? 5 : 10);
}

std::vector<double> drawn_loads(const Measurements& measurements, std::span<const BaselinePoint> baseline) {
  std::vector<double> loads;
  for (const MeasuredPoint& point : measurements.points) {
    loads.push_back(point.load);
    if (point.total_load && point.values[Quantity::eps_g]) loads.push_back(*point.total_load);
  }
  for (const BaselinePoint& point : baseline) {
    if (std::ranges::count(loads, point.load) == 0) loads.push_back(point.load);
  }
  return loads;
}

Axis load_axis(std::span<const double> loads, const Threshold* onset, const Style& style, int hidden_units) {
  std::vector<double> sorted(loads.begin(), loads.end());
  std::ranges::sort(sorted);
  double low = sorted.front();
  double high = sorted.back();
  if (onset != nullptr && onset->critical_load && onset->critical_load->value < 3 * high) {
    low = std::min(low, onset->critical_load->value);
    high = std::max(high, onset->critical_load->value * 1.1);
  }
  const bool is_wide = high > 30 * low && (sorted[sorted.size() / 2] < high / 5 || low < sorted.front());
  const double unit = style.load_axis == LoadAxis::examples_per_input ? hidden_units : 1;
  const auto& [first, last] = style.x_range;
  if (first) low = *first / unit;
  if (last) high = *last / unit;
  if (first && !last) high = std::max(high, 1.1 * low);
  if (last && !first && low >= high) low = high / 10;
  if (low > 0 && wants_logarithm(style, "x", "alpha").value_or(is_wide && !first && high > 30 * low))
    return {alpha_markup, first ? low : low / 1.4, last ? high : high * 1.4, true, {}, "alpha"};
  const double margin = 0.04 * (high - low);
  const double from = first ? low : low > 0.35 * high && margin > 0 ? low - margin : 0;
  const double to = last ? high : high + 0.04 * (high - from);
  return {alpha_markup, from, to, false, round_step(to - from, 6), "alpha"};
}

Figure overlay_figure(const Overlay& overlay) {
  Figure figure = titled_figure(overlay.experiment, overlay.axis);
  figure.hidden_units = overlay.experiment.problem.hidden_units;
  for (const Quantity quantity : shown_quantities(overlay)) {
    Panel& panel = figure.panels.emplace_back(Panel{value_axis(overlay, quantity)});
    const std::string name(to_string(quantity));
    panel.y.quantity = name;
    if (shows_branches(overlay, quantity)) add_branches(panel, overlay, quantity);
    if (overlay.curve != nullptr) add_lines(panel, overlay, quantity);
    if (quantity == Quantity::rho) add_finite_lines(panel, overlay);
    if (overlay.large_k_curve != nullptr && has_values(*overlay.large_k_curve, quantity)) {
      panel.series.push_back({"curve-large-k.csv",
                              "alpha",
                              name,
                              "",
                              Mark::dashes,
                              0,
                              {fmt::format("theory, large {}", units_markup)}});
      panel.series.back().sparse = quantity == Quantity::eps_g;
    }
    if (has_points(overlay, quantity)) add_points(panel, overlay, quantity);
  }
  if (overlay.curve != nullptr) figure.tables["curve.csv"] = curve_table(overlay);
  if (overlay.large_k_curve != nullptr) figure.tables["curve-large-k.csv"] = to_table(*overlay.large_k_curve);
  if (!predicted_sizes(overlay).empty()) figure.tables["curve-finite.csv"] = to_table(overlay.finite_curves);
  if (overlay.measurements != nullptr) figure.tables["points.csv"] = to_table(*overlay.measurements);
  if (overlay.baseline != nullptr && !overlay.baseline->empty())
    figure.tables["baseline.csv"] = to_table(*overlay.baseline);

  if (const Curve* curve = overlay.curve != nullptr ? overlay.curve : overlay.large_k_curve)
    figure.markers = onset_markers(curve->threshold, overlay.axis);
  return figure;
}

Figure simulation_figure(const SimulationResult& result) {
  const Measurements measurements = to_measurements(result);
  return overlay_figure(
      {.experiment = result.experiment,
       .axis = load_axis(drawn_loads(measurements, result.baseline), nullptr, result.experiment.style,
                         result.experiment.problem.hidden_units),
       .measurements = &measurements,
       .baseline = &result.baseline,
       .branches = result.trials.empty() ? 0 : static_cast<int>(result.trials.front().directions.size())});
}

}  // namespace rhochi::compare
