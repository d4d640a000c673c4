// The supremum of a function of a few fields that may be rough, have poles, or be largest at infinity.
#pragma once

#include "theory/cubature/survey.hpp"

namespace rhochi::detail {

/// What is made largest, from the link's value and |z|^2. NaN rules a point out.
using Score = std::function<double(double output, double square)>;

struct Peak {
  double value = -HUGE_VAL;  ///< infinite if the score has no bound
  double radius = 0;         ///< of the best point that was found
  bool is_pole = false;      ///< the score grows without bound towards that point
};

/// An evolution strategy with a fixed seed, from the survey's best points. `scale` is that of the score.
/// If that is the link's value times a `side` of 1 or -1, a formula's bounds lead the way too.
Peak find_peak(const Survey& survey, const Score& score, double scale, double side = 0);

}  // namespace rhochi::detail
