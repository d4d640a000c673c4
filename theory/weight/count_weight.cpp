// F of a count. Its values are those at whole numbers, however it behaves between them.
#include <algorithm>
#include <numeric>

#include "theory/labels/counts.hpp"
#include "theory/numerics/gauss.hpp"
#include "theory/weight/weight.hpp"

namespace rhochi::detail {
namespace {

constexpr double typical_count_reach = 3;  // in scales; further out, an infinite F may be overflow
constexpr double least_count_scale = 64;   // of the profile, which only large counts use
constexpr double most_read_counts = 5e5;   // more than the teacher sums one by one
constexpr double far_count = 1e3;          // from run to run; the third is still of whole numbers
constexpr std::size_t far_run = 4096;
constexpr double least_count_growth = 0.01;  // the extremes of a run scatter by less

/// The profile beyond the single counts, unless F is no number there, or changes from count to count.
std::optional<Profile> large_count_profile(const Function& weight, const Domain& counts) {
  const Interval core{last_single_count, std::max(counts.core.upper, 2.0 * last_single_count)};
  Profile profile = make_profile(weight, {{core.lower, HUGE_VAL},
                                          core,
                                          std::max(counts.centre, core.lower),
                                          std::max(counts.scale, least_count_scale),
                                          counts.least_scale});
  const auto pieces = static_cast<double>(pieces_of(profile, core).size());
  if (!profile.is_resolved || pieces * single_count_reach > core.width()) return std::nullopt;
  for (const Node& node : split_normal_rule(profile.edges_within(core))) {
    if (std::isnan(weight(node.x))) return std::nullopt;
  }
  return profile;
}

Column weights_from(const Function& weight, double first, std::size_t count) {
  Column counts(count);
  std::iota(counts.begin(), counts.end(), first);
  Column values(count);
  weight.evaluate(counts, values);
  return values;
}

/// F's range on runs of counts ever further beyond `last`. An end that keeps moving outwards has no limit.
Interval range_beyond(const Function& weight, double last) {
  std::array<Interval, 3> runs;
  for (Interval& run : runs) {
    ValueSet values;
    values.add({weights_from(weight, last *= far_count, far_run)});
    run = values.hull();
  }
  const auto limit = [&](double Interval::*end, double side) {
    const double first = side * (runs[1].*end - runs[0].*end);
    const double second = side * (runs[2].*end - runs[1].*end);
    const bool grows = first > least_count_growth * std::abs(runs[1].*end) && second > first / 2;
    return grows ? side * HUGE_VAL : runs[2].*end;
  };
  return {limit(&Interval::lower, -1), limit(&Interval::upper, 1)};
}

class CountWeight final : public Weight {
 public:
  CountWeight(const Function& weight, const Domain& counts)
      : function_(weight), counts_(counts), profile_(large_count_profile(weight, counts)) {
    const double last =
        profile_ ? last_single_count
                 : std::clamp<double>(std::ceil(counts.core.upper), last_single_count, most_read_counts);
    read_counts(last);
    if (profile_) {
      read_pieces();
      return;
    }
    for (int count = last_single_count; count <= last; count += single_count_reach) rough_.push_back(count);
    // What lies within the values so far is taken to repeat them.
    const Interval known = values_.hull();
    const Interval far = range_beyond(weight, last);
    if (far.lower < known.lower) values_.add({.intervals = {{far.lower, known.lower}}});
    if (far.upper > known.upper) values_.add({.intervals = {{known.upper, far.upper}}});
  }

  Request request() override {
    return {.output_breaks = [this](int level) { return breaks(level); }, .rough_outputs = rough_};
  }

  Weighing weigh(const Channel& channel) override {
    // Without a profile, only counts too rare to matter are left to the panels.
    Column counts = channel.output;
    for (double& count : counts) count = profile_ ? count : std::round(count);
    Weighing weighing{Column(counts.size()), values_};
    function_.evaluate(counts, weighing.weight);
    return weighing;
  }

 private:
  void read_counts(double last) {
    Column weight = weights_from(function_, 0, static_cast<std::size_t>(last) + 2);
    for (std::size_t n = 0; n + 1 < weight.size(); ++n) {
      const auto count = static_cast<double>(n);
      if (!counts_.core.contains(count) || std::isfinite(weight[n])) continue;
      const bool is_typical = count <= counts_.centre + typical_count_reach * counts_.scale;
      if (is_typical || std::isnan(weight[n]) || std::isfinite(weight[n + 1]))
        fail_on_value(function_, count, "weight", "the count");
    }
    values_.add({std::move(weight)});
  }

  void read_pieces() {
    ValueSet values;
    for (const Piece& piece : pieces_of(*profile_, profile_->domain.whole)) {
      const auto [lower, upper] = piece.span;
      if (lower > last_single_count) rough_.push_back(lower);
      // A break may be on a count, or a rounding away from one.
      const double first = std::round(lower) + 1;
      const double last = std::round(upper) - 1;
      const double at_break = function_(first - 1);
      if (!std::isfinite(at_break) && counts_.core.contains(lower) && std::isfinite(function_(first)))
        fail_on_value(function_, first - 1, "weight", "the count");
      values.points.push_back(at_break);
      if (first > last) continue;
      if (piece.is_flat) {
        values.points.push_back(piece.start);
      } else if (std::isinf(last)) {
        values.add(
            image_of(*profile_, {.intervals = {{std::min(first, profile_->knots.back().x), HUGE_VAL}}}));
      } else {
        const std::array ends{function_(first), function_(last)};
        values.intervals.push_back({std::ranges::min(ends), std::ranges::max(ends)});
      }
    }
    values_.add(values);
  }

  [[nodiscard]] std::vector<double> breaks(int level) const {
    if (!profile_) return {};
    const Interval range{profile_->knots.front().x, profile_->knots.back().x};
    std::vector<double> edges = split_evenly(profile_->edges_within(range), 1 + level / 2);
    // t is all but singular where F is extreme.
    for (const Piece& piece : pieces_of(*profile_, range)) {
      const auto [lower, upper] = piece.span;
      for (double step = single_count_reach; 3 * step < upper - lower && !piece.is_flat; step *= 3) {
        if (lower > range.lower) edges.push_back(lower + step);
        if (upper < range.upper) edges.push_back(upper - step);
      }
    }
    return tidy_edges(std::move(edges));
  }

  Function function_;
  Domain counts_;
  std::optional<Profile> profile_;
  std::vector<double> rough_;
  ValueSet values_;
};

}  // namespace

std::unique_ptr<Weight> count_weight(const Function& weight, const Outputs& outputs) {
  return std::make_unique<CountWeight>(weight, outputs.domain);
}

}  // namespace rhochi::detail
