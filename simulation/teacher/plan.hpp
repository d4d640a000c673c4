// The plan for a model. An unset side is the one on which the sector's eigenvalue lies for P -> infinity,
// the sign of <F (u^2 - 1)>, which a seeded sample of the teacher's fields decides.
#pragma once

#include "simulation/first_stage/directions.hpp"
#include "simulation/runtime/tasks.hpp"
#include "simulation/second_stage/activation.hpp"

namespace rhochi::sim {

/// Throws InputError if the side is unset and the sample shows no signal.
Plan make_plan(const Model& model, const Activation& activation, const Context& context);

}  // namespace rhochi::sim
