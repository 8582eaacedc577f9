#include "report/figure_folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "monitor/messages.hpp"
#include "plot/gnuplot.hpp"
#include "store/folder.hpp"
#include "system/subprocess.hpp"
#include "text/output_file.hpp"

namespace hypriv::report {
namespace {

/// Leaves room under 5 MB for the tables and the config.
constexpr std::size_t kMostPageBytes = 4'000'000;
constexpr std::string_view kSealOpening = "# hypriv tells an edited script by this checksum: ";

/// The script with a last line that holds its FNV-1a hash.
std::string sealed(std::string_view script) {
  std::uint32_t hash = 2166136261U;
  for (const char byte : script) hash = (hash ^ static_cast<unsigned char>(byte)) * 16777619U;
  return fmt::format("{}{}{:08x}\n", script, kSealOpening, hash);
}

bool was_edited(const std::string& path) {
  const std::string script = system::file_content(path);
  return !script.empty() && script != sealed(script.substr(0, script.rfind(kSealOpening)));
}

}  // namespace

FigureFolder::FigureFolder(const std::string& report_folder, Page& page)
    : folder_(report_folder + "/figures"), page_(page), drawing_(plot::gnuplot_installed()) {
  store::make_folder(folder_);
  if (drawing_) return;
  tell(
      fmt::format("gnuplot is not in PATH, so the figures are not drawn; their data and scripts "
                  "are written. {} "
                  "With gnuplot, run `hypriv report` again.",
                  plot::kGnuplotAdvice));
}

void FigureFolder::tell(const std::string& message) {
  if (std::exchange(told_, true)) return;
  page_.notice(message);
  monitor::warn(message);
}

void FigureFolder::add(const summary::Chart& chart) {
  std::vector<summary::Figure> figures = chart.figures();
  if (figures.empty()) return;
  page_.subsection(chart.title());
  if (const std::string caption = chart.caption(); !caption.empty()) page_.paragraph(caption);
  for (summary::Figure& figure : figures) add(std::move(figure));
}

void FigureFolder::write_script(const plot::FigureFiles& files) const {
  const std::string stem = fmt::format("{}/{}", folder_, files.name);
  const std::string path = stem + ".gp";
  if (was_edited(path)) {
    std::string kept = stem + ".edited.gp";
    for (int n = 2; access(kept.c_str(), F_OK) == 0; ++n) {
      kept = fmt::format("{}.edited-{}.gp", stem, n);
    }
    if (std::rename(path.c_str(), kept.c_str()) != 0) {
      throw std::system_error(errno, std::generic_category(), kept);
    }
    monitor::note(fmt::format("{} was edited, and is kept as {}", path, kept));
  }
  text::write_file(path, sealed(files.script));
}

void FigureFolder::add(summary::Figure figure) {
  monitor::check_stop();
  names_.make_unique(figure);
  const summary::Names formats{"svg", "pdf"};
  const plot::FigureFiles files = plot::figure_files(figure, formats);
  const std::string stem = fmt::format("{}/{}.", folder_, figure.name);
  text::write_file(stem + "csv", files.data);
  write_script(files);
  summary::Names drawings;
  try {
    if (drawing_) drawings = plot::draw(files, formats);
  } catch (const std::runtime_error& error) {
    tell(fmt::format("Some figures are not drawn: {}", error.what()));
  }
  summary::Names links;
  for (std::size_t n = 0; n < drawings.size(); ++n) {
    text::write_file(stem + formats[n], drawings[n]);
    links.push_back(formats[n]);
  }
  links.insert(links.end(), {"csv", "gp"});
  const bool fits = !drawings.empty() && page_.bytes() + drawings[0].size() <= kMostPageBytes;
  const bool linked_only = !fits && !drawings.empty();
  page_.figure(figure.title + (linked_only ? " (left out to keep the page small)" : ""),
               fits ? drawings[0] : "", "figures/" + figure.name, links);
}

}  // namespace hypriv::report
