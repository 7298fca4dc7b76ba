#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "data/format.hpp"
#include "data/plot.hpp"

namespace trimtab::data {
namespace {

class Svg final : public Format {
public:
  Svg(const ResultHeader& header, OutputFile& file)
      : header_(&header),
        file_(&file),
        traces_(std::min(header.columns.size(), Plot::most_curves)),
        last_time_(header.stop) {}

  void add_row(double time, std::span<const double> values) override {
    last_time_ = time;
    for (std::size_t column = 0; column < traces_.size(); ++column) {
      if (std::isfinite(values[column])) {
        traces_[column].add({time, values[column]});
      } else {
        has_skipped_ = true;
      }
    }
  }

  void close(bool whole) override {
    // A last row within a pixel of the stop time should not cost the axis its last tick.
    const bool reached_stop =
        std::abs(header_->stop - last_time_) <= (last_time_ - header_->start) / 1000;
    Plot plot{.title = header_->title,
              .remarks = remarks(whole),
              .start = header_->start,
              .stop = reached_stop ? header_->stop : last_time_};
    for (std::size_t column = 0; column < traces_.size(); ++column) {
      plot.curves.push_back({header_->columns[column], traces_[column].take_points()});
    }
    file_->write(draw_svg(plot));
  }

private:
  [[nodiscard]] std::vector<std::string> remarks(bool whole) const {
    std::vector<std::string> remarks;
    if (!whole) {
      remarks.push_back(fmt::format("Partial result: the run reached {:g} s of {:g} s.", last_time_,
                                    header_->stop));
    }
    if (traces_.size() < header_->columns.size()) {
      remarks.push_back(fmt::format("The first {} of {} variables. Choose others with --record.",
                                    traces_.size(), header_->columns.size()));
    }
    if (has_skipped_) {
      remarks.emplace_back("Values that are not finite are left out.");
    }
    return remarks;
  }

  const ResultHeader* header_;
  OutputFile* file_;
  std::vector<Trace> traces_;
  double last_time_;
  bool has_skipped_ = false;
};

}  // namespace

std::unique_ptr<Format> make_svg(const ResultHeader& header, OutputFile& file) {
  return std::make_unique<Svg>(header, file);
}

}  // namespace trimtab::data
