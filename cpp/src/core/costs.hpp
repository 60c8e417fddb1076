/// The cost model: every constant by which the library chooses between two ways to one result.
///
/// bench/calibrate.cpp measures those of the first two sections, and prints them beside these. Only
/// their ratios count. Near a crossover both ways take about as long, so they need only be rough.
#pragma once

#include <rbfkit/config.hpp>

namespace rbfkit::internal::costs {

// Solvers, in multiply-adds of a large Cholesky factorisation in the same precision.

/// To evaluate and store an entry of a dense matrix.
constexpr double kDenseEntry = 100;
/// The same for rings, whose entries also go through an FFT.
constexpr double kRingEntry = 800;
/// The sparse solver for one column of values: for each entry of its matrix, and for each row.
constexpr double kSparseEntry = 1600;
constexpr double kSparseRow = 3e5;
/// The fmm solver for one column of values, for each point in the plane; and the factors on that
/// in three dimensions and in more.
constexpr double kFmmPoint = 6e5;
constexpr double kFmmInSpace = 4;
constexpr double kFmmBeyondSpace = 10;
/// What it adds for each entry of the matrix if it sums by pairs, and for each axis of that.
constexpr double kFmmPair = 200;
constexpr double kFmmPairAxis = 30;
/// The spline solver, for each point.
constexpr double kSplinePoint = 4e4;

// Multipole sums, in the units of `multipole::Field::price`.

/// A transfer between two cells whose bases have the rank r costs kTransfer + r^2 kTransferEntry.
constexpr double kTransfer = 40;
constexpr double kTransferEntry = 1.0 / 250;
/// A cell whose series has n terms costs kCell + n kCellTerm, in the passes up and down the tree.
constexpr double kCell = 4000;
constexpr double kCellTerm = 15;
/// What each point costs in the tree and in those passes.
constexpr double kPoint = 300;
/// What a pair costs if its kernel serves both ways.
constexpr double kMutualShare = 0.6;
/// What it costs in single precision.
constexpr double kSingleShare = 0.35;
/// Making the bases costs kLevel for each level of the tree, and kOffsetEntry + r kOffsetProduct
/// for each entry of the transfer at each offset.
constexpr double kLevel = 1e6;
constexpr double kOffsetEntry = 5;
constexpr double kOffsetProduct = 1.0 / 30;

// Preferences.

/// An iteration gives up the last digits and the quick refits of a factorisation, so it is never
/// priced below the dense solver on this many points. That takes about a tenth of a second.
constexpr double kFewestForIteration = 2501;
/// The steps of the sparse solver grow with the width of the kernel, which its estimate leaves out.
/// So it must promise to be this many times quicker, on a matrix no fuller than `kFullestSparse`.
constexpr double kSparseMargin = 5;
constexpr double kFullestSparse = 0.3;
/// The fmm solver leaves a compact kernel to it if the matrix is emptier than this.
constexpr double kEmptiestForFmm = 0.04;

/// The tree that a model keeps serves batches up to this size.
constexpr Index kMostQueriesForKeptTree = 256;
/// It is not made if its bases would cost as much as this many direct queries.
constexpr double kMostQueriesToKeep = 50'000;
/// Its bases are priced as if they were to serve this many sums at all the centres.
constexpr int kUsesOfKeptTree = 100;
/// The centres that it sums directly for one query, at least. They take as long as the call itself.
constexpr double kNearInKeptTree = 1500;

// Sizes at which two ways took the same time.

/// With fewer centres, the direct sum is quicker than a multipole sum at any number of queries.
constexpr Index kFewestCentersForMultipole = 1000;
/// Sorting a centre and checking a multipole sum cost as much as this many direct queries.
constexpr Index kFewestQueriesForMultipole = 700;
/// With fewer centres, one query is summed directly as soon as through the tree that a model keeps.
constexpr Index kFewestCentersForKeptTree = 10'000;
/// To search for the centres in the support of one query costs as much as summing this many.
constexpr Index kFewestCentersForCompact = 3000;
/// The most entries for Eigen's SparseLU. With 240,000 it took five times as long as BiCGSTAB.
constexpr Index kMostEntriesForSparseLu = 60000;

}  // namespace rbfkit::internal::costs
