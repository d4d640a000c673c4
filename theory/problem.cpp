#include "theory/problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "theory/law/sum_law.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/formula.hpp"
#include "theory/model/formulas/ascii.hpp"
#include "theory/model/teacher.hpp"
#include "theory/solver/pipeline.hpp"
#include "theory/teacher/choice.hpp"
#include "theory/teacher/last_teacher.hpp"

namespace rhochi {
namespace {

Function function_from(const FunctionSource& source, std::string_view fallback,
                       const FormulaContext& context) {
  if (const auto* function = std::get_if<Function>(&source)) return *function;
  const auto* text = std::get_if<std::string>(&source);
  return parse_formula(text != nullptr ? *text : fallback, context);
}

std::vector<double> even_steps(detail::Interval range, int points) {
  std::vector<double> steps(points);
  for (int i = 0; i < points; ++i) steps[i] = range.lower + range.width() * (i + 0.5) / points;
  return steps;
}

/// Result folders name a callable weight by its values at the table's outputs, which follow this law's
/// panels. So these must not move, and every singular point is followed where that can be done.
detail::Law law_for_table(const detail::Committee& committee) {
  detail::Fineness fineness = detail::fineness_for(committee, 0);
  const double faint = std::exchange(fineness.faint, 0);
  try {
    return detail::density_law(committee, fineness);
  } catch (const ComputeError&) {
    fineness.faint = faint;
    return detail::density_law(committee, fineness);
  }
}

/// The atoms, and even steps over the density, as far as a simulation is likely to meet them.
std::vector<double> typical_outputs(const detail::Committee& committee, int points) {
  constexpr double rarest_atom = 1e-9;
  constexpr double rarest_panel = 1e-6;
  const detail::Law law = law_for_table(committee);
  std::vector<double> sums;
  for (const detail::Atom& atom : law.atoms) {
    if (atom.moments[detail::mass] > rarest_atom) sums.push_back(atom.x);
  }
  detail::Interval range{HUGE_VAL, -HUGE_VAL};
  for (const detail::Panel& panel : law.panels) {
    if (panel.probability() > rarest_panel) range = {std::min(range.lower, panel.left), panel.right()};
  }
  if (range.width() > 0) {
    for (const double sum : even_steps(range, points)) {
      if (law.panel_from(sum)->left <= sum) sums.push_back(sum);
    }
  }
  for (double& sum : sums) sum /= std::sqrt(committee.size);
  return detail::tidy_edges(std::move(sums));
}

/// The same from what any teacher says of its label.
std::vector<double> typical_labels(const detail::Outputs& outputs, int points) {
  const detail::Interval core = outputs.domain.core;
  std::vector<double> labels = outputs.values.points;
  std::erase_if(labels, [&](double label) { return label < core.lower || label > core.upper; });
  for (const double step : even_steps(core, points)) {
    const double label = outputs.is_count ? std::round(step) : step;
    const auto holds = [&](detail::Interval range) { return range.lower <= label && label <= range.upper; };
    if (std::ranges::any_of(outputs.values.intervals, holds)) labels.push_back(label);
  }
  // The lowest counts can be the commonest, however far the tail reaches.
  for (int i = 0; outputs.is_count && i < points && std::floor(core.lower) + i <= core.upper; ++i)
    labels.push_back(std::max(std::floor(core.lower), 0.0) + i);
  return detail::tidy_edges(std::move(labels));
}

/// Checked, and with placeholders for its functions.
Model outline_of(const Problem& problem) {
  for (const auto& [name, value] : problem.parameters) validate_parameter(problem, name, value);
  const Function placeholder([](double /*x*/) { return 0.0; });
  Model model{.hidden_units = problem.hidden_units,
              .activation = placeholder,
              .weight = placeholder,
              .noise = problem.noise,
              .whiten = problem.whiten,
              .task = problem.task,
              .hebb = problem.hebb,
              .sector = problem.sector,
              .side = problem.side,
              .output_weights = problem.output_weights,
              .teacher_overlap = problem.teacher_overlap,
              .channel = problem.channel,
              .flip = problem.flip,
              .directions = problem.directions};
  const bool has_link = !std::holds_alternative<std::monostate>(problem.link);
  if (has_link) model.link = Link([](std::span<const double> /*fields*/) { return 0.0; });
  if (has_link && std::holds_alternative<std::monostate>(problem.activation)) model.activation = {};
  validate(model);
  return model;
}

}  // namespace

bool asks_for_optimal(const FunctionSource& source) {
  const auto* text = std::get_if<std::string>(&source);
  if (text == nullptr) return false;
  std::string word;
  for (const char c : *text) {
    if (!detail::ascii::is_space(c)) word += detail::ascii::lower(c);
  }
  return word == "optimal";
}

std::string_view default_activation(Task task) { return task == Task::classification ? "sign(x)" : "erf(x)"; }

std::string_view default_weight(Task task) {
  return task == Task::classification ? "step(-x*y) - acos(sqrt(2/pi))/pi" : "x^2";
}

bool uses_name(const Problem& problem, std::string_view name) {
  const auto has_it = [name](const auto& source) {
    const auto* formula = std::get_if<std::string>(&source);
    return formula != nullptr && mentions_name(*formula, name);
  };
  return has_it(problem.activation) || has_it(problem.link) || has_it(problem.weight);
}

void validate_parameter(const Problem& problem, const std::string& name, double value) {
  const std::string objection =
      objection_to_constant(name, std::holds_alternative<std::string>(problem.link));
  if (!objection.empty())
    throw InputError(fmt::format("a parameter cannot be called '{}': {}", name, objection));
  if (!std::isfinite(value))
    throw InputError(fmt::format("{} = {}: it must be a finite number", name, value));
}

void validate(const Problem& problem) { outline_of(problem); }

Model make_model(const Problem& problem) {
  const bool classifies = problem.task == Task::classification;
  const bool has_link = !std::holds_alternative<std::monostate>(problem.link);
  Model model = outline_of(problem);
  FormulaContext context{.role = "activation", .constants = {{"K", [&] { return problem.hidden_units; }}}};
  for (const auto& parameter : problem.parameters)
    context.constants[parameter.first] = [value = parameter.second] { return value; };
  if (const auto* formula = std::get_if<std::string>(&problem.link)) {
    model.link =
        parse_link(*formula, {.role = "link", .constants = context.constants, .fields = model.hidden_units});
  } else if (has_link) {
    model.link = std::get<Link>(problem.link);
  } else {
    model.activation = function_from(problem.activation, default_activation(problem.task), context);
  }
  if (!std::holds_alternative<Function>(problem.activation) && !std::holds_alternative<Link>(problem.link))
    detail::share_formula(model, problem.parameters);
  validate(model);
  if (asks_for_optimal(problem.weight)) {
    model.weight = model.computed_weight = detail::make_optimal_weight(model);
    model.weight_is_optimal = true;
    model.optimal_is_reversed = model.side == Side::largest;
    return model;
  }
  context.role = "weight";
  context.allows_field = classifies;
  context.constants["mu2"] = [&] {
    if (has_link) throw InputError("mu2 is the mean square of the activation, and a link has none");
    return detail::make_unit(model.activation).mean_square();
  };
  model.weight = function_from(problem.weight, default_weight(problem.task), context);
  try {
    detail::make_pipeline(model);  // looks at h and F wherever their arguments can fall
  } catch (const ComputeError&) {
    // Too intricate for the theory, which will say so. It can still be simulated.
  }
  return model;
}

std::vector<WeightSample> tabulate_weight(const Model& model, int points) {
  validate(model);
  if (points < 1 || points > 1000000)
    throw InputError(fmt::format("a table of {} points: it must have from 1 to 1000000", points));
  std::vector<WeightSample> table;
  if (model.task == Task::regression) {
    const bool is_plain = is_paper_committee(model) && model.channel == LabelChannel::none && model.flip == 0;
    for (const double tau : is_plain ? typical_outputs(detail::make_committee(model), points)
                                     : typical_labels(detail::make_teacher(model).outputs, points))
      table.push_back({tau, std::nullopt, model.weight(tau)});
    return table;
  }
  const double reach = 1 + 4 * model.noise;
  for (const double label : model.noise > 0 ? even_steps({-reach, reach}, 41) : std::vector{-1.0, 0.0, 1.0}) {
    for (const double y : even_steps({-5, 5}, points)) table.push_back({label, y, model.weight(label, y)});
  }
  return table;
}

}  // namespace rhochi
