#include <algorithm>

#include "program.hpp"

namespace rhochi::compare::testing {
namespace {

constexpr std::string_view long_run = "rhochi simulate -K 3 --alpha 10,20 -N 150 --trials 40 --threads 1";

const std::string& unbroken_table() {
  static const std::string table = output_of(Scratch(), std::string(long_run));
  return table;
}

std::ptrdiff_t trials_on_disk(const Scratch& scratch) {
  return std::ranges::count(scratch.read("run/trials.csv"), '\n') - 1;
}

}  // namespace

TEST_CASE("after Ctrl-C and a kill, the same command gives the unbroken run's table") {
  const Scratch scratch;
  std::ptrdiff_t before = 0;
  for (const auto& [signal, status] : {std::pair{"INT", 130}, {"KILL", 137}}) {
    const Ending ending = shell(
        scratch,
        fmt::format("{} --out run & "
                    "until [ $(cat run/trials.csv | wc -l) -gt {} ] || ! kill -0 $!; do sleep 0.005; done; "
                    "kill -{} $!; wait $!",
                    long_run, before + 2, signal));
    CHECK(ending.status == status);
    if (status == 130) check_mentions(ending.err, "same command");
    CHECK(trials_on_disk(scratch) > before);
    before = trials_on_disk(scratch);
  }
  CHECK(before < 80);
  CHECK(output_of(scratch, fmt::format("{} --out run", long_run)) == unbroken_table());
  CHECK(trials_on_disk(scratch) == 80);
}

TEST_CASE("a full disk ends the run with status 3, and loses no finished trial") {
  const Scratch scratch;
  const Ending ending = shell(scratch, fmt::format("ulimit -f 4; {} --out run", long_run));
  CHECK(ending.status == 3);
  check_mentions(ending.err, "same command");
  CHECK(trials_on_disk(scratch) > 5);
  CHECK(scratch.read("run/trials.csv").ends_with('\n'));
  CHECK(output_of(scratch, fmt::format("{} --out run", long_run)) == unbroken_table());
}

TEST_CASE("two processes under mpirun share a folder, and merge to the unbroken run's table") {
  const Scratch scratch;
  output_of(scratch, fmt::format("OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 "
                                 "mpirun --oversubscribe -n 2 {} --shard auto --out run",
                                 long_run));
  CHECK(std::ranges::count(scratch.read("run/shard-1-of-2/trials.csv"), '\n') == 41);
  CHECK(output_of(scratch, "rhochi merge run --out run") == unbroken_table());
  CHECK(trials_on_disk(scratch) == 80);
}

TEST_CASE("a terminal gets a table and a progress bar with the time left, and a pipe gets neither") {
  const Scratch scratch;
  const std::string run = "rhochi simulate -K 3 --alpha 20 -N 600 --trials 10 --threads 1";
  const std::string screen = output_of(scratch, fmt::format("script -qec '{}' /dev/null", run));
  check_mentions(screen, " left");
  check_mentions(screen, "alpha  alpha_total");
  CHECK(shell(scratch, std::string(long_run)).err.empty());
}

}  // namespace rhochi::compare::testing
