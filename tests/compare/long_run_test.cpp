#include <algorithm>
#include <csignal>
#include <tuple>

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

/// The run gets the signal once its file has more than so many lines. It stays in the foreground, since a
/// shell's background jobs ignore Ctrl-C.
std::string signalled_run(std::string_view signal, std::ptrdiff_t lines) {
  std::signal(SIGINT, SIG_DFL);
  return fmt::format(
      "sh -c '(until [ $(cat run/trials.csv | wc -l) -gt {} ] || ! kill -0 $$; do sleep 0.005; done; "
      "kill -{} $$) & exec {} --out run'; exit $?",
      lines, signal, long_run);
}

}  // namespace

TEST_CASE("a Ctrl-C that the caller ignores stays ignored") {
  CHECK(output_of(Scratch(), "trap '' INT; " + signalled_run("INT", 2)) == unbroken_table());
}

TEST_CASE("after Ctrl-C and a kill, the same command gives the unbroken run's table") {
  const Scratch scratch;
  std::ptrdiff_t before = 0;
  for (const auto& [signal, status] : {std::pair{"INT", 130}, {"KILL", 137}}) {
    const Ending ending = shell(scratch, signalled_run(signal, before + 2));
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

#ifdef RHOCHI_FAILING_DISK
namespace {

/// The start of a line whose `call` fails on the file, after so many successes.
std::string on_failing_disk(std::string_view call, std::string_view file, int after = 0) {
  return fmt::format(
      "ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD='{}' FAILING_CALL={} FAILING_FILE={} "
      "FAILING_AFTER={} ",
      RHOCHI_FAILING_DISK, call, file, after);
}

const std::string short_run = "rhochi simulate -K 2 --alpha 8 -N 20 --threads 1 --shard 0/1 --trials ";

void check_reports_quota(const Ending& ending, int status, const std::string& file) {
  CHECK(ending.status == status);
  check_mentions(ending.err, file);
  check_mentions(ending.err, "quota");
}

}  // namespace

TEST_CASE("a quota that shows only at the sync or the close ends the run, and the safe trials stay") {
  const std::string table = output_of(Scratch(), short_run + "6");
  // The first new trial is synced at once, and the others at the end.
  for (const auto& [call, after, kept] :
       {std::tuple{"fdatasync", 0, 2}, {"fdatasync", 1, 3}, {"close", 0, 6}}) {
    const Scratch scratch;
    output_of(scratch, short_run + "2 --out run");
    check_reports_quota(
        shell(scratch, on_failing_disk(call, "/trials.csv", after) + short_run + "6 --out run"), 3,
        "trials.csv");
    CHECK(std::ranges::count(scratch.read("run/shard-0-of-1/trials.csv"), '\n') == 1 + kept);
    CHECK(output_of(scratch, short_run + "6 --out run") == table);
  }
}

TEST_CASE("a folder is synced after a rename, and a failure of that is reported") {
  const Scratch scratch;
  const Ending ending = shell(scratch, on_failing_disk("sync-folder", "/tables") +
                                           "rhochi threshold -K 2 --export-weight tables/f.csv");
  check_reports_quota(ending, 3, "tables");
  CHECK(std::filesystem::exists(scratch / "tables/f.csv"));
}

TEST_CASE("such a quota is reported for every other file, and a file that was there stays whole") {
  const Scratch scratch;
  output_of(scratch, short_run + "2 --out run");
  const std::string record = scratch.read("run/shard-0-of-1/experiment.toml");
  for (const char* call : {"fdatasync", "close"}) {
    const auto failing = [&](std::string_view file, const std::string& line) {
      return shell(scratch, on_failing_disk(call, file) + line);
    };
    check_reports_quota(failing(".probe", short_run + "3 --out run"), 3, "output folder");
    check_reports_quota(failing(".experiment.toml", short_run + "3 --out run"), 3, "experiment.toml");
    CHECK(scratch.read("run/shard-0-of-1/experiment.toml") == record);
    check_reports_quota(failing("table.csv", short_run + "3 >table.csv"), 3, "the results");
    check_reports_quota(failing("/trials.csv", fmt::format("rhochi merge run --out {}", call)), 3,
                        "trials.csv");
    CHECK(output_of(scratch, "find . -name '*.tmp'").empty());
  }
}
#endif

TEST_CASE("a batch script that calls no srun runs every trial") {
  const Scratch scratch;
  const Ending ending = shell(
      scratch,
      fmt::format("SLURM_JOB_ID=1 SLURM_NTASKS=4 SLURM_PROCID=0 SLURM_STEP_ID=-5 {} --shard auto", long_run));
  CHECK(ending.out == unbroken_table());
  check_mentions(ending.err, "all 80 trials");
}

TEST_CASE("ranks on one node do not each claim its memory") {
  const Ending ending = shell(Scratch(),
                              "PMI_RANK=0 MPI_LOCALNRANKS=4 SLURM_CPUS_ON_NODE=4 SLURM_MEM_PER_NODE=400 "
                              "rhochi simulate -K 2 --alpha 1 -N 4000");
  CHECK(ending.status == 2);
  check_mentions(ending.err, "0.0891 GB can be used by each of the 4 ranks");  // 85% of 100 MiB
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
