#include "simulation/pooled/example_stream.hpp"

#include <algorithm>
#include <cmath>

#include "simulation/first_stage/eigenproblem.hpp"
#include "simulation/pooled/bins.hpp"
#include "simulation/pooled/pooling.hpp"

namespace rhochi::sim {
namespace {

constexpr Index examples_at_once = 1024;
constexpr Index examples_per_part = 16 * examples_at_once;  // between two reports

/// The pilot is kept, and so are about 2 rare P / pilot examples at the ends. This makes their sum least.
Index pilot_size(Index units, double examples) {
  const double size =
      std::max(256 * static_cast<double>(units + 1), std::sqrt(2 * BinLayout::rare * examples));
  return examples_at_once * std::max(2, pieces(std::lround(size), examples_at_once));
}

double bytes_of_sums(Index units, Index bins) {
  return 8 * static_cast<double>(bins * ((units + 1) * (units + 2) + 4));
}

/// Each part has sums of its own, so their number must not depend on the threads.
int part_count(Index units, double examples) {
  const double most =
      std::min(examples / (2 * examples_per_part), 2.5e8 / bytes_of_sums(units, most_bins(units)));
  return static_cast<int>(std::clamp(most, 1.0, 32.0));
}

/// With so many examples kept as they are. The sums are gone before the pooling starts.
double digest_bytes(Index units, double examples, Index kept, Index bins, double gauss_order) {
  const double rows = std::min(2 * examples, static_cast<double>(kept + 2 * bins * (units + 1)));
  const double sums = bins > 0 ? bytes_of_sums(units, bins) * (part_count(units, examples) + 1) : 0;
  return std::max(sums + 16 * static_cast<double>(units + 3) * rows, pooling_bytes(units, rows, gauss_order));
}

/// The examples in order, a wave at a time, with what has no bin kept as it is.
class Digester {
 public:
  Digester(const ExampleStream& stream, Context& context)
      : stream_(stream),
        context_(context),
        sums_(part_count(stream.units(), static_cast<double>(stream.size())),
              BinSums(layout_.size(), stream.units())) {}

  [[nodiscard]] std::int64_t done() const { return done_; }
  [[nodiscard]] Index kept() const { return kept_rows_; }
  [[nodiscard]] Digest pilot() const { return joined(kept_).sorted(); }

  void add_wave(Index most) {
    const Index parts = std::ssize(sums_);
    const Index count = std::min<Index>({most, parts * examples_per_part, stream_.size() - done_});
    const Index chunks = pieces(count, examples_at_once);
    std::vector<Digest> unbinned(chunks);
    context_.for_each(static_cast<int>(parts), [&](int part) {
      for (Index chunk = chunks * part / parts; chunk < chunks * (part + 1) / parts; ++chunk) {
        context_.check_stop();
        const Index first = chunk * examples_at_once;
        unbinned[chunk] =
            sums_[part].add(stream_.draw(done_ + first, std::min(examples_at_once, count - first)), layout_);
      }
    });
    kept_rows_ += kept_.emplace_back(joined(unbinned)).size();
    done_ += count;
    context_.report(0.5 * static_cast<double>(done_) / static_cast<double>(stream_.size()));
  }

  void switch_to(BinLayout layout) {
    collect_bins();
    layout_ = std::move(layout);
    std::ranges::fill(sums_, BinSums(layout_.size(), stream_.units()));
  }

  Digest finish() {
    collect_bins();
    return joined(kept_);
  }

 private:
  void collect_bins() {
    for (std::size_t part = 1; part < sums_.size(); ++part) sums_[0].merge(sums_[part]);
    sums_[0].collect(layout_, kept_);
  }

  const ExampleStream& stream_;
  Context& context_;
  BinLayout layout_;
  std::vector<BinSums> sums_;
  std::vector<Digest> kept_;
  Index kept_rows_ = 0;
  std::int64_t done_ = 0;
};

}  // namespace

ExampleStream::ExampleStream(const Model& model, const Coordinates& coordinates, Side side,
                             const Kernels& kernels)
    : law_(model),
      label_streams_(kernels, coordinates),
      fields_(kernels, coordinates, Purpose::pooled_fields),
      examples_(coordinates.examples),
      units_(model.hidden_units),
      sign_(sign_of(side)) {
  label_unit_ = unit_for(draw(0, std::min<Index>(examples_, 64)).vectors.col(units_));
}

Digest ExampleStream::draw(std::int64_t first, Index count) const {
  MatrixXd fields(units_, count);
  fields_.fill(first * units_, flat(fields));
  const VectorXd labels = law_.labels(fields, label_streams_, first);
  Digest examples{sign_ * law_.weights(fields, labels), VectorXd::Ones(count), MatrixXd(count, units_ + 1)};
  examples.vectors << fields.transpose(), labels / label_unit_;
  return examples;
}

Digest digest_of(const ExampleStream& stream, const PoolingAim& aim, Context& context) {
  const auto examples = static_cast<double>(stream.size());
  const Index wanted = pilot_size(stream.units(), examples);
  Digester digester(stream, context);
  while (digester.done() < stream.size() && digester.kept() < wanted)
    digester.add_wave(std::max<Index>(wanted, digester.done() / 2));
  if (digester.done() < stream.size()) {
    const double share = static_cast<double>(digester.done()) / examples;
    BinLayout layout(digester.pilot(), share, examples, aim, context.kernels());
    aim.require_memory(digest_bytes(stream.units(), examples, digester.kept(), layout.size(), 0));
    digester.switch_to(std::move(layout));
  }
  while (digester.done() < stream.size()) digester.add_wave(stream.size());
  return digester.finish();
}

double least_digest_bytes(Index units, double examples) {
  return digest_bytes(units, examples, pilot_size(units, examples), 0, 0);
}

/// The pilot can come out twice as large as wanted, and the ends twice as large as they are on average.
double most_digest_bytes(Index units, double examples, double gauss_order) {
  const Index pilot = pilot_size(units, examples);
  const Index bins = examples > static_cast<double>(pilot) ? most_bins(units) : 0;
  return digest_bytes(units, examples, 4 * pilot, bins, gauss_order);
}

}  // namespace rhochi::sim
