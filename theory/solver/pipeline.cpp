#include "theory/solver/pipeline.hpp"

#include <algorithm>
#include <utility>

#include "theory/channel/blocks.hpp"
#include "theory/channel/information.hpp"
#include "theory/cubature/sampling_noise.hpp"
#include "theory/model/errors.hpp"
#include "theory/model/teacher.hpp"
#include "theory/teacher/choice.hpp"
#include "theory/teacher/last_teacher.hpp"
#include "theory/teacher/sectors.hpp"
#include "theory/weight/optimal.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t most_kept_nodes = 4000000;  // of one level's loads: 200 MB
constexpr std::size_t sample_overhead = 1000;     // in nodes, so that small samples do not pile up either
/// Where F barely varies, its own rounding limits a result to about so many times rounding / variation.
constexpr double rounding_allowance = 200;

constexpr std::string_view correlated_running_field =
    "the theory does not cover the running Hebb field with correlated inputs that are not whitened. Try "
    "--hebb "
    "exact or --whiten, or simulate";

bool reverses_optimal(const Model& model) {
  return model.computed_weight.empty() ? model.side == Side::largest : model.optimal_is_reversed;
}

Function negated(const Function& function) {
  Function::Definition definition = function.definition();
  definition.batch = [function](std::span<const double> x, std::span<const double> y, std::span<double> out) {
    function.evaluate(x, y, out);
    for (double& value : out) value = -value;
  };
  return Function(std::move(definition));
}

Function optimal_for_smallest(Model optimal) {
  optimal.weight_is_optimal = true;
  optimal.computed_weight = {};
  const Mode mode = mode_of(optimal);
  // Without sectors, a running field is either mere noise or refused.
  if (optimal.task == Task::regression || (optimal.hebb == HebbField::running && !has_sectors(optimal)))
    return optimal_function(make_teacher(optimal), mode);
  const double noise = std::exchange(optimal.noise, 0);
  const bool is_running = std::exchange(optimal.hebb, HebbField::exact) == HebbField::running;
  return optimal_vote_function(make_teacher(optimal), noise, is_running, mode);
}

std::unique_ptr<Weight> weight_of(const Model& model, const Outputs& outputs) {
  if (!has_optimal_weight(model) && outputs.is_count) return count_weight(model.weight, outputs);
  if (!has_optimal_weight(model))
    return outputs.field ? field_weight(model.weight, outputs) : output_weight(model.weight, outputs);
  if (!outputs.field || model.hebb == HebbField::exact)
    return optimal_weight(mode_of(model), outputs.is_count, reverses_optimal(model));
  // One F has to serve all loads of the running field: the exact field's.
  return tabulated_weight(model.computed_weight.empty() ? make_optimal_weight(model) : model.weight, outputs);
}

}  // namespace

Pipeline::Pipeline(const Teacher& teacher, std::unique_ptr<Weight> weight, Use use,
                   std::shared_ptr<const InputSpectrum> inputs)
    : outputs_(teacher.outputs),
      embed_(teacher.embed),
      inputs_(std::move(inputs)),
      weight_(std::move(weight)) {
  Request request = weight_->request();
  request.whole_law = use == Use::whole_law;
  is_optimal_ = request.need == Request::Need::conditional_excess;
  methods_ = teacher.methods(request);
  for (std::size_t method = 0; method < methods_.size(); ++method) {
    for (int level = 0; level < methods_[method].levels; ++level) steps_.push_back({method, level});
  }
}

double Pipeline::default_tolerance(int level) const {
  const Step& step = steps_[level];
  const double of_rounding = rounding_allowance * step.limit->weight_rounding / step.limit->mean_deviation();
  const double of_method = methods_[step.method].tolerance(step.level);
  return of_rounding > of_method
             ? std::min(std::pow(10, std::ceil(std::log10(of_rounding))), last_resort_tolerance)
             : of_method;
}

std::optional<Channel> Pipeline::channel_at(const Step& step, double delta) const {
  std::optional<Channel> channel = methods_[step.method].channel(step.level, delta);
  if (channel && is_optimal_ && !channel->replicas.empty()) discard_noise(*channel);
  return channel;
}

void Pipeline::aim(int level, double shortfall) {
  const Method& method = methods_[steps_[level].method];
  if (method.aim && level + 1 < levels() && !steps_[level + 1].limit) method.aim(shortfall);
}

const Sample& Pipeline::sample(int level, double delta) {
  while (!steps_.at(level).limit) {
    if (const std::optional<Channel> channel = channel_at(steps_[level], HUGE_VAL)) {
      if (inputs_ && channel->depends_on_load) throw ComputeError(std::string(correlated_running_field));
      steps_[level].limit = make_sample(*channel, weight_->weigh(*channel), inputs_);
      if (informed_)
        steps_[level].information = matrix_information(channel->nodes, blocks_of(channel->nodes, *informed_));
    } else {
      steps_.erase(steps_.begin() + level);
      if (level == levels()) throw ComputeError("the finest quadrature fails");
    }
  }
  Step& step = steps_[level];
  if (std::isinf(delta) || !step.limit->depends_on_load) return *step.limit;
  if (const auto kept = step.at_loads.find(delta); kept != step.at_loads.end()) return kept->second;
  if (step.at_loads.size() * (sample_overhead + step.limit->size()) > most_kept_nodes) step.at_loads.clear();
  const Channel channel = channel_at(step, delta).value();
  return step.at_loads.emplace(delta, make_sample(channel, weight_->weigh(channel))).first->second;
}

double Pipeline::least_transition(int level, Mode mode) {
  // The running field is the exact one plus noise, and so tells no more.
  const Channel exact = channel_at(steps_[level], HUGE_VAL).value();
  return 1 / excess_square(exact.nodes, exact.nodes.blocks[mode.block]);
}

Pipeline make_pipeline(const Model& model, const TheoryOptions& options, Use use) {
  validate(model);
  const Teacher teacher = shared_teacher(model);
  Pipeline pipeline(teacher, weight_of(model, teacher.outputs), use,
                    model.whiten ? nullptr : input_spectrum(options.covariance, options.input_size));
  // A Hebb field gives the mean teacher's away, so there the bound is that of the sector.
  if (has_optimal_weight(model) && use == Use::averages)
    pipeline.keep_information(teacher.outputs.field ? mode_of(model) : Mode{every_block});
  return pipeline;
}

Mode mode_of(const Model& model) {
  return uses_sector(model) ? mode_of(sector_of(model)) : Mode{every_block};
}

Function make_optimal_weight(const Model& model) {
  const Function weight = optimal_for_smallest(model);
  return model.side == Side::largest ? negated(weight) : weight;
}

}  // namespace rhochi::detail
