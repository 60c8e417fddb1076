"""What the tests of the reference and of the promises both know of the public names."""

# Only the library calls these constructors, so the reference gives no signature for them.
NOT_CONSTRUCTED = {
    "BlockCirculantMatrix",
    "CentroMatrix",
    "Kernel",
    "Model",
    "Operator",
    "Report",
    "Table",
    "Validation",
}
