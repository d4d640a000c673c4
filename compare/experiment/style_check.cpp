// What can be said against a style before any work is done.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compare/experiment/scan_layout.hpp"
#include "compare/experiment/style_keys.hpp"
#include "compare/experiment/teacher_keys.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

using AxisNames = std::vector<std::string>;

// In points.
constexpr double least_page_width = 100;
constexpr double most_page_width = 1500;  // a poster's column; the PNG is then 9000 pixels wide
constexpr double least_font_size = 4;
constexpr double most_font_size = 48;
// In units of the font's size: below these, the axes' labels leave no room for the panels.
constexpr double least_width_in_type = 13;
constexpr double least_width_with_side_legend = 20;

constexpr double largest_axis_end = 1e30;
constexpr double least_axis_extent = 1e-9;  // relative to its ends: ticks are written with 12 digits

/// The quantities that a figure can have.
struct FigureOffer {
  AxisNames x;
  AxisNames y;  ///< of the vertical axes
  AxisNames colours = {};
  std::string reason = {};  ///< why there are no more
};

bool lists(const AxisNames& names, std::string_view name) { return std::ranges::count(names, name) > 0; }

bool offers(const FigureOffer& offer, std::string_view name) {
  return lists(offer.x, name) || lists(offer.y, name) || lists(offer.colours, name);
}

FigureOffer usual_offer(Command command) {
  if (command == Command::threshold) return {{"K"}, {"alpha_c"}};
  if (command == Command::spectrum) return {{"eigenvalue"}, {"density"}};
  return {{"alpha"}, {"rho", "eps_g", "r", "outlier"}};
}

FigureOffer with_layout(const FigureOffer& offer, const ScanLayout& layout) {
  if (!layout.is_map()) return {{layout.x}, offer.y, {}, offer.reason};
  return {{layout.x}, {layout.y}, offer.y, offer.reason};
}

FigureOffer offer_of(const Experiment& experiment, Command command) {
  FigureOffer offer = usual_offer(command);
  if (command == Command::threshold) return with_layout(offer, threshold_layout(experiment));
  if (!lists(offer.y, "rho")) return offer;
  if (command == Command::theory && !experiment.finite_sizes.empty()) {
    offer.y = {"rho"};
    offer.reason = "at finite N";
  } else if (command == Command::theory && experiment.large_k) {
    std::erase(offer.y, "outlier");
    offer.reason = "for large K";
  } else if (experiment.problem.link.index() != 0) {
    std::erase(offer.y, "eps_g");
    offer.reason = "for a link";
  } else if (command == Command::simulate && experiment.simulation.second_stage == SecondStage::none) {
    std::erase(offer.y, "eps_g");
    offer.reason = "without a second stage";
  }
  if (command == Command::theory) return with_layout(offer, theory_layout(experiment));
  if (command == Command::compare && experiment.data) {  // its loads decide, and are not yet known
    std::ranges::transform(experiment.scans, std::back_inserter(offer.x), &Scan::name);
  } else if (const AxisNames names = scans_in_place_of_load(experiment); !names.empty()) {
    offer.x = {names.front()};
  }
  return offer;
}

void check_page(const Style& style) {
  const double width = style.width.value_or(single_column);
  const double font = style.font_size.value_or(default_font_size);
  if (!(width >= least_page_width && width <= most_page_width)) {
    throw InputError(fmt::format(
        "width = {:.15g}pt: it must be from {}pt to {}pt (about {:.2g}cm to {:.2g}cm)", width,
        least_page_width, most_page_width, least_page_width * 2.54 / 72, most_page_width * 2.54 / 72));
  }
  if (!(font >= least_font_size && font <= most_font_size)) {
    throw InputError(fmt::format("font-size = {}: it must be from {} to {} points", font, least_font_size,
                                 most_font_size));
  }
  const bool at_side = style.legend == LegendPlace::right;
  const double needed = font * (at_side ? least_width_with_side_legend : least_width_in_type);
  if (width < needed) {
    throw InputError(fmt::format(
        "a width of {:.15g}pt leaves no room for the panels: with font-size = {}{} it must be {:g}pt or more",
        width, font, at_side ? " and the legend at the right" : "", needed));
  }
}

void check_axis_range(std::string_view key, const AxisRange& range) {
  for (const auto& end : {range.from, range.to}) {
    const double size = std::abs(end.value_or(0));
    if (size != 0 && !(size <= largest_axis_end && size >= 1 / largest_axis_end)) {
      throw InputError(fmt::format("{}: {} is out of bounds; an end is 0, or of a size from {:g} to {:g}",
                                   key, end.value_or(0), 1 / largest_axis_end, largest_axis_end));
    }
  }
  if (!range.from || !range.to || *range.to - *range.from > least_axis_extent * std::abs(*range.to)) return;
  throw InputError(fmt::format("{} = {}:{}: {}", key, *range.from, *range.to,
                               *range.from < *range.to ? "the ends are too close to tell apart"
                                                       : "the first end must be less than the second"));
}

