#include "theory/finite/surrogate.hpp"

#include <algorithm>
#include <array>

#include "theory/channel/information.hpp"
#include "theory/numerics/gauss.hpp"
#include "theory/numerics/search.hpp"

namespace rhochi::detail {
namespace {

constexpr double surrogate_step = 0.01;  // of lambda's distance from the edge's: derivatives are good to 1e-4
constexpr double airy_shift = 0.25;      // the Airy process has so many more points than its smooth count
constexpr double least_strength = 1e-12;
constexpr double furthest_pole =
    1e3;  // in distances from the last drawn eigenvalue: it is then a straight line

/// Sums over the eigenvalues that are drawn, taken as a continuum: of b^2 f(z - w), or of b^4 f.
class DrawnPart {
 public:
  DrawnPart(const EdgeTable* table, std::size_t mode, int poles) {
    if (table == nullptr) return;
    const double last = std::sqrt(airy_coordinate(poles - airy_shift));
    deepest = table->value_at(table->depth, last * last);
    for (const Interval part : {Interval{0, last / 3}, Interval{last / 3, last}}) {
      const PanelValues roots = nodes_on(part.lower, part.upper);
      for (int i = 0; i < panel_order; ++i) {
        const double a = roots[i] * roots[i];
        nodes_.push_back({table->value_at(table->depth, a), table->value_at(table->coupling[mode], a),
                          part.width() * legendre().weight[i] * 2 * a / std::numbers::pi});
      }
    }
  }

  template <class F>
  [[nodiscard]] double sum(double z, int power, const F& f) const {
    double total = 0;
    for (const auto& [depth, coupling, count] : nodes_)
      total += count * std::pow(coupling, power) * f(z + depth);
    return total;
  }

  double deepest = 0;

