#include "theory/solver/optimal_weight.hpp"

#include <algorithm>
#include <mutex>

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

/// The range of y around a vote's peak where its density is well above the transform's error.
Interval trusted_fields(const Law& law) {
  Interval range{HUGE_VAL, -HUGE_VAL};
  const auto is_trusted = [](const Panel& panel) { return std::ranges::min(panel.density[mass]) > 1e-6; };
  const auto peak = std::ranges::max_element(law.panels, {}, &Panel::probability);
  for (auto panel = peak; panel != law.panels.end() && (panel == peak || is_trusted(*panel)); ++panel)
    range.upper = panel->right();
  for (auto panel = peak + 1; panel != law.panels.begin() && (panel - 1 == peak || is_trusted(panel[-1]));
       --panel)
    range.lower = panel[-1].left;
  return range;
}

Function classification_optimum(const Model& model) {
  const Committee committee = make_committee(model);
  const PerVote<Law> laws = committee.size <= most_direct_units
                                ? direct_field_laws(committee, 2)
                                : field_laws(vote_transform(committee, 2), std::nullopt, 3);
  PerVote<Interval> ranges{};
  std::ranges::transform(laws, ranges.begin(), trusted_fields);
  std::vector<double> edges;
  for (const Panel& panel : laws[0].panels) edges.push_back(panel.left);
  const auto weight = [=, noise = model.noise, size = committee.size, sector = sector_of(model)](double x,
                                                                                                 double y) {
    const double nearest = std::clamp(std::round(x), -1.0, 1.0);
    Moments moments{};
    for (int vote = 0; vote < vote_count; ++vote) {
      if (laws[vote].probability() < 1e-9) continue;
      const double distance = std::pow(x - (vote - 1), 2) - std::pow(x - nearest, 2);
      const double likelihood = noise > 0 ? std::exp(-distance / (2 * noise * noise)) + 1e-300
                                          : static_cast<double>(nearest == vote - 1);
      add_scaled(moments, density_near(laws[vote], std::clamp(y, ranges[vote].lower, ranges[vote].upper)),
                 likelihood);
    }
    return optimal_weight(make_node(0, moments, size), sector);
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
