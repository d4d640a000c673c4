// Finds where a batch of lines crosses the breaks. All lines are searched in step, so that a function is
// always evaluated on many points at once.
#include <algorithm>
#include <cmath>

#include "theory/cubature/lines.hpp"

namespace rhochi::detail {
namespace {

constexpr double root_tolerance = 1e-7;
constexpr int most_root_steps = 12;
/// Functions are read this far beside a root, as on it they would cancel and need more digits.
constexpr double beside_root = 1e-5;
constexpr double beside_pole = 1e-3;
constexpr std::ptrdiff_t most_levels_in_a_step = 12;
/// When a bracket is halved, its bend falls to a quarter if the function is smooth, and not at all at a jump.
constexpr double lasting_bend = 0.45;
constexpr double least_bend = 1e-6;  // of the values: single precision is no jump
constexpr double jump_width = 1e-5;
constexpr int most_jump_rounds = 3;  // what is left of a bracket beside a jump is searched again

struct Mark {
  LinePoint at;
  double value = 0;
  bool follows_break = false;  ///< there is one between this mark and the one before
};

struct Bracket {
  int line = 0;
  double lower = 0;
  double upper = 0;
  double at_lower = 0;
  double at_upper = 0;
};

struct RootSearch {
  Bracket bracket;  ///< its values are measured from the level
  double level = 0;
  double last = 0;  ///< the last place that was read, and the value there
  double at_last = 0;
  double root = 0;
};

struct JumpSearch {
  Bracket whole;
  Bracket bracket;
  double slope = 0;  ///< of the function beside the jump
  double bend = 0;
  int round = 1;
};

class Scan {
 public:
  Scan(const Lines& lines, double step) : lines_(lines) {
    const double unseen = lines.unscanned_rim * (2 * lines.radius - lines.unscanned_rim);
    for (int line = 0; line < std::ssize(lines.reach); ++line) {
      const double reach = std::sqrt(std::max(lines.reach[line] * lines.reach[line] - unseen, 0.0));
      const int steps = static_cast<int>(std::ceil(2 * reach / step));
      for (int j = 0; j <= steps && steps > 0; ++j)
        marks_.push_back({{line, reach * (2.0 * j / steps - 1)}, 0, j == 0});
    }
  }

  void follow(const LevelSets& sets) {
    read(sets.function, marks_);
    if (sets.has_hidden_jumps) find_jumps(sets.function);
    if (sets.levels.empty()) return;
    add_turns(sets.function);
    find_roots(sets);
  }

  std::vector<LinePoint> finish() {
    std::ranges::sort(cuts_);
    return std::move(cuts_);
  }

 private:
  void read(const Link& function, std::vector<Mark>& marks) const {
    std::vector<LinePoint> points(marks.size());
    std::ranges::transform(marks, points.begin(), &Mark::at);
    std::vector<double> values(marks.size());
    function.evaluate(fields_on(lines_, points), values);
    for (std::size_t i = 0; i < marks.size(); ++i) marks[i].value = values[i];
  }

  void insert(std::vector<Mark> more) {
    std::ranges::sort(more, {}, &Mark::at);
    std::vector<Mark> all(marks_.size() + more.size());
    std::ranges::merge(marks_, more, all.begin(), {}, &Mark::at, &Mark::at);
    marks_ = std::move(all);
    // A new mark may have come before a line's first.
    for (std::size_t i = 1; i < marks_.size(); ++i)
      marks_[i].follows_break |= marks_[i].at.line != marks_[i - 1].at.line;
  }

  [[nodiscard]] Bracket bracket_before(std::size_t i) const {
    return {marks_[i].at.line, marks_[i - 1].at.x, marks_[i].at.x, marks_[i - 1].value, marks_[i].value};
  }

  /// NaN across a break.
  [[nodiscard]] double slope_before(std::size_t i) const {
    if (i == 0 || i >= marks_.size() || marks_[i].follows_break) return NAN;
    return (marks_[i].value - marks_[i - 1].value) / (marks_[i].at.x - marks_[i - 1].at.x);
  }

  /// Two roots can hide between marks, beside an extremum. A parabola places that.
  void add_turns(const Link& function) {
    std::vector<Mark> turns;
    for (std::size_t i = 1; i + 1 < marks_.size(); ++i) {
      if (!((marks_[i].value - marks_[i - 1].value) * (marks_[i + 1].value - marks_[i].value) < 0)) continue;
      const double share = slope_before(i) / (slope_before(i) - slope_before(i + 1));
      const double x =
          (marks_[i - 1].at.x + marks_[i].at.x + share * (marks_[i + 1].at.x - marks_[i - 1].at.x)) / 2;
      if (std::isfinite(x)) turns.push_back({{marks_[i].at.line, x}});
    }
    read(function, turns);
    if (!turns.empty()) insert(std::move(turns));
  }

