#include "compare/runs/scans/minimum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <map>

#include "compare/experiment/scan_keys.hpp"

namespace rhochi::compare {
namespace {

constexpr double least_geometric_ratio = 30;  // of the ends, from which on the grid's steps are ratios
constexpr std::size_t most_valleys = 4;       // the lowest on the grid, which are each searched
constexpr int search_bits = 26;               // a minimum is flat, so half of a double's digits is all it has
constexpr std::uintmax_t most_search_steps = 60;
constexpr int finest_width_bits = 40;  // of the range: the least error that the best value is given

/// alpha_c against the parameter, computed once at each value.
class Landscape {
 public:
  Landscape(const Sweep& grid, std::span<const ThresholdRow> rows) : grid_(grid) {
    for (std::size_t i = 0; i < rows.size(); ++i) rows_[values()[i]] = rows[i];
  }

  [[nodiscard]] const std::vector<double>& values() const { return grid_.axes().front().values; }

  const ThresholdRow& at(double value) {
    if (!rows_.contains(value)) rows_[value] = threshold_or_failure(grid_.at({value}));
    return rows_[value];
  }

  /// The most that alpha_c can be, so that an unsure value cannot pass for the minimum. Infinite if there is
  /// none.
  double height(double value) {
    const auto& load = at(value).threshold.critical_load;
    return load ? load->value + load->error : HUGE_VAL;
  }

  /// The least that it can be. Where there is no answer, the search cannot go, so that is infinite too.
  double depth(double value) {
    const auto& load = at(value).threshold.critical_load;
    return load ? load->value - load->error : HUGE_VAL;
  }

  /// The best value between the neighbours of a point of the grid.
  double bottom_near(std::size_t i) {
    const double from = values()[i == 0 ? 0 : i - 1];
    const double to = values()[std::min(i + 1, values().size() - 1)];
    // -1/alpha_c is finite where the transition is lost. The errors would make a smooth valley rough.
    const auto objective = [&](double share) {
      const ThresholdRow& row = at(std::lerp(from, to, share));
      const auto& load = row.threshold.critical_load;
      return !load ? 0 : -1 / (load->value + (row.threshold.status == Status::ok ? 0 : load->error));
    };
    std::uintmax_t steps = most_search_steps;
    const double found = std::lerp(
        from, to, boost::math::tools::brent_find_minima(objective, 0.0, 1.0, search_bits, steps).first);
    const bool is_end = i == 0 || i + 1 == values().size();
    // An end that cannot be told from the best is the best.
    return (is_end ? depth(values()[i]) <= height(found) : height(values()[i]) < depth(found)) ? values()[i]
                                                                                               : found;
  }

  /// How far one must go from the best value, within a factor of 2, for alpha_c to be surely greater.
  double half_width(double best, double way) {
    const double range = values().back() - values().front();
    const double room = way > 0 ? values().back() - best : best - values().front();
    const auto step = [&](int bits) { return std::min(std::ldexp(range, -bits), room); };
    int rises = 0;
    for (int flat = finest_width_bits + 1; flat - rises > 1;) {
      const int bits = (flat + rises) / 2;
      const double value = std::clamp(best + way * step(bits), values().front(), values().back());
      (depth(value) > height(best) ? rises : flat) = bits;
    }
    return step(rises);
  }

