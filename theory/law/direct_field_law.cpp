// One unit's vote is a function of ybar. Two units have y = (ybar +- d) / sqrt(2), so for each ybar the vote
// is a step function of d, and the Gaussian integrals between its steps have closed forms.
#include <algorithm>

#include "theory/law/vote_law.hpp"
#include "theory/numerics/search.hpp"

namespace rhochi::detail {
namespace {

constexpr double difference_cutoff = 8;

class PairVote {
 public:
  PairVote(const Committee& committee, int level)
      : unit_(committee.unit),
        can_tie_(can_tie(committee)),
        knots_(unit_.profile.edges_within({-12, 12})),
        spacing_(0.2 / (1 + level)) {}

  PerVote<Moments> operator()(double mean_field) const {
    std::vector<double> probes{1e-9, difference_cutoff};
    for (const double y : knots_) {  // on both sides of each knot of h
      const double d = std::abs(std::numbers::sqrt2 * y - mean_field);
      if (d > 2e-9 && d < difference_cutoff) probes.insert(probes.end(), {d - 1e-12, d + 1e-12});
    }
    probes = tidy_edges(std::move(probes), spacing_);
    PerVote<Moments> density{};
    double from = 0;
    int vote = vote_at(mean_field, probes[0], 0);
    const auto close_stretch = [&](double to) {
      const double share = std::erfc(from / std::numbers::sqrt2) - std::erfc(to / std::numbers::sqrt2);
      const double excess = 2 * (from * normal_density(from) - to * normal_density(to));  // of d^2 - 1
      const double mean_excess = share * (mean_field * mean_field - 1);
      add_scaled(
          density[vote + 1],
          {share, share * std::numbers::sqrt2 * mean_field, mean_excess + excess, mean_excess - excess},
          normal_density(mean_field));
      from = to;
    };
    for (std::size_t i = 1; i < probes.size(); ++i) {
      const int next = vote_at(mean_field, probes[i], vote);
      if (next == vote) continue;
      close_stretch(find_switch([&](double d) { return vote_at(mean_field, d, vote) == vote; }, probes[i - 1],
                                probes[i]));
      vote = next;
    }
    close_stretch(2 * difference_cutoff);
    return density;
  }

 private:
  /// A tie that only rounding makes, where h saturates, continues the vote before it.
  [[nodiscard]] int vote_at(double mean_field, double d, int before) const {
    const std::array y{(mean_field + d) / std::numbers::sqrt2, (mean_field - d) / std::numbers::sqrt2};
    std::array<double, 2> h{};
    unit_.activation().evaluate(y, h);
    const double vote = committee_output(Task::classification, h);
    return std::isnan(vote) || (vote == 0 && !can_tie_) ? before : static_cast<int>(vote);
  }

  const Unit& unit_;
  bool can_tie_;
  std::vector<double> knots_;
  double spacing_;
};

}  // namespace

PerVote<Law> direct_field_laws(const Committee& committee, int level) {
  const Unit& unit = committee.unit;
  const Interval range{-hebb_field_cutoff, hebb_field_cutoff};
  const double tolerance = 1e-9 * std::pow(0.2, level);
  const double widest = 1.5 / (1 + 0.3 * level);
  if (committee.size == 1) {
    return fit_field_laws(tidy_edges(unit.profile.edges_within(range), widest), tolerance, 1e-11,
                          [&](double y) {
                            PerVote<Moments> density{};
                            density[unit.activation()(y) > 0   ? 2
                                    : unit.activation()(y) < 0 ? 0
                                                               : 1] = unit_moments(y, normal_density(y));
                            return density;
                          });
  }
  std::vector<double> edges{range.lower, 0, range.upper};
  const std::vector<Piece> pieces = pieces_of(unit.profile, range);
  for (const Piece& a : pieces) {
    for (const Piece& b : pieces) {
      if (pieces.size() < 12)
        edges.push_back(
            std::clamp((a.span.lower + b.span.lower) / std::numbers::sqrt2, range.lower, range.upper));
    }
  }
  return fit_field_laws(tidy_edges(std::move(edges), widest), tolerance, 1e-11, PairVote(committee, level));
}

VoteTransform transform_of(const PerVote<Law>& laws, int level) {
  VoteTransform transform{.band = band_at(level)};
  const int highest_mode = transform.highest_mode();
  std::vector<double> phases;
  PerVote<MomentsOf<std::vector<Complex>>> terms;
  for (std::size_t p = 0; p < laws[0].panels.size(); ++p) {
    const std::vector<double> edges =
        tidy_edges({laws[0].panels[p].left, laws[0].panels[p].right()}, 10 / transform.band);
    for (std::size_t part = 1; part < edges.size(); ++part) {
      const PanelValues y = nodes_on(edges[part - 1], edges[part]);
      for (int i = 0; i < panel_order; ++i) {
        phases.push_back(y[i] * VoteTransform::step);
        for (int vote = 0; vote < vote_count; ++vote) {
          const Moments density = laws[vote].panels[p].at(y[i]);
          for (int c = 0; c < moment_count; ++c)
            terms[vote][c].emplace_back(density[c] * (edges[part] - edges[part - 1]) * legendre().weight[i]);
        }
      }
    }
  }
  const UnevenFourier fourier(phases, highest_mode);
  transform.values.resize(highest_mode + 1);
  for (int vote = 0; vote < vote_count; ++vote) {
    for (int c = 0; c < moment_count; ++c) {
      const std::vector<Complex> modes = fourier(terms[vote][c]);
      for (int m = 0; m <= highest_mode; ++m) transform.values[m][vote][c] = modes[highest_mode + m];
    }
  }
  return transform;
}

}  // namespace rhochi::detail
