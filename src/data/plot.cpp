#include "data/plot.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "data/axis.hpp"

namespace trimtab::data {
namespace {

// Lengths are in pixels.
constexpr double plot_width = 720;
constexpr double border = 20;
constexpr double line_height = 18;
constexpr double character_width = 7.4;
constexpr double swatch_width = 26;
constexpr std::size_t name_characters = 44;
constexpr std::size_t unit_characters = 22;
constexpr std::size_t title_characters = 72;

/// From Okabe and Ito's palette, which colour-blind readers can tell apart.
constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"};
constexpr std::array dashes{"none", "7 3", "2 3", "9 3 2 3"};
static_assert(colours.size() * dashes.size() == Plot::most_curves);

std::string stroke(std::size_t index) {
  return fmt::format(R"(fill="none" stroke="{}" stroke-width="1.6" stroke-dasharray="{}")",
                     colours[index % colours.size()], dashes[index / colours.size()]);
}

/// XML cannot hold control characters, U+FFFE or U+FFFF at all, so they show as U+FFFD.
std::string escape(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '<' || c == '>' || c == '&') {
      escaped += c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&amp;";
    } else if (static_cast<unsigned char>(c) < ' ') {
      escaped += c == '\n' || c == '\r' || c == '\t' ? " " : "\uFFFD";
    } else if ((c == '\xBE' || c == '\xBF') && escaped.ends_with("\xEF\xBF")) {
      escaped += '\xBD';
    } else {
      escaped += c;
    }
  }
  return escaped;
}

std::vector<std::size_t> character_starts(std::string_view text) {
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if ((static_cast<unsigned char>(text[at]) & 0xC0) != 0x80) {
      starts.push_back(at);
    }
  }
  return starts;
}

double width_of(std::string_view text) {
  return character_width * static_cast<double>(character_starts(text).size());
}

/// Cuts from the middle, and keeps more of the end, where qualified names differ most.
std::string shorten(const std::string& text, std::size_t characters) {
  const std::vector<std::size_t> starts = character_starts(text);
  if (starts.size() <= characters) {
    return text;
  }
  const std::size_t head = characters / 3;
  const std::size_t tail = characters - head - 1;
  return text.substr(0, starts[head]) + "…" + text.substr(starts[starts.size() - tail]);
}

struct Panel {
  std::string unit;
  std::vector<const Curve*> curves;
};

std::vector<Panel> group_by_unit(const std::vector<Curve>& curves) {
  std::vector<Panel> panels;
  for (const Curve& curve : curves) {
    const std::string unit = curve.column.unit == "1" ? "" : curve.column.unit;
    auto panel = std::ranges::find(panels, unit, &Panel::unit);
    if (panel == panels.end()) {
      panel = panels.insert(panel, {.unit = unit});
    }
    panel->curves.push_back(&curve);
  }
  if (panels.empty()) {
    panels.emplace_back();
  }
  return panels;
}

Axis value_axis(const Panel& panel) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  bool whole = true;
  for (const Curve* curve : panel.curves) {
    for (const Point& point : curve->points) {
      low = std::min(low, point.value);
      high = std::max(high, point.value);
      whole = whole && curve->column.discrete && point.value == std::floor(point.value);
    }
  }
  if (low > high) {
    low = high = 0;
  }
  return {low, high, {.gaps = 7, .margin = 0.06, .whole = whole}};
}

double widest_label(const Axis& axis) {
  double width = 0;
  for (const Tick& tick : axis.ticks()) {
    width = std::max(width, width_of(tick.label));
  }
  return width;
}

Axis time_axis(const Plot& plot) {
  const Axis dense(plot.start, plot.stop, {.gaps = 10});
  return widest_label(dense) < plot_width / 12 ? dense : Axis(plot.start, plot.stop, {.gaps = 5});
}

class Drawing {
public:
  explicit Drawing(const Plot& plot)
      : plot_(&plot), panels_(group_by_unit(plot.curves)), time_(time_axis(plot)) {
    for (const Panel& panel : panels_) {
      left_ = std::max(left_, border + line_height + widest_label(value_axis(panel)) + 10);
    }
  }

  std::string draw() && {
    draw_heading();
    for (const Panel& panel : panels_) {
      draw_panel(panel);
    }
    draw_time_labels();

    return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="{0:.0f}" height="{1:.0f}" viewBox="0 0 {0:.0f} {1:.0f}"
     font-family="Helvetica, Arial, sans-serif" font-size="12" fill="#222" stroke-linejoin="round">
<title>{2}</title>
<rect width="100%" height="100%" fill="#fff"/>
{3}</svg>
)",
                       right_ + border, bottom_ + border, escape(plot_->title), body_);
  }

