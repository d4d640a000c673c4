// A callable h or F can only be sampled, so the errors of the theory do not cover all that it might do.
#pragma once

#include <string>

#include "theory/model/model.hpp"

namespace rhochi {

/// How closely the theory has looked at the model's activation and weight; empty unless one is a callable.
/// It goes with every result, though a Threshold's message has it only for `no_signal`.
std::string callables_caveat(const Model& model);

}  // namespace rhochi
