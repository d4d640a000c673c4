#pragma once

namespace rhochi {

/// A number and its absolute error: an estimated bound in the theory, a standard error in a simulation.
struct Estimate {
  double value = 0;
  double error = 0;
};

}  // namespace rhochi
