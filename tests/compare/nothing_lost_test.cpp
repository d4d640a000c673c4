// What a run may replace or remove, and what it does when the disk or the caller is unkind.
#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <thread>

#include "compare/io/text.hpp"
#include "compare/runs/folder.hpp"
#include "program.hpp"

namespace rhochi::compare::testing {
namespace {

const std::string tiny_run = "rhochi simulate -K 3 --alpha 10,20 -N 20 --trials 2 ";
const std::string tiny_theory = "rhochi theory -K 3 --alpha 10,20 ";

void check_refused(const Scratch& scratch, const std::string& line, const std::string& cause) {
  const std::string everything = "find . -type f | sort | xargs cksum";
  const std::string before = output_of(scratch, everything);
  const Ending ending = shell(scratch, line);
  CHECK_MESSAGE(ending.status == 2, line);
  check_mentions(ending.err, cause);
  CHECK(output_of(scratch, everything) == before);
}

}  // namespace

TEST_CASE("a rerun removes its own stale files and leaves the user's, with or without a list of them") {
  for (const char* as_older_release : {"true", "rm w/.written"}) {
    const Scratch scratch;
    output_of(scratch, tiny_theory + "--large-k --latex --out w && " + as_older_release);
    const auto mine = {"w/baseline.csv", "w/points.csv", "w/gaps.csv", "w/trials.csv", "w/.figure.my.tmp"};
    for (const char* name : mine) scratch.write(name, "mine");
    for (int run = 0; run < 2; ++run) output_of(scratch, tiny_theory + "--out w");
    for (const char* name : mine) CHECK(scratch.read(name) == "mine");
    CHECK(output_of(scratch, "find w -name '*latex*' -o -name '*large-k*'").empty());
  }
}

TEST_CASE("a file of the user's that is in the way stops the run, but a picture from our script does not") {
  const Scratch scratch;
  output_of(scratch, "PATH=/nonexistent " RHOCHI_PROGRAM + tiny_run.substr(6) +
                         "--out w && cd w && gnuplot figure.gp");
  scratch.write("w/baseline.csv", "mine");
  check_refused(scratch, tiny_run + "--baseline --out w", "w/baseline.csv");
  output_of(scratch, tiny_run + "--out w");

  const std::string matrix = "# mine\n2 0 0\n0 1 0\n0 0 1\n";
  scratch.write("covariance.csv", matrix);
  scratch.write("other.csv", "3 0 0\n0 1 0\n0 0 1\n");
  check_refused(scratch, "rhochi simulate -K 2 --alpha 8 -N 3 --covariance other.csv --out .",
                "covariance.csv");
  output_of(scratch, "rhochi simulate -K 2 --alpha 8 -N 3 --covariance covariance.csv --out .");
  CHECK(scratch.read("covariance.csv") == matrix);
}

TEST_CASE("no output replaces an input or a run's own file") {
  const Scratch scratch;
  scratch.write("e.toml", "K = 2\nteacher-overlap = 'q.csv'\ndata = 'mine.csv'\n");
  scratch.write("q.csv", "1 0.1\n0.1 1\n");
  scratch.write("mine.csv", "alpha,r\n20,0.99\n");
  output_of(scratch, tiny_run +
                         "--out w && ln -s w link && mkfifo pipe && rhochi compare e.toml --out judged; test "
                         "-s judged/points.csv");
  for (const char* target : {"e.toml", "w/../q.csv", "mine.csv", "w/trials.csv", "link/experiment.toml",
                             "w/figure.pdf", "pipe", "new/threshold.csv --out new", "new --out new/within"})
    check_refused(scratch, std::string("rhochi threshold e.toml --export-weight ") + target, "export-weight");
  check_refused(scratch, "rhochi compare e.toml --data judged/points.csv --out judged", "is an input");
  output_of(scratch, "for i in 1 2; do rhochi threshold e.toml --export-weight w/weight.csv || exit; done");
}

TEST_CASE("a figure that finds no room ends the run with status 3, and the old one stays") {
  const Scratch scratch;
  output_of(scratch, "rhochi threshold -K 2,3 --out w");
  const std::string pictures = "cksum w/figure.pdf w/figure.svg w/figure.png; find w -name '*.tmp*'";
  const std::string before = output_of(scratch, pictures);
  for (const int blocks : {2, 10, 30}) {  // the script, the PDF and the PNG outgrow them in turn
    const Ending ending =
        shell(scratch, fmt::format("ulimit -f {}; rhochi threshold -K 2,4 --out w", blocks));
    CHECK(ending.status == 3);
    check_mentions(ending.err, "File too large");
    CHECK(output_of(scratch, pictures) == before);
  }
  output_of(scratch, "rhochi threshold -K 2,4 --activation x --out w");  // which has nothing to draw
  CHECK_FALSE(std::filesystem::exists(scratch / "w/figure.pdf"));
}

TEST_CASE("merge and plot look at what a point's folder holds, and not at its name") {
  const Scratch scratch;
  output_of(scratch, tiny_run +
                         "--scan noise=0,0.3 --out '[w]' && rhochi merge '[w]' --out '[a,b]' && rhochi plot "
                         "'[w]' '[a,b]' --out p");
  for (const auto& [flags, cause] : {std::pair{"--noise 0.03", "noise = 0.03, not 0.3"},
                                     {"--noise 0.3 --seed 2", "seed = 2"},
                                     {"--noise 0.3 --sector mean", "sector"},
                                     {"--noise 0.3 --side largest", "side"}}) {
    output_of(scratch, fmt::format("rm -r '[w]/noise=0.3'; {} {} --out '[w]/noise=0.3'", tiny_run, flags));
    check_refused(scratch, "rhochi merge '[w]' --out merged", cause);
    if (std::string_view(cause) != "side") check_refused(scratch, "rhochi plot '[w]' --out drawn", cause);
  }
}

TEST_CASE("a value that no trial can have damages its row") {
  const Scratch scratch;
  scratch.write("trials.csv",
                "N,alpha,trial,alpha_total,rho,r,eps_g,outlier,rho_1,outlier_1\n"
                "20,8,0,9,1,-1,0,-5,0,0.2\n"
                "20,8,1,9,7,0.9,0.1,0.2,0.5,0.2\n20,8,2,9,nan,0.9,0.1,0.2,0.5,0.2\n"
                "20,8,3,9,-0.5,0.9,0.1,0.2,0.5,0.2\n20,8,4,9,0.5,-2,0.1,0.2,0.5,0.2\n"
                "20,8,5,9,0.5,0.9,-0.1,0.2,0.5,0.2\n20,8,6,9,0.5,0.9,nan,0.2,0.5,0.2\n"
                "20,8,7,9,0.5,0.9,0.1,inf,0.5,0.2\n20,8,8,3,0.5,0.9,0.1,0.2,0.5,0.2\n"
                "20,8,9,9,0.5,0.9,0.1,0.2,1.5,0.2\n");
  std::string said;
  CHECK(read_trials(scratch.path(), {.warning = [&](const std::string& text) { said = text; }}).size() == 1);
  check_mentions(said, "lines 3, 4, 5, 6, 7, 8, 9, 10 and 11 are damaged");
}

TEST_CASE("TOML that is too deep or too long to check is refused, and dots elsewhere are not") {
  std::string dotted = "a";
  std::string quoted = "a";
  std::string scans = "[scan]\n";
  for (int i = 0; i < 50000; ++i) {
    dotted += ".a";
    quoted += ". \",=\\\"#\" ";
    scans += fmt::format("c{} = 1\n", i);
  }
  for (const std::string& text : {dotted + " = 1", quoted + " = 1", "[" + dotted + "]",
                                  "set = {" + dotted + " = 1}", "title = '''a''''\n[[" + dotted + "]]"})
    check_mentions(refusal([&] { parse_experiment(text, "f"); }), "dots");
  check_mentions(refusal([&] { parse_experiment(scans, "f"); }), "limit");
  const std::string dots(20, '.');
  CHECK(
      parse_experiment("# it's " + dots + "\ntitle = \"\"\"\n" + dots + "\"\"\"\nlabel = '" + dots + "'", "f")
          .title == dots);
}

TEST_CASE("a forked child does not keep a folder locked") {
  const Scratch scratch;
  Experiment experiment = experiment_of({{"K", "2"}, {"alpha", "8"}, {"out", scratch.path().string()}});
  const auto take_folder = [&] { const ResultFolder folder(experiment, Command::theory, {}); };
  std::array<int, 2> alive{};
  std::array<int, 2> started{};
  REQUIRE((::pipe(alive.data()) == 0 && ::pipe(started.data()) == 0));
  char none = 0;
  const auto fork_worker = [&] {
    if (::fork() != 0) return;
    ::close(alive[1]);
    ::close(started[1]);
    ::_exit(static_cast<int>(::read(alive[0], &none, 1)));
  };
  {
    const ResultFolder folder(experiment, Command::theory, {});
    fork_worker();
    check_mentions(refusal(take_folder), "another run");
  }
  CHECK_NOTHROW(take_folder());
  if (::fork() == 0) {  // a run that dies with its lock, and leaves a worker behind
    const ResultFolder folder(experiment, Command::theory, {});
    fork_worker();
    ::_exit(0);
  }
  ::wait(nullptr);
  ::close(started[1]);
  CHECK(::read(started[0], &none, 1) == 0);
  CHECK_NOTHROW(take_folder());
  for (const int end : {alive[0], alive[1], started[0]}) ::close(end);
  ::wait(nullptr);
}

TEST_CASE("a descriptor that does not block gets the whole output") {
  std::array<int, 2> ends{};
  REQUIRE(::pipe(ends.data()) == 0);
  ::fcntl(ends[1], F_SETFL, O_NONBLOCK);
  std::size_t sent = 0;
  while (::write(ends[1], "x", 1) == 1) ++sent;
  std::size_t received = 0;
  std::thread reader([&] {
    std::array<char, 512> buffer{};
    for (ssize_t count = 0; (count = ::read(ends[0], buffer.data(), buffer.size())) > 0;) received += count;
  });
  const std::string text(1 << 20, 'x');
  CHECK(write_all(ends[1], text));
  ::close(ends[1]);
  reader.join();
  ::close(ends[0]);
  CHECK(received == sent + text.size());
}

}  // namespace rhochi::compare::testing
