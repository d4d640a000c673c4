// What the commands return, and the tables that follow from it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compare/experiment.hpp"
#include "compare/measurements.hpp"
#include "compare/scan.hpp"
#include "compare/table.hpp"
#include "compare/verdict.hpp"
#include "simulation/baseline.hpp"
#include "simulation/sample_spectrum.hpp"
#include "simulation/simulate.hpp"
#include "theory/curve.hpp"
#include "theory/finite_size.hpp"
#include "theory/spectrum.hpp"

namespace rhochi::compare {

/// What every result has: the forms in which the program prints it.
struct Report {
  Experiment experiment = {};  ///< with the defaults filled in
  Table table = {};
  Document document = {};
  std::vector<std::string> remarks = {};  ///< sentences that go below the table
  bool converged = true;                  ///< if not, the program exits with status 3
  bool figure_drawn = false;
  Document figure = {};  ///< what was drawn, for Python's plots. Its form may change with any release
};

struct Minimum {
  Estimate value = {};     ///< of the parameter. Within its error, alpha_c cannot be told from the least
  bool is_at_end = false;  ///< of the range
};

struct ThresholdRow {
  int hidden_units = 0;
  Threshold threshold = {};              ///< the large-K one if the experiment asks for it
  std::optional<Estimate> large_k = {};  ///< alpha_c by the large-K formula, where one holds
  ScanPoint point = {};
  bool is_invalid = false;  ///< the scan's model at this point; the threshold's message says why
  std::optional<Minimum> minimum = {};
};

struct ThresholdResult : Report {
  std::vector<ThresholdRow> rows;
};

struct ScannedCurve {
  ScanPoint point;
  Curve curve;  ///< without points where the model is invalid or too hard
};

struct TheoryResult : Report {
  Curve curve;                               ///< empty in a scan
  std::vector<FiniteSizePoint> finite = {};  ///< with `finite_sizes`; the table then holds these
  std::vector<ScannedCurve> scan = {};
  Table thresholds = {};  ///< of a scan: a row for each point
};

struct SimulationResult : Report {
  std::vector<Trial> trials;
  std::vector<Summary> summaries;
  std::vector<BaselinePoint> baseline;
};

struct SpectrumResult : Report {
  Spectrum theory;
  std::optional<SampleSpectrum> sample;  ///< if the experiment has an N
};

struct ComparisonResult : Report {
  Measurements measurements;
  Verdict verdict;
  Curve curve;  ///< on a grid for drawing, fine at the transitions
  std::optional<Curve> large_k_curve;
  std::vector<BaselinePoint> baseline;
  int branches = 0;                                 ///< see branch_count
  std::vector<FiniteSizePoint> finite_curves = {};  ///< for each N, on a grid for drawing
};

/// Of simulations or of comparisons. Every table starts with a column for each scanned name.
struct ScanResult : Report {
  Table trials = {};  ///< empty for a user's data
  Table baseline = {};
  std::optional<Outcome> outcome = {};  ///< this and the rest are a comparison's
  Table verdicts = {};                  ///< one row for each point of the scan
  Table measurements = {};
};

/// Its table has a row for each line or set of points.
struct PlotResult : Report {};

/// The eigenvectors that are shown one by one: those that rho is taken over, unless it is a sector's.
int branch_count(const Model& model, const Threshold& threshold);

/// alpha_c_bound, unless it is that of a mean direction: beside alpha_c, it would read as a limit on the
/// sector.
std::optional<Estimate> shown_bound(const Threshold& threshold);

Measurements to_measurements(const SimulationResult& result);

/// The density as a table: eigenvalue, density with its error, and band.
Table density_table(const Spectrum& spectrum);
Table to_table(const Curve& curve);
/// With columns for each of so many outermost eigenvectors.
Table to_table(const Curve& curve, int branches);
Table to_table(const std::vector<Trial>& trials);
Table to_table(const std::vector<BaselinePoint>& baseline);
Table to_table(const std::vector<FiniteSizePoint>& points);

}  // namespace rhochi::compare
