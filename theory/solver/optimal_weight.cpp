#include "theory/solver/optimal_weight.hpp"

#include <algorithm>
#include <mutex>
#include <utility>

#include "theory/law/vote_law.hpp"
#include "theory/solver/sample.hpp"

namespace rhochi::detail {
namespace {

/// Beyond the panels, or between them, the nearest point of one.
Moments density_near(const Law& law, double x) {
  auto panel = law.panel_from(x);
  if (panel == law.panels.end() || (panel != law.panels.begin() && x - panel[-1].right() < panel->left - x))
    --panel;
  return panel->at(std::clamp(x, panel->left, panel->right()));
}

/// The law is built on first use: the theory itself takes v from its own quadrature.
class RegressionOptimum {
 public:
  explicit RegressionOptimum(const Model& model)
      : committee_(make_committee(model)), sector_(sector_of(model)) {}

  double operator()(double output) {
    std::call_once(built_, [this] { build(); });
    const double sum = output * std::sqrt(committee_.size);
    if (std::isnan(sum)) return sum;
    auto atom = std::ranges::lower_bound(law_.atoms, sum, {}, &Atom::x);
    if (atom != law_.atoms.begin() && (atom == law_.atoms.end() || sum - atom[-1].x < atom->x - sum)) --atom;
    const bool is_atom =
        atom != law_.atoms.end() &&
        (law_.panels.empty() || std::abs(atom->x - sum) <= 1e-12 * std::max(law_.deviation, std::abs(sum)));
    return optimal_weight(make_node(0, is_atom ? atom->moments : density_near(law_, sum), committee_.size),
                          sector_);
  }

 private:
  void build() {
    law_ = density_law(committee_, 1);
    // Where the tails are cut short, the ratio of two densities is noise.
    const auto is_trusted = [](const Panel& panel) { return panel.probability() > 1e-22; };
    if (std::ranges::any_of(law_.panels, is_trusted)) std::erase_if(law_.panels, std::not_fn(is_trusted));
  }

  Committee committee_;
  Sector sector_;
  std::once_flag built_;
  Law law_;
};

/// Where a vote pins the fields down, v tends to 0, and beyond this 1/v - 1 is mostly rounding.
constexpr double largest_classification_weight = 1e4;

/// Smoothly, as a kink would cost the quadrature many panels.
double with_poles_rounded_off(double weight) {
  return weight / std::sqrt(1 + std::pow(weight / largest_classification_weight, 2));
}

/// A vote's density is read within `trusted`, and continued from its ends over the rest of `possible`.
struct FieldRange {
  Interval trusted;
  Interval possible{-HUGE_VAL, HUGE_VAL};

  [[nodiscard]] double nearest(double y) const { return std::clamp(y, trusted.lower, trusted.upper); }
};

/// v grows in the tails, so they count for more than their mass. Goes outwards while F is falling to -1.
double end_of_tail(const Law& law, double end, double direction,
                   const std::function<double(double)>& weight_at) {
  for (double last = weight_at(end - 1e-9 * direction); last < 0;) {
    const double next = end + direction / 16;
    const double weight = weight_at(next);
    if (std::abs(next) > hebb_field_cutoff || density_near(law, next)[mass] < 1e-9 || weight >= last) break;
    end = next;
    last = weight;
  }
  return end;
}

/// The stretches of y where a vote's density is well above the transform's error.
std::vector<FieldRange> field_ranges(const Law& law, int size, Sector sector) {
  std::vector<FieldRange> ranges;
  const Panel& peak = *std::ranges::max_element(law.panels, {}, &Panel::probability);
  bool continues = false;
  for (const Panel& panel : law.panels) {
    const bool is_trusted = &panel == &peak || std::ranges::min(panel.density[mass]) > 1e-6;
    if (is_trusted && !continues) ranges.push_back({{panel.left, panel.right()}});
    if (is_trusted) ranges.back().trusted.upper = panel.right();
    continues = is_trusted;
  }
  const auto weight_at = [&](double y) {
    return optimal_weight(make_node(0, density_near(law, y), size), sector);
  };
  for (auto& [trusted, possible] : ranges) {
    const double inset = std::min(1e-6, trusted.width() / 4);
    for (const auto end : {&Interval::lower, &Interval::upper}) {
      const double direction = end == &Interval::lower ? -1 : 1;
      const double inside = trusted.*end - direction * inset;
      // A pole is also the end of the fields that can give the vote, as y = 0 is for one or two sign units.
      if (weight_at(inside) >= largest_classification_weight) {
        possible.*end = std::exchange(trusted.*end, inside);
      } else {
        trusted.*end = end_of_tail(law, trusted.*end, direction, weight_at);
      }
    }
    trusted.upper = std::nextafter(trusted.upper, trusted.lower);  // the end itself is the next panel's
  }
  return ranges;
}

Function classification_optimum(const Model& model) {
  const Committee committee = make_committee(model);
  const PerVote<Law> laws = field_laws(vote_transform(committee, 2), std::nullopt, 3);
  PerVote<std::vector<FieldRange>> ranges;
  std::ranges::transform(laws, ranges.begin(),
                         [&](const Law& law) { return field_ranges(law, committee.size, sector_of(model)); });
  std::vector<double> edges;
  for (const Panel& panel : laws[0].panels) edges.push_back(panel.left);
  for (const auto& of_vote : ranges) {
    for (std::size_t i = 0; i < of_vote.size(); ++i) {
      const Interval trusted = of_vote[i].trusted;
      if (std::isinf(of_vote[i].possible.lower)) edges.push_back(trusted.lower);
      if (std::isinf(of_vote[i].possible.upper)) edges.push_back(trusted.upper);
      if (i > 0) edges.push_back((of_vote[i - 1].trusted.upper + trusted.lower) / 2);
    }
  }
  const auto weight = [=, noise = model.noise, size = committee.size, sector = sector_of(model)](double x,
                                                                                                 double y) {
    const double nearest = std::clamp(std::round(x), -1.0, 1.0);
    Moments moments{};
    for (int vote = 0; vote < vote_count; ++vote) {
      const FieldRange range = std::ranges::min(
          ranges[vote], {}, [=](const FieldRange& one) { return std::abs(y - one.nearest(y)); });
      if (laws[vote].probability() < 1e-9 || !range.possible.contains(y)) continue;
      const double distance = std::pow(x - (vote - 1), 2) - std::pow(x - nearest, 2);
      const double likelihood = noise > 0 ? std::exp(-distance / (2 * noise * noise)) + 1e-300
                                          : static_cast<double>(nearest == vote - 1);
      add_scaled(moments, density_near(laws[vote], range.nearest(y)), likelihood);
    }
    return with_poles_rounded_off(optimal_weight(make_node(0, moments, size), sector));
  };
  Function::Definition definition = Function(weight).definition();
  definition.field_break_points = edges;
  definition.text = "optimal";
  return Function(std::move(definition));
}

}  // namespace

Function make_optimal_weight(const Model& model) {
  if (model.task == Task::classification) return classification_optimum(model);
  Function::Definition definition =
      Function([optimum = std::make_shared<RegressionOptimum>(model)](double x) {
        return (*optimum)(x);
      }).definition();
  definition.text = "optimal";
  return Function(std::move(definition));
}

}  // namespace rhochi::detail
