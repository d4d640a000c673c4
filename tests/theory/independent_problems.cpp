#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "independent.hpp"

namespace rhochi::independent {
namespace {

using std::numbers::pi;
using std::numbers::sqrt2;

/// On a grid of 1/64, so that the formula's text holds the number exactly.
double draw(std::mt19937& random, double low, double high) {
  return std::round((low + (high - low) * (random() % 1000) / 999) * 64) / 64;
}
double gauss(double y) { return std::exp(-y * y / 2) / std::sqrt(2 * pi); }

/// Tanh-sinh nodes between the cuts that lie within [low, high], and every `widest`.
std::vector<std::pair<double, double>> split_rule(std::vector<double> cuts, double low, double high,
                                                  double widest, double step) {
  for (int i = 0; low + i * widest < high; ++i) cuts.push_back(low + i * widest);
  std::erase_if(cuts, [=](double x) { return !(x >= low && x < high); });
  cuts.push_back(high);
  std::ranges::sort(cuts);
  std::vector<std::pair<double, double>> nodes;
  for (std::size_t i = 1; i < cuts.size(); ++i) {
    const double width = cuts[i] - cuts[i - 1];
    for (int j = -static_cast<int>(3 / step); j * step <= 3 && width > 1e-13; ++j) {
      const double share = 1 / (1 + std::exp(-pi * std::sinh(j * step)));
      nodes.emplace_back(cuts[i - 1] + width * share,
                         width * step * pi * std::cosh(j * step) * share * (1 - share));
    }
  }
  return nodes;
}

/// All ways to put the units on the stairs, by adding one unit at a time.
std::vector<Output> stair_atoms(const std::vector<double>& edges, const std::vector<double>& heights,
                                int units) {
  const auto moment = [&](std::size_t stair, int power) {
    const double a = edges[stair];
    const double b = edges[stair + 1];
    const double mass = (std::erfc(a / sqrt2) - std::erfc(b / sqrt2)) / 2;
    return power == 0 ? mass : power == 1 ? gauss(a) - gauss(b) : mass + a * gauss(a) - b * gauss(b);
  };
  std::vector<Output> atoms;
  for (std::size_t i = 0; i < heights.size(); ++i) {
    if (units == 1) atoms.push_back({heights[i], moment(i, 0), moment(i, 2)});
    for (std::size_t j = 0; j < heights.size() && units > 1; ++j) {
      atoms.push_back({heights[i] + heights[j], moment(i, 0) * moment(j, 0),
                       moment(i, 2) * moment(j, 0) - moment(i, 1) * moment(j, 1)});
    }
  }
  for (int unit = 2; unit < units; ++unit) {
    std::vector<Output> more;
    for (const Output& atom : atoms) {
      for (std::size_t i = 0; i < heights.size(); ++i) {
        auto same = std::ranges::find(more, atom.tau + heights[i], &Output::tau);
        if (same == more.end()) same = more.insert(same, {atom.tau + heights[i]});
        same->mass += atom.mass * moment(i, 0);
        same->tilted += atom.tilted * moment(i, 0);
      }
    }
    atoms = more;
  }
  for (Output& atom : atoms) atom.tau /= std::sqrt(units);
  return atoms;
}

Teacher staircase(std::mt19937& random, double noise) {
  const int units = 1 + static_cast<int>(random() % 12);
  const std::vector<double> edges{-40, draw(random, -1.5, -0.2), draw(random, 0, 1.5), 40};
  const std::vector<double> heights{draw(random, -1.5, 1), draw(random, -0.5, 0.5), draw(random, 0.6, 2)};
  const std::vector<Output> atoms = stair_atoms(edges, heights, units);
  Teacher teacher{
      noise > 0 ? "staircase with noise" : "staircase", units,
      fmt::format("x<{} ? {} : x<{} ? {} : {}", edges[1], heights[0], edges[2], heights[1], heights[2]),
      noise};
  for (const Output& atom : atoms) teacher.centre += atom.mass * atom.tau;
  teacher.spread = 0.6;
  if (noise > 0) teacher.far_outputs = {-endless, endless};
  teacher.rule = [=](const std::vector<double>& breaks, double step) {
    if (noise == 0) return std::vector(atoms);
    const auto [first, last] = std::ranges::minmax(atoms, {}, &Output::tau);
    std::vector<Output> outputs;
    for (const auto& [tau, weight] :
         split_rule(breaks, first.tau - 11 * noise, last.tau + 11 * noise, 2 * noise, step)) {
      Output& output = outputs.emplace_back(Output{tau});
      for (const Output& atom : atoms) {
        output.mass += weight * atom.mass * gauss((tau - atom.tau) / noise) / noise;
        output.tilted += weight * atom.tilted * gauss((tau - atom.tau) / noise) / noise;
      }
    }
    return outputs;
  };
  return teacher;
}

/// For h = (x + b)^2 the sum is non-central chi-squared; weighting by a difference's square adds two degrees.
Teacher parabola(std::mt19937& random) {
  const int units = 2 + static_cast<int>(random() % 2 == 0 ? random() % 5 : random() % 200);
  const double shift = draw(random, 0, 1);
  const double half_centrality = units * shift * shift / 2;
  const auto density = [=](double s, double degrees) {
    double sum = 0;
    for (int j = 0; j < (shift == 0 ? 1 : 60 + 3 * half_centrality); ++j) {
      sum += std::exp((j > 0 ? j * std::log(half_centrality) : 0) - half_centrality - std::lgamma(j + 1.0) +
                      (degrees / 2 + j - 1) * std::log(s / 2) - s / 2 - std::lgamma(degrees / 2 + j)) /
             2;
    }
    return sum;
  };
  const double root = std::sqrt(units);
  Teacher teacher{"parabola",
                  units,
                  fmt::format("(x+{})^2", shift),
                  0,
                  root * (1 + shift * shift),
                  std::sqrt(2 + 4 * shift * shift),
                  {0, endless}};
  teacher.rule = [=](const std::vector<double>& breaks, double step) {
    std::vector<Output> outputs;
    const double low = std::max(0.0, teacher.centre - 12 * teacher.spread);
    for (const auto& [tau, weight] : split_rule(
             breaks, low, teacher.centre + 12 * teacher.spread + 130 / root, 2 * teacher.spread, step)) {
      outputs.push_back(
          {tau, weight * root * density(tau * root, units), weight * root * density(tau * root, units + 2)});
    }
    return outputs;
  };
  return teacher;
}

struct Rising {
  std::string formula;
  Real h;
  std::vector<double> kinks;
};

Rising random_rising(std::mt19937& random) {
  const double a = draw(random, 0.6, 2);
  const double b = draw(random, -0.5, 0.5);
  switch (random() % 6) {
    case 0:
      return {fmt::format("erf({}*x+{})", a / 2, b), [=](double x) { return std::erf(a / 2 * x + b); }, {}};
    case 1:
      return {fmt::format("tanh({}*x)", a), [=](double x) { return std::tanh(a * x); }, {}};
    case 2:
      return {fmt::format("max(x-({}),0)", b), [=](double x) { return std::max(x - b, 0.0); }, {b}};
    case 3:
      return {fmt::format("min(max({}*x,-1),1)", a),
              [=](double x) { return std::clamp(a * x, -1.0, 1.0); },
              {-1 / a, 1 / a}};
    case 4:
      return {fmt::format("x/4+step(x-({}))", b), [=](double x) { return x / 4 + (x > b ? 1 : 0); }, {b}};
    default:
      return {"x>0 ? x : exp(x)-1", [](double x) { return x > 0 ? x : std::expm1(x); }, {0}};
  }
}

/// One or two rising units, integrated over their fields.
Teacher few_units(std::mt19937& random, int units) {
  const Rising unit = random_rising(random);
  const double root = std::sqrt(units);
  Teacher teacher{units == 1 ? "one unit" : "two units",
                  units,
                  unit.formula,
                  0,
                  root * unit.h(0.2),
                  (unit.h(1) - unit.h(-1)) / 2,
                  {root * unit.h(-10 * endless), root * unit.h(10 * endless)}};
  teacher.rule = [=](const std::vector<double>& breaks, double step) {
    // The fields at which h plus one of the `others` makes tau cross a break.
    const auto fields = [&](const std::vector<double>& others) {
      std::vector<double> cuts = unit.kinks;
      for (const double tau : breaks) {
        for (const double other : others)
          cuts.push_back(bisect([&](double y) { return unit.h(y) + other < tau * root; }, -20, 20));
      }
      return units == 1 ? split_rule(cuts, -12, 12, 1, step) : split_rule(cuts, -9, 9, 4.5, step);
    };
    std::vector<Output> outputs;
    std::vector<double> special{unit.h(-endless), unit.h(endless)};
    for (const double y : unit.kinks) special.insert(special.end(), {unit.h(y - 1e-15), unit.h(y + 1e-15)});
    for (const auto& [y, weight] : fields(units == 1 ? std::vector{0.0} : special)) {
      if (units == 1) {
        outputs.push_back({unit.h(y), weight * gauss(y), weight * gauss(y) * y * y});
        continue;
      }
      for (const auto& [z, inner] : fields({unit.h(y)})) {
        const double mass = weight * gauss(y) * inner * gauss(z);
        if (mass > 1e-21)
          outputs.push_back({(unit.h(y) + unit.h(z)) / root, mass, mass * (y - z) * (y - z) / 2});
      }
    }
    return outputs;
  };
  return teacher;
}

/// Three smooth units on the full product of trapezoidal rules.
Teacher three_units(std::mt19937& random) {
  const double a = draw(random, 0.5, 1);
  const double b = draw(random, -0.5, 0.5);
  const bool is_sine = random() % 2 == 0;
  const auto h = [=](double x) { return is_sine ? std::sin(a * x + b) : std::erf(a * x + b); };
  Teacher teacher{"three smooth units",
                  3,
                  fmt::format("{}({}*x+{})", is_sine ? "sin" : "erf", a, b),
                  0,
                  h(0),
                  0.8,
                  {-std::sqrt(3), std::sqrt(3)},
                  true};
  teacher.rule = [=](const std::vector<double>& /*breaks*/, double step) {
    const double spacing = 1.7 * step;
    const int last = static_cast<int>(9 / spacing);
    std::vector<Output> outputs;
    for (int i = -last; i <= last; ++i) {
      for (int j = i; j <= last; ++j) {
        for (int k = j; k <= last; ++k) {
          const std::array y{i * spacing, j * spacing, k * spacing};
          const double mass = (i == k             ? 1
                               : i == j || j == k ? 3
                                                  : 6) *
                              std::pow(spacing, 3) * gauss(y[0]) * gauss(y[1]) * gauss(y[2]);
          const double spread =
              (std::pow(y[0] - y[1], 2) + std::pow(y[1] - y[2], 2) + std::pow(y[0] - y[2], 2)) / 6;
          if (mass > 1e-21)
            outputs.push_back({(h(y[0]) + h(y[1]) + h(y[2])) / std::sqrt(3), mass, mass * spread});
        }
      }
    }
    return outputs;
  };
  return teacher;
}

}  // namespace

Teacher random_teacher(int family, std::mt19937& random) {
  if (family < 2) return staircase(random, family == 0 ? 0 : draw(random, 0.05, 0.5));
  if (family == 2) return parabola(random);
  return family < 5 ? few_units(random, family - 2) : three_units(random);
}

Weight random_weight(const Teacher& teacher, std::mt19937& random) {
  // Off the grid of the activations' values, so that no jump sits on an atom.
  const double a =
      draw(random, teacher.centre - teacher.spread, teacher.centre + teacher.spread) + 1.0 / 1024;
  const double w = draw(random, 0.3, 1.5);
  const double c = draw(random, -0.5, 0.5);
  const std::string x = fmt::format("(x-({}))", a);
  switch (random() % (teacher.needs_smooth_weight ? 3 : 9)) {
    case 0:
      return {
          fmt::format("tanh({}*{})+{}", w, x, c), [=](double v) { return std::tanh(w * (v - a)) + c; }, {}};
    case 1:
      return {fmt::format("{}^2-{}", x, w), [=](double v) { return (v - a) * (v - a) - w; }, {a}};
    case 2:
      return {fmt::format("exp(-{}*{}^2)", w, x),
              [=](double v) { return std::exp(-w * (v - a) * (v - a)); },
              {a}};
    case 3:
      return {fmt::format("step({})+{}", x, c), [=](double v) { return (v > a ? 1 : 0) + c; }, {a}};
    case 4:
      return {fmt::format("min(abs({}),{})", x, w),
              [=](double v) { return std::min(std::abs(v - a), w); },
              {a - w, a, a + w}};
    case 5:
      return {fmt::format("abs({0})<{1} ? {0}^2 : 0", x, w),
              [=](double v) { return std::abs(v - a) < w ? (v - a) * (v - a) : 0; },
              {a - w, a, a + w}};
    case 6:
      return {fmt::format("step({0})*step(1/8192-{0})", x),
              [=](double v) { return v > a && v < a + 1.0 / 8192 ? 1 : 0; },
              {a, a + 1.0 / 8192}};
    case 7:
      return {fmt::format("tanh(30*{})", x),
              [=](double v) { return std::tanh(30 * (v - a)); },
              {a - 0.15, a, a + 0.15}};
    default:
      return {fmt::format("min(sqrt(abs({})),1)-{}", x, w),
              [=](double v) { return std::min(std::sqrt(std::abs(v - a)), 1.0) - w; },
              {a - 1, a, a + 1}};
  }
}

}  // namespace rhochi::independent
