// Data whose values are typed with their errors, or stand below a row of units.
#include "compare/io/typed_errors.hpp"

#include <cmath>
#include <random>

#include "compare/io/text.hpp"
#include "compare/measurements.hpp"
#include "support.hpp"

namespace rhochi::compare::testing {
namespace {

std::string typed_points(const std::string& text) { return to_csv(to_table(parse_measurements(text, "f"))); }

constexpr const char* plain_errors = "N,alpha,rho,rho_se\n400,15,0.778,0.010\n400,20,0.864,0.005\n";

}  // namespace

TEST_CASE("a value and its error are read in every usual form, between any separators") {
  const std::vector<std::pair<std::string, std::string>> forms = {
      {"0.778 ± 0.010", "0.864±0.005"},
      {"0.778 +/- 0.010", "0.864+/-0.005"},
      {"0.778 +- 1e-2", "0.864 +-0.005"},
      {"$0.778 \\pm 0.010$", "0.864 $\\pm$ 0.005"},
      {"0.778(10)", "0.864 (5)"},
      {"0.778(0.01)", "0.864 (0.005)"},
      {"7.78(10)e-1", "8.64e-1(5)"},
      {"77.8(1.0)e-2", "(8.64+/-0.05)e-01"},
      {"(7.78 ± 0.10)×10^-1", "0.864 (±0.005)"},
      {"np.float64(0.778) +/- np.float64(0.01)", "\"0.864 ± 0.005\""}};
  for (const auto& form : forms) {
    for (const char* separator : {",", "\t", " ", ";", " | "}) {
      const std::string text =
          replace_all("N,alpha,rho\n400,15," + form.first + "\n400,20," + form.second, ",", separator);
      CHECK_MESSAGE(typed_points(text) == typed_points(plain_errors), text);
    }
  }
  for (const char* text : {"N;alpha;rho\n400;15;0,778 ± 0,010\n400;20;0,864(5)\n",
                           "N alpha rho ± err\n400 15 0.778 ± 0.010\n400 20 0.864 ± 0.005\n",
                           "N alpha rho rho_se\n400 15 0.778 ± 0.010\n400 20 0.864 ± 0.005\n",
                           "N alpha rho pm rho_se\n400 15 0.778 ± 0.010\n400 20 0.864 ± 0.005\n",
                           "N,alpha,rho,±\n400,15,0.778,0.010\n400,20,0.864,0.005\n",
                           "N,alpha,rho,rho_se\n400,15,0.778(9),0.010\n400,20,0.864(9),0.005\n",
                           "N,alpha,rho,rho_se\n[1],P/KN,cosine,1\n400,15,0.778,0.010\n400,20,0.864,0.005\n",
                           "N alpha rho\n  P/KN cosine\n400 15 0.778(10)\n400 20 0.864(5)\n"})
    CHECK_MESSAGE(typed_points(text) == typed_points(plain_errors), text);
  CHECK(typed_points("alpha,trials,rho ± sd\n20,4,0.8 ± 0.5\n") ==
        typed_points("alpha,trials,rho,se\n20,4,0.8,0.25\n"));
  CHECK(typed_points("alpha rho se\n20 0.8 --\n30 0.9 0.1\n") ==
        typed_points("alpha rho\n20 0.8±nan\n30 0.9(1)\n"));
  CHECK(to_csv(to_table(measurements_from_columns(
            {{"N", {NAN, 400, 400}, {"nan", "", ""}},
             {"alpha", {NAN, 15, NAN}, {"P/KN", "", "np.int64(20)"}},
             {"rho", {NAN, NAN, NAN}, {"cosine", "0.778(10)", "0.864 ± 0.005"}}}))) ==
        typed_points(plain_errors));
}

TEST_CASE("an error or a unit that could be misread is refused") {
  for (const auto& bad : {std::pair{"alpha,rho\n20(1),0.8\n", "line 2: alpha is '20(1)'"},
                          {"alpha,rho\n20,0.8 ± 1%\n", "line 2: rho"},
                          {"alpha,rho\n20,0.8 ± -0.1\n", "line 2: rho"},
                          {"alpha,rho\n20,0.8 ±\n", "line 2: rho"},
                          {"alpha,rho\n20,86(1)\n", "between 0 and 1"},
                          {"alpha,rho ± 2σ\n20,0.8 ± 0.1\n", "not understood"},
                          {"alpha rho r\n20 0.8 ± 0.1 0.9\n30 0.9 ± 0.1\n", "line 3"},
                          {"alpha;rho\n1.000;0,8(1)\n", "ambiguous"},
                          {"alpha,eps_g\n-,%\n20,1.3\n", "would scale"},
                          {"alpha,eps_g\nP/KN,x10^-3\n20,13\n", "would scale"},
                          {"alpha,rho\n1O,0.5x\n20,0.8\n", "line 2"},
                          {"alpha,rho\n10,0.5\nP/KN,cosine\n", "line 3"}})
    check_mentions(refusal([&] { typed_points(bad.first); }), bad.second);
}

TEST_CASE("what the terminal's table prints is read back to its last digit") {
  std::mt19937_64 engine(1);
  std::uniform_real_distribution<double> exponent(-9, 9);
  for (int i = 0; i < 2000; ++i) {
    const double value = (i % 2 == 0 ? 1 : -1) * std::pow(10.0, exponent(engine));
    const double error = std::abs(value) * std::pow(10.0, exponent(engine) / 2 - 3);
    const std::string text = concise({value, error});
    const Estimate read = value_with_error(text).value_or(Estimate{NAN, NAN});
    // The error is rounded up, to 4 units of the last digit at the least.
    REQUIRE_MESSAGE((read.error >= error * (1 - 1e-9) && read.error < 1.25 * error), text);
    REQUIRE_MESSAGE(std::abs(read.value - value) <= read.error / 8, text);
  }
}

}  // namespace rhochi::compare::testing
