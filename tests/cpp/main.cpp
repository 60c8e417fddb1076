#define BOOST_TEST_MODULE rbfkit
#include <boost/test/included/unit_test.hpp>
