// Walks the table of settings through the command, configs and the manual. Python's turn is in
// tests/python/settings_test.py.
#include <fmt/format.h>

#include <boost/algorithm/string.hpp>
#include <boost/test/unit_test.hpp>
#include <cmath>
#include <fstream>
#include <map>
#include <set>
#include <sstream>

#include "campaign/campaign.hpp"
#include "hypriv/experiments/settings.hpp"
#include "support/refusal.hpp"
#include "text/numbers.hpp"

namespace hypriv::test {
namespace {

using experiments::Setting;
using experiments::SettingRange;
using experiments::settings_of;
using Line = std::vector<std::string>;

/// For each command with settings, the least that takes it as far as reading them.
std::map<std::string, Line> least_calls() {
  const std::string table = in_checkout("configs/data/berkeley_departments.csv");
  const std::string config = in_checkout("configs/paper.ini");
  return {{"solve", {"--sources", table, "--constraint", "local-dp@1"}},
          {"verify", {"absent.json"}},
          {"evaluate", {"--mechanism", "absent.json"}},
          {"fit", {"absent.csv", "--class", "c"}},
          {"privatize", {"absent.csv", "--mechanism", "absent.json"}},
          {"test", {"absent.csv"}},
          {"estimate", {"absent.csv", "--mechanism", "absent.json"}},
          {"power", {"--mechanism", "absent.json"}},
          {"baseline", {"--symbols", "a,b"}},
          {"run", {"absent.ini"}},
          {"submit", {config, "--jobs", "1", "--dry-run"}},
          {"report", {"absent"}}};
}

template <class Visit>
void for_each_option(Visit visit) {
  for (const auto& call : least_calls()) {
    BOOST_TEST(!settings_of(call.first).empty());
    for (const Setting* setting : settings_of(call.first)) {
      if (setting->use_in(call.first)->fronts == experiments::SettingUse::Fronts::keyword_only)
        continue;
      BOOST_TEST_CONTEXT(call.first << " --" << setting->name) {
        visit(call.first, call.second, *setting);
      }
    }
  }
}

/// The nearest numbers on either side that the range leaves out.
std::vector<std::string> just_outside(const SettingRange& range) {
  std::vector<std::string> numbers;
  for (const auto& [end, side] : {std::pair{range.least, -1.0}, {range.most, 1.0}}) {
    if (std::abs(end) >= std::numeric_limits<double>::max()) continue;
    const double step = range.whole || end == 0 ? 1 : 1e-13 * std::abs(end);
    numbers.push_back(text::format_number(range.open ? end : end + side * step));
  }
  return numbers;
}

/// The same on the inside.
std::vector<std::string> just_inside(const SettingRange& range) {
  std::vector<std::string> numbers;
  for (const auto& [end, side] : {std::pair{range.least, -1.0}, {range.most, 1.0}}) {
    if (std::abs(end) >= std::numeric_limits<double>::max()) continue;
    numbers.push_back(text::format_number(range.open ? end - side * 1e-3 : end));
  }
  return numbers;
}

std::string in_one_line(const std::string& text) {
  std::istringstream words(text);
  std::string line;
  for (std::string word; words >> word;) line += word + ' ';
  return line;
}

/// The rows of the tables under a heading of a page.
Line rows_under(const std::string& page, const std::string& heading) {
  std::ifstream file(in_checkout(page));
  Line rows;
  bool inside = false;
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("## ")) inside = line == "## " + heading;
    if (inside && line.starts_with('|')) rows.push_back(line);
  }
  return rows;
}

/// Whether a row has the name in its first cell, and the default anywhere.
bool documents(const Line& rows, const std::string& name, std::string_view fallback) {
  return std::ranges::any_of(rows, [&](const std::string& row) {
    const std::string first = row.substr(0, row.find(" | "));
    return (contains(first, '`' + name + '`') || contains(first, '`' + name + ' ')) &&
           contains(row, fallback);
  });
}

campaign::Campaign campaign_with(const Setting& setting, const std::string& value) {
  const std::string budget = setting.name.starts_with("target-") ? "" : "epsilon = 0.01\n";
  experiments::Config config =
      experiments::parse_config("[sources]\ngenerator = dirichlet\npilot = 100\n[budget]\n" +
                                    budget + "[test]\nlevel = 0.05\npower = 0.8\n",
                                "c.ini");
  config.assign(fmt::format("{}.{}={}", setting.config.section, setting.key, value));
  return campaign::make_campaign(config, "c.ini");
}

BOOST_AUTO_TEST_SUITE(fronts)

BOOST_AUTO_TEST_CASE(every_command_of_the_table_is_walked) {
  std::set<std::string> named{std::string(experiments::kConfigSettings)};
  for (const auto& call : least_calls()) named.insert(call.first);
  BOOST_TEST(refuses([] { experiments::Settings(""); }, "of: " + boost::join(named, ", ")));
}

