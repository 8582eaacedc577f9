#define BOOST_TEST_MODULE hypriv
#include <boost/test/unit_test.hpp>
