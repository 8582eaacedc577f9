#include <boost/test/unit_test.hpp>

#include "hypriv/hypriv.hpp"
#include "support/refusal.hpp"

namespace hypriv::test {
namespace {

/// Has a parameter of every type.
struct Tunable final : Solver {
  static Description describe() {
    return {.name = "tunable",
            .parameters = {{"rate", ParameterType::real, "0.5", "", 0, 1},
                           {"steps", ParameterType::integer, "3", "", 1},
                           {"weights", ParameterType::reals, "", "", 0},
                           {.name = "mode",
                            .type = ParameterType::choice,
                            .fallback = "fast",
                            .choices = {"fast", "slow"}},
                           {"note", ParameterType::text}}};
  }
  explicit Tunable(Parameters given) : parameters(std::move(given)) {}
  Proposal solve(const Problem& /*problem*/, const SolveContext& /*context*/) const override {
    return {};
  }

  Parameters parameters;
};

std::shared_ptr<const Tunable> tunable(std::string_view spec) {
  Registry own;
  own.add<Tunable>();
  return own.make<Tunable>(spec);
}

BOOST_AUTO_TEST_CASE(parameters_take_their_defaults) {
  const auto plugin = tunable("tunable");
  BOOST_TEST(plugin->parameters.real("rate") == 0.5);
  BOOST_TEST(plugin->parameters.integer("steps") == 3);
  BOOST_TEST(plugin->parameters.text("mode") == "fast");
  BOOST_TEST(!plugin->parameters.has("weights"));
  BOOST_TEST(plugin->description().name == "tunable");
}

BOOST_AUTO_TEST_CASE(parameters_are_read_from_the_spec) {
  const auto plugin = tunable(" tunable : rate = +1 :steps=1e3:weights=1/2, 3:note=a=b");
  BOOST_TEST(plugin->parameters.real("rate") == 1);
  BOOST_TEST(plugin->parameters.integer("steps") == 1000);
  BOOST_TEST(plugin->parameters.reals("weights") == std::vector({1.0, 2.0, 3.0}));
  BOOST_TEST(plugin->parameters.text("note") == "a=b");
  BOOST_TEST(plugin->spec() == "tunable:rate=+1:steps=1e3:weights=1/2, 3:note=a=b");
}

BOOST_AUTO_TEST_CASE(a_wrong_parameter_is_named_with_what_was_expected) {
  for (const auto& [setting, cause] : std::vector<std::pair<std::string, std::string>>{
           {"rate=2", "tunable: rate is '2'; expected a number from 0 up to 1"},
           {"rate=nan", "rate is 'nan'"},
           {"rate=", "rate is ''"},
           {"rate=0.5x", "rate is '0.5x'"},
           {"rate=0/1", "rate is '0/1'"},
           {"rate=+-0", "rate is '+-0'"},
           {"steps=1.5", "expected a whole number from 1"},
           {"steps=1e300", "expected a whole number"},
           {"weights=1/-1", "expected a list of numbers from 0"},
           {"mode=quick", "one of fast, slow"},
           {"rat=1", "did you mean 'rate'"},
           {"rate=1:rate=1", "given twice"},
           {"rate", "expected key=value"},
           {"", "expected key=value"}}) {
    const std::string spec = "tunable:" + setting;
    BOOST_TEST(refuses([&] { tunable(spec); }, cause));
  }
}

BOOST_AUTO_TEST_CASE(an_unknown_name_gets_the_nearest_of_its_kind) {
  const auto making = [](PluginKind kind, const char* name) {
    return [=] { registry().make(kind, name); };
  };
  BOOST_TEST(refuses(making(PluginKind::solver, "exakt"), "solver 'exakt'; did you mean 'exact'"));
  BOOST_TEST(refuses(making(PluginKind::solver, "EIT"), "did you mean 'eit'"));
  BOOST_TEST(refuses(making(PluginKind::privacy, "mutual"), "did you mean 'mutual-information'"));
  BOOST_TEST(refuses(making(PluginKind::privacy, "chi-squared"),
                     "did you mean 'chi-squared-information'"));
  BOOST_TEST(refuses(making(PluginKind::utility, "local-dp"), "'local-dp' is a privacy metric"));
  BOOST_TEST(refuses(making(PluginKind::utility, "hellinger:order=2"), "none is expected"));
}

BOOST_AUTO_TEST_CASE(a_name_is_well_formed_and_unique_within_its_kind) {
  Registry own;
  own.add<Tunable>();
  BOOST_TEST(refuses([&] { own.add<Tunable>(); }, "duplicate name"));
  own.add({PluginKind::privacy, {.name = "tunable"}});
  own.add({PluginKind::solver, {.name = "another"}});
  BOOST_REQUIRE_EQUAL(own.entries().size(), 3U);
  BOOST_CHECK(own.entries()[0].kind == PluginKind::privacy);
  BOOST_TEST(own.entries()[1].description.name == "another");
  for (const char* name : {"", "a:b", "a b", "a,b"}) {
    BOOST_TEST(refuses([&] { own.add({PluginKind::solver, {.name = name}}); }, "is not valid"));
  }
}

}  // namespace
}  // namespace hypriv::test
