// Which files of a result folder are a run's, and which are the user's.
#pragma once

#include <filesystem>

#include "compare/experiment.hpp"
#include "compare/io/own_files.hpp"

namespace rhochi::compare {

/// Whether a run of some command can write a file of this name into its folder.
bool is_result_name(const std::string& name);

/// By the folder's list. Where an older release has left none, by its experiment and its figure's script.
FileNames own_files_of(const std::filesystem::path& folder);

/// Throws InputError if the run would replace a file of the user's, or one of its own inputs.
void refuse_replacing(const std::filesystem::path& folder, const Experiment& experiment, Command command);

/// So that no table outlives the experiment that it belongs to, nor a temporary file its killed run. The
/// pictures stay until there are new ones.
void remove_earlier_results(const std::filesystem::path& folder);

}  // namespace rhochi::compare
