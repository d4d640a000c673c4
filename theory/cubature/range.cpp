// The values that a link reaches. They decide whether an edge sticks and whether F has a bound.
#include <algorithm>
#include <cmath>
#include <utility>

#include "theory/cubature/output_link.hpp"
#include "theory/cubature/peak.hpp"
#include "theory/model/shape/locate.hpp"

namespace rhochi::detail {
namespace {

constexpr double flat_step = 1e-4;
constexpr double unsaturated_field = 5;  // beyond, erf is flat by rounding alone
constexpr double same_atom = 1e-13;      // relative, as in a ValueSet
/// An end this close to a short decimal, in scales, is that decimal: F may have a pole there.
constexpr double end_rounding_in_scales = 1e-7;
constexpr double short_decimal_digits = 3;
/// Between sorted outputs, a step may be a gap if it is so many times as wide as the neighbours on one side.
constexpr std::size_t gap_neighbours = 6;
constexpr double gap_contrast = 8;
constexpr std::size_t most_gaps = 16;
constexpr double narrowest_gap = 1e-5;  // in scales
constexpr std::size_t tail_points = 96;
/// P(|tau| > x) falls as x^-index beside a pole. <tau^2> needs more than 2, and the index is good to a tenth.
constexpr double least_tail_index = 2.25;
constexpr double furthest_square_radius = 14;

bool is_among(const std::vector<double>& atoms, double tau) {
  const auto atom = std::ranges::lower_bound(atoms, tau - same_atom * std::abs(tau));
  return atom != atoms.end() && *atom <= tau + same_atom * std::abs(tau);
}

/// The outputs at which the link is flat.
std::vector<double> atoms_of(const Survey& survey) {
  const std::size_t count = survey.values.size();
  if (!survey.is_rough) {
    const bool is_constant = std::ranges::count(survey.values, survey.centre) == std::ssize(survey.values);
    return is_constant ? std::vector{survey.centre} : std::vector<double>();
  }
  std::vector<bool> is_flat(count);
  for (const double step : {flat_step, -flat_step}) {  // one of them may cross a jump
    std::vector<double> moved = survey.fields;
    for (std::size_t i = 0; i < moved.size(); ++i) moved[i] += step * std::sqrt(2 + 1.7 * (i / count % 8));
    const std::vector<double> beside = link_values(survey.link, moved, survey.dimension);
    for (std::size_t i = 0; i < count; ++i) is_flat[i] = is_flat[i] || beside[i] == survey.values[i];
  }
  // A rare event may be narrower than that step.
  for (std::size_t i = survey.first_rare + 1; i < count; ++i)
    is_flat[i] = is_flat[i] || survey.values[i] == survey.values[i - 1];
  std::size_t sloped = 0;
  for (std::size_t i = 0; i < survey.typical; ++i) sloped += is_flat[i] ? 0 : 1;
  const bool is_staircase = sloped < survey.typical / 1000;
  ValueSet atoms;
  for (std::size_t i = 0; i < count; ++i) {
    const auto is_unsaturated = [](double z) { return std::abs(z) < unsaturated_field; };
    if (std::isfinite(survey.values[i]) &&
        (is_flat[i] || (is_staircase && i >= survey.typical && survey.radii[i] > survey_reach)) &&
        (is_staircase || std::ranges::all_of(point_of(survey.fields, survey.dimension, i), is_unsaturated)))
      atoms.points.push_back(survey.values[i] + 0.0);
  }
  atoms.tidy();
  return atoms.points;
}

double rounded_end(double end, double scale) {
  const double unit = std::pow(10, short_decimal_digits - std::floor(std::log10(scale)));
  const double decimal = std::round(end * unit) / unit + 0.0;
  return std::abs(decimal - end) < end_rounding_in_scales * scale ? decimal : end;
}

/// The furthest output towards `side` that is neither beyond `limit` nor one of the atoms.
double end_towards(const Survey& survey, double side, double limit, const std::vector<double>& atoms) {
  const auto score = [&](double tau, double /*square*/) {
    return side * tau <= side * limit && !is_among(atoms, tau) ? side * tau : NAN;
  };
  return side * find_peak(survey, score, survey.scale, std::isinf(limit) ? side : 0).value;
}

/// The middles of the steps between sorted outputs that look most like gaps, ascending.
std::vector<double> likely_gaps(const std::vector<double>& sorted, double scale) {
  std::vector<Point> steps;
  for (std::size_t i = gap_neighbours; i + gap_neighbours + 1 < sorted.size(); ++i) {
    const double step = sorted[i + 1] - sorted[i];
    const double beside =
        std::min(sorted[i] - sorted[i - gap_neighbours], sorted[i + 1 + gap_neighbours] - sorted[i + 1]);
    if (step > std::max(gap_contrast * beside, narrowest_gap * scale))
      steps.push_back({sorted[i] + step / 2, step / beside});
  }
  std::ranges::sort(steps, std::greater(), &Point::value);
  std::vector<double> middles;
  for (std::size_t i = 0; i < std::min(steps.size(), most_gaps); ++i) middles.push_back(steps[i].x);
  std::ranges::sort(middles);
  return middles;
}

std::vector<Interval> intervals_of(const Survey& survey, const std::vector<double>& sorted,
                                   const std::vector<double>& atoms) {
  const auto end = [&](double side, double limit) {
    return rounded_end(end_towards(survey, side, limit, atoms), survey.scale);
  };
  std::vector<Interval> intervals{{end(-1, -HUGE_VAL), end(1, HUGE_VAL)}};
  for (const double middle : survey.is_rough ? likely_gaps(sorted, survey.scale) : std::vector<double>()) {
    const Interval gap{end(1, middle), end(-1, middle)};
    if (std::isfinite(gap.width()) && gap.width() > narrowest_gap * (survey.scale + std::abs(middle)))
      intervals.push_back({gap.upper, std::exchange(intervals.back().upper, gap.lower)});
  }
  return intervals;
}

/// Atoms too rare for the survey: the last one, or an interval in place of an endless row.
void add_far_atoms(const Survey& survey, ValueSet& values) {
  const Interval known = values.hull();
  const Interval all{end_towards(survey, -1, -HUGE_VAL, {}), end_towards(survey, 1, HUGE_VAL, {})};
  for (const auto end : {&Interval::lower, &Interval::upper}) {
    if (std::isfinite(all.*end)) values.points.push_back(all.*end);
    if (std::isinf(all.*end))
      values.intervals.push_back({std::min(all.*end, known.*end), std::max(all.*end, known.*end)});
  }
}

/// Hill's estimate.
double tail_index(const Survey& survey) {
  std::vector<double> sizes;
  for (std::size_t i = 0; i < survey.typical; ++i) {
    if (std::isfinite(survey.values[i])) sizes.push_back(std::abs(survey.values[i] - survey.centre));
  }
  std::ranges::nth_element(sizes, sizes.begin() + tail_points, std::greater());
  double sum = 0;
  for (std::size_t i = 0; i < tail_points; ++i) sum += std::log(sizes[i] / sizes[tail_points]);
  return tail_points / sum;
}

}  // namespace

Outputs outputs_of(const Survey& survey) {
  ValueSet values{atoms_of(survey)};
  std::vector<double> sloped;
  Interval seen{survey.centre, survey.centre};
  for (std::size_t i = 0; i < survey.values.size(); ++i) {
    const double tau = survey.values[i];
    if (!std::isfinite(tau)) continue;
    if (!is_among(values.points, tau)) sloped.push_back(tau);
    if (survey.radii[i] < survey_reach) seen = {std::min(seen.lower, tau), std::max(seen.upper, tau)};
  }
  std::ranges::sort(sloped);
  if (sloped.size() > gap_neighbours) {
    values.intervals = intervals_of(survey, sloped, values.points);
  } else {
    values.points.insert(values.points.end(), sloped.begin(), sloped.end());
    values.tidy();
    add_far_atoms(survey, values);
  }
  values.tidy();
  const Interval whole = values.hull();
  const double margin = seen.width() / 4 + survey.scale;
  const Interval core{std::max(whole.lower, seen.lower - margin), std::min(whole.upper, seen.upper + margin)};
  return {values, {whole, core, survey.centre, survey.scale}};
}

double square_radius(const Survey& survey, const Outputs& outputs) {
  if (std::isfinite(outputs.domain.whole.width())) return 0;
  const auto score = [&](double tau, double square) {
    return 2 * std::log(std::abs(tau - survey.centre) / survey.scale + 1) - square / 2;
  };
  const Peak peak = find_peak(survey, score, 1);
  if (peak.is_pole) return tail_index(survey) < least_tail_index ? HUGE_VAL : 0;
  return peak.radius > furthest_square_radius ? HUGE_VAL : peak.radius;
}

}  // namespace rhochi::detail
