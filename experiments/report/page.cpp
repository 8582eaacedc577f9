#include "report/page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "summary/labels.hpp"
#include "text/strings.hpp"

namespace hypriv::report {
namespace {

constexpr std::size_t kMostRows = 200;

constexpr const char* kHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; margin: 0 auto;
       max-width: 68rem; padding: 1rem 1rem 3rem; overflow-wrap: break-word; }
h1 { font-size: 1.8rem; line-height: 1.2; margin: 1rem 0 .5rem; }
h2 { font-size: 1.35rem; margin: 2.2rem 0 .6rem; border-bottom: 1px solid #ccc; }
h3 { font-size: 1.05rem; margin: 1.6rem 0 .3rem; }
p, ul { margin: .5rem 0; max-width: 50rem; }
ul { padding-left: 1.2rem; }
a { color: #005a8c; }
nav a { display: inline-block; padding: .2rem .6rem .2rem 0; }
.notice { background: #fff4d6; border-left: 4px solid #e69f00; padding: .5rem .8rem; }
.table { overflow-x: auto; margin: .6rem 0;
         background: linear-gradient(to left, #fff 40%, #fff0) right / 40px 100% no-repeat local,
                     linear-gradient(to left, #0003, #0000) right / 14px 100% no-repeat scroll; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: .25rem .9rem .25rem 0;
         border-bottom: 1px solid #e4e4e4; }
th { vertical-align: bottom; border-color: #888; }
.group { padding-top: .8rem; border-color: #e4e4e4; }
.number { text-align: right; }
td.number, .word { white-space: nowrap; }
.long { overflow-wrap: anywhere; min-width: 9rem; }
.figures { display: grid; gap: 1.5rem; margin: 1rem 0; align-items: start;
           grid-template-columns: repeat(auto-fill, minmax(min(100%, 24rem), 1fr)); }
figure { margin: 0; max-width: 32rem; }
figure svg { display: block; width: 100%; height: auto; }
figcaption { font-size: .85rem; text-align: center; }
figcaption a { display: inline-block; padding: .25rem .5rem; }
pre { background: #f5f5f5; padding: .8rem; font-size: .85rem; white-space: pre-wrap;
      overflow-wrap: anywhere; }
summary { cursor: pointer; margin-top: .8rem; }
@media (max-width: 30rem) { table { font-size: .8rem; } th, td { padding-right: .5rem; }
                            .word { white-space: normal; } .long { min-width: 5.5rem; }
                            .figures { margin: 1rem -.7rem; } }
@media print { figure, tr { break-inside: avoid; } figcaption a { display: none; } }
</style>
)";

std::string escaped(std::string_view text) {
  std::string html;
  for (const char letter : text::printable(text)) {
    switch (letter) {
      case '&':
        html += "&amp;";
        break;
      case '<':
        html += "&lt;";
        break;
      case '>':
        html += "&gt;";
        break;
      case '"':
        html += "&quot;";
        break;
      default:
        html += letter;
    }
  }
  return html;
}

/// The drawing alone. gnuplot's <title> elements go: they would show its own names as tooltips.
std::string embeddable(std::string_view svg, std::string_view title) {
  svg.remove_prefix(std::min(svg.find("<svg") + 4, svg.size()));
  std::string drawing = fmt::format(R"(<svg role="img" aria-label="{}")", escaped(title));
  for (std::size_t start = 0; (start = svg.find("<title>")) != std::string_view::npos;) {
    drawing += svg.substr(0, start);
    svg.remove_prefix(std::min(svg.find("</title>", start) + 8, svg.size()));
  }
  return drawing.append(svg);
}

/// A number, a time with its unit, or a count such as "3 of 5".
bool is_figure(std::string cell) {
  for (const std::string_view word : {" of ", " µs", " ms", " s"}) {
    if (const std::size_t at = cell.find(word); at != std::string::npos)
      cell.erase(at, word.size());
  }
  return cell.find_first_not_of("0123456789.,%e+-<>–") == std::string::npos;
}

/// Figures line up on the right, short text stays on one line, and long text breaks anywhere.
const char* column_class(const Table& table, std::size_t column) {
  bool numeric = true;
  std::size_t longest = 0;
  for (const auto& row : table.rows) {
    if (row.size() == 1) continue;
    numeric = numeric && is_figure(row[column]);
    longest = std::max(longest, row[column].size());
  }
  return numeric ? " class=\"number\"" : longest <= 20 ? " class=\"word\"" : " class=\"long\"";
}

}  // namespace

Page::Page(std::string_view title) : html_(kHead) {
  element("title", title);
  html_ += "</head>\n<body>\n";
  element("h1", title);
}

void Page::end_figures() {
  if (std::exchange(in_figures_, false)) html_ += "</div>\n";
}

void Page::element(std::string_view tag, std::string_view text, std::string_view attributes) {
  end_figures();
  html_ += fmt::format("<{0}{1}>{2}</{0}>\n", tag, attributes, escaped(text));
}

void Page::contents(const std::vector<std::string>& titles) {
  html_ += "<nav>";
  for (const std::string& title : titles) {
    element("a", title, fmt::format(R"( href="#{}")", summary::slug(title)));
  }
  html_ += "</nav>\n";
}

void Page::section(std::string_view title) {
  element("h2", title, fmt::format(R"( id="{}")", summary::slug(title)));
}
void Page::subsection(std::string_view title) { element("h3", title); }
void Page::paragraph(std::string_view text) { element("p", text); }
void Page::notice(std::string_view text) { element("p", text, " class=\"notice\""); }

void Page::list(const std::vector<std::string>& items) {
  end_figures();
  html_ += "<ul>\n";
  for (const std::string& item : items) element("li", item);
  html_ += "</ul>\n";
}

void Page::table(const Table& table) {
  if (table.rows.empty()) return;
  end_figures();
  std::vector<std::string_view> classes;
  while (classes.size() < table.rows.back().size())
    classes.emplace_back(column_class(table, classes.size()));
  html_ += "<div class=\"table\"><table>\n";
  if (!table.head.empty()) {
    html_ += "<tr>";
    for (std::size_t n = 0; n < classes.size(); ++n) {
      element("th", table.head[n],
              classes[n].find("number") != std::string_view::npos ? classes[n] : "");
    }
    html_ += "</tr>\n";
  }
  const std::size_t shown = std::min(table.rows.size(), kMostRows);
  for (std::size_t row = 0; row < shown; ++row) {
    html_ += "<tr>";
    const std::vector<std::string>& cells = table.rows[row];
    if (cells.size() == 1) {
      element("th", cells[0], fmt::format(R"( colspan="{}" class="group")", classes.size()));
    } else {
      for (std::size_t n = 0; n < cells.size(); ++n) element("td", cells[n], classes[n]);
    }
    html_ += "</tr>\n";
  }
  html_ += "</table></div>\n";
  if (shown < table.rows.size()) {
    paragraph(fmt::format("These are the first {} of {} rows.", shown, table.rows.size()));
  }
}

void Page::folded(const Table& content) {
  end_figures();
  html_ += "<details>";
  element("summary", content.title);
  if (!content.remark.empty()) paragraph(content.remark);
  table(content);
  html_ += "</details>\n";
}

void Page::folded(std::string_view summary, std::string_view text) {
  end_figures();
  html_ += "<details>";
  element("summary", summary);
  html_ += "<pre>";
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    html_ += escaped(line) + '\n';
    text.remove_prefix(std::min(line.size() + 1, text.size()));
  }
  html_ += "</pre></details>\n";
}

void Page::figure(std::string_view title, std::string_view svg, const std::string& stem,
                  const std::vector<std::string>& extensions) {
  if (!std::exchange(in_figures_, true)) html_ += "<div class=\"figures\">\n";
  html_ += "<figure>" + (svg.empty() ? "" : embeddable(svg, title)) + "<figcaption>";
  if (svg.empty()) html_ += escaped(title) + "<br>";
  for (const std::string& extension : extensions) {
    const char* name = extension == "svg"   ? "SVG"
                       : extension == "pdf" ? "PDF"
                       : extension == "csv" ? "data"
                                            : "script";
    html_ += fmt::format("<a href=\"{}.{}\">{}</a>", escaped(stem), extension, name);
  }
  html_ += "</figcaption></figure>\n";
}

std::string Page::finish() {
  end_figures();
  return html_ + "</body>\n</html>\n";
}

}  // namespace hypriv::report
