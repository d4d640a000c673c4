// The randomised rules of a link: which one suits it, how large each level is, and the cells that it fills.
#pragma once

#include <optional>

#include "theory/cubature/subject.hpp"

namespace rhochi::detail {

inline constexpr std::size_t replica_count = 16;

struct SampledRule {
  std::vector<double> direction = {};  ///< of its lines; empty for a rule of points
  std::size_t size = 0;                ///< the lines or points of one replica
};

/// Adds the link's outputs at the points. Throws InputError for a NaN.
void add_outputs(const Subject& subject, const Points& points, std::size_t replica, CellSums& sums);

class Sampling {
 public:
  /// F jumps, kinks or is steep at the outputs `jumps`; if it `is_continuous`, it does not jump.
  Sampling(const Subject& subject, std::vector<double> jumps, bool is_continuous);

  /// As Method::aim.
  void aim(double shortfall) { shortfall_ = shortfall; }

  /// It is chosen when first asked for. Null once the largest rule has been used.
  std::optional<SampledRule> rule_at(int level);

  /// With these edges, from the rule of a level that has one.
  [[nodiscard]] std::vector<Cell> cells(std::vector<double> edges, int level) const;

  [[nodiscard]] const std::vector<double>& jumps() const { return jumps_; }

 private:
  struct Contestant {
    SampledRule rule;
    double noise = 0;
    double cost = 0;  ///< in points
  };

  [[nodiscard]] std::vector<Cell> cells(std::vector<double> edges, const SampledRule& rule,
                                        std::size_t replicas, std::uint64_t first_seed,
                                        double* cost = nullptr) const;
  [[nodiscard]] Contestant tried(const SampledRule& rule) const;
  /// The rule that does the work of so many points at the least cost, and how far it must grow for that.
  [[nodiscard]] std::pair<SampledRule, double> cheapest_rule(double needed_points) const;
  [[nodiscard]] SampledRule next_rule();

  const Subject& subject_;
  std::vector<double> jumps_;
  bool is_continuous_;
  Breaks breaks_;
  std::vector<SampledRule> rules_;
  std::optional<double> shortfall_;
  bool has_held_contest_ = false;
};

}  // namespace rhochi::detail
