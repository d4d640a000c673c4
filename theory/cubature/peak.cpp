#include "theory/cubature/peak.hpp"

#include <algorithm>
#include <array>
#include <random>

#include "theory/interruption.hpp"
#include "theory/model/teacher.hpp"

namespace rhochi::detail {
namespace {

constexpr std::size_t kept_climbers = 8;
constexpr std::size_t offspring = 48;
constexpr int most_generations = 400;
constexpr int patience = 10;          // generations without progress, and 3 more for each field
constexpr double least_gain = 1e-14;  // of the value and a thousandth of the scale
/// No field may be larger, stage by stage. A logarithm grows by the same step in the last two.
constexpr std::array<double, 4> field_limits{16, 1e4, 1e8, 1e12};
constexpr std::array<double, 3> pole_distances{1e-3, 1e-6, 1e-9};
constexpr double overflowing = 1e100;  // in scales: such growth ends only where a double does
/// Steps on a geometric approach that shrink by less than this have no limit.
constexpr double unending_ratio = 0.7;
constexpr double least_unending_step = 1e-6;  // in scales

constexpr std::size_t beam_width = 24;
constexpr double narrowest_box = 1e-8;
constexpr double least_leap_in_bounds = 1e-3;  // a bound that is no higher leaves the rest to the climbers

using FieldPoint = std::array<double, max_link_fields>;

struct Climber {
  FieldPoint at = {};
  double value = 0;
};

class Climb {
 public:
  Climb(const Survey& survey, const Score& score, double scale, double side)
      : survey_(survey), score_(score), scale_(scale), side_(side), size_(survey.dimension) {
    const std::size_t count = survey.values.size();
    for (std::size_t i = 0; i < count; ++i) {
      if (survey.radii[i] > field_limits[0] || !std::isfinite(survey.values[i])) continue;
      Climber climber{.value = score(survey.values[i], survey.radii[i] * survey.radii[i])};
      for (int k = 0; k < size_; ++k) climber.at[k] = survey.fields[k * count + i];
      admit(climber);
    }
  }

  Peak run() {
    if (best_.empty()) return {};
    std::array<double, field_limits.size()> reached{};
    for (std::size_t stage = 0; stage < field_limits.size(); ++stage) {
      climb_within(field_limits[stage]);
      if (follows_bounds_higher(field_limits[stage])) climb_within(field_limits[stage]);
      reached[stage] = best_[0].value;
      if (stage == 0 && is_at_pole()) return {HUGE_VAL, radius(), true};
      if (reached[stage] > overflowing * scale_) return {HUGE_VAL, radius()};
      if (stage > 0 && !gains(reached[stage - 1])) return {reached[stage], radius()};
    }
    return {is_unending(reached[1], reached[2], reached[3]) ? HUGE_VAL : reached.back(), radius()};
  }

 private:
  double between(double lower, double upper) { return lower + (upper - lower) * (random_() >> 11) * 0x1p-53; }
  const FieldPoint& any_kept() { return best_[random_() % best_.size()].at; }

  [[nodiscard]] double square_of(const FieldPoint& at) const {
    double square = 0;
    for (int k = 0; k < size_; ++k) square += at[k] * at[k];
    return square;
  }
  [[nodiscard]] double radius() const { return std::sqrt(square_of(best_[0].at)); }

  [[nodiscard]] bool gains(double before) const {
    return best_[0].value - before > least_gain * (std::abs(before) + 1e-3 * scale_);
  }

  [[nodiscard]] bool is_unending(double far, double near, double nearest) const {
    return nearest - near > std::max(unending_ratio * (near - far), least_unending_step * scale_);
  }

  void admit(const Climber& climber) {
    if (!std::isfinite(climber.value) ||
        (best_.size() == kept_climbers && climber.value <= best_.back().value))
      return;
    const auto place = std::ranges::lower_bound(best_, climber.value, std::greater(), &Climber::value);
    if (place != best_.end() && place->value == climber.value) return;
    best_.insert(place, climber);
    if (best_.size() > kept_climbers) best_.pop_back();
  }

  /// An infinite output may be a callable's overflow, and so counts for nothing.
  void evaluate(std::vector<Climber>& climbers) const {
    std::vector<double> fields(size_ * climbers.size());
    for (std::size_t i = 0; i < fields.size(); ++i)
      fields[i] = climbers[i % climbers.size()].at[i / climbers.size()];
    std::vector<double> outputs(climbers.size());
    survey_.link.evaluate(fields, outputs);
    for (std::size_t i = 0; i < outputs.size(); ++i)
      climbers[i].value = std::isfinite(outputs[i]) ? score_(outputs[i], square_of(climbers[i].at)) : NAN;
  }

