#include "plot/gnuplot.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <system_error>

#include "formats/labels.hpp"
#include "system/library_folder.hpp"
#include "system/subprocess.hpp"
#include "text/output_file.hpp"
#include "text/strings.hpp"

namespace hypriv::plot {
namespace {

class ScratchFolder {
 public:
  ScratchFolder() : path((std::filesystem::temp_directory_path() / "hypriv-plot-XXXXXX").string()) {
    if (mkdtemp(path.data()) == nullptr)
      throw std::system_error(errno, std::generic_category(), path);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string path;
};

/// Relative entries of PATH are passed over: they would start at the folder of the figures.
/// After PATH comes the folder of hypriv's own commands, which in a conda environment that is not
/// activated holds gnuplot too.
std::string gnuplot_path() {
  if (const char* given = std::getenv("HYPRIV_GNUPLOT"); given != nullptr && *given != '\0')
    return access(given, X_OK) == 0 ? std::filesystem::absolute(given) : "";
  const char* folders = std::getenv("PATH");
  const std::string list =
      fmt::format("{}:{}../bin", folders != nullptr ? folders : "", system::library_folder());
  for (std::string& path : formats::parts_between(list, ':')) {
    if (path.starts_with('/') && access(path.append("/gnuplot").c_str(), X_OK) == 0) return path;
  }
  return {};
}

constexpr std::string_view kJoiner = "\u2060";

void run_gnuplot(const std::string& folder, const std::string& script) {
  const system::ProgramOutput output =
      system::run_program({gnuplot_path(), "--default-settings", script}, folder);
  if (output.succeeded) return;
  const std::string_view message = text::trim(output.err);
  throw std::runtime_error(fmt::format("gnuplot failed on {}: {}", script,
                                       text::printable(message.substr(message.rfind('\n') + 1))));
}

/// Takes out the joiners that `gnuplot_string` put in, so that a label can be searched for.
std::string without_joiners(std::string svg) {
  for (std::size_t at = 0; (at = svg.find(kJoiner, at)) != std::string::npos;) {
    svg.erase(at, kJoiner.size());
    if (svg[at] == '>') svg.replace(at, 1, "&gt;");
  }
  return svg;
}

}  // namespace

// Double quotes with escapes, since gnuplot 5 misreads single-quoted text with apostrophes in a
// row.
std::string gnuplot_string(std::string_view text) {
  std::string quoted = "\"";
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (letter == '"' || letter == '\\') {
      quoted += {'\\', letter};
    } else if (letter == '`' || letter == '@' || letter == '{' || letter == '}') {
      quoted += fmt::format("\\{:o}", letter);  // A command, a macro, and the ends of a block.
    } else {
      quoted += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
    }
    // gnuplot takes the first two for character references, and does not escape the third, which
    // XML forbids. An invisible word joiner breaks them up.
    const std::string_view rest = text.substr(i);
    if (rest.starts_with("&#") || rest.starts_with("\\U+") || rest.starts_with("]>")) {
      quoted += kJoiner;
    }
    // XML also forbids U+FFFE and U+FFFF. They become U+FFFD.
    if (quoted.ends_with("\xef\xbf\xbe") || quoted.ends_with("\xef\xbf\xbf"))
      quoted.back() = '\xbd';
  }
  return quoted + '"';
}

bool gnuplot_installed() { return !gnuplot_path().empty(); }

std::vector<std::string> draw(const FigureFiles& files, const std::vector<std::string>& formats) {
  const ScratchFolder folder;
  const std::string stem = fmt::format("{}/{}.", folder.path, files.name);
  text::write_file(stem + "csv", files.data);
  text::write_file(stem + "gp", files.script);
  run_gnuplot(folder.path, files.name + ".gp");
  std::vector<std::string> drawings;
  for (const std::string& format : formats) {
    std::string drawing = system::file_content(stem + format);
    if (drawing.empty()) {
      throw std::runtime_error(fmt::format("gnuplot did not draw {}.{}", files.name, format));
    }
    drawings.push_back(format == "svg" ? without_joiners(std::move(drawing)) : std::move(drawing));
  }
  return drawings;
}

}  // namespace hypriv::plot
