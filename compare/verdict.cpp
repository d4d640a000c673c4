#include "compare/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "compare/experiment/data_settings.hpp"
#include "compare/io/text.hpp"
#include "compare/verdict/assessment.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

constexpr std::size_t max_distinct_points = 20000;

std::vector<std::string> assumptions(const Predictions& theory, const Measurements& measurements) {
  std::vector<std::string> notes = measurements.notes;
  const auto& points = measurements.points;
  if (!points.front().input_size) {
    notes.push_back(
        fmt::format("N is not given, so the allowances are those of N = {}; add a column N, or -N",
                    assumed_size_per_unit * theory.model.hidden_units));
  }
  const auto lacks_error = [](const MeasuredPoint& point) {
    return std::ranges::any_of(point.values.items,
                               [](const auto& value) { return value && !(value->error > 0); });
  };
  if (std::ranges::any_of(points, lacks_error)) {
    notes.emplace_back(
        "a value without a standard error is allowed the scatter that its trials should have (one trial, if "
        "no number is given)");
  }
  if (theory.threshold.status == Status::unbounded_weight) {
    notes.emplace_back(
        "with this weight the theory's rho = 0 holds only as N -> infinity, and a finite N may learn well. "
        "So "
        "rho, eps_g and outlier are not judged, and have no theory line");
  } else {
    for (const std::string& obstacle : theory.finite_obstacles)
      notes.push_back(fmt::format(
          "where rho has no prediction at finite N, it is judged against N -> infinity: {}", obstacle));
  }
  if (measurements.one_pass)
    notes.emplace_back("the loads share one pass over the examples, and are tested as fully correlated");
  if (depends_on_size(theory.model, theory.options.covariance))
    notes.emplace_back(
        "this covariance has no limit, so each N is judged against the theory for its own spectrum");
  if (theory.threshold.status == Status::ok && !theory.threshold.message.empty())
    notes.push_back(theory.threshold.message);
  if (theory.threshold.status != Status::ok) {
    notes.push_back(fmt::format("the theory's status is {}: {}", to_string(theory.threshold.status),
                                theory.threshold.message));
  }
  return notes;
}

std::string disagreement_message(const Assessment& result, bool one_pass) {
  std::map<Quantity, int> failures;
  for (const Residual& residual : result.residuals) {
    if (residual.finding == Finding::disagrees) ++failures[residual.quantity];
  }
  std::vector<std::string> parts;
  parts.reserve(failures.size());
  for (const auto& [quantity, count] : failures)
    parts.push_back(fmt::format("{} of {}", count, to_string(quantity)));
  std::string text;
  if (!parts.empty()) {
    text = fmt::format("Of {} judged values, {} lie{} beyond the limit: {}.",
                       result.agreeing + result.disagreeing, result.disagreeing,
                       result.disagreeing == 1 ? "s" : "", enumerate(parts));
  }
  if (!result.shifts.empty())
    text += fmt::format("{}Over all points together, {}.", text.empty() ? "" : " ", enumerate(result.shifts));
  if (parts.empty() && !one_pass)
    text += " This takes the loads as independent; if they share their examples, add --one-pass.";
  return text;
}

std::string summary_message(const Assessment& result, Status status, bool one_pass) {
  if (result.outcome == Outcome::disagrees) return disagreement_message(result, one_pass);
  if (result.outcome == Outcome::inconclusive) {
    return fmt::format(
        "{} can be judged.{}",
        result.agreeing > 0 ? "Only r, which does not depend on the eigenvectors," : "No value",
        status == Status::ok ? " Use a larger N, more trials, or loads further above alpha_c." : "");
  }
  std::string text = fmt::format("{} of {} values can be judged, and none lies beyond its limit.",
                                 result.agreeing, result.residuals.size());
  if (result.resolution && *result.resolution < 2) {
    text += fmt::format(" An error of about {:.0f}% in alpha would have shown.",
                        std::ceil(100 * std::expm1(*result.resolution)));
  }
  return text;
}

}  // namespace

std::string_view to_string(Outcome outcome) {
  return outcome == Outcome::agrees ? "agrees" : outcome == Outcome::disagrees ? "disagrees" : "inconclusive";
}

std::string_view to_string(Finding finding) {
  return finding == Finding::agrees ? "within" : finding == Finding::disagrees ? "outside" : "not_judged";
}

void check_measurements(const Model& model, const Measurements& measurements) {
  if (measurements.points.empty()) throw InputError("there are no points to compare");
  if (measurements.points.size() > max_distinct_points) {
    throw InputError(fmt::format("there are {} different points (N, alpha), and the limit is {}",
                                 measurements.points.size(), max_distinct_points));
  }
  if (measurements.hidden_units.value_or(model.hidden_units) != model.hidden_units) {
    throw InputError(fmt::format("the data's column K says {}, but the model has K = {}",
                                 *measurements.hidden_units, model.hidden_units));
  }
  for (const MeasuredPoint& point : measurements.points) {
    if (point.input_size && *point.input_size <= model.hidden_units) {
      throw InputError(
          fmt::format("the data have N = {}, but the input dimension must be greater than K = {}",
                      *point.input_size, model.hidden_units));
    }
  }
}

Verdict judge(const Problem& problem, const Measurements& measurements, std::optional<double> tolerance,
              const Covariance& covariance, int verdicts) {
  const Model model = make_model(problem);
  const auto unchecked = check_settings({.problem = problem, .simulation = {.covariance = covariance}}, model,
                                        measurements.settings);
  check_measurements(model, measurements);
  if (depends_on_size(model, covariance) && !measurements.points.front().input_size) {
    throw InputError(
        "the theory for this covariance depends on N, which the data do not give: add a column N, or -N");
  }
  const Predictions theory = predict(model, measurements, {.tolerance = tolerance, .covariance = covariance});
  const Assessment result = assess(theory, measurements, verdicts);
  Verdict verdict{result.outcome,
                  summary_message(result, theory.threshold.status, measurements.one_pass),
                  {},
                  assumptions(theory, measurements),
                  result.residuals};
  verdict.notes.insert(verdict.notes.end(), unchecked.begin(), unchecked.end());
  if (result.outcome == Outcome::disagrees) verdict.diagnosis = diagnose(problem, theory, measurements);
  std::ranges::stable_sort(verdict.residuals, {}, [](const Residual& residual) {
    return std::pair(residual.quantity, residual.load);
  });
  return verdict;
}

Table to_table(const Verdict& verdict) {
  Table table{{{"quantity"},
               {"alpha"},
               {"N"},
               {.name = "extrapolated", .shown = false},
               {"simulation", "_se"},
               {"theory", "", 5},
               {"residual", "", 2},
               {"allowance", "", 2},
               {"limit", "", 2},
               {"finding"},
               {"remark"}}};
  for (const Residual& residual : verdict.residuals) {
    table.rows.push_back(
        {cell(residual.quantity), residual.load,
         residual.extrapolated ? Cell(std::numeric_limits<double>::infinity()) : cell(residual.input_size),
         residual.extrapolated, residual.measured, cell(residual.theory),
         residual.theory ? Cell(residual.measured.value - *residual.theory) : Cell(),
         cell(residual.allowance), cell(residual.limit), cell(residual.finding), residual.remark});
  }
  return table;
}

}  // namespace rhochi::compare
