// The conversions for compilers without float128, against bit patterns from IEEE 754.
#define RBFKIT_PORTABLE_QUAD
#include <boost/core/lightweight_test.hpp>
#include <rbfkit/detail/quad_type.hpp>

int main() {  // NOLINT(bugprone-exception-escape)
  using rbfkit::Quad;
  using Convert = rbfkit::detail::Extended<Quad>;
  using Limits = std::numeric_limits<Quad>;
  const std::pair<Quad, rbfkit::detail::Binary128> cases[] = {
      {0, {0, 0}},
      {-2, {0, 0xc000000000000000}},
      {Quad(1) / 3, {0x5555555555555555, 0x3ffd555555555555}},
      {Limits::min(), {0, 0x0001000000000000}},
      {Limits::max(), {0xffffffffffffffff, 0x7ffeffffffffffff}},
      {-Limits::infinity(), {0, 0xffff000000000000}}};
  for (const auto& [value, bits] : cases) {
    BOOST_TEST(Convert::encode(value) == bits);
    BOOST_TEST(Convert::decode(bits) == value);
  }
  BOOST_TEST(isnan(Convert::decode(Convert::encode(Limits::quiet_NaN()))));
  return boost::report_errors();
}
