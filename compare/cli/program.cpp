#include "compare/cli/program.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>
#include <new>

#include "compare/cli/arguments.hpp"
#include "compare/cli/terminal.hpp"
#include "compare/commands.hpp"
#include "compare/io/files.hpp"
#include "theory/model/errors.hpp"

namespace rhochi::compare {
namespace {

enum ExitStatus { answer = 0, disagreement = 1, bad_input = 2, could_not_compute = 3 };

void write_output(std::string_view text) {
  if (!write_all(STDOUT_FILENO, text) || !confirm_written(STDOUT_FILENO))
    throw ComputeError(fmt::format("cannot write the results: {}", std::strerror(errno)));
}

/// CSV and JSON keep stdout to themselves, so with them the remarks go to stderr.
ExitStatus print(const Report& report, const Experiment& experiment) {
  const Format format =
      experiment.format.value_or(::isatty(STDOUT_FILENO) != 0 ? Format::table : Format::csv);
  const std::string text = format == Format::table ? to_text(report.table)
                           : format == Format::csv ? to_csv(report.table)
                                                   : to_json(report.document);
  std::string remarks = format == Format::table && !report.remarks.empty() ? "\n" : "";
  for (const std::string& remark : report.remarks) remarks += remark + '\n';
  const bool together = format == Format::table;
  write_output(together ? text + remarks : text);
  if (!together) write_all(STDERR_FILENO, remarks);
  return report.converged ? answer : could_not_compute;
}

ExitStatus carry_out_request(const Request& request, const Painter& paint) {
  const Experiment& experiment = request.experiment;
  Terminal terminal;
  Observer observer = terminal.observer();
  observer.paint = paint;
  for (const std::string& text : request.warnings) observer.warning(text);
  switch (request.command) {
    case Command::threshold:
      return print(run_threshold(experiment, observer), experiment);
    case Command::theory:
      return print(run_theory(experiment, observer), experiment);
    case Command::spectrum:
      return print(run_spectrum(experiment, observer), experiment);
    case Command::plot: {
      const PlotResult result = plot(experiment, observer);
      const ExitStatus status = print(result, experiment);
      return result.figure_drawn ? status : could_not_compute;
    }
    case Command::merge:
      if (holds_scan(request.folders))
        return print(merge_scan(request.folders, experiment, request.allow_missing, observer), experiment);
      return print(merge_restyled(request.folders, experiment, request.allow_missing, observer), experiment);
    default:
      break;
  }
  if (!experiment.data) explain_interruptions(experiment.out.has_value());
  if (request.command == Command::simulate || (experiment.shard && !experiment.data)) {
    // A verdict needs every shard.
    return experiment.scans.empty() ? print(run_simulation(experiment, observer), experiment)
                                    : print(scan_simulation(experiment, observer), experiment);
  }
  if (!experiment.scans.empty()) {
    const ScanResult result = scan_comparison(experiment, observer);
    const ExitStatus status = print(result, experiment);
    return result.outcome == Outcome::disagrees ? disagreement : status;
  }
  const ComparisonResult result = run_comparison(experiment, observer);
  const ExitStatus status = print(result, experiment);
  if (result.verdict.outcome == Outcome::disagrees) return disagreement;
  return request.command == Command::figure && !result.figure_drawn ? could_not_compute : status;
}

ExitStatus fail(ExitStatus status, std::string_view message) {
  write_all(STDERR_FILENO, fmt::format("rhochi: error: {}\n", message));
  return status;
}

}  // namespace

int run_program(int argc, const char* const* argv, const Painter& paint) {
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size is then reported as a full disk is
  try {
    const Request request = parse_arguments(argc, argv);
    if (request.help.empty()) return carry_out_request(request, paint);
    write_output(request.help);
    return answer;
  } catch (const InputError& error) {
    return fail(bad_input, error.what());
  } catch (const std::bad_alloc&) {
    return fail(could_not_compute, "out of memory");
  } catch (const std::exception& error) {
    return fail(could_not_compute, error.what());
  }
}

}  // namespace rhochi::compare
