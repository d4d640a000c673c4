// Classification needs, for each vote c = sign(S) in {-1, 0, 1}, the law of the mean field
// ybar = K^-1/2 sum y_i jointly with that vote. In Fourier space that is
//   q_c(w) = < [sign S = c] exp(i w ybar) >,
// where the indicator is a filtered Fourier series in S, and each of its terms is a one-unit average to the
// power K.
#pragma once

#include <optional>
#include <vector>

#include "theory/law/sum_law.hpp"
#include "theory/numerics/fourier.hpp"

namespace rhochi::detail {

inline constexpr int vote_count = 3;  ///< index = vote + 1
template <class T>
using PerVote = std::array<T, vote_count>;

/// The Hebb field is followed this far; the transforms' rounding would drown the density beyond.
inline constexpr double hebb_field_cutoff = 7.5;

struct VoteTransform {
  static constexpr double step = 1.0 / 6;
  double band = 0;                                       ///< the highest frequency that counts
  std::vector<PerVote<MomentsOf<Complex>>> values = {};  ///< at w = 0, step, 2 step, ...
  std::optional<PerVote<Law>> direct_laws = {};          ///< of ybar, if the transform was made from them

  [[nodiscard]] int highest_mode() const { return static_cast<int>(band / step) + panel_order; }
  [[nodiscard]] double label_square() const;                 ///< <c^2>
  [[nodiscard]] double hebb_signal(int hidden_units) const;  ///< <c ybar>, and 0 if that is mere rounding
};

inline constexpr int vote_levels = 6;
inline double band_at(int level) { return std::ldexp(48.0, level); }
VoteTransform vote_transform(const Committee& uncut, int level);

/// The Hebb field is y = r ybar + sqrt(1 - r^2) z. After a fraction f of the examples r^2 = f / (f +
/// dilution).
struct RunningHebb {
  double dilution = 0;  ///< <tau^2> / (delta <tau ybar>^2); infinite without a signal
  double sign = 1;      ///< of <tau ybar>
};

/// The laws of the Hebb field with each vote, on the same panels. Without `running`, y = ybar.
PerVote<Law> field_laws(const VoteTransform& transform, std::optional<RunningHebb> running, int level);

/// With one or two units the laws of ybar jump or kink, and are better found directly.
inline constexpr int most_direct_units = 2;
PerVote<Law> direct_field_laws(const Committee& committee, int level);
VoteTransform transform_of(const PerVote<Law>& laws, int level);

/// The laws between the edges, halving each panel until it fits to `tolerance`, in probability, or is
/// `narrowest`.
PerVote<Law> fit_field_laws(const std::vector<double>& edges, double tolerance, double narrowest,
                            const std::function<PerVote<Moments>(double y)>& density);

/// 1 below a third of the band, 0 at its end, and so smooth that the kernel has no far ripples.
inline double band_filter(double fraction) { return std::erfc((fraction - 0.65) / 0.07) / 2; }

}  // namespace rhochi::detail
