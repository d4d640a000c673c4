#include "compare/figures/joint/joint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compare/figures/extent.hpp"
#include "compare/figures/joint/traces.hpp"
#include "compare/figures/lettering.hpp"
#include "compare/figures/plots.hpp"
#include "compare/io/stored_table.hpp"
#include "compare/io/text.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

constexpr double wide_ratio = 30;             // of an axis's ends, from which on it is logarithmic
constexpr double hidden_density_tail = 2e-3;  // of the mass at either end, since a tail can be endless
constexpr double spike_share = 0.02;          // of the axis: a narrower peak is cut off
constexpr double outlier_height = 0.12;       // as a share of the panel

std::string file_of(Part part) {
  static const std::map<Part, std::string> files = {{Part::large_k_curve, "curve-large-k.csv"},
                                                    {Part::finite_curves, "curve-finite.csv"},
                                                    {Part::points, "points.csv"},
                                                    {Part::baseline, "baseline.csv"},
                                                    {Part::histogram, "histogram.csv"},
                                                    {Part::features, "marks.csv"}};
  const auto found = files.find(part);
  return found == files.end() ? "curve.csv" : found->second;
}

std::vector<double> numbers_in(const Table& table, const std::string& column) {
  std::vector<double> numbers;
  for (std::size_t i = 0; i < table.rows.size(); ++i) {
    if (const auto number = number_at(table, i, column)) numbers.push_back(*number);
  }
  return numbers;
}

std::string y_column(const Trace& trace, const std::string& quantity) {
  if (trace.part == Part::later_transitions) return "transition";
  if (trace.part == Part::further_onsets) return "onsets";
  return trace.part == Part::features ? "height" : quantity;
}

bool offers(const Trace& trace, const std::string& quantity) {
  return has_numbers(trace.rows, trace.part == Part::features ? "eigenvalue" : y_column(trace, quantity));
}

/// rho, and eps_g if every result has it and the axis can show the examples that it takes. For a result that
/// has neither, the first that it has.
std::vector<std::string> usual_quantities(std::span<const Exhibit> exhibits, const std::vector<Trace>& traces,
                                          bool is_against_alpha) {
  const auto has = [&](const Exhibit& exhibit, const std::string& quantity) {
    return std::ranges::any_of(traces, [&](const Trace& trace) {
      return trace.exhibit == &exhibit && trace.is_measured() == exhibit.tables.contains(Part::points) &&
             offers(trace, quantity);
    });
  };
  std::vector<std::string> shown;
  for (const std::string quantity : {"rho", "eps_g", "r", "outlier"}) {
    const auto has_it = [&](const Exhibit& exhibit) { return has(exhibit, quantity); };
    const auto needs_it = [&](const Exhibit& exhibit) {
      return has_it(exhibit) &&
             std::ranges::none_of(shown, [&](const auto& other) { return has(exhibit, other); });
    };
    if (std::ranges::any_of(exhibits, needs_it) ||
        (quantity == "eps_g" && is_against_alpha && std::ranges::all_of(exhibits, has_it)))
      shown.push_back(quantity);
  }
  return shown;
}

Axis joint_load_axis(const std::vector<Trace>& traces, bool with_total_loads) {
  std::vector<double> loads;
  double furthest = 0;  // a curve can run on to take in alpha_c
  for (const Trace& trace : traces) {
    std::vector<double> own = numbers_in(trace.rows, "alpha");
    if (!trace.is_measured() && !own.empty()) {
      furthest = std::max(furthest, own.back());
      own = trace.exhibit->experiment.loads;
    }
    std::ranges::copy(own, std::back_inserter(loads));
    if (with_total_loads && has_numbers(trace.rows, "eps_g"))
      std::ranges::copy(numbers_in(trace.rows, "alpha_total"), std::back_inserter(loads));
  }
  if (loads.empty()) loads = {furthest};
  Axis axis = load_axis(loads);
  axis.to = std::max(axis.to.value_or(0), furthest);
  axis.tick_step.reset();
  return axis;
}

Axis list_axis(const std::vector<Trace>& traces, const std::string& name) {
  std::vector<double> values;
  for (const Trace& trace : traces)
    std::ranges::copy(numbers_in(trace.rows, name), std::back_inserter(values));
  std::ranges::sort(values);
  const double most = values.back();
  Axis axis{.label = parameter_markup(name), .quantity = name};
  axis.logarithmic =
      values.front() > 0 && most > wide_ratio * values.front() && values[values.size() / 2] < most / 4;
  if (name != "K" || axis.logarithmic) return axis;
  return {axis.label, 0, most * 1.04 + 0.3, false, std::max(1.0, round_step(most, 6)), name};
}