private:
  template <class... Arguments>
  void put(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    fmt::format_to(std::back_inserter(body_), format, std::forward<Arguments>(arguments)...);
  }

  void put_text(double x, double y, std::string_view attributes, std::string_view text) {
    put("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x, y, attributes, escape(text));
  }

  [[nodiscard]] double x_at(double position) const { return left_ + position * plot_width; }
  [[nodiscard]] double y_at(double position) const { return bottom_ - position * height_; }

  void draw_heading() {
    bottom_ = border + 12;
    const std::string title = shorten(plot_->title, title_characters);
    right_ = std::max(x_at(1) + widest_label(time_) / 2, left_ + 1.5 * width_of(title));
    put_text(left_, bottom_, R"(font-size="16" font-weight="bold")", title);
    for (const std::string& remark : plot_->remarks) {
      bottom_ += line_height;
      put_text(left_, bottom_, R"(fill="#555")", remark);
    }
  }

  void draw_panel(const Panel& panel) {
    const double share = std::max(160.0, 380.0 / static_cast<double>(panels_.size()));
    height_ = std::max(share, line_height * static_cast<double>(panel.curves.size()));
    bottom_ += 16 + height_;

    const Axis values = value_axis(panel);
    put("<g class=\"panel\">\n");
    draw_frame(values, panel.unit);
    for (std::size_t index = 0; index < panel.curves.size(); ++index) {
      draw_curve(*panel.curves[index], values, index);
      draw_legend_entry(panel.curves[index]->column.name, index);
    }
    put("</g>\n");
  }

  void draw_frame(const Axis& values, const std::string& unit) {
    put(R"(<path stroke="#e2e2e2" d=")");
    for (const Tick& tick : time_.ticks()) {
      put("M{:.1f} {:.1f}v{:.1f}", x_at(tick.position), y_at(1), height_);
    }
    for (const Tick& tick : values.ticks()) {
      put("M{:.1f} {:.1f}h{}", left_, y_at(tick.position), plot_width);
    }
    put("\"/>\n");
    put(R"(<rect x="{:.1f}" y="{:.1f}" width="{}" height="{:.1f}" fill="none" stroke="#777"/>)"
        "\n",
        left_, y_at(1), plot_width, height_);

    for (const Tick& tick : values.ticks()) {
      put_text(left_ - 6, y_at(tick.position) + 4, R"(text-anchor="end")", tick.label);
    }
    if (!unit.empty()) {
      put_text(-y_at(0.5), border + 8, R"svg(transform="rotate(-90)" text-anchor="middle")svg",
               "[" + shorten(unit, unit_characters) + "]");
    }
  }

  void draw_curve(const Curve& curve, const Axis& values, std::size_t index) {
    if (curve.points.empty()) {
      return;
    }
    const auto x = [&](const Point& point) { return x_at(time_.position(point.time)); };
    const auto y = [&](const Point& point) { return y_at(values.position(point.value)); };

    const Point& first = curve.points.front();
    put(R"(<path class="curve" {} d="M{:.1f} {:.1f})", stroke(index), x(first), y(first));
    for (const Point& point : std::span(curve.points).subspan(1)) {
      if (curve.column.discrete) {
        put("H{:.1f}V{:.1f}", x(point), y(point));
      } else {
        put("L{:.1f} {:.1f}", x(point), y(point));
      }
    }
    put("\"/>\n");

    if (first.time == curve.points.back().time) {
      put("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"3\" fill=\"{}\"/>\n", x(first),
          y(curve.points.back()), colours[index % colours.size()]);
    }
  }

  void draw_legend_entry(const std::string& name, std::size_t index) {
    const double x = x_at(1) + 14;
    const double y = y_at(1) + line_height * (static_cast<double>(index) + 0.5);
    const std::string shown = shorten(name, name_characters);

    put("<g><title>{}</title>\n", escape(name));
    put("<path {} d=\"M{:.1f} {:.1f}h{}\"/>\n", stroke(index), x, y, swatch_width);
    put_text(x + swatch_width + 6, y + 4, R"(text-anchor="start")", shown);
    put("</g>\n");
    right_ = std::max(right_, x + swatch_width + 6 + width_of(shown));
  }

  void draw_time_labels() {
    bottom_ += line_height;
    for (const Tick& tick : time_.ticks()) {
      put_text(x_at(tick.position), bottom_, R"(text-anchor="middle")", tick.label);
    }
    bottom_ += line_height + 2;
    put_text(x_at(0.5), bottom_, R"(text-anchor="middle")", plot_->abscissa);
  }

  const Plot* plot_;
  std::vector<Panel> panels_;
  Axis time_;
  std::string body_;
  /// The left edge of every panel.
  double left_ = 0;
  /// How far the drawing reaches so far.
  double right_ = 0;
  double bottom_ = 0;
  /// Of the panel being drawn.
  double height_ = 0;
};

}  // namespace

std::string draw_svg(const Plot& plot) {
  return Drawing(plot).draw();
}

}  // namespace trimtab::data
