// alpha_c against K.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compare/figures/plots.hpp"

namespace rhochi::compare {
namespace {

/// The large-K value is linear in K, which P/N or a logarithmic axis bends.
Table large_k_line(const std::vector<ThresholdRow>& rows) {
  constexpr double largest_ratio = 1.05;  // of neighbouring K
  Table table{{{"K"}, {"alpha_c_large_k"}}};
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double from = rows[i].hidden_units;
    const auto& start = rows[i].large_k;
    table.rows.push_back({from, start ? Cell(start->value) : Cell()});
    if (i + 1 == rows.size()) break;
    const double to = rows[i + 1].hidden_units;
    const auto& end = rows[i + 1].large_k;
    if (!start || !end) continue;
    const int steps = static_cast<int>(std::ceil(std::log(to / from) / std::log(largest_ratio)));
    for (int step = 1; step < steps; ++step) {
      const double units = from * std::pow(to / from, 1.0 * step / steps);
      table.rows.push_back({units, std::lerp(start->value, end->value, (units - from) / (to - from))});
    }
  }
  return table;
}

}  // namespace

std::optional<Figure> threshold_figure(const ThresholdResult& result) {
  std::vector<ThresholdRow> rows = result.rows;
  std::ranges::sort(rows, {}, &ThresholdRow::hidden_units);
  Table table{{{"K"},
               {"alpha_c", "_error"},
               {"alpha_c_large_k", "_error"},
               {"alpha_c_bound", "_error"},
               {"shown_bound"}}};
  std::vector<double> loads;
  for (const ThresholdRow& row : rows) {
    table.rows.push_back({cell(row.hidden_units), cell(row.threshold.critical_load), cell(row.large_k),
                          cell(row.threshold.critical_load_bound), cell(shown_bound(row.threshold))});
    for (const auto& load : {row.threshold.critical_load, row.large_k, shown_bound(row.threshold)}) {
      if (load) loads.push_back(load->value);
    }
  }
  if (loads.empty()) return std::nullopt;
  const double fewest = rows.front().hidden_units;
  const double most = rows.back().hidden_units;
  const auto [low, high] = std::ranges::minmax(loads);
  const int median = rows[rows.size() / 2].hidden_units;
  const bool wide = most > 30 * fewest && median < most / 4;
  Figure figure = titled_figure(
      result.experiment,
      wide ? Axis{units_markup, fewest / 1.3, most * 1.3, true}
           : Axis{units_markup, 0, most * 1.04 + 0.3, false, std::max(1.0, round_step(most, 6))},
      {{wide && high > 10 * low ? Axis{critical_markup, low / 1.5, high * 1.5, true}
                                : Axis{critical_markup, 0, high * 1.08}}});
  figure.x.quantity = "K";
  figure.panels.front().y.quantity = "alpha_c";
  auto& series = figure.panels.front().series;
  if (std::ranges::any_of(rows, [](const ThresholdRow& row) { return row.large_k.has_value(); })) {
    figure.tables["curve-large-k.csv"] = large_k_line(rows);
    series.push_back({"curve-large-k.csv",
                      "K",
                      "alpha_c_large_k",
                      "",
                      rows.size() > 1 ? Mark::dashes : Mark::points,
                      0,
                      {fmt::format("large {}", units_markup)}});
  }
  if (!result.experiment.large_k) {
    series.push_back(
        {"curve.csv", "K", "alpha_c", "", rows.size() > 40 ? Mark::line : Mark::points, 1, {"exact"}});
  }
  if (std::ranges::any_of(rows,
                          [](const ThresholdRow& row) { return shown_bound(row.threshold).has_value(); }))
    series.push_back(
        {"curve.csv", "K", "shown_bound", "", rows.size() > 40 ? Mark::dots : Mark::points, 2, {"bound"}});
  figure.tables["curve.csv"] = table;
  return figure;
}

}  // namespace rhochi::compare