/// Each step of a density's line, with the mean density on it.
std::vector<std::pair<double, double>> density_steps(const Trace& trace, std::vector<double>& ends) {
  ends = numbers_in(trace.rows, "eigenvalue");
  const std::vector<double> densities = numbers_in(trace.rows, "density");
  std::vector<std::pair<double, double>> steps;
  for (std::size_t i = 1; i < std::min(ends.size(), densities.size()); ++i)
    steps.emplace_back((densities[i - 1] + densities[i]) / 2, ends[i] - ends[i - 1]);
  return steps;
}

/// The axes leave out endless tails and narrow spikes. Single eigenvalues are marked at a fixed height.
void frame_spectra(Figure& figure, std::vector<Trace>& traces) {
  std::vector<double> range;
  std::vector<std::vector<std::pair<double, double>>> densities;
  double top = 0;
  for (const Trace& trace : traces) {
    if (trace.part == Part::features)
      std::ranges::copy(numbers_in(trace.rows, "eigenvalue"), std::back_inserter(range));
    if (trace.part == Part::histogram)
      top = std::max(top, std::ranges::max(numbers_in(trace.rows, "density")));
    if (trace.part != Part::density) continue;
    std::vector<double> ends;
    const auto& steps = densities.emplace_back(density_steps(trace, ends));
    double mass = 0;
    for (const auto& [density, width] : steps) mass += density * width;
    double below = 0;
    for (std::size_t i = 0; i < steps.size(); ++i) {
      if (below < (1 - hidden_density_tail) * mass) range.push_back(ends[i]);
      below += steps[i].first * steps[i].second;
      if (below < hidden_density_tail * mass) range.pop_back();
    }
  }
  figure.x = {.label = "{/:Italic λ}", .quantity = "eigenvalue"};
  complete(figure.x, range, true);
  for (auto& steps : densities) {
    std::ranges::sort(steps, std::greater());
    double covered = 0;
    double peak = steps.empty() ? 0 : steps.front().first;
    for (const auto& [density, width] : steps) {
      if (covered <= spike_share * (figure.x.to.value_or(1) - figure.x.from.value_or(0)))
        peak = std::min(steps.front().first, 2 * density);
      covered += width;
    }
    top = std::max(top, peak);
  }
  if (top == 0) top = 1;
  figure.panels = {{{"density", 0, 1.08 * top, false, {}, "density"}}};
  for (Trace& trace : traces) {
    if (trace.part != Part::features) continue;
    fill_column(trace.rows, "height", outlier_height * top);
    for (std::vector<Cell>& row : trace.rows.rows) {
      if (plain_text(row.front()) == "atom") row.back() = 1.08 * top;
    }
  }
}

void fit_value_axis(const Figure& figure, Panel& panel) {
  Axis& axis = panel.y;
  const std::vector<double> values = y_values(figure, panel);
  if (values.empty() || axis.from) return;
  const auto [low, high] = std::ranges::minmax(values);
  if (axis.quantity == "rho") {
    const double top = high > 0.7 || high <= 0 ? 1 : 1.1 * high;
    axis.from = -0.03 * top;
    axis.to = 1.03 * top;
  } else if (axis.quantity == "eps_g" || axis.quantity == "alpha_c") {
    axis.logarithmic = low > 0 && high > wide_ratio * low;
    if (!axis.logarithmic) axis.from = 0;
  }
}

/// A traced line follows alpha_c far on its way to infinity.
void cut_off_divergences(Axis& axis, const std::vector<Trace>& traces) {
  double top = 0;
  for (const Trace& trace : traces) {
    const std::vector<double> loads = numbers_in(trace.rows, y_column(trace, "alpha_c"));
    if (loads.empty()) continue;
    const auto [low, high] = std::ranges::minmax(loads);
    const bool is_traced = trace.part == Part::traced_thresholds || trace.part == Part::further_onsets;
    top = std::max(top, is_traced ? std::min(high, widest_load_ratio * low) : high);
  }
  axis.to = top * (axis.logarithmic ? 1.5 : 1.08);
}

void remark_on_mixed_errors(std::span<const Exhibit> exhibits, std::vector<std::string>& remarks) {
  const auto task_of = [](const Exhibit& exhibit) { return exhibit.experiment.problem.task; };
  if (std::ranges::adjacent_find(exhibits, std::not_equal_to(), task_of) != exhibits.end())
    remarks.emplace_back(
        "eps_g is half the squared error in regression, but the share of wrong votes in classification");
}

/// As drop_unreachable_limit, for stored curves. Only an unbounded weight has a rho without an edge or a chi.
void drop_unreachable_limits(std::vector<Trace>& traces, std::vector<std::string>& remarks) {
  if (std::ranges::none_of(traces, &Trace::is_measured)) return;
  bool any = false;
  for (Trace& trace : traces) {
    Table& table = trace.rows;
    for (std::size_t i = 0; find_column(table, "bulk_edge") && i < table.rows.size(); ++i) {
      if (number_at(table, i, "rho") != 0 || number_at(table, i, "bulk_edge") || number_at(table, i, "chi"))
        continue;
      any = true;
      for (const char* name : {"rho", "eps_g"}) {
        if (const auto column = find_column(table, name)) table.rows[i][*column] = {};
      }
    }
  }
  if (any)
    remarks.emplace_back(
        "where the weight is unbounded, rho = 0 holds only as N -> infinity, and is not drawn");
}

