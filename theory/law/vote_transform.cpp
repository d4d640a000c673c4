#include <algorithm>

#include "theory/law/vote_law.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::detail {
namespace {

constexpr double unit_cutoff = 8.5;
constexpr std::size_t max_listed_values = 16;
constexpr double max_work = 3e7;  // nodes and modes, summed over the series: a few seconds

/// sign(S) = (2/pi) sum_j sin(k_j S) / (j + 1/2), with k_j = (j + 1/2) step, holds for |S| < 2 pi / step.
struct SignSeries {
  double step = 0;
  int terms = 0;
};

/// A Chernoff bound on |S| at probability e^-36, or the end of its range.
double largest_sum(const Committee& committee) {
  const Unit& unit = committee.unit;
  const std::vector<Node> rule = unit.rule(unit_cutoff, 1);
  const std::vector<double> h = unit.activations_at(rule);
  double largest = 0;
  for (const double side : {-1.0, 1.0}) {
    double bound =
        committee.size * side * *std::ranges::max_element(h, {}, [=](double v) { return side * v; });
    for (int octave = 0; octave < 30; ++octave) {
      const double tilt = 8 * std::exp2(-0.5 * octave) / unit.scale();
      double generating = 0;
      for (std::size_t i = 0; i < h.size(); ++i)
        generating += rule[i].weight * std::exp(tilt * side * (h[i] - unit.mean));
      bound = std::min(
          bound, committee.size * side * unit.mean + (committee.size * std::log(generating) + 36) / tilt);
    }
    largest = std::max(largest, bound);
  }
  return std::max(largest, unit.scale());
}

SignSeries sign_series(const Committee& committee, double band) {
  const Unit& unit = committee.unit;
  const double deviation = unit.scale() * std::sqrt(committee.size);
  double highest = unit.values.is_discrete() ? 0 : (3 * band + 100) / deviation;
  if (!unit.values.points.empty()) {
    // The series is exact on the atoms once its filter resolves the one nearest to zero.
    const ValueSet atoms = sums_of({unit.values.points}, committee.size);
    double nearest = deviation;
    for (const double x : atoms.points) nearest = std::min(nearest, x == 0 ? HUGE_VAL : std::abs(x));

    if (!atoms.is_discrete()) nearest = 0;
    highest = std::max(highest, 160 / std::max(nearest, deviation / (band * std::sqrt(committee.size))));
  }
  const double step = 2 * std::numbers::pi / (1.01 * largest_sum(committee) + 160 / highest);
  return {step, static_cast<int>(std::min(highest / step, 1e9)) + 1};
}

/// Panels over which the phase k h(y) + w y turns by at most 14 radians.
std::vector<double> oscillation_edges(const Unit& unit, double highest_k, double highest_w) {
  const std::vector<double> cells = tidy_edges(unit.profile.edges_within({-unit_cutoff, unit_cutoff}), 0.25);
  std::vector<double> edges;
  for (std::size_t i = 1; i < cells.size(); ++i) {
    const PanelValues y = nodes_on(cells[i - 1], cells[i]);
    const double width = cells[i] - cells[i - 1];
    const double turn =
        highest_k * std::abs(unit.activation()(y.back()) - unit.activation()(y.front())) + highest_w * width;
    const auto parts = tidy_edges({cells[i - 1], cells[i]}, width / std::clamp(turn / 14, 1.0, 1e4));
    edges.insert(edges.end(), parts.begin(), parts.end());
  }
  return tidy_edges(std::move(edges));
}

Complex product(Complex a, Complex b) {  // without the standard's slow care for infinities
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

/// The four moments of exp(i k S + i w ybar) from those of one unit.
MomentsOf<Complex> of_committee(Complex mass_1, Complex linear_1, Complex square_1, int size) {
  Complex others = 1;  // mass_1^(K - 2)
  Complex base = mass_1;
  for (auto bits = static_cast<unsigned>(size - 2); bits != 0; bits >>= 1U, base = product(base, base)) {
    if ((bits & 1U) != 0) others = product(others, base);
  }
  const Complex rest = product(others, mass_1);
  const double n = size;
  return {product(rest, mass_1), n * product(rest, linear_1), n * product(rest, square_1),
          n * (n - 1) * product(others, product(linear_1, linear_1))};
}

using Modes = std::vector<MomentsOf<Complex>>;  // from w = -M step to M step

class CommitteeTransform {
 public:
  CommitteeTransform(const Committee& committee, std::vector<Node> rule, int highest_mode)
      : size_(committee.size),
        rule_(std::move(rule)),
        h_(committee.unit.activations_at(rule_)),
        fourier_(phases(), highest_mode) {
    std::vector<double> values = tidy_edges(h_);
    if (values.size() > max_listed_values) return;
    for (const double value : values)
      by_value_.emplace_back(value, of_unit([=](double h) { return Complex(h == value ? 1 : 0); }));
  }

  [[nodiscard]] Modes at(double k) const {
    const auto phase = [=](double h) { return std::polar(1.0, k * h); };
    UnitModes unit = by_value_.empty() ? of_unit(phase) : UnitModes{};
    for (const auto& [value, part] : by_value_) {
      const Complex factor = phase(value);
      for (std::size_t c = 0; c < unit.size(); ++c) {
        unit[c].resize(part[c].size());
        for (std::size_t m = 0; m < part[c].size(); ++m) unit[c][m] += product(factor, part[c][m]);
      }
    }
    Modes modes(unit[mass].size());
    const double least_norm = std::exp(-80.0 / (size_ - 2));
    for (std::size_t m = 0; m < modes.size(); ++m) {
      const Complex one = unit[mass][m];
      if (one.real() * one.real() + one.imag() * one.imag() > least_norm)
        modes[m] = of_committee(one, unit[linear][m], unit[square][m], size_);
    }
    return modes;
  }

 private:
  using UnitModes = std::array<std::vector<Complex>, 3>;  // one unit has no cross moment

  template <class Factor>
  [[nodiscard]] UnitModes of_unit(const Factor& factor) const {
    UnitModes terms;
    terms.fill(std::vector<Complex>(rule_.size()));
    for (std::size_t j = 0; j < rule_.size(); ++j) {
      const Complex value = factor(h_[j]);
      const Moments moments = unit_moments(rule_[j].x, rule_[j].weight);
      for (std::size_t c = 0; c < terms.size(); ++c) terms[c][j] = value * moments[c];
    }
    for (auto& moment : terms) moment = fourier_(moment);
    return terms;
  }

  [[nodiscard]] std::vector<double> phases() const {
    std::vector<double> x;
    for (const Node& node : rule_) x.push_back(node.x * VoteTransform::step / std::sqrt(size_));
    return x;
  }

  int size_;
  std::vector<Node> rule_;
  std::vector<double> h_;
  UnevenFourier fourier_;
  std::vector<std::pair<double, UnitModes>> by_value_;  ///< if h has few values, each is transformed once
};

/// One unit above (K - 1) |min h| decides the vote alone, so h can be cut off there. That shortens the
/// series.
Committee with_deciding_values_cut(const Committee& committee) {
  const Interval values = committee.unit.values.hull();
  const double margin = committee.unit.scale() / std::numbers::pi;
  const Interval kept{std::min(-(committee.size - 1) * values.upper, 0.0) - margin,
                      std::max(-(committee.size - 1) * values.lower, 0.0) + margin};
  if (kept.contains(values.lower) && kept.contains(values.upper)) return committee;
  return {make_unit(clamped(committee.unit.activation(), kept)), committee.size};
}

std::vector<Node> on_flat_pieces(const Unit& unit, std::vector<Node> rule) {
  for (const Piece& piece : pieces_of(unit.profile, {-unit_cutoff, unit_cutoff})) {
    if (!piece.is_flat) std::erase_if(rule, [&](const Node& node) { return piece.span.contains(node.x); });
  }
  return rule;
}

/// sum += factor * (term(w) + parity * conj(term(-w))), which joins the terms of k and -k.
void add_pair(Modes& sum, const Modes& term, Complex factor, double parity) {
  const std::size_t zero = sum.size() - 1;
  for (std::size_t m = 0; m < sum.size(); ++m) {
    if (term[zero + m][mass] == 0.0 && term[zero - m][mass] == 0.0) continue;
    for (int c = 0; c < moment_count; ++c)
      sum[m][c] += product(factor, term[zero + m][c] + parity * std::conj(term[zero - m][c]));
  }
}

}  // namespace

double VoteTransform::label_square() const { return 1 - values[0][1][mass].real(); }

double VoteTransform::hebb_signal(int hidden_units) const {
  const double signal = (values[0][2][linear] - values[0][0][linear]).real() / std::sqrt(hidden_units);
  return std::abs(signal) < 1e-8 ? 0 : signal;
}

VoteTransform vote_transform(const Committee& uncut, int level) {
  if (uncut.size <= most_direct_units) {
    PerVote<Law> laws = direct_field_laws(uncut, level);
    VoteTransform transform = transform_of(laws, level);
    transform.direct_laws = std::move(laws);
    return transform;
  }
  const Committee committee = with_deciding_values_cut(uncut);
  VoteTransform transform{.band = band_at(level)};
  const int highest_mode = transform.highest_mode();
  const SignSeries series = sign_series(committee, transform.band);
  const std::vector<Node> rule = split_normal_rule(oscillation_edges(
      committee.unit, series.step * series.terms, transform.band / std::sqrt(committee.size)));
  const double work = committee.unit.values.is_discrete()
                          ? highest_mode
                          : static_cast<double>(rule.size()) + 4.0 * highest_mode;
  if (series.terms * work > max_work * (level < 2 ? 5 : 1)) {
    throw ComputeError(
        "the vote's law needs too long a Fourier series: the activation's values span too wide a range, or "
        "are too finely spaced");
  }
  const bool has_ties = can_tie(committee);
  const CommitteeTransform whole(committee, rule, highest_mode);
  std::optional<CommitteeTransform> atomic;  // only atoms can tie
  if (has_ties && !committee.unit.values.is_discrete())
    atomic.emplace(committee, on_flat_pieces(committee.unit, rule), highest_mode);

  Modes sign(highest_mode + 1);
  Modes tie(highest_mode + 1);
  double filter_sum = 0;
  for (int j = 0; j < series.terms; ++j) filter_sum += band_filter((j + 0.5) / series.terms);
  for (int j = 0; j < series.terms; ++j) {
    const double k = (j + 0.5) * series.step;
    const double filter = band_filter((j + 0.5) / series.terms);
    const Modes term = whole.at(k);
    add_pair(sign, term, {0, -filter / (std::numbers::pi * (j + 0.5))}, -1);
    if (has_ties) add_pair(tie, atomic ? atomic->at(k) : term, filter / (2 * filter_sum), 1);
  }
  const Modes total = whole.at(0);
  transform.values.resize(highest_mode + 1);
  for (int m = 0; m <= highest_mode; ++m) {
    for (int c = 0; c < moment_count; ++c) {
      const Complex decided = total[highest_mode + m][c] - tie[m][c];
      transform.values[m][0][c] = (decided - sign[m][c]) / 2.0;
      transform.values[m][1][c] = tie[m][c];
      transform.values[m][2][c] = (decided + sign[m][c]) / 2.0;
    }
  }
  return transform;
}

}  // namespace rhochi::detail