void check_logarithm(const Style& style, std::string_view direction, std::string_view quantity) {
  const AxisRange range = range_for(style, direction, quantity);
  const double least = std::min(range.from.value_or(1), range.to.value_or(1));
  if (least > 0 || wants_logarithm(style, direction, quantity) != true) return;
  throw InputError(
      fmt::format("the axis of {} is logarithmic, so its range cannot reach {}: give {} ends above 0",
                  quantity.empty() ? direction : quantity, least, direction == "x" ? "x-range" : "y-range"));
}

void check_loads_in_view(const Experiment& experiment) {
  const auto& [from, to] = experiment.style.x_range;
  const double unit = experiment.style.load_axis == LoadAxis::examples_per_input
                          ? std::max(hidden_units_of(experiment.problem), 1)
                          : 1;
  if (from.value_or(0) < max_load * unit && to.value_or(max_load) > min_load * unit) return;
  throw InputError(
      fmt::format("x-range shows no load: alpha lies between {:g} and {:g}", min_load, max_load));
}

void check_against_figure(const Experiment& experiment, Command command) {
  const Style& style = experiment.style;
  const FigureOffer offer = offer_of(experiment, command);
  const auto is_flag = [&](std::string_view key) { return lists(experiment.flags, key); };
  const auto require_name = [&](std::string_view key, const std::string& name, const AxisNames& allowed) {
    if (lists(allowed, name)) return;
    // One experiment file may serve several commands.
    const auto has_it = [&](Command other) { return offers(usual_offer(other), name); };
    if (!is_flag(key) && !has_it(command) &&
        (has_it(Command::theory) || has_it(Command::threshold) || has_it(Command::spectrum)))
      return;
    throw InputError(fmt::format("{} = {}: {} the figure of {} has {}", key, quote(name),
                                 offer.reason.empty() ? "here" : offer.reason, to_string(command),
                                 enumerate(allowed)));
  };
  AxisNames shown = offer.y;
  shown.insert(shown.end(), offer.colours.begin(), offer.colours.end());
  for (const std::string& name : style.quantities)
    require_name("quantities", name, offer.colours.empty() ? offer.y : offer.colours);
  if (std::ranges::any_of(style.quantities, [&](const std::string& name) { return lists(offer.y, name); }) &&
      offer.colours.empty())
    std::erase_if(shown, [&](const std::string& name) { return !lists(style.quantities, name); });
  for (const PanelRange& given : style.y_ranges) {
    if (!given.quantity.empty()) require_name("y-range", given.quantity, shown);
  }
  AxisNames axes = {"x", "y"};
  axes.insert(axes.end(), offer.x.begin(), offer.x.end());
  axes.insert(axes.end(), shown.begin(), shown.end());
  for (const std::string& name : style.logarithmic) require_name("log", name, axes);
  for (const std::string& name : style.linear) require_name("linear", name, axes);

  if (is_flag("overlap-axis") && style.overlap_axis == OverlapAxis::rho_squared && !lists(axes, "rho"))
    throw InputError(
        fmt::format("overlap-axis: here the figure of {} does not show rho", to_string(command)));
  if (is_flag("load-axis") && style.load_axis == LoadAxis::examples_per_input && !lists(axes, "alpha") &&
      !lists(axes, "alpha_c"))
    throw InputError(
        fmt::format("load-axis: here the figure of {} has no axis of loads", to_string(command)));
  for (const std::string& name : offer.x) check_logarithm(style, "x", name);
  for (const std::string& name : shown) check_logarithm(style, lists(offer.y, name) ? "y" : "", name);
  if (offer.x == AxisNames{"alpha"}) check_loads_in_view(experiment);
}

}  // namespace

void check_style(const Experiment& experiment, Command command) {
  const Style& style = experiment.style;
  check_page(style);
  check_axis_range("x-range", style.x_range);
  for (const PanelRange& given : style.y_ranges) check_axis_range("y-range", given.range);
  for (const std::string& name : style.logarithmic) {
    if (lists(style.linear, name)) throw InputError(fmt::format("log and linear both name {}", quote(name)));
  }
  for (const std::string& name : style.quantities) {
    if (std::ranges::count(style.quantities, name) > 1)
      throw InputError(fmt::format("quantities names {} twice", quote(name)));
  }
  if (command != Command::plot) return check_against_figure(experiment, command);
  check_logarithm(style, "x", "");
  check_logarithm(style, "y", "");
  for (const std::string& name : named_axes(style)) check_logarithm(style, "y", name);
}

void check_style_has_folder(const Experiment& experiment) {
  const auto flag = std::ranges::find_if(experiment.flags, is_style_key);
  if (experiment.out || experiment.style == Style{} || flag == experiment.flags.end()) return;
  throw InputError(
      fmt::format("{} styles the figure, and without --out DIR (in Python, out=) none is drawn", *flag));
}

}  // namespace rhochi::compare