void add_trace(Figure& figure, const Trace& trace, std::size_t number, const std::string& abscissa) {
  Table rows = trace.rows;
  fill_column(rows, "series", cell(number));
  append_rows(figure.tables[file_of(trace.part)], rows);
  for (Panel& panel : figure.panels) {
    const std::string& quantity = panel.y.quantity;
    if (!offers(trace, quantity)) continue;
    Series series = trace.look;
    series.file = file_of(trace.part);
    // eps_g has used the second stage's examples too.
    series.x = abscissa == "alpha" && quantity == "eps_g" && has_numbers(rows, "alpha_total") ? "alpha_total"
                                                                                              : abscissa;
    series.y = y_column(trace, quantity);
    if (has_numbers(rows, quantity + "_se")) series.error = quantity + "_se";
    series.only_where = {"series", number};
    if (trace.part == Part::histogram) series.only_if_positive = "density";
    series.sparse = quantity == "eps_g" && (trace.part == Part::curve || trace.part == Part::large_k_curve);
    panel.series.push_back(std::move(series));
  }
}

std::string as_read(const std::string& markup) {
  const Caption caption{markup};
  std::string text;
  Glyph::Level level = Glyph::Level::base;
  for (const Glyph& glyph : glyphs_of(caption)) {
    if (std::exchange(level, glyph.level) != glyph.level && level != Glyph::Level::base)
      text += level == Glyph::Level::subscript ? '_' : '^';
    text += glyph.code == U'\u00A0' ? " " : glyph.bytes;
  }
  return text;
}

}  // namespace

JointFigure joint_figure(std::span<const Exhibit> exhibits, const Experiment& request) {
  const Abscissa abscissa = common_abscissa(exhibits);
  JointFigure joint{.figure = {}, .contents = {{{"series"}, {"folder"}, {"table"}, {"legend"}}}};
  std::vector<Trace> traces;
  for (const Exhibit& exhibit : exhibits)
    std::ranges::move(traces_of(exhibit, abscissa, joint.remarks), std::back_inserter(traces));
  drop_unreachable_limits(traces, joint.remarks);
  std::vector<std::string> shown = {abscissa.kind == Abscissa::Kind::spectra ? "density" : "alpha_c"};
  if (abscissa.kind == Abscissa::Kind::curves)
    shown = request.style.quantities.empty() ? usual_quantities(exhibits, traces, abscissa.name == "alpha")
                                             : request.style.quantities;
  std::erase_if(traces, [&](const Trace& trace) {
    return std::ranges::none_of(shown, [&](const std::string& quantity) { return offers(trace, quantity); });
  });
  const std::string wanted = shown.empty() ? "rho" : enumerate(shown, "or");
  if (traces.empty())
    throw InputError(fmt::format("there is nothing to draw: no result has a value of {}", wanted));
  for (const Exhibit& exhibit : exhibits) {
    if (std::ranges::count(traces, &exhibit, &Trace::exhibit) == 0)
      joint.remarks.push_back(
          fmt::format("{} has no value of {}, so it is not drawn", quote(exhibit.name), wanted));
  }

  Figure& figure = joint.figure;
  for (const std::string& quantity : shown)
    figure.panels.push_back({{.label = quantity_label(quantity), .quantity = quantity}});
  if (abscissa.kind == Abscissa::Kind::spectra) {
    frame_spectra(figure, traces);
  } else {
    figure.x = abscissa.name == "alpha" ? joint_load_axis(traces, std::ranges::count(shown, "eps_g") > 0)
                                        : list_axis(traces, abscissa.name);
  }
  const JointLegend legend = dress(traces);
  figure.title = request.title.empty() ? legend.title : request.title;
  figure.title_is_markup = request.title.empty();
  for (std::size_t i = 0; i < traces.size(); ++i) {
    add_trace(figure, traces[i], i + 1, abscissa.name);
    joint.contents.rows.push_back(
        {cell(i + 1), traces[i].exhibit->name, file_of(traces[i].part), as_read(traces[i].name)});
  }
  std::erase_if(figure.panels, [](const Panel& panel) { return panel.series.empty(); });
  if (!figure.x.from) complete(figure.x, x_values(figure), true);
  for (Panel& panel : figure.panels) fit_value_axis(figure, panel);
  if (abscissa.kind == Abscissa::Kind::thresholds) cut_off_divergences(figure.panels.front().y, traces);
  if (std::ranges::count(shown, "eps_g") > 0) remark_on_mixed_errors(exhibits, joint.remarks);
  std::ranges::copy(legend.entries, std::back_inserter(figure.panels.front().series));
  complete_axes(figure);
  return joint;
}

}  // namespace rhochi::compare
