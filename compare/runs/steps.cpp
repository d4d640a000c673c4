#include "compare/runs/steps.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compare/figures/document.hpp"
#include "compare/figures/restyle.hpp"
#include "compare/io/files.hpp"
#include "compare/io/text.hpp"
#include "compare/runs/folder.hpp"
#include "compare/verdict/labels.hpp"
#include "theory/large_k.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi::compare {
namespace {

constexpr double drawing_tolerance = 1e-5;           // far below the width of a line
constexpr double coarsest_drawing_tolerance = 1e-3;  // still within it
constexpr int steps_at_transition = 24;
constexpr int steps_at_further_onsets = 72;  // in all, since each is a load to solve at
/// As a share of the finely drawn stretch: a point this near a transition, on its flat side, makes the
/// corner.
constexpr double corner_offset = 1e-3;
constexpr double axis_end_slack = 1e-12;  // the last load is the axis's end but for rounding
constexpr double longest_step = 0.1;      // in log alpha: on a wide axis, more would show as a corner
constexpr double most_added_steps = 300;

/// Among the ascending loads from `start` on.
std::vector<double> with_long_steps_divided(const std::vector<double>& loads, double start) {
  std::vector<double> finer;
  for (const double load : loads) {
    const double last = finer.empty() ? load : finer.back();
    const double step = std::max(longest_step, std::log(loads.back() / loads.front()) / most_added_steps);
    const int count = load > start ? static_cast<int>(std::ceil(std::log(load / last) / step)) : 0;
    for (int i = 1; i < count; ++i) finer.push_back(last * std::pow(load / last, 1.0 * i / count));
    finer.push_back(load);
  }
  return finer;
}

std::vector<double> drawing_loads(const Axis& axis, const Threshold& onset) {
  const double to = std::min(axis.to.value_or(1), max_load);
  const double before_onset = onset.critical_load ? onset.critical_load->value / 2 : to;
  const double from =
      std::max({axis.from.value_or(0), min_load, axis.logarithmic ? 0 : std::min(to / 400, before_onset)});
  std::vector<double> loads;
  constexpr int steps = 80;
  for (int i = 0; i <= steps; ++i) {
    const double share = static_cast<double>(i) / steps;
    loads.push_back(axis.logarithmic ? from * std::pow(to / from, share)
                                     : from + (to - from) * share * std::sqrt(share));
  }
  // rho grows as a square root from a transition, so steps that grow as a square are even along the curve.
  const auto close_in_on = [&](double transition, double way, int count) {
    const double reach = way * std::min(0.3 * transition, (to - from) / 4);
    loads.push_back(transition - corner_offset * reach);
    for (int i = 1; i <= count; ++i) loads.push_back(transition + reach * std::pow(1.0 * i / count, 2));
  };
  for (std::size_t k = 0; k < onset.transitions.size(); ++k)
    close_in_on(onset.transitions[k].value, k % 2 == 0 ? 1 : -1, steps_at_transition);
  const auto shown = static_cast<int>(
      std::ranges::count_if(onset.onsets, [&](const Estimate& load) { return load.value < to; }));
  for (int k = 1; k < shown; ++k)
    close_in_on(onset.onsets[k].value, 1,
                std::min(steps_at_further_onsets / (shown - 1), steps_at_transition));
  std::erase_if(
      loads, [&](double load) { return load < from || load > to * (1 + axis_end_slack) || load > max_load; });
  std::ranges::sort(loads);
  return with_long_steps_divided(loads, axis.logarithmic ? from : before_onset);
}

void give_up_figure(const std::filesystem::path& folder, const std::string& reason,
                    const Observer& observer) {
  save_pictures({}, folder);
  warn(observer, reason);
}

/// Of the report's figure. If the painter fails too, it warns with both reasons and leaves no picture.
void paint_instead(Report& report, const std::filesystem::path& folder, const std::string& gnuplot_failure,
                   const Observer& observer) {
  FileContents pictures;
  try {
    pictures = observer.paint(report.figure);
  } catch (const ComputeError& failure) {
    return give_up_figure(folder, fmt::format("{}; {}", gnuplot_failure, failure.what()), observer);
  }
  save_pictures(pictures, folder);
  report.figure_drawn = true;
  note(observer,
       fmt::format("the figure is {}, also as .svg and .png, drawn by matplotlib in gnuplot's place",
                   (folder / "figure.pdf").string()));
  if (report.experiment.style.latex) {
    warn(observer,
         fmt::format("only gnuplot draws the version for LaTeX: run 'gnuplot figure-latex.gp' in {}",
                     quote(folder.string())));
  }
}

}  // namespace

