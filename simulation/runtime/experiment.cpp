#include "simulation/runtime/experiment.hpp"

#include <cmath>

#include "simulation/first_stage/sample_matrix.hpp"
#include "simulation/lanczos/lanczos.hpp"
#include "simulation/pooled/example_stream.hpp"
#include "simulation/pooled/pooled_sampler.hpp"
#include "simulation/runtime/limits.hpp"
#include "simulation/second_stage/second_stage.hpp"
#include "simulation/teacher/labels.hpp"
#include "simulation/teacher/plan.hpp"

namespace rhochi::sim {
namespace {

void record_sector(Trial& trial, const Overlaps& vectors, const Plan& plan, const Overlaps& hebb) {
  const MatrixXd sector = vectors.orthonormalised();
  const bool mean_only = plan.sector == Sector::mean && !plan.degenerate;
  trial.overlap = mean_only ? mean_fields(sector).norm() : sector.norm() / std::sqrt(vectors.mutual.cols());
  trial.hebb_overlap = mean_fields(hebb.orthonormalised()).norm();
}

void record_outermost(Trial& trial, const Overlaps& vectors, const VectorXd& eigenvalues,
                      const Overlaps& hebb) {
  const VectorXd overlaps = vectors.with_teacher_space();
  for (Index j = 0; j < overlaps.size(); ++j) trial.directions.push_back({overlaps(j), eigenvalues(j)});
  trial.overlap = overlaps.norm() / std::sqrt(overlaps.size());
  trial.hebb_overlap = hebb.with_teacher_space()(0);
}

}  // namespace

Experiment::Experiment(const Model& model, const SimulationOptions& options, const Monitor& monitor)
    : model_(model), options_(options), law_(options.covariance) {
  if (model.link.empty()) activation_.emplace(model.activation);
  const auto decide = [&](Context& context) { plan_ = make_plan(model, activation_, context); };
  run_tasks({{decide}}, {.threads = 1}, {.should_stop = monitor.should_stop});
}

Teacher Experiment::teacher_for(const Job& job, const Context& context) const {
  Coordinates coordinates = coordinates_of(model_, job, options_.seed);
  if (options_.one_pass) coordinates.examples = 0;
  return {model_, law_, coordinates, context.kernels()};
}

MomentSum Experiment::sum_for(const Job& job, Precision precision, std::optional<Side> side) const {
  MomentSum sum(job.input_size, model_.weight, model_.whiten, precision, side);
  // In one pass, a load's sum must not depend on the higher loads.
  if (!options_.one_pass) sum.expect(example_count(model_, job.input_size, job.load));
  return sum;
}

void Experiment::run(std::span<const Job> jobs, Context& context,
                     const std::function<void(const Trial&)>& on_trial) const {
  if (options_.engine == Engine::direct) {
    const std::vector<Job> delicate = run_direct(jobs, options_.precision, context, on_trial);
    if (!delicate.empty()) run_direct(delicate, Precision::float64, context, on_trial);
    return;
  }
  const Job& job = jobs.back();
  on_trial(finish(job, *sampler_for(job, context), teacher_for(job, context), context));
}

std::unique_ptr<Eigenproblem> Experiment::sampler_for(const Job& job, Context& context) const {
  const Coordinates coordinates = coordinates_of(model_, job, options_.seed);
  const LanczosLimits limits{options_.lanczos_tolerance, lanczos_step_limit(model_, job, options_)};
  if (options_.engine == Engine::lanczos)
    return std::make_unique<LanczosSampler>(model_, coordinates, options_.precision, limits, context);
  const PoolingAim aim{job.input_size, plan_.side, plan_.uses_both_sides(),
                       [&](double bytes) { require_job_memory(bytes, model_, job, options_); }};
  const ExampleStream examples(model_, coordinates, plan_.side, context.kernels());
  Pooling pooling = pool_examples(digest_of(examples, aim, context), aim, context);
  return std::make_unique<PooledSampler>(std::move(pooling), coordinates, limits,
                                         pooled_basis_limit(model_, job, options_), context);
}

std::vector<Job> Experiment::run_direct(std::span<const Job> jobs, Precision precision, Context& context,
                                        const std::function<void(const Trial&)>& on_trial) const {
  const Job& last = jobs.back();
  Teacher teacher = teacher_for(last, context);
  std::vector<Job> delicate;
  const auto total = static_cast<double>(example_count(model_, last.input_size, last.load));
  MomentSum whole_blocks = sum_for(last, precision, plan_.side);
  const int block = whole_blocks.examples_per_block();
  std::int64_t done = 0;
  const auto run_job = [&](const Job& job, bool is_last) {
    const Coordinates coordinates = coordinates_of(model_, job, options_.seed);
    for (; done + block <= coordinates.examples; done += block) {
      whole_blocks.add(teacher.draw(done, block, context), context);
      context.report(0.95 * static_cast<double>(done) / total);
    }
    // The last, partial block goes into a copy, so a load leaves no trace in the sums of the higher ones.
    MomentSum sum = is_last ? std::move(whole_blocks) : whole_blocks;
    if (const auto rest = static_cast<int>(coordinates.examples - done); rest > 0) {
      sum.add(teacher.draw(done, rest, context), context);
    }
    SampleMatrix matrix(std::move(sum).finish(),
                        Stream(context.kernels(), coordinates, Purpose::eigenvector_start), context);
    const Trial trial = finish(job, matrix, teacher, context);
    if (matrix.needs_double()) {
      delicate.push_back(job);
    } else {
      on_trial(trial);
    }
  };
  for (const Job& job : jobs) run_job(job, &job == &last);
  return delicate;
}

Trial Experiment::finish(const Job& job, Eigenproblem& problem, const Teacher& teacher,
                         const Context& context) const {
  const auto measure = [&](const MatrixXd& vectors) { return teacher.overlaps(problem.to_inputs(vectors)); };
  const auto mean_teacher = [&](const MatrixXd& vectors) -> VectorXd {
    const Overlaps overlaps = measure(vectors);
    return mean_fields(overlaps.teacher).cwiseQuotient(overlaps.mutual.diagonal().cwiseSqrt());
  };
  const Directions directions = find_directions(problem, plan_, job.input_size, mean_teacher);
  Trial trial{
      .job = job, .total_load = job.load, .outlier = directions.outlier, .converged = problem.converged()};
  const Overlaps measured = measure(directions.measured);
  const Overlaps hebb = measure(problem.hebb().stableNormalized());
  if (plan_.directions > 0) {
    record_outermost(trial, measured, directions.eigenvalues, hebb);
  } else {
    record_sector(trial, measured, plan_, hebb);
  }
  if (!activation_ || options_.second_stage == SecondStage::none || directions.reduced.size() == 0)
    return trial;
  const MatrixXd reduced = measure(directions.reduced).orthonormalised();
  if (reduced.size() == 0) return trial;  // every label was zero

  const SecondStageResult result =
      run_second_stage(model_, *activation_, plan_.hebb_has_signal, reduced,
                       coordinates_of(model_, job, options_.seed), options_, context);
  trial.generalisation_error = result.generalisation_error;
  trial.fit_excess = result.fit_excess;
  trial.total_load += static_cast<double>(second_stage_examples(model_, job.input_size, options_)) /
                      (static_cast<double>(model_.hidden_units) * job.input_size);
  return trial;
}

}  // namespace rhochi::sim
