#include <map>

#include "compare/commands.hpp"
#include "compare/experiment/keys.hpp"
#include "support.hpp"

namespace rhochi::compare::testing {
namespace {

/// The shard that `auto` finds with just these of the launchers' variables, as "i/n".
std::string shard_under(const std::map<std::string, std::string>& variables) {
  for (const char* name :
       {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID", "SLURM_ARRAY_TASK_ID", "SLURM_JOB_ID"})
    ::unsetenv(name);
  for (const auto& [name, value] : variables) ::setenv(name.c_str(), value.c_str(), 1);
  Shard shard;
  const std::string message = refusal([&] { shard = parse_shard("auto"); });
  for (const auto& [name, value] : variables) ::unsetenv(name.c_str());
  return message == "(not refused)" ? std::to_string(shard.index) + "/" + std::to_string(shard.count)
                                    : message;
}

}  // namespace

TEST_CASE("an experiment file and flags set the same experiment, and its record reads back") {
  const Experiment flags = experiment_of({{"K", "4"},
                                          {"weight", "x^2 - mu2"},
                                          {"whiten", "true"},
                                          {"alpha", "0.1:0.3:0.1"},
                                          {"N", "100,200"},
                                          {"second-stage", "exact"},
                                          {"covariance", "ar1:0.5"},
                                          {"seed", "18446744073709551615"},
                                          {"title", "\"a\" \\ `b`\t"}});
  const Experiment file = parse_experiment(
      "k = 4\nweight = 'x^2 - mu2'\nwhiten = true\nalpha = [0.1, 0.2, 0.3]\nN = '100:200:100'\nSecond_Stage "
      "= 'Exact'\n"
      "covariance = 'ar1:0.5'\nseed = '18446744073709551615'\ntitle = '\"a\" \\ `b`\t'\n",
      "f");
  const std::string recorded = to_toml(record(flags, Command::simulate));
  check_mentions(recorded, "alpha = [0.1, 0.2, 0.3]\n");
  CHECK(to_toml(record(file, Command::simulate)) == recorded);
  CHECK(to_toml(record(parse_experiment(recorded, "f"), Command::simulate)) == recorded);
}

TEST_CASE("a bad experiment file is refused with its line") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"K = 3\nactivaton = 'x'", "line 2: unknown key 'activaton'; did you mean 'activation'?"},
      {"K = 3\nnoise = 0,5", "line 2"},
      {"weight = x^2", "quotes"},
      {"K = 2.5", "whole number"},
      {"K = 3\nk = 4", "twice"},
      {"[model]\nK = 3", "sections"},
      {"task = 'ranking'", "regression or classification"},
      {"format-version = 2\nnovelty = 1", "newer rhochi"}};
  for (const auto& bad : cases)
    check_mentions(refusal([&] { parse_experiment(bad.first, "f"); }), bad.second);
}

TEST_CASE("paths in an experiment file are relative to it") {
  const Scratch scratch;
  scratch.write("c.txt", "2 1\n1 2\n");
  scratch.write("e.toml",
                "\xEF\xBB\xBF"
                "data = 'd.csv'\r\ncovariance = 'c.txt'\r\n");
  Experiment experiment;
  load(experiment, scratch / "e.toml");
  CHECK(experiment.data == scratch / "d.csv");
  CHECK(experiment.simulation.covariance.matrix == std::vector<double>{2, 1, 1, 2});
}

TEST_CASE("shards count from 0 or from 1, and auto follows Slurm and MPI") {
  CHECK(parse_shard("4/4").index == 0);
  CHECK(parse_shard("3/4").index == 3);
  for (const char* bad : {"5/4", "-1/4", "0/0", "1", "a/b"}) CHECK_THROWS_AS(parse_shard(bad), InputError);
  CHECK(shard_under({{"OMPI_COMM_WORLD_RANK", "1"}, {"OMPI_COMM_WORLD_SIZE", "2"}}) == "1/2");
  CHECK(shard_under({{"SLURM_PROCID", "2"}, {"SLURM_NTASKS", "3"}}) == "2/3");
  std::map<std::string, std::string> array = {{"SLURM_ARRAY_TASK_ID", "7"},  {"SLURM_ARRAY_TASK_COUNT", "4"},
                                              {"SLURM_ARRAY_TASK_MIN", "5"}, {"SLURM_ARRAY_TASK_MAX", "8"},
                                              {"SLURM_JOB_ID", "1"},         {"SLURM_PROCID", "0"},
                                              {"SLURM_NTASKS", "8"}};
  CHECK(shard_under(array) == "2/4");
  array.insert({{"PMI_RANK", "1"}, {"PMI_SIZE", "2"}});
  CHECK(shard_under(array) == "5/8");
  array["SLURM_ARRAY_TASK_MAX"] = "20";
  check_mentions(shard_under(array), "gaps");
  check_mentions(shard_under({}), "neither");
}

TEST_CASE("the embedded figures are sound experiments at the paper's sizes") {
  for (const char* name : {"1", "2", "3", "onset"}) {
    for (const bool quick : {false, true})
      CHECK_NOTHROW(check(figure_experiment(name, quick), Command::compare));
  }
  CHECK(figure_experiment("1", false).input_sizes == std::vector{400, 1600});
  CHECK(figure_experiment("2", false).input_sizes == std::vector{2000});
  CHECK(figure_experiment("3", false).input_sizes == std::vector{150});
}

}  // namespace rhochi::compare::testing
