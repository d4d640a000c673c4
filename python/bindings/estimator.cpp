// The algorithm on a user's arrays. A fit crosses as plain arrays, so that an estimator can be pickled.
#include "simulation/estimator.hpp"

#include "bindings.hpp"
#include "theory/model/formula.hpp"

namespace rhochi::python {
namespace {

InputRows rows_of(const InputArray& inputs) {
  if (inputs.ndim() != 2) throw InputError("the inputs must be a table with one row for each example");
  return {view(inputs), static_cast<int>(inputs.shape(1))};
}

/// Not make_model(), which checks h and F against a teacher; a user's data have none.
Function function_without_teacher(const FunctionSource& source, std::string_view fallback,
                                  FormulaContext context, int hidden_units) {
  if (const auto* function = std::get_if<Function>(&source)) return *function;
  context.constants["K"] = [hidden_units] {
    if (hidden_units == 0) throw InputError("a formula can use K only if K is given, not estimated");
    return hidden_units;
  };
  const auto* text = std::get_if<std::string>(&source);
  return parse_formula(text != nullptr ? *text : fallback, context);
}

Function activation_of(const Problem& problem) {
  return function_without_teacher(problem.activation, default_activation(problem.task),
                                  {.role = "activation"}, problem.hidden_units);
}

/// The theory's optimal F needs the teacher's law. A table has none, so its own eigenvalues choose the
/// weight.
Function weight_of(const Problem& problem) {
  if (std::holds_alternative<std::monostate>(problem.weight) || asks_for_optimal(problem.weight)) return {};
  const FormulaContext context{.role = "weight",
                               .allows_field = problem.task == Task::classification,
                               .constants = {{"mu2", [] { return 1.0; }}}};  // the labels' mean square
  return function_without_teacher(problem.weight, "", context, problem.hidden_units);
}

nb::dict fit_to_python(const CommitteeFit& fit) {
  nb::dict parts;
  parts["mean"] = to_array(fit.input_mean);
  parts["whitening"] = to_array(fit.whitening);
  parts["eigenvalues"] = to_array(fit.eigenvalues);
  parts["directions"] = to_array(fit.directions);
  nb::list sides;
  for (const Side side : fit.direction_sides) sides.append(to_str(to_string(side)));
  parts["direction_sides"] = sides;
  parts["direction_eigenvalues"] = to_array(fit.direction_eigenvalues);
  parts["hebb"] = to_array(fit.hebb);
  parts["estimated_K"] = fit.count.hidden_units;
  parts["side"] = to_str(to_string(fit.count.side));
  parts["finding"] = to_str(fit.count.message);
  parts["weight"] = to_str(fit.weight.text());
  parts["weights"] = to_array(fit.committee.weights);
  parts["biases"] = to_array(fit.committee.biases);
  parts["gain"] = fit.committee.gain;
  parts["offset"] = fit.committee.offset;
  return parts;
}

nb::dict fit_arrays(const compare::Experiment& experiment, const InputArray& inputs, const InputArray& labels,
                    int shuffles, nb::handle reporter) {
  if (!experiment.hidden_unit_list.empty()) throw InputError("K is a list, but a fit takes one K");
  const Problem& problem = experiment.problem;
  return fit_to_python(Watch(reporter).run([&](const compare::Observer& observer) {
    const EstimatorOptions options{.hidden_units = problem.hidden_units,
                                   .activation = activation_of(problem),
                                   .weight = weight_of(problem),
                                   .task = problem.task,
                                   .whiten = problem.whiten,
                                   .side = problem.side,
                                   .shuffles = shuffles,
                                   .seed = experiment.simulation.seed,
                                   .resources = experiment.simulation.resources};
    const Monitor monitor{.progress = [&](double fraction) { observer.progress("fit", fraction); },
                          .should_stop = observer.should_stop};
    const std::string_view fault = instruction_set_warning(options.resources.instruction_set);
    if (!fault.empty()) observer.warning(std::string(fault));
    return fit_committee(rows_of(inputs), view(labels), options, monitor);
  }));
}

nb::object predict_arrays(const compare::Experiment& experiment, const InputArray& weights,
                          const InputArray& biases, double gain, double offset, const InputArray& inputs) {
  std::vector<double> outputs;
  {
    const WithoutGil released;
    const FittedCommittee committee{.activation = activation_of(experiment.problem),
                                    .task = experiment.problem.task,
                                    .weights = to_vector(weights),
                                    .biases = to_vector(biases),
                                    .gain = gain,
                                    .offset = offset};
    outputs = predict(committee, rows_of(inputs));
  }
  return to_array(outputs);
}

}  // namespace

void bind_estimator(nb::module_& module) {
  module.def("fit", fit_arrays);
  module.def("predict", predict_arrays);
}

}  // namespace rhochi::python
