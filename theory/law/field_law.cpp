// From the votes' transforms q_c(w) to the densities of the Hebb field. With y = r ybar + sqrt(1 - r^2) z the
// transform becomes q_c(r w) exp(-(1 - r^2) w^2 / 2), which is averaged over the course of the training.
#include <algorithm>

#include "theory/law/vote_law.hpp"
#include "theory/numerics/vectorised.hpp"

namespace rhochi::detail {
namespace {

constexpr double field_step = 2 * VoteTransform::step;  // the densities repeat after 2 pi / field_step = 18.8
constexpr int reals_per_mode = 2 * vote_count * moment_count;
using Mode = PerVote<MomentsOf<Complex>>;

const double* reals_of(const Mode& mode) { return reinterpret_cast<const double*>(mode.data()); }

RHOCHI_VECTORISED void add_mode(Mode& sum, const Mode& term, double real_factor, double imaginary_factor) {
  auto* out = reinterpret_cast<double*>(sum.data());
  const double* in = reals_of(term);
#pragma omp simd
  for (int i = 0; i < reals_per_mode; i += 2) {
    out[i] += real_factor * in[i];
    out[i + 1] += imaginary_factor * in[i + 1];
  }
}

/// sum += factor q(w), by 16-point interpolation on the even grid; q(-w) is the conjugate of q(w).
void add_interpolated(Mode& sum, const VoteTransform& transform, double w, double factor) {
  constexpr PanelValues binomial{1,    -15,   105,  -455,  1365, -3003, 5005, -6435,
                                 6435, -5005, 3003, -1365, 455,  -105,  15,   -1};
  const double position = w / VoteTransform::step;
  const int first = static_cast<int>(std::floor(position)) - panel_order / 2 + 1;
  PanelValues basis{};
  double total = 0;
  for (int i = 0; i < panel_order; ++i) {
    basis[i] = binomial[i] / (position - (first + i) + 1e-100);
    total += basis[i];
  }
  for (int i = 0; i < panel_order; ++i) {
    const double share = basis[i] * (factor / total);
    add_mode(sum, transform.values[std::abs(first + i)], share, first + i < 0 ? -share : share);
  }
}

/// Values of r with their weights, from Gauss rules in sqrt(f) that close in on the early examples.
std::vector<Node> hebb_overlaps(std::optional<RunningHebb> running, int level) {
  if (!running) return {{1, 1}};
  if (std::isinf(running->dilution)) return {{0, 1}};
  std::vector<Node> overlaps;
  const double ratio = 1 + 8.0 / (1 + level);
  for (double upper = 1; upper > 0;) {
    const double lower = upper > 1.5 * std::sqrt(running->dilution) && upper > 1e-6 ? upper / ratio : 0;
    const PanelValues root = nodes_on(lower, upper);
    for (int i = 0; i < panel_order; ++i) {
      overlaps.push_back({running->sign * root[i] / std::sqrt(root[i] * root[i] + running->dilution),
                          2 * root[i] * (upper - lower) * legendre().weight[i]});
    }
    upper = lower;
  }
  return overlaps;
}

/// The Fourier coefficients of the densities, up to the last that matters.
std::vector<Mode> field_modes(const VoteTransform& transform, const std::vector<Node>& overlaps) {
  std::vector<Mode> modes(static_cast<std::size_t>(transform.band / field_step));
  std::size_t used = 0;
  for (const auto& [r, weight] : overlaps) {
    for (std::size_t m = 0; m < modes.size(); ++m) {
      const double w = field_step * m;
      const double factor = weight * std::exp(-(1 - r * r) * w * w / 2);
      if (factor < 1e-13) break;
      add_interpolated(modes[m], transform, r * w, factor);
      used = std::max(used, m + 1);
    }
  }
  modes.resize(used);
  for (std::size_t m = 0; m < used; ++m) {
    const double factor =
        band_filter(field_step * m / transform.band) * field_step / std::numbers::pi / (m == 0 ? 2 : 1);
    add_mode(modes[m], Mode(modes[m]), factor - 1, factor - 1);
  }
  return modes;
}

PerVote<Moments> sum_modes(const std::vector<Mode>& modes, double y) {
  const double turn_cos = std::cos(field_step * y);
  const double turn_sin = std::sin(field_step * y);
  double cosine = 1;
  double sine = 0;
  Mode sum{};
  for (const Mode& mode : modes) {
    add_mode(sum, mode, cosine, sine);
    std::tie(cosine, sine) =
        std::pair(cosine * turn_cos - sine * turn_sin, sine * turn_cos + cosine * turn_sin);
  }
  PerVote<Moments> density{};
  for (int vote = 0; vote < vote_count; ++vote) {
    for (int c = 0; c < moment_count; ++c) density[vote][c] = sum[vote][c].real() + sum[vote][c].imag();
  }
  return density;
}

}  // namespace

PerVote<Law> fit_field_laws(const std::vector<double>& edges, double tolerance, double narrowest,
                            const std::function<PerVote<Moments>(double y)>& density) {
  std::vector<Interval> open;
  for (std::size_t i = edges.size() - 1; i > 0; --i) open.push_back({edges[i - 1], edges[i]});
  PerVote<Law> laws;
  while (!open.empty()) {
    const Interval span = open.back();
    open.pop_back();
    PerVote<Panel> panels;
    panels.fill({span.lower, span.width()});
    const PanelValues y = nodes_on(span.lower, span.upper);
    for (int i = 0; i < panel_order; ++i) {
      const PerVote<Moments> value = density(y[i]);
      for (int vote = 0; vote < vote_count; ++vote) {
        for (int c = 0; c < moment_count; ++c) panels[vote].density[c][i] = value[vote][c];
      }
    }
    const auto is_accurate = [&](const Panel& panel) {
      return (legendre_tail(panel.density[mass]) + legendre_tail(panel.density[square]) / 10) * span.width() <
             tolerance;
    };
    if (span.width() < narrowest || laws[0].panels.size() > 2000 ||
        std::ranges::all_of(panels, is_accurate)) {
      for (int vote = 0; vote < vote_count; ++vote) laws[vote].panels.push_back(panels[vote]);
    } else {
      const double middle = (span.lower + span.upper) / 2;
      open.insert(open.end(), {{middle, span.upper}, {span.lower, middle}});
    }
  }
  return laws;
}

PerVote<Law> field_laws(const VoteTransform& transform, std::optional<RunningHebb> running, int level) {
  if (transform.direct_laws && !running) return *transform.direct_laws;
  const std::vector<Mode> modes = field_modes(transform, hebb_overlaps(running, level));
  return fit_field_laws(tidy_edges({-hebb_field_cutoff, 0, hebb_field_cutoff}, 2),
                        std::max(1e-7 * std::pow(0.1, level), 1e-10), 8 / transform.band,
                        [&](double y) { return sum_modes(modes, y); });
}

}  // namespace rhochi::detail