 private:
  std::vector<std::array<double, 3>> nodes_;
};

/// The covariance of D at two points that comes from the N - K other coordinates of the examples, times P.
double bulk_covariance(const Secular& secular, const SecularMode& mode, const SecularPoint& a,
                       const SecularPoint& b) {
  double overlap = 0;
  for (std::size_t i = 0; i < a.t.size(); ++i) overlap += secular.mass()[i] * a.t[i] * b.t[i];
  return a.lambda * b.lambda * std::pow(with_variance(secular, mode, a.t, b.t), 2) /
         (1 / secular.delta() - overlap);
}

struct ExampleVariances {
  double own = 0;
  double shared = 0;
  double fixed_share = 0;  ///< 1 - 1 / <v^2>: 0 if tau says nothing of u, and 2/3 if it gives |u| away
};

/// Of the influence f(tau) u^2 + g(tau) of one example. The channel has no fourth moments, so they are taken
/// as those of one length times a Gaussian: <u^4 | tau> = 3 v^2 / <v^2>. That is exact if tau gives away |z|,
/// or nothing.
ExampleVariances example_variances(const Secular& secular, const SecularMode& mode, const Column& f,
                                   const Column& g) {
  double variance_square = 0;
  double field_square = 0;
  double mean = 0;
  double square = 0;
  for (std::size_t i = 0; i < f.size(); ++i) {
    const double mass = secular.mass()[i];
    if (mass <= least_trusted_mass) continue;
    const double v = std::clamp(1 + mode.excess[i] / mass, 0.0, largest_true_excess);
    variance_square += mass * v * v;
    field_square += mass * std::pow(f[i] * v, 2);
    mean += mass * (f[i] * v + g[i]);
    square += mass * std::pow(f[i] * v + g[i], 2);
  }
  return {2 * field_square / variance_square, square - mean * mean + field_square * (1 / variance_square - 1),
          1 - 1 / variance_square};
}

/// A trial's 1 / rho^2 moves by L[dD] = dD' - turn dD. The noise is the shift of D that moves it as much as
/// all that is not drawn does.
void match_noise(const Secular& secular, const SecularMode& mode, const DrawnPart& drawn,
                 const std::array<SecularPoint, 3>& points, double size, double edge_share,
                 SurrogateField& field) {
  const auto inverse_overlap = [&](const SecularPoint& point) {
    return 1 + with_variance(secular, mode, point.t, point.t) / point.slope;
  };
  const double turn = (inverse_overlap(points[2]) - inverse_overlap(points[0])) /
                      (secular.secular(points[2], mode) - secular.secular(points[0], mode));
  // D' is the slope in the eigenvalue of this one matrix, which with whitening is not that in z.
  const SecularPoint& centre = points[1];
  std::array<SecularPoint, 2> sides{centre, centre};
  const double step = surrogate_step * centre.lambda *
                      std::min(centre.slope * secular.delta(), 1 / (1 + std::ranges::max(centre.t)));
  for (int side = 0; side < 2; ++side) {
    SecularPoint& point = sides[side];
    point.lambda += side == 0 ? -step : step;
    point.slope = 1 / secular.delta();
    for (std::size_t i = 0; i < point.t.size(); ++i) {
      point.t[i] *= centre.lambda / (centre.lambda + (point.lambda - centre.lambda) * (1 + centre.t[i]));
      point.slope -= secular.mass()[i] * point.t[i] * point.t[i];
    }
  }
  const double run = 2 * step * centre.slope;
  const std::array<double, 2> functional{-1 / run - turn / (2 * secular.norm()),
                                         1 / run - turn / (2 * secular.norm())};

  const double examples = secular.delta() * size;
  double bulk = 0;
  Column f(centre.t.size());
  Column g(f.size());
  for (int a = 0; a < 2; ++a) {
    for (int b = 0; b < 2; ++b)
      bulk += functional[a] * functional[b] * bulk_covariance(secular, mode, sides[a], sides[b]);
    // An example also moves the bulk, and so the lambda that belongs to z.
    const double drag = with_variance(secular, mode, sides[a].t, sides[a].t) / sides[a].slope;
    for (std::size_t i = 0; i < f.size(); ++i) {
      f[i] += functional[a] * sides[a].lambda * sides[a].t[i];
      g[i] += functional[a] * sides[a].lambda * sides[a].t[i] * drag;
    }
  }
  const ExampleVariances of_examples = example_variances(secular, mode, f, g);
  const double own = (2 * bulk + of_examples.own) / examples;
  const double drawn_own = 2 * drawn.sum(field.place, 2, [=](double distance) {
    return std::pow((1 / distance + turn) / distance, 2);
  });
  field.own_noise = (own - drawn_own) / (turn * turn);
  // That of a point on a sphere in so many dimensions.
  const double dimensions =
      (edge_share * examples + 2) * (2.0 / 3) / std::max(of_examples.fixed_share, least_strength) - 2;
  field.stiffness = 1 / (2 * std::max(dimensions, 1.0) - 1);
  field.shared_noise = of_examples.shared / examples / (turn * turn);
  field.linear_scatter =
      std::sqrt(std::max(own + of_examples.shared / examples, 0.0)) / inverse_overlap(centre);

  const double mutual =
      bulk_covariance(secular, mode, centre, centre) +
      centre.lambda * centre.lambda * example_variances(secular, mode, centre.t, Column(f.size())).own / 2;
  field.mutual_noise =
      std::max(mutual / (examples * std::pow(secular.norm(), 2)) -
                   drawn.sum(field.place, 2, [](double distance) { return 1 / (distance * distance); }),
               0.0);
}

/// Beyond the edge z rises with lambda.
double lambda_at(const Secular& secular, double from, double z) {
  const auto miss = [&](double lambda) { return secular.at(lambda).z - z; };
  Point low{from, miss(from)};
  Point high = low;
  for (double step = (from - secular.edge_lambda()) + surrogate_step * secular.edge_gap(); high.value < 0;
       step *= 2)
    low = std::exchange(high, {high.x + step, miss(high.x + step)});
  return find_root(miss, low, high, surrogate_step * surrogate_step * (high.x - from));
}

}  // namespace

Marker match_marker(const Secular& secular, const Sample& sample, std::size_t mean_mode, double lambda,
                    double size) {
  const SecularMode& mode = secular.modes()[mean_mode];
  const SecularPoint point = secular.at(lambda);
  double plain = 0;   // <tau (1 + t) m>
  double shared = 0;  // <tau t (1 + t) m>
  double label_square = 0;
  double field_square = 0;
  for (std::size_t i = 0; i < point.t.size(); ++i) {
    const double field = 1 + point.t[i];
    plain += sample.labelled_mean[0][i] * field;
    shared += sample.labelled_mean[0][i] * field * point.t[i];
    label_square += sample.labelled_square[i] * field * field;
    field_square += secular.mass()[i] * field * field;
  }
  // The Hebb vector's part along an eigenvector of W is `slope` times the coupling b, and an independent
  // rest.
  const double coupling = with_variance(secular, mode, point.t, point.t);
  const double slope = shared / (point.lambda * coupling);
  const double gain = plain + slope * secular.norm() * secular.secular(point, mode);
  const double rest =
      std::max(label_square - shared * shared / coupling, 0.0) / (secular.whitens() ? field_square : 1);
  const double length_square =
      std::pow(sample.hebb.signal, 2) * secular.norm() + sample.hebb.output_square / secular.delta();
  return {gain / std::sqrt(secular.norm() * length_square), rest / (secular.delta() * size * length_square)};
}

double lambda_beside_edge(const Secular& secular, const EdgeTable& table) {
  return lambda_at(secular, secular.edge_lambda(), table.edge + table.value_at(table.depth, 1));
}

SurrogateField match_field(const Secular& secular, std::size_t mode, const EdgeTable* table, double size,
                           int poles, double least_lambda) {
  const SecularMode& own = secular.modes()[mode];
  const double lambda = std::max(own.outlier.value_or(least_lambda), least_lambda);
  const double step = surrogate_step * (lambda - secular.edge_lambda());
  const std::array points{secular.at(lambda - step), secular.at(lambda), secular.at(lambda + step)};
  const double edge = secular.at(secular.edge_lambda()).z;
  SurrogateField field{.mode = mode, .lambda = lambda, .place = points[1].z - edge};
  const DrawnPart drawn(table, mode, poles);

  // What the other eigenvalues take from D is level + strength / (z - pole): in value, slope, and one more
  // value.
  const auto rest = [&](const SecularPoint& point) {
    const double z = point.z - edge;
    return z - secular.secular(point, own) - drawn.sum(z, 1, [](double distance) { return 1 / distance; });
  };
  const double fall =
      std::max((rest(points[0]) - rest(points[2])) / (points[2].z - points[0].z), least_strength);
  const double nearest = field.place + drawn.deepest;
  const SecularPoint far = secular.at(lambda_at(secular, lambda, points[1].z + nearest));
  const double run = far.z - points[1].z;
  const double bend = fall * run / (rest(points[1]) - rest(far)) - 1;  // run / distance to the pole
  const double distance = run / std::clamp(bend, 1 / furthest_pole, run / nearest);
  field.pole = field.place - distance;
  field.strength = fall * distance * distance;
  field.level = rest(points[1]) - fall * distance;
  match_noise(secular, own, drawn, points, size, table != nullptr ? table->examples : 1, field);
  return field;
}

}  // namespace rhochi::detail
