#include "theory/spectrum.hpp"

#include "support.hpp"

using namespace rhochi;
using namespace rhochi::testing;

namespace {

double moment_of(const Spectrum& result, int power) {
  double sum = 0;
  for (const SpectralAtom& atom : result.atoms) sum += atom.mass * std::pow(atom.eigenvalue, power);
  for (const Band& band : result.bands) {
    for (const DensityPoint& point : band.points)
      sum += point.width * point.density * std::pow(point.eigenvalue, power);
  }
  return sum;
}

}  // namespace

TEST_CASE("the spectrum has mass 1, mean <F> and variance <F^2> / delta, or Var F / delta with whitening") {
  struct Case {
    Problem problem;
    double mean;
    double square;
  };
  const double mu2 = 2 / pi * std::asin(2.0 / 3);
  const double window = std::erfc(1 / std::numbers::sqrt2);
  for (const Case& known : {Case{{3, "erf(x)", "x"}, 0, mu2},
                            {{1, "x^2", "x"}, 1, 3},
                            {{4, "x^2", "3-x"}, 1, 3},
                            {{3, "sign(x)", "x^2"}, 1, 7.0 / 3},
                            {{1, "x^2", "step(x-1)-0.5"}, window - 0.5, 0.25},
                            {{1, "x^2", "step(x-1)"}, window, window},
                            {{2, "max(x,0)", "x"}, 1 / std::sqrt(pi), 0.5 + 1 / (2 * pi)},
                            {{3, "sign(x)", "x", 0.5}, 0, 1.25}}) {
    for (const double delta : {0.05, 1.1, 40.0}) {
      for (const bool whiten : {false, true}) {
        if (whiten && delta < 1) continue;
        Model model = make_model(known.problem);
        model.whiten = whiten;
        INFO(model.activation.text(), " ", model.weight.text(), " delta = ", delta, " whiten = ", whiten);
        const Spectrum result = spectrum(model, delta / model.hidden_units);
        const double variance = (known.square - (whiten ? known.mean * known.mean : 0)) / delta;
        CHECK(result.status == Status::ok);
        CHECK(moment_of(result, 0) == near(1, 1e-7));
        CHECK(std::abs(moment_of(result, 1) - known.mean) < 1e-6);
        CHECK(moment_of(result, 2) == near(known.mean * known.mean + variance, 1e-6));
      }
    }
  }
}

TEST_CASE("a constant weight has the Marchenko-Pastur density and its atom") {
  const Spectrum result = spectrum(model_of(1, "x", "1"), 0.25);
  REQUIRE(result.bands.size() == 1);
  REQUIRE(result.atoms.size() == 1);
  CHECK(result.atoms[0].mass == near(0.75, 1e-12));
  CHECK(result.bands[0].lower.value == near(1, 1e-12));
  CHECK(result.bands[0].upper.value == near(9, 1e-12));
  CHECK(result.outliers.empty());
  REQUIRE(result.bands[0].points.size() > 30);
  for (const DensityPoint& point : result.bands[0].points) {
    const double x = point.eigenvalue;
    CHECK(point.density == near(0.25 * std::sqrt((9 - x) * (x - 1)) / (2 * pi * x), 1e-7));
  }
}

TEST_CASE("the spectrum's edge and outliers are the curves' of both sectors") {
  Model model = model_of(3, "max(x,0)-1/sqrt(2*pi)", "tanh(x)");
  const Spectrum result = spectrum(model, 6);
  REQUIRE(result.outliers.size() == 2);
  CHECK(result.bands.back().upper.value == near(point_at(model, 6).bulk_edge->value, 1e-7));
  for (const Outlier& outlier : result.outliers) {
    model.sector = outlier.sector;
    CHECK(outlier.multiplicity == degeneracy(model));
    CHECK(outlier.eigenvalue.value == near(point_at(model, 6).outlier->value, 1e-7));
    CHECK(outlier.overlap.value == near(point_at(model, 6).overlap->value, 1e-7));
  }
}

TEST_CASE("a gap separates the bands of two values of F, and can hold an outlier") {
  // Rare examples of weight 1000 make a band of their own, far above the outlier that the others make.
  const Spectrum result = spectrum(model_of(1, "x^2", "step(x-1)+1000*step(1e-6-x)"), 20);
  REQUIRE(result.bands.size() == 2);
  CHECK(result.bands[1].mass == near(20 * std::erf(1e-3 / std::numbers::sqrt2), 1e-7));
  REQUIRE(result.outliers.size() == 1);
  CHECK(result.outliers[0].eigenvalue.value > result.bands[0].upper.value);
  CHECK(result.outliers[0].eigenvalue.value < result.bands[1].lower.value);
}

TEST_CASE("an unbounded weight has an endless band and no outlier beyond it") {
  const Spectrum result = spectrum(model_of(1, "x^2", "x"), 4);
  CHECK(result.bands.back().upper.value == HUGE_VAL);
  CHECK(result.outliers.empty());
}
