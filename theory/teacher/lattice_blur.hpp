// A fitted density cannot tell where in a step of its lattice an output lies. That matters where outputs
// crowd, as when h saturates, and two levels then lose nearly the same.
#pragma once

#include "theory/channel/teacher.hpp"
#include "theory/law/law.hpp"

namespace rhochi::detail {

/// Adds to the floors what F could read within one step. The lattice is that of the sum of `size` units.
void allow_for_lattice(Channel& channel, const Request& request, const Fineness& fineness, int size);

}  // namespace rhochi::detail
