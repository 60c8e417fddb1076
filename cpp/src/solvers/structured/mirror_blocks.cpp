#include "solvers/structured/blocks.hpp"
#include "solvers/structured/mirror_tiles.hpp"

namespace rbfkit::internal {
namespace {

template <class T>
class MirrorBlocks final : public Blocks<T> {
 public:
  MirrorBlocks(const Problem<T>& problem, const ModeBasis<T>& basis)
      : Blocks<T>(basis), tiles_(problem, basis.orbits()) {
    tiles_.assemble(&this->made(0), &this->made(1));
  }

 private:
  void finish(Index /*mode*/, const Symmetric<T>& /*matrix*/) override {}
  void remake(Index mode, const Symmetric<T>& matrix) override {
    tiles_.assemble(mode == 0 ? &matrix : nullptr, mode == 1 ? &matrix : nullptr);
  }

  MirrorTiles<T> tiles_;
};

}  // namespace

template <class T>
std::unique_ptr<Blocks<T>> mirror_blocks(const Problem<T>& problem, const ModeBasis<T>& basis) {
  return std::make_unique<MirrorBlocks<T>>(problem, basis);
}

#define RBFKIT_INSTANTIATE(T) \
  template std::unique_ptr<Blocks<T>> mirror_blocks(const Problem<T>&, const ModeBasis<T>&);
RBFKIT_FOR_EACH_SCALAR(RBFKIT_INSTANTIATE)
#undef RBFKIT_INSTANTIATE

}  // namespace rbfkit::internal
