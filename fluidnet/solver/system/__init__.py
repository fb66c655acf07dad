"""The assembled equations: their rows, kernels, slopes and scales."""