  [[nodiscard]] std::vector<RootSearch> bracketed_roots(const std::vector<double>& levels) const {
    std::vector<RootSearch> searches;
    for (std::size_t i = 1; i < marks_.size(); ++i) {
      const auto [low, high] = std::minmax(marks_[i - 1].value, marks_[i].value);
      if (marks_[i].follows_break || !(low < levels.back() && high > levels.front())) continue;
      const auto first = std::ranges::upper_bound(levels, low);
      for (auto level = first; level != levels.end() && *level < high; ++level) {
        if (level - first == most_levels_in_a_step) break;
        Bracket b = bracket_before(i);
        b.at_lower -= *level;
        b.at_upper -= *level;
        const double root = b.lower + (b.upper - b.lower) * b.at_lower / (b.at_lower - b.at_upper);
        const bool is_low = std::abs(b.at_lower) < std::abs(b.at_upper);
        if (std::isfinite(root))
          searches.push_back({b, *level, is_low ? b.lower : b.upper, is_low ? b.at_lower : b.at_upper, root});
      }
    }
    return searches;
  }

  /// The secant method, which halves its bracket whenever it would leave it.
  void find_roots(const LevelSets& sets) {
    const double inset = sets.has_poles ? beside_pole : beside_root;
    std::vector<RootSearch> open = bracketed_roots(sets.levels);
    std::vector<Mark> sides;
    for (int step = 1; !open.empty(); ++step) {
      std::vector<Mark> probes;
      for (const RootSearch& search : open) {
        const double away = std::copysign(inset / 2, search.root - search.last);
        probes.push_back({{search.bracket.line, search.root + away}});
      }
      read(sets.function, probes);
      std::size_t kept = 0;
      for (std::size_t i = 0; i < open.size(); ++i) {
        auto [b, level, last, at_last, before] = open[i];
        const double x = probes[i].at.x;
        const double value = probes[i].value - level;
        if (b.lower < x && x < b.upper) ((value > 0) == (b.at_lower > 0) ? b.lower : b.upper) = x;
        double root = x - value * (x - last) / (value - at_last);
        if (!(b.lower <= root && root <= b.upper)) root = (b.lower + b.upper) / 2;
        if (std::abs(root - before) > root_tolerance && step < most_root_steps) {
          open[kept++] = {b, level, x, value, root};
          continue;
        }
        cuts_.push_back({b.line, root});
        sides.insert(sides.end(), {{{b.line, root - inset}}, {{b.line, root + inset}, 0, true}});
      }
      open.resize(kept);
    }
    if (!sides.empty()) insert(std::move(sides));
  }

  /// Each bracket is halved towards its steeper half, for as long as its bend lasts.
  void find_jumps(const Link& function) {
    std::vector<JumpSearch> open;
    for (std::size_t i = 1; i < marks_.size(); ++i) {
      if (marks_[i].follows_break) continue;
      const double before = slope_before(i - 1);
      const double after = slope_before(i + 1);
      const double slope = before * after > 0 ? std::abs(before) < std::abs(after) ? before : after : 0;
      open.push_back({bracket_before(i), bracket_before(i), slope});
    }
    std::vector<Mark> sides;
    while (!open.empty()) {
      std::vector<Mark> middles;
      middles.reserve(open.size());
      for (const auto& [whole, b, slope, bend, round] : open)
        middles.push_back({{b.line, (b.lower + b.upper) / 2}});
      read(function, middles);
      std::vector<JumpSearch> next;
      for (std::size_t i = 0; i < open.size(); ++i) {
        auto [whole, b, slope, last_bend, round] = open[i];
        const auto [middle, value, unused] = middles[i];
        const double bend = std::abs(value - (b.at_lower + b.at_upper) / 2);
        if (!(bend > std::max(lasting_bend * last_bend, least_bend * std::abs(value)))) continue;
        const double rise = slope * (middle.x - b.lower);
        const bool is_in_lower = std::abs(value - b.at_lower - rise) > std::abs(b.at_upper - value - rise);
        (is_in_lower ? b.upper : b.lower) = middle.x;
        (is_in_lower ? b.at_upper : b.at_lower) = value;
        if (b.upper - b.lower > jump_width) {
          next.push_back({whole, b, slope, bend, round});
          continue;
        }
        cuts_.push_back({b.line, (b.lower + b.upper) / 2});
        sides.insert(sides.end(), {{{b.line, b.lower}, b.at_lower}, {{b.line, b.upper}, b.at_upper, true}});
        for (const Bracket rest : {Bracket{b.line, whole.lower, b.lower, whole.at_lower, b.at_lower},
                                   Bracket{b.line, b.upper, whole.upper, b.at_upper, whole.at_upper}}) {
          if (round < most_jump_rounds && rest.upper > rest.lower)
            next.push_back({rest, rest, slope, 0, round + 1});
        }
      }
      open = std::move(next);
    }
    insert(std::move(sides));
  }

  const Lines& lines_;
  std::vector<Mark> marks_;  ///< in order
  std::vector<LinePoint> cuts_;
};

}  // namespace

std::vector<LinePoint> crossings(const Lines& lines, const Breaks& breaks, double step) {
  if (breaks.empty()) return {};
  Scan scan(lines, step);
  for (const LevelSets& sets : breaks) scan.follow(sets);
  return scan.finish();
}

}  // namespace rhochi::detail