  /// Differences of climbers follow a ridge, steps of any size find other hills, and factors reach 0 and
  /// infinity.
  FieldPoint mutant(std::size_t kind, double stride) {
    FieldPoint at = kind == 2 ? any_kept() : best_[0].at;
    const std::uint64_t choice = random_();
    const std::uint64_t moved = choice % 3 == 0   ? ~0ULL
                                : choice % 3 == 1 ? choice >> 32
                                                  : 1U << (choice >> 8) % size_;
    const FieldPoint& first = any_kept();
    const FieldPoint& second = any_kept();
    const double pull = between(0, 2);
    const double size = kind == 0   ? between(0, 1)
                        : kind == 1 ? stride * std::exp(between(-3, 2))
                        : kind == 2 ? std::exp(2 - 24 * std::pow(between(0, 1), 2))
                                    : std::exp(8 * std::pow(between(-1, 1), 3));
    for (int k = 0; k < size_; ++k) {
      if (kind == 0) {
        at[k] += pull * (at[k] - first[k]) + size * (second[k] - first[k]);
      } else if ((moved >> k & 1U) != 0) {
        at[k] = kind == 3 ? at[k] * size : at[k] + size * between(-1, 1);
      }
    }
    return at;
  }

  void climb_within(double box) {
    double stride = 0.3;
    std::vector<Climber> young(offspring);
    for (int generation = 0, idle = 0; generation < most_generations && idle < patience + 3 * size_;
         ++generation) {
      StopScope::check();
      const Climber before = best_[0];
      for (std::size_t i = 0; i < offspring; ++i) {
        young[i].at = mutant(i % 4, stride);
        for (double& z : young[i].at) z = std::clamp(z, -box, box);
      }
      evaluate(young);
      const Climber& local = *std::ranges::max_element(young, {}, [&](const Climber& one) {
        return (&one - young.data()) % 4 == 1 && !std::isnan(one.value) ? one.value : -HUGE_VAL;
      });
      FieldPoint step = local.at;
      for (int k = 0; k < size_; ++k) step[k] -= before.at[k];
      stride = local.value > before.value ? 2 * std::sqrt(square_of(step)) : stride / 4;
      for (const Climber& climber : young) admit(climber);
      idle = gains(before.value) ? 0 : idle + 1;
    }
  }

  /// A beam search among the boxes with the highest bounds. It finds a ridge that is too narrow to climb.
  bool follows_bounds_higher(double box) {
    if (side_ == 0 || !survey_.link.definition().bounds) return false;
    const double before = best_[0].value;
    Excursion higher{survey_.link, size_, side_, before + least_leap_in_bounds * (std::abs(before) + scale_)};
    std::vector<Box> beam{higher.cube(box)};
    for (double width = box; width > narrowest_box && !beam.empty(); width /= 2) {
      for (int axis = 0; axis < size_; ++axis) {
        beam = higher.halves(beam, axis);
        std::ranges::stable_sort(beam, std::greater(), &Box::reach);
        beam.resize(std::min(beam.size(), beam_width));
      }
      if (beam.empty()) break;
      std::vector<Climber> scout(1);
      std::ranges::copy(higher.points_in({beam.data(), 1}), scout[0].at.begin());
      evaluate(scout);
      admit(scout[0]);
    }
    return best_[0].value > higher.level;
  }

  bool is_at_pole() {
    std::vector<FieldPoint> directions(offspring);
    for (FieldPoint& direction : directions) std::ranges::generate(direction, [&] { return between(-1, 1); });
    std::array<double, pole_distances.size()> typical{};
    for (std::size_t ring = 0; ring < typical.size(); ++ring) {
      std::vector<Climber> around(offspring, best_[0]);
      for (std::size_t i = 0; i < offspring; ++i) {
        for (int k = 0; k < size_; ++k) around[i].at[k] += pole_distances[ring] * directions[i][k];
      }
      evaluate(around);
      typical[ring] = -HUGE_VAL;
      for (const Climber& climber : around) typical[ring] = std::fmax(typical[ring], climber.value);
    }
    return typical[1] > typical[0] && is_unending(typical[0], typical[1], typical[2]);
  }

  const Survey& survey_;
  const Score& score_;
  double scale_;
  double side_;
  int size_;
  std::vector<Climber> best_;  ///< descending
  std::mt19937_64 random_{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): every run must give the same
};

}  // namespace

Peak find_peak(const Survey& survey, const Score& score, double scale, double side) {
  return Climb(survey, score, scale, side).run();
}

}  // namespace rhochi::detail
