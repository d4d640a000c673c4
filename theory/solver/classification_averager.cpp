// Classification. The label x is a vote plus noise, so F(x, y) is a few functions of the Hebb field y alone,
// each averaged with a mixture of the three votes' laws.
#include <fmt/core.h>

#include <algorithm>

#include "theory/law/vote_law.hpp"
#include "theory/solver/averager.hpp"

namespace rhochi::detail {
namespace {

constexpr Domain hebb_field_domain{{-HUGE_VAL, HUGE_VAL}, {-hebb_field_cutoff, hebb_field_cutoff}};
constexpr double density_rounding = 1e-11;

struct Slice {
  Profile weight;          ///< F at one label
  PerVote<double> shares;  ///< the probability of that label, given each vote
  std::vector<double> edges = {};
  std::array<ValueSet, 2> values = {};  ///< for negative and for positive y
};

struct Slices {
  std::vector<Slice> list = {};
  ValueSet further_values = {};  ///< at labels beyond the listed ones
};

bool is_same_function(const Profile& a, const Profile& b) {
  if (!std::ranges::equal(a.knots, b.knots, {}, &Knot::x, &Knot::x)) return false;
  const std::vector<double> edges = a.edges_within(a.domain.core);
  for (std::size_t i = 1; i < edges.size(); ++i) {
    const double y = 0.37 * edges[i - 1] + 0.63 * edges[i];
    if (a.function(y) != b.function(y)) return false;
  }
  return true;
}

void add_slice(Slices& slices, const Function& weight, double label, const PerVote<double>& shares,
               int level) {
  Profile profile = make_profile(along_field(weight, label), hebb_field_domain);
  if (!slices.list.empty() && is_same_function(slices.list.back().weight, profile)) {
    for (int vote = 0; vote < vote_count; ++vote) slices.list.back().shares[vote] += shares[vote];
    return;
  }
  refuse_nan(profile, hebb_field_domain.whole, "weight", fmt::format("the field y (with x = {:.6g})", label));
  require_resolved(profile);
  slices.list.push_back({profile,
                         shares,
                         graded_edges(profile, hebb_field_domain.core, std::min(level, 2)),
                         {image_of(profile, {.intervals = {{-HUGE_VAL, 0}}}),
                          image_of(profile, {.intervals = {{0, HUGE_VAL}}})}});
}

Slices noisy_slices(const Function& weight, double noise, int level) {
  const double reach = 1 + 7 * noise;
  Slices slices;
  std::vector<double> edges;
  for (const double y : {-2.1, -0.7, 0.3, 1.3}) {
    const Profile profile =
        make_profile(along_output(weight, y), {{-HUGE_VAL, HUGE_VAL}, {-reach, reach}, 0, reach});
    const std::vector<double> knots = profile.edges_within({-reach, reach});
    edges.insert(edges.end(), knots.begin(), knots.end());
    slices.further_values.add(image_of(profile, {.intervals = {profile.domain.whole}}));
  }
  for (const double vote : {-1.0, 0.0, 1.0}) edges.insert(edges.end(), {vote - 7 * noise, vote + 7 * noise});
  edges = tidy_edges(std::move(edges));
  for (std::size_t gap = 1; gap < edges.size(); ++gap) {
    const double middle = (edges[gap - 1] + edges[gap]) / 2;
    if (std::abs(middle - std::clamp(std::round(middle), -1.0, 1.0)) > 7 * noise) continue;
    const std::vector<double> cells =
        tidy_edges({edges[gap - 1], edges[gap]}, noise * 7 / (1.5 + std::min(level, 3)));
    for (std::size_t cell = 1; cell < cells.size(); ++cell) {
      const PanelValues labels = nodes_on(cells[cell - 1], cells[cell]);
      for (int i = 0; i < panel_order; ++i) {
        PerVote<double> shares{};
        for (int vote = 0; vote < vote_count; ++vote) {
          shares[vote] = (cells[cell] - cells[cell - 1]) * legendre().weight[i] *
                         normal_density((labels[i] - (vote - 1)) / noise) / noise;
        }
        add_slice(slices, weight, labels[i], shares, level);
      }
    }
  }
  return slices;
}

Slices slices_of(const Model& model, bool has_ties, int level) {
  if (model.noise > 0) return noisy_slices(model.weight, model.noise, level);
  Slices slices;
  for (int vote = 0; vote < vote_count; ++vote) {
    PerVote<double> shares{};
    shares[vote] = 1;
    if (vote != 1 || has_ties) add_slice(slices, model.weight, vote - 1, shares, level);
  }
  return slices;
}

/// The slice's law on the side of y = 0 given by `half`, without what is mere rounding.
Law half_mixture(const PerVote<Law>& laws, const PerVote<double>& shares, int half) {
  Law mixture;
  for (std::size_t p = 0; p < laws[0].panels.size(); ++p) {
    Panel panel{laws[0].panels[p].left, laws[0].panels[p].width};
    if ((panel.left >= 0) != (half == 1)) continue;
    for (int vote = 0; vote < vote_count; ++vote) {
      const auto& density = laws[vote].panels[p].density;
      for (int i = 0; i < panel_order; ++i) {
        if (std::abs(density[mass][i]) < density_rounding) continue;
        for (int c = 0; c < moment_count; ++c) panel.density[c][i] += shares[vote] * density[c][i];
      }
    }
    if (largest_magnitude(panel.density[mass]) > 0) mixture.panels.push_back(panel);
  }
  return mixture;
}

class ClassificationAverager final : public Averager {
 public:
  explicit ClassificationAverager(const Model& model) : model_(model), committee_(make_committee(model)) {
    can_tie_ = can_tie(committee_);
    slices_[0] = slices_of(model_, can_tie_, 0);
  }