BOOST_AUTO_TEST_CASE(help_the_man_page_and_completion_have_every_option) {
  const std::string man = boost::replace_all_copy(run_hypriv({"man"}).out, "\\-", "-");
  const std::string completion = run_hypriv({"completion"}).out;
  std::map<std::string, std::string> helps;
  for_each_option([&](const std::string& command, const Line&, const Setting& setting) {
    std::string& help = helps[command];
    if (help.empty()) help = in_one_line(run_hypriv({command, "--help"}).out);
    const std::string option = fmt::format("--{}", setting.name);
    const std::size_t start = help.find(
        in_one_line(fmt::format("{} {}", option, setting.placeholder)) + std::string(setting.help));
    BOOST_TEST_REQUIRE(start != std::string::npos);
    if (!setting.fallback.empty()) {
      const std::string rest = help.substr(help.find("(default: ", start));
      BOOST_TEST(rest.starts_with(fmt::format("(default: {})", setting.fallback)));
    }
    BOOST_TEST(contains(man, option));
    BOOST_TEST(contains(completion, option + ' '));
  });
}

BOOST_AUTO_TEST_CASE(the_command_refuses_what_is_outside_a_range_and_nothing_inside) {
  const TempFolder empty;
  for_each_option([&](const std::string& command, const Line& least, const Setting& setting) {
    const auto call = [&](const std::string& number) {
      Line words{command, fmt::format("--{}={}", setting.name, number)};
      words.insert(words.end(), least.begin(), least.end());
      return run_hypriv(words, {.folder = empty / ""});
    };
    const std::string place = fmt::format("--{}: ", setting.name);
    for (const std::string& number : just_outside(setting.range)) {
      BOOST_TEST(refused(call(number), place));
    }
    if (setting.option_range) return;
    for (const std::string& number : just_inside(setting.range)) {
      const std::string err = call(number).err;  // A target may be in range, and beyond the data.
      BOOST_TEST((!contains(err, place) || contains(err, "but the raw data")), number);
    }
  });
}

BOOST_AUTO_TEST_CASE(a_config_without_a_key_is_the_campaign_with_its_default) {
  for (const Setting* setting : settings_of(experiments::kConfigSettings)) {
    if (setting->fallback.empty()) continue;
    const campaign::Manifest without = campaign_with(*setting, "").manifest;
    const campaign::Manifest with =
        campaign_with(*setting, std::string(setting->fallback)).manifest;
    BOOST_TEST(without.config == with.config);
    BOOST_TEST((without.identity == with.identity), setting->name);
  }
}

BOOST_AUTO_TEST_CASE(a_config_refuses_what_is_outside_a_range_and_sweeps_what_is_inside) {
  for (const Setting* setting : settings_of(experiments::kConfigSettings)) {
    const std::string place = fmt::format("{}.{}: ", setting->config.section, setting->key);
    for (const std::string& number : just_outside(setting->range)) {
      BOOST_TEST(refuses([&] { campaign_with(*setting, number); }, place));
    }
    // The power has to lie between the level and 1 as well.
    const Line ends = setting->name == "power"
                          ? Line{"0.06", "0.99"}
                          : just_inside(setting->config.range.value_or(setting->range));
    for (const std::string& number : ends) {
      if (number == setting->fallback) continue;  // A default need not be written out.
      BOOST_TEST(mentions(campaign_with(*setting, number).manifest.config,
                          fmt::format("\n{} = {}\n", setting->key, number)));
    }
    const Line& values = setting->choices.empty() ? ends : setting->choices;
    if (!setting->config.is_axis() || values.empty()) continue;
    BOOST_TEST(campaign_with(*setting, boost::join(values, ", ")).manifest.tasks == values.size(),
               setting->name);
  }
}

BOOST_AUTO_TEST_CASE(every_setting_of_solve_is_a_key_unless_configs_have_their_own) {
  for (const Setting* setting : settings_of("solve")) {
    // The generators have their smoothing, and `run` has its threads.
    const bool has_own = setting->name == "smoothing" || setting->name == "threads";
    BOOST_TEST(setting->config.section.empty() == has_own, setting->name);
  }
}

BOOST_AUTO_TEST_CASE(the_manual_lists_every_option_and_key_with_its_default) {
  const Line shared = rows_under("docs/commands.md", "Shared options");
  for_each_option([&](const std::string& command, const Line&, const Setting& setting) {
    const bool of_campaigns = command == "run" || command == "submit" || command == "report";
    const Line own = rows_under("docs/commands.md", of_campaigns ? "Campaigns" : command);
    const std::string option = fmt::format("--{}", setting.name);
    BOOST_TEST(
        (documents(own, option, setting.fallback) || documents(shared, option, setting.fallback)));
  });
  for (const Setting* setting : settings_of(experiments::kConfigSettings)) {
    const Line rows = rows_under("docs/configs.md", fmt::format("`[{}]`", setting->config.section));
    BOOST_TEST(documents(rows, setting->key, setting->fallback), setting->key);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