 private:
  const Sweep& grid_;
  std::map<double, ThresholdRow> rows_;
};

bool lacks_answer(const ThresholdRow& row) { return row.threshold.status == Status::not_converged; }

/// The best value of each, the lowest first.
std::vector<double> valleys_of(Landscape& landscape) {
  const std::vector<double>& values = landscape.values();
  const auto height = [&](std::size_t i) {
    return i < values.size() ? landscape.height(values[i]) : HUGE_VAL;
  };
  std::vector<std::size_t> lows;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (height(i) < (i == 0 ? HUGE_VAL : height(i - 1)) && height(i) <= height(i + 1)) lows.push_back(i);
  }
  std::ranges::stable_sort(lows, {}, height);
  std::vector<double> bottoms(std::min(lows.size(), most_valleys));
  for (std::size_t k = 0; k < bottoms.size(); ++k) bottoms[k] = landscape.bottom_near(lows[k]);
  std::ranges::stable_sort(bottoms, {}, [&](double value) { return landscape.height(value); });
  return bottoms;
}

/// What the user should know of the minimum.
std::vector<std::string> caveats(Landscape& landscape, const std::string& name, const Minimum& minimum,
                                 std::span<const double> valleys) {
  const std::vector<double>& values = landscape.values();
  const double best = minimum.value.value;
  const auto is_as_good = [&](double value) { return landscape.depth(value) <= landscape.height(best); };
  if (std::ranges::all_of(values, is_as_good))
    return {fmt::format("within its error, alpha_c does not depend on {} in this range", name)};
  std::vector<std::string> notes;
  if (minimum.is_at_end) {
    const bool is_least_possible = best == 0 && (name == "noise" || name == "flip");
    notes.push_back(fmt::format("the least alpha_c lies at the {} end of the range of {}{}",
                                best == values.front() ? "lower" : "upper", name,
                                is_least_possible ? "" : ", so a wider range may give less"));
  }
  std::vector<double> ties;
  std::ranges::copy_if(values, std::back_inserter(ties), is_as_good);
  const auto rival = std::ranges::find_if(valleys, [&](double value) {
    return std::abs(value - best) > minimum.value.error && is_as_good(value);
  });
  if (ties.size() > 2) {
    notes.push_back(fmt::format(
        "within its error, alpha_c is as low at {} of the {} values tried, from {} = {:.4g} to {:.4g}",
        ties.size(), values.size(), name, ties.front(), ties.back()));
  } else if (rival != valleys.end()) {
    notes.push_back(fmt::format("alpha_c is as low near {} = {:.4g}", name, *rival));
  }
  const auto is_unknown = [&](double value) {
    return lacks_answer(landscape.at(value)) &&
           !(landscape.depth(value) > landscape.height(best) && std::isfinite(landscape.depth(value)));
  };
  if (const auto unknown = std::ranges::find_if(values, is_unknown); unknown != values.end()) {
    notes.push_back(fmt::format(
        "{} of the {} values tried have no answer, so this is the least of the others. At {} = {:.4g}: {}",
        std::ranges::count_if(values, is_unknown), values.size(), name, *unknown,
        landscape.at(*unknown).threshold.message));
  }
  return notes;
}

}  // namespace

Experiment with_search_grid(Experiment experiment) {
  const auto [name, low, high] = std::exchange(experiment.minimise, std::nullopt).value_or(SearchRange());
  std::vector<double> values = {low};
  for (int i = 1; i < search_grid_steps; ++i) {
    const double share = 1.0 * i / search_grid_steps;
    values.push_back(low > 0 && high >= least_geometric_ratio * low ? low * std::pow(high / low, share)
                                                                    : std::lerp(low, high, share));
  }
  values.push_back(high);
  experiment.problem.parameters.erase(name);
  experiment.scans.push_back({name, std::move(values)});
  return experiment;
}

ThresholdRow least_threshold(const Sweep& grid, std::span<const ThresholdRow> rows,
                             std::vector<std::string>& remarks) {
  Landscape landscape(grid, rows);
  const std::string& name = grid.axes().front().name;
  const std::vector<double> valleys = valleys_of(landscape);
  if (valleys.empty()) {
    // One value that is too hard leaves the question open; one that is invalid does not.
    const auto weight = [](const ThresholdRow& row) {
      return row.is_invalid ? 0 : lacks_answer(row) ? 2 : 1;
    };
    const auto telling = std::ranges::max_element(rows, {}, weight);
    ThresholdRow row = *telling;
    row.threshold.message =
        fmt::format("no alpha_c was found at the {} values of {} tried. At {}: {}", rows.size(), name,
                    grid.text(grid.points()[telling - rows.begin()]), row.threshold.message);
    remarks = {row.threshold.message};
    return row;
  }
  const double best = valleys.front();
  const Minimum minimum{{best, std::max(landscape.half_width(best, -1), landscape.half_width(best, 1))},
                        best == landscape.values().front() || best == landscape.values().back()};
  ThresholdRow row = threshold_or_failure(grid.at({best}), &remarks);
  row.minimum = minimum;
  for (const std::string& caveat : caveats(landscape, name, minimum, valleys)) {
    remarks.push_back(caveat);
    row.threshold.message += (row.threshold.message.empty() ? "" : "; ") + caveat;
  }
  return row;
}

}  // namespace rhochi::compare
