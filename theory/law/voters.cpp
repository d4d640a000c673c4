#include "theory/law/voters.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "theory/model/errors.hpp"
#include "theory/numerics/search.hpp"

namespace rhochi::detail {
namespace {

/// A vote this rare gives no outlier below P/N = 1e12 or so, with any F.
constexpr double rarest_vote = 1e-15;
/// The mean field has a probability of 6e-14 beyond this, where a transform's rounding drowns its density.
constexpr double usual_field_reach = 7.5;
constexpr double chernoff_cutoff = 12;  // of a unit's field; 4e-33 lies beyond
/// In units of 1 / scale of h: from what the largest K needs to what an h that is barely ever negative does.
constexpr double least_tilt = 1e-3;
constexpr double greatest_tilt = 1e4;

/// The least tilt whose bound is within a factor e of the best. More would only sharpen the tilted law.
void find_tilt(Voters& voters, double scale) {
  const Unit& unit = voters.committee.unit;
  const std::vector<Node> rule = unit.rule(chernoff_cutoff, 1);
  const std::vector<double> h = unit.activations_at(rule);
  std::vector<Point> log_bounds{{0, 0}};
  for (double tilt = least_tilt / scale; tilt * scale < greatest_tilt; tilt *= 1.2) {
    double generating = 0;
    for (std::size_t i = 0; i < h.size(); ++i)
      generating += rule[i].weight * std::exp(-tilt * voters.usual_vote * h[i]);
    const double log_bound = voters.committee.size * std::log(generating);
    if (!(log_bound < log_bounds.back().value)) break;  // it is convex
    log_bounds.push_back({tilt, log_bound});
  }
  const Point chosen = *std::ranges::find_if(
      log_bounds, [&](const Point& bound) { return bound.value <= log_bounds.back().value + 1; });
  voters.tilt = chosen.x;
  voters.dissent =
      std::exp(chosen.value) + voters.committee.size * std::erfc(chernoff_cutoff / std::numbers::sqrt2);
}

}  // namespace

bool Voters::is_settled() const { return dissent < rarest_vote; }

double Voters::field_reach() const {
  return is_settled() ? usual_field_reach
                      : std::sqrt(usual_field_reach * usual_field_reach - 2 * std::log(dissent));
}

Voters make_voters(const Committee& committee, double overlap) {
  const Interval values = committee.unit.values.hull();
  const bool has_one_sign = values.lower >= 0 || values.upper <= 0;
  Voters voters{committee, can_tie(committee), committee.unit.mean < 0 ? -1 : 1};
  if (values.lower == 0 && values.upper == 0) voters.usual_vote = 0;
  if (voters.usual_vote == 0 || (has_one_sign && !voters.can_tie)) {
    voters.dissent = 0;
    return voters;
  }
  // Units of one sign tie only if all are silent, so how loud the others are does not matter.
  if (has_one_sign) voters.committee.unit = make_unit(sign_of(committee.unit.activation()));
  if (voters.committee.unit.has_remote_variance)
    throw InputError(fmt::format("the theory cannot follow this vote: {}", remote_variance));
  voters.overlap = overlap;
  if (overlap != 0) return voters;  // the bound needs independent units
  find_tilt(voters, voters.committee.unit.scale());
  // An h that all but never leaves its mean has too small a scale to start from.
  if (voters.tilt == 0 && least_tilt * std::abs(voters.committee.unit.mean) > voters.committee.unit.scale())
    find_tilt(voters, std::abs(voters.committee.unit.mean));
  voters.dissent = std::min(voters.dissent, 1.0);
  return voters;
}

}  // namespace rhochi::detail
