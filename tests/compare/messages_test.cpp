// A message is a claim, and so is a line in a figure.
#include <algorithm>

#include "compare/io/stored_table.hpp"
#include "compare/io/text.hpp"
#include "program.hpp"

namespace rhochi::compare::testing {
namespace {

bool says(const std::string& text, std::string_view part) { return text.find(part) != text.npos; }

}  // namespace

TEST_CASE("a flag that is given twice, or has no effect, gets a warning") {
  const Scratch scratch;
  scratch.write("mine.csv", "alpha,r,seed\n20,0.991,2\n");
  scratch.write("e.toml", "K = 2\nlanczos-steps = 50\n");
  const std::string run = "simulate -K 2 --alpha 8 -N 20 --trials 1 ";
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"threshold -K 2 -K 3", "-K is given 2 times, and only the last counts: '3'"},
      {"threshold -K 2 --whiten --whiten=false", "--whiten is given 2 times"},
      {"threshold -K 2 --weight 'x^2 - c' --set c=1 --set c=0", "--set c is given 2 times"},
      {"threshold -K 2 --hebb exact", "--hebb has no effect"},
      {"threshold -K 2 --title mine", "--title has no effect"},
      {run + "--lanczos-steps 50", "--lanczos-steps has no effect"},
      {run + "--scan noise=0,1 --lanczos-tolerance 0.01", "--lanczos-tolerance has no effect"},
      {run + "--second-stage none --second-stage-examples 50", "--second-stage-examples has no effect"},
      {"spectrum -K 2 --alpha 8 --seed 2", "--seed has no effect"},
      {"compare -K 3 --data mine.csv --engine pooled", "--engine has no effect"},
      {"compare -K 3 --data mine.csv --seed 2", ""},
      {"threshold -K 2 --weight 'x^2 - c*d' --set c=1 --set d=0", ""},
      {run + "--engine lanczos --lanczos-steps 50", ""},
      {"simulate e.toml -K 3 --alpha 8 -N 20 --trials 1", ""}};
  for (const auto& each : cases) {
    const Ending ending = shell(scratch, "rhochi " + each.first);
    INFO(each.first);
    CHECK(ending.status == 0);
    check_mentions(ending.err, each.second);
    CHECK(std::ranges::count(split(ending.err, ' '), "warning:") == (each.second.empty() ? 0 : 1));
  }
}

TEST_CASE("a refusal is true of the numbers given, and advises only what the command takes") {
  const auto complaint = [](const std::string& arguments) {
    const Ending ending = shell(Scratch(), "rhochi " + arguments);
    CHECK(ending.status == 2);
    return ending.err;
  };
  for (const char* overlap :
       {"0.99999999", "-0.49999999", "'[[1,0.9999990001,0],[0.9999990001,1,0],[0,0,1]]'"})
    check_mentions(complaint(std::string("threshold -K 3 --teacher-overlap ") + overlap),
                   "too nearly singular");
  check_mentions(complaint("threshold -K 7 --teacher-overlap -0.1666668"), "above -1/6");
  check_mentions(complaint("simulate -K 3 --alpha 8 -N 20 --trials 10000001"), "has 10000001 trials");
  for (const char* arguments :
       {"spectrum -K 3 --alpha 20 -N 3000000",
        "compare -K 3 --alpha 9 -N 1000000 --engine pooled --second-stage none --threads 1 --inset 9"}) {
    const std::string message = complaint(arguments);
    check_mentions(message, "memory");
    CHECK_FALSE_MESSAGE(says(message, "engine"), message);
  }
}

TEST_CASE("beside a simulation with an unbounded weight, the limit rho = 0 is neither printed nor drawn") {
  const Scratch scratch;
  const std::string model = " -K 3 --activation 'relu(x)' --weight 'x - 0.69' --alpha 20";
  const std::string table =
      output_of(scratch, "rhochi compare" + model + " -N 60 --trials 2 --format table --out run");
  check_mentions(table, "F is unbounded");
  CHECK_FALSE(says(table, "the theory has rho = 0"));
  CHECK_FALSE(says(table, "judged against"));
  CHECK_FALSE(says(scratch.read("run/figure.gp"), "curve.csv"));
  output_of(scratch, "rhochi theory" + model +
                         " --out limit && rhochi plot limit run --quantities rho,eps_g --out both");
  CHECK_FALSE(says(scratch.read("both/figure.gp"), "curve.csv"));
}

TEST_CASE("the bound of a mean direction is in CSV and JSON only") {
  const Scratch scratch;
  for (const auto& [activation, is_shown] : {std::pair{"tanh(x)", false}, {"x^2", true}}) {
    for (const std::string extent : {"-K 2,3", "-K 2 --scan noise=0.3,0.31"}) {
      const std::string line = fmt::format(
          "rhochi threshold {} --activation '{}' --weight optimal --tolerance 1e-3", extent, activation);
      INFO(line);
      CHECK(says(output_of(scratch, "rm -rf w; " + line + " --format table --out w"), "alpha_c_bound") ==
            is_shown);
      CHECK(says(scratch.read("w/figure.svg"), ">bound<") == is_shown);
      CHECK(has_numbers(read_stored_table(scratch / "w/threshold.csv"), "alpha_c_bound"));
    }
  }
}

TEST_CASE("the terminal's table, with its remarks, is data for compare") {
  const Scratch scratch;
  for (const std::string model : {"-K 3", "--link 'y1^2 + y2^2/2' --weight 'tanh(x - 1.5)'"}) {
    output_of(
        scratch,
        fmt::format("rhochi simulate {} --alpha 15,30 -N 60,120 --trials 6,1 --format table > table.txt",
                    model));
    check_mentions(
        output_of(scratch, fmt::format("rhochi compare {} --data table.txt --format table", model)),
        "verdict: agrees");
  }
}

}  // namespace rhochi::compare::testing
