/// The whole library. Include <rbfkit/quad.hpp> too for arguments and results beyond `double`.
#pragma once

#include <rbfkit/collocation.hpp>
#include <rbfkit/differentiation.hpp>
#include <rbfkit/domains.hpp>
#include <rbfkit/errors.hpp>
#include <rbfkit/formulas.hpp>
#include <rbfkit/greedy.hpp>
#include <rbfkit/kernel.hpp>
#include <rbfkit/linalg.hpp>
#include <rbfkit/matrices.hpp>
#include <rbfkit/model.hpp>
#include <rbfkit/nodes.hpp>
#include <rbfkit/operator.hpp>
#include <rbfkit/options.hpp>
#include <rbfkit/runtime.hpp>
#include <rbfkit/stencils.hpp>
#include <rbfkit/structured.hpp>
#include <rbfkit/surface.hpp>
#include <rbfkit/validation.hpp>
#include <rbfkit/variable_shape.hpp>
