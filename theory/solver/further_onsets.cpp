#include "theory/solver/further_onsets.hpp"

#include <fmt/format.h>

#include "theory/model/teacher.hpp"
#include "theory/solver/onset.hpp"
#include "theory/solver/refine.hpp"
#include "theory/solver/transitions.hpp"

namespace rhochi::detail {
namespace {

/// A faint outlier's onset may need far more digits than alpha_c did. An exact rule gets so many further
/// levels.
constexpr int levels_for_onsets = 1;
/// An outlier counts as a direction if it leaves the bulk by so many times alpha_c. Every method resolves
/// that much, whatever the tolerance, by so many further levels if need be.
constexpr double latest_direction = 1e7;
constexpr int levels_for_directions = 3;
constexpr double large_gap = 1e6;  // in scales of F: there <t E> is a multiple of <F E>

constexpr double least_mean_mass = 1e-12;  // of a node whose m can be trusted
constexpr double least_mean_square = 1e-10;
constexpr double least_sampled_mean_square = 1e-3;

constexpr double even_probe_step = 0.0371;
constexpr double even_probe_reach = 5;
constexpr double even_rounding = 1e-9;

struct ModeOnset {
  Transition first = {};  ///< delta = 0 if it has none
  int multiplicity = 0;
  bool stays_outside = false;
  double amplitude = 0;  ///< of a randomised rule, as `far_amplitude`
  int copies = 0;        ///< the multiplicity that it would have
};

struct LevelOnsets {
  std::vector<ModeOnset> modes = {};  ///< block by block, and rank by rank
  std::vector<LevelOnsets> replicas = {};
};

/// <t e> over the root of <t^2> at a large load, where t is a multiple of F. If that is positive there is an
/// outlier, and one that is faint leaves the bulk at delta = 1 over its square.
double far_amplitude(const Saddle& saddle, Side side) {
  const std::optional<Branch> branch = saddle.outer_branch(side);
  if (!branch) return 0;
  const Response far = saddle.respond(*branch, large_gap * saddle.scale());
  return far.signal / std::sqrt(far.square);
}

LevelOnsets onsets_at(const Model& model, Pipeline& pipeline, int level, const Sample& sample, Side side) {
  const bool is_sampled = !pipeline.sample(level).replicas.empty();
  LevelOnsets found;
  for (const int index : blocks_of(sample.nodes, {every_block})) {
    const Saddle saddle(sample, {index}, model.whiten);
    bool may_leave = true;  // no eigenvalue does before the larger ones of its block
    for (int rank = 0; rank < saddle.block().dimension; ++rank) {
      ModeOnset& onset = found.modes.emplace_back(ModeOnset{.copies = saddle.block().multiplicity});
      if (is_sampled) onset.amplitude = far_amplitude(saddle.with_rank(rank), side);
      if (!may_leave) continue;
      std::vector<Transition> list =
          sample.depends_on_load
              ? find_running_transitions(pipeline, level, {index, rank}, model.whiten, side, nullptr).list
              : find_transitions(saddle.with_rank(rank), side).list;
      std::erase_if(list, [&](const Transition& one) { return one.delta > max_load * model.hidden_units; });
      may_leave = !list.empty();
      if (!may_leave) continue;
      onset.first = list[0];
      onset.multiplicity = onset.copies;
      onset.stays_outside = list.size() % 2 == 1;
    }
  }
  return found;
}

struct Onset {
  Estimate load;
  int multiplicity = 0;
};

/// Onsets that agree within their errors are one. Its error covers them all.
std::vector<Onset> joined(std::vector<Onset> onsets) {
  std::ranges::sort(onsets, {}, [](const Onset& onset) { return onset.load.value; });
  std::vector<Onset> distinct;
  for (auto first = onsets.begin(); first != onsets.end();) {
    const auto end = std::find_if(first + 1, onsets.end(), [&](const Onset& onset) {
      return onset.load.value - first->load.value > onset.load.error + first->load.error;
    });
    Onset& all = distinct.emplace_back();
    for (const Onset& onset : std::span(first, end)) {
      all.multiplicity += onset.multiplicity;
      all.load.value += (onset.load.value - all.load.value) * onset.multiplicity / all.multiplicity;
    }
    for (const Onset& onset : std::span(first, end))
      all.load.error =
          std::max(all.load.error, onset.load.error + std::abs(onset.load.value - all.load.value));
    first = end;
  }
  return distinct;
}

struct Onsets {
  std::vector<Onset> list = {};
  int lasting = 0;  ///< outliers at a large load
  bool is_complete = true;
  double worst = 0;  ///< relative error
  double doubt = 0;  ///< above 1, noise leaves it open whether some mode counts as lasting
};

Onsets judge_onsets(std::span<const LevelOnsets> all, bool converges_slowly, int hidden_units,
                    double last_counted) {
  Onsets out;
  for (std::size_t mode = 0; mode < all.back().modes.size(); ++mode) {
    const ModeOnset& fine = all.back().modes[mode];
    if (fine.stays_outside && fine.first.delta <= last_counted) {
      out.lasting += fine.copies;
    } else if (fine.multiplicity == 0 && !all.back().replicas.empty()) {
      const double least = 1 / std::sqrt(last_counted);
      const Estimate amplitude = settle(all.last(2), false, [=](const LevelOnsets& level) {
        return Estimate{level.modes[mode].amplitude};
      });
      if (amplitude.value > least) out.lasting += fine.copies;
      // An amplitude that is known to within the limit itself is known as well as it needs to be.
      out.doubt = std::max(out.doubt, amplitude.error / std::max(std::abs(amplitude.value - least), least));
    }
    // A randomised rule's own scatter vouches for an outlier that the level before did not resolve.
    const std::array alone{LevelOnsets{all.back().modes}, all.back()};
    auto levels = last_alike(all, [=](const LevelOnsets& a, const LevelOnsets& b) {
      return (a.modes[mode].multiplicity > 0) == (b.modes[mode].multiplicity > 0);
    });
    if (levels.size() < 2 && !all.back().replicas.empty()) levels = alone;
    out.is_complete = out.is_complete && levels.size() > 1;
    if (fine.multiplicity == 0 || levels.size() < 2) continue;
    const Estimate load = settle(levels, converges_slowly, [=](const LevelOnsets& level) {
      const Transition& first = level.modes[mode].first;
      return Estimate{first.delta / hidden_units, first.floor * first.delta / hidden_units};
    });
    out.list.push_back({load, fine.multiplicity});
    out.worst = std::max(out.worst, load.error / load.value);
  }
  out.list = joined(std::move(out.list));
  return out;
}

/// Such a unit's nodes at y and -y stay apart, so each has a mean although their label has none.
bool is_one_even_unit(const Model& model) {
  if (model.hidden_units > 1 || model.task == Task::classification) return false;
  const auto h = [&](double y) { return model.link.empty() ? model.activation(y) : model.link({&y, 1}); };
  for (double y = even_probe_step; y < even_probe_reach; y += even_probe_step) {
    if (std::abs(h(y) - h(-y)) > even_rounding * std::abs(h(y))) return false;
  }
  return true;
}

/// Whether <|m|^2> stands out from the quadrature's noise, which a sampled m has at every node.
bool has_mean_direction(const Sample& sample) {
  double square = 0;
  for (const Column& axis : sample.labelled_mean) {
    for (std::size_t i = 0; i < axis.size(); ++i) {
      if (sample.labelled_square[i] > 0 && sample.nodes.mass[i] > least_mean_mass)
        square += axis[i] * axis[i] / sample.labelled_square[i];
    }
  }
  return square > (sample.replicas.empty() ? least_mean_square : least_sampled_mean_square);
}

}  // namespace

void add_onsets(const Model& model, Pipeline& pipeline, int level, Threshold& threshold) {
  threshold.directions = uses_sector(model) ? degeneracy(model) : model.directions.value_or(1);
  if (!threshold.critical_load) return;
  threshold.onsets = {*threshold.critical_load};
  threshold.multiplicities = {uses_sector(model) ? degeneracy(model) : 1};
  if (uses_sector(model)) return;

  const bool is_sampled = !pipeline.sample(level).replicas.empty();
  const double last_counted = latest_direction * threshold.critical_load->value * model.hidden_units;
  const Refined<Onsets> refined = refine<Onsets, LevelOnsets>(
      [&] {
        return std::min(pipeline.levels(),
                        level + 1 + (is_sampled ? levels_for_directions : levels_for_onsets));
      },
      [&](int at, const LevelOnsets* /*coarser*/) {
        return with_replicas(pipeline.sample(at), at + 1 < level ? 0 : at, [&](const Sample& sample) {
          return onsets_at(model, pipeline, at, sample, *threshold.side);
        });
      },
      [&](std::span<const LevelOnsets> levels, Onsets& out) {
        const int at = static_cast<int>(levels.size()) - 1;
        if (at < level) return false;
        out = judge_onsets(levels, pipeline.converges_slowly(), model.hidden_units, last_counted);
        if (!is_sampled) return out.is_complete && out.worst <= threshold.tolerance;
        if (model.directions || out.doubt <= 1) return true;
        pipeline.aim(at, out.doubt);
        return false;
      });
  const Onsets found = refined.result.value_or(Onsets{.is_complete = false});
  if (!found.list.empty()) threshold.multiplicities[0] = found.list[0].multiplicity;
  for (std::size_t i = 1; i < found.list.size(); ++i) {
    threshold.onsets.push_back(found.list[i].load);
    threshold.multiplicities.push_back(found.list[i].multiplicity);
  }
  if (threshold.multiplicities[0] > 1)
    threshold.onsets[0].error = std::max(threshold.onsets[0].error, found.list[0].load.error);
  if (!model.directions) threshold.directions = std::max(found.lasting, 1);
  if (found.doubt > 1 && !model.directions) {
    add_note(
        threshold.message,
        "Whether a further, faint outlier leaves the bulk at a large load is not resolved, so the number of "
        "directions is uncertain. --directions sets it.");
  } else if (!found.is_complete) {
    add_note(threshold.message,
             "A further outlier is at the limit of what the quadrature resolves, and is left out.");
  } else if (found.worst > threshold.tolerance && threshold.status == Status::ok) {
    add_note(
        threshold.message,
        fmt::format("The later onsets are those of fainter signals, and have relative errors up to {:.1e}.",
                    found.worst));
  }
}

void add_bound(const Model& model, Pipeline& pipeline, const TheoryOptions& options, int level,
               Threshold& threshold) {
  threshold.bound_is_of_mean_direction =
      has_mean_direction(pipeline.sample(level)) && !is_one_even_unit(model);
  // An algorithm that knows the covariance gains from it, whether or not ours whitens.
  const bool has_spectrum = options.covariance.kind == Covariance::Kind::ar1 ||
                            options.covariance.kind == Covariance::Kind::identity || options.input_size > 0 ||
                            !model.whiten;
  if (!has_spectrum) return;
  const auto inputs = input_spectrum(options.covariance, options.input_size);
  const double scale = model.hidden_units * (inputs ? inputs->moment(2) : 1);
  // What two levels share, and the noise of a randomised rule, are as in alpha_c, which is the same average.
  const double floor = threshold.critical_load->error / threshold.critical_load->value;
  std::vector<Estimate> levels(level + 1);
  for (int at = 0; at <= level; ++at) levels[at].value = 1 / (scale * pipeline.information(at));
  levels.back().error = floor * levels.back().value;
  const std::span<const Estimate> last = std::span(levels).last(2);
  // The scatter of a randomised rule is in that floor already, and its level before is far coarser.
  threshold.critical_load_bound = pipeline.sample(level).replicas.empty() ? settle(last) : last.back();
}

}  // namespace rhochi::detail
