#include "theory/teacher/regression.hpp"

#include <algorithm>
#include <limits>

#include "theory/law/slope.hpp"
#include "theory/law/small_values.hpp"
#include "theory/law/sum_law.hpp"
#include "theory/teacher/lattice_blur.hpp"
#include "theory/teacher/sum_nodes.hpp"

namespace rhochi::detail {
namespace {

constexpr double extremum_rounding = 1e-7;  // of the place of an extremum
/// The optimal F = 1/y^2 - 1 has a pole at y = 0. Panels close in on it to 3^-23 = 1e-11.
constexpr int pole_gradings = 24;

std::optional<Channel> compressed_channel(const Committee& committee, int level) {
  SumNodes nodes(committee);
  const std::vector<Atom> atoms = compressed_law(committee, level);
  if (atoms.empty()) return std::nullopt;
  Channel channel = nodes.finish(atoms, smooth_floors(committee.size, compression_cutoff(level), level));
  channel.resolves_breaks = false;
  return channel;
}

Channel density_channel(const Committee& committee, const Request& request, const Kept<Law>& laws,
                        int level) {
  SumNodes nodes(committee);
  const Fineness fineness = with_small_values(fineness_for(committee, level), committee, level);
  const Law& law = laws.at(level, [&] { return density_law(committee, fineness); });
  nodes.add(law.panels, sum_breaks(request, committee.size, level));
  Channel channel = nodes.finish(
      law.atoms, density_floors(request, committee.unit, committee.size, fineness, !law.panels.empty()));
  allow_for_lattice(channel, request, fineness, committee.size);
  return channel;
}

/// On a piece where h rises or falls: its knots, and the fields at which tau meets a break.
std::vector<double> field_edges(const Unit& unit, const Piece& piece, const std::vector<double>& breaks,
                                bool has_pole_at_zero) {
  const Slope slope(unit, piece);
  std::vector<double> edges = unit.profile.edges_within(piece.span);
  for (const double tau : breaks) edges.push_back(slope.preimage(tau));
  for (int i = 0; i < pole_gradings && has_pole_at_zero; ++i) {
    for (const double side : {-1.0, 1.0})
      edges.push_back(std::clamp(side * std::pow(3.0, -i), piece.span.lower, piece.span.upper));
  }
  return edges;
}

Channel field_channel(const Committee& committee, const Request& request, int level) {
  const Unit& unit = committee.unit;
  const std::vector<double> breaks = request.output_breaks(level);
  SumNodes nodes(committee);
  std::vector<Atom> atoms;
  for (const Piece& piece : pieces_of(unit.profile, field_domain.core)) {
    if (piece.is_flat) {
      atoms.push_back(atom_of(piece));
      continue;
    }
    const std::vector<Node> rule = split_normal_rule(
        tidy_edges(field_edges(unit, piece, breaks, request.need == Request::Need::conditional_excess),
                   1 / (1 + 0.7 * level)));
    const std::vector<double> h = unit.activations_at(rule);
    for (std::size_t i = 0; i < rule.size(); ++i) nodes.add(h[i], unit_moments(rule[i].x, rule[i].weight));
  }
  // Flat pieces at one height are one output. The least ones of exp(4 round(x)) are no rounding of 0.
  const bool has_tiny_heights = unit.usual_scale() < unit.scale() && unit.values.hull().lower >= 0;
  tidy_atoms(atoms, has_tiny_heights ? std::numeric_limits<double>::min() : unit.usual_scale(), 0);
  return nodes.finish(atoms, {.unseen = std::erfc(field_cutoff / std::numbers::sqrt2)});
}

/// Whether two pieces of h take the same values, beyond the rounding of those values and of the pieces' ends.
bool share_values(const Unit& unit, const Piece& a, const Piece& b) {
  constexpr double end_rounding = 1e-12;  // in y; a callable's break is placed no better
  const Interval shared{std::max(std::min(a.start, a.end), std::min(b.start, b.end)),
                        std::min(std::max(a.start, a.end), std::max(b.start, b.end))};
  if (!(shared.width() > value_rounding * std::abs(shared.lower))) return false;
  return std::ranges::all_of(std::array{a, b}, [&](const Piece& piece) {
    const Slope slope(unit, piece);
    return std::abs(slope.preimage(shared.upper) - slope.preimage(shared.lower)) > end_rounding;
  });
}

}  // namespace

Outputs regression_outputs(const Committee& committee) {
  const ValueSet values = output_values(committee);
  return {values, output_domain(committee, values)};
}

Method compressed_convolution(const Committee& committee) {
  return {compressed_levels,
          [committee, channels = Kept<std::optional<Channel>>()](int level, double /*delta*/) {
            return channels.at(level, [&] { return compressed_channel(committee, level); });
          },
          [tolerance = smooth_weight_tolerance(committee.unit)](int /*level*/) { return tolerance; }};
}

Method density_convolution(const Committee& committee, const Request& request, const Kept<Law>& laws) {
  const double tolerance = convolution_tolerance(request, committee.unit, committee.noise);
  // The signal of odd units and an F such as min(x, 3), odd but for a rare kink, is a millionth of the terms
  // that cancel in it. A further level is cheap once the sum is smooth, and its lattice still exact.
  const bool goes_further = request.need == Request::Need::rough_averages && !request.whole_law &&
                            committee.size >= 4 && committee.size <= 1000 && committee.unit.is_odd();
  return {density_levels + (goes_further ? 1 : 0),
          [=](int level, double /*delta*/) { return density_channel(committee, request, laws, level); },
          [=](int /*level*/) { return tolerance; }};
}

Method field_integral(const Committee& committee, const Request& request) {
  const double tolerance = is_smooth(request) ? smooth_weight_tolerance(committee.unit) : exact_law_tolerance;
  return {density_levels,
          [=](int level, double /*delta*/) { return field_channel(committee, request, level); },
          [=](int /*level*/) { return tolerance; }};
}

bool reveals_field_size(const Unit& unit) {
  std::vector<Piece> pieces = pieces_of(unit.profile, field_domain.core);
  std::erase_if(pieces, [](const Piece& piece) { return piece.is_flat; });
  const auto is_even_at = [&](double y) {
    const double h = unit.activation()(y);
    return std::abs(h - unit.activation()(-y)) < value_rounding * std::max(unit.usual_scale(), std::abs(h));
  };
  const auto is_mirrored = [&](const Piece& a, const Piece& b) {
    return std::abs(a.span.lower + b.span.upper) + std::abs(a.span.upper + b.span.lower) <
               extremum_rounding &&
           std::ranges::all_of(nodes_on(a.span.lower, a.span.upper), is_even_at);
  };
  for (auto a = pieces.begin(); a != pieces.end(); ++a) {
    for (auto b = a + 1; b != pieces.end(); ++b) {
      if (share_values(unit, *a, *b) && !is_mirrored(*a, *b)) return false;
    }
  }
  return true;
}

}  // namespace rhochi::detail