void note(const Observer& observer, const std::string& text) {
  if (observer.note) observer.note(text);
}

void warn(const Observer& observer, const std::string& text) {
  if (observer.warning) observer.warning(text);
}

Monitor monitor_for(const Observer& observer, std::string_view stage) {
  Monitor monitor{.should_stop = observer.should_stop};
  if (observer.progress)
    monitor.progress = [&observer, stage](double fraction) { observer.progress(stage, fraction); };
  return monitor;
}

std::unique_ptr<ResultFolder> open_folder(const Experiment& experiment, Command command,
                                          const Observer& observer) {
  return experiment.out ? std::make_unique<ResultFolder>(experiment, command, observer) : nullptr;
}

void draw(Report& report, Figure figure, const std::filesystem::path& folder, const Observer& observer) {
  for (const std::string& text : apply_style(figure, report.experiment.style)) warn(observer, text);
  const auto failure = save_figure(figure, folder);
  report.figure_drawn = !failure;
  report.figure = figure_document(std::move(figure));
  if (failure && observer.paint) return paint_instead(report, folder, *failure, observer);
  if (failure) return give_up_figure(folder, *failure, observer);
  note(observer, fmt::format("the figure is {}, also as .svg and .png{}", (folder / "figure.pdf").string(),
                             report.experiment.style.latex ? ", and for LaTeX as figure-latex.tex" : ""));
}

void show(Report& report, std::optional<Figure> figure, const ResultFolder* folder,
          const Observer& observer) {
  if (!figure) return folder != nullptr ? save_pictures({}, folder->path()) : void();
  if (folder != nullptr) return draw(report, std::move(*figure), folder->path(), observer);
  for (const std::string& text : apply_style(*figure, report.experiment.style)) warn(observer, text);
  report.figure = figure_document(std::move(*figure));
}

Document table_document(const Experiment& experiment, Command command, Document::Object members,
                        const Table& table) {
  members.insert(members.begin(), {"experiment", {record(experiment, command)}});
  members.emplace_back("rows", Document{row_objects(table)});
  return {std::move(members)};
}

Document::List& rows_of(Document& document) {
  return std::get<Document::List>(std::get<Document::Object>(document.value).back().value.value);
}

TheoryOptions drawing_options(const Model& model, TheoryOptions options, const Threshold& known) {
  // Asking for more than a cubature's default would run its finest level at every load.
  options.tolerance = has_paper_labels(model)
                          ? drawing_tolerance
                          : std::clamp(known.tolerance, drawing_tolerance, coarsest_drawing_tolerance);
  return options;
}

Curve drawing_curve(const Model& model, const LoadAxes& axes, bool large_k, const TheoryOptions& options) {
  const Threshold onset = large_k ? large_k_threshold(model, options) : threshold(model, options);
  const std::vector<double> loads = axes.grid([&](const Axis& axis) { return drawing_loads(axis, onset); });
  const auto curve_at = large_k ? large_k_curve : theory_curve;
  if (model.task == Task::regression || uses_sector(model) || !options.with_generalisation_error)
    return curve_at(model, loads, options);

  // The search among free voters is dear, and too noisy to show more than every fourth load does.
  TheoryOptions cheap = options;
  cheap.with_generalisation_error = false;
  Curve curve = curve_at(model, loads, cheap);
  std::vector<std::size_t> places;
  std::vector<double> sparse;
  for (std::size_t i = (curve.points.size() + 3) % 4; i < curve.points.size(); i += 4) {
    places.push_back(i);
    sparse.push_back(loads[i]);
  }
  const Curve dear = curve_at(model, sparse, options);
  for (std::size_t k = 0; k < dear.points.size(); ++k) curve.points[places[k]] = dear.points[k];
  return curve;
}

}  // namespace rhochi::compare
