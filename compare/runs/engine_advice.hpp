// What to tell a user about the choice of engine.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "simulation/simulate.hpp"

namespace rhochi::compare {

/// Both estimates, if the jobs would take over a minute and another engine takes them in far less. Else
/// empty.
std::string faster_engine_advice(const Model& model, std::span<const Job> jobs,
                                 const SimulationOptions& options);

std::string_view advice_if_unconverged(Engine engine);

/// As `validate`, for the direct engine where no other would do. `advice` is for a lack of memory.
void validate_whole_spectrum(const Model& model, const Job& job, const SimulationOptions& options,
                             std::string_view advice);

}  // namespace rhochi::compare
