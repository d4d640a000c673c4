#include "theory/cubature/survey.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "theory/cubature/output_link.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t typical_points = 8192;
constexpr std::size_t wide_points = 4096;
constexpr double normal_spread = 1.25;
constexpr double wide_spread = 3;
constexpr double finite_radius = 4;  // further out, an infinite value is taken for overflow
constexpr double normal_quantile = 0.1587;
/// A smooth guard that is usually this large passes through order one as abruptly as a jump.
constexpr double steep_guard = 8;
constexpr double most_steps = 200;  // of floor, ceil or round, to either side
constexpr std::size_t jump_lines = 256;
constexpr double jump_step = 0.25;
constexpr int profiled_lines = 4;
constexpr Interval profiled_span{-4.5, 4.5};

double quantile(std::vector<double>& values, double share) {
  const auto place = values.begin() + static_cast<std::ptrdiff_t>(share * (values.size() - 1));
  std::ranges::nth_element(values, place);
  return *place;
}

void require_numbers(const Survey& survey) {
  std::optional<std::size_t> worst;  // the message should name a typical point
  const auto distance = [&](std::size_t i) { return std::abs(survey.radii[i] - 1); };
  for (std::size_t i = 0; i < survey.values.size(); ++i) {
    const double reach = std::isnan(survey.values[i]) ? survey_reach : finite_radius;
    if (!std::isfinite(survey.values[i]) && survey.radii[i] < reach &&
        (!worst || distance(i) < distance(*worst)))
      worst = i;
  }
  if (worst) fail_on_output(survey.link, point_of(survey.fields, survey.dimension, *worst));
}

/// The finite ones, of the first `count` points, that lie within reach.
std::vector<double> likely(const Survey& survey, const std::vector<double>& values, std::size_t count) {
  std::vector<double> kept;
  for (std::size_t i = 0; i < count; ++i) {
    if (survey.radii[i] < survey_reach && std::isfinite(values[i])) kept.push_back(values[i]);
  }
  return kept;
}

void measure(Survey& survey) {
  std::vector<double> values = likely(survey, survey.values, survey.typical);
  survey.centre = quantile(values, 0.5);
  survey.scale = (quantile(values, 1 - normal_quantile) - quantile(values, normal_quantile)) / 2;
  if (survey.scale > 0) return;
  values = likely(survey, survey.values, survey.values.size());
  std::erase(values, survey.centre);
  for (double& value : values) value = std::abs(value - survey.centre);
  survey.scale = values.empty() ? std::max(std::abs(survey.centre), 1.0) : quantile(values, normal_quantile);
}

void add_guard_sets(Survey& survey, const LinkGuard& guard) {
  std::vector<double> values =
      likely(survey, link_values(guard.argument, survey.fields, survey.dimension), survey.values.size());
  if (values.empty()) return;
  const auto [lowest, highest] = std::ranges::minmax(values);
  LevelSets sets{.function = guard.argument, .has_poles = guard.kind == Guard::Kind::pole};
  if (guard.kind == Guard::Kind::integer_jump) {
    const double middle = std::round(quantile(values, 0.5));
    for (double step = -most_steps; step <= most_steps; step += 0.5) {
      if (lowest < middle + step && middle + step < highest) sets.levels.push_back(middle + step);
    }
  } else if (lowest < 0 && highest > 0) {
    sets.levels = {0};
  }
  if (guard.kind == Guard::Kind::fast_change) {
    for (double& value : values) value = std::abs(value);
    const bool may_centre_event = survey.first_rare < survey.values.size();
    if (quantile(values, 0.5) < steep_guard && !may_centre_event) return;
  } else {
    // No line meets the tip of a cone, as of sqrt(y1^2 + y2^2).
    const bool has_tip = sets.has_poles && guard.argument(std::vector<double>(survey.dimension)) == 0;
    survey.is_rough = survey.is_rough || has_tip || !sets.levels.empty();
  }
  if (!sets.levels.empty()) survey.breaks.push_back(std::move(sets));
}

std::vector<double> unit_vector_at(const Survey& survey, std::size_t index) {
  std::vector<double> direction = point_of(survey.fields, survey.dimension, index);
  for (double& component : direction) component /= survey.radii[index];
  return direction;
}

void look_for_jumps(Survey& survey) {
  const Lines lines{profiled_span.upper, unit_vector_at(survey, 0),
                    scattered_fields(survey.dimension, jump_lines, normal_spread, 3),
                    std::vector(jump_lines, profiled_span.upper)};
  const Breaks jumps{{.function = survey.link, .has_hidden_jumps = true}};
  if (crossings(lines, jumps, jump_step).empty()) return;
  survey.breaks = jumps;
  survey.is_rough = true;
}

/// Along some lines, and two through the extremes, where a small feature is most likely to be.
void profile_lines(Survey& survey) {
  std::vector<std::size_t> near;
  for (std::size_t i = 0; i < survey.typical; ++i) {
    if (survey.radii[i] < std::sqrt(survey.dimension) + 0.5) near.push_back(i);
  }
  const auto [lowest, highest] =
      std::ranges::minmax(near, {}, [&](std::size_t i) { return survey.values[i]; });
  near.resize(profiled_lines);
  near.insert(near.end(), {lowest, highest});
  for (std::size_t line = 0; line < near.size() && !survey.is_rough; ++line) {
    const Profile profile =
        make_profile(along_line(survey.link, point_of(survey.fields, survey.dimension, near[line]),
                                unit_vector_at(survey, survey.typical + line)),
                     {profiled_span, profiled_span});
    survey.is_rough = profile.is_rough() || !profile.is_resolved;
    survey.narrowest_feature = std::min(survey.narrowest_feature, profile.narrowest_feature);
  }
}

}  // namespace

std::vector<double> survey_fields(int dimension) {
  const std::vector<double> typical = scattered_fields(dimension, typical_points, normal_spread, 1);
  const std::vector<double> wide = scattered_fields(dimension, wide_points, wide_spread, 2);
  std::vector<double> fields;
  for (int k = 0; k < dimension; ++k) {
    std::copy_n(&typical[k * typical_points], typical_points, std::back_inserter(fields));
    std::copy_n(&wide[k * wide_points], wide_points, std::back_inserter(fields));
  }
  return fields;
}

Survey survey_of(const Link& link, int dimension, std::span<const RareEvent> events) {
  Survey survey{.link = link,
                .dimension = dimension,
                .fields = with_points_of(events, survey_fields(dimension)),
                .typical = typical_points,
                .first_rare = typical_points + wide_points,
                .is_rough = !events.empty()};
  survey.radii.resize(survey.fields.size() / dimension);
  for (int k = 0; k < dimension; ++k) {
    const auto z = std::span(survey.fields).subspan(k * survey.radii.size(), survey.radii.size());
    for (std::size_t i = 0; i < z.size(); ++i) survey.radii[i] += z[i] * z[i];
  }
  for (double& radius : survey.radii) radius = std::sqrt(radius);
  survey.values = link_values(link, survey.fields, dimension);
  require_numbers(survey);
  measure(survey);
  for (const LinkGuard& guard : link.definition().guards) add_guard_sets(survey, guard);
  for (const RareEvent& event : events) {
    // A jump has its guard, but a smooth ridge has none at its flanks.
    const Excursion& where = event.where;
    if (where.link(event.points.front()) != where.link(event.points.back()))
      survey.breaks.push_back({where.link, {where.side * where.level}});
  }
  if (!link.definition().is_formula) look_for_jumps(survey);
  profile_lines(survey);
  return survey;
}

}  // namespace rhochi::detail