  [[nodiscard]] const Committee& committee() const override { return committee_; }
  [[nodiscard]] int levels() const override { return vote_levels; }
  [[nodiscard]] double default_tolerance() const override { return 1e-6; }
  [[nodiscard]] bool depends_on_load() const override {
    return model_.hebb == HebbField::running && model_.weight.uses_field();
  }

  const Sample& sample(int level, double delta) override {
    if (!depends_on_load()) delta = HUGE_VAL;
    std::map<double, Sample>& kept = samples_[level];
    if (kept.contains(delta)) return kept[delta];
    // The two sides search the same loads.
    if (!kept.empty() && kept.size() * (1000 + kept.begin()->second.nodes.size()) > 2000000) kept.clear();
    return kept[delta] = build(level, delta);
  }

 private:
  Sample build(int level, double delta) {
    require_resolved(committee_.unit.profile);
    if (!transforms_.contains(level)) transforms_[level] = vote_transform(committee_, level);
    if (!slices_.contains(level)) slices_[level] = slices_of(model_, can_tie_, level);
    const VoteTransform& transform = transforms_[level];
    const double signal = transform.hebb_signal(committee_.size);
    const double output_square = transform.label_square() + model_.noise * model_.noise;
    std::optional<RunningHebb> running;
    if (depends_on_load())
      running = {signal == 0 ? HUGE_VAL : output_square / (signal * signal) / delta, signal < 0 ? -1.0 : 1.0};
    const PerVote<Law> laws = field_laws(transform, running, level);

    SampleBuilder builder(committee_.size);
    ValueSet values = slices_[level].further_values;
    double rounding = 0;
    for (const Slice& slice : slices_[level].list) {
      for (int half = 0; half < 2; ++half) {
        const Law law = half_mixture(laws, slice.shares, half);
        if (law.panels.empty()) continue;  // a vote can fix the sign of the exact field
        values.add(slice.values[half]);
        builder.add_density(law, slice.edges, [&](const PanelValues& y) {
          PanelValues weights{};
          slice.weight.function.evaluate(y, weights);
          return weights;
        });
      }
      rounding = std::max(rounding, break_rounding(slice.weight));
    }
    Sample sample = builder.finish(std::move(values));
    sample.noise = 1e-10 * (1 + committee_.size / 100.0);
    sample.error_floor += 1e-9 * (1 + committee_.size / 100.0) + rounding;
    sample.signal_floor = 1e-12;
    sample.mean_sector_is_coupled = running && signal != 0;
    sample.hebb_signal = signal;
    sample.output_square = output_square;
    return sample;
  }

  Model model_;
  Committee committee_;
  bool can_tie_ = false;
  std::map<int, VoteTransform> transforms_;
  std::map<int, Slices> slices_;
  std::map<int, std::map<double, Sample>> samples_;  ///< by level and delta
};

}  // namespace

std::unique_ptr<Averager> make_classification_averager(const Model& model) {
  return std::make_unique<ClassificationAverager>(model);
}

}  // namespace rhochi::detail
