#include <Random123/threefry.h>

#include <cmath>
#include <numbers>

#include "parts.hpp"

namespace rhochi::sim::testing {
namespace {

/// The mean of values whose standard deviation is `spread` lies within 4.5 standard errors.
bool has_mean(const Eigen::ArrayXd& values, double mean, double spread) {
  return std::abs(values.mean() - mean) < 4.5 * spread / std::sqrt(values.size());
}

}  // namespace

TEST_CASE("the normals are Box-Muller on Random123's Threefry") {
  const StreamKey key = {{1, 0xFFFFFFFF, 3, 4}, {5, 6}};
  const std::uint64_t first = (std::uint64_t{1} << 28) - 5;  // the counter carries into its second word
  std::vector<float> found(normals_per_group * 300);
  kernels_for(InstructionSet::automatic).normals(key, first, 300, found.data());
  double worst = 0;
  for (std::size_t n = 0; n < found.size(); ++n) {
    const std::uint64_t counter = 16 * (first + n / 64) + n % 16;
    const auto words = r123::Threefry4x32()({{std::uint32_t(counter), std::uint32_t(counter >> 32), 5, 6}},
                                            {{1, 0xFFFFFFFF, 3, 4}});
    const std::uint32_t radial = words[n % 64 / 32 * 2];
    const std::uint32_t angular = words[n % 64 / 32 * 2 + 1];
    const double u = static_cast<float>(radial >> 1) * 0x1p-31 + 0x1p-32;
    const double angle = static_cast<std::int32_t>((angular & ~3U) | 2U) * 0x1p-31 * std::numbers::pi / 4;
    const bool sine = ((angular & 2U) != 0) == (n % 32 < 16);
    const double expected = (angular % 2 == 1 ? -1 : 1) * std::sqrt(-2 * std::log(u)) *
                            (sine ? std::sin(angle) : std::cos(angle));
    worst = std::max(worst, std::abs(found[n] / expected - 1));
  }
  CHECK(worst < 2e-6);
}

TEST_CASE("a stream is the same on every instruction set, however it is cut") {
  const MatrixXd whole = test_stream(7).normals(20000, 1);
  for (const InstructionSet set : available_instruction_sets()) {
    Stream stream = test_stream(7, set);
    for (Index done = 0, piece = 1; done + piece <= whole.size(); done += piece, piece = 3 * piece + 1) {
      CHECK((stream.normals(piece, 1) == whole.middleRows(done, piece)));
    }
  }
}

TEST_CASE("the normals have the right moments and tails") {
  const Eigen::ArrayXd z = test_stream(1).normals(1 << 23, 1);
  CHECK(has_mean(z, 0, 1));
  CHECK(has_mean(z.square(), 1, std::sqrt(2)));
  CHECK(has_mean(z.cube(), 0, std::sqrt(15)));
  CHECK(has_mean(z.square().square(), 3, std::sqrt(96)));
  for (const double level : {-4.5, -3.5, -1.0, 0.3, 2.0, 4.0, 4.5}) {
    const double p = std::erfc(level / std::numbers::sqrt2) / 2;
    CHECK(has_mean((z > level).cast<double>(), p, std::sqrt(p * (1 - p))));
  }
  const double near_zero = std::erf(1e-4 / std::numbers::sqrt2);
  CHECK(has_mean((z.abs() < 1e-4).cast<double>(), near_zero, std::sqrt(near_zero)));
  CHECK((z != 0).all());
}

TEST_CASE("the normals are independent along a stream and between streams") {
  constexpr Index count = 1 << 20;
  const Kernels& kernels = kernels_for(InstructionSet::automatic);
  const auto draw = [&](const Coordinates& coordinates, Purpose purpose) -> Eigen::ArrayXd {
    return Stream(kernels, coordinates, purpose).normals(count + 64, 1);
  };
  const Eigen::ArrayXd z = draw({1, 100, 1000, 0}, Purpose::inputs);
  const auto check_independent = [&](const Eigen::ArrayXd& other) {
    CHECK(has_mean(z.head(count) * other.head(count), 0, 1));
    CHECK(has_mean((z.head(count).square() - 1) * (other.head(count).square() - 1), 0, 2));
  };
  for (const Index lag : {1, 2, 15, 16, 32, 48, 64}) check_independent(z.segment(lag, count));
  for (const Coordinates& other : {Coordinates{2, 100, 1000, 0},
                                   {(1ULL << 32) + 1, 100, 1000, 0},
                                   {1, 101, 1000, 0},
                                   {1, 100, 1001, 0},
                                   {1, 100, 1000, 1}}) {
    check_independent(draw(other, Purpose::inputs));
  }
  check_independent(draw({1, 100, 1000, 0}, Purpose::label_noise));
}

TEST_CASE("chi variables have the moments of a Gaussian vector's length") {
  Stream stream = test_stream(3);
  for (const int dimensions : {1, 8, 9, 30, 100000}) {
    Eigen::ArrayXd excess(20000);
    for (double& value : excess)
      value = (std::pow(stream.chi(dimensions), 2) - dimensions) / std::sqrt(2 * dimensions);
    CHECK(has_mean(excess, 0, 1));
    CHECK(has_mean(excess.square(), 1, std::sqrt(2 + 12.0 / dimensions)));
  }
}

}  // namespace rhochi::sim::testing
