// The saddle point. For lambda outside the values of F, with t = F / (lambda - F) and e = u^2 - 1:
//   bulk edge   delta <t^2> = 1          eigenvalue  lambda (1/delta + <t>)
//   outlier     delta <t e> = 1          overlap     rho^2 = (1 - delta <t^2>) / (1 + delta <t^2 e>)
// lambda carries the side's sign, and chi = 1 / (2 |lambda|). Whitening obeys the same two conditions with
// delta - 1 for delta and t = g / <g> - 1, g = 1 / (lambda - F).
#pragma once

#include <optional>

#include "theory/solver/sample.hpp"

namespace rhochi::detail {

/// The averages at one lambda.
struct Response {
  double gap = 0;                ///< from the branch's anchor
  double lambda = 0;             ///< with whitening, from the median of F
  double mean = 0;               ///< <F / (lambda - F)>, likewise
  double square = 0;             ///< <t^2>
  PerSector signal = {};         ///< <t e>
  PerSector square_signal = {};  ///< <t^2 e>
  PerSector signal_size = {};    ///< of the terms that cancel in <t e>
};

/// lambda = anchor + direction * gap, from a value that F reaches into a stretch where it has none.
struct Branch {
  double anchor = 0;
  double direction = 1;
  double longest_gap = HUGE_VAL;
};

class Saddle {
 public:
  Saddle(const Sample& sample, bool whiten) : sample_(sample), whiten_(whiten) {}

  /// The branch of the extreme eigenvalues; none if F is unbounded on that side.
  [[nodiscard]] std::optional<Branch> outer_branch(Side side) const;
  [[nodiscard]] double shortest_gap(const Branch& branch) const;
  [[nodiscard]] Response respond(const Branch& branch, double gap) const;

  /// At the shortest gap if the edge sticks there.
  [[nodiscard]] Response edge(const Branch& branch, double delta) const;
  [[nodiscard]] bool sticks(const Branch& branch, const Response& edge) const {
    return edge.gap == shortest_gap(branch);
  }
  /// delta <t e> - 1, which at the edge is positive exactly when there is an outlier.
  [[nodiscard]] double margin(const Response& response, double delta, Sector sector) const;
  [[nodiscard]] std::optional<Response> outlier(const Branch& branch, const Response& edge, double delta,
                                                Sector sector) const;

  [[nodiscard]] double eigenvalue(const Response& response, double delta) const;
  [[nodiscard]] double chi(const Response& response, double delta) const;
  [[nodiscard]] double overlap_square(const Response& outlier, double delta, Sector sector) const;
  /// The relative error of <t e>, beyond what comparing two levels shows.
  [[nodiscard]] double rounding(const Response& response, Sector sector) const;

  [[nodiscard]] double effective(double delta) const { return whiten_ ? delta - 1 : delta; }
  [[nodiscard]] double centre() const { return whiten_ ? sample_.median : 0; }
  [[nodiscard]] double scale() const { return whiten_ ? sample_.spread : sample_.scale; }
  [[nodiscard]] const Sample& sample() const { return sample_; }
  [[nodiscard]] bool whitens() const { return whiten_; }

 private:
  [[nodiscard]] double unresolved_signal(const Response& response, Sector sector) const;

  const Sample& sample_;
  bool whiten_;
};

}  // namespace rhochi::detail
