#include "theory/cubature/as_committee.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "theory/cubature/output_link.hpp"
#include "theory/cubature/points.hpp"
#include "theory/cubature/rare_events.hpp"
#include "theory/law/unit.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi::detail {
namespace {

constexpr int fewest_terms = 4;             // with fewer, the cubature is as good
constexpr std::size_t fitted_points = 128;  // few, since on its axes a ratio is singular and slow
constexpr std::size_t compared_points = 8192;
constexpr double compared_spread = 1.6;
constexpr double same_sum = 1e-11;      // of its terms
constexpr double weight_digits = 1e12;  // weights that differ by rounding are equal

/// h(x) = factor (link(x e_field) + shift).
Function activation_along(const Link& link, int size, std::size_t field, double factor, double shift) {
  std::vector<double> axis(size);
  axis[field] = 1;
  const Function line = along_line(link, std::vector<double>(size), axis);
  Function::Definition h = line.definition();
  h.batch = [=](std::span<const double> x, std::span<const double> /*y*/, std::span<double> out) {
    line.evaluate(x, out);
    for (double& value : out) value = factor * (value + shift);
  };
  return Function(std::move(h));
}

bool agree_at(std::span<const double> fields, const Link& link, const Model& committee, double at_origin) {
  const int size = committee.hidden_units;
  std::vector<double> terms(fields.size());
  committee.activation.evaluate(fields, terms);
  const std::vector<double> outputs = link_values(link, fields, size);
  const double constant =
      committee.activation(0);  // huge if the weights cancel, and then no measure of the sum
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    double misfit = outputs[i];
    double magnitude = std::abs(at_origin);
    for (int k = 0; k < size; ++k) {
      misfit -= committee.output_weights[k] * terms[k * outputs.size() + i] / std::sqrt(size);
      magnitude += std::abs(terms[k * outputs.size() + i] - constant);
    }
    if (!(std::abs(misfit) <= same_sum * magnitude)) return false;
  }
  return true;
}

std::optional<Model> as_sum(const Model& model) {
  const int size = model.hidden_units;
  const double at_origin = model.link(std::vector<double>(size));
  const std::vector<double> fields = scattered_fields(size, fitted_points, compared_spread, 6);
  std::vector<std::vector<double>> terms(size, std::vector<double>(fitted_points));
  const auto column = [&](int k) { return std::span(fields).subspan(k * fitted_points, fitted_points); };
  const auto product = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  for (int k = 0; k < size; ++k)
    activation_along(model.link, size, k, 1, -at_origin).evaluate(column(0), terms[k]);
  const auto lead =
      std::ranges::max_element(terms, {}, [&](const auto& term) { return product(term, term); });
  std::vector<double> weights;
  weights.reserve(size);
  for (const std::vector<double>& term : terms)
    weights.push_back(std::round(product(term, *lead) / product(*lead, *lead) * weight_digits) /
                      weight_digits);
  if (size - std::ranges::count(weights, 0.0) < fewest_terms) return std::nullopt;

  const double share = at_origin == 0 ? 0 : at_origin / std::reduce(weights.begin(), weights.end());
  Model committee = model;
  committee.link = {};
  committee.activation =
      activation_along(model.link, size, lead - terms.begin(), std::sqrt(size), share - at_origin);
  committee.output_weights = weights;
  if (!agree_at(fields, model.link, committee, at_origin)) return std::nullopt;
  const std::vector<double> all = with_points_of(rare_events(model.link, size),
                                                 scattered_fields(size, compared_points, compared_spread, 8));
  return agree_at(all, model.link, committee, at_origin) ? std::optional(committee) : std::nullopt;
}

}  // namespace

std::optional<Model> as_committee(const Model& model) {
  if (model.link.empty() || (model.hidden_units > 1 && model.hidden_units < fewest_terms))
    return std::nullopt;
  std::optional<Model> committee = model.hidden_units == 1 ? model : as_sum(model);
  if (!committee) return std::nullopt;
  if (model.hidden_units == 1) {
    committee->link = {};
    committee->activation = along_line(model.link, {0}, {1});
  }
  try {
    // The factor K^1/2 would round an atom, and F may jump just there.
    const std::vector<double> atoms = make_unit(committee->activation).values.points;
    if (model.hidden_units > 1 && std::ranges::count(atoms, 0.0) < std::ssize(atoms)) return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;  // a link needs no finite variance, and has its own words for a NaN
  }
  return committee;
}

}  // namespace rhochi::detail
