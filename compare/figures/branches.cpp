// Each of the outermost eigenvectors by itself: its line, its points and its onset.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compare/figures/plots.hpp"

namespace rhochi::compare {
namespace {

constexpr int most_colours = 7;
constexpr int crowd_style = 6;  // pale, so that the mean stands out of many branches

/// Where each run of eigenvectors starts that the theory does not tell apart, and where the last one ends.
std::vector<int> branch_starts(const Overlay& overlay) {
  std::vector<bool> differs(overlay.branches, overlay.curve == nullptr);
  for (std::size_t i = 0; overlay.curve != nullptr && i < overlay.curve->points.size(); ++i) {
    const Eigendirections each = eigendirections(overlay.curve->points[i], overlay.branches);
    for (std::size_t j = 1; j < each.size(); ++j)
      differs[j] = differs[j] || each[j].overlap.value != each[j - 1].overlap.value;
  }
  std::vector<int> starts = {0};
  for (int j = 1; j < overlay.branches; ++j) {
    if (differs[j]) starts.push_back(j);
  }
  starts.push_back(overlay.branches);
  return starts;
}

/// The column of the eigenvector j, from 0.
std::string column_of(Quantity quantity, int j) { return fmt::format("{}_{}", to_string(quantity), j + 1); }

Series branch_line(const Overlay& overlay, Quantity quantity, int j) {
  Series line{"curve.csv", "alpha", column_of(quantity, j)};
  if (quantity == Quantity::outlier) line.only_if_positive = column_of(Quantity::rho, j);
  if (!overlay.curves_by_size.empty()) line.only_where = {"N", overlay.curves_by_size.rbegin()->first};
  return line;
}

/// Of the largest N, since the colours are taken by the branches.
Series branch_points(const MeasuredPoint& last, Quantity quantity, int j) {
  Series points{"points.csv", "alpha", column_of(quantity, j), "", Mark::specks};
  points.only_where = {"N", last.input_size.value_or(0)};
  if (std::ssize(last.directions) > most_colours) return points;
  points.mark = Mark::points;
  if (last.trials > 1) points.error = points.y + "_se";
  return points;
}

}  // namespace

void add_branches(Panel& panel, const Overlay& overlay, Quantity quantity) {
  const std::vector<int> starts = branch_starts(overlay);
  const bool is_crowd = std::ssize(starts) - 1 > most_colours;
  const MeasuredPoint* last =
      overlay.measurements != nullptr ? &overlay.measurements->points.back() : nullptr;
  const bool with_lines =
      overlay.curve != nullptr && std::ranges::any_of(overlay.curve->points, [](const CurvePoint& point) {
        return point.overlap.has_value();
      });
  const bool with_points = last != nullptr && std::ssize(last->directions) == overlay.branches;
  for (std::size_t k = 0; k + 1 < starts.size(); ++k) {
    std::vector<Series> parts;
    if (with_lines) {
      parts.push_back(branch_line(overlay, quantity, starts[k]));
      if (is_crowd) parts.back().mark = Mark::hairline;
    }
    for (int j = starts[k]; with_points && j < starts[k + 1]; ++j)
      parts.push_back(branch_points(*last, quantity, j));
    if (parts.empty()) return;
    const int first = is_crowd ? 1 : starts[k] + 1;
    const int final = is_crowd ? overlay.branches : starts[k + 1];
    parts.front().title = {first == final ? fmt::format("eigenvector {}", first)
                                          : fmt::format("eigenvectors {}–{}", first, final)};
    if (with_lines && parts.back().mark == Mark::points) parts.front().legend_mark = Mark::joined_points;
    for (Series& series : parts) {
      series.style = is_crowd ? crowd_style : static_cast<int>(k) + 1;
      panel.series.push_back(std::move(series));
    }
  }
}

std::vector<Marker> onset_markers(const Threshold& threshold, const Axis& axis) {
  const auto is_shown = [&](const Estimate& load) {
    return load.value >= axis.from && load.value <= axis.to;
  };
  std::vector<Marker> markers;
  for (const Estimate& load : threshold.transitions) {
    if (!is_shown(load)) continue;
    const bool is_first = &load == &threshold.transitions.front();
    markers.push_back({load.value, is_first ? critical_markup : ""});
  }
  if (std::ranges::count_if(threshold.onsets, is_shown) > most_colours)
    return markers;  // they would be a fence
  int earlier = 0;
  for (std::size_t k = 1; k < threshold.onsets.size(); ++k) {
    earlier += threshold.multiplicities.at(k - 1);
    if (earlier >= threshold.directions || !is_shown(threshold.onsets[k])) continue;
    markers.push_back({threshold.onsets[k].value, fmt::format("{}_{{{}}}", alpha_markup, earlier + 1)});
  }
  return markers;
}

}  // namespace rhochi::compare
