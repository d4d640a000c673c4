#include "compare/figures/scans/boundary.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "compare/results.hpp"

namespace rhochi::compare {
namespace {

constexpr double unseen_error = 0.005;  // relative
// Across, as shares of the axis.
constexpr double widest_step = 1.0 / 40;
constexpr double finest_step = 1.0 / 4000;
// Upward, in log alpha.
constexpr double unseen_bend = 0.003;
constexpr double longest_rise = 0.15;
constexpr double widest_fold = 0.3;  // two lines that end further apart have not met

constexpr std::array all_loads = {&Section::transitions, &Section::onsets, &Section::bound};

/// Lines that leave the view are followed no further.
double height_of(double load, const BoundaryView& view) { return std::log(std::min(load, 2 * view.ceiling)); }

double width_of(const Section& left, const Section& right, const BoundaryView& view) {
  return view.x.share_of(right.x) - view.x.share_of(left.x);
}

/// For each of the fewer loads, its partner among the more: in order, and with the least total distance.
/// Transitions take turns to raise rho and to end it, so they keep their parity.
std::vector<std::size_t> partners_among(const std::vector<double>& fewer, const std::vector<double>& more,
                                        bool keeps_parity) {
  std::vector costs(fewer.size() + 1,
                    std::vector(more.size() + 1, HUGE_VAL));  // of the last i with the last j
  std::ranges::fill(costs.back(), 0);
  for (std::size_t i = fewer.size(); i-- > 0;) {
    for (std::size_t j = more.size(); j-- > 0;) {
      const double paired =
          keeps_parity && (i + j) % 2 != 0 ? HUGE_VAL : std::abs(std::log(fewer[i] / more[j]));
      costs[i][j] = std::min(costs[i][j + 1], paired + costs[i + 1][j + 1]);
    }
  }
  std::vector<std::size_t> partners;
  for (std::size_t j = 0; partners.size() < fewer.size(); ++j) {
    if (costs[partners.size()][j] < costs[partners.size()][j + 1]) partners.push_back(j);
  }
  return partners;
}

using Pairs = std::vector<std::pair<std::size_t, std::size_t>>;

Pairs pairs_between(const Section& left, const Section& right, std::vector<double> Section::*loads) {
  const bool grows = (left.*loads).size() <= (right.*loads).size();
  Pairs pairs;
  for (const std::size_t partner : partners_among(
           (grows ? left : right).*loads, (grows ? right : left).*loads, loads == &Section::transitions))
    pairs.emplace_back(grows ? pairs.size() : partner, grows ? partner : pairs.size());
  return pairs;
}

std::size_t count_in_view(const std::vector<double>& loads, const BoundaryView& view) {
  return std::ranges::count_if(loads, [&](double load) { return load < view.ceiling; });
}

/// How far the middle one lies off the chord of its neighbours, at most.
double bend_at(std::span<const Section> three, const BoundaryView& view) {
  const double share = width_of(three[0], three[1], view) / width_of(three[0], three[2], view);
  double bend = 0;
  for (const auto loads : all_loads) {
    const std::size_t count = (three[1].*loads).size();
    for (std::size_t k = 0;
         k < count && (three[0].*loads).size() == count && (three[2].*loads).size() == count; ++k) {
      const auto height = [&](std::size_t i) { return height_of((three[i].*loads)[k], view); };
      if ((three[1].*loads)[k] < view.ceiling)
        bend = std::max(bend, std::abs(height(1) - std::lerp(height(0), height(2), share)));
    }
  }
  return bend;
}

/// Above 1 if the step after this section must be divided.
double roughness_after(std::span<const Section> sections, std::size_t i, const BoundaryView& view) {
  const Section& left = sections[i];
  const Section& right = sections[i + 1];
  const double width = width_of(left, right, view);
  if (width < finest_step || !(left.is_answered || right.is_answered)) return 0;
  double roughness = width / widest_step;
  if (!left.is_answered || !right.is_answered) return roughness;
  for (const auto loads : all_loads) {
    if (count_in_view(left.*loads, view) != count_in_view(right.*loads, view) &&
        (left.*loads).size() != (right.*loads).size())
      return HUGE_VAL;
    for (const auto& [from, to] : pairs_between(left, right, loads))
      roughness = std::max(
          roughness, std::abs(height_of((left.*loads)[from], view) - height_of((right.*loads)[to], view)) /
                         longest_rise);
  }
  // The bend within one step is a quarter of that over two.
  if (i > 0) roughness = std::max(roughness, bend_at(sections.subspan(i - 1, 3), view) / (4 * unseen_bend));
  if (i + 2 < sections.size())
    roughness = std::max(roughness, bend_at(sections.subspan(i, 3), view) / (4 * unseen_bend));
  return roughness;
}

/// Joins neighbouring transitions of the section that have no partner in the next one, or in the last.
void add_folds(std::vector<Line>& lines, const Section& section, std::vector<bool> has_partner) {
  const std::vector<double>& loads = section.transitions;
  for (std::size_t k = 0; k + 1 < loads.size(); ++k) {
    if (has_partner[k] || has_partner[k + 1] || std::log(loads[k + 1] / loads[k]) > widest_fold) continue;
    lines.push_back({{section.x, loads[k]}, {section.x, loads[k + 1]}});
    has_partner[k + 1] = true;
  }
}

}  // namespace

bool is_fit_to_draw(const Estimate& estimate, double scale) { return estimate.error <= unseen_error * scale; }

Section section_of(double x, const Threshold& threshold) {
  const std::optional<Estimate>& first = threshold.critical_load;
  Section section{
      x, threshold.status != Status::not_converged || (first && is_fit_to_draw(*first, first->value))};
  if (!section.is_answered) return section;
  for (const Estimate& load : threshold.transitions) section.transitions.push_back(load.value);
  if (section.transitions.empty() && first) section.transitions = {first->value};
  for (std::size_t k = 1; k < threshold.onsets.size(); ++k)
    section.onsets.push_back(threshold.onsets[k].value);
  if (const auto bound = shown_bound(threshold)) section.bound = {bound->value};
  return section;
}

std::vector<double> places_to_add(const Boundary& boundary, const BoundaryView& view) {
  const std::vector<Section>& sections = boundary.sections;
  std::vector<std::pair<double, double>> rough;
  for (std::size_t i = 0; i + 1 < sections.size(); ++i) {
    if (const double roughness = roughness_after(sections, i, view); roughness > 1)
      rough.emplace_back(roughness, view.x.between(sections[i].x, sections[i + 1].x));
  }
  std::ranges::sort(rough, std::greater());
  std::vector<double> places(rough.size());
  std::ranges::transform(rough, places.begin(), &std::pair<double, double>::second);
  return places;
}

std::vector<Line> lines_of(const Boundary& boundary, std::vector<double> Section::*loads,
                           const BoundaryView& view) {
  std::vector<Line> lines;
  std::vector<std::size_t> open;  // the line of each load of the last section
  const Section none;
  const Section* last = &none;
  for (const Section& section : boundary.sections) {
    const std::vector<double>& here = section.*loads;
    std::vector<std::size_t> continued(here.size(), SIZE_MAX);
    std::vector<bool> goes_on(open.size());
    std::vector<bool> came_from(here.size());
    const bool are_neighbours = last->is_answered && section.is_answered;
    const bool may_jump =
        are_neighbours && (width_of(*last, section, view) < finest_step || here.size() != open.size());
    for (const auto& [from, to] : pairs_between(*last, section, loads)) {
      const double rise = std::abs(height_of((last->*loads)[from], view) - height_of(here[to], view));
      if (may_jump && rise > 2 * longest_rise) continue;
      continued[to] = open[from];
      goes_on[from] = came_from[to] = true;
    }
    if (are_neighbours && loads == &Section::transitions) {
      add_folds(lines, *last, goes_on);
      add_folds(lines, section, came_from);
    }
    for (std::size_t k = 0; k < here.size(); ++k) {
      if (!came_from[k]) {
        continued[k] = lines.size();
        lines.emplace_back();
      }
      lines[continued[k]].emplace_back(section.x, here[k]);
    }
    open = std::move(continued);
    last = &section;
  }
  return lines;
}

}  // namespace rhochi::compare
