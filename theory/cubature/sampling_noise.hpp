// What the scatter of a channel's replicas says beyond the error of each result, which the solver finds.
#pragma once

#include <span>

#include "theory/channel/channel.hpp"

namespace rhochi::detail {

/// The standard error of a usual signal, as a share of the terms that cancel in it. F has these `jumps`.
double signal_noise(const Channel& channel, std::span<const double> jumps);

/// The same for a signal that comes from those jumps alone.
double jump_noise(const Channel& channel, std::span<const double> jumps);

/// For the optimal F, which would find a signal in any noise. Sets E to 0 in the blocks where it is no more
/// than that.
void discard_noise(Channel& channel);

}  // namespace rhochi::detail
