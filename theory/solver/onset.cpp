#include "theory/solver/onset.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "theory/callables.hpp"
#include "theory/solver/further_onsets.hpp"
#include "theory/solver/no_signal.hpp"
#include "theory/solver/refine.hpp"

namespace rhochi::detail {
namespace {

/// A symmetric problem has the same threshold on both sides; rounding should not choose between them.
constexpr double side_tie = 1e-10;

constexpr double rival_doubt = 4;
/// The first two levels of a randomised rule are small, and would rule out few loads.
constexpr int least_sampled_level_for_no_signal = 2;

struct LevelThreshold {
  std::array<SideTransitions, 2> sides = {};  ///< indexed by Side
  std::optional<Side> side = {};              ///< the one with the first transition, or the unbounded one
  Status status = Status::no_signal;          ///< not_converged: there is a signal, but the search ran out
  Drift drift = {};
  std::vector<LevelThreshold> replicas = {};

  [[nodiscard]] const SideTransitions& on(Side which) const { return sides[static_cast<int>(which)]; }
  [[nodiscard]] const std::vector<Transition>& transitions() const { return on(*side).list; }
};

/// The survey's 8192 typical points miss a feature of this probability once in 3000 times.
constexpr const char* callable_link_caveat =
    "The link is a callable, which can only be sampled: a window or peak with a probability below 1e-3 can "
    "be "
    "missed, and the errors do not cover that. Those of a formula are searched for.";

std::string only_last_digits() {
  return fmt::format(
      "the weight varies only in its last digits where the output falls, and whitening leaves just those; {}",
      without_constant);
}

/// `sample` is the level's own, or a replica of it.
LevelThreshold threshold_at(const Model& model, Pipeline& pipeline, int level, const Sample& sample,
                            const LevelThreshold* coarser) {
  const Mode mode = mode_of(model);
  const std::vector<int> blocks = blocks_of(sample.nodes, mode);
  LevelThreshold result;
  if (constant_up_to(sample, mode, model.whiten)) return result;
  if (!sample.depends_on_load && drowns_in_rounding(sample)) {
    // A compressed law gives some weight to outputs that have none, so only a finer method can tell.
    if (sample.resolves_edges) throw ComputeError(only_last_digits());
    return {.status = Status::not_converged};
  }

  const std::vector<Side> sides =
      model.side ? std::vector{*model.side} : std::vector{Side::smallest, Side::largest};
  for (const Side side : sides) {
    std::vector<SideTransitions> of_blocks(blocks.size());
    const SideTransitions* known = coarser != nullptr && blocks.size() == 1 ? &coarser->on(side) : nullptr;
    std::ranges::transform(blocks, of_blocks.begin(), [&](int block) {
      return sample.depends_on_load
                 ? find_running_transitions(pipeline, level, {block}, model.whiten, side, known)
                 : find_transitions(Saddle(sample, {block}, model.whiten), side);
    });
    SideTransitions& found = result.sides[static_cast<int>(side)] = transitions_of_any(of_blocks);
    if (found.list.empty()) continue;
    // No load can be asked for beyond this, and the rarest outputs that a level sees make such transitions.
    while (found.list.size() > 1 && found.list.back().delta > max_load * model.hidden_units)
      found.list.pop_back();
    const double tie = std::max(side_tie, found.list[0].floor);
    if (!result.side || found.list[0].delta < (1 - tie) * result.transitions()[0].delta) result.side = side;
    result.status = Status::ok;
  }
  if (result.side) return result;

  result.drift = drift_of(sample, mode, model.side);
  const auto is_unbounded = [&](Side side) { return result.on(side).is_unbounded; };
  const bool is_hopeless = result.drift.is_correlated && std::ranges::all_of(sides, is_unbounded);
  if (is_hopeless || (result.drift.side && is_unbounded(*result.drift.side))) {
    result.status = Status::unbounded_weight;
    result.side = model.side ? model.side : result.drift.side;
  } else if (result.drift.side && (!model.side || model.side == result.drift.side)) {
    result.status = Status::not_converged;  // on a bounded side any drift ends in a transition
    result.side = result.drift.side;
  }
  return result;
}

/// The transition in a level or replica that stands for the i-th of the finest level.
Transition transition_at(const LevelThreshold& level, std::size_t i) {
  if (level.status != Status::ok) return {};
  return level.transitions()[std::min(i, level.transitions().size() - 1)];
}

/// Two sides whose thresholds agree within the error are equally good, and the choice should not be noise.
Side side_of_first(const LevelThreshold& level, Estimate load, int hidden_units) {
  const std::vector<Transition>& smallest = level.on(Side::smallest).list;
  const bool ties = !level.replicas.empty() && !smallest.empty() &&
                    smallest[0].delta / hidden_units <= load.value + load.error;
  return ties ? Side::smallest : *level.side;
}

/// The least load at which the other side may have its first transition.
double earliest_on_other_side(const Model& model, std::span<const LevelThreshold> levels,
                              bool converges_slowly) {
  const Side other = levels.back().side == Side::smallest ? Side::largest : Side::smallest;
  const auto first_load = [&](const LevelThreshold& level) {
    const std::vector<Transition>& list = level.on(other).list;
    const double load = list.empty() ? HUGE_VAL : list[0].delta / model.hidden_units;
    return Estimate{load, list.empty() ? 0 : list[0].floor * load};
  };
  const Estimate fine = first_load(levels.back());
  const double least_seen = std::min(fine.value, first_load(levels[levels.size() - 2]).value);
  if (std::isinf(least_seen)) return HUGE_VAL;
  const Estimate settled = settle(levels.last(2), converges_slowly, first_load);
  // Levels that differ wildly, or of which one has no such transition, still show its order of magnitude.
  return std::fmax(settled.value - settled.error,
                   std::min(least_seen / rival_doubt, fine.error > 0 ? fine.value - fine.error : HUGE_VAL));
}

/// From levels that all have a transition.
void fill_transitions(const Model& model, std::span<const LevelThreshold> levels, bool converges_slowly,
                      Threshold& out) {
  const std::size_t count = levels.back().transitions().size();
  double worst = 0;
  for (std::size_t i = 0; i < count; ++i) {
    out.transitions.push_back(settle(levels, converges_slowly, [&](const LevelThreshold& level) {
      const Transition found = transition_at(level, i);
      const double load = found.delta / model.hidden_units;
      return Estimate{load, found.floor * load};
    }));
    if (i == 0) {
      auto& [value, error] = out.transitions[0];
      error = std::max(error, value - earliest_on_other_side(model, levels, converges_slowly));
    }
    worst = std::max(worst, out.transitions.back().error / out.transitions.back().value);
  }
  const Estimate chi = settle(levels, converges_slowly, [](const LevelThreshold& level) {
    const Transition first = transition_at(level, 0);
    return Estimate{first.chi, first.floor * first.chi_conditioning * first.chi};
  });
  out.critical_load = out.transitions[0];
  out.side = side_of_first(levels.back(), out.transitions[0], model.hidden_units);
  out.chi = chi.value;
  out.chi_error = chi.error;
  if (levels[levels.size() - 2].transitions().size() != count) {
    out.message =
        "The finest two quadratures find different numbers of transitions, so the list may be incomplete.";
  } else if (worst <= out.tolerance) {
    out.status = Status::ok;
  } else {
    out.message = fmt::format(
        "The finest quadrature leaves a relative error of {:.1e}, above the tolerance {:.1e}. "
        "The value holds within its error; a larger tolerance accepts it.",
        worst, out.tolerance);
    if (has_optimal_weight(model) && model.task == Task::regression && model.noise == 0 &&
        model.link.empty() && model.channel == LabelChannel::none && worst > last_resort_tolerance)
      out.message +=
          " Where h saturates, the optimal weight reads ever finer digits of the output; a noise as small as "
          "1e-6 ends that.";
  }
}

Threshold judge_levels(const Model& model, Pipeline& pipeline, std::span<const LevelThreshold> all,
                       double tolerance) {
  const LevelThreshold& fine = all.back();
  const auto levels =
      last_alike(all, [](const LevelThreshold& a, const LevelThreshold& b) { return a.status == b.status; });
  Threshold out{.side = fine.side, .tolerance = tolerance};
  if (fine.status == Status::not_converged && !fine.side) {
    out.message = "No answer: " + only_last_digits() + ".";
  } else if (levels.size() < 2) {
    out.message =
        "The finest two quadratures disagree on whether there is a transition: a signal, if any, is at the "
        "limit of what they resolve.";
  } else if (fine.status == Status::ok) {
    fill_transitions(model, levels, pipeline.converges_slowly(), out);
  } else if (fine.status == Status::not_converged && std::isinf(fine.on(*fine.side).searched_to)) {
    out.message =
        "There is a signal, but the weight's rarest values lie so far beyond its usual ones that no load in "
        "reach shows it. Try to bound the weight, or try 'optimal'.";
  } else if (fine.status == Status::not_converged) {
    out.message = fmt::format(
        "There is a signal, but too faint to resolve: its threshold lies above alpha = {:.0e}. "
        "The weight is nearly constant where the output falls; {}, or try 'optimal'.",
        fine.on(*fine.side).searched_to / model.hidden_units, without_constant);
  } else {
    out.status = fine.status;
    out.message =
        fine.status == Status::unbounded_weight
            ? unbounded_message(fine.side)
            : no_signal_message(model, pipeline.outputs(), pipeline.sample(static_cast<int>(all.size()) - 1),
                                fine.drift, std::min(fine.sides[0].searched_to, fine.sides[1].searched_to));
  }
  return out;
}

}  // namespace

void add_note(std::string& message, const std::string& note) {
  if (message.find(note) == std::string::npos) message += (message.empty() ? "" : " ") + note;
}

std::string_view obstacle_of(const Model& model, Pipeline& pipeline) {
  const Nodes& nodes = pipeline.sample(0).nodes;
  for (const int block : blocks_of(nodes, mode_of(model))) {
    if (!nodes.blocks[block].obstacle.empty()) return nodes.blocks[block].obstacle;
  }
  return {};
}

Threshold solve_threshold(const Model& model, Pipeline& pipeline, const TheoryOptions& options) {
  Threshold unanswered{.tolerance = tolerance_in_force(options, density_tolerance)};
  const auto solve = [&](int level, const LevelThreshold* coarser) {
    LevelThreshold found = with_replicas(pipeline.sample(level), level, [&](const Sample& sample) {
      return threshold_at(model, pipeline, level, sample, coarser);
    });
    if (const std::string_view obstacle = obstacle_of(model, pipeline); !obstacle.empty()) {
      unanswered.side = found.side;  // still the best guess for a simulation
      throw ComputeError(
          fmt::format("{}, so there is no alpha_c, rho or outlier. Try --hebb exact (hebb = \"exact\" in a "
                      "file or in Python), or simulate",
                      obstacle));
    }
    return found;
  };
  const Refined<Threshold> refined = refine<Threshold, LevelThreshold>(
      [&] { return pipeline.levels(); }, solve,
      [&](std::span<const LevelThreshold> levels, Threshold& out) {
        const int level = static_cast<int>(levels.size()) - 1;
        out = judge_levels(model, pipeline, levels,
                           tolerance_in_force(options, pipeline.default_tolerance(level)));
        // At a sticking edge t is singular, and the rounding of a fitted density keeps the last digit out of
        // reach.
        if (out.status == Status::not_converged && out.critical_load && level + 1 == pipeline.levels() &&
            out.tolerance < exact_law_tolerance && levels.back().transitions()[0].sticks)
          out = judge_levels(model, pipeline, levels, tolerance_in_force(options, exact_law_tolerance));
        if (out.critical_load) {
          double worst = 0;
          for (const Estimate& load : out.transitions) worst = std::max(worst, load.error / load.value);
          if (worst > out.tolerance) pipeline.aim(level, worst / out.tolerance);
        }
        if (!out.critical_load && !levels.back().replicas.empty() &&
            level < least_sampled_level_for_no_signal)
          return false;
        return out.status != Status::not_converged;
      });
  // Outputs that are too rare to resolve still bound the threshold from below.
  if (refined.result && !refined.converged && !has_optimal_weight(model)) {
    const std::optional<Estimate> load = refined.result->critical_load;
    const Sample& finest = pipeline.sample(refined.level);
    if ((!load || load->error > last_resort_tolerance * load->value) &&
        rarely_varying_up_to(finest, mode_of(model))) {
      return {.status = Status::no_signal,
              .message = no_signal_message(model, pipeline.outputs(), finest, {}, HUGE_VAL),
              .tolerance = refined.result->tolerance};
    }
  }
  unanswered.message = "No answer: " + refined.failure + ".";
  Threshold result = refined.result.value_or(unanswered);
  add_onsets(model, pipeline, refined.level, result);
  if (has_optimal_weight(model) && result.critical_load)
    add_bound(model, pipeline, options, refined.level, result);
  if (!model.link.empty() && !model.link.definition().is_formula)
    add_note(result.message, callable_link_caveat);
  if (result.status == Status::no_signal) add_note(result.message, callables_caveat(model));
  if (pipeline.inputs() != nullptr && result.critical_load)
    add_note(result.message, pipeline.inputs()->caveat());
  if (pipeline.inputs() != nullptr && pipeline.inputs()->is_dominated() && result.critical_load) {
    result.status = Status::not_converged;
    distrust(*result.critical_load);
    for (Estimate& load : result.transitions) distrust(load);
    for (Estimate& load : result.onsets) distrust(load);
    if (result.critical_load_bound) distrust(*result.critical_load_bound);
    result.chi_error = result.chi;
  }
  return result;
}

Side side_to_use(const Model& model, Pipeline& pipeline, const Threshold& threshold) {
  if (model.side || threshold.side) return model.side ? *model.side : *threshold.side;
  const Sample& sample = pipeline.sample(0);
  const Interval hull = sample.values.hull();
  const Side bounded = std::isinf(hull.lower) && std::isfinite(hull.upper) ? Side::largest : Side::smallest;
  return threshold.status == Status::no_signal ? bounded
                                               : drift_of(sample, mode_of(model)).side.value_or(bounded);
}

}  // namespace rhochi::detail
