// From the command line to a request.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "compare/experiment.hpp"

namespace rhochi::compare {

struct Request {
  Command command = Command::threshold;
  Experiment experiment = {};
  std::vector<std::filesystem::path> folders = {};  ///< to merge
  bool allow_missing = false;
};

/// Nothing if the help or the version was asked for, and has been printed. Throws InputError.
std::optional<Request> parse_arguments(int argc, const char* const* argv);

}  // namespace rhochi::compare
